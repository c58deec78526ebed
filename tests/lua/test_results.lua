-- Power, conductances, pairs, expressions and profiles, against closed forms.
local check, tj = require "check", require "tjsim"

local pi, unit, wide = math.pi, { 0, 1 }, { -1, 1 }
local function disc(radius, x, y) return tj.circle { center = { x or 0, y or 0 }, radius = radius } end
local function slope(p) return math.sqrt(p.ux ^ 2 + p.uy ^ 2) end

local function heated(material, more)
  material.name, material.region, material.beta = "core", material.region or disc(0.015, 0.3, -1), 400
  local spec = { x = { -20, 20 }, y = { -20, 20 }, materials = { material, { name = "soil", beta = 1 } },
    boundary = { value = 0 } }
  for key, value in pairs(more or {}) do spec[key] = value end
  return tj.problem(spec)
end

check.case("all of a power leaves the box, on any grid", function()
  local grids = { { n = 3 }, { n = 64 }, { n = 7, order = 3 }, { n = 20, scheme = "corrected" }, { accuracy = 1e-3 },
    { n = 8, detail = { near = { 0.3, -1 }, size = 0.01 } } }
  for _, options in ipairs(grids) do
    local u = heated { power = 30 }:solve(options)
    check.relative(u:flow(), -30, 1e-7)
    check.relative(u:flow { "core", "soil" }, 30, 1e-7)
  end
  for order = 1, 3, 2 do
    local ring = heated({ power = 30, region = disc(7, 9, 1) }, { x = { 0, 20 }, axisymmetric = true,
      boundary = { right = { value = 0 } } })
    check.relative(ring:solve { n = 24, order = order }:flow(), -30, 1e-7)
  end
end)

check.case("a power may change in time, and is read afresh", function()
  local watts = 2
  local problem = heated({ power = function(_, _, t) return watts * (1 + t) end, region = disc(3) },
    { boundary = "insulated" })
  local last = problem:evolve { n = 10, time = { 0, 2 }, dt = 0.5, initial = 0,
    each = function(_, u) check.near(u:flow(), 0, 1e-9) end }
  check.relative(last:integral(), 8, 1e-7)
  problem = heated { power = function() return watts end }
  local solver = tj.solver(tj.space(tj.interface(tj.mesh(problem, { n = 8 }), problem)))
  for k = 1, 2 do
    watts = k
    check.relative(solver:solve():flow(), -k, 1e-7)
  end
end)

check.case("a power that makes no sense is refused", function()
  check.fails(function() heated { power = 1, source = 1 } end, "'power'", "'source'")
  check.fails(function() heated { power = function(x) return x end }:solve { n = 4 } end, "'power'", "only t")
  check.fails(function() heated { power = 1, region = disc(1, 99) }:solve { n = 4 } end, "nowhere to go")
  check.fails(function()
    tj.problem { x = unit, y = unit, materials = { { region = disc(1), hole = "insulated", power = 1 }, { beta = 1 } } }
  end, "no 'power'", "floating")
end)

-- Three coaxial conductors, of radii 0.1, 0.4 to 0.5, and 0.9.
local function triaxial(screen)
  return tj.problem {
    x = wide, y = wide,
    materials = {
      { name = "core", region = disc(0.1), hole = { value = 7 } },
      { name = "inner", region = disc(0.4), beta = 3, source = 5 },
      { name = "screen", region = disc(0.5), hole = screen },
      { name = "outer", region = disc(0.9), beta = 1, power = 2 },
      { name = "sheath", hole = { value = function(x) return x end } },
    },
  }
end
local inner, outer = 6 * pi / math.log(4), 2 * pi / math.log(1.8)

check.case("conductances between coaxial conductors", function()
  local right = { { inner, -inner, 0 }, { -inner, inner + outer, -outer }, { 0, -outer, outer } }
  local problem, places = triaxial { floating = true, flow = 3 }, { "core", "screen", "sheath" }
  for bound, g in pairs { [3e-3] = problem:conductances(places, { n = 128 }),
    [1e-5] = problem:conductances { "core", "screen", "sheath", accuracy = 1e-5 } } do
    for i = 1, 3 do
      for j = 1, 3 do check.near(g[i][j], right[i][j], bound * right[j][j], i .. ", " .. j) end
    end
  end
  local series = problem:conductances { "core", "sheath", n = 16, order = 4 }
  check.relative(series[1][2], -1 / (1 / inner + 1 / outer), 1e-5, "an unlisted hole still floats")
end)

check.case("conductances keep transfers and resistances, and drop all that drives", function()
  local wall = tj.problem {
    x = unit, y = { 0, 2 },
    materials = { { region = function(x) return x - 0.3 end, beta = 3 }, { beta = 0.7 } },
    interfaces = { { 1, 2, resistance = 0.4, jump = 2, source = 1 } },
    boundary = { left = { transfer = 2, ambient = 9 }, right = { { name = "cold", value = 3 } }, top = { flux = 1 } },
  }
  for _, options in ipairs { { n = 9 }, { accuracy = 1e-6 }, { accuracy = 1e-3, order = 1 } } do
    local g = wall:conductances({ "left", "cold" }, options)
    check.relative(g[1][1], 2 / (0.5 + 0.1 + 0.4 + 1), 1e-7)
    check.relative(g[2][1], -1, 1e-7)
  end
  check.fails(function() wall:conductances { "top" } end, "the top side cannot be held at 1")
  check.fails(function() wall:conductances { "right", "cold" } end, "places 1 and 2")
  check.fails(function() wall:conductances { "lfet" } end, "'left'")
  check.fails(function() wall:conductances {} end, "a list of")
  check.fails(function() wall:conductances { "left", acuracy = 1e-3 } end, "'accuracy'")
  check.fails(function() triaxial { value = 0 }:conductances { "inner" } end, "cannot be held at 1")
end)

-- A rod in a uniform field, with a uniform field inside it.
local function rod(beta, contact)
  local within = 2 / (1 + beta)
  return tj.problem {
    x = wide, y = wide, interfaces = { contact },
    materials = {
      { name = "rod", region = disc(0.5), beta = beta, exact = function(x) return within * x end },
      { name = "rest", beta = 1, exact = function(x, y) return x * (1 + (within - 1) / 4 / (x * x + y * y)) end },
    },
  }, within
end

check.case("a pair is an interface, seen from its first material", function()
  local problem = tj.problem {
    x = unit, y = { 0, 2 },
    materials = { { name = "a", region = function(x) return x - 0.3 end, beta = 1 }, { name = "b", beta = 1 } },
    interfaces = { { "a", "b", jump = 5 } }, boundary = { left = { value = 0 }, right = { value = 6 } },
  }
  for _, options in ipairs { { n = 7 }, { n = 20 }, { n = 4, order = 2 } } do
    local u = problem:solve(options)
    check.equal(u:flow { "a", "b" }, u:flow("a", "b"))
    check.near(u:mean { "a", "b" }, 0.3, 1e-7)
    check.near(u:integral { 2, 1 }, 10.6, 1e-7)
    check.near(u:range { "b", "a" }, 5.3, 1e-7)
    check.near(u:mean({ "a", "b" }, function(p) return p.nx end), 1, 1e-12)
    check.near(u:integral({ "b", "a" }, function(p) return p.qx * p.nx + p.qy * p.ny end), u:flow("b", "a"), 1e-6)
  end
  local u = triaxial { value = 0 }:solve { n = 32 }
  check.near(u:mean { "core", "inner" }, 7, 1e-9)
  check.near(u:mean({ "core", "inner" }, function(p) return p.nx * p.x + p.ny * p.y end), 0.1, 2e-3)
  check.near(u:mean("core", function(p) return p.nx * p.x + p.ny * p.y end), -0.1, 2e-3)
  check.fails(function() u:mean { "inner", "outer" } end, "do not meet")
  check.fails(function() u:mean { "inner", "inner" } end, "twice")
  check.fails(function() u:mean { "inner" } end, "pair")
end)

check.case("errors over one material, and over the cut cells", function()
  for _, options in ipairs { { n = 32 }, { n = 8, order = 2, detail = { near = { 0.5, 0 }, size = 0.1 } } } do
    local u = rod(10):solve(options)
    local all, a, b = u:errors(), u:errors { material = "rod" }, u:errors { material = 2 }
    check.relative(a.l2 ^ 2 + b.l2 ^ 2, all.l2 ^ 2, 1e-12)
    check.equal(math.max(a.max, b.max), all.max)
    check.relative(u:errors { material = 1, over = "cut" }.h1 ^ 2 + u:errors { material = 2, over = "cut" }.h1 ^ 2,
      u:errors { over = "cut" }.h1 ^ 2, 1e-12)
  end
  -- The error is 1 everywhere, and the interface cuts one column of ten.
  local u = tj.problem { x = unit, y = unit, boundary = { value = 1 },
    materials = { { region = function(x) return x - 0.33 end, beta = 1, exact = 0 }, { beta = 2, exact = 0 } },
  }:solve { n = 10 }
  check.relative(u:errors { over = "cut" }.l2 ^ 2, 0.1, 1e-7)
  check.relative(u:errors { over = "cut", material = 1 }.l2 ^ 2, 0.03, 1e-7)
  check.relative(u:errors { over = "cut" }.max, 1, 1e-7)
  check.fails(function() u:errors { over = "all cells" } end, "'cut'")
end)

check.case("a penalty may be a function of the edge", function()
  local problem, edges = rod(10), 0
  local u = problem:solve { n = 15, penalty = function(edge)
    edges = edges + 1
    check.near(edge.length, 2 / 15, 1e-12)
    check.near(math.sqrt(edge.x ^ 2 + edge.y ^ 2), 0.5, 1 / 15)
    check.that(edge.beta_min == 1 and edge.beta_max == 10)
    return 10 * edge.beta_max
  end }
  check.equal(u(0.3, 0.4), problem:solve { n = 15, penalty = 100 }(0.3, 0.4))
  local interface = tj.interface(tj.mesh(problem, { n = 15 }), problem)
  check.equal(edges, interface:counts().one)
  local solver = tj.solver(tj.space(interface), { penalty = function() return 100 end })
  collectgarbage()
  check.equal(solver:solve()(0.3, 0.4), u(0.3, 0.4))
  local function try(rule, order) return function() problem:solve { n = 15, penalty = rule, order = order } end end
  check.fails(try(function() return -1 end), "'penalty' is -1 on the edge")
  check.fails(try(function() end), "must return a number")
  check.fails(try(function() error("mine") end), "in 'penalty'", "mine")
  check.fails(try(function() return 1 end, 2), "'penalty'", "'order'")
end)

check.case("the cells of each class", function()
  local problem = tj.load(os.getenv("TJSIM_SOURCE") .. "/scripts/problem2.lua")
  for _, detail in ipairs { {}, { near = { 0.4, 0.3 }, size = 0.05 } } do
    local interface = tj.interface(tj.mesh(problem, { n = 13, detail = detail }), problem)
    local space = tj.space(interface)
    for class, count in pairs(interface:counts()) do
      local cells = space:cells(class)
      check.equal(#cells, count, class)
      for _, cell in ipairs(cells) do
        if cell.level then
          check.near(cell.x[2] - cell.x[1], 2 / 13 / 2 ^ cell.level, 1e-12)
        else
          check.equal(space:cell(cell[1], cell[2]).class, class)
        end
      end
    end
    check.fails(function() space:cells("cut") end, "'junction'")
  end
end)

check.case("expressions agree with the results that are built in", function()
  for _, options in ipairs { { n = 40 }, { n = 6, order = 3 }, { n = 20, scheme = "corrected" } } do
    local u = triaxial { transfer = 2, ambient = 1 }:solve(options)
    local function value(p) return p.u end
    for _, place in ipairs { "inner", "screen", { "outer", "screen" } } do
      check.relative(u:integral(place, value), u:integral(place), 1e-6)
      check.relative(u:mean(place, value), u:mean(place), 1e-6)
      local least, greatest = u:range(place, value)
      check.near(least, u:range(place), 1e-9)
      check.near(greatest, select(2, u:range(place)), 1e-9)
    end
    check.relative(u:integral(function(p) return -p.qx * p.ux - p.qy * p.uy end), u:dissipation(), 1e-3)
  end
end)

check.case("an expression's extremes lie between the nodes", function()
  local u = rod(10):solve { n = 3 }
  local least, greatest, _, at = u:range(nil, function(p) return -(p.x - 0.123) ^ 2 - (p.y - 0.77) ^ 2 end)
  check.near(greatest, 0, 1e-12)
  check.near(least, -1.123 ^ 2 - 1.77 ^ 2, 1e-12)
  check.near(at.x, 0.123, 1e-6)
  check.near(u:range("rest", function(p) return (p.x + 1) / math.sqrt((p.x + 1) ^ 2) end), 1, 1e-6, "0/0 on a side")
end)

-- A radius of 0.5 touches grid lines, and leaves cusps there.
check.case("the peak field of a coaxial electrode", function()
  for _, radius in ipairs { 0.55, 0.5 } do
    local problem = tj.problem { x = wide, y = wide, materials = {
      { name = "core", region = disc(radius), hole = { value = 1 } }, { region = disc(0.95), beta = 1 },
      { hole = { value = 0 } } } }
    local peak, estimate, finest = problem:adapt { quantity = function(u) return select(2, u:range("core", slope)) end }
    check.near(peak, 1 / (radius * math.log(0.95 / radius)), estimate)
    check.at_most(estimate, 1e-4 * peak)
    check.near(select(2, finest:range(nil, slope)), peak, estimate)
    for _, row in ipairs(problem:solve { n = 16, order = 4 }:along("core")) do check.relative(row.flux, peak, 3e-3) end
  end
end)

-- Each wire carries a current of 1, and the sides hold the potential of both in free space.
check.case("the force between two wires", function()
  local function potential(x, y) return -math.log(((x - 0.3) ^ 2 + y * y) * ((x + 0.3) ^ 2 + y * y)) / (4 * pi) end
  local wires = tj.problem { x = wide, y = wide, boundary = { value = potential }, materials = {
    { region = disc(0.1, 0.3), beta = 1, power = 1 },
    { region = disc(0.1, -0.3), beta = 1, power = 1 }, { name = "air", beta = 1 } } }
  for _, force in ipairs {
    function(u) return u:integral(1, function(p) return p.ux / (0.01 * pi) end) end,
    function(u)
      return u:integral({ "air", 1 }, function(p) return (p.ux ^ 2 - p.uy ^ 2) / 2 * p.nx + p.ux * p.uy * p.ny end)
    end,
  } do
    check.relative(wires:adapt { quantity = force }, -1 / (2 * pi * 0.6), 1e-4)
  end
end)

check.case("the gradient has no bound at a singular corner", function()
  local u = tj.problem { x = wide, y = wide, boundary = { left = { value = 0 }, right = { value = 1 } },
    materials = { { region = tj.rectangle { x = { 0.1, 2 }, y = { 0.2, 2 } }, hole = "insulated" }, { beta = 1 } },
  }:solve { n = 4, order = 3 }
  local least, greatest, _, at = u:range(nil, slope)
  check.equal(greatest, math.huge)
  check.near(at.x + at.y, 0.3, 1e-12)
  check.near(least, 0, 0.01)
  check.near(select(2, u:range(nil, function(p) return p.u end)), 1, 1e-6)
end)

check.case("a faulty expression is named", function()
  local u = rod(10):solve { n = 8 }
  check.fails(function() u:integral(nil, function(p) return p.nx end) end, "normal")
  check.fails(function() u:integral(nil, function(p) return p.temperature end) end, "temperature")
  check.fails(function() u:mean(nil, function(p) return math.sqrt(p.x) end) end, "not a number", "test_results.lua")
  check.fails(function() u:range(nil, function(p) return math.sqrt(p.x) end) end, "not a number")
  check.fails(function() u:mean("rod", function(x, y) return x + y end) end, "one point")
  check.fails(function() u:mean("rod", "u") end, "a function of a point")
end)

check.case("a profile round an interface has one flux for both sides", function()
  local within = 2 / 11 -- with 'exact', the chords would get a line source
  local problem = tj.problem { x = wide, y = wide,
    materials = { { name = "rod", region = disc(0.5), beta = 10 }, { name = "rest", beta = 1 } },
    boundary = { value = function(x, y) return x * (1 + (within - 1) / 4 / (x * x + y * y)) end } }
  for bound, options in pairs { [0.05] = { n = 64 }, [0.051] = { n = 64, cells = "fitted" },
    [1e-4] = { n = 13, order = 5 } } do
    local u = problem:solve(options)
    local rows, back = u:along({ "rod", "rest" }, { count = 101 }), u:along({ "rest", "rod" }, { count = 101 })
    check.equal(#rows, 101)
    check.near(rows[101].s, pi, bound / 10)
    local start = math.atan(rows[1].y, rows[1].x)
    check.near(start, 0, 4 / options.n, "a loop starts at its rightmost vertex")
    for k, row in ipairs(rows) do
      check.near(row.x, math.cos(start + 2 * row.s) / 2, bound / 10)
      check.near(row.y, math.sin(start + 2 * row.s) / 2, bound / 10)
      check.near(row.ux, within, bound / 5)
      check.near(row.flux, -20 * within * row.x, 2 * bound)
      if k > 1 and k < 101 and k ~= 51 and k ~= 26 and k ~= 76 then -- those are vertices
        check.near(back[102 - k].flux, -row.flux, 1e-9)
      end
    end
  end
end)

check.case("profiles along sides and holes have the sign of the flow", function()
  local u = tj.problem { x = { 0, 2 }, y = unit, materials = { { beta = 2 } },
    boundary = { left = { value = 3 }, right = { transfer = 1, ambient = 0 } } }:solve { n = 8 }
  for side, flux in pairs { left = 1.5, right = -1.5, top = 0, bottom = 0 } do
    for _, row in ipairs(u:along(side, { count = 7 })) do
      check.near(row.flux, flux, 1e-7, side)
      check.near(row.s, flux == 0 and row.x or row.y, 1e-12)
      check.near(row.u, 3 - 0.75 * row.x, 1e-7)
    end
  end
  u = triaxial { value = 0 }:solve { n = 16, order = 4 }
  for _, row in ipairs(u:along("core")) do check.relative(row.flux, u:flow("core") / (0.2 * pi), 1e-2) end
  check.near(u:along("screen")[201].s, 1.8 * pi, 1e-6, "both of its outlines")
  check.fails(function() u:along("inner") end, "is an area")
  check.fails(function() u:along("core", { count = 1 }) end, "'count'")
end)

check.case("a line source parts the fluxes of the two sides", function()
  local u = tj.problem { x = unit, y = unit, interfaces = { { 1, 2, source = 4 } },
    materials = { { region = function(x) return x - 0.5 end, beta = 1 }, { beta = 3 } },
    boundary = { left = { value = 0 }, right = { value = 0 } } }:solve { n = 5 }
  check.near(u:along { 1, 2 }[50].flux, -1, 1e-7)
  check.near(u:along { 2, 1 }[50].flux, -3, 1e-7)
end)

check.case("the flux along an interface, in a box that has no outline at all", function()
  local u = tj.problem { x = unit, y = unit, periodic = "xy", materials = {
    { region = function(_, y) return (y - 0.27) * (y - 0.77) end, beta = 4, source = 1 }, { beta = 1, source = -1 },
  } }:solve { n = 10, order = 2 }
  check.near(u:flow(1, 2), 0.5, 1e-9)
  check.near(u:along { 1, 2 }[50].flux, 0.25, 1e-9)
end)

check.case("a profile along a straight line", function()
  local problem, within = rod(10)
  local rows = problem:solve { n = 8, order = 4 }:along({ from = { 0, -0.25 }, to = { 0, 1.25 } }, { count = 7 })
  check.near(rows[2].flux, -10 * within, 1e-4, "from left to right")
  check.near(rows[2].ux, within, 1e-5)
  check.equal(rows[7].s, 1.5)
  check.that(rows[6].u and not rows[7].u and not rows[7].flux, "beyond the box there is no value")
  local path = check.scratch() .. "/line.csv"
  rows:write(path)
  check.holds(check.read(path), "s,x,y,u,ux,uy,flux\n0,0,-0.25,", "\n1.5,0,1.25,nan,nan,nan,nan\n")
  check.fails(function() problem:solve { n = 4 }:along { from = { 0, 0 }, to = { 0, 0 } } end, "differ")
end)

check.done()

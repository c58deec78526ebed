-- Refinement, time stepping, and results over places.
local tj = require "tjsim"
local check = require "check"
local physics = require "physics"

local problem, pi, sin, exp = physics.problem, math.pi, math.sin, math.exp

local function circle(radius, x, y) return tj.circle { center = { x, y }, radius = radius } end
local function below(level) return function(_, y) return y - level end end

check.case("refine warns when it cannot meet its bound", function()
  local corner = problem { materials = { { beta = 1 } }, boundary = { top = { value = 1 }, all = { value = 0 } } }
  local _, estimate, u = corner:refine { quantity = function(v) return v:flow "top" end, relative = 1e-2, max_n = 256 }
  check.at_least(estimate, 1, "the estimate of a flow that is infinite")
  physics.warns(u, "did not reach")
  local value = corner:refine { quantity = function(v) return v(0.5, 0.5) end, absolute = 1e-6 }
  check.near(value, 0.25, 1e-6)
end)

check.case("refine goes on until a small disc is resolved", function()
  local wire = problem { boundary = { value = 0 },
    materials = { { region = circle(0.004, 0.5, 0.3), beta = 1, source = 1 / (pi * 0.004^2) }, { beta = 1 } } }
  local spec = { quantity = function(u) return -u:flow() end, relative = 1e-2 }
  local power, estimate = wire:refine(spec)
  check.at_most(math.abs(power - 1), 3 * estimate)
  spec.max_n = 128
  physics.warns(select(3, wire:refine(spec)), "did not reach")
end)

local function lagged_pipe()
  return problem { axisymmetric = true, x = { 0.01, 0.06 }, y = { 0, 5 }, materials = { { beta = 0.04 } },
    boundary = { left = { value = 80 }, right = { value = 20 } } }
end

check.case("refine doubles both directions of a long box", function()
  local pipe, exact = lagged_pipe(), 2 * pi * 0.04 * 5 * 60 / math.log(6)
  local loss, estimate = pipe:refine { quantity = function(u) return u:flow "left" end }
  check.near(loss, 42.081, 42.081e-4)
  check.at_most(math.abs(loss - exact), estimate)
  local grids = {}
  loss, estimate = pipe:refine { relative = 1e-2, compute = function(n)
    local u = pipe:solve { n = n }
    grids[#grids + 1] = u:info().nx .. "x" .. u:info().ny
    return u:flow "left"
  end }
  check.equal(table.concat(grids, " ", 1, 4), "1x16 2x32 4x64 8x128")
  check.at_most(math.abs(loss - exact), estimate)
end)

check.case("compute gets a plain n where that refines both directions", function()
  local step = problem { x = { 0, 3 }, materials = { { beta = 1 } }, boundary = { value = 0 } }
    :refine { absolute = 1e-3, compute = function(n) return 1 / n^2 end }
  check.equal(step, 1 / 128^2)
end)

check.case("a convergence table refines both directions of a long box", function()
  local strip = problem { x = { 0, 100 }, materials = { { beta = 1, exact = function(_, y) return exp(y) end } } }
  local rows = strip:convergence { n = { 16, 32, 48, 64 } }
  for k, row in ipairs(rows) do
    check.equal(("%d: %dx%d"):format(row.n, row.nx, row.ny), ("%d: %dx%d"):format(16 * k, 16 * k, k))
  end
  check.near(rows[4].order.l2, 2, 0.05)
end)

local function two_layers(beta)
  local function exact(x, y, t) return (1 + x + 2 * y) * math.cos(3 * t) end
  return problem { materials = {
    { region = function(x, y) return x + y / 3 - 0.61 end, beta = beta, capacity = 3, exact = exact },
    { beta = 1, exact = exact },
  } }
end

check.case("time steps are of second order, with boundary values and beta that change", function()
  for _, beta in ipairs { 10, function(_, _, t) return 2 + sin(5 * t) end } do
    for _, cells in ipairs(physics.CELLS) do
      local errors = {}
      for k, dt in ipairs { 0.1, 0.05, 0.025 } do
        errors[k] = two_layers(beta):evolve { time = { 0, 1 }, dt = dt, n = 12, cells = cells }:errors().l2
      end
      check.at_least(math.log(errors[1] / errors[2], 2), 1.9, cells)
      check.at_least(math.log(errors[2] / errors[3], 2), 1.9, cells)
    end
  end
end)

check.case("one very long step reaches the steady state", function()
  local bar = problem { materials = { { beta = 1 } }, boundary = { left = { value = 0 }, right = { value = 1 } } }
  check.near(bar:evolve { time = { 0, 1e7 }, dt = 1e7, n = 32 }(0.9, 0.5), 0.9, 1e-6)
end)

check.case("each sees t0 and every step, and may stop the run", function()
  local times = {}
  local last = two_layers(10):evolve { time = { 1, 2 }, dt = 0.3, n = 8, each = function(t, u)
    times[#times + 1] = t
    check.near(u(0.2, 0.2), 1.6 * math.cos(3 * t), t == 1 and 1e-12 or 0.05)
    return #times < 4
  end }
  check.equal(table.concat(times, " "), "1.0 1.25 1.5 1.75")
  check.near(last(0.2, 0.2), 1.6 * math.cos(5.25), 0.05)
end)

check.case("a decaying mode, and the flows that carry it away", function()
  local rod = problem { materials = { { beta = 2, capacity = 4 } }, initial = function(x) return sin(pi * x) end,
    boundary = { left = { value = 0 }, right = { value = 0 } } }
  rod:evolve { time = { 0, 0.2 }, dt = 0.005, n = 64, each = function(t, u)
    check.relative(u(0.5, 0.5), exp(-pi^2 * t / 2), 1e-3)
    check.relative(u:flow "left", -2 * pi * exp(-pi^2 * t / 2), 1e-3)
  end }
end)

check.case("what each changes takes effect from the next step", function()
  local power, beta = 6, 10
  local block = problem { materials = {
    { region = circle(0.3, 0.5, 0.5), beta = function() return beta end, source = function() return power end },
    { beta = 1, source = function() return power end },
  } }
  local u = block:evolve { time = { 0, 1 }, dt = 0.125, n = 16, each = function(t)
    if t == 0.25 then beta = 20 elseif t == 0.5 then power = 0 end
  end }
  check.relative(u:mean(), 3, 1e-6, "the heat put in")
  check.equal(u:info().unknowns > 17^2, true, "fitted cells take over when beta changes")
end)

check.case("an initial state with a step keeps its heat, as does a restart on another grid", function()
  local share = 100 * pi * 0.09
  local function hot(x, y) return (x - 0.5)^2 + (y - 0.5)^2 < 0.09 and 1 or 0 end
  local materials = { { region = circle(0.3, 0.5, 0.5), beta = 1, capacity = 100 }, { beta = 1 } }
  local u = problem { materials = materials, initial = hot }:evolve { time = { 0, 100 }, dt = 5, n = 37 }
  check.relative(u:mean(), share / (share + 1 - pi * 0.09), 1e-3)
  local coated = problem { materials = materials, initial = hot, interfaces = { { resistance = 10 } } }
  local function heat(v) return 100 * v:integral(1) + v:integral(2) end
  local first = coated:evolve { time = { 0, 0.1 }, dt = 0.05, n = 32 }
  check.relative(heat(coated:evolve { time = { 0.1, 0.2 }, dt = 0.05, n = 47, initial = first }), heat(first), 5e-3)
end)

check.case("a pulse that ends with a step delivers its heat, and one between steps draws a warning", function()
  for _, pulse in ipairs { function(_, _, t) return t < 0.3 and 10 or 0 end,
    function(_, _, t) return t > 0.1 and t <= 0.4 and 10 or 0 end } do
    local block = problem { materials = { { beta = 1, source = pulse } } }
    local u = block:evolve { time = { 0, 1 }, dt = 0.1, n = 4 }
    check.relative(u:mean(), 3, 1e-6)
    physics.is_quiet(u)
    physics.warns(block:evolve { time = { 0, 1 }, dt = 1, n = 4 }, "switches between")
  end
end)

check.case("a ripple from a sudden change, and a forgotten capacity, draw warnings", function()
  local slab = problem { initial = 20, boundary = { top = { value = 100 } },
    materials = { { region = below(0.3), name = "base", beta = 1 }, { beta = 1, capacity = 2e6 } } }
  local u = slab:evolve { time = { 0, 1 }, dt = 1, n = 32 }
  physics.warns(u, "ripple")
  physics.warns(u, "'capacity' of material 'base'")
  local bar = problem { initial = 20, boundary = { top = { value = 100 } }, materials = { { beta = 1 } } }
  physics.is_quiet(bar:evolve { time = { 0, 0.1 }, dt = 0.002, n = 32 })
end)

check.case("the solver is set up once when only the data change", function()
  local function calls_of_beta(steps)
    local calls = 0
    problem { boundary = { value = function(_, _, t) return t end }, materials = { { beta = function()
      calls = calls + 1
      return 1
    end } } }:evolve { time = { 0, 1 }, dt = 1 / steps, n = 8 }
    return calls
  end
  check.equal(calls_of_beta(20), calls_of_beta(2))
end)

check.case("a steady start stays, and a run may go on from an earlier one", function()
  local wall = problem { initial = "steady", interfaces = { { resistance = 0.5 } },
    materials = { { region = below(0.37), beta = 10 }, { beta = 1 } },
    boundary = { bottom = { value = 0 }, top = { value = 1 } } }
  local u = wall:evolve { time = { 0, 1 }, dt = 0.5, n = 16 }
  check.relative(u:flow "top", 1 / 1.167, 1e-6)
  check.relative(wall:evolve { time = { 1, 1.001 }, dt = 1, n = 16, initial = u }:flow(2, 1), 1 / 1.167, 1e-4)
  check.at_most(wall:evolve { time = { 0, 0.01 }, dt = 0.001, n = 16, initial = 0 }(0.5, 0.2), 1e-4)
end)

check.case("each may not change a region or a where, traced or not", function()
  local radius, lookup = 0.2, { 0.2 }
  local function traced(x, y) return (x - 0.5)^2 + (y - 0.5)^2 - radius^2 end
  local function called(x, y) return (x - 0.5)^2 + (y - 0.5)^2 - lookup[math.floor(x / 2 + 1.25)]^2 end
  local function partial(x, y)
    if x > 5 then error "out of range" end
    return traced(x, y)
  end
  local function run(spec, later)
    radius, lookup[1] = 0.2, 0.2
    return problem(spec):evolve { time = { 0, 1 }, dt = 0.25, n = 8, each = function(t)
      if t == 0.5 then radius, lookup[1] = later, later end
    end }
  end
  for _, level_set in ipairs { traced, called, partial } do
    for _, region in ipairs { level_set, (circle(0.1, 0.1, 0.1) | level_set):translate(0.05, 0) } do
      local spec = { materials = { { name = "core", region = region, beta = 2, source = 1 }, { beta = 1 } } }
      check.equal(run(spec, 0.2):info().time, 1)
      check.fails(function() run(spec, 0.201) end, "'region' of material 'core'", "t = 0.5", "cannot move")
    end
  end
  local heated = { materials = { { beta = 1 } },
    boundary = { top = { { name = "pad", flux = 1, where = function(x) return x - radius end } } } }
  check.fails(function() run(heated, 0.3) end, "'where' of", "'pad'", "cannot move")
end)

check.case("a run goes on while u is far too small to square", function()
  local function pulse(_, _, t) return exp(-(t - 0.5)^2 / 2e-4) / (0.01 * math.sqrt(2 * pi)) end
  local cooling = problem { materials = { { beta = 1 } }, initial = 1, boundary = { value = 0 } }
  for _, n in ipairs { 8, 24 } do -- The larger grid has levels of multigrid.
    local heated = problem { materials = { { beta = 1, source = pulse } } }
    check.near(heated:evolve { time = { 0, 1 }, dt = 0.002, n = n }:integral(), 1, 1e-8)
    local centre = {}
    local last = cooling:evolve { time = { 0, 50 }, dt = 0.01, n = n, each = function(t, u)
      centre[t] = u(0.5, 0.5)
    end }
    check.relative(centre[30] / centre[29], centre[3] / centre[2], 1e-4, "the rate of decay")
    check.near(last(0.5, 0.5), 0, 1e-300)
  end
end)

check.case("integrals, means and ranges", function()
  local function exact(x, y) return x + 2 * y end
  physics.each_kind(problem {
    materials = {
      { name = "slot", region = tj.rectangle { x = { 0.61, 0.83 }, y = { 0.5, 0.9 } }, hole = { flux = "exact" } },
      { name = "lower", region = below(0.37), beta = 10, exact = exact },
      { name = "upper", beta = 1, exact = exact },
    },
    boundary = { top = { { name = "patch", flux = "exact", where = function(x) return x - 0.3 end } } },
  }, 16, function(u)
    check.relative(u:integral "lower", 0.37 * 0.87, 1e-9)
    check.relative(u:integral(), 1.5 - 0.088 * 2.12, 1e-9)
    check.relative(u:mean "right", 2, 1e-9)
    check.relative(u:mean "patch", 2.15, 1e-9)
    check.relative(u:integral "slot", 1.24 * 2.12, 1e-9)
    check.relative(u:dissipation(), 5 * (3.7 + 0.63 - 0.088), 1e-9)
    check.relative(select(2, u:mean_gradient "upper"), 2, 1e-9)
    local least, greatest, least_at, greatest_at = u:range "lower"
    check.near(least, 0, 1e-9)
    check.near(greatest, 1.74, 1e-9)
    check.near(least_at.x + least_at.y, 0, 1e-12)
    check.near(greatest_at.y, 0.37, 1e-12)
    check.equal(u(0.7, 0.7), nil, "in the hole")
    check.equal(u(1.01, 0.7), nil, "outside the box")
    check.relative(u(0.61, 0.7), 2.01, 1e-9, "on the hole's outline")
    check.fails(function() u(0.5, 0.9, "lower") end, "'lower'", "'upper'")
  end)
end)

check.case("a point on a curve takes the first material, and one beside it its own", function()
  local u, a = physics.disc_in_field(100, 0, 0):solve { n = 64 }, 0.537
  for angle = 0.05, 0.6, 0.05 do
    local c, s = math.cos(angle), sin(angle)
    for _, r in ipairs { a, a - 2e-5 } do check.near(u:gradient(r * c, r * s), 2 / 101, 0.02, "in the disc") end
    check.at_least(u:gradient((a + 1e-4) * c, (a + 1e-4) * s), 1, "outside it")
  end
end)

check.case("an earlier solution is a field, on another grid too", function()
  local function plate(source)
    return problem { materials = { { beta = 1, source = source } }, boundary = { value = 0 } }
  end
  local first = plate(function(x, y) return 4 * pi^4 * sin(pi * x) * sin(pi * y) end):solve { n = 100 }
  check.relative(plate(first):solve { n = 64 }(0.5, 0.5), 1, 1e-3)
end)

check.case("a solver keeps its matrix and rereads its data", function()
  local beta, source = 1, 8
  local p = problem { boundary = { left = { value = 0 }, right = { value = 0 } },
    materials = { { beta = function() return beta end, source = function() return source end } } }
  local solver = tj.solver(tj.space(tj.interface(tj.mesh(p, { n = 8 }), p)))
  local first = solver:solve()
  beta, source = 4, 16
  check.relative(solver:solve()(0.5, 0.5), 2, 1e-7)
  check.relative(p:solve { n = 8 }(0.5, 0.5), 0.5, 1e-7)
  check.relative(first:flow(), -8, 1e-7)
end)

check.case("a convergence table of one material's cut cells", function()
  local example = require("physics").example(1, { 10, 1, 100 })
  local rows = example:convergence { n = { 16, 32 }, material = "upper", over = "cut" }
  local alone = example:solve { n = 32 }:errors { material = "upper", over = "cut" }
  check.equal(rows[2].l2, alone.l2)
  check.at_most(rows[2].l2, example:convergence { n = { 32 } }[1].l2 / 4)
  check.fails(function() example:convergence { n = { 16 }, material = "lid" } end, "lid")
end)

check.done()

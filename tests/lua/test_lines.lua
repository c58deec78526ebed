-- Lines of no thickness, against conformal maps and exact solutions.
local check, physics, tj = require "check", require "physics", require "tjsim"

local pi, sqrt, problem = math.pi, math.sqrt, physics.problem
local INSULATED, DROP = "insulated", { left = { value = 1 }, right = { value = 0 } }

-- K(k) / K(k'), by arithmetic-geometric means.
local function ratio(k)
  local function mean(a, b)
    for _ = 1, 30 do a, b = (a + b) / 2, sqrt(a * b) end
    return a
  end
  return mean(1, k) / mean(1, sqrt(1 - k * k))
end
local function tanh(x) return 1 - 2 / (math.exp(2 * x) + 1) end

local function adapts(given, quantity, right, what)
  local value, within, u = given:adapt { quantity = quantity, relative = 1e-6 }
  check.near(value, right, math.max(within, 1e-9), what)
  check.at_most(within, 1e-6 * math.abs(right), what)
  physics.is_quiet(u)
  return u
end
local function flow(place) return function(u) return u:flow(place) end end

local function stripline(materials)
  materials[#materials + 1] = materials[#materials].hole and { beta = 1 } or nil
  return tj.problem { x = { -10, 10 }, y = { -1, 1 }, materials = materials,
    boundary = { top = { value = 0 }, bottom = { value = 0 } } }
end
local function strip(name, from, to, hole)
  return { name = name, region = tj.line { { from, 0 }, { to, 0 } }, hole = hole or { value = 1 } }
end
local single = 4 * ratio(tanh(pi / 4))
local even, odd = 4 * ratio(tanh(pi / 4) * tanh(3 * pi / 8)), 4 * ratio(tanh(pi / 4) / tanh(3 * pi / 8))

check.case("a strip between two planes", function()
  check.near(single, 3.751082, 1e-6)
  local given = stripline { strip("strip", -0.5, 0.5) }
  local u = adapts(given, flow "strip", single)
  check.near(u(0.2, 0), 1, 1e-9)
  check.relative(u:integral("strip", function() return 1 end), 2, 1e-9, "both sides count")
  check.relative(given:solve { n = 400 }:flow "strip", single, 2e-2)
  local corners = tj.interface(tj.mesh(given, { n = 33 }), given):corners()
  check.equal(#corners, 2)
  check.near(corners[1].exponent, 0.5, 1e-9)
end)

-- The dissipation is the flow times the drop, unless some of the flow is laid to the wrong outline.
check.case("the flow at a tip stays with its line, though the box is near", function()
  for order = 2, 5 do
    local u = stripline { { name = "strip", region = tj.line { { -0.37, 0.1 }, { 0.63, 0.2 } }, hole = { value = 1 } } }
      :solve { n = 40, order = order }
    check.relative(u:flow "strip", u:dissipation(), 1e-12)
  end
end)

check.case("two strips, held or floating", function()
  local pair = stripline { strip("a", -1.25, -0.25), strip("b", 0.25, 1.25) }
  local g = pair:conductances({ "a", "b" }, { accuracy = 1e-6 })
  check.near(g[1][1], 3.896516, 4e-6)
  check.near(g[1][2], -0.613983, 4e-6)
  adapts(stripline { strip("a", -1.25, -0.25), strip("b", 0.25, 1.25, { floating = true }) },
    function(u) return u:mean "b" end, (odd - even) / (odd + even))
end)

check.case("a strip on an interface, whichever is listed first", function()
  local lower = { region = function(_, y) return y end, beta = 9 }
  adapts(stripline { strip("strip", -0.5, 0.5), lower, { beta = 1 } }, flow "strip", 5 * single)
  adapts(stripline { lower, strip("strip", -0.4, 0.6), { beta = 1 } }, flow "strip", 5 * single)
end)

check.case("seepage under a sheet pile", function()
  for depth, right in pairs { [1] = 10.29807, [5] = 5, [9.5] = 1.998505 } do
    local closed = 5 / ratio(math.sin(pi * depth / 20))
    check.relative(closed, right, 1e-6)
    local value = tj.problem { x = { -60, 60 }, y = { -10, 0 },
      materials = { { region = tj.line { { 0, 0 }, { 0, -depth } }, hole = INSULATED }, { beta = 10 } },
      boundary = { top = { { name = "up", where = function(x) return x end, value = 1 }, { value = 0 } } },
    }:adapt { quantity = flow "up", relative = 1e-6 }
    check.relative(value, closed, 1e-6)
  end
end)

-- Re sqrt(z^2 - a^2), with its cut along the line from -a to a, which is turned and moved.
local function around(angle, a, cx, cy, part)
  local c, s = math.cos(angle), math.sin(angle)
  return tj.line { { -a, 0 }, { a, 0 } }:rotate(angle):translate(cx, cy), function(x, y)
    local p, q = c * (x - cx) + s * (y - cy), c * (y - cy) - s * (x - cx)
    local turn = (math.atan(q, p - a) + math.atan(q, p + a)) / 2
    return (((p - a)^2 + q^2) * ((p + a)^2 + q^2))^0.25 * part(turn)
  end
end

check.case("a slanted foil, and a slanted crack with its jump", function()
  local line, exact = around(0.7, 0.31, 0.47, 0.52, math.cos)
  local u = adapts(problem { materials = { { region = line, hole = { value = 0 } }, { beta = 1 } },
    boundary = { value = exact } }, function(v) return v(0.8, 0.7) end, exact(0.8, 0.7))
  check.near(u:flow(1), 0, 1e-6)
  line, exact = around(2.1, 0.31, 0.47, 0.52, math.sin)
  local dx, dy = -1e-3 * math.sin(2.1), 1e-3 * math.cos(2.1)
  adapts(problem { materials = { { region = line, hole = INSULATED }, { beta = 1 } }, boundary = { value = exact } },
    function(v) return v(0.47 + dx, 0.52 + dy) - v(0.47 - dx, 0.52 - dy) end, 2 * sqrt(0.31^2 + 1e-6))
end)

check.case("a transfer acts on both sides, and each side may have its own condition", function()
  for _, x in ipairs { 0.5, 0.37 } do
    local wall = tj.line { { x, -1 }, { x, 2 } }
    local function divided(hole)
      return problem { materials = { { name = "wall", region = wall, hole = hole }, { beta = 1 } }, boundary = DROP }
    end
    physics.each_kind(divided { transfer = 2, ambient = 3 }, 8, function(u)
      check.near(u:flow "wall", 2 / (x + 0.5) + 3 / (1.5 - x), 1e-9)
    end)
    local u = divided { { name = "warm", where = function(p) return p - x end, value = 2 }, { flux = 3 } }
      :solve { n = 8 }
    check.near(u:flow "warm", 1 / x, 1e-7)
    check.near(u:flow "right", -3, 1e-7)
  end
end)

check.case("a line may pick a part of a side, or of another line", function()
  local function part(p, q) return { { name = "part", where = tj.line { p, q }, flux = 1 }, { insulated = true } } end
  local u = problem { materials = { { beta = 1 } },
    boundary = { left = part({ 0, 0.2 }, { 0, 0.63 }), right = { value = 0 } } }:solve { n = 8 }
  check.near(u:flow "part", 0.43, 1e-12)
  u = problem { boundary = { right = { value = 0 } }, materials = {
    { region = tj.line { { 0.1, 0.1 }, { 0.7, 0.9 } }, hole = part({ 0.22, 0.26 }, { 0.4, 0.5 }) }, { beta = 1 } },
  }:solve { n = 8 }
  check.near(u:flow "part", 2 * 0.3, 1e-12)
end)

local function is_sealed(materials, what)
  materials[#materials + 1] = { beta = 1 }
  local given = problem { materials = materials, boundary = DROP }
  local detail = { { near = { 0.5, 0.5 }, size = 1e-3 }, { near = { 0.25, 0.25 }, size = 1e-2 } }
  for _, options in ipairs { { n = 8 }, { n = 7, order = 3 }, { n = 4, order = 2, detail = detail } } do
    check.near(given:solve(options):flow "left", 0, 1e-7, what)
  end
end
local function crack(points) return { region = tj.line(points), hole = INSULATED } end

check.case("no flow passes where lines meet the box, a hole or each other", function()
  is_sealed({ crack { { 0.3, 0 }, { 0.6, 0.4 }, { 0.25, 0.5 }, { 0.5, 1 } } }, "bends")
  is_sealed({ crack { { 0.2, 0 }, { 0.8, 0.8 } }, crack { { 0.5, 0.4 }, { 0.1, 1 } } }, "a tee")
  is_sealed({ crack { { 0.2, 0 }, { 0.8, 0.8 } }, crack { { 0.8, 0.1 }, { 0.1, 1 } } }, "a crossing")
  local x, y = 0.5 + 0.2 * math.cos(1), 0.5 + 0.2 * math.sin(1)
  is_sealed({ { region = tj.circle { center = { 0.5, 0.5 }, radius = 0.2 }, hole = INSULATED },
    crack { { x, y }, { 0.7, 1 } }, crack { { 0.45, 0.45 }, { 0.4, 0 } } }, "a disc")
  is_sealed({ crack { { 0.3, 0 }, { 0.6, 1 } },
    { region = tj.circle { center = { 0.5, 0.5 }, radius = 0.3 }, beta = 9 } }, "across an interface")
end)

check.case("nor through a line that is all but on the grid", function()
  for _, shift in ipairs { 0, 1e-16, 1e-13, 1e-12, 1e-11, 3e-11, 1e-10, 1e-9, 1e-7 } do
    is_sealed({ crack { { 0.5 + shift, 0 }, { 0.5 + shift, 1 } } }, "upright, " .. shift)
    is_sealed({ crack { { 0.25 + shift, 0 }, { 0.75 + shift, 1 } } }, "slanted, " .. shift)
  end
end)

-- The modes of one tip must not reach along the edges beyond the other.
check.case("a short line along the grid tears nothing past its tips", function()
  for _, points in ipairs { { { 0.5, 0.3 }, { 0.5, 0.4 } }, { { 0.4, 0.5 }, { 0.45, 0.5 }, { 0.45, 0.6 } },
    { { 0.3, 0.3 }, { 0.4, 0.4 } } } do
    local u = problem { materials = { { region = tj.line(points), hole = { flux = "exact" } },
      { beta = 1, exact = function(x, y) return x + 2 * y end } } }:solve { n = 2, order = 4 }
    check.at_most(u:errors().max, 1e-9)
  end
end)

check.case("a line may lie on a side of the box, or on a periodic seam", function()
  local u = problem { boundary = { right = { value = 0 } },
    materials = { { region = tj.line { { 0, 0 }, { 0, 1 } }, hole = { value = 2 } }, { beta = 1 } } }:solve { n = 5 }
  check.near(u:flow(1), 2, 1e-7)
  -- A row of cracks, each half as long as the period.
  for _, x in ipairs { 0, 0.3 } do
    local k = tj.problem { x = { 0, 6 }, y = { 0, 1 }, periodic = "xy",
      materials = { crack { { x, 0.25 }, { x, 0.75 } }, { beta = 1 } } }:effective { accuracy = 1e-6 }
    check.relative(k.xx, 6 / (6 + math.log(2) / pi), 1e-6)
    check.relative(k.yy, 1, 1e-6)
  end
end)

check.case("a thin disc, about its axis", function()
  local function exact(r, z)
    return 2 / pi * math.asin(0.8 / (sqrt((r - 0.4)^2 + z^2) + sqrt((r + 0.4)^2 + z^2)))
  end
  adapts(problem { y = { -0.7, 1 }, axisymmetric = true,
    materials = { { region = tj.line { { 0, 0 }, { 0.4, 0 } }, hole = { value = 1 } }, { beta = 1 } },
    boundary = { top = { value = exact }, bottom = { value = exact }, right = { value = exact } } }, flow(1), 8 * 0.4)
end)

check.case("lines combine with other shapes, and earlier materials hide them", function()
  local long, disc = tj.line { { -3, 0 }, { 3, 0 } }, tj.circle { radius = 0.5 }
  local window = tj.rectangle { x = { -0.5, 0.5 }, y = { -0.6, 0.7 } }
  for _, materials in ipairs {
    { { name = "strip", region = long & disc, hole = { value = 1 } } },
    { { region = ~window, beta = 1 }, { name = "strip", region = long, hole = { value = 1 } } },
  } do
    check.relative(stripline(materials):solve { accuracy = 1e-5 }:flow "strip", single, 1e-5)
  end
  check.that(long:contains(1, 0) and not long:contains(1, 1e-9))
  physics.warns(stripline { { region = window, beta = 2 }, strip("hidden", -0.2, 0.2) }:solve { n = 64 },
    "'hidden' has no length")
end)

check.case("a profile goes along one side of a line and back along the other", function()
  local line, exact = around(0, 0.25, 0.5, 0.43, math.sin)
  local u = problem { materials = { { region = line, hole = INSULATED }, { beta = 1 } },
    boundary = { value = exact } }:solve { accuracy = 1e-5 }
  local rows = u:along(1, { count = 5 })
  check.near(rows[5].s, 1, 1e-9)
  check.near(rows[2].u, 0.25, 1e-5)
  check.near(rows[4].u, -0.25, 1e-5)
end)

check.case("a line that makes no sense is refused", function()
  local line = tj.line { { 0.2, 0.2 }, { 0.8, 0.7 } }
  check.fails(function() tj.line { { 0, 0 } } end, "at least 2 points")
  check.fails(function() tj.line { { 1, 2 }, { 1, 2 } } end, "no length")
  check.fails(function() tj.line { { 1, 2 }, { 1, 1 / 0 } } end, "finite")
  check.fails(function() return tj.circle { radius = 1 } - line end, "cannot be taken out")
  check.fails(function() problem { materials = { { region = line, beta = 2 }, { beta = 1 } } } end, "only a 'hole'")
end)

check.done()

-- Asking for an accuracy gets it.
local tj = require "tjsim"
local check = require "check"
local manufactured = require "manufactured"
local physics = require "physics"
local real = require "real"
local write_tiff = require "write_tiff"

local pi = math.pi

-- The true values of some real problems are known only to this share.
local KNOWN_TO = 1e-8

local function adapts(problem, quantity, answer, relative, options)
  options = options or {}
  options.quantity, options.relative = quantity, relative
  local value, estimate, u = problem:adapt(options)
  physics.is_quiet(u)
  check.at_most(estimate, relative * math.abs(value), "the estimate")
  check.near(value, answer, estimate + KNOWN_TO * math.abs(answer))
  return u:info()
end

for _, name in ipairs(real.NAMES) do
  check.case(name .. " reaches six digits", function()
    local problem, quantity, answer = real[name]()
    check.at_most(adapts(problem, quantity, answer, 1e-6).unknowns, 50000)
    local u = problem:solve { accuracy = 1e-4 }
    physics.is_quiet(u)
    check.at_most(u:estimate(), 1e-4)
    check.relative(quantity(u), answer, 1e-4)
  end)
end

check.case("a checkerboard is exact at any contrast", function()
  for _, contrast in ipairs { 1e4, 1e8 } do
    local problem, quantity, answer = real.checkerboard(contrast)
    adapts(problem, quantity, answer, 1e-6)
  end
end)

check.case("the field at the inner surface of a coaxial line", function()
  local coaxial = tj.problem { x = { -0.21, 0.21 }, y = { -0.21, 0.21 }, materials = {
    { region = tj.circle { radius = 0.01 }, hole = { value = 1 } },
    { region = tj.circle { radius = 0.2 }, beta = 1 },
    { hole = { value = 0 } },
  } }
  for _, angle in ipairs { 0, 0.4, 2 } do
    adapts(coaxial, function(u)
      local dx, dy = u:gradient(0.01 * math.cos(angle), 0.01 * math.sin(angle))
      return math.sqrt(dx * dx + dy * dy)
    end, 100 / math.log(20), 1e-5)
  end
end)

check.case("a spherical capacitor", function()
  adapts(physics.spherical_capacitor(), function(u) return u:flow "inner" end, 4 * pi / 3, 1e-7)
end)

check.case("each order can be asked for, and order 1 with each kind of cell", function()
  local problem, quantity, answer = real.junction()
  for order = 2, 6 do check.equal(adapts(problem, quantity, answer, 1e-5, { order = order }).order, order) end
  for _, cells in ipairs(physics.CELLS) do
    check.equal(adapts(problem, quantity, answer, 1e-3, { order = 1, cells = cells }).order, 1)
  end
end)

math.randomseed(7)
for _ = 1, 8 do
  local chosen = manufactured.random_mix()
  check.case("accuracy with " .. table.concat(chosen, " "), function()
    local u = manufactured.manufacture(chosen):solve { accuracy = 1e-5 }
    check.at_most(u:estimate(), 1e-5)
    check.at_most(u:errors().l2, 1e-4)
  end)
end

check.case("a floating cylinder between two others", function()
  local function disc(radius) return tj.circle { center = { 0.5, 0.5 }, radius = radius } end
  local u = physics.problem { materials = {
    { region = disc(0.01), hole = { value = 1 } },
    { name = "shield", region = disc(0.11) - disc(0.1), hole = { floating = true } },
    { region = disc(0.45), beta = 1 },
    { hole = { value = 0 } },
  } }:solve { accuracy = 1e-6 }
  check.near(u:mean "shield", math.log(0.45 / 0.11) / math.log(10 * 0.45 / 0.11), 1e-6)
end)

check.case("an image takes an accuracy", function()
  if not tj.features.tiff then check.skip("this build cannot read a TIFF") end
  local path = write_tiff(check.scratch() .. "/board.tif", 2, function(column, row) return (column + row) % 2 end)
  local image = tj.image(path, { x = physics.UNIT, y = physics.UNIT })
  local u = physics.problem { materials = { { region = image:region(0), beta = 400 }, { beta = 1 } },
    boundary = { left = { value = 0 }, right = { value = 1 } } }:solve { accuracy = 1e-5 }
  check.relative(u:flow "right", 20, 1e-5)
end)

check.case("threads give the same refinement", function()
  local problem, quantity = real.roof()
  local one, two = problem:solve { accuracy = 1e-5, threads = 1 }, problem:solve { accuracy = 1e-5, threads = 2 }
  check.equal(two:info().unknowns, one:info().unknowns)
  check.relative(quantity(two), quantity(one), 1e-11)
end)

check.case("a bound that cannot be met gives the best result, and says where the trouble lies", function()
  local problem, quantity, answer = real.microstrip()
  local value, estimate, u = problem:adapt { quantity = quantity, relative = 1e-9, max_unknowns = 8000 }
  physics.warns(u, "max_unknowns")
  check.near(value, answer, estimate)
  local clash = physics.problem { materials = { { beta = 1 } },
    boundary = { left = { value = 1 }, top = { value = 0 } } }
  u = clash:solve { accuracy = 1e-3 }
  physics.warns(u, "no finite limit")
  local x, y = table.concat(u:info().warnings):match("largest near %((.-), (.-)%)")
  check.near(tonumber(x), 0, 1e-3)
  check.near(tonumber(y), 1, 1e-3)
end)

check.case("any solution can estimate its error", function()
  for _, name in ipairs { "checkerboard", "microstrip", "fibres" } do
    local problem, quantity, answer = real[name]()
    local u = problem:solve { n = 64 }
    local off = math.abs(quantity(u) / answer - 1)
    check.at_least(u:estimate(), off, name)
    check.at_most(u:estimate(), 5 * off, name)
  end
end)

check.case("the estimate covers the tips of a thin elliptic hole, which all orders draw alike", function()
  for _, case in ipairs { { 0.45, 150 }, { 0.55, 150 }, { 0.66, 70 } } do
    local a, b, bound = case[1], case[1] / case[2], 1e-4
    -- A uniform field across the hole: the imaginary part of z - a (a + b) / (z + sqrt(z^2 - a^2 + b^2)).
    local function exact(x, y)
      local share = (a * a - b * b) / (x * x + y * y) ^ 2
      local re, im = 1 - share * (x * x - y * y), share * 2 * x * y
      local root = math.sqrt((math.sqrt(re ^ 2 + im ^ 2) + re) / 2)
      local p, q = x * (1 + root) - y * im / (2 * root), y * (1 + root) + x * im / (2 * root)
      return y + a * (a + b) * q / (p * p + q * q)
    end
    local value, estimate = tj.problem {
      x = { -1.07, 0.93 }, y = { -1.04, 0.96 },
      materials = { { region = tj.ellipse { radii = { a, b } }, hole = "insulated" }, { beta = 1 } },
      boundary = { value = exact },
    }:adapt { quantity = function(u) return u(1.1 * a, 0.05) end, absolute = bound }
    check.at_most(estimate, bound)
    check.near(value, exact(1.1 * a, 0.05), estimate)
  end
end)

check.case("the estimate covers the length or area over which data act, though all orders balance them", function()
  local function outflow(material, exact, bound)
    local value, estimate = tj.problem {
      x = { 0, 1 }, y = { 0, 1 }, materials = { material, { beta = 1 } }, boundary = { top = { value = 0 } },
    }:adapt { quantity = function(u) return -u:flow "top" end, relative = bound }
    check.at_most(estimate, bound * value)
    check.near(value, exact, estimate)
  end
  local length = 0
  for k = 1, 10000 do
    length = length + math.sqrt(1 + (0.3 * math.cos(200 * (k - 0.5) / 10000)) ^ 2) / 10000
  end
  local function ripple(x, y) return y - 0.47 - 0.0015 * math.sin(200 * x) end
  outflow({ region = ripple, hole = { flux = 1 } }, length, 1e-3)
  local thin = tj.ellipse { center = { 0.5, 0.5 }, radii = { 0.35, 0.002 }, angle = 0.4 }
  outflow({ region = thin, beta = 1, source = 1 }, math.pi * 0.35 * 0.002, 1e-4)
end)

check.case("the estimate covers chords that stay straight where two circles all but touch", function()
  local a, b, gap = 0.4, 0.9, 1e-8
  local d = b - a - gap
  local cosh = (a * a + b * b - d * d) / (2 * a * b)
  local value, estimate = tj.problem {
    x = { -1, 1 }, y = { -1, 1 },
    materials = {
      { name = "core", region = tj.circle { center = { d, 0 }, radius = a }:rotate(0.4), hole = { value = 1 } },
      { region = tj.circle { radius = b }, beta = 1 },
      { hole = { value = 0 } },
    },
  }:adapt { quantity = function(u) return u:flow "core" end, relative = 1e-3 }
  check.near(value, 2 * math.pi / math.log(cosh + math.sqrt(cosh * cosh - 1)), estimate)
end)

check.case("the command takes --accuracy and --order, and shows the estimate", function()
  local path = check.write(check.scratch() .. "/fibres.lua", 'return (require "real".fibres())')
  local status, output = check.run { path, "--accuracy", "1e-5", "--order", "4", "--json" }
  check.equal(status, 0)
  check.at_most(tonumber(output:match('"estimate": *([^,%s}]+)')), 1e-5)
  check.equal(output:match('"order": *(%d)'), "4")
  status, output = check.run { path, "--accuracy", "1e-5" }
  check.equal(status, 0)
  check.holds(output, "estimated relative error")
  status, output = check.run { path, "--n", "64", "--json" }
  check.equal(status, 0)
  local off = math.abs(tonumber(output:match('"flow": *%-?([^,%s}]+)')) / select(3, real.fibres()) - 1)
  check.at_least(tonumber(output:match('"estimate": *([^,%s}]+)')), off)
end)

check.done()

-- The corrected scheme: what it gains, and that it keeps what the others promise.
local tj = require "tjsim"
local check = require "check"
local physics = require "physics"

local problem, sin, cos, exp = physics.problem, math.sin, math.cos, math.exp

local function corrected(p, n, cells)
  return p:solve { n = n, cells = cells, scheme = "corrected", tolerance = 1e-12 }
end

check.case("a quadratic solution is exact between the nodes too", function()
  local function exact(x, y) return 3 - 2 * (x - 0.37)^2 - (y - 0.58)^2 + 0.7 * (x - 0.37) * (y - 0.58) end
  for _, n in ipairs { 3, 8, { x = 11, y = 5 } } do
    local u = corrected(problem { materials = { { beta = { xx = 2, yy = 1, xy = 0.4 }, exact = exact } } }, n)
    for norm, size in pairs(u:errors()) do check.at_most(size, 1e-10, norm) end
    check.near(u(0.21, 0.93), exact(0.21, 0.93), 1e-10)
    check.near(u:gradient(0.21, 0.93), 0.64 + 0.7 * 0.35, 1e-9)
    check.near(u:integral(), 3 - 2 * (1/12 + 0.13^2) - (1/12 + 0.08^2) - 0.7 * 0.13 * 0.08, 1e-10)
    check.near(u:mean "left", 3 - 2 * 0.37^2 - (1/12 + 0.08^2) + 0.7 * 0.37 * 0.08, 1e-10)
    check.near(u:mean_gradient(), -4 * 0.13 - 0.7 * 0.08, 1e-10)
    local least, greatest, _, at = u:range()
    check.near(least, exact(1, 0), 1e-10)
    check.near(greatest, 3, 1e-10)
    check.near(math.abs(at.x - 0.37) + math.abs(at.y - 0.58), 0, 1e-7, "the peak's place")
    check.near(select(2, u:range "left"), exact(0, 0.58 - 0.35 * 0.37), 1e-10, "the peak of a side")
  end
end)

check.case("a ridge between two lines of nodes is found", function()
  local u = corrected(problem { materials = { { beta = 1, source = -2 } },
    boundary = { left = { value = 0 }, right = { value = 0 } } }, 9)
  local least, _, at = u:range()
  check.near(least, -0.25, 1e-10)
  check.near(at.x, 0.5, 1e-8)
end)

for name, case in pairs {
  ["a constant beta"] = { { beta = 2 } },
  ["a varying beta, and a reaction"] = { { beta = function(x, y) return 1 + x * y end, reaction = 5 } },
  ["a tensor"] = { { beta = { xx = function(x) return 2 + x end, yy = 1, xy = 0.7 } } },
  ["fluxes and transfers"] = { { beta = 2 },
    { left = { flux = "exact" }, top = { transfer = function(x) return 5 + x end, ambient = "exact" } } },
  ["axial symmetry"] = { { beta = 2 }, { bottom = { transfer = 3, ambient = "exact" } }, true },
} do
  check.case("third order with " .. name, function()
    local material, boundary, axisymmetric = table.unpack(case, 1, 3)
    function material.exact(x, y) return sin(3 * x + 1) * exp(y) + cos(2 * x * y) end
    local p = problem { x = { 1, 2 }, materials = { material }, boundary = boundary, axisymmetric = axisymmetric }
    -- The finest grid is one whose sources are taken from the cells' centres.
    local rows = p:convergence { n = { 32, 96, 288 }, scheme = "corrected", tolerance = 1e-13 }
    for k = 2, 3 do
      for norm, order in pairs { max = 3, l2 = 3, h1 = 2 } do
        check.at_least(rows[k].order[norm], order - 0.25, norm)
      end
    end
  end)
end

check.case("third order across periodic seams", function()
  local function exact(x, y) return sin(2 * math.pi * x + 1) * cos(2 * math.pi * y + 0.3) end
  local p = problem { periodic = "xy", materials = { { beta = 1, reaction = 1, exact = exact } } }
  local l2, h1 = physics.orders(p, { n = { 32, 128 }, scheme = "corrected", tolerance = 1e-13 })
  check.at_least(l2, 2.9)
  check.at_least(h1, 1.9)
end)

check.case("very flat cells, or a very anisotropic beta, drive no false flow, and draw a warning", function()
  for _, case in ipairs { { 1e-3, 1 }, { 1, 1e6 } } do
    local height, yy = table.unpack(case)
    local p = problem { y = { 0, height }, boundary = { left = { value = 0 }, right = { value = 0 } }, materials = {
      { name = "lower", region = function(_, y) return y - height / 2 end, beta = { xx = 1, yy = yy }, source = 1 },
      { beta = { xx = 10, yy = function() return 10 * yy end }, source = 1 },
    } }
    local u = corrected(p, { x = 64, y = 16 })
    check.relative(u:flow(1, 2), height * 9 / 22, 0.01)
    check.relative(u:dissipation(), height / 66, 1e-3)
    physics.warns(u, "'lower' uncorrected along x")
  end
end)

check.case("a short part of a side keeps its value", function()
  for _, side in ipairs { "top", "right" } do
    local strip = { 0.5, 0.5625 }
    local where = tj.rectangle(side == "top" and { x = strip, y = { 0, 2 } } or { x = { 0, 2 }, y = strip })
    local u = corrected(problem { materials = { { beta = 1 } }, boundary = { left = { value = 0 },
      [side] = { { name = "pad", where = where, value = 1 }, { insulated = true } } } }, 16)
    check.equal(select(2, u:range()), 1)
    check.near(u:mean "pad", 1, 1e-14)
  end
end)

check.case("refine reaches bounds below the solver's usual error", function()
  local function exact(x, y) return sin(3 * x + 1) * exp(y) end
  local value, estimate = problem { materials = { { beta = 1, exact = exact } } }:refine {
    quantity = function(u) return u(0.25, 0.5) end, relative = 1e-10, scheme = "corrected", max_n = 1024 }
  check.at_most(estimate, 1e-10 * value)
  check.near(value, exact(0.25, 0.5), estimate)
end)

check.case("the norms are those of the function that probes see", function()
  local function exact(x, y) return sin(3 * x + y) end
  local u, sum, points = corrected(problem { materials = { { beta = 1, exact = exact } } }, 6), 0, 240
  for i = 0.5, points do
    for j = 0.5, points do sum = sum + (u(i / points, j / points) - exact(i / points, j / points))^2 end
  end
  check.relative(u:errors().l2, math.sqrt(sum) / points, 1e-3)
end)

check.case("Example 2 needs a third of the cells each way", function()
  local example = physics.example(2)
  check.at_most(example:solve { n = 176, scheme = "corrected" }:errors().l2, 2e-5)
  check.at_most(example:solve { n = 544, scheme = "corrected" }:errors().l2, 1.3e-6)
end)

check.case("corners and curved outlines keep their order", function()
  local function inclusion(region)
    return problem { periodic = "xy", materials = { { region = region, beta = 10 }, { beta = 1 } } }
      :effective { n = 200, scheme = "corrected" }.xx
  end
  check.near(inclusion(tj.rectangle { x = { 0.25, 0.75 }, y = { 0.25, 0.75 } }), math.sqrt(31 / 13), 1.1e-4)
  check.near(inclusion(tj.circle { center = { 0.5, 0.5 }, radius = math.sqrt(0.5 / math.pi) }), 2.415467, 7e-5)
  check.near(corrected(physics.spherical_capacitor(), 200):flow(1), 4 * math.pi / 3, 8e-4)
end)

check.case("one row of long cells is corrected along it, without a warning", function()
  local u = corrected(problem { materials = { { beta = 1, source = 2 } }, boundary = { left = { value = 0 } } },
    { x = 40, y = 1 })
  check.near(u(0.31, 0.5), 0.31 * (2 - 0.31), 1e-10)
  physics.is_quiet(u)
end)

check.case("NAFEMS T4, and the peak in a heated square", function()
  check.near(corrected(physics.nafems_t4(), 200)(0.6, 0.2), 18.253757, 2e-5)
  local square = corrected(problem { materials = { { beta = 1, source = 1 } }, boundary = { value = 0 } }, 63)
  check.near(select(2, square:range()), 0.0736713533, 2e-8)
end)

check.case("u is continuous next to cut cells, along an interface and across a seam", function()
  local function source(x, y) return 20 * sin(2 * math.pi * (x + y)) end
  local u = corrected(problem { periodic = "xy", materials = {
    { region = tj.circle { center = { 0.5, 0.3 }, radius = 0.17 }, beta = 5, reaction = 1, source = source },
    { region = tj.rectangle { x = { -1, 0.5 }, y = { 0.625, 2 } }, beta = 2, source = source },
    { beta = 1, source = source },
  } }, 16, "fitted")
  for line = 0, 15 do
    local before, after = (line / 16 - 1e-9) % 1, line / 16 + 1e-9
    for along = 1 / 32, 1, 1 / 16 do
      check.near(u(before, along), u(after, along), 1e-7)
      check.near(u(along, before), u(along, after), 1e-7)
    end
  end
end)

check.case("u stays periodic where a resistance ends on the seam", function()
  local u = corrected(problem { periodic = "x", boundary = { value = 0 }, interfaces = { { resistance = 0.1 } },
    materials = {
      { region = tj.rectangle { x = { 0.5, 2 }, y = { 0.5, 0.75 } }, beta = 3, source = 5 }, { beta = 1, source = 1 },
    },
  }, 16)
  for y = 1 / 32, 0.5, 1 / 16 do check.near(u(0, y), u(1, y), 1e-12) end
end)

check.case("steps and boundary layers do not overshoot", function()
  for _, edge in ipairs { 0.03, 0.1, 0.5 } do
    local least, greatest = corrected(problem { materials = { { beta = 1 } },
      boundary = { all = { value = 0 }, top = { value = function(x) return x < edge and 0 or 1 end } },
    }, 16):range()
    check.equal(least, 0)
    check.equal(greatest, 1)
  end
  local least, greatest = corrected(problem { materials = { { beta = 1, reaction = 600 } },
    boundary = { left = { value = 1 } } }, 16):range()
  check.near(least, 0, 1e-10)
  check.equal(greatest, 1)
end)

check.case("kinks and jumps on grid lines bend nothing", function()
  local function stepped(x) return x < 0.0625 and 1 or x < 0.5 and 7 or 2 end
  local plates = { left = { value = 0 }, right = { value = 1 } }
  check.relative(corrected(problem { materials = { { beta = stepped } }, boundary = plates }, 16):flow "right",
    1 / (0.0625 + 0.4375 / 7 + 0.25), 1e-9)
  local errors = corrected(problem { interfaces = { { jump = "exact" } }, materials = {
    { region = function(x, y) return x + y - 1 end, beta = 1, exact = function(x, y) return x - y end },
    { beta = 3, exact = function(x, y) return 5 + 2 * y - x end },
  } }, 16):errors()
  check.at_most(errors.l2, 1e-10)
end)

check.case("a level that nothing fixes is that of mean zero", function()
  local u = corrected(problem { materials = { { beta = 1, source = function(x) return cos(math.pi * x) end } } }, 32)
  check.near(u:mean(), 0, 1e-12)
  check.near(u(0.27, 0.5), cos(math.pi * 0.27) / math.pi^2, 2e-6)
end)

check.case("flows from a very good conductor survive the default tolerance", function()
  local p = problem {
    materials = { { region = function(x, y) return x - 0.4 - y / 5 end, beta = 1e8 }, { beta = 1 } },
    boundary = { right = { value = 301 }, left = {
      { name = "low", value = 300, where = function(_, y) return y - 0.25 end },
      { name = "high", value = 300, where = function(_, y) return 0.5 - y end } } },
  }
  local u, plain = p:solve { n = 256, scheme = "corrected" }, p:solve { n = 256 }
  check.near(u:flow(), 0, 1e-6)
  check.relative(u:flow "low", plain:flow "low", 1e-3)
  check.relative(u:flow "high", plain:flow "high", 1e-3)
end)

check.case("a solver keeps the beta that it was made with", function()
  local scale = { 1, 1 }
  local p = problem { boundary = { value = 0 },
    materials = { { beta = function(x) return (1 + x) * scale[math.floor(x) + 1] end, source = 1 } } }
  local solver = tj.solver(tj.space(tj.interface(tj.mesh(p, { n = 12 }), p)), { scheme = "corrected" })
  local first = solver:solve()(0.3, 0.4)
  scale[1] = 1000
  check.equal(solver:solve()(0.3, 0.4), first)
end)

check.case("the system that is written is the one that the nodal values solve", function()
  local p = problem { materials = { { beta = 1, source = function(x, y) return exp(3 * x * y) end } },
    boundary = { value = 0 } }
  local solver = tj.solver(tj.space(tj.interface(tj.mesh(p, { n = 6 }), p)), { scheme = "corrected" })
  local path, u, residual = check.scratch() .. "/system", solver:solve(), {}
  solver:write(path .. ".mtx")
  for load in check.read(path .. "_rhs.mtx"):match("^.-\n.-\n(.*)"):gmatch("%S+") do
    residual[#residual + 1] = tonumber(load)
  end
  for row, column, entry in check.read(path .. ".mtx"):match("^.-\n.-\n(.*)"):gmatch("(%d+) (%d+) (%S+)") do
    local value = u(((column - 1) % 5 + 1) / 6, ((column - 1) // 5 + 1) / 6)
    residual[tonumber(row)] = residual[tonumber(row)] - entry * value
  end
  check.equal(#residual, 25)
  for _, rest in ipairs(residual) do check.near(rest, 0, 1e-9) end
end)

check.case("threads change it only by rounding", function()
  local function l2(threads)
    return physics.example(2):solve { n = 300, scheme = "corrected", threads = threads }:errors().l2
  end
  check.relative(l2(3), l2(1), 1e-5)
end)

check.case("evolve refuses it", function()
  check.fails(function()
    problem { materials = { { beta = 1 } }, initial = 0 }:evolve { time = { 0, 1 }, dt = 1, scheme = "corrected" }
  end, "corrected", "steady")
end)

check.done()

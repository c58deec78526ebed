-- Steady problems whose coefficients depend on the solution.
local tj = require "tjsim"
local check = require "check"
local physics = require "physics"

local problem, law = physics.problem, tj.law
local sin, cos, exp = math.sin, math.cos, math.exp
local STRIP = { x = 64, y = 2 }

local function circle(radius, x, y) return tj.circle { center = { x or 0, y or 0 }, radius = radius } end
local function drop(left, right) return { left = { value = left }, right = { value = right } } end
local function takes(u, most) check.at_most(u:info().newton, most, "Newton's steps") end

local function steel() return problem { boundary = drop(800, 20),
  materials = { { beta = law(function(p) return 54 - 0.0333 * p.u end) } } } end

local function ring(power, inner)
  return problem { x = physics.SQUARE, y = physics.SQUARE, materials = {
    { name = "inner", region = circle(0.1), hole = { value = inner } },
    { region = circle(1), beta = law(function(p) return 1 + (p.ux^2 + p.uy^2)^(power / 2) end) },
    { hole = { value = 0 } },
  } }
end

local function bratu(lambda)
  return problem { boundary = drop(0, 0),
    materials = { { beta = 1, source = law(function(p) return lambda * exp(p.u) end) } } }
end

check.case("steel conducts less when it is hot", function()
  for _, options in ipairs { { n = 32 }, { n = 6, order = 3 }, { accuracy = 1e-6 }, { n = 32, method = "direct" } } do
    local u = steel():solve(options)
    check.relative(u:flow "left", 31470.66, 1e-6)
    check.relative(u:flow "right", -31470.66, 1e-6)
    takes(u, 12)
    physics.is_quiet(u)
  end
end)

check.case("NAFEMS T2 radiates, on either scale", function()
  for scale, zero in pairs { kelvin = 0, celsius = -273.15 } do
    local u = problem { x = { 0, 0.1 }, y = { 0, 0.01 }, temperature = scale, materials = { { beta = 55.6 } },
      boundary = { left = { value = 1000 + zero }, right = { emissivity = 0.98, ambient = 300 + zero } } }:solve()
    check.near(u(0.1, 0.005), 927.004 + zero, 1e-3)
    check.relative(u:flow "right", -u:flow "left", 1e-7)
    takes(u, 12)
  end
end)

check.case("radiation alone fixes the level of u, even to empty space", function()
  local u = problem { temperature = "kelvin", materials = { { beta = 1e4, source = 1000 } },
    boundary = { top = { emissivity = 0.5, ambient = 0 } } }:solve { n = 8 }
  check.relative(u:mean "top", (1000 / (0.5 * 5.670374419e-8))^0.25, 1e-7)
end)

check.case("beta follows the gradient, up to its eighth power", function()
  for _, row in ipairs { { 2, 1, 7.078013, 12 }, { 8, 2, 3876.336, 25 } } do
    local power, inner, flow, steps = table.unpack(row)
    local plain = ring(power, inner):solve { n = 64 }
    check.relative(plain:flow "inner", flow, 0.03)
    takes(plain, steps)
    local u = ring(power, inner):solve { accuracy = 1e-4 }
    check.relative(u:flow "inner", flow, 1e-4)
    takes(u, steps)
  end
end)

check.case("Bratu's problem is solved below its limit, and is an error above it", function()
  local u = bratu(3):solve { n = { x = 16, y = 1 }, order = 4 }
  check.near(u(0.5, 0.5), 0.6401467, 1e-7)
  takes(u, 12)
  check.fails(function() bratu(4):solve { n = STRIP } end, "did not converge", "of the way", "no solution")
end)

check.case("a guess picks among solutions", function()
  local u = bratu(3):solve { n = STRIP, guess = function(x) return 8 * x * (1 - x) end }
  check.near(u(0.5, 0.5), 1.975267, 2e-3)
  local first = steel():solve { n = 16 }
  takes(steel():solve { n = 16, guess = first }, 1)
  physics.warns(problem { materials = { { beta = 1 } } }:solve { n = 2, guess = 1 }, "'guess' has no effect")
end)

check.case("adapt and refine", function()
  local function middle(u) return u(0.5, 0.5) end
  for _, study in ipairs { "adapt", "refine" } do
    local p = bratu(3)
    local value, estimate = p[study](p, { quantity = middle, relative = 1e-4 })
    check.near(value, 0.6401467, estimate + 1e-7, study)
    check.at_most(estimate, 1e-4 * value)
  end
end)

check.case("a law that steps", function()
  local u = problem { boundary = drop(100, 0),
    materials = { { beta = law(function(p) return p.u > 40 and 0.2 or 3 end) } } }:solve { n = STRIP }
  check.relative(u:flow "left", 60 * 0.2 + 40 * 3, 0.01)
end)

check.case("a law that cannot be traced", function()
  local rows = { 1, 2, 4, 8 }
  local u = problem { boundary = drop(0, 2.5), materials = { { beta = law(function(p)
    local k = math.max(1, math.min(3, tonumber(("%.0f"):format(math.floor(p.u))) + 1))
    return rows[k] + (p.u - k + 1) * (rows[k + 1] - rows[k])
  end) } } }:solve { n = STRIP }
  check.relative(u:flow "right", 1.5 + 3 + 2.5, 1e-4)
  takes(u, 12)
end)

check.case("a source with a step is as exact beside a law as without", function()
  local u = problem { materials = { { beta = law(function(p) return 1 + p.u end),
    source = function(x, y) return (x - 0.43)^2 + (y - 0.52)^2 < 0.01 and 100 or 0 end } },
    boundary = { left = { value = 0 }, top = { flux = function(x) return x < 0.377 and 1 or 0 end } },
  }:solve { n = 20 }
  check.relative(u:flow "left", -math.pi - 0.377, 1e-4)
  takes(u, 6)
end)

check.case("a coarse grid draws the usual warning", function()
  physics.warns(ring(8, 2):solve { n = 12 }, "may be off")
end)

-- Each changes a problem with a disc, whose two exact solutions meet unless a jump is allowed.
local features = {
  beta = function(s)
    s.disc.beta, s.rest.beta = law(function(p) return 5 + p.u^2 end), law(function(p) return exp(p.u / 2) end)
  end,
  gradient = function(s) s.rest.beta = law(function(p) return 1 + (p.ux^2 + p.uy^2) / 9 end) end,
  tensor = function(s)
    s.disc.beta = { xx = law(function(p) return 4 + p.u end), yy = 3, xy = law(function(p) return sin(p.u) end) }
  end,
  reaction = function(s) s.rest.reaction = law(function(p) return 3 * p.u^2 + p.x end) end,
  transfer = function(s)
    s.boundary = { top = { transfer = law(function(p) return 2 + p.u^2 end), ambient = "exact" } }
  end,
  flux = function(s)
    s.rest.beta, s.boundary = law(function(p) return 2 + sin(p.u) end), { right = { flux = "exact" } }
  end,
  radiation = function(s) s.temperature, s.boundary = "celsius", { top = { emissivity = 0.7, ambient = "exact" } } end,
  resistance = function(s)
    s.interfaces = { { jump = "exact", resistance = law(function(p) return 0.1 + p.u^2 / 20 end) } }
  end,
  axisymmetric = function(s) s.axisymmetric, s.rest.beta = true, law(function(p) return 1 + p.u^2 end) end,
}

local names = {}
for name in pairs(features) do names[#names + 1] = name end
table.sort(names)

for _, name in ipairs(names) do
  check.case("full order: " .. name, function()
    local function outline(x, y) return (x - 1.53)^2 + (y - 0.48)^2 - 0.09 end
    local function smooth(x, y) return sin(2 * x + 1) * cos(3 * y) end
    local s = { rest = { beta = 1, exact = smooth },
      disc = { region = outline, beta = 5, exact = function(x, y) return smooth(x, y) + outline(x, y) * x end } }
    features[name](s)
    local p = problem { x = { 1, 2 }, materials = { s.disc, s.rest }, boundary = s.boundary,
      interfaces = s.interfaces, temperature = s.temperature, axisymmetric = s.axisymmetric }
    physics.is_second_order(p, { n = { 16, 64 } })
    check.at_least(physics.orders(p, { n = { 8, 24 }, order = 3 }), 3.7, "at order 3")
  end)
end

check.case("an inflow that is a law is a transfer", function()
  local function wall(right)
    return problem { materials = { { beta = 2 } }, boundary = { left = { value = 9 }, right = right } }:solve { n = 8 }
  end
  check.relative(wall { flux = law(function(p) return 3 * (1 - p.u) * p.nx end) }:flow "left",
    wall { transfer = 3, ambient = 1 }:flow "left", 1e-7)
end)

check.case("a power, expressions and profiles see the laws", function()
  local u = problem { temperature = "kelvin", boundary = { top = { emissivity = 0.9, ambient = 300 } },
    materials = { { beta = law(function(p) return 1 + p.u / 100 end), power = 500 } } }:solve { n = 4, order = 4 }
  check.relative(u:flow "top", -500, 1e-8)
  check.relative(u:integral(nil, function(p) return p.qy end), 250, 1e-5)
  check.relative(u:along("top", { count = 3 })[2].flux, -500, 1e-4)
end)

check.case("threads do not change the result", function()
  local flows = {}
  for threads = 1, 2 do flows[threads] = ring(2, 1):solve { n = 96, threads = threads }:flow "inner" end
  check.relative(flows[2], flows[1], 1e-7)
end)

check.case("mistakes are named", function()
  local own = law(function(p) return p.u end)
  local function solve(spec, options)
    spec.materials, spec.boundary = spec.materials or { { beta = 1 } }, spec.boundary or drop(0, 1)
    return function() problem(spec):solve(options or { n = 4 }) end
  end
  check.fails(function() law(function(x, y) return x + y end) end, "takes one point")
  check.fails(solve { materials = { { beta = law(function(p) return p.T end) } } }, "'T'")
  check.fails(solve { materials = { { beta = law(function(p) return 1 + p.nx end) } } }, "nx")
  check.fails(solve { materials = { { beta = law(function(p) return 1 + p.qx end) } } }, "qx")
  check.fails(solve { materials = { { beta = law(function(p) return -1 - p.u^2 end) } } }, "'beta'", "positive")
  check.fails(solve { boundary = { value = own } }, "'value' cannot be a law")
  check.fails(solve({ materials = { { beta = own } } }, { guess = own }), "'guess' cannot be a law")
  check.fails(solve { boundary = { emissivity = 0.5, ambient = 20 } }, "temperature")
  check.fails(solve { temperature = "kelvin", boundary = { emissivity = 2, ambient = 20 } }, "from 0 to 1")
  check.fails(solve { temperature = "kelvin", boundary = { emissivity = 1, ambient = -20 } }, "absolute zero")
  check.fails(solve { materials = { { beta = law(function(p) return 1 + p.u^2 end) } }, boundary = "insulated" },
    "nothing fixes the level")
  check.fails(function() steel():conductances { "left", n = 4 } end, "depend on the drops")
  check.fails(function() steel():effective { n = 4 } end, "depends on the drop")
  check.fails(function() steel():solve { n = 4, scheme = "corrected" } end, "linear problems")
end)

check.case("adapt is honest where beta steps with u", function()
  -- A cable off the centre of a round bed. By Kirchhoff's transform, the integral of beta du is as if beta were 1.
  for _, case in ipairs { { 0.3, 0.4, 50 }, { 0, 0.4, 30 }, { 0.5, 3, 30 } } do
    local offset, dry, limit = table.unpack(case)
    local z = (1 + 0.05^2 - offset^2) / 0.1
    local rise = 100 * math.log(z + math.sqrt(z * z - 1)) / (2 * math.pi)
    local value, within = tj.problem { x = { -1, 1 }, y = { -1, 1 }, materials = {
      { region = tj.circle { radius = 0.05, center = { offset, 0 } }, hole = { floating = true, flow = 100 } },
      { region = tj.circle { radius = 1 }, beta = tj.law(function(p) return p.u < limit and 1 or dry end) },
      { hole = { value = 15 } },
    } }:adapt { quantity = function(u) return u:mean(1) end, absolute = 0.5 }
    check.near(value, limit + (15 + rise - limit) / dry, within)
  end
end)

check.done()

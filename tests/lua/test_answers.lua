-- Published and closed-form answers, and how honestly `refine` approaches them.
local tj = require "tjsim"
local check = require "check"
local physics = require "physics"

local problem, SQUARE, pi = physics.problem, physics.SQUARE, math.pi

local function circle(radius, x, y) return tj.circle { center = { x or 0, y or 0 }, radius = radius } end

-- `slack` is the uncertainty of the reference itself.
local function refines(p, spec, expected, slack)
  local value, estimate = p:refine(spec)
  check.at_most(estimate, spec.relative * math.abs(value), "the estimate")
  check.at_most(math.abs(value - expected), 3 * estimate + (slack or 0), "the true error")
end

local function probe(x, y) return function(u) return u(x, y) end end

check.case("a disc in a uniform field", function()
  refines(physics.disc_in_field(10, 0, 0), { quantity = probe(0.3, 0.1), relative = 1e-4 }, 2 * (0.3 + 0.1 / 3) / 11)
end)

check.case("a disc behind a contact resistance", function()
  local p = problem { x = SQUARE, y = SQUARE,
    materials = {
      { region = circle(0.5), beta = 10, exact = function(x) return 2 * x / 13 end },
      { beta = 1, exact = function(x, y) return x * (1 - 7 * 0.25 / (13 * (x^2 + y^2))) end },
    },
    interfaces = { { resistance = 0.1, flux_jump = 0 } },
  }
  physics.is_second_order(p, { n = { 32, 256 } })
  local u = p:solve { n = 256 }
  check.near(u(0.3, 0.4, 2) - u(0.3, 0.4, 1), 0.3 * 4 / 13, 1e-4, "the jump")
  refines(p, { quantity = probe(0.3, 0.1), relative = 1e-4 }, 0.6 / 13)
end)

check.case("a coated cylinder", function()
  local g, B = -9 / 11, 88 / 565
  local p = problem { x = SQUARE, y = SQUARE, interfaces = { { flux_jump = 0 } }, materials = {
    { region = circle(0.25), beta = 100, exact = function(x) return B * (1 + g) * x end },
    { region = circle(0.5), beta = 10, exact = function(x, y) return B * x * (1 + g / (16 * (x^2 + y^2))) end },
    { beta = 1, exact = function(x, y) return x * (1 - 99 / (452 * (x^2 + y^2))) end },
  } }
  for _, cells in ipairs(physics.CELLS) do physics.is_second_order(p, { n = { 32, 256 }, cells = cells }, cells) end
  refines(p, { quantity = function(u) return (u:mean_gradient(1)) end, relative = 1e-4 }, B * (1 + g))
end)

check.case("LeVeque and Li (1994), example 3", function()
  local p = problem { x = SQUARE, y = SQUARE, interfaces = { { jump = "exact" } }, materials = {
    { region = circle(0.5), beta = 1, exact = function(x, y) return math.exp(x) * math.cos(y) end },
    { beta = 1, exact = 0 },
  } }
  for k, theirs in ipairs { 1.08e-4, 2.78e-5, 7.50e-6 } do
    check.at_most(p:solve { n = 20 * 2^k }:errors().max, 2 * theirs, "the maximum error")
  end
  physics.is_second_order(p, { n = { 40, 160 } })
  refines(p, { quantity = probe(0.3, 0.1), relative = 1e-4 }, math.exp(0.3) * math.cos(0.1))
end)

check.case("ISO 10211, case 2", function()
  local function block(x0, x1, y0, y1)
    return tj.rectangle { x = { x0 / 1e3, x1 / 1e3 }, y = { y0 / 1e3, y1 / 1e3 } }
  end
  local roof = tj.problem { x = { 0, 0.5 }, y = { 0, 0.0475 },
    materials = {
      { region = block(0, 500, 41.5, 47.5), beta = 1.15 },
      { region = block(0, 15, 36.5, 41.5), beta = 0.12 },
      { region = block(0, 500, 0, 1.5) | block(0, 1.5, 0, 36.5) | block(0, 15, 35, 36.5), beta = 230 },
      { beta = 0.029 },
    },
    boundary = { top = { transfer = 1 / 0.06, ambient = 0 }, bottom = { transfer = 1 / 0.11, ambient = 20 } },
  }
  local points = { -- x and y in mm, the standard's value, and the converged one
    { 0, 47.5, 7.1, 7.064 }, { 500, 47.5, 0.8, 0.761 }, { 0, 41.5, 7.9, 7.897 }, { 15, 41.5, 6.3, 6.272 },
    { 500, 41.5, 0.8, 0.828 }, { 0, 36.5, 16.4, 16.408 }, { 15, 36.5, 16.3, 16.334 }, { 0, 0, 16.8, 16.767 },
    { 500, 0, 18.3, 18.334 },
  }
  local fine, coarse = roof:solve { n = 1000 }, roof:solve { n = 333 }
  for _, p in ipairs(points) do
    check.near(coarse(p[1] / 1e3, p[2] / 1e3), p[3], 0.1, "n = 333")
    check.near(fine(p[1] / 1e3, p[2] / 1e3), p[4], 0.03, "n = 1000")
  end
  check.near(coarse:flow "bottom", 9.5, 0.1)
  check.near(fine:flow "bottom", 9.4915, 0.03)
  check.near(fine:flow(), 0, 1e-5)
  refines(roof, { quantity = function(u) return u:flow "bottom" end, relative = 1e-3 }, 9.4915, 5e-5)
  refines(roof, { quantity = probe(0, 0.0475), relative = 1e-3 }, 7.064, 5e-4)
end)

check.case("NAFEMS T4", function()
  local plate = physics.nafems_t4()
  check.near(plate:solve { n = 200 }(0.6, 0.2), 18.253757, 0.005)
  refines(plate, { quantity = probe(0.6, 0.2), relative = 1e-4 }, 18.253757)
end)

local function cylinders(fraction, inclusion, interfaces)
  inclusion.region = circle(math.sqrt(fraction / pi), 0.5, 0.5)
  return problem { periodic = "xy", materials = { inclusion, { beta = 1 } }, interfaces = interfaces }
end

local function hexagons()
  local root3, sites, colours = math.sqrt(3), {}, { {}, {}, {} }
  for i = -2, 4 do
    for j = -3, 6 do sites[#sites + 1] = { 1.5 * i, root3 * (j + i / 2) } end
  end
  for k, cell in ipairs(tj.voronoi(sites)) do
    table.insert(colours[((k - 1) // 10 - (k - 1) % 10) % 3 + 1], cell)
  end
  return tj.problem { x = { 0, 3 }, y = { 0, 3 * root3 }, periodic = "xy", materials = {
    { region = tj.union(colours[1]), beta = 10 }, { region = tj.union(colours[2]), beta = 1 }, { beta = 100 },
  } }
end

for _, case in ipairs { -- the structure, its conductivity, the tolerance at n = 512, and that of refine
  { "cylinders", cylinders(0.5, { beta = 10 }), 2.415467, 5e-4, 1e-4 },
  { "cylinders with a resistance", cylinders(0.5, { beta = 10 }, { { resistance = 0.1 } }), 1.633492, 5e-4, 1e-4 },
  { "close cylinders", cylinders(0.7, { beta = 50 }), 6.335921, 5e-4, 1e-4 },
  { "nearly touching conductors", cylinders(0.78, { hole = { floating = true } }), 35.933957, 5e-3, 1e-3 },
  { "nearly touching holes", cylinders(0.78, { hole = "insulated" }), 0.0278288, 5e-3, 1e-3 },
  { "squares", problem { periodic = "xy", materials = {
    { region = tj.rectangle { x = { 0.25, 0.75 }, y = { 0.25, 0.75 } }, beta = 10 }, { beta = 1 } } },
    math.sqrt(31 / 13), 5e-3, 1e-3 },
  { "hexagons", hexagons(), 10, 5e-3, 1e-3 },
} do
  local name, p, expected, tolerance, relative = table.unpack(case)
  check.case("effective conductivity of " .. name, function()
    local k = p:effective { n = 512 }
    check.relative(k.xx, expected, tolerance, "xx")
    check.relative(k.yy, expected, tolerance, "yy")
    check.near(k.xy, 0, tolerance * expected, "xy")
    refines(p, { compute = function(n) return p:effective { n = n }.xx end, relative = relative }, expected)
  end)
end

check.case("refine does not assume second order at a singular junction", function()
  -- In sector k the solution is r^lambda (a cos(lambda theta) + b sin(lambda theta)), theta from its start.
  local lambda, beta, turn = 0.757946, { 10, 1, 100 }, 2 * pi / 3
  local c, s = math.cos(lambda * turn), math.sin(lambda * turn)
  local function around(a, b)
    local all = {}
    for k = 1, 3 do
      all[k] = { a, b }
      a, b = a * c + b * s, (b * c - a * s) * beta[k] / beta[k % 3 + 1]
    end
    return all, a
  end
  local coefficients = around(1, (1 - select(2, around(1, 0))) / select(2, around(0, 1)))
  local px, py, regions, materials = 0.013, 0.021, physics.sectors(0.013, 0.021, { 0, turn, 2 * turn }), {}
  for k = 1, 3 do
    local middle, a, b = (k - 0.5) * turn, table.unpack(coefficients[k])
    materials[k] = { region = regions[k], beta = beta[k], source = 0, exact = function(x, y)
      local dx, dy = x - px, y - py
      local along, across = math.cos(middle), math.sin(middle)
      local theta = turn / 2 + math.atan(dy * along - dx * across, dx * along + dy * across)
      return (dx^2 + dy^2)^(lambda / 2) * (a * math.cos(lambda * theta) + b * math.sin(lambda * theta))
    end }
  end
  local p = problem { x = SQUARE, y = SQUARE, materials = materials, interfaces = { { flux_jump = 0 } } }
  local _, h1 = physics.orders(p, { n = { 32, 512 }, cells = "fitted" })
  check.near(h1, lambda, 0.15, "the order in H1")
  for _, at in ipairs { { 0.1, 0.1, 1 }, { -0.3, 0.05, 2 }, { 0.2, -0.4, 3 } } do
    refines(p, { quantity = probe(at[1], at[2]), relative = 1e-3 }, materials[at[3]].exact(at[1], at[2]))
  end
end)

check.case("a spherical capacitor", function()
  local p = physics.spherical_capacitor()
  local u = p:solve { n = 256 }
  check.relative(u:flow "inner", 4 * pi / 3, 1e-3)
  check.relative(u:flow "outer", -u:flow "inner", 1e-6)
  check.relative(u:dissipation(), u:flow "inner", 1e-6)
  check.near(u(0.6, 0.8), 0, 1e-4, "on the outer sphere")
  check.equal(u(0.1, 0.1), nil, "inside the inner one")
  physics.is_quiet(u)
  refines(p, { quantity = function(v) return v:flow "inner" end, relative = 1e-4 }, 4 * pi / 3)
end)

check.case("a three-phase image lies between its primal and dual bounds", function()
  if not tj.features.png then return check.skip "needs the png feature" end
  local path = os.getenv("TJSIM_SOURCE") .. "/scripts/examples/microstructure.png"
  local image = tj.image(path, { x = { 0, 1 }, y = { 0, 1 } })
  local function effective(power, n)
    local materials = {}
    for k, grey in ipairs(image:values()) do
      materials[k] = { region = image:region(grey), beta = 10^((k - 1) * power) }
    end
    return problem { materials = materials }:effective { n = n }
  end
  -- Keller: xx times the yy of the reciprocal conductivities is 1. A grid overestimates both.
  local upper, lower = effective(1, 512).xx, 1 / effective(-1, 512).yy
  check.at_least(upper, lower)
  check.at_most(upper, 1.04 * lower)
  check.at_least(effective(1, 128).xx, upper, "a coarser grid")
  check.relative(effective(1, 301).xx, upper, 0.03, "a grid that does not follow the pixels")
end)

check.done()

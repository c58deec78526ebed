-- Effective conductivities, on a grid and to an accuracy.
local tj = require "tjsim"
local check = require "check"
local physics = require "physics"

local problem = physics.problem

local function circle(radius, x, y) return tj.circle { center = { x, y }, radius = radius } end
local function below(level) return function(_, y) return y - level end end

check.case("layers give the means of their conductivities, however the box is closed", function()
  for _, periodic in ipairs { false, "x", "y", "xy" } do
    local layers = problem { x = { 0, 2 }, periodic = periodic or nil,
      interfaces = { { resistance = 0.2, source = 5 } },
      materials = { { region = below(0.37), beta = 10, source = 1 }, { beta = 1, reaction = 2 } } }
    local contacts = periodic and periodic:find "y" and 2 or 1
    for _, cells in ipairs(physics.CELLS) do
      local k = layers:effective { n = 22, cells = cells, tolerance = 1e-12 }
      check.relative(k.xx, 4.33, 1e-8, "xx")
      check.relative(k.yy, 1 / (0.667 + 0.2 * contacts), 1e-8, "yy")
      check.equal(k.xy ~= nil, periodic == "xy", "whether there is an xy")
    end
  end
end)

check.case("a uniform tensor is its own effective conductivity", function()
  local beta = { xx = 3, yy = 2, xy = -1 }
  local k = problem { x = { 0, 2 }, periodic = "xy", materials = { { beta = beta } } }:effective { n = 9 }
  check.near(k.xx, 3, 1e-7)
  check.near(k.yy, 2, 1e-7)
  check.near(k.xy, -1, 1e-7)
end)

check.case("an inclusion may lie across the seams", function()
  for _, inclusion in ipairs { { beta = 10 }, { hole = { floating = true } }, { hole = "insulated" } } do
    local k = {}
    for index, centre in ipairs { 0.5, 0.125 } do
      inclusion.region = circle(0.3, centre, centre):tile(1, 1)
      k[index] = problem { periodic = "xy", materials = { inclusion, { beta = 1 } } }
        :effective { n = 64, cells = "fitted", tolerance = 1e-12 }
    end
    check.relative(k[2].xx, k[1].xx, 1e-5)
    check.relative(k[2].yy, k[1].yy, 1e-5)
  end
end)

check.case("the effective conductivity of a tube", function()
  local k = problem { x = { 1, 3 }, axisymmetric = true,
    materials = { { region = function(x) return x - 2 end, beta = 5 }, { beta = 1 } } }:effective { n = 128 }
  check.relative(k.xx, math.log(3) / (math.log(2) / 5 + math.log(1.5)), 1e-4)
  check.relative(k.yy, (5 * 3 + 5) / 8, 1e-6)
end)

check.case("structures that have no effective conductivity are refused", function()
  local function with(region, hole)
    return problem { periodic = "xy", materials = { { name = "rod", region = region, hole = hole }, { beta = 1 } } }
  end
  check.fails(function() with(circle(0.2, 0.5, 0.5), { value = 1 }):effective { n = 8 } end, "'rod'", "floating")
  local strip = tj.rectangle { x = { 0, 1 }, y = { 0.3, 0.6 } }
  check.fails(function() with(strip, { floating = true }):effective { n = 8 } end, "'rod'", "infinite")
end)

local function board(first, second, periodic)
  local square = tj.rectangle { x = { 0, 0.5 }, y = { 0, 0.5 } }
  return problem { periodic = periodic or nil,
    materials = { { region = square | square:translate(0.5, 0.5), beta = first }, { beta = second } } }
end

local function tensor(along, across, angle)
  local c, s = math.cos(angle), math.sin(angle)
  return { xx = along*c*c + across*s*s, yy = along*s*s + across*c*c, xy = (along - across)*c*s }
end

local function conjugate(beta)
  local determinant = beta.xx * beta.yy - beta.xy^2
  return { xx = beta.xx / determinant, yy = beta.yy / determinant, xy = beta.xy / determinant }
end

check.case("a checkerboard has the geometric mean, to each accuracy and at any scale", function()
  for _, periodic in ipairs { false, "xy" } do
    for _, accuracy in ipairs { 1e-2, 1e-4, 1e-7 } do
      for _, scale in ipairs { 1, 1e-170 } do
        local k = board(900 * scale, scale, periodic):effective { accuracy = accuracy }
        check.relative(k.xx, 30 * scale, accuracy)
        check.relative(k.yy, 30 * scale, accuracy)
      end
    end
  end
end)

check.case("straight layers take an accuracy, however the box is closed and at any order", function()
  for _, periodic in ipairs { false, "x", "y", "xy" } do
    for order = 1, 3 do
      local k = problem { x = { 0, 2 }, periodic = periodic or nil, materials = {
        { region = tj.rectangle { x = { -1, 3 }, y = { -1, 0.37 } }, beta = 10 }, { beta = 1 },
      } }:effective { accuracy = 1e-6, order = order }
      check.relative(k.xx, 4.33, 1e-6, "xx")
      check.relative(k.yy, 1 / 0.667, 1e-6, "yy")
      check.equal(k.xy ~= nil, periodic == "xy", "whether there is an xy")
    end
  end
end)

check.case("a slanting laminate of high contrast has its whole tensor", function()
  local stripe = tj.polygon { { 0, 0 }, { 0.5, 0 }, { 1.5, 1 }, { 1, 1 } }
  for _, beta in ipairs { 3, 1e9 } do
    local k = problem { periodic = "xy", materials = { { region = stripe | stripe:translate(-1, 0), beta = beta },
      { beta = 1 } } }:effective { accuracy = 1e-7 }
    local exact = tensor((beta + 1) / 2, 2 / (1 / beta + 1), math.pi / 4)
    for _, key in ipairs { "xx", "yy", "xy" } do check.relative(k[key], exact[key], 1e-7, key) end
  end
end)

-- Each grid's flow is too large, so the product with the conjugate's is never below 1. Errors in
-- the integrals of the corner's modes would let it be.
check.case("conjugate problems bound each other at a corner between tensors", function()
  local first, second = tensor(0.1, 0.004, 0.76), tensor(82, 0.9, 1.85)
  for _, periodic in ipairs { false, "x" } do
    for _, order in ipairs { 3, 5 } do
      local options = { n = 4, order = order,
        detail = { { near = { 0.5, 0.5 }, size = 1e-3 }, { near = { 0, 0.5 }, size = 1e-3 } } }
      local given = board(first, second, periodic):effective(options)
      local other = board(conjugate(first), conjugate(second), periodic):effective(options)
      check.at_least(given.xx * other.yy, 1)
      check.at_least(given.yy * other.xx, 1)
    end
    local given = board(first, second, periodic):effective { accuracy = 1e-5 }
    -- A function hides that beta is constant, so this one compares orders.
    local hidden = conjugate(first)
    local xx = hidden.xx
    hidden.xx = function() return xx end
    local other = board(hidden, conjugate(second), periodic):effective { accuracy = 1e-5 }
    check.near(given.xx * other.yy, 1, 2e-5)
    check.near(given.yy * other.xx, 1, 2e-5)
  end
end)

check.case("with too few unknowns, both bounds come from the last mesh and a warning gives their gap", function()
  local _, output, errors = check.run { "-e", [[
    local square = tj.rectangle { x = { 0, 0.5 }, y = { 0, 0.5 } }
    local materials = { { region = square | square:translate(0.5, 0.5), beta = 900 }, { beta = 1 } }
    print(tj.problem { x = { 0, 1 }, y = { 0, 1 }, materials = materials }
      :effective { accuracy = 1e-11, max_unknowns = 100 }.xx)
  ]] }
  local estimate = tonumber(errors:match "the estimate is ([%d.e-]+), and 'max_unknowns'")
  check.at_most(estimate, 1e-3)
  check.relative(tonumber(output), 30, estimate)
end)

check.case("the estimate in that warning holds with bounds that are far apart, or a loose tolerance", function()
  for _, case in ipairs {
    { 1e16, "accuracy = 1e-2, max_unknowns = 500" },
    { 100, 'accuracy = 1e-4, max_unknowns = 30000, n = 24, method = "multigrid", tolerance = 0.5' },
  } do
    local _, output, errors = check.run { "-e", ([[
      local square = tj.rectangle { x = { 0, 0.5 }, y = { 0, 0.5 } }
      local materials = { { region = square | square:translate(0.5, 0.5), beta = %g }, { beta = 1 } }
      print(tj.problem { x = { 0, 1 }, y = { 0, 1 }, periodic = "xy", materials = materials }:effective { %s }.xx)
    ]]):format(case[1], case[2]) }
    check.relative(tonumber(output), math.sqrt(case[1]), tonumber(errors:match "the estimate is ([%d.e-]+),"))
  end
end)

check.case("with an accuracy, a tensor that is not positive definite is refused as it is on a grid", function()
  check.fails(function() board({ xx = 1, yy = 1, xy = 2 }, 1):effective { accuracy = 1e-3 } end, "positive definite")
end)

check.done()

-- Orders above 1, cells split by hand, and the exponents of junctions.
local tj = require "tjsim"
local check = require "check"
local manufactured = require "manufactured"
local physics = require "physics"
local real = require "real"

local function has_full_order(problem, order, grids, detail)
  local l2, h1 = physics.orders(problem, { order = order, n = grids, detail = detail, tolerance = 1e-13 })
  check.at_least(l2, order + 0.7, "L2 order at order " .. order)
  check.at_least(h1, order - 0.25, "H1 order at order " .. order)
end

local function converges(chosen)
  local problem, grid = manufactured.manufacture(chosen)
  has_full_order(problem, 2, { grid(15), grid(45) })
  has_full_order(problem, 4, { grid(11), grid(29) })
end

for _, name in ipairs(manufactured.names) do
  check.case(name, function() converges { name } end)
end

math.randomseed(5)
for _ = 1, tonumber(os.getenv("TJSIM_MIXES")) or 10 do
  local chosen = manufactured.random_mix()
  check.case("mixed: " .. table.concat(chosen, " "), function() converges(chosen) end)
end

check.case("a disc in a field has full order at any contrast", function()
  for order = 2, 6 do
    for _, k in ipairs { 1e-8, 1e-3, 1e3, 1e8 } do
      has_full_order(physics.disc_in_field(k, 0.013, 0), order, { 13, 39 })
    end
  end
end)

check.case("the paper's Example 2 has full order up to 4", function()
  for order = 2, 4 do has_full_order(physics.example(2), order, { 10, 80 }) end
end)

check.case("a time step keeps the order in space", function()
  local problem, grid = manufactured.manufacture({ "reaction", "value_hole" }, function(t) return 1 + t end)
  local errors = {}
  for k, n in ipairs { 9, 27 } do
    errors[k] = problem:evolve { time = { 0, 0.5 }, dt = 0.1, n = grid(n), order = 3, tolerance = 1e-13 }:errors().l2
  end
  check.at_least(math.log(errors[1] / errors[2], 3), 3.7)
end)

check.case("every kind of cell converges on a grid with split cells", function()
  local problem = physics.example(2)
  for _, cells in ipairs(physics.CELLS) do
    local errors = {}
    for k, n in ipairs { 16, 64 } do
      local detail = { { near = tj.circle { radius = 0.45 }, size = 0.6 / n } }
      local u = problem:solve { n = n, cells = cells, detail = detail }
      check.equal(u:info().depth, 2)
      errors[k] = u:errors().l2
    end
    check.at_least(math.log(errors[1] / errors[2], 4), 1.8, cells)
  end
end)

check.case("detail resolves a cable that the grid does not", function()
  local problem, rise, answer = real.cable()
  local detail = {}
  for k = 0, 7 do
    detail[k + 1] = { near = tj.circle { center = { 0, -1 }, radius = 0.05 * 2 ^ k }, size = 0.025 * 2 ^ k }
  end
  check.relative(rise(problem:solve { n = 8, order = 3, detail = detail }), answer, 1e-4)
end)

check.case("junctions and corners report their exponents", function()
  local function interface(problem) return tj.interface(tj.mesh(problem, { n = 7 }), problem) end
  local junction = interface(real.junction()):junctions()[1]
  check.near(junction.exponent, 0.757946, 1e-6)
  local least = { exponent = 1 }
  for _, corner in ipairs(interface(real.checkerboard()):corners()) do
    if corner.exponent < least.exponent then least = corner end
  end
  check.near(least.exponent, 0.126902, 1e-6)
  check.near(least.x, 0.5, 1e-12)
  check.near(least.y, 0.5, 1e-12)
end)

check.case("the tip of a thin ellipse is no corner, and has a finite peak field", function()
  local a, outer = 0.5, 0.9
  for _, b in ipairs { 0.1, 0.05, 0.02 } do
    local confocal = math.sqrt(outer ^ 2 - a ^ 2 + b ^ 2)
    local electrode = tj.problem { x = { -1, 1.1 }, y = { -1, 1.03 }, materials = {
      { name = "tip", region = tj.ellipse { radii = { a, b }, angle = 0.3 }, hole = { value = 1 } },
      { region = tj.ellipse { radii = { outer, confocal }, angle = 0.3 }, beta = 1 }, { hole = { value = 0 } },
    } }
    check.equal(#tj.interface(tj.mesh(electrode), electrode):corners(), 0)
    local peak, within = electrode:adapt { relative = 1e-3, quantity = function(u)
      return (select(2, u:range("tip", function(p) return math.sqrt(p.ux ^ 2 + p.uy ^ 2) end)))
    end }
    check.near(peak, 1 / b / math.log((outer + confocal) / (a + b)), within)
  end
end)

check.case("a circle that meets its own image across a seam makes corners", function()
  local chain = tj.problem { x = { 0, 1 }, y = { -1, 2 }, periodic = "x",
    materials = { { region = tj.circle { center = { 0.5, 0.5 }, radius = 0.6 }, beta = 10 }, { beta = 1 } } }
  check.equal(#tj.interface(tj.mesh(chain, { n = 20 }), chain):corners(), 2)
end)

-- The first of each pair comes from what assembly kept, and the second from the quadrature points.
check.case("totals beside a corner with modes equal the integrals of their expressions", function()
  local wedge = tj.polygon { { 0.4, 0.45 }, { 1.2, 0.1 }, { 1.2, 0.9 } }
  local u = physics.problem {
    materials = { { region = wedge, beta = { xx = 50, yy = 20, xy = 10 }, source = 1 }, { beta = 1 } },
    boundary = { left = { value = 0 }, right = { value = 1 } },
  }:solve { n = 8, order = 3 }
  check.relative(u:integral(), u:integral(function(p) return p.u end), 1e-8)
  check.relative(u:mean_gradient(), u:mean(function(p) return p.ux end), 1e-7)
  check.relative(u:dissipation(), u:integral(function(p) return -p.qx * p.ux - p.qy * p.uy end), 1e-7)
end)

check.case("a high order refuses the options of the paper's cells", function()
  local problem = physics.example(2)
  check.fails(function() problem:solve { order = 2, cells = "immersed" } end, "immersed", "order")
  check.fails(function() problem:solve { order = 2, penalty = 10 } end, "penalty", "order")
  check.fails(function() problem:solve { order = 7 } end, "order", "6")
end)

check.done()

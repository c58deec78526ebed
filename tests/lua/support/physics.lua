-- What the tests of the numerical results share.
local tj = require "tjsim"
local check = require "check"

local physics = { CELLS = { "auto", "immersed", "fitted" }, UNIT = { 0, 1 }, SQUARE = { -1, 1 } }

function physics.example(number, beta)
  return tj.load(("%s/scripts/problem%d.lua"):format(os.getenv("TJSIM_SOURCE"), number), { beta = beta })
end

-- A problem on the unit square, unless it says otherwise.
function physics.problem(spec)
  spec.x, spec.y = spec.x or physics.UNIT, spec.y or physics.UNIT
  return tj.problem(spec)
end

-- Calls body(u, kind) with a tight solution for each kind of cell, and with a corrected one.
function physics.each_kind(problem, n, body)
  for _, cells in ipairs(physics.CELLS) do
    body(problem:solve { n = n, cells = cells, tolerance = 1e-12 }, cells)
  end
  body(problem:solve { n = n, scheme = "corrected", tolerance = 1e-12 }, "corrected")
end

function physics.is_exact(problem, n, what)
  physics.each_kind(problem, n or 16, function(u, cells)
    local errors = u:errors()
    check.at_most(math.max(errors.max, errors.l2), 1e-8, ("%s, %s cells"):format(what or "error", cells))
  end)
end

-- The orders from the first grid to the last, which evens out the luck of single cuts.
function physics.orders(problem, options)
  local rows = problem:convergence(options)
  local first, last = rows[1], rows[#rows]
  local function order(norm) return math.log(first[norm] / last[norm]) / math.log(last.n / first.n) end
  return order "l2", order "h1", last
end

function physics.is_second_order(problem, options, what)
  local l2, h1 = physics.orders(problem, options)
  check.at_least(l2, 1.8, (what or "") .. " L2 order")
  check.at_least(h1, 0.9, (what or "") .. " H1 order")
end

function physics.warns(u, text)
  check.holds(table.concat(u:info().warnings, "\n"), text)
end

function physics.is_quiet(u)
  check.equal(table.concat(u:info().warnings, "\n"), "", "warnings")
end

-- A disc of conductivity k in a uniform field, moved by `shift` in x and raised by `level`.
function physics.disc_in_field(k, shift, level)
  local a = 0.537
  local function s(x, y) return (x - shift + y / 3) / (k + 1) end
  return tj.problem {
    x = physics.SQUARE, y = physics.SQUARE,
    materials = {
      { name = "disc", region = tj.circle { center = { shift, 0 }, radius = a }, beta = k, source = 0,
        exact = function(x, y) return level + 2 * s(x, y) end },
      { name = "matrix", beta = 1, source = 0,
        exact = function(x, y) return level + s(x, y) * (k + 1 + (1 - k) * a^2 / ((x - shift)^2 + y^2)) end },
    },
    interfaces = { { flux_jump = 0 } },
  }
end

function physics.nafems_t4()
  local air = { transfer = 750, ambient = 0 }
  return physics.problem { x = { 0, 0.6 }, materials = { { beta = 52 } },
    boundary = { bottom = { value = 100 }, right = air, top = air } }
end

-- Radii 1/4 and 1, and a unit drop.
function physics.spherical_capacitor()
  return physics.problem { y = physics.SQUARE, axisymmetric = true, materials = {
    { name = "inner", region = tj.circle { radius = 0.25 }, hole = { value = 1 } },
    { name = "gap", region = tj.circle { radius = 1 }, beta = 1 },
    { name = "outer", hole = { value = 0 } },
  } }
end

-- Three sectors around a point, the first starting at angles[1] and running anticlockwise.
function physics.sectors(px, py, angles)
  local regions = {}
  for k = 1, 2 do
    local vertices = { { px, py } }
    for step = 0, 4 do
      local angle = angles[k] + (angles[k + 1] - angles[k]) * step / 4
      vertices[#vertices + 1] = { px + 10 * math.cos(angle), py + 10 * math.sin(angle) }
    end
    regions[k] = tj.polygon(vertices)
  end
  return regions
end

return physics

-- Long runs of linear problems, whose automatic steps are taken in a reduced system.
local tj = require "tjsim"
local check = require "check"
local physics = require "physics"

local sin, cos, exp, sqrt, pi = math.sin, math.cos, math.exp, math.sqrt, math.pi

-- A rough record with a row for each unit of time.
local function record(seed, options)
  local rows = {}
  for k = 0, 150 do rows[k + 1] = { k, sin(k / 9) + 0.5 * sin(seed * k * k) } end
  return tj.series(rows, options)
end
local air, switched = record(1), record(2, { between = "steps" })
local function outside(_, _, t) return air(t) end
local disc = tj.circle { center = { 0.45, 0.55 }, radius = 0.25 }

local function times(from, to, step)
  local list = {}
  for t = from, to, step do list[#list + 1] = t end
  return list
end

-- Compares values and flows with those of short fixed steps, which are never reduced. There are enough times
-- for the flows to come from their table in the end.
local function agrees(spec, options, flows)
  local p, seen = physics.problem(spec), {}
  local function run(more, each)
    more.time, more.at, more.n, more.order = { 0, 120 }, times(2, 120, 0.5), options.n, options.order
    more.each = function(t, u)
      local row = { u(0.1, 0.9), u(0.5, 0.1), u:mean(), sqrt(u:dissipation()) }
      for _, place in ipairs(flows) do row[#row + 1] = u:flow(place) end
      each(t, row)
    end
    return p:evolve(more)
  end
  local sizes = {}
  run({ dt = options.dt or 1 / 16 }, function(t, row)
    seen[t] = row
    for k, value in ipairs(row) do sizes[k] = math.max(sizes[k] or 0, math.abs(value)) end
  end)
  local u = run({}, function(t, row)
    for k, value in ipairs(row) do
      check.near(value, seen[t][k], 1e-3 * sizes[k], ("result %d at t = %g"):format(k, t))
    end
  end)
  physics.is_quiet(u)
  return u
end

local function is_reduced(u) check.at_most(u:info().steps, 300, "steps") end

check.case("a record of the air, with immersed cells and at a higher order", function()
  for order = 1, 3, 2 do
    is_reduced(agrees({ initial = 1,
      materials = { { name = "a", region = disc, beta = 0.5, capacity = 3 }, { name = "b", beta = 0.05 } },
      boundary = { top = { transfer = 1, ambient = outside }, bottom = { value = 1 } },
    }, { n = 12 // order, order = order }, { "top", "bottom", { "a", "b" } }))
  end
end)

check.case("several signals at once, in a value, a power, a flux and a jump", function()
  is_reduced(agrees({ initial = 0, periodic = "x",
    materials = {
      { name = "a", region = disc, beta = 0.2, capacity = 4, power = function(_, _, t) return 0.1 * switched(t) end },
      { name = "b", beta = 0.1, capacity = 2, reaction = 0.01 },
    },
    interfaces = { { "a", "b", resistance = 0.5, jump = function(x, _, t) return x * sin(t / 3) end } },
    boundary = { bottom = { value = function(x, _, t) return sin(t / 3) * cos(2 * pi * x) + 2 * sin(t / 3) end },
      top = { flux = function(x, _, t) return x < 0.5 and 0.1 * air(t) or 0 end } },
  }, { n = 5, order = 2, dt = 1 / 32 }, { "top", "bottom", { "a", "b" } }))
end)

check.case("a huge contrast, a floating hole, and a material that stores nothing", function()
  is_reduced(agrees({ initial = 0, axisymmetric = true,
    materials = {
      { name = "hole", region = disc, hole = { floating = true, flow = 0.05 } },
      { name = "plate", region = function(_, y) return y - 0.13 end, beta = 1e9 },
      { name = "gap", region = function(_, y) return y - 0.2 end, beta = 0.1, capacity = 0 },
      { name = "body", beta = 0.1, capacity = 2 },
    },
    boundary = { top = { transfer = 0.5, ambient = outside }, bottom = { value = 0 } },
  }, { n = 8 }, { "top", "bottom", { "plate", "gap" } }))
end)

check.case("data that are no sum of signals are followed too", function()
  for _, source in ipairs {
    function(x, _, t) return (x + air(t)) * (x - sin(t)) end,
    function(x, _, t) return x * t / 100 + air(t) end,
    function(x, _, t) return math.max(x, air(t)) end,
    function(x, _, t) return t % 7 < 3 and x * air(t) or 0 end,
  } do
    agrees({ initial = 0, materials = { { beta = 0.1, source = source } }, boundary = { left = { value = 0 } } },
      { n = 3 }, { "left" })
  end
end)

check.case("a source that comes from an exact solution brings the signals of its rate", function()
  local function exact(x, y, t) return (1 + x * y) * sin(2 * t) end
  local p = physics.problem { materials = { { beta = 0.1, exact = exact } } }
  p:evolve { n = 3, order = 2, time = { 0, 100 }, at = times(7, 100, 7), each = function(t, u)
    check.near(u(0.5, 0.5), exact(0.5, 0.5, t), 1e-3, "at " .. t)
  end }
end)

check.case("a wave enters deep ground as the closed form says, to the accuracy asked", function()
  local k = sqrt(pi) -- the period is 1
  local function wave(_, y, t) return 280 + exp(k * y) * cos(2 * pi * t + k * y) end
  local ground = tj.problem { x = { 0, 100 }, y = { -100, 0 }, initial = function(x, y) return wave(x, y, 0) end,
    materials = { { beta = 1 } }, boundary = { top = { value = function(x, _, t) return wave(x, 0, t) end } } }
  local at = times(10.3, 300, 20.1)
  physics.is_quiet(ground:evolve { time = { 0, 300 }, at = at, accuracy = 1e-4, each = function(t, u)
    check.near(u(50, -0.4), wave(50, -0.4, t), 2e-4)
    check.near(u:flow "top" / 100, k * (cos(2 * pi * t) - sin(2 * pi * t)), 2e-4 * k)
  end })
end)

check.case("many fixed steps with an accuracy are still those of their scheme", function()
  local lump = physics.problem { initial = 0,
    materials = { { beta = 10, source = function(_, _, t) return switched(t) end } },
    boundary = { top = { transfer = 8, ambient = function(_, _, t) return sin(4 * t) end } } }
  local seen = {}
  lump:evolve { n = 2, order = 5, time = { 0, 120 }, dt = 0.25, each = function(t, u) seen[t] = u:flow "top" end }
  lump:evolve { accuracy = 1e-5, time = { 0, 120 }, dt = 0.25, each = function(t, u)
    check.near(u:flow "top", seen[t], t < 3 and 0.3 or 1e-4, "at " .. t)
  end }
end)

check.case("the steps that `each` sees show how u settles after every jump", function()
  local lump = physics.problem { initial = 0, materials = { { beta = 1e6 } },
    boundary = { top = { transfer = 20, ambient = function(_, _, t) return t % 2 < 1 and 1 or 0 end } } }
  local area, before, last = 0, 0, 0
  lump:evolve { n = 2, time = { 0, 60 }, each = function(t, u)
    local gap = math.abs(u:mean() - (before % 2 < 1 and 1 or 0))
    local start = math.abs(last - (before % 2 < 1 and 1 or 0))
    area, before, last = area + (t - before) * (gap + start) / 2, t, u:mean()
  end }
  check.relative(area, 60 / 20, 0.03)
end)

check.case("a body that only adds up its inflow takes no step over many periods", function()
  for _, beta in ipairs { 1e4, 1e8 } do
    local lump = physics.problem { initial = 300, materials = { { beta = beta } },
      boundary = { top = { flux = function(_, _, t) return sin(t) end } } }
    check.near(lump:evolve { n = 4, order = 3, time = { 0, 3000 } }:mean(), 301 - cos(3000), 1e-3)
  end
end)

check.case("a time just after a late jump is accurate", function()
  local deep = physics.problem { initial = 0, materials = { { beta = 1e-3 } },
    boundary = { top = { value = function(_, _, t) return t > 100 and 1 or 0 end },
      bottom = { transfer = 1e-3, ambient = outside } } }
  local u = deep:evolve { n = { x = 1, y = 200 }, order = 4, time = { 0, 100.004 } }
  check.near(u(0.5, 0.998), 0.4795001, 1e-3) -- erfc(1/2)
end)

check.case("the hidden runs shorten their steps once the mesh can see a late jump", function()
  local deep = physics.problem { x = { 0, 0.03 }, initial = 0, materials = { { beta = 1e-3 } },
    boundary = { top = { value = function(_, _, t) return t > 0.99 and 1 or 0 end } } }
  local u = deep:evolve { time = { 0, 1 }, accuracy = 1e-3 }
  check.near(u(0.015, 1 - sqrt(1e-5)), 0.4795001, 1e-3) -- erfc(1/2)
  check.at_most(u:info().unknowns, 3500, "unknowns") -- the ripple of a long step would take more
end)

check.case("what `each` changes counts at once", function()
  local gain = 1
  local block = physics.problem { initial = 0,
    materials = { { beta = 1, source = function(_, _, t) return gain * (1 + sin(pi * t)) end } } }
  local u = block:evolve { n = 2, time = { 0, 200 }, at = times(2, 200, 2),
    each = function(t) gain = t < 80 and 1 or 3 end }
  check.near(u:mean(), 80 + 3 * 120, 1e-2)
end)

check.case("data that stop being numbers between the times `at` are an error", function()
  local block = physics.problem { initial = 0,
    materials = { { beta = 1, source = function(_, _, t) return air(t) + sqrt(math.abs(t - 70) - 2) end } } }
  check.fails(function() block:evolve { n = 2, time = { 0, 120 } } end, "source")
end)

check.done()

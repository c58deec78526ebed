-- Peaks and steps that are narrower than the first mesh's cells, in the data and in expressions.
local check, physics, tj = require "check", require "physics", require "tjsim"

local problem, UNIT, ROOT_PI = physics.problem, physics.UNIT, math.sqrt(math.pi)
local PLATES = { top = { value = 1 }, bottom = { value = 0 } }

local function outflow(u) return -u:flow "bottom" end
local function halves() return { { region = function(_, y) return 0.43 - y end, beta = 1 }, { beta = 1 } } end
local function with_top(top) return { top = top, bottom = { value = 0 } } end

-- These two have the integral 1.
local function peak(at, width) return function(x) return math.exp(-((x - at) / width) ^ 2) / (width * ROOT_PI) end end
local function strip(at, width) return function(x) return math.abs(x - at) < width / 2 and 1 / width or 0 end end

-- The mean of u along x solves the problem of the data's means, which gives each flow.
local ALONG_LINES = {
  value = function(f) return { materials = { { beta = 1 } }, boundary = with_top { value = f } }, 1 end,
  ["value on a slope"] = function(f)
    local function value(x) return 300 + 4 * x + f(x) end
    return { materials = { { beta = 1 } }, boundary = { top = { value = value }, bottom = { value = 300 } } }, 3
  end,
  jump = function(f)
    return { materials = halves(), interfaces = { { 2, 1, jump = f } }, boundary = with_top { value = 3 } }, 2
  end,
  ["source on an interface"] = function(f)
    return { materials = halves(), interfaces = { { 1, 2, source = f } }, boundary = PLATES }, 1.57
  end,
}
for name, pose in pairs(ALONG_LINES) do
  check.case(("a narrow peak in a %s is found wherever it lies"):format(name), function()
    math.randomseed(1)
    for _ = 1, 12 do
      local spec, answer = pose(peak(0.1 + 0.8 * math.random(), 10 ^ (-2 - 2 * math.random())))
      local value, estimate, u = problem(spec):adapt { quantity = outflow, relative = 1e-3 }
      physics.is_quiet(u)
      check.near(value, answer, estimate)
    end
  end)
end

check.case("a side's function that cannot be traced is sampled finely", function()
  local values = setmetatable({}, { __index = function(_, k) return peak(0.39, 0.002)(k / 1e12) end })
  local function looked_up(x) return values[math.tointeger(x * 1e12 // 1)] end
  local u = problem((ALONG_LINES.value(looked_up))):solve { accuracy = 1e-3 }
  physics.warns(u, "point by point")
  check.relative(outflow(u), 1, 1e-3)
end)

check.case("a strip that heats an interface counts in full", function()
  local u = problem((ALONG_LINES["source on an interface"](strip(0.39, 0.02)))):solve { accuracy = 1e-2 }
  check.relative(outflow(u), 1.57, 1e-2)
end)

check.case("a spot weld conducts as a material of its shape does", function()
  local function resistance(x) return math.abs(x - 0.39) < 0.01 and 1e-3 or 100 end
  local weld = problem { materials = halves(), interfaces = { { 1, 2, resistance = resistance } }, boundary = PLATES }
  local materials = halves()
  table.insert(materials, 1, { region = tj.rectangle { x = { 0.38, 0.4 }, y = { 0.43, 0.6 } }, beta = 1 })
  local drawn = problem { materials = materials, boundary = PLATES,
    interfaces = { { 1, 3, resistance = 1e-3 }, { 2, 3, resistance = 100 } } }
  check.relative(outflow(weld:solve { accuracy = 1e-3 }), outflow(drawn:solve { accuracy = 1e-4 }), 1e-3)
end)

check.case("a resistance that steps to zero conducts as a perfect contact does", function()
  local function resistance(x) return x < 0.4 and 0 or 1 end
  local joint = problem { materials = halves(), interfaces = { { 1, 2, resistance = resistance } }, boundary = PLATES }
  local materials = halves()
  table.insert(materials, 1, { region = tj.rectangle { x = { -1, 0.4 }, y = { 0.43, 2 } }, beta = 1 })
  local drawn = problem { materials = materials, interfaces = { { 2, 3, resistance = 1 } }, boundary = PLATES }
  local answer = outflow(drawn:solve { accuracy = 1e-6 })
  for _, bound in ipairs { 1e-2, 1e-4 } do
    local value, estimate, u = joint:adapt { quantity = outflow, relative = bound }
    check.near(value, answer, estimate)
    check.at_most(u:info().unknowns, 2e4, "the unknowns")
  end
end)

check.case("a step between two negligible resistances is left alone", function()
  local function resistance(x) return x < 0.4 and 0 or 1e-9 end
  local u = problem { materials = halves(), interfaces = { { 1, 2, resistance = resistance } }, boundary = PLATES }
    :solve { accuracy = 1e-6, max_unknowns = 2e3 }
  physics.is_quiet(u)
  check.relative(outflow(u), 1, 1e-6)
end)

check.case("a step or a kink in a source or a flux hides no peak", function()
  local series = tj.series { { 0, 1 }, { 0.1, 2 }, { 0.3, 1 }, { 0.6, 2 }, { 0.9, 1 }, { 1, 1 } }
  local across, up = peak(0.31, 1e-3), peak(0.79, 1e-3)
  for _, case in ipairs {
    { 2.45, source = function(x, y) return series(x) + across(x) * up(y) end },
    { 1.77, source = function(x, y) return (y < 0.77 and 1 or 0) + across(x) * up(y) end },
    { 1.63, source = function(x, y) return (y < 0.88 - x / 2 and 1 or 0) + across(x) * up(y) end },
    { 0.77, source = function(x, y) return y < 0.77 and across(x) or 0 end },
    { 1.29, flux = function(x) return math.abs(x - 0.3) + across(x) end },
  } do
    local lit = problem { materials = { { beta = 1, source = case.source } },
      boundary = with_top { flux = case.flux or 0 } }
    check.relative(outflow(lit:solve { accuracy = 1e-2 }), case[1], 1e-4)
  end
end)

check.case("a pole on the axis is no narrow feature", function()
  local u = problem { axisymmetric = true, materials = { { beta = 1, reaction = function(r) return 1 / r ^ 2 end } },
    boundary = { right = { value = 1 } } }:solve { accuracy = 1e-3, max_unknowns = 1e4 }
  physics.is_quiet(u)
  check.relative(u:flow "right", 2 * math.pi, 1e-9)
end)

check.case("a smooth barrier and a smooth absorbing layer are found", function()
  local layer = peak(0.39, 0.004)
  for _, case in ipairs {
    { { beta = function(_, y) return 1 / (1 + layer(y)) end }, 1 / 2 },
    { { beta = 1, reaction = function(_, y) return layer(y) end }, 1 / (1 + 0.39 * 0.61) },
  } do
    local u = problem { x = { 0, 0.25 }, materials = { case[1] }, boundary = PLATES }:solve { accuracy = 1e-2 }
    physics.is_quiet(u)
    check.relative(4 * outflow(u), case[2], 1e-2)
  end
end)

check.case("a deep barrier is found though some points see its shallow flank", function()
  math.randomseed(3)
  for _ = 1, 40 do
    local layer = peak(0.1 + 0.8 * math.random(), 4e-4 + 4e-4 * math.random())
    local wall = problem { x = { 0, 0.25 }, materials = { { beta = function(_, y) return 1 / (1 + layer(y) / 2) end } },
      boundary = PLATES }
    check.relative(4 * wall:adapt { quantity = outflow, relative = 1e-2 }, 2 / 3, 1e-2)
  end
end)

check.case("a source that no first point sees is found, though the quantity starts at zero", function()
  local rows = {}
  for k = 0, 100 do rows[k + 1] = { k / 100, k == 39 and 100 or 0 } end
  local series = tj.series(rows)
  local lit = problem { materials = { { beta = 1 } }, boundary = with_top { flux = function(x) return series(x) end } }
  check.relative(lit:adapt { quantity = outflow, relative = 1e-3 }, 1, 1e-3)
  check.near(lit:adapt { quantity = outflow, absolute = 1e-3 }, 1, 1e-3)
end)

local function map(size, value_at)
  local rows = {}
  for j = 1, size do
    rows[j] = {}
    for i = 1, size do rows[j][i] = value_at(i, j) end
  end
  return tj.array(rows, { x = UNIT, y = UNIT })
end

local function heated(source)
  return problem { materials = { { beta = 1, source = source } }, boundary = { value = 0 } }
end

check.case("a few hot pixels among very many give all their heat, or a plain solve warns", function()
  for _, width in ipairs { 1, 4, 10 } do
    local chip = heated(map(512, function(i, j)
      return i > 140 and i <= 140 + width and j > 171 and j <= 171 + width and 1e6 or 1
    end))
    local power = 1 + (1e6 - 1) * (width / 512) ^ 2
    check.relative(-chip:solve { accuracy = 1e-3 }:flow(), power, 1e-3)
    for _, n in ipairs { 30, 64, 100 } do
      local u = chip:solve { n = n }
      if math.abs(u:flow() / power + 1) > 0.02 then physics.warns(u, "may be off") end
    end
  end
end)

check.case("noise that averages out gives no warning", function()
  math.randomseed(2)
  physics.is_quiet(heated(map(512, function() return math.random() end)):solve { n = 100 })
end)

check.case("a steady solve does not look at the capacity", function()
  local capacity = map(300, function(i) return i == 101 and 1000 or 1 end)
  local wall = problem { materials = { { beta = 1, capacity = capacity } }, boundary = PLATES }
  physics.is_quiet(wall:solve {})
  physics.is_quiet(wall:solve { accuracy = 1e-3, max_unknowns = 1e3 })
end)

check.case("one poor layer among very many stops the flow, or there is a warning", function()
  local function layers(count)
    local row = {}
    for i = 1, count do row[i] = i == 101 and 1e-3 or 1 end
    return problem { materials = { { beta = tj.array({ row }, { x = UNIT, y = UNIT }) } },
      boundary = { left = { value = 1 }, right = { value = 0 } } }
  end
  check.relative(layers(512):solve { accuracy = 1e-4 }:flow "left", 512 / 1511, 1e-4)
  check.relative(layers(300):solve { accuracy = 1e-4, n = { x = 150, y = 2 } }:flow "left", 300 / 1299, 1e-4)
  physics.warns(layers(300):solve { accuracy = 1e-4, max_unknowns = 2e4 }, "did not reach")
  physics.warns(layers(300):solve { n = 128 }, "narrower than a cell")
end)

-- Expressions

local disc = tj.circle { center = { 0.5, 0.4 }, radius = 0.2 }
local ramp = problem { materials = { { region = disc, beta = 1 }, { beta = 1 } }, boundary = PLATES }

check.case("integrals follow an expression's steps and peaks in x and y, on any grid", function()
  local band, across, up = strip(0.39, 0.02), peak(0.31, 1e-3), peak(0.83, 1e-3)
  for _, options in ipairs {
    { n = 9, tolerance = 1e-13 }, { n = 9, scheme = "corrected", tolerance = 1e-13 }, { accuracy = 1e-6 },
  } do
    local u = ramp:solve(options)
    check.near(u:integral(nil, function(p) return p.u * band(p.x) end), 0.5, 1e-3)
    check.near(u:integral(nil, function(p) return p.u * across(p.x) * up(p.y) end), 0.83, 1e-5)
    check.near(u:mean("top", function(p) return p.x < 0.39 and p.uy or 0 end), 0.39, 1e-6)
  end
end)

check.case("above order 1, integrals follow steps in u, its gradient and the normal", function()
  local function exact(x, y) return (x - 0.1) ^ 2 + (y - 0.2) ^ 2 end
  local bowl = problem { x = physics.SQUARE, y = physics.SQUARE, materials = { { beta = 1, exact = exact } } }
    :solve { n = 3, order = 3 }
  for _, radius in ipairs { 0.02, 0.3, 0.7 } do
    local area = math.pi * radius ^ 2
    check.relative(bowl:integral(nil, function(p) return p.u < radius ^ 2 and 1 or 0 end), area, 1e-5)
    local function is_gentle(p) return p.qx ^ 2 + p.qy ^ 2 < 4 * radius ^ 2 and 1 or 0 end
    check.relative(bowl:integral(nil, is_gentle), area, 1e-5)
  end
  check.near(bowl:integral("top", function(p) return p.u < 0.89 and 1 or 0 end), 1, 1e-9)
  local u = ramp:solve { n = 5, order = 5 }
  check.near(u:integral(nil, function(p) return math.abs(p.u - 0.71) < 1e-3 and 1 or 0 end), 2e-3, 1e-7)
  check.near(u:mean({ 1, 2 }, function(p) return p.ny > 0.5 and 1 or 0 end), 1 / 3, 1e-4)
end)

check.case("integrals follow many peaks, and floors, kinks and series of u", function()
  local u = ramp:solve { n = 5, order = 4 }
  local stairs = tj.series({ { 0, 0 }, { 0.37, 1 }, { 2, 1 } }, { between = "steps" })
  local function comb(p)
    local sum = 0
    for k = 1, 9 do sum = sum + p.u * peak(0.1 * k - 0.013, 1e-2)(p.x) end
    return sum
  end
  check.near(u:integral(nil, comb), 4.5, 1e-6)
  check.near(u:integral(nil, function(p) return math.floor(3.3 * p.u) end), 3.9 / 3.3, 1e-7)
  check.near(u:integral(nil, function(p) return math.max(p.u - 0.37, 0) end), 0.63 ^ 2 / 2, 1e-7)
  check.near(u:integral(nil, function(p) return stairs(p.u) end), 0.63, 1e-7)
  local rising = tj.series { { 0, 0 }, { 1, 2 } }
  check.near(u:integral(nil, function(p) return rising(p.x) < 0.74 and 1 or 0 end), 0.37, 1e-7)
end)

check.case("an isotherm is found among microkelvins at room temperature", function()
  local plates = { top = { value = 300 + 1e-6 }, bottom = { value = 300 } }
  local u = problem { materials = { { beta = 1 } }, boundary = plates }:solve { n = 4, order = 3 }
  check.near(u:integral(nil, function(p) return p.u > 300 + 0.37e-6 and 1 or 0 end), 0.63, 1e-6)
end)

check.case("a step does not spoil the integral of a singular gradient", function()
  local square = tj.rectangle { x = { 0, 0.5 }, y = { 0, 0.5 } }
  local board = problem { materials = { { region = square | square:translate(0.5, 0.5), beta = 100 }, { beta = 1 } },
    boundary = PLATES }
  local function half(u)
    return u:integral(nil, function(p) return p.u < 0.5 and -(p.qx * p.ux + p.qy * p.uy) or 0 end)
  end
  check.relative(board:adapt { quantity = half, relative = 1e-3 }, 5, 1e-3)
end)

check.done()

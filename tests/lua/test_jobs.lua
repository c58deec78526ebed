-- Three engineering jobs in SI units, each beside a reference that is computed here.
local tj = require "tjsim"
local check = require "check"

local pi, exp, log, sqrt = math.pi, math.exp, math.log, math.sqrt

local function tanh(x) return 1 - 2 / (exp(2 * x) + 1) end
local function hottest(u) return (select(2, u:range())) end

-- A buried cable. The box is the half beside it, `size` wide and deep, and insulated but for the top.
do
  local core, sheath, depth, size = 0.01, 0.02, 1, 3
  local copper, xlpe, soil, h, ambient, power = 400, 0.286, 1, 10, 15, 30

  -- A line source in the same box, by a cosine series whose singular part is summed in closed form.
  local function expected_rise()
    local sum = log(size / (pi * sheath))
    for m = 1, 50 do
      local k = m * pi / size
      local echo = (soil * k - h) / (soil * k + h)
      local walls = (1 + echo * exp(-2 * k * depth)) * (1 + exp(-2 * k * (size - depth)))
      sum = sum + (walls / (1 - echo * exp(-2 * k * size)) - 1) / m
    end
    local ground = sum / (2 * pi * soil) + (depth / soil + 1 / h) / (2 * size)
    return power * (ground + log(sheath / core) / (2 * pi * xlpe) + 1 / (4 * pi * copper))
  end

  local function solve(conductor)
    conductor.region = tj.circle { center = { 0, -depth }, radius = core }
    return tj.problem {
      x = { 0, size }, y = { -size, 0 },
      materials = {
        conductor,
        { region = tj.circle { center = { 0, -depth }, radius = sheath }, beta = xlpe },
        { beta = soil },
      },
      boundary = { top = { transfer = h, ambient = ambient } },
    }:solve { n = 1024 }
  end

  -- The core's radius is 3.4 cells, and its chords enclose 1.4% less than the circle.
  check.case("a buried cable with a source in its core", function()
    local u = solve { beta = copper, source = power / (pi * core^2) }
    check.relative(hottest(u) - ambient, expected_rise(), 0.02, "the rise")
    check.relative(-2 * u:flow "top", power, 0.02, "the heat")
  end)

  check.case("a buried cable with a floating core", function()
    local u = solve { hole = { floating = true, flow = power / 2 } }
    check.relative(hottest(u) - ambient, expected_rise(), 0.003, "the rise")
    check.relative(-2 * u:flow "top", power, 1e-6, "the heat")
  end)
end

-- A microstrip on FR-4. The box is the half beside its centre line.
do
  local width, height, permittivity, size = 3e-3, 1.6e-3, 4.4, 0.04
  local epsilon, light = 8.8541878e-12, 299792458

  -- Hammerstad and Jensen's formulas, with their widening for a thick strip.
  local function expected_impedance(thickness)
    local u, t = width / height, thickness / height
    if t > 0 then
      local q = sqrt(permittivity - 1)
      u = u + t / pi * log(1 + 4 * exp(1) * tanh(sqrt(6.517 * u))^2 / t) * (0.5 + 1 / (exp(q) + exp(-q)))
    end
    local f = 6 + (2 * pi - 6) * exp(-(30.666 / u)^0.7528)
    local in_air = log(f / u + sqrt(1 + 4 / u^2)) / (2 * pi * epsilon * light)
    local a = 1 + log((u^4 + (u / 52)^2) / (u^4 + 0.432)) / 49 + log(1 + (u / 18.1)^3) / 18.7
    local b = 0.564 * ((permittivity - 0.9) / (permittivity + 3))^0.053
    return in_air / sqrt((permittivity + 1) / 2 + (permittivity - 1) / 2 * (1 + 10 / u)^(-a * b))
  end

  local function capacitance(thickness, substrate)
    local strip = tj.rectangle { x = { -width / 2, width / 2 }, y = { height, height + thickness } }
    return 2 * tj.problem {
      x = { 0, size }, y = { 0, size },
      materials = {
        { name = "strip", region = strip, hole = { value = 1 } },
        { region = function(_, y) return y - height end, beta = substrate * epsilon },
        { beta = epsilon },
      },
      boundary = { bottom = { value = 0 } },
    }:solve { n = 1024 }:flow "strip"
  end

  local function impedance(thickness)
    return 1 / (light * sqrt(capacitance(thickness, permittivity) * capacitance(thickness, 1)))
  end

  -- The strip's edge makes the grid's error of first order: about 0.4% here.
  check.case("a microstrip of 35 micrometres", function()
    check.relative(impedance(35e-6), expected_impedance(35e-6), 0.007)
  end)

  check.case("a microstrip of a nanometre acts as one of no thickness", function()
    check.relative(impedance(1e-9), expected_impedance(0), 0.007)
  end)
end

-- A round chip on a round copper spreader, which is cooled from below.
do
  local chip = { radius = 5e-3, thickness = 0.5e-3, beta = 130, capacity = 1.63e6 }
  local layer = { thickness = 50e-6, beta = 4, capacity = 2e6 }
  local spreader = { radius = 15e-3, thickness = 3e-3, beta = 390, capacity = 3.45e6 }
  local h, ambient = 5000, 25
  local source = 50 / (pi * chip.radius^2 * chip.thickness)
  local resistance = layer.thickness / layer.beta

  local function bessel(order, x)
    local count, sum = math.ceil(x) + 20, 0
    for k = 1, count do
      local angle = pi * (k - 0.5) / count
      sum = sum + math.cos(order * angle - x * math.sin(angle))
    end
    return sum / count
  end

  -- The functions J0(k r) of a disc with an insulated rim, from the constant on.
  local function modes(radius, count)
    local list = { { k = 0, rim = 1, norm = radius^2 / 2 } }
    for m = 1, count - 1 do
      local x = (m + 0.25) * pi
      for _ = 1, 4 do x = x - bessel(1, x) / (bessel(0, x) - bessel(1, x) / x) end
      local rim = bessel(0, x)
      list[m + 1] = { k = x / radius, rim = rim, norm = (radius * rim)^2 / 2 }
    end
    return list
  end

  local upper, lower = modes(chip.radius, 20), modes(spreader.radius, 200)
  for _, mode in ipairs(lower) do
    local edge = chip.radius * mode.k * bessel(1, mode.k * chip.radius)
    mode.overlap = {}
    for i, other in ipairs(upper) do
      local uniform = i == 1 and other.norm or 0
      mode.overlap[i] = mode.k == 0 and uniform or edge * other.rim / (mode.k^2 - other.k^2)
    end
  end

  -- Solves a positive definite system, whose rows end in the right-hand side.
  local function eliminate(rows)
    local n, result = #rows, {}
    for i, pivot in ipairs(rows) do
      for _, row in ipairs(rows) do
        local factor = row == pivot and 0 or row[i] / pivot[i]
        for j = i, n + 1 do row[j] = row[j] - factor * pivot[j] end
      end
    end
    for i, row in ipairs(rows) do result[i] = row[n + 1] / row[i] end
    return result
  end

  -- The Laplace transform of the rise at the centre of the chip's top. The unknown is the flux
  -- through the contact, in the chip's modes.
  local function transform(s)
    local function decay(body, mode) return sqrt(mode.k^2 + s * body.capacity / body.beta) end
    local uncooled, rows = source / (chip.capacity * s^2), {}
    for i, mode in ipairs(upper) do
      local g = decay(chip, mode)
      rows[i] = {}
      for j = 1, #upper + 1 do rows[i][j] = 0 end
      rows[i][i] = mode.norm * (resistance + 1 / (chip.beta * g * tanh(g * chip.thickness)))
    end
    rows[1][#upper + 1] = uncooled * upper[1].norm
    for _, mode in ipairs(lower) do
      local g = decay(spreader, mode)
      local b, t = spreader.beta * g, tanh(g * spreader.thickness)
      local weight = (b + h * t) / (b * (b * t + h) * mode.norm)
      for i, p in ipairs(mode.overlap) do
        for j, q in ipairs(mode.overlap) do rows[i][j] = rows[i][j] + weight * p * q end
      end
    end
    local rise = uncooled
    for i, flux in ipairs(eliminate(rows)) do
      local g = decay(chip, upper[i])
      rise = rise - 2 * flux / (chip.beta * g * (exp(g * chip.thickness) - exp(-g * chip.thickness)))
    end
    return rise
  end

  -- Stehfest's inversion, with ten terms.
  local function rise_at(t)
    local sum = 0
    for k, weight in ipairs { 1, -385, 15348, -187484, 1010930, -2843490, 4510940, -4080860, 1968750, -393750 } do
      sum = sum + weight / 12 * transform(k * log(2) / t)
    end
    return sum * log(2) / t
  end

  local expected_rise, expected_time = 1e-5 * transform(1e-5), 3
  for _ = 1, 3 do
    local rise = rise_at(expected_time)
    expected_time = expected_time + (0.9 * expected_rise - rise) * 0.05 / (rise_at(expected_time + 0.05) - rise)
  end

  local function block(name, body, radius, bottom)
    local region = tj.rectangle { x = { 0, radius }, y = { bottom, bottom + body.thickness } }
    return { name = name, region = region, beta = body.beta, capacity = body.capacity }
  end

  local function stack(gap, interfaces)
    local materials = {
      block("chip", chip, chip.radius, spreader.thickness + gap),
      block("spreader", spreader, spreader.radius, 0),
      { name = "air", hole = "insulated" },
    }
    materials[1].source = source
    if gap > 0 then table.insert(materials, 2, block("layer", layer, chip.radius, spreader.thickness)) end
    return tj.problem {
      x = { 0, spreader.radius }, y = { 0, spreader.thickness + gap + chip.thickness }, axisymmetric = true,
      materials = materials, interfaces = interfaces,
      boundary = { bottom = { transfer = h, ambient = ambient } }, initial = ambient,
    }
  end

  -- The steady rise, and the time to 90% of it, interpolated between steps.
  local function warm_up(problem)
    local steady, dt = hottest(problem:solve()) - ambient, 0.05
    local before, time
    problem:evolve { time = { 0, 10 }, dt = dt, each = function(t, u)
      local excess = hottest(u) - ambient - 0.9 * steady
      if excess >= 0 then time = t - dt * excess / (excess - before) end
      before = excess
      return excess < 0
    end }
    return steady, time
  end

  check.case("a chip on a spreader, with the layer as a resistance", function()
    local rise, time = warm_up(stack(0, { { "chip", "spreader", resistance = resistance } }))
    check.relative(rise, expected_rise, 1e-4, "the rise")
    check.relative(time, expected_time, 0.002, "the time")
  end)

  -- The reference leaves out the layer's capacity, 0.1% of the whole, and its sideways conduction.
  check.case("a chip on a spreader, with the layer as a material", function()
    local rise, time = warm_up(stack(layer.thickness))
    check.relative(rise, expected_rise, 2e-4, "the rise")
    check.relative(time, expected_time, 0.004, "the time")
  end)
end

check.done()

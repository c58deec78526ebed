-- Solves each problem, and prints its results as "case, result = number".
local tj = require "tjsim"

local options = { n = 48, tolerance = 1e-12, method = tj.param("solver", "auto", "the method") }
local unit = { 0, 1 }
local plates = { left = { value = 0 }, right = { value = 1 } }
local disc = tj.circle { center = { 0.47, 0.52 }, radius = 0.31 }

local function with(more)
  for key, value in pairs(options) do
    if more[key] == nil then more[key] = value end
  end
  return more
end

local function show(case, results)
  for name, value in pairs(results) do print(("%s, %s = %.17g"):format(case, name, value)) end
end

local function survey(case, u, more)
  local least, greatest = u:range()
  show(case, { unknowns = u:info().unknowns, least = least, greatest = greatest,
    integral = u:integral(), dissipation = u:dissipation(), right = u:flow("right"),
    low = u(0.93, 0.02), middle = u(0.9, 0.5), high = u(0.06, 0.97), slope = u:gradient(0.91, 0.66) })
  show(case, more or {})
end

local example2 = tj.load(os.getenv("TJSIM_SOURCE") .. "/scripts/problem2.lua")
for name, more in pairs { ["Example 2"] = {}, ["fitted cells"] = { cells = "fitted" },
  ["a nonsymmetric scheme"] = { scheme = "nonsymmetric" }, ["the corrected scheme"] = { scheme = "corrected" } } do
  local u = example2:solve(with(more))
  survey(name, u, u:errors())
end

-- With 48 rows, two strips meet at y = 1/2, and three at y = 1/3 and 2/3.
for name, y in pairs { ["a junction between two strips"] = 1/2, ["a junction between three"] = 1/3 } do
  local u = tj.problem {
    x = unit, y = unit, boundary = plates,
    materials = {
      { region = tj.polygon { { 0.51, y }, { 1.4, -1 }, { 2, 2 } }, beta = 10 },
      { region = tj.polygon { { 0.51, y }, { 2, 2 }, { -2, 2 }, { -2, y + 0.4 } }, beta = 100 },
      { beta = 1 },
    },
  }:solve(options)
  survey(name, u, { across = u:flow(1, 3) })
end

local periodic = tj.problem {
  x = unit, y = unit, periodic = "xy",
  materials = {
    { region = disc:translate(0.3, 0.4):tile(1, 1), beta = 1e3,
      source = function(x, y) return math.sin(2 * math.pi * (x + y)) end },
    { beta = 1, reaction = 1 },
  },
}
-- Flows are good to 1000 times the tolerance, and xy is a small difference of them.
show("a periodic problem", periodic:effective(with { tolerance = 1e-14 }))
local wedge = { region = tj.polygon { { 0.2, 0.1 }, { 0.9, 0.3 }, { 0.4, 0.8 } }, beta = 20 }
show("two bounds", tj.problem { x = unit, y = unit, materials = { wedge, { beta = 1 } } }
  :effective { accuracy = 1e-3, n = 6, method = options.method })
local function spike(x) return math.exp(-((x - 0.39) / 1e-3) ^ 2) end
local spiked = tj.problem { x = unit, y = unit, materials = { { beta = 1 } },
  boundary = { top = { value = spike }, bottom = { value = 0 } } }
show("a narrow peak", { mean = spiked:solve { accuracy = 1e-2, n = 6, method = options.method }:mean() })
local wrapped = periodic:solve(options)
show("a periodic problem", { bottom = wrapped(0.3, 0), top = wrapped(0.3, 1), mean = wrapped:mean(1) })
local bent = periodic:solve(with { scheme = "corrected" })
survey("a corrected periodic problem", bent, { top = bent:flow("top") })

for name, condition in pairs { ["a hole"] = { transfer = 5, ambient = 2 },
  ["a floating electrode"] = { floating = true, flow = 0.5 } } do
  local u = tj.problem {
    x = unit, y = unit, boundary = plates,
    materials = { { name = "core", region = disc, hole = condition }, { beta = 1 } },
  }:solve(options)
  survey(name, u, { core = u:flow("core") })
end

local moat = tj.problem {
  x = unit, y = unit, boundary = { left = { value = -2 }, right = { value = -1 } },
  materials = {
    { name = "core", region = disc:scale(0.7, { 0.47, 0.52 }), beta = 1, source = function(_, y) return y - 0.52 end },
    { region = disc, hole = "insulated" },
    { name = "lower", region = function(x, y) return y - 0.33 - x / 7 end, beta = 5 },
    { name = "upper", beta = 1 },
  },
  interfaces = { { "lower", "upper", resistance = 0.1, jump = 0.2 } },
}
local moated = moat:solve(options)
survey("an island and a resistance", moated, { core = moated(0.5, 0.6), across = moated:flow("lower", "upper") })
survey("the same, corrected", moat:solve(with { scheme = "corrected" }))

survey("a corrected layer as thick as both halos", tj.problem {
  x = unit, y = unit, boundary = { value = 0 }, interfaces = { { resistance = 0.1 } },
  materials = {
    { region = tj.rectangle { x = { -1, 2 }, y = { 22/48, 26/48 } }, beta = 1, source = 10 }, { beta = 1 },
  },
}:solve(with { scheme = "corrected" }))

survey("a corner of a resistance on a seam, at the edge of a halo", tj.problem {
  x = unit, y = unit, periodic = "x", boundary = { value = -1 }, interfaces = { { resistance = 0.1 } },
  materials = {
    { region = tj.rectangle { x = { 0.5, 2 }, y = { 26/48, 0.75 } }, beta = 3, source = -1 }, { beta = 1 },
  },
}:solve(options))

local radiating = tj.problem {
  x = unit, y = unit, temperature = "kelvin",
  boundary = { left = { value = 900 }, right = { emissivity = 0.8, ambient = 300 } },
  materials = { { region = disc, beta = tj.law(function(p) return 200 - p.u / 10 + 1e-5 * p.uy^2 end) },
    { beta = tj.law(function(p) return p.u < 700 and 30 or 50 end) } },
}
survey("laws", radiating:solve(options))
survey("laws at order 3", radiating:solve(with { n = 12, order = 3 }))

local transient = tj.problem {
  x = unit, y = unit, initial = function(x) return x * (1 - x) end,
  boundary = { left = { value = 0 }, right = { value = function(_, _, t) return t end } },
  materials = { { region = disc, beta = 5, capacity = 2 }, { beta = 1 } },
}
survey("a transient", transient:evolve(with { time = { 0, 0.1 }, dt = 0.02 }))
survey("automatic steps", transient:evolve(with { n = 12, time = { 0, 0.1 } }))
survey("melting", tj.problem {
  x = unit, y = unit, initial = -1, boundary = { bottom = { value = 3 } },
  materials = { { region = disc, beta = 5, latent = { heat = 2, at = 0 } }, { beta = 1 } },
}:evolve(with { n = 16, time = { 0, 0.1 }, dt = 0.05 }))
survey("moving outlines", tj.problem {
  x = unit, y = unit, initial = 0, boundary = plates,
  materials = {
    { region = function(x, y, t) return (x - 0.3)^2 + (y - 0.4 - t)^2 - 0.02 end, hole = { value = 2 } },
    { region = function(x, y, t) return x + y - 1.3 + t end, beta = 5 }, { beta = 1 },
  },
}:evolve(with { n = 24, time = { 0, 0.1 }, dt = 0.02 }))

local layers = tj.problem {
  x = unit, y = unit, boundary = plates,
  materials = { { region = function(x) return x - 0.5 - 1e-7 end, beta = 1 }, { beta = 1e6 } },
}
show("slivers", { flow = layers:solve(options):flow("left") })
survey("fewer rows than ranks", layers:solve(with { n = { x = 9, y = 1 } }))
for n = 2, 3 do
  survey("a rank that owns no unknown, n = " .. n, example2:solve(with { n = n }))
end
for _, rows in ipairs { 1, 3, 7 } do
  survey("corrected, with rows: " .. rows, example2:solve(with { n = { x = 12, y = rows }, scheme = "corrected" }))
end
survey("negative values on the sides", tj.problem {
  x = unit, y = unit, boundary = { value = function(x, y) return -1 - x * y end },
  materials = { { region = disc, beta = 3 }, { beta = 1 } },
}:solve(options))

local heater = tj.problem {
  x = unit, y = unit, boundary = { left = { value = 0 }, right = { transfer = 3, ambient = 1 } },
  materials = {
    { name = "pipe", region = disc:scale(0.4, { 0.47, 0.52 }), hole = { value = 2 } },
    { name = "coat", region = disc, beta = 4, power = 3, exact = 0 }, { name = "air", beta = 1, exact = 0 },
  },
}
for name, more in pairs { ["results"] = {}, ["results at order 3"] = { n = 12, order = 3 } } do
  local u, g = heater:solve(with(more)), heater:conductances({ "pipe", "right" }, with(more))
  local function squared(p) return p.qx ^ 2 + p.qy ^ 2 end
  local round, across = u:along({ "coat", "air" }, { count = 9 }), u:along { from = { 0, 0 }, to = { 1, 1 } }
  show(name, { made = u:flow() + u:flow("pipe"), own = g[1][1], mutual = g[1][2], cut = u:errors { over = "cut" }.l2,
    integral = u:integral("coat", squared), mean = u:mean({ "air", "coat" }, squared),
    warm = u:integral(nil, function(p) return p.u > 1.2 and p.y < 0.71 and 1 or 0 end),
    peak = select(2, u:range("air", squared)), rim = u:range("pipe", squared),
    s = round[9].s, y = round[3].y, flux = round[3].flux, low = across[20].flux, high = across[180].u })
end
show("results", { last = tj.space(tj.interface(tj.mesh(heater, { n = 48 }), heater)):cells("one")[100][2],
  accurate = heater:conductances { "pipe", accuracy = 1e-2, order = 3, n = 6, method = options.method }[1][1] })

local cracked = tj.problem {
  x = unit, y = unit, boundary = plates, periodic = "y",
  materials = {
    { region = tj.line { { 0.2, 0.1 }, { 0.3, 0.5 }, { 0.5, 0.5 }, { 0.4, 0.9 } }, hole = "insulated" },
    { name = "foil", region = tj.line { { 0.6, 1/3 }, { 0.8, 1/3 }, { 0.7, 1 } }, hole = { floating = true } },
    { beta = 1 },
  },
}
for name, more in pairs { ["lines"] = {}, ["lines at order 3"] = { n = 12, order = 3 } } do
  local u = cracked:solve(with(more))
  survey(name, u, { foil = u:mean("foil") })
end
show("no free unknown", { middle = layers:solve(with { n = 1, cells = "immersed" })(0.25, 0.5) })

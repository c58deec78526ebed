-- A steel bar with a copper core, quenched in water: when has all of it cooled to 100 °C?
local tj = require "tjsim"

local series = tj.param("series", "", "a .pvd file that keeps every step")

local bar = tj.problem {
  x = { -0.02, 0.02 }, y = { -0.02, 0.02 },
  materials = { -- beta in W/(m K), capacity in J/(m³ K)
    { name = "copper", region = tj.circle { radius = 0.01 }, beta = 390, capacity = 3.4e6 },
    { name = "steel", beta = 45, capacity = 3.8e6 },
  },
  boundary = { transfer = 3000, ambient = 20 },
  initial = 800,
}

local u = bar:evolve {
  time = { 0, 120 }, dt = 0.25, n = 64, write = series ~= "" and series or nil,
  each = function(t, u)
    local _, hottest = u:range()
    if t % 10 == 0 then print(("%3.0f s: %5.1f °C, losing %6.0f W/m"):format(t, hottest, -u:flow())) end
    return hottest > 100 -- false stops the run
  end,
}
print(("below 100 °C after %g s"):format(u:info().time))

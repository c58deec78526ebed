-- A sphere inside a sphere, half filled with oil. Electrodes are holes, beta is the permittivity,
-- and the flow out of an electrode is its charge.
local tj = require "tjsim"

local vacuum, oil, inner, outer = 8.8541878e-12, 2.2, 0.025, 0.1

local capacitor = tj.problem {
  x = { 0, outer }, y = { -outer, outer },
  axisymmetric = true, -- about the line x = 0
  materials = {
    { name = "electrode", region = tj.circle { radius = inner }, hole = { value = 1 } },
    { name = "shell", region = ~tj.circle { radius = outer }, hole = { value = 0 } },
    { name = "oil", region = function(_, y) return y end, beta = oil * vacuum },
    { name = "air", beta = vacuum },
  },
}

local farads, within = capacitor:refine { quantity = function(u) return u:flow "electrode" end }
print(("capacitance %.4f pF, within %.0e"):format(farads * 1e12, within * 1e12))
print(("closed form %.4f pF"):format(2 * math.pi * (1 + oil) * vacuum / (1/inner - 1/outer) * 1e12))

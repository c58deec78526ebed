-- An aluminium profile through an insulated roof: case 2 of ISO 10211, whose answer is 9.5 W/m.
local tj = require "tjsim"

-- A block given in millimetres.
local function block(x0, x1, y0, y1)
  return tj.rectangle { x = { x0, x1 }, y = { y0, y1 } }:scale(1e-3)
end

local roof = tj.problem {
  x = { 0, 0.5 }, y = { 0, 0.0475 },
  materials = { -- beta in W/(m K)
    { name = "concrete", beta = 1.15, region = block(0, 500, 41.5, 47.5) },
    { name = "wood", beta = 0.12, region = block(0, 15, 36.5, 41.5) },
    { name = "aluminium", beta = 230,
      region = block(0, 500, 0, 1.5) | block(0, 1.5, 0, 36.5) | block(0, 15, 35, 36.5) },
    { name = "insulation", beta = 0.029 },
  },
  boundary = { -- a surface resistance is the inverse of a transfer coefficient
    top = { transfer = 1 / 0.06, ambient = 0 },
    bottom = { transfer = 1 / 0.11, ambient = 20 },
  },
}

local loss, within, u = roof:refine { quantity = function(u) return u:flow "bottom" end, relative = 1e-3 }
local coldest, _, at = u:range "bottom"
print(("heat loss %.3f W/m, within %.3f"):format(loss, within))
print(("coldest inner surface %.2f °C, at x = %g m"):format(coldest, at.x))

-- The conductivity across a square array of fibres, with a contact resistance around each.
local tj = require "tjsim"

local fraction = tj.param("fraction", 0.5, "the fibres' share of the area")
local resistance = tj.param("resistance", 0.1, "the contact resistance, for a spacing of 1")

local cell = tj.problem {
  x = { -0.5, 0.5 }, y = { -0.5, 0.5 },
  periodic = "xy",
  materials = {
    { name = "fibre", region = tj.circle { radius = math.sqrt(fraction / math.pi) }, beta = 10 },
    { name = "resin", beta = 1 },
  },
  interfaces = { { "fibre", "resin", resistance = resistance } },
}

-- `compute` lets refine drive a study that makes its own solves.
local k, within = cell:refine { compute = function(n) return cell:effective { n = n }.xx end }
print(("effective conductivity %.4f, within %.0e"):format(k, within))

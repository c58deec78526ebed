-- scripts/problem1.lua: three straight interfaces that meet at (0.05, 0.05)
local tj = require "tjsim"
local sin = math.sin

local beta = tj.param("beta", { 10, 1, 100 }, "the three materials' coefficients")

local function phi1(x, y) return 38/7 * x + y - 9/28 end
local function phi2(x, y) return 5.25 * x + y - 0.3125 end
local function phi3(x, y) return x/19 + y - 1/19 end

return tj.problem {
  x = { -1, 1 }, y = { -1, 1 },
  materials = {
    { name = "lower", region = tj.shape(phi3) - tj.shape(phi2), beta = beta[1],
      exact = function(x, y) return sin(phi3(x, y) * phi2(x, y)) / beta[1] end },
    { name = "upper", region = ~(tj.shape(phi1) | tj.shape(phi3)), beta = beta[2],
      exact = function(x, y) return sin(phi3(x, y) * phi1(x, y)) / beta[2] end },
    { name = "rest", beta = beta[3],
      exact = function(x, y) return sin(phi1(x, y) * phi2(x, y) / 10) / beta[3] end },
  },
}

-- For a stock interpreter: lua5.4 stock.lua
local tj = require "tjsim"

local laminate = tj.problem {
  x = { 0, 1 }, y = { 0, 1 },
  materials = { { region = function(x) return x - 0.3 end, beta = 10 }, { beta = 1 } },
}
local beta = laminate:effective { n = 16 }
print(("across %.5f, along %.5f"):format(beta.xx, beta.yy))

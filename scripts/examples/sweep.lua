-- A parameter sweep: tj.load runs another problem file with the parameters that it is given.
local tj = require "tjsim"

print("contrast   immersed     default    (maximum errors at n = 128)")
for power = 0, 8, 2 do
  local problem = tj.load("../problem2.lua", { beta = { 10^power, 1, 1 } })
  local immersed = problem:solve { cells = "immersed" }:errors()
  local default = problem:solve():errors()
  print(("%8.0e  %9.2e  %10.2e"):format(10^power, immersed.max, default.max))
end

-- A problem file for host.c, which passes in the shape of the middle layer.
local tj = require "tjsim"
local layer = ...

return tj.problem {
  x = { 0, 1 }, y = { 0, 1 },
  materials = { { region = layer, beta = 4 }, { beta = function(x) return x < 0.5 and 1 or 2 end } },
  boundary = { left = { value = 0 }, right = { flux = 1 } },
}

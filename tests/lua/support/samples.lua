-- Small problems with known answers, for the tests of the module and the command.
local tj = require "tjsim"

local samples = {}

-- Two layers in series, from u = 0 on the left to u = 3 on the right. The flow is 2 in each, so
-- u = 2x in "brick" and 2 + (x - 1) in "steel".
samples.wall_text = [[
local tj = require "tjsim"
local right = tj.param("right", 3, "the value on the right")
return tj.problem {
  x = { 0, 2 }, y = { 0, 1 },
  materials = {
    { name = "brick", region = function(x) return x - 1 end, beta = 1 },
    { name = "steel", beta = 2 },
  },
  boundary = { left = { value = 0 }, right = { value = right, name = "hot" } },
  options = { n = 9, tolerance = 1e-12 },
}
]]

-- The same wall, with `changes` to the keys of its description.
function samples.wall(changes)
  local spec = {
    x = { 0, 2 }, y = { 0, 1 },
    materials = {
      { name = "brick", region = function(x) return x - 1 end, beta = 1 },
      { name = "steel", beta = 2 },
    },
    boundary = { left = { value = 0 }, right = { value = 3, name = "hot" } },
    options = { n = 9, tolerance = 1e-12 },
  }
  for key, value in pairs(changes or {}) do spec[key] = value end
  return tj.problem(spec)
end

-- The path of a script in the project.
function samples.script(name)
  return os.getenv("TJSIM_SOURCE") .. "/scripts/" .. name
end

return samples

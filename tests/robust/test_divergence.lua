-- An iteration that cannot reach its tolerance, or that overflows, gives an error and no result.
local check = require "check"
local tj = require "tjsim"

local function plate(beta, source)
  return tj.problem {
    x = { 0, 1 }, y = { 0, 1 }, boundary = { value = 0 },
    materials = {
      { region = tj.circle { center = { 0.4, 0.5 }, radius = 0.3 }, beta = 10 * beta, source = source },
      { beta = beta, source = source },
    },
  }
end

for _, method in ipairs { "multigrid", "direct" } do
  for _, scheme in ipairs { "symmetric", "nonsymmetric" } do
    local function solve(problem, tolerance)
      return problem:solve { n = 80, method = method, scheme = scheme, tolerance = tolerance }
    end

    check.case(("%s, %s: a solution past the largest number"):format(method, scheme), function()
      check.fails(function() solve(plate(1e-20, 1e300)) end, "not finite")
    end)

    check.case(("%s, %s: a tolerance that rounding forbids"):format(method, scheme), function()
      check.fails(function() solve(plate(1, 1), 1e-300) end, "cannot converge")
    end)
  end
end

check.done()

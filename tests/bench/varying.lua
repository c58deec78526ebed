-- A beta that varies in space against a constant one, with the same solution.
local bench, check = require "bench", require "check"

local function solve(problem)
  return bench.solve(problem, "n = 2048", "u:errors().l2")
end

check.case("a varying beta takes at most 3 times as long", function()
  local varying, constant = bench.best(10, solve("varying()"), solve("wave(10, 1)"))
  for k, found in ipairs { varying, constant } do
    check.at_most(found.answer, 2e-6, "the L2 error")
    bench.report("%s: assembly %.3f s, solve %.3f s", k == 1 and "varying" or "constant",
      found.assemble, found.solve)
  end
  local ratio = varying.total / constant.total
  bench.report("ratio %.2f", ratio)
  check.at_most(ratio, 3)
end)

check.done()

-- A beta that varies in space against a constant one, with the same solution.
local bench, check = require "bench", require "check"

local function seconds(problem)
  local found = bench.best(5, bench.solve(problem, "n = 2048", "u:errors().l2"))
  check.at_most(found.answer, 2e-6, "the L2 error")
  bench.report("%s: assembly %.3f s, solve %.3f s", problem, found.assemble, found.solve)
  return found.total
end

check.case("a varying beta takes at most 3 times as long", function()
  local ratio = seconds("varying()") / seconds("wave(10, 1)")
  bench.report("ratio %.2f", ratio)
  check.at_most(ratio, 3)
end)

check.done()

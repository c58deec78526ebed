-- The time for each unknown, on a large grid against a small one.
local bench, check = require "bench", require "check"

local function per_unknown(n, runs)
  local found = bench.best(runs, bench.solve("example2()", "n = " .. n, "u:errors().l2"))
  check.at_most(found.answer * n^2, 6, "n^2 times the L2 error")
  bench.report("n = %d: %.1f ns an unknown", n, 1e9 * found.total / found.unknowns)
  return found.total / found.unknowns
end

check.case("n = 8192 costs at most 1.4 times as much an unknown as n = 1024", function()
  local ratio = per_unknown(8192, 3) / per_unknown(1024, 9)
  bench.report("ratio %.2f", ratio)
  check.at_most(ratio, 1.4)
end)

check.done()

-- The peak of resident memory, for the whole process.
local bench, check = require "bench", require "check"

check.case("at most 64 bytes an unknown at n = 4096", function()
  local found = bench.best(1, bench.solve("example2()", "n = 4096", "u:errors().l2"))
  check.at_most(found.answer, 4e-7, "the L2 error")
  bench.report("%.0f MB, %.1f bytes an unknown", found.peak / 1e6, found.peak / found.unknowns)
  check.at_most(found.peak / found.unknowns, 64)
end)

check.done()

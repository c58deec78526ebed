-- Four ranks against one, with the same method.
local bench, check = require "bench", require "check"

local function run(ranks)
  bench.program("pfmg", "MPI")
  local solve = bench.solve("example2()", 'n = 2048, method = "hypre"', "u:errors().l2")
  local found = bench.run(("%s -n %d %s"):format(bench.installed("mpirun"), ranks, bench.timed(solve)))
  bench.report("%d: the largest peaks at %.0f MB; %d iterations, %.2f s", ranks, found.peak / 1e6,
    found.iterations, found.wall)
  check.at_most(found.answer, 1.4e-6, "the L2 error")
  return found
end

check.case("each of four ranks needs at most 35% of the memory of one", function()
  local one, four = run(1), run(4)
  bench.report("ratio %.3f", four.peak / one.peak)
  check.at_most(four.peak / one.peak, 0.35, "the memory")
  check.at_most(four.iterations, 1.5 * one.iterations, "the iterations")
end)

check.done()

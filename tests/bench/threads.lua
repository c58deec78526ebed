-- Two threads against one, on Example 2.
local bench, check = require "bench", require "check"

check.case("two threads are 1.6 times faster, or at the memory bandwidth", function()
  if tonumber((select(2, check.shell("env -u OMP_NUM_THREADS nproc")))) < 2 then
    check.skip("there is one core")
  end
  local function solve(threads)
    return bench.solve("example2()", "n = 4096, threads = " .. threads, "u:errors().l2")
  end
  local runs = { bench.best(10, solve(1), solve(2)) }
  for threads, run in ipairs(runs) do
    bench.report("%d: geometry %.3f s, assembly %.3f s, solve %.3f s", threads, run.geometry,
      run.assemble, run.solve)
  end
  check.relative(runs[2].answer, runs[1].answer, 1e-4, "the L2 error")
  local ratio = runs[1].total / runs[2].total
  bench.report("ratio %.2f", ratio)
  if ratio < 1.6 then
    local rates = bench.run(bench.program("bandwidth", "the bandwidth's benchmark"))
    bench.report("two threads iterate at %.1f GB/s, and their triad runs at %.1f GB/s",
      rates.iteration_2, rates.triad_2)
    check.at_least(rates.iteration_share_2, 0.8, "the iteration's share of the triad's rate")
  end
end)

check.done()

-- The solver's set-up and solve on Example 2, against hypre's CG with PFMG.
local bench, check = require "bench", require "check"

local N = 2048

for _, beta in ipairs { "10, 1, 100", "1e5, 100, 10" } do
  check.case(("beta = (%s), 10 times faster than PFMG"):format(beta), function()
    local pfmg = bench.program("pfmg", "hypre")
    local options = ("n = %d, tolerance = 1e-8"):format(N)
    local function peer(sweeps) return ("%s %d %s %d"):format(pfmg, N, beta:gsub(",", ""), sweeps) end
    local own, once, twice = bench.best(10,
      bench.solve(("example2 { %s }"):format(beta), options, "u:errors().l2"), peer(1), peer(2))
    bench.report("tjsim: %.3f s, %d iterations", own.solve, own.iterations)
    check.at_most(own.answer, 2e-6, "the L2 error")

    local heated = bench.run(bench.solve(("heated_example2 { %s }"):format(beta), options,
      "u:integral()"))
    for sweeps, run in ipairs { once, twice } do
      bench.report("PFMG V(%d, %d): %.3f s, %d iterations", sweeps, sweeps, run.solve, run.iterations)
      check.relative(run.answer, heated.answer, 0.01, "PFMG's integral of u")
    end
    local fastest = math.min(once.solve, twice.solve)
    bench.report("ratio %.2f", fastest / own.solve)
    check.at_least(fastest / own.solve, 10)
  end)
end

check.done()

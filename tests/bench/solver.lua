-- The solver's set-up and solve on Example 2, against hypre's CG with PFMG.
local bench, check = require "bench", require "check"

local N = 2048

for _, beta in ipairs { "10, 1, 100", "1e5, 100, 10" } do
  check.case(("beta = (%s), 10 times faster than PFMG"):format(beta), function()
    local pfmg = bench.program("pfmg", "hypre")
    local options = ("n = %d, tolerance = 1e-8"):format(N)
    local own = bench.best(7, bench.solve(("example2 { %s }"):format(beta), options, "u:errors().l2"))
    bench.report("tjsim: %.3f s, %d iterations", own.solve, own.iterations)
    check.at_most(own.answer, 2e-6, "the L2 error")

    local heated = bench.run(bench.solve(("heated_example2 { %s }"):format(beta), options,
      "u:integral()"))
    local fastest = math.huge
    for sweeps = 1, 2 do
      local peer = bench.best(2, ("%s %d %s %d"):format(pfmg, N, beta:gsub(",", ""), sweeps))
      bench.report("PFMG V(%d, %d): %.3f s, %d iterations", sweeps, sweeps, peer.solve, peer.iterations)
      check.relative(peer.answer, heated.answer, 0.01, "PFMG's integral of u")
      fastest = math.min(fastest, peer.solve)
    end
    bench.report("ratio %.2f", fastest / own.solve)
    check.at_least(fastest / own.solve, 10)
  end)
end

check.done()

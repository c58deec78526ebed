-- The three error norms, against the run that they judge.
local bench, check = require "bench", require "check"

for _, n in ipairs { 512, 2048 } do
  check.case("the norms take no longer than the rest at n = " .. n, function()
    local rest, whole = bench.best(15, bench.solve("example2()", "n = " .. n),
      bench.solve("example2()", "n = " .. n, "u:errors().l2"))
    check.at_most(whole.answer * n^2, 6, "n^2 times the L2 error")
    bench.report("norms %.3f s, the rest %.3f s", whole.wall - rest.wall, rest.wall)
    check.at_most(whole.wall - rest.wall, rest.wall)
  end)
end

check.done()

-- The three error norms, against the run that they judge.
local bench, check = require "bench", require "check"

for _, n in ipairs { 512, 2048 } do
  check.case("the norms take no longer than the rest at n = " .. n, function()
    local rest = bench.best(9, bench.solve("example2()", "n = " .. n)).wall
    local whole = bench.best(9, bench.solve("example2()", "n = " .. n, "u:errors().l2"))
    check.at_most(whole.answer * n^2, 6, "n^2 times the L2 error")
    bench.report("norms %.3f s, the rest %.3f s", whole.wall - rest, rest)
    check.at_most(whole.wall - rest, rest)
  end)
end

check.done()

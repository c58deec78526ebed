-- The whole process on Example 2, against FreeFEM, each on the coarsest grid that is accurate enough.
local bench, check = require "bench", require "check"

-- `error_at` falls as n^-order. Returns the least multiple of `step` that meets `goal`.
local function coarsest(error_at, n, order, step, goal)
  n = step * math.floor(n * (error_at(n) / goal)^(1 / order) * 0.97 / step)
  local found = error_at(n)
  while found > goal do
    n = n + step
    found = error_at(n)
  end
  return n, found
end

local function tjsim(scheme)
  return function(n, measured)
    return bench.solve("example2()", ("n = %d, scheme = %q"):format(n, scheme), measured and "u:errors().l2")
  end
end

local function freefem(n, measured)
  return ("%s -v 0 %s -n %d -measure %d"):format(bench.installed("FreeFem++-nw"),
    check.quote(bench.source .. "/tests/bench/peers/example2.edp"), n, measured and 1 or 0)
end

-- The command that meets the goal, without measuring the error.
local function entry(name, command, first, order, step, goal)
  local n, found = coarsest(function(n) return bench.run(command(n, true)).answer end,
    first, order, step, goal)
  bench.report("%-9s n = %4d, L2 error %.3g", name, n, found)
  return command(n)
end

-- Each side counts with its best method. tjsim's default scheme is timed beside them.
for _, target in ipairs { { 2e-5, 6, 100 }, { 1.3e-6, 3, 30 } } do
  local goal, factor, runs = table.unpack(target)
  check.case(("an L2 error of %g, %d times faster than FreeFEM"):format(goal, factor), function()
    local own, default, peer = bench.best(runs, entry("corrected", tjsim "corrected", 256, 2.4, 8, goal),
      entry("symmetric", tjsim "symmetric", 512, 2, 16, goal), entry("FreeFEM", freefem, 64, 3, 2, goal))
    bench.report("FreeFEM %.4f s", peer.wall)
    bench.report("corrected %.4f s, ratio %.2f", own.wall, peer.wall / own.wall)
    bench.report("symmetric %.4f s, ratio %.2f", default.wall, peer.wall / default.wall)
    check.at_least(peer.wall / own.wall, factor)
  end)
end

check.done()

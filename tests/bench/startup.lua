-- An empty script, against the stock interpreter.
local bench, check = require "bench", require "check"

check.case("start-up takes at most 10 times as long as Lua's", function()
  local own, peer = bench.best(200, bench.tjsim .. " -e ''", bench.installed("lua5.4") .. " -e ''")
  local ratio = own.wall / peer.wall
  bench.report("tjsim %.2f ms, lua5.4 %.2f ms, ratio %.2f", 1e3 * own.wall, 1e3 * peer.wall, ratio)
  check.at_most(ratio, 10)
end)

check.done()

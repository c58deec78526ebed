-- An empty script, against the stock interpreter.
local bench, check = require "bench", require "check"

check.case("start-up takes at most 10 times as long as Lua's", function()
  local peer = bench.best(200, bench.installed("lua5.4") .. " -e ''").wall
  local own = bench.best(200, bench.tjsim .. " -e ''").wall
  bench.report("tjsim %.2f ms, lua5.4 %.2f ms, ratio %.2f", 1e3 * own, 1e3 * peer, own / peer)
  check.at_most(own / peer, 10)
end)

check.done()

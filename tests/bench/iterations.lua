-- Multigrid's iterations to a tolerance of 1e-8. An argument lowers the largest n.
local bench, check = require "bench", require "check"
local problems = require "problems"

local largest = math.tointeger(arg[1] or 8192)

-- `verify` gets each solution before it is closed.
local function row(name, most, last, problem, verify, resolution)
  check.case(("%s: at most %d"):format(name, most), function()
    local counts, n = {}, 64
    while n <= math.min(last, largest) do
      local u <close> = problem:solve { n = resolution and resolution(n) or n,
        method = "multigrid", tolerance = 1e-8 }
      verify(u, n)
      counts[#counts + 1] = u:info().iterations
      n = 2 * n
    end
    bench.report("%-32s n = 64 ... %d: %s", name, n // 2, table.concat(counts, " "))
    check.at_most(math.max(table.unpack(counts)), most)
  end)
end

-- The L2 error is at most `constant` / n^2.
local function second_order(constant)
  return function(u, n) check.at_most(u:errors().l2 * n^2, constant, "n^2 times the L2 error") end
end

row("Example 2, beta 10, 1, 100", 10, 8192, problems.example2 { 10, 1, 100 }, second_order(6))
row("Example 2, beta 1e5, 100, 10", 10, 8192, problems.example2 { 1e5, 100, 10 }, second_order(1))
for power = -8, 8, 2 do
  if power ~= 0 then
    row("disc, contrast 1e" .. power, 10, 8192, problems.disc(10^power), second_order(1.5))
  end
end

for _, power in ipairs { 4, 8 } do
  row("close discs, contrast 1e" .. power, 25, 2048, problems.close_discs(10^power), function(u)
    check.relative(u:flow("left"), -u:flow("right"), 1e-5, "the balance of flows")
    check.near(u(0, 0), 0.5, 1e-3, "the middle disc")
  end)
end
row("cells of aspect 8", 25, 4096, problems.disc(10), second_order(64),
  function(n) return { x = n, y = n // 8 } end)
for _, degrees in ipairs { 0, 20, 45 } do
  row(("tensor of ratio 100 at %d degrees"):format(degrees), 25, 2048,
    problems.tensor(math.rad(degrees)), second_order(20))
end

check.done()

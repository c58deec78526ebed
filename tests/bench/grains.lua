-- Geometry of many parts.
local bench, check = require "bench", require "check"
local problems, tj = require "problems", require "tjsim"

local function cutting(count, n)
  local found = bench.best(3, bench.solve(("grains(%d)"):format(count), "n = " .. n, "u:flow()"))
  check.relative(found.answer, -1, 1e-5, "the flow that the unit source drives")
  bench.report("%d grains, n = %d: geometry %.3f s, assembly %.3f s, solve %.3f s", count, n,
    found.geometry, found.assemble, found.solve)
  return found.geometry
end

check.case("ten times the grains take at most 15 times as long to cut", function()
  local ratio = cutting(10000, 2048) / cutting(1000, 648)
  bench.report("ratio %.2f", ratio)
  check.at_most(ratio, 15)
end)

local function solves(problem, area)
  local interface = tj.interface(tj.mesh(problem, { n = 2048 }), problem)
  local u = tj.solver(tj.space(interface)):solve()
  local seconds = u:info().seconds
  bench.report("geometry %.3f s, assembly %.3f s, solve %.3f s", seconds.geometry, seconds.assemble,
    seconds.solve)
  check.relative(interface:area(1), area, 0.01, "the area")
  -- The materials in series and in parallel bound the flow.
  check.at_least(u:flow("right"), 1 / (area / 10 + 1 - area), "the flow")
  check.at_most(u:flow("right"), 10 * area + 1 - area, "the flow")
end

check.case("a polygon of 100,000 vertices", function() solves(problems.polygon(100000)) end)
check.case("a union of 10,000 discs", function() solves(problems.many_discs(100)) end)

check.done()

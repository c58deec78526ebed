-- Plots of a large solution.
local bench, check = require "bench", require "check"
local problems = require "problems"

local folder = check.scratch()
local u = problems.example2():solve { n = 4096 }
local seconds = u:info().seconds
local solving = seconds.geometry + seconds.assemble + seconds.solve

for _, view in ipairs { "map", "surface" } do
  for _, format in ipairs { "png", "svg", "pdf" } do
    check.case(("a %s as %s is quicker than the solve, and under 5 MB"):format(view, format), function()
      local path, start = ("%s/%s.%s"):format(folder, view, format), os.clock()
      local drawn, problem = pcall(u.plot, u, path, { view = view })
      if not drawn and problem:find("which this build lacks") then check.skip("cairo is missing") end
      assert(drawn, problem)
      local plotting, bytes = os.clock() - start, #check.read(path)
      bench.report("%.3f s against %.3f s, %.2f MB", plotting, solving, bytes / 1e6)
      check.at_most(plotting, solving, "the time")
      check.at_most(bytes, 5e6, "the size")
    end)
  end
end

check.done()

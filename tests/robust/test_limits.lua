-- Under a resource limit a run gives its answer or says what it needs; it never hangs or dies.
local check = require "check"

local problem2 = os.getenv("TJSIM_SOURCE") .. "/scripts/problem2.lua"

local function limited(limit, arguments, script)
  return check.shell(("ulimit %s && exec timeout 300 %s %s %s"):format(
    limit, check.quote(os.getenv("TJSIM")), script or check.quote(problem2), arguments))
end

if os.getenv("TJSIM_SANITIZED") == "yes" then check.skip("a sanitizer cannot run under these limits") end
if check.shell("ulimit -v 4000000 && command -v timeout") ~= 0 then check.skip("there is no ulimit -v or timeout") end

for _, kind in ipairs { "-v", "-d" } do
  check.case("a grid too large for ulimit " .. kind .. " is refused with its size", function()
    local status, output, errors = limited(kind .. " 1000000", "--n 8192")
    check.equal(status, 1)
    check.equal(output, "")
    local needed, available = errors:match("needs about ([%d.]+) GB of memory, and ([%d.]+) GB")
    check.at_least(tonumber(needed), 8192^2 * 8 / 1e9, errors)
    check.at_most(tonumber(available), 1.03)
  end)

  for _, method in ipairs { "multigrid", "direct" } do
    check.case(("%s answers or refuses at every ulimit %s"):format(method, kind), function()
      local arguments = "--n 200 --method " .. method
      local _, expected = limited(kind .. " 4000000", arguments)
      local answers = 0
      for megabytes = 40, 640, 40 do
        local status, output, errors = limited(("%s %d"):format(kind, megabytes * 1000), arguments)
        if status == 0 then
          check.equal(output, expected)
          answers = answers + 1
        else
          check.equal(status, 1, megabytes .. " MB: " .. errors)
          check.holds(errors, "tjsim: ", "memory")
        end
      end
      check.at_least(answers, 1)
    end)
  end
end

-- The hierarchy then takes several times the memory of the matrix, and is more than fits here.
check.case("multigrid on a band that fills the grid is refused with its size", function()
  local status, _, errors = limited("-d 600000", "", "-e " .. check.quote [[
    local tj = require "tjsim"
    local problem = tj.problem { x = { 0, 1 }, y = { 0, 1 }, boundary = { value = 0 },
      materials = { { beta = { xx = 1000, yy = 1, xy = 0.5 }, source = 1 } } }
    tj.solver(tj.space(tj.interface(tj.mesh(problem, { n = 1100 }), problem)), { threads = 1 }):solve()]])
  check.equal(status, 1)
  check.holds(errors, "multigrid needs about")
end)

local SQUARE = "x = { 0, 1 }, y = { 0, 1 }, boundary = { left = { value = 1 }, right = { value = 0 } }"

local function limited_code(limit, code)
  return limited(limit, "", "-e " .. check.quote(code))
end

for _, kind in ipairs { "-v", "-d" } do
  check.case("ten million parts of shapes under ulimit " .. kind .. " are refused with that limit", function()
    local status, _, errors = limited_code(kind .. " 1000000", ([[
      local dots = {}
      for k = 1, 10 do dots[k] = tj.circle { center = { k * 9e-5, 5e-4 }, radius = 4e-5 } end
      local region = tj.union(dots):tile(1.01e-3, 1.01e-3)
      tj.problem { %s, materials = { { beta = 2, region = region }, { beta = 1 } } }:solve()]]):format(SQUARE))
    check.equal(status, 1, errors)
    check.holds(errors, "parts of shapes", "limit of 1.02 GB (ulimit " .. kind .. ")")
  end)

  check.case("more threads than fit under ulimit " .. kind .. " are refused with that limit", function()
    local status, _, errors = limited("-s 8192 && ulimit " .. kind .. " 1000000", "--n 512 --threads 1000")
    if status == 0 then check.skip("this build has no threads") end
    check.equal(status, 1, errors)
    check.holds(errors, "tjsim: ", "'threads' is 1000", "limit of 1.02 GB (ulimit " .. kind .. ")")
  end)
end

check.case("threads that nearly fill the limit give an answer or a refusal, solve after solve", function()
  local answers = 0
  for threads = 60, 130, 10 do
    local status, output, errors = limited_code("-s 8192 && ulimit -v 1000000", ([[
      local problem = tj.problem { %s, materials = { { beta = 1 } } }
      for _ = 1, 2 do print(("%%.4f"):format(problem:solve { n = 400, threads = %d }(0.25, 0.5))) end]])
      :format(SQUARE, threads))
    if status == 0 then
      check.equal(output, "0.7500\n0.7500\n")
      answers = answers + 1
    else
      check.holds(errors, "tjsim: ", "(ulimit -v)")
    end
  end
  check.at_least(answers, 1)
end)

check.case("a script that fills the memory is told of the limit", function()
  local status, _, errors = limited_code("-v 200000", "local t = {} for k = 1, 1e8 do t[k] = {} end")
  check.equal(status, 1)
  check.holds(errors, "out of memory", "limit of 0.205 GB (ulimit -v)")
end)

for key, body in pairs { quantity = "u", compute = "problem:solve { n = u }" } do
  check.case("refine with " .. key .. " gives its last value when memory runs out", function()
    local status, output, errors = limited("-v 300000", "", "-e " .. check.quote(([[
      local tj = require "tjsim"
      local problem = tj.problem { x = { 0, 1 }, y = { 0, 1 }, materials = { { beta = { xx = 3, yy = 1, xy = 0.5 },
        exact = function(x, y) return math.exp(x * y) end } } }
      local value, estimate = problem:refine { relative = 1e-11, %s = function(u) return (%s)(0.5, 0.5) end }
      print(value, estimate)]]):format(key, body)))
    check.equal(status, 0, errors)
    check.holds(errors, "warning", "did not reach", "no finer grid fits in memory")
    local value, estimate = output:match "(%S+)%s+(%S+)"
    check.near(tonumber(value), math.exp(0.25), tonumber(estimate))
    check.at_most(tonumber(estimate), 1e-5)
  end)
end

-- The checkerboard's conductivity is exactly 10. Memory runs out at a different step under each limit.
for name, call in pairs {
  effective = "effective { accuracy = 1e-11, order = 2, threads = 1 }.xx",
  adapt = "adapt { quantity = function(u) return u:flow 'left' end, relative = 1e-13, order = 3, threads = 1 }",
} do
  check.case(name .. " gives its last value under every limit that its first mesh fits in", function()
    local answered = false
    for megabytes = 50, 120, 5 do
      local status, output, errors = limited_code("-v " .. megabytes * 1000, ([[
        local square = tj.rectangle { x = { 0, 0.5 }, y = { 0, 0.5 } }
        local materials = { { region = square | square:translate(0.5, 0.5), beta = 100 }, { beta = 1 } }
        print((tj.problem { %s, materials = materials }:%s))]]):format(SQUARE, call))
      answered = answered or status == 0
      if answered then
        check.equal(status, 0, megabytes .. " MB: " .. errors)
        check.holds(errors, "did not reach", "no finer mesh fits in memory")
        local estimate = tonumber(errors:match "the estimate is (%S+),")
        check.near(tonumber(output), 10, name == "effective" and 10 * estimate or estimate)
      end
    end
    check.equal(answered, true)
  end)
end

check.done()

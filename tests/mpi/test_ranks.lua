-- Runs under mpirun, against runs without it.
local check = require "check"

local cases = os.getenv("TJSIM_SOURCE") .. "/tests/mpi/cases.lua"
local folder = check.scratch()

-- The time limit turns a hang into a failure.
local function launch(ranks, ...)
  local words = { "timeout 120", check.quote(os.getenv("TJSIM_MPIRUN")), "-n", ranks,
    check.quote(os.getenv("TJSIM")) }
  for _, word in ipairs { ... } do words[#words + 1] = check.quote(word) end
  return check.shell(table.concat(words, " "))
end

local function occurrences(text, part)
  return select(2, text:gsub(part:gsub("%p", "%%%0"), ""))
end

local function results(status, output, errors)
  check.equal(status, 0, errors)
  local found = {}
  for name, value in output:gmatch("([^\n]+) = (%S+)") do
    check.equal(found[name], nil, "only the first rank prints " .. name)
    found[name] = tonumber(value)
  end
  return found
end

local serial = results(check.run { cases })

local function agrees(found)
  check.that(next(serial), "there are results")
  for name, expected in pairs(serial) do
    check.near(found[name], expected, 1e-8 * math.max(math.abs(expected), 1e-2), name)
  end
end

for ranks = 1, 3 do
  check.case(ranks .. " ranks give the serial results", function()
    agrees(results(launch(ranks, cases, "--solver", "hypre")))
  end)
end

local PROBLEM = [[
  local tj = require "tjsim"
  local function problem(beta)
    return tj.problem { x = { 0, 1 }, y = { 0, 1 }, materials = { { beta = beta, source = 1 } },
      boundary = { value = 0 }, options = { n = 24 } }
  end
]]

check.case("hypre works without a launcher, more than once", function()
  local found = results(check.run { "-e", PROBLEM .. [[
    for _, name in ipairs { "hypre", "direct", "hypre again" } do
      print(name .. " = " .. problem(1):solve { method = name:match("%a+") }(0.5, 0.5))
      collectgarbage()
    end
  ]] })
  check.relative(found.hypre, found.direct, 1e-7)
  check.relative(found["hypre again"], found.direct, 1e-7)
end)

check.case("a plain run loads neither MPI nor hypre", function()
  local status, output = check.run { "-e", PROBLEM .. [[
    problem(1):solve()
    io.write(assert(io.open("/proc/self/maps")):read("a"))
  ]] }
  check.equal(status, 0)
  check.holds(output, "libtjsim")
  check.equal(output:match("libmpi") or output:match("HYPRE"), nil)
end)

check.case("every rank gets the same answers", function()
  local status, _, errors = launch(3, "-e", PROBLEM .. ([[
    local u = problem(1):solve()
    local file <close> = io.open(%q .. "/rank" .. tj.rank(), "w")
    file:write(("%%a %%a %%a %%d"):format(u(0.3, 0.1), u(0.3, 0.9), u:flow(), u:info().iterations))
  ]]):format(folder))
  check.equal(status, 0, errors)
  local first = check.read(folder .. "/rank0")
  check.near(tonumber(first:match("%S+ %S+ (%S+)")), -1, 1e-6, "the flow")
  check.equal(check.read(folder .. "/rank1"), first)
  check.equal(check.read(folder .. "/rank2"), first)
end)

local function fails_once(name, script, message)
  check.case(name, function()
    local status, output, errors = launch(3, "-e", PROBLEM .. script .. ' print("went on")')
    check.equal(status, 1, errors)
    check.equal(output, "")
    check.equal(occurrences(errors, message), 1, errors)
  end)
end

fails_once("a field that fails on one rank's rows ends all",
  [[problem(function(_, y) return y > 0.9 and error("no data here") or 1 end):solve()]], "no data here")
fails_once("a script that fails on every rank says so once", [[error("all is lost")]], "all is lost")
fails_once("a script that fails on some ranks does not leave the others waiting",
  [[if tj.rank() > 0 then error("only here") end problem(1):solve()]], "only here")
fails_once("a method for one process is refused",
  [[problem(1):solve { method = "multigrid" }]], "runs on one process")

check.case("a failed solve can be caught, and the ranks go on together", function()
  local found = results(launch(3, "-e", PROBLEM .. [[
    local solved = pcall(function() return problem(function(_, y) return 0.9 - y end):solve() end)
    print("flow = " .. (solved and 0 or problem(1):solve():flow()))
  ]]))
  check.near(found.flow, -1, 1e-6)
end)

check.done()

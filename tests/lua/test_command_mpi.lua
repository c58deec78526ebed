-- The command under mpirun: one voice, one message, and no process left waiting.
local check, samples, tj = require "check", require "samples", require "tjsim"

local folder = check.scratch()
local command = check.quote(os.getenv("TJSIM"))

if not tj.features.mpi then
  check.case("a build without MPI refuses to be one of several copies", function()
    local status, output, errors = check.shell("OMPI_COMM_WORLD_SIZE=2 " .. command .. " -e 'print(1)'")
    check.equal(status, 1)
    check.equal(output, "")
    check.holds(errors, "mpi")
  end)
  check.done()
end
if check.shell("command -v mpirun") ~= 0 then check.skip("mpirun is not installed") end

local function launch(text, flags)
  local path = check.write(folder .. "/script.lua", text)
  return check.shell(("OMPI_ALLOW_RUN_AS_ROOT=1 OMPI_ALLOW_RUN_AS_ROOT_CONFIRM=1 OMPI_MCA_rmaps_base_oversubscribe=1"
    .. " OMPI_MCA_orte_execute_quiet=1" -- Open MPI 4.1's mpirun may crash as it reports an abort
    .. " ASAN_OPTIONS=detect_leaks=0" -- MPI never frees all that it allocates
    .. " OMP_NUM_THREADS=1 timeout 120 mpirun -n 2 %s %s %s"):format(command, check.quote(path), flags or ""))
end

local function count(text, pattern)
  return select(2, text:gsub(pattern, ""))
end

check.case("only the first process prints, and the report is that of a plain run", function()
  local status, output, errors = launch("print(tj.processes(), tj.rank()) io.stderr:write('once')\n"
    .. samples.wall_text, "--probe 0.5,0.9")
  check.equal(status, 0, errors)
  check.holds(output, "2\t0\n9 x ", "u(0.5, 0.9) = 1, ")
  check.equal(count(output, "unknowns") + count(errors, "once"), 2)
end)

check.case("random numbers and the order of pairs are the same on every process", function()
  local status, _, errors = launch(([[
    local order = { math.random(1 << 40) }
    for key in pairs(string) do order[#order + 1] = key end
    io.open(%q .. tj.rank(), "w"):write(table.concat(order, " ")):close()]]):format(folder .. "/order"))
  check.equal(status, 0, errors)
  check.equal(check.read(folder .. "/order0"), check.read(folder .. "/order1"))
  check.holds(check.read(folder .. "/order1"), " byte char ")
end)

for name, text in pairs {
  ["every process"] = "error('oops')",
  ["the second process while the first solves"] = "assert(tj.rank() == 0, 'oops') require 'samples'.wall():solve()",
  ["one process's part of a field"] = [[require 'samples'.wall { boundary = { value = function(_, y)
    return assert(y < 0.9 and 1, 'oops') end } }:solve { n = 32 }]],
  ["one process's callback"] = [[require 'samples'.wall { initial = 0 }:evolve { time = { 0, 2 }, dt = 1,
    each = function(t, u) assert(tj.rank() == 0, 'oops') end }]],
} do
  check.case("a failure in " .. name, function()
    local status, _, errors = launch(text)
    check.equal(status, 1, errors)
    check.equal(count(errors, "oops"), 1, errors)
  end)
end

check.case("a field may probe its own rows, but make no call that needs every process", function()
  local status, _, errors = launch [[
    local wall = require "samples".wall
    local u = wall():solve { n = 16 }
    local second = wall { materials = { { beta = 1, source = function(x, y) return u(x, y) end } } }
    assert(math.abs(second:solve { n = 16 }:flow() + 3.5) < 1e-6)
    wall { boundary = { value = function() return u:mean() end } }:solve()]]
  check.equal(status, 1)
  check.holds(errors, "script.lua:5", "needs every process")
end)

check.case("a wrong flag", function()
  local status, _, errors = launch(samples.wall_text, "--bogus")
  check.equal(status, 2)
  check.equal(count(errors, "unknown flag"), 1)
end)

check.done()

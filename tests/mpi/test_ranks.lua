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

check.case("refinement meets its bound on several ranks", function()
  for ranks = 2, 3 do
    local count = 0
    for name, share in pairs(results(launch(ranks, os.getenv("TJSIM_SOURCE") .. "/tests/mpi/adapted.lua"))) do
      check.at_most(share, 1, name)
      count = count + 1
    end
    check.equal(count, 8)
  end
end)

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

-- RANK is 0 on one process and 1 on the other.
for what, change in pairs {
  ["'beta' of material 1"] = "disc.beta = 1 + 9 * RANK",
  ["'source' of material 1"] = "disc.source = function(x) return x ^ (1 + RANK) end",
  ["'value' of the left side"] = "spec.boundary.left.value = RANK",
  ["the condition on the left side"] = "spec.boundary.left = RANK == 0 and { flux = 1 } or { value = 1 }",
  ["which keys the problem has"] = "disc.reaction = RANK == 0 and 1 or nil",
  ["the latent heat of material 1"] = "disc.latent = { heat = 1 + RANK, at = 0.5 }",
  ["'temperature'"] = "spec.temperature = RANK == 0 and 'celsius' or 'kelvin'",
  ["the number of materials"] = "if RANK == 0 then table.remove(spec.materials, 1) end",
  ["the shape of material 1"] = "disc.region = disc.region:translate(RANK / 100, 0)",
  ["the shape of material 1, "] = "disc.region = function(x, y) return x * x + y * y - 0.3 - RANK / 100 end",
  ["the shape of material 1, but"] = "disc.region = tj.polygon { { 0, 0 }, { 1, 0 }, { 0.4, 0.5 + RANK / 10 } }",
  ["'x'"] = "spec.x = { 0, 1 + RANK }",
  ["'n'"] = "options.n = 16 + RANK",
  ["'scheme'"] = "options.scheme = RANK == 0 and 'corrected' or 'symmetric'",
  ["'method'"] = "options.method = RANK == 0 and 'hypre' or 'direct'",
  ["'cells'"] = "options.cells = RANK == 0 and 'fitted' or 'immersed'",
} do
  check.case("ranks that differ are refused: " .. change, function()
    local status, output, errors = launch(2, "-e", ([[
      local RANK, options = tj.rank(), { n = 16 }
      local disc = { beta = 2, region = tj.circle { center = { 0.5, 0.5 }, radius = 0.3 } }
      local spec = { x = { 0, 1 }, y = { 0, 1 }, materials = { disc, { beta = 1 } },
        boundary = { left = { value = 1 }, right = { value = 0 } } }
      %s
      print(tj.problem(spec):solve(options):mean())]]):format(change))
    check.equal(status, 1, errors)
    check.equal(output, "")
    check.equal(occurrences(errors, "the processes differ in " .. what), 1, errors)
    check.holds(errors, "TJSIM_ALONE=1")
  end)
end

check.case("ranks that differ only by rounding solve together", function()
  local found = results(launch(2, "-e", PROBLEM .. [[
    print("flow = " .. problem(1 + tj.rank() * 1e-15):solve():flow())]]))
  check.near(found.flow, -1, 1e-6)
end)

local script = check.write(folder .. "/flow.lua", PROBLEM .. [[
  local beta = tj.param("beta", 1)
  io.write(("%d of %d: %.3f\n"):format(tj.rank(), tj.processes(), problem(beta):solve()(0.5, 0.5)))]])

local function launch_pair(variables, first, second)
  local each = ("-n 1 env %s %s %s"):format(variables, check.quote(os.getenv("TJSIM")), check.quote(script))
  return check.shell(("timeout 120 %s %s %s : %s %s"):format(check.quote(os.getenv("TJSIM_MPIRUN")),
    each, first, each, second))
end

check.case("ranks with different flags are refused, unless they run alone", function()
  local status, output, errors = launch_pair("", "--beta 1", "--beta 10")
  check.equal(status, 1, errors)
  check.equal(output, "")
  check.equal(occurrences(errors, "differ in their command lines"), 1, errors)
  check.holds(errors, "TJSIM_ALONE=1")

  status, output, errors = launch_pair("TJSIM_ALONE=1", "--beta 1", "--beta 10")
  check.equal(status, 0, errors)
  check.holds(output, "0 of 1: 0.074\n", "0 of 1: 0.007\n")
end)

check.case("each rank may have its own number of threads", function()
  local command = check.quote(os.getenv("TJSIM")) .. " "
    .. check.quote(os.getenv("TJSIM_SOURCE") .. "/scripts/problem2.lua")
  local status, _, errors = check.shell(("timeout 120 %s -n 1 %s --n 16 --threads 1 : -n 1 %s --n 16 --threads=2")
    :format(check.quote(os.getenv("TJSIM_MPIRUN")), command, command))
  check.equal(status, 0, errors)
end)

check.done()

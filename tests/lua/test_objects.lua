-- The life of objects: closing, collection, and scripts that misbehave inside callbacks.
local check, samples, tj = require "check", require "samples", require "tjsim"
local wall = samples.wall

local function chain(problem)
  local objects = { problem = problem or wall() }
  objects.mesh = tj.mesh(objects.problem)
  objects.interface = tj.interface(objects.mesh, objects.problem)
  objects.space = tj.space(objects.interface)
  objects.solver = tj.solver(objects.space)
  objects.solution = objects.solver:solve()
  objects.shape = tj.circle { radius = 1 }
  return objects
end

local function methods_of(object)
  return getmetatable(object).__index
end

-- A wall whose source is zero, and runs `action` whenever it is called.
local function wall_that(action)
  return wall { materials = { { beta = 1, source = function() action() return 0 end } } }
end

check.case("every method refuses a closed object, and an object of another kind", function()
  local objects = chain()
  for kind, object in pairs(objects) do
    check.holds(tostring(object), "tjsim." .. kind)
    do local _ <close> = object end
    object:close()
    check.holds(tostring(object), "closed")
    for name, method in pairs(methods_of(object)) do
      if name ~= "close" then
        check.fails(function() method(object) end, "test_objects.lua:", kind, "closed")
        for _, other in ipairs { 1, "text", {}, io.stdout, kind == "mesh" and objects.shape or objects.mesh } do
          check.fails(function() method(other) end, kind, "colon")
        end
      end
    end
    check.fails(function() getmetatable(object).__gc(io.stdout) end, "tjsim." .. kind)
  end
  check.fails(function() objects.solution(0, 0) end, "closed")
  check.fails(function() tj.space(objects.interface) end, "closed")
  check.fails(function() tj.solver(wall()) end, "a space", "tjsim.problem")
  check.fails(function() wall { materials = { { beta = objects.solution } } } end, "'materials[1].beta'", "closed")
  check.fails(function() return objects.shape | math.min end, "closed")
end)

check.case("any call with any arguments gives a result or a message", function()
  local objects = chain(tj.load(samples.script("problem2.lua")))
  objects.problem = wall()
  local pool = { 0, 1, 2, -1.5, 0 / 0, math.mininteger, "", "steel", "a\0b", true, false, {}, { 1, 2 }, { {} },
    { n = 2 }, { x = { 0, 1 }, y = { 0, 1 } }, math.max, io.stdout, coroutine.create(print) }
  local calls = {}
  for _, kind in ipairs { "problem", "mesh", "interface", "space", "solver", "solution", "shape" } do
    pool[#pool + 1] = objects[kind]
    for name, method in pairs(methods_of(objects[kind])) do
      if name ~= "close" and name ~= "solve" then calls[#calls + 1] = { kind .. name, method, objects[kind] } end
    end
  end
  for name, value in pairs(tj) do
    if type(value) == "function" then calls[#calls + 1] = { name, value } end
  end
  table.sort(calls, function(a, b) return a[1] < b[1] end)
  math.randomseed(7)
  for _, call in ipairs(calls) do
    for _ = 1, 60 do
      local given = { call[3] }
      for _ = 1, math.random(0, 3) do given[#given + 1] = pool[math.random(#pool)] end
      local passed, message = pcall(call[2], table.unpack(given))
      check.that(passed or message:find("test_objects.lua:%d+: ."), call[1] .. ": " .. tostring(message))
    end
  end
end)

check.case("an object outlives what it was built from, closed or collected in any order", function()
  math.randomseed(1)
  for _ = 1, 20 do
    local load = 0
    local objects = chain(wall {
      materials = { { beta = 1, region = tj.shape(function(x) return x - 1 end):translate(0, 1) }, { beta = 2 } },
      boundary = { left = { value = 0 }, right = { flux = function() return load end } },
    })
    local solver, kinds = objects.solver, { "problem", "mesh", "interface", "space", "solution" }
    while #kinds > 0 do
      local kind = table.remove(kinds, math.random(#kinds))
      if math.random(2) == 1 then objects[kind]:close() end
      objects[kind] = nil
      collectgarbage()
      load = load + 1
      check.near(solver:solve()(2, 0.5), 1.5 * load, 1e-8)
    end
  end
end)

check.case("a solution keeps its problem's functions, even as another's field", function()
  local function make()
    local scale = 2
    return wall { materials = { { beta = 1, exact = function(x) return scale * x end } }, boundary = {} }:solve()
  end
  local u, second = make(), wall { boundary = { value = make() } }
  collectgarbage()
  collectgarbage()
  check.at_most(u:errors().l2, 1e-8)
  check.near(second:solve()(2, 0.5), 4, 1e-8)
end)

check.case("a function that mentions its own problem does not keep it alive", function()
  local seen = setmetatable({}, { __mode = "k" })
  do
    local problem
    problem = wall_that(function() return problem end)
    seen[problem] = true
    problem:solve()
  end
  for _ = 1, 4 do collectgarbage() end
  check.equal(next(seen), nil)
end)

check.case("closing objects in the middle of a call that uses them", function()
  local objects = {}
  local function close_all()
    for _, object in pairs(objects) do object:close() end
    objects = {}
    collectgarbage()
  end
  objects = { wall_that(close_all) }
  check.near(objects[1]:solve()(1, 0.5), 1.5, 1e-8)
  objects = chain(wall_that(close_all))
  check.near(objects.solver:solve()(1, 0.5), 1.5, 1e-8)
  objects = { wall() }
  local last = objects[1]:evolve { time = { 0, 1 }, dt = 0.5, initial = "steady", each = function(_, u)
    u:close()
    close_all()
  end }
  check.near(last(1, 0.5), 2, 1e-8)
  local problem = wall()
  local options = setmetatable({}, { __index = function() problem:close() end })
  check.fails(function() problem:solve(options) end, "closed")
end)

check.case("a solution from a callback stays as it was", function()
  local kept = {}
  wall { materials = { { beta = 1, source = 1 } }, boundary = "insulated", initial = 0 }
    :evolve { time = { 0, 3 }, dt = 1, each = function(_, u) kept[#kept + 1] = u end }
  collectgarbage()
  for k = 1, 4 do check.near(kept[k](1, 0.5), k - 1, 1e-8) end
end)

local function with_each_callback(body)
  local problem = wall { initial = 0 }
  return {
    each = function() return problem:evolve { time = { 0, 1 }, dt = 1, each = body } end,
    quantity = function() return problem:refine { quantity = body } end,
    compute = function() return problem:refine { compute = body } end,
  }
end

check.case("an error in a callback comes out unchanged", function()
  local thrown = {}
  for name, run in pairs(with_each_callback(function() error(thrown) end)) do
    check.equal(select(2, pcall(run)), thrown, name)
  end
  check.fails(function() wall_that(function() error("mine") end):solve() end, "source", "mine")
  check.fails(with_each_callback(function() end).quantity, "'quantity' must return a number")
  check.fails(with_each_callback(function() return 0 / 0 end).compute, "'compute' must return a finite")
end)

check.case("a yield in a callback is an error, but a coroutine may solve", function()
  for name, run in pairs(with_each_callback(coroutine.yield)) do
    check.fails(coroutine.wrap(run), "'" .. name .. "' tried to yield")
    check.fails(run, "'" .. name .. "' tried to yield")
  end
  check.fails(coroutine.wrap(function() wall_that(coroutine.yield):solve() end), "source", "yield")
  check.near(coroutine.wrap(with_each_callback(function(u) return u(1, 0.5) end).quantity)(), 2, 1e-8)
end)

check.case("a callback may solve again, but not without end", function()
  local inner = wall()
  local function solve_inner() return inner:solve { n = 3 }(1, 0.5) end
  check.near(with_each_callback(solve_inner).compute(), 2, 1e-8)
  check.near(wall { boundary = { value = solve_inner } }:solve { n = 3 }(1, 0.5), 2, 1e-8)
  local endless
  endless = wall_that(function() endless:solve { n = 2 } end)
  check.fails(function() endless:solve { n = 2 } end, "source")
  local objects
  objects = chain(wall_that(function() return objects and objects.solver:solve() end))
  check.fails(function() objects.solver:solve() end, "solver")
end)

local function resident_megabytes()
  local file <close> = io.open("/proc/self/status")
  if not file then check.skip("there is no /proc") end
  if check.read("/proc/self/maps"):find("asan") then check.skip("the sanitizer holds freed memory back") end
  return tonumber(file:read("a"):match("VmRSS:%s*(%d+)")) / 1024
end

check.case("memory is flat over 10,000 solves", function()
  local function run(count)
    for _ = 1, count do wall():solve { n = 3, threads = 1 } end
    return resident_megabytes()
  end
  local settled = run(1000)
  check.at_most(run(9000), settled + 8)
end)

check.case("large solutions are collected, in either mode of the collector", function()
  local problem = wall { options = { n = 512, threads = 1 } }
  for _, mode in ipairs { "generational", "incremental" } do
    collectgarbage(mode)
    local recent, settled = {}, nil
    for k = 1, 40 do
      recent[k % 2] = problem:solve()
      settled = k == 10 and resident_megabytes() or settled
    end
    check.at_most(resident_megabytes(), settled + 15, mode)
    check.near(recent[0](1, 0.5), 2, 1e-4)
  end
end)

check.done()

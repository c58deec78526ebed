-- Every process must run a script the same way, but Lua draws its random seed, and with it the
-- order of `pairs`, afresh in each.
local internal = ... --[[@as tjsim.internal]]

local lockstep = {}

local ranks = { number = 1, string = 2, boolean = 3 }

local function before(a, b)
  if type(a) ~= type(b) then return ranks[type(a)] < ranks[type(b)] end
  if type(a) == "boolean" then return b and not a end
  return a < b
end

---Keys that have no order, such as tables, come last.
local function ordered_pairs(value)
  local step, state, first = pairs(value)
  if step ~= next then return step, state, first end
  local keys, others, k = {}, {}, 0
  for key in next, state do table.insert(ranks[type(key)] and keys or others, key) end
  table.sort(keys, before)
  table.move(others, 1, #others, #keys + 1, keys)
  return function()
    repeat k = k + 1 until keys[k] == nil or rawget(state, keys[k]) ~= nil
    return keys[k], rawget(state, keys[k])
  end, state, nil
end

function lockstep.start()
  math.randomseed(0)
  internal.globals.pairs = ordered_pairs
end

return lockstep

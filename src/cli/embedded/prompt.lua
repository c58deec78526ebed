-- The interactive loop.
local internal = ... --[[@as tjsim.internal]]
local host = internal.require "host" --[[@as tjsim.host]]

local prompt = {}

local most_items, most_depth = 20, 3

---A plain table shows its contents, since most results are tables.
---@param value any
---@param depth integer
---@return string
local function show(value, depth)
  if type(value) == "string" and depth > 0 then return ("%q"):format(value) end
  if type(value) ~= "table" or getmetatable(value) ~= nil then return tostring(value) end
  if next(value) == nil then return "{}" end
  if depth == most_depth then return "{ ... }" end
  local keys, items = {}, {}
  for key in pairs(value) do keys[#keys + 1] = key end
  local function order(key) return math.type(key) == "integer" and ("%020d"):format(key) or tostring(key) end
  table.sort(keys, function(a, b) return order(a) < order(b) end)
  for k = 1, math.min(#keys, most_items) do
    local key = keys[k]
    local label = type(key) == "string" and key:find("^[%a_][%w_]*$") and key or "[" .. show(key, most_depth) .. "]"
    items[k] = (key == k and "" or label .. " = ") .. show(value[key], depth + 1)
  end
  return "{ " .. table.concat(items, ", ") .. (#keys > most_items and ", ... }" or " }")
end

---@param chunk function
local function evaluate(chunk)
  local results = table.pack(chunk())
  for k = 1, results.n do results[k] = show(results[k], 0) end
  if results.n > 0 then print(table.unpack(results)) end
end

---@param name string
---@param usual string
---@return string|false|nil
local function read(name, usual)
  local given = rawget(internal.globals, name)
  return host.read_line(type(given) == "string" and given or usual)
end

---Reads more lines until the text is a whole expression or statement. Ctrl-C drops it.
---@param text string
---@return function? chunk, string? problem
local function compile(text)
  while true do
    local chunk, problem = load("return " .. text, "=stdin", "t"), nil
    if not chunk then chunk, problem = internal.require("source").compile(text, "=stdin", "t") end
    local open = problem and (problem:find("<eof>$") or select(2, load("return " .. text)):find("<eof>$"))
    if not open then return chunk, problem end
    local more = read("_PROMPT2", ">> ")
    if not more then return nil, more == nil and problem or nil end
    text = text .. "\n" .. more
  end
end

function prompt.run()
  for line in function() return read("_PROMPT", "> ") end do
    local chunk, problem = compile(line or "")
    if chunk then problem = select(2, host.protect(evaluate, chunk)) end
    if problem then io.stderr:write(problem, "\n") end
  end
end

return prompt

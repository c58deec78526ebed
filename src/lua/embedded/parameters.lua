-- tj.param and tj.load.
local internal = ... --[[@as tjsim.internal]]
local arguments = internal.require "arguments" --[[@as tjsim.arguments]]

---@class tjsim.parameter
---@field name string
---@field default any
---@field help string?

---@class tjsim.parameters
---@field declared tjsim.parameter[] the main script's, in order; also by name
---@field arguments tjsim.arguments? set by the command; otherwise made from the global `arg`
local parameters = { declared = {} }

---The innermost tj.load in progress.
---@type { path: string, given: table, declared: tjsim.parameter[] }?
local loading

local scalars = { number = "a number", string = "a string", boolean = "true or false" }

---What a value is, in words; nil if it cannot be a parameter.
---@param value any
---@return string?
local function form_of(value)
  if type(value) ~= "table" then return scalars[type(value)] end
  local kind, count = type(value[1]), 0
  for _, item in pairs(value) do
    count = count + 1
    if type(item) ~= kind then return nil end
  end
  if count ~= #value or kind ~= "number" and kind ~= "string" then return nil end
  return ("a list of %d %s%s"):format(count, kind, count == 1 and "" or "s")
end

---@param text string
---@param default any
---@return any
local function parse(text, default)
  if type(default) == "string" then return text end
  if type(default) == "number" then
    local number = arguments.number(text)
    return number and math.type(default) == "float" and number + 0.0 or number
  end
  local items = arguments.items(text)
  if #items ~= #default then return nil end
  for k, item in ipairs(items) do
    items[k] = parse(item, default[k])
    if not items[k] then return nil end
  end
  return items
end

---@return tjsim.arguments
local function arguments_of_host()
  local words, given = {}, rawget(internal.globals, "arg")
  for k, word in ipairs(type(given) == "table" and given or {}) do words[k] = tostring(word) end
  return arguments.new(words, internal.fail)
end

---@param name string
---@param default any
---@return any
local function from_arguments(name, default)
  local line = parameters.arguments or arguments_of_host()
  if type(default) == "boolean" then return line:switch(name) end
  local value
  for _, text in ipairs(line:values(name)) do
    value = parse(text, default)
    if not value then
      local commas = type(default) == "table" and " joined by commas" or ""
      line.refuse(("--%s needs %s%s, not '%s'"):format(name, form_of(default), commas, text))
    end
  end
  return value
end

---@param name string
---@param default any
---@return any
local function from_loader(name, default)
  assert(loading)
  local value = loading.given[name]
  if value ~= nil and form_of(value) ~= form_of(default) then
    internal.fail(("the parameter '%s' must be %s, but tj.load was given %s"):format(
      name, form_of(default), form_of(value) or ("a " .. type(value))))
  end
  return value
end

---@param name any
---@param default any
---@param help any
---@return any
function parameters.param(name, default, help)
  if type(name) ~= "string" or not name:find("^[^%s=-][^%s=]*$") then
    internal.fail("a parameter's name must be one word, without the leading dashes")
  elseif not form_of(default) then
    internal.fail(("the parameter '%s' needs a default: a number, a string, a boolean, "
      .. "or a list of numbers or of strings"):format(name))
  elseif help ~= nil and type(help) ~= "string" then
    internal.fail(("the help for the parameter '%s' must be a string"):format(name))
  end
  local declared = (loading or parameters).declared
  if not declared[name] then
    declared[name] = { name = name, default = default, help = help }
    declared[#declared + 1] = declared[name]
  end
  local value = (loading and from_loader or from_arguments)(name, default)
  if value == nil then return default end
  return value
end

---@param declared tjsim.parameter[]
---@return string[]
function parameters.names(declared)
  local names = {}
  for k, parameter in ipairs(declared) do names[k] = parameter.name end
  return names
end

local function refuse_unused()
  assert(loading)
  for name in pairs(loading.given) do
    if type(name) ~= "string" or not loading.declared[name] then
      local advice = internal.advice(tostring(name), parameters.names(loading.declared))
      internal.fail(("%s has no parameter '%s'%s"):format(loading.path, name, advice))
    end
  end
end

---@param path string
---@param given any
---@return any ...
function parameters.load(path, given)
  if given ~= nil and type(given) ~= "table" then
    internal.fail("'params' must be a table, such as { beta = { 1, 2, 3 } }")
  end
  local source = internal.require "source"
  path = source.find(path)
  local text, unreadable = source.read(path)
  if not text then internal.fail(unreadable) end
  local chunk, wrong = source.compile(text, "@" .. path, "t")
  if not chunk then error(wrong, 0) end

  local outer = loading
  local _ <close> = setmetatable({}, { __close = function() loading = outer end })
  loading = { path = path, given = given or {}, declared = {} }
  local results = table.pack(chunk())
  refuse_unused()
  return table.unpack(results, 1, results.n)
end

return parameters

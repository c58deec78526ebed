-- The words after a script's name, from which flags are claimed one name at a time.

---@class tjsim.arguments
---@field words string[]
---@field last integer the last word that can be a flag: `--` ends them
---@field claimed table<integer, boolean>
---@field refuse fun(message: string) does not return
local arguments = {}
arguments.__index = arguments

---@param words string[]
---@param refuse fun(message: string)
---@return tjsim.arguments
function arguments.new(words, refuse)
  local last = 0
  while words[last + 1] and words[last + 1] ~= "--" do last = last + 1 end
  return setmetatable({ words = words, last = last, claimed = {}, refuse = refuse }, arguments)
end

---Splits `--name=value`.
---@param word string
---@return string? name, string? value
function arguments.split(word)
  local name, equals, value = word:match("^%-%-([^=]*)(=?)(.*)$")
  return name, equals == "=" and value or nil
end

---`--max-n` and `--max_n` are one flag.
---@param name string
---@return string
function arguments.plain(name)
  return (name:gsub("_", "-"))
end

---Whether the word at `position` is the flag `name`, and the value joined to it.
---@param position integer
---@param name string
---@return boolean, string?
function arguments:is(position, name)
  local given, value = arguments.split(self.words[position])
  return given ~= nil and arguments.plain(given) == arguments.plain(name), value
end

---@param name string
---@return boolean
function arguments:has(name)
  for position = 1, self.last do
    if self:is(position, name) then return true end
  end
  return false
end

---Claims each `--name value` and `--name=value`.
---@param name string
---@return string[]
function arguments:values(name)
  local values = {}
  for position = 1, self.last do
    local found, value = self:is(position, name)
    if found and not value then
      value = self.words[position + 1]
      if not value or value:find("^%-%-") then self.refuse(("--%s needs a value"):format(name)) end
      self.claimed[position + 1] = true
    end
    if found then
      self.claimed[position] = true
      values[#values + 1] = value
    end
  end
  return values
end

local truth = { ["true"] = true, ["false"] = false }

---Claims `--name`, `--no-name`, and `--name` with `true` or `false`. The last one counts.
---@param name string
---@return boolean?
function arguments:switch(name)
  local result
  for position = 1, self.last do
    local found, value = self:is(position, name)
    local negated, extra = self:is(position, "no-" .. name)
    if found and not value and truth[self.words[position + 1]] ~= nil then
      value, self.claimed[position + 1] = self.words[position + 1], true
    end
    if found or negated and not extra then
      if value and truth[value] == nil then
        self.refuse(("--%s takes no value but true or false, not '%s'"):format(name, value))
      end
      result, self.claimed[position] = found and value ~= "false", true
    end
  end
  return result
end

---@param text string
---@return string[]
function arguments.items(text)
  local items = {}
  for item in (text .. ","):gmatch("%s*(.-)%s*,") do items[#items + 1] = item end
  return items
end

---A finite number. A comma is refused even where the locale would take it for a point.
---@param text string
---@return number?
function arguments.number(text)
  local number = not text:find(",") and tonumber(text) or nil
  return number and math.abs(number) < math.huge and number or nil
end

return arguments

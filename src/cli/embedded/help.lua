-- The texts of --help.
local internal = ... --[[@as tjsim.internal]]
local flags = internal.require "flags" --[[@as tjsim.flags]]

local help = {}

local usage = [=[
usage: tjsim [options] [script [flags]]

Runs a Lua script with the tjsim module loaded as `tj`. If the script returns a
problem, tjsim solves it, and prints a convergence table if it has exact
solutions, or else a summary. With no script, it gives a prompt.

Options:
  -e CODE           run CODE
  -l MODULE         require MODULE into a global; or NAME=MODULE
  -i                give a prompt after the script
  -v, --version     show the version
  -E                ignore LUA_INIT, LUA_PATH and LUA_CPATH
  -W                turn on Lua's warnings
  -                 read the script from standard input
  --                end the options
  -h, --help        show this; after a script, show its parameters
]=]

---@param flag string
---@param text string
---@return string
local function entry(flag, text)
  return (("  --%-14s  %s"):format(flag, text):gsub(" +$", ""))
end

---@param taken table<string, any>
---@return string
local function flag_list(taken)
  local lines = { "Flags, for a script that returns a problem:" }
  for _, flag in ipairs(flags) do
    local shape = flag.shape or flag.choices and "WORD" or ""
    local choices = flag.choices and ": " .. table.concat(flag.choices, ", ") or ""
    if not taken[flag.name] then lines[#lines + 1] = entry(flag.name .. " " .. shape, flag.help .. choices) end
  end
  return table.concat(lines, "\n")
end

---@param value any
---@return string
local function as_typed(value)
  if type(value) == "number" then return internal.decimal(value, 14) end
  if type(value) ~= "table" then return value == "" and '""' or tostring(value) end
  local items = {}
  for k, item in ipairs(value) do items[k] = as_typed(item) end
  return table.concat(items, ",")
end

local shapes = { number = " NUMBER", string = " TEXT", table = " LIST", boolean = "" }

---@return string
function help.command()
  return usage .. "\n" .. flag_list {}
end

---@param path string
---@param declared tjsim.parameter[]
---@param takes_flags boolean whether the script may return a problem
---@return string
function help.script(path, declared, takes_flags)
  local lines = { ("usage: tjsim %s [flags]\n"):format(path) }
  lines[2] = #declared > 0 and "The script's parameters:" or "The script has no parameters."
  for _, parameter in ipairs(declared) do
    local text = ("%s(default %s)"):format(parameter.help and parameter.help .. " " or "", as_typed(parameter.default))
    lines[#lines + 1] = entry(parameter.name .. shapes[type(parameter.default)], text)
  end
  if takes_flags then lines[#lines + 1] = "\n" .. flag_list(declared) end
  return table.concat(lines, "\n")
end

return help

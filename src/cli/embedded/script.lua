-- Running a script with its flags, and then the problem that it returns.
local internal = ... --[[@as tjsim.internal]]
local host = internal.require "host" --[[@as tjsim.host]]
local arguments = internal.require "arguments" --[[@as tjsim.arguments]]
local parameters = internal.require "parameters" --[[@as tjsim.parameters]]
local command, source = internal.require "command", internal.require "source"

local script = {}

---A script declares its flags by running, so before it ends only its text can tell what it may
---yet do. Each guess errs towards letting it run.
---@class tjsim.guesses
---@field code string without comments
---@field reads_words boolean whether it may look at `arg` or `...` itself
---@field hides_names boolean whether it may have parameters whose names are not in the text

---@param text string
---@return tjsim.guesses
local function guess(text)
  local code = text:gsub("%-%-%[%[.-%]%]", ""):gsub("%f[^%s%z]%-%-[^\r\n]*", ""):gsub("^%-%-[^\r\n]*", "")
  local compiled = text:find("^\27") ~= nil
  local unnamed = code:gsub("%f[%w_]param%s*%(%s*([\"'])[%w_-]+%1%s*,", "")
  return {
    code = arguments.plain(code),
    reads_words = compiled or (code:find("%f[%w_]arg%f[^%w_]") or code:find("...", 1, true)) ~= nil,
    hides_names = compiled or unnamed:find("%f[%w_]param%f[^%w_]") ~= nil,
  }
end

---@param guesses tjsim.guesses
---@param name string
---@return boolean
local function quotes(guesses, name)
  return guesses.code:find("[\"']%-?%-?" .. arguments.plain(name):gsub("%p", "%%%0") .. "[\"']") ~= nil
end

---@param name string
local function refuse_flag(name)
  local flags = internal.require "flags"
  if flags.known[name] then
    command.refuse(("--%s applies only to a script that returns a problem"):format(name))
  end
  local valid = parameters.names(parameters.declared)
  for _, flag in ipairs(flags) do valid[#valid + 1] = flag.name end
  local advice, near = internal.advice(name, valid)
  command.refuse(("unknown flag --%s%s"):format(name, near and advice:gsub("'", "'--", 1) or ""))
end

---Refuses, before the first long work, the flags that nothing can come to claim.
---@param line tjsim.arguments
---@param guesses tjsim.guesses
local function refuse_early(line, guesses)
  if guesses.hides_names or guesses.reads_words and #parameters.declared == 0 then return end
  for position = 1, line.last do
    local name = not line.claimed[position] and arguments.split(line.words[position])
    if name and not internal.require("flags").known[name] and not quotes(guesses, name)
        and not quotes(guesses, (name:gsub("^no%-", ""))) then
      refuse_flag(name)
    end
  end
end

---@param line tjsim.arguments
---@param guesses tjsim.guesses
---@param strict boolean whether the script leaves its flags to tjsim
local function refuse_rest(line, guesses, strict)
  if guesses.reads_words and not strict then return end
  for position, word in ipairs(line.words) do
    if not line.claimed[position] and position ~= line.last + 1 then
      local name = position <= line.last and arguments.split(word)
      if name then refuse_flag(name) end
      if strict and not guesses.reads_words then command.refuse(("unexpected argument '%s'"):format(word)) end
    end
  end
end

---@param value any
---@return boolean
local function is_problem(value)
  return type(value) == "userdata" and (getmetatable(value) or {}).__name == "tjsim.problem"
end

---A script that ends with a bare `tj.problem { ... }` would otherwise print nothing at all.
---@param path string
---@param text string
local function warn_if_dropped(path, text)
  if text:find("\ntj%.problem%s*%b{}%s*$") then
    io.stderr:write(("tjsim: warning: %s makes a problem and drops it; write 'return tj.problem'\n"):format(path))
  end
end

---Runs the script, unheard, until it ends or comes to long work, to learn its parameters.
---@param path string
---@param chunk function
local function show_help(path, chunk)
  local function finish(takes_flags)
    host.divert()
    print(internal.require("help").script(path, parameters.declared, takes_flags))
    host.quit(0)
  end
  internal.before_work = function() finish(true) end
  host.divert("nowhere")
  finish(is_problem((command.run(chunk))))
end

---@param chunk function
---@param line tjsim.arguments
---@param guesses tjsim.guesses
---@return any
local function run_chunk(chunk, line, guesses)
  internal.before_work = function()
    internal.before_work = nil
    refuse_early(line, guesses)
  end
  local json = line:has("json") and not quotes(guesses, "json")
  if json then host.divert("stderr") end
  local result = command.run(chunk, table.unpack(line.words))
  internal.before_work = nil
  return result
end

---@param path string? nil for standard input
---@param words string[]
function script.run(path, words)
  local text, unreadable = source.read(path)
  if not text then host.quit(1, unreadable) end
  local chunk, wrong = source.compile(text, path and "@" .. path or "=stdin", "bt")
  if not chunk then host.quit(1, wrong) end
  local line = arguments.new(words, command.refuse)
  local guesses = guess(#words > 0 and text or "")
  parameters.arguments = line
  if (line:has("help") or words[1] == "-h") and not quotes(guesses, "--help") then show_help(path or "-", chunk) end
  if line:has("version") and not quotes(guesses, "version") then command.show_version() end

  local result = run_chunk(chunk, line, guesses)
  if not is_problem(result) then
    if result == nil then warn_if_dropped(path or "stdin", text) end
    refuse_rest(line, guesses, #parameters.declared > 0)
    return host.divert()
  end
  local request = internal.require("flags").read(line, parameters.declared)
  refuse_rest(line, guesses, true)
  internal.require("report").run(result, request)
end

return script

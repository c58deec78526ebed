-- The command's own options, which are those of `lua`, and the order in which things run.
local internal = ... --[[@as tjsim.internal]]
local host = internal.require "host" --[[@as tjsim.host]]

local command = {}

---Ends the command for a wrong command line.
---@param message string
function command.refuse(message)
  host.quit(2, message .. "\nTry 'tjsim --help', or 'tjsim SCRIPT --help' for a script's own flags.")
end

---Calls the user's Lua, and ends the command if that fails.
---@param body function
---@return any ...
function command.run(body, ...)
  local results = table.pack(host.protect(body, ...))
  if not results[1] then host.quit(1, results[2]) end
  return table.unpack(results, 2, results.n)
end

---@param code string
---@param name string
local function run_code(code, name)
  local chunk = load(code, name, "t")
  if not chunk then host.quit(1, select(2, internal.require("source").compile(code, name, "t"))) end
  command.run(chunk --[[@as function]])
end

---@param word string `module`, or `global=module`
local function run_require(word)
  local global, module = word:match("^(.-)=(.*)$")
  internal.globals[global or word] = command.run(internal.globals.require, module or word)
end

local function run_initial()
  local name = os.getenv("LUA_INIT_5_4") and "LUA_INIT_5_4" or "LUA_INIT"
  local initial = os.getenv(name)
  if initial and initial:find("^@") then
    command.run(dofile, initial:sub(2))
  elseif initial then
    run_code(initial, "=" .. name)
  end
end

local function print_version()
  print(("tjsim %s (%s)"):format(host.tj.version, host.lua_release))
end

---Ends the command.
function command.show_version()
  print_version()
  host.quit(0)
end

---@class tjsim.options
---@field steps function[] what -e, -l and -W ask for, in order
---@field script integer? where the script's name is among the words
---@field given table<string, boolean> by letter

---@param word string
local function refuse_option(word)
  if word == "--help" or word == "-h" then
    print(internal.require("help").command())
    host.quit(0)
  end
  local flags = internal.require "flags"
  local name = word:match("^%-%-?([^=]*)")
  if flags.known[name] then command.refuse(("%s must come after the script's name"):format(word)) end
  local advice, near = internal.advice(word, { "--help", "--version" })
  command.refuse(("unknown option '%s'%s"):format(word, near and advice or ""))
end

---@param words string[]
---@return tjsim.options
local function read_options(words)
  local steps, given, k = {}, {}, 1
  while words[k] and words[k]:find("^%-.") and words[k] ~= "--" do
    local letter, value = words[k]:match("^%-(.)(.*)$")
    if letter == "e" or letter == "l" then
      if value == "" then k, value = k + 1, words[k + 1] end
      if not value then command.refuse(("-%s needs an argument"):format(letter)) end
      steps[#steps + 1] = function()
        if letter == "e" then run_code(value, "=(command line)") else run_require(value) end
      end
    elseif words[k] == "--version" then
      command.show_version()
    elseif not words[k]:find("^%-[ivEW]$") then
      refuse_option(words[k])
    elseif letter == "W" then
      steps[#steps + 1] = function() warn("@on") end
    end
    given[letter], k = true, k + 1
  end
  if words[k] == "--" then given.named, k = true, k + 1 end
  return { steps = steps, given = given, script = words[k] and k }
end

---@param what string
local function need_one_process(what)
  if host.tj.processes() > 1 then
    command.refuse(("%s cannot be used with several processes; name a script file"):format(what))
  end
end

---@param words string[] from 0, the command's name
function command.main(words)
  local options = read_options(words)
  local given, position = options.given, options.script
  local idle = not (position or given.e or given.v or given.i)
  local prompt = given.i or idle and host.terminal
  local piped = idle and not prompt or position and words[position] == "-" and not given.named
  if prompt then need_one_process("the prompt") end
  if piped then need_one_process("standard input") end
  if host.tj.processes() > 1 then internal.require("lockstep").start() end

  internal.globals.arg = table.move(words, 0, #words, -(position or 0), {})
  if prompt then host.interact() end
  if given.v or prompt then print_version() end
  if given.E then host.ignore_environment() else run_initial() end
  for _, step in ipairs(options.steps) do step() end
  if position or piped then
    local after = table.move(words, (position or #words) + 1, #words, 1, {})
    internal.require("script").run(not piped and words[position] or nil, after)
  end
  if prompt then internal.require("prompt").run() end
end

return command

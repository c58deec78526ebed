-- The prompt, Ctrl-C and progress. A terminal is supplied by util-linux's `script`.
local check, samples = require "check", require "samples"

local folder = check.scratch()
local command = check.quote(os.getenv("TJSIM"))
local screen = folder .. "/screen"

local endless_solve = "require 'samples'.wall { initial = 0 }:evolve { n = 300, time = { 0, 1e6 }, dt = 1 }"

-- Polls for up to a minute, so that a slow machine only makes the test slow.
local function await(path, pattern, from)
  for _ = 1, 3000 do
    local _, last = check.read(path):find(pattern, from)
    if last then return last + 1 end
    os.execute("sleep 0.02")
  end
  error(("never saw %q in %q"):format(pattern, check.read(path)), 2)
end

-- `dialogue` alternates patterns to wait for and keys to type. Returns the exit status.
local function converse(arguments, dialogue)
  if check.shell("script --version") ~= 0 then check.skip("util-linux's script is not installed") end
  check.write(screen, "")
  local keyboard = assert(io.popen(("TERM=xterm timeout 120 script -qefc %s /dev/null >%s 2>&1"):format(
    check.quote("exec " .. command .. " " .. arguments), check.quote(screen)), "w"))
  local position = 1
  for k = 1, #dialogue, 2 do
    position = await(screen, dialogue[k], position)
    keyboard:write(dialogue[k + 1]):flush()
  end
  return select(3, keyboard:close())
end

check.case("a piped prompt shows values, continues lines and survives errors", function()
  local input = check.write(folder .. "/input", table.concat({
    "u = require 'samples'.wall():solve()", "u", "1 +", "2, 'text'", "for k = 1, 2 do", "print(k * 111)", "end",
    "u:flow('rigth')", "x = = 1", "{ 1, a = { b = 'c' } }", "_PROMPT = 'next? '",
  }, "\n"))
  local status, output, errors = check.shell(command .. " -i <" .. check.quote(input))
  check.equal(status, 0)
  check.holds(output, "tjsim.solution: 9 x ", ">> 3\ttext\n", "222\n", '{ 1, a = { b = "c" } }', "next? ")
  check.holds(errors, "stdin:1:", "mean 'right'", "near '='")
end)

check.case("a terminal gets a prompt, which Ctrl-D ends", function()
  check.equal(converse("", { "tjsim %d.-> ", "6 * 7\n", "42.-> ", "\4" }), 0)
end)

check.case("the up arrow recalls a line", function()
  if os.getenv("TJSIM_LIBEDIT") ~= "true" then check.skip("this build has no libedit") end
  check.equal(converse("", { "> ", "k = (k or 100) + 1 print(k)\n", "101.-> ", "\27[A\n", "102.-> ", "\4" }), 0)
end)

check.case("Ctrl-C drops a line, stops a loop or a solve, and returns to the prompt", function()
  check.equal(converse("", {
    "> ", "kept = 21 * 2\n", "\n.-> ", "if true then\n", ">> ", "\3",
    "\n> ", "print(5 * 5) while true do pcall(math.sin, 1) end\n", "25", "\3",
    "interrupted.-> ", endless_solve .. "\n", "%d%%", "\3",
    "interrupted.-> ", "print(6 * 6) coroutine.wrap(function() while true do end end)()\n", "36", "\3",
    "interrupted.-> ", "kept\n", "42.-> ", "\4",
  }), 0)
end)

check.case("Ctrl-C ends a script with status 1, even one that catches errors; piped, it shows no progress", function()
  local output = folder .. "/output"
  for _, work in ipairs {
    "while true do end", "coroutine.wrap(function() while true do end end)()",
    "while true do pcall(function() " .. endless_solve .. " end) end",
    "require 'samples'.wall { boundary = { value = function() while true do end end } }:solve()",
    "string.find(('a'):rep(99), ('a*'):rep(30) .. 'b')",
  } do
    check.write(output, "")
    local job = assert(io.popen(("echo $$; exec %s -e %s >%s 2>&1"):format(
      command, check.quote("print('begun') " .. work), check.quote(output))))
    local id = job:read("n")
    await(output, "begun")
    os.execute("sleep 0.7; kill -INT " .. id)
    check.equal(select(3, job:close()), 1, work)
    check.equal(check.read(output):gsub("tjsim: warning:.-\n", ""), "begun\ntjsim: interrupted\n", work)
  end
end)

check.case("-i gives a prompt after the script's report", function()
  local path = check.write(folder .. "/wall.lua", samples.wall_text)
  check.holds(select(2, check.shell("echo '6 * 7' | " .. command .. " -i " .. check.quote(path))), "unknowns", "42")
end)

check.done()

-- Assertions for the Lua tests, reported in the Test Anything Protocol.
local check = {}

local cases, failures = 0, 0
local running = false
local folders = {}
local Skip = {}

local function show(value)
  if math.type(value) == "float" then return string.format("%.12g", value) end
  if type(value) == "string" then return string.format("%q", value) end
  return tostring(value)
end

-- Blames the line that called the assertion.
local function demand(condition, what, format, ...)
  if condition then return end
  local shown = table.pack(...)
  for k = 1, shown.n do shown[k] = show(shown[k]) end
  error((what and what .. ": " or "") .. format:format(table.unpack(shown)), 3)
end

local function numbers(a, b)
  return type(a) == "number" and type(b) == "number"
end

-- Runs `body` at once. A failure is reported, and the file goes on.
function check.case(name, body)
  running = true
  local passed, problem = xpcall(body, function(thrown)
    return getmetatable(thrown) == Skip and thrown or debug.traceback(tostring(thrown), 2)
  end)
  running = false
  cases = cases + 1
  local line = string.format("ok %d - %s", cases, (name:gsub("[#\n]", " ")))
  if passed then
    print(line)
  elseif getmetatable(problem) == Skip then
    print(line .. " # SKIP " .. problem.reason)
  else
    failures = failures + 1
    print("not " .. line)
    print("# " .. problem:gsub("\n", "\n# "))
  end
  io.stdout:flush()
end

-- Inside a case, leaves that case; outside, leaves the rest of the file.
function check.skip(reason)
  if running then error(setmetatable({ reason = reason }, Skip)) end
  check.case("the rest of the file", function() check.skip(reason) end)
  check.done()
end

function check.that(condition, what)
  demand(condition, what, "does not hold")
end

function check.equal(actual, expected, what)
  demand(actual == expected, what, "%s is not %s", actual, expected)
end

function check.near(actual, expected, absolute, what)
  demand(numbers(actual, expected) and math.abs(actual - expected) <= absolute, what,
    "%s is not within %s of %s", actual, absolute, expected)
end

function check.relative(actual, expected, tolerance, what)
  demand(numbers(actual, expected) and math.abs(actual - expected) <= tolerance * math.abs(expected),
    what, "%s is not within a fraction %s of %s", actual, tolerance, expected)
end

function check.at_most(a, b, what)
  demand(numbers(a, b) and a <= b, what, "%s is not at most %s", a, b)
end

function check.at_least(a, b, what)
  demand(numbers(a, b) and a >= b, what, "%s is not at least %s", a, b)
end

-- `text` holds each of the plain texts that follow.
function check.holds(text, ...)
  for _, part in ipairs { ... } do
    demand(text:find(part, 1, true), nil, "%s lacks %s", text, part)
  end
end

-- `body` raises an error whose message, which is returned, holds each of the plain texts.
function check.fails(body, ...)
  local passed, problem = pcall(body)
  demand(not passed, nil, "no error was raised")
  local message = tostring(problem)
  for _, part in ipairs { ... } do
    demand(message:find(part, 1, true), nil, "the message %s lacks %s", message, part)
  end
  return message
end

function check.quote(word)
  return "'" .. tostring(word):gsub("'", [['\'']]) .. "'"
end

function check.read(path)
  local file <close> = assert(io.open(path, "rb"))
  return file:read("a")
end

-- Returns `path`.
function check.write(path, text)
  local file <close> = assert(io.open(path, "wb"))
  assert(file:write(text))
  return path
end

-- Runs a shell command with no input. Returns its status (128 + the signal), output and errors.
function check.shell(command)
  local errors_path = os.tmpname()
  local pipe = assert(io.popen(("{ %s\n} </dev/null 2>%s"):format(command, check.quote(errors_path))))
  local output = pipe:read("a")
  local _, ending, code = pipe:close()
  local errors = check.read(errors_path)
  os.remove(errors_path)
  return ending == "signal" and 128 + code or code, output, errors
end

-- Runs tjsim. `arguments` is a list of words, or a string for the shell to split.
function check.run(arguments)
  if type(arguments) == "table" then
    local words = {}
    for k, word in ipairs(arguments) do words[k] = check.quote(word) end
    arguments = table.concat(words, " ")
  end
  return check.shell(check.quote(os.getenv("TJSIM") or "tjsim") .. " " .. arguments)
end

-- A new empty folder, which check.done removes.
function check.scratch()
  local status, output = check.shell("mktemp -d")
  assert(status == 0, "cannot make a temporary folder")
  folders[#folders + 1] = output:match("[^\n]+")
  return folders[#folders]
end

function check.done()
  for _, folder in ipairs(folders) do os.execute("rm -rf " .. check.quote(folder)) end
  print("1.." .. cases)
  os.exit(failures == 0, true)
end

return check

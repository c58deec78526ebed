-- Random command lines give a refusal or well-formed values, and nothing else.
local check, samples = require "check", require "samples"

local internal = debug.getregistry()["tjsim.internal"]
local arguments, flags = internal.require "arguments", internal.require "flags"

local fragments = { "", "-", "--", "=", ",", "x", "0", "1", "4", "2.5", "1e", "1e999", "-3", "0x10", "nan", " ", "%",
  "%s", "[", "\\", "\xff", "é", "\n", "auto", "true", "no-", "right", "fitted", "galerkin", "/absent/u", ".csv" }

local function pick(list)
  return list[math.random(#list)]
end

local function random_words()
  local words = {}
  for k = 1, math.random(5) do
    local name = math.random(6) > 1 and pick(flags).name or "right"
    local word = k % 2 == 1 and math.random(4) > 1 and "--" .. name or ""
    for _ = 1, word == "" and math.random(3) or math.random(0, 4) // 4 do word = word .. pick(fragments) end
    words[k] = word
  end
  return words
end

local function is_count(value)
  return math.type(value) == "integer" and value >= 1
end

check.case("the parser", function()
  math.randomseed(1)
  local refusal, accepted = {}, 0
  for _ = 1, 10000 do
    local words = random_words()
    local passed, request = pcall(flags.read, arguments.new(words, function() error(refusal) end), {})
    check.that(passed or request == refusal, table.concat(words, " ") .. ": " .. tostring(request))
    for _, grid in ipairs(passed and request.options.n or {}) do
      check.that(is_count(grid) or is_count(grid.x) and is_count(grid.y), table.concat(words, " "))
      accepted = accepted + 1
    end
    for _, point in ipairs(passed and request.probe or {}) do check.at_most(math.abs(point.x + point.y), 1e300) end
  end
  check.at_least(accepted, 5)
end)

check.case("the whole command", function()
  math.randomseed(2)
  local path = check.write(check.scratch() .. "/script.lua", "tj.param('right', { 1, 2 }) tj.param('x', true)")
  local wall = check.write(check.scratch() .. "/wall.lua", samples.wall_text)
  for k = 1, 75 do
    local words = random_words()
    for position, word in ipairs(words) do words[position] = word:gsub("csv", "txt") end
    table.insert(words, 1, k % 3 == 0 and path or wall)
    local status, _, errors = check.run(words)
    check.that(status == 0 or status <= 2 and errors:find("^tjsim: ") and not errors:find("[tjsim]", 1, true),
      table.concat(words, " ") .. ": " .. errors)
  end
end)

check.done()

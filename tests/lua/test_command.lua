-- The command: the options that it shares with `lua`, parameters, flags, reports and exit statuses.
local check, samples, tj = require "check", require "samples", require "tjsim"

local folder = check.scratch()
local command = check.quote(os.getenv("TJSIM"))
local wall = check.write(folder .. "/wall.lua", samples.wall_text)
local example = samples.script("problem2.lua")

local function script(text)
  return check.write(folder .. "/script.lua", text)
end

local function succeeds(arguments)
  local status, output, errors = check.run(arguments)
  check.equal(errors, "")
  check.equal(status, 0)
  return output
end

local function fails(expected, arguments, ...)
  local status, output, errors = check.run(arguments)
  check.equal(status, expected, errors)
  check.holds(errors, ...)
  return output
end

-- Python's parser is strict, and not ours.
local function from_json(text, expression)
  if check.shell("command -v python3") ~= 0 then check.skip("python3 is not installed") end
  local program = "import json, sys; r = json.load(open(sys.argv[1], encoding='utf-8')); print(" .. expression .. ")"
  local status, output, errors = check.shell(("python3 -c %s %s"):format(
    check.quote(program), check.quote(check.write(folder .. "/result.json", text))))
  check.equal(status, 0, errors)
  return (output:gsub("\n$", ""))
end

check.case("the options of lua", function()
  check.equal(succeeds { "-e", "x = 1", "-eprint(x + 1, tj == require 'tjsim')" }, "2\ttrue\n")
  check.equal(succeeds { "-l", "samples", "-l", "c=check", "-e", "print(type(samples), type(c))" }, "table\ttable\n")
  check.holds(succeeds { "-v" }, "tjsim " .. tj.version, "Lua 5.4")
  check.equal(succeeds { "--version" }, succeeds { "-v" })
  check.equal(succeeds { "-e", "", "--", script "print(arg[-1], #arg, ...)", "a b", "--c" }, "--\t2\ta b\t--c\n")
  check.equal(select(2, check.shell("echo 'print(...)' | " .. command .. " - 1 2")), "1\t2\n")
  check.equal(select(2, check.shell("echo 'print(3)' | " .. command)), "3\n")
  check.equal(select(2, check.shell("LUA_INIT='x=4' " .. command .. " -e 'print(x)'")), "4\n")
  check.equal(select(2, check.shell("LUA_INIT='x=4' " .. command .. " -E -e 'print(x, (pcall(require, [[check]])))'")),
    "nil\tfalse\n")
  fails(0, { "-W", "-e", "warn('mind')" }, "mind")
  fails(3, { "-e", "os.exit(3)" })
  fails(1, { "-e", "os.exit(false, true)" })
  fails(1, { "-e", "error('oops')" }, "(command line):1: oops")
  fails(1, { "-l", "absent" }, "absent")
  fails(1, { folder .. "/absent.lua" }, "cannot open", "absent.lua")
  fails(1, { folder }, "cannot read")
  fails(2, { "-e" }, "needs an argument")
  fails(2, { "-x" }, "unknown option '-x'")
  fails(2, { "--verison" }, "mean '--version'")
  fails(2, { "--n", "8", wall }, "after the script")
end)

check.case("parameters take the type of their defaults", function()
  local path = script [[
    local list = tj.param("list", { 1, 2 }, "two numbers")
    print(tj.param("size", 1), tj.param("top_rate", 1.0), tj.param("label", "none"), tj.param("fast", false),
      tj.param("safe", true), list[2])]]
  check.equal(succeeds { path }, "1\t1.0\tnone\tfalse\ttrue\t2\n")
  check.equal(succeeds { path, "--size", "-2.5", "--top-rate=3", "--label", "12", "--fast", "--no-safe", "--list",
    "1e5, 7" }, "-2.5\t3.0\t12\ttrue\tfalse\t7\n")
  check.holds(succeeds { path, "--safe", "false", "--top_rate", "4" }, "4.0\tnone\tfalse\tfalse")
  fails(2, { path, "--size", "big" }, "--size needs a number")
  fails(2, { path, "--size", "1,5" }, "--size needs a number")
  fails(2, { path, "--size", "1e999" }, "--size needs a number")
  fails(2, { path, "--size", "--fast" }, "--size needs a value")
  fails(2, { path, "--list", "1,2,3" }, "a list of 2 numbers")
  fails(2, { path, "--fast=2" }, "true or false")
  fails(2, { path, "--szie", "2" }, "unknown flag --szie", "mean '--size'")
  fails(2, { path, "2" }, "unexpected argument '2'")
  fails(2, { path, "--n", "8" }, "returns a problem")
end)

check.case("a script's parameter hides the flag of the same name", function()
  local path = script("print(tj.param('n', 0))\n" .. samples.wall_text)
  check.holds(succeeds { path, "--n", "5" }, "5\n9 x ")
end)

check.case("an unknown flag is refused before the script's first solve", function()
  local path = script [[
    require "samples".wall():solve()
    print("solved", tj.param("late", 1))]]
  check.equal(fails(2, { path, "--bogus" }, "--bogus"), "")
  check.equal(succeeds { path, "--late", "2" }, "solved\t2\n")
  fails(2, { script "", "--bogus" }, "--bogus")
  check.equal(fails(2, { wall, "--schem", "galerkin" }, "mean '--scheme'"), "")
end)

check.case("--help lists the flags and the script's parameters, and solves nothing", function()
  check.holds(succeeds { "--help" }, "usage", "-e CODE", "--probe X,Y", "galerkin")
  check.holds(succeeds { example, "--help" }, "--beta", "coefficients", "10,1,100", "--json")
  local path = script "print('noise') tj.param('a', 'b') require 'samples'.wall():solve { n = 1e6 }"
  local output = succeeds { path, "--help" }
  check.holds(output, "--a TEXT")
  check.that(not output:find("noise"))
  check.equal(succeeds { script "if arg[1] == '--help' then print('my own') os.exit() end", "--help" }, "my own\n")
end)

check.case("wrong flags exit with 2", function()
  for flags, message in pairs {
    ["--n 0"] = "--n needs", ["--n 2.5"] = "--n needs", ["--n 8,"] = "--n needs", ["--n 9x"] = "--n needs",
    ["--n"] = "needs a value", ["--cells imersed"] = "mean 'immersed'", ["--tolerance 2"] = "between 0 and 1",
    ["--probe 1"] = "a point", ["--write u.txt"] = ".vtu", ["--plot u.jpg"] = ".png", ["--view map"] = "needs --plot",
    ["--rule midpoints"] = "exact solutions", ["--write u.tex"] = "exact solutions", ["extra"] = "unexpected",
  } do
    check.equal(fails(2, check.quote(wall) .. " " .. flags, message), "")
  end
  fails(1, { wall, "--n", "1e6" }, "wall.lua:3:", "memory")
  check.equal(fails(1, { wall, "--write", folder .. "/absent/u.csv" }, "folder"), "")
end)

check.case("the summary of a problem without exact solutions", function()
  local output = succeeds { wall, "--n", "7x3", "--right", "6", "--probe", "0.5,0.5", "--probe=-1,0" }
  check.holds(output, "7 x 3 cells", "24 unknowns", "u(0.5, 0.5) = 2, gradient (4, ", "u(-1, 0) has no value")
  for _, pattern in ipairs { "greatest u 6 at %(2, ", "mean u +3.5\n", "side +left +%-4 ", "part +hot +4 +6\n",
    "material steel +%- +5\n" } do
    check.that(output:find(pattern), pattern .. " in " .. output)
  end
  check.holds(succeeds { wall, "--n", "4,8" }, "4 x 2 cells", "8 x 4 cells")
end)

check.case("the table of a problem with exact solutions", function()
  local grids = {}
  for n in succeeds { example }:gmatch("\n +(%d+) ") do grids[#grids + 1] = n end
  check.equal(table.concat(grids, " "), "16 32 64 128 256 512")
  local rows = tj.load(example, { beta = { 1, 2, 3 } }):convergence {
    n = { 8, 12 }, scheme = "incomplete", cells = "immersed", penalty = 20, rule = "midpoints", method = "direct" }
  check.equal(succeeds(check.quote(example) .. " --beta 1,2,3 --n 8,12 --scheme incomplete --cells immersed"
    .. " --penalty 20 --rule midpoints --method direct --threads 1"), tostring(rows) .. "\n")
  check.holds(succeeds { example, "--n", "8", "--probe", "0,0" }, "\n     8 ", "iteration", "u(0, 0) = ")
end)

check.case("--write and --plot mean the table, or with one grid the solution", function()
  local csv = folder .. "/out.csv"
  local function lines() return select(2, check.read(csv):gsub("\n", "")) end
  succeeds { example, "--n", "4,8", "--write", csv, "--write", folder .. "/out.vtu" }
  check.equal(lines(), 3)
  check.holds(check.read(folder .. "/out.vtu"), "VTKFile")
  succeeds { example, "--n", "8", "--write", csv }
  check.at_least(lines(), 81)
  if not tj.features.cairo then return fails(1, { wall, "--plot", folder .. "/u.png" }, "cairo") end
  for k, flags in ipairs { "--n 4,8", "--n 4", "--n 4,8 --field error --view surface" } do
    succeeds(("%s %s --plot %s/%d.png"):format(check.quote(example), flags, check.quote(folder), k))
    check.holds(check.read(("%s/%d.png"):format(folder, k)), "PNG")
  end
end)

check.case("--json prints JSON alone, in which names stay text", function()
  local text = samples.wall_text:gsub('"brick"', [['a<b & "c"\\\n é']]):gsub('"steel"', [["=1+1 \xe9"]])
  local status, output, errors = check.run { script("print('noise')\n" .. text), "--json", "--probe", "9,9" }
  check.equal(status, 0)
  check.equal(errors, "noise\n")
  check.equal(from_json(output, "ascii([p['name'] for p in r['places'][-2:]]), r['probes'][0]['u'], r['warnings']"),
    [==[['a<b & "c"\\\n \xe9', '=1+1 \xe9'] None []]==])
  check.near(tonumber(from_json(output, "r['places'][0]['flow']")), -2, 1e-8)
  output = succeeds { example, "--json", "--n", "8,16" }
  check.equal(from_json(output, "r['rows'][0]['order']['l2'], r['rows'][1]['n']"), "None 16")
  local expected = tj.load(example):convergence { n = { 8, 16 } }[2].l2
  check.relative(tonumber(from_json(output, "r['rows'][1]['l2']")), expected, 1e-12)
end)

check.case("a script may reuse the names of Lua's libraries", function()
  check.holds(succeeds { script("table, string, math, print = 1, 2, 3, 4\n" .. samples.wall_text) }, "unknowns")
end)

check.case("output has decimal points in a locale with decimal commas", function()
  local status = check.shell("localedef -i de_DE -f UTF-8 " .. check.quote(folder .. "/de_DE.UTF-8"))
  if status ~= 0 then check.skip("no German locale can be made") end
  local path = script("assert(os.setlocale('de_DE.UTF-8'))\n" .. check.read(example))
  local flags = " --beta 1.5,2,3 --n 4,8 --probe 0.25,0.5"
  local function german(more) return select(2, check.shell(("LOCPATH=%s %s %s%s%s"):format(
    check.quote(folder), command, check.quote(path), flags, more))) end
  check.equal(german "", succeeds(check.quote(example) .. flags))
  check.equal(from_json(german " --json", "r['probes'][0]['x']"), "0.25")
end)

check.case("a full disk or a closed pipe on standard output ends the command with 1", function()
  if not io.open("/dev/full") then check.skip("there is no /dev/full") end
  for _, arguments in ipairs { check.quote(wall), "-e 'io.write(1)'", "-e 'io.write(1) os.exit(0)'", "--help" } do
    fails(1, arguments .. " >/dev/full", "cannot write to standard output")
  end
  for _, write in ipairs { "print(1)", "io.stdout:write(1, [[\n\n]])" } do
    local _, _, errors = check.shell(("{ %s -e 'while true do %s end'; echo status $? >&2; } | head -n 1"):format(
      command, write))
    check.holds(errors, "cannot write to standard output", "status 1")
  end
end)

check.done()

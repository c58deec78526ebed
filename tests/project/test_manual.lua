-- Runs every fenced block of the manual. The output of one marked "lua checked" must be the text
-- block that follows it, with numbers to their printed digits, give or take one in the last.
local check = require "check"
local pages = require "markdown"
local sandbox = require "sandbox"
local tj = require "tjsim"

local source, build = os.getenv("TJSIM_SOURCE"), os.getenv("TJSIM_BUILD")

-- The text with a # for each decimal number, and those numbers with the worth of their last digits.
local function split_numbers(text)
  local numbers = {}
  local words = text:gsub("(%-?%d+%.(%d+))(e?[-+]?%d*)", function(mantissa, decimals, tail)
    local exponent = tail:match("^e([-+]?%d+)$")
    numbers[#numbers + 1] = {
      value = tonumber(mantissa) * 10^(tonumber(exponent) or 0), unit = 10^((tonumber(exponent) or 0) - #decimals),
    }
    return exponent and "#" or "#" .. tail
  end)
  return words:gsub("[ \t]+", " "):gsub(" ?\n ?", "\n"):gsub("^ ", ""), numbers
end

local function compare(output, printed)
  local words, numbers = split_numbers(output)
  local printed_words, printed_numbers = split_numbers(printed)
  check.equal(words, printed_words, output)
  for k, number in ipairs(printed_numbers) do
    check.near(numbers[k].value, number.value, 1.001 * number.unit, output)
  end
end

local runners = {}

function runners.lua(block)
  local folder = sandbox.folder()
  check.write(folder .. "/block.lua", block.text)
  return sandbox.run(folder, "tjsim block.lua")
end

runners["lua checked"] = function(block)
  check.equal(block.next and block.next.mark, "text", "the block that follows")
  compare(runners.lua(block), block.next.text)
end

function runners.c(block)
  local folder = sandbox.folder()
  check.write(folder .. "/block.c", block.text)
  sandbox.run(folder, ([[
    export PKG_CONFIG_PATH=%s/meson-uninstalled${PKG_CONFIG_PATH:+:$PKG_CONFIG_PATH} LD_LIBRARY_PATH=%s/src:%s/src/lua
    eval "%s -Wall -Werror block.c -o block $(pkg-config --cflags --libs tjsim-lua) -lm"
    ./block]]):format(check.quote(build), check.quote(build), check.quote(build), os.getenv("TJSIM_CC")))
end

-- Commands that would build the project or run these tests again are left to the suite `install`
-- and to test_setup.lua. Here scripts/run uses the present build, and the others are checked for
-- naming only files and options that exist.
local stand_ins = [[
scripts/run() { if [ "$1" = --with-mpi ]; then shift; fi; tjsim "$@"; }
scripts/test() { test -x scripts/test; }
luarocks() { test -f "${!#}"; }
meson() {
  command meson "$1" --help >/dev/null
  for word; do
    case $word in -D*) option=${word#-D}; grep -q "\"name\": \"${option%%=*}\"" "$options" ;; esac
  done
}
]]

function runners.sh(block)
  if block.text:find("mpirun") and not tj.features.mpi then check.skip("it needs mpi") end
  local options = check.quote(build .. "/meson-info/intro-buildoptions.json")
  local leaks = block.text:find("mpirun") or block.text:find("hypre") -- MPI never frees all that it allocates
  sandbox.run(sandbox.folder(), ("%soptions=%s\n%s%s"):format(
    leaks and "export ASAN_OPTIONS=detect_leaks=0\n" or "", options, stand_ins, block.text))
end

for _, page in ipairs(pages) do
  for _, block in ipairs(page.blocks) do
    if block.mark ~= "text" then
      check.case(block.place, function()
        assert(runners[block.mark], "a block is marked lua, lua checked, sh, c or text")(block)
      end)
    end
  end
end

check.case("the comparison allows one in the last digit, and no more", function()
  compare("a  1.26e-03 and 20.0\n", "a 1.25e-03 and 19.9\n")
  check.fails(function() compare("1.27e-03\n", "1.25e-03\n") end, "not within")
  check.fails(function() compare("7 cells\n", "8 cells\n") end, "is not")
end)

check.case("the installation page lists the packages that scripts/run installs", function()
  local page = check.read(source .. "/docs/install.md")
  for names in check.read(source .. "/scripts/setup/packages.txt"):gmatch("\nproduct +([^\n]+)") do
    for name in names:gmatch("%S+") do check.holds(page, name) end
  end
end)

check.done()

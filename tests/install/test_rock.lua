-- `luarocks make` into a tree of its own, which must work once the checkout is gone.
local check = require "check"
local packaging = require "packaging"
local tj = require "tjsim"
local run = packaging.run

packaging.needs("luarocks", "lua5.4", "meson")
local checkout, tree = packaging.snapshot(), check.scratch()
run("cd %s && CFLAGS=-O0 luarocks --lua-version 5.4 --tree %s make scripts/tjsim-dev-1.rockspec", checkout, tree)
run("rm -rf %s", checkout)

local problem2 = packaging.source .. "/scripts/problem2.lua"

check.case("stock Lua runs the main job", function()
  packaging.check_stock_lua(tree .. "/lib/lua/5.4")
  local script = ("print(require 'tjsim'.load(%q):solve { n = 64 }:errors().l2)"):format(problem2)
  check.relative(tonumber(run("LUA_CPATH=%s lua5.4 -e %s", tree .. "/lib/lua/5.4/?.so", script)),
    tj.load(problem2):solve { n = 64 }:errors().l2, 1e-4)
end)

check.case("so does the command", function()
  packaging.check_main_job(tree .. "/bin/tjsim", problem2)
end)

check.done()

-- Another Meson project fetches tjsim from a git URL, and links it statically.
local check = require "check"
local packaging = require "packaging"
local run, meson = packaging.run, packaging.meson

local checkout, carrier = packaging.snapshot(), check.scratch()
run("cd %s && cp subproject/meson.build engine.c host.c %s", packaging.source .. "/tests/embed", carrier)
run("mkdir %s/subprojects", carrier)
check.write(carrier .. "/subprojects/tjsim.wrap", ([[
[wrap-git]
url = file://%s
revision = HEAD

[provide]
dependency_names = tjsim, tjsim-lua
]]):format(checkout))
run("cd %s && " .. meson .. " setup build --force-fallback-for tjsim -Ddefault_library=static -Ddebug=false", carrier)
run(meson .. " compile -C %s/build", carrier)

check.case("its programs run", function()
  packaging.check_engine(carrier .. "/build/engine")
  packaging.check_host(carrier .. "/build/host")
end)

check.case("the command runs the main job", function()
  packaging.check_main_job(carrier .. "/build/subprojects/tjsim/src/cli/tjsim",
    carrier .. "/subprojects/tjsim/scripts/problem2.lua")
end)

check.done()

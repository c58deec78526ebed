-- A build from a `meson dist` tarball, with every optional feature off, and its three kinds of user.
local check = require "check"
local packaging = require "packaging"
local tj = require "tjsim"
local run, meson = packaging.run, packaging.meson

packaging.needs("tar", "pkg-config")
local checkout, scratch = packaging.snapshot(), check.scratch()
local source, build, prefix = scratch .. "/tjsim-" .. tj.version, scratch .. "/build", scratch .. "/prefix"

run("cd %s && " .. meson .. " setup build -Dauto_features=disabled", checkout)
run("cd %s && " .. meson .. " dist -C build --no-tests --formats gztar", checkout)
run("tar -C %s -xzf %s/build/meson-dist/*.tar.gz", scratch, checkout)
run(meson .. " setup %s %s --prefix %s -Dauto_features=disabled -Doptimization=1 -Dwerror=%s",
  build, source, prefix, os.getenv("TJSIM_WERROR"))
run(meson .. " install -C %s", build)

check.case("the command runs the main job", function()
  packaging.check_main_job(prefix .. "/bin/tjsim", prefix .. "/share/tjsim/scripts/problem2.lua")
end)

check.case("a call says which feature it needs", function()
  for feature, call in pairs {
    cairo = "problem:solve { n = 4 }:plot 'u.png'",
    mpi = "problem:solve { n = 4, method = 'hypre' }",
    png = ("tj.image(%q, { x = { 0, 1 }, y = { 0, 1 } })"):format(source .. "/tests/robust/phases.png"),
    tiff = ("tj.image(%q, { x = { 0, 1 }, y = { 0, 1 } })"):format(check.write(scratch .. "/a.tif", "II*\0\8\0\0\0")),
  } do
    local script = ("local problem = tj.load %q; %s"):format(source .. "/scripts/problem2.lua", call)
    check.holds(run("cd %s && ! %s -e %s 2>&1", scratch, prefix .. "/bin/tjsim", script),
      "-D" .. feature .. "=enabled")
  end
end)

local function compile(compiler, file, package)
  packaging.needs(compiler:match("%S+"))
  local program = scratch .. "/program"
  run("export PKG_CONFIG_PATH=%s${PKG_CONFIG_PATH:+:$PKG_CONFIG_PATH}; cd %s && " .. compiler
    .. " -Wall -Wextra -pedantic -Werror %s -o %s $(pkg-config --cflags --libs %s)",
    prefix .. "/lib/pkgconfig", scratch, source .. "/tests/embed/" .. file, program, package)
  return program
end

check.case("a C program", function()
  packaging.check_engine(compile("cc -std=c99", "engine.c", "tjsim"))
end)

check.case("the same as C++", function()
  packaging.check_engine(compile("c++ -std=c++11 -x c++", "engine.c", "tjsim"))
end)

check.case("a host with its own Lua state, whose scripts have few rights", function()
  local host = compile("cc -std=c99", "host.c", "tjsim-lua")
  packaging.check_host(host)

  local folder = check.scratch()
  local prelude = [[local tj = require "tjsim"
    local problem = tj.problem { x = { 0, 1 }, y = { 0, 1 }, materials = { { beta = 1, exact = 1 } } }
    local interface = tj.interface(tj.mesh(problem, { n = 2 }), problem)
    local space = tj.space(interface)
    local solver, rows = tj.solver(space), problem:convergence { n = { 2 } }
    local u = solver:solve();]]
  local denied = "does not let scripts read or write files"
  for attempt, answer in pairs {
    ["io.open('a', 'w')"] = "global 'io'",
    ["os.getenv 'HOME'"] = "global 'os'",
    ["load 'return 1'"] = "global 'load'",
    ["require 'io'"] = "there is no module io",
    ["tj.load 'a.lua'"] = denied,
    ["tj.image('a.png', { x = { 0, 1 }, y = { 0, 1 } })"] = denied,
    ["u:write 'a.csv'"] = denied,
    ["u:plot 'a.png'"] = denied,
    ["solver:write 'a.mtx'"] = denied,
    ["interface:plot 'a.png'"] = denied,
    ["space:plot('a.png', { cell = { 1, 1 }, basis = 1 })"] = denied,
    ["rows:write 'a.csv'"] = denied,
    ["rows:plot 'a.png'"] = denied,
    ["problem:evolve { n = 2, time = { 0, 1 }, dt = 1, write = 'a.pvd' }"] = denied,
  } do
    local file = check.write(scratch .. "/attempt.lua", prelude .. attempt)
    check.holds(run("cd %s && ! %s %s 2>&1", folder, host, file), answer)
  end
  check.equal(run("ls -A %s", folder), "")
end)

check.case("stock Lua", function()
  packaging.check_stock_lua(prefix .. "/lib/lua/5.4")
end)

check.case("it passes its own tests", function()
  check.holds(run(meson .. " test -C %s --no-suite install --print-errorlogs", build), "tjsim:lua / paper")
end)

check.done()

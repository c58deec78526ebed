-- From the top of the checkout: luarocks --lua-version 5.4 make scripts/tjsim-dev-1.rockspec
rockspec_format = "3.0"
package = "tjsim"
version = "dev-1"
source = { url = "git+file://." }
description = {
  summary = "Elliptic interface problems on Cartesian grids, by immersed finite elements",
}
dependencies = { "lua >= 5.4, < 5.5" }

-- LuaRocks moves files one by one, so the module and the command each hold the whole engine.
build = {
  type = "command",
  build_command = "(test -f build-rock/build.ninja || meson setup build-rock"
    .. " -Ddefault_library=static -Dmpi=disabled -Dtests=false) && ninja -C build-rock",
  install = {
    lib = { tjsim = "build-rock/src/lua/tjsim.so" },
    bin = { tjsim = "build-rock/src/cli/tjsim" },
  },
}

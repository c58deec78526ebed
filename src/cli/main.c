/* The tjsim command: a Lua state with the module loaded, handed over to embedded/command.lua. */
#include <lualib.h>
#include <stdlib.h>
#include <unistd.h>

#include "cli/cli.h"
#include "cli/embedded_texts.h"

static void open_libraries(lua_State *L)
{
    luaL_openlibs(L);
    lua_getglobal(L, "os");
    lua_pushcfunction(L, exit_script);
    lua_setfield(L, -2, "exit");
    watch_streams(L);
    watch_coroutines(L);
    luaL_requiref(L, "tjsim", luaopen_tjsim, 0);
    lua_setglobal(L, "tj");
}

/* For -E: opens the package library again, without the paths in the environment. */
static int ignore_environment(lua_State *L)
{
    lua_pushboolean(L, true);
    lua_setfield(L, LUA_REGISTRYINDEX, "LUA_NOENV");
    lua_getfield(L, LUA_REGISTRYINDEX, LUA_LOADED_TABLE);
    lua_pushnil(L);
    lua_setfield(L, -2, LUA_LOADLIBNAME);
    luaL_requiref(L, LUA_LOADLIBNAME, luaopen_package, true);
    return 0;
}

/* Adds to the internal table, which is on top of the stack. */
static void add_parts(lua_State *L)
{
    static const char *const texts[][2] = {TJ_EMBEDDED_TEXTS};
    static const luaL_Reg host[] = {
        {"protect", protect}, {"interact", interact},   {"divert", divert},
        {"quit", quit},       {"read_line", read_line}, {"ignore_environment", ignore_environment},
        {NULL, NULL},
    };
    lua_getfield(L, -1, "scripts");
    for (size_t k = 0; k < sizeof texts / sizeof *texts; k++) {
        lua_pushstring(L, texts[k][1]);
        lua_setfield(L, -2, texts[k][0]);
    }
    luaL_newlib(L, host);
    lua_pushboolean(L, isatty(STDIN_FILENO));
    lua_setfield(L, -2, "terminal");
    lua_pushliteral(L, LUA_RELEASE);
    lua_setfield(L, -2, "lua_release");
    lua_getglobal(L, "tj");
    lua_setfield(L, -2, "tj");
    lua_setfield(L, -2, "host");
    lua_pop(L, 1);
}

static int run(lua_State *L)
{
    char **words = lua_touserdata(L, 1);
    join_processes(L, words);
    open_libraries(L);
    lua_getfield(L, LUA_REGISTRYINDEX, TJ_LUA_INTERNAL);
    add_parts(L);
    lua_getfield(L, -1, "require");
    lua_pushliteral(L, "command");
    lua_call(L, 1, 1);
    lua_getfield(L, -1, "main");
    lua_newtable(L);
    for (int k = 0; words[k]; k++) {
        lua_pushstring(L, words[k]);
        lua_rawseti(L, -2, k);
    }
    lua_call(L, 1, 0);
    return 0;
}

int main(int count, char **words)
{
    (void)count;
    /* OpenBLAS's idle threads would spin on the cores that the solve's own threads need. */
    setenv("OPENBLAS_NUM_THREADS", "1", false);
    prepare_heap();
    lua_State *L = luaL_newstate();
    if (!L)
        end_command(NULL, EXIT_FAILURE, "not enough memory");
    catch_signals(L);
    lua_pushcfunction(L, run);
    lua_pushlightuserdata(L, words);
    if (lua_pcall(L, 1, 0, 0) != LUA_OK)
        end_command(L, EXIT_FAILURE, lua_tostring(L, -1));
    end_command(L, EXIT_SUCCESS, NULL);
}

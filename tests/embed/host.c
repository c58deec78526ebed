/* A host with its own Lua state. It runs a problem file with few rights, gives it a shape, and
 * solves in C the problem that it returns. Usage: host FILE */
#include <lauxlib.h>
#include <lualib.h>
#include <stdio.h>
#include <tjsim/lua.h>

/* Given the module and a path, loads that file so that it sees only these names. */
static const char loader[] =
    "local tj, path = ...\n"
    "local env = { math = math, table = table, pairs = pairs, ipairs = ipairs, assert = assert,\n"
    "              error = error, select = select, type = type, tostring = tostring }\n"
    "function env.require(name)\n"
    "  return name == 'tjsim' and tj or error('there is no module ' .. name, 2)\n"
    "end\n"
    "return assert(loadfile(path, 't', env))\n";

typedef struct {
    const char *path;
    tj_shape *inclusion;
    tj_solution *u;
} model;

/* Whatever may raise a Lua error runs in here, and what needs releasing belongs to the caller. */
static int run(lua_State *L)
{
    model *m = lua_touserdata(L, 1);
    luaL_openlibs(L);
    if (luaL_loadstring(L, loader) != LUA_OK)
        return lua_error(L);
    luaL_requiref(L, "tjsim", luaopen_tjsim, 0);
    tj_lua_allow_files(L, false);
    lua_pushstring(L, m->path);
    lua_call(L, 2, 1);

    tj_lua_push_shape(L, m->inclusion);
    lua_call(L, 1, 1);
    tj_problem *problem = tj_lua_check_problem(L, -1);

    tj_error error;
    double mean = 0;
    if (tj_solve(problem, &(tj_options){.n = {.n = 64}}, &m->u, &error) ||
        tj_solution_mean(m->u, (tj_place){.kind = TJ_PLACE_SIDE, .index = TJ_RIGHT}, &mean, &error))
        return luaL_error(L, "%s", error.message);
    printf("mean on the right %.5f\n", mean);
    return 0;
}

int main(int argc, char **argv)
{
    model m = {.path = argv[1]};
    if (argc != 2 || tj_shape_rectangle((tj_box){0.3, 0.7, -1, 2}, &m.inclusion, NULL))
        return 2;
    int status = LUA_ERRMEM;
    lua_State *L = luaL_newstate();
    if (L) {
        lua_pushcfunction(L, run);
        lua_pushlightuserdata(L, &m);
        status = lua_pcall(L, 1, 0, 0);
        if (status != LUA_OK)
            fprintf(stderr, "%s\n", lua_isstring(L, -1) ? lua_tostring(L, -1) : "the file failed");
        lua_close(L);
    }
    tj_solution_release(m.u);
    tj_shape_release(m.inclusion);
    return status != LUA_OK;
}

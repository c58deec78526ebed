/* The table that `require "tjsim"` returns. */
#include "lua/bindings.h"
#include "lua/context.h"
#include "lua/embedded.h"
#include "lua/result.h"
#include "lua/trace/trace.h"

/* These two are C functions so that a script's line outlives a tail call to them. */
static int param(lua_State *L)
{
    tj_lua_arguments(L, 3);
    return tj_lua_call_embedded(L, "parameters", "param");
}

static int load(lua_State *L)
{
    tj_lua_arguments(L, 2);
    tj_lua_path(tj_lua_argument(L, 1, "path"));
    return tj_lua_call_embedded(L, "parameters", "load");
}

static int rank(lua_State *L)
{
    lua_pushinteger(L, tj_communicator_rank(tj_lua_get_context(L)->communicator));
    return 1;
}

static int processes(lua_State *L)
{
    lua_pushinteger(L, tj_communicator_size(tj_lua_get_context(L)->communicator));
    return 1;
}

static const luaL_Reg functions[] = {
    {"problem", tj_lua_problem},
    {"law", tj_lua_law},
    {"image", tj_lua_image},
    {"drawing", tj_lua_drawing},
    {"series", tj_lua_series},
    {"array", tj_lua_array},
    {"mesh", tj_lua_mesh},
    {"interface", tj_lua_interface},
    {"space", tj_lua_space},
    {"solver", tj_lua_solver},
    {"param", param},
    {"load", load},
    {"rank", rank},
    {"processes", processes},
    {NULL, NULL},
};

int luaopen_tjsim(lua_State *L)
{
    static const char *const features[] = {"cairo", "png", "tiff", "mpi"};
    luaL_checkstack(L, LUA_MINSTACK, NULL);
    tj_lua_get_context(L);
    tj_lua_open_embedded(L);
    tj_lua_admit(L, tj_lua_call_series);
    tj_lua_admit(L, tj_lua_call_array);
    tj_lua_admit(L, tj_lua_solution_value);
    tj_lua_admit(L, tj_lua_solution_gradient);
    luaL_newlib(L, functions);
    luaL_setfuncs(L, tj_lua_shape_functions, 0);
    tj_lua_set_string(L, "version", tj_version());
    lua_newtable(L);
    for (size_t k = 0; k < sizeof features / sizeof *features; k++)
        tj_lua_set_boolean(L, features[k], tj_has_feature(features[k]));
    lua_setfield(L, -2, "features");
    tj_lua_catch_misspellings(L);
    return 1;
}

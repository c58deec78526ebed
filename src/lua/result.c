#include "lua/result.h"

#include <math.h>

void tj_lua_set_number(lua_State *L, const char *key, double number)
{
    if (isnan(number))
        return;
    lua_pushnumber(L, number);
    lua_setfield(L, -2, key);
}

void tj_lua_set_integer(lua_State *L, const char *key, int64_t integer)
{
    lua_pushinteger(L, integer);
    lua_setfield(L, -2, key);
}

void tj_lua_set_string(lua_State *L, const char *key, const char *string)
{
    lua_pushstring(L, string);
    lua_setfield(L, -2, key);
}

void tj_lua_set_boolean(lua_State *L, const char *key, bool boolean)
{
    lua_pushboolean(L, boolean);
    lua_setfield(L, -2, key);
}

static void set_span(lua_State *L, const char *key, double from, double to)
{
    lua_createtable(L, 2, 0);
    lua_pushnumber(L, from);
    lua_rawseti(L, -2, 1);
    lua_pushnumber(L, to);
    lua_rawseti(L, -2, 2);
    lua_setfield(L, -2, key);
}

void tj_lua_set_box(lua_State *L, tj_box box)
{
    set_span(L, "x", box.x0, box.x1);
    set_span(L, "y", box.y0, box.y1);
}

void tj_lua_set_errors(lua_State *L, tj_errors errors)
{
    tj_lua_set_number(L, "max", errors.max);
    tj_lua_set_number(L, "l2", errors.l2);
    tj_lua_set_number(L, "h1", errors.h1);
}

void tj_lua_push_point(lua_State *L, tj_point point)
{
    lua_createtable(L, 0, 2);
    tj_lua_set_number(L, "x", point.x);
    tj_lua_set_number(L, "y", point.y);
}

void tj_lua_push_points(lua_State *L, const tj_point *points, size_t count)
{
    lua_newtable(L);
    for (size_t k = 0; k < count; k++) {
        tj_lua_push_point(L, points[k]);
        lua_rawseti(L, -2, (lua_Integer)k + 1);
    }
}

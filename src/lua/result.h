/* The plain tables that calls return. */
#ifndef TJ_LUA_RESULT_H
#define TJ_LUA_RESULT_H

#include "lua/message.h"

/* These set keys of the table on top of the stack. */
void tj_lua_set_number(lua_State *L, const char *key, double number); /* leaves out a NaN */
void tj_lua_set_integer(lua_State *L, const char *key, int64_t integer);
void tj_lua_set_string(lua_State *L, const char *key, const char *string); /* leaves out NULL */
void tj_lua_set_boolean(lua_State *L, const char *key, bool boolean);
void tj_lua_set_box(lua_State *L, tj_box box);
void tj_lua_set_errors(lua_State *L, tj_errors errors);

void tj_lua_push_point(lua_State *L, tj_point point);
void tj_lua_push_points(lua_State *L, const tj_point *points, size_t count);

#endif

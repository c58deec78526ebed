/* The module's Lua half: parts whose text is compiled in, each loaded at first use. A part receives
 * the internal table (see definitions/internal.lua), and returns a table of functions. */
#ifndef TJ_LUA_PARTS_H
#define TJ_LUA_PARTS_H

#include "lua/message.h"

/* Makes the internal table, if the state has none. */
void tj_lua_open_parts(lua_State *L);

/* Calls a part's function with all of the stack, and returns the number of its results. */
int tj_lua_run_part(lua_State *L, const char *part, const char *function);

/* Replaces the top `arguments` values with one result, or with an error and then returns false. */
bool tj_lua_try_part(lua_State *L, const char *part, const char *function, int arguments);

/* Calls `before_work`, if the internal table has one. */
void tj_lua_announce_work(lua_State *L);

#endif

/* The module's Lua half: scripts whose text is compiled in, each loaded at first use. A script
 * receives the internal table (see definitions/internal.lua), and returns a table of functions. */
#ifndef TJ_LUA_EMBEDDED_H
#define TJ_LUA_EMBEDDED_H

#include "lua/message.h"

/* Makes the internal table, if the state has none. */
void tj_lua_open_embedded(lua_State *L);

/* Calls a script's function with all of the stack, and returns the number of its results. */
int tj_lua_call_embedded(lua_State *L, const char *script, const char *function);

/* Replaces the top `arguments` values with one result, or with an error and then returns false. */
bool tj_lua_try_embedded(lua_State *L, const char *script, const char *function, int arguments);

/* Calls `before_work`, if the internal table has one. */
void tj_lua_announce_work(lua_State *L);

#endif

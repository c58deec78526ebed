/* The names of a field's parameters, which show what its author expects to be given. */
#ifndef TJ_LUA_SIGNATURE_H
#define TJ_LUA_SIGNATURE_H

#include "lua/value.h"

/* Warns if a parameter is named for something other than what it receives, which would give a wrong
 * answer silently. The function gets (x, y, t), or if `with_normal` (x, y, nx, ny, t). */
void tj_lua_check_parameters(tj_lua_value function, bool with_normal);

/* Refuses all but a function of one point. For the messages, `example` is a result that it might
 * return, `role` is what it serves as, and `members` are those of the point. */
void tj_lua_check_point_function(tj_lua_value function, const char *example, const char *role,
                                 const char *members);

#endif

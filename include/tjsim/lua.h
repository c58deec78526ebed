/* For hosts that have a Lua 5.4 state. Like those of lauxlib.h, these functions raise Lua errors.
 */
#ifndef TJSIM_LUA_H
#define TJSIM_LUA_H

#include <tjsim/tjsim.h>

TJ_BEGIN_DECLS

struct lua_State;

/* Pushes the module, and sets no global. Suits luaL_requiref(L, "tjsim", luaopen_tjsim, 0). */
TJ_API int luaopen_tjsim(struct lua_State *L);

/* Retains the group on which the state's later meshes and solves are built. NULL, the default, is
 * this process alone. */
TJ_API void tj_lua_set_communicator(struct lua_State *L, tj_communicator *communicator);

/* Copies the monitor of the state's calls; NULL removes it. Neither of its functions may use the
 * state. `progress` is given the stage "" when a call that reported progress has ended. `warn`
 * hears each warning once; without it, warnings go to standard error. */
TJ_API void tj_lua_set_monitor(struct lua_State *L, const tj_monitor *monitor);

/* Whether the state's scripts may read and write files through the module, as they may at first. */
TJ_API void tj_lua_allow_files(struct lua_State *L, bool allowed);

/* Each pushes a Lua object that holds a reference of its own, or nil for NULL. A script can use a
 * field wherever it can use a function. */
TJ_API void tj_lua_push_field(struct lua_State *L, tj_field *field);
TJ_API void tj_lua_push_shape(struct lua_State *L, tj_shape *shape);
TJ_API void tj_lua_push_problem(struct lua_State *L, tj_problem *problem);
TJ_API void tj_lua_push_mesh(struct lua_State *L, tj_mesh *mesh);
TJ_API void tj_lua_push_interface(struct lua_State *L, tj_interface *interface);
TJ_API void tj_lua_push_space(struct lua_State *L, tj_space *space);
TJ_API void tj_lua_push_solver(struct lua_State *L, tj_solver *solver);
TJ_API void tj_lua_push_solution(struct lua_State *L, tj_solution *solution);

/* Each returns a reference borrowed from the open object at `index`, or raises an error. Retain it
 * before running any more Lua. The script's functions and monitor belong to the Lua object: keep
 * that alive, and the state open, for as long as they may be called. */
TJ_API tj_field *tj_lua_check_field(struct lua_State *L, int index);
TJ_API tj_shape *tj_lua_check_shape(struct lua_State *L, int index);
TJ_API tj_problem *tj_lua_check_problem(struct lua_State *L, int index);
TJ_API tj_mesh *tj_lua_check_mesh(struct lua_State *L, int index);
TJ_API tj_interface *tj_lua_check_interface(struct lua_State *L, int index);
TJ_API tj_space *tj_lua_check_space(struct lua_State *L, int index);
TJ_API tj_solver *tj_lua_check_solver(struct lua_State *L, int index);
TJ_API tj_solution *tj_lua_check_solution(struct lua_State *L, int index);

/* The registry's key for the table through which the tjsim command extends the module. Its
 * contents may change in any release. */
#define TJ_LUA_INTERNAL "tjsim.internal"

/* How the names of tjsim's own Lua chunks begin, so that a traceback can leave them out. */
#define TJ_LUA_CHUNK "=[tjsim]"

TJ_END_DECLS
#endif

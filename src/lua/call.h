/* Calls of the engine that may call Lua back. No Lua error may be raised between entering and
 * leaving, for it would jump past the engine's clean-up. */
#ifndef TJ_LUA_CALL_H
#define TJ_LUA_CALL_H

#include "lua/context.h"
#include "lua/object.h"

typedef struct {
    lua_State *L;
    tj_lua_context *context;
    const tj_lua_kind *kind;
    void *handle;
    bool was_in_field;
    bool thrown; /* whether a callback's error is on top of the stack */
    tj_error error;
} tj_lua_call;

/* Begins a collective call on the first argument, which stays valid even if the script closes it,
 * and returns its handle. `kind` is NULL for a call on no object. */
void *tj_lua_enter(lua_State *L, const tj_lua_kind *kind, tj_lua_call *call);

/* The same for a call that one process may make alone. */
void *tj_lua_enter_alone(lua_State *L, const tj_lua_kind *kind, tj_lua_call *call);

/* Ends the call, and raises its error if it failed. */
void tj_lua_leave(tj_lua_call *call, tj_status status);

/* For the engine's callbacks: runs `body` in protected mode, with three arguments: `data`, and the
 * values at the indices `function` and `source`. `name` is the function's key, for messages. */
typedef struct {
    tj_lua_call *call;
    const char *name;
    int function, source;
} tj_lua_callback;

tj_status tj_lua_call_back(const tj_lua_callback *callback, lua_CFunction body, void *data,
                           tj_error *error);

#endif

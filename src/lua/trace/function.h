/* A Lua function that the engine may hold for longer than Lua does, and plain calls of it. */
#ifndef TJ_LUA_TRACE_FUNCTION_H
#define TJ_LUA_TRACE_FUNCTION_H

#include <lua.h>
#include <stdatomic.h>
#include <tjsim/field.h>

enum { TJ_TRACE_TEXT = 256, TJ_KNOWN_FUNCTIONS = 64 };

/* One for each Lua state, counted, so that it can say that the state is gone. */
typedef struct {
    atomic_int refcount;
    lua_State *main;                         /* NULL once closed */
    lua_CFunction known[TJ_KNOWN_FUNCTIONS]; /* as in library.c's table */
} tj_lua_link;

typedef struct {
    atomic_int refcount;
    tj_lua_link *link;
    int arity, result;   /* an arity of 1 is that of f(p) */
    bool with_flux;      /* p has qx and qy */
    bool timeless;       /* it has no parameter that would receive t */
    const char *runaway; /* why a trace ran out of budget: too slow to find out at every read */
    char origin[LUA_IDSIZE + 16];
} tj_lua_function;

/* Runs `body` protected on the main thread, with the function at index 1 and `user` at 2. */
tj_status tj_lua_function_call(const tj_lua_function *function, lua_CFunction body, void *user,
                               tj_error *error);

/* Pushes the value of a variable and returns true, or returns false if there is none. */
typedef bool tj_lua_variable_pusher(lua_State *L, tj_variable variable, void *user);

/* Each pushes the function's `arity` arguments. */
void tj_lua_function_push_arguments(lua_State *L, const tj_lua_function *function,
                                    tj_lua_variable_pusher *push, void *user);
void tj_lua_function_push_point(lua_State *L, const tj_lua_function *function,
                                const tj_points *points, size_t index);

/* The __index of p, which refuses every name that p lacks. */
int tj_lua_refuse_member(lua_State *L);

/* Writes why the value on top, an error or else a result that is no number, gives no value. */
void tj_lua_describe_fault(lua_State *L, bool raised, char text[TJ_TRACE_TEXT]);

/* Reports such a fault at a point. */
tj_status tj_lua_fail_at(const char *origin, const char *fault, const tj_points *points,
                         size_t index, tj_error *error);

/* A field that calls the function point by point. `twin` may be NULL. */
tj_status tj_lua_untraced_field(tj_lua_function *function, tj_field *twin, const char *warning,
                                tj_field **field, tj_error *error);

/* The `read` of the deferred field; `user` is the function. */
tj_status tj_lua_function_read(void *user, const tj_box *box, tj_field **present, tj_error *error);

#endif

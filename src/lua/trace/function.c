#include "function.h"

#include <lauxlib.h>
#include <stdio.h>
#include <stdlib.h>

#include "trace.h"
#include "tracer.h"

/* The registry holds a userdata under this address. It points to the link, and its user value is
 * the weak table of functions. */
static const char LINK_KEY = 0;

static void release_link(tj_lua_link *link)
{
    if (link && atomic_fetch_sub(&link->refcount, 1) == 1)
        free(link);
}

static void release_function(void *user)
{
    tj_lua_function *function = user;
    if (atomic_fetch_sub(&function->refcount, 1) != 1)
        return;
    release_link(function->link);
    free(function);
}

static int close_link(lua_State *L)
{
    tj_lua_link **link = lua_touserdata(L, 1);
    if (*link)
        (*link)->main = NULL;
    release_link(*link);
    *link = NULL;
    return 0;
}

/* Pushes the link's userdata. Its content is NULL if memory ran out or the state is closing. */
static tj_lua_link **push_link(lua_State *L)
{
    if (lua_rawgetp(L, LUA_REGISTRYINDEX, &LINK_KEY) == LUA_TUSERDATA)
        return lua_touserdata(L, -1);
    luaL_checkversion(L);
    tj_lua_link **link = lua_newuserdatauv(L, sizeof *link, 1);
    *link = NULL;
    lua_createtable(L, 0, 2);
    lua_pushcfunction(L, close_link);
    lua_setfield(L, -2, "__gc");
    lua_setmetatable(L, -2);
    lua_newtable(L);
    lua_createtable(L, 0, 1);
    lua_pushliteral(L, "v");
    lua_setfield(L, -2, "__mode");
    lua_setmetatable(L, -2);
    lua_setiuservalue(L, -2, 1);

    tj_lua_link made = {.refcount = 1};
    lua_rawgeti(L, LUA_REGISTRYINDEX, LUA_RIDX_MAINTHREAD);
    made.main = lua_tothread(L, -1);
    lua_pop(L, 1);
    *link = tj_lua_find_library(L, made.known) ? malloc(sizeof made) : NULL;
    if (*link) {
        **link = made;
        lua_pushvalue(L, -1);
        lua_rawsetp(L, LUA_REGISTRYINDEX, &LINK_KEY);
    }
    return link;
}

static int register_function(lua_State *L)
{
    tj_lua_function *function = lua_touserdata(L, 2);
    tj_lua_link *link = *push_link(L);
    lua_getiuservalue(L, -1, 1);
    lua_pushvalue(L, 1);
    lua_rawsetp(L, -2, function);
    if (link)
        atomic_fetch_add(&link->refcount, 1);
    function->link = link;

    lua_Debug info;
    lua_pushvalue(L, 1);
    lua_getinfo(L, ">S", &info);
    snprintf(function->origin, sizeof function->origin, info.linedefined < 0 ? "%s" : "%s:%d",
             info.short_src, info.linedefined);
    return 0;
}

/* Calls what is on the stack, with two arguments, and turns an error into a status. */
static tj_status protected_call(lua_State *L, tj_error *error)
{
    int code = lua_pcall(L, 2, 0, 0);
    if (code == LUA_OK)
        return TJ_OK;
    char fault[TJ_TRACE_TEXT];
    tj_lua_describe_fault(L, true, fault);
    lua_pop(L, 1);
    return code == LUA_ERRMEM ? tj_fail_memory(error) : tj_fail(error, TJ_ERROR_FIELD, "%s", fault);
}

static tj_status make_field(lua_State *L, int index, int arity, int result, bool with_flux,
                            tj_field **field, tj_error *error)
{
    tj_lua_function *function = lua_checkstack(L, 3) ? malloc(sizeof *function) : NULL;
    if (!function)
        return tj_fail_memory(error);
    *function =
        (tj_lua_function){.refcount = 1, .arity = arity, .result = result, .with_flux = with_flux};
    index = lua_absindex(L, index);
    lua_Debug parameters;
    lua_pushvalue(L, index);
    lua_getinfo(L, ">u", &parameters);
    function->timeless = !parameters.isvararg && parameters.nparams < arity;
    lua_pushcfunction(L, register_function);
    lua_pushvalue(L, index);
    lua_pushlightuserdata(L, function);
    tj_status status = protected_call(L, error);
    if (status == TJ_OK && !function->link)
        status = tj_fail(error, TJ_ERROR_MEMORY, "out of memory, or the Lua state is closing");
    if (status != TJ_OK) {
        release_function(function);
        return status;
    }
    return tj_field_from_deferred(
        &(tj_deferred){tj_lua_function_read, release_function, function, .law = arity == 1}, field,
        error);
}

tj_status tj_lua_function_field(lua_State *L, int index, int arity, int result, tj_field **field,
                                tj_error *error)
{
    *field = NULL;
    if (!lua_isfunction(L, index) || (arity != 3 && arity != 5) || result < 0 || result > 8)
        return tj_fail(error, TJ_ERROR_INPUT, "expected a function of 3 or 5 arguments");
    return make_field(L, index, arity, result, false, field, error);
}

tj_status tj_lua_point_field(lua_State *L, int index, bool with_flux, tj_field **field,
                             tj_error *error)
{
    *field = NULL;
    if (!lua_isfunction(L, index))
        return tj_fail(error, TJ_ERROR_INPUT, "expected a function of a point");
    return make_field(L, index, 1, 0, with_flux, field, error);
}

tj_status tj_lua_function_call(const tj_lua_function *function, lua_CFunction body, void *user,
                               tj_error *error)
{
    lua_State *L = function->link->main;
    if (!L)
        return tj_fail(error, TJ_ERROR_FIELD, "the Lua state of the function at %s is closed",
                       function->origin);
    if (!lua_checkstack(L, 4))
        return tj_fail_memory(error);
    lua_pushcfunction(L, body);
    lua_rawgetp(L, LUA_REGISTRYINDEX, &LINK_KEY);
    lua_getiuservalue(L, -1, 1);
    if (lua_rawgetp(L, -1, function) != LUA_TFUNCTION) {
        lua_pop(L, 4);
        return tj_fail(error, TJ_ERROR_FIELD,
                       "the function at %s has been collected; keep its problem alive in Lua",
                       function->origin);
    }
    lua_replace(L, -3);
    lua_pop(L, 1);
    lua_pushlightuserdata(L, user);
    return protected_call(L, error);
}

void tj_lua_describe_fault(lua_State *L, bool raised, char text[TJ_TRACE_TEXT])
{
    if (raised && lua_type(L, -1) == LUA_TSTRING)
        snprintf(text, TJ_TRACE_TEXT, "%s", lua_tostring(L, -1));
    else if (raised)
        snprintf(text, TJ_TRACE_TEXT, "it raised an error that is no string");
    else if (lua_isnil(L, -1))
        snprintf(text, TJ_TRACE_TEXT, "it returned nothing (nil) instead of a number");
    else
        snprintf(text, TJ_TRACE_TEXT, "it returned a %s instead of a number", luaL_typename(L, -1));
}

tj_status tj_lua_fail_at(const char *origin, const char *fault, const tj_points *points,
                         size_t index, tj_error *error)
{
    double x = points->x[index], y = points->y[index];
    if (points->t != 0)
        return tj_fail(error, TJ_ERROR_FIELD, "the function at %s failed at (%g, %g), t = %g: %s",
                       origin, x, y, points->t, fault);
    return tj_fail(error, TJ_ERROR_FIELD, "the function at %s failed at (%g, %g): %s", origin, x, y,
                   fault);
}

typedef struct {
    const tj_lua_function *function;
    const tj_points *points;
    double *values;
    size_t next;
    bool started;
} batch;

static int call_batch(lua_State *L)
{
    batch *b = lua_touserdata(L, 2);
    for (b->started = true; b->next < b->points->count; b->next++) {
        lua_settop(L, 1);
        lua_pushvalue(L, 1);
        tj_lua_function_push_point(L, b->function, b->points, b->next);
        lua_call(L, b->function->arity, b->function->result + 1);
        if (lua_type(L, -1) != LUA_TNUMBER) {
            char fault[TJ_TRACE_TEXT];
            tj_lua_describe_fault(L, false, fault);
            lua_pushstring(L, fault);
            return lua_error(L);
        }
        b->values[b->next] = lua_tonumber(L, -1);
    }
    b->started = false;
    return 0;
}

static tj_status evaluate_plainly(void *user, const tj_points *points, double *values,
                                  tj_error *error)
{
    batch b = {.function = user, .points = points, .values = values};
    if (b.function->arity == 5 && !(points->nx && points->ny))
        return tj_fail(error, TJ_ERROR_FIELD, "the function at %s needs a normal",
                       b.function->origin);
    tj_status status = tj_lua_function_call(b.function, call_batch, &b, error);
    if (status == TJ_ERROR_FIELD && b.started)
        return tj_lua_fail_at(b.function->origin, error->message, points, b.next, error);
    return status;
}

tj_status tj_lua_untraced_field(tj_lua_function *function, tj_field *twin, const char *warning,
                                tj_field **field, tj_error *error)
{
    atomic_fetch_add(&function->refcount, 1);
    tj_callback callback = {.evaluate = evaluate_plainly,
                            .release = release_function,
                            .user = function,
                            .timeless = function->timeless,
                            .twin = twin,
                            .origin = function->origin,
                            .warning = warning,
                            .law = function->arity == 1};
    return tj_field_from_callback(&callback, field, error);
}

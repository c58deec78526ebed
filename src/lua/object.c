#include "lua/object.h"

#include "lua/context.h"

enum { LEAST_BYTES_TO_COLLECT = 4 << 20 };

static tj_lua_object *method_object(lua_State *L)
{
    const tj_lua_kind *kind = lua_touserdata(L, lua_upvalueindex(1));
    return luaL_checkudata(L, 1, kind->type);
}

static int finalise(lua_State *L)
{
    tj_lua_object *object = method_object(L);
    void *handle = object->handle;
    object->handle = NULL;
    if (handle)
        object->kind->release(handle);
    return 0;
}

/* The second upvalue describes an open object. */
static int describe(lua_State *L)
{
    const tj_lua_object *object = method_object(L);
    if (!object->handle || lua_isnil(L, lua_upvalueindex(2)))
        return tj_lua_push_text(L, "%s%s", object->kind->type, object->handle ? "" : " (closed)");
    return lua_tocfunction(L, lua_upvalueindex(2))(L);
}

static void set_finaliser(lua_State *L, const tj_lua_kind *kind, const char *name)
{
    lua_pushlightuserdata(L, (void *)kind);
    lua_pushcclosure(L, finalise, 1);
    lua_setfield(L, -2, name);
}

/* Made at first use, and registered only when whole. */
static void push_metatable(lua_State *L, const tj_lua_kind *kind)
{
    if (luaL_getmetatable(L, kind->type) == LUA_TTABLE)
        return;
    lua_pop(L, 1);
    lua_newtable(L);
    if (kind->metamethods)
        luaL_setfuncs(L, kind->metamethods, 0);
    lua_pushstring(L, kind->type);
    lua_setfield(L, -2, "__name");
    set_finaliser(L, kind, "__gc");
    set_finaliser(L, kind, "__close");
    lua_pushlightuserdata(L, (void *)kind);
    lua_getfield(L, -2, "__tostring");
    lua_pushcclosure(L, describe, 2);
    lua_setfield(L, -2, "__tostring");

    lua_newtable(L);
    if (kind->methods)
        luaL_setfuncs(L, kind->methods, 0);
    set_finaliser(L, kind, "close");
    tj_lua_catch_misspellings(L);
    lua_setfield(L, -2, "__index");
    lua_pushvalue(L, -1);
    lua_setfield(L, LUA_REGISTRYINDEX, kind->type);
}

/* Lua paces its collector by its own heap, in which our objects look tiny, and a generational step
 * would miss those that have grown old. So a full collection is run whenever they have taken as
 * much as that heap holds, which keeps its cost in proportion. */
static void collect_if_due(lua_State *L)
{
    tj_lua_context *context = tj_lua_get_context(L);
    if (context->uncollected < LEAST_BYTES_TO_COLLECT || lua_gc(L, LUA_GCISRUNNING) != 1 ||
        context->uncollected / 1024 < (size_t)lua_gc(L, LUA_GCCOUNT))
        return;
    context->uncollected = 0;
    lua_gc(L, LUA_GCCOLLECT);
}

tj_lua_object *tj_lua_new(lua_State *L, const tj_lua_kind *kind, int source)
{
    luaL_checkstack(L, 8, NULL);
    collect_if_due(L);
    tj_lua_object *object = lua_newuserdatauv(L, sizeof *object, 1);
    *object = (tj_lua_object){.kind = kind};
    push_metatable(L, kind);
    lua_setmetatable(L, -2);
    if (source == 0)
        return object;
    if (lua_type(L, source) == LUA_TUSERDATA)
        lua_getiuservalue(L, source, 1);
    else
        lua_pushvalue(L, source);
    lua_setiuservalue(L, -2, 1);
    return object;
}

int tj_lua_filled(lua_State *L, const tj_lua_object *object)
{
    if (object->handle && object->kind->bytes)
        tj_lua_get_context(L)->uncollected += object->kind->bytes(object->handle);
    return 1;
}

void tj_lua_push(lua_State *L, const tj_lua_kind *kind, void *handle, int source)
{
    if (!handle) {
        lua_pushnil(L);
        return;
    }
    tj_lua_object *object = tj_lua_new(L, kind, source);
    kind->retain(handle);
    object->handle = handle;
    tj_lua_filled(L, object);
}

bool tj_lua_is_kind(tj_lua_value value, const tj_lua_kind *kind)
{
    return value.type == LUA_TUSERDATA && luaL_testudata(value.L, value.index, kind->type);
}

void *tj_lua_handle(tj_lua_value value, const tj_lua_kind *kind)
{
    if (!tj_lua_is_kind(value, kind))
        tj_lua_expected(value, kind->phrase);
    const tj_lua_object *object = lua_touserdata(value.L, value.index);
    if (!object->handle)
        tj_lua_reject(value, "is %s that has been closed", kind->phrase);
    return object->handle;
}

void *tj_lua_self(lua_State *L, const tj_lua_kind *kind)
{
    const tj_lua_object *object = luaL_testudata(L, 1, kind->type);
    if (!object)
        tj_lua_fail(L, "this method needs %s; call it with a colon, as in object:method()",
                    kind->phrase);
    if (!object->handle)
        tj_lua_fail(L, "attempt to use %s that has been closed", kind->phrase);
    return object->handle;
}

void tj_lua_method(lua_State *L, const tj_lua_kind *kind, int count)
{
    tj_lua_self(L, kind);
    tj_lua_arguments(L, count);
}

void *tj_lua_hold(tj_lua_value value, const tj_lua_kind *kind)
{
    tj_lua_object *holder = tj_lua_new(value.L, kind, 0);
    holder->handle = tj_lua_handle(value, kind);
    kind->retain(holder->handle);
    return holder->handle;
}

void *tj_lua_hold_self(lua_State *L, const tj_lua_kind *kind)
{
    void *handle = tj_lua_hold(tj_lua_argument(L, 1, "self"), kind);
    lua_toclose(L, -1);
    return handle;
}

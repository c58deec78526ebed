#include "lua/context.h"

static const char key[] = "tjsim.context";

static int finalise(lua_State *L)
{
    tj_lua_context *context = lua_touserdata(L, 1);
    tj_communicator_release(context->communicator);
    context->communicator = NULL;
    return 0;
}

tj_lua_context *tj_lua_get_context(lua_State *L)
{
    luaL_checkstack(L, 4, NULL);
    lua_getfield(L, LUA_REGISTRYINDEX, key);
    tj_lua_context *context = lua_touserdata(L, -1);
    lua_pop(L, 1);
    if (context)
        return context;
    context = lua_newuserdatauv(L, sizeof *context, 0);
    *context = (tj_lua_context){0};
    lua_createtable(L, 0, 1);
    lua_pushcfunction(L, finalise);
    lua_setfield(L, -2, "__gc");
    lua_setmetatable(L, -2);
    lua_setfield(L, LUA_REGISTRYINDEX, key);
    return context;
}

void tj_lua_set_communicator(lua_State *L, tj_communicator *communicator)
{
    tj_lua_context *context = tj_lua_get_context(L);
    tj_communicator *previous = context->communicator;
    context->communicator = communicator ? tj_communicator_retain(communicator) : NULL;
    tj_communicator_release(previous);
}

void tj_lua_set_monitor(lua_State *L, const tj_monitor *monitor)
{
    tj_lua_get_context(L)->host = monitor ? *monitor : (tj_monitor){0};
}

void tj_lua_allow_files(lua_State *L, bool allowed)
{
    tj_lua_get_context(L)->files_denied = !allowed;
}

static bool progress(void *user, const char *activity, double done)
{
    tj_lua_context *context = user;
    context->progress_shown = true;
    return !context->host.progress || context->host.progress(context->host.user, activity, done);
}

void tj_lua_end_progress(tj_lua_context *context)
{
    if (context->progress_shown)
        progress(context, "", 1);
    context->progress_shown = false;
}

/* Only hashes (FNV-1a) are kept, since nothing may be allocated from Lua inside the engine. */
static bool is_repeat(tj_lua_context *context, const char *message)
{
    uint64_t hash = UINT64_C(0xcbf29ce484222325);
    for (const char *letter = message; *letter; letter++)
        hash = (hash ^ (unsigned char)*letter) * UINT64_C(0x100000001b3);
    for (size_t k = 0; k < TJ_LUA_REMEMBERED_WARNINGS; k++)
        if (context->warning_hashes[k] == hash)
            return true;
    context->warning_hashes[context->warning_count++ % TJ_LUA_REMEMBERED_WARNINGS] = hash;
    return false;
}

static void warn(void *user, const char *message)
{
    tj_lua_context *context = user;
    if (is_repeat(context, message))
        return;
    if (context->host.warn)
        context->host.warn(context->host.user, message);
    else if (tj_communicator_rank(context->communicator) == 0)
        fprintf(stderr, "tjsim: warning: %s\n", message);
}

tj_monitor tj_lua_monitor(tj_lua_context *context)
{
    return (tj_monitor){progress, warn, context};
}

void tj_lua_warn(lua_State *L, const char *format, ...)
{
    tj_lua_text text = {0};
    tj_lua_append_caller(&text, L);
    va_list arguments;
    va_start(arguments, format);
    tj_lua_vappend(&text, format, arguments);
    va_end(arguments);
    warn(tj_lua_get_context(L), text.chars);
}

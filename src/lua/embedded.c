#include "lua/embedded.h"

#include <iconv.h>
#include <string.h>
#include <sys/stat.h>

#include "lua/embedded_texts.h"

static void push_internal(lua_State *L, const char *key)
{
    luaL_checkstack(L, 2, NULL);
    if (lua_getfield(L, LUA_REGISTRYINDEX, TJ_LUA_INTERNAL) != LUA_TTABLE)
        return;
    lua_getfield(L, -1, key);
    lua_remove(L, -2);
}

/* An entry of `scripts` is a script's text until it is loaded. */
static int require_part(lua_State *L)
{
    const char *name = luaL_checkstring(L, 1);
    push_internal(L, "scripts");
    int scripts = lua_gettop(L);
    if (lua_getfield(L, scripts, name) != LUA_TSTRING)
        return 1;
    const char *text = lua_tostring(L, -1);
    const char *chunk = lua_pushfstring(L, TJ_LUA_CHUNK " %s", name);
    if (luaL_loadbufferx(L, text, strlen(text), chunk, "t") != LUA_OK)
        return lua_error(L);
    push_internal(L, "library");
    lua_setupvalue(L, -2, 1);
    lua_getfield(L, LUA_REGISTRYINDEX, TJ_LUA_INTERNAL);
    lua_call(L, 1, 1);
    lua_pushvalue(L, -1);
    lua_setfield(L, scripts, name);
    return 1;
}

static int fail(lua_State *L)
{
    tj_lua_fail(L, "%s", luaL_checkstring(L, 1));
}

static int advice(lua_State *L)
{
    tj_lua_hint hint = {.word = luaL_checkstring(L, 1)};
    luaL_checktype(L, 2, LUA_TTABLE);
    for (lua_Integer k = 1; lua_rawgeti(L, 2, k) == LUA_TSTRING; k++) {
        tj_lua_offer(&hint, lua_tostring(L, -1));
        lua_pop(L, 1);
    }
    lua_pushstring(L, tj_lua_advice(&hint));
    lua_pushboolean(L, hint.nearest != NULL);
    return 2;
}

static int decimal(lua_State *L)
{
    return tj_lua_push_text(L, "%.*g", (int)luaL_checkinteger(L, 2), luaL_checknumber(L, 1));
}

static int calling_file(lua_State *L)
{
    lua_Debug frame;
    bool found = tj_lua_caller(L, &frame) && frame.source[0] == '@';
    lua_pushstring(L, found ? frame.source + 1 : NULL);
    return 1;
}

/* Not a folder, nor a pipe that reading would disturb. */
static int is_file(lua_State *L)
{
    struct stat status;
    lua_pushboolean(L, stat(luaL_checkstring(L, 1), &status) == 0 && S_ISREG(status.st_mode));
    return 1;
}

/* Half of a surrogate pair, which an editor may leave of an emoji, is skipped. An odd last byte,
 * such as a newline that a shell appended, is kept. */
static int from_utf16(lua_State *L)
{
    enum { UNIT = 2, MOST_UTF8_PER_UNIT = 3 };
    size_t left = 0;
    char *in = (char *)luaL_checklstring(L, 1, &left);
    const char *encoding = luaL_checkstring(L, 2);
    size_t room = left / UNIT * MOST_UTF8_PER_UNIT;
    luaL_Buffer text;
    char *start = luaL_buffinitsize(L, &text, room), *out = start;
    iconv_t converter = iconv_open("UTF-8", encoding);
    if ((intptr_t)converter == -1)
        tj_lua_fail(L, "this system's iconv cannot read %s; save the file as UTF-8", encoding);
    while (iconv(converter, &in, &left, &out, &room) == (size_t)-1 && left >= UNIT) {
        in += UNIT;
        left -= UNIT;
    }
    iconv_close(converter);
    luaL_addsize(&text, out - start);
    luaL_addlstring(&text, in, left);
    luaL_pushresult(&text);
    return 1;
}

/* They see the globals as they are now, even if the user's script later calls something `table`. */
static void push_copy_of_globals(lua_State *L)
{
    lua_newtable(L);
    lua_pushglobaltable(L);
    for (lua_pushnil(L); lua_next(L, -2);) {
        lua_pushvalue(L, -2);
        lua_insert(L, -2);
        lua_rawset(L, -5);
    }
    lua_pop(L, 1);
}

void tj_lua_open_embedded(lua_State *L)
{
    static const luaL_Reg functions[] = {
        {"require", require_part},
        {"fail", fail},
        {"advice", advice},
        {"decimal", decimal},
        {"calling_file", calling_file},
        {"is_file", is_file},
        {"from_utf16", from_utf16},
        {NULL, NULL},
    };
    static const char *const texts[][2] = {TJ_EMBEDDED_TEXTS};
    bool made = lua_getfield(L, LUA_REGISTRYINDEX, TJ_LUA_INTERNAL) == LUA_TTABLE;
    lua_pop(L, 1);
    if (made)
        return;
    luaL_newlib(L, functions);
    push_copy_of_globals(L);
    lua_setfield(L, -2, "library");
    lua_pushglobaltable(L);
    lua_setfield(L, -2, "globals");
    lua_newtable(L);
    for (size_t k = 0; k < sizeof texts / sizeof *texts; k++) {
        lua_pushstring(L, texts[k][1]);
        lua_setfield(L, -2, texts[k][0]);
    }
    lua_setfield(L, -2, "scripts");
    lua_setfield(L, LUA_REGISTRYINDEX, TJ_LUA_INTERNAL);
}

int tj_lua_call_embedded(lua_State *L, const char *script, const char *function)
{
    int arguments = lua_gettop(L);
    lua_pushcfunction(L, require_part);
    lua_pushstring(L, script);
    lua_call(L, 1, 1);
    lua_getfield(L, -1, function);
    lua_insert(L, 1);
    lua_pop(L, 1);
    lua_call(L, arguments, LUA_MULTRET);
    return lua_gettop(L);
}

static int run_named_part(lua_State *L)
{
    return tj_lua_call_embedded(L, lua_tostring(L, lua_upvalueindex(1)),
                                lua_tostring(L, lua_upvalueindex(2)));
}

bool tj_lua_try_embedded(lua_State *L, const char *script, const char *function, int arguments)
{
    lua_pushstring(L, script);
    lua_pushstring(L, function);
    lua_pushcclosure(L, run_named_part, 2);
    lua_insert(L, -arguments - 1);
    return lua_pcall(L, arguments, 1, 0) == LUA_OK;
}

void tj_lua_announce_work(lua_State *L)
{
    push_internal(L, "before_work");
    if (lua_isfunction(L, -1))
        lua_call(L, 0, 0);
    else
        lua_pop(L, 1);
}

#include "bytecode.h"

#include <lauxlib.h>
#include <stdbool.h>
#include <stdint.h>
#include <string.h>

/* A CallInfo starts with four pointers (func, top, previous and next), and then has savedpc. */
enum { SAVED_PC_OFFSET = 4 * sizeof(void *) };

tj_lua_instruction tj_lua_next_instruction(const lua_Debug *frame)
{
    const uint32_t *after = NULL;
    memcpy(&after, (const char *)frame->i_ci + SAVED_PC_OFFSET, sizeof after);
    uint32_t word = after[-1];
    return (tj_lua_instruction){word & 0x7f, word >> 7 & 0xff, word >> 16 & 0xff, word >> 24};
}

/* The layout of what lua_dump writes. The header ends with the number of upvalues. */
enum {
    HEADER_BYTES = 16 + sizeof(lua_Integer) + sizeof(lua_Number),
    SIGNATURE_BYTES = 3,
    TAG_FLOAT = LUA_TNUMBER | 1 << 4,
    TYPE_MASK = 0xf
};

typedef struct {
    luaL_Buffer buffer;
    bool open;
} dump;

/* The buffer goes on the stack only after lua_dump has read the function from the top. */
static int append(lua_State *L, const void *bytes, size_t count, void *user)
{
    dump *d = user;
    if (!d->open)
        luaL_buffinit(L, &d->buffer);
    d->open = true;
    luaL_addlstring(&d->buffer, bytes, count);
    return 0;
}

/* Seven bits a byte, the high ones first; the top bit marks the last byte. */
static size_t read_size(const unsigned char **at)
{
    size_t size = 0;
    do
        size = size << 7 | (**at & 0x7f);
    while (!(*(*at)++ & 0x80));
    return size;
}

/* Pushes one constant if it is `wanted`, and returns the place of the next. */
static const unsigned char *read_constant(lua_State *L, const unsigned char *at, bool wanted)
{
    int tag = *at++;
    if ((tag & TYPE_MASK) == LUA_TSTRING) {
        size_t length = read_size(&at) - 1;
        if (wanted)
            lua_pushlstring(L, (const char *)at, length);
        return at + length;
    }
    if (tag == TAG_FLOAT) {
        lua_Number number = 0;
        memcpy(&number, at, sizeof number);
        if (wanted)
            lua_pushnumber(L, number);
        return at + sizeof number;
    }
    if (tag == LUA_TNUMBER) {
        lua_Integer integer = 0;
        memcpy(&integer, at, sizeof integer);
        if (wanted)
            lua_pushinteger(L, integer);
        return at + sizeof integer;
    }
    if (wanted)
        lua_pushnil(L); /* or a boolean, which equals no number either */
    return at;
}

void tj_lua_push_constant(lua_State *L, lua_Debug *frame, int index)
{
    lua_getinfo(L, "f", frame);
    int place = lua_gettop(L);
    dump d;
    d.open = false;
    lua_dump(L, append, &d, true);
    luaL_pushresult(&d.buffer);
    const unsigned char *at = (const unsigned char *)lua_tostring(L, -1) + HEADER_BYTES;
    for (int k = 0; k < 3; k++)
        read_size(&at); /* no source, the first line, the last line */
    at += SIGNATURE_BYTES;
    size_t instructions = read_size(&at);
    at += instructions * sizeof(uint32_t);
    read_size(&at);
    for (int k = 0; k <= index; k++)
        at = read_constant(L, at, k == index);
    lua_replace(L, place);
    lua_settop(L, place);
}

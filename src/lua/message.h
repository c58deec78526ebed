/* Text for users: numbers with a decimal point, the script's line, and the nearest valid word. */
#ifndef TJ_LUA_MESSAGE_H
#define TJ_LUA_MESSAGE_H

#include <lauxlib.h>
#include <stdarg.h>
#include <tjsim/lua.h>

#define TJ_LUA_PRINTF(index) __attribute__((format(printf, index, (index) + 1)))

/* A text that is cut short when full. It needs no allocation, so it cannot run a finaliser. */
typedef struct {
    size_t length;
    char chars[2 * TJ_MESSAGE_SIZE];
} tj_lua_text;

void tj_lua_append(tj_lua_text *text, const char *format, ...) TJ_LUA_PRINTF(2);
void tj_lua_vappend(tj_lua_text *text, const char *format, va_list arguments);

/* Pushes a formatted string, and returns 1. */
int tj_lua_push_text(lua_State *L, const char *format, ...) TJ_LUA_PRINTF(2);

/* Finds the innermost running Lua function that is not tjsim's own. */
bool tj_lua_caller(lua_State *L, lua_Debug *frame);

/* Appends "file:line: " for that function, if there is one. */
void tj_lua_append_caller(tj_lua_text *text, lua_State *L);

/* Raises an error that begins with the caller's file and line. */
_Noreturn void tj_lua_fail(lua_State *L, const char *format, ...) TJ_LUA_PRINTF(2);

/* Raises the engine's error, unless `status` is TJ_OK. */
void tj_lua_demand(lua_State *L, tj_status status, const tj_error *error);

/* The search for what an unknown word was meant to be. Start with all but `word` zero. */
typedef struct {
    const char *word;
    const char *nearest; /* NULL while no offer is near enough */
    size_t distance, offers;
    tj_lua_text list;
} tj_lua_hint;

/* `valid` must outlive the hint. */
void tj_lua_offer(tj_lua_hint *hint, const char *valid);

/* `words` ends with NULL. */
void tj_lua_offer_all(tj_lua_hint *hint, const char *const *words);

/* The end of a message: "; did you mean 'x'?", or the valid words, or nothing. Call it once. */
const char *tj_lua_advice(tj_lua_hint *hint);

/* Makes a misspelt name in the table on top of the stack an error, rather than nil. */
void tj_lua_catch_misspellings(lua_State *L);

#endif

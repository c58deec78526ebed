#include "lua/value.h"

#include <inttypes.h>
#include <limits.h>
#include <math.h>
#include <string.h>

#include "lua/context.h"
#include "lua/embedded.h"

/* Every value is followed by this many free slots, so that its reader need not ask for any. */
enum { STACK_ROOM = 12 };

tj_lua_value tj_lua_argument(lua_State *L, int index, const char *name)
{
    index = lua_absindex(L, index);
    return (tj_lua_value){.L = L, .index = index, .type = lua_type(L, index), .key = name};
}

void tj_lua_arguments(lua_State *L, int count)
{
    for (int index = count + 1; index <= lua_gettop(L); index++)
        if (!lua_isnil(L, index))
            tj_lua_fail(L, "too many arguments: this call has no use for the %s at the end",
                        luaL_typename(L, index));
    lua_settop(L, count);
}

static tj_lua_value child(const tj_lua_value *parent, const char *key, lua_Integer position)
{
    lua_State *L = parent->L;
    luaL_checkstack(L, STACK_ROOM, NULL);
    if (parent->type != LUA_TTABLE)
        lua_pushnil(L);
    else if (key)
        lua_getfield(L, parent->index, key);
    else
        lua_geti(L, parent->index, position);
    return (tj_lua_value){L, lua_gettop(L), lua_type(L, -1), parent, key, position};
}

tj_lua_value tj_lua_get(const tj_lua_value *table, const char *key)
{
    return child(table, key, 0);
}

tj_lua_value tj_lua_item(const tj_lua_value *list, lua_Integer position)
{
    return child(list, NULL, position);
}

bool tj_lua_is(tj_lua_value value, const char *word)
{
    return value.type == LUA_TSTRING && lua_rawlen(value.L, value.index) == strlen(word) &&
           strcmp(lua_tostring(value.L, value.index), word) == 0;
}

bool tj_lua_has(tj_lua_value value, const char *key)
{
    bool given = tj_lua_given(child(&value, key, 1));
    lua_pop(value.L, 1);
    return given;
}

bool tj_lua_has_items(tj_lua_value value)
{
    return tj_lua_has(value, NULL);
}

static void append_way(tj_lua_text *text, const tj_lua_value *value)
{
    if (value->parent)
        append_way(text, value->parent);
    if (value->key)
        tj_lua_append(text, "%s%s", text->length ? "." : "", value->key);
    else if (value->parent)
        tj_lua_append(text, "[%lld]", (long long)value->position);
}

void tj_lua_reject(tj_lua_value value, const char *format, ...)
{
    tj_lua_text way = {0}, text = {0};
    append_way(&way, &value);
    va_list arguments;
    va_start(arguments, format);
    tj_lua_vappend(&text, format, arguments);
    va_end(arguments);
    if (way.length == 0)
        tj_lua_fail(value.L, "the argument %s", text.chars);
    tj_lua_fail(value.L, "'%s' %s", way.chars, text.chars);
}

void tj_lua_expected(tj_lua_value value, const char *what)
{
    lua_State *L = value.L;
    if (!tj_lua_given(value))
        tj_lua_reject(value, "is missing; it must be %s", what);
    if (value.type == LUA_TNUMBER)
        tj_lua_reject(value, "must be %s, not %.14g", what, lua_tonumber(L, value.index));
    if (value.type == LUA_TSTRING)
        tj_lua_reject(value, "must be %s, not the string \"%.80s\"", what,
                      lua_tostring(L, value.index));
    bool named = luaL_getmetafield(L, value.index, "__name") == LUA_TSTRING;
    tj_lua_reject(value, "must be %s, not a %s", what,
                  named ? lua_tostring(L, -1) : luaL_typename(L, value.index));
}

/* Lua knows only the line on which a call begins, which may be far above the key. */
static void append_line_of_key(tj_lua_text *text, lua_State *L, const char *key)
{
    lua_Debug frame;
    if (!tj_lua_caller(L, &frame) || frame.source[0] != '@')
        return;
    lua_pushstring(L, frame.source + 1);
    lua_pushstring(L, key);
    if (tj_lua_try_embedded(L, "source", "line_of_key", 2) && lua_isinteger(L, -1) &&
        lua_tointeger(L, -1) != frame.currentline)
        tj_lua_append(text, " (line %d)", (int)lua_tointeger(L, -1));
}

/* The key is second from the top of the stack. */
static _Noreturn void reject_key(tj_lua_value table, const char *const *keys,
                                 const char *const *more_keys)
{
    lua_State *L = table.L;
    bool named = lua_type(L, -2) == LUA_TSTRING;
    tj_lua_hint hint = {.word = luaL_tolstring(L, -2, NULL)};
    tj_lua_offer_all(&hint, keys);
    tj_lua_offer_all(&hint, more_keys);
    tj_lua_text way = {0}, text = {0};
    tj_lua_append(&text, named ? "unknown key '%s'" : "unexpected item [%s]", hint.word);
    if (named)
        append_line_of_key(&text, L, hint.word);
    append_way(&way, &table);
    tj_lua_fail(L, "%s%s%s%s", text.chars, way.length ? " in " : "", way.chars,
                tj_lua_advice(&hint));
}

static int find_word(tj_lua_value value, const char *const *words)
{
    for (int k = 0; words && words[k]; k++)
        if (tj_lua_is(value, words[k]))
            return k;
    return -1;
}

static bool is_position(lua_State *L, int index, lua_Integer last)
{
    return lua_isinteger(L, index) && lua_tointeger(L, index) >= 1 &&
           lua_tointeger(L, index) <= last;
}

void tj_lua_record(tj_lua_value value, const char *const *keys, const char *const *more_keys,
                   int items)
{
    lua_State *L = value.L;
    if (value.type != LUA_TTABLE)
        tj_lua_expected(value, "a table");
    luaL_checkstack(L, STACK_ROOM, NULL);
    for (lua_pushnil(L); lua_next(L, value.index); lua_pop(L, 1)) {
        tj_lua_value key = tj_lua_argument(L, -2, NULL);
        if (!is_position(L, -2, items) && find_word(key, keys) < 0 && find_word(key, more_keys) < 0)
            reject_key(value, keys, more_keys);
    }
}

int tj_lua_list(tj_lua_value value, const char *what)
{
    lua_State *L = value.L;
    if (value.type != LUA_TTABLE)
        tj_lua_expected(value, what);
    luaL_checkstack(L, STACK_ROOM, NULL);
    lua_Integer length = luaL_len(L, value.index);
    for (lua_pushnil(L); lua_next(L, value.index); lua_pop(L, 1)) {
        if (is_position(L, -2, length))
            continue;
        if (lua_isinteger(L, -2))
            tj_lua_reject(value, "must be %s, from 1 and with no nil; it has a gap", what);
        tj_lua_reject(value, "must be %s, but has the key '%s'", what, luaL_tolstring(L, -2, NULL));
    }
    if (length < 1 || length > INT_MAX)
        tj_lua_reject(value, "must be %s, but is %s", what, length < 1 ? "empty" : "too long");
    return (int)length;
}

double tj_lua_number(tj_lua_value value)
{
    if (value.type != LUA_TNUMBER)
        tj_lua_expected(value, "a number");
    double number = lua_tonumber(value.L, value.index);
    if (!isfinite(number))
        tj_lua_expected(value, "a finite number");
    return number;
}

double tj_lua_number_or(tj_lua_value value, double otherwise)
{
    return tj_lua_given(value) ? tj_lua_number(value) : otherwise;
}

int64_t tj_lua_count(tj_lua_value value, int64_t most)
{
    double number = value.type == LUA_TNUMBER ? lua_tonumber(value.L, value.index) : NAN;
    if (!(number >= 1 && number == floor(number)))
        tj_lua_expected(value, "a positive whole number");
    if (number > (double)most)
        tj_lua_reject(value, "must be at most %" PRId64 ", not %.14g", most, number);
    return (int64_t)number;
}

const char *tj_lua_string(tj_lua_value value)
{
    if (value.type != LUA_TSTRING)
        tj_lua_expected(value, "a string");
    const char *string = lua_tostring(value.L, value.index);
    if (strlen(string) != lua_rawlen(value.L, value.index))
        tj_lua_reject(value, "must not hold a zero byte");
    return string;
}

const char *tj_lua_path(tj_lua_value value)
{
    if (tj_lua_get_context(value.L)->files_denied)
        tj_lua_fail(value.L, "this program does not let scripts read or write files");
    return tj_lua_string(value);
}

const char *tj_lua_input_path(tj_lua_value value)
{
    const char *path = tj_lua_path(value);
    lua_pushvalue(value.L, value.index);
    if (tj_lua_try_embedded(value.L, "source", "find", 1) && lua_type(value.L, -1) == LUA_TSTRING)
        return lua_tostring(value.L, -1);
    return path;
}

bool tj_lua_boolean(tj_lua_value value)
{
    if (tj_lua_given(value) && value.type != LUA_TBOOLEAN)
        tj_lua_expected(value, "true or false");
    return lua_toboolean(value.L, value.index);
}

int tj_lua_choice(tj_lua_value value, const char *const *words)
{
    int choice = tj_lua_given(value) ? find_word(value, words) : 0;
    if (choice >= 0)
        return choice;
    bool string = value.type == LUA_TSTRING;
    tj_lua_hint hint = {.word = string ? lua_tostring(value.L, value.index) : ""};
    tj_lua_offer_all(&hint, words);
    if (string)
        tj_lua_reject(value, "cannot be \"%.80s\"%s", hint.word, tj_lua_advice(&hint));
    tj_lua_reject(value, "cannot be a %s%s", lua_typename(value.L, value.type), hint.list.chars);
}

void tj_lua_pair(tj_lua_value value, const char *form, double *first, double *second)
{
    int length = tj_lua_list(value, form);
    if (length != 2)
        tj_lua_reject(value, "must be %s: two numbers, not %d", form, length);
    *first = tj_lua_number(tj_lua_item(&value, 1));
    *second = tj_lua_number(tj_lua_item(&value, 2));
    lua_pop(value.L, 2);
}

tj_point tj_lua_point(tj_lua_value value)
{
    tj_point point;
    if (!tj_lua_has(value, "x")) {
        tj_lua_pair(value, "a point { x, y }", &point.x, &point.y);
        return point;
    }
    /* A junction or a corner serves as a point. */
    tj_lua_record(value, TJ_WORDS("x", "y"),
                  tj_lua_has(value, "exponent") ? TJ_WORDS("exponent") : NULL, 0);
    point.x = tj_lua_number(tj_lua_get(&value, "x"));
    point.y = tj_lua_number(tj_lua_get(&value, "y"));
    lua_pop(value.L, 2);
    return point;
}

void tj_lua_span(tj_lua_value value, double *from, double *to)
{
    tj_lua_pair(value, "{ from, to }", from, to);
    if (*from >= *to)
        tj_lua_reject(value, "is { %.14g, %.14g }; its first number must be less than its second",
                      *from, *to);
}

tj_box tj_lua_box(const tj_lua_value *table)
{
    tj_box box;
    tj_lua_span(tj_lua_get(table, "x"), &box.x0, &box.x1);
    tj_lua_span(tj_lua_get(table, "y"), &box.y0, &box.y1);
    lua_pop(table->L, 2);
    return box;
}

double tj_lua_positive_or_zero(tj_lua_value value)
{
    double number = tj_lua_number_or(value, 0);
    if (tj_lua_given(value) && number <= 0)
        tj_lua_expected(value, "a positive number");
    return number;
}

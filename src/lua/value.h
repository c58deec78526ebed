/* Arguments and the tables inside them, read with errors that name the key at fault. */
#ifndef TJ_LUA_VALUE_H
#define TJ_LUA_VALUE_H

#include "lua/message.h"

/* A list of words, ended by NULL. */
#define TJ_WORDS(...) ((const char *const[]){__VA_ARGS__, NULL})

/* A value on the stack, and the way to it from an argument. */
typedef struct tj_lua_value {
    lua_State *L;
    int index, type;
    const struct tj_lua_value *parent;
    const char *key; /* or NULL, and then a place in the parent's list */
    lua_Integer position;
} tj_lua_value;

/* `name` is NULL for a table whose keys speak for themselves. Take arguments before pushing. */
tj_lua_value tj_lua_argument(lua_State *L, int index, const char *name);

/* Refuses arguments beyond `count`, and makes those that are absent nil. */
void tj_lua_arguments(lua_State *L, int count);

/* These push the value. Everything is absent from an absent table. */
tj_lua_value tj_lua_get(const tj_lua_value *table, const char *key);
tj_lua_value tj_lua_item(const tj_lua_value *list, lua_Integer position);

static inline bool tj_lua_given(tj_lua_value value)
{
    return value.type > LUA_TNIL;
}

/* Whether the value is that string. */
bool tj_lua_is(tj_lua_value value, const char *word);

/* Whether the value is a table that has that key, or a first item. */
bool tj_lua_has(tj_lua_value value, const char *key);
bool tj_lua_has_items(tj_lua_value value);

/* Raises "'way.to[1].key' " and then the text. */
_Noreturn void tj_lua_reject(tj_lua_value value, const char *format, ...) TJ_LUA_PRINTF(2);

/* Raises an error that says what the value must be, and what it is. */
_Noreturn void tj_lua_expected(tj_lua_value value, const char *what);

/* Demands a table with no keys but `keys`, `more_keys` (or NULL) and the integers 1 to `items`. */
void tj_lua_record(tj_lua_value value, const char *const *keys, const char *const *more_keys,
                   int items);

/* Demands a list, with no gaps or named keys and at least one item. Returns its length. */
int tj_lua_list(tj_lua_value value, const char *what);

/* Numbers are finite. A count is a whole number from 1 to `most`. */
double tj_lua_number(tj_lua_value value);
double tj_lua_number_or(tj_lua_value value, double otherwise);
double tj_lua_positive_or_zero(tj_lua_value value); /* zero only if it is absent */
int64_t tj_lua_count(tj_lua_value value, int64_t most);
const char *tj_lua_string(tj_lua_value value);
const char *tj_lua_path(tj_lua_value value); /* a string, if the host allows files */

/* The same for a file to be read, which is also looked for beside the script. It pushes a value. */
const char *tj_lua_input_path(tj_lua_value value);

/* These take an absent value as false, and as the first word. */
bool tj_lua_boolean(tj_lua_value value);
int tj_lua_choice(tj_lua_value value, const char *const *words);

/* A list of two numbers. `form` shows one, as in "{ from, to }". */
void tj_lua_pair(tj_lua_value value, const char *form, double *first, double *second);

/* { 1, 2 } or { x = 1, y = 2 }. */
tj_point tj_lua_point(tj_lua_value value);

/* A pair { from, to } that rises. */
void tj_lua_span(tj_lua_value value, double *from, double *to);

/* From a table's keys `x` and `y`. */
tj_box tj_lua_box(const tj_lua_value *table);

#endif

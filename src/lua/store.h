/* Fields, shapes and arrays made from Lua values for one call. Lua owns them all, so an error in
 * the middle of reading leaks nothing. */
#ifndef TJ_LUA_STORE_H
#define TJ_LUA_STORE_H

#include "lua/object.h"

/* The indices of two tables. */
typedef struct {
    lua_State *L;
    int scratch; /* what is needed until the call returns */
    int keep;    /* what the call's result must keep alive */
} tj_lua_store;

/* Pushes both tables. */
tj_lua_store tj_lua_new_store(lua_State *L);

/* Adds the keep of the object at `index` to the store's. */
void tj_lua_share_keep(const tj_lua_store *store, int index);

/* Zeroed memory. */
void *tj_lua_store_array(const tj_lua_store *store, size_t count, size_t size);

/* These return NULL for an absent value. */
const char *tj_lua_store_string(const tj_lua_store *store, tj_lua_value value);
tj_field *tj_lua_store_field(const tj_lua_store *store, tj_lua_value value);

/* A function is called as f(x, y, nx, ny, t). */
tj_field *tj_lua_store_chord_field(const tj_lua_store *store, tj_lua_value value);

/* A field, or else `word`, which sets *is_word. */
tj_field *tj_lua_store_field_or(const tj_lua_store *store, tj_lua_value value, const char *word,
                                bool *is_word);

/* A function with two results, or a list of two fields. */
void tj_lua_store_gradient(const tj_lua_store *store, tj_lua_value value, tj_field *gradient[2]);

/* A function of a point, as in a solution's results; NULL for an absent value. It pushes what keeps
 * the field alive. */
tj_field *tj_lua_expression(tj_lua_value value);

/* For a method of a list of rows that takes so many `arguments`: the rows as they are now, since
 * the script may have dropped or changed some. `read` fills one row of `size` bytes. */
const void *tj_lua_own_rows(lua_State *L, int arguments, size_t size,
                            void (*read)(tj_lua_value table, void *row), size_t *count);

/* A shape or a level set, which must be given. */
tj_shape *tj_lua_store_shape(const tj_lua_store *store, tj_lua_value value);

#endif

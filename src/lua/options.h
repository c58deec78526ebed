/* The options of solves and of plots. */
#ifndef TJ_LUA_OPTIONS_H
#define TJ_LUA_OPTIONS_H

#include "lua/store.h"

/* Which options a call uses. */
enum {
    TJ_LUA_N = 1,
    TJ_LUA_CELLS = 2,  /* and order */
    TJ_LUA_SYSTEM = 4, /* scheme, penalty, method and tolerance */
    TJ_LUA_THREADS = 8,
    TJ_LUA_DETAIL = 16,
    TJ_LUA_SOLVE = 31, /* all those of a solve on a given mesh */
    TJ_LUA_LIMIT = 32, /* max_unknowns */
    TJ_LUA_ACCURACY = 64,
    TJ_LUA_ALL = 127,
    TJ_LUA_GRIDS = 128 /* `n` is allowed, and is left to tj_lua_grids */
};

/* Reads a table, which may be absent and may also have the call's `own_keys`, over the defaults in
 * the keep of the object at `source`, or over none if that is 0. What `detail` and `penalty` need
 * stays on the stack. */
tj_options tj_lua_options(tj_lua_value table, int used, const char *const *own_keys, int source);

/* The table's `n`, or the default, as a sequence. Returns NULL if there is neither. */
tj_resolution *tj_lua_grids(const tj_lua_store *store, const tj_lua_value *table, int source,
                            size_t *count);

/* Checks a problem's `options`, and puts a copy in the keep. */
void tj_lua_keep_defaults(const tj_lua_store *store, tj_lua_value table);

/* Warns of each option in `unused` that the table gives. `reason` ends the message. */
void tj_lua_warn_unused(tj_lua_value table, int unused, const char *reason);

/* penalty.c. The first pushes what keeps the function alive, and the second puts that in a keep. */
void tj_lua_read_penalty_function(tj_lua_value function, tj_options *options);
void tj_lua_keep_penalty(const tj_lua_store *store, const tj_options *options);

/* Reads a table that may be absent. What an expression needs stays on the stack. */
tj_write_options tj_lua_write_options(tj_lua_value table);

tj_rule tj_lua_rule(tj_lua_value value);

/* Reads a table that may be absent. It may have `title`, `width` and the `own_keys`. What they
 * need stays on the stack. */
tj_plot_options tj_lua_plot_options(tj_lua_value table, const char *const *own_keys);

#endif

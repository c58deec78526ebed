#include "lua/options.h"

#include <limits.h>

#include "lua/context.h"
#include "lua/embedded.h"

/* Far beyond any memory, so that the engine can refuse with the size that a grid would need. */
static const int64_t most_cells = INT64_C(1) << 53;

static tj_resolution read_grid(tj_lua_value value)
{
    if (value.type != LUA_TTABLE)
        return (tj_resolution){.n = tj_lua_count(value, most_cells)};
    if (tj_lua_has_items(value))
        tj_lua_reject(value, "is a list, which means a sequence of grids and suits only "
                             "convergence; for one grid, write a number or { x = 9, y = 3 }");
    tj_lua_record(value, TJ_WORDS("x", "y"), NULL, 0);
    tj_resolution grid = {.x = tj_lua_count(tj_lua_get(&value, "x"), most_cells)};
    grid.y = tj_lua_count(tj_lua_get(&value, "y"), most_cells);
    lua_pop(value.L, 2);
    return grid;
}

static void read_n(tj_lua_value value, tj_options *options)
{
    options->n = read_grid(value);
}

static void read_cells(tj_lua_value value, tj_options *options)
{
    options->cells = tj_lua_choice(value, TJ_WORDS("auto", "immersed", "fitted"));
}

static void read_scheme(tj_lua_value value, tj_options *options)
{
    options->scheme = tj_lua_choice(
        value, TJ_WORDS("symmetric", "incomplete", "nonsymmetric", "galerkin", "corrected"));
}

static void read_penalty(tj_lua_value value, tj_options *options)
{
    if (tj_lua_is(value, "auto"))
        return;
    if (value.type == LUA_TFUNCTION) {
        tj_lua_read_penalty_function(value, options);
        return;
    }
    if (value.type != LUA_TNUMBER || tj_lua_number(value) < 0)
        tj_lua_expected(value, "'auto' or a number that is not negative, or a function of an edge");
    options->fixed_penalty = true;
    options->penalty = tj_lua_number(value);
}

static void read_method(tj_lua_value value, tj_options *options)
{
    options->method = tj_lua_choice(value, TJ_WORDS("auto", "multigrid", "direct", "hypre"));
}

static void read_tolerance(tj_lua_value value, tj_options *options)
{
    if (tj_lua_is(value, "auto"))
        return;
    if (value.type != LUA_TNUMBER || tj_lua_number(value) <= 0 || tj_lua_number(value) >= 1)
        tj_lua_expected(value, "'auto' or a number between 0 and 1");
    options->tolerance = tj_lua_number(value);
}

static void read_threads(tj_lua_value value, tj_options *options)
{
    options->threads = (int)tj_lua_count(value, INT_MAX);
}

static void read_order(tj_lua_value value, tj_options *options)
{
    options->order = (int)tj_lua_count(value, TJ_HIGHEST_ORDER);
}

static void read_accuracy(tj_lua_value value, tj_options *options)
{
    if (value.type != LUA_TNUMBER || tj_lua_number(value) <= 0 || tj_lua_number(value) >= 1)
        tj_lua_expected(value, "a relative error between 0 and 1");
    options->accuracy = tj_lua_number(value);
}

static void read_max_unknowns(tj_lua_value value, tj_options *options)
{
    options->max_unknowns = tj_lua_count(value, most_cells);
}

static tj_detail read_one_detail(const tj_lua_store *store, tj_lua_value value)
{
    tj_lua_record(value, TJ_WORDS("near", "size"), NULL, 0);
    tj_lua_value size = tj_lua_get(&value, "size"), near = tj_lua_get(&value, "near");
    tj_detail detail = {.size = tj_lua_number(size)};
    if (detail.size <= 0)
        tj_lua_expected(size, "a positive number");
    if (near.type == LUA_TTABLE)
        detail.point = tj_lua_point(near);
    else if (near.type == LUA_TFUNCTION || near.type == LUA_TUSERDATA)
        detail.near = tj_lua_store_shape(store, near);
    else
        tj_lua_expected(near, "a shape, a level set or a point");
    return detail;
}

/* It leaves on the stack the store that keeps the list alive. */
static void read_detail(tj_lua_value value, tj_options *options)
{
    tj_lua_store store = tj_lua_new_store(value.L);
    bool one = tj_lua_has(value, "near") || tj_lua_has(value, "size");
    if (value.type == LUA_TTABLE && !one && !tj_lua_has_items(value)) {
        tj_lua_record(value, TJ_WORDS("near", "size"), NULL, 0);
        return;
    }
    int count = one ? 1 : tj_lua_list(value, "a list of { near = shape or point, size = h }");
    tj_detail *details = tj_lua_store_array(&store, (size_t)count, sizeof *details);
    int top = lua_gettop(value.L);
    for (int k = 0; k < count; k++) {
        details[k] = read_one_detail(&store, one ? value : tj_lua_item(&value, k + 1));
        lua_settop(value.L, top);
    }
    options->detail = details;
    options->detail_count = (size_t)count;
}

/* It leaves on the stack the store that keeps the field alive. */
static void read_guess(tj_lua_value value, tj_options *options)
{
    tj_lua_store store = tj_lua_new_store(value.L);
    options->guess = tj_lua_store_field(&store, value);
}

static const struct {
    const char *key;
    int group;
    const char *user; /* the constructor that uses it */
    void (*read)(tj_lua_value value, tj_options *options);
} known[] = {
    {"n", TJ_LUA_N, "tj.mesh", read_n},
    {"cells", TJ_LUA_CELLS, "tj.space", read_cells},
    {"scheme", TJ_LUA_SYSTEM, "tj.solver", read_scheme},
    {"penalty", TJ_LUA_SYSTEM, "tj.solver", read_penalty},
    {"method", TJ_LUA_SYSTEM, "tj.solver", read_method},
    {"tolerance", TJ_LUA_SYSTEM, "tj.solver", read_tolerance},
    {"guess", TJ_LUA_SYSTEM, "tj.solver", read_guess},
    {"threads", TJ_LUA_THREADS, "tj.solver", read_threads},
    {"order", TJ_LUA_CELLS, "tj.space", read_order},
    {"detail", TJ_LUA_DETAIL, "tj.mesh", read_detail},
    {"accuracy", TJ_LUA_ACCURACY, "solve, effective, conductances or evolve", read_accuracy},
    {"max_unknowns", TJ_LUA_LIMIT, "adapt, or with 'accuracy'", read_max_unknowns}};

enum { KNOWN = sizeof known / sizeof *known };

static void check_keys(tj_lua_value table, int used, const char *const *own_keys)
{
    if (!tj_lua_given(table))
        return;
    const char *keys[KNOWN + 1] = {0};
    for (int k = 0, count = 0; k < KNOWN; k++) {
        if (known[k].group & (used & TJ_LUA_GRIDS ? used | TJ_LUA_N : used))
            keys[count++] = known[k].key;
        else if (tj_lua_has(table, known[k].key))
            tj_lua_reject(tj_lua_get(&table, known[k].key),
                          "has no effect in this call; give it to %s", known[k].user);
    }
    tj_lua_record(table, keys, own_keys, 0);
}

/* Pushes two values, and returns the upper: the defaults, or nil. */
static tj_lua_value push_defaults(lua_State *L, int source)
{
    luaL_checkstack(L, 2, NULL);
    if (source)
        lua_getiuservalue(L, source, 1);
    else
        lua_pushnil(L);
    tj_lua_value keep = tj_lua_argument(L, -1, NULL);
    return tj_lua_argument(L, tj_lua_get(&keep, "options").index, "options");
}

/* A default that is a sequence of grids gives a single solve its last. */
static void read_default(const tj_lua_value *defaults, int k, tj_options *options)
{
    tj_lua_value value = tj_lua_get(defaults, known[k].key);
    if (known[k].group == TJ_LUA_N && tj_lua_has_items(value))
        read_n(tj_lua_item(&value, luaL_len(value.L, value.index)), options);
    else if (tj_lua_given(value))
        known[k].read(value, options);
}

/* The engine would refuse it, but a script may well loop over the schemes with one penalty. */
static void drop_penalty(tj_lua_value table, tj_options *options)
{
    if (tj_lua_has(table, "penalty"))
        tj_lua_warn(table.L, "'penalty' has no effect with the scheme 'galerkin'");
    options->fixed_penalty = false;
    options->penalty = 0;
    options->penalty_of = NULL;
}

tj_options tj_lua_options(tj_lua_value table, int used, const char *const *own_keys, int source)
{
    lua_State *L = table.L;
    int top = lua_gettop(L);
    check_keys(table, used, own_keys);
    tj_lua_announce_work(L);
    tj_lua_context *context = tj_lua_get_context(L);
    tj_options options = {.monitor = tj_lua_monitor(context),
                          .communicator = context->communicator};
    tj_lua_value defaults = push_defaults(L, source);
    for (int k = 0; k < KNOWN; k++) {
        if (!(known[k].group & used))
            continue;
        tj_lua_value value = tj_lua_get(&table, known[k].key);
        if (tj_lua_given(value))
            known[k].read(value, &options);
        else
            read_default(&defaults, k, &options);
    }
    if (options.scheme == TJ_SCHEME_GALERKIN && options.fixed_penalty)
        drop_penalty(table, &options);
    if ((used & TJ_LUA_ACCURACY) && options.accuracy == 0)
        tj_lua_warn_unused(table, TJ_LUA_LIMIT, "without 'accuracy'");
    if (!options.detail && !options.penalty_of && !options.guess)
        lua_settop(L, top);
    return options;
}

static tj_resolution *read_grids(const tj_lua_store *store, tj_lua_value value, size_t *count)
{
    if (!tj_lua_given(value))
        return NULL;
    bool list = tj_lua_has_items(value);
    *count = list ? tj_lua_list(value, "a list of grids") : 1;
    tj_resolution *grids = tj_lua_store_array(store, *count, sizeof *grids);
    int top = lua_gettop(store->L);
    for (size_t k = 0; k < *count; k++) {
        grids[k] = read_grid(list ? tj_lua_item(&value, (lua_Integer)k + 1) : value);
        lua_settop(store->L, top);
    }
    return grids;
}

tj_resolution *tj_lua_grids(const tj_lua_store *store, const tj_lua_value *table, int source,
                            size_t *count)
{
    tj_lua_value defaults = push_defaults(store->L, source);
    return read_grids(store, tj_lua_get(tj_lua_has(*table, "n") ? table : &defaults, "n"), count);
}

void tj_lua_keep_defaults(const tj_lua_store *store, tj_lua_value table)
{
    lua_State *L = store->L;
    check_keys(table, TJ_LUA_ALL, NULL);
    lua_newtable(L);
    for (int k = 0; k < KNOWN; k++) {
        tj_lua_value value = tj_lua_get(&table, known[k].key);
        tj_options checked = {0};
        size_t count;
        if (known[k].group == TJ_LUA_N)
            read_grids(store, value, &count);
        else if (tj_lua_given(value))
            known[k].read(value, &checked);
        lua_settop(L, value.index);
        lua_setfield(L, -2, known[k].key);
    }
    lua_setfield(L, store->keep, "options");
}

void tj_lua_warn_unused(tj_lua_value table, int unused, const char *reason)
{
    for (int k = 0; k < KNOWN; k++)
        if ((known[k].group & unused) && tj_lua_has(table, known[k].key))
            tj_lua_warn(table.L, "'%s' has no effect %s", known[k].key, reason);
}

static void read_field(const tj_lua_value *table, tj_plot_field *field, tj_field **expression)
{
    tj_lua_value value = tj_lua_get(table, "field");
    if (value.type == LUA_TFUNCTION || value.type == LUA_TUSERDATA)
        *expression = tj_lua_expression(value);
    else
        *field = tj_lua_choice(value, TJ_WORDS("u", "error", "flux", "gradient"));
}

tj_write_options tj_lua_write_options(tj_lua_value table)
{
    if (!tj_lua_given(table))
        return (tj_write_options){0};
    tj_lua_record(table, TJ_WORDS("n", "field"), NULL, 0);
    tj_write_options options = {0};
    read_field(&table, &options.field, &options.expression);
    if (tj_lua_has(table, "n"))
        options.n = read_grid(tj_lua_get(&table, "n"));
    return options;
}

tj_rule tj_lua_rule(tj_lua_value value)
{
    return tj_lua_choice(value, TJ_WORDS("accurate", "midpoints"));
}

static void read_levels(tj_lua_value value, tj_plot_options *options)
{
    if (value.type == LUA_TNUMBER) {
        options->level_count = tj_lua_number(value) == 0 ? -1 : (int)tj_lua_count(value, INT_MAX);
        return;
    }
    tj_lua_store store = tj_lua_new_store(value.L);
    options->level_count = tj_lua_list(value, "a count, or a list of values");
    double *levels = tj_lua_store_array(&store, (size_t)options->level_count, sizeof *levels);
    for (int k = 0; k < options->level_count; k++) {
        levels[k] = tj_lua_number(tj_lua_item(&value, k + 1));
        lua_pop(value.L, 1);
    }
    options->levels = levels;
}

static void read_unit(tj_lua_value value, tj_plot_options *options)
{
    const char form[] = "a name, or a name and a factor such as { \"mm\", 1000 }";
    options->unit_factor = 1;
    if (value.type == LUA_TSTRING) {
        options->unit = tj_lua_string(value);
        return;
    }
    if (tj_lua_list(value, form) != 2)
        tj_lua_reject(value, "must be %s", form);
    options->unit = tj_lua_string(tj_lua_item(&value, 1));
    options->unit_factor = tj_lua_number(tj_lua_item(&value, 2));
}

tj_plot_options tj_lua_plot_options(tj_lua_value table, const char *const *own_keys)
{
    tj_plot_options options = {0};
    if (!tj_lua_given(table))
        return options;
    tj_lua_record(table, own_keys, TJ_WORDS("title", "width"), 0);
    read_field(&table, &options.field, &options.expression);
    options.view = tj_lua_choice(tj_lua_get(&table, "view"), TJ_WORDS("map", "surface"));
    if (tj_lua_has(table, "title"))
        options.title = tj_lua_string(tj_lua_get(&table, "title"));
    if (tj_lua_has(table, "width"))
        options.width = (int)tj_lua_count(tj_lua_get(&table, "width"), INT_MAX);
    if (tj_lua_has(table, "x"))
        tj_lua_span(tj_lua_get(&table, "x"), &options.window.x0, &options.window.x1);
    if (tj_lua_has(table, "y"))
        tj_lua_span(tj_lua_get(&table, "y"), &options.window.y0, &options.window.y1);
    if (tj_lua_has(table, "label"))
        options.label = tj_lua_string(tj_lua_get(&table, "label"));
    if (tj_lua_has(table, "range"))
        tj_lua_span(tj_lua_get(&table, "range"), &options.least, &options.greatest);
    if (tj_lua_has(table, "levels"))
        read_levels(tj_lua_get(&table, "levels"), &options);
    if (tj_lua_has(table, "unit"))
        read_unit(tj_lua_get(&table, "unit"), &options);
    options.grid = tj_lua_boolean(tj_lua_get(&table, "grid"));
    return options;
}

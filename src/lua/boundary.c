/* Reading the conditions on sides and holes. */
#include "lua/bindings.h"
#include "lua/context.h"
#include "lua/place.h"

/* The key that chooses each kind, and the one that holds its data. A kind without data is chosen by
 * a flag. */
static const struct {
    const char *key, *data;
} kinds[] = {[TJ_INSULATED] = {"insulated"},
             [TJ_VALUE] = {"value", "value"},
             [TJ_FLUX] = {"flux", "flux"},
             [TJ_TRANSFER] = {"transfer", "ambient"},
             [TJ_FLOATING] = {"floating"}};

static const char *const condition_keys[] = {"insulated", "value",      "flux", "transfer",
                                             "floating",  "ambient",    "flow", "where",
                                             "name",      "emissivity", NULL};

static const char *const side_keys[] = {"left", "right", "bottom", "top", "all", NULL};

static bool gives_kind(tj_lua_value table, tj_condition_kind kind)
{
    tj_lua_value value = tj_lua_get(&table, kinds[kind].key);
    if (kind == TJ_INSULATED && tj_lua_has_items(table))
        return tj_lua_choice(tj_lua_item(&table, 1), TJ_WORDS("insulated")) == 0;
    if (kind == TJ_TRANSFER && tj_lua_has(table, "emissivity"))
        return true;
    return kinds[kind].data ? tj_lua_given(value) : tj_lua_boolean(value);
}

static const char *key_of(tj_lua_value table, int kind)
{
    return kind == TJ_TRANSFER && !tj_lua_has(table, "transfer") ? "emissivity" : kinds[kind].key;
}

static tj_condition_kind read_kind(tj_lua_value table)
{
    int found = -1;
    for (int kind = 0; kind < (int)(sizeof kinds / sizeof *kinds); kind++) {
        if (!gives_kind(table, kind))
            continue;
        if (found >= 0)
            tj_lua_reject(table, "has both '%s' and '%s'; a condition is of one kind",
                          key_of(table, found), key_of(table, kind));
        found = kind;
    }
    if (found != TJ_TRANSFER && tj_lua_has(table, "ambient"))
        tj_lua_reject(table, "has 'ambient', which needs 'transfer' or 'emissivity'");
    if (found != TJ_FLOATING && tj_lua_has(table, "flow"))
        tj_lua_reject(table, "has 'flow', which needs 'floating = true'; did you mean 'flux'?");
    if (found < 0)
        tj_lua_reject(table, "needs one of 'value', 'flux', 'transfer', 'insulated' or 'floating'");
    return found;
}

static tj_condition read_condition(const tj_lua_store *store, tj_lua_value table)
{
    tj_condition condition = {.kind = TJ_INSULATED};
    if (table.type == LUA_TSTRING) {
        tj_lua_choice(table, TJ_WORDS("insulated"));
        return condition;
    }
    if (table.type != LUA_TTABLE)
        tj_lua_expected(table, "a condition, such as { value = 0 } or \"insulated\"");
    tj_lua_record(table, condition_keys, NULL, 1);
    condition.kind = read_kind(table);
    if (kinds[condition.kind].data) {
        tj_lua_value data = tj_lua_get(&table, kinds[condition.kind].data);
        if (!tj_lua_given(data))
            tj_lua_expected(data, "the value of u in the surroundings");
        condition.data = tj_lua_store_field_or(store, data, "exact", &condition.exact);
    }
    condition.transfer = tj_lua_store_field(store, tj_lua_get(&table, "transfer"));
    condition.emissivity = tj_lua_store_field(store, tj_lua_get(&table, "emissivity"));
    condition.flow = tj_lua_number_or(tj_lua_get(&table, "flow"), 0);
    condition.name = tj_lua_store_string(store, tj_lua_get(&table, "name"));
    if (tj_lua_has(table, "where"))
        condition.where = tj_lua_store_shape(store, tj_lua_get(&table, "where"));
    return condition;
}

/* { "insulated", where = shape } is one part, although it has an item. */
static bool is_list_of_parts(tj_lua_value value)
{
    return tj_lua_has_items(value) &&
           (tj_lua_item(&value, 1).type != LUA_TSTRING || luaL_len(value.L, value.index) > 1);
}

tj_outline tj_lua_outline(const tj_lua_store *store, tj_lua_value value)
{
    if (!tj_lua_given(value))
        return (tj_outline){0};
    int top = lua_gettop(store->L);
    bool list = is_list_of_parts(value);
    int count = list ? tj_lua_list(value, "a list of conditions") : 1;
    tj_condition *parts = tj_lua_store_array(store, count, sizeof *parts);
    for (int k = 0; k < count; k++) {
        parts[k] = read_condition(store, list ? tj_lua_item(&value, k + 1) : value);
        lua_settop(store->L, top);
    }
    return (tj_outline){parts, count};
}

static const char *first_key(tj_lua_value table, const char *const *keys)
{
    while (*keys && !tj_lua_has(table, *keys))
        keys++;
    return *keys;
}

static bool is_bare_condition(tj_lua_value value)
{
    if (value.type != LUA_TTABLE)
        return true;
    const char *side = first_key(value, side_keys), *bare = first_key(value, condition_keys);
    if (!side && tj_lua_has_items(value))
        return true;
    if (side && bare)
        tj_lua_reject(value, "has both '%s' and '%s'; put the other sides' condition under 'all'",
                      side, bare);
    tj_lua_record(value, side_keys, side ? NULL : condition_keys, 0);
    return bare != NULL;
}

void tj_lua_boundary(const tj_lua_store *store, tj_lua_value value, tj_problem_spec *spec)
{
    if (!tj_lua_given(value))
        return;
    tj_outline rest =
        tj_lua_outline(store, is_bare_condition(value) ? value : tj_lua_get(&value, "all"));
    if (rest.count > 0 && spec->periodic_x && spec->periodic_y)
        tj_lua_warn(store->L, "'boundary' has no effect, since every side is periodic");
    for (int side = TJ_LEFT; side <= TJ_TOP; side++) {
        bool periodic = side <= TJ_RIGHT ? spec->periodic_x : spec->periodic_y;
        spec->sides[side] = tj_lua_outline(store, tj_lua_get(&value, tj_lua_sides[side]));
        if (spec->sides[side].count == 0 && !periodic)
            spec->sides[side] = rest;
    }
}

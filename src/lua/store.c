#include "lua/store.h"

#include <string.h>

#include "lua/signature.h"
#include "lua/trace/trace.h"

enum { PLAIN_ARITY = 3, CHORD_ARITY = 5 };

TJ_LUA_COUNTED(field)

const tj_lua_kind tj_lua_field_kind = {
    .type = "tjsim.field", .phrase = "a field", .retain = retain, .release = release};

tj_lua_store tj_lua_new_store(lua_State *L)
{
    luaL_checkstack(L, LUA_MINSTACK, NULL);
    lua_newtable(L);
    lua_newtable(L);
    return (tj_lua_store){L, lua_gettop(L) - 1, lua_gettop(L)};
}

/* Pops a value into a list. */
static void append(lua_State *L, int list)
{
    lua_rawseti(L, list, (lua_Integer)lua_rawlen(L, list) + 1);
}

void tj_lua_share_keep(const tj_lua_store *store, int index)
{
    lua_getiuservalue(store->L, index, 1);
    append(store->L, store->keep);
}

void *tj_lua_store_array(const tj_lua_store *store, size_t count, size_t size)
{
    void *array = lua_newuserdatauv(store->L, count * size, 0);
    append(store->L, store->scratch);
    return memset(array, 0, count * size);
}

const char *tj_lua_store_string(const tj_lua_store *store, tj_lua_value value)
{
    if (!tj_lua_given(value))
        return NULL;
    const char *string = tj_lua_string(value);
    lua_pushvalue(store->L, value.index);
    append(store->L, store->scratch);
    return string;
}

static void *hold(const tj_lua_store *store, tj_lua_value value, const tj_lua_kind *kind)
{
    void *handle = tj_lua_hold(value, kind);
    append(store->L, store->scratch);
    tj_lua_share_keep(store, value.index);
    return handle;
}

static tj_lua_object *new_temporary(const tj_lua_store *store, const tj_lua_kind *kind)
{
    tj_lua_object *object = tj_lua_new(store->L, kind, 0);
    append(store->L, store->scratch);
    return object;
}

static tj_field *function_field(const tj_lua_store *store, tj_lua_value function, int arity,
                                int result)
{
    lua_State *L = store->L;
    tj_lua_check_parameters(function, arity == CHORD_ARITY);
    lua_pushvalue(L, function.index);
    append(L, store->keep);
    tj_lua_object *made = new_temporary(store, &tj_lua_field_kind);
    tj_error error;
    tj_lua_demand(L, tj_lua_function_field(L, function.index, arity, result, &made->field, &error),
                  &error);
    return made->field;
}

tj_field *tj_lua_store_field(const tj_lua_store *store, tj_lua_value value)
{
    if (!tj_lua_given(value))
        return NULL;
    if (value.type == LUA_TFUNCTION)
        return function_field(store, value, PLAIN_ARITY, 0);
    if (tj_lua_is_kind(value, &tj_lua_field_kind))
        return hold(store, value, &tj_lua_field_kind);
    if (tj_lua_is_kind(value, &tj_lua_array_kind))
        return hold(store, value, &tj_lua_array_kind);
    if (tj_lua_is_kind(value, &tj_lua_series_kind))
        tj_lua_reject(value, "is a series, which does not say what it depends on; call it inside a "
                             "function, as in function(x, y, t) return series(t) end, or a law");
    tj_lua_object *made = new_temporary(store, &tj_lua_field_kind);
    tj_error error;
    tj_status status;
    if (value.type == LUA_TNUMBER)
        status = tj_field_constant(tj_lua_number(value), &made->field, &error);
    else if (tj_lua_is_kind(value, &tj_lua_solution_kind))
        status = tj_solution_field(hold(store, value, &tj_lua_solution_kind), &made->field, &error);
    else
        tj_lua_expected(value, "a number, a function or a solution");
    tj_lua_demand(store->L, status, &error);
    return made->field;
}

tj_field *tj_lua_store_chord_field(const tj_lua_store *store, tj_lua_value value)
{
    return value.type == LUA_TFUNCTION ? function_field(store, value, CHORD_ARITY, 0)
                                       : tj_lua_store_field(store, value);
}

tj_field *tj_lua_store_field_or(const tj_lua_store *store, tj_lua_value value, const char *word,
                                bool *is_word)
{
    if (value.type != LUA_TSTRING)
        return tj_lua_store_field(store, value);
    if (!tj_lua_is(value, word))
        tj_lua_expected(
            value, lua_pushfstring(store->L, "a number, a function, a solution or '%s'", word));
    *is_word = true;
    return NULL;
}

void tj_lua_store_gradient(const tj_lua_store *store, tj_lua_value value, tj_field *gradient[2])
{
    const char form[] = "a function with two results, or a list of two fields";
    if (!tj_lua_given(value))
        return;
    if (value.type != LUA_TFUNCTION && tj_lua_list(value, form) != 2)
        tj_lua_reject(value, "must be %s", form);
    for (int k = 0; k < 2; k++)
        gradient[k] = value.type == LUA_TFUNCTION
                          ? function_field(store, value, PLAIN_ARITY, k)
                          : tj_lua_store_field(store, tj_lua_item(&value, k + 1));
}

tj_field *tj_lua_expression(tj_lua_value value)
{
    lua_State *L = value.L;
    if (!tj_lua_given(value))
        return NULL;
    tj_lua_store store = tj_lua_new_store(L);
    if (tj_lua_is_kind(value, &tj_lua_field_kind))
        return hold(&store, value, &tj_lua_field_kind);
    tj_lua_check_point_function(value, "p.u ^ 2", "an expression", "p.x, p.y, p.u and so on");
    tj_lua_object *made = new_temporary(&store, &tj_lua_field_kind);
    tj_error error;
    tj_lua_demand(L, tj_lua_point_field(L, value.index, true, &made->field, &error), &error);
    return made->field;
}

tj_shape *tj_lua_store_shape(const tj_lua_store *store, tj_lua_value value)
{
    if (tj_lua_is_kind(value, &tj_lua_shape_kind))
        return hold(store, value, &tj_lua_shape_kind);
    if (value.type != LUA_TFUNCTION && !tj_lua_is_kind(value, &tj_lua_field_kind) &&
        !tj_lua_is_kind(value, &tj_lua_solution_kind) && !tj_lua_is_kind(value, &tj_lua_array_kind))
        tj_lua_expected(value, "a shape or a level-set function");
    tj_field *level_set = tj_lua_store_field(store, value);
    tj_lua_object *made = new_temporary(store, &tj_lua_shape_kind);
    tj_error error;
    tj_lua_demand(store->L, tj_shape_level_set(level_set, &made->shape, &error), &error);
    return made->shape;
}

const void *tj_lua_own_rows(lua_State *L, int arguments, size_t size,
                            void (*read)(tj_lua_value table, void *row), size_t *count)
{
    if (!lua_istable(L, 1))
        tj_lua_fail(L, "this method needs a table of rows; call it with a colon");
    tj_lua_arguments(L, arguments);
    tj_lua_value list = tj_lua_argument(L, 1, "rows");
    tj_lua_store store = tj_lua_new_store(L);
    *count = lua_rawlen(L, 1);
    char *rows = tj_lua_store_array(&store, *count, size);
    for (size_t k = 0; k < *count; k++) {
        read(tj_lua_item(&list, (lua_Integer)k + 1), rows + k * size);
        lua_settop(L, store.keep);
    }
    return rows;
}

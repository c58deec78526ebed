/* Convergence tables: plain lists of rows, whose metatable prints, writes and plots them. */
#include <limits.h>
#include <math.h>

#include "lua/bindings.h"
#include "lua/call.h"
#include "lua/options.h"
#include "lua/result.h"

static const char type[] = "tjsim.table";

static tj_errors read_errors(const tj_lua_value *table)
{
    tj_errors errors = {.max = tj_lua_number_or(tj_lua_get(table, "max"), NAN)};
    errors.l2 = tj_lua_number_or(tj_lua_get(table, "l2"), NAN);
    errors.h1 = tj_lua_number_or(tj_lua_get(table, "h1"), NAN);
    return errors;
}

static void read_row(tj_lua_value table, void *result)
{
    tj_table_row row = {.n = (int)tj_lua_count(tj_lua_get(&table, "n"), INT_MAX)};
    row.nx = (int)tj_lua_count(tj_lua_get(&table, "nx"), INT_MAX);
    row.ny = (int)tj_lua_count(tj_lua_get(&table, "ny"), INT_MAX);
    row.errors = read_errors(&table);
    tj_lua_value order = tj_lua_get(&table, "order");
    row.order = read_errors(&order);
    *(tj_table_row *)result = row;
}

static void append_norm(tj_lua_text *line, double error, double order)
{
    tj_lua_append(line, "  %10.3e", error);
    if (isnan(order))
        tj_lua_append(line, "  %5s", "-");
    else
        tj_lua_append(line, "  %5.2f", order);
}

static int describe(lua_State *L)
{
    size_t count;
    const tj_table_row *rows = tj_lua_own_rows(L, 1, sizeof *rows, read_row, &count);
    luaL_Buffer buffer;
    luaL_buffinit(L, &buffer);
    luaL_addstring(&buffer, "     N         max  order          L2  order          H1  order");
    for (const tj_table_row *row = rows; row < rows + count; row++) {
        tj_lua_text line = {0};
        tj_lua_append(&line, "\n%6d", row->n);
        append_norm(&line, row->errors.max, row->order.max);
        append_norm(&line, row->errors.l2, row->order.l2);
        append_norm(&line, row->errors.h1, row->order.h1);
        luaL_addstring(&buffer, line.chars);
    }
    luaL_pushresult(&buffer);
    return 1;
}

static int write_rows(lua_State *L)
{
    size_t count;
    const tj_table_row *rows = tj_lua_own_rows(L, 2, sizeof *rows, read_row, &count);
    const char *path = tj_lua_path(tj_lua_argument(L, 2, "path"));
    tj_lua_call call;
    tj_lua_enter(L, NULL, &call);
    tj_lua_leave(&call, tj_table_write(rows, count, path, call.context->communicator, &call.error));
    return 0;
}

static int plot(lua_State *L)
{
    size_t count;
    const tj_table_row *rows = tj_lua_own_rows(L, 3, sizeof *rows, read_row, &count);
    const char *path = tj_lua_path(tj_lua_argument(L, 2, "path"));
    tj_plot_options options = tj_lua_plot_options(tj_lua_argument(L, 3, NULL), NULL);
    tj_lua_call call;
    tj_lua_enter(L, NULL, &call);
    tj_lua_leave(
        &call, tj_table_plot(rows, count, path, &options, call.context->communicator, &call.error));
    return 0;
}

static void push_metatable(lua_State *L)
{
    static const luaL_Reg methods[] = {{"write", write_rows}, {"plot", plot}, {NULL, NULL}};
    if (luaL_getmetatable(L, type) == LUA_TTABLE)
        return;
    lua_pop(L, 1);
    lua_newtable(L);
    tj_lua_set_string(L, "__name", type);
    lua_pushcfunction(L, describe);
    lua_setfield(L, -2, "__tostring");
    luaL_newlib(L, methods);
    tj_lua_catch_misspellings(L);
    lua_setfield(L, -2, "__index");
    lua_pushvalue(L, -1);
    lua_setfield(L, LUA_REGISTRYINDEX, type);
}

void tj_lua_push_table(lua_State *L, const tj_table_row *rows, size_t count)
{
    lua_newtable(L);
    for (size_t k = 0; k < count; k++) {
        lua_newtable(L);
        tj_lua_set_integer(L, "n", rows[k].n);
        tj_lua_set_integer(L, "nx", rows[k].nx);
        tj_lua_set_integer(L, "ny", rows[k].ny);
        tj_lua_set_errors(L, rows[k].errors);
        lua_newtable(L);
        tj_lua_set_errors(L, rows[k].order);
        lua_setfield(L, -2, "order");
        lua_rawseti(L, -2, (lua_Integer)k + 1);
    }
    push_metatable(L);
    lua_setmetatable(L, -2);
}

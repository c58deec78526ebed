/* Profiles: plain lists of rows along a path, whose metatable writes and plots them. */
#include <math.h>

#include "lua/bindings.h"
#include "lua/call.h"
#include "lua/options.h"
#include "lua/place.h"
#include "lua/result.h"

static const char type[] = "tjsim.profile";

enum { USUAL_COUNT = 201 };

static void read_row(tj_lua_value table, void *result)
{
    tj_profile_row row = {.s = tj_lua_number(tj_lua_get(&table, "s"))};
    row.x = tj_lua_number(tj_lua_get(&table, "x"));
    row.y = tj_lua_number(tj_lua_get(&table, "y"));
    row.u = tj_lua_number_or(tj_lua_get(&table, "u"), NAN);
    row.ux = tj_lua_number_or(tj_lua_get(&table, "ux"), NAN);
    row.uy = tj_lua_number_or(tj_lua_get(&table, "uy"), NAN);
    row.flux = tj_lua_number_or(tj_lua_get(&table, "flux"), NAN);
    *(tj_profile_row *)result = row;
}

static int write_rows(lua_State *L)
{
    size_t count;
    const tj_profile_row *rows = tj_lua_own_rows(L, 2, sizeof *rows, read_row, &count);
    const char *path = tj_lua_path(tj_lua_argument(L, 2, "path"));
    tj_lua_call call;
    tj_lua_enter(L, NULL, &call);
    tj_lua_leave(&call,
                 tj_profile_write(rows, count, path, call.context->communicator, &call.error));
    return 0;
}

static int plot(lua_State *L)
{
    size_t count;
    const tj_profile_row *rows = tj_lua_own_rows(L, 3, sizeof *rows, read_row, &count);
    const char *path = tj_lua_path(tj_lua_argument(L, 2, "path"));
    tj_plot_options options = tj_lua_plot_options(tj_lua_argument(L, 3, NULL),
                                                  TJ_WORDS("field", "label", "range", "unit"));
    tj_lua_call call;
    tj_lua_enter(L, NULL, &call);
    tj_lua_leave(&call, tj_profile_plot(rows, count, path, &options, call.context->communicator,
                                        &call.error));
    return 0;
}

static void push_rows(lua_State *L, const tj_profile_row *rows, size_t count)
{
    static const luaL_Reg methods[] = {{"write", write_rows}, {"plot", plot}, {NULL, NULL}};
    lua_createtable(L, (int)count, 0);
    for (size_t k = 0; k < count; k++) {
        lua_createtable(L, 0, 7);
        tj_lua_set_number(L, "s", rows[k].s);
        tj_lua_set_number(L, "x", rows[k].x);
        tj_lua_set_number(L, "y", rows[k].y);
        tj_lua_set_number(L, "u", rows[k].u);
        tj_lua_set_number(L, "ux", rows[k].ux);
        tj_lua_set_number(L, "uy", rows[k].uy);
        tj_lua_set_number(L, "flux", rows[k].flux);
        lua_rawseti(L, -2, (lua_Integer)k + 1);
    }
    lua_createtable(L, 0, 2);
    tj_lua_set_string(L, "__name", type);
    luaL_newlib(L, methods);
    tj_lua_catch_misspellings(L);
    lua_setfield(L, -2, "__index");
    lua_setmetatable(L, -2);
}

static size_t read_count(tj_lua_value options)
{
    if (tj_lua_given(options))
        tj_lua_record(options, TJ_WORDS("count"), NULL, 0);
    tj_lua_value count = tj_lua_get(&options, "count");
    return tj_lua_given(count) ? (size_t)tj_lua_count(count, TJ_MOST_PROFILE_ROWS) : USUAL_COUNT;
}

int tj_lua_along(lua_State *L)
{
    const tj_lua_kind *kind = &tj_lua_solution_kind;
    tj_lua_method(L, kind, 3);
    tj_lua_value path = tj_lua_argument(L, 2, "place");
    const size_t count = read_count(tj_lua_argument(L, 3, NULL));
    const tj_solution *held = tj_lua_hold_self(L, kind);
    const bool line = tj_lua_has(path, "from") || tj_lua_has(path, "to");
    tj_point from = {0, 0}, to = {0, 0};
    tj_place place = {0};
    if (line) {
        path.key = NULL;
        tj_lua_record(path, TJ_WORDS("from", "to"), NULL, 0);
        from = tj_lua_point(tj_lua_get(&path, "from"));
        to = tj_lua_point(tj_lua_get(&path, "to"));
    } else {
        place =
            tj_lua_place(path, tj_interface_problem(tj_space_interface(tj_solution_space(held))));
    }
    tj_lua_store store = tj_lua_new_store(L);
    tj_profile_row *rows = tj_lua_store_array(&store, count, sizeof *rows);
    tj_lua_call call;
    const tj_solution *solution = tj_lua_enter(L, kind, &call);
    tj_lua_leave(&call, line ? tj_solution_along_line(solution, from, to, count, rows, &call.error)
                             : tj_solution_along(solution, place, count, rows, &call.error));
    push_rows(L, rows, count);
    return 1;
}

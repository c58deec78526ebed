/* Series and arrays. Both are fields that can be called. */
#include <limits.h>
#include <math.h>
#include <string.h>

#include "lua/bindings.h"
#include "lua/context.h"
#include "lua/trace/trace.h"

static tj_csv_format read_format(const tj_lua_value *table)
{
    static const char *const separators[] = {",", ";", "\t", " ", "|", NULL};
    tj_lua_value separator = tj_lua_get(table, "separator"), decimal = tj_lua_get(table, "decimal");
    tj_lua_value dates = tj_lua_get(table, "dates"), encoding = tj_lua_get(table, "encoding");
    tj_csv_format format = {0};
    if (tj_lua_given(separator))
        format.separator = separators[tj_lua_choice(separator, separators)][0];
    if (tj_lua_given(decimal))
        format.decimal = ".,"[tj_lua_choice(decimal, TJ_WORDS(".", ","))];
    if (tj_lua_given(dates))
        format.dates = TJ_DATES_DMY + tj_lua_choice(dates, TJ_WORDS("dmy", "mdy", "ymd", "serial"));
    if (tj_lua_given(encoding))
        format.encoding = tj_lua_string(encoding);
    return format;
}

static tj_beyond read_beyond(tj_lua_value value, const char *const *words)
{
    return tj_lua_given(value) ? TJ_BEYOND_HOLD + tj_lua_choice(value, words) : TJ_BEYOND_WARN;
}

/* "file:line" of the call, or NULL. It is left on the stack. */
static const char *push_origin(lua_State *L)
{
    lua_Debug frame;
    return tj_lua_caller(L, &frame)
               ? lua_pushfstring(L, "%s:%d", frame.short_src, frame.currentline)
               : NULL;
}

/* The names stay on the stack. */
static void read_columns(tj_lua_value list, tj_series_options *options)
{
    const char form[] = "two columns, { from, to }, by name or number";
    if (!tj_lua_given(list))
        return;
    if (tj_lua_list(list, form) != 2)
        tj_lua_reject(list, "must be %s", form);
    for (int k = 0; k < 2; k++) {
        tj_lua_value column = tj_lua_item(&list, k + 1);
        if (column.type == LUA_TSTRING)
            options->names[k] = tj_lua_string(column);
        else
            options->numbers[k] = (int)tj_lua_count(column, INT_MAX);
    }
}

static tj_series_options read_series_options(tj_lua_value table)
{
    if (tj_lua_given(table))
        tj_lua_record(table,
                      TJ_WORDS("columns", "between", "beyond", "period", "separator", "decimal",
                               "dates", "encoding"),
                      NULL, 0);
    tj_series_options options = {.format = read_format(&table)};
    options.between =
        tj_lua_choice(tj_lua_get(&table, "between"), TJ_WORDS("linear", "steps", "smooth"));
    options.beyond = read_beyond(tj_lua_get(&table, "beyond"), TJ_WORDS("hold", "extend"));
    options.period = tj_lua_positive_or_zero(tj_lua_get(&table, "period"));
    read_columns(tj_lua_get(&table, "columns"), &options);
    options.origin = push_origin(table.L);
    options.monitor = tj_lua_monitor(tj_lua_get_context(table.L));
    return options;
}

/* Rows may be longer than two if `columns` picks from them, by place or by key. */
static tj_point read_row(tj_lua_value row, const tj_series_options *options)
{
    double pair[2];
    if (!options->names[0] && !options->numbers[0]) {
        tj_lua_pair(row, "{ a, b }", &pair[0], &pair[1]);
        return (tj_point){pair[0], pair[1]};
    }
    if (row.type != LUA_TTABLE)
        tj_lua_expected(row, "a table");
    for (int k = 0; k < 2; k++) {
        pair[k] = tj_lua_number(options->names[k] ? tj_lua_get(&row, options->names[k])
                                                  : tj_lua_item(&row, options->numbers[k]));
        lua_pop(row.L, 1);
    }
    return (tj_point){pair[0], pair[1]};
}

int tj_lua_series(lua_State *L)
{
    tj_lua_arguments(L, 2);
    tj_lua_value source = tj_lua_argument(L, 1, "rows");
    tj_series_options options = read_series_options(tj_lua_argument(L, 2, NULL));
    tj_lua_object *made = NULL;
    tj_error error;
    if (source.type == LUA_TSTRING) {
        const char *path = tj_lua_input_path(tj_lua_argument(L, 1, "path"));
        made = tj_lua_new(L, &tj_lua_series_kind, 0);
        tj_lua_demand(L, tj_field_read_series(path, &options, &made->field, &error), &error);
        return tj_lua_filled(L, made);
    }
    int count = tj_lua_list(source, "a list of rows { a, b }, or the path of a CSV file");
    tj_point *rows = lua_newuserdatauv(L, (size_t)count * sizeof *rows, 0);
    for (int k = 0; k < count; k++) {
        rows[k] = read_row(tj_lua_item(&source, k + 1), &options);
        lua_pop(L, 1);
    }
    memset(options.names, 0, sizeof options.names);
    memset(options.numbers, 0, sizeof options.numbers);
    made = tj_lua_new(L, &tj_lua_series_kind, 0);
    tj_lua_demand(L, tj_field_from_series(rows, (size_t)count, &options, &made->field, &error),
                  &error);
    return tj_lua_filled(L, made);
}

static tj_array_options read_array_options(tj_lua_value table)
{
    if (tj_lua_given(table))
        tj_lua_record(
            table, TJ_WORDS("x", "y", "at", "beyond", "page", "separator", "decimal", "encoding"),
            NULL, 0);
    tj_array_options options = {.box = tj_lua_box(&table)};
    options.format = read_format(&table);
    options.at_nodes = tj_lua_choice(tj_lua_get(&table, "at"), TJ_WORDS("cells", "nodes"));
    options.beyond = read_beyond(tj_lua_get(&table, "beyond"), TJ_WORDS("hold"));
    tj_lua_value page = tj_lua_get(&table, "page");
    options.page = tj_lua_given(page) ? (int)tj_lua_count(page, INT_MAX) : 0;
    options.origin = push_origin(table.L);
    return options;
}

/* The values are left on the stack. */
static const double *read_values(tj_lua_value list, int *columns, int *rows)
{
    const char form[] = "a list of numbers";
    lua_State *L = list.L;
    *rows = tj_lua_list(list, "a list of rows of numbers, or the path of a file");
    *columns = tj_lua_list(tj_lua_item(&list, 1), form);
    if ((double)*rows * *columns > TJ_MAX_ARRAY_VALUES)
        tj_lua_reject(list, "has %d rows of %d, and the limit is %d values in all", *rows, *columns,
                      TJ_MAX_ARRAY_VALUES);
    double *values = lua_newuserdatauv(L, (size_t)*rows * *columns * sizeof *values, 0),
           *next = values;
    for (int j = 1; j <= *rows; j++) {
        tj_lua_value row = tj_lua_item(&list, j);
        int length = tj_lua_list(row, form);
        if (length != *columns)
            tj_lua_reject(row, "has %d numbers, but the first row has %d", length, *columns);
        for (int i = 1; i <= length; i++) {
            *next++ = tj_lua_number(tj_lua_item(&row, i));
            lua_pop(L, 1);
        }
        lua_pop(L, 1);
    }
    return values;
}

int tj_lua_array(lua_State *L)
{
    tj_lua_arguments(L, 2);
    tj_lua_value source = tj_lua_argument(L, 1, "rows");
    tj_array_options options = read_array_options(tj_lua_argument(L, 2, NULL));
    int columns = 0, rows = 0;
    const char *path =
        source.type == LUA_TSTRING ? tj_lua_input_path(tj_lua_argument(L, 1, "path")) : NULL;
    const double *values = path ? NULL : read_values(source, &columns, &rows);
    tj_lua_object *made = tj_lua_new(L, &tj_lua_array_kind, 0);
    tj_error error;
    tj_status status =
        path ? tj_field_read_array(path, &options, &made->field, &error)
             : tj_field_from_array(values, columns, rows, &options, &made->field, &error);
    tj_lua_demand(L, status, &error);
    return tj_lua_filled(L, made);
}

/* Like math.sin, it takes NaN and infinity. */
static double argument(lua_State *L, int index, const char *name)
{
    if (lua_type(L, index) != LUA_TNUMBER && !tj_lua_is_traced(L, index))
        tj_lua_expected(tj_lua_argument(L, index, name), "a number");
    return lua_tonumber(L, index);
}

/* `y` is the index of the second argument, or 0 if there is none. */
static int call(lua_State *L, const tj_lua_kind *kind, int y)
{
    tj_point point = {.x = argument(L, 2, y ? "x" : NULL)};
    point.y = y ? argument(L, y, "y") : 0;
    tj_field *field = tj_lua_self(L, kind);
    if (tj_lua_is_traced(L, 2) || (y && tj_lua_is_traced(L, y))) {
        tj_lua_trace_call(L, field, 2, y);
        return 1;
    }
    double value = NAN;
    tj_error error;
    tj_points at = {.count = 1, .x = &point.x, .y = &point.y};
    tj_lua_demand(L, tj_field_evaluate(field, &at, &value, &error), &error);
    const char *warning = tj_field_beyond(field, point);
    if (warning && !tj_lua_is_checking_trace(L))
        tj_lua_warn(L, "%s", warning);
    lua_pushnumber(L, value);
    return 1;
}

int tj_lua_call_series(lua_State *L)
{
    tj_lua_method(L, &tj_lua_series_kind, 2);
    return call(L, &tj_lua_series_kind, 0);
}

/* Like any field it may be given t, which makes no difference. */
int tj_lua_call_array(lua_State *L)
{
    tj_lua_method(L, &tj_lua_array_kind, 4);
    return call(L, &tj_lua_array_kind, 3);
}

static void retain(void *field)
{
    tj_field_retain(field);
}

static void release(void *field)
{
    tj_field_release(field);
}

static size_t bytes(const void *field)
{
    return tj_field_bytes(field);
}

static const luaL_Reg series_metamethods[] = {{"__call", tj_lua_call_series}, {NULL, NULL}};
static const luaL_Reg array_metamethods[] = {{"__call", tj_lua_call_array}, {NULL, NULL}};
const tj_lua_kind tj_lua_series_kind = {"tjsim.series", "a series",        retain, release, bytes,
                                        NULL,           series_metamethods};
const tj_lua_kind tj_lua_array_kind = {"tjsim.array", "an array", retain,           release,
                                       bytes,         NULL,       array_metamethods};

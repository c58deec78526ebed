/* A problem's methods that take several solves. */
#include <limits.h>
#include <math.h>

#include "lua/bindings.h"
#include "lua/call.h"
#include "lua/options.h"
#include "lua/place.h"
#include "lua/result.h"

static const tj_lua_kind *const kind = &tj_lua_problem_kind;

static const tj_resolution usual_grids[] = {{.n = 16},  {.n = 32},  {.n = 64},
                                            {.n = 128}, {.n = 256}, {.n = 512}};

int tj_lua_convergence(lua_State *L)
{
    tj_lua_method(L, kind, 2);
    tj_lua_value table = tj_lua_argument(L, 2, NULL);
    tj_options options = tj_lua_options(table, (TJ_LUA_SOLVE & ~TJ_LUA_N) | TJ_LUA_GRIDS,
                                        TJ_WORDS("of", "rule", "material", "over", "keep"), 1);
    tj_lua_store store = tj_lua_new_store(L);
    tj_convergence_spec spec = {.rule = tj_lua_rule(tj_lua_get(&table, "rule"))};
    spec.interpolant = tj_lua_choice(tj_lua_get(&table, "of"), TJ_WORDS("solution", "interpolant"));
    if (spec.interpolant)
        tj_lua_warn_unused(table, TJ_LUA_SYSTEM, "on the interpolant");
    spec.grids = tj_lua_grids(&store, &table, 1, &spec.count);
    if (!spec.grids) {
        spec.grids = usual_grids;
        spec.count = sizeof usual_grids / sizeof *usual_grids;
    }
    spec.cut = tj_lua_choice(tj_lua_get(&table, "over"), TJ_WORDS("all", "cut"));
    const tj_lua_value material = tj_lua_get(&table, "material");
    spec.material = tj_lua_material_or_any(material, tj_lua_self(L, kind));
    spec.one_material = spec.material != TJ_ANY;
    bool keep = tj_lua_boolean(tj_lua_get(&table, "keep"));
    tj_table_row *rows = tj_lua_store_array(&store, spec.count, sizeof *rows);
    tj_lua_object *last = tj_lua_new(L, &tj_lua_solution_kind, 1);
    tj_lua_call call;
    tj_problem *problem = tj_lua_enter(L, kind, &call);
    tj_lua_leave(&call, tj_convergence(problem, &spec, &options, rows,
                                       keep ? &last->solution : NULL, &call.error));
    tj_lua_filled(L, last);
    tj_lua_push_table(L, rows, spec.count);
    if (!keep)
        return 1;
    lua_insert(L, -2);
    return 2;
}

int tj_lua_effective(lua_State *L)
{
    tj_lua_method(L, kind, 2);
    tj_options options = tj_lua_options(tj_lua_argument(L, 2, NULL), TJ_LUA_ALL, NULL, 1);
    tj_tensor tensor;
    tj_lua_call call;
    tj_problem *problem = tj_lua_enter(L, kind, &call);
    tj_lua_leave(&call, tj_effective(problem, &options, &tensor, &call.error));
    lua_createtable(L, 0, 3);
    tj_lua_set_number(L, "xx", tensor.xx);
    tj_lua_set_number(L, "yy", tensor.yy);
    tj_lua_set_number(L, "xy", tensor.xy);
    return 1;
}

static tj_lua_callback read_callback(tj_lua_call *call, tj_lua_value function, int source)
{
    if (function.type != LUA_TFUNCTION)
        tj_lua_expected(function, "a function");
    return (tj_lua_callback){call, function.key, function.index, source};
}

/* The stack of a callback's body. */
enum { DATA = 1, FUNCTION, SOURCE };

typedef struct {
    const char *name;
    tj_solution *solution; /* or NULL, and then `n` is the argument */
    tj_resolution n;
    double value;
} sample;

static int take_sample(lua_State *L)
{
    sample *data = lua_touserdata(L, DATA);
    lua_pushvalue(L, FUNCTION);
    if (data->solution) {
        tj_lua_push(L, &tj_lua_solution_kind, data->solution, SOURCE);
    } else if (data->n.n > 0) {
        lua_pushinteger(L, data->n.n);
    } else {
        lua_createtable(L, 0, 2);
        tj_lua_set_integer(L, "x", data->n.x);
        tj_lua_set_integer(L, "y", data->n.y);
    }
    lua_call(L, 1, 1);
    if (lua_type(L, -1) != LUA_TNUMBER)
        tj_lua_fail(L, "'%s' must return a number, not %s", data->name, luaL_typename(L, -1));
    data->value = lua_tonumber(L, -1);
    if (!isfinite(data->value))
        tj_lua_fail(L, "'%s' must return a finite number, not %g", data->name, data->value);
    return 0;
}

static tj_status call_for_sample(const tj_lua_callback *callback, sample data, double *value,
                                 tj_error *error)
{
    data.name = callback->name;
    tj_status status = tj_lua_call_back(callback, take_sample, &data, error);
    *value = data.value;
    return status;
}

static tj_status quantity(void *user, tj_solution *solution, double *value, tj_error *error)
{
    return call_for_sample(user, (sample){.solution = solution}, value, error);
}

static tj_status compute(void *user, tj_resolution n, double *value, tj_error *error)
{
    return call_for_sample(user, (sample){.n = n}, value, error);
}

static double read_bound(tj_lua_value value)
{
    double bound = tj_lua_number_or(value, 0);
    if (bound < 0)
        tj_lua_expected(value, "a number that is not negative");
    return bound;
}

static void read_bounds(const tj_lua_value *table, double *relative, double *absolute)
{
    *relative = read_bound(tj_lua_get(table, "relative"));
    *absolute = read_bound(tj_lua_get(table, "absolute"));
    if (*relative == 0 && *absolute == 0 && tj_lua_has(*table, "relative"))
        tj_lua_fail(table->L, "'relative' and 'absolute' are both zero; no grid can meet that");
}

static tj_refine_spec read_refinement(const tj_lua_value *table)
{
    tj_refine_spec spec = {0};
    read_bounds(table, &spec.relative, &spec.absolute);
    if (tj_lua_has(*table, "max_n"))
        spec.max_n = tj_lua_count(tj_lua_get(table, "max_n"), INT_MAX);
    if (tj_lua_has(*table, "quantity") == tj_lua_has(*table, "compute"))
        tj_lua_fail(table->L, "give either 'quantity', a function of the solution, or 'compute', "
                              "a function of n");
    if (tj_lua_has(*table, "quantity")) {
        spec.quantity = quantity;
    } else {
        spec.compute = compute;
        tj_lua_warn_unused(*table, TJ_LUA_SOLVE & ~TJ_LUA_N, "on the solves that 'compute' makes");
    }
    return spec;
}

/* Ends the call. `finest` is on top of the stack. */
static int push_refinement(lua_State *L, tj_lua_call *call, tj_status status, tj_lua_object *finest,
                           const tj_refinement *result)
{
    finest->solution = status == TJ_OK ? result->solution : NULL;
    tj_lua_leave(call, status);
    tj_lua_filled(L, finest);
    lua_pushnumber(L, result->value);
    lua_pushnumber(L, result->estimate);
    if (!finest->solution)
        return 2;
    lua_pushvalue(L, -3);
    return 3;
}

int tj_lua_refine(lua_State *L)
{
    tj_lua_method(L, kind, 2);
    tj_lua_value table = tj_lua_argument(L, 2, NULL);
    tj_options options = tj_lua_options(
        table, TJ_LUA_SOLVE, TJ_WORDS("quantity", "compute", "relative", "absolute", "max_n"), 1);
    tj_refine_spec spec = read_refinement(&table);
    tj_lua_call call;
    tj_lua_callback callback =
        read_callback(&call, tj_lua_get(&table, spec.quantity ? "quantity" : "compute"), 1);
    spec.user = &callback;
    tj_lua_object *finest = tj_lua_new(L, &tj_lua_solution_kind, 1);
    tj_refinement result = {0};
    tj_problem *problem = tj_lua_enter(L, kind, &call);
    tj_status status = tj_refine(problem, &spec, &options, &result, &call.error);
    return push_refinement(L, &call, status, finest, &result);
}

int tj_lua_adapt(lua_State *L)
{
    tj_lua_method(L, kind, 2);
    tj_lua_value table = tj_lua_argument(L, 2, NULL);
    tj_options options = tj_lua_options(table, TJ_LUA_SOLVE | TJ_LUA_LIMIT,
                                        TJ_WORDS("quantity", "relative", "absolute"), 1);
    tj_lua_call call;
    tj_lua_callback callback = read_callback(&call, tj_lua_get(&table, "quantity"), 1);
    tj_adapt_spec spec = {.quantity = quantity, .user = &callback};
    read_bounds(&table, &spec.relative, &spec.absolute);
    tj_lua_object *finest = tj_lua_new(L, &tj_lua_solution_kind, 1);
    tj_refinement result = {0};
    tj_problem *problem = tj_lua_enter(L, kind, &call);
    tj_status status = tj_adapt(problem, &spec, &options, &result, &call.error);
    return push_refinement(L, &call, status, finest, &result);
}

typedef struct {
    double t;
    tj_solution *solution;
    bool stop;
} step;

static int show_step(lua_State *L)
{
    step *data = lua_touserdata(L, DATA);
    lua_pushvalue(L, FUNCTION);
    lua_pushnumber(L, data->t);
    tj_lua_push(L, &tj_lua_solution_kind, data->solution, SOURCE);
    lua_call(L, 2, 1);
    data->stop = lua_isboolean(L, -1) && !lua_toboolean(L, -1);
    return 0;
}

static tj_status each(void *user, double t, tj_solution *solution, bool *stop, tj_error *error)
{
    step data = {t, solution, false};
    tj_status status = tj_lua_call_back(user, show_step, &data, error);
    *stop = data.stop;
    return status;
}

/* Zero stands for automatic steps. */
static double read_step(tj_lua_value value)
{
    if (!tj_lua_given(value) || tj_lua_is(value, "auto"))
        return 0;
    if (value.type != LUA_TNUMBER || !(tj_lua_number(value) > 0))
        tj_lua_expected(value, "a positive number or \"auto\"");
    return tj_lua_number(value);
}

static void read_times(const tj_lua_store *store, tj_lua_value list, tj_evolve_spec *spec)
{
    if (!tj_lua_given(list))
        return;
    const int count = tj_lua_list(list, "a list of times");
    double *times = tj_lua_store_array(store, (size_t)count, sizeof *times);
    for (int k = 0; k < count; k++) {
        times[k] = tj_lua_number(tj_lua_item(&list, k + 1));
        lua_pop(list.L, 1);
    }
    spec->at = times;
    spec->at_count = (size_t)count;
}

int tj_lua_evolve(lua_State *L)
{
    tj_lua_method(L, kind, 2);
    tj_lua_value table = tj_lua_argument(L, 2, NULL);
    tj_options options = tj_lua_options(
        table, TJ_LUA_ALL, TJ_WORDS("time", "dt", "at", "each", "initial", "write"), 1);
    tj_lua_store store = tj_lua_new_store(L);
    tj_lua_share_keep(&store, 1);
    tj_lua_call call;
    tj_lua_callback callback;
    tj_evolve_spec spec = {.user = &callback};
    tj_lua_pair(tj_lua_get(&table, "time"), "{ t0, t1 }", &spec.t0, &spec.t1);
    spec.dt = read_step(tj_lua_get(&table, "dt"));
    read_times(&store, tj_lua_get(&table, "at"), &spec);
    spec.initial = tj_lua_store_field_or(&store, tj_lua_get(&table, "initial"), "steady",
                                         &spec.steady_initial);
    tj_lua_value write = tj_lua_get(&table, "write");
    if (tj_lua_given(write))
        tj_lua_path(write);
    spec.write = tj_lua_store_string(&store, write);
    if (tj_lua_has(table, "each")) {
        callback = read_callback(&call, tj_lua_get(&table, "each"), store.keep);
        spec.each = each;
    }
    tj_lua_object *last = tj_lua_new(L, &tj_lua_solution_kind, store.keep);
    tj_problem *problem = tj_lua_enter(L, kind, &call);
    tj_lua_leave(&call, tj_evolve(problem, &spec, &options, &last->solution, &call.error));
    return tj_lua_filled(L, last);
}

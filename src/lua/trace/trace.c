/* Reading a function: trace it, check the result against plain calls, and choose the field. */
#include <math.h>
#include <stdio.h>
#include <stdlib.h>

#include "tracer.h"

#define TRY(call)                                                                                  \
    do {                                                                                           \
        tj_status tried = (call);                                                                  \
        if (tried != TJ_OK)                                                                        \
            return tried;                                                                          \
    } while (0)

enum { TIMES = 3, SAMPLES = 4, FAULT_GRID = 33 };

static const double SAMPLE_TIMES[TIMES] = {0, 0.0137, 1.731};

/* Vector functions and Lua's differ in the last bits, which cancellation can magnify. */
static const double RELATIVE_SLACK = 1e-6, SCALE_SLACK = 1e-9;

typedef struct {
    double x[SAMPLES], y[SAMPLES], nx[SAMPLES], ny[SAMPLES], values[SAMPLES];
    double solution[5][SAMPLES]; /* u, its gradient and its flux */
    bool failed[SAMPLES];
} samples;

typedef struct {
    tj_tracer tracer;
    tj_box box;
    bool registered; /* whether the registry has the tracer, under its thread */
    bool traced;
    tj_outcome outcome;
    samples samples[TIMES];
    double scale;
    tj_field *value, *fault, *twin;
} reading;

static tj_points sample_points(const reading *r, int time)
{
    const samples *s = &r->samples[time];
    return (tj_points){SAMPLES,        s->x,           s->y,
                       s->nx,          s->ny,          SAMPLE_TIMES[time],
                       s->solution[0], s->solution[1], s->solution[2],
                       s->solution[3], s->solution[4]};
}

/* The points follow an additive recurrence, which spreads them and meets no simple fraction. */
static void take_sample(reading *r, int time, int k)
{
    samples *s = &r->samples[time];
    int n = 1 + time * SAMPLES + k;
    s->x[k] = r->box.x0 + fmod(n * 0.7548776662466927, 1) * (r->box.x1 - r->box.x0);
    s->y[k] = r->box.y0 + fmod(n * 0.5698402909980532, 1) * (r->box.y1 - r->box.y0);
    s->nx[k] = cos(n);
    s->ny[k] = sin(n);
    for (int v = 0; v < 5; v++)
        s->solution[v][k] = n * sin(n + v + 0.5);
    tj_tracer *tracer = &r->tracer;
    lua_State *L = tracer->thread;
    tj_points points = sample_points(r, time);
    /* Making the arguments may raise an error, which only the main thread would catch. */
    tj_lua_function_push_point(tracer->main, tracer->function, &points, k);
    lua_settop(L, 0);
    tj_tracer_push_kept(tracer, TJ_STACK_FUNCTION);
    lua_xmove(tracer->main, L, tracer->function->arity);
    int code = lua_pcall(L, tracer->function->arity, tracer->function->result + 1, 0);
    tracer->out_of_memory |= code == LUA_ERRMEM;
    s->failed[k] = code != LUA_OK || lua_type(L, -1) != LUA_TNUMBER;
    s->values[k] = s->failed[k] ? NAN : lua_tonumber(L, -1);
    if (isfinite(s->values[k]))
        r->scale = fmax(r->scale, fabs(s->values[k]));
}

static int trace_and_sample(lua_State *L)
{
    reading *r = lua_touserdata(L, 2);
    tj_tracer *tracer = &r->tracer;
    tracer->main = L;
    tracer->thread = lua_newthread(L);
    lua_sethook(tracer->thread, NULL, 0, 0);
    tj_symbol_push_metatable(L);
    tracer->metatable = lua_topointer(L, -1);
    lua_newtable(L);
    lua_newtable(L);
    lua_settop(L, TJ_STACK_SAVED + 1);
    lua_pushlightuserdata(L, tracer);
    lua_rawsetp(L, LUA_REGISTRYINDEX, tracer->thread);
    r->registered = true;
    r->traced = tj_tracer_explore(tracer, &r->outcome);
    for (int k = 0; r->traced && k < TIMES * SAMPLES; k++)
        take_sample(r, k / SAMPLES, k % SAMPLES);
    return 0;
}

static tj_status run_trace(reading *r, tj_error *error)
{
    tj_tracer *tracer = &r->tracer;
    TRY(tj_graph_new(&tracer->graph, error));
    tracer->decisions = malloc(TJ_MAX_PATHS * sizeof *tracer->decisions);
    if (!tracer->decisions)
        return tj_fail_memory(error);
    tj_status status = tj_lua_function_call(tracer->function, trace_and_sample, r, error);
    /* No error may be raised here. Before 5.4.3, Lua allocates even to store nil under a new
     * key. */
    if (r->registered) {
        lua_pushnil(tracer->main);
        lua_rawsetp(tracer->main, LUA_REGISTRYINDEX, tracer->thread);
    }
    return tracer->out_of_memory ? tj_fail_memory(error) : status;
}

/* `where_failed` says whether the field must also be NaN where the function failed. */
static tj_status agrees(const reading *r, tj_field *field, bool where_failed, bool *agreed,
                        tj_error *error)
{
    *agreed = true;
    for (int time = 0; time < TIMES; time++) {
        const samples *s = &r->samples[time];
        tj_points points = sample_points(r, time);
        double values[SAMPLES];
        TRY(tj_field_evaluate(field, &points, values, error));
        for (int k = 0; k < SAMPLES; k++) {
            double a = values[k], b = s->values[k];
            double slack = isfinite(b) ? RELATIVE_SLACK * fabs(b) + SCALE_SLACK * r->scale : 0;
            if (where_failed || !s->failed[k])
                *agreed &= a == b || (isnan(a) && isnan(b)) || fabs(a - b) <= slack;
        }
    }
    return TJ_OK;
}

/* Many paths that fail are never taken, such as the one past `if x < 0 ... elseif x >= 0 ...`. */
static tj_status fails_in_box(const reading *r, bool *fails, tj_error *error)
{
    double x[FAULT_GRID], y[FAULT_GRID], faults[FAULT_GRID], zero[FAULT_GRID] = {0};
    *fails = false;
    for (int j = 0; j < FAULT_GRID && r->tracer.faults.count && !*fails; j++) {
        for (int i = 0; i < FAULT_GRID; i++) {
            x[i] = r->box.x0 + (i + M_SQRT1_2) / FAULT_GRID * (r->box.x1 - r->box.x0);
            y[i] = r->box.y0 + (j + M_1_PI) / FAULT_GRID * (r->box.y1 - r->box.y0);
        }
        TRY(tj_field_evaluate(
            r->fault, &(tj_points){FAULT_GRID, x, y, zero, zero, 0, zero, zero, zero, zero, zero},
            faults, error));
        for (int i = 0; i < FAULT_GRID; i++)
            *fails |= faults[i] != 0;
    }
    return TJ_OK;
}

static tj_status compile(const reading *r, tj_node node, tj_field **field, tj_error *error)
{
    return tj_field_from_graph(r->tracer.graph, node, r->tracer.function->origin, field, error);
}

/* An equality may hold over an area after all, as x * t == 0 does at first; then the twin is the
 * value itself. Where the function fails over an area, a level set's twin must not hide that. */
static tj_status compile_twin(reading *r, tj_error *error)
{
    tj_graph *graph = r->tracer.graph;
    bool agreed = false, fails = false;
    TRY(compile(r, r->outcome.fault, &r->fault, error));
    TRY(fails_in_box(r, &fails, error));
    tj_node twin = r->outcome.twin;
    if (fails)
        twin = tj_graph_select(graph, r->outcome.fault, tj_graph_constant(graph, NAN), twin);
    TRY(compile(r, twin, &r->twin, error));
    TRY(agrees(r, r->twin, false, &agreed, error));
    if (!agreed) {
        tj_field_release(r->twin);
        r->twin = tj_field_retain(r->value);
    }
    return TJ_OK;
}

static tj_status fall_back(const reading *r, const char *why, tj_field *twin, tj_field **present,
                           tj_error *error)
{
    char warning[TJ_MESSAGE_SIZE];
    snprintf(warning, sizeof warning,
             "the function at %s is called point by point, which is slower, uses one thread "
             "and may miss details narrower than a cell, because it %s",
             r->tracer.function->origin, why);
    return tj_lua_untraced_field(r->tracer.function, twin, warning, present, error);
}

/* It fails on every path. Lua's own message, from a plain call, says best why. */
static tj_status report_failure(const reading *r, tj_field **present, tj_error *error)
{
    TRY(fall_back(r, "fails when traced", NULL, present, error));
    tj_points points = sample_points(r, 0);
    double values[SAMPLES];
    tj_status status = tj_field_evaluate(*present, &points, values, error);
    if (status != TJ_OK) {
        tj_field_release(*present);
        *present = NULL;
    }
    return status;
}

static tj_status choose_field(reading *r, tj_field **present, tj_error *error)
{
    const tj_tracer *tracer = &r->tracer;
    if (tracer->function->runaway)
        return fall_back(r, tracer->function->runaway, NULL, present, error);
    TRY(run_trace(r, error));
    if (!r->traced)
        return fall_back(r,
                         tracer->function->runaway ? tracer->function->runaway : tracer->obstacle,
                         NULL, present, error);
    if (!r->outcome.has_twin)
        return report_failure(r, present, error);
    bool agreed = false, guarded = r->outcome.twin != r->outcome.value || tracer->faults.count;
    TRY(compile(r, r->outcome.value, &r->value, error));
    TRY(agrees(r, r->value, true, &agreed, error));
    if (!agreed)
        return fall_back(r,
                         tracer->effect[0] ? tracer->effect : "gives other values than its trace",
                         NULL, present, error);
    if (guarded)
        TRY(compile_twin(r, error));
    if (tracer->effect[0])
        return fall_back(r, tracer->effect, guarded ? r->twin : r->value, present, error);
    if (guarded)
        return tj_guarded_field(tracer, r->value, r->fault, r->twin, present, error);
    *present = tj_field_retain(r->value);
    return TJ_OK;
}

tj_status tj_lua_function_read(void *user, const tj_box *box, tj_field **present, tj_error *error)
{
    reading r = {.tracer.function = user, .box = *box};
    tj_status status = choose_field(&r, present, error);
    if (status == TJ_ERROR_LIMIT) {
        r.tracer.function->runaway = "does too many operations";
        status = fall_back(&r, r.tracer.function->runaway, NULL, present, error);
    }
    tj_field_release(r.value);
    tj_field_release(r.fault);
    tj_field_release(r.twin);
    for (int k = 0; k < r.tracer.called_count; k++)
        tj_field_release(r.tracer.called[k].field);
    tj_graph_release(r.tracer.graph);
    free(r.tracer.decisions);
    return status;
}

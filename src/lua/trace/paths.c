/* Runs every path through a function, depth first, and joins their results by selects. */
#include <math.h>
#include <stdio.h>
#include <string.h>

#include "tracer.h"

/* How far back a path looks for a condition that it has already decided. */
enum { MEMORY = 64 };

static const char TOO_MANY_PATHS[] = "has too many branches that depend on the point (math.min, "
                                     "math.max and math.abs do not branch)";
static const char UNREPEATABLE[] = "does not do the same in every call";

/* A lack of memory must end the call. Taken for an obstacle, it would change the result. */
static bool lacks_memory(tj_tracer *tracer, tj_node node)
{
    tj_field *none = NULL;
    return node < 0 &&
           tj_field_from_graph(tracer->graph, node, NULL, &none, NULL) == TJ_ERROR_MEMORY;
}

bool tj_tracer_decide(tj_tracer *tracer, tj_traced_value condition, bool thin)
{
    tracer->out_of_memory |= lacks_memory(tracer, condition.node);
    tj_decision *decisions = tracer->decisions;
    for (int k = tracer->decided - 1; k >= 0 && k >= tracer->decided - MEMORY; k--)
        if (decisions[k].condition == condition.node)
            return decisions[k].taken;
    if (tracer->decided == TJ_MAX_PATHS)
        tj_tracer_run_out(tracer, TOO_MANY_PATHS);
    if (tracer->decided == tracer->planned)
        decisions[tracer->planned++] =
            (tj_decision){.condition = condition.node, .thin = thin, .taken = true};
    if (condition.node >= 0 && decisions[tracer->decided].condition != condition.node)
        tj_tracer_give_up(tracer, UNREPEATABLE);
    tracer->traits |= condition.traits;
    return decisions[tracer->decided++].taken;
}

static void obstruct(tj_tracer *tracer, const char *what)
{
    if (!tracer->obstacle[0])
        snprintf(tracer->obstacle, sizeof tracer->obstacle, "%s", what);
}

static tj_outcome failed_path(tj_tracer *tracer, bool raised)
{
    tj_faults *faults = &tracer->faults;
    char message[TJ_TRACE_TEXT];
    tj_lua_describe_fault(tracer->thread, raised, message);
    int known = 0;
    while (known < faults->count && strcmp(faults->messages[known], message) != 0)
        known++;
    if (known == TJ_MAX_FAULTS)
        obstruct(tracer, "can fail in too many ways");
    else if (known == faults->count)
        memcpy(faults->messages[faults->count++], message, sizeof message);
    tj_node value = tj_graph_constant(tracer->graph, NAN);
    return (tj_outcome){.value = value, .fault = tj_graph_constant(tracer->graph, known + 1)};
}

/* The normal and the solution may be constant over an area. */
static bool push_symbol(lua_State *L, tj_variable variable, void *user)
{
    (void)L;
    tj_tracer *tracer = user;
    unsigned traits = variable == TJ_T ? TJ_ON_TIME : variable <= TJ_Y ? TJ_ON_PLACE : TJ_FLAT;
    tj_symbol_push(tracer, (tj_traced_value){tj_graph_variable(tracer->graph, variable), traits});
    return true;
}

/* Runs protected on the tracer's thread, and returns the one result that is wanted. */
static int call_with_symbols(lua_State *L)
{
    tj_tracer *tracer = tj_tracer_of(L);
    const tj_lua_function *function = tracer->function;
    tj_tracer_push_kept(tracer, TJ_STACK_FUNCTION);
    tj_lua_function_push_arguments(L, function, push_symbol, tracer);
    lua_sethook(L, tj_tracer_hook, LUA_MASKCALL | LUA_MASKRET | LUA_MASKCOUNT, 1);
    lua_call(L, function->arity, function->result + 1);
    return 1;
}

static tj_outcome run_path(tj_tracer *tracer)
{
    lua_State *L = tracer->thread;
    tracer->decided = 0;
    tracer->chore = TJ_NOTHING;
    lua_settop(L, 0);
    lua_pushcfunction(L, call_with_symbols);
    int code = lua_pcall(L, 0, 1, 0);
    lua_sethook(L, NULL, 0, 0);
    tj_tracer_undo(tracer);
    tracer->out_of_memory |= code == LUA_ERRMEM;
    if (tracer->decided != tracer->planned || tracer->out_of_memory)
        obstruct(tracer, UNREPEATABLE);
    tj_traced_value result;
    if (code != LUA_OK || !tj_symbol_read(tracer, -1, &result))
        return failed_path(tracer, code != LUA_OK);
    tracer->traits |= result.traits;
    return (tj_outcome){result.node, tj_graph_constant(tracer->graph, 0), result.node, true};
}

static tj_outcome join(tj_graph *graph, const tj_decision *decision, tj_outcome otherwise)
{
    const tj_outcome *first = &decision->when_true;
    tj_outcome joined = otherwise.has_twin ? otherwise : *first;
    joined.value = tj_graph_select(graph, decision->condition, first->value, otherwise.value);
    joined.fault = tj_graph_select(graph, decision->condition, first->fault, otherwise.fault);
    if (first->has_twin && otherwise.has_twin && !decision->thin)
        joined.twin = tj_graph_select(graph, decision->condition, first->twin, otherwise.twin);
    return joined;
}

bool tj_tracer_explore(tj_tracer *tracer, tj_outcome *outcome)
{
    for (int paths = 0; paths < TJ_MAX_PATHS; paths++) {
        *outcome = run_path(tracer);
        if (tracer->obstacle[0])
            return false;
        while (tracer->planned && !tracer->decisions[tracer->planned - 1].taken)
            *outcome = join(tracer->graph, &tracer->decisions[--tracer->planned], *outcome);
        if (!tracer->planned)
            return true;
        tracer->decisions[tracer->planned - 1].when_true = *outcome;
        tracer->decisions[tracer->planned - 1].taken = false;
    }
    tracer->function->runaway = TOO_MANY_PATHS;
    obstruct(tracer, TOO_MANY_PATHS);
    return false;
}

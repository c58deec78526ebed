/* The tracer calls a function with symbols for arguments, once for each path through its branches.
 *
 * Metamethods record the arithmetic. A hook sees the rest: it gives library functions plain numbers
 * and swaps their results for symbols, decides equalities, logs writes so that they can be undone,
 * and gives up before anything runs that it cannot follow. All this happens on a thread of the
 * tracer's own, so the host's globals and hooks are never touched. */
#ifndef TJ_LUA_TRACE_TRACER_H
#define TJ_LUA_TRACE_TRACER_H

#include "bytecode.h"
#include "function.h"

enum {
    TJ_MAX_PATHS = 2048,
    TJ_MAX_INSTRUCTIONS = 20000000, /* over all paths */
    TJ_MAX_WRITES = 100000,         /* on one path, outside the function */
    TJ_MAX_CALLED_FIELDS = 256,
    TJ_MAX_FAULTS = 8 /* distinct messages */
};

/* What a symbol depends on, and whether it can be constant over an area. */
enum { TJ_ON_PLACE = 1, TJ_ON_TIME = 2, TJ_FLAT = 4, TJ_FOLDED = 8 /* by abs */ };

typedef struct {
    tj_node node;
    unsigned traits;
} tj_traced_value;

/* What some paths give. */
typedef struct {
    tj_node value; /* NaN where the function fails */
    tj_node fault; /* 0, or the number of the message */
    tj_node twin;  /* the value without the paths that fail or are taken only on lines */
    bool has_twin;
} tj_outcome;

typedef struct {
    tj_node condition;
    bool thin;  /* it holds only on lines and points */
    bool taken; /* first true, then false */
    tj_outcome when_true;
} tj_decision;

typedef struct {
    int count;
    char messages[TJ_MAX_FAULTS][TJ_TRACE_TEXT];
} tj_faults;

/* A field that was made for a trace, and is kept so that every path gets the same. */
typedef struct {
    const void *subject;
    int aspect;
    tj_field *field;
} tj_called_field;

/* What the hook must finish at its next event. */
typedef enum {
    TJ_NOTHING,
    TJ_RESTORE_REGISTERS,
    TJ_ADOPT_TABLE,
    TJ_ADOPT_CLOSURE,
    TJ_REPLACE_RESULTS
} tj_chore;

/* Places on the main thread's stack, where the tracer keeps Lua values. */
enum {
    TJ_STACK_FUNCTION = 1,
    TJ_STACK_THREAD = 3,
    TJ_STACK_METATABLE,
    TJ_STACK_OWN,  /* the set of tables and upvalues that this path made */
    TJ_STACK_UNDO, /* table or closure, key, old value, ... */
    TJ_STACK_SAVED /* two registers */
};

typedef struct {
    tj_lua_function *function;
    lua_State *main, *thread;
    const void *metatable;
    tj_graph *graph;

    tj_decision *decisions;
    int decided, planned; /* on this path so far; on the path to be replayed */
    int instructions, writes;

    tj_chore chore;
    int registers[2];
    tj_traced_value results[2];
    int result_count;

    tj_called_field called[TJ_MAX_CALLED_FIELDS];
    int called_count;

    unsigned traits; /* of all results and conditions */
    tj_faults faults;
    bool out_of_memory;
    char obstacle[TJ_TRACE_TEXT]; /* why the trace was given up */
    char effect[TJ_TRACE_TEXT];   /* the first write outside the function */
} tj_tracer;

static inline void tj_tracer_push_kept(const tj_tracer *tracer, int index)
{
    lua_pushvalue(tracer->main, index);
    lua_xmove(tracer->main, tracer->thread, 1);
}

static inline void tj_tracer_keep(const tj_tracer *tracer, int index)
{
    lua_xmove(tracer->thread, tracer->main, 1);
    lua_replace(tracer->main, index);
}

/* hook.c */

void tj_tracer_hook(lua_State *L, lua_Debug *frame);

/* The registry holds the tracer under its thread's address. Raises an error if there is none. */
tj_tracer *tj_tracer_of(lua_State *L);

/* Writes "<what> at <file>:<line>", for the line that is running. */
void tj_tracer_locate(const tj_tracer *tracer, const char *what, char text[TJ_TRACE_TEXT]);

/* Raises an error that no pcall in the function can recover from. `what` follows "it". */
int tj_tracer_give_up(tj_tracer *tracer, const char *what);

/* The same, and the function is not traced again. `what` must be a literal. */
int tj_tracer_run_out(tj_tracer *tracer, const char *what);

/* paths.c */

/* The answer, on this path, to a condition. */
bool tj_tracer_decide(tj_tracer *tracer, tj_traced_value condition, bool thin);

/* False if the trace was given up. */
bool tj_tracer_explore(tj_tracer *tracer, tj_outcome *outcome);

/* symbol.c */

void tj_symbol_push_metatable(lua_State *L);
int tj_symbol_metamethod(lua_State *L);
void tj_symbol_push(tj_tracer *tracer, tj_traced_value symbol);
bool tj_is_symbol(const tj_tracer *tracer, int index);

/* Reads a symbol or a number. */
bool tj_symbol_read(const tj_tracer *tracer, int index, tj_traced_value *symbol);

tj_traced_value tj_symbol_constant(const tj_tracer *tracer, double value);
tj_traced_value tj_symbol_unary(const tj_tracer *tracer, tj_unary operation, tj_traced_value a);
tj_traced_value tj_symbol_binary(const tj_tracer *tracer, tj_binary operation, tj_traced_value a,
                                 tj_traced_value b);

/* library.c */

/* Finds the standard functions in a new state, where no script can have replaced them. False if
 * memory ran out. */
bool tj_lua_find_library(lua_State *L, lua_CFunction known[TJ_KNOWN_FUNCTIONS]);

/* Looks at a call that is about to begin. */
void tj_tracer_call(tj_tracer *tracer, lua_Debug *frame);

/* calls.c */

bool tj_lua_is_admitted(lua_State *L, lua_CFunction function);

/* effects.c */

/* Each of these takes the value on top, and pops it. */
void tj_tracer_adopt_table(tj_tracer *tracer);
void tj_tracer_adopt_closure(tj_tracer *tracer, lua_Debug *frame);

bool tj_tracer_owns(const tj_tracer *tracer, const void *table_or_upvalue);

/* Looks at an assignment to an upvalue or into a table that is about to happen. */
void tj_tracer_write(tj_tracer *tracer, lua_Debug *frame, tj_lua_instruction instruction);

/* Takes back the path's writes. */
void tj_tracer_undo(tj_tracer *tracer);

/* guard.c */

/* A field with the values of `value`, the derivatives and bounds of `twin`, and an error wherever
 * `fault` is not zero. */
tj_status tj_guarded_field(const tj_tracer *tracer, tj_field *value, tj_field *fault,
                           tj_field *twin, tj_field **field, tj_error *error);

#endif

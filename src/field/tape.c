/* Compiling nodes of a graph into a tape. The instructions are the nodes in the order of a walk. A
 * register is reused after the last instruction that reads it, which may be the instruction that
 * overwrites it; the results keep theirs to the end. */
#include "field/tape.h"

static void mark_strict(tj_tape *tape)
{
    for (int32_t k = tape->count - 1; k >= 0; k--) {
        const tj_instruction *instruction = &tape->instructions[k];
        tj_opcode code = instruction->operation.code;
        bool jumps = code == OP_LESS || code == OP_LESS_EQUAL || code == OP_FLOOR ||
                     code == OP_MODULO || code == OP_CALL_AT;
        for (int i = 0; i < tj_arity(code); i++)
            if (instruction->strict || jumps || (code == OP_SELECT && i == 0))
                tape->instructions[instruction->operation.in[i]].strict = true;
    }
}

/* `last_use` and `unused` have room for a number for each instruction. */
static void allocate_registers(tj_tape *tape, int32_t *last_use, int32_t *unused)
{
    for (int32_t k = 0; k < tape->count; k++)
        for (int i = 0; i < tj_arity(tape->instructions[k].operation.code); i++)
            last_use[tape->instructions[k].operation.in[i]] = k;
    for (int k = 0; k < tape->result_count; k++)
        last_use[tape->results[k]] = tape->count;
    int32_t unused_count = 0;
    for (int32_t k = 0; k < tape->count; k++) {
        tj_instruction *instruction = &tape->instructions[k];
        for (int i = 0; i < tj_arity(instruction->operation.code); i++) {
            int32_t operand = instruction->operation.in[i];
            instruction->in[i] = tape->instructions[operand].out;
            if (!(tape->instructions[operand].operation.flags & HAS_POINT))
                instruction->uniform |= 1 << i;
            if (last_use[operand] == k) {
                unused[unused_count++] = instruction->in[i];
                last_use[operand] = -1;
            }
        }
        instruction->out = unused_count ? unused[--unused_count] : tape->registers++;
    }
}

static bool compile(tj_tape *tape, tj_pool *pool, tj_walk *walk, const tj_graph *graph,
                    const tj_node *roots, int count)
{
    tape->results = TJ_ARRAY(pool, int32_t, count);
    if (!tape->results)
        return false;
    tape->result_count = count;
    for (int k = 0; k < count; k++) {
        tape->results[k] = tj_walk_add(walk, graph, roots[k]);
        if (tape->results[k] < 0)
            return false;
        tape->flags |= graph->nodes.items[roots[k]].flags;
    }
    int32_t *work = TJ_ARRAY(&walk->pool, int32_t, 2 * walk->visits.count);
    tape->instructions = TJ_ARRAY(pool, tj_instruction, walk->visits.count);
    if (!work || !tape->instructions)
        return false;
    tape->count = (int32_t)walk->visits.count;
    for (int32_t k = 0; k < tape->count; k++) {
        tape->instructions[k].operation = walk->visits.items[k].operation;
        if (tj_has_callback(&tape->instructions[k].operation))
            tj_field_retain(tape->instructions[k].operation.callback);
    }
    mark_strict(tape);
    allocate_registers(tape, work, work + tape->count);
    return true;
}

tj_status tj_tape_compile(tj_tape *tape, tj_pool *pool, const tj_graph *graph, const tj_node *roots,
                          int count, tj_error *error)
{
    for (int k = 0; k < count; k++)
        TJ_TRY(tj_graph_check(graph, roots[k], error));
    tj_walk walk = {0};
    bool compiled = compile(tape, pool, &walk, graph, roots, count);
    tj_pool_clear(&walk.pool);
    TJ_NEED(compiled, error);
    return TJ_OK;
}

void tj_tape_release_callbacks(const tj_tape *tape)
{
    for (int32_t k = 0; k < tape->count; k++)
        if (tj_has_callback(&tape->instructions[k].operation))
            tj_field_release(tape->instructions[k].operation.callback);
}

static const char *absence(tj_variable variable)
{
    if (variable <= TJ_NY)
        return "nx or ny, but there is a normal only on interfaces and outlines";
    if (variable <= TJ_UY)
        return "u, ux or uy, but the solution is not known here";
    return "qx or qy, but the flux is known only in results";
}

tj_status tj_tape_check_variables(const tj_tape *tape, const tj_points *points, tj_error *error)
{
    unsigned lacking = 0;
    for (tj_variable v = TJ_NX; v <= TJ_QY && (tape->flags & (HAS_NORMAL | HAS_SOLUTION)); v++)
        lacking |= tj_points_variable(points, v) ? 0 : 1U << v;
    for (int32_t k = 0; k < tape->count && (tape->flags & lacking); k++) {
        const tj_operation *operation = &tape->instructions[k].operation;
        if (operation->code == OP_VARIABLE && (operation->flags & lacking))
            return tj_fail(error, TJ_ERROR_FIELD, "the expression uses %s",
                           absence(operation->variable));
    }
    return TJ_OK;
}

#include "field/substitute.h"

#include "field/object.h"

/* Makes the copy of one step, from the copies of the earlier ones. */
typedef tj_node copier(tj_graph *graph, const tj_tape *tape, int32_t index, const tj_node *nodes,
                       const void *given);

static tj_node copy_field(tj_graph *graph, const tj_field *field, copier *copy, const void *given)
{
    const tj_tape *tape = &field->tape;
    tj_node *nodes = TJ_ARRAY(&graph->pool, tj_node, tape->count), last = 0;
    if (!nodes)
        return NODE_NO_MEMORY;
    for (int32_t k = 0; k < tape->count && last >= 0; k++)
        last = nodes[k] = copy(graph, tape, k, nodes, given);
    tj_free(&graph->pool, nodes);
    return last;
}

static tj_node copy_with_solution(tj_graph *graph, const tj_tape *tape, int32_t index,
                                  const tj_node *nodes, const void *given)
{
    const tj_node *solution = given;
    const tj_operation *operation = &tape->instructions[index].operation;
    if (operation->code == OP_VARIABLE && operation->variable >= TJ_U &&
        operation->variable <= TJ_UY)
        return solution[operation->variable - TJ_U];
    if (operation->code != OP_CALL || !(operation->flags & HAS_SOLUTION))
        return tj_graph_copy(graph, operation, nodes);
    if (operation->callback->callback.twin)
        return tj_graph_with_solution(graph, operation->callback->callback.twin, solution);
    graph->underived = operation->callback;
    return NODE_NO_DERIVATIVE;
}

tj_node tj_graph_with_solution(tj_graph *graph, tj_field *field, const tj_node solution[3])
{
    return copy_field(graph, field, copy_with_solution, solution);
}

static tj_node binary(tj_graph *graph, tj_binary operation, tj_node a, tj_node b)
{
    return tj_graph_binary(graph, operation, a, b);
}

tj_node tj_graph_smooth_step(tj_graph *graph, tj_node a)
{
    a = binary(graph, TJ_MAX, a, tj_graph_constant(graph, -1));
    a = binary(graph, TJ_MIN, a, tj_graph_constant(graph, 1));
    tj_node bend = binary(graph, TJ_MULTIPLY, tj_graph_constant(graph, 0.25),
                          binary(graph, TJ_MULTIPLY, a, a));
    tj_node rise = binary(graph, TJ_SUBTRACT, tj_graph_constant(graph, 0.75), bend);
    return binary(graph, TJ_ADD, tj_graph_constant(graph, 0.5),
                  binary(graph, TJ_MULTIPLY, a, rise));
}

/* `value`, or `otherwise` where that is NaN. */
static tj_node unless_nan(tj_graph *graph, tj_node value, tj_node otherwise)
{
    return tj_graph_select(graph, binary(graph, TJ_LESS_EQUAL, value, value), value, otherwise);
}

static bool compares_u(const tj_operation *operation)
{
    return (operation->code == OP_LESS || operation->code == OP_LESS_EQUAL) &&
           (operation->flags & 1U << TJ_U);
}

/* The share of the width on which a comparison holds, if its two sides are linear in u. */
static tj_node share_of(tj_graph *graph, tj_node a, tj_node b, tj_node width)
{
    tj_node gap = binary(graph, TJ_SUBTRACT, b, a);
    tj_node slope = tj_graph_unary(graph, TJ_ABS, tj_graph_derivative(graph, gap, TJ_U));
    return tj_graph_smooth_step(
        graph, binary(graph, TJ_DIVIDE, gap, binary(graph, TJ_MULTIPLY, slope, width)));
}

/* A branch need not be defined where it is not taken, and the step then stays sharp. */
static tj_node blend(tj_graph *graph, tj_node share, tj_node a, tj_node b, tj_node sharp,
                     bool geometric)
{
    tj_node zero = tj_graph_constant(graph, 0), one = tj_graph_constant(graph, 1);
    tj_node mixed = binary(graph, TJ_ADD, b,
                           binary(graph, TJ_MULTIPLY, share, binary(graph, TJ_SUBTRACT, a, b)));
    if (geometric) {
        tj_node positive = binary(graph, TJ_LESS, zero, binary(graph, TJ_MIN, a, b));
        tj_node factor = binary(graph, TJ_POWER, binary(graph, TJ_DIVIDE, a, b), share);
        mixed = tj_graph_select(graph, positive, binary(graph, TJ_MULTIPLY, b, factor), mixed);
    }
    tj_node within = binary(graph, TJ_MULTIPLY, binary(graph, TJ_LESS, zero, share),
                            binary(graph, TJ_LESS, share, one));
    return tj_graph_select(graph, within, unless_nan(graph, mixed, sharp), sharp);
}

typedef struct {
    tj_node width;
    bool geometric;
} blurring;

/* A callback with a twin is still called, since it knows where the law fails. */
static tj_node copy_blurred(tj_graph *graph, const tj_tape *tape, int32_t index,
                            const tj_node *nodes, const void *given)
{
    const tj_operation *operation = &tape->instructions[index].operation;
    const blurring *how = given;
    tj_node sharp = tj_graph_copy(graph, operation, nodes);
    tj_field *twin = operation->code == OP_CALL ? operation->callback->callback.twin : NULL;
    if (twin && (operation->flags & HAS_SOLUTION)) {
        tj_node blurred = tj_graph_blurred(graph, twin, how->width, how->geometric);
        if (blurred == tj_graph_field(graph, twin))
            return sharp;
        return tj_graph_select(graph, binary(graph, TJ_LESS_EQUAL, sharp, sharp), blurred, sharp);
    }
    if (operation->code != OP_SELECT)
        return sharp;
    const tj_operation *condition = &tape->instructions[operation->in[0]].operation;
    if (!compares_u(condition))
        return sharp;
    tj_node share = share_of(graph, nodes[condition->in[0]], nodes[condition->in[1]], how->width);
    if (share == NODE_NO_DERIVATIVE)
        return sharp;
    return blend(graph, share, nodes[operation->in[1]], nodes[operation->in[2]], sharp,
                 how->geometric);
}

tj_node tj_graph_blurred(tj_graph *graph, tj_field *field, tj_node width, bool geometric)
{
    return copy_field(graph, field, copy_blurred, &(blurring){width, geometric});
}

/* Symbolic derivatives, by the chain rule over a walk of the graph. Unlike the user's own formulas
 * they need not round as Lua does, so they drop zero terms, gather constant factors, and share
 * reciprocals and square roots. */
#include "field/object.h"

static tj_node unary(tj_graph *g, tj_opcode code, tj_node a)
{
    return tj_graph_apply(g, code, a, 0, 0);
}

static tj_node binary(tj_graph *g, tj_opcode code, tj_node a, tj_node b)
{
    return tj_graph_apply(g, code, a, b, 0);
}

/* Splits a node into a constant factor and the rest. */
static tj_node without_factor(const tj_graph *g, tj_node a, double *factor)
{
    const tj_operation *operation = &g->nodes.items[a];
    *factor = operation->code == OP_NEGATE ? -1 : 1;
    if (operation->code == OP_NEGATE)
        return operation->in[0];
    for (int k = 0; k < 2 && operation->code == OP_MULTIPLY; k++)
        if (tj_graph_is_constant(g, operation->in[k], factor))
            return operation->in[1 - k];
    return a;
}

static tj_node scaled(tj_graph *g, double factor, tj_node a)
{
    if (a < 0 || tj_graph_equals(g, a, 0))
        return a;
    double own = 1;
    tj_node rest = without_factor(g, a, &own);
    if (factor == 0)
        return tj_graph_constant(g, 0);
    if (!isnormal(factor * own))
        return binary(g, OP_MULTIPLY, tj_graph_constant(g, factor), a);
    return binary(g, OP_MULTIPLY, tj_graph_constant(g, factor * own), rest);
}

static tj_node times(tj_graph *g, tj_node a, tj_node b)
{
    double factor = 0;
    if (tj_graph_is_constant(g, b, &factor))
        return scaled(g, factor, a);
    if (tj_graph_is_constant(g, a, &factor))
        return scaled(g, factor, b);
    return binary(g, OP_MULTIPLY, a, b);
}

static tj_node plus(tj_graph *g, tj_node a, tj_node b)
{
    if (tj_graph_equals(g, a, 0) || tj_graph_equals(g, b, 0))
        return tj_graph_equals(g, a, 0) ? b : a;
    return a == b ? scaled(g, 2, a) : binary(g, OP_ADD, a, b);
}

static tj_node minus(tj_graph *g, tj_node a, tj_node b)
{
    if (tj_graph_equals(g, b, 0))
        return a;
    return tj_graph_equals(g, a, 0) ? scaled(g, -1, b) : binary(g, OP_SUBTRACT, a, b);
}

static tj_node inverse(tj_graph *g, tj_node a)
{
    return binary(g, OP_DIVIDE, tj_graph_constant(g, 1), a);
}

static tj_node power(tj_graph *g, tj_node a, tj_node b)
{
    double exponent = 0;
    if (!tj_graph_is_constant(g, b, &exponent) || !tj_is_small_power(exponent))
        return binary(g, OP_POWER, a, b);
    double whole = floor(fabs(exponent));
    tj_node result = binary(g, OP_POWER, a, tj_graph_constant(g, whole));
    if (whole != fabs(exponent))
        result = times(g, result, unary(g, OP_SQRT, a));
    return exponent < 0 ? inverse(g, result) : result;
}

/* The derivative of the node f = code(a) with respect to a. */
static tj_node unary_slope(tj_graph *g, tj_opcode code, tj_node f, tj_node a)
{
    tj_node one = tj_graph_constant(g, 1);
    switch (code) {
    case OP_NEGATE:
        return scaled(g, -1, one);
    case OP_ABS:
        return tj_graph_select(g, binary(g, OP_LESS, a, tj_graph_constant(g, 0)),
                               scaled(g, -1, one), one);
    case OP_SQRT:
        return scaled(g, 0.5, inverse(g, f));
    case OP_EXP:
        return f;
    case OP_LOG:
        return inverse(g, a);
    case OP_LOG2:
    case OP_LOG10:
        return scaled(g, code == OP_LOG2 ? M_LOG2E : M_LOG10E, inverse(g, a));
    case OP_SINH:
    case OP_COSH:
        return unary(g, code == OP_SINH ? OP_COSH : OP_SINH, a);
    case OP_TANH:
        return minus(g, one, times(g, f, f));
    case OP_SIN:
        return unary(g, OP_COS, a);
    case OP_COS:
        return scaled(g, -1, unary(g, OP_SIN, a));
    case OP_TAN:
        return plus(g, one, times(g, f, f));
    case OP_ASIN:
    case OP_ACOS:
        return scaled(g, code == OP_ASIN ? 1 : -1,
                      inverse(g, unary(g, OP_SQRT, minus(g, one, times(g, a, a)))));
    default:
        return scaled(g, 2, a);
    }
}

/* The derivative of the node f, from those of its operands. */
static tj_node chain_rule(tj_graph *g, tj_node f, const tj_node d[3])
{
    tj_operation operation = g->nodes.items[f];
    tj_node a = operation.in[0], b = operation.in[1];
    switch (operation.code) {
    case OP_FLOOR:
    case OP_LESS:
    case OP_LESS_EQUAL:
        return tj_graph_constant(g, 0);
    case OP_ADD:
        return plus(g, d[0], d[1]);
    case OP_SUBTRACT:
        return minus(g, d[0], d[1]);
    case OP_MULTIPLY:
        return plus(g, times(g, d[0], b), times(g, a, d[1]));
    case OP_DIVIDE:
        return times(g, minus(g, d[0], times(g, f, d[1])), inverse(g, b));
    case OP_POWER: {
        tj_node by_base = times(g, b, power(g, a, minus(g, b, tj_graph_constant(g, 1))));
        return plus(g, times(g, by_base, d[0]), times(g, times(g, f, unary(g, OP_LOG, a)), d[1]));
    }
    case OP_MODULO:
        return minus(g, d[0], times(g, binary(g, OP_DIVIDE, minus(g, a, f), b), d[1]));
    case OP_ATAN2:
        return times(g, minus(g, times(g, b, d[0]), times(g, a, d[1])),
                     inverse(g, plus(g, times(g, a, a), times(g, b, b))));
    case OP_MIN:
        return tj_graph_select(g, binary(g, OP_LESS, b, a), d[1], d[0]);
    case OP_MAX:
        return tj_graph_select(g, binary(g, OP_LESS, a, b), d[1], d[0]);
    case OP_SELECT:
        return tj_graph_select(g, a, d[1], d[2]);
    default:
        return times(g, unary_slope(g, operation.code, f, a), d[0]);
    }
}

static tj_node callback_derivative(tj_graph *g, const tj_field *field, tj_variable variable)
{
    const tj_callback *callback = &field->callback;
    tj_field *given = variable == TJ_X ? callback->dx : variable == TJ_Y ? callback->dy : NULL;
    if (given)
        return tj_graph_field(g, given);
    if (callback->twin)
        return tj_graph_derivative(g, tj_graph_field(g, callback->twin), variable);
    g->underived = field;
    return NODE_NO_DERIVATIVE;
}

/* The chain rule for a callback at the point (a, b). */
static tj_node call_derivative(tj_graph *g, tj_node f, tj_node da, tj_node db)
{
    tj_operation call = g->nodes.items[f];
    tj_field *partials[2] = {call.callback->callback.dx, call.callback->callback.dy};
    tj_node sum = tj_graph_constant(g, 0);
    for (int k = 0; k < 2; k++) {
        tj_node inner = k ? db : da;
        if (tj_graph_equals(g, inner, 0))
            continue;
        if (!partials[k]) {
            g->underived = call.callback;
            return NODE_NO_DERIVATIVE;
        }
        tj_node outer = tj_graph_field_at(g, partials[k], call.in[0], call.in[1]);
        sum = plus(g, sum, times(g, outer, inner));
    }
    return sum;
}

/* A failure in `derivatives` spreads only to what needs it: a condition needs no derivative. */
static tj_node derive_visit(tj_graph *g, const tj_graph_visit *visit, const tj_node *derivatives,
                            tj_variable variable)
{
    const tj_operation *operation = &visit->operation;
    if (!(operation->flags & 1U << variable))
        return tj_graph_constant(g, 0);
    if (operation->code == OP_VARIABLE)
        return tj_graph_constant(g, 1);
    if (operation->code == OP_CALL)
        return callback_derivative(g, operation->callback, variable);
    const tj_node *in = operation->in;
    if (operation->code == OP_CALL_AT)
        return call_derivative(g, visit->node, derivatives[in[0]], derivatives[in[1]]);
    return chain_rule(g, visit->node,
                      (tj_node[]){derivatives[in[0]], derivatives[in[1]], derivatives[in[2]]});
}

tj_node tj_graph_derivative(tj_graph *graph, tj_node a, tj_variable variable)
{
    if (a < 0)
        return a;
    if (!graph || (size_t)a >= graph->nodes.count || (unsigned)variable > TJ_QY)
        return NODE_INVALID;
    tj_walk walk = {0};
    tj_node *derivatives = NULL, last = NODE_NO_MEMORY;
    if (tj_walk_add(&walk, graph, a) >= 0)
        derivatives = TJ_ARRAY(&walk.pool, tj_node, walk.visits.count);
    for (size_t k = 0; derivatives && k < walk.visits.count; k++)
        last = derivatives[k] = derive_visit(graph, &walk.visits.items[k], derivatives, variable);
    tj_pool_clear(&walk.pool);
    return last;
}

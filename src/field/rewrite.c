#include "field/rewrite.h"

#include "field/object.h"

static unsigned negated_signs(unsigned a)
{
    return (a & MAY_BE_ZERO) | (a & MAY_BE_NEGATIVE ? MAY_BE_POSITIVE : 0) |
           (a & MAY_BE_POSITIVE ? MAY_BE_NEGATIVE : 0);
}

static unsigned constant_signs(double value)
{
    if (isnan(value))
        return ANY_SIGN;
    return value < 0 ? MAY_BE_NEGATIVE : value > 0 ? MAY_BE_POSITIVE : MAY_BE_ZERO;
}

/* For an operation whose sign follows from those of its operands: tries it on -1, 0 and 1. */
static unsigned signs_by_example(tj_opcode code, unsigned a, unsigned b)
{
    unsigned signs = 0;
    for (int i = 0; i < 3; i++)
        for (int j = 0; j < 3; j++)
            if ((a >> i & 1) && (b >> j & 1))
                signs |= constant_signs(tj_apply(code, i - 1, j - 1, 0));
    return signs;
}

static unsigned signs_of(const tj_operation *operation, unsigned a, unsigned b, unsigned c)
{
    switch (operation->code) {
    case OP_CONSTANT:
        return constant_signs(operation->value);
    case OP_NEGATE:
    case OP_ABS:
    case OP_SQRT:
    case OP_SQUARE:
    case OP_EXP:
        return signs_by_example(operation->code, a, ANY_SIGN);
    case OP_ADD:
        if (a & negated_signs(b) & ~MAY_BE_ZERO)
            return ANY_SIGN;
        return signs_by_example(OP_ADD, a, b);
    case OP_MULTIPLY:
    case OP_DIVIDE:
    case OP_MIN:
    case OP_MAX:
        return signs_by_example(operation->code, a, b);
    case OP_SELECT:
        return b | c;
    default:
        return ANY_SIGN;
    }
}

static bool buries(const tj_graph *graph, const tj_operation *operation, const unsigned in[3])
{
    const tj_operation *a = &graph->nodes.items[operation->in[0]];
    const tj_operation *b = &graph->nodes.items[operation->in[1]];
    bool below = (in[0] | (tj_arity(operation->code) > 1 ? in[1] : 0)) & BURIED_KINK;
    switch (operation->code) {
    case OP_NEGATE:
    case OP_ABS:
    case OP_ADD:
    case OP_MIN:
    case OP_MAX:
        return below;
    case OP_MULTIPLY:
        return below || (a->code != OP_CONSTANT && b->code != OP_CONSTANT);
    case OP_DIVIDE:
        return below || b->code != OP_CONSTANT;
    case OP_SELECT:
        return (in[1] | in[2]) & BURIED_KINK;
    default:
        return true;
    }
}

unsigned tj_facts_of(const tj_graph *graph, tj_node node, const unsigned in[3])
{
    const tj_operation *operation = &graph->nodes.items[node];
    bool buried = (operation->flags & HAS_KINK) && buries(graph, operation, in);
    return signs_of(operation, in[0] & ANY_SIGN, in[1] & ANY_SIGN, in[2] & ANY_SIGN) |
           (buried ? BURIED_KINK : 0);
}

/* The operand of a node that has this code, or -1. */
static tj_node under(const tj_graph *graph, tj_node node, tj_opcode code)
{
    return node >= 0 && graph->nodes.items[node].code == code ? graph->nodes.items[node].in[0] : -1;
}

static tj_node real_sum(tj_graph *graph, tj_node a, tj_node b)
{
    if (tj_graph_equals(graph, a, 0) || tj_graph_equals(graph, b, 0))
        return tj_graph_equals(graph, a, 0) ? b : a;
    if (a >= 0 && b >= 0 && (under(graph, a, OP_NEGATE) == b || under(graph, b, OP_NEGATE) == a))
        return tj_graph_constant(graph, 0);
    return tj_graph_apply(graph, OP_ADD, a, b, 0);
}

tj_node tj_real_apply(tj_graph *graph, tj_opcode code, tj_node a, tj_node b, tj_node c)
{
    if (code == OP_SUBTRACT)
        return real_sum(graph, a, tj_graph_unary(graph, TJ_NEGATE, b));
    if (code == OP_ADD)
        return real_sum(graph, a, b);
    if (code == OP_POWER && tj_graph_equals(graph, b, 0.5))
        code = OP_SQRT;
    if (code == OP_SQRT && under(graph, a, OP_SQUARE) >= 0)
        return tj_graph_unary(graph, TJ_ABS, under(graph, a, OP_SQUARE));
    if (code == OP_SQUARE && under(graph, a, OP_ABS) >= 0)
        a = under(graph, a, OP_ABS);
    if (code == OP_MULTIPLY && a >= 0 && b >= 0 &&
        (tj_graph_equals(graph, a, 0) || tj_graph_equals(graph, b, 0)))
        return tj_graph_constant(graph, 0);
    if (code == OP_SELECT && under(graph, a, OP_SELECT) >= 0) {
        const tj_node *in = graph->nodes.items[a].in;
        a = tj_graph_equals(graph, in[1], 1) && tj_graph_equals(graph, in[2], 0) ? in[0] : a;
    }
    return tj_graph_apply(graph, code, a, b, c);
}

static tj_node real_copy(tj_graph *graph, const tj_operation *operation, const tj_node *nodes)
{
    const tj_node *in = operation->in;
    if (operation->code == OP_VARIABLE && operation->variable == TJ_T)
        return tj_graph_constant(graph, 0);
    if (operation->code == OP_CALL && operation->callback->callback.twin)
        return tj_real_field(graph, operation->callback->callback.twin);
    if (tj_arity(operation->code) == 0 || operation->code == OP_CALL_AT)
        return tj_graph_copy(graph, operation, nodes);
    tj_node node = tj_real_apply(graph, operation->code, nodes[in[0]], nodes[in[1]], nodes[in[2]]);
    if (operation->code != OP_LESS && operation->code != OP_LESS_EQUAL)
        return node;
    tj_node one = tj_graph_constant(graph, 1);
    return tj_graph_select(graph, node, one, tj_graph_constant(graph, 0));
}

tj_node tj_real_field(tj_graph *graph, const tj_field *field)
{
    tj_node *nodes = TJ_ARRAY(&graph->pool, tj_node, field->tape.count);
    if (!nodes)
        return NODE_NO_MEMORY;
    tj_node last = 0;
    for (int32_t k = 0; k < field->tape.count && last >= 0; k++)
        last = nodes[k] = real_copy(graph, &field->tape.instructions[k].operation, nodes);
    tj_free(&graph->pool, nodes);
    return last;
}

/* Stands for scale * kinked + addend. */
typedef struct {
    double scale;
    tj_node kinked, addend;
} sum;

static tj_node scaled(tj_graph *graph, double scale, tj_node node)
{
    return tj_real_apply(graph, OP_MULTIPLY, tj_graph_constant(graph, scale), node, 0);
}

static tj_node sum_with(tj_graph *graph, const sum *s, tj_node kinked)
{
    return real_sum(graph, scaled(graph, s->scale, kinked), s->addend);
}

/* Moves one linear operation from `kinked` into the rest. A kinked addend is copied into each
 * branch, which pays only if all the kinks can be lifted in their turn. */
static bool absorb_linear_step(tj_graph *graph, sum *s, const uint8_t *facts)
{
    tj_operation top = graph->nodes.items[s->kinked];
    int side = tj_arity(top.code) == 2 && !(graph->nodes.items[top.in[0]].flags & HAS_KINK);
    tj_node other = top.in[1 - side];
    double factor = 0;
    if (top.code == OP_NEGATE)
        s->scale = -s->scale;
    else if (top.code == OP_MULTIPLY && tj_graph_is_constant(graph, other, &factor))
        s->scale *= factor;
    else if (top.code == OP_DIVIDE && !side && tj_graph_is_constant(graph, other, &factor))
        s->scale /= factor;
    else if (top.code == OP_ADD &&
             !((graph->nodes.items[other].flags & HAS_KINK) && (facts[s->kinked] & BURIED_KINK)))
        s->addend = sum_with(graph, s, other);
    else
        return false;
    s->kinked = top.in[side];
    return true;
}

tj_node tj_lift_kink(tj_graph *graph, tj_node root, const uint8_t *facts)
{
    sum s = {1, root, tj_graph_constant(graph, 0)};
    while (absorb_linear_step(graph, &s, facts))
        if (s.addend < 0 || !isnormal(s.scale))
            return s.addend < 0 ? s.addend : root;
    tj_operation top = graph->nodes.items[s.kinked];
    double constant = 0;
    if (top.code == OP_SQRT && !(facts[top.in[0]] & MAY_BE_NEGATIVE) &&
        tj_graph_is_constant(graph, s.addend, &constant) && constant / s.scale < 0) {
        tj_node square = tj_graph_constant(graph, pow(constant / s.scale, 2));
        return scaled(graph, s.scale, tj_real_apply(graph, OP_SUBTRACT, top.in[0], square, 0));
    }
    if (top.code == OP_SELECT) {
        tj_node taken = sum_with(graph, &s, top.in[1]);
        return tj_graph_select(graph, top.in[0], taken, sum_with(graph, &s, top.in[2]));
    }
    if (top.code == OP_ABS)
        top = (tj_operation){.code = OP_MAX, .in = {top.in[0], scaled(graph, -1, top.in[0])}};
    if (top.code != OP_MIN && top.code != OP_MAX)
        return root;
    tj_node first = sum_with(graph, &s, top.in[0]);
    return tj_graph_binary(graph, (top.code == OP_MIN) == (s.scale > 0) ? TJ_MIN : TJ_MAX, first,
                           sum_with(graph, &s, top.in[1]));
}

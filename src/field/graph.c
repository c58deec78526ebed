/* Building expression graphs, by hash-consing.
 *
 * A node is looked up in a hash table before it is added, so equal expressions are one node, and
 * every node comes after its operands. Constants are folded, and only identities that are exact in
 * floating point are applied. So a graph computes the same bits as the formula that it records. */
#include "field/graph.h"

#include <string.h>

#include "field/object.h"

_Static_assert(OP_NEGATE + TJ_TANH == OP_TANH && OP_ADD + TJ_LESS_EQUAL == OP_LESS_EQUAL,
               "the public operations map onto the codes by an offset");

tj_status tj_graph_new(tj_graph **graph, tj_error *error)
{
    if (!graph)
        return tj_fail(error, TJ_ERROR_INPUT, "tj_graph_new needs a place for its result");
    *graph = tj_new(sizeof **graph);
    TJ_NEED(*graph, error);
    return TJ_OK;
}

void tj_graph_release(tj_graph *graph)
{
    if (!graph)
        return;
    for (size_t k = 0; k < graph->nodes.count; k++)
        if (tj_has_callback(&graph->nodes.items[k]))
            tj_field_release(graph->nodes.items[k].callback);
    tj_pool_clear(&graph->pool);
    tj_delete(graph);
}

bool tj_operation_same(const tj_operation *a, const tj_operation *b)
{
    return a->code == b->code && a->bits == b->bits && memcmp(a->in, b->in, sizeof a->in) == 0;
}

/* The entry of the table that holds the operation, or would. */
static tj_node *entry(const tj_graph *graph, const tj_operation *operation)
{
    uint64_t hash = tj_hash(operation->code, operation->bits);
    hash = tj_hash(hash, (uint64_t)operation->in[0] * TJ_MAX_NODES + operation->in[1]);
    for (size_t k = tj_hash(hash, operation->in[2]);; k++) {
        tj_node *found = &graph->table[k & (graph->table_size - 1)];
        if (!*found || tj_operation_same(&graph->nodes.items[*found - 1], operation))
            return found;
    }
}

static bool grow_table(tj_graph *graph)
{
    size_t size = graph->table_size ? 4 * graph->table_size : 128;
    tj_node *table = TJ_ARRAY(&graph->pool, tj_node, size);
    if (!table)
        return false;
    tj_free(&graph->pool, graph->table);
    graph->table = table;
    graph->table_size = size;
    for (size_t k = 0; k < graph->nodes.count; k++)
        *entry(graph, &graph->nodes.items[k]) = (tj_node)k + 1;
    return true;
}

static tj_node intern(tj_graph *graph, const tj_operation *operation)
{
    if (!graph)
        return NODE_INVALID;
    if (2 * graph->nodes.count >= graph->table_size && !grow_table(graph))
        return NODE_NO_MEMORY;
    tj_node *found = entry(graph, operation);
    if (*found)
        return *found - 1;
    if (graph->nodes.count == TJ_MAX_NODES)
        return NODE_TOO_MANY;
    if (!TJ_PUSH(&graph->pool, graph->nodes, *operation))
        return NODE_NO_MEMORY;
    if (tj_has_callback(operation))
        tj_field_retain(operation->callback);
    *found = (tj_node)graph->nodes.count;
    return *found - 1;
}

tj_node tj_graph_constant(tj_graph *graph, double value)
{
    return intern(graph, &(tj_operation){.code = OP_CONSTANT, .value = value});
}

tj_node tj_graph_variable(tj_graph *graph, tj_variable variable)
{
    if ((unsigned)variable > TJ_QY)
        return NODE_INVALID;
    tj_operation operation = {.code = OP_VARIABLE, .flags = 1 << variable, .bits = 0};
    operation.variable = variable;
    return intern(graph, &operation);
}

static unsigned own_flags(const tj_graph *graph, const tj_operation *operation)
{
    double x = 0;
    switch (operation->code) {
    case OP_ABS:
        return HAS_KINK;
    case OP_FLOOR:
        return HAS_PLATEAU;
    case OP_MODULO:
        return HAS_JUMP;
    case OP_ATAN2:
        return tj_graph_is_constant(graph, operation->in[1], &x) && x > 0 ? 0 : HAS_JUMP;
    default:
        return operation->code >= OP_MIN ? HAS_KINK | HAS_CHOICE : 0;
    }
}

/* Adds an operation, which takes on the flags of its operands. */
static tj_node intern_over_operands(tj_graph *graph, tj_operation operation)
{
    for (int k = 0; k < tj_arity(operation.code); k++) {
        const tj_operation *operand = &graph->nodes.items[operation.in[k]];
        operation.flags |= operand->flags;
        if (operand->depth >= operation.depth)
            operation.depth = operand->depth + 1;
    }
    return intern(graph, &operation);
}

static tj_node record(tj_graph *graph, tj_opcode code, tj_node a, tj_node b, tj_node c)
{
    bool swap = (code == OP_ADD || code == OP_MULTIPLY) && b < a;
    tj_operation operation = {.code = code, .in = {swap ? b : a, swap ? a : b, c}};
    operation.flags = own_flags(graph, &operation);
    return intern_over_operands(graph, operation);
}

static tj_node negation(tj_graph *graph, tj_node a)
{
    const tj_operation *operand = &graph->nodes.items[a];
    return operand->code == OP_NEGATE ? operand->in[0] : record(graph, OP_NEGATE, a, 0, 0);
}

static tj_node product(tj_graph *graph, tj_node a, tj_node b)
{
    if (tj_graph_equals(graph, a, 1) || tj_graph_equals(graph, b, 1))
        return tj_graph_equals(graph, a, 1) ? b : a;
    if (tj_graph_equals(graph, a, -1) || tj_graph_equals(graph, b, -1))
        return negation(graph, tj_graph_equals(graph, a, -1) ? b : a);
    return a == b ? record(graph, OP_SQUARE, a, 0, 0) : record(graph, OP_MULTIPLY, a, b, 0);
}

static tj_node quotient(tj_graph *graph, tj_node a, tj_node b)
{
    double divisor = 0;
    int exponent = 0;
    bool exact_inverse = tj_graph_is_constant(graph, b, &divisor) &&
                         fabs(frexp(divisor, &exponent)) == 0.5 && isnormal(1 / divisor);
    if (!exact_inverse)
        return record(graph, OP_DIVIDE, a, b, 0);
    tj_node inverse = tj_graph_constant(graph, 1 / divisor);
    return inverse < 0 ? inverse : product(graph, a, inverse);
}

static tj_node power(tj_graph *graph, tj_node a, tj_node b)
{
    if (tj_graph_equals(graph, b, 0))
        return tj_graph_constant(graph, 1);
    if (tj_graph_equals(graph, b, 1))
        return a;
    return tj_graph_equals(graph, b, 2) ? product(graph, a, a) : record(graph, OP_POWER, a, b, 0);
}

/* Only identities that hold for every double: 0 * a and a + 0 are not among them. */
static tj_node simplify(tj_graph *graph, tj_opcode code, tj_node a, tj_node b, tj_node c)
{
    double condition = 0;
    switch (code) {
    case OP_NEGATE:
        return negation(graph, a);
    case OP_MULTIPLY:
        return product(graph, a, b);
    case OP_DIVIDE:
        return quotient(graph, a, b);
    case OP_POWER:
        return power(graph, a, b);
    case OP_MIN:
    case OP_MAX:
        return a == b ? a : record(graph, code, a, b, 0);
    case OP_SELECT:
        if (tj_graph_is_constant(graph, a, &condition))
            return condition != 0 ? b : c;
        return b == c ? b : record(graph, code, a, b, c);
    default:
        return record(graph, code, a, b, c);
    }
}

tj_node tj_graph_apply(tj_graph *graph, tj_opcode code, tj_node a, tj_node b, tj_node c)
{
    tj_node in[3] = {a, b, c};
    double values[3] = {0};
    bool constant = true;
    for (int k = 0; k < 3; k++) {
        if (k >= tj_arity(code))
            in[k] = 0;
        else if (in[k] < 0)
            return in[k];
        else if (!graph || (size_t)in[k] >= graph->nodes.count)
            return NODE_INVALID;
        else if (!tj_graph_is_constant(graph, in[k], &values[k]))
            constant = false;
    }
    if (constant)
        return tj_graph_constant(graph, tj_apply(code, values[0], values[1], values[2]));
    return simplify(graph, code, in[0], in[1], in[2]);
}

tj_node tj_graph_unary(tj_graph *graph, tj_unary operation, tj_node a)
{
    if ((unsigned)operation > TJ_TANH)
        return NODE_INVALID;
    return tj_graph_apply(graph, OP_NEGATE + operation, a, 0, 0);
}

tj_node tj_graph_binary(tj_graph *graph, tj_binary operation, tj_node a, tj_node b)
{
    if ((unsigned)operation > TJ_LESS_EQUAL)
        return NODE_INVALID;
    return tj_graph_apply(graph, OP_ADD + operation, a, b, 0);
}

tj_node tj_graph_select(tj_graph *graph, tj_node condition, tj_node a, tj_node b)
{
    return tj_graph_apply(graph, OP_SELECT, condition, a, b);
}

tj_node tj_graph_call_at(tj_graph *graph, tj_field *callback, tj_node x, tj_node y)
{
    if (x < 0 || y < 0)
        return x < 0 ? x : y;
    if (!callback->callback.steady)
        return NODE_UNSTEADY;
    tj_operation call = {.code = OP_CALL_AT, .in = {x, y}, .bits = 0};
    call.flags = callback->tape.flags & ~(unsigned)HAS_POINT;
    call.callback = callback;
    return intern_over_operands(graph, call);
}

tj_node tj_graph_copy(tj_graph *graph, const tj_operation *operation, const tj_node *nodes)
{
    const tj_node *in = operation->in;
    if (tj_arity(operation->code) == 0)
        return intern(graph, operation);
    if (operation->code == OP_CALL_AT)
        return tj_graph_call_at(graph, operation->callback, nodes[in[0]], nodes[in[1]]);
    return tj_graph_apply(graph, operation->code, nodes[in[0]], nodes[in[1]], nodes[in[2]]);
}

static tj_node copy_at(tj_graph *graph, const tj_operation *operation, const tj_node *nodes,
                       const tj_node *point)
{
    if (point && operation->code == OP_VARIABLE && operation->variable <= TJ_Y)
        return point[operation->variable];
    if (point && operation->code == OP_CALL)
        return tj_graph_call_at(graph, operation->callback, point[0], point[1]);
    return tj_graph_copy(graph, operation, nodes);
}

/* `point` is NULL, or holds the two nodes that stand for x and y. */
static tj_node copy_field(tj_graph *graph, const tj_field *field, const tj_node *point)
{
    if (!graph || !field)
        return NODE_INVALID;
    if (field->deferred.read)
        return NODE_DEFERRED;
    const tj_tape *tape = &field->tape;
    tj_node *nodes = TJ_ARRAY(&graph->pool, tj_node, tape->count);
    if (!nodes)
        return NODE_NO_MEMORY;
    tj_node last = 0;
    for (int32_t k = 0; k < tape->count && last >= 0; k++)
        last = nodes[k] = copy_at(graph, &tape->instructions[k].operation, nodes, point);
    tj_free(&graph->pool, nodes);
    return last;
}

tj_node tj_graph_field(tj_graph *graph, tj_field *field)
{
    return copy_field(graph, field, NULL);
}

tj_node tj_graph_field_at(tj_graph *graph, tj_field *field, tj_node x, tj_node y)
{
    if (x < 0 || y < 0)
        return x < 0 ? x : y;
    if (!graph || (size_t)x >= graph->nodes.count || (size_t)y >= graph->nodes.count)
        return NODE_INVALID;
    return copy_field(graph, field, (tj_node[]){x, y});
}

static tj_status refuse_derivative(const tj_field *field, tj_error *error)
{
    const char *origin = field ? field->origin : NULL, *why = field ? field->warning : NULL;
    return tj_fail(error, TJ_ERROR_FIELD, "the function%s%s cannot be differentiated%s%s%s",
                   origin ? " at " : "", origin ? origin : "", why ? " (" : "", why ? why : "",
                   why ? ")" : "");
}

tj_status tj_graph_check(const tj_graph *graph, tj_node node, tj_error *error)
{
    if (graph && node >= 0 && (size_t)node < graph->nodes.count)
        return TJ_OK;
    switch (graph ? node : NODE_INVALID) {
    case NODE_NO_MEMORY:
        return tj_no_memory(error);
    case NODE_TOO_MANY:
        return tj_fail(error, TJ_ERROR_LIMIT, "an expression may have at most %d operations",
                       TJ_MAX_NODES);
    case NODE_DEFERRED:
        return tj_fail(error, TJ_ERROR_INPUT, "a deferred field cannot be part of an expression");
    case NODE_UNSTEADY:
        return tj_fail(error, TJ_ERROR_INPUT,
                       "only a steady callback can be taken at another point");
    case NODE_NO_DERIVATIVE:
        return refuse_derivative(graph->underived, error);
    default:
        return tj_fail(error, TJ_ERROR_INPUT,
                       "the expression was built from NULL, an unknown operation or variable, or "
                       "a node of another graph");
    }
}

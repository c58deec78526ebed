#include "field/in_time.h"

#include "field/object.h"

typedef struct {
    tj_field *field;
    double t;
} held_call;

static tj_status evaluate_held(void *user, const tj_points *points, double *values, tj_error *error)
{
    const held_call *held = user;
    tj_points then = *points;
    then.t = held->t;
    return tj_field_call(held->field, &then, values, error);
}

static void bound_held(void *user, const tj_box *box, double *least, double *greatest)
{
    const tj_callback *callback = &((const held_call *)user)->field->callback;
    callback->bounds(callback->user, box, least, greatest);
}

static void release_held(void *user)
{
    tj_field_release(((held_call *)user)->field);
    tj_delete(user);
}

static tj_status hold_callback(tj_field *field, double t, tj_field **fixed, tj_error *error)
{
    const tj_callback *own = &field->callback;
    tj_callback callback = {.evaluate = evaluate_held,
                            .bounds = own->bounds ? bound_held : NULL,
                            .release = release_held,
                            .thread_safe = own->thread_safe,
                            .timeless = true,
                            .origin = field->origin,
                            .warning = field->warning,
                            .law = own->law};
    tj_field *const given[] = {own->dx, own->dy, own->twin};
    tj_field **made[] = {&callback.dx, &callback.dy, &callback.twin};
    held_call *held = NULL;
    tj_status status = TJ_OK;
    for (int k = 0; k < 3 && status == TJ_OK; k++)
        if (given[k])
            status = tj_field_at_time(given[k], t, made[k], error);
    if (status == TJ_OK)
        callback.user = held = tj_new(sizeof *held);
    if (held) {
        *held = (held_call){tj_field_retain(field), t};
        status = tj_field_from_callback(&callback, fixed, error);
    } else if (status == TJ_OK) {
        status = tj_no_memory(error);
    }
    for (int k = 0; k < 3; k++)
        tj_field_release(*made[k]);
    return status;
}

/* `nodes` receives the node of each instruction. Unless t is NaN, it replaces the time. */
static tj_status copy_tape(tj_graph *graph, const tj_tape *tape, double t, tj_node *nodes,
                           tj_error *error)
{
    TJ_NEED(nodes, error);
    for (int32_t k = 0; k < tape->count; k++) {
        const tj_operation *operation = &tape->instructions[k].operation;
        const bool replaced = (operation->flags & HAS_T) && !isnan(t);
        if (replaced && operation->code == OP_VARIABLE) {
            nodes[k] = tj_graph_constant(graph, t);
        } else if (replaced && operation->code == OP_CALL) {
            tj_field *held = NULL;
            TJ_TRY(hold_callback(operation->callback, t, &held, error));
            nodes[k] = tj_graph_field(graph, held);
            tj_field_release(held);
        } else {
            nodes[k] = tj_graph_copy(graph, operation, nodes);
        }
        TJ_TRY(tj_graph_check(graph, nodes[k], error));
    }
    return TJ_OK;
}

tj_status tj_field_at_time(tj_field *field, double t, tj_field **fixed, tj_error *error)
{
    *fixed = NULL;
    if (!(field->tape.flags & HAS_T)) {
        *fixed = tj_field_retain(field);
        return TJ_OK;
    }
    tj_graph *graph = NULL;
    TJ_TRY(tj_graph_new(&graph, error));
    tj_node *nodes = TJ_ARRAY(&graph->pool, tj_node, field->tape.count);
    tj_status status = copy_tape(graph, &field->tape, t, nodes, error);
    if (status == TJ_OK && nodes)
        status =
            tj_field_from_graph(graph, nodes[field->tape.count - 1], field->origin, fixed, error);
    tj_graph_release(graph);
    return status;
}

typedef struct {
    tj_graph *graph;
    tj_subformula_function *visit;
    void *context;
} visitor;

static bool is_of_time(const tj_operation *operation)
{
    return (operation->flags & HAS_T) && !(operation->flags & HAS_POINT);
}

/* Whether it depends on t in a way that its operands do not tell, as sin(x + t) does. */
static bool mixes(const tj_tape *tape, const tj_operation *operation)
{
    const tj_opcode code = operation->code;
    if (!(operation->flags & HAS_T) || is_of_time(operation))
        return false;
    if (code == OP_DIVIDE)
        return tape->instructions[operation->in[1]].operation.flags & HAS_T;
    return code != OP_ADD && code != OP_SUBTRACT && code != OP_MULTIPLY && code != OP_NEGATE &&
           code != OP_SELECT;
}

static tj_status visit_node(const visitor *v, tj_node node, tj_error *error)
{
    tj_field *subformula = NULL, *rate = NULL;
    tj_node derivative = tj_graph_derivative(v->graph, node, TJ_T);
    if (derivative == NODE_NO_DERIVATIVE)
        derivative = tj_graph_constant(v->graph, 0); /* it then shows no kinks */
    tj_status status = tj_field_from_graph(v->graph, node, NULL, &subformula, error);
    if (status == TJ_OK)
        status = tj_field_from_graph(v->graph, derivative, NULL, &rate, error);
    if (status == TJ_OK)
        status = v->visit(v->context, subformula, rate, error);
    tj_field_release(subformula);
    tj_field_release(rate);
    return status;
}

static tj_status visit_subformulas(const visitor *v, tj_field *field, tj_error *error)
{
    const tj_tape *tape = &field->tape;
    tj_node *nodes = TJ_ARRAY(&v->graph->pool, tj_node, tape->count);
    bool *largest = TJ_ARRAY(&v->graph->pool, bool, tape->count);
    TJ_NEED(nodes && largest, error);
    TJ_TRY(copy_tape(v->graph, tape, NAN, nodes, error));
    bool mixed = false;
    largest[tape->count - 1] = true;
    for (int32_t k = 0; k < tape->count; k++) {
        const tj_operation *operation = &tape->instructions[k].operation;
        mixed |= mixes(tape, operation);
        for (int in = 0; !is_of_time(operation) && in < tj_arity(operation->code); in++)
            largest[operation->in[in]] = true;
    }
    for (int32_t k = 0; k < tape->count; k++) {
        const tj_operation *operation = &tape->instructions[k].operation;
        if (largest[k] && is_of_time(operation) && operation->code != OP_VARIABLE)
            TJ_TRY(visit_node(v, nodes[k], error));
    }
    return mixed ? v->visit(v->context, field, NULL, error) : TJ_OK;
}

tj_status tj_for_time_subformulas(tj_field *field, tj_subformula_function *visit, void *context,
                                  tj_error *error)
{
    if (!(field->tape.flags & HAS_T))
        return TJ_OK;
    visitor v = {NULL, visit, context};
    tj_field *formula = NULL; /* with twins in place of callbacks */
    TJ_TRY(tj_field_formula(field, NAN, &formula, error));
    tj_status status = tj_graph_new(&v.graph, error);
    if (status == TJ_OK)
        status = visit_subformulas(&v, formula, error);
    tj_graph_release(v.graph);
    tj_field_release(formula);
    return status;
}

/* Given that its operands are separable. */
static bool stays_separable(const tj_tape *tape, const tj_operation *operation)
{
    if (!(operation->flags & HAS_T) || is_of_time(operation))
        return true;
    int timed = 0;
    for (int in = 0; in < tj_arity(operation->code); in++) {
        const tj_operation *operand = &tape->instructions[operation->in[in]].operation;
        if (is_of_time(operand) && operand->code == OP_VARIABLE) /* t itself is no part */
            return false;
        timed += (operand->flags & HAS_T) != 0;
    }
    const tj_operation *condition = &tape->instructions[operation->in[0]].operation;
    if (operation->code == OP_SELECT && (condition->flags & HAS_T))
        return timed == 1 && is_of_time(condition) &&
               (condition->code == OP_LESS || condition->code == OP_LESS_EQUAL);
    return !mixes(tape, operation) && (operation->code != OP_MULTIPLY || timed == 1);
}

tj_status tj_field_is_separable(tj_field *field, bool *separable, tj_error *error)
{
    tj_field *formula = NULL;
    *separable = true;
    if (!(field->tape.flags & HAS_T))
        return TJ_OK;
    TJ_TRY(tj_field_formula(field, NAN, &formula, error));
    const tj_tape *tape = &formula->tape;
    *separable = tape->instructions[tape->count - 1].operation.code != OP_VARIABLE;
    for (int32_t k = 0; k < tape->count; k++)
        *separable &= stays_separable(tape, &tape->instructions[k].operation);
    tj_field_release(formula);
    return TJ_OK;
}

/* Every operation of the field gets a companion, which says whether its value rests on held data.
 * A look-up does if its argument is out of range, a select if its condition or the branch that it
 * takes does, and any other operation if an operand does. */
#include "field/beyond.h"

#include <tjsim/data.h>

#include "field/object.h"

tj_status tj_field_mark_data(tj_field **field, size_t bytes, tj_box box, const char *warning,
                             tj_error *error)
{
    tj_field *data = *field;
    data->data_bytes = bytes;
    /* Rounding, or a bound typed with few digits, explains an excess of this share of the box. */
    const double negligible = 1e-6;
    const double dx = negligible * (box.x1 - box.x0), dy = negligible * (box.y1 - box.y0);
    data->data_box = (tj_box){box.x0 - dx, box.x1 + dx, box.y0 - dy, box.y1 + dy};
    data->beyond = warning ? tj_pack_string(&data->pool, warning) : NULL;
    if (data->beyond || !warning)
        return TJ_OK;
    tj_field_release(data);
    *field = NULL;
    return tj_no_memory(error);
}

const char *tj_field_beyond(const tj_field *field, tj_point point)
{
    if (!field)
        return NULL;
    const tj_box *box = &field->data_box;
    bool outside = point.x < box->x0 || point.x > box->x1 || point.y < box->y0 || point.y > box->y1;
    return outside ? field->beyond : NULL;
}

bool tj_field_is_watched(const tj_field *field)
{
    for (int32_t k = 0; field && k < field->tape.count && (field->tape.flags & HAS_CALL); k++) {
        const tj_operation *operation = &field->tape.instructions[k].operation;
        if (!tj_has_callback(operation))
            continue;
        if (operation->callback->beyond || tj_field_is_watched(operation->callback->callback.twin))
            return true;
    }
    return false;
}

static tj_node either(tj_graph *graph, tj_node a, tj_node b)
{
    if (tj_graph_equals(graph, a, 0) || tj_graph_equals(graph, b, 0))
        return tj_graph_equals(graph, a, 0) ? b : a;
    return tj_graph_binary(graph, TJ_MAX, a, b);
}

static tj_node outside(tj_graph *graph, tj_node a, double from, double to)
{
    return either(graph, tj_graph_binary(graph, TJ_LESS, a, tj_graph_constant(graph, from)),
                  tj_graph_binary(graph, TJ_LESS, tj_graph_constant(graph, to), a));
}

static tj_node look_up(tj_graph *graph, const tj_field *data, tj_node x, tj_node y,
                       tj_overrun *overrun)
{
    if (!TJ_PUSH(&overrun->pool, overrun->warnings, data->beyond))
        return NODE_NO_MEMORY;
    const tj_box *box = &data->data_box;
    tj_node beyond = outside(graph, x, box->x0, box->x1);
    beyond = either(graph, beyond, outside(graph, y, box->y0, box->y1));
    return tj_graph_binary(graph, TJ_MULTIPLY, beyond,
                           tj_graph_constant(graph, (double)overrun->warnings.count));
}

static tj_node culprit_of(tj_graph *graph, const tj_field *field, tj_overrun *overrun);

static tj_node companion(tj_graph *graph, const tj_operation *operation, const tj_node *values,
                         const tj_node *companions, tj_overrun *overrun)
{
    const tj_node *in = operation->in;
    if (operation->code == OP_SELECT)
        return either(graph, companions[in[0]],
                      tj_graph_select(graph, values[in[0]], companions[in[1]], companions[in[2]]));
    tj_node found = tj_graph_constant(graph, 0);
    for (int k = 0; k < tj_arity(operation->code); k++)
        found = either(graph, found, companions[in[k]]);
    if (operation->code == OP_CALL_AT && operation->callback->beyond)
        return either(graph, found,
                      look_up(graph, operation->callback, values[in[0]], values[in[1]], overrun));
    if (operation->code != OP_CALL)
        return found;
    if (operation->callback->beyond) {
        tj_node x = tj_graph_variable(graph, TJ_X);
        return look_up(graph, operation->callback, x, tj_graph_variable(graph, TJ_Y), overrun);
    }
    const tj_field *twin = operation->callback->callback.twin;
    return twin ? culprit_of(graph, twin, overrun) : found;
}

static tj_node culprit_of(tj_graph *graph, const tj_field *field, tj_overrun *overrun)
{
    const tj_tape *tape = &field->tape;
    tj_node *values = TJ_ARRAY(&overrun->pool, tj_node, 2 * tape->count), last = NODE_NO_MEMORY;
    for (int32_t k = 0; values && k < tape->count; k++) {
        const tj_operation *operation = &tape->instructions[k].operation;
        tj_node *companions = values + tape->count;
        values[k] = tj_graph_copy(graph, operation, values);
        last = companions[k] = companion(graph, operation, values, companions, overrun);
    }
    return last;
}

tj_status tj_field_overrun(const tj_field *field, tj_overrun *overrun, tj_error *error)
{
    if (!tj_field_is_watched(field))
        return TJ_OK;
    tj_graph *graph = NULL;
    TJ_TRY(tj_graph_new(&graph, error));
    tj_node culprit = culprit_of(graph, field, overrun);
    tj_status status = tj_field_from_graph(graph, culprit, NULL, &overrun->culprit, error);
    tj_graph_release(graph);
    return status;
}

void tj_overrun_clear(tj_overrun *overrun)
{
    tj_field_release(overrun->culprit);
    tj_pool_clear(&overrun->pool);
    *overrun = (tj_overrun){0};
}

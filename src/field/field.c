#include <tjsim/data.h>

#include "field/object.h"

tj_field *tj_field_retain(tj_field *field)
{
    if (field)
        tj_refcount_add(&field->refcount);
    return field;
}

void tj_field_release(tj_field *field)
{
    if (!field || !tj_refcount_drop(&field->refcount))
        return;
    if (!field->callback.evaluate)
        tj_tape_release_callbacks(&field->tape);
    if (field->callback.release)
        field->callback.release(field->callback.user);
    if (field->deferred.release)
        field->deferred.release(field->deferred.user);
    tj_field_release(field->callback.dx);
    tj_field_release(field->callback.dy);
    tj_field_release(field->callback.twin);
    tj_pool_clear(&field->pool);
    tj_delete(field);
}

/* Starts a constructor. */
static tj_status clear_result(tj_field **field, tj_error *error)
{
    TJ_CLEAR(field, error);
    return TJ_OK;
}

/* Ends a constructor. */
static tj_status deliver(tj_status status, tj_field *made, tj_field **field)
{
    if (status == TJ_OK)
        *field = made;
    else
        tj_field_release(made);
    return status;
}

static tj_status keep_texts(tj_field *field, const char *origin, const char *warning,
                            tj_error *error)
{
    field->origin = origin ? tj_pack_string(&field->pool, origin) : NULL;
    field->warning = warning ? tj_pack_string(&field->pool, warning) : NULL;
    TJ_NEED((field->origin || !origin) && (field->warning || !warning), error);
    return TJ_OK;
}

static tj_status compile(tj_field *field, const tj_graph *graph, tj_node node, const char *origin,
                         tj_error *error)
{
    TJ_TRY(tj_tape_compile(&field->tape, &field->pool, graph, &node, 1, error));
    const char *warning = NULL;
    for (int32_t k = 0; k < field->tape.count; k++) {
        const tj_operation *operation = &field->tape.instructions[k].operation;
        if (!tj_has_callback(operation))
            continue;
        origin = origin ? origin : operation->callback->origin;
        warning = warning ? warning : operation->callback->warning;
    }
    return keep_texts(field, origin, warning, error);
}

tj_status tj_field_from_graph(const tj_graph *graph, tj_node node, const char *origin,
                              tj_field **field, tj_error *error)
{
    TJ_TRY(clear_result(field, error));
    TJ_TRY(tj_graph_check(graph, node, error));
    const tj_operation *root = &graph->nodes.items[node];
    if (root->code == OP_CALL && (root->callback->origin || !origin))
        return deliver(TJ_OK, tj_field_retain(root->callback), field);
    tj_field *made = tj_new(sizeof *made);
    TJ_NEED(made, error);
    return deliver(compile(made, graph, node, origin, error), made, field);
}

static tj_status set_lone_instruction(tj_field *field, tj_operation operation, tj_error *error)
{
    field->tape =
        (tj_tape){.instructions = tj_pack(&field->pool, &(tj_instruction){.operation = operation},
                                          sizeof(tj_instruction)),
                  .results = tj_pack(&field->pool, NULL, sizeof(int32_t)),
                  .registers = 1,
                  .result_count = 1,
                  .flags = operation.flags};
    TJ_NEED(field->tape.instructions && field->tape.results, error);
    field->tape.count = 1;
    return TJ_OK;
}

tj_status tj_field_constant(double value, tj_field **field, tj_error *error)
{
    TJ_TRY(clear_result(field, error));
    tj_field *made = tj_new(sizeof *made);
    TJ_NEED(made, error);
    tj_operation constant = {.code = OP_CONSTANT, .value = value};
    return deliver(set_lone_instruction(made, constant, error), made, field);
}

static tj_status check_callback(const tj_callback *callback, tj_error *error)
{
    if (!callback->evaluate)
        return tj_fail(error, TJ_ERROR_INPUT, "a callback field needs `evaluate`");
    const tj_field *parts[] = {callback->dx, callback->dy, callback->twin};
    for (int k = 0; k < 3; k++)
        if (parts[k] && parts[k]->deferred.read)
            return tj_fail(error, TJ_ERROR_INPUT,
                           "a callback's dx, dy and twin cannot be deferred fields");
    return TJ_OK;
}

static unsigned callback_flags(const tj_callback *callback)
{
    const tj_field *parts[] = {callback->dx, callback->dy, callback->twin};
    unsigned flags = HAS_CALL | HAS_PLACE | (callback->law ? HAS_SOLUTION : 0);
    for (int k = 0; k < 3; k++)
        flags |= parts[k] ? parts[k]->tape.flags & HAS_SERIAL_CALL : 0;
    if (!callback->thread_safe)
        flags |= HAS_SERIAL_CALL;
    if (!callback->steady)
        flags |= HAS_UNSTEADY_CALL | (callback->timeless ? 0 : HAS_T);
    if (!callback->bounds && (!callback->twin || callback->twin->tape.flags & HAS_UNBOUNDED_CALL))
        flags |= HAS_UNBOUNDED_CALL;
    return flags;
}

static tj_status set_callback(tj_field *field, tj_error *error)
{
    const tj_callback *callback = &field->callback;
    TJ_TRY(check_callback(callback, error));
    TJ_TRY(keep_texts(field, callback->origin, callback->warning, error));
    tj_operation call = {.code = OP_CALL, .flags = callback_flags(callback), .bits = 0};
    call.callback = field;
    return set_lone_instruction(field, call, error);
}

tj_status tj_field_from_callback(const tj_callback *callback, tj_field **field, tj_error *error)
{
    tj_status status = clear_result(field, error);
    if (!callback)
        return tj_fail(error, TJ_ERROR_INPUT, "the callback is NULL");
    tj_field *made = status == TJ_OK ? tj_new(sizeof *made) : NULL;
    if (!made) {
        if (callback->release)
            callback->release(callback->user);
        return status == TJ_OK ? tj_no_memory(error) : status;
    }
    made->callback = *callback;
    tj_field_retain(callback->dx);
    tj_field_retain(callback->dy);
    tj_field_retain(callback->twin);
    return deliver(set_callback(made, error), made, field);
}

tj_status tj_field_from_deferred(const tj_deferred *deferred, tj_field **field, tj_error *error)
{
    tj_status status = clear_result(field, error);
    if (!deferred)
        return tj_fail(error, TJ_ERROR_INPUT, "the deferred field is NULL");
    if (!deferred->read)
        status = tj_fail(error, TJ_ERROR_INPUT, "a deferred field needs `read`");
    tj_field *made = status == TJ_OK ? tj_new(sizeof *made) : NULL;
    if (!made) {
        if (deferred->release)
            deferred->release(deferred->user);
        return status == TJ_OK ? tj_no_memory(error) : status;
    }
    made->deferred = *deferred;
    made->tape.flags = deferred->law ? HAS_SOLUTION : 0;
    return deliver(TJ_OK, made, field);
}

tj_status tj_field_read(tj_field *field, const tj_box *box, tj_field **present, tj_error *error)
{
    *present = NULL;
    if (!field || !field->deferred.read)
        return deliver(TJ_OK, tj_field_retain(field), present);
    tj_error own;
    tj_fail(&own, TJ_ERROR_FIELD, "reading a deferred field failed");
    tj_field *read = NULL;
    tj_status status = field->deferred.read(field->deferred.user, box, &read, &own);
    if (status != TJ_OK)
        return tj_fail(error, status, "%s", own.message);
    if (!read || read->deferred.read)
        status = tj_fail(error, TJ_ERROR_FIELD,
                         "reading a deferred field must give a field that is not deferred");
    return deliver(status, read, present);
}

bool tj_field_is_constant(const tj_field *field, double *value)
{
    bool constant =
        field->tape.count == 1 && field->tape.instructions->operation.code == OP_CONSTANT;
    if (constant && value)
        *value = field->tape.instructions->operation.value;
    return constant;
}

bool tj_field_is_thread_safe(const tj_field *field)
{
    return !(field->tape.flags & HAS_SERIAL_CALL);
}

bool tj_field_uses(const tj_field *field, tj_variable variable)
{
    return field->tape.flags & 1U << variable;
}

bool tj_field_is_law(const tj_field *field)
{
    return field->tape.flags & HAS_SOLUTION;
}

bool tj_field_same(const tj_field *a, const tj_field *b)
{
    if (a->tape.count != b->tape.count || (a->tape.flags & HAS_UNSTEADY_CALL))
        return false;
    for (int32_t k = 0; k < a->tape.count; k++)
        if (!tj_operation_same(&a->tape.instructions[k].operation,
                               &b->tape.instructions[k].operation))
            return false;
    return true;
}

bool tj_field_is_smooth(const tj_field *field)
{
    return !(field->tape.flags & (HAS_CALL | HAS_KINK | HAS_JUMP | HAS_PLATEAU));
}

const char *tj_field_origin(const tj_field *field)
{
    return field->origin;
}

const char *tj_field_warning(const tj_field *field)
{
    return field->warning;
}

size_t tj_field_bytes(const tj_field *field)
{
    return field ? sizeof *field + field->pool.bytes + field->data_bytes : 0;
}

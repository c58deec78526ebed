/* Evaluating fields and bundles on batches of points. */
#include "field/object.h"

tj_status tj_field_call(const tj_field *field, const tj_points *points, double *values,
                        tj_error *error)
{
    tj_error own;
    own.message[0] = '\0';
    tj_status status = field->callback.evaluate(field->callback.user, points, values, &own);
    if (status != TJ_OK)
        tj_fail(error, status, "%s", own.message[0] ? own.message : "a field's callback failed");
    return status;
}

static const double *from(const double *values, size_t first)
{
    return values ? values + first : NULL;
}

tj_points tj_points_slice(const tj_points *points, size_t first, size_t count)
{
    return (tj_points){count,
                       points->x + first,
                       points->y + first,
                       from(points->nx, first),
                       from(points->ny, first),
                       points->t,
                       from(points->u, first),
                       from(points->ux, first),
                       from(points->uy, first),
                       from(points->qx, first),
                       from(points->qy, first)};
}

static tj_box box_around(const tj_points *points)
{
    tj_box box = {INFINITY, -INFINITY, INFINITY, -INFINITY};
    for (size_t k = 0; k < points->count; k++)
        box = (tj_box){fmin(box.x0, points->x[k]), fmax(box.x1, points->x[k]),
                       fmin(box.y0, points->y[k]), fmax(box.y1, points->y[k])};
    return box;
}

static tj_status evaluate_deferred(tj_field *field, const tj_points *points, double *values,
                                   tj_error *error)
{
    tj_box box = box_around(points);
    tj_field *present = NULL;
    TJ_TRY(tj_field_read(field, &box, &present, error));
    tj_status status = tj_field_evaluate(present, points, values, error);
    tj_field_release(present);
    return status;
}

tj_status tj_field_evaluate(tj_field *field, const tj_points *points, double *values,
                            tj_error *error)
{
    if (!field || !points || (points->count && (!points->x || !points->y || !values)))
        return tj_fail(error, TJ_ERROR_INPUT,
                       "evaluating needs a field, points with x and y, and room for the values");
    if (points->count == 0)
        return TJ_OK;
    if (field->deferred.read)
        return evaluate_deferred(field, points, values, error);
    if (field->callback.evaluate)
        return tj_field_call(field, points, values, error);
    return tj_tape_evaluate(&field->tape, points, &values, error);
}

struct tj_bundle {
    tj_pool pool;
    tj_tape tape;
};

static tj_status compile_bundle(tj_bundle *bundle, tj_graph *graph, tj_field *const *fields,
                                int count, tj_error *error)
{
    tj_node *roots = TJ_ARRAY(&bundle->pool, tj_node, count);
    TJ_NEED(roots, error);
    for (int k = 0; k < count; k++)
        roots[k] = tj_graph_field(graph, fields[k]);
    return tj_tape_compile(&bundle->tape, &bundle->pool, graph, roots, count, error);
}

tj_status tj_bundle_new(tj_field *const *fields, int count, tj_bundle **bundle, tj_error *error)
{
    *bundle = NULL;
    tj_graph *graph = NULL;
    TJ_TRY(tj_graph_new(&graph, error));
    tj_bundle *made = tj_new(sizeof *made);
    tj_status status =
        made ? compile_bundle(made, graph, fields, count, error) : tj_no_memory(error);
    tj_graph_release(graph);
    if (status == TJ_OK)
        *bundle = made;
    else
        tj_bundle_release(made);
    return status;
}

void tj_bundle_release(tj_bundle *bundle)
{
    if (!bundle)
        return;
    tj_tape_release_callbacks(&bundle->tape);
    tj_pool_clear(&bundle->pool);
    tj_delete(bundle);
}

tj_status tj_bundle_evaluate(const tj_bundle *bundle, const tj_points *points,
                             double *const *values, tj_error *error)
{
    return tj_tape_evaluate(&bundle->tape, points, values, error);
}

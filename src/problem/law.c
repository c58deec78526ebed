#include "problem/law.h"

#include <string.h>

#include "base/assert.h"
#include "base/machine.h"
#include "field/graph.h"
#include "field/substitute.h"

/* A law has no flux, so that variable is free to carry the width. It follows the arguments. */
#define WIDTH TJ_QX
enum { VARIABLES = TJ_ARGUMENTS + 1 };

/* The increment of a difference, as a share of its argument's size: about the square root of the
 * rounding.
 */
static const double DIFFERENCE = 3e-8;

struct tj_law {
    tj_field *value;  /* with its steps spread */
    tj_bundle *whole; /* that and the derivatives that are used; NULL if they are not known */
    bool used[VARIABLES];
    bool has_steps;
};

static tj_status compile(tj_law *law, tj_graph *graph, tj_field *field, bool is_beta,
                         tj_field *fields[1 + VARIABLES], tj_error *error)
{
    tj_node value = tj_graph_blurred(graph, field, tj_graph_variable(graph, WIDTH), is_beta);
    law->has_steps = value != tj_graph_field(graph, field);
    TJ_TRY(tj_field_from_graph(graph, value, tj_field_origin(field), &law->value, error));
    int count = 0;
    fields[count++] = tj_field_retain(law->value);
    for (int v = 0; v < VARIABLES; v++) {
        tj_node slope = tj_graph_derivative(graph, value, TJ_U + v);
        if (slope == NODE_NO_DERIVATIVE)
            return TJ_OK;
        law->used[v] = !tj_graph_equals(graph, slope, 0);
        if (law->used[v])
            TJ_TRY(tj_field_from_graph(graph, slope, NULL, &fields[count++], error));
    }
    return tj_bundle_new(fields, count, &law->whole, error);
}

tj_status tj_law_new(tj_field *field, bool is_beta, tj_law **law, tj_error *error)
{
    tj_graph *graph = NULL;
    tj_field *fields[1 + VARIABLES] = {0};
    TJ_NEED(*law = tj_new(sizeof **law), error);
    TJ_TRY(tj_graph_new(&graph, error));
    tj_status status = compile(*law, graph, field, is_beta, fields, error);
    for (int k = 0; k <= VARIABLES; k++)
        tj_field_release(fields[k]);
    tj_graph_release(graph);
    return status;
}

void tj_law_release(tj_law *law)
{
    if (!law)
        return;
    tj_field_release(law->value);
    tj_bundle_release(law->whole);
    tj_delete(law);
}

bool tj_law_has_steps(const tj_law *law)
{
    return law && law->has_steps;
}

double *tj_sloped_row(tj_sloped *sloped, int argument, size_t count)
{
    if (!sloped->used[argument])
        memset(sloped->by[argument], 0, count * sizeof(double));
    sloped->used[argument] = true;
    return sloped->by[argument];
}

/* The derivative of |grad u| at zero is 0 * infinity. Newton's method does well with zero there. */
TJ_VECTORISED static void zero_unless_finite(double *values, size_t count)
{
    for (size_t k = 0; k < count; k++)
        values[k] = values[k] - values[k] == 0 ? values[k] : 0;
}

static tj_status differentiate(const tj_law *law, const tj_points *points, const tj_law_points *at,
                               tj_sloped *result, tj_error *error)
{
    double by_width[TJ_BATCH], *rows[1 + VARIABLES] = {result->value};
    int count = 1;
    for (int v = 0; v < VARIABLES; v++)
        if (law->used[v])
            rows[count++] = v < TJ_ARGUMENTS ? result->by[v] : by_width;
    memcpy(result->used, law->used, sizeof result->used);
    TJ_TRY(tj_bundle_evaluate(law->whole, points, rows, error));
    for (int k = 1; k < count; k++)
        zero_unless_finite(rows[k], points->count);
    for (int axis = 0; axis < 2 && law->used[TJ_ARGUMENTS] && at->width; axis++) {
        double *row = tj_sloped_row(result, 1 + axis, points->count);
        for (size_t k = 0; k < points->count; k++)
            row[k] += by_width[k] * at->width_by[axis][k];
    }
    return TJ_OK;
}

static tj_status take_differences(const tj_law *law, const tj_points *points,
                                  const tj_law_points *at, tj_sloped *result, tj_error *error)
{
    TJ_TRY(tj_field_evaluate(law->value, points, result->value, error));
    for (int v = 0; v < TJ_ARGUMENTS; v++) {
        const double *own[] = {points->u, points->ux, points->uy}, *from = own[v];
        double moved[TJ_BATCH], *row = result->by[v];
        for (size_t k = 0; k < points->count; k++)
            moved[k] = from[k] + DIFFERENCE * (fabs(from[k]) + at->scale[v]);
        own[v] = moved;
        tj_points beside = tj_points_with(points, own[0], own[1], own[2]);
        TJ_TRY(tj_field_evaluate(law->value, &beside, row, error));
        for (size_t k = 0; k < points->count; k++) {
            row[k] = (row[k] - result->value[k]) / (moved[k] - from[k]);
            result->used[v] |= row[k] != 0;
        }
        zero_unless_finite(row, points->count);
    }
    return TJ_OK;
}

tj_status tj_law_evaluate(const tj_datum *datum, const tj_law_points *at, bool slopes,
                          tj_sloped *result, tj_error *error)
{
    static const double sharp[TJ_BATCH];
    const tj_law *law = datum->law;
    TJ_ASSERT(at->points.count <= TJ_BATCH && (!law || at->points.u));
    memset(result->used, 0, sizeof result->used);
    if (!law)
        return tj_datum_evaluate(datum, &at->points, result->value, error);
    tj_points points = at->points;
    if (law->has_steps)
        points.qx = at->width ? at->width : sharp;
    tj_status status = TJ_OK;
    if (!slopes)
        status = tj_field_evaluate(law->value, &points, result->value, error);
    else if (law->whole)
        status = differentiate(law, &points, at, result, error);
    else
        status = take_differences(law, &points, at, result, error);
    if (status != TJ_OK)
        return tj_explain(error, status, "%s", tj_datum_label(datum).text);
    return tj_datum_check(datum, &points, result->value, error);
}

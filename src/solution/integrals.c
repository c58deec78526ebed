/* Integrals and means of expressions. */
#include "base/communicator.h"
#include "solution/expression.h"
#include "solution/flat.h"
#include "solution/local.h"
#include "solution/samples.h"

typedef struct {
    double size, integral;
} sums;

typedef struct {
    tj_expression expression;
    tj_place place;
    bool in_plane; /* without the turn about the axis */
    sums *shares;
    tj_rough_set rough;
    tj_interval nodal; /* the range of u at the nodes */
    double noise;      /* of u; a power of two */
} integrator;

static tj_status add(const integrator *g, const tj_points *points, const double *weights,
                     const double *values, sums *total, tj_error *error)
{
    sums own = {0};
    for (size_t q = 0; q < points->count; q++) {
        if (!isfinite(values[q]))
            return tj_expression_refuse(&g->expression, values[q],
                                        (tj_point){points->x[q], points->y[q]}, error);
        own.size += weights[q];
        own.integral += weights[q] * values[q];
    }
    total->size += own.size;
    total->integral += own.integral;
    return TJ_OK;
}

/* The gradient is that of the functions themselves, as in the dissipation. */
static tj_status add_samples(void *context, const tj_samples *samples, tj_error *error)
{
    const integrator *g = context;
    if (g->place.kind == TJ_PLACE_MATERIAL && g->place.index != samples->material)
        return TJ_OK;
    double values[TJ_BATCH];
    TJ_TRY(
        tj_expression_evaluate(&g->expression, samples->material, samples->points, values, error));
    return add(g, &samples->points, samples->weight, values, &g->shares[samples->share], error);
}

static bool choose_facet(void *context, int32_t number, const tj_facet *facet)
{
    (void)number;
    const integrator *g = context;
    const tj_space *space = g->expression.solution->space;
    return tj_grid_owns(space->grid, facet->half[0].cell) &&
           tj_place_half(space, g->place, facet) >= 0;
}

static void sample_facet(const integrator *g, const tj_facet_batch *batch,
                         const tj_batch_facet *own, tj_sample *samples, tj_point *normals)
{
    const tj_solution *solution = g->expression.solution;
    const int h = tj_place_half(solution->space, g->place, own->facet) > 0;
    const double sign = tj_place_sign(g->place, own->facet, h);
    const tj_half_facet *half = &own->facet->half[h];
    tj_jets jets;
    tj_solution_on_facet(solution, batch, own, h, &jets);
    for (int q = own->first; q < own->end; q++) {
        samples[q] = (tj_sample){
            .at = {batch->x[h][q], batch->y[h][q]},
            .material = half->material,
            .u = jets.u[q],
            .dx = jets.dx[q],
            .dy = jets.dy[q],
            .cell = half->cell,
            .triangle = half->half_edge / 3,
            .unit = tj_half_at(solution->space->interface, half, batch->spots[q].at.x, NULL)};
        normals[q] = (tj_point){sign * batch->nx[q], sign * batch->ny[q]};
    }
}

static tj_status add_facets(void *context, const tj_facet_batch *batch, tj_error *error)
{
    const integrator *g = context;
    tj_sample samples[TJ_BATCH];
    tj_point normals[TJ_BATCH];
    double values[TJ_BATCH];
    for (int k = 0; k < batch->facet_count; k++)
        sample_facet(g, batch, &batch->facets[k], samples, normals);
    TJ_TRY(tj_expression_at(&g->expression, samples, normals, (size_t)batch->count, values, error));
    return add(g, &batch->at.points[0], g->in_plane ? batch->length : batch->weight, values,
               g->shares, error);
}

static double round_to(double value, double unit)
{
    return unit > 0 ? round(value / unit) * unit : value;
}

static void drop_noise(const integrator *g, int32_t cell, tj_sample *sample)
{
    const tj_point size = tj_grid_size(g->expression.solution->space->grid, cell);
    sample->u = round_to(sample->u, g->noise);
    sample->dx = round_to(sample->dx, g->noise / size.x);
    sample->dy = round_to(sample->dy, g->noise / size.y);
}

/* Reads the curve of a step as the expression itself is read. */
static void read_curve(const void *context, tj_field *curve, const tj_patch *patch,
                       const tj_facet *facet, const tj_point *at, int count, bool rounded,
                       double *values)
{
    const integrator *g = context;
    const tj_solution *solution = g->expression.solution;
    const tj_expression level = {solution, curve};
    tj_sample samples[TJ_READ_AT_ONCE];
    tj_point normals[TJ_READ_AT_ONCE];
    tj_status status = TJ_OK;
    if (patch) {
        tj_local local;
        tj_sample_room room;
        tj_local_on(solution, patch, &local);
        for (int k = 0; k < count; k++) {
            const tj_jet u = tj_local_jet(&local, at[k]);
            samples[k] = (tj_sample){
                tj_grid_point(solution->space->grid, patch->cell, tj_patch_map(patch, at[k]).unit),
                patch->material, u.value, u.gradient.x, u.gradient.y};
            if (rounded)
                drop_noise(g, patch->cell, &samples[k]);
        }
        status = tj_expression_evaluate(&level, patch->material,
                                        tj_leading_points(solution, samples, (size_t)count, &room),
                                        values, NULL);
    } else {
        const int h = tj_place_half(solution->space, g->place, facet) > 0;
        for (int k = 0; k < count; k++) {
            tj_point tangent;
            tj_sample_half(solution, &facet->half[h], at[k].x, &samples[k]);
            if (rounded)
                drop_noise(g, facet->half[h].cell, &samples[k]);
            tj_half_at(solution->space->interface, facet->half, at[k].x, &tangent);
            normals[k] = tj_along((tj_point){0}, tj_right_normal(tangent),
                                  tj_place_sign(g->place, facet, h));
        }
        status = tj_expression_at(&level, samples, normals, (size_t)count, values, NULL);
    }
    for (int k = 0; status != TJ_OK && k < count; k++)
        values[k] = NAN;
}

/* The shares are added in their order, so the sums do not depend on the threads. */
static tj_status add_locally(integrator *g, tj_pool *pool, sums *total, const tj_task *task)
{
    const tj_solution *solution = g->expression.solution;
    const tj_space *space = solution->space;
    /* Only the rule for forms reaches all the way into a singular corner. */
    const tj_purpose purpose = space->enriched ? TJ_FOR_FORMS : TJ_FOR_NORMS;
    TJ_NEED(g->shares = TJ_ARRAY(pool, sums, tj_sample_shares(space) + 1), task->error);
    g->noise = exp2(floor(log2(TJ_ROUNDING_NOISE * fmax(-g->nodal.lo, g->nodal.hi))));
    TJ_TRY(tj_rough_add_expression(&g->rough, space, g->expression.field, solution->t,
                                   (tj_curve_reader){read_curve, g, g->nodal}, task->error));
    if (tj_place_is_outline(solution->model->problem, g->place))
        TJ_TRY(tj_for_facets(
            &(tj_facet_loop){space, solution->t, choose_facet, add_facets, g, &g->rough}, task,
            "integrals", false));
    else
        TJ_TRY(tj_for_samples(
            &(tj_sample_loop){solution, purpose, purpose, add_samples, g, .rough = &g->rough}, task,
            "integrals", g->expression.thread_safe));
    for (size_t k = 0; k <= tj_sample_shares(space); k++) {
        total->size += g->shares[k].size;
        total->integral += g->shares[k].integral;
    }
    return TJ_OK;
}

static tj_status integrate(const tj_solution *solution, tj_place place, tj_field *expression,
                           bool in_plane, sums *total, tj_error *error)
{
    *total = (sums){0};
    TJ_TRY(tj_check_place(solution->model->problem, place, error));
    tj_task task = tj_solution_task(solution, error);
    tj_pool pool = {0};
    integrator g = {.place = place, .in_plane = in_plane};
    tj_status status = tj_expression_read(solution, expression, &g.expression, &task);
    if (status == TJ_OK) {
        g.nodal = tj_nodal_range(solution);
        status = tj_agree(&task, add_locally(&g, &pool, total, &task));
    }
    tj_expression_clear(&g.expression);
    tj_rough_clear(&g.rough);
    tj_pool_clear(&pool);
    TJ_TRY(status);
    tj_reduce(task.communicator, TJ_SUM, (double *)total, sizeof *total / sizeof(double));
    return TJ_OK;
}

tj_status tj_solution_integral_of(const tj_solution *solution, tj_place place, tj_field *expression,
                                  double *integral, tj_error *error)
{
    if (!expression)
        return tj_solution_integral(solution, place, integral, error);
    TJ_GIVEN(solution, error);
    TJ_GIVEN(integral, error);
    sums total;
    TJ_TRY(integrate(solution, place, expression, false, &total, error));
    *integral = total.integral;
    return TJ_OK;
}

tj_status tj_solution_mean_of(const tj_solution *solution, tj_place place, tj_field *expression,
                              double *mean, tj_error *error)
{
    if (!expression)
        return tj_solution_mean(solution, place, mean, error);
    TJ_GIVEN(solution, error);
    TJ_GIVEN(mean, error);
    sums total;
    TJ_TRY(integrate(solution, place, expression, false, &total, error));
    if (total.size == 0) /* on the axis, which has no area, a mean is taken along the line */
        TJ_TRY(integrate(solution, place, expression, true, &total, error));
    if (!(total.size > 0))
        return tj_fail_empty_place(solution->model->problem, place, error);
    *mean = total.integral / total.size;
    return TJ_OK;
}

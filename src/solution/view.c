#include "solution/local.h"

void tj_view_sample_in(const tj_solution *solution, int32_t cell, int32_t triangle, tj_point unit,
                       tj_sample *sample)
{
    const tj_space *space = solution->space;
    tj_patch patch;
    *sample = (tj_sample){tj_grid_point(space->grid, cell, unit), TJ_ANY, NAN, NAN, NAN};
    if (!tj_patch_of_triangle(space, cell, triangle, &patch))
        return;
    tj_local local = tj_local_on(solution, &patch);
    tj_jet jet = tj_local_jet(&local, unit);
    *sample = (tj_sample){sample->at, patch.material, jet.value, jet.gradient.x, jet.gradient.y};
}

bool tj_view_is_plain(const tj_solution *solution, int32_t cell)
{
    const tj_space *space = solution->space;
    int32_t label = space->interface->labels[cell];
    if (label < 0 || tj_is_hole(space->interface->problem, label))
        return false;
    const tj_element *element = space->twin_count ? tj_space_element(space, cell) : NULL;
    for (int k = 0; element && k < 4; k++)
        if (element->corner_dof[k] >= space->node_count)
            return false;
    return true;
}

const double *tj_view_nodes(const tj_solution *solution)
{
    return solution->values;
}

bool tj_view_is_thread_safe(const tj_solution *solution)
{
    return solution->model->thread_safe;
}

/* The leading samples that have one material. */
typedef struct {
    double x[TJ_BATCH], y[TJ_BATCH];
    tj_points points;
} run;

static void take_run(const tj_solution *solution, const tj_sample *samples, size_t count, run *r)
{
    size_t k = 0;
    for (; k < count && k < TJ_BATCH && samples[k].material == samples[0].material; k++) {
        r->x[k] = samples[k].at.x;
        r->y[k] = samples[k].at.y;
    }
    r->points = (tj_points){.count = k, .x = r->x, .y = r->y, .t = solution->t};
}

tj_status tj_view_flux(const tj_solution *solution, const tj_sample *samples, size_t count,
                       tj_point *flux, tj_error *error)
{
    run r;
    for (size_t first = 0; first < count; first += r.points.count) {
        const tj_sample *own = &samples[first];
        tj_betas beta;
        take_run(solution, own, count - first, &r);
        if (own->material != TJ_ANY)
            TJ_TRY(tj_model_beta(solution->model, own->material, &r.points, &beta, error));
        for (size_t k = 0; k < r.points.count; k++)
            flux[first + k] = own->material == TJ_ANY
                                  ? (tj_point){NAN, NAN}
                                  : tj_beta_times(&beta, k, (tj_point){-own[k].dx, -own[k].dy});
    }
    return TJ_OK;
}

tj_status tj_view_error(const tj_solution *solution, const tj_sample *samples, size_t count,
                        double *errors, tj_error *error)
{
    TJ_TRY(tj_need_exact(solution->model->problem, "the error", error));
    run r;
    for (size_t first = 0; first < count; first += r.points.count) {
        const tj_sample *own = &samples[first];
        take_run(solution, own, count - first, &r);
        if (own->material != TJ_ANY)
            TJ_TRY(tj_datum_evaluate(&solution->model->materials[own->material].exact, &r.points,
                                     &errors[first], error));
        for (size_t k = 0; k < r.points.count; k++)
            errors[first + k] = own->material == TJ_ANY ? NAN : own[k].u - errors[first + k];
    }
    return TJ_OK;
}

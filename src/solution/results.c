/* Integrals, means and ranges over places. */
#include "base/communicator.h"
#include "solution/local.h"

/* A place that is made of facets, and what is being found over it. */
typedef struct {
    const tj_solution *solution;
    tj_place place;
    bool in_plane;
    tj_totals totals;
} outline;

static int half_in(const outline *o, const tj_facet *facet)
{
    const tj_space *space = o->solution->space;
    return tj_grid_owns(space->grid, facet->half[0].cell) ? tj_place_half(space, o->place, facet)
                                                          : -1;
}

static bool choose(void *context, int32_t number, const tj_facet *facet)
{
    (void)number;
    return half_in(context, facet) >= 0;
}

static tj_status integrate(void *context, const tj_facet_batch *batch, tj_error *error)
{
    (void)error;
    outline *o = context;
    for (const tj_batch_facet *own = batch->facets; own < batch->facets + batch->facet_count;
         own++) {
        tj_jets jets;
        tj_solution_on_facet(o->solution, batch, own, half_in(o, own->facet) > 0, &jets);
        for (int q = own->first; q < own->end; q++) {
            double weight = o->in_plane ? batch->length[q] : batch->weight[q];
            o->totals.volume += weight;
            o->totals.integral += weight * jets.u[q];
        }
    }
    return TJ_OK;
}

static tj_status totals_of(const tj_solution *solution, tj_place place, bool in_plane,
                           tj_totals *totals, tj_error *error)
{
    const tj_problem *problem = solution->model->problem;
    TJ_TRY(tj_check_place(problem, place, error));
    *totals = (tj_totals){0};
    if (tj_place_is_outline(problem, place)) {
        outline o = {solution, place, in_plane, .totals = {0}};
        tj_task task = tj_solution_task(solution, error);
        TJ_TRY(tj_agree(&task, tj_for_facets(&(tj_facet_loop){solution->space, solution->t, choose,
                                                              integrate, &o},
                                             &task, "integrals", false)));
        tj_reduce(task.communicator, TJ_SUM, (double *)&o.totals, sizeof o.totals / sizeof(double));
        *totals = o.totals;
        return TJ_OK;
    }
    const tj_totals *by_material = NULL;
    TJ_TRY(tj_solution_totals(solution, &by_material, error));
    if (place.kind == TJ_PLACE_MATERIAL)
        *totals = by_material[place.index];
    for (int m = 0; place.kind == TJ_PLACE_ALL && m < problem->spec.material_count; m++)
        tj_totals_add(totals, &by_material[m]);
    return TJ_OK;
}

/* On the axis, which has no area, a mean is taken along the line. */
static tj_status nonempty_totals(const tj_solution *solution, tj_place place, tj_totals *totals,
                                 tj_error *error)
{
    TJ_TRY(totals_of(solution, place, false, totals, error));
    if (totals->volume == 0)
        TJ_TRY(totals_of(solution, place, true, totals, error));
    return totals->volume > 0 ? TJ_OK : tj_fail_empty_place(solution->model->problem, place, error);
}

static tj_status outline_range(const tj_solution *solution, tj_place place, tj_range *range,
                               tj_error *error)
{
    const tj_interface *interface = solution->space->interface;
    for (size_t f = 0; f < interface->facets.count; f++) {
        const tj_facet *facet = &interface->facets.items[f];
        int half = half_in(&(outline){.solution = solution, .place = place}, facet);
        if (half < 0)
            continue;
        tj_patch patch;
        tj_local local;
        tj_patch_of_half(solution->space, &facet->half[half], &patch);
        tj_local_on(solution, &patch, &local);
        tj_add_half_range(solution, &local, &facet->half[half], range);
    }
    tj_task task = tj_solution_task(solution, error);
    return tj_ranges_share(range, 1, &task);
}

static tj_status range_of(const tj_solution *solution, tj_place place, tj_range *range,
                          tj_error *error)
{
    const tj_problem *problem = solution->model->problem;
    TJ_TRY(tj_check_place(problem, place, error));
    if (tj_place_is_outline(problem, place))
        return outline_range(solution, place, range, error);
    const tj_range *by_material = NULL;
    TJ_TRY(tj_solution_ranges(solution, &by_material, error));
    if (place.kind == TJ_PLACE_MATERIAL)
        *range = by_material[place.index];
    for (int m = 0; place.kind == TJ_PLACE_ALL && m < problem->spec.material_count; m++)
        tj_range_join(range, &by_material[m]);
    return TJ_OK;
}

tj_status tj_solution_integral(const tj_solution *solution, tj_place place, double *integral,
                               tj_error *error)
{
    TJ_GIVEN(solution, error);
    TJ_GIVEN(integral, error);
    tj_totals totals;
    TJ_TRY(totals_of(solution, place, false, &totals, error));
    *integral = totals.integral;
    return TJ_OK;
}

tj_status tj_solution_mean(const tj_solution *solution, tj_place place, double *mean,
                           tj_error *error)
{
    TJ_GIVEN(solution, error);
    TJ_GIVEN(mean, error);
    tj_totals totals;
    TJ_TRY(nonempty_totals(solution, place, &totals, error));
    *mean = totals.integral / totals.volume;
    return TJ_OK;
}

tj_status tj_solution_range(const tj_solution *solution, tj_place place, tj_range *range,
                            tj_error *error)
{
    TJ_GIVEN(solution, error);
    TJ_GIVEN(range, error);
    tj_range found = TJ_EMPTY_RANGE;
    TJ_TRY(range_of(solution, place, &found, error));
    if (found.least > found.greatest)
        return tj_fail_empty_place(solution->model->problem, place, error);
    *range = found;
    return TJ_OK;
}

static tj_status solid_place(const tj_solution *solution, int material, tj_place *place,
                             tj_error *error)
{
    const tj_problem *problem = solution->model->problem;
    *place = (tj_place){material == TJ_ANY ? TJ_PLACE_ALL : TJ_PLACE_MATERIAL, material, NULL};
    TJ_TRY(tj_check_place(problem, *place, error));
    return tj_check_solved(problem, material, error);
}

tj_status tj_solution_mean_gradient(const tj_solution *solution, int material, double gradient[2],
                                    tj_error *error)
{
    TJ_GIVEN(solution, error);
    TJ_GIVEN(gradient, error);
    tj_place place;
    tj_totals totals;
    TJ_TRY(solid_place(solution, material, &place, error));
    TJ_TRY(nonempty_totals(solution, place, &totals, error));
    gradient[0] = totals.gradient.x / totals.volume;
    gradient[1] = totals.gradient.y / totals.volume;
    return TJ_OK;
}

tj_status tj_solution_dissipation(const tj_solution *solution, int material, double *dissipation,
                                  tj_error *error)
{
    TJ_GIVEN(solution, error);
    TJ_GIVEN(dissipation, error);
    tj_place place;
    tj_totals totals;
    TJ_TRY(solid_place(solution, material, &place, error));
    TJ_TRY(totals_of(solution, place, false, &totals, error));
    *dissipation = totals.dissipation;
    return TJ_OK;
}

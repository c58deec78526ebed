/* Integrals, means and ranges over places. */
#include "solution/peaks.h"

/* On the axis, which has no area, a mean is taken along the line. */
static void add_bank(const tj_solution *solution, const tj_bank *bank, bool in_plane,
                     tj_totals *totals)
{
    const tj_space *space = solution->space;
    tj_segment segment;
    tj_patch patch;
    tj_bank_segment(space, bank, &segment);
    tj_patch_of_bank(space, bank, &patch);
    tj_local local = tj_local_on(solution, &patch);
    for (int g = 0; g < TJ_GAUSS; g++) {
        double weight = in_plane ? segment.length / TJ_GAUSS : segment.weight[g];
        tj_point unit = tj_bank_point(space->interface, bank, tj_gauss[g]);
        totals->volume += weight;
        totals->integral += weight * tj_local_jet(&local, unit).value;
    }
    for (int end = 0; end < 2; end++) {
        tj_point unit = tj_bank_point(space->interface, bank, end);
        int32_t dof = tj_space_dof(space, tj_space_element(space, bank->cell),
                                   end ? bank->to : bank->from, bank->material);
        tj_range_add(&totals->range,
                     dof >= 0 ? solution->values[dof] : tj_local_jet(&local, unit).value,
                     tj_grid_point(space->grid, bank->cell, unit));
    }
    if (local.bent)
        tj_add_edge_peaks(space, &local, bank->from, bank->to, &totals->range);
}

static tj_status outline_totals(const tj_solution *solution, tj_place place, bool in_plane,
                                tj_totals *totals, tj_error *error)
{
    const tj_space *space = solution->space;
    for (size_t f = 0; f < space->interface->facets.count; f++) {
        const tj_facet *facet = &space->interface->facets.items[f];
        int bank = tj_place_bank(space, place, facet);
        if (bank >= 0 && tj_grid_owns(space->grid, facet->bank[0].cell))
            add_bank(solution, &facet->bank[bank], in_plane, totals);
    }
    tj_task task = tj_solution_task(solution, error);
    return tj_totals_share(totals, 1, &task);
}

static tj_status totals_of(const tj_solution *solution, tj_place place, bool in_plane,
                           tj_totals *totals, tj_error *error)
{
    const tj_problem *problem = solution->model->problem;
    TJ_TRY(tj_check_place(problem, place, error));
    *totals = (tj_totals){.range = TJ_EMPTY_RANGE};
    bool solid = place.kind == TJ_PLACE_MATERIAL && !tj_is_hole(problem, place.index);
    if (!solid && place.kind != TJ_PLACE_ALL)
        return outline_totals(solution, place, in_plane, totals, error);
    const tj_totals *by_material = NULL;
    TJ_TRY(tj_solution_totals(solution, &by_material, error));
    if (solid)
        *totals = by_material[place.index];
    for (int m = 0; !solid && m < problem->spec.material_count; m++)
        tj_totals_join(totals, &by_material[m]);
    return TJ_OK;
}

static tj_status nonempty_totals(const tj_solution *solution, tj_place place, tj_totals *totals,
                                 tj_error *error)
{
    TJ_TRY(totals_of(solution, place, false, totals, error));
    if (totals->volume == 0)
        TJ_TRY(totals_of(solution, place, true, totals, error));
    if (totals->volume > 0)
        return TJ_OK;
    return tj_fail(error, TJ_ERROR_INPUT, "%s holds no point of the domain",
                   tj_place_label(solution->model->problem, place).text);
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
    tj_totals totals;
    TJ_TRY(nonempty_totals(solution, place, &totals, error));
    *range = totals.range;
    return TJ_OK;
}

static tj_status solid_place(const tj_solution *solution, int material, tj_place *place,
                             tj_error *error)
{
    const tj_problem *problem = solution->model->problem;
    *place = (tj_place){material == TJ_ANY ? TJ_PLACE_ALL : TJ_PLACE_MATERIAL, material, NULL};
    TJ_TRY(tj_check_place(problem, *place, error));
    if (material != TJ_ANY && tj_is_hole(problem, material))
        return tj_fail(error, TJ_ERROR_INPUT, "there is no solution in %s",
                       tj_material_label(problem, material).text);
    return TJ_OK;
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

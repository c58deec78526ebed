#include "solution/local.h"

const tj_interface *tj_view_interface(const tj_solution *solution)
{
    return solution->space->interface;
}

int tj_view_order(const tj_solution *solution)
{
    return solution->space->order;
}

tj_resolution tj_view_lattice(const tj_solution *solution)
{
    return solution->lattice;
}

static void sample_patch(const tj_solution *solution, const tj_patch *patch, tj_point reference,
                         tj_sample *sample)
{
    tj_local local;
    tj_local_on(solution, patch, &local);
    tj_jet jet = tj_local_jet(&local, reference);
    tj_mend_cusp(solution, &local, reference, &jet.gradient);
    sample->material = patch->material;
    sample->u = jet.value;
    sample->dx = jet.gradient.x;
    sample->dy = jet.gradient.y;
}

static tj_sample empty_sample(const tj_space *space, int32_t cell, int32_t triangle, tj_point unit)
{
    return (tj_sample){
        tj_grid_point(space->grid, cell, unit), TJ_ANY, NAN, NAN, NAN, cell, triangle, unit};
}

void tj_view_sample_in(const tj_solution *solution, int32_t cell, int32_t triangle, tj_point unit,
                       tj_sample *sample)
{
    tj_patch patch;
    *sample = empty_sample(solution->space, cell, triangle, unit);
    if (tj_patch_of_triangle(solution->space, cell, triangle, &patch))
        sample_patch(solution, &patch, tj_patch_reference(&patch, unit), sample);
}

static tj_point unit_of(const tj_interface *interface, int32_t cell, int32_t triangle,
                        tj_point reference)
{
    const tj_cut *cut = tj_interface_cut(interface, cell);
    if (!cut)
        return reference;
    tj_triangle_map map = tj_triangle_map_of(cut, triangle, tj_interface_aspect(interface));
    for (int k = 0; k < 3; k++)
        if (tj_same_point(reference, TJ_REFERENCE_TRIANGLE[k]))
            return map.vertices[k]; /* free of rounding, so that neighbours meet */
    return tj_triangle_at(&map, reference).unit;
}

tj_point tj_view_point(const tj_solution *solution, int32_t cell, int32_t triangle,
                       tj_point reference)
{
    const tj_space *space = solution->space;
    return tj_grid_point(space->grid, cell, unit_of(space->interface, cell, triangle, reference));
}

void tj_view_sample_mapped(const tj_solution *solution, int32_t cell, int32_t triangle,
                           tj_point reference, tj_sample *sample)
{
    tj_patch patch;
    tj_point unit = unit_of(solution->space->interface, cell, triangle, reference);
    *sample = empty_sample(solution->space, cell, triangle, unit);
    if (tj_patch_of_triangle(solution->space, cell, triangle, &patch))
        sample_patch(solution, &patch, patch.kind == TJ_CELL_FITTED ? reference : unit, sample);
}

void tj_sample_half(const tj_solution *solution, const tj_half_facet *half, double along,
                    tj_sample *sample)
{
    const tj_space *space = solution->space;
    const tj_spot spot = tj_spot_at((tj_point){along, 0});
    tj_patch patch;
    tj_patch_of_half(space, half, &patch);
    *sample = empty_sample(space, half->cell, half->half_edge / 3,
                           tj_half_at(space->interface, half, along, NULL));
    sample_patch(solution, &patch, tj_spot_on_half(&patch, half, &spot).at, sample);
}

bool tj_view_is_plain(const tj_solution *solution, int32_t cell)
{
    const tj_space *space = solution->space;
    int32_t label = space->interface->labels[cell];
    if (label < 0 || tj_is_hole(space->interface->problem, label) || space->order > 1 ||
        !tj_grid_is_root(space->grid, cell))
        return false;
    const tj_element *element = space->all_plain ? NULL : tj_space_element(space, cell);
    for (int k = 0; element && k < 4; k++)
        if (element->dofs[k] >= space->node_count)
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

tj_status tj_view_flux(const tj_solution *solution, const tj_sample *samples, size_t count,
                       tj_point *flux, tj_error *error)
{
    tj_sample_room room;
    tj_points points;
    tj_recovery recovery = {0};
    for (size_t first = 0; first < count; first += points.count) {
        const tj_sample *own = &samples[first];
        tj_betas beta;
        points = tj_leading_points(solution, own, count - first, &room);
        if (own->material != TJ_ANY)
            TJ_TRY(tj_model_beta(solution->model, own->material, &points, &beta, error));
        for (size_t k = 0; k < points.count; k++) {
            tj_sample better = own[k];
            tj_recover_gradient_with(solution, &recovery, &better);
            flux[first + k] = own->material == TJ_ANY
                                  ? (tj_point){NAN, NAN}
                                  : tj_beta_times(&beta, k, (tj_point){-better.dx, -better.dy});
        }
    }

    return TJ_OK;
}

tj_status tj_view_error(const tj_solution *solution, const tj_sample *samples, size_t count,
                        double *errors, tj_error *error)
{
    TJ_TRY(tj_need_exact(solution->model->problem, "the error", error));
    tj_sample_room room;
    tj_points points;
    for (size_t first = 0; first < count; first += points.count) {
        const tj_sample *own = &samples[first];
        points = tj_leading_points(solution, own, count - first, &room);
        if (own->material != TJ_ANY)
            TJ_TRY(tj_datum_evaluate(&solution->model->materials[own->material].exact, &points,
                                     &errors[first], error));
        for (size_t k = 0; k < points.count; k++)
            errors[first + k] = own->material == TJ_ANY ? NAN : own[k].u - errors[first + k];
    }
    return TJ_OK;
}

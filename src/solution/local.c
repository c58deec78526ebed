#include "solution/local.h"

void tj_local_on(const tj_solution *solution, const tj_patch *patch, tj_local *local)
{
    const tj_space *space = solution->space;
    local->patch = patch;
    tj_patch_expand(patch, solution->values, &local->expansion);
    local->bent = tj_is_bent(solution) && tj_may_bend(space, patch->cell);
    if (local->bent)
        local->bends = tj_bends_at(&solution->bends, tj_grid_node(space->grid, patch->cell, 0));
}

static tj_jet with_bends(tj_jet u, tj_cell_bends bends, tj_point unit, tj_point size)
{
    const tj_jet bend = tj_bend_jet(bends, unit);
    return (tj_jet){
        u.value + bend.value,
        {u.gradient.x + bend.gradient.x / size.x, u.gradient.y + bend.gradient.y / size.y}};
}

tj_jet tj_local_jet(const tj_local *local, tj_point reference)
{
    const tj_spot spot = tj_spot_at(reference);
    tj_jet u = tj_expansion_at(local->patch, &local->expansion, &spot);
    return local->bent ? with_bends(u, local->bends, reference, local->patch->size) : u;
}

void tj_solution_on_facet(const tj_solution *solution, const tj_facet_batch *batch,
                          const tj_batch_facet *own, int h, tj_jets *jets)
{
    const tj_space *space = solution->space;
    const tj_half_facet *half = &own->facet->half[h];
    tj_facet_evaluate(space, solution->values, batch, own, h, jets);
    if (!tj_is_bent(solution) || !tj_may_bend(space, half->cell))
        return;
    for (int q = own->first; q < own->end; q++)
        tj_add_bend(solution, half->cell,
                    tj_half_at(space->interface, half, batch->spots[q].at.x, NULL), q, jets);
}

void tj_add_bend(const tj_solution *solution, int32_t cell, tj_point unit, int q, tj_jets *jets)
{
    const tj_grid *grid = solution->space->grid;
    const tj_cell_bends bends = tj_bends_at(&solution->bends, tj_grid_node(grid, cell, 0));
    const tj_jet u = {jets->u[q], {jets->dx[q], jets->dy[q]}};
    tj_jets_put(jets, q, with_bends(u, bends, unit, tj_grid_size(grid, cell)));
}

tj_points tj_leading_points(const tj_solution *solution, const tj_sample *samples, size_t count,
                            tj_sample_room *room)
{
    size_t k = 0;
    for (; k < count && k < TJ_BATCH && samples[k].material == samples[0].material; k++) {
        room->x[k] = samples[k].at.x;
        room->y[k] = samples[k].at.y;
        room->jets.u[k] = samples[k].u;
        room->jets.dx[k] = samples[k].dx;
        room->jets.dy[k] = samples[k].dy;
    }
    return (tj_points){
        k, room->x, room->y, .t = solution->t, room->jets.u, room->jets.dx, room->jets.dy};
}

tj_status tj_patch_beta(const tj_solution *solution, const tj_patch *patch, double *mean,
                        tj_error *error)
{
    const tj_point middle = {1.0 / 3, 1.0 / 3};
    tj_sample s = {
        tj_grid_point(solution->space->grid, patch->cell, tj_patch_map(patch, middle).unit)};
    if (tj_beta_is_law(&solution->model->materials[patch->material]))
        tj_view_sample_mapped(solution, patch->cell, patch->index, middle, &s);
    const tj_points point = tj_points_of_sample(solution, &s);
    tj_betas beta;
    TJ_TRY(tj_model_beta(solution->model, patch->material, &point, &beta, error));
    *mean = (beta.xx[0] + beta.yy[0]) / 2;
    return TJ_OK;
}

#include "solution/local.h"

#include "base/machine.h"
#include "space/sweep.h"

tj_local tj_local_on(const tj_solution *solution, const tj_patch *patch)
{
    const tj_space *space = solution->space;
    tj_local local = {.patch = patch};
    tj_patch_combine(patch, solution->values, local.polynomial);
    local.bent = tj_is_bent(solution) && !tj_interface_cut(space->interface, patch->cell);
    if (local.bent)
        local.bends = tj_bends_at(&solution->bends, tj_grid_node(space->grid, patch->cell, 0));
    return local;
}

TJ_VECTORISED void tj_sample_span(const tj_solution *solution, int32_t node, int count,
                                  tj_point unit, tj_jets *restrict jets)
{
    const tj_mesh *mesh = solution->space->grid->mesh;
    const double *below = &solution->values[node], *above = below + mesh->nx + 1;
    const double per_x = 1 / mesh->hx, per_y = 1 / mesh->hy;
    for (int k = 0; k < count; k++) {
        tj_jet u = tj_bilinear(&below[k], &above[k], unit);
        jets->u[k] = u.value;
        jets->dx[k] = u.gradient.x * per_x;
        jets->dy[k] = u.gradient.y * per_y;
    }
    if (!tj_is_bent(solution))
        return;
    const tj_bends bends = solution->bends;
    for (int k = 0; k < count; k++) {
        tj_jet bend = tj_bend_jet(tj_bends_at(&bends, node + k), unit);
        jets->u[k] += bend.value;
        jets->dx[k] += bend.gradient.x * per_x;
        jets->dy[k] += bend.gradient.y * per_y;
    }
}

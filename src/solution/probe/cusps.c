/* The gradient near the tip of a cusp, as where a circle touches a grid line.
 *
 * A curved triangle there is thin, and the slope across it is a small error of u over a smaller
 * width. But its straight side usually has the same material beyond it, in a patch of good shape,
 * whose polynomial is accurate this little way outside. So the gradient is taken from that. */
#include "solution/local.h"

/* A point is in a cusp if the Jacobian there is below this share of that in the middle. */
static const double THIN = 0.7;

/* At the very tip the map has no inverse. With no patch beyond, the gradient is taken at this share
 * of the way to the middle. */
static const double INTO_CUSP = 1e-2;

static const tj_point MIDDLE = {1.0 / 3, 1.0 / 3};

static double thinness(const tj_patch *patch, tj_point reference)
{
    return tj_patch_map(patch, reference).jacobian / tj_patch_map(patch, MIDDLE).jacobian;
}

/* The patch of the same material beyond side k of a triangle, if there is one. */
static bool find_beyond(const tj_space *space, const tj_patch *patch, int k, tj_patch *beyond)
{
    const int32_t across = patch->cut->triangles[patch->index].across[k];
    if (across >= 0)
        return tj_patch_of_triangle(space, patch->cell, across / 3, beyond);
    const tj_edge *edge = &patch->cut->edges[-1 - across];
    if (edge->right >= 0 || tj_grid_at_box(space->grid, patch->cell, tj_edge_side(edge)) ||
        tj_line_along(space->interface, patch->cut, edge) != TJ_ANY)
        return false;
    const tj_half_facet half = tj_right_half(space->interface, patch->cut, edge);
    return half.material == patch->material &&
           tj_patch_of_triangle(space, half.cell, half.half_edge / 3, beyond);
}

/* Of a triangle's two sides at its thinnest vertex, only a straight one has a patch beyond it. A
 * corner's modes cannot be followed out of their patches. */
static bool borrow(const tj_solution *solution, const tj_patch *patch, tj_point reference,
                   tj_point *gradient)
{
    const double most_outside = 0.15; /* in the other patch's reference lengths */
    const tj_grid *grid = solution->space->grid;
    const tj_point at = tj_grid_position(grid, patch->cell, tj_patch_map(patch, reference).unit);
    int tip = 0;
    for (int k = 1; k < 3; k++)
        if (thinness(patch, TJ_REFERENCE_TRIANGLE[k]) < thinness(patch, TJ_REFERENCE_TRIANGLE[tip]))
            tip = k;
    for (int side = tip; side <= tip + 2; side += 2) {
        tj_patch other;
        if (!find_beyond(solution->space, patch, side % 3, &other) || other.enriched)
            continue;
        const tj_point there = tj_patch_reference(&other, tj_grid_unit(grid, other.cell, at));
        const double far =
            other.kind == TJ_CELL_FITTED ? there.x + there.y : fmax(there.x, there.y);
        if (!(fmax(far - 1, -fmin(there.x, there.y)) <= most_outside &&
              thinness(&other, there) >= THIN))
            continue;
        tj_local local;
        tj_local_on(solution, &other, &local);
        *gradient = tj_local_jet(&local, there).gradient;
        return true;
    }
    return false;
}

void tj_mend_cusp(const tj_solution *solution, const tj_local *local, tj_point reference,
                  tj_point *gradient)
{
    const tj_patch *patch = local->patch;
    if (patch->kind != TJ_CELL_FITTED || !patch->map.warps)
        return;
    const double thin = thinness(patch, reference);
    if (thin >= THIN || (!patch->enriched && borrow(solution, patch, reference, gradient)))
        return;
    if (thin < INTO_CUSP)
        *gradient = tj_local_jet(local, tj_between(reference, MIDDLE, INTO_CUSP)).gradient;
}

/* The least and greatest values of u.
 *
 * A bilinear function has them at vertices. One of a higher order, or with bends, may have them
 * between its nodes. So the nodes are looked at first, and then each patch that might hold a
 * greater extreme is searched, by moves from its best node that shrink when none leads further. */
#include "base/communicator.h"
#include "solution/local.h"
#include "space/runs.h"

/* At this stride, in reference lengths, a smooth extreme is found to rounding. */
static const double LAST_STRIDE = 1e-8;

/* Below this stride, values differ by too little to compare, and slopes tell which way is up. */
static const double SLOPE_STRIDE = 1e-4;

/* A gain below this share of u is only rounding, and does not count. */
static const double ROUNDING = 1e-14;

/* Between its nodes, a polynomial that resolves u leaves their range by less than this share of
 * it. */
static const double OVERSHOOT = 0.5;

void tj_range_add(tj_range *range, double value, tj_point at)
{
    /* Among equal values the lowest, then leftmost, wins, whatever the order of the search. */
    tj_point low = range->least_at, high = range->greatest_at;
    if (value < range->least ||
        (value == range->least && (at.y != low.y ? at.y < low.y : at.x < low.x))) {
        range->least = value;
        range->least_at = at;
    }
    if (value > range->greatest ||
        (value == range->greatest && (at.y != high.y ? at.y < high.y : at.x < high.x))) {
        range->greatest = value;
        range->greatest_at = at;
    }
}

void tj_range_join(tj_range *range, const tj_range *other)
{
    if (other->least > other->greatest)
        return;
    tj_range_add(range, other->least, other->least_at);
    tj_range_add(range, other->greatest, other->greatest_at);
}

tj_status tj_ranges_share(tj_range *ranges, int count, const tj_task *task)
{
    if (tj_communicator_size(task->communicator) == 1)
        return TJ_OK;
    tj_pool pool = {0};
    void *all = NULL;
    size_t bytes = 0;
    tj_status status = tj_gather(task, ranges, count * sizeof *ranges, &pool, &all, &bytes);
    for (size_t k = 0; status == TJ_OK && k < bytes / sizeof *ranges; k++)
        tj_range_join(&ranges[k % count], (const tj_range *)all + k);
    tj_pool_clear(&pool);
    return status;
}

typedef struct {
    const tj_space *space;
    const tj_local *local;
    const tj_point *ways; /* each is tried forwards and back */
    int way_count;
} climber;

/* How much u rises from one point to another. */
static double rise_between(const tj_local *local, tj_point from, tj_point to)
{
    const tj_patch *patch = local->patch;
    if (tj_distance(from, to) > SLOPE_STRIDE)
        return tj_local_jet(local, to).value - tj_local_jet(local, from).value;
    tj_point stride = tj_minus(tj_patch_map(patch, to).unit, tj_patch_map(patch, from).unit);
    return tj_inner(tj_local_jet(local, tj_between(from, to, 0.5)).gradient,
                    tj_stretch(stride, patch->size));
}

/* Goes up from a point if `sign` is 1, and down if it is -1. `size` is that of u in the patch. */
static void climb(const climber *c, tj_point at, double sign, double size, tj_range *range)
{
    enum { MOST_MOVES = 200 };
    const tj_patch *patch = c->local->patch;
    double start = tj_local_jet(c->local, at).value, stride = 0.25 / patch->basis->order;
    for (int moves = 0; stride > LAST_STRIDE && moves < MOST_MOVES; moves++) {
        bool gained = false;
        for (int k = 0; k < 2 * c->way_count && !gained; k++) {
            tj_point next = tj_along(at, c->ways[k / 2], k % 2 ? -stride : stride);
            gained = tj_distance(tj_basis_nearest(patch->basis, next), next) <= ROUNDING &&
                     sign * rise_between(c->local, at, next) > ROUNDING * size * stride;
            at = gained ? next : at;
        }
        stride /= gained ? 1 : 3;
    }
    double value = tj_local_jet(c->local, at).value;
    if (sign * (value - start) > ROUNDING * size)
        tj_range_add(range, value,
                     tj_grid_point(c->space->grid, patch->cell, tj_patch_map(patch, at).unit));
}

/* Searches from the extremes among some nodes of a patch, if `margin` could take them past the
 * range. A negative margin stands for that of a polynomial. */
static void search(const tj_solution *solution, const climber *c, const int *nodes, int count,
                   double margin, tj_range *range)
{
    const tj_patch *patch = c->local->patch;
    int least = nodes ? nodes[0] : 0, greatest = least;
    for (int k = 1; k < count; k++) {
        int node = nodes ? nodes[k] : k;
        double value = solution->values[patch->dof[node]];
        least = value < solution->values[patch->dof[least]] ? node : least;
        greatest = value > solution->values[patch->dof[greatest]] ? node : greatest;
    }
    double low = solution->values[patch->dof[least]], high = solution->values[patch->dof[greatest]];
    margin = margin < 0 ? OVERSHOOT * (high - low) : margin;
    const double size = tj_greater(-low, high) + margin;
    if (low - margin < range->least)
        climb(c, patch->basis->nodes[least], -1, size, range);
    if (high + margin > range->greatest)
        climb(c, patch->basis->nodes[greatest], 1, size, range);
}

static double bend_margin(tj_cell_bends b)
{
    return tj_greater(fabs(b.bottom), fabs(b.top)) + tj_greater(fabs(b.left), fabs(b.right));
}

static void search_patch(const tj_solution *solution, const tj_patch *patch, tj_range *range)
{
    static const tj_point WAYS[] = {{1, 0}, {0, 1}, {1, -1}, {1, 1}};
    tj_local local;
    tj_local_on(solution, patch, &local);
    if (local.bent || patch->basis->order > 1)
        search(solution, &(climber){solution->space, &local, WAYS, 4}, NULL, patch->basis->count,
               local.bent ? bend_margin(local.bends) : -1, range);
}

void tj_add_half_range(const tj_solution *solution, const tj_local *local,
                       const tj_half_facet *half, tj_range *range)
{
    const tj_space *space = solution->space;
    const tj_basis *basis = local->patch->basis;
    int nodes[TJ_SIDE_NODES] = {0};
    for (int k = 0; k <= space->order; k++) {
        tj_point unit = tj_half_at(space->interface, half, basis->lobatto[k], NULL);
        int32_t dof = tj_half_dof(space, half, k);
        nodes[k] = tj_side_node(basis, half->half_edge % basis->sides, k);
        tj_range_add(range, dof >= 0 ? solution->values[dof] : tj_local_jet(local, unit).value,
                     tj_grid_point(space->grid, half->cell, unit));
    }
    tj_point way = tj_minus(basis->nodes[nodes[space->order]], basis->nodes[nodes[0]]);
    if (local->bent || space->order > 1)
        search(solution, &(climber){space, local, &way, 1}, nodes, space->order + 1,
               local->bent ? bend_margin(local->bends) : -1, range);
}

/* A piece of an immersed cell has its extremes at its own vertices. */
static void add_nodes(const tj_solution *solution, const tj_patch *patch, tj_range *range)
{
    const tj_grid *grid = solution->space->grid;
    if (patch->kind != TJ_CELL_IMMERSED) {
        for (int k = 0; k < patch->basis->count; k++) {
            double value = solution->values[patch->dof[k]];
            if (value <= range->least || value >= range->greatest)
                tj_range_add(range, value,
                             tj_grid_point(grid, patch->cell, tj_patch_node(patch, k)));
        }
        return;
    }
    tj_local local;
    tj_local_on(solution, patch, &local);
    for (int32_t half = 0; half < 3 * patch->cut->triangle_count; half++) {
        int32_t vertex = patch->cut->triangles[half / 3].vertex[half % 3];
        tj_point unit = patch->cut->vertices[vertex];
        if (patch->cut->triangles[half / 3].piece == patch->index)
            tj_range_add(range,
                         vertex < 4 ? solution->values[patch->dof[vertex]]
                                    : tj_local_jet(&local, unit).value,
                         tj_grid_point(grid, patch->cell, unit));
    }
}

/* Each cell answers for its lower left node, since elements surround every run. */
static void add_run(const tj_solution *solution, int32_t first, int32_t count, tj_range *range)
{
    const tj_grid *grid = solution->space->grid;
    const double *below = &solution->values[tj_grid_node(grid, first, 0)];
    int32_t least = 0, greatest = 0;
    for (int32_t k = 0; k < count; k++) {
        least = below[k] < below[least] ? k : least;
        greatest = below[k] > below[greatest] ? k : greatest;
    }
    tj_range_add(range, below[least], tj_grid_point(grid, first + least, TJ_CORNERS[0]));
    tj_range_add(range, below[greatest], tj_grid_point(grid, first + greatest, TJ_CORNERS[0]));
}

static void search_run(const tj_solution *solution, int32_t first, int32_t count, tj_range *range)
{
    const tj_grid *grid = solution->space->grid;
    for (int32_t k = 0, node = tj_grid_node(grid, first, 0); k < count; k++, node++) {
        const double *below = &solution->values[node], *above = below + grid->nx + 1;
        double margin = bend_margin(tj_bends_at(&solution->bends, node));
        double most = tj_greater(tj_greater(below[0], below[1]), tj_greater(above[0], above[1]));
        double least = tj_lesser(tj_lesser(below[0], below[1]), tj_lesser(above[0], above[1]));
        tj_patch patch;
        if (margin > 0 && (most + margin > range->greatest || least - margin < range->least) &&
            tj_patch_of_triangle(solution->space, first + k, 0, &patch))
            search_patch(solution, &patch, range);
    }
}

static tj_status visit(const tj_solution *solution, bool searching, tj_range *ranges,
                       const tj_task *task)
{
    enum { PATCHES_A_REPORT = 4096 };
    const tj_space *space = solution->space;
    const tj_grid *grid = space->grid;
    for (int row = grid->own_from; row < grid->own_to; row++) {
        if (row % TJ_STRIP_ROWS == 0)
            TJ_TRY(tj_progress(task, "ranges", (double)row / grid->rows));
        for (int32_t s = space->run_start[row]; s < space->run_start[row + 1]; s++) {
            const tj_cell_run *run = &space->runs.items[s];
            (searching ? search_run : add_run)(solution, row * grid->nx + run->from,
                                               run->to - run->from, &ranges[run->material]);
        }
    }
    for (int32_t number = 0; number < space->patch_count; number++) {
        tj_patch patch;
        if (number % PATCHES_A_REPORT == PATCHES_A_REPORT - 1)
            TJ_TRY(tj_progress(task, "ranges", (double)number / space->patch_count));
        if (tj_patch_numbered(space, number, &patch) && tj_grid_owns(grid, patch.cell))
            (searching ? search_patch : add_nodes)(solution, &patch, &ranges[patch.material]);
    }
    return TJ_OK;
}

static tj_status fill(const tj_solution *solution, void *room, const tj_task *task)
{
    int count = solution->model->problem->spec.material_count;
    tj_range *ranges = room;
    for (int k = 0; k < count; k++)
        ranges[k] = TJ_EMPTY_RANGE;
    TJ_TRY(tj_agree(task, visit(solution, false, ranges, task)));
    if (tj_is_bent(solution) || solution->space->order > 1)
        TJ_TRY(tj_agree(task, visit(solution, true, ranges, task)));
    return tj_ranges_share(ranges, count, task);
}

tj_status tj_solution_ranges(const tj_solution *solution, const tj_range **ranges, tj_error *error)
{
    size_t bytes = solution->model->problem->spec.material_count * sizeof **ranges;
    TJ_TRY(tj_solution_remember(solution, &solution->ranges, bytes, fill, error));
    *ranges = solution->ranges;
    return TJ_OK;
}

/* The dofs of corners' modes come last, and are no values of u.  */
tj_interval tj_widen_to_nodes(tj_interval range, const tj_space *space, const double *values)
{
    for (int32_t dof = 0; dof < space->unknown_count - (int32_t)space->modes.count; dof++)
        if (space->roles[dof] != TJ_ROLE_UNUSED && isfinite(values[dof]))
            range =
                (tj_interval){tj_lesser(range.lo, values[dof]), tj_greater(range.hi, values[dof])};
    return range;
}

tj_interval tj_nodal_range(const tj_solution *solution)
{
    const tj_interval own =
        tj_widen_to_nodes((tj_interval){INFINITY, -INFINITY}, solution->space, solution->values);
    double extremes[2] = {-own.lo, own.hi};
    tj_reduce(solution->space->grid->mesh->communicator, TJ_GREATEST, extremes, 2);
    return (tj_interval){-extremes[0], extremes[1]};
}

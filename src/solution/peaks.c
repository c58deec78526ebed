#include "solution/peaks.h"

#include "base/machine.h"

/* Moves a point along an axis, on which u is a parabola, to where that turns or else to the side
 * of the cell that is nearest to it. False if u is straight there. */
static bool turn(const tj_local *local, int axis, tj_point *unit)
{
    tj_point start = axis ? (tj_point){unit->x, 0} : (tj_point){0, unit->y};
    tj_point end = axis ? (tj_point){unit->x, 1} : (tj_point){1, unit->y};
    tj_point first = tj_local_jet(local, start).gradient, last = tj_local_jet(local, end).gradient;
    double slope = axis ? first.y : first.x, change = slope - (axis ? last.y : last.x);
    if (change == 0)
        return false;
    double along = tj_greater(0, tj_lesser(1, slope / change));
    *unit = axis ? (tj_point){unit->x, along} : (tj_point){along, unit->y};
    return true;
}

static void add_point(const tj_space *space, const tj_local *local, tj_point unit, tj_range *range)
{
    tj_range_add(range, tj_local_jet(local, unit).value,
                 tj_grid_point(space->grid, local->patch->cell, unit));
}

static bool is_inside(double along)
{
    return along > 0 && along < 1;
}

void tj_add_edge_peaks(const tj_space *space, const tj_local *local, int from, int to,
                       tj_range *range)
{
    tj_point unit = TJ_CORNERS[from];
    int axis = unit.x == TJ_CORNERS[to].x;
    if (turn(local, axis, &unit) && is_inside(axis ? unit.y : unit.x))
        add_point(space, local, unit, range);
}

/* Turning along each axis in turn is slow only on a ridge, where the value hardly changes. */
void tj_add_cell_peaks(const tj_space *space, const tj_local *local, tj_range *range)
{
    enum { MOST_TURNS = 50 };
    for (int corner = 0; corner < 4; corner++)
        tj_add_edge_peaks(space, local, corner, (corner + 1) % 4, range);
    tj_point unit = {0.5, 0.5};
    for (int k = 0; k < MOST_TURNS; k++) {
        tj_point before = unit;
        if (!turn(local, 0, &unit) || !turn(local, 1, &unit) ||
            fabs(unit.x - before.x) + fabs(unit.y - before.y) < 1e-9)
            break;
    }
    if (is_inside(unit.x) && is_inside(unit.y))
        add_point(space, local, unit, range);
}

/* Whether the bends could lift or lower the corners' values beyond the range. */
static bool may_widen(const double *below, const double *above, tj_cell_bends b, tj_range range)
{
    double lift =
        tj_greater(0, tj_greater(b.bottom, b.top)) + tj_greater(0, tj_greater(b.left, b.right));
    double drop =
        tj_lesser(0, tj_lesser(b.bottom, b.top)) + tj_lesser(0, tj_lesser(b.left, b.right));
    double most = tj_greater(tj_greater(below[0], below[1]), tj_greater(above[0], above[1]));
    double least = tj_lesser(tj_lesser(below[0], below[1]), tj_lesser(above[0], above[1]));
    return most + lift > range.greatest || least + drop < range.least;
}

void tj_add_span_peaks(const tj_solution *solution, int row, const tj_span *span, tj_range *range)
{
    const tj_space *space = solution->space;
    int32_t cell = row * space->grid->nx + span->from, node = tj_grid_node(space->grid, cell, 0);
    for (int32_t i = span->from; i < span->to; i++, cell++, node++) {
        const double *below = &solution->values[node], *above = below + space->grid->nx + 1;
        tj_patch patch;
        if (!may_widen(below, above, tj_bends_at(&solution->bends, node), *range) ||
            !tj_patch_of_triangle(space, cell, 0, &patch))
            continue;
        tj_local local = tj_local_on(solution, &patch);
        tj_add_cell_peaks(space, &local, range);
    }
}

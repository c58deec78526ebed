/* The fast path: working through runs of bilinear roots, many cells at a time. */
#ifndef TJ_SPACE_RUNS_H
#define TJ_SPACE_RUNS_H

#include "space/patch.h"

enum { TJ_STRIP_ROWS = 64, TJ_RUN_CELLS = TJ_BATCH / 4 };

/* On a fine grid, sources and errors are integrated with fewer points a cell. The cheaper rules
 * have the same order, and their larger constants show only on coarse grids. */
static inline bool tj_is_fine(const tj_mesh *mesh)
{
    return mesh->nx >= 256 && mesh->ny >= 256;
}

typedef tj_status tj_rows_function(void *context, int from, int to, int thread, tj_error *error);

/* Calls `function` on strips of TJ_STRIP_ROWS owned rows, never on two neighbours at once, so that
 * each may add to all the nodes of its cells. */
tj_status tj_for_strips(const tj_space *space, const tj_task *task, const char *activity,
                        bool threaded, tj_rows_function *function, void *context);

/* The four Gauss points of up to TJ_RUN_CELLS cells of a row: first point 0 of every cell. */
typedef struct {
    int cells;
    double x[TJ_BATCH], y[TJ_BATCH];
    double weight[TJ_BATCH]; /* times tj_turn */
} tj_gauss_cells;

/* Starts at column `from`, and stops at `to` or when full. */
tj_points tj_gauss_cells_fill(const tj_space *space, int row, int from, int to, double t,
                              tj_gauss_cells *batch);

/* The bilinear function of a corner, in the unit square. */
static inline tj_jet tj_corner_function(int corner, tj_point p)
{
    double sx = corner == 1 || corner == 2 ? 1 : -1, sy = corner >= 2 ? 1 : -1;
    double fx = sx > 0 ? p.x : 1 - p.x, fy = sy > 0 ? p.y : 1 - p.y;
    return (tj_jet){fx * fy, {sx * fy, sy * fx}};
}

static inline tj_point tj_gauss_point(int g)
{
    return (tj_point){tj_gauss[g % 2], tj_gauss[g / 2]};
}

/* The bilinear function with values below[0], below[1], above[0], above[1], in the unit square. */
static inline tj_jet tj_bilinear(const double *below, const double *above, tj_point p)
{
    double bottom = below[1] - below[0], twist = above[1] - above[0] - bottom;
    double dy = above[0] - below[0] + twist * p.x;
    return (tj_jet){below[0] + bottom * p.x + dy * p.y, {bottom + twist * p.y, dy}};
}

#endif

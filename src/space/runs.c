#include "space/runs.h"

#include "base/machine.h"

typedef struct {
    const tj_grid *grid;
    size_t parity;
    tj_rows_function *function;
    void *context;
} strips;

static tj_status run_strip(void *context, size_t chunk, int thread, tj_error *error)
{
    const strips *s = context;
    int from = s->grid->own_from + (int)(2 * chunk + s->parity) * TJ_STRIP_ROWS;
    int to = from + TJ_STRIP_ROWS < s->grid->own_to ? from + TJ_STRIP_ROWS : s->grid->own_to;
    return s->function(s->context, from, to, thread, error);
}

tj_status tj_for_strips(const tj_space *space, const tj_task *task, const char *activity,
                        bool threaded, tj_rows_function *function, void *context)
{
    const tj_grid *grid = space->grid;
    size_t count = tj_chunks((size_t)(grid->own_to - grid->own_from), TJ_STRIP_ROWS);
    for (strips s = {grid, 0, function, context}; s.parity < 2; s.parity++)
        TJ_TRY(tj_parallel(task, activity, (count + 1 - s.parity) / 2, threaded, run_strip, &s));
    return TJ_OK;
}

TJ_VECTORISED static void fill(const tj_space *space, int row, int from, tj_gauss_cells *batch)
{
    const tj_mesh *mesh = space->grid->mesh;
    const double x0 = mesh->box.x0, hx = mesh->hx, quarter = mesh->hx * mesh->hy / 4;
    const double flat = tj_turn(space->interface->problem, 0),
                 slope = tj_turn(space->interface->problem, 1) - flat;
    const int cells = batch->cells;
    for (int g = 0; g < 4; g++) {
        tj_point unit = tj_gauss_point(g);
        double y = tj_mesh_y(mesh, space->grid->row[row] + unit.y);
        for (int k = 0; k < cells; k++) {
            double x = x0 + (from + k + unit.x) * hx;
            batch->x[g * cells + k] = x;
            batch->y[g * cells + k] = y;
            batch->weight[g * cells + k] = quarter * (flat + slope * x);
        }
    }
}

tj_points tj_gauss_cells_fill(const tj_space *space, int row, int from, int to, double t,
                              tj_gauss_cells *batch)
{
    batch->cells = to - from < TJ_RUN_CELLS ? to - from : TJ_RUN_CELLS;
    fill(space, row, from, batch);
    return (tj_points){.count = 4 * (size_t)batch->cells, .x = batch->x, .y = batch->y, .t = t};
}

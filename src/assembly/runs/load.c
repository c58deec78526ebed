/* The fast path for the load of runs, which is most of the work of assembly on a fine grid. It uses
 * the general path's four Gauss points; but on a fine grid a smooth source is read only at the
 * cells' centres, whose differences give its slopes and curvature. */
#include "assembly/load.h"
#include "assembly/rough_load.h"
#include "base/machine.h"
#include "space/queue.h"
#include "space/runs.h"

typedef struct {
    const tj_assembly *assembly;
    const tj_forcing *forcing;
    double *b;
    double *centres;  /* by thread: three rows of nx + 2 values; NULL on a coarse grid */
    const bool *done; /* by root: those with rough data, which are loaded already; or NULL */
} loader;

TJ_VECTORISED static void interpolate(const double *restrict below, int32_t up, int cells,
                                      double *restrict w)
{
    for (int g = 0; g < 4; g++)
        for (int k = 0; k < cells; k++)
            w[g * cells + k] = tj_bilinear(&below[k], &below[k + up], tj_gauss_point(g)).value;
}

TJ_VECTORISED static void spread(const tj_gauss_cells *restrict batch, double *restrict f,
                                 double *restrict b, int32_t up)
{
    const int n = batch->cells;
    for (int k = 0; k < 4 * n; k++)
        f[k] *= batch->weight[k];
    for (int corner = 0; corner < 4; corner++) {
        double share[4], *nodes = b + (corner >= 2) * up + (corner == 1 || corner == 2);
        for (int g = 0; g < 4; g++)
            share[g] = tj_corner_function(corner, tj_gauss_point(g)).value;
        for (int k = 0; k < n; k++)
            nodes[k] += share[0] * f[k] + share[1] * f[n + k] + share[2] * f[2 * n + k] +
                        share[3] * f[3 * n + k];
    }
}

/* `source` may be NULL. */
static tj_status load_by_gauss(const loader *l, int row, tj_cell_run cells, const tj_datum *source,
                               tj_error *error)
{

    const double *history = l->forcing->history.values;
    const tj_form *form = &l->assembly->form;
    int32_t up = l->assembly->space->grid->nx + 1;
    for (; cells.from < cells.to; cells.from += TJ_RUN_CELLS) {
        double f[TJ_BATCH], w[TJ_BATCH];
        tj_gauss_cells batch;
        tj_points points = tj_gauss_cells_fill(l->assembly->space, row, cells.from, cells.to,
                                               l->forcing->data.t, &batch);
        if (history)
            interpolate(&history[row * up + cells.from], up, batch.cells, w);
        TJ_TRY(tj_form_source(form, l->forcing, cells.material, source, &points, w, f, error));

        for (int k = 0; l->done && k < 4 * batch.cells; k++)
            f[k] = l->done[row * (up - 1) + cells.from + k % batch.cells] ? 0 : f[k];
        spread(&batch, f, &l->b[row * up + cells.from], up);
    }
    return TJ_OK;
}

static const tj_datum *source_of(const loader *l, const tj_cell_run *run)
{
    return tj_forcing_source(l->forcing, run->material);
}

static bool by_centres(const loader *l, const tj_cell_run *run)
{
    const tj_field *field = source_of(l, run)->field;
    return l->centres && field && tj_field_is_smooth(field);
}

/* The source at the centres of a row's cells; NaN where there is none to use. */
TJ_VECTORISED static tj_status sample_row(const loader *l, int row, double *centres,
                                          tj_error *error)
{
    const tj_space *space = l->assembly->space;
    const tj_mesh *mesh = space->grid->mesh;
    for (int i = -1; i <= space->grid->nx; i++)
        centres[i] = NAN;
    if (row < space->grid->own_from || row >= space->grid->own_to)
        return TJ_OK;
    double x[TJ_BATCH], y[TJ_BATCH], height = tj_mesh_y(mesh, space->grid->row[row] + 0.5);
    for (int k = 0; k < TJ_BATCH; k++)
        y[k] = height;
    for (int32_t s = space->run_start[row]; s < space->run_start[row + 1]; s++) {
        const tj_cell_run *run = &space->runs.items[s];
        for (int from = run->from; from < run->to && by_centres(l, run); from += TJ_BATCH) {
            int count = run->to - from < TJ_BATCH ? run->to - from : TJ_BATCH;
            for (int k = 0; k < count; k++)
                x[k] = mesh->box.x0 + (from + k + 0.5) * mesh->hx;
            tj_points points = {.count = (size_t)count, .x = x, .y = y, .t = l->forcing->data.t};
            TJ_TRY(tj_datum_evaluate_raw(source_of(l, run), &points, &centres[from], error));
            for (int k = 0; space->interface->problem->spec.axisymmetric && k < count; k++)
                centres[from + k] *= tj_turn(space->interface->problem, x[k]);
            for (int k = from; l->done && k < from + count; k++)
                centres[k] = l->done[row * mesh->nx + k] ? NAN : centres[k];
        }
    }
    return TJ_OK;
}

/* The integrals of a smooth f against a cell's four functions, from f at its centre C and at its
 * neighbours' centres N, S, E and W. By Taylor's formula each is a quarter of the area times
 *
 *     (20 C + N + S + E + W) / 24 +- (E - W) / 12 +- (N - S) / 12.
 *
 * A cell that lacks one of those values adds nothing, and its entry of `means` is not finite. */
TJ_VECTORISED static void spread_centres(double *const centres[3], int from, int count, double area,
                                         double *restrict b, int32_t up, double *restrict means)
{
    const double *restrict south = centres[0] + from, *restrict here = centres[1] + from;
    const double *restrict north = centres[2] + from;
    /* What cell k gives to its western nodes is at k, and to its eastern ones at k + 1. */
    double west[TJ_BATCH + 1], east[TJ_BATCH + 1], rise[TJ_BATCH + 2];
    const double own = area * (20.0 / 96), other = area / 96, slope = area / 48;
    west[count] = east[0] = rise[0] = rise[count + 1] = 0;
    for (int k = 0; k < count; k++) {
        double mean = own * here[k] + other * (here[k - 1] + here[k + 1] + south[k] + north[k]);
        double across = slope * (here[k + 1] - here[k - 1]);
        bool finite = mean - mean == 0;
        west[k] = finite ? mean - across : 0;
        east[k + 1] = finite ? mean + across : 0;
        rise[k + 1] = finite ? slope * (north[k] - south[k]) : 0;
        means[k] = mean;
    }
    for (int k = 0; k <= count; k++) {
        double level = west[k] + east[k], tilt = rise[k] + rise[k + 1];
        b[from + k] += level - tilt;
        b[from + k + up] += level + tilt;
    }
}

/* The items are cells of one material. */
static tj_status load_lone_cells(const void *context, const int32_t key[2], const int32_t *cells,
                                 int count, tj_error *error)
{
    const loader *l = context;
    const tj_space *space = l->assembly->space;
    const tj_grid *grid = space->grid;
    double x[TJ_BATCH], y[TJ_BATCH], f[TJ_BATCH], quarter = grid->mesh->hx * grid->mesh->hy / 4;
    for (int k = 0; k < count; k++)
        for (int g = 0; g < 4; g++) {
            tj_point at = tj_grid_point(grid, cells[k], tj_gauss_point(g));
            x[4 * k + g] = at.x;
            y[4 * k + g] = at.y;
        }
    tj_points points = {.count = 4 * (size_t)count, .x = x, .y = y, .t = l->forcing->data.t};
    TJ_TRY(tj_datum_evaluate(&l->forcing->data.model->materials[key[0]].source, &points, f, error));
    for (int k = 0; k < count; k++) {
        double load[4] = {0};
        for (int g = 0; g < 4; g++)
            for (int corner = 0; corner < 4; corner++)
                load[corner] += quarter * tj_turn(space->interface->problem, x[4 * k + g]) *
                                f[4 * k + g] * tj_corner_function(corner, tj_gauss_point(g)).value;
        for (int corner = 0; corner < 4; corner++)
            l->b[tj_grid_node(grid, cells[k], corner)] += load[corner];
    }
    return TJ_OK;
}

/* The first value from k on that is not finite. Those are rare, so chunks are tried first. */
TJ_VECTORISED static int next_gap(const double *values, int k, int count)
{
    enum { CHUNK = 16 };
    for (; k + CHUNK <= count; k += CHUNK) {
        double sum = 0;
#pragma omp simd reduction(+ : sum)
        for (int m = 0; m < CHUNK; m++)
            sum += values[k + m];
        if (!isfinite(sum))
            break;
    }
    while (k < count && isfinite(values[k]))
        k++;
    return k;
}

/* The cells that centres cannot serve join the queue. */
static tj_status load_by_centres(const loader *l, int row, const tj_cell_run *run,
                                 double *const centres[3], tj_queue *queue, const tj_server *server)
{
    const tj_mesh *mesh = l->assembly->space->grid->mesh;
    int32_t up = mesh->nx + 1;
    for (int from = run->from; from < run->to; from += TJ_BATCH) {
        int count = run->to - from < TJ_BATCH ? run->to - from : TJ_BATCH;
        double means[TJ_BATCH];
        spread_centres(centres, from, count, mesh->hx * mesh->hy, &l->b[row * up], up, means);
        for (int k = 0; (k = next_gap(means, k, count)) < count; k++)
            if (!l->done || !l->done[row * mesh->nx + from + k])
                TJ_TRY(tj_enqueue(queue, server, row * mesh->nx + from + k, run->material, 0));
    }
    return TJ_OK;
}

static tj_status load_row(const loader *l, int row, double *const centres[3], tj_queue *queue,
                          const tj_server *server)
{
    const tj_space *space = l->assembly->space;
    for (int32_t s = space->run_start[row]; s < space->run_start[row + 1]; s++) {
        const tj_cell_run *run = &space->runs.items[s];
        const tj_datum *source = source_of(l, run);
        if (by_centres(l, run))
            TJ_TRY(load_by_centres(l, row, run, centres, queue, server));
        if (by_centres(l, run) || tj_datum_is_zero(source))
            source = NULL;
        if (source || l->forcing->history.values)
            TJ_TRY(load_by_gauss(l, row, *run, source, server->error));
    }
    return TJ_OK;
}

static tj_status load_rows(void *context, int from, int to, int thread, tj_error *error)
{
    const loader *l = context;
    size_t width = (size_t)l->assembly->space->grid->nx + 2;
    const tj_server server = {load_lone_cells, l, TJ_RUN_CELLS, error};
    tj_queue queue = {0};
    for (int row = from - 2; row < to; row++) {
        double *centres[3] = {0};
        for (int k = 0; l->centres && k < 3; k++)
            centres[k] = l->centres + (3 * thread + (row - from + 2 + k) % 3) * width + 1;
        if (l->centres)
            TJ_TRY(sample_row(l, row + 1, centres[2], error));
        if (row >= from)
            TJ_TRY(load_row(l, row, centres, &queue, &server));
    }
    return tj_queue_serve(&queue, &server);
}

tj_status tj_load_runs(const tj_assembly *assembly, const tj_forcing *forcing, double *b,
                       const tj_task *task)
{
    const tj_mesh *mesh = assembly->space->grid->mesh;
    tj_pool pool = {0};
    loader l = {assembly, forcing, b, NULL};
    if (tj_is_fine(mesh))
        TJ_NEED(l.centres = TJ_ARRAY(&pool, double, 3 * task->threads * (mesh->nx + 2L)),
                task->error);
    tj_status status = tj_load_rough_runs(assembly, forcing, b, &pool, &l.done, task);
    if (status == TJ_OK)
        status = tj_for_strips(assembly->space, task, "load",
                               tj_forcing_is_thread_safe(&assembly->form, forcing), load_rows, &l);
    tj_pool_clear(&pool);
    return status;
}

/* The load of spans, which is most of the work of assembly on a fine grid. */
#include "assembly/load.h"
#include "base/machine.h"
#include "space/sweep.h"

typedef struct {
    const tj_assembly *assembly;
    const tj_forcing *forcing;
    double *b;
    double *centres; /* by thread: three rows of nx + 2 values; NULL on a coarse grid */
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

/* `source` and `history` may each be NULL. */
static tj_status load_by_gauss(const loader *l, int row, tj_span cells, const tj_datum *source,
                               const double *history, tj_error *error)
{
    static const tj_datum nothing = {0};
    const tj_form *form = &l->assembly->form;
    int32_t up = l->assembly->space->grid->nx + 1;
    for (; cells.from < cells.to; cells.from += TJ_SWEEP_CELLS) {
        double f[TJ_BATCH], w[TJ_BATCH];
        tj_gauss_cells batch;
        tj_points points = tj_gauss_cells_fill(l->assembly->space, row, cells.from, cells.to,
                                               l->forcing->data.t, &batch);
        TJ_TRY(tj_datum_evaluate(source ? source : &nothing, &points, f, error));
        if (history) {
            interpolate(&history[row * up + cells.from], up, batch.cells, w);
            TJ_TRY(tj_add_history(form, l->forcing, cells.material, &points, w, f, error));
        }
        spread(&batch, f, &l->b[row * up + cells.from], up);
    }
    return TJ_OK;
}

static const tj_datum *source_of(const loader *l, const tj_span *span)
{
    return &l->forcing->data.model->materials[span->material].source;
}

static bool by_centres(const loader *l, const tj_span *span)
{
    const tj_field *field = source_of(l, span)->field;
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
    for (int32_t s = space->span_start[row]; s < space->span_start[row + 1]; s++) {
        const tj_span *span = &space->spans.items[s];
        for (int from = span->from; from < span->to && by_centres(l, span); from += TJ_BATCH) {
            int count = span->to - from < TJ_BATCH ? span->to - from : TJ_BATCH;
            for (int k = 0; k < count; k++)
                x[k] = mesh->box.x0 + (from + k + 0.5) * mesh->hx;
            tj_points points = {.count = (size_t)count, .x = x, .y = y, .t = l->forcing->data.t};
            TJ_TRY(tj_datum_evaluate_raw(source_of(l, span), &points, &centres[from], error));
            for (int k = 0; space->interface->problem->spec.axisymmetric && k < count; k++)
                centres[from + k] *= tj_turn(space, x[k]);
        }
    }
    return TJ_OK;
}

/* Each cell's mean and slopes come from its centre and its four neighbours'. A cell that lacks one
 * of them adds nothing, and is flagged. Returns how many are. */
TJ_VECTORISED static int spread_centres(double *const centres[3], int from, int count, double area,
                                        double *restrict b, int32_t up, uint8_t *restrict flagged)
{
    const double *restrict south = centres[0] + from, *restrict here = centres[1] + from;
    const double *restrict north = centres[2] + from;
    double mean[TJ_BATCH], across[TJ_BATCH], along[TJ_BATCH];
    int total = 0;
    for (int k = 0; k < count; k++) {
        double sum = here[k] * (20.0 / 96) + (here[k - 1] + here[k + 1] + south[k] + north[k]) / 96;
        bool finite = sum - sum == 0;
        mean[k] = finite ? area * sum : 0;
        across[k] = finite ? area / 48 * (here[k + 1] - here[k - 1]) : 0;
        along[k] = finite ? area / 48 * (north[k] - south[k]) : 0;
        flagged[k] = !finite;
        total += !finite;
    }
    for (int corner = 0; corner < 4; corner++) {
        double sx = corner == 1 || corner == 2 ? 1 : -1, sy = corner >= 2 ? 1 : -1;
        double *nodes = b + from + (sy > 0) * up + (sx > 0);
        for (int k = 0; k < count; k++)
            nodes[k] += mean[k] + sx * across[k] + sy * along[k];
    }
    return total;
}

static tj_status load_by_centres(const loader *l, int row, const tj_span *span,
                                 double *const centres[3], tj_error *error)
{
    const tj_mesh *mesh = l->assembly->space->grid->mesh;
    int32_t up = mesh->nx + 1;
    for (int from = span->from; from < span->to; from += TJ_BATCH) {
        int count = span->to - from < TJ_BATCH ? span->to - from : TJ_BATCH;
        uint8_t flagged[TJ_BATCH];
        int left =
            spread_centres(centres, from, count, mesh->hx * mesh->hy, &l->b[row * up], up, flagged);
        for (int k = 0, end = 0; left > 0 && k < count; k = end + 1) {
            for (end = k; end < count && flagged[end];)
                end++;
            left -= end - k;
            if (end > k)
                TJ_TRY(load_by_gauss(l, row, (tj_span){from + k, from + end, span->material},
                                     source_of(l, span), NULL, error));
        }
    }
    return TJ_OK;
}

static tj_status load_row(const loader *l, int row, double *const centres[3], tj_error *error)
{
    const tj_space *space = l->assembly->space;
    for (int32_t s = space->span_start[row]; s < space->span_start[row + 1]; s++) {
        const tj_span *span = &space->spans.items[s];
        const tj_datum *source = source_of(l, span);
        if (by_centres(l, span))
            TJ_TRY(load_by_centres(l, row, span, centres, error));
        if (by_centres(l, span) || tj_datum_is_zero(source))
            source = NULL;
        if (source || l->forcing->history.values)
            TJ_TRY(load_by_gauss(l, row, *span, source, l->forcing->history.values, error));
    }
    return TJ_OK;
}

static tj_status load_rows(void *context, int from, int to, int thread, tj_error *error)
{
    const loader *l = context;
    size_t width = (size_t)l->assembly->space->grid->nx + 2;
    for (int row = from - 2; row < to; row++) {
        double *centres[3] = {0};
        for (int k = 0; l->centres && k < 3; k++)
            centres[k] = l->centres + (3 * thread + (row - from + 2 + k) % 3) * width + 1;
        if (l->centres)
            TJ_TRY(sample_row(l, row + 1, centres[2], error));
        if (row >= from)
            TJ_TRY(load_row(l, row, centres, error));
    }
    return TJ_OK;
}

tj_status tj_load_spans(const tj_assembly *assembly, const tj_forcing *forcing, double *b,
                        const tj_task *task)
{
    const tj_mesh *mesh = assembly->space->grid->mesh;
    tj_pool pool = {0};
    loader l = {assembly, forcing, b, NULL};
    if (tj_is_fine(mesh))
        TJ_NEED(l.centres = TJ_ARRAY(&pool, double, 3 * task->threads * (mesh->nx + 2L)),
                task->error);
    tj_status status = tj_sweep_rows(assembly->space, task, "load",
                                     tj_load_is_thread_safe(assembly, forcing), load_rows, &l);
    tj_pool_clear(&pool);
    return status;
}

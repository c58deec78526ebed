/* The fast path for the residual and the Jacobian of runs, at the general path's Gauss points. */

#include "assembly/nonlinear/residual.h"

static const int CORNER_X[4] = {0, 1, 1, 0}, CORNER_Y[4] = {0, 0, 1, 1};

typedef struct {
    const tj_residual *residual;
    const tj_residual_request *request;
    const bool *done;
    double *b;
    int32_t up;
    double function[TJ_ARGUMENTS][4][4]; /* its value or a derivative, by corner and Gauss point */
} job;

static int plane_of(int row, int column)
{
    return (CORNER_Y[column] - CORNER_Y[row] + 1) * 3 + CORNER_X[column] - CORNER_X[row] + 1;
}

void tj_run_jacobian_add(const tj_residual *residual, const int32_t nodes[4],
                         const double entry[16])
{
    for (int row = 0; row < 4; row++) {
        const double *own = entry + 4 * row;
        for (int column = 0; column < 4; column++)
            residual->planes[plane_of(row, column)][nodes[row]] +=
                column == row ? own[0]
                : column      ? own[column]
                              : own[0] - own[1] - own[2] - own[3];
    }
}

/* sums[k] += the sum over the Gauss points of factor[g] values[g][k]. */
TJ_INLINE void add_points(const double factor[4], const double *restrict values, int cells,
                          double *restrict sums)
{
    const double a = factor[0], b = factor[1], c = factor[2], d = factor[3];
#pragma omp simd
    for (int k = 0; k < cells; k++)
        sums[k] += a * values[k] + b * values[cells + k] + c * values[2 * cells + k] +
                   d * values[3 * cells + k];
}

TJ_INLINE void weigh(const tj_gauss_cells *batch, double sign, const double *restrict values,
                     double *restrict weighted)
{
#pragma omp simd
    for (int q = 0; q < 4 * batch->cells; q++)
        weighted[q] = sign * batch->weight[q] * values[q];
}

TJ_VECTORISED static void add_residual(const job *j, const tj_gauss_cells *batch, int t,
                                       const tj_sloped *term, int32_t node)
{
    double weighted[TJ_BATCH];
    weigh(batch, -1, term->value, weighted);
    for (int i = 0; i < 4; i++)
        add_points(j->function[t][i], weighted, batch->cells,
                   j->b + node + CORNER_X[i] + CORNER_Y[i] * j->up);
}

/* The derivative by argument v of the term that multiplies a test function's argument t. */
TJ_VECTORISED static void add_slopes(const job *j, const tj_gauss_cells *batch, int t, int v,
                                     const double *slope, int32_t node)
{
    double weighted[TJ_BATCH];
    weigh(batch, 1, slope, weighted);
    for (int row = 0; row < 4; row++)
        for (int column = 0; column < 4; column++) {

            double factor[4];
            for (int g = 0; g < 4; g++)
                factor[g] =
                    j->function[t][row][g] * (row == column ? 1 : j->function[v][column][g]);
            if (row != column || v == 0)
                add_points(factor, weighted, batch->cells,
                           j->residual->planes[plane_of(row, column)] + node + CORNER_X[row] +
                               CORNER_Y[row] * j->up);
        }
}

static tj_status add_cells(const job *j, int row, tj_cell_run cells, tj_error *error)
{
    const tj_residual_request *request = j->request;
    const tj_space *space = request->layout->space;
    const tj_history *history = request->history;
    const int32_t node = row * j->up + cells.from;
    tj_gauss_cells batch;
    tj_state_points state;
    tj_jets pasts[TJ_MOST_PASTS];
    tj_terms terms;
    tj_points points =
        tj_gauss_cells_fill(space, row, cells.from, cells.to, request->form.t, &batch);
    for (int q = 0; j->done && q < 4 * batch.cells; q++)
        if (j->done[row * space->grid->nx + cells.from + q % batch.cells])
            batch.weight[q] = 0;
    tj_iterate_on_cells(&request->form, space, node, &points, &state);
    for (int p = 0; p < history->past_count; p++)
        tj_jets_on_cells(space, history->pasts[p].values, node, batch.cells, &pasts[p]);
    TJ_TRY(tj_complete_pasts(request->form.model, history, cells.material, &points, pasts, error));
    TJ_TRY(tj_form_terms(&request->form, history, cells.material, &state, pasts, request->slopes,
                         &terms, error));
    const tj_sloped *tested[] = {&terms.sink, &terms.flux[0], &terms.flux[1]};
    for (int t = terms.has_sink ? 0 : 1; t < 3; t++) {
        add_residual(j, &batch, t, tested[t], node);
        for (int v = 0; request->slopes && v < TJ_ARGUMENTS; v++)
            if (tested[t]->used[v])
                add_slopes(j, &batch, t, v, tested[t]->by[v], node);
    }
    return TJ_OK;
}

static tj_status add_rows(void *context, int from, int to, int thread, tj_error *error)
{
    (void)thread;
    const job *j = context;
    const tj_space *space = j->request->layout->space;
    for (int row = from; row < to; row++)
        for (int32_t s = space->run_start[row]; s < space->run_start[row + 1]; s++)
            for (tj_cell_run cells = space->runs.items[s]; cells.from < cells.to;
                 cells.from += TJ_RUN_CELLS)
                TJ_TRY(add_cells(j, row, cells, error));
    return TJ_OK;
}

tj_status tj_run_residual(const tj_residual *residual, const tj_residual_request *request,
                          const bool *done, double *b, bool threaded, const tj_task *task)
{
    const tj_space *space = request->layout->space;
    job j = {residual, request, done, b, space->grid->nx + 1};
    if (space->runs.count == 0)
        return TJ_OK;
    for (int k = 0; k < 16; k++) {
        const tj_jet f = tj_corner_function(k / 4, tj_gauss_point(k % 4));
        j.function[0][k / 4][k % 4] = f.value;
        j.function[1][k / 4][k % 4] = f.gradient.x / space->grid->mesh->hx;
        j.function[2][k / 4][k % 4] = f.gradient.y / space->grid->mesh->hy;
    }
    return tj_for_strips(space, task, "residual", threaded, add_rows, &j);
}

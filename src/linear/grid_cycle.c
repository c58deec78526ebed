/* The two passes over a level's nine-point rows. What lies between smoothing and transfer is kept
 * in a few row buffers, so that going down reads only r, and going up also writes z. */
#include <string.h>

#include "linear/level.h"

enum { BUFFERS = 6 };

static size_t row_length(const tj_matrix *matrix)
{
    return ((size_t)matrix->columns / TJ_LINE + 3) * TJ_LINE;
}

static bool has_runs(const tj_matrix *matrix)
{
    return matrix->run_start[matrix->rows] > 0;
}

size_t tj_buffer_length(const tj_matrix *matrix)
{
    return has_runs(matrix) ? BUFFERS * row_length(matrix) + TJ_LINE : 0;
}

/* Grid row j, which may be -2 or -1, in the first or second ring of three buffers. */
TJ_INLINE double *buffer(const tj_visit *v, int strip, int ring, int32_t j)
{
    size_t index = (size_t)strip * BUFFERS + 3 * ring + (j + 3) % 3;
    double *aligned = v->buffers + -(uintptr_t)v->buffers / sizeof(double) % TJ_LINE;
    return aligned + index * row_length(v->level->matrix) + TJ_LINE;
}

TJ_INLINE tj_window window(const tj_visit *v, int strip, int32_t j)
{
    return (tj_window){buffer(v, strip, 0, j - 1), buffer(v, strip, 0, j),
                       buffer(v, strip, 0, j + 1)};
}

/* Grid row j after the first smoothing. If `corrected`, x already holds the coarse correction. */
TJ_INLINE void smooth_from_zero(const tj_visit *v, int32_t j, bool corrected, double *x)
{
    const tj_level *level = v->level;
    const tj_matrix *matrix = level->matrix;
    size_t first = (size_t)j * matrix->columns;
    const double *r = v->r + first, *z = v->z + first;
    ptrdiff_t done = 0;
    for (int32_t k = matrix->run_start[j]; k < matrix->run_start[j + 1]; k++) {
        tj_run run = matrix->runs[k];
        memcpy(x + done, z + done, (run.from - done) * sizeof *x);
        done = run.to;
        if (run.slot == TJ_SLOT_STORED) {
            const double *damping = level->node_damping + first;
#pragma omp simd
            for (ptrdiff_t i = run.from; i < run.to; i++)
                x[i] = corrected ? x[i] + damping[i] * r[i] : damping[i] * r[i];
        } else {
            double damping = level->stencil_damping[TJ_SLOT_STENCIL - run.slot];
#pragma omp simd
            for (ptrdiff_t i = run.from; i < run.to; i++)
                x[i] = corrected ? x[i] + damping * r[i] : damping * r[i];
        }
    }
    memcpy(x + done, z + done, (matrix->columns - done) * sizeof *x);
}

/* Zero off the runs, from column -1 to one past the last. Without `x` it is that of zero. */
TJ_INLINE void find_residual(const tj_visit *v, int32_t j, const tj_window *x, double *residual)
{
    const tj_matrix *matrix = v->level->matrix;
    ptrdiff_t done = -1;
    if (j >= 0 && j < matrix->rows)
        for (int32_t k = matrix->run_start[j]; k < matrix->run_start[j + 1]; k++) {
            tj_run run = matrix->runs[k];
            const double *r = v->r + (size_t)j * matrix->columns;
            memset(residual + done, 0, (run.from - done) * sizeof *residual);
            done = run.to;
            if (!x) {
                memcpy(residual + run.from, r + run.from, (run.to - run.from) * sizeof *r);
                continue;
            }
            tj_window rows = *x;
            TJ_EACH_PRODUCT(matrix, j, run, rows,
                            tj_fetch(r + 2 * matrix->columns, block, block_end), ,
                            residual[i] = r[i] - product;)
        }
    memset(residual + done, 0, (matrix->columns + 1 - done) * sizeof *residual);
}

/* Coarse row j, from the three fine rows round it. It spoils the middle one. */
TJ_INLINE void restrict_row(const tj_visit *v, int strip, int32_t j)
{
    const double *below = buffer(v, strip, 1, 2 * j - 1), *above = buffer(v, strip, 1, 2 * j + 1);
    double *here = buffer(v, strip, 1, 2 * j);
    double *coarse = v->coarse_r + (size_t)j * v->coarse->columns;
    ptrdiff_t columns = v->level->matrix->columns, coarse_columns = v->coarse->columns;
#pragma omp simd
    for (ptrdiff_t i = 0; i < columns; i++)
        here[i] += 0.5 * (below[i] + above[i]);
#pragma omp simd
    for (ptrdiff_t i = 0; i < coarse_columns; i++)
        coarse[i] = here[2 * i] + 0.5 * (here[2 * i - 1] + here[2 * i + 1]);
}

/* The strip is one of coarse rows. */
TJ_INLINE tj_pass_sums descend(const tj_visit *v, int32_t from, int32_t to, int strip,
                               bool smoothing)
{
    for (int32_t j = 2 * from - 2; j <= 2 * to; j++) {
        if (smoothing && j >= 0 && j < v->level->matrix->rows)
            smooth_from_zero(v, j, false, buffer(v, strip, 0, j));
        if (j < 2 * from)
            continue;
        tj_window x = window(v, strip, j - 1);
        find_residual(v, j - 1, smoothing ? &x : NULL, buffer(v, strip, 1, j - 1));
        if (j > 2 * from && j % 2 == 0)
            restrict_row(v, strip, j / 2 - 1);
    }
    return TJ_NO_TOTALS;
}

TJ_VECTORISED static tj_pass_sums go_down(const void *context, int32_t from, int32_t to, int strip)
{
    return descend(context, from, to, strip, true);
}

TJ_VECTORISED static tj_pass_sums restrict_rows(const void *context, int32_t from, int32_t to,
                                                int strip)
{
    return descend(context, from, to, strip, false);
}

static void fill_coarse_r(const tj_visit *v, tj_strip_function *pass)
{
    const tj_matrix *matrix = v->level->matrix;
    int32_t done = has_runs(matrix) ? v->coarse->rows * v->coarse->columns : 0;
    if (done)
        tj_strips(v->coarse->rows, 2 * matrix->columns, v->threads, pass, v);
    memset(v->coarse_r + done, 0, (size_t)(v->coarse->size - done) * sizeof *v->coarse_r);
}

void tj_grid_down(const tj_visit *v)
{
    fill_coarse_r(v, go_down);
}

void tj_grid_restrict(const tj_visit *v)
{
    fill_coarse_r(v, restrict_rows);
}

/* Right wherever a nine-point row can lie. */
TJ_INLINE void interpolate_row(const tj_visit *v, int32_t j, double *x)
{
    ptrdiff_t last = v->coarse->columns - 1;
    const double *south = v->coarse_z + (size_t)(j / 2) * v->coarse->columns;
    const double *north = j % 2 && j / 2 + 1 < v->coarse->rows ? south + last + 1 : south;
#pragma omp simd
    for (ptrdiff_t i = 0; i < last; i++) {
        double west = south[i] + north[i], east = south[i + 1] + north[i + 1];
        x[2 * i] = 0.5 * west;
        x[2 * i + 1] = 0.25 * (west + east);
    }
    x[2 * last] = 0.5 * (south[last] + north[last]);
}

TJ_INLINE tj_pass_sums smooth_again(const tj_visit *v, int32_t j, tj_window x)
{
    const tj_level *level = v->level;
    const tj_matrix *matrix = level->matrix;
    size_t first = (size_t)j * matrix->columns;
    const double *r = v->r + first;
    double *z = v->z + first, sum = 0, size = 0;
    for (int32_t k = matrix->run_start[j]; k < matrix->run_start[j + 1]; k++) {
        tj_run run = matrix->runs[k];
        const double *damping = run.slot == TJ_SLOT_STORED
                                    ? level->node_damping + first
                                    : level->stencil_damping + (TJ_SLOT_STENCIL - run.slot);
        double constant = *damping;
        TJ_EACH_PRODUCT(matrix, j, run, x, (tj_fetch(r + 2 * matrix->columns, block, block_end), tj_fetch(z + matrix->columns, block, block_end)), reduction(+ : sum) reduction(max : size), {
            double value = x.here[i] + (stored ? damping[i] : constant) * (r[i] - product);
            sum += r[i] * value;
            size = tj_greater(size, fabs(value));
            z[i] = value;
        })
    }
    return (tj_pass_sums){sum, -size, size};
}

TJ_VECTORISED static tj_pass_sums go_up(const void *context, int32_t from, int32_t to, int strip)
{
    const tj_visit *v = context;
    tj_pass_sums totals = TJ_NO_TOTALS;
    for (int32_t j = from - 1; j <= to; j++) {
        if (j >= 0 && j < v->level->matrix->rows) {
            interpolate_row(v, j, buffer(v, strip, 0, j));
            smooth_from_zero(v, j, true, buffer(v, strip, 0, j));
        }
        if (j > from)
            totals = tj_totals_join(totals, smooth_again(v, j - 1, window(v, strip, j - 1)));
    }
    return totals;
}

tj_pass_sums tj_grid_up(const tj_visit *v)
{
    const tj_matrix *matrix = v->level->matrix;
    return has_runs(matrix) ? tj_strips(matrix->rows, matrix->columns, v->threads, go_up, v)
                            : TJ_NO_TOTALS;
}

TJ_VECTORISED static tj_pass_sums interpolate_rows(const void *context, int32_t from, int32_t to,
                                                   int strip)
{
    const tj_visit *v = context;
    const tj_matrix *matrix = v->level->matrix;
    for (int32_t j = from; j < to; j++) {
        double *x = buffer(v, strip, 0, 0), *z = v->z + (size_t)j * matrix->columns;
        interpolate_row(v, j, x);
        for (int32_t k = matrix->run_start[j]; k < matrix->run_start[j + 1]; k++)
#pragma omp simd
            for (ptrdiff_t i = matrix->runs[k].from; i < matrix->runs[k].to; i++)
                z[i] += x[i];
    }
    return TJ_NO_TOTALS;
}

void tj_grid_interpolate(const tj_visit *v)
{
    const tj_matrix *matrix = v->level->matrix;
    if (has_runs(matrix))
        tj_strips(matrix->rows, matrix->columns, v->threads, interpolate_rows, v);
}

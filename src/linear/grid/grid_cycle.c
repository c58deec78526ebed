/* The two passes over a level's nine-point rows, with the Jacobi factor w:
 *
 *     down:  x = w r,                 coarse r = P^T (r - A x)
 *     up:    x = w r + P (coarse z),  z = x + w (r - A x)
 *
 * x and the residual exist only in two rings of three row buffers, which roll up the grid. So going
 * down reads only r, and going up also writes z. At the band's nodes x is the band's own result,
 * and at fixed nodes it is zero. Each thread recomputes the rows just outside its strip.
 *
 * On a level with several steps, polynomial.c stores x going down, and does all the way up. */
#include "linear/grid/jacobi.h"

static bool has_runs(const tj_matrix *matrix)
{
    return matrix->run_start[matrix->rows] > 0;
}

size_t tj_buffer_length(const tj_matrix *matrix)
{
    return has_runs(matrix) ? TJ_BUFFERS * tj_row_length(matrix) + TJ_LINE : 0;
}

/* This may write past `to`, which is safe because a buffer is filled from left to right. */
TJ_INLINE void clear(double *x, ptrdiff_t from, ptrdiff_t to)
{
    for (ptrdiff_t i = from; i < to; i += TJ_LINE) {
        tj_quad_put(x + i, (tj_quad){0});
        tj_quad_put(x + i + TJ_QUAD, (tj_quad){0});
    }
}

/* Grid row j after the first smoothing, and on the way `up` with the coarse `correction`. */
TJ_INLINE void smooth_from_zero(const tj_visit *v, int32_t j, bool up, const double *correction,
                                double *x)
{
    const tj_level *level = v->level;
    const tj_matrix *matrix = level->matrix;
    ptrdiff_t first = (ptrdiff_t)j * matrix->columns, done = 0;
    for (int32_t k = matrix->run_start[j]; k < matrix->run_start[j + 1]; k++) {
        tj_run run = matrix->runs[k];
        clear(x, done, run.from);
        tj_step_from_zero(v, j, run, 1, up, correction, x);
        done = run.to;
    }
    clear(x, done, matrix->columns);
    for (int32_t k = level->band_start[j]; k < level->band_start[j + 1]; k++)
        x[matrix->band.unknown[k] - first] = level->z[level->slices.place[k]];
}

/* Stores a quad of the residual, and returns its part of x . (r + residual). */
TJ_INLINE tj_quad keep_residual(tj_part_of_quad part, tj_quad x, tj_quad r, tj_quad value,
                                double *residual)
{
    tj_quad_put(residual, value);
    return tj_quad_within(part, x * (r + value), (tj_quad){0});
}

TJ_INLINE tj_quad residual_of_stencil(const tj_matrix *matrix, tj_run run, bool even, bool stored,
                                      const double *r, tj_three_rows x, double *residual)
{
    const double *next = r + 2 * matrix->columns;
    tj_assembled_product sliding = tj_assembled_start(matrix, run, even, -1, 0, x);
    tj_quad sum = {0};
    TJ_EACH_QUAD(run.from, run.to, {
        tj_quad load = tj_quad_at(r + i);
        tj_quad value = tj_assembled_step(&sliding, even, load, x, i, part);
        tj_fetch(next + i);
        if (stored)
            tj_fetch(x.above + matrix->columns + i);
        sum += keep_residual(part, sliding.x, load, value, residual + i);
    });
    return sum;
}

TJ_INLINE tj_quad residual_of_run(const tj_visit *v, int32_t j, tj_run run, tj_three_rows x,
                                  double *residual)
{
    const tj_matrix *matrix = v->level->matrix;
    const double *r = v->r + (size_t)j * matrix->columns, *next = r + 2 * matrix->columns;
    if (run.slot != TJ_SLOT_STORED)
        return tj_is_even(matrix, run)
                   ? residual_of_stencil(matrix, run, true, v->level->x, r, x, residual)
                   : residual_of_stencil(matrix, run, false, v->level->x, r, x, residual);
    const tj_planes planes = tj_planes_at(matrix, j);
    tj_quad sum = {0};
    TJ_EACH_QUAD(run.from, run.to, {
        tj_quad load = tj_quad_at(r + i), value = load - tj_stored_product(planes, x, i);
        tj_fetch(next + i);
        sum += keep_residual(part, tj_quad_at(x.here + i), load, value, residual + i);
    });
    return sum;
}

/* Row j of r - A x, or of r if `x` is NULL. It is zero off the runs, from column -1 to one past the
 * last. */
TJ_INLINE tj_quad find_residual(const tj_visit *v, int32_t j, const tj_three_rows *x,
                                double *residual)
{
    const tj_matrix *matrix = v->level->matrix;
    ptrdiff_t done = -1;
    tj_quad sum = {0};
    if (j >= 0 && j < matrix->rows)
        for (int32_t k = matrix->run_start[j]; k < matrix->run_start[j + 1]; k++) {
            tj_run run = matrix->runs[k];
            clear(residual, done, run.from);
            done = run.to;
            if (x)
                sum += residual_of_run(v, j, run, *x, residual);
            else
                memcpy(residual + run.from, v->r + (size_t)j * matrix->columns + run.from,
                       (run.to - run.from) * sizeof *residual);
        }
    clear(residual, done, matrix->columns + 1);
    return sum;
}

TJ_INLINE tj_quad restrict_columns(tj_three_rows rows, ptrdiff_t i)
{
    tj_columns c = tj_columns_at(rows, i);
    return c.here + 0.5 * (c.below + c.above);
}

/* Coarse row j, from the three fine rows round it. */
TJ_INLINE void restrict_row(const tj_visit *v, int thread, int32_t j)
{
    tj_three_rows rows = tj_ring_rows(v, thread, 1, 2 * j);
    double *coarse = v->coarse_r + (size_t)j * v->coarse->columns;
    tj_quad before = {0};
    TJ_EACH_QUAD(0, v->coarse->columns, {
        tj_quad first = restrict_columns(rows, 2 * i);
        tj_quad second = restrict_columns(rows, 2 * i + TJ_QUAD);
        tj_quad low = TJ_SHUFFLE(first, second, 0, 1, 4, 5);
        tj_quad high = TJ_SHUFFLE(first, second, 2, 3, 6, 7);
        tj_quad east = TJ_SHUFFLE(low, high, 1, 5, 3, 7);
        tj_quad west = TJ_SHUFFLE(before, east, 3, 4, 5, 6);
        tj_quad_put_part(part, coarse + i, TJ_SHUFFLE(low, high, 0, 4, 2, 6) + 0.5 * (west + east));
        before = east;
    });
}

/* `from` and `to` count coarse rows. */
TJ_INLINE tj_pass_sums descend(const tj_visit *v, int32_t from, int32_t to, int thread,
                               bool smoothing)
{
    const tj_matrix *matrix = v->level->matrix;
    const double *stored = v->level->x;
    tj_quad sum = {0};
    for (int32_t j = 2 * from - 2; j <= 2 * to; j++) {
        if (smoothing && !stored && j >= 0 && j < matrix->rows)
            smooth_from_zero(v, j, false, NULL, tj_row_buffer(v, thread, 0, j));
        if (j < 2 * from)
            continue;
        tj_three_rows x = stored && j > 1 && j < matrix->rows
                              ? tj_three_rows_at(matrix, stored, j - 1)
                              : tj_ring_rows(v, thread, 0, j - 1);
        tj_quad share =
            find_residual(v, j - 1, smoothing ? &x : NULL, tj_row_buffer(v, thread, 1, j - 1));
        if (j == 2 * from) /* that row is the last of the strip before */
            continue;
        sum += share;
        if (j % 2 == 0)
            restrict_row(v, thread, j / 2 - 1);
    }
    return (tj_pass_sums){.sum = tj_quad_sum(sum)};
}

TJ_VECTORISED static tj_pass_sums go_down(const void *context, int32_t from, int32_t to, int thread)
{
    return descend(context, from, to, thread, true);
}

TJ_VECTORISED static tj_pass_sums restrict_rows(const void *context, int32_t from, int32_t to,
                                                int thread)
{
    return descend(context, from, to, thread, false);
}

static double fill_coarse_r(const tj_visit *v, tj_strip_function *pass)
{
    const tj_matrix *matrix = v->level->matrix;
    int32_t done = has_runs(matrix) ? v->coarse->rows * v->coarse->columns : 0;
    memset(v->coarse_r + done, 0, (size_t)(v->coarse->size - done) * sizeof *v->coarse_r);
    return done ? tj_strips(v->coarse->rows, 2 * matrix->columns, v->threads, pass, v).sum : 0;
}

double tj_grid_down(const tj_visit *v)
{
    const tj_level *level = v->level;
    for (int32_t k = 0; level->x && k < level->band_start[level->matrix->rows]; k++)
        level->x[level->matrix->band.unknown[k]] = level->z[level->slices.place[k]];
    return fill_coarse_r(v, go_down);
}

void tj_grid_restrict(const tj_visit *v)
{
    fill_coarse_r(v, restrict_rows);
}

TJ_INLINE tj_pass_sums ascend(const tj_visit *v, int32_t from, int32_t to, int thread,
                              tj_extra_work work)
{
    const tj_matrix *matrix = v->level->matrix;
    double *correction = tj_row_buffer(v, thread, 1, 0);
    tj_quad size = {0};
    for (int32_t j = from - 1; j <= to; j++) {
        if (j >= 0 && j < matrix->rows) {
            tj_interpolate_row(v, j, NULL, correction);
            smooth_from_zero(v, j, true, correction, tj_row_buffer(v, thread, 0, j));
        }
        if (j <= from)
            continue;
        const ptrdiff_t next = (ptrdiff_t)j * matrix->columns;
        const tj_jacobi_row row = {j - 1,
                                   1,
                                   tj_ring_rows(v, thread, 0, j - 1),
                                   v->z + next - matrix->columns,
                                   {v->r + next + matrix->columns, v->z + next}};
        size = tj_step_row(v, row, work, size);
    }
    return tj_sums_of_size(size);
}

TJ_VECTORISED static tj_pass_sums go_up(const void *context, int32_t from, int32_t to, int thread)
{
    const tj_visit *v = context;
    return v->keep != 0  ? ascend(v, from, to, thread, TJ_KEEPING)
           : v->measured ? ascend(v, from, to, thread, TJ_MEASURING)
                         : ascend(v, from, to, thread, TJ_FETCHING);
}

double tj_grid_up(const tj_visit *v)
{
    const tj_matrix *matrix = v->level->matrix;
    if (v->level->x)
        return tj_grid_smooth(v, true);
    return has_runs(matrix)
               ? tj_sums_size(tj_strips(matrix->rows, matrix->columns, v->threads, go_up, v))
               : 0;
}

TJ_VECTORISED static tj_pass_sums interpolate_rows(const void *context, int32_t from, int32_t to,
                                                   int thread)
{
    const tj_visit *v = context;
    const tj_matrix *matrix = v->level->matrix;
    for (int32_t j = from; j < to; j++) {
        double *x = tj_row_buffer(v, thread, 0, 0), *z = v->z + (size_t)j * matrix->columns;
        tj_interpolate_row(v, j, NULL, x);
        for (int32_t k = matrix->run_start[j]; k < matrix->run_start[j + 1]; k++)
#pragma omp simd
            for (ptrdiff_t i = matrix->runs[k].from; i < matrix->runs[k].to; i++)
                z[i] += x[i];
    }
    return TJ_NO_SUMS;
}

void tj_grid_interpolate(const tj_visit *v)
{
    const tj_matrix *matrix = v->level->matrix;
    if (has_runs(matrix))
        tj_strips(matrix->rows, matrix->columns, v->threads, interpolate_rows, v);
}

/* Smoothing the nine-point rows of a level that has anisotropic stencils.
 *
 * One Jacobi step hardly damps an error that is smooth along the better direction and rough across
 * it. Several steps, whose factors make up a Chebyshev polynomial, damp it as the square of their
 * number. They take one pass over memory: each step keeps a ring of three rows, and follows one row
 * behind the step before. The band's values stay as they are throughout. */
#include "base/assert.h"
#include "linear/grid/jacobi.h"

/* One step suits stencils up to the first ratio of the two directions, and k steps up to k^2 times
 * the second. More steps would save few iterations, since errors that straddle the band then set
 * the pace. */
static const double RATIO_OF_ONE_STEP = 4.5, RATIO_OF_STEPS = 7;

/* The polynomial of k steps is least on the eigenvalues from this share of the largest, over k^2.
 * It leaves about half of each of those. A smaller share reaches lower, but leaves more. */
static const double LEAST_SHARE = 0.4;

/* The largest eigenvalue of a row times its Jacobi factor. */
static const double LARGEST = 16.0 / 9;

/* The second moments of the couplings are beta, in units of the cell's sides. */
static double anisotropy_of(const double *a)
{
    const double corners = a[TJ_NORTH_EAST] + a[TJ_NORTH_WEST];
    const double xx = -a[TJ_EAST] - corners, yy = -a[TJ_NORTH] - corners;
    const double spread = hypot((xx - yy) / 2, a[TJ_NORTH_EAST] - a[TJ_NORTH_WEST]);
    return ((xx + yy) / 2 + spread) / ((xx + yy) / 2 - spread + fabs(a[TJ_EXCESS]) / 2);
}

/* The same ratio as the waves that the next grid cannot hold feel it: half the largest eigenvalue,
 * over the least among those. It is far less at a slant, where a stencil damps them by itself. */
static double anisotropy_of_rough(const double *a)
{
    double diagonal = a[TJ_EXCESS], sizes = 0;
    for (int plane = 0; plane < TJ_EXCESS; plane++) {
        diagonal -= 2 * a[plane];
        sizes += 2 * fabs(a[plane]);
    }
    const double side = fmax(fabs(a[TJ_EAST]), fabs(a[TJ_NORTH]));
    const double least = diagonal - 2 * hypot(side, a[TJ_NORTH_EAST] - a[TJ_NORTH_WEST]);
    return (diagonal + sizes) / (2 * least);
}

/* The finest level takes only the steps that its rough waves need. The others cost little, and with
 * all their steps they make up for what coarse grids miss of a slanting wave. */
int tj_smoothing_steps(const tj_matrix *matrix, bool finest)
{
    double ratio = 1, of_rough = 1;
    for (int32_t k = 0, last = TJ_SLOT_STORED; k < matrix->run_start[matrix->rows]; k++) {
        if (matrix->runs[k].slot == last || (last = matrix->runs[k].slot) == TJ_SLOT_STORED)
            continue;
        const double *stencil = matrix->stencils[TJ_SLOT_STENCIL - last].entry;
        ratio = fmax(ratio, anisotropy_of(stencil));
        of_rough = fmax(of_rough, anisotropy_of_rough(stencil));
    }
    const double steps = fmax(2, ceil(sqrt((finest ? of_rough : ratio) / RATIO_OF_STEPS)));
    return ratio <= RATIO_OF_ONE_STEP ? 1 : (int)fmin(steps, TJ_MOST_SMOOTHINGS);
}

typedef struct {
    const tj_visit *visit;
    bool up; /* the steps start from the corrected x, and end in z; or from zero, and end in x */
    double factors[TJ_MOST_SMOOTHINGS];
} smoother;

/* The values that no step changes. */
TJ_INLINE void fill_gaps(const smoother *s, int32_t j, double *x)
{
    const tj_level *level = s->visit->level;
    const tj_matrix *matrix = level->matrix;
    for (int32_t k = matrix->run_start[j], done = 0; k <= matrix->run_start[j + 1]; k++) {
        const bool last = k == matrix->run_start[j + 1];
        for (int32_t i = done; i < (last ? matrix->columns : matrix->runs[k].from); i++)
            x[i] = 0;
        done = last ? done : matrix->runs[k].to;
    }
    for (int32_t k = level->band_start[j]; s->up && k < level->band_start[j + 1]; k++)
        x[matrix->band.unknown[k] - (ptrdiff_t)j * matrix->columns] =
            level->z[level->slices.place[k]];
}

/* Row j before the first step going up, or after it going down. */
TJ_INLINE void start_row(const smoother *s, int32_t j, double *restrict x)
{
    const tj_visit *v = s->visit;
    const tj_matrix *matrix = v->level->matrix;
    if (s->up) {
        tj_interpolate_row(v, j, v->level->x + (size_t)j * matrix->columns, x);
    } else {
        for (int32_t k = matrix->run_start[j]; k < matrix->run_start[j + 1]; k++)
            tj_step_from_zero(v, j, matrix->runs[k], s->factors[0], false, NULL, x);
    }
    fill_gaps(s, j, x);
}

/* Row j of step number `done`. The steps take turns to fetch the rows of the vectors that are
 * needed next, so that the wait for memory is spread over all their arithmetic. */
TJ_INLINE tj_jacobi_row row_of(const smoother *s, int thread, int done, int32_t j, double *z)
{
    const tj_visit *v = s->visit;
    const ptrdiff_t columns = v->level->matrix->columns, front = j + done;
    const int steps = v->level->steps, turns = steps - !s->up, turn = steps - done;
    const double *needed[] = {(s->up ? v->z : v->level->x) + (front + 1 - steps) * columns,
                              v->r + front * columns, v->level->x + (front + 1) * columns,
                              v->coarse_z + (front / 2 + 2) * v->coarse->columns};
    const int count = s->up ? 4 : 2, own = turn % count;
    return (tj_jacobi_row){j,
                           s->factors[done - 1],
                           tj_ring_rows(v, thread, done - 1, j),
                           z,
                           {needed[own], needed[turn + turns < count ? turn + turns : own]}};
}

/* Finds row j after `done` steps, in their ring. */
TJ_INLINE void continue_row(const smoother *s, int thread, int done, int32_t j)
{
    double *z = tj_row_buffer(s->visit, thread, done, j);
    tj_step_row(s->visit, row_of(s, thread, done, j, z), TJ_FETCHING, (tj_quad){0});
    fill_gaps(s, j, z);
}

/* The last step goes straight to its vector. Returns `size` raised to that of row j. */
TJ_INLINE tj_quad finish_row(const smoother *s, int thread, int32_t j, tj_quad size)
{
    const tj_visit *v = s->visit;
    double *z = (s->up ? v->z : v->level->x) + (ptrdiff_t)j * v->level->matrix->columns;
    const tj_jacobi_row row = row_of(s, thread, v->level->steps, j, z);
    return s->up && v->keep != 0  ? tj_step_row(v, row, TJ_KEEPING, size)
           : s->up && v->measured ? tj_step_row(v, row, TJ_MEASURING, size)
                                  : tj_step_row(v, row, TJ_FETCHING, size);
}

/* A strip recomputes as many rows outside it as there are steps. */
TJ_VECTORISED static tj_pass_sums smooth_rows(const void *context, int32_t from, int32_t to,
                                              int thread)
{
    const smoother *s = context;
    const int steps = s->visit->level->steps, first = !s->up;
    tj_quad size = {0};
    for (int32_t front = from - steps; front < to + steps; front++)
        for (int done = first; done <= steps; done++) {
            const int32_t j = front - done;
            if (j < 0 || j >= s->visit->level->matrix->rows || j < from - (steps - done))
                continue;
            if (done == first)
                start_row(s, j, tj_row_buffer(s->visit, thread, done, j));
            else if (done < steps)
                continue_row(s, thread, done, j);
            else
                size = finish_row(s, thread, j, size);
        }
    return tj_sums_of_size(size);
}

double tj_grid_smooth(const tj_visit *visit, bool up)
{
    const tj_level *level = visit->level;
    const double least = LEAST_SHARE / (level->steps * level->steps);
    TJ_ASSERT(level->x && level->steps > 1 && level->steps <= TJ_MOST_SMOOTHINGS);
    smoother s = {visit, up};
    for (int k = 0; k < level->steps; k++) {
        const double zero = pow(cos(M_PI * (2 * k + 1) / (4 * level->steps)), 2);
        s.factors[k] = 1 / (LARGEST * (least + (1 - least) * zero));
    }
    return tj_sums_size(tj_strips(level->matrix->rows, level->steps * level->matrix->columns,
                                  visit->threads, smooth_rows, &s));
}

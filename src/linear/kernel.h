/* What the passes over a grid share: the nine-point product, and strips of rows for threads. */
#ifndef TJ_LINEAR_KERNEL_H
#define TJ_LINEAR_KERNEL_H

#include <math.h>

#include "base/machine.h"
#include "linear/matrix.h"

/* Three consecutive grid rows of a vector, each from column zero. */
typedef struct {
    const double *below, *here, *above;
} tj_window;

TJ_INLINE tj_window tj_window_at(const tj_matrix *matrix, const double *u, int32_t j)
{
    const double *here = u + (size_t)j * matrix->columns;
    return (tj_window){here - matrix->columns, here, here + matrix->columns};
}

TJ_INLINE double tj_constant_product(tj_stencil a, tj_window x, ptrdiff_t i)
{
    double u = x.here[i];
    return a.entry[TJ_EXCESS] * u + a.entry[TJ_EAST] * ((x.here[i + 1] - u) + (x.here[i - 1] - u)) +
           a.entry[TJ_NORTH] * ((x.above[i] - u) + (x.below[i] - u)) +
           a.entry[TJ_NORTH_EAST] * ((x.above[i + 1] - u) + (x.below[i - 1] - u)) +
           a.entry[TJ_NORTH_WEST] * ((x.above[i - 1] - u) + (x.below[i + 1] - u));
}

/* One grid row of the planes. A missing excess is another plane times zero, to spare a branch. */
typedef struct {
    const double *east, *north, *north_east, *north_west, *excess;
    double excess_factor;
    ptrdiff_t columns;
} tj_planes;

TJ_INLINE tj_planes tj_planes_at(const tj_matrix *matrix, int32_t j)
{
    size_t first = (size_t)j * matrix->columns;
    double *const *planes = matrix->planes;
    return (tj_planes){planes[TJ_EAST] + first,
                       planes[TJ_NORTH] + first,
                       planes[TJ_NORTH_EAST] + first,
                       planes[TJ_NORTH_WEST] + first,
                       planes[planes[TJ_EXCESS] ? TJ_EXCESS : TJ_EAST] + first,
                       planes[TJ_EXCESS] ? 1 : 0,
                       matrix->columns};
}

TJ_INLINE double tj_stored_product(tj_planes a, tj_window x, ptrdiff_t i)
{
    double u = x.here[i];
    ptrdiff_t south = i - a.columns;
    return a.excess_factor * a.excess[i] * u +
           (a.east[i] * (x.here[i + 1] - u) + a.east[i - 1] * (x.here[i - 1] - u)) +
           (a.north[i] * (x.above[i] - u) + a.north[south] * (x.below[i] - u)) +
           (a.north_east[i] * (x.above[i + 1] - u) +
            a.north_east[south - 1] * (x.below[i - 1] - u)) +
           (a.north_west[i] * (x.above[i - 1] - u) +
            a.north_west[south + 1] * (x.below[i + 1] - u));
}

#define TJ_PRAGMA(...) _Pragma(#__VA_ARGS__)

enum { TJ_BLOCK = 128, TJ_LINE = 8 }; /* in doubles */

/* Asks for a block of a row that is needed soon. A pass alternates between loops that wait for
 * memory and loops that compute, and the processor would not overlap them by itself. */
TJ_INLINE void tj_fetch(const double *row, ptrdiff_t from, ptrdiff_t to)
{
    for (ptrdiff_t i = from; i < to; i += TJ_LINE)
        __builtin_prefetch(row + i, 0, 2);
}

/* Blocks after a run's first begin on a cache line of the row buffers. */
TJ_INLINE ptrdiff_t tj_block_end(ptrdiff_t block, tj_run run)
{
    ptrdiff_t end = (block + TJ_BLOCK) / TJ_LINE * TJ_LINE;
    return end < run.to ? end : run.to;
}

/* Runs the statements as a vector loop over the columns `i` of a run in grid row `j`, with
 * `product` as (A x)_i, and `stored` as a constant that tells the kind of run. `ahead` is done
 * before each block of columns from `block` to `block_end`. */
#define TJ_EACH_PRODUCT(matrix, j, run, x, ahead, clauses, ...)                                    \
    for (ptrdiff_t block = (run).from, block_end = 0; block < (run).to; block = block_end) {       \
        block_end = tj_block_end(block, run);                                                      \
        ahead;                                                                                     \
        if ((run).slot == TJ_SLOT_STORED) {                                                        \
            tj_planes planes_ = tj_planes_at(matrix, j);                                           \
            TJ_PRAGMA(omp simd clauses)                                                            \
            for (ptrdiff_t i = block; i < block_end; i++) {                                        \
                enum { stored = true };                                                            \
                double product = tj_stored_product(planes_, x, i);                                 \
                __VA_ARGS__                                                                        \
            }                                                                                      \
        } else {                                                                                   \
            tj_stencil stencil_ = (matrix)->stencils[TJ_SLOT_STENCIL - (run).slot];                \
            TJ_PRAGMA(omp simd clauses)                                                            \
            for (ptrdiff_t i = block; i < block_end; i++) {                                        \
                enum { stored = false };                                                           \
                double product = tj_constant_product(stencil_, x, i);                              \
                __VA_ARGS__                                                                        \
            }                                                                                      \
        }                                                                                          \
    }

/* (A u)_i for row k of the band. */
TJ_INLINE double tj_band_product(const tj_band *band, int32_t k, const double *u)
{
    /* Two sums shorten the chain of additions, on which each step of Gauss-Seidel waits. */
    double own = u[band->unknown[k]], even = band->excess[k] * own, odd = 0;
    int64_t at = band->start[k], end = band->start[k + 1];
    for (; at + 1 < end; at += 2) {
        even += band->value[at] * (u[band->column[at]] - own);
        odd += band->value[at + 1] * (u[band->column[at + 1]] - own);
    }
    if (at < end)
        even += band->value[at] * (u[band->column[at]] - own);
    return even + odd;
}

TJ_INLINE bool tj_is_nine_point(int32_t slot)
{
    return slot <= TJ_SLOT_STORED;
}

/* What a pass finds out on its way: a sum, and the range of some values. */
typedef struct {
    double sum, least, greatest;
} tj_pass_sums;

#define TJ_NO_TOTALS ((tj_pass_sums){0, INFINITY, -INFINITY})

TJ_INLINE tj_pass_sums tj_totals_join(tj_pass_sums a, tj_pass_sums b)
{
    return (tj_pass_sums){a.sum + b.sum, tj_lesser(a.least, b.least),
                          tj_greater(a.greatest, b.greatest)};
}

/* The largest absolute value. */
TJ_INLINE double tj_totals_size(tj_pass_sums totals)
{
    return tj_greater(0, tj_greater(-totals.least, totals.greatest));
}

/* Does items from <= k < to. `strip` is below the number of threads. */
typedef tj_pass_sums tj_strip_function(const void *context, int32_t from, int32_t to, int strip);

/* Splits `count` items, each costing about as much as `cost` nodes, among as many threads as they
 * can keep busy. The same arguments give the same strips, and the same rounding. */
tj_pass_sums tj_strips(int32_t count, int32_t cost, int threads, tj_strip_function *function,
                       const void *context);

enum { TJ_BAND_ROW_COST = 8 };

#endif

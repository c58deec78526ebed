/* From one level's matrix to the next. Nodes whose two indices are even are always coarse, and
 * nine-point rows interpolate bilinearly. The band is coarsened algebraically; the coarse points
 * that it adds are the further unknowns of the next level. */
#ifndef TJ_LINEAR_COARSENING_H
#define TJ_LINEAR_COARSENING_H

#include "linear/kernel.h"
#include "linear/sparse.h"

enum { TJ_FINE = -1, TJ_MOST_SOURCES = 16 /* of one row's interpolation */ };

typedef struct {
    tj_pool pool; /* for what is needed only until the coarse matrix is made */
    const tj_matrix *fine;
    const tj_task *task;
    int32_t columns, rows, size; /* of the coarse level */
    /* For each row of the band: */
    double *strong;    /* a coupling is strong if it is below this, which is negative or zero */
    int32_t *coarse;   /* its coarse unknown, or TJ_FINE */
    tj_sparse weights; /* its interpolation */
    double *deficit;   /* one less the sum of its weights, formed without cancellation */
    double *yield;     /* if it has a deficit, how far a unit load moves it; else zero */
} tj_coarsening;

/* Chooses the coarse points: fills the sizes, `strong` and `coarse`. */
tj_status tj_split(tj_coarsening *coarsening);

/* Fills `weights` and `yield`, from `pool`, and `deficit`. */
tj_status tj_interpolate(tj_coarsening *coarsening, tj_pool *pool);

/* P^T A P: first the slots and nine-point rows, then the band. */
tj_status tj_coarsen_grid(const tj_coarsening *coarsening, tj_matrix *coarse);
tj_status tj_coarsen_band(tj_coarsening *coarsening, tj_matrix *coarse);

/* A coarse node's bilinear weight, x and y fine nodes away. */
TJ_INLINE double tj_hat(int x, int y)
{
    return x * x > 1 || y * y > 1 ? 0 : (x ? 0.5 : 1) * (y ? 0.5 : 1);
}

/* A node's bilinear parents are first + {0, east} + {0, north}; either step may be zero. */
typedef struct {
    int32_t first, east, north;
} tj_parents;

TJ_INLINE tj_parents tj_parents_of(const tj_matrix *fine, int32_t node)
{
    int32_t j = node / fine->columns, i = node - j * fine->columns;
    int32_t columns = (fine->columns + 1) / 2;
    return (tj_parents){(j >> 1) * columns + (i >> 1), i & 1, (j & 1) * columns};
}

/* The coarse unknown that a fine one becomes, or TJ_FINE, as for fixed ones. */
TJ_INLINE int32_t tj_coarse_of(const tj_coarsening *coarsening, int32_t unknown)
{
    int32_t slot = coarsening->fine->slot[unknown];
    if (!tj_is_nine_point(slot))
        return slot >= 0 ? coarsening->coarse[slot] : TJ_FINE;
    tj_parents parents = tj_parents_of(coarsening->fine, unknown);
    return parents.east || parents.north ? TJ_FINE : parents.first;
}

#endif

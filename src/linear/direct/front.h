/* A front: the dense matrix in which one supernode's steps are eliminated.
 *
 * Only its entries above the diagonal count. The others may hold anything, and never reach a
 * result. A nonsymmetric matrix has a second side, which holds the transpose of the lower triangle
 * in the same way. */
#ifndef TJ_LINEAR_DIRECT_FRONT_H
#define TJ_LINEAR_DIRECT_FRONT_H

#include "base/quad.h"

enum { TJ_UPPER, TJ_LOWER, TJ_BOTH_SIDES };

/* So many steps are applied to the rest of a front at once. Fewer would read and write it more
 * often, and more would not stay in the cache. */
enum { TJ_PANEL = 64 };

static inline ptrdiff_t tj_round_up(ptrdiff_t count, ptrdiff_t unit)
{
    return (count + unit - 1) / unit * unit;
}

typedef struct {
    int32_t steps, columns;
    int sides;
    double *entries; /* by side, row and column */
} tj_front;

/* Rows are padded to whole tiles, and there are spare ones at the end. */
static inline ptrdiff_t tj_front_stride(int32_t columns)
{
    return tj_round_up(columns, 2 * (ptrdiff_t)TJ_QUAD);
}

static inline ptrdiff_t tj_front_side_length(int32_t columns)
{
    return tj_front_stride(columns) * (columns + TJ_QUAD);
}

static inline double *tj_front_row(const tj_front *front, int side, ptrdiff_t row)
{
    return front->entries + side * tj_front_side_length(front->columns) +
           row * tj_front_stride(front->columns);
}

void tj_front_clear(const tj_front *front);

/* Adds what is left of a child after its steps. `places` gives the front's column for each column
 * of that, in rising order, and then has three zeros. */
void tj_front_add(const tj_front *front, const tj_front *child, const int32_t *places);

/* Where the elimination of a front works, and what it leaves. */
typedef struct {
    double *sums;          /* of each row of the front, and a quad more; they are carried along */
    double *inverse_pivot; /* by step of the front */
    double *factor[TJ_BOTH_SIDES]; /* where the next block goes, as in factor.h */
    double *room;                  /* tj_front_room for each side */
    bool negative, singular;       /* as in tj_factor; they are only ever set */
} tj_front_work;

static inline size_t tj_front_room(int32_t columns)
{
    return (size_t)tj_front_stride(columns) * TJ_PANEL * 2;
}

/* Eliminates a panel, from step `first`, which is a multiple of TJ_PANEL. */
void tj_front_eliminate(const tj_front *front, int32_t first, tj_front_work *work);

#endif

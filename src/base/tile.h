/* The innermost loop of dense matrix products. The matrices here have a few dozen rows, which is
 * too few to repay a call to BLAS, or the time to load it. */
#ifndef TJ_BASE_TILE_H
#define TJ_BASE_TILE_H

#include <stddef.h>

#include "base/quad.h"

/* A tile has enough separate sums to keep a processor's multipliers busy. */
enum { TJ_TILE_ROWS = 4, TJ_TILE_COLUMNS = 8 };

/* A matrix whose row t starts at `first + t * stride`. */
typedef struct {
    const double *first;
    ptrdiff_t stride;
} tj_rows;

/* An initializer would become a string instruction, which takes longer than a shallow product. */
TJ_INLINE void tj_clear_tile(double tile[TJ_TILE_ROWS][TJ_TILE_COLUMNS])
{
#pragma GCC unroll 4
    for (int i = 0; i < TJ_TILE_ROWS; i++)
        *(tj_loose_quad *)tile[i] = *(tj_loose_quad *)(tile[i] + 4) = (tj_loose_quad){0};
}

/* Adds the sum over t < depth of a[t][i] b[t][j] to tile[i][j]. It reads whole rows of the tile's
 * size, so the arrays need room for that. */
TJ_INLINE void tj_add_to_tile(int depth, tj_rows a, tj_rows b,
                              double tile[TJ_TILE_ROWS][TJ_TILE_COLUMNS])
{
    tj_loose_quad left[TJ_TILE_ROWS], right[TJ_TILE_ROWS];
#pragma GCC unroll 4
    for (int i = 0; i < TJ_TILE_ROWS; i++) {
        left[i] = *(tj_loose_quad *)tile[i];
        right[i] = *(tj_loose_quad *)(tile[i] + 4);
    }
    for (int t = 0; t < depth; t++, a.first += a.stride, b.first += b.stride) {
#pragma GCC unroll 4
        for (int i = 0; i < TJ_TILE_ROWS; i++) {
            left[i] += a.first[i] * *(const tj_loose_quad *)b.first;
            right[i] += a.first[i] * *(const tj_loose_quad *)(b.first + 4);
        }
    }
#pragma GCC unroll 4
    for (int i = 0; i < TJ_TILE_ROWS; i++) {
        *(tj_loose_quad *)tile[i] = left[i];
        *(tj_loose_quad *)(tile[i] + 4) = right[i];
    }
}

#endif

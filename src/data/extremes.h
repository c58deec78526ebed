/* The least and greatest of any window of a matrix, without visiting all of it. */
#ifndef TJ_DATA_EXTREMES_H
#define TJ_DATA_EXTREMES_H

#include "base/memory.h"
#include "field/level_set.h"

/* Level k has the range of each square bin of 8 * 2^k values a side. The last has one bin. */
typedef struct {
    const double *values;
    int columns, rows, level_count;
    tj_interval *levels[32];
} tj_extremes;

/* Columns and rows, both ends included. */
typedef struct {
    int i0, i1, j0, j1;
} tj_window;

/* `values` go row by row, and must outlive it. False if memory ran out. */
bool tj_extremes_build(tj_extremes *extremes, tj_pool *pool, const double *values, int columns,
                       int rows);

tj_interval tj_extremes_in(const tj_extremes *extremes, tj_window window);

#endif

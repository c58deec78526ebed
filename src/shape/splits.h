/* The places at which the edges of a plane graph are to be split by vertices. */
#ifndef TJ_SHAPE_SPLITS_H
#define TJ_SHAPE_SPLITS_H

#include <stdlib.h>

#include "shape/plane.h"

typedef struct {
    int32_t edge, vertex;
    double t; /* along the edge */
} tj_edge_split;

static inline int tj_along_edges(const void *first, const void *second)
{
    const tj_edge_split *a = first, *b = second;
    return a->edge != b->edge ? a->edge - b->edge
           : a->t != b->t     ? tj_order(a->t, b->t)
                              : a->vertex - b->vertex;
}

/* By edge, and then along each. Ties go by vertex, so the order never depends on qsort. */
static inline void tj_sort_splits(tj_edge_split *splits, size_t count)
{
    qsort(splits, count, sizeof *splits, tj_along_edges);
}

#endif

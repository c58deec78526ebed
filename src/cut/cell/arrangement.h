/* Segments in the unit square, split so that they meet only at their ends. */
#ifndef TJ_CUT_CELL_ARRANGEMENT_H
#define TJ_CUT_CELL_ARRANGEMENT_H

#include "mesh/square.h"
#include "shape/lookup.h"
#include "shape/splits.h"

typedef struct {
    int32_t from, to;
    int32_t source; /* as given with its segment; -1 on the border. Of links that coincide, the one
                       with the least is kept. */
    double left;    /* its least x */
} tj_arrangement_link;

/* In the end vertices are 2 `tolerance` apart, and `tolerance` from links that they do not end.
 * Some may end no link. The first four are the corners, and the border is among the links. */
typedef struct {
    double tolerance;
    TJ_LIST(tj_point) vertices;
    TJ_LIST(tj_arrangement_link) links;
    size_t first_crossing;  /* the vertices from here on were not given */
    tj_lookup bins;         /* the newest vertex in each small square */
    TJ_LIST(int32_t) older; /* by vertex: the one before it in its bin */
    TJ_LIST(tj_edge_split) splits;
} tj_arrangement;

/* These return false if memory ran out. */
bool tj_arrangement_start(tj_arrangement *arrangement, tj_pool *pool, double tolerance);
bool tj_arrangement_add(tj_arrangement *arrangement, tj_pool *pool, tj_point a, tj_point b,
                        int32_t source);

/* `settled` is false if a tangle at the scale of the tolerance would not come to rest. */
bool tj_arrangement_finish(tj_arrangement *arrangement, tj_pool *pool, bool *settled);

#endif

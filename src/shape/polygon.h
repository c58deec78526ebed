/* Sets bounded by straight edges, with a tree of boxes for finding those near a place. */
#ifndef TJ_SHAPE_POLYGON_H
#define TJ_SHAPE_POLYGON_H

#include "base/memory.h"
#include "shape/plane.h"

typedef struct {
    tj_point a, b;
} tj_segment;

enum { TJ_TWIG = 4 };

/* Node 1 is the root, and node k has children 2k and 2k + 1. Node `twigs` + k holds the TJ_TWIG
 * segments from k TJ_TWIG on, so segments that are near in the list should be near in the plane. */
typedef struct {
    const tj_segment *segments;
    size_t count, twigs;
    tj_box *boxes;
} tj_box_tree;

bool tj_box_tree_build(tj_box_tree *tree, tj_pool *pool, const tj_segment *segments, size_t count);

/* A search for the segments whose boxes meet `box`. All other members start as zero. */
typedef struct {
    const tj_box_tree *tree;
    tj_box box;
    size_t node, next, end;
} tj_box_search;

/* NULL after the last. */
const tj_segment *tj_box_search_next(tj_box_search *search);

/* Closed loops in any order and direction. Crossing one leads into or out of the set. */
typedef struct {
    tj_box_tree edges;
    /* Pixels that cover the set, by rows from the top, and whether each one's centre is in it.
     * They spare a ray across the whole picture. NULL for a plain polygon. */
    const bool *pixels;
    int width, height;
    tj_box frame;
    bool follows_pixels;
} tj_polygon;

bool tj_polygon_holds(const tj_polygon *polygon, tj_point point);

/* Whether an edge passes through the box. */
bool tj_polygon_crosses(const tj_polygon *polygon, const tj_box *box);

#endif

/* Sets bounded by straight edges and arcs, with a tree of boxes for finding those near a place. */
#ifndef TJ_SHAPE_POLYGON_H
#define TJ_SHAPE_POLYGON_H

#include "base/memory.h"
#include "shape/conic.h"

typedef struct {
    tj_point a, b;
} tj_line_segment;

enum { TJ_BUCKET = 4 }; /* segments in each lowest node of a tree */

/* Node 1 is the root, and node k has children 2k and 2k + 1. Node `buckets` + k holds the TJ_BUCKET
 * segments from k TJ_BUCKET on, so segments that are near in the list should be near in the plane.
 */
typedef struct {
    const tj_line_segment *segments;
    size_t count, buckets;
    tj_box *boxes;
} tj_box_tree;

bool tj_box_tree_build(tj_box_tree *tree, tj_pool *pool, const tj_line_segment *segments,
                       size_t count);

/* A search for the segments whose boxes meet `box`. All other members start as zero. */
typedef struct {
    const tj_box_tree *tree;
    tj_box box;
    size_t node, next, end;
} tj_box_search;

/* NULL after the last. */
const tj_line_segment *tj_box_search_next(tj_box_search *search);

/* The same for a tree whose segments stand for other things: the index of the next, or -1. */
static inline ptrdiff_t tj_box_search_index(tj_box_search *search)
{
    const tj_line_segment *found = tj_box_search_next(search);
    return found ? found - search->tree->segments : -1;
}

static inline tj_line_segment tj_diagonal_of(tj_box box)
{
    return (tj_line_segment){{box.x0, box.y0}, {box.x1, box.y1}};
}

/* Pixels have their edges in the list by square bins. */
enum { TJ_PIXEL_BIN = 4 };

typedef struct {
    size_t from, to;
} tj_edge_range;

/* Closed loops in any order and direction. Crossing one leads into or out of the set. */
typedef struct {
    tj_box_tree edges;     /* the straight ones */
    const tj_conic *arcs;  /* the others, which bulge to the right; NULL if there are none */
    tj_box_tree arc_boxes; /* of the diagonals of their boxes */
    bool open;             /* the edges are a line of no thickness, and enclose nothing */
    /* Pixels that cover the set, by rows from the top, and whether each one's centre is in it.
     * They spare a ray across the whole picture. NULL for a plain polygon. */
    const bool *pixels;
    const tj_edge_range
        *bins; /* the edges of each bin, which are quicker than the tree for a small box */
    int width, height;
    tj_box frame;
    bool follows_pixels;
} tj_polygon;

static inline int tj_pixel_bins(int pixels)
{
    return (pixels + TJ_PIXEL_BIN - 1) / TJ_PIXEL_BIN;
}

/* A search for the straight edges whose boxes meet a box. */
typedef struct {
    tj_box_search search;
    const tj_edge_range *row; /* of bins; NULL if the tree is used */
    int stride, columns, column, rows_left;
} tj_edge_search;

tj_edge_search tj_polygon_search(const tj_polygon *polygon, tj_box box);

/* NULL after the last. */
const tj_line_segment *tj_polygon_next(tj_edge_search *edges);

bool tj_polygon_holds(const tj_polygon *polygon, tj_point point);

/* Whether an edge passes through the box. */
bool tj_polygon_crosses(const tj_polygon *polygon, const tj_box *box);

#endif

/* Constrained triangulations of the unit square. */
#ifndef TJ_CUT_CELL_DELAUNAY_H
#define TJ_CUT_CELL_DELAUNAY_H

#include "base/memory.h"
#include "mesh/square.h"

/* Triangle t is bounded anticlockwise by halves 3t, 3t + 1 and 3t + 2. */
typedef struct {
    int32_t origin;
    int32_t twin; /* -1 on the rim */
    int32_t wall; /* the constraint that it lies along, or -1 */
} tj_half_edge;

typedef struct {
    int32_t from, to;
} tj_wall;

/* It covers a larger square, whose corners follow the given points, so that each of those has
 * triangles all round it. The caller fills `aspect` and `walls`, which include the unit square's
 * border and meet only at their ends. */
typedef struct {
    double aspect; /* a cell's height over its width: angles are the physical ones */
    TJ_LIST(tj_wall) walls;
    TJ_LIST(tj_point) points;
    TJ_LIST(tj_half_edge) halves;
    TJ_LIST(int32_t) leaving; /* by point */
    TJ_LIST(int32_t) faces;   /* by triangle; face 0 lies outside the unit square */
    int32_t face_count;
    TJ_LIST(int32_t) pending;
    TJ_LIST(tj_wall) crossed;
} tj_delaunay;

static inline int32_t tj_next_half(int32_t half)
{
    return half % 3 == 2 ? half - 2 : half + 1;
}

static inline int32_t tj_previous_half(int32_t half)
{
    return half % 3 == 0 ? half + 2 : half - 1;
}

static inline tj_point tj_half_origin(const tj_delaunay *d, int32_t half)
{
    return d->points.items[d->halves.items[half].origin];
}

/* Triangulates the points that end walls, and numbers the faces between the walls. With `blunt`
 * it goes on to lessen the largest angles, as far as swapping diagonals can. */
tj_status tj_delaunay_build(tj_delaunay *d, tj_pool *pool, const tj_point *points, size_t count,
                            bool blunt, tj_error *error);

/* The two terms of the physical inner product at the apex of a triangle. */
static inline tj_point tj_inner_terms(tj_point apex, tj_point a, tj_point b, double aspect)
{
    return tj_stretch(tj_stretch(tj_minus(a, apex), tj_minus(b, apex)),
                      (tj_point){1, aspect * aspect});
}

/* The cotangent of a triangle's largest angle, or minus infinity unless its area is positive. */
static inline double tj_triangle_quality(tj_point a, tj_point b, tj_point c, double aspect)
{
    const tj_point at_a = tj_inner_terms(a, b, c, aspect), at_b = tj_inner_terms(b, c, a, aspect),
                   at_c = tj_inner_terms(c, a, b, aspect);
    const double least = tj_lesser(at_a.x + at_a.y, tj_lesser(at_b.x + at_b.y, at_c.x + at_c.y));
    const double area = tj_orientation(a, b, c);
    return area > 0 ? least / (area * aspect) : -INFINITY;
}

#endif

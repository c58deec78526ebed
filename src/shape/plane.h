/* Vectors, boxes and similarities of the plane. */
#ifndef TJ_SHAPE_PLANE_H
#define TJ_SHAPE_PLANE_H

#include <math.h>

#include "base/machine.h"

static inline double tj_clamp(double value, double least, double greatest)
{
    return tj_lesser(tj_greater(value, least), greatest);
}

static inline tj_point tj_minus(tj_point a, tj_point b)
{
    return (tj_point){a.x - b.x, a.y - b.y};
}

static inline tj_point tj_along(tj_point from, tj_point direction, double t)
{
    return (tj_point){from.x + t * direction.x, from.y + t * direction.y};
}

static inline tj_point tj_between(tj_point a, tj_point b, double t)
{
    return tj_along(a, tj_minus(b, a), t);
}

static inline tj_point tj_stretch(tj_point a, tj_point factors)
{
    return (tj_point){a.x * factors.x, a.y * factors.y};
}

static inline bool tj_same_point(tj_point a, tj_point b)
{
    return a.x == b.x && a.y == b.y;
}

static inline double tj_inner(tj_point a, tj_point b)
{
    return a.x * b.x + a.y * b.y;
}

static inline double tj_cross(tj_point a, tj_point b)
{
    return a.x * b.y - a.y * b.x;
}

static inline double tj_magnitude(tj_point a)
{
    return sqrt(tj_inner(a, a));
}

static inline double tj_distance(tj_point a, tj_point b)
{
    return tj_magnitude(tj_minus(a, b));
}

/* The unit vector to the right of a direction. */
static inline tj_point tj_right_normal(tj_point direction)
{
    double length = tj_magnitude(direction);
    return (tj_point){direction.y / length, -direction.x / length};
}

/* The t for which tj_between(a, b, t) is nearest to a point. */
static inline double tj_foot(tj_point point, tj_point a, tj_point b)
{
    tj_point direction = tj_minus(b, a);
    double squared = tj_inner(direction, direction);
    return squared > 0 ? tj_inner(tj_minus(point, a), direction) / squared : 0;
}

static inline double tj_segment_distance(tj_point point, tj_point a, tj_point b)
{
    return tj_distance(point, tj_between(a, b, tj_clamp(tj_foot(point, a, b), 0, 1)));
}

#define TJ_NOWHERE ((tj_box){INFINITY, -INFINITY, INFINITY, -INFINITY})
#define TJ_EVERYWHERE ((tj_box){-INFINITY, INFINITY, -INFINITY, INFINITY})

static inline tj_box tj_box_around(tj_point a, tj_point b)
{
    return (tj_box){tj_lesser(a.x, b.x), tj_greater(a.x, b.x), tj_lesser(a.y, b.y),
                    tj_greater(a.y, b.y)};
}

static inline tj_box tj_box_hull(tj_box a, tj_box b)
{
    return (tj_box){tj_lesser(a.x0, b.x0), tj_greater(a.x1, b.x1), tj_lesser(a.y0, b.y0),
                    tj_greater(a.y1, b.y1)};
}

static inline tj_box tj_box_common(tj_box a, tj_box b)
{
    return (tj_box){tj_greater(a.x0, b.x0), tj_lesser(a.x1, b.x1), tj_greater(a.y0, b.y0),
                    tj_lesser(a.y1, b.y1)};
}

static inline tj_box tj_box_widen(tj_box box, double dx, double dy)
{
    return (tj_box){box.x0 - dx, box.x1 + dx, box.y0 - dy, box.y1 + dy};
}

static inline bool tj_boxes_meet(const tj_box *a, const tj_box *b)
{
    return a->x0 <= b->x1 && b->x0 <= a->x1 && a->y0 <= b->y1 && b->y0 <= a->y1;
}

static inline bool tj_box_is_finite(tj_box box)
{
    return isfinite(box.x1 - box.x0) && isfinite(box.y1 - box.y0);
}

static inline tj_point tj_box_middle(const tj_box *box)
{
    return (tj_point){(box->x0 + box->x1) / 2, (box->y0 + box->y1) / 2};
}

static inline tj_point tj_box_nearest(const tj_box *box, tj_point point)
{
    return (tj_point){tj_clamp(point.x, box->x0, box->x1), tj_clamp(point.y, box->y0, box->y1)};
}

/* The largest size of a coordinate in the box. */
static inline double tj_box_reach(tj_box box)
{
    return tj_greater(tj_greater(-box.x0, box.x1), tj_greater(-box.y0, box.y1));
}

/* How far a linear function with this gradient strays over the box from its middle value. */
static inline double tj_box_spread(const tj_box *box, tj_point gradient)
{
    return (fabs(gradient.x) * (box->x1 - box->x0) + fabs(gradient.y) * (box->y1 - box->y0)) / 2;
}

/* The product of complex numbers. */
static inline tj_point tj_complex_product(tj_point turn, tj_point a)
{
    return (tj_point){turn.x * a.x - turn.y * a.y, turn.x * a.y + turn.y * a.x};
}

/* The similarity z -> turn z + shift. */
typedef struct {
    tj_point turn, shift;
} tj_similarity;

#define TJ_IDENTITY ((tj_similarity){{1, 0}, {0, 0}})

static inline tj_point tj_map_point(const tj_similarity *map, tj_point point)
{
    return tj_along(map->shift, tj_complex_product(map->turn, point), 1);
}

/* A box that holds the image of a finite one. */
static inline tj_box tj_map_box(const tj_similarity *map, const tj_box *box)
{
    tj_box rising = tj_box_around(tj_map_point(map, (tj_point){box->x0, box->y0}),
                                  tj_map_point(map, (tj_point){box->x1, box->y1}));
    if (map->turn.y == 0)
        return rising;
    return tj_box_hull(rising, tj_box_around(tj_map_point(map, (tj_point){box->x0, box->y1}),
                                             tj_map_point(map, (tj_point){box->x1, box->y0})));
}

static inline tj_similarity tj_map_after(const tj_similarity *outer, const tj_similarity *inner)
{
    return (tj_similarity){tj_complex_product(outer->turn, inner->turn),
                           tj_map_point(outer, inner->shift)};
}

static inline tj_similarity tj_map_inverse(const tj_similarity *map)
{
    double squared = tj_inner(map->turn, map->turn);
    tj_point turn = {map->turn.x / squared, -map->turn.y / squared};
    return (tj_similarity){turn,
                           tj_complex_product(turn, (tj_point){-map->shift.x, -map->shift.y})};
}

/* For qsort. */
static inline int tj_order(double a, double b)
{
    return (a > b) - (a < b);
}

static inline int tj_rising(const void *a, const void *b)
{
    return tj_order(*(const double *)a, *(const double *)b);
}

#endif

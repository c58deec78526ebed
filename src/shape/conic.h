/* Straight edges and arcs of circles, ellipses, parabolas and hyperbolas, all in one form. */
#ifndef TJ_SHAPE_CONIC_H
#define TJ_SHAPE_CONIC_H

#include "field/level_set.h"
#include "shape/plane.h"

/* A rational quadratic Bézier curve, which runs from a to b as t runs from 0 to 1. The tangents at
 * its ends meet at `control`. An arc of a circle through the angle 2θ has the weight cos θ, and the
 * weight is the same after any affine map. A weight of zero marks a straight edge.
 *
 * Searches along an arc assume that it turns by little more than a right angle at most. */
typedef struct {
    tj_point a, b, control;
    double weight;
} tj_conic;

static inline tj_conic tj_straight(tj_point a, tj_point b)
{
    return (tj_conic){a, b, tj_between(a, b, 0.5), 0};
}

static inline bool tj_is_straight(const tj_conic *conic)
{
    return conic->weight == 0;
}

static inline tj_conic tj_conic_reversed(const tj_conic *conic)
{
    return (tj_conic){conic->b, conic->a, conic->control, conic->weight};
}

static inline tj_conic tj_map_conic(const tj_similarity *map, const tj_conic *conic)
{
    return (tj_conic){tj_map_point(map, conic->a), tj_map_point(map, conic->b),
                      tj_map_point(map, conic->control), conic->weight};
}

/* Exact at the ends. */
tj_point tj_conic_point(const tj_conic *conic, double t);

/* A tangent, of no particular length. */
tj_point tj_conic_direction(const tj_conic *conic, double t);

/* The stretch from t0 to t1. */
tj_conic tj_conic_between(const tj_conic *conic, double t0, double t1);

/* The same figure, turned and scaled to have other ends. */
tj_conic tj_conic_moved(const tj_conic *conic, tj_point a, tj_point b);

/* The t between the ends at which the tangent is square to `normal`; NaN if there is none. */
double tj_conic_extreme(const tj_conic *conic, tj_point normal);

/* The least box that holds it. */
tj_box tj_conic_box(const tj_conic *conic);

/* The t of the nearest point. For a point far from an arc it may be one that is only locally so. */
double tj_conic_foot(const tj_conic *conic, tj_point point);

static inline double tj_conic_distance(const tj_conic *conic, tj_point point)
{
    return tj_distance(point, tj_conic_point(conic, tj_conic_foot(conic, point)));
}

/* The area between it and its chord; positive if it bulges to the right. */
double tj_conic_area(const tj_conic *conic);

/* Fills `t` with the places, in rising order, where it passes from one side of a line to the other,
 * and returns their number. An end or an extreme within `near` of the line only touches it. */
int tj_conic_crossings(const tj_conic *conic, tj_point on_line, tj_point normal, double near,
                       double t[2]);

/* A level set of the curve, continued along the tangents at its ends. It is convex, and negative on
 * the side of an arc's chord or on the left of a straight edge. Near the curve it is about the
 * distance. `gradient` may be NULL. */
double tj_conic_level(const tj_conic *conic, tj_point point, tj_point *gradient);

/* Bounds on that of an arc, and on its derivatives. */
tj_interval tj_conic_bounds(const tj_conic *arc, const tj_box *box, tj_interval slopes[2]);

/* Whether an arc may pass through a box. The smaller the box, the rarer is a false alarm. */
bool tj_conic_meets(const tj_conic *arc, const tj_box *box);

#endif

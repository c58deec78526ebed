/* The unit square, in which cells are cut. Its points are multiples of 2^-52, so that their
 * differences are exact, and which side of a line one lies on can be told exactly. */
#ifndef TJ_MESH_SQUARE_H
#define TJ_MESH_SQUARE_H

#include <tjsim/problem.h>

#include "shape/plane.h"

/* Anticlockwise from lower left. Side k of the square runs from corner k to the next. */
static const tj_point TJ_CORNERS[4] = {{0, 0}, {1, 0}, {1, 1}, {0, 1}};
static const tj_side TJ_SIDES[4] = {TJ_BOTTOM, TJ_RIGHT, TJ_TOP, TJ_LEFT};

static inline bool tj_is_upright(int side)
{
    return side == TJ_LEFT || side == TJ_RIGHT;
}

static inline bool tj_is_far_side(int side)
{
    return side == TJ_RIGHT || side == TJ_TOP;
}

static inline int tj_opposite(int side)
{
    return side ^ 1;
}

/* The coordinate that varies along a side. */
static inline double tj_position(tj_point point, int side)
{
    return tj_is_upright(side) ? point.y : point.x;
}

static inline tj_point tj_side_point(int side, double position)
{
    double level = tj_is_far_side(side);
    return tj_is_upright(side) ? (tj_point){level, position} : (tj_point){position, level};
}

/* One bit for each tj_side that the point lies on. */
static inline unsigned tj_sides_of(tj_point point)
{
    return (point.x == 0) << TJ_LEFT | (point.x == 1) << TJ_RIGHT | (point.y == 0) << TJ_BOTTOM |
           (point.y == 1) << TJ_TOP;
}

static inline double tj_settle_coordinate(double value, double reach)
{
    return value <= reach ? 0 : value >= 1 - reach ? 1 : (value + 1) - 1;
}

/* Rounds a point, and puts it on the border if it is within `reach` of that, or beyond. */
static inline tj_point tj_settle(tj_point point, double reach)
{
    return (tj_point){tj_settle_coordinate(point.x, reach), tj_settle_coordinate(point.y, reach)};
}

/* Twice the signed area of a triangle, with the exact sign and a relative error below 1e-12. */
static inline double tj_orientation(tj_point a, tj_point b, tj_point c)
{
    tj_point u = tj_minus(b, a), v = tj_minus(c, a);
    double first = u.x * v.y, second = u.y * v.x;
    const double little_cancels = 1e-3; /* at most three of the sixteen digits */
    if (fabs(first - second) >= little_cancels * fabs(first))
        return first - second;
    return fma(u.x, v.y, -second) + fma(-u.y, v.x, second); /* Kahan's determinant */
}

#endif

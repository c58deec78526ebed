/* An arc is used in two forms. As a Bézier curve it gives points and parts. As a graph over its
 * chord it gives a level set: write a point as
 *
 *     middle of the chord + s (half of the chord) + h (control point - middle of the chord).
 *
 * The arc of weight w is then h = w (1 - s²) / (w + sqrt(1 - (1 - w²) s²)) for |s| <= 1, and its
 * tangents go on as h = 1 - |s|. Unlike a centre and a radius, this stays accurate however flat the
 * arc is. */
#include "shape/conic.h"

#include <float.h>

#include "base/sign_change.h"

/* The polar form of the curve: a point of it for t0 = t1, or else the control point of that
 * part. */
static tj_point blossom(const tj_conic *conic, double t0, double t1, double *weight)
{
    double of_control = conic->weight * (t0 * (1 - t1) + t1 * (1 - t0)), of_b = t0 * t1;
    *weight = (1 - t0) * (1 - t1) + of_control + of_b;
    tj_point offset = tj_along((tj_point){0}, tj_minus(conic->b, conic->a), of_b / *weight);
    return tj_along(conic->a,
                    tj_along(offset, tj_minus(conic->control, conic->a), of_control / *weight), 1);
}

tj_point tj_conic_point(const tj_conic *conic, double t)
{
    double weight;
    if (t == 1)
        return conic->b;
    return tj_is_straight(conic) ? tj_between(conic->a, conic->b, t)
                                 : blossom(conic, t, t, &weight);
}

tj_point tj_conic_direction(const tj_conic *conic, double t)
{
    tj_point chord = tj_minus(conic->b, conic->a), w = {conic->weight, conic->weight};
    if (tj_is_straight(conic))
        return chord;
    tj_point sum = tj_along((tj_point){0}, chord, t * (1 - t));
    sum = tj_along(sum, tj_stretch(tj_minus(conic->control, conic->a), w), (1 - t) * (1 - t));
    return tj_along(sum, tj_stretch(tj_minus(conic->b, conic->control), w), t * t);
}

tj_conic tj_conic_between(const tj_conic *conic, double t0, double t1)
{
    tj_conic part = tj_straight(tj_conic_point(conic, t0), tj_conic_point(conic, t1));
    if (tj_is_straight(conic))
        return part;
    double first, last;
    blossom(conic, t0, t0, &first);
    blossom(conic, t1, t1, &last);
    part.control = blossom(conic, t0, t1, &part.weight);
    part.weight /= sqrt(first * last);
    return part;
}

tj_conic tj_conic_moved(const tj_conic *conic, tj_point a, tj_point b)
{
    if (tj_is_straight(conic))
        return tj_straight(a, b);
    if (tj_same_point(a, conic->a) && tj_same_point(b, conic->b))
        return *conic;
    tj_point chord = tj_minus(conic->b, conic->a), arm = tj_minus(conic->control, conic->a);
    double squared = tj_inner(chord, chord);
    tj_point ratio = {tj_inner(chord, arm) / squared, tj_cross(chord, arm) / squared};
    return (tj_conic){a, b, tj_along(a, tj_complex_product(ratio, tj_minus(b, a)), 1),
                      conic->weight};
}

/* The slope along `normal` is a quadratic in t / (1 - t), which has one positive zero. */
double tj_conic_extreme(const tj_conic *conic, tj_point normal)
{
    double first = conic->weight * tj_inner(normal, tj_minus(conic->control, conic->a));
    double last = conic->weight * tj_inner(normal, tj_minus(conic->b, conic->control));
    if (!((first < 0 && last > 0) || (first > 0 && last < 0)))
        return NAN;
    double middle = tj_inner(normal, tj_minus(conic->b, conic->a));
    double q = -(middle + copysign(sqrt(middle * middle - 4 * first * last), middle)) / 2;
    return (q > 0) == (last > 0) ? q / (q + last) : first / (first + q);
}

tj_box tj_conic_box(const tj_conic *conic)
{
    tj_box box = tj_box_around(conic->a, conic->b);
    for (int axis = 0; axis < 2; axis++) {
        double t = tj_conic_extreme(conic, (tj_point){!axis, axis});
        tj_point point = tj_conic_point(conic, isnan(t) ? 0 : t);
        box = tj_box_hull(box, tj_box_around(point, point));
    }
    return box;
}

typedef struct {
    const tj_conic *conic;
    tj_point point, normal;
} probe;

static double recession(void *context, double t)
{
    const probe *p = context;
    return tj_inner(tj_minus(tj_conic_point(p->conic, t), p->point),
                    tj_conic_direction(p->conic, t));
}

double tj_conic_foot(const tj_conic *conic, tj_point point)
{
    if (tj_is_straight(conic))
        return tj_clamp(tj_foot(point, conic->a, conic->b), 0, 1);
    probe p = {.conic = conic, .point = point};
    tj_bracket whole = {0, 1, recession(&p, 0), recession(&p, 1)};
    if (whole.v0 < 0 && whole.v1 > 0)
        return tj_find_change(recession, &p, whole, DBL_EPSILON);
    return tj_distance(point, conic->b) < tj_distance(point, conic->a);
}

static double height_over_line(void *context, double t)
{
    const probe *p = context;
    return tj_inner(p->normal, tj_minus(tj_conic_point(p->conic, t), p->point));
}

int tj_conic_crossings(const tj_conic *conic, tj_point on_line, tj_point normal, double near,
                       double t[2])
{
    probe p = {conic, on_line, normal};
    double extreme = tj_conic_extreme(conic, normal);
    tj_bracket stretch = {.v1 = height_over_line(&p, 0)};
    int count = 0;
    for (int k = isnan(extreme); k < 2; k++) {
        double end = k ? 1 : extreme;
        stretch = (tj_bracket){stretch.t1, end, stretch.v1, height_over_line(&p, end)};
        if ((stretch.v0 > near && stretch.v1 <= -near) ||
            (stretch.v0 <= -near && stretch.v1 > near))
            t[count++] = tj_find_change(height_over_line, &p, stretch, DBL_EPSILON);
    }
    return count;
}

/* The graph over the chord */

typedef struct {
    tj_point middle;
    tj_point s, h; /* the gradients of the two coordinates */
    double height; /* of the control point over the chord; negative on the left */
} frame;

static frame frame_of(const tj_conic *arc)
{
    tj_point half = tj_along((tj_point){0}, tj_minus(arc->b, arc->a), 0.5);
    tj_point rise = tj_minus(tj_minus(arc->control, arc->a), half);
    double area = tj_cross(half, rise);
    return (frame){tj_along(arc->a, half, 1),
                   {rise.y / area, -rise.x / area},
                   {-half.y / area, half.x / area},
                   -area / tj_magnitude(half)};
}

static double graph(double weight, double s, double *slope)
{
    *slope = -copysign(1, s);
    if (!(fabs(s) < 1))
        return 1 - fabs(s);
    double radical = sqrt(1 - (1 - weight * weight) * s * s);
    *slope = -weight * s / radical;
    return weight * (1 - s * s) / (weight + radical);
}

double tj_conic_area(const tj_conic *conic)
{
    if (tj_is_straight(conic))
        return 0;
    /* Its share of the triangle under the tangents. Near a parabola the closed form cancels. */
    const double near_parabola = 1e-5;
    double w = conic->weight, d = 1 - w * w, share = 2.0 / 3 + 4 * (w - 1) / 15;
    if (fabs(d) > near_parabola)
        share = w * ((d > 0 ? acos(w) : acosh(w)) / sqrt(fabs(d)) - w) / d;
    return share * tj_cross(tj_minus(conic->control, conic->a), tj_minus(conic->b, conic->a)) / 2;
}

double tj_conic_level(const tj_conic *conic, tj_point point, tj_point *gradient)
{
    if (tj_is_straight(conic)) {
        tj_point normal = tj_right_normal(tj_minus(conic->b, conic->a));
        if (gradient)
            *gradient = normal;
        return tj_inner(normal, tj_minus(point, conic->a));
    }
    frame f = frame_of(conic);
    tj_point offset = tj_minus(point, f.middle);
    double slope, scale = fabs(f.height);
    double level = tj_inner(f.h, offset) - graph(conic->weight, tj_inner(f.s, offset), &slope);
    if (gradient)
        *gradient = tj_along((tj_point){0}, tj_along(f.h, f.s, -slope), scale);
    return scale * level;
}

/* The level set is convex, so it lies above its tangent plane at the middle of the box, and at most
 * as far above as the change of its slope allows. */
tj_interval tj_conic_bounds(const tj_conic *arc, const tj_box *box, tj_interval slopes[2])
{
    frame f = frame_of(arc);
    tj_point middle = tj_box_middle(box), gradient, ends[2];
    double value = tj_conic_level(arc, middle, &gradient);
    double s = tj_inner(f.s, tj_minus(middle, f.middle)), spread = tj_box_spread(box, f.s);
    for (int k = 0; k < 2; k++) {
        double slope;
        graph(arc->weight, k ? s + spread : s - spread, &slope);
        ends[k] = tj_along((tj_point){0}, tj_along(f.h, f.s, -slope), fabs(f.height));
    }
    tj_box range = tj_box_around(ends[0], ends[1]);
    if (slopes) {
        slopes[0] = (tj_interval){range.x0, range.x1};
        slopes[1] = (tj_interval){range.y0, range.y1};
    }
    return (tj_interval){value - tj_box_spread(box, gradient),
                         value +
                             tj_greater(tj_box_spread(box, ends[0]), tj_box_spread(box, ends[1]))};
}

bool tj_conic_meets(const tj_conic *arc, const tj_box *box)
{
    tj_box hull = tj_box_hull(tj_box_around(arc->a, arc->b), tj_box_around(arc->a, arc->control));
    if (!tj_boxes_meet(&hull, box))
        return false;
    frame f = frame_of(arc);
    if (tj_inner(f.h, tj_minus(tj_box_middle(box), f.middle)) + tj_box_spread(box, f.h) < 0)
        return false;
    tj_interval level = tj_conic_bounds(arc, box, NULL);
    return level.lo <= 0 && level.hi >= 0;
}

/* Values and bounds of primitives. A box is called inside or outside only if bounds prove it, with
 * one exception: a field that has no bounds is judged by samples, and may hide detail between
 * them. */
#include "shape/primitive.h"

/* The most samples each way, so that a row fits on the stack. A larger box is unsure, and the
 * caller divides it. */
enum { MOST_SAMPLES = 40 };

static tj_point field_point(const tj_primitive *primitive, tj_point point,
                            const tj_sampler *sampler)
{
    return tj_map_point(&primitive->inward,
                        primitive->smooth ? point : tj_box_nearest(&sampler->limits, point));
}

static bool succeeds(const tj_primitive *primitive, tj_status status, tj_sampler *sampler)
{
    sampler->status = status;
    sampler->culprit = primitive->owner;
    return status == TJ_OK;
}

static double field_value(const tj_primitive *primitive, tj_point point, tj_sampler *sampler)
{
    if (sampler->status != TJ_OK)
        return NAN;
    double value = NAN;
    tj_status status = tj_field_value(primitive->field, field_point(primitive, point, sampler),
                                      &value, sampler->error);
    return succeeds(primitive, status, sampler) ? value : NAN;
}

/* The point in the coordinates in which the ellipse is the unit circle. */
static tj_point on_axes(const tj_ellipse *ellipse, tj_point point)
{
    tj_point offset = tj_minus(point, ellipse->center);
    return (tj_point){tj_inner(ellipse->u, offset), tj_inner(ellipse->v, offset)};
}

double tj_primitive_value(const tj_primitive *primitive, tj_point point, tj_sampler *sampler)
{
    switch (primitive->kind) {
    case TJ_PRIMITIVE_HALF_PLANE:
        return tj_half_plane_value(&primitive->half_plane, point);
    case TJ_PRIMITIVE_POLYGON:
        return tj_polygon_holds(primitive->polygon, tj_map_point(&primitive->inward, point)) ? -1
                                                                                             : 1;
    case TJ_PRIMITIVE_ELLIPSE:
        point = on_axes(&primitive->ellipse, point);
        return tj_inner(point, point) - 1;
    case TJ_PRIMITIVE_ARC:
        return tj_conic_level(primitive->arc, tj_map_point(&primitive->inward, point), NULL);
    default:
        return field_value(primitive, point, sampler);
    }
}

static tj_interval around(double middle, double spread)
{
    return (tj_interval){middle - spread, middle + spread};
}

static tj_interval ellipse_bounds(const tj_ellipse *ellipse, const tj_box *box,
                                  tj_interval slopes[2])
{
    tj_point middle = on_axes(ellipse, tj_box_middle(box));
    tj_point spread = {tj_box_spread(box, ellipse->u), tj_box_spread(box, ellipse->v)};
    for (int axis = 0; slopes && axis < 2; axis++) {
        tj_point rate = axis ? (tj_point){2 * ellipse->u.y, 2 * ellipse->v.y}
                             : (tj_point){2 * ellipse->u.x, 2 * ellipse->v.x};
        tj_point curvature = {rate.x * ellipse->u.x + rate.y * ellipse->v.x,
                              rate.x * ellipse->u.y + rate.y * ellipse->v.y};
        slopes[axis] = around(tj_inner(rate, middle), tj_box_spread(box, curvature));
    }
    tj_point nearest = {tj_greater(fabs(middle.x) - spread.x, 0),
                        tj_greater(fabs(middle.y) - spread.y, 0)};
    tj_point farthest = {fabs(middle.x) + spread.x, fabs(middle.y) + spread.y};
    return (tj_interval){tj_inner(nearest, nearest) - 1, tj_inner(farthest, farthest) - 1};
}

tj_interval tj_slope_along(const tj_interval slopes[2], tj_point direction)
{
    tj_interval sum = {0, 0};
    for (int axis = 0; axis < 2; axis++) {
        double factor = axis ? direction.y : direction.x;
        if (factor == 0)
            continue;
        sum.lo += factor * (factor > 0 ? slopes[axis].lo : slopes[axis].hi);
        sum.hi += factor * (factor > 0 ? slopes[axis].hi : slopes[axis].lo);
    }
    return sum;
}

tj_interval tj_primitive_bounds(const tj_primitive *curve, const tj_box *box, tj_interval slopes[2])
{
    if (curve->kind == TJ_PRIMITIVE_ELLIPSE)
        return ellipse_bounds(&curve->ellipse, box, slopes);
    tj_interval all = {-INFINITY, INFINITY}, bounds = all, own[2] = {all, all};
    if (curve->kind != TJ_PRIMITIVE_SAMPLED) {
        tj_box inner = tj_map_box(&curve->inward, box);
        bounds = curve->kind == TJ_PRIMITIVE_ARC
                     ? tj_conic_bounds(curve->arc, &inner, own)
                     : tj_field_bounds(curve->field, &inner, slopes ? own : NULL);
    }
    if (slopes) {
        tj_point turn = curve->inward.turn;
        slopes[0] = tj_slope_along(own, turn);
        slopes[1] = tj_slope_along(own, (tj_point){-turn.y, turn.x});
    }
    return bounds;
}

static tj_state state_of_value(double value)
{
    return value <= 0 ? TJ_INSIDE : value > 0 ? TJ_OUTSIDE : TJ_UNSURE;
}

static tj_state state_of_bounds(tj_interval bounds)
{
    return bounds.hi <= 0 ? TJ_INSIDE : bounds.lo > 0 ? TJ_OUTSIDE : TJ_UNSURE;
}

static tj_state sampled_state(const tj_primitive *primitive, const tj_box *box, tj_sampler *sampler)
{
    const double rounding = 0.01; /* of the spacing, so that a whole count is not rounded up */
    double columns = ceil(fmax((box->x1 - box->x0) / sampler->spacing.x - rounding, 1));
    double rows = ceil(fmax((box->y1 - box->y0) / sampler->spacing.y - rounding, 1));
    if (columns > MOST_SAMPLES || rows > MOST_SAMPLES)
        return TJ_UNSURE;
    tj_state state = state_of_value(field_value(primitive, (tj_point){box->x1, box->y1}, sampler));
    double x[MOST_SAMPLES + 1], y[MOST_SAMPLES + 1], values[MOST_SAMPLES + 1];
    tj_points points = {.count = (size_t)columns + 1, .x = x, .y = y};
    for (int row = 0; state != TJ_UNSURE && row <= rows; row++) {
        for (size_t k = 0; k < points.count; k++) {
            tj_point point = {box->x0 + (box->x1 - box->x0) * (double)k / columns,
                              box->y0 + (box->y1 - box->y0) * row / rows};
            point = field_point(primitive, point, sampler);
            x[k] = point.x;
            y[k] = point.y;
        }
        if (!succeeds(primitive,
                      tj_field_evaluate(primitive->field, &points, values, sampler->error),
                      sampler))
            return TJ_UNSURE;
        for (size_t k = 0; k < points.count; k++)
            if (state_of_value(values[k]) != state)
                return TJ_UNSURE;
    }
    return state;
}

tj_state tj_primitive_state(const tj_primitive *primitive, const tj_box *box, tj_sampler *sampler)
{
    switch (primitive->kind) {
    case TJ_PRIMITIVE_HALF_PLANE:
        return tj_half_plane_state(&primitive->half_plane, box);
    case TJ_PRIMITIVE_POLYGON: {
        tj_box inner = tj_map_box(&primitive->inward, box);
        if (tj_polygon_crosses(primitive->polygon, &inner))
            return TJ_UNSURE;
        return tj_polygon_holds(primitive->polygon, tj_box_middle(&inner)) ? TJ_INSIDE : TJ_OUTSIDE;
    }
    case TJ_PRIMITIVE_ARC: {
        tj_box inner = tj_map_box(&primitive->inward, box);
        return tj_conic_meets(primitive->arc, &inner) ? TJ_UNSURE : TJ_OUTSIDE;
    }
    case TJ_PRIMITIVE_SAMPLED:
        return sampler->spacing.x > 0 ? sampled_state(primitive, box, sampler) : TJ_UNSURE;
    default:
        return state_of_bounds(tj_primitive_bounds(primitive, box, NULL));
    }
}

tj_state tj_primitive_reaches(const tj_primitive *primitive, tj_point point, tj_point slack,
                              tj_sampler *sampler)
{
    if (primitive->kind == TJ_PRIMITIVE_ARC)
        return TJ_OUTSIDE;
    tj_state state = state_of_value(tj_primitive_value(primitive, point, sampler));
    if (state != TJ_OUTSIDE || slack.x == 0)
        return state;
    tj_box box = tj_box_widen(tj_box_around(point, point), slack.x, slack.y);
    if (primitive->kind < TJ_PRIMITIVE_FIELD)
        return tj_primitive_state(primitive, &box, sampler) == TJ_OUTSIDE ? TJ_OUTSIDE : TJ_INSIDE;
    for (int k = 0; k < 4; k++) {
        tj_point corner = {k & 1 ? box.x1 : box.x0, k & 2 ? box.y1 : box.y0};
        if (field_value(primitive, corner, sampler) <= 0)
            return TJ_INSIDE;
    }
    return TJ_OUTSIDE;
}

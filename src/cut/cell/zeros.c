/* Where a curve crosses a straight line. Only the side of the curve that a point is on need be
 * known, so steps and plateaus are found as surely as smooth zeros. */
#include <stdlib.h>

#include "cut/cell/cutter.h"

/* Bounds across a step may never shrink, so there short brackets are halved only while they are
 * few.
 */
enum { FEW_BRACKETS = 24 };
static const double SHORT_BRACKET = 1.0 / 32;

typedef struct {
    tj_cutter *cell;
    int32_t gate;
    tj_point start, direction;
} ray;

static tj_point ray_point(const ray *r, double t)
{
    return tj_box_nearest(&(tj_box){0, 1, 0, 1}, tj_along(r->start, r->direction, t));
}

static double ray_value(void *context, double t)
{
    ray *r = context;
    return tj_cutter_value(r->cell, r->gate, ray_point(r, t));
}

static double ray_zero(ray *r, tj_bracket bracket)
{
    double length = fabs(r->direction.x) + fabs(r->direction.y);
    return tj_find_change(ray_value, r, bracket, r->cell->tolerance / (256 * length));
}

/* Whether the values at a bracket's ends may fail to tell how often the curve crosses it. */
static bool may_hide_zeros(const ray *r, tj_bracket bracket, size_t bracket_count)
{
    const tj_cutter *cell = r->cell;
    const tj_primitive *curve = tj_cutter_primitive(cell, r->gate);
    double length = (bracket.t1 - bracket.t0) * tj_magnitude(r->direction);
    if (length < 2 * cell->tolerance || (isnan(bracket.v0) && isnan(bracket.v1)))
        return false;
    if (curve->kind == TJ_PRIMITIVE_SAMPLED)
        return length * cell->h.x > 1.01 * cell->sampler.spacing.x;
    tj_box box = tj_cutter_box(cell, r->gate,
                               tj_box_around(ray_point(r, bracket.t0), ray_point(r, bracket.t1)));
    tj_interval slopes[2], bounds = tj_primitive_bounds(curve, &box, slopes);
    tj_interval slope = tj_slope_along(slopes, tj_stretch(r->direction, cell->h));
    if (bounds.lo > 0 || bounds.hi <= 0 || tj_is_monotone(slope))
        return false;
    return tj_is_bounded(slope) || length > SHORT_BRACKET || bracket_count < FEW_BRACKETS ||
           (bracket.v0 <= 0) != (bracket.v1 <= 0);
}

static void add_zero(ray *r, tj_bracket bracket)
{
    if ((bracket.v0 <= 0) != (bracket.v1 <= 0))
        r->cell->zeros.items[r->cell->zeros.count++] = ray_zero(r, bracket);
}

/* Breadth first, so that the budget is spread evenly. */
void tj_curve_zeros(tj_cutter *cell, int32_t gate, tj_line_segment segment, double at_a,
                    double at_b, bool monotone)
{
    ray r = {cell, gate, segment.a, tj_minus(segment.b, segment.a)};
    tj_bracket *brackets = cell->brackets;
    brackets[0] = (tj_bracket){0, 1, at_a, at_b};
    cell->zeros.count = 0;
    size_t count = 1;
    for (size_t k = 0; k < count; k++) {
        tj_bracket bracket = brackets[k];
        if (!monotone && count + 2 <= TJ_MOST_BRACKETS && may_hide_zeros(&r, bracket, count)) {
            double t = (bracket.t0 + bracket.t1) / 2, value = ray_value(&r, t);
            brackets[count++] = (tj_bracket){bracket.t0, t, bracket.v0, value};
            brackets[count++] = (tj_bracket){t, bracket.t1, value, bracket.v1};
        } else {
            add_zero(&r, bracket);
        }
    }
    tj_spend_effort(cell, gate, (tj_effort){.brackets = (int64_t)count});
    if (cell->zeros.count > 1)
        qsort(cell->zeros.items, cell->zeros.count, sizeof(double), tj_rising);
}

/* How far, up to 1, one can go from a point along a direction and stay in the cell. */
static double room(tj_point point, tj_point direction)
{
    double x = direction.x == 0 ? 1 : ((direction.x > 0) - point.x) / direction.x;
    double y = direction.y == 0 ? 1 : ((direction.y > 0) - point.y) / direction.y;
    return tj_clamp(tj_lesser(x, y), 0, 1);
}

bool tj_curve_meet(tj_cutter *cell, int32_t gate, tj_point point, tj_point reach, tj_point *met)
{
    double back = room(point, (tj_point){-reach.x, -reach.y}), ahead = room(point, reach);
    tj_line_segment segment = {tj_along(point, reach, -back), tj_along(point, reach, ahead)};
    ray r = {cell, gate, segment.a, tj_minus(segment.b, segment.a)};
    double at_a = ray_value(&r, 0), nearest = INFINITY;
    tj_curve_zeros(cell, gate, segment, at_a, ray_value(&r, 1), false);
    for (size_t k = at_a <= 0 ? 0 : 1; k < cell->zeros.count; k += 2) {
        double distance = fabs(cell->zeros.items[k] * (back + ahead) - back);
        if (distance < nearest) {
            nearest = distance;
            *met = ray_point(&r, cell->zeros.items[k]);
        }
    }
    return nearest < INFINITY;
}

tj_point tj_curve_over(tj_cutter *cell, const tj_stroke *chord, double t)
{
    tj_point point = tj_between(chord->a, chord->b, t);
    tj_point reach =
        tj_along((tj_point){0}, tj_cutter_normal(cell, chord->a, chord->b), 3 * TJ_BEND);
    tj_curve_meet(cell, chord->gate, point, reach, &point);
    return point;
}

tj_point tj_arc_point(tj_cutter *cell, const tj_primitive *primitives, int32_t curve, tj_point a,
                      tj_point b, double t)
{
    tj_gate gate = {TJ_TERM_LEAF, abs(curve) - 1, 0};
    tj_regions alone = {.primitives = primitives, .gates = {&gate, 1, 1}}, *before = cell->regions;
    cell->regions = &alone;
    tj_point over = curve > 0 ? tj_curve_over(cell, &(tj_stroke){a, b, 0}, t)
                              : tj_curve_over(cell, &(tj_stroke){b, a, 0}, 1 - t);
    cell->regions = before;
    return over;
}

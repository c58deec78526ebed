/* Where a curve crosses a straight line. Only the side of the curve that a point is on need be
 * known, so steps and plateaus are found as surely as smooth zeros. */
#include <stdlib.h>

#include "interface/cell.h"

enum { MOST_SPANS = 1024 };

typedef struct {
    double t, value;
} sample;

/* Dekker's method, with Brent's test for slow progress. */
double tj_find_change(double (*function)(void *context, double t), void *context, tj_span span,
                      double resolution)
{
    sample best = {span.t0, span.v0}, beyond = {span.t1, span.v1}, previous = beyond;
    double last_step = INFINITY, step_before = INFINITY;
    while (fabs(beyond.t - best.t) > 2 * resolution) {
        if (fabs(beyond.value) < fabs(best.value)) {
            previous = best;
            best = beyond;
            beyond = previous;
        }
        double half = (beyond.t - best.t) / 2;
        double step = best.value / (best.value - previous.value) * (previous.t - best.t);
        if (!(step / half >= 0 && step / half <= 1 && fabs(step) < step_before / 2) ||
            step_before <= resolution)
            step = half;
        step_before = last_step;
        last_step = fabs(step);
        previous = best;
        best.t += copysign(tj_greater(last_step, resolution), half);
        best.value = function(context, best.t);
        if ((best.value <= 0) == (beyond.value <= 0))
            beyond = previous;
    }
    double fraction = best.value / (best.value - beyond.value);
    return best.t + (beyond.t - best.t) * (fraction >= 0 && fraction <= 1 ? fraction : 0.5);
}

typedef struct {
    tj_cell *cell;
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
    return tj_cell_value(r->cell, r->gate, ray_point(r, t));
}

static double ray_root(ray *r, tj_span span)
{
    double length = fabs(r->direction.x) + fabs(r->direction.y);
    return tj_find_change(ray_value, r, span, r->cell->tolerance / (256 * length));
}

/* Whether the values at a span's ends may fail to tell how often the curve crosses it. */
static bool may_hide_roots(const ray *r, tj_span span)
{
    const tj_cell *cell = r->cell;
    const tj_primitive *curve = tj_cell_primitive(cell, r->gate);
    double length = (span.t1 - span.t0) * tj_magnitude(r->direction);
    if (length < 2 * cell->tolerance || (isnan(span.v0) && isnan(span.v1)))
        return false;
    if (curve->kind == TJ_PRIMITIVE_SAMPLED)
        return length * cell->h.x > 1.01 * cell->sampler.spacing.x;
    tj_box box = tj_cell_box(cell, tj_box_around(ray_point(r, span.t0), ray_point(r, span.t1)));
    tj_interval slopes[2], bounds = tj_primitive_bounds(curve, &box, slopes);
    return !(bounds.lo > 0 || bounds.hi <= 0 ||
             tj_is_monotone(tj_slope_along(slopes, tj_stretch(r->direction, cell->h))));
}

static bool add_root(ray *r, tj_span span)
{
    return (span.v0 <= 0) == (span.v1 <= 0) ||
           TJ_PUSH(&r->cell->pool, r->cell->roots, ray_root(r, span));
}

/* Breadth first, so that the budget is spread evenly. */
bool tj_curve_roots(tj_cell *cell, int32_t gate, tj_segment segment, double at_a, double at_b,
                    bool monotone)
{
    ray r = {cell, gate, segment.a, tj_minus(segment.b, segment.a)};
    tj_span whole = {0, 1, at_a, at_b};
    cell->roots.count = cell->spans.count = 0;
    if (monotone)
        return add_root(&r, whole);
    if (!TJ_RESERVE(&cell->pool, cell->spans, MOST_SPANS + 2))
        return false;
    tj_span *spans = cell->spans.items;
    spans[0] = whole;
    for (size_t k = 0, count = 1; k < count; k++) {
        tj_span span = spans[k];
        if (count < MOST_SPANS && may_hide_roots(&r, span)) {
            double t = (span.t0 + span.t1) / 2, value = ray_value(&r, t);
            spans[count++] = (tj_span){span.t0, t, span.v0, value};
            spans[count++] = (tj_span){t, span.t1, value, span.v1};
        } else if (!add_root(&r, span)) {
            return false;
        }
    }
    if (cell->roots.count > 1)
        qsort(cell->roots.items, cell->roots.count, sizeof(double), tj_rising);
    return true;
}

bool tj_curve_meet(tj_cell *cell, int32_t gate, tj_point point, tj_point reach, tj_point *met)
{
    ray r = {cell, gate, point, reach};
    double here = ray_value(&r, 0);
    for (int shift = 8; shift >= 0; shift -= 2)
        for (int sign = -1; sign <= 1; sign += 2) {
            double t = (double)sign / (1 << shift), there = ray_value(&r, t);
            if ((here <= 0) != (there <= 0)) {
                *met = ray_point(&r, ray_root(&r, (tj_span){0, t, here, there}));
                return true;
            }
        }
    return false;
}

tj_point tj_curve_over(tj_cell *cell, const tj_stroke *chord, double t)
{
    tj_point point = tj_between(chord->a, chord->b, t);
    tj_point reach = tj_stretch(tj_cell_normal(cell, chord->a, chord->b), (tj_point){0.25, 0.25});
    tj_curve_meet(cell, chord->gate, point, reach, &point);
    return point;
}

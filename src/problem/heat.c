/* Panels are made by halving the range of u. One is accepted if Gauss's rule over it agrees with
 * the sum over four uneven parts of it, and if the bounds on the capacity leave no room for a
 * feature between the rule's points. Neighbours are joined again wherever the joint panel passes
 * the same test.
 *
 * One set of panels serves all points, unless the capacity's features move from place to place.
 * Then each point makes its own, over just the values that it passes through. */
#include "problem/heat.h"

#include <float.h>
#include <math.h>

enum {
    GAUSS = 4,
    MOST_TESTS = 200000, /* of panels, for one set */
    SHARED_TESTS = 4000, /* after which a capacity that varies with place has panels by point */
    SAMPLED_PANELS = 512 /* to start with, if there are no bounds */
};

/* A panel's error, as a share of the heat that the whole range would hold at the mean capacity. */
static const double TOLERANCE = 1e-13;

/* The capacity has no hidden feature on a panel if, by its bounds, it leaves a straight line there
 * by less than this share of itself. */
static const double NEARLY_LINEAR = 0.05;

/* Between nodes u goes a little beyond them, and the next iterate may too. So the panels reach this
 * share of the range further, and a little even if u is uniform. */
static const double MARGIN = 0.25, MARGIN_IF_UNIFORM = 1e-6, MARGIN_IF_ZERO = 1e-100;

typedef struct {
    const tj_datum *capacity;
    tj_panels *panels;
    tj_variable_ranges ranges;
    tj_points place; /* one point, at which the rule is tried */
    bool bounded;
    double typical; /* capacity */
    double allowed; /* error */
    int tests_left;
    double start, integral; /* of the last panel */
    bool out_of_memory;
} cutter;

/* Where the law fails, the result is NaN. If u goes there, the solve will say so. */
static double integrate(const cutter *c, double a, double b)
{
    const tj_line_rule *rule = &c->panels->rule;
    double x[GAUSS], y[GAUSS], u[GAUSS], ux[GAUSS], uy[GAUSS], values[GAUSS], sum = 0;
    for (int g = 0; g < GAUSS; g++) {
        x[g] = *c->place.x;
        y[g] = *c->place.y;
        u[g] = a + (b - a) * rule->at[g];
        ux[g] = *c->place.ux;
        uy[g] = *c->place.uy;
    }
    const tj_points points = {GAUSS, x, y, .t = c->place.t, u, ux, uy};
    if (tj_field_evaluate(c->capacity->field, &points, values, NULL) != TJ_OK)
        return NAN;
    for (int g = 0; g < GAUSS; g++)
        sum += rule->weight[g] * values[g];
    return sum * (b - a);
}

/* Whether the bounds leave room for a feature that the rule's points might all miss. */
static bool may_hide(cutter *c, double a, double b)
{
    if (!c->bounded)
        return false;
    tj_interval slope;
    c->ranges.of[TJ_U] = (tj_interval){a, b};
    tj_interval value = tj_field_bounds_by(c->capacity->field, &c->ranges, TJ_U, &slope);
    if ((value.hi - value.lo) * (b - a) <= c->allowed)
        return false;
    return !((slope.hi - slope.lo) * (b - a) <= NEARLY_LINEAR * fmax(value.lo, c->typical));
}

/* Two uneven parts check the whole, so that a kink near its middle or its end shows too. */
static bool is_exact(cutter *c, double a, double b, double whole)
{
    const double near_end = (b - a) / 64, within = a + 0.45 * (b - a);
    c->tests_left--;
    if (isnan(whole))
        return b - a <= (c->panels->range.hi - c->panels->range.lo) / SAMPLED_PANELS;
    if (may_hide(c, a, b))
        return false;
    double parts = integrate(c, a, a + near_end) + integrate(c, a + near_end, within) +
                   integrate(c, within, b - near_end) + integrate(c, b - near_end, b);
    return fabs(parts - whole) <= c->allowed + TOLERANCE * fabs(whole);
}

/* Halving leaves many small panels beside a step, so each joins the one before it if it can. */
static void add_panel(cutter *c, double a, double b, double integral)
{
    if (a > c->start) {
        double joined = integrate(c, c->start, b);
        if (fabs(joined - c->integral - integral) <= c->allowed &&
            is_exact(c, c->start, b, joined)) {
            c->integral += integral;
            return;
        }
        c->out_of_memory |= !TJ_PUSH(&c->panels->pool, c->panels->ends, a);
    }
    c->start = a;
    c->integral = integral;
}

static void cut(cutter *c, double a, double b)
{
    const tj_interval range = c->panels->range;
    const double shortest = 16 * DBL_EPSILON * fmax(fabs(range.lo), fabs(range.hi));
    double whole = integrate(c, a, b);
    if (c->tests_left < 0)
        return;
    if (b - a <= shortest || is_exact(c, a, b, whole)) {
        add_panel(c, a, b, whole);
        return;
    }
    cut(c, a, (a + b) / 2);
    cut(c, (a + b) / 2, b);
}

/* `tests_left` is negative afterwards if that was too few. */
static tj_status make(cutter *c, tj_error *error)
{
    const tj_interval range = c->panels->range;
    const double length = range.hi - range.lo;
    c->bounded = tj_field_has_bounds(c->capacity->field);
    c->typical = fmax(0, integrate(c, range.lo, range.hi) / length);
    c->allowed = TOLERANCE * c->typical * length;
    c->start = range.lo;
    c->panels->ends.count = 0;
    const int pieces = c->bounded ? 1 : SAMPLED_PANELS;
    for (int k = 0; k < pieces; k++)
        cut(c, range.lo + length * k / pieces, range.lo + length * (k + 1) / pieces);
    TJ_NEED(!c->out_of_memory, error);
    return TJ_OK;
}

static tj_status refuse_roughness(const tj_datum *capacity, tj_interval range, tj_error *error)
{
    return tj_fail(error, TJ_ERROR_FIELD, "%s is too rough to integrate from u = %g to %g",
                   tj_datum_label(capacity).text, range.lo, range.hi);
}

static bool varies_with_place(const tj_field *field)
{
    return tj_field_has_bounds(field) &&
           (tj_field_uses(field, TJ_X) || tj_field_uses(field, TJ_Y) ||
            tj_field_uses(field, TJ_UX) || tj_field_uses(field, TJ_UY));
}

tj_status tj_panels_update(tj_panels *panels, const tj_datum *capacity, tj_interval range, double t,
                           tj_error *error)
{
    if (panels->rule.count && range.lo >= panels->range.lo && range.hi <= panels->range.hi &&
        (t == panels->t || !tj_field_uses(capacity->field, TJ_T)))
        return TJ_OK;
    const double margin =
        MARGIN * (range.hi - range.lo) + MARGIN_IF_UNIFORM * fabs(range.hi) + MARGIN_IF_ZERO;
    const tj_box *box = &capacity->owner.problem->spec.box;
    const double x = (box->x0 + box->x1) / 2, y = (box->y0 + box->y1) / 2, flat = 0;
    const bool varies = varies_with_place(capacity->field);
    panels->rule = tj_gauss_rule(GAUSS);
    panels->range = (tj_interval){range.lo - margin, range.hi + margin};
    panels->t = t;
    cutter c = {capacity,
                panels,
                tj_ranges_at(box, t),
                {1, &x, &y, .t = t, NULL, &flat, &flat},
                .tests_left = varies ? SHARED_TESTS : MOST_TESTS};
    tj_status status = make(&c, error);
    panels->by_point = c.tests_left < 0;
    if (status == TJ_OK && panels->by_point && !varies)
        status = refuse_roughness(capacity, range, error);
    if (status != TJ_OK)
        panels->rule.count = 0;
    return status;
}

/* The quadrature points of many panels, each with the point whose heat it adds to. */
typedef struct {
    const tj_datum *capacity;
    const tj_points *points;
    double *heat;
    size_t count, owner[TJ_BATCH];
    double x[TJ_BATCH], y[TJ_BATCH], u[TJ_BATCH], ux[TJ_BATCH], uy[TJ_BATCH], weight[TJ_BATCH];
} queue;

static tj_status serve(queue *q, tj_error *error)
{
    const tj_points points = {q->count, q->x, q->y, .t = q->points->t, q->u, q->ux, q->uy};
    double values[TJ_BATCH];
    TJ_TRY(tj_datum_evaluate(q->capacity, &points, values, error));
    for (size_t k = 0; k < q->count; k++)
        q->heat[q->owner[k]] += q->weight[k] * values[k];
    q->count = 0;
    return TJ_OK;
}

static size_t first_end_above(const tj_panels *panels, double u)
{
    size_t low = 0, high = panels->ends.count;
    while (low < high) {
        size_t middle = (low + high) / 2;
        if (panels->ends.items[middle] > u)
            high = middle;
        else
            low = middle + 1;
    }
    return low;
}

static tj_status enqueue(queue *q, const tj_panels *panels, size_t owner, tj_interval span,
                         double weight, tj_error *error)
{
    double a = span.lo;
    for (size_t end = first_end_above(panels, a); a < span.hi; end++) {
        double b = end < panels->ends.count ? fmin(panels->ends.items[end], span.hi) : span.hi;
        if (q->count + GAUSS > TJ_BATCH)
            TJ_TRY(serve(q, error));
        for (int g = 0; g < GAUSS; g++, q->count++) {
            q->owner[q->count] = owner;
            q->x[q->count] = q->points->x[owner];
            q->y[q->count] = q->points->y[owner];
            q->u[q->count] = a + (b - a) * panels->rule.at[g];
            q->ux[q->count] = q->points->ux[owner];
            q->uy[q->count] = q->points->uy[owner];
            q->weight[q->count] = weight * (b - a) * panels->rule.weight[g];
        }
        a = b;
    }
    return TJ_OK;
}

static tj_status enqueue_alone(queue *q, const tj_panels *shared, size_t owner, tj_interval span,
                               double weight, tj_error *error)
{
    tj_panels own = {.range = span, .rule = shared->rule};
    const tj_points p = tj_points_slice(q->points, owner, 1);
    cutter c = {q->capacity, &own, tj_ranges_at(&(tj_box){*p.x, *p.x, *p.y, *p.y}, p.t), p,
                .tests_left = MOST_TESTS};
    c.ranges.of[TJ_UX] = (tj_interval){*p.ux, *p.ux};
    c.ranges.of[TJ_UY] = (tj_interval){*p.uy, *p.uy};
    tj_status status = make(&c, error);
    if (status == TJ_OK)
        status = c.tests_left < 0 ? refuse_roughness(q->capacity, span, error)
                                  : enqueue(q, &own, owner, span, weight, error);
    tj_pool_clear(&own.pool);
    return status;
}

tj_status tj_add_stored_heat(const tj_panels *panels, const tj_datum *capacity,
                             const tj_points *points, const double *from, double weight,
                             double *heat, tj_error *error)
{
    queue q; /* too large to clear */
    q.capacity = capacity;
    q.points = points;
    q.heat = heat;
    q.count = 0;
    for (size_t k = 0; k < points->count; k++) {
        const bool rises = from[k] < points->u[k];
        const tj_interval span = {rises ? from[k] : points->u[k], rises ? points->u[k] : from[k]};
        if (span.lo < span.hi)
            TJ_TRY((panels->by_point ? enqueue_alone : enqueue)(&q, panels, k, span,
                                                                rises ? weight : -weight, error));
    }
    return serve(&q, error);
}

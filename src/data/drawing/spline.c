/* Splines, as chains of conics that share their tangents.
 *
 * Each span between knots is a rational Bézier curve. A conic is laid through its ends, their
 * tangents and its middle, and the span is halved until that conic stays close. A span of degree 2
 * is a conic itself, so a circle that was saved as a spline comes back exactly. */
#include "data/drawing/curves.h"

enum { MOST_DEGREE = 25, MOST_HALVINGS = 24 };

/* How far the conics may stray, as a share of the spline's size. */
static const double ACCURACY = 1e-7;

/* A control point times its weight, and that weight. */
typedef struct {
    double x, y, w;
} weighted;

typedef struct {
    int degree;
    weighted at[MOST_DEGREE + 1];
} bezier;

typedef struct {
    tj_dxf_pen *pen;
    tj_pool pool;
    tj_point origin; /* is taken off all points, to keep their digits */
    double tolerance;
    TJ_LIST(tj_point) controls, fits;
    TJ_LIST(double) knots, weights;
} spline;

static weighted blend(weighted a, weighted b, double t)
{
    return (weighted){a.x * (1 - t) + b.x * t, a.y * (1 - t) + b.y * t, a.w * (1 - t) + b.w * t};
}

static tj_point plain(weighted point)
{
    return (tj_point){point.x / point.w, point.y / point.w};
}

/* De Casteljau's algorithm: returns the part before t, and leaves the part after it. */
static bezier take_first(bezier *curve, double t)
{
    bezier first = {.degree = curve->degree};
    for (int k = 0; k <= curve->degree; k++) {
        first.at[k] = curve->at[0];
        for (int i = 0; i < curve->degree - k; i++)
            curve->at[i] = blend(curve->at[i], curve->at[i + 1], t);
    }
    return first;
}

static tj_point point_of(bezier curve, double t)
{
    take_first(&curve, t);
    return plain(curve.at[0]);
}

/* Towards the nearest control point that differs from an end. */
static tj_point tangent_at(const bezier *curve, bool last)
{
    tj_point end = plain(curve->at[last ? curve->degree : 0]), next = end;
    for (int k = 1; k <= curve->degree && tj_same_point(next, end); k++)
        next = plain(curve->at[last ? curve->degree - k : k]);
    return tj_minus(next, end);
}

static double twice_area(tj_point a, tj_point b, tj_point c)
{
    return tj_cross(tj_minus(b, a), tj_minus(c, a));
}

/* The chord, if no sound arc has those tangents. */
static tj_conic conic_through(const bezier *curve)
{
    const double least_weight = 0.5, most_weight = 2;
    tj_point a = plain(curve->at[0]), b = plain(curve->at[curve->degree]), chord = tj_minus(b, a);
    tj_point from_a = tangent_at(curve, false), from_b = tangent_at(curve, true);
    tj_point control = tj_along(a, from_a, tj_cross(chord, from_b) / tj_cross(from_a, from_b));
    tj_point middle = point_of(*curve, 0.5);
    double area = twice_area(a, control, b), of_a = twice_area(middle, control, b);
    double of_control = twice_area(a, middle, b), of_b = area - of_a - of_control;
    double weight = of_control / area * fabs(area) / (2 * sqrt(of_a * of_b));
    bool sound = tj_foot(control, a, b) > 0 && tj_foot(control, a, b) < 1 && of_a / area > 0 &&
                 weight > least_weight && weight < most_weight;
    return sound ? (tj_conic){a, b, control, weight} : tj_straight(a, b);
}

static bool follows(const spline *s, const tj_conic *conic, const bezier *curve)
{
    for (int count = 2 * curve->degree + 1, k = 1; k < count; k++)
        if (!(tj_conic_distance(conic, point_of(*curve, (double)k / count)) <= s->tolerance))
            return false;
    return true;
}

static tj_status draw_bezier(spline *s, bezier curve, int halvings)
{
    tj_conic conic = tj_straight(plain(curve.at[0]), plain(curve.at[curve.degree]));
    bool close = follows(s, &conic, &curve);
    if (!close) {
        conic = conic_through(&curve);
        close = follows(s, &conic, &curve);
    }
    if (close || halvings == MOST_HALVINGS)
        return tj_pen_conic(s->pen, tj_map_conic(&(tj_similarity){{1, 0}, s->origin}, &conic));
    TJ_TRY(draw_bezier(s, take_first(&curve, 0.5), halvings + 1));
    return draw_bezier(s, curve, halvings + 1);
}

/* From control points */

/* De Boor's algorithm on the span after knot `span`, with the last `late` of its arguments at the
 * span's end and the others at its start. That gives a control point of the span's Bézier form. */
static weighted bezier_point(const spline *s, int degree, size_t span, int late)
{
    const double *knots = s->knots.items + span - degree;
    weighted at[MOST_DEGREE + 1];
    for (int k = 0; k <= degree; k++) {
        size_t index = span - degree + k;
        double w = s->weights.count ? s->weights.items[index] / s->weights.items[span] : 1;
        tj_point point = tj_minus(s->controls.items[index], s->origin);
        at[k] = (weighted){w * point.x, w * point.y, w};
    }
    for (int round = 1; round <= degree; round++)
        for (int k = degree; k >= round; k--) {
            double t = knots[degree + (round <= late)], last = knots[k + 1 + degree - round];
            at[k] = blend(at[k - 1], at[k], (t - knots[k]) / (last - knots[k]));
        }
    return at[degree];
}

static const char *fault_of(const spline *s, double degree)
{
    const double widest_weights = 1e12;
    if (!(degree >= 1 && degree <= MOST_DEGREE) || degree != floor(degree))
        return "its degree must be from 1 to 25";
    if ((double)s->controls.count <= degree ||
        s->knots.count != s->controls.count + (size_t)degree + 1)
        return "its numbers of knots and control points do not fit its degree";
    if (s->weights.count != 0 && s->weights.count != s->controls.count)
        return "it must have a weight for each control point, or none";
    for (size_t k = 0; k < s->weights.count; k++) {
        double ratio = s->weights.items[k] / fabs(s->weights.items[0]);
        if (!(ratio > 1 / widest_weights && ratio < widest_weights))
            return "its weights must be positive, and within a factor of 1e12 of the first";
    }
    for (size_t k = 1; k < s->knots.count; k++)
        if (s->knots.items[k] < s->knots.items[k - 1] ||
            !isfinite(s->knots.items[k] - s->knots.items[0]))
            return "its knots must not fall";
    return NULL;
}

static tj_status draw_spans(spline *s, double degree)
{
    const char *fault = fault_of(s, degree);
    if (fault)
        return tj_fail(s->pen->error, TJ_ERROR_INPUT, "%s", fault);
    bezier curve = {.degree = (int)degree};
    for (size_t span = (size_t)degree; span < s->controls.count; span++) {
        if (s->knots.items[span] == s->knots.items[span + 1])
            continue;
        for (int k = 0; k <= curve.degree; k++)
            curve.at[k] = bezier_point(s, curve.degree, span, k);
        TJ_TRY(draw_bezier(s, curve, 0));
    }
    return TJ_OK;
}

/* From points that it passes through. CAD programs then draw the cubic spline whose parameter is
 * the length along the chords. Its ends have the given tangents, or else no curvature. */

/* The slope at point k for which the curvature is continuous there, given the slopes beside it. */
static tj_point balanced_slope(const spline *s, const tj_point *slopes, size_t k, bool closed)
{
    const tj_point *at = s->fits.items;
    size_t last = s->fits.count - 1;
    tj_point sum = {0, 0};
    double total = 0;
    for (int after = 0; after < 2; after++) {
        bool wraps = k == (after ? last : 0);
        if (wraps && !closed)
            continue;
        size_t from = wraps ? (after ? 0 : last - 1) : (after ? k : k - 1);
        tj_point chord = tj_minus(at[from + 1], at[from]);
        double length = tj_magnitude(chord);
        sum =
            tj_along(tj_along(sum, chord, 3 / length / length), slopes[from + after], -1 / length);
        total += 2 / length;
    }
    return (tj_point){sum.x / total, sum.y / total};
}

static tj_status draw_through_fits(spline *s, const tj_record *record)
{
    enum { CLOSED = 1, SWEEPS = 60 }; /* each sweep at least halves the error of the slopes */
    bool closed = tj_has_flags(record, CLOSED);
    if (closed)
        TJ_NEED(TJ_RESERVE(&s->pool, s->fits, s->fits.count + 1), s->pen->error);
    tj_point *at = s->fits.items;
    size_t last = 0;
    for (size_t k = 1; k < s->fits.count + closed; k++)
        if (tj_distance(at[k % s->fits.count], at[last]) > s->tolerance)
            at[++last] = at[k % s->fits.count];
    s->fits.count = last + 1;
    tj_point *slopes = TJ_ARRAY(&s->pool, tj_point, last + 1);
    TJ_NEED(slopes, s->pen->error);
    tj_point given[2] = {tj_group_point(record, 12), tj_group_point(record, 13)};
    for (int sweep = 0; sweep < SWEEPS && last > 0; sweep++)
        for (size_t k = 0; k <= last; k++) {
            double length = k % last == 0 && !closed ? tj_magnitude(given[k > 0]) : 0;
            slopes[k] = length > 0 ? tj_along((tj_point){0}, given[k > 0], 1 / length)
                                   : balanced_slope(s, slopes, k, closed);
        }
    for (size_t k = 0; k < last; k++) {
        tj_point a = tj_minus(at[k], s->origin), b = tj_minus(at[k + 1], s->origin);
        double third = tj_distance(a, b) / 3;
        tj_point p = tj_along(a, slopes[k], third), q = tj_along(b, slopes[k + 1], -third);
        TJ_TRY(draw_bezier(
            s, (bezier){3, {{a.x, a.y, 1}, {p.x, p.y, 1}, {q.x, q.y, 1}, {b.x, b.y, 1}}}, 0));
    }
    return TJ_OK;
}

static bool gather(spline *s, const tj_record *record)
{
    double x = 0;
    bool fits = true;
    for (size_t k = 0; fits && k < record->groups.count; k++) {
        const tj_dxf_group *group = &record->groups.items[k];
        if (group->code == 10 || group->code == 11)
            x = group->number;
        else if (group->code == 20)
            fits = TJ_PUSH(&s->pool, s->controls, (tj_point){x, group->number});
        else if (group->code == 21)
            fits = TJ_PUSH(&s->pool, s->fits, (tj_point){x, group->number});
        else if (group->code == 40)
            fits = TJ_PUSH(&s->pool, s->knots, group->number);
        else if (group->code == 41)
            fits = TJ_PUSH(&s->pool, s->weights, group->number);
    }
    return fits;
}

static tj_status draw(spline *s, const tj_record *record)
{
    TJ_NEED(gather(s, record), s->pen->error);
    const tj_point *points = s->controls.count ? s->controls.items : s->fits.items;
    size_t count = s->controls.count ? s->controls.count : s->fits.count;
    if (count == 0)
        return tj_fail(s->pen->error, TJ_ERROR_INPUT, "it has no points");
    s->origin = points[0];
    for (size_t k = 1; k < count; k++)
        s->tolerance = fmax(s->tolerance, ACCURACY * tj_distance(points[k], s->origin));
    if (!isfinite(s->tolerance))
        return tj_fail(s->pen->error, TJ_ERROR_LIMIT, "its points are out of the range of numbers");
    return s->controls.count ? draw_spans(s, tj_group_number(record, 71, 3))
                             : draw_through_fits(s, record);
}

tj_status tj_pen_spline(tj_dxf_pen *pen, const tj_record *record)
{
    spline s = {.pen = pen};
    tj_status status = draw(&s, record);
    tj_pool_clear(&s.pool);
    return status;
}

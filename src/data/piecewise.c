/* Piece k, for k from 0 to count - 2, runs from the argument of row k up to but not including
 * the next. Pieces -1 and count - 1 reach out to infinity. Each is monotone: a smooth curve is
 * Fritsch and Butland's cubic. So its extremes over any interval are at the ends and at the rows
 * between. */
#include "data/piecewise.h"

#include <float.h>
#include <math.h>

#include "base/machine.h"
#include "field/interval.h"

static const tj_interval ALL = {-INFINITY, INFINITY};

/* The coefficients of a piece in powers of the distance from `start`. */
typedef struct {
    double start, c[TJ_PIECEWISE_DEGREE + 1];
} polynomial;

static polynomial piece_of(const tj_piecewise *s, int k)
{
    if (k < 0 || k == s->count - 1) {
        int row = k < 0 ? 0 : k;
        return (polynomial){s->x[row], {s->y[row], s->outer_slopes[k >= 0]}};
    }
    polynomial p = {s->x[k], {s->y[k], s->slopes[k]}};
    if (s->between == TJ_SERIES_SMOOTH) {
        double h = s->x[k + 1] - s->x[k], secant = (s->y[k + 1] - s->y[k]) / h;
        p.c[2] = (3 * secant - 2 * s->slopes[k] - s->slopes[k + 1]) / h;
        p.c[3] = (s->slopes[k] + s->slopes[k + 1] - 2 * secant) / h / h;
    }
    return p;
}

static polynomial differentiate(polynomial p, int order)
{
    for (; order > 0; order--)
        p = (polynomial){p.start, {p.c[1], 2 * p.c[2], 3 * p.c[3], 0}};
    return p;
}

/* Zero coefficients are skipped, so that a held value is itself even at infinity. */
static double polynomial_at(const polynomial *p, double x)
{
    double sum = 0;
    for (int k = TJ_PIECEWISE_DEGREE; k >= 0; k--)
        sum = p->c[k] + (sum == 0 ? 0 : sum * (x - p->start));
    return sum;
}

/* Neighbouring points mostly lie in one piece, so `guess` is tried first. */
static int find_piece(const tj_piecewise *s, double x, int guess)
{
    if (guess >= 0 && guess < s->count - 1 && s->x[guess] <= x && x < s->x[guess + 1])
        return guess;
    int below = -1, above = s->count;
    while (above - below > 1) {
        int middle = below + (above - below) / 2;
        *(s->x[middle] <= x ? &below : &above) = middle;
    }
    return below;
}

static double wrap(const tj_piecewise *s, double x)
{
    if (s->period == 0 || (x >= s->x[0] && x < s->x[s->count - 1]))
        return x;
    return s->x[0] + tj_modulo(x - s->x[0], s->period);
}

void tj_piecewise_evaluate(const tj_piecewise *s, int order, const double *at, size_t count,
                           double *values)
{
    int piece = -1;
    for (size_t k = 0; k < count; k++) {
        double x = wrap(s, at[k]);
        piece = find_piece(s, x, piece);
        polynomial p = differentiate(piece_of(s, piece), order);
        values[k] = isnan(x) ? NAN : polynomial_at(&p, x);
    }
}

/* Bounds */

/* Over a part of one piece. The curve is monotone there, and its slope at most a parabola. */
static tj_interval piece_range(const tj_piecewise *s, int order, int k, double from, double to)
{
    polynomial p = differentiate(piece_of(s, k), order);
    tj_interval range = tj_interval_hull(tj_interval_of(polynomial_at(&p, from)),
                                         tj_interval_of(polynomial_at(&p, to)));
    double vertex = order == 1 && p.c[2] != 0 ? p.start - p.c[1] / (2 * p.c[2]) : from;
    if (vertex > from && vertex < to)
        range = tj_interval_hull(range, tj_interval_of(polynomial_at(&p, vertex)));
    return range;
}

/* Of the curve or its slope, from the piece `first` to the later piece `last`. */
static tj_interval range_across(const tj_piecewise *s, int order, int first, int last, double from,
                                double to)
{
    tj_interval range = tj_interval_hull(piece_range(s, order, first, from, s->x[first + 1]),
                                         piece_range(s, order, last, s->x[last], to));
    if (order == 0)
        return tj_interval_hull(range, tj_extremes_in(&s->values, (tj_window){first + 1, last}));
    if (last - first == 1)
        return range;
    int each = s->between == TJ_SERIES_SMOOTH ? 2 : 1;
    tj_window inner = {each * (first + 1), each * last - 1, 0, 0};
    return tj_interval_hull(range, tj_extremes_in(&s->steepness, inner));
}

static tj_interval range_between(const tj_piecewise *s, int order, double from, double to)
{
    int first = find_piece(s, from, -1), last = find_piece(s, to, first);
    if (first == last)
        return piece_range(s, order, first, from, to);
    if (order == 0 || (order == 1 && s->between != TJ_SERIES_STEPS))
        return range_across(s, order, first, last, from, to);
    /* The derivative is zero if the function before it stays the same, and else may be a jump's. */
    tj_interval before = range_across(s, s->between != TJ_SERIES_STEPS, first, last, from, to);
    return before.lo == before.hi ? tj_interval_of(0) : ALL;
}

static tj_interval periodic_range(const tj_piecewise *s, int order, double from, double to)
{
    double start = s->x[0], end = s->x[s->count - 1], a = wrap(s, from), b = wrap(s, to);
    bool whole = !(to - from < s->period);
    if (!whole && a <= b && b - a > to - from - s->period / 2)
        return range_between(s, order, a, b);
    if (order > 1 || (order == 1 && s->y[0] != s->y[s->count - 1]))
        return ALL;
    if (whole || a <= b)
        return range_between(s, order, start, end);
    return tj_interval_hull(range_between(s, order, a, end), range_between(s, order, start, b));
}

tj_interval tj_piecewise_bounds(const tj_piecewise *s, int order, double from, double to)
{
    tj_interval range = (s->period ? periodic_range : range_between)(s, order, from, to);
    /* A cubic is monotone only to within its rounding. */
    double slack = 0;
    if (s->between == TJ_SERIES_SMOOTH && range.lo != range.hi)
        slack = 8 * DBL_EPSILON * fmax(fabs(range.lo), fabs(range.hi));
    return (tj_interval){range.lo - slack, range.hi + slack};
}

/* Construction */

static double secant_of(const tj_piecewise *s, int k)
{
    return (s->y[k + 1] - s->y[k]) / (s->x[k + 1] - s->x[k]);
}

/* At the row between two pieces: a weighted harmonic mean of their secants, which is small enough
 * to keep both cubics monotone, or zero at an extreme. */
static double inner_slope(const tj_piecewise *s, int left, int right)
{
    double a = secant_of(s, left), b = secant_of(s, right);
    double ha = s->x[left + 1] - s->x[left], hb = s->x[right + 1] - s->x[right];
    if (a == 0 || b == 0 || (a > 0) != (b > 0))
        return 0;
    return 3 * (ha + hb) / ((ha + 2 * hb) / a + (2 * ha + hb) / b);
}

/* That of the parabola through the three rows at an end, cut back to keep the piece monotone. */
static double end_slope(const tj_piecewise *s, int piece, int next)
{
    double a = secant_of(s, piece);
    if (next < 0 || next > s->count - 2 || a == 0)
        return a;
    double ha = s->x[piece + 1] - s->x[piece], hb = s->x[next + 1] - s->x[next];
    double slope = a + (a - secant_of(s, next)) * ha / (ha + hb);
    return a * fmin(fmax(slope / a, 0), 3);
}

static void find_slopes(tj_piecewise *s, bool extend)
{
    int last = s->count - 1;
    if (last == 0 || s->between == TJ_SERIES_STEPS)
        return;
    if (s->between == TJ_SERIES_LINEAR) {
        for (int k = 0; k <= last; k++)
            s->slopes[k] = secant_of(s, k < last ? k : k - 1);
    } else {
        for (int k = 1; k < last; k++)
            s->slopes[k] = inner_slope(s, k - 1, k);
        bool closed = s->period && s->y[0] == s->y[last];
        s->slopes[0] = closed ? inner_slope(s, last - 1, 0) : end_slope(s, 0, 1);
        s->slopes[last] = closed ? s->slopes[0] : end_slope(s, last - 1, last - 2);
    }
    s->outer_slopes[0] = extend ? s->slopes[0] : 0;
    s->outer_slopes[1] = extend ? s->slopes[last] : 0;
}

static bool index_extremes(tj_piecewise *s)
{
    if (!tj_extremes_build(&s->values, &s->pool, s->y, s->count, 1))
        return false;
    if (s->between != TJ_SERIES_SMOOTH)
        return tj_extremes_build(&s->steepness, &s->pool, s->slopes, s->count, 1);
    double *ranges = TJ_ARRAY(&s->pool, double, 2 * s->count);
    for (int k = 0; ranges && k < s->count - 1; k++) {
        tj_interval range = piece_range(s, 1, k, s->x[k], s->x[k + 1]);
        ranges[2 * k] = range.lo;
        ranges[2 * k + 1] = range.hi;
    }
    return ranges && tj_extremes_build(&s->steepness, &s->pool, ranges, 2 * s->count, 1);
}

static bool is_finite(polynomial p)
{
    return isfinite(p.c[1]) && isfinite(2 * p.c[2]) && isfinite(6 * p.c[3]);
}

tj_status tj_piecewise_fit(tj_piecewise *s, bool extend, tj_error *error)
{
    find_slopes(s, extend);
    for (int k = 0; k < s->count; k++)
        if (!is_finite(piece_of(s, k)) || !isfinite(s->slopes[k]) || !isfinite(s->x[k] - s->x[0]))
            return tj_fail(error, TJ_ERROR_INPUT,
                           "the slope at %.14g is out of the range of numbers", s->x[k]);
    TJ_NEED(index_extremes(s), error);
    return TJ_OK;
}

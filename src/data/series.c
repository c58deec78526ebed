/* A series is a polynomial on each piece of the line. Piece k, for k from 0 to count - 2, runs from
 * the argument of row k up to but not including the next. Pieces -1 and count - 1 reach out to
 * infinity. The series and its first three derivatives are each a callback field with bounds, and
 * the bounds on a derivative are infinite wherever the function before it jumps. That is how the
 * engine finds steps and kinks. */
#include "data/series.h"

#include <float.h>
#include <math.h>

#include "base/machine.h"
#include "data/extremes.h"
#include "field/beyond.h"
#include "field/interval.h"
#include "field/steps.h"

enum { DERIVATIVES = 3 };

/* A result is not said to rest on held values for an excess below this share of the rows' span. */
static const double NEGLIGIBLE_EXCESS = 1e-6;

static const tj_interval ALL = {-INFINITY, INFINITY};

typedef struct series series;

typedef struct {
    series *data;
    int order; /* of the derivative */
} series_view;

struct series {
    tj_refcount refcount;
    tj_pool pool;
    tj_series_kind between;
    int count;
    double *x, *y;
    double *slopes; /* at the rows of a smooth series, and else on the pieces */
    double outer_slopes[2];
    double period;
    tj_extremes values, steepness; /* the second of `slopes` or, if smooth, of two for each piece */
    series_view views[DERIVATIVES + 1];
};

/* The coefficients of a piece in powers of the distance from `start`. */
typedef struct {
    double start, c[DERIVATIVES + 1];
} polynomial;

static polynomial piece_of(const series *s, int k)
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
    for (int k = DERIVATIVES; k >= 0; k--)
        sum = p->c[k] + (sum == 0 ? 0 : sum * (x - p->start));
    return sum;
}

/* Neighbouring points mostly lie in one piece, so `guess` is tried first. */
static int find_piece(const series *s, double x, int guess)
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

static double wrap(const series *s, double x)
{
    if (s->period == 0 || (x >= s->x[0] && x < s->x[s->count - 1]))
        return x;
    return s->x[0] + tj_modulo(x - s->x[0], s->period);
}

static tj_status evaluate(void *user, const tj_points *points, double *values, tj_error *error)
{
    (void)error;
    const series_view *view = user;
    int piece = -1;
    for (size_t k = 0; k < points->count; k++) {
        double x = wrap(view->data, points->x[k]);
        piece = find_piece(view->data, x, piece);
        polynomial p = differentiate(piece_of(view->data, piece), view->order);
        values[k] = isnan(x) ? NAN : polynomial_at(&p, x);
    }
    return TJ_OK;
}

/* Bounds */

/* Over a part of one piece. The series is monotone there, and its slope at most a parabola. */
static tj_interval piece_range(const series *s, int order, int k, double from, double to)
{
    polynomial p = differentiate(piece_of(s, k), order);
    tj_interval range = tj_interval_hull(tj_interval_of(polynomial_at(&p, from)),
                                         tj_interval_of(polynomial_at(&p, to)));
    double vertex = order == 1 && p.c[2] != 0 ? p.start - p.c[1] / (2 * p.c[2]) : from;
    if (vertex > from && vertex < to)
        range = tj_interval_hull(range, tj_interval_of(polynomial_at(&p, vertex)));
    return range;
}

/* Of the series or its slope, from the piece `first` to the later piece `last`. */
static tj_interval range_across(const series *s, int order, int first, int last, double from,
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

static tj_interval range_between(const series *s, int order, double from, double to)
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

static tj_interval periodic_range(const series *s, int order, double from, double to)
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

static void bound(void *user, const tj_box *box, double *least, double *greatest)
{
    const series_view *view = user;
    const series *s = view->data;
    tj_interval range =
        (s->period ? periodic_range : range_between)(s, view->order, box->x0, box->x1);
    /* A cubic is monotone only to within its rounding. */
    double slack = 0;
    if (s->between == TJ_SERIES_SMOOTH && range.lo != range.hi)
        slack = 8 * DBL_EPSILON * fmax(fabs(range.lo), fabs(range.hi));
    *least = range.lo - slack;
    *greatest = range.hi + slack;
}

/* Construction */

static double secant_of(const series *s, int k)
{
    return (s->y[k + 1] - s->y[k]) / (s->x[k + 1] - s->x[k]);
}

/* At the row between two pieces: a weighted harmonic mean of their secants, which is small enough
 * to keep both cubics monotone, or zero at an extreme. */
static double inner_slope(const series *s, int left, int right)
{
    double a = secant_of(s, left), b = secant_of(s, right);
    double ha = s->x[left + 1] - s->x[left], hb = s->x[right + 1] - s->x[right];
    if (a == 0 || b == 0 || (a > 0) != (b > 0))
        return 0;
    return 3 * (ha + hb) / ((ha + 2 * hb) / a + (2 * ha + hb) / b);
}

/* That of the parabola through the three rows at an end, cut back to keep the piece monotone. */
static double end_slope(const series *s, int piece, int next)
{
    double a = secant_of(s, piece);
    if (next < 0 || next > s->count - 2 || a == 0)
        return a;
    double ha = s->x[piece + 1] - s->x[piece], hb = s->x[next + 1] - s->x[next];
    double slope = a + (a - secant_of(s, next)) * ha / (ha + hb);
    return a * fmin(fmax(slope / a, 0), 3);
}

static void find_slopes(series *s, bool extend)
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

static bool index_extremes(series *s)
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

static const char *place_word(const tj_series_rows *rows)
{
    return rows->lines ? "line" : "row";
}

static long place_of(const tj_series_rows *rows, size_t k)
{
    return rows->lines ? rows->lines[k] : (long)k + 1;
}

static tj_status refuse_order(const tj_series_rows *rows, size_t k, tj_error *error)
{
    const double *row = rows->pairs + 2 * k;
    if (row[0] == row[-2])
        return tj_fail(error, TJ_ERROR_INPUT,
                       "%s %ld repeats the argument %.14g with another value; for jumps, give each "
                       "once and use between = \"steps\"",
                       place_word(rows), place_of(rows, k), row[0]);
    return tj_fail(error, TJ_ERROR_INPUT,
                   "%s %ld is out of order: its argument %.14g follows %.14g; the arguments must "
                   "rise or fall throughout",
                   place_word(rows), place_of(rows, k), row[0], row[-2]);
}

/* A row that repeats the last exactly, as loggers do, is dropped. */
static tj_status take_rows(series *s, const tj_series_rows *rows, tj_error *error)
{
    for (size_t k = 0; k < rows->count; k++) {
        const double *row = rows->pairs + 2 * k;
        if (!isfinite(row[0]) || !isfinite(row[1]))
            return tj_fail(error, TJ_ERROR_INPUT, "%s %ld is (%g, %g); it must be finite",
                           place_word(rows), place_of(rows, k), row[0], row[1]);
        if (k > 0 && row[0] == row[-2] && row[1] == row[-1])
            continue;
        if (k > 0 &&
            (row[0] == row[-2] || (s->count > 1 && (row[0] > row[-2]) != (s->x[1] > s->x[0]))))
            return refuse_order(rows, k, error);
        s->x[s->count] = row[0];
        s->y[s->count++] = row[1];
    }
    bool falls = s->x[0] > s->x[s->count - 1];
    for (int a = 0, b = s->count - 1; falls && a < b; a++, b--) {
        tj_point held = {s->x[a], s->y[a]};
        s->x[a] = s->x[b];
        s->y[a] = s->y[b];
        s->x[b] = held.x;
        s->y[b] = held.y;
    }
    return TJ_OK;
}

/* Rows that stop short of a period lead back to the first value. */
static tj_status close_period(series *s, tj_error *error)
{
    double span = s->x[s->count - 1] - s->x[0];
    double rounding = 4 * DBL_EPSILON * (fabs(s->x[0]) + s->period);
    if (span > s->period + rounding)
        return tj_fail(error, TJ_ERROR_INPUT, "'period' is %.14g, but the rows span %.14g",
                       s->period, span);
    if (span < s->period - rounding) {
        s->x[s->count] = s->x[0] + s->period;
        s->y[s->count++] = s->y[0];
    } else if (s->between == TJ_SERIES_STEPS) {
        s->y[s->count - 1] = s->y[0];
    }
    return TJ_OK;
}

static bool is_finite(polynomial p)
{
    return isfinite(p.c[1]) && isfinite(2 * p.c[2]) && isfinite(6 * p.c[3]);
}

static tj_status fill(series *s, const tj_series_rows *rows, const tj_series_options *options,
                      tj_error *error)
{
    s->between = options->between;
    s->period = options->period;
    s->x = TJ_ARRAY(&s->pool, double, rows->count + 1);
    s->y = TJ_ARRAY(&s->pool, double, rows->count + 1);
    s->slopes = TJ_ARRAY(&s->pool, double, rows->count + 1);
    TJ_NEED(s->x && s->y && s->slopes, error);
    TJ_TRY(take_rows(s, rows, error));
    if (s->count == 1 && options->beyond == TJ_BEYOND_EXTEND)
        return tj_fail(error, TJ_ERROR_INPUT, "one row has no slope to extend");
    if (s->period)
        TJ_TRY(close_period(s, error));
    find_slopes(s, options->beyond == TJ_BEYOND_EXTEND);
    for (int k = 0; k < s->count; k++)
        if (!is_finite(piece_of(s, k)) || !isfinite(s->slopes[k]) || !isfinite(s->x[k] - s->x[0]))
            return tj_fail(error, TJ_ERROR_INPUT,
                           "the slope at %.14g is out of the range of numbers", s->x[k]);
    TJ_NEED(index_extremes(s), error);
    return TJ_OK;
}

static void release_series(series *s)
{
    if (!tj_refcount_drop(&s->refcount))
        return;
    tj_pool_clear(&s->pool);
    tj_delete(s);
}

static void release(void *user)
{
    release_series(((series_view *)user)->data);
}

/* From the highest derivative down, since each field holds the next. */
static tj_status make_fields(series *s, tj_field **field, tj_error *error)
{
    tj_field *zero = NULL;
    tj_status status = tj_field_constant(0, &zero, error);
    *field = tj_field_retain(zero);
    for (int order = DERIVATIVES; order >= 0 && status == TJ_OK; order--) {
        s->views[order] = (series_view){s, order};
        tj_refcount_add(&s->refcount);
        tj_callback callback = {
            evaluate,       bound,        release,   &s->views[order], .thread_safe = true,
            .steady = true, .dx = *field, .dy = zero};
        status = tj_field_from_callback(&callback, field, error);
        tj_field_release(callback.dx);
    }
    tj_field_release(zero);
    return status;
}

static tj_status mark(const series *s, const char *path, const tj_series_options *options,
                      tj_field **field, tj_error *error)
{
    double from = s->x[0], to = s->x[s->count - 1], margin = NEGLIGIBLE_EXCESS * (to - from);
    char name[TJ_MESSAGE_SIZE / 2] = "a series", warning[TJ_MESSAGE_SIZE];
    if (path)
        tj_format(name, sizeof name, "the series '%.400s'", path);
    else if (options->origin)
        tj_format(name, sizeof name, "the series at %.400s", options->origin);
    tj_format(warning, sizeof warning,
              "%s is used beyond its rows, which run from %.14g to %.14g, and holds its nearest "
              "value there; add rows, or say what it does with beyond = \"hold\" or \"extend\"",
              name, from, to);
    tj_field_set_breaks(*field, (tj_breaks){s->between == TJ_SERIES_STEPS, .places = s->x,
                                            .count = s->count, .period = s->period});
    bool watched = options->beyond == TJ_BEYOND_WARN && s->period == 0;
    return tj_field_mark_data(field, s->pool.bytes,
                              (tj_box){from - margin, to + margin, -INFINITY, INFINITY},
                              watched ? warning : NULL, error);
}

tj_status tj_check_series_options(const tj_series_options *options, tj_error *error)
{
    if ((unsigned)options->between > TJ_SERIES_SMOOTH ||
        (unsigned)options->beyond > TJ_BEYOND_EXTEND)
        return tj_fail(error, TJ_ERROR_INPUT, "'between' or 'beyond' has an unknown value");
    if (!(options->period >= 0 && isfinite(options->period)))
        return tj_fail(error, TJ_ERROR_INPUT, "'period' is %g; it must be positive and finite",
                       options->period);
    if (options->period && options->beyond != TJ_BEYOND_WARN)
        return tj_fail(error, TJ_ERROR_INPUT,
                       "a series with a 'period' has no ends, so it has no use for 'beyond'");
    if (options->between == TJ_SERIES_STEPS && options->beyond == TJ_BEYOND_EXTEND)
        return tj_fail(error, TJ_ERROR_INPUT,
                       "steps have no slope to extend; use beyond = \"hold\"");
    return TJ_OK;
}

tj_status tj_make_series(tj_series_rows rows, const tj_series_options *options, tj_field **field,
                         tj_error *error)
{
    series *s = tj_new(sizeof *s);
    TJ_NEED(s, error);
    tj_status status = fill(s, &rows, options, error);
    if (status == TJ_OK)
        status = make_fields(s, field, error);
    if (status == TJ_OK)
        status = mark(s, rows.path, options, field, error);
    release_series(s);
    return status;
}

tj_status tj_field_from_series(const tj_point *rows, size_t count, const tj_series_options *options,
                               tj_field **field, tj_error *error)
{
    static const tj_series_options defaults;
    TJ_CLEAR(field, error);
    TJ_GIVEN(rows, error);
    options = options ? options : &defaults;
    TJ_TRY(tj_check_series_options(options, error));
    if (options->names[0] || options->names[1] || options->numbers[0] || options->numbers[1] ||
        options->format.separator || options->format.decimal || options->format.dates ||
        options->format.encoding)
        return tj_fail(
            error, TJ_ERROR_INPUT,
            "'columns', 'separator', 'decimal', 'dates' and 'encoding' are only for a file");
    if (count == 0)
        return tj_fail(error, TJ_ERROR_INPUT, "a series needs at least one row");
    if (count > TJ_MAX_SERIES_ROWS)
        return tj_fail(error, TJ_ERROR_LIMIT, "a series may have at most %d rows",
                       TJ_MAX_SERIES_ROWS);
    return tj_make_series((tj_series_rows){.pairs = (const double *)rows, .count = count}, options,
                          field, error);
}

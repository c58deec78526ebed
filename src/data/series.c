/* A series: its rows are checked and put in rising order, and the curve through them becomes a
 * field. */
#include "data/series.h"

#include <float.h>
#include <math.h>

#include "base/machine.h"
#include "data/piecewise.h"
#include "field/beyond.h"

#include "field/steps.h"

/* The series and its first three derivatives are each a callback field with bounds. */
typedef struct series series;

typedef struct {
    series *data;
    int order; /* of the derivative */
} series_view;

struct series {
    tj_refcount refcount;
    tj_piecewise curve;
    series_view views[TJ_PIECEWISE_DEGREE + 1];
};

static tj_status evaluate(void *user, const tj_points *points, double *values, tj_error *error)
{
    (void)error;
    const series_view *view = user;
    tj_piecewise_evaluate(&view->data->curve, view->order, points->x, points->count, values);
    return TJ_OK;
}

static void bound(void *user, const tj_box *box, double *least, double *greatest)
{
    const series_view *view = user;
    const tj_interval range =
        tj_piecewise_bounds(&view->data->curve, view->order, box->x0, box->x1);
    *least = range.lo;
    *greatest = range.hi;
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
static tj_status take_rows(tj_piecewise *s, const tj_series_rows *rows, tj_error *error)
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
static tj_status close_period(tj_piecewise *s, tj_error *error)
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

static tj_status fill(tj_piecewise *s, const tj_series_rows *rows, const tj_series_options *options,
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
    return tj_piecewise_fit(s, options->beyond == TJ_BEYOND_EXTEND, error);
}

static void release_series(series *s)
{
    if (!tj_refcount_drop(&s->refcount))
        return;
    tj_pool_clear(&s->curve.pool);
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
    for (int order = TJ_PIECEWISE_DEGREE; order >= 0 && status == TJ_OK; order--) {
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

static tj_status mark(const tj_piecewise *s, const char *path, const tj_series_options *options,
                      tj_field **field, tj_error *error)
{
    double from = s->x[0], to = s->x[s->count - 1];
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
    return tj_field_mark_data(field, s->pool.bytes, (tj_box){from, to, -INFINITY, INFINITY},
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
    tj_status status = fill(&s->curve, &rows, options, error);
    if (status == TJ_OK)
        status = make_fields(s, field, error);
    if (status == TJ_OK)
        status = mark(&s->curve, rows.path, options, field, error);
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

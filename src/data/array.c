/* An array over a box, constant on cells or bilinear between nodes, and held beyond the box.
 *
 * The array and its derivatives d/dx, d/dy and d2/dxdy are each a callback field with bounds. Those
 * on a derivative are infinite where the array steps in that direction. */
#include "data/array.h"

#include <math.h>
#include <string.h>

#include "data/extremes.h"
#include "field/beyond.h"
#include "field/interval.h"
#include "field/steps.h"
#include "shape/plane.h"

/* A step this near to a box's side, in cells, is not inside the box. So rounding does not put steps
 * into the cells of a grid that matches the array. */
static const double ON_SIDE = 1e-9;

/* Slopes are bounded cell by cell in a window of at most so many, and else by the values' range. */
enum { MOST_CELLS_VISITED = 16 };

enum { BY_X = 1, BY_Y = 2, VIEWS = 4 };

typedef struct array array;

typedef struct {
    array *data;
    int derivatives; /* BY_X, BY_Y, both or none */
} array_view;

typedef struct {
    double from, to, density; /* cells for each unit of length */
    int cells;
} axis;

struct array {
    tj_refcount refcount;
    tj_numbers numbers;
    bool at_nodes;
    axis x, y;
    tj_extremes extremes;
    array_view views[VIEWS];
};

static double place_on(const axis *a, double coordinate)
{
    return (coordinate - a->from) / (a->to - a->from) * a->cells;
}

static int cell_at(const axis *a, double place)
{
    return (int)tj_clamp(place, 0, a->cells - 1);
}

/* The weights of a cell's two nodes in a value, or in a derivative along the axis. */
static tj_point weights(const axis *a, int cell, double place, bool derivative)
{
    if (derivative) {
        double rate = place >= -ON_SIDE && place <= a->cells + ON_SIDE ? a->density : 0;
        return (tj_point){-rate, rate};
    }
    double share = tj_clamp(place - cell, 0, 1);
    return (tj_point){1 - share, share};
}

/* Equal values give that value exactly, or a slope of exactly zero. */
static double blend(tj_point weight, double first, double second, bool derivative)
{
    if (first == second)
        return derivative ? 0 : first;
    return weight.x * first + weight.y * second;
}

static double in_cell(const array *a, int derivatives, int i, int j, tj_point place)
{
    const double *low = a->numbers.values + (size_t)j * a->numbers.columns + i;
    if (!a->at_nodes)
        return derivatives ? 0 : *low;
    const double *high = low + a->numbers.columns;
    bool by_x = derivatives & BY_X, by_y = derivatives & BY_Y;
    tj_point across = weights(&a->x, i, place.x, by_x);
    return blend(weights(&a->y, j, place.y, by_y), blend(across, low[0], low[1], by_x),
                 blend(across, high[0], high[1], by_x), by_y);
}

static tj_status evaluate(void *user, const tj_points *points, double *values, tj_error *error)
{
    (void)error;
    const array_view *view = user;
    const array *a = view->data;
    for (size_t k = 0; k < points->count; k++) {
        tj_point place = {place_on(&a->x, points->x[k]), place_on(&a->y, points->y[k])};
        if (isnan(place.x) || isnan(place.y))
            values[k] = NAN;
        else
            values[k] = in_cell(a, view->derivatives, cell_at(&a->x, place.x),
                                cell_at(&a->y, place.y), place);
    }
    return TJ_OK;
}

/* Bounds. A box is in units of cells here. */

static tj_window cells_of(const array *a, tj_box box)
{
    return (tj_window){cell_at(&a->x, box.x0), cell_at(&a->x, box.x1), cell_at(&a->y, box.y0),
                       cell_at(&a->y, box.y1)};
}

static tj_interval step_bounds(const array *a, int derivatives, tj_box box)
{
    if (!derivatives)
        return tj_extremes_in(&a->extremes, cells_of(a, box));
    double inset_x = fmin(ON_SIDE, (box.x1 - box.x0) / 4),
           inset_y = fmin(ON_SIDE, (box.y1 - box.y0) / 4);
    tj_window w = cells_of(a, tj_box_widen(box, -inset_x, -inset_y));
    if (((derivatives & BY_X) && w.i0 == w.i1) || ((derivatives & BY_Y) && w.j0 == w.j1))
        return tj_interval_of(0);
    tj_interval range = tj_extremes_in(&a->extremes, w);
    return range.lo == range.hi ? tj_interval_of(0) : (tj_interval){-INFINITY, INFINITY};
}

/* On a part of one cell, a bilinear function and its derivatives are extreme at the corners. */
static tj_interval corner_bounds(const array *a, int derivatives, tj_window w, tj_box box)
{
    tj_interval range = {INFINITY, -INFINITY};
    for (int j = w.j0; j <= w.j1; j++)
        for (int i = w.i0; i <= w.i1; i++)
            for (int k = 0; k < 4; k++) {
                tj_point corner = tj_box_nearest(&box, (tj_point){i + (k & 1), j + (k >> 1)});
                double value = in_cell(a, derivatives, i, j, corner);
                range = (tj_interval){fmin(range.lo, value), fmax(range.hi, value)};
            }
    bool held = box.x0 < -ON_SIDE || box.x1 > a->x.cells + ON_SIDE || box.y0 < -ON_SIDE ||
                box.y1 > a->y.cells + ON_SIDE;
    return derivatives && held ? tj_interval_hull(range, tj_interval_of(0)) : range;
}

static tj_interval bilinear_bounds(const array *a, int derivatives, tj_box box)
{
    tj_window w = cells_of(a, box);
    if ((double)(w.i1 - w.i0 + 1) * (w.j1 - w.j0 + 1) <= MOST_CELLS_VISITED)
        return corner_bounds(a, derivatives, w, box);
    tj_interval range = tj_extremes_in(&a->extremes, (tj_window){w.i0, w.i1 + 1, w.j0, w.j1 + 1});
    if (!derivatives)
        return range;
    double steepest = range.hi - range.lo;
    steepest *= derivatives & BY_X ? a->x.density : 1;
    steepest *= derivatives & BY_Y ? a->y.density : 1;
    steepest *= derivatives == (BY_X | BY_Y) ? 2 : 1;
    return (tj_interval){-steepest, steepest};
}

static void bound(void *user, const tj_box *box, double *least, double *greatest)
{
    const array_view *view = user;
    const array *a = view->data;
    tj_box places = {place_on(&a->x, box->x0), place_on(&a->x, box->x1), place_on(&a->y, box->y0),
                     place_on(&a->y, box->y1)};
    tj_interval range = (a->at_nodes ? bilinear_bounds : step_bounds)(a, view->derivatives, places);
    *least = range.lo;
    *greatest = range.hi;
}

/* Construction */

static void release_array(array *a)
{
    if (!tj_refcount_drop(&a->refcount))
        return;
    tj_pool_clear(&a->numbers.pool);
    tj_delete(a);
}

static void release(void *user)
{
    release_array(((array_view *)user)->data);
}

/* From the highest derivative down, since each field holds its own. */
static tj_status make_fields(array *a, tj_field **field, tj_error *error)
{
    tj_field *zero = NULL, *fields[VIEWS] = {NULL};
    tj_status status = tj_field_constant(0, &zero, error);
    for (int k = VIEWS - 1; k >= 0 && status == TJ_OK; k--) {
        a->views[k] = (array_view){a, k};
        tj_refcount_add(&a->refcount);
        tj_callback callback = {evaluate,
                                bound,
                                release,
                                &a->views[k],
                                .thread_safe = true,
                                .steady = true,
                                .dx = k & BY_X ? zero : fields[k | BY_X],
                                .dy = k & BY_Y ? zero : fields[k | BY_Y]};
        status = tj_field_from_callback(&callback, &fields[k], error);
    }
    *field = fields[0];
    for (int k = 1; k < VIEWS; k++)
        tj_field_release(fields[k]);
    tj_field_release(zero);
    return status;
}

static tj_status fill(array *a, const tj_array_options *options, tj_error *error)
{
    tj_numbers *numbers = &a->numbers;
    a->at_nodes = options->at_nodes;
    if (a->at_nodes && (numbers->columns < 2 || numbers->rows < 2))
        return tj_fail(error, TJ_ERROR_INPUT,
                       "an array at nodes needs at least 2 rows and 2 columns, and has %d and %d",
                       numbers->rows, numbers->columns);
    for (size_t k = 0; k < (size_t)numbers->columns * numbers->rows; k++)
        if (!isfinite(numbers->values[k]))
            return tj_fail(
                error, TJ_ERROR_INPUT,
                "row %zu from the bottom has %s in column %zu; every value must be finite",
                k / numbers->columns + 1, isnan(numbers->values[k]) ? "NaN" : "infinity",
                k % numbers->columns + 1);
    tj_box box = options->box;
    int across = numbers->columns - a->at_nodes, up = numbers->rows - a->at_nodes;
    a->x = (axis){box.x0, box.x1, across / (box.x1 - box.x0), across};
    a->y = (axis){box.y0, box.y1, up / (box.y1 - box.y0), up};
    TJ_NEED(tj_extremes_build(&a->extremes, &numbers->pool, numbers->values, numbers->columns,
                              numbers->rows),
            error);
    return TJ_OK;
}

static tj_status mark(const array *a, const char *path, const tj_array_options *options,
                      tj_field **field, tj_error *error)
{
    tj_box box = options->box;
    tj_field_set_breaks(*field, (tj_breaks){!a->at_nodes, box, {a->x.cells, a->y.cells}});
    char name[TJ_MESSAGE_SIZE / 2] = "an array", warning[TJ_MESSAGE_SIZE];
    if (path)
        tj_format(name, sizeof name, "the array '%.400s'", path);
    else if (options->origin)
        tj_format(name, sizeof name, "the array at %.400s", options->origin);
    tj_format(warning, sizeof warning,
              "%s is used beyond its box, x = { %.14g, %.14g } and y = { %.14g, %.14g }, and holds "
              "its nearest value there; widen the box, or allow that with beyond = \"hold\"",
              name, box.x0, box.x1, box.y0, box.y1);
    return tj_field_mark_data(field, a->numbers.pool.bytes, box,
                              options->beyond == TJ_BEYOND_WARN ? warning : NULL, error);
}

tj_status tj_make_array(tj_numbers *numbers, const char *path, const tj_array_options *options,
                        tj_field **field, tj_error *error)
{
    array *a = tj_new(sizeof *a);
    TJ_NEED(a, error);
    a->numbers = *numbers;
    *numbers = (tj_numbers){0};
    tj_status status = fill(a, options, error);
    if (status == TJ_OK)
        status = make_fields(a, field, error);
    if (status == TJ_OK)
        status = mark(a, path, options, field, error);
    release_array(a);
    return status;
}

tj_status tj_numbers_begin(tj_numbers *numbers, double columns, double rows, tj_error *error)
{
    if (columns < 1 || rows < 1)
        return tj_fail(error, TJ_ERROR_INPUT, "an array needs at least one value");
    if (columns * rows > TJ_MAX_ARRAY_VALUES)
        return tj_fail(error, TJ_ERROR_LIMIT,
                       "the array has %.15g rows of %.15g, and the limit is %d values in all", rows,
                       columns, TJ_MAX_ARRAY_VALUES);
    TJ_TRY(tj_check_memory(columns * rows * sizeof(double), "the array", error));
    numbers->columns = (int)columns;
    numbers->rows = (int)rows;
    numbers->values = TJ_ARRAY(&numbers->pool, double, columns *rows);
    TJ_NEED(numbers->values, error);
    return TJ_OK;
}

tj_status tj_check_array_options(const tj_array_options *options, tj_error *error)
{
    TJ_GIVEN(options, error);
    tj_box box = options->box;
    if (!(box.x0 < box.x1 && box.y0 < box.y1 && tj_box_is_finite(box)))
        return tj_fail(error, TJ_ERROR_INPUT,
                       "an array's box runs from %g to %g in x and from %g to %g in y; both must "
                       "be finite and rise",
                       box.x0, box.x1, box.y0, box.y1);
    if (options->beyond != TJ_BEYOND_WARN && options->beyond != TJ_BEYOND_HOLD)
        return tj_fail(error, TJ_ERROR_INPUT, "an array can only be held beyond its box");
    if (options->page < 0)
        return tj_fail(error, TJ_ERROR_INPUT, "'page' is %d; pages are counted from 1",
                       options->page);
    return TJ_OK;
}

tj_status tj_field_from_array(const double *values, int columns, int rows,
                              const tj_array_options *options, tj_field **field, tj_error *error)
{
    TJ_CLEAR(field, error);
    TJ_GIVEN(values, error);
    TJ_TRY(tj_check_array_options(options, error));
    if (options->page || options->format.separator || options->format.decimal ||
        options->format.dates || options->format.encoding)
        return tj_fail(error, TJ_ERROR_INPUT,
                       "'page', 'separator', 'decimal' and 'encoding' are only for a file");
    tj_numbers numbers = {0};
    tj_status status = tj_numbers_begin(&numbers, columns, rows, error);
    if (status == TJ_OK && numbers.values) {
        memcpy(numbers.values, values, (size_t)columns * rows * sizeof *values);
        status = tj_make_array(&numbers, NULL, options, field, error);
    }
    tj_pool_clear(&numbers.pool);
    return status;
}

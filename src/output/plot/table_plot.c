/* Errors against n on logarithmic axes. */
#include <math.h>

#include "output/plot/axis.h"
#include "output/plot/figure.h"

enum { HEIGHT = 462, LEGEND_Y = 444, LEGEND_LEFT = 76, SAMPLE_LENGTH = 26, TICK_SPACING = 44 };
enum { MAXIMUM, L2, H1, NORMS };

static const tj_box frame = {76, 574, 16, 386};

/* The colours are Okabe and Ito's, and the markers differ too, for those who see no colour. */
static const struct {
    const char *name;
    tj_colour colour;
    int corners; /* of the marker */
} norms[NORMS] = {{"max", 0xFFD55E00U, 3},
                  {TJ_ITALIC("L") TJ_RAISED("2"), 0xFF0072B2U, 24},
                  {TJ_ITALIC("H") TJ_RAISED("1"), 0xFF009E73U, 4}};

static const tj_pen reference_pen = {0xFF707070U, 0.9, true};

/* A line of one order, between logarithms of n and of the error. */
typedef struct {
    int order;
    tj_point from, to;
} reference;

typedef struct {
    const tj_table_row *rows;
    size_t count;
    tj_box range; /* of the logarithms */
    int reference_count;
    reference references[2];
    tj_axis x, y;
} chart;

/* Not finite if the error is zero or missing. An interpolant's maximum is zero but for rounding. */
static tj_point logarithms(const tj_table_row *row, int norm)
{
    double max = row->errors.max < 1e-7 * row->errors.l2 ? 0 : row->errors.max;
    const double errors[NORMS] = {max, row->errors.l2, row->errors.h1};
    return (tj_point){log10(row->n), log10(errors[norm])};
}

static void widen(tj_box *range, tj_point point)
{
    range->x0 = fmin(range->x0, point.x);
    range->x1 = fmax(range->x1, point.x);
    if (isfinite(point.y)) {
        range->y0 = fmin(range->y0, point.y);
        range->y1 = fmax(range->y1, point.y);
    }
}

/* Over the finer half of the grids, clear of the norms from `first` to `last`: above them if
 * `side` is 1, below if it is -1. */
static void add_reference(chart *plot, int order, int first, int last, int side)
{
    double x0 = (plot->range.x0 + plot->range.x1) / 2, x1 = plot->range.x1, furthest = -INFINITY;
    for (size_t k = 0; k < plot->count; k++)
        for (int norm = first; norm <= last; norm++) {
            tj_point point = logarithms(&plot->rows[k], norm);
            if (isfinite(point.y) && point.x >= x0 - 1e-9)
                furthest = fmax(furthest, side * (point.y + order * point.x));
        }
    if (!isfinite(furthest) || x1 == x0)
        return;
    double level = side * (furthest + 0.25);
    reference line = {order, {x0, level - order * x0}, {x1, level - order * x1}};
    plot->references[plot->reference_count++] = line;
    widen(&plot->range, (tj_point){x0, line.from.y + 0.1});
    widen(&plot->range, (tj_point){x1, line.to.y - 0.1});
}

static tj_point on_sheet(const chart *plot, tj_point point)
{
    return (tj_point){frame.x0 + tj_axis_position(&plot->x, point.x) * (frame.x1 - frame.x0),
                      frame.y1 - tj_axis_position(&plot->y, point.y) * (frame.y1 - frame.y0)};
}

/* The ticks are the grids themselves, as far as there is room. */
static void make_grid_axis(chart *plot)
{
    double margin = fmax(0.05 * (plot->range.x1 - plot->range.x0), 0.02);
    tj_axis *x = &plot->x;
    *x = (tj_axis){
        .low = plot->range.x0 - margin, .high = plot->range.x1 + margin, .title = TJ_ITALIC("n")};
    double room = TICK_SPACING * (x->high - x->low) / (frame.x1 - frame.x0);
    for (size_t k = 0; k < plot->count && x->count < TJ_MAX_TICKS; k++) {
        tj_tick *tick = &x->ticks[x->count];
        tick->value = log10(plot->rows[k].n);
        tj_format(tick->label, sizeof tick->label, "%d", plot->rows[k].n);
        bool fits = true;
        for (int other = 0; other < x->count; other++)
            fits = fits && fabs(x->ticks[other].value - tick->value) >= room;
        x->count += fits;
    }
}

static void draw_axes(tj_canvas *canvas, const chart *plot)
{
    const tj_pen rule = {TJ_FAINT, 0.6, false};
    for (int k = 0; k < plot->x.count; k++) {
        double x = on_sheet(plot, (tj_point){plot->x.ticks[k].value, 0}).x;
        tj_draw_line(canvas, (tj_point){x, frame.y0}, (tj_point){x, frame.y1}, rule);
    }
    for (int k = 0; k < plot->y.count; k++) {
        double y = on_sheet(plot, (tj_point){0, plot->y.ticks[k].value}).y;
        tj_draw_line(canvas, (tj_point){frame.x0, y}, (tj_point){frame.x1, y}, rule);
    }
    tj_point corner = {frame.x0, frame.y1};
    tj_draw_box(canvas, frame, 0, TJ_AXIS_PEN);
    tj_draw_axis(canvas, &plot->x, corner, (tj_point){frame.x1, frame.y1}, (tj_point){0, 1});
    tj_draw_axis(canvas, &plot->y, corner, (tj_point){frame.x0, frame.y0}, (tj_point){-1, 0});
}

static tj_pen pen_of(int norm)
{
    return (tj_pen){norms[norm].colour, 1.5, false};
}

/* Open, so that markers which coincide can all be seen. */
static void draw_marker(tj_canvas *canvas, int norm, tj_point at)
{
    tj_point corners[24];
    int count = norms[norm].corners;
    double radius = 3 + 8.0 / count;
    for (int k = 0; k < count; k++)
        corners[k] = (tj_point){at.x + radius * sin(2 * M_PI * k / count),
                                at.y - radius * cos(2 * M_PI * k / count)};
    tj_draw_polygon(canvas, corners, count, 0, pen_of(norm));
}

/* Returns whether the norm had an error to show. */
static bool draw_norm(tj_canvas *canvas, const chart *plot, int norm)
{
    tj_point last = {NAN, NAN};
    bool shown = false;
    for (size_t k = 0; k < plot->count; k++) {
        tj_point at = on_sheet(plot, logarithms(&plot->rows[k], norm));
        if (isfinite(at.y) && isfinite(last.y))
            tj_draw_line(canvas, last, at, pen_of(norm));
        if (isfinite(at.y))
            draw_marker(canvas, norm, at);
        shown = shown || isfinite(at.y);
        last = at;
    }
    return shown;
}

static void draw_legend_entry(tj_canvas *canvas, int norm, bool shown)
{
    char text[32];
    double x = LEGEND_LEFT + (norm + 0.25) * (frame.x1 - frame.x0) / NORMS;
    tj_draw_line(canvas, (tj_point){x, LEGEND_Y}, (tj_point){x + SAMPLE_LENGTH, LEGEND_Y},
                 pen_of(norm));
    draw_marker(canvas, norm, (tj_point){x + SAMPLE_LENGTH / 2.0, LEGEND_Y});
    tj_format(text, sizeof text, "%s%s", norms[norm].name, shown ? "" : " is zero");
    tj_draw_text(canvas, text,
                 (tj_text_placement){.at = {x + SAMPLE_LENGTH + 8, LEGEND_Y}, .anchor = {0, 0.5}});
}

static void draw_reference(tj_canvas *canvas, const chart *plot, const reference *line)
{
    char text[16];
    tj_point from = on_sheet(plot, line->from), to = on_sheet(plot, line->to);
    tj_point middle = tj_between(from, to, 0.5);
    double side = line->order == 1 ? 1 : -1;
    tj_draw_line(canvas, from, to, reference_pen);
    tj_format(text, sizeof text, "order %d", line->order);
    tj_draw_text(canvas, text,
                 (tj_text_placement){.at = {middle.x + 2 * side, middle.y - 5 * side},
                                     .anchor = {side<0, side> 0}});
}

static tj_status paint(tj_canvas *canvas, void *context)
{
    const chart *plot = context;
    draw_axes(canvas, plot);
    for (int k = 0; k < plot->reference_count; k++)
        draw_reference(canvas, plot, &plot->references[k]);
    for (int norm = 0; norm < NORMS; norm++)
        draw_legend_entry(canvas, norm, draw_norm(canvas, plot, norm));
    return TJ_OK;
}

static tj_status compose(const tj_figure *figure, const void *subject)
{
    chart plot = *(const chart *)subject;
    plot.range = (tj_box){INFINITY, -INFINITY, INFINITY, -INFINITY};
    for (size_t k = 0; k < plot.count; k++)
        for (int norm = 0; norm < NORMS; norm++)
            widen(&plot.range, logarithms(&plot.rows[k], norm));
    add_reference(&plot, 1, H1, H1, 1);
    add_reference(&plot, 2, MAXIMUM, L2, -1);
    if (plot.range.y0 > plot.range.y1)
        plot.range.y0 = plot.range.y1 = -16;
    make_grid_axis(&plot);
    plot.y =
        tj_logarithmic_axis(floor(plot.range.y0 - 0.05), ceil(plot.range.y1 + 0.05), 10, "error");
    return tj_figure_paint(figure, HEIGHT, paint, &plot);
}

tj_status tj_table_plot(const tj_table_row *rows, size_t count, const char *path,
                        const tj_plot_options *options, tj_communicator *communicator,
                        tj_error *error)
{
    if (!rows || count == 0)
        return tj_fail(error, TJ_ERROR_INPUT, "the table has no rows to plot");
    for (size_t k = 0; k < count; k++)
        if (rows[k].n < 1)
            return tj_fail(error, TJ_ERROR_INPUT, "row %zu has n = %d; it must be positive", k + 1,
                           rows[k].n);
    TJ_TRY(tj_check_figure_options(options, 0, error));
    return tj_figure_write(tj_task_make(NULL, communicator, NULL, error), path, options, compose,
                           &(chart){.rows = rows, .count = count});
}

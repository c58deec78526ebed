/* One quantity of a profile against the distance along it. */
#include <math.h>

#include "output/plot/figure.h"
#include "output/plot/lines.h"
#include "output/plot/scale.h"

enum { HEIGHT = 400, PARTS = 8 };

static const tj_box frame = {76, 574, 16, 352};

typedef struct {
    const tj_profile_row *rows;
    size_t count;
    tj_plot_field field;
    tj_box range; /* of the distance and the quantity */
    tj_axis x, y;
} chart;

static double value_of(const chart *plot, const tj_profile_row *row)
{
    if (plot->field == TJ_PLOT_GRADIENT)
        return hypot(row->ux, row->uy);
    return plot->field == TJ_PLOT_FLUX ? row->flux : row->u;
}

static void draw_axes(tj_canvas *canvas, const chart *plot)
{
    const tj_pen rule = {TJ_FAINT, 0.6, false};
    for (int k = 0; k < plot->x.count; k++) {
        double x =
            frame.x0 + tj_axis_position(&plot->x, plot->x.ticks[k].value) * (frame.x1 - frame.x0);
        tj_draw_line(canvas, (tj_point){x, frame.y0}, (tj_point){x, frame.y1}, rule);
    }
    for (int k = 0; k < plot->y.count; k++) {
        double y =
            frame.y1 - tj_axis_position(&plot->y, plot->y.ticks[k].value) * (frame.y1 - frame.y0);
        tj_draw_line(canvas, (tj_point){frame.x0, y}, (tj_point){frame.x1, y}, rule);
    }
    const tj_point corner = {frame.x0, frame.y1};
    tj_draw_box(canvas, frame, 0, TJ_AXIS_PEN);
    tj_draw_axis(canvas, &plot->x, corner, (tj_point){frame.x1, frame.y1}, (tj_point){0, 1});
    tj_draw_axis(canvas, &plot->y, corner, (tj_point){frame.x0, frame.y0}, (tj_point){-1, 0});
}

static tj_point unit_of(const chart *plot, const tj_profile_row *row)
{
    return tj_box_unit(plot->range, (tj_point){row->s, value_of(plot, row)});
}

/* The curve breaks where the path leaves the domain, or the values leave the range. */
static tj_status paint(tj_canvas *canvas, void *context)
{
    const chart *plot = context;
    const double width = frame.x1 - frame.x0, height = frame.y1 - frame.y0;
    const tj_lattice sheet = {.origin = {-frame.x0 / width, frame.y1 / height},
                              .across = {1 / width, 0},
                              .down = {0, -1 / height}};
    tj_point last = {NAN, NAN};
    draw_axes(canvas, plot);
    for (size_t k = 0; k + 1 < plot->count; k++) {
        tj_plot_segment segment = {unit_of(plot, &plot->rows[k]),
                                   unit_of(plot, &plot->rows[k + 1])};
        if (!isfinite(segment.from.y + segment.to.y) || !tj_place_segment(&sheet, &segment))
            continue;
        tj_path_line(canvas, segment.from, segment.to, tj_distance(segment.from, last) < 1e-6);
        last = segment.to;
    }
    tj_draw_path(canvas, (tj_pen){0xFF0072B2U, 1.5, false});
    return TJ_OK;
}

static tj_status find_range(chart *plot, const tj_plot_options *options, tj_error *error)
{
    tj_box *range = &plot->range;
    *range = TJ_NOWHERE;
    for (const tj_profile_row *row = plot->rows; row < plot->rows + plot->count; row++) {
        double value = isfinite(value_of(plot, row)) ? value_of(plot, row) : NAN;
        *range = (tj_box){fmin(range->x0, row->s), fmax(range->x1, row->s), fmin(range->y0, value),
                          fmax(range->y1, value)};
    }
    if (!isfinite(range->x1 - range->x0) || tj_is_flat(range->x0, range->x1))
        return tj_fail(error, TJ_ERROR_INPUT, "the profile needs rows at two distances or more");
    if (!isfinite(range->y1 - range->y0))
        return tj_fail(error, TJ_ERROR_INPUT, "no row of the profile lies in the domain");
    double margin = (range->y1 - range->y0) / 20;
    if (tj_is_flat(range->y0, range->y1))
        margin = tj_is_flat(0, fabs(range->y1)) ? 1 : fabs(range->y1) / 10;
    const bool fixed = options->least < options->greatest;
    range->y0 = fixed ? options->least : range->y0 - margin;
    range->y1 = fixed ? options->greatest : range->y1 + margin;
    return TJ_OK;
}

static tj_status compose(const tj_figure *figure, const void *subject)
{
    static const char *const names[] = {[TJ_PLOT_U] = TJ_ITALIC("u"),
                                        [TJ_PLOT_FLUX] = "normal flux",
                                        [TJ_PLOT_GRADIENT] = "|∇" TJ_ITALIC("u") "|"};
    const tj_plot_options *options = &figure->options;
    chart plot = *(const chart *)subject;
    plot.field = options->field;
    if (plot.field == TJ_PLOT_ERROR)
        return tj_fail(figure->task->error, TJ_ERROR_INPUT,
                       "a profile's 'field' is \"u\", \"flux\" or \"gradient\"");
    TJ_TRY(find_range(&plot, options, figure->task->error));
    plot.x = tj_length_axis(figure, plot.range.x0, plot.range.x1, PARTS, TJ_ITALIC("s"));
    plot.y = tj_linear_axis(plot.range.y0, plot.range.y1, PARTS,
                            options->label ? options->label : names[plot.field]);
    return tj_figure_paint(figure, HEIGHT, paint, &plot);
}

tj_status tj_profile_plot(const tj_profile_row *rows, size_t count, const char *path,
                          const tj_plot_options *options, tj_communicator *communicator,
                          tj_error *error)
{
    if (!rows || count == 0)
        return tj_fail(error, TJ_ERROR_INPUT, "the profile has no rows to plot");
    TJ_TRY(tj_check_figure_options(options, TJ_HAS_UNIT | TJ_HAS_QUANTITY, error));
    return tj_figure_write(tj_task_make(NULL, communicator, NULL, error), path, options, compose,
                           &(chart){.rows = rows, .count = count});
}

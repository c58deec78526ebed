#include "output/plot/figure.h"

#include <math.h>
#include <string.h>

#include "output/path.h"

enum { TITLE_HEIGHT = 28, TITLE_SIZE = 16, TITLE_MARGIN = 12 };

static const double narrowest = 1e-11; /* window, relative to its coordinates, that has pixels */

static tj_status check_scale(const tj_plot_options *options, tj_error *error)
{
    const double narrowest_range = 1e-12; /* relative to its ends, for ticks to differ */
    double size = fmax(fabs(options->least), fabs(options->greatest));
    if ((options->least != 0 || options->greatest != 0) &&
        !(isnormal(options->greatest - options->least) &&
          options->greatest - options->least > narrowest_range * size))
        return tj_fail(error, TJ_ERROR_INPUT,
                       "the plot's 'range' runs from %.14g to %.14g; it must rise, and be finite",
                       options->least, options->greatest);
    if (options->level_count > TJ_MOST_LEVELS)
        return tj_fail(error, TJ_ERROR_LIMIT, "there are %d 'levels'; the limit is %d",
                       options->level_count, TJ_MOST_LEVELS);
    for (int k = 0; options->levels && k < options->level_count; k++)
        if (!isfinite(options->levels[k]))
            return tj_fail(error, TJ_ERROR_INPUT, "the 'levels' must be finite");
    if ((options->label && strlen(options->label) > TJ_LONGEST_LABEL) ||
        (options->unit && strlen(options->unit) > TJ_LONGEST_LABEL))
        return tj_fail(error, TJ_ERROR_LIMIT, "a 'label' or a 'unit' may have at most %d bytes",
                       TJ_LONGEST_LABEL);
    if ((options->unit || options->unit_factor != 0) &&
        !(options->unit && options->unit_factor >= 1e-30 && options->unit_factor <= 1e30))
        return tj_fail(error, TJ_ERROR_INPUT,
                       "a 'unit' needs a name, and a factor from 1e-30 to 1e30");
    return TJ_OK;
}

static tj_status check_options(tj_plot_options *options, tj_error *error)
{
    if ((unsigned)options->field > TJ_PLOT_GRADIENT || (unsigned)options->view > TJ_VIEW_SURFACE)
        return tj_fail(error, TJ_ERROR_INPUT, "'field' or 'view' has no known value");
    if (options->expression && options->field != TJ_PLOT_U)
        return tj_fail(error, TJ_ERROR_INPUT, "give a 'field' or an 'expression', not both");
    TJ_TRY(check_scale(options, error));
    if (options->width == 0)
        options->width = TJ_DEFAULT_WIDTH;
    if (options->width < TJ_MIN_WIDTH || options->width > TJ_MAX_WIDTH)
        return tj_fail(error, TJ_ERROR_LIMIT, "'width' is %d; it must lie between %d and %d pixels",
                       options->width, TJ_MIN_WIDTH, TJ_MAX_WIDTH);
    return TJ_OK;
}

tj_status tj_check_figure_options(const tj_plot_options *options, unsigned allowed, tj_error *error)
{
    if (!options)
        return TJ_OK;
    const bool quantity = allowed & TJ_HAS_QUANTITY, windowed = allowed & TJ_HAS_WINDOW;
    if ((options->field != TJ_PLOT_U && !quantity) || options->view != TJ_VIEW_MAP)
        return tj_fail(error, TJ_ERROR_INPUT, "only a solution's plot has a 'field' or a 'view'");
    if (options->expression || options->levels || options->level_count || options->grid)
        return tj_fail(error, TJ_ERROR_INPUT,
                       "only a solution's plot has an expression, 'levels' or a 'grid'");
    if (!quantity && (options->label || options->least != 0 || options->greatest != 0))
        return tj_fail(error, TJ_ERROR_INPUT, "this plot has no 'label' or 'range'");
    if (!(allowed & TJ_HAS_UNIT) && (options->unit || options->unit_factor != 0))
        return tj_fail(error, TJ_ERROR_INPUT, "this plot has no 'unit'");
    tj_box window = options->window;
    if (!windowed && (window.x0 != 0 || window.x1 != 0 || window.y0 != 0 || window.y1 != 0))
        return tj_fail(error, TJ_ERROR_INPUT,
                       "only a solution, an interface or a problem has a 'window'");
    return TJ_OK;
}

tj_axis tj_length_axis(const tj_figure *figure, double low, double high, double parts,
                       const char *name)
{
    const char *unit = figure->options.unit;
    if (!unit)
        return tj_linear_axis(low, high, parts, name);
    char title[2 * TJ_LONGEST_LABEL];
    tj_format(title, sizeof title, "%s (%s)", name, unit);
    const double factor = figure->options.unit_factor;
    return tj_linear_axis(factor * low, factor * high, parts, title);
}

/* Narrows the box's extent in one direction to the window's. */
static tj_status narrow(const char *name, double from, double to, double *low, double *high,
                        tj_error *error)
{
    if (from == 0 && to == 0)
        return TJ_OK;
    double least = narrowest * fmax(fabs(*low), fabs(*high));
    if (!(from < to && fmin(to, *high) - fmax(from, *low) > least))
        return tj_fail(
            error, TJ_ERROR_INPUT,
            "the plot's '%s' runs from %.14g to %.14g; it must rise, and cover a stretch "
            "of the box, which runs from %g to %g",
            name, from, to, *low, *high);
    *low = fmax(from, *low);
    *high = fmin(to, *high);
    return TJ_OK;
}

tj_status tj_figure_window(const tj_figure *figure, tj_box box, tj_box *window)
{
    tj_box asked = figure->options.window;
    *window = box;
    TJ_TRY(narrow("x", asked.x0, asked.x1, &window->x0, &window->x1, figure->task->error));
    return narrow("y", asked.y0, asked.y1, &window->y0, &window->y1, figure->task->error);
}

static bool make_plain(tj_pool *pool, const char **text)
{
    return !*text || (*text = tj_unstyled_text(pool, *text)) != NULL;
}

static tj_status start(tj_file_set *files, const char *path, tj_figure *figure)
{
    TJ_NEED_ALL(make_plain(figure->pool, &figure->options.label) &&
                    make_plain(figure->pool, &figure->options.unit),
                figure->task);
    return tj_file_set_open(files, path, &figure->file);
}

tj_status tj_figure_write(tj_task task, const char *path, const tj_plot_options *options,
                          tj_compose_function *compose, const void *subject)
{
    static const char *const extensions[] = {
        [TJ_PNG] = ".png", [TJ_SVG] = ".svg", [TJ_PDF] = ".pdf", NULL};
    tj_file_set files = {.task = task};
    tj_figure figure = {.task = &files.task, .pool = &files.pool};
    if (options)
        figure.options = *options;
    int format = 0;
    TJ_TRY(tj_path_format(path, extensions, "a plot", &format, task.error));
    TJ_TRY(check_options(&figure.options, task.error));
    figure.format = (tj_picture_format)format;
    figure.scale = (double)figure.options.width / TJ_SHEET_WIDTH;
    tj_status status = start(&files, path, &figure);
    return tj_file_set_finish(&files, status == TJ_OK ? compose(&figure, subject) : status);
}

static void draw_title(tj_canvas *canvas, const char *title)
{
    double fitting =
        TJ_TEXT_SIZE * (TJ_SHEET_WIDTH - 2 * TITLE_MARGIN) / fmax(tj_text_width(canvas, title), 1);
    tj_draw_text(canvas, title,
                 (tj_text_placement){.at = {TJ_SHEET_WIDTH / 2.0, TITLE_MARGIN - TITLE_HEIGHT},
                                     .anchor = {0.5, 0},
                                     .size = fmax(fmin(TITLE_SIZE, fitting), 1)});
}

tj_status tj_figure_paint(const tj_figure *figure, double height, tj_paint_function *paint,
                          void *context)
{
    if (tj_communicator_rank(figure->task->communicator) > 0)
        return TJ_OK;
    char *title =
        tj_unstyled_text(figure->pool, figure->options.title ? figure->options.title : "");
    TJ_NEED(title, figure->task->error);
    double top = *title ? TITLE_HEIGHT : 0;
    tj_canvas canvas;
    TJ_TRY(tj_canvas_open(&canvas, figure->file, figure->format, figure->scale, top + height, top));
    draw_title(&canvas, title);
    tj_status painted = paint(&canvas, context), closed = tj_canvas_close(&canvas);
    return closed != TJ_OK ? closed : painted;
}

tj_box tj_figure_snap(const tj_figure *figure, tj_box box)
{
    double scale = figure->scale;
    return (tj_box){round(box.x0 * scale) / scale, round(box.x1 * scale) / scale,
                    round(box.y0 * scale) / scale, round(box.y1 * scale) / scale};
}

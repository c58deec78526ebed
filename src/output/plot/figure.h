/* What every plot has: a file, a size and a title. All ranks find what it shows; the first draws.
 */
#ifndef TJ_OUTPUT_PLOT_FIGURE_H
#define TJ_OUTPUT_PLOT_FIGURE_H

#include <tjsim/output.h>

#include "output/plot/axis.h"

enum { TJ_DEFAULT_WIDTH = 1000, TJ_MIN_WIDTH = 100, TJ_MAX_WIDTH = 4096 };
enum { TJ_MOST_LEVELS = 200, TJ_LONGEST_LABEL = 120 };

typedef struct {
    const tj_task *task;
    tj_pool *pool;
    tj_plot_options options; /* with `label` and `unit` as plain text */
    tj_picture_format format;
    double scale; /* pixels in a unit of the sheet */
    tj_file *file;
} tj_figure;

/* Checks the options, opens the file, lets `compose` fill it, and publishes it. Collective. */
typedef tj_status tj_compose_function(const tj_figure *figure, const void *subject);
tj_status tj_figure_write(tj_task task, const char *path, const tj_plot_options *options,
                          tj_compose_function *compose, const void *subject);

/* Groups of options that only some plots have. */
enum {
    TJ_HAS_WINDOW = 1,
    TJ_HAS_UNIT = 2,
    TJ_HAS_QUANTITY = 4 /* a field, with its label and range */
};

/* Refuses the options that only a solution's plot has, except for the groups in `allowed`. */
tj_status tj_check_figure_options(const tj_plot_options *options, unsigned allowed,
                                  tj_error *error);

/* An axis of lengths from `low` to `high`, labelled in the figure's unit. */
tj_axis tj_length_axis(const tj_figure *figure, double low, double high, double parts,
                       const char *name);

/* The part of a problem's box that the options ask for. */
tj_status tj_figure_window(const tj_figure *figure, tj_box box, tj_box *window);

/* The last step of composing: on the first rank, `paint` draws on a sheet below the title. */
typedef tj_status tj_paint_function(tj_canvas *canvas, void *context);
tj_status tj_figure_paint(const tj_figure *figure, double height, tj_paint_function *paint,
                          void *context);

/* The nearest box of whole pixels. */
tj_box tj_figure_snap(const tj_figure *figure, tj_box box);

#endif

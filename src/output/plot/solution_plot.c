/* What plots of a solution show: u, its error, its flux or an expression. */
#include <float.h>
#include <math.h>

#include "output/plot/subject.h"
#include "solution/expression.h"

/* The error swings inside each cell, which a picture can show only on grids up to these. */
enum { RESOLVED_IN_MAP = 64, RESOLVED_IN_SURFACE = 16, MAX_LATTICE = 1024 };

static const double rounding = 1e3 * DBL_EPSILON;

#define ERROR_NAME TJ_ITALIC("u") TJ_LOWERED("h") " " TJ_MINUS " " TJ_ITALIC("u")

typedef struct {
    const tj_solution *solution;
    tj_box box;       /* the problem's */
    tj_raster errors; /* on a fine grid: at its nodes, or at its cells' centres */
    bool constant;    /* so its gradient is only rounding */
    tj_expression expression;
} source;

static tj_status sample_u(const void *context, tj_sample *samples, size_t count, double *values,
                          tj_error *error)
{
    (void)error;
    for (size_t k = 0; k < count; k++) {
        tj_view_sample(((const source *)context)->solution, &samples[k]);
        values[k] = samples[k].u;
    }
    return TJ_OK;
}

static tj_status sample_error(const void *context, tj_sample *samples, size_t count, double *values,
                              tj_error *error)
{
    TJ_TRY(sample_u(context, samples, count, values, error));
    return tj_view_error(((const source *)context)->solution, samples, count, values, error);
}

static tj_status sample_expression(const void *context, tj_sample *samples, size_t count,
                                   double *values, tj_error *error)
{
    const source *from = context;
    TJ_TRY(sample_u(context, samples, count, values, error));
    for (size_t k = 0; from->constant && k < count; k++)
        samples[k].dx = samples[k].dy = 0;
    return tj_expression_at(&from->expression, samples, NULL, count, values, error);
}

static tj_status interpolate_error(const void *context, tj_sample *samples, size_t count,
                                   double *values, tj_error *error)
{
    const source *from = context;
    TJ_TRY(sample_u(context, samples, count, values, error));
    for (size_t k = 0; k < count; k++) {
        tj_point unit = tj_box_unit(from->box, samples[k].at);
        values[k] =
            tj_raster_interpolate(&from->errors, tj_lattice_place(&from->errors.lattice, unit));
        if (isnan(values[k]) && samples[k].material != TJ_ANY) /* all four nodes are in holes */
            TJ_TRY(tj_view_error(from->solution, &samples[k], 1, &values[k], error));
    }
    return TJ_OK;
}

static tj_status sample_flux(const source *from, tj_sample *samples, size_t count, tj_point *flux,
                             tj_error *error)
{
    for (size_t k = 0; k < count; k++)
        tj_view_sample(from->solution, &samples[k]);
    return tj_view_flux(from->solution, samples, count, flux, error);
}

static tj_status sample_magnitude(const void *context, tj_sample *samples, size_t count,
                                  double *values, tj_error *error)
{
    tj_point flux[TJ_SAMPLE_BATCH];
    TJ_TRY(sample_flux(context, samples, count, flux, error));
    for (size_t k = 0; k < count; k++)
        values[k] = ((const source *)context)->constant ? 0 : hypot(flux[k].x, flux[k].y);
    return TJ_OK;
}

static tj_status sample_direction(const void *context, tj_sample *samples, size_t count,
                                  double *values, tj_error *error)
{
    tj_point flux[TJ_SAMPLE_BATCH];
    TJ_TRY(sample_flux(context, samples, count, flux, error));
    for (size_t k = 0; k < count; k++)
        values[k] = flux[k].x == 0 && flux[k].y == 0 ? NAN : atan2(flux[k].y, flux[k].x);
    return TJ_OK;
}

/* Every node of the cells in a window, or every few of very many; moved by `shift` cells. */
static tj_lattice node_lattice(const tj_mesh *mesh, tj_box window, double shift)
{
    tj_box cells = tj_box_in_cells(mesh, window);
    int i = (int)cells.x0, nx = (int)ceil(cells.x1) - i, across = 1 + (nx - 1) / MAX_LATTICE;
    int j = (int)cells.y0, ny = (int)ceil(cells.y1) - j, up = 1 + (ny - 1) / MAX_LATTICE;
    return (tj_lattice){nx / across + 1,
                        ny / up + 1,
                        {(i + shift) / mesh->nx, (j + shift) / mesh->ny},
                        {(double)across / mesh->nx, 0},
                        {0, (double)up / mesh->ny}};
}

static tj_status sample_error_lattice(const tj_figure *figure, tj_subject *subject, source *from,
                                      double shift)
{
    tj_free(figure->pool, from->errors.values);
    tj_raster_sampler sampler = subject->values;
    tj_lattice lattice = node_lattice(subject->interface->mesh, sampler.box, shift);
    sampler.box = from->box;
    TJ_TRY(tj_raster_sample(&from->errors, lattice, &sampler, false, figure->task, figure->pool));
    subject->scale.least = subject->scale.greatest = 0;
    tj_raster_range(&from->errors, &subject->scale.least, &subject->scale.greatest);
    return TJ_OK;
}

static tj_status show_error(const tj_figure *figure, tj_subject *subject, source *from, double size)
{
    const tj_mesh *mesh = subject->interface->mesh;
    int resolved = figure->options.view == TJ_VIEW_MAP ? RESOLVED_IN_MAP : RESOLVED_IN_SURFACE;
    subject->values.sample = sample_error;
    subject->scale = (tj_scale_spec){ERROR_NAME, TJ_SCALE_SIGNED, 0, 0};
    bool uniform_bilinear = mesh->depth == 0 && tj_view_order(from->solution) == 1;
    if (!uniform_bilinear || tj_longer_side(tj_box_in_cells(mesh, subject->values.box)) <= resolved)
        return TJ_OK;
    subject->scale.name = ERROR_NAME " at nodes";
    TJ_TRY(sample_error_lattice(figure, subject, from, 0));
    if (fmax(-subject->scale.least, subject->scale.greatest) <= rounding * size) {
        subject->scale.name = ERROR_NAME " at centres"; /* an interpolant has none at nodes */
        TJ_TRY(sample_error_lattice(figure, subject, from, 0.5));
    }
    subject->values.sample = interpolate_error;
    return TJ_OK;
}

static void show_flux(tj_subject *subject)
{
    subject->directions = subject->values;
    subject->directions.sample = sample_direction;
    subject->values.sample = sample_magnitude;
    subject->scale =
        (tj_scale_spec){"|" TJ_ITALIC("β") "∇" TJ_ITALIC("u") "|", TJ_SCALE_MAGNITUDE, INFINITY, 0};
}

static tj_status show_expression(const tj_figure *figure, tj_subject *subject, source *from)
{
    tj_field *given = figure->options.expression;
    TJ_TRY(given ? tj_expression_read(from->solution, given, &from->expression, figure->task)
                 : tj_expression_of_gradient(from->solution, &from->expression, figure->task));
    subject->values.sample = sample_expression;
    subject->values.thread_safe = from->expression.thread_safe;
    subject->continuous = false;
    subject->scale =
        given ? (tj_scale_spec){"", TJ_SCALE_PEAKED, INFINITY, -INFINITY}
              : (tj_scale_spec){"|∇" TJ_ITALIC("u") "|", TJ_SCALE_MAGNITUDE, INFINITY, 0};
    return TJ_OK;
}

static void follow_options(const tj_plot_options *options, tj_subject *subject)
{
    if (options->label)
        subject->scale.name = options->label;
    if (options->least < options->greatest) {
        subject->scale.least = options->least;
        subject->scale.greatest = options->greatest;
        subject->scale.fixed = true;
    }
    if (options->level_count != 0) {
        subject->contours = true;
        subject->directions.sample = NULL;
    }
}

static tj_status compose_from(const tj_figure *figure, source *from)
{
    const tj_solution *solution = from->solution;
    const tj_interface *interface = tj_view_interface(solution);
    tj_plot_field field = figure->options.field;
    if (field == TJ_PLOT_ERROR && !tj_problem_has_exact(interface->problem))
        return tj_fail(figure->task->error, TJ_ERROR_INPUT,
                       "a plot of the error needs 'exact' in every material");
    tj_box window;
    tj_range range;
    TJ_TRY(tj_figure_window(figure, interface->mesh->box, &window));
    TJ_TRY(tj_solution_range(solution, (tj_place){0}, &range, figure->task->error));
    from->box = interface->mesh->box;
    from->constant = tj_is_flat(range.least, range.greatest);
    tj_subject subject = {.values = {sample_u, from, window, tj_view_is_thread_safe(solution)},
                          .scale = {TJ_ITALIC("u"), TJ_SCALE_LINEAR, INFINITY, -INFINITY},
                          .contours = field == TJ_PLOT_U,
                          .continuous = field != TJ_PLOT_FLUX && !interface->problem->has_jumps &&
                                        !interface->problem->has_lines,
                          .interface = interface};
    if (tj_box_holds(window, range.least_at))
        subject.scale.least = range.least;
    if (tj_box_holds(window, range.greatest_at))
        subject.scale.greatest = range.greatest;
    if (field == TJ_PLOT_ERROR)
        TJ_TRY(show_error(figure, &subject, from, fmax(-range.least, range.greatest)));
    if (field == TJ_PLOT_FLUX)
        show_flux(&subject);
    if (field == TJ_PLOT_GRADIENT || figure->options.expression)
        TJ_TRY(show_expression(figure, &subject, from));
    follow_options(&figure->options, &subject);
    return figure->options.view == TJ_VIEW_MAP ? tj_compose_map(figure, &subject)
                                               : tj_compose_surface(figure, &subject);
}

static tj_status compose(const tj_figure *figure, const void *solution)
{
    source from = {.solution = solution};
    tj_status status = compose_from(figure, &from);
    tj_expression_clear(&from.expression);
    return status;
}

tj_status tj_solution_plot(const tj_solution *solution, const char *path,
                           const tj_plot_options *options, tj_error *error)
{
    if (!solution)
        return tj_fail(error, TJ_ERROR_INPUT, "there is no solution to plot");
    return tj_figure_write(tj_solution_task(solution, error), path, options, compose, solution);
}

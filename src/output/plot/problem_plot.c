/* A problem's materials and conditions, from a cut of its box and no solve. */
#include <math.h>

#include "base/communicator.h"
#include "output/plot/frame.h"
#include "output/plot/legend.h"
#include "output/plot/outlines.h"
#include "output/plot/problem_key.h"

enum { RIGHT_ROOM = 40, LEGEND_COLUMNS = 2 };

/* With so many cells across the picture, chords stray from their curves by under half a pixel. */
enum { CELLS_ACROSS = 200 };

/* In units of the sheet: the least width at which a material is shown, and the lines' widths. */
static const double least_width = 2.4, border_width = 0.6, condition_width = 3;

typedef struct {
    tj_problem *problem;
    tj_options options;
} request;

typedef struct {
    tj_plot_segment segment;
    int condition;
} mark;

typedef struct {
    const tj_figure *figure;
    tj_interface *interface;
    tj_frame frame;
    tj_raster materials;
    double *widened; /* by pixel: one more than the thin material that is drawn over it, or 0 */
    double *shown;   /* by material, and then by condition: 1 if it is in the window */
    tj_lines borders;
    TJ_LIST(mark) marks;
    bool fits;
    tj_key key;
    tj_colour *colours; /* by condition */
} picture;

static int material_at(const tj_interface *interface, int32_t cell, tj_point unit)
{
    const tj_cut *cut = tj_interface_cut(interface, cell);
    int material = interface->labels[cell];
    double least = INFINITY;
    for (int32_t t = 0; cut && t < cut->triangle_count && least > 0; t++) {
        tj_triangle_map map = tj_triangle_map_of(cut, t, tj_interface_aspect(interface));
        double distance = tj_triangle_distance(&map, unit);
        material = distance < least ? cut->materials[cut->triangles[t].piece] : material;
        least = tj_lesser(least, distance);
    }
    return material;
}

static tj_status sample_material(const void *context, tj_sample *samples, size_t count,
                                 double *values, tj_error *error)
{
    (void)error;
    const tj_interface *interface = context;
    const tj_grid *grid = &interface->grid;
    for (size_t k = 0; k < count; k++) {
        tj_point position =
            tj_mesh_nearest(grid->mesh, tj_mesh_position(grid->mesh, samples[k].at));
        int32_t cell = tj_grid_locate(grid, position);
        samples[k].material = cell >= 0 && tj_grid_owns(grid, cell)
                                  ? material_at(interface, cell, tj_grid_unit(grid, cell, position))
                                  : TJ_ANY;
        values[k] = samples[k].material;
    }
    return TJ_OK;
}

/* Paints a band along a segment. If a condition's line will cover that, the band goes beside it, on
 * the side of half h. */
static void widen(picture *plot, tj_plot_segment segment, int h, bool covered, int material)
{
    const tj_lattice *pixels = &plot->frame.pixels;
    const double reach = fmax(least_width * plot->figure->scale / 2, 0.75);
    if (covered && !tj_same_point(segment.from, segment.to)) {
        const tj_point normal = tj_right_normal(tj_minus(segment.to, segment.from));
        const double shift = (h ? -1 : 1) * (condition_width * plot->figure->scale / 2 + reach);
        segment = (tj_plot_segment){tj_along(segment.from, normal, shift),
                                    tj_along(segment.to, normal, shift)};
    }
    const tj_box box = tj_box_widen(tj_box_around(segment.from, segment.to), reach, reach);
    for (int r = (int)fmax(ceil(box.y0), 0); r <= box.y1 && r < pixels->rows; r++)
        for (int c = (int)fmax(ceil(box.x0), 0); c <= box.x1 && c < pixels->columns; c++) {
            double *own = &plot->widened[(size_t)r * pixels->columns + c];
            if (tj_segment_distance((tj_point){c, r}, segment.from, segment.to) <= reach)
                *own = fmax(*own, material + 1);
        }
}

/* A material is thin if it ends within its least width of a facet. */
static bool is_thin(const picture *plot, tj_plot_segment segment, int h, int material)
{
    const double width = fmax(least_width * plot->figure->scale, 1.5);
    for (int k = 1; k <= 2; k++)
        if (tj_value_beside(&plot->frame.pixels, plot->materials.values, segment, h, k * width / 2,
                            material) != material)
            return true;
    return false;
}

static void visit(void *context, const tj_facet *facet, tj_plot_segment segment)
{
    picture *plot = context;
    const tj_problem *problem = plot->interface->problem;
    const int condition = tj_facet_condition(problem, facet);
    bool bordered = tj_is_inner_facet(facet);
    for (int h = 0; h < tj_facet_halves(facet); h++) {
        const int material = facet->half[h].material;
        plot->shown[material] = 1;
        if ((tj_is_inner_facet(facet) || facet->kind == TJ_FACET_OUTLINE) &&
            is_thin(plot, segment, h, material)) {
            widen(plot, segment, h, condition != TJ_ANY, material);
            bordered = false;
        }
    }
    if (bordered)
        tj_lines_add(&plot->borders, segment.from, segment.to);
    if (condition == TJ_ANY)
        return;
    plot->shown[problem->spec.material_count + condition] = 1;
    plot->fits &= TJ_PUSH(plot->figure->pool, plot->marks, (mark){segment, condition});
    if (facet->kind == TJ_FACET_SEAM) { /* which has an image on the opposite side */
        const tj_lattice *pixels = &plot->frame.pixels;
        const tj_box box = problem->spec.box, window = plot->frame.box;
        tj_point shift = {-pixels->columns * (box.x1 - box.x0) / (window.x1 - window.x0), 0};
        if (tj_seam_axis(plot->interface, facet))
            shift = (tj_point){0, pixels->rows * (box.y1 - box.y0) / (window.y1 - window.y0)};
        segment =
            (tj_plot_segment){tj_along(segment.from, shift, 1), tj_along(segment.to, shift, 1)};
        if (segment.from.x > -1 && segment.from.y < pixels->rows)
            plot->fits &= TJ_PUSH(plot->figure->pool, plot->marks, (mark){segment, condition});
    }
}

/* Collective. */
static tj_status survey(picture *plot)
{
    const tj_figure *figure = plot->figure;
    const tj_task *task = figure->task;
    const tj_problem *problem = plot->interface->problem;
    const size_t size = tj_lattice_size(&plot->frame.pixels),
                 conditions = tj_condition_count(problem);
    const size_t materials = (size_t)problem->spec.material_count;
    plot->widened = TJ_ARRAY(figure->pool, double, size);
    plot->shown = TJ_ARRAY(figure->pool, double, materials + conditions);
    plot->colours = TJ_ARRAY(figure->pool, tj_colour, conditions);
    TJ_NEED_ALL(plot->widened && plot->shown && plot->colours, task);
    TJ_TRY(tj_agree(task, tj_lines_init(&plot->borders, plot->frame.pixels, TJ_INK,
                                        border_width * figure->scale, figure->pool, task->error)));
    plot->fits = true;
    tj_walk_outlines(
        &(tj_outline_walk){plot->interface, plot->frame.box, plot->frame.pixels, visit, plot});
    TJ_NEED_ALL(plot->fits, task);
    for (size_t k = 0; k < size; k++)
        if (plot->materials.values[k] >= 0)
            plot->shown[(size_t)plot->materials.values[k]] = 1;
    tj_reduce(task->communicator, TJ_GREATEST, plot->widened, size);
    tj_reduce(task->communicator, TJ_GREATEST, plot->shown, materials + conditions);
    tj_key_make(problem, plot->shown, plot->shown + materials, &plot->key, plot->colours);
    void *all = NULL;
    size_t bytes = 0;
    TJ_TRY(tj_gather(task, plot->marks.items, plot->marks.count * sizeof(mark), figure->pool, &all,
                     &bytes));
    plot->marks.items = all;
    plot->marks.count = bytes / sizeof(mark);
    return tj_lines_merge(&plot->borders, task, figure->pool);
}

/* Many lines are drawn thinner, so that they leave the materials in view. */
static void draw_conditions(tj_canvas *canvas, const picture *plot)
{
    const double most_ink = 0.1;
    const mark *marks = plot->marks.items;
    double length = 0;
    for (size_t k = 0; k < plot->marks.count; k++)
        length += tj_distance(marks[k].segment.from, marks[k].segment.to);
    const double ink = condition_width * plot->figure->scale * length /
                       (double)tj_lattice_size(&plot->frame.pixels);
    for (size_t k = 0; k < plot->marks.count; k++) {
        const tj_colour colour = plot->colours[marks[k].condition];
        tj_path_line(canvas, tj_frame_point(&plot->frame, marks[k].segment.from),
                     tj_frame_point(&plot->frame, marks[k].segment.to), false);
        if (k + 1 == plot->marks.count || plot->colours[marks[k + 1].condition] != colour)
            tj_draw_path(canvas,
                         (tj_pen){colour, condition_width / fmax(ink / most_ink, 1), false});
    }
}

static tj_status draw_key(tj_canvas *canvas, const picture *plot)
{
    const tj_legend legend = {plot->frame.bottom, LEGEND_COLUMNS};
    for (int k = 0; k < plot->key.count; k++) {
        const tj_key_entry *entry = &plot->key.entries[k];
        char text[2 * TJ_KEY_TEXT + 2];
        tj_format(text, sizeof text, "%s%s%s", entry->owners, *entry->meaning ? ": " : "",
                  entry->meaning);
        const char *plain = tj_unstyled_text(plot->figure->pool, text);
        TJ_NEED(plain, plot->figure->task->error);
        tj_draw_legend_entry(canvas, &legend, k, entry->colour, entry->line, plain);
    }
    return TJ_OK;
}

static tj_status paint(tj_canvas *canvas, void *context)
{
    const picture *plot = context;
    const tj_problem *problem = plot->interface->problem;
    const size_t size = tj_lattice_size(&plot->frame.pixels);
    tj_colour *pixels = TJ_ARRAY(plot->figure->pool, tj_colour, size);
    TJ_NEED(pixels, plot->figure->task->error);
    for (size_t k = 0; k < size; k++) {
        const double material =
            plot->widened[k] > 0 ? plot->widened[k] - 1 : plot->materials.values[k];
        pixels[k] = material >= 0 ? tj_material_colour(problem, (int)material) : TJ_WHITE;
        if (plot->widened[k] > 0) /* darker, since it has no border */
            pixels[k] = tj_blend(pixels[k], TJ_INK, 0.25);
    }
    tj_draw_layers(canvas, plot->frame.place, plot->frame.pixels, pixels, &plot->borders, 1);
    tj_draw_frame(canvas, &plot->frame);
    draw_conditions(canvas, plot);
    return draw_key(canvas, plot);
}

/* A small window gets small cells of its own. */
static tj_status cut(const request *asked, tj_box window, tj_interface **interface,
                     const tj_task *task)
{
    tj_options options = asked->options;
    tj_detail detail = {.size = tj_longer_side(window) / (CELLS_ACROSS / 2.0)};
    tj_mesh *mesh = NULL;
    options.n.n = CELLS_ACROSS;
    options.detail = &detail;
    options.detail_count = 1;
    options.accuracy = 0.5; /* so that there is no warning about a grid that no solve will use */
    tj_status status = tj_agree(task, tj_shape_rectangle(window, &detail.near, task->error));
    if (status == TJ_OK)
        status = tj_mesh_new(asked->problem->spec.box, &options, &mesh, task->error);
    if (status == TJ_OK)
        status = tj_interface_new(mesh, asked->problem, &options, interface, task->error);
    tj_mesh_release(mesh);
    tj_shape_release(detail.near);
    return status;
}

static tj_status compose_cut(picture *plot)
{
    const tj_figure *figure = plot->figure;
    const tj_raster_sampler sampler = {sample_material, plot->interface, plot->frame.box, true};
    TJ_TRY(tj_raster_sample(&plot->materials, plot->frame.pixels, &sampler, false, figure->task,
                            figure->pool));
    TJ_TRY(survey(plot));
    const int rows = (plot->key.count + LEGEND_COLUMNS - 1) / LEGEND_COLUMNS;
    return tj_figure_paint(figure, plot->frame.bottom + rows * TJ_LEGEND_ROW + 4, paint, plot);
}

static tj_status compose(const tj_figure *figure, const void *subject)
{
    const request *asked = subject;
    tj_box window;
    TJ_TRY(tj_figure_window(figure, asked->problem->spec.box, &window));
    picture plot = {.figure = figure, .frame = tj_frame_make(figure, window, RIGHT_ROOM)};
    TJ_TRY(cut(asked, window, &plot.interface, figure->task));
    tj_status status = compose_cut(&plot);
    tj_interface_release(plot.interface);
    return status;
}

tj_status tj_problem_plot(tj_problem *problem, const char *path, const tj_plot_options *plot,
                          const tj_options *options, tj_error *error)
{
    if (!problem)
        return tj_fail(error, TJ_ERROR_INPUT, "there is no problem to plot");
    TJ_TRY(tj_check_figure_options(plot, TJ_HAS_WINDOW | TJ_HAS_UNIT, error));
    const tj_options given = tj_options_or_defaults(options);
    const request asked = {
        problem,
        {.threads = given.threads, .monitor = given.monitor, .communicator = given.communicator}};
    TJ_TRY(tj_options_check(&asked.options, error));
    return tj_figure_write(tj_task_make(&asked.options, given.communicator, NULL, error), path,
                           plot, compose, &asked);
}

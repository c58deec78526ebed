/* The classes of a mesh's cells, in the colours of Chen, Hou and Zhang. */
#include <math.h>

#include "base/communicator.h"
#include "output/plot/frame.h"
#include "output/plot/legend.h"
#include "output/plot/outlines.h"

enum { RIGHT_ROOM = 52, LEGEND_COLUMNS = 3 };
enum { CLEAR_CELL = 3, MAX_MARKED_JUNCTIONS = 40 };
enum { GRID, INTERFACES, LAYERS };

/* Where several cells share a pixel, the last of these wins. */
enum { REGULAR, HOLE, TOUCHED, ONE, TWO, OTHER, JUNCTION, SHADES };

static const tj_colour colours[SHADES] = {TJ_WHITE,    TJ_HOLE_GREY, 0xFF6CC46CU, 0xFFE8483FU,
                                          0xFFFFA726U, 0xFFA564C9U,  0xFF2F6FDEU};

static const struct {
    const char *name;
    int shade;
} classes[TJ_CLASS_COUNT] = {
    [TJ_CLASS_REGULAR] = {"regular", REGULAR},    [TJ_CLASS_TOUCHED] = {"touched", TOUCHED},
    [TJ_CLASS_ONE] = {"one interface", ONE},      [TJ_CLASS_TWO] = {"two interfaces", TWO},
    [TJ_CLASS_JUNCTION] = {"junction", JUNCTION}, [TJ_CLASS_OTHER] = {"other", OTHER}};

typedef struct {
    const tj_figure *figure;
    const tj_interface *interface;
    tj_frame frame;
    bool clear; /* whether cells are large enough to be told apart */
    tj_raster shades;
    tj_lines layers[LAYERS];
} class_map;

static int shade_of(const tj_interface *interface, int32_t cell)
{
    int32_t label = interface->labels[cell];
    if (label >= 0 && tj_is_hole(interface->problem, label))
        return HOLE;
    return classes[tj_interface_class(interface, cell)].shade;
}

static tj_status sample_shade(const void *context, tj_sample *samples, size_t count, double *values,
                              tj_error *error)
{
    (void)error;
    const tj_interface *interface = context;
    const tj_mesh *mesh = interface->mesh;
    for (size_t k = 0; k < count; k++) {
        tj_point position = tj_mesh_nearest(mesh, tj_mesh_position(mesh, samples[k].at));
        int32_t cell = tj_grid_locate(&interface->grid, position);
        bool own = cell >= 0 && tj_grid_owns(&interface->grid, cell);
        samples[k].material = own ? 0 : TJ_ANY;
        values[k] = own ? shade_of(interface, cell) : NAN;
    }
    return TJ_OK;
}

/* Cells smaller than a pixel would be missed, so each beside an interface marks the nearest four.
 */
static void mark_small_cells(class_map *plot)
{
    const tj_interface *interface = plot->interface;
    const tj_lattice *lattice = &plot->shades.lattice;
    for (size_t k = 0; k < interface->facets.count; k++) {
        int32_t cell = interface->facets.items[k].half[0].cell;
        if (!tj_grid_owns(&interface->grid, cell))
            continue;
        tj_point centre = tj_grid_point(&interface->grid, cell, (tj_point){0.5, 0.5});
        if (!tj_box_holds(plot->frame.box, centre))
            continue;
        tj_point place = tj_lattice_place(lattice, tj_box_unit(plot->frame.box, centre));
        int shade = shade_of(interface, cell), left = (int)place.x, top = (int)place.y;
        for (int r = top; r <= top + 1 && r < lattice->rows; r++)
            for (int c = left; c <= left + 1 && c < lattice->columns; c++) {
                double *marked = &plot->shades.values[(size_t)r * lattice->columns + c];
                *marked = shade > *marked ? shade : *marked;
            }
    }
    tj_reduce(interface->mesh->communicator, TJ_GREATEST, plot->shades.values,
              tj_lattice_size(lattice));
}

static void ring_junctions(tj_canvas *canvas, const class_map *plot)
{
    const tj_interface *interface = plot->interface;
    tj_box place = plot->frame.place;
    for (size_t k = 0; k < interface->junctions.count; k++) {
        tj_point unit = tj_box_unit(plot->frame.box, interface->junctions.items[k]);
        tj_point at = {place.x0 + unit.x * (place.x1 - place.x0),
                       place.y1 - unit.y * (place.y1 - place.y0)};
        if (tj_box_holds(plot->frame.box, interface->junctions.items[k]))
            tj_draw_circle(canvas, at, 5, 0, (tj_pen){colours[JUNCTION], 1.2, false});
    }
}

static void draw_legend(tj_canvas *canvas, const class_map *plot)
{
    const tj_legend legend = {plot->frame.bottom, LEGEND_COLUMNS};
    for (int k = 0; k < TJ_CLASS_COUNT; k++) {
        char text[64];
        tj_format(text, sizeof text, "%s: %lld", classes[k].name,
                  (long long)plot->interface->counts[k]);
        tj_draw_legend_entry(canvas, &legend, k, colours[classes[k].shade], false, text);
    }
    if (plot->interface->problem->has_holes)
        tj_draw_legend_entry(canvas, &legend, TJ_CLASS_COUNT, colours[HOLE], false, "in a hole");
}

static tj_status paint(tj_canvas *canvas, void *context)
{
    class_map *plot = context;
    const tj_figure *figure = plot->figure;
    tj_lattice lattice = plot->frame.pixels;
    tj_colour *pixels = TJ_ARRAY(figure->pool, tj_colour, tj_lattice_size(&lattice));
    TJ_NEED(pixels, figure->task->error);
    for (size_t k = 0; k < tj_lattice_size(&lattice); k++)
        pixels[k] = colours[plot->shades.values[k] > 0 ? (int)plot->shades.values[k] : REGULAR];
    if (plot->clear) {
        TJ_TRY(tj_lines_init(&plot->layers[GRID], lattice, 0xFFA8A8A8U, 0.45 * figure->scale,
                             figure->pool, figure->task->error));
        tj_box cells = tj_box_in_cells(plot->interface->mesh, plot->frame.box);
        tj_lines_add_grid(&plot->layers[GRID], cells);
        tj_lines_add_splits(&plot->layers[GRID], plot->interface->mesh, cells);
    }
    tj_draw_layers(canvas, plot->frame.place, lattice, pixels, plot->layers, LAYERS);
    if (!plot->clear && plot->interface->junctions.count <= MAX_MARKED_JUNCTIONS)
        ring_junctions(canvas, plot);
    tj_draw_frame(canvas, &plot->frame);
    draw_legend(canvas, plot);
    return TJ_OK;
}

static tj_status compose(const tj_figure *figure, const void *subject)
{
    const tj_interface *interface = subject;
    const tj_mesh *mesh = interface->mesh;
    class_map plot = {.figure = figure, .interface = interface};
    tj_box window;
    TJ_TRY(tj_figure_window(figure, mesh->box, &window));
    plot.frame = tj_frame_make(figure, window, RIGHT_ROOM);
    tj_box place = plot.frame.place, cells = tj_box_in_cells(mesh, window);
    double cell = fmin((place.x1 - place.x0) / (cells.x1 - cells.x0),
                       (place.y1 - place.y0) / (cells.y1 - cells.y0));
    plot.clear = cell >= CLEAR_CELL && cell * figure->scale >= 2;
    tj_raster_sampler sampler = {sample_shade, interface, window, true};
    TJ_TRY(tj_raster_sample(&plot.shades, plot.frame.pixels, &sampler, false, figure->task,
                            figure->pool));
    if (plot.clear)
        TJ_TRY(tj_lines_of_interface(figure, interface, window, &plot.shades,
                                     fmin(1.4, cell / 5) * figure->scale, &plot.layers[INTERFACES],
                                     NULL));
    else
        mark_small_cells(&plot);
    int rows = TJ_CLASS_COUNT / LEGEND_COLUMNS + interface->problem->has_holes;
    return tj_figure_paint(figure, plot.frame.bottom + rows * TJ_LEGEND_ROW + 4, paint, &plot);
}

tj_status tj_interface_plot(const tj_interface *interface, const char *path,
                            const tj_plot_options *options, tj_error *error)
{
    if (!interface)
        return tj_fail(error, TJ_ERROR_INPUT, "there is no interface to plot");
    TJ_TRY(tj_check_figure_options(options, TJ_HAS_WINDOW | TJ_HAS_UNIT, error));
    tj_task task = tj_task_make(NULL, interface->mesh->communicator, NULL, error);
    task.threads = 1;
    return tj_figure_write(task, path, options, compose, interface);
}

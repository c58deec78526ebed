/* A quantity as a surface over its box, seen from beyond the corner of least x and y. */
#include <math.h>

#include "output/plot/contours.h"
#include "output/plot/relief.h"
#include "output/plot/subject.h"

enum { LEFT = 76, WIDTH = 470, TOP = 16, RISE = 190, AXIS_DEPTH = 40, TICK_SPACING = 56 };
enum { MAX_ASPECT = 3, HEIGHT_PARTS = 6, MAX_GRID_LINES = 48, CELL_RULINGS = 10 };
enum { GUIDES, OUTLINES, LAYERS };

static const double azimuth = 0.62, elevation = 0.52;
static const int finest_width = 1600; /* a wider picture needs no more samples than pixels */

typedef struct {
    const tj_figure *figure;
    const tj_subject *subject;
    tj_box place;              /* of the picture on the sheet */
    tj_point front;            /* where the nearest corner of the ground is */
    tj_point along_x, along_y; /* the ground's edges from there */
    double rise;
    int fineness;
    tj_raster raster;
    tj_scale scale;
    tj_lines layers[LAYERS];
} surface;

static tj_point project(const surface *plot, double s, double t, double height)
{
    return (tj_point){plot->front.x + s * plot->along_x.x + t * plot->along_y.x,
                      plot->front.y + s * plot->along_x.y + t * plot->along_y.y -
                          height * plot->rise};
}

static void lay_out(surface *plot)
{
    tj_box box = plot->subject->values.box;
    double aspect = fmin(fmax((box.x1 - box.x0) / (box.y1 - box.y0), 1.0 / MAX_ASPECT), MAX_ASPECT);
    double side = WIDTH / (aspect * cos(azimuth) + sin(azimuth)), tilt = sin(elevation);
    plot->along_x = (tj_point){side * aspect * cos(azimuth), -side * aspect * sin(azimuth) * tilt};
    plot->along_y = (tj_point){-side * sin(azimuth), -side * cos(azimuth) * tilt};
    double depth = -plot->along_x.y - plot->along_y.y;
    plot->rise = round(RISE * plot->figure->scale) / plot->figure->scale;
    plot->place =
        tj_figure_snap(plot->figure, (tj_box){LEFT, LEFT + WIDTH, TOP, TOP + RISE + depth});
    plot->front = (tj_point){plot->place.x0 - plot->along_y.x, plot->place.y1};
    plot->fineness = plot->figure->options.width <= finest_width ? 2 : 1;
}

static int samples_in(const surface *plot, double length)
{
    return (int)lround(length * plot->figure->scale) * plot->fineness;
}

/* The points of the ground that lie under the picture's samples. */
static tj_lattice ground_lattice(const surface *plot)
{
    tj_lattice sheet = {.origin = plot->front, .across = plot->along_x, .down = plot->along_y};
    double step = 1 / (plot->figure->scale * plot->fineness);
    tj_point first = {plot->place.x0 + step / 2, plot->place.y0 + plot->rise + step / 2};
    tj_point origin = tj_lattice_place(&sheet, first);
    sheet.origin = (tj_point){0, 0};
    return (tj_lattice){samples_in(plot, plot->place.x1 - plot->place.x0),
                        samples_in(plot, plot->place.y1 - plot->place.y0 - plot->rise), origin,
                        tj_lattice_place(&sheet, (tj_point){step, 0}),
                        tj_lattice_place(&sheet, (tj_point){0, step})};
}

static tj_status find_outlines(surface *plot)
{
    const tj_figure *figure = plot->figure;
    const tj_cell *cell = plot->subject->cell;
    tj_lines *lines = &plot->layers[OUTLINES];
    double width = 1.1 * figure->scale * plot->fineness;
    if (!cell)
        return tj_lines_of_interface(lines, plot->subject->interface, plot->raster.lattice, width,
                                     figure->task, figure->pool);
    TJ_TRY(tj_agree(figure->task, tj_lines_init(lines, plot->raster.lattice, TJ_INK, width,
                                                figure->pool, figure->task->error)));
    for (int k = 0; k < cell->chord_count; k++)
        tj_lines_add_unit(lines, tj_box_unit(cell->box, cell->chords[k].from),
                          tj_box_unit(cell->box, cell->chords[k].to));
    return TJ_OK;
}

/* A coarse grid's lines, or else contours, show the eye the surface's shape. */
static tj_status add_guides(surface *plot)
{
    const tj_figure *figure = plot->figure;
    const tj_interface *interface = plot->subject->interface;
    tj_lines *guides = &plot->layers[GUIDES];
    int nx = interface ? interface->mesh->nx : CELL_RULINGS;
    int ny = interface ? interface->mesh->ny : CELL_RULINGS;
    TJ_TRY(tj_lines_init(guides, plot->raster.lattice, 0x58000000U,
                         0.45 * figure->scale * plot->fineness, figure->pool, figure->task->error));
    if (nx <= MAX_GRID_LINES && ny <= MAX_GRID_LINES)
        tj_lines_add_grid(guides, nx, ny);
    else if (plot->subject->contours)
        tj_add_contours(guides, &plot->raster, &plot->scale);
    return TJ_OK;
}

static tj_status draw_relief(tj_canvas *canvas, surface *plot)
{
    const tj_lattice *lattice = &plot->raster.lattice;
    tj_colour *texture = TJ_ARRAY(plot->figure->pool, tj_colour, tj_lattice_size(lattice));
    TJ_NEED(texture, plot->figure->task->error);
    for (size_t k = 0; k < tj_lattice_size(lattice); k++)
        texture[k] = tj_palette_colour(&plot->scale.palette, plot->raster.values[k]);
    TJ_TRY(add_guides(plot));
    for (int k = 0; k < LAYERS; k++)
        tj_lines_blend(&plot->layers[k], texture);
    tj_relief relief = {&plot->raster, texture, samples_in(plot, plot->rise), elevation,
                        plot->fineness};
    tj_colour *pixels = tj_relief_render(&relief, plot->figure->pool);
    TJ_NEED(pixels, plot->figure->task->error);
    tj_draw_pixels(canvas, pixels, lattice->columns / plot->fineness,
                   (lattice->rows + relief.rise) / plot->fineness, plot->place);
    return TJ_OK;
}

static void draw_bent_line(tj_canvas *canvas, tj_point a, tj_point b, tj_point c, tj_pen pen)
{
    tj_path_line(canvas, a, b, false);
    tj_path_line(canvas, b, c, true);
    tj_stroke(canvas, pen);
}

/* The floor and the two far walls, ruled at the ticks. */
static void draw_walls(tj_canvas *canvas, const surface *plot, const tj_axis *x, const tj_axis *y)
{
    const tj_axis *z = &plot->scale.axis;
    const tj_pen rule = {TJ_FAINT, 0.6, false};
    tj_point outline[] = {project(plot, 0, 0, 0), project(plot, 1, 0, 0), project(plot, 1, 0, 1),
                          project(plot, 1, 1, 1), project(plot, 0, 1, 1), project(plot, 0, 1, 0)};
    tj_draw_polygon(canvas, outline, 6, 0xFFFAFAFAU, rule);
    draw_bent_line(canvas, outline[5], project(plot, 1, 1, 0), outline[1], rule);
    tj_draw_line(canvas, project(plot, 1, 1, 0), outline[3], rule);
    for (int k = 0; k < x->count; k++) {
        double s = tj_axis_position(x, x->ticks[k].value);
        draw_bent_line(canvas, project(plot, s, 0, 0), project(plot, s, 1, 0),
                       project(plot, s, 1, 1), rule);
    }
    for (int k = 0; k < y->count; k++) {
        double t = tj_axis_position(y, y->ticks[k].value);
        draw_bent_line(canvas, project(plot, 0, t, 0), project(plot, 1, t, 0),
                       project(plot, 1, t, 1), rule);
    }
    for (int k = 0; k < z->count; k++) {
        double height = tj_axis_position(z, z->ticks[k].value);
        draw_bent_line(canvas, project(plot, 0, 1, height), project(plot, 1, 1, height),
                       project(plot, 1, 0, height), rule);
    }
}

static double length_of(tj_point edge)
{
    return hypot(edge.x, edge.y);
}

static tj_status paint(tj_canvas *canvas, void *context)
{
    surface *plot = context;
    tj_box box = plot->subject->values.box;
    tj_scale_fit(&plot->scale, &plot->subject->scale, HEIGHT_PARTS, &plot->raster);
    tj_axis x = tj_linear_axis(box.x0, box.x1, fmax(length_of(plot->along_x) / TICK_SPACING, 2.5),
                               TJ_ITALIC("x"));
    tj_axis y = tj_linear_axis(box.y0, box.y1, fmax(length_of(plot->along_y) / TICK_SPACING, 2.5),
                               TJ_ITALIC("y"));
    draw_walls(canvas, plot, &x, &y);
    TJ_TRY(draw_relief(canvas, plot));
    tj_point left = project(plot, 0, 1, 0), right = project(plot, 1, 0, 0);
    tj_point top = project(plot, 0, 1, 1);
    draw_bent_line(canvas, left, plot->front, right, TJ_AXIS_PEN);
    tj_draw_line(canvas, left, top, TJ_AXIS_PEN);
    tj_draw_axis(canvas, &x, plot->front, right, (tj_point){M_SQRT1_2, M_SQRT1_2});
    tj_draw_axis(canvas, &y, plot->front, left, (tj_point){-M_SQRT1_2, M_SQRT1_2});
    tj_draw_axis(canvas, &plot->scale.axis, left, top, (tj_point){-1, 0});
    return TJ_OK;
}

tj_status tj_compose_surface(const tj_figure *figure, const tj_subject *subject)
{
    surface plot = {.figure = figure, .subject = subject};
    lay_out(&plot);
    TJ_TRY(tj_raster_sample(&plot.raster, ground_lattice(&plot), &subject->values, true,
                            figure->task, figure->pool));
    TJ_TRY(find_outlines(&plot));
    return tj_figure_paint(figure, plot.place.y1 + AXIS_DEPTH, paint, &plot);
}

/* A quantity sampled on a lattice whose size does not grow with the grid's. Every rank gets all. */
#ifndef TJ_OUTPUT_PLOT_RASTER_H
#define TJ_OUTPUT_PLOT_RASTER_H

#include "solution/view.h"

/* Plots see a box as the unit square. Sample (c, r) lies at origin + c across + r down in it. */
typedef struct {
    int columns, rows;
    tj_point origin, across, down;
} tj_lattice;

/* The centres of pixels that cover the unit square, first row at the top. */
tj_lattice tj_pixel_lattice(int columns, int rows);

static inline size_t tj_lattice_size(const tj_lattice *lattice)
{
    return (size_t)lattice->columns * (size_t)lattice->rows;
}

/* From the unit square to a column and a row, which need not be whole. */
tj_point tj_lattice_place(const tj_lattice *lattice, tj_point unit);

static inline tj_point tj_box_unit(tj_box box, tj_point point)
{
    return (tj_point){(point.x - box.x0) / (box.x1 - box.x0),
                      (point.y - box.y0) / (box.y1 - box.y0)};
}

static inline bool tj_box_holds(tj_box box, tj_point point)
{
    return point.x >= box.x0 && point.x <= box.x1 && point.y >= box.y0 && point.y <= box.y1;
}

/* A box in the mesh's own coordinates, in which node (i, j) is at (i, j). */
static inline tj_box tj_box_in_cells(const tj_mesh *mesh, tj_box box)
{
    tj_point low = tj_box_unit(mesh->box, (tj_point){box.x0, box.y0});
    tj_point high = tj_box_unit(mesh->box, (tj_point){box.x1, box.y1});
    return (tj_box){low.x * mesh->nx, high.x * mesh->nx, low.y * mesh->ny, high.y * mesh->ny};
}

static inline double tj_longer_side(tj_box box)
{
    return box.x1 - box.x0 > box.y1 - box.y0 ? box.x1 - box.x0 : box.y1 - box.y0;
}

enum { TJ_SAMPLE_BATCH = 512 };

/* Takes at most TJ_SAMPLE_BATCH samples that have their `at`, and gives each its material and a
 * value. One that this rank cannot answer gets TJ_ANY. */
typedef struct {
    tj_status (*sample)(const void *context, tj_sample *samples, size_t count, double *values,
                        tj_error *error);
    const void *context;
    tj_box box;
    bool thread_safe;
} tj_raster_sampler;

/* Values are finite or NaN. Materials are doubles, which ranks can combine. */
typedef struct {
    tj_lattice lattice;
    double *values;
    double *materials; /* NULL unless asked for */
} tj_raster;

/* Collective. */
tj_status tj_raster_sample(tj_raster *raster, tj_lattice lattice, const tj_raster_sampler *sampler,
                           bool with_materials, const tj_task *task, tj_pool *pool);

/* Bilinear between the samples that have a value; NaN if none of the four has. */
double tj_raster_interpolate(const tj_raster *raster, tj_point place);

/* Widens the interval from `least` to `greatest` to hold all the values. */
void tj_raster_range(const tj_raster *raster, double *least, double *greatest);

#endif

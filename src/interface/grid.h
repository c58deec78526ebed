/* The mesh, and the rows of it that one rank holds. */
#ifndef TJ_INTERFACE_GRID_H
#define TJ_INTERFACE_GRID_H

#include <tjsim/mesh.h>

#include "base/memory.h"

struct tj_mesh {
    tj_references references;
    tj_box box;
    int nx, ny;
    double hx, hy;
    tj_communicator *communicator; /* retained; NULL for one rank */
};

/* The coordinate at `i` cells from the left side. It is exact at both sides. */
static inline double tj_mesh_x(const tj_mesh *mesh, double i)
{
    return i == mesh->nx ? mesh->box.x1 : mesh->box.x0 + i * mesh->hx;
}

static inline double tj_mesh_y(const tj_mesh *mesh, double j)
{
    return j == mesh->ny ? mesh->box.y1 : mesh->box.y0 + j * mesh->hy;
}

enum { TJ_HALO = 2, TJ_NO_ROW = -1 };

/* A rank owns a strip of the mesh's rows of cells, which is empty if the rows are too few, and
 * holds TJ_HALO more on each side of it. Where a halo lies across a periodic seam, its rows stand
 * apart, in the mesh's order, with one TJ_NO_ROW between. One rank alone holds just the mesh.
 *
 * Cell (i, r) of local row r has index r * nx + i, and its lower left node r * (nx + 1) + i. */
typedef struct {
    const tj_mesh *mesh;
    int nx, rows;
    int *row;             /* the mesh's row for each local one */
    int own_from, own_to; /* local rows from <= r < to */
    bool periodic_x, periodic_y;
} tj_grid;

/* This rank's rows, in memory from `pool`. False if that ran out. */
bool tj_grid_make(tj_grid *grid, const tj_mesh *mesh, bool periodic_x, bool periodic_y,
                  tj_pool *pool);

/* The distance, in cells, below which points of an outline are taken to coincide. */
double tj_mesh_tolerance(const tj_mesh *mesh);

static inline bool tj_grid_owns(const tj_grid *grid, int32_t cell)
{
    return cell >= grid->own_from * grid->nx && cell < grid->own_to * grid->nx;
}

/* From a cell's unit square to the problem's coordinates. */
static inline tj_point tj_grid_point(const tj_grid *grid, int32_t cell, tj_point unit)
{
    int i = cell % grid->nx, j = grid->row[cell / grid->nx];
    return (tj_point){tj_mesh_x(grid->mesh, i + unit.x), tj_mesh_y(grid->mesh, j + unit.y)};
}

/* The node at a cell's corner: 0 to 3, anticlockwise from lower left. */
static inline int32_t tj_grid_node(const tj_grid *grid, int32_t cell, int corner)
{
    return cell + cell / grid->nx + (corner == 1 || corner == 2) + (corner >= 2) * (grid->nx + 1);
}

/* The local row that is the mesh's row j, or TJ_NO_ROW. */
int tj_grid_local_row(const tj_grid *grid, int j);

/* The cell across a tj_side, or -1 at the box, at a periodic seam or past the halo. */
int32_t tj_grid_neighbour(const tj_grid *grid, int32_t cell, int side);

/* The same, but it goes across periodic seams. */
int32_t tj_grid_across(const tj_grid *grid, int32_t cell, int side);

/* Whether that side of the cell lies on the box. */
bool tj_grid_at_box(const tj_grid *grid, int32_t cell, int side);

#endif

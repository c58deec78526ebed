/* A Cartesian grid of roots, each of which may be the top of a quadtree.
 *
 * A cell is a root, or one of the four children of a cell that is split. A leaf is a cell that is
 * not split. Leaves that share an edge differ by at most one level. Every rank holds all trees. */
#ifndef TJ_MESH_MESH_H
#define TJ_MESH_MESH_H

#include <float.h>
#include <tjsim/mesh.h>

#include "base/memory.h"
#include "mesh/square.h"

/* Column i and row j of the grid that halving every root `level` times would give. */
typedef struct {
    int64_t i, j;
    int64_t level;
} tj_address;

/* A cell below the roots. Four children are consecutive, by rows from the lower left. */
typedef struct {
    tj_address address;
    int32_t children; /* one more than the index of the first; zero in a leaf */
} tj_branch;

struct tj_mesh {
    tj_refcount refcount;
    tj_pool pool;
    tj_box box;
    int nx, ny;                    /* roots */
    double hx, hy;                 /* their size */
    tj_communicator *communicator; /* retained; NULL for one rank */
    int depth;                     /* the greatest level */
    int32_t *roots;                /* the `children` of each, by rows; NULL if the depth is zero */
    TJ_LIST(tj_branch) branches;
};

/* The size of a cell of this level, in roots. */
static inline double tj_level_scale(int64_t level)
{
    return level == 0 ? 1 : 1 / (double)((int64_t)1 << level);
}

/* The coordinate at `i` roots from the left side. It is exact at both sides. */
static inline double tj_mesh_x(const tj_mesh *mesh, double i)
{
    return i == mesh->nx ? mesh->box.x1 : mesh->box.x0 + i * mesh->hx;
}

static inline double tj_mesh_y(const tj_mesh *mesh, double j)
{
    return j == mesh->ny ? mesh->box.y1 : mesh->box.y0 + j * mesh->hy;
}

/* A position is a point measured in roots from the box's lower left corner. */
static inline tj_point tj_mesh_point(const tj_mesh *mesh, tj_point position)
{
    return (tj_point){tj_mesh_x(mesh, position.x), tj_mesh_y(mesh, position.y)};
}

static inline tj_point tj_mesh_position(const tj_mesh *mesh, tj_point point)
{
    return (tj_point){(point.x - mesh->box.x0) / mesh->hx, (point.y - mesh->box.y0) / mesh->hy};
}

static inline tj_point tj_mesh_nearest(const tj_mesh *mesh, tj_point position)
{
    return tj_box_nearest(&(tj_box){0, mesh->nx, 0, mesh->ny}, position);
}

/* How far rounding may move a position that is found from a point. */
static inline double tj_mesh_rounding(const tj_mesh *mesh)
{
    return 8 * DBL_EPSILON *
           tj_greater(tj_greater(-mesh->box.x0, mesh->box.x1) / mesh->hx,
                      tj_greater(-mesh->box.y0, mesh->box.y1) / mesh->hy);
}

static inline tj_point tj_mesh_root_size(const tj_mesh *mesh)
{
    return (tj_point){mesh->hx, mesh->hy};
}

/* The longer side of a root. */
static inline double tj_mesh_root_length(const tj_mesh *mesh)
{
    return fmax(mesh->hx, mesh->hy);
}

static inline tj_address tj_address_beside(tj_address address, int side)
{
    *(tj_is_upright(side) ? &address.i : &address.j) += tj_is_far_side(side) ? 1 : -1;
    return address;
}

static inline tj_address tj_address_child(tj_address parent, int k)
{
    return (tj_address){2 * parent.i + k % 2, 2 * parent.j + k / 2, parent.level + 1};
}

/* Which child leads to an address, from its ancestor `shift` + 1 levels above it. */
static inline int tj_child_toward(tj_address address, int shift)
{
    return (int)((address.i >> shift & 1) + 2 * (address.j >> shift & 1));
}

static inline bool tj_mesh_holds(const tj_mesh *mesh, tj_address a)
{
    return a.i >= 0 && a.j >= 0 && a.i >> a.level < mesh->nx && a.j >> a.level < mesh->ny;
}

/* Brings an address that is just past a periodic side back in. False if it stays outside. */
bool tj_mesh_wrap(const tj_mesh *mesh, bool periodic_x, bool periodic_y, tj_address *address);

/* The distance, in cells of that level, below which points of an outline are taken to coincide. */
double tj_mesh_tolerance(const tj_mesh *mesh, int level);

/* The same, but as long a distance in fine cells as in the roots, as far as it can be. Lines of no
 * thickness need that: one that a leaf snaps to a node, and its neighbour does not, has a gap. */
double tj_mesh_even_tolerance(const tj_mesh *mesh, int level);

/* The rounding of coordinates allows no cells below this level. */
int tj_mesh_deepest_level(const tj_mesh *mesh);

/* Cells to be split. Across periodic sides, too, leaves then differ by at most one level. */
typedef struct {
    const tj_address *cells;
    size_t count;
    bool periodic_x, periodic_y;
} tj_splits;

/* A new mesh with those cells split as well. Every rank must give the same. */
tj_status tj_mesh_refine(const tj_mesh *mesh, tj_splits splits, tj_mesh **refined, tj_error *error);

/* NULL, or the invariant that the mesh breaks. */
const char *tj_mesh_fault(const tj_mesh *mesh);

/* For a mesh that is not yet shared */

/* Splits a cell, its ancestors, and what the balance of levels needs. */
tj_status tj_mesh_split(tj_mesh *mesh, tj_address cell, bool periodic_x, bool periodic_y,
                        tj_error *error);
tj_status tj_mesh_add_detail(tj_mesh *mesh, const tj_options *options, tj_error *error);

#endif

/* A mesh cut into pieces of one material each. */
#ifndef TJ_INTERFACE_INTERFACE_H
#define TJ_INTERFACE_INTERFACE_H

#include <tjsim/interface.h>

#include "base/task.h"
#include "interface/grid.h"
#include "interface/square.h"
#include "problem/problem.h"

/* A straight stretch of a piece's outline, between vertices of its cell. Piece `left` is on its
 * left. On the cell's border it runs anticlockwise and `right` is -1 minus the tj_side; otherwise
 * it is a chord, listed once, and `right` is a piece of another material. */
typedef struct {
    int32_t from, to, left, right;
} tj_edge;

typedef struct {
    int32_t vertex[3]; /* anticlockwise, with positive area */
    int32_t piece;
} tj_triangle;

/* A cell that has more than one piece, or more vertices than its corners.
 *
 * Vertices are in the unit square; the first four are the corners, anticlockwise from (0, 0). One
 * on the border has a coordinate of exactly 0 or 1, and the cell across that border, or across a
 * periodic seam, is a cut cell too and has it with the same bits in the other coordinate. The
 * edges on the border come first, in order from vertex 0. The triangles cover all the pieces, holes
 * too, use every vertex, and meet edge to edge. */
typedef struct {
    int32_t cell;
    tj_class cell_class;
    int32_t vertex_count, edge_count, piece_count, triangle_count;
    const tj_point *vertices;
    const tj_edge *edges;
    const int32_t *materials; /* by piece */
    const tj_triangle *triangles;
    const double *bulges; /* by edge, as in tj_facet but towards `right`; NULL if all are zero */
} tj_cut;

/* One bank of a facet. In a cell that is not cut, the piece is 0 and the vertices are corners. */
typedef struct {
    int32_t cell, piece, material;
    int32_t from, to; /* vertices; both banks' `from` are the same point, or periodic images */
} tj_bank;

typedef enum {
    TJ_FACET_INTERFACE, /* between two materials: a chord, or a stretch of a grid line */
    TJ_FACET_OUTLINE,   /* between a material and a hole or the outside; only bank 0 is valid */
    TJ_FACET_SEAM       /* across a periodic seam, between materials that may be the same */
} tj_facet_kind;

/* A straight stretch of interface, outline or seam, with no vertex inside it. Bank 0 is on its
 * left and is never a hole, so the normal to the right points from bank 0 into bank 1, or out of
 * the domain. On a seam, bank 0 is on the box's right or top side. */
typedef struct {
    tj_facet_kind kind;
    int32_t part; /* of an outline: the one of the problem's parts that holds all of it */
    tj_bank bank[2];
    double
        bulge; /* the distance along the normal from its middle to the curve that it stands for */
} tj_facet;

/* The length of the interface between two materials, low < high. */
typedef struct {
    int32_t low, high;
    double length;
} tj_border;

/* A cell's label: from zero up, the material that fills it. */
enum {
    TJ_LABEL_NONE = -1, /* in a TJ_NO_ROW */
    TJ_LABEL_CUT = -2   /* this minus k: cut k */
};

struct tj_interface {
    tj_references references;
    tj_pool pool;
    tj_mesh *mesh;
    tj_problem *problem;
    tj_grid grid;
    int32_t *labels;          /* by local cell */
    TJ_LIST(tj_cut) cuts;     /* in the order of their cells */
    TJ_LIST(tj_facet) facets; /* in the order of bank 0's cells; the halo's too */
    /* Of the whole mesh, on every rank: */
    int64_t counts[TJ_CLASS_COUNT];
    TJ_LIST(tj_point) junctions;
    double *areas;              /* by material */
    TJ_LIST(tj_border) borders; /* sorted */
    bool moves; /* whether some level set is known to depend on t, which is taken as 0 */
    tj_warnings warnings;
    double seconds;
};

/* The cut of a cell, or NULL. */
static inline const tj_cut *tj_interface_cut(const tj_interface *interface, int32_t cell)
{
    int32_t label = interface->labels[cell];
    return label <= TJ_LABEL_CUT ? &interface->cuts.items[TJ_LABEL_CUT - label] : NULL;
}

/* Any cell as a cut, without triangles if it is whole. */
static inline tj_cut tj_view_cell(const tj_interface *interface, int32_t cell)
{
    static const tj_edge RING[4] = {{0, 1, 0, -1 - TJ_BOTTOM},
                                    {1, 2, 0, -1 - TJ_RIGHT},
                                    {2, 3, 0, -1 - TJ_TOP},
                                    {3, 0, 0, -1 - TJ_LEFT}};
    const tj_cut *cut = tj_interface_cut(interface, cell);
    return cut ? *cut
               : (tj_cut){.cell = cell,
                          .vertex_count = 4,
                          .edge_count = 4,
                          .piece_count = 1,
                          .vertices = TJ_CORNERS,
                          .edges = RING,
                          .materials = &interface->labels[cell]};
}

/* A vertex of any cell, in its unit square. */
static inline tj_point tj_interface_vertex(const tj_interface *interface, int32_t cell,
                                           int32_t vertex)
{
    if (vertex < 4)
        return (tj_point){vertex == 1 || vertex == 2, vertex >= 2};
    return tj_interface_cut(interface, cell)->vertices[vertex];
}

/* The class of any local cell. */
tj_class tj_interface_class(const tj_interface *interface, int32_t cell);

#endif

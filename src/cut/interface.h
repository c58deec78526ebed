/* A mesh cut into pieces of one material each. */
#ifndef TJ_CUT_INTERFACE_H
#define TJ_CUT_INTERFACE_H

#include "base/task.h"
#include "cut/cut.h"
#include "mesh/grid.h"
#include "problem/problem.h"

/* An edge as the piece on one side of it sees it. In a cell that is not cut, the piece is 0 and the
 * vertices are corners. */
typedef struct {
    int32_t cell, piece, material;
    int32_t from, to;  /* vertices; in both halves of a facet, `from` is the same point */
    int32_t half_edge; /* which runs from `to` to `from` if the piece is on the right */
} tj_half_facet;

typedef enum {
    TJ_FACET_INTERFACE, /* between two materials, or at a step inside one */
    TJ_FACET_OUTLINE,   /* between a material and a hole or the outside; only half 0 has u */
    TJ_FACET_SEAM       /* across a periodic seam, between materials that may be the same */
} tj_facet_kind;

/* A stretch of interface, outline or seam, with no vertex inside it. Half 0 is on its left and is
 * never a hole, so the normal to the right points from half 0 into half 1, or out of the domain.
 * On a seam, half 0 is on the box's right or top side. A line of no thickness has one facet of
 * outline for each side, whose half 1 has the hole as its material but no cell. */
typedef struct {
    tj_facet_kind kind;
    int32_t part; /* of an outline: the one of the problem's parts that holds all of it */
    tj_half_facet half[2];
    tj_arc arc;
} tj_facet;

/* The length of the interface between two materials, low < high. */
typedef struct {
    int32_t low, high;
    double length;
} tj_border;

/* A cell's label: from zero up, the material that fills it. */
enum {
    TJ_LABEL_NONE = -1,  /* in a row that this rank does not hold */
    TJ_LABEL_SPLIT = -2, /* not a leaf */
    TJ_LABEL_CUT = -3    /* this minus k: cut k */
};

/* When the outlines are taken. Zero suits a steady problem. */
typedef struct {
    double t;
    bool evolving;
    double soonest; /* the shortest time after a change at which u must be accurate; or zero */
} tj_epoch;

struct tj_interface {
    tj_refcount refcount;
    tj_pool pool;
    tj_mesh *given_mesh;
    tj_mesh *mesh; /* the same, or refined further where triangles would fold */
    tj_problem *problem;
    int order; /* of the warps; at order 1 there are none */
    tj_epoch moment;
    tj_grid grid;
    int32_t *labels;          /* by cell */
    TJ_LIST(tj_cut) cuts;     /* in the order of their cells */
    TJ_LIST(tj_facet) facets; /* in the order of half 0's cells; the halo's too */

    /* Of the whole mesh, on every rank: */
    int64_t counts[TJ_CLASS_COUNT];
    TJ_LIST(tj_point) junctions;
    double *areas;              /* by material */
    TJ_LIST(tj_border) borders; /* sorted */
    bool moves;   /* in an evolution; so what is missing or thin now need be no mistake */
    bool sampled; /* whether some level set has no bounds, so that small features may be missed */

    tj_warnings warnings;
    double seconds;
};

/* Collective. An interface to solve on, which is also cut where beta, a reaction or a capacity
 * steps. It is `ready` if that, which may be NULL, has the right order and there are no steps. */
tj_status tj_interface_for_solving(tj_mesh *mesh, tj_problem *problem, const tj_options *options,
                                   tj_interface *ready, tj_interface **interface, tj_error *error);

/* The same at any time. */
tj_status tj_interface_at(tj_mesh *mesh, tj_problem *problem, const tj_options *options,
                          tj_epoch moment, tj_interface **interface, tj_error *error);

/* While cells are being cut, a material with steps has two labels: see steps.c. */
static inline int32_t tj_material_of_label(const tj_problem *problem, int32_t label)
{
    return label >= problem->spec.material_count ? label - problem->spec.material_count : label;
}

/* The cut of a cell, or NULL. */
static inline const tj_cut *tj_interface_cut(const tj_interface *interface, int32_t cell)
{
    int32_t label = interface->labels[cell];
    return label <= TJ_LABEL_CUT ? &interface->cuts.items[TJ_LABEL_CUT - label] : NULL;
}

/* Any leaf as a cut, without triangles if it is whole. */
static inline tj_cut tj_view_cell(const tj_interface *interface, int32_t cell)
{
    static const tj_edge RING[4] = {{0, 1, 0, -1 - TJ_BOTTOM},
                                    {1, 2, 0, -1 - TJ_RIGHT},
                                    {2, 3, 0, -1 - TJ_TOP},
                                    {3, 0, 0, -1 - TJ_LEFT}};
    const tj_cut *cut = tj_interface_cut(interface, cell);
    if (cut)
        return *cut;
    return (tj_cut){.cell = cell,
                    .vertex_count = 4,
                    .edge_count = 4,
                    .border_count = 4,
                    .piece_count = 1,
                    .vertices = TJ_CORNERS,
                    .edges = RING,
                    .materials = &interface->labels[cell]};
}

/* A vertex of any leaf, in its unit square. */
static inline tj_point tj_interface_vertex(const tj_interface *interface, int32_t cell,
                                           int32_t vertex)
{
    return vertex < 4 ? TJ_CORNERS[vertex] : tj_interface_cut(interface, cell)->vertices[vertex];
}

/* Every cell's height over its width. */
static inline double tj_interface_aspect(const tj_interface *interface)
{
    tj_point size = tj_mesh_root_size(interface->mesh);
    return size.y / size.x;
}

/* The class of any leaf. */
tj_class tj_interface_class(const tj_interface *interface, int32_t cell);

/* NULL, or the invariant that the interface breaks. */
const char *tj_interface_fault(const tj_interface *interface);

/* Halves and facets */

/* An edge as the piece on its left sees it. */
static inline tj_half_facet tj_left_half(const tj_cut *cut, const tj_edge *edge)
{
    return (tj_half_facet){cut->cell,  edge->left, cut->materials[edge->left],
                           edge->from, edge->to,   tj_half_edge_of(cut, edge - cut->edges, false)};
}

/* The same edge as the piece on its right sees it, which for one on the border is in the next leaf
 * or across a periodic seam. Its cell is -1 if there is none. */
tj_half_facet tj_right_half(const tj_interface *interface, const tj_cut *cut, const tj_edge *edge);

/* The hole whose line of no thickness lies on an edge, or TJ_ANY. */
int32_t tj_line_along(const tj_interface *interface, const tj_cut *cut, const tj_edge *edge);

/* The side of its cell that a half lies along, or TJ_ANY. */
int tj_half_side(const tj_interface *interface, const tj_half_facet *half);

/* The point of the unit square at a fraction of a half's chord, moved onto its warp. If `tangent`
 * is not NULL it receives the derivative by that fraction, in the problem's coordinates. */
tj_point tj_half_at(const tj_interface *interface, const tj_half_facet *half, double along,
                    tj_point *tangent);

/* Whether a half is warped. */
bool tj_half_is_curved(const tj_interface *interface, const tj_half_facet *half);

/* End 0 is `from`, and end 1 is `to`. */
static inline tj_point tj_half_end(const tj_interface *interface, const tj_half_facet *half,
                                   int end)
{
    return tj_interface_vertex(interface, half->cell, end ? half->to : half->from);
}

/* From one end to the other, in the problem's coordinates. */
static inline tj_point tj_half_chord(const tj_interface *interface, const tj_half_facet *half)
{
    return tj_stretch(tj_minus(tj_half_end(interface, half, 1), tj_half_end(interface, half, 0)),
                      tj_grid_size(&interface->grid, half->cell));
}

/* Whether it is a seam inside one material, where nothing happens to u. */
static inline bool tj_facet_is_idle(const tj_facet *facet)
{
    return facet->kind == TJ_FACET_SEAM && facet->half[0].material == facet->half[1].material;
}

/* Whether it lies where a coefficient steps inside one material. */
static inline bool tj_facet_is_step(const tj_facet *facet)
{
    return facet->kind == TJ_FACET_INTERFACE && facet->half[0].material == facet->half[1].material;
}

/* Whether it is one side of a line of no thickness. */
static inline bool tj_facet_is_line(const tj_facet *facet)
{
    return facet->half[1].material >= 0 && facet->half[1].cell < 0;
}

/* The halves that lie in the domain. */
static inline int tj_facet_halves(const tj_facet *facet)
{
    return facet->kind == TJ_FACET_OUTLINE ? 1 : 2;
}

/* Those of its condition. A facet that is no outline has none of them. */
static inline const tj_condition_traits *tj_facet_traits(const tj_interface *interface,
                                                         const tj_facet *facet)
{
    static const tj_condition_traits none;
    return facet->kind == TJ_FACET_OUTLINE ? tj_part_traits(interface->problem, facet->part)
                                           : &none;
}

/* The part or the contact that holds on a facet, with the contacts numbered after the parts; or
 * TJ_ANY. */
static inline int tj_facet_carrier(const tj_interface *interface, const tj_facet *facet)
{
    if (facet->kind == TJ_FACET_OUTLINE)
        return facet->part;
    const int a = facet->half[0].material, b = facet->half[1].material;
    int sign = 0;
    const int contact = a == b ? TJ_ANY : tj_problem_contact(interface->problem, a, b, &sign);
    return contact == TJ_ANY ? TJ_ANY : (int)interface->problem->parts.count + contact;
}

/* 0 if a seam joins the right side to the left, 1 if the top to the bottom. */
static inline int tj_seam_axis(const tj_interface *interface, const tj_facet *facet)
{
    return !tj_is_upright(tj_half_side(interface, &facet->half[0]));
}

/* The first facet whose half 0 is in this cell or a later one. */
size_t tj_first_facet(const tj_interface *interface, int32_t cell);

#endif

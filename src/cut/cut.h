/* One cell, cut into pieces of one material each, and those into triangles. */
#ifndef TJ_CUT_CUT_H
#define TJ_CUT_CUT_H

#include <tjsim/interface.h>

#include "mesh/square.h"

/* A stretch of a piece's outline, between vertices of its cell. Piece `left` is on its left. On
 * the cell's border it runs anticlockwise and `right` is -1 minus the tj_side; otherwise it is a
 * chord, listed once, and `right` is a piece of another material, or lies beyond a step.
 *
 * A line of no thickness does not divide pieces, since it may end inside one. So a chord on a line
 * may have the same piece on both sides. */
typedef struct {
    int32_t from, to, left, right;
    int32_t line; /* one more than the hole whose line it lies on, or zero */
} tj_edge;

/* The curve that a chord stands for. Zero describes a straight edge. */
typedef struct {
    int32_t curve; /* one more than its primitive's index; negated if its inside is on the right */
    bool smooth;   /* whether that primitive is known to have no corner */
    double bulge;  /* the distance to the right, from the chord's middle to the curve */
} tj_arc;

/* Half-edge 3 t + k is the side of triangle t that runs from its vertex k to the next. */
typedef struct {
    int32_t vertex[3]; /* anticlockwise, with positive area */
    int32_t piece;
    int32_t across[3]; /* the opposite half-edge in the same piece, or -1 minus the edge */
} tj_triangle;

/* The most that a side strays from its curve, in its own lengths, and the most that their slopes
 * differ. */
typedef struct {
    double distance, slope;
} tj_misfit;

/* The shape of a half-edge. At the fraction t of its length it lies t (1 - t) K(2 t - 1) lengths to
 * the right of its chord, where K is the polynomial with these coefficients. */
typedef struct {
    double power[TJ_HIGHEST_ORDER - 1];
    tj_misfit misfit;
} tj_warp;

/* A cell that has more than one piece, more vertices than its corners, or a line.
 *
 * Vertices are in the unit square; the first four are the corners, anticlockwise from (0, 0). One
 * on the border has a coordinate of exactly 0 or 1, and is exactly a vertex of the leaf across that
 * border, or across a periodic seam. So the corner of two finer leaves is a vertex too, and needs
 * no constraint. The edges on the border come first, in order from vertex 0. The triangles cover
 * all the pieces, holes too, use every vertex, and meet edge to edge. */
typedef struct {
    int32_t cell;
    tj_class cell_class;
    int32_t vertex_count, edge_count, border_count, piece_count, triangle_count;
    const tj_point *vertices;
    const tj_edge *edges;
    const int32_t *materials; /* by piece */
    const tj_arc *arcs;       /* by edge; NULL if all are straight */
    const tj_triangle *triangles;
    const int32_t (*half_edges)[2]; /* by edge: those on its left and, of a chord, its right */
    const tj_warp *warps;           /* by half-edge; NULL unless the triangles are curved */
} tj_cut;

/* A cell that is not cut has one half-edge for each side, numbered like its edges. */
static inline int32_t tj_half_edge_of(const tj_cut *cut, int32_t edge, bool right)
{
    return cut->half_edges ? cut->half_edges[edge][right] : edge;
}

/* The side of its cell that an edge lies along; negative for a chord. */
static inline int tj_edge_side(const tj_edge *edge)
{
    return -1 - edge->right;
}

/* Of two values of `line`, the one whose hole comes first. */
static inline int32_t tj_earlier_line(int32_t a, int32_t b)
{
    return a && (!b || a < b) ? a : b;
}

static inline bool tj_cut_has_line(const tj_cut *cut)
{
    for (int32_t e = 0; e < cut->edge_count; e++)
        if (cut->edges[e].line)
            return true;
    return false;
}

/* The edge on a side that holds a position, or that starts there. */
const tj_edge *tj_edge_at(const tj_cut *cut, int side, double position);

/* Consecutive edges of a border. */
typedef struct {
    const tj_edge *edges;
    int32_t count;
} tj_edges;

/* Those on a side between the positions of two vertices, from < to. */
tj_edges tj_edges_between(const tj_cut *cut, int side, double from, double to);

static inline tj_edges tj_edges_on(const tj_cut *cut, int side)
{
    tj_edges found = {cut->edges, 1};
    while (tj_edge_side(found.edges) != side)
        found.edges++;
    while (found.edges + found.count < cut->edges + cut->border_count &&
           tj_edge_side(found.edges + found.count) == side)
        found.count++;
    return found;
}

/* The bulge of the stretch between two fractions of a chord, taking its curve for a parabola. */
static inline double tj_bulge_of_stretch(double bulge, double from, double to)
{
    return bulge * (from + to) * (2 - from - to);
}

/* The map from the reference triangle, with vertices (0, 0), (1, 0) and (0, 1), to the unit square
 * of a cell. A warped side adds its shape times a function that vanishes on the other sides. */
typedef struct {
    tj_point vertices[3];
    const tj_warp *warps; /* of its three sides; NULL if they are straight */
    unsigned warped;      /* a bit for each side that is not */
    double aspect;        /* the cell's height over its width */
} tj_triangle_map;

typedef struct {
    tj_point unit;
    tj_point along[2]; /* its derivatives by the two reference coordinates */
    double jacobian;
} tj_mapped;

tj_triangle_map tj_triangle_map_of(const tj_cut *cut, int32_t triangle, double aspect);
tj_mapped tj_triangle_at(const tj_triangle_map *map, tj_point reference);

/* The inverse of the map, for a point in the triangle or near it. */
tj_point tj_triangle_reference(const tj_triangle_map *map, tj_point unit);

/* From a point of the unit square to the triangle; zero inside it. */
double tj_triangle_distance(const tj_triangle_map *map, tj_point unit);

/* No point of it lies farther than this from the triangle with straight sides. */
double tj_triangle_bulge(const tj_triangle_map *map);

/* Whether a warped side comes so near to another, or crosses it, that the map is of no use. */
bool tj_triangle_is_folded(const tj_triangle_map *map);

static const tj_point TJ_REFERENCE_TRIANGLE[3] = {{0, 0}, {1, 0}, {0, 1}};

#endif

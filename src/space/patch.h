/* Patches and traces: the one form in which every kind of cell shows its functions. */
#ifndef TJ_SPACE_PATCH_H
#define TJ_SPACE_PATCH_H

#include <math.h>

#include "space/space.h"

enum { TJ_GAUSS = 2, TJ_PATCH_DOFS = 7, TJ_PATCH_POINTS = 48 };

/* The two-point Gauss rule on (0, 1); each weight is a half. */
static const double tj_gauss[TJ_GAUSS] = {0.21132486540518713, 0.78867513459481287};

/* The bilinear function of each corner, as a + b x + c y + d x y. */
static const double tj_nodal_polynomials[4][4] = {
    {1, -1, -1, 1}, {0, 1, 0, -1}, {0, 0, 0, 1}, {0, 0, 1, -1}};

/* Part of a cell on which each function is one bilinear polynomial: a whole cell that is not cut,
 * a piece of an immersed cell, or a triangle of a fitted one. */
typedef struct {
    int32_t cell, index; /* the piece, or the triangle */
    tj_cell_kind kind;
    int material;
    int count; /* nodal functions, which add up to one */
    int total; /* with the flux functions after them */
    int32_t dof[TJ_PATCH_DOFS];
    tj_point origin; /* of the polynomials, in the unit square */
    tj_point scale;  /* cells to a unit of length */
    double polynomial[TJ_PATCH_DOFS][4];
} tj_patch;

static inline int tj_patch_count(const tj_space *space, const tj_element *element)
{
    const tj_cut *cut = tj_interface_cut(space->interface, element->cell);
    return !cut ? 1 : element->kind == TJ_CELL_IMMERSED ? cut->piece_count : cut->triangle_count;
}

/* False in a hole. */
bool tj_patch_get(const tj_space *space, const tj_element *element, int32_t index, tj_patch *patch);

/* The patch that holds a triangle of a cut, or the whole of any other cell. False in a hole. */
bool tj_patch_of_triangle(const tj_space *space, int32_t cell, int32_t triangle, tj_patch *patch);

/* The patch along a bank. */
void tj_patch_of_bank(const tj_space *space, const tj_bank *bank, tj_patch *patch);

/* The polynomial of a whole solution on a patch. */
void tj_patch_combine(const tj_patch *patch, const double *values, double polynomial[4]);

typedef struct {
    double value;
    tj_point gradient; /* in the problem's coordinates */
} tj_jet;

static inline tj_jet tj_patch_jet(const tj_patch *patch, const double c[4], tj_point unit)
{
    double x = unit.x - patch->origin.x, y = unit.y - patch->origin.y;
    return (tj_jet){c[0] + c[1] * x + (c[2] + c[3] * x) * y,
                    {(c[1] + c[3] * y) * patch->scale.x, (c[2] + c[3] * x) * patch->scale.y}};
}

/* Quadrature */

typedef enum {
    TJ_FOR_CONSTANTS,  /* in the plane, exact for a function, or for the product of two gradients */
    TJ_FOR_FORMS,      /* exact for the product of two functions */
    TJ_FOR_NORMS,      /* of degree four at least */
    TJ_FOR_BENT_NORMS, /* the same, but of degree seven in a whole cell */
    TJ_FOR_MIDPOINTS   /* the paper's rule for errors */
} tj_purpose;

typedef struct {
    int count;
    tj_point unit[TJ_PATCH_POINTS];
    double x[TJ_PATCH_POINTS], y[TJ_PATCH_POINTS];
    double weight[TJ_PATCH_POINTS]; /* times tj_turn */
} tj_quadrature;

void tj_patch_quadrature(const tj_space *space, const tj_patch *patch, tj_purpose purpose,
                         tj_quadrature *rule);

/* The cheapest purpose for integrals in which a coefficient may `vary`. */
static inline tj_purpose tj_purpose_for(const tj_space *space, bool vary)
{
    return vary || space->interface->problem->spec.axisymmetric ? TJ_FOR_FORMS : TJ_FOR_CONSTANTS;
}

/* The rule on a whole unit square, with weights that add up to one, and no x or y. */
void tj_square_quadrature(tj_purpose purpose, tj_quadrature *rule);

static inline tj_points tj_quadrature_points(const tj_quadrature *rule, double t)
{
    return (tj_points){.count = (size_t)rule->count, .x = rule->x, .y = rule->y, .t = t};
}

/* What a length or an area in the plane is multiplied by: the full turn, if axisymmetric. */
static inline double tj_turn(const tj_space *space, double x)
{
    return space->interface->problem->spec.axisymmetric ? 2 * M_PI * x : 1;
}

/* The integrals of beta grad(f_i) . grad(f_j), for nodal i and any j. */
void tj_patch_stiffness(const tj_patch *patch, const tj_quadrature *rule, const tj_betas *beta,
                        double stiffness[4][TJ_PATCH_DOFS]);

/* Twice the signed area, without the cancellation that would spoil a sliver's. */
double tj_twice_area(tj_point a, tj_point b, tj_point c);

/* From a point to an anticlockwise triangle; zero inside it. */
double tj_triangle_distance(const tj_point corners[3], tj_point p);

static inline void tj_eigenvalues(double xx, double yy, double xy, double *least, double *most)
{
    *most = xy == 0 ? fmax(xx, yy) : (xx + yy) / 2 + hypot((xx - yy) / 2, xy);
    *least = xy == 0 ? fmin(xx, yy) : xx / *most * yy - xy / *most * xy;
}

/* Banks */

/* The length between two points of a unit square, and the unit normal to its right. */
double tj_measure(const tj_mesh *mesh, tj_point from, tj_point to, tj_point *normal);

/* The point of the unit square at a fraction of a bank's length. */
static inline tj_point tj_bank_point(const tj_interface *interface, const tj_bank *bank,
                                     double along)
{
    tj_point from = tj_interface_vertex(interface, bank->cell, bank->from);
    tj_point to = tj_interface_vertex(interface, bank->cell, bank->to);
    if (along == 1)
        return to;
    return (tj_point){from.x + along * (to.x - from.x), from.y + along * (to.y - from.y)};
}

/* 0 if a seam joins the right side to the left, 1 if the top to the bottom. */
int tj_seam_axis(const tj_interface *interface, const tj_facet *facet);

/* A bank's Gauss points, with the normal to its right. */
typedef struct {
    double length;
    double x[TJ_GAUSS], y[TJ_GAUSS], nx[TJ_GAUSS], ny[TJ_GAUSS];
    double weight[TJ_GAUSS]; /* times tj_turn */
} tj_segment;

void tj_bank_segment(const tj_space *space, const tj_bank *bank, tj_segment *segment);

static inline tj_points tj_segment_points(const tj_segment *s, double t)
{
    return (tj_points){TJ_GAUSS, s->x, s->y, s->nx, s->ny, t};
}

/* Both banks' Gauss points of a facet that is no outline. The result points into `segments`. */
tj_crossing tj_facet_crossing(const tj_space *space, const tj_facet *facet, double t,
                              tj_segment segments[2]);

/* The functions that do not vanish on a bank, at its Gauss points. */
typedef struct {
    int count, total; /* as in a patch */
    int32_t dof[TJ_PATCH_DOFS];
    double value[TJ_PATCH_DOFS][TJ_GAUSS];
} tj_trace;

void tj_bank_trace(const tj_space *space, const tj_bank *bank, tj_trace *trace);

/* The bank of a border edge, or the left bank of a chord. */
static inline tj_bank tj_edge_bank(const tj_cut *cut, const tj_edge *edge)
{
    return (tj_bank){cut->cell, edge->left, cut->materials[edge->left], edge->from, edge->to};
}

/* The bank that faces a border edge from the next cell. False if there is none in the domain. */
bool tj_bank_across(const tj_space *space, const tj_cut *cut, const tj_edge *edge, tj_bank *bank);

#endif

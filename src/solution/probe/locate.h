/* Where a point lies in a solution's cut mesh. Nothing here communicates. */
#ifndef TJ_SOLUTION_PROBE_LOCATE_H
#define TJ_SOLUTION_PROBE_LOCATE_H

#include "solution/local.h"

/* How far into a hole, in roots, a field's probe looks for its outline. */
enum { TJ_STRAY_ROOTS = 4 };

typedef struct {
    const tj_solution *solution;
    const tj_grid *grid;
    tj_point at;     /* a position of the mesh */
    double rounding; /* of that */
    int32_t leaf;    /* which holds it; -1 if this rank does not know that */
    double scale;    /* the leaf's size, in roots */
} tj_query;

typedef struct {
    int material; /* TJ_ANY if nothing was found */
    int32_t cell, triangle;
    tj_point unit;
    double distance; /* in roots */
} tj_hit;

/* These return false outside the box. */
bool tj_query_position(const tj_solution *solution, tj_point position, tj_query *q);

static inline bool tj_query_point(const tj_solution *solution, tj_point point, tj_query *q)
{
    return tj_query_position(solution, tj_mesh_position(solution->space->grid->mesh, point), q);
}

/* The distance, in roots, within which a piece touches the point. */
static inline double tj_query_tolerance(const tj_query *q)
{
    const double touching = 2e-10; /* in cells: twice what snapping moves a vertex */
    return touching * q->scale + q->rounding;
}

static inline bool tj_query_is_owned(const tj_query *q)
{
    return q->leaf >= 0 && tj_grid_owns(q->grid, q->leaf);
}

/* The piece of a material that touches the point. With TJ_ANY, any but a hole will do. */
tj_hit tj_search_here(const tj_query *q, int wanted);

/* The nearest such piece within `reach` roots. */
tj_hit tj_search_around(const tj_query *q, int wanted, double reach);

/* Pieces are bounded by facets, which only stand for curves. Given the material of the point's
 * piece, this is the one that the curves put it in. */
int tj_true_material(const tj_query *q, int material);

/* The material, if any, that the chords of some other grid might give a point in a hole. */
int tj_material_beside_curve(const tj_query *q);

void tj_sample_hit(const tj_query *q, tj_hit found, tj_sample *sample);

/* The solution at the point of a material that is nearest to `point`. If `material` is TJ_ANY, any
 * but a hole will do. Nothing is found beyond `reach` roots, where zero asks for the point itself.
 */
tj_sample tj_sample_nearest(const tj_solution *solution, tj_point point, int material,
                            double reach);

#endif

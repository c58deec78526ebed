/* The functions that a corner adds to the polynomials of the patches around it.
 *
 * For each mode m of the corner, the function is ramp (m - I m). Here I m is the polynomial through
 * m's values at the nodes, and the ramp is 1 at the vertices near the corner, 0 at all others, and
 * linear between. Together with the polynomials it gives m exactly where the ramp is 1. It vanishes
 * at every node, so a nodal dof is still the value of u there.
 *
 * In a patch that touches the corner, a ramp would spoil m where it matters most. There the
 * function is m - I m, less s^2 times what the ramp takes away on the far side, where s runs from 0
 * at the corner to 1 on that side.
 *
 * The mode is taken at the point that a patch would have if it were straight, so the function is
 * continuous across curved sides too. */
#ifndef TJ_ELEMENT_ENRICHMENT_H
#define TJ_ELEMENT_ENRICHMENT_H

#include "element/graded.h"
#include "element/singular.h"

/* One corner, as one patch sees it. */
typedef struct {
    const tj_wedge_modes *wedge;
    const tj_sector *sector; /* in which the patch lies */
    double bearing;          /* of the patch's middle, in that sector */
    double scale;            /* the length that the modes take as their unit */
    tj_singularity corner;
    unsigned ramp; /* a bit for each vertex at which that is 1 */
    double *nodal; /* the modes at the nodes, by mode and then by node */
} tj_enrichment;

/* Fills `nodal`. `axes` are as in tj_graded_rule. */
void tj_enrichment_interpolate(tj_enrichment *enrichment, const tj_basis *basis,
                               const tj_point axes[2]);

/* A function's value, and its derivatives by the reference coordinates. */
typedef struct {
    double value;
    tj_point slope;
} tj_reference_jet;

/* What is the same all along a ray from a patch's corner, and so need not be found again for the
 * next spot on it. Zero holds nothing. */
typedef struct {
    const tj_enrichment *enrichment;
    tj_point end; /* on the far side, from the corner */
    tj_reference_jet modes[TJ_MOST_MODES], taken[TJ_MOST_MODES]; /* there */
} tj_ray;

/* One function for each mode, with derivatives by the reference coordinates. `polynomials` holds
 * the basis at the same spot. */
void tj_enrichment_evaluate(const tj_enrichment *enrichment, const tj_basis *basis,
                            const tj_point axes[2], const tj_spot *spot, tj_values polynomials,
                            tj_ray *ray, tj_values out);

#endif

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

/* Spots, and room for a row of functions at each. The rows are `stride` apart. */
typedef struct {
    const tj_spot *spots;
    int count, stride;
    tj_values functions;
} tj_spot_rows;

/* One corner, as one patch sees it. */
typedef struct {
    const tj_wedge_modes *wedge;
    const tj_sector *sector; /* in which the patch lies */
    double bearing;          /* of the patch's middle, in that sector */
    double scale;            /* the length that the modes take as their unit */
    tj_singularity corner;
    unsigned ramp;        /* a bit for each vertex at which that is 1 */
    tj_loose_quad *nodal; /* the modes at each node */
} tj_enrichment;

/* Fills `nodal`. `axes` are the images of the reference axes, in the problem's lengths. */
void tj_enrichment_interpolate(tj_enrichment *enrichment, const tj_basis *basis,
                               const tj_point axes[2]);

/* Each of the rows holds the basis at one spot. From `column` on, this adds one function for each
 * mode, and then minus their sum, so that all still add up to one. Derivatives are by the reference
 * coordinates. */
void tj_enrichment_tabulate(const tj_enrichment *enrichment, const tj_basis *basis,
                            const tj_point axes[2], tj_spot_rows rows, int column);

#endif

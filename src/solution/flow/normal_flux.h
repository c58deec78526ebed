/* The flux through a point of an outline or an interface. */
#ifndef TJ_SOLUTION_FLOW_NORMAL_FLUX_H
#define TJ_SOLUTION_FLOW_NORMAL_FLUX_H

#include "solution/flow/inflows.h"

/* -beta grad u . n in half h of a facet that this rank owns, at a fraction of its length, where n
 * is the facet's normal. `inflows` is NULL if the solution has none. */
tj_status tj_normal_flux(const tj_solution *solution, const tj_inflow *inflows, int32_t facet,
                         int h, double along, double *flux, tj_error *error);

#endif

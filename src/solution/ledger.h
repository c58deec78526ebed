/* The flow through every facet, from the residual of the discrete equations.
 *
 * Summed over one material's patches, a dof's residual is the flow into that material, weighted by
 * the dof's function. It is shared among the facets that the function reaches: each takes its own
 * estimate, and a part of what the estimates miss. The sums are kept exactly, so flows balance. */
#ifndef TJ_SOLUTION_LEDGER_H
#define TJ_SOLUTION_LEDGER_H

#include "solution/solution.h"

typedef struct {
    double into[2]; /* the material of each bank */
} tj_inflow;

/* Collective. Fills one entry for each facet; those of other ranks are left at zero. */
tj_status tj_find_inflows(const tj_solution *solution, tj_inflow *inflows, const tj_task *task);

#endif

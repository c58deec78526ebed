/* The flow through every facet, from the residual of the discrete equations. */
#ifndef TJ_SOLUTION_FLOW_INFLOWS_H
#define TJ_SOLUTION_FLOW_INFLOWS_H

#include "solution/solution.h"

typedef struct {
    double into[2]; /* the material of each half */
} tj_inflow;

/* Collective. Fills one entry for each facet; those of other ranks are left at zero. */
tj_status tj_find_inflows(const tj_solution *solution, tj_inflow *inflows, const tj_task *task);

/* Collective. The same, kept with the solution. */
tj_status tj_solution_inflows(const tj_solution *solution, const tj_inflow **inflows,
                              tj_error *error);

#endif

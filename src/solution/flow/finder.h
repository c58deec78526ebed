/* What the phases of finding flows share. inflows.c explains the method. */
#ifndef TJ_SOLUTION_FLOW_FINDER_H
#define TJ_SOLUTION_FLOW_FINDER_H

#include "solution/flow/balances.h"
#include "solution/flow/inflows.h"
#include "solution/local.h"

typedef struct {
    const tj_solution *solution;
    const tj_space *space;
    tj_inflow *inflows;
    tj_balances balances;
    int32_t *inner;  /* by unknown: one more than its material, if it lies on no facet */
    double *biot;    /* by facet */
    double *layered; /* by part: not zero if it has an unresolved layer beside a value */
    bool *on_stiff;  /* by unknown: whether it is the master of a dof on a stiff facet */
} tj_flow_finder;

/* Whether its equation is solved, with no flow from the outside in it. */
static inline bool tj_is_free_master(const tj_space *space, int32_t master)
{
    return space->roles[master] == TJ_ROLE_FREE && !tj_space_is_floating(space, master);
}

/* estimates.c: the solution and beta at the points of a batch, on half h. */
tj_status tj_beta_on_facets(const tj_solution *solution, const tj_facet_batch *batch, int h,
                            tj_jets *u, tj_betas *beta, tj_error *error);

/* stiff.c: whether a facet, which may be NULL, has a stiff transfer. */
bool tj_is_stiff(const tj_flow_finder *f, const tj_facet *facet);

/* The phases, in order. Those that take a task are collective. */

tj_status tj_find_stiff_facets(tj_flow_finder *f, const tj_task *task);
void tj_add_equation_residuals(tj_flow_finder *f);
tj_status tj_mark_stiff_dofs(tj_flow_finder *f, const tj_sharing *sharing, const tj_task *task);
void tj_add_material_residuals(tj_flow_finder *f);
void tj_add_given_flows(tj_flow_finder *f);
tj_status tj_add_flow_estimates(tj_flow_finder *f, const tj_task *task);

#endif

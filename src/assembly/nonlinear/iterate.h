/* The iterate of Newton's method, which is the form's state, at each kind of quadrature points. */
#ifndef TJ_ASSEMBLY_NONLINEAR_ITERATE_H
#define TJ_ASSEMBLY_NONLINEAR_ITERATE_H

#include "form/state.h"
#include "space/batch.h"
#include "space/facet_batch.h"
#include "space/runs.h"

/* The batch must have gradients. */
void tj_iterate_on_patches(const tj_form *form, const tj_space *space, const tj_batch *batch,
                           tj_state_points *state);

/* At the Gauss points of the cells of a run, whose first has `node` at its lower left. */
void tj_iterate_on_cells(const tj_form *form, const tj_space *space, int32_t node,
                         const tj_points *points, tj_state_points *state);

/* Puts the initial field in place of the earlier state that is its interpolant, if any is. */
tj_status tj_complete_pasts(const tj_model *model, const tj_history *history, int material,
                            const tj_points *points, tj_jets *pasts, tj_error *error);

/* The terms of a batch of outlines that have a natural condition, or of interfaces. */
tj_status tj_facet_terms_of(const tj_form *form, const tj_space *space, const tj_facet_batch *batch,
                            tj_facet_terms *terms, tj_error *error);

/* Their symmetric, positive part: a transfer coefficient, or a conductance. */
tj_status tj_facet_tangent(const tj_form *form, const tj_space *space, const tj_facet_batch *batch,
                           double *coefficient, tj_error *error);

/* Any function of the space, at the points of `cells` cells of a run. */
void tj_jets_on_cells(const tj_space *space, const double *values, int32_t node, int cells,
                      tj_jets *jets);

#endif

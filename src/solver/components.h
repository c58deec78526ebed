/* Connected components of the domain in which nothing fixes the level of u. There the sources must
 * balance, and the solution of mean zero is chosen. */
#ifndef TJ_SOLVER_COMPONENTS_H
#define TJ_SOLVER_COMPONENTS_H

#include "linear/linear.h"
#include "solution/solution.h"

typedef struct {
    tj_point at;
    int material;
} tj_landmark;

typedef struct {
    int count;
    bool whole;  /* the only component is the whole domain */
    int32_t *of; /* by unknown that has a row: its component, or -1; NULL if none has one */
    tj_landmark *landmarks; /* by component */
} tj_components;

/* Collective. Also holds each component by a weak spring at one unknown, so that the matrix is not
 * singular; with sources that balance, the spring carries no flow. */
tj_status tj_components_find(const tj_space *space, tj_matrix *matrix, const tj_sharing *sharing,
                             tj_pool *pool, tj_components *components, const tj_task *task);

/* Collective. Takes out of `b` the small net source that discretisation leaves, and fails on a
 * larger one. With `tell`, warns of the choices made. */
tj_status tj_components_balance(const tj_components *components, const tj_space *space,
                                const tj_sharing *sharing, double *b, bool tell,
                                const tj_task *task);

/* Collective. Shifts each component's unknowns so that its mean is zero. */
tj_status tj_components_centre(const tj_components *components, tj_solution *solution,
                               const tj_task *task);

#endif

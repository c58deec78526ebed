/* A solver's linear system, for those who write it to a file. */
#ifndef TJ_SOLVER_SYSTEM_H
#define TJ_SOLVER_SYSTEM_H

#include <tjsim/solver.h>

#include "linear/linear.h"

/* A u = b in the rows that are not fixed, where u holds `fixed` at the fixed unknowns. */
typedef struct {
    const tj_matrix *matrix;
    const tj_sharing *sharing;
    const double *b, *fixed;
    tj_task task;
} tj_system;

/* Reads the data afresh. The vectors come from `pool`. Collective. */
tj_status tj_solver_system(tj_solver *solver, tj_pool *pool, tj_system *system, tj_error *error);

#endif

/* An earlier state of an evolution, as it is seen after the outlines have moved. */
#ifndef TJ_SOLUTION_PROBE_EARLIER_H
#define TJ_SOLUTION_PROBE_EARLIER_H

#include "solution/solution.h"

typedef struct {
    const tj_solution *solution;
    double age; /* the time since then; zero if the outlines may have jumped meanwhile */
} tj_earlier;

/* The state at points that now lie in `material`. It serves as the `sample` of a tj_past. */
tj_status tj_earlier_sample(const void *earlier, int material, const tj_points *points,
                            tj_jets *jets, tj_error *error);

/* Collective. The state at the nodes of another space, by dof. */
tj_status tj_earlier_carry(const tj_earlier *earlier, const tj_space *space, double *values,
                           const tj_task *task);

#endif

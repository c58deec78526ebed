/* Making solutions from the states of a projection. */
#ifndef TJ_STUDY_EXPANSION_H
#define TJ_STUDY_EXPANSION_H

#include "study/projection.h"

typedef struct {
    /* The caller sets these, and zeroes the rest. */
    tj_stepper *stepper;
    const tj_inputs *inputs;
    const tj_projection *projection;

    tj_pool pool;
    int64_t made;
    double *values, *history;            /* by dof */
    double *flows[TJ_MOST_TERM_WEIGHTS]; /* what each weight adds to the inflows; NULL at first */
} tj_expander;

/* The solution at the end of a step. The caller releases it even after a failure. */
tj_status tj_expand(tj_expander *expander, const tj_projected *state, tj_time_step step,
                    tj_solution **u);

void tj_expander_clear(tj_expander *expander);

#endif

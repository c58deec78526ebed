/* The history of a stage, which is always a weighted sum of a few earlier states.
 *
 * Keeping the states apart lets one scheme serve every problem. With a capacity that depends on u
 * the sum is one of stored heats, and after outlines have moved each state is read on its own. */
#ifndef TJ_STUDY_HISTORY_H
#define TJ_STUDY_HISTORY_H

#include "solution/probe/earlier.h"
#include "solver/solver.h"

enum { TJ_MOST_SUMMED = TJ_MOST_PASTS + 1 };

/* It retains its states. Zero is an empty sum. */
typedef struct {
    int count;
    tj_solution *states[TJ_MOST_SUMMED];
    double weights[TJ_MOST_SUMMED];
} tj_state_sum;

void tj_state_sum_add_one(tj_state_sum *terms, double weight, tj_solution *state);
void tj_state_sum_add(tj_state_sum *terms, double factor, const tj_state_sum *other);
void tj_state_sum_clear(tj_state_sum *terms);

/* What a solver is given for one stage. */
typedef struct {
    /* The caller sets these, and zeroes the rest. */
    const tj_space *space;
    const tj_solution *interpolant; /* of the initial field, which stands in for it; or NULL */
    double jumped;                  /* the latest time at which the data jumped */
    tj_request request;             /* but for the history's states, and the guess */

    tj_pool pool;
    int count;
    tj_earlier earlier[TJ_MOST_SUMMED];
    const double *values[TJ_MOST_SUMMED]; /* of those, on the space */
    bool lacks_values;                    /* some of those were left at zero */
} tj_stage_data;

/* Collective. Completes the request, which then points into `data`. The caller clears the pool. */
tj_status tj_stage_data_fill(tj_stage_data *data, const tj_state_sum *history,
                             const tj_state_sum *guess, const tj_task *task);

#endif

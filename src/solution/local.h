/* A solution on one patch, or along a run of whole cells, with its bends if it has any. */
#ifndef TJ_SOLUTION_LOCAL_H
#define TJ_SOLUTION_LOCAL_H

#include "solution/solution.h"

typedef struct {
    const tj_patch *patch;
    double polynomial[4];
    bool bent; /* only ever in a whole cell */
    tj_cell_bends bends;
} tj_local;

/* The result points to `patch`. */
tj_local tj_local_on(const tj_solution *solution, const tj_patch *patch);

static inline tj_jet tj_local_jet(const tj_local *local, tj_point unit)
{
    tj_jet u = tj_patch_jet(local->patch, local->polynomial, unit);
    if (!local->bent)
        return u;
    tj_jet bend = tj_bend_jet(local->bends, unit);
    return (tj_jet){u.value + bend.value,
                    {u.gradient.x + bend.gradient.x * local->patch->scale.x,
                     u.gradient.y + bend.gradient.y * local->patch->scale.y}};
}

/* Values, and gradients in the problem's coordinates. */
typedef struct {
    double u[TJ_BATCH], dx[TJ_BATCH], dy[TJ_BATCH];
} tj_jets;

/* At the same point of `count` cells of a span, from the one whose lower left corner is `node`. */
void tj_sample_span(const tj_solution *solution, int32_t node, int count, tj_point unit,
                    tj_jets *jets);

#endif

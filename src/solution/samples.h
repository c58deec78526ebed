/* A solution at the quadrature points of this rank's cells. Every norm and integral over the domain
 * is a function that takes these, and does not care whether they came from patches or from runs. */
#ifndef TJ_SOLUTION_SAMPLES_H
#define TJ_SOLUTION_SAMPLES_H

#include "solution/solution.h"

/* The points of one item: a run, or a patch. */
typedef struct {
    size_t item; /* the runs come first, and then the patches */
    int first, end;
} tj_sampled_item;

typedef struct {
    int material;
    tj_points points;
    const double *weight; /* times tj_turn */
    tj_jets jets;
    int item_count;
    tj_sampled_item items[TJ_BATCH_PATCHES];
    int cells;             /* of a run, whose point g of cell k is at g * cells + k; else zero */
    const tj_batch *batch; /* or NULL in a run */
    size_t share;          /* below tj_sample_shares; one thread has all the samples of a share */
} tj_samples;

typedef struct {
    const tj_solution *solution;
    tj_purpose on_patches, on_runs;
    tj_status (*consume)(void *context, const tj_samples *samples, tj_error *error);
    void *context;
    const tj_singularity *corners; /* as in tj_patch_loop */
    const tj_rough_set *rough;     /* an integrand that the points must follow; or NULL */
    const bool *omitted;           /* by patch; or NULL */
} tj_sample_loop;

size_t tj_sample_shares(const tj_space *space);
tj_status tj_for_samples(const tj_sample_loop *loop, const tj_task *task, const char *activity,
                         bool threaded);

#endif

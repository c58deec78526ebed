/* Batches: patches of one material, with their quadrature points and their functions there.
 *
 * Every integral over the domain is a function that takes batches, and so is the same for every
 * kind of cell and every order. A field costs as much for one point as for fifty, so small patches
 * share a batch. A large patch may take several, one after another, so what is found for it must be
 * added. */
#ifndef TJ_SPACE_BATCH_H
#define TJ_SPACE_BATCH_H

#include "space/rough.h"

enum { TJ_BATCH_PATCHES = 24, TJ_BATCH_ENTRIES = 2048 };

/* One patch's share of a batch. Function k at point q is at (q - first) * stride + k, and its two
 * derivatives are those by x and y. Rows are padded with zeroes. */
typedef struct {
    tj_patch patch;
    int first, end, stride;
    tj_values functions;
} tj_batch_patch;

typedef struct {
    int material, patch_count;
    tj_batch_patch patches[TJ_BATCH_PATCHES];
    tj_points points;
    double x[TJ_BATCH], y[TJ_BATCH];
    double weight[TJ_BATCH]; /* times tj_turn */
    tj_point reference[TJ_BATCH];

    int entries; /* used so far, of each of these */
    double room[3][TJ_BATCH_ENTRIES];
} tj_batch;

typedef struct {
    const tj_space *space;
    double t;
    bool gradients; /* whether the derivatives are wanted */
    /* False leaves a patch out. It is asked for every patch outside the holes, the halo's too. */
    bool (*choose)(void *context, const tj_element *element, int32_t patch, int material,
                   tj_purpose *purpose);
    /* The patches of one element, and those of one chunk, come to one thread. */
    tj_status (*consume)(void *context, const tj_batch *batch, size_t chunk, tj_error *error);
    void *context;
    const tj_rough_set *rough;     /* by material: data that the points must follow; or NULL */
    const tj_singularity *corners; /* by patch, from tj_find_patch_corners; or NULL */
} tj_patch_loop;

/* patch_corners.c: for each patch without modes, the most singular corner among its vertices. The
 * exponent is zero where there is none. A norm there needs points that crowd toward the corner. */
tj_status tj_find_patch_corners(const tj_space *space, tj_pool *pool, tj_singularity **corners,
                                tj_error *error);

size_t tj_patch_chunks(const tj_space *space);
tj_status tj_for_patches(const tj_patch_loop *loop, const tj_task *task, const char *activity,
                         bool threaded);

/* The same for one patch, which may be in a run. `choose` is not used. */
tj_status tj_for_patch(const tj_patch_loop *loop, const tj_patch *patch, tj_purpose purpose,
                       tj_error *error);

/* The cheapest purpose for integrals in which a coefficient may `vary`. */
static inline tj_purpose tj_purpose_for(const tj_space *space, bool vary)
{
    return vary || space->interface->problem->spec.axisymmetric ? TJ_FOR_FORMS : TJ_FOR_CONSTANTS;
}

/* A function of the space at a batch's points. Without gradients, only `u` is set. */
void tj_batch_evaluate(const tj_batch *batch, const double *values, bool gradients, tj_jets *jets);

#endif

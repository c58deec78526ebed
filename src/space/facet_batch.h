/* Batches of facets between the same two materials, or of one part and one material, with their
 * quadrature points. A facet is divided between batches only if its data are rough. */
#ifndef TJ_SPACE_FACET_BATCH_H
#define TJ_SPACE_FACET_BATCH_H

#include "space/rough.h"

typedef struct {
    int32_t number; /* among the interface's facets */
    const tj_facet *facet;
    int first, end; /* its points */
} tj_batch_facet;

/* How many of its points to take at once, starting with `from`. */
static inline int tj_few_spots(const tj_batch_facet *own, int from)
{
    return own->end - from < TJ_FEW_SPOTS ? own->end - from : TJ_FEW_SPOTS;
}

static inline void tj_jets_put(tj_jets *jets, int q, tj_jet jet)
{
    jets->u[q] = jet.value;
    jets->dx[q] = jet.gradient.x;
    jets->dy[q] = jet.gradient.y;
}

typedef struct {
    int facet_count, count;
    tj_batch_facet facets[TJ_BATCH / TJ_GAUSS];
    /* The points as each half sees them, which differ only on a seam. The normals point from half 0
     * into half 1. An outline has only the first. */
    tj_crossing at;
    tj_spot spots[TJ_BATCH]; /* on the line from 0 at a facet's start to 1 at its end */
    double length[TJ_BATCH]; /* the weight in the plane */
    double weight[TJ_BATCH]; /* the same times tj_turn */
    double x[2][TJ_BATCH], y[2][TJ_BATCH], nx[TJ_BATCH], ny[TJ_BATCH];
} tj_facet_batch;

typedef struct {
    const tj_space *space;
    double t;
    /* False leaves a facet out. It is asked for the halo's too. */
    bool (*choose)(void *context, int32_t number, const tj_facet *facet);
    tj_status (*consume)(void *context, const tj_facet_batch *batch, tj_error *error);
    void *context;
    const tj_rough_set *rough; /* data that the points must follow; or NULL */
} tj_facet_loop;

tj_status tj_for_facets(const tj_facet_loop *loop, const tj_task *task, const char *activity,
                        bool threaded);

/* The same for one edge, which need not be among the facets. `choose` is not used. */
tj_status tj_for_facet(const tj_facet_loop *loop, const tj_facet *facet, tj_error *error);

/* A function of the space at the points of one of a batch's facets, as its half h has it. */
void tj_facet_evaluate(const tj_space *space, const double *values, const tj_facet_batch *batch,
                       const tj_batch_facet *own, int h, tj_jets *jets);

/* The same for all of them. */
static inline void tj_facet_batch_evaluate(const tj_space *space, const double *values,
                                           const tj_facet_batch *batch, int h, tj_jets *jets)
{
    for (int k = 0; k < batch->facet_count; k++)
        tj_facet_evaluate(space, values, batch, &batch->facets[k], h, jets);
}

/* The functions that do not vanish on a half. The counts are as in a patch. */
typedef struct {
    int count, total;
    int32_t dof[TJ_MOST_FUNCTIONS];
    const tj_half_facet *half;
    const tj_basis *basis;
    bool by_patch; /* if not, they are the polynomials of a side */
    tj_patch patch;
    uint8_t function[TJ_MOST_FUNCTIONS]; /* which of the patch's each is, unless that is immersed */
} tj_half_functions;

void tj_half_functions_get(const tj_space *space, const tj_half_facet *half, tj_half_functions *f);
/* A row of `f->total` values for each of up to TJ_FEW_SPOTS spots of the facet. */
void tj_half_functions_at(const tj_half_functions *f, const tj_spot *along, int count,
                          double *values);

#endif

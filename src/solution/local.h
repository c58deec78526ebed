/* A solution on one patch, with its bends if it has any. */
#ifndef TJ_SOLUTION_LOCAL_H
#define TJ_SOLUTION_LOCAL_H

#include "solution/solution.h"

typedef struct {
    const tj_patch *patch;
    tj_expansion expansion;
    bool bent; /* only ever in a whole root */
    tj_cell_bends bends;
} tj_local;

/* The result points to `patch`. */
void tj_local_on(const tj_solution *solution, const tj_patch *patch, tj_local *local);
tj_jet tj_local_jet(const tj_local *local, tj_point reference);

/* Adds the bends at a point of a cell's unit square to point q of `jets`. */
void tj_add_bend(const tj_solution *solution, int32_t cell, tj_point unit, int q, tj_jets *jets);

/* The solution at the points of one of a batch's facets, as its half h has it. */
void tj_solution_on_facet(const tj_solution *solution, const tj_facet_batch *batch,
                          const tj_batch_facet *own, int h, tj_jets *jets);

/* One sample as a list of points, which points into it. */
static inline tj_points tj_points_of_sample(const tj_solution *solution, const tj_sample *s)
{
    return (tj_points){1, &s->at.x, &s->at.y, .t = solution->t, &s->u, &s->dx, &s->dy};
}

/* Room for laying out samples as fields read them. */
typedef struct {
    double x[TJ_BATCH], y[TJ_BATCH];
    tj_jets jets;
} tj_sample_room;

/* The leading samples that have one material, up to TJ_BATCH of them. */
tj_points tj_leading_points(const tj_solution *solution, const tj_sample *samples, size_t count,
                            tj_sample_room *room);

/* ranges.c: adds to `range` the extremes of u along a half of that patch. */
void tj_add_half_range(const tj_solution *solution, const tj_local *local,
                       const tj_half_facet *half, tj_range *range);

/* probe/cusps.c: replaces the gradient at a point where a curved triangle is too thin to tell it.
 */
void tj_mend_cusp(const tj_solution *solution, const tj_local *local, tj_point reference,
                  tj_point *gradient);

/* view.c: a sample at a fraction of the way along a half. */
void tj_sample_half(const tj_solution *solution, const tj_half_facet *half, double along,
                    tj_sample *sample);

/* probe/probe.c: tj_solution_probe on the one rank that owns the point. Others find no material. */
tj_status tj_probe_if_owned(const tj_solution *solution, tj_point point, tj_probe *probe,
                            tj_error *error);

/* probe/recovery.c */

enum { TJ_QUADRATIC_TERMS = 6 };

/* The fit for one piece, which the next sample is likely to need too. It starts zeroed. */
typedef struct {
    bool known, fitted;
    int32_t cell, piece;
    double terms[TJ_QUADRATIC_TERMS];
} tj_recovery;

/* Mends the gradient of a sample in or beside the better conductor of an immersed cell. */
void tj_recover_gradient_with(const tj_solution *solution, tj_recovery *last, tj_sample *sample);

static inline void tj_recover_gradient(const tj_solution *solution, tj_sample *sample)
{
    tj_recover_gradient_with(solution, &(tj_recovery){0}, sample);
}

#endif

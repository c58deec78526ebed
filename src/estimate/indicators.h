/* Where two solutions of one problem differ. */
#ifndef TJ_ESTIMATE_INDICATORS_H
#define TJ_ESTIMATE_INDICATORS_H

#include "solution/solution.h"

/* A leaf's share of the squared relative error, for each of the children that it would have. */
typedef struct {
    double quarters[4];
} tj_indicator;

static inline double tj_indicator_sum(const tj_indicator *indicator)
{
    const double *q = indicator->quarters;
    return (q[0] + q[1]) + (q[2] + q[3]);
}

/* Collective. Adds to the indicator of each cell of `own`, unless `indicators` is NULL, and gives
 * the sum of what it found. That is NaN if u is constant in each piece of the domain, so that
 * nothing but rounding can differ. `other` has a lower order on the same interface, or else is
 * whole on this rank. If it is NULL, `own` is compared with its interpolant of one order less. */
tj_status tj_add_indicators(const tj_solution *own, const tj_solution *other,
                            tj_indicator *indicators, double *sum, tj_error *error);

#endif

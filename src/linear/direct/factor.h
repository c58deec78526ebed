/* A = L D U without pivoting, in difference form. The row sums are carried through the elimination,
 * and each pivot is its row's sum less its couplings (Grassmann, Taksar and Heyman). So nothing
 * cancels where a sliver or a good conductor is held only by couplings far weaker than its own. */
#ifndef TJ_LINEAR_DIRECT_FACTOR_H
#define TJ_LINEAR_DIRECT_FACTOR_H

#include "base/quad.h"
#include "linear/direct/pattern.h"

/* A factor holds one supernode after another, each in blocks of four rows, of which the last may be
 * shorter. A block holds a quad of each row in turn, from the column of its first step on. It has
 * zeros on and below the diagonal, and beyond the last column. */
static inline int64_t tj_factor_length(const tj_supernode *own)
{
    const int64_t quads = (own->columns + TJ_QUAD - 1) / TJ_QUAD, full = own->steps / TJ_QUAD;
    const int64_t skipped = TJ_QUAD * full * (full - 1) / 2 + own->steps % TJ_QUAD * full;
    return TJ_QUAD * (own->steps * quads - skipped);
}

typedef struct {
    tj_pool pool;
    int32_t count;
    int32_t *unknown; /* of each row of the subsystem */
    tj_pattern pattern;
    double *lower, *upper; /* L's transpose and U; one array if symmetric */
    int64_t values;        /* in each */
    double *inverse_pivot;
    double *work, *gathered; /* by step; by column of one supernode */
    bool negative;           /* some pivot is */
    bool singular;           /* some pivot is zero or not finite, and the factors are of no use */
} tj_factor;

/* Leaves `factor` empty, with `work` NULL, if L would have more than `most_entries`. */
tj_status tj_factor_make(const tj_subsystem *subsystem, double most_entries, const tj_task *task,
                         tj_factor *factor);

/* Multiplies `work`, which is in the order of elimination, by the subsystem's inverse. */
void tj_factor_solve_work(const tj_factor *factor);

/* Overwrites x, at the subsystem's unknowns alone, with the subsystem's inverse times b. */
void tj_factor_solve(const tj_factor *factor, const double *b, double *x);

#endif

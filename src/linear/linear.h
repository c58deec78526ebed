/* Solving A u = b by multigrid, by a sparse factorisation or by hypre. */
#ifndef TJ_LINEAR_LINEAR_H
#define TJ_LINEAR_LINEAR_H

#include "linear/matrix.h"

/* Across ranks, the system is the sum of the ranks' matrices and right-hand sides. An unknown
 * that several ranks hold has a partial band row, or none, on each. Zero describes one rank. */
typedef struct {
    int32_t total; /* the shared unknowns of all ranks */
    int32_t count; /* those that this rank holds, none of them fixed */
    int32_t *unknown;
    int32_t *place; /* which of the total each is */
    bool *owned;    /* true on exactly one rank */
} tj_sharing;

typedef struct tj_linear tj_linear;

/* Borrows `matrix`, which is not singular, and `sharing`. Collective. */
tj_status tj_linear_new(const tj_matrix *matrix, const tj_sharing *sharing, tj_method method,
                        const tj_task *task, tj_linear **linear);
void tj_linear_release(tj_linear *linear);
size_t tj_linear_bytes(const tj_linear *linear);

typedef struct {
    int iterations;
    bool indefinite; /* a symmetric matrix proved not to be positive definite */
} tj_linear_report;

/* On entry `u`, which has TJ_SLACK, holds the fixed values, and if `guessed` a first guess at the
 * others. `tolerance` is that of tj_options. An iteration that does not converge is a failure.
 * Collective. */
tj_status tj_linear_solve(tj_linear *linear, const double *b, double *u, bool guessed,
                          double tolerance, const tj_task *task, tj_linear_report *report);

/* Numbers from zero the unknowns that are not fixed, over all ranks; -1 for fixed ones. Fills
 * `number`, one for each unknown of the matrix, and `total`. Collective. */
tj_status tj_linear_number(const tj_matrix *matrix, const tj_sharing *sharing, const tj_task *task,
                           int64_t *number, int64_t *total);

#endif

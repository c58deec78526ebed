/* The quick check that every steady solve makes of its own error.
 *
 * It is a rough figure, from the solution alone. The error of a flow is close to the energy of the
 * error, beta |grad e|^2, as a share of that of u. Each cell adds to it what its polynomials most
 * likely fail to follow. */
#ifndef TJ_SOLVER_CHECK_CHECK_H
#define TJ_SOLVER_CHECK_CHECK_H

#include "solution/solution.h"

/* The error is judged three times: by the energy with beta, by that without, and by the load. */
enum { TJ_CHECK_KINDS = 3 };

typedef struct {
    double error;                  /* of flows and means, relative */
    double hidden[TJ_CHECK_KINDS]; /* the part from details that halving the cells may not change */
} tj_check_figures;

/* While a study listens, the solves that its thread makes give no warning of their error. They
 * raise `figures` to their own instead. Returns the earlier listener, to be restored. */
tj_check_figures *tj_listen_to_checks(tj_check_figures *figures);

/* Collective. Warns if the error may be large. */
tj_status tj_check_solution(const tj_solution *solution, const tj_task *task);

/* Between the check's own files */

typedef enum {
    TJ_CAUSE_CURVATURE, /* of u, which the cells are too large for */
    TJ_CAUSE_LAYER,     /* this and the rest may be hidden */
    TJ_CAUSE_BETA,
    TJ_CAUSE_CURVE,
    TJ_CAUSE_SAMPLES,
    TJ_CAUSE_UNSEEN,
    TJ_CAUSES
} tj_cause;

typedef struct {
    double energy;
    tj_point at;
    int32_t cell, material;
    tj_cause cause;
} tj_trouble;

/* This rank's sums. Each is kept twice: with beta, which suits flows, and without, which also sees
 * the values in a poor conductor. */
typedef struct {
    double size[2], errors[TJ_CAUSES][2];
    double load;              /* the sum of the sources' and given flows' sizes */
    double missed[TJ_CAUSES]; /* what the grid may have got wrong of those */
} tj_check_sums;

typedef struct {
    const tj_solution *solution;
    tj_check_sums sums;
    tj_trouble worst[2], worst_load, worst_unseen;
    double unseen; /* the share of the data that may lie between the points, on all ranks */
} tj_checker;

/* Where in a cell a term belongs. */
typedef struct {
    int32_t cell;
    int material;
    double beta;
} tj_check_site;

void tj_check_add_size(tj_checker *checker, tj_check_site site, double energy);
void tj_check_add_error(tj_checker *checker, tj_check_site site, tj_cause cause, double energy);
void tj_check_add_missed(tj_checker *checker, tj_check_site site, tj_cause cause, double load);

/* linear.c, polynomial.c and sampled.c */
tj_status tj_check_linear(tj_checker *checker, tj_error *error);
tj_status tj_check_polynomial(tj_checker *checker, tj_error *error);
tj_status tj_check_sampled(tj_checker *checker, tj_error *error);

#endif

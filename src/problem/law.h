/* Laws: data that depend on the solution, with their derivatives for Newton's method.
 *
 * A quadrature point stands for a small area, in which u runs over some width. If a law has a step
 * in u and is read at the point alone, the equations jump as u passes the step, and often have no
 * solution. So each step is spread over that width, which is what integrating it would do. The
 * width shrinks with the cells, so this costs no order of convergence that the step had left. */
#ifndef TJ_PROBLEM_LAW_H
#define TJ_PROBLEM_LAW_H

#include "problem/datum.h"

/* What a law may depend on: u, ux and uy. */
enum { TJ_ARGUMENTS = 3 };

typedef struct {
    tj_points points; /* with u and its gradient */
    /* Half the width at each point, and its derivatives by ux and uy; NULL leaves steps sharp. */
    const double *width, *width_by[2];
    double scale[TJ_ARGUMENTS]; /* a typical change of each argument, for differences */
} tj_law_points;

/* Values with their derivatives by the arguments. Those that are not `used` are zero, and unset. */
typedef struct {
    bool used[TJ_ARGUMENTS];
    double value[TJ_BATCH], by[TJ_ARGUMENTS][TJ_BATCH];
} tj_sloped;

/* A step in a law is spread over a few quadrature points, which is a wider range of u on the side
 * where u is steeper. For a scalar beta that is the poorer conductor, so a plain mean would conduct
 * too well, by an error that all orders share. With `is_beta` the mean is geometric, which nearly
 * removes it. */
tj_status tj_law_new(tj_field *field, bool is_beta, tj_law **law, tj_error *error);
void tj_law_release(tj_law *law);

/* Whether it needs the widths. `law` may be NULL. */
bool tj_law_has_steps(const tj_law *law);

/* Any datum, with its values checked. Without `slopes`, no derivative is used. Those of a law that
 * was not traced are differences. */
tj_status tj_law_evaluate(const tj_datum *datum, const tj_law_points *at, bool slopes,
                          tj_sloped *result, tj_error *error);

/* Row `argument` of the derivatives, which is first zeroed if it was not used. */
double *tj_sloped_row(tj_sloped *sloped, int argument, size_t count);

#endif

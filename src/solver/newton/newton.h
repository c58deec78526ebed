/* Newton's method, for problems with laws, radiation or latent heat.
 *
 * Each round solves J update = -R by GMRES. The preconditioner M is that of a linear problem, whose
 * matrix is the symmetric part of J at some recent iterate, and it is kept for as long as it
 * serves. M R is about the error of u, so its length is the measure of progress, the merit. */
#ifndef TJ_SOLVER_NEWTON_NEWTON_H
#define TJ_SOLVER_NEWTON_NEWTON_H

#include "assembly/nonlinear/residual.h"
#include "linear/nearby.h"
#include "linear/vector.h"
#include "solver/solver.h"

/* What a solver keeps from one solve to the next. */
struct tj_newton {
    tj_pool pool;
    tj_solver *linearised; /* or NULL */
    bool stale;            /* it no longer preconditions well */
    tj_residual residual;
    tj_nearby nearby;
    tj_panels *panels; /* by material */
    double *guess;     /* that of the options, or NULL */
    double *r, *z;     /* -R, and M times that */
    double *update;
    double *base;  /* the iterate before the update */
    double *saved; /* see continuation.c */
    double *shift; /* balances the sources, if nothing fixes the level of u; or NULL */
};

/* One solve. */
typedef struct {
    tj_solver *solver;
    tj_newton *newton;
    const tj_request *request;
    tj_solution *solution; /* whose values are the iterate */
    const double *offsets;
    tj_task *task;
    tj_law_state state;
    tj_form form;
    bool level_free;   /* the first linear problem had components whose level nothing fixed */
    bool has_jacobian; /* it and r were found at the iterate as it is */
    bool goes_on;      /* another round will likely follow, so the line search finds the Jacobian */
    double size;       /* the largest |u| */
    double merit, error; /* the length of z, and its largest entry */
    double net, gross;   /* the sum of r; and the flows in and out, with which it compares */
    tj_error obstacle;   /* the last value of a law that was not allowed */
} tj_iteration;

static inline void tj_newton_copy(const tj_iteration *it, const double *from, double *to)
{
    tj_combine(it->newton->nearby.size, 1, from, 0, to, it->task->threads);
}

static inline tj_status tj_newton_stop(const tj_iteration *it, const char *why)
{
    return tj_fail(it->task->error, TJ_ERROR_SOLVE, "%s", why);
}

/* All the rest are collective. */

tj_status tj_newton_new(tj_solver *solver, tj_field *guess, const tj_task *task);
void tj_newton_release(tj_newton *newton, int materials);
size_t tj_newton_bytes(const tj_newton *newton);

/* Finds the solution's values, whose fixed ones are set, and gives it the equations that flows come
 * from. `b` receives the right-hand side that the linearised matrix would need for those values. */
tj_status tj_newton_solve(tj_iteration *iteration, double *b);

/* continuation.c */

/* Goes from the iterate to the solution. `from_nominal` is whether the iterate solves the linear
 * problem at the nominal state. */
tj_status tj_converge(tj_iteration *iteration, bool from_nominal);

/* Gives all the free dofs one value. */
void tj_make_uniform(const tj_iteration *iteration, double u);

/* iterate.c */

/* Fails with TJ_ERROR_SOLVE or TJ_ERROR_FIELD if the iteration leads nowhere. */
tj_status tj_newton_iterate(tj_iteration *iteration, double tolerance, int most_iterations);

/* One rough update with no line search, for equations that are linear. */
tj_status tj_take_linear_update(tj_iteration *iteration);

/* linearise.c */

/* Sets `size`, and the state's scale. */
void tj_measure_iterate(tj_iteration *iteration);

/* Makes the linear problem anew, at the iterate. */
tj_status tj_linearise(tj_iteration *iteration);

/* Finds r, `net` and `gross`, and with `slopes` the Jacobian. */
tj_status tj_evaluate_residual(tj_iteration *iteration, bool slopes);

/* Finds z, `merit` and `error` from r. */
tj_status tj_find_merit(tj_iteration *iteration);

/* line_search.c */

/* Moves the iterate along the update, whose length it chooses, and leaves r and z up to date. If no
 * length is of use, it is zero, and they are not. */
tj_status tj_search_line(tj_iteration *iteration, double *length);

#endif

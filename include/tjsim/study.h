/* Studies: results that take several solves. */
#ifndef TJSIM_STUDY_H
#define TJSIM_STUDY_H

#include <tjsim/output.h>

TJ_BEGIN_DECLS

typedef struct {
    const tj_resolution *grids;
    size_t count;
    bool interpolant; /* measure the interpolant instead of the solution */
    tj_rule rule;
    /* As for tj_solution_errors_in. `material` counts only with `one_material`. */
    int material;
    bool one_material, cut;
    char reserved[66];
} tj_convergence_spec;

/* Fills one row for each grid. Grids that are given as one number keep the cell shape of the
 * coarsest. If `finest` is not NULL it receives the last solution. */
TJ_API tj_status tj_convergence(tj_problem *problem, const tj_convergence_spec *spec,
                                const tj_options *options, tj_table_row *rows, tj_solution **finest,
                                tj_error *error);

typedef struct {
    /* One of these two. `compute` makes its own solves, on the grid that it is given. */
    tj_status (*quantity)(void *user, tj_solution *solution, double *value, tj_error *error);
    tj_status (*compute)(void *user, tj_resolution n, double *value, tj_error *error);
    void *user;
    double relative, absolute; /* both zero means relative = 1e-4 */
    int64_t max_n;             /* the most cells along the longer side; zero means 4096 */
    char reserved[80];
} tj_refine_spec;

typedef struct {
    double value;
    double estimate; /* of the value's absolute error */
    double order;    /* the order that the estimate assumes */
    bool met;        /* if false, the monitor was warned */
    tj_resolution n;
    tj_solution *solution; /* the finest, for the caller to release; NULL with `compute` */
    char reserved[64];
} tj_refinement;

/* Doubles the grid both ways, from `n` in the options or else 16, until the estimate meets either
 * bound. TJ_ERROR_MEMORY on a later grid, even from a callback, ends it with the last value. */
TJ_API tj_status tj_refine(tj_problem *problem, const tj_refine_spec *spec,
                           const tj_options *options, tj_refinement *result, tj_error *error);

typedef struct {
    tj_status (*quantity)(void *user, tj_solution *solution, double *value, tj_error *error);
    void *user;
    double relative, absolute; /* both zero means relative = 1e-4 */
    char reserved[96];
} tj_adapt_spec;

/* Splits cells where the error is largest, until the estimate meets either bound. `quantity` is
 * called on several solutions in each round. In the result, `order` is that of the polynomials, and
 * `n` counts the cells before any was split. */
TJ_API tj_status tj_adapt(tj_problem *problem, const tj_adapt_spec *spec, const tj_options *options,
                          tj_refinement *result, tj_error *error);

typedef struct {
    double xx, yy, xy; /* xy is NaN unless the problem is periodic in both directions */
} tj_tensor;

/* The box's effective conductivity. */
TJ_API tj_status tj_effective(tj_problem *problem, const tj_options *options, tj_tensor *result,
                              tj_error *error);

/* Fills `count` rows of `count`. Entry (i, j) is the flow from place i when place j is at 1 and
 * every other value and ambient value is 0, with no sources. */
TJ_API tj_status tj_conductances(tj_problem *problem, const tj_place *places, int count,
                                 const tj_options *options, double *matrix, tj_error *error);

typedef struct {
    double t0, t1;
    /* It shrinks to divide the span, or each interval of `at`. With zero, steps are chosen for the
     * options' `accuracy`, or else for 1e-3. */
    double dt;
    /* Optional. Called at t0 and after each step, or only at the times `at`. It may set *stop. It
     * borrows the solution. */
    tj_status (*each)(void *user, double t, tj_solution *solution, bool *stop, tj_error *error);
    void *user;
    tj_field *initial; /* either of these overrides the problem's */
    bool steady_initial;
    const char *write; /* optional: the path of a .pvd series */
    const double *at;  /* optional: rising times, which steps hit exactly */
    size_t at_count;
    char reserved[112];
} tj_evolve_spec;

/* Steps in time with a second-order L-stable scheme, and returns the last solution. */
TJ_API tj_status tj_evolve(tj_problem *problem, const tj_evolve_spec *spec,
                           const tj_options *options, tj_solution **last, tj_error *error);

TJ_END_DECLS
#endif

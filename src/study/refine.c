/* Doubling the grid until a quantity is known well enough. */
#include <tjsim/study.h>

#include "estimate/adapt.h"
#include "solver/check/check.h"
#include "solver/solver.h"
#include "study/grids.h"

enum { FIRST_N = 16, DEFAULT_MAX_N = 4096, MOST_GRIDS = 32 };

/* The linear solver is asked for this share of the bound, so no estimate can be lower. */
static const double SOLVERS_SHARE = 1e-4;

typedef struct {
    tj_problem *problem;
    tj_refine_spec spec;
    tj_options options;
    tj_resolution first; /* the first grid */
    int count;           /* of the grids that gave a value */
    double values[MOST_GRIDS];
    tj_check_figures checks[MOST_GRIDS]; /* of the solves on each grid */
} refiner;

/* How much one change exceeds the next, between that of a barely converging sequence and that of
 * second order. Changes of opposite signs show no order, and are taken as first. */
static double contraction(double before, double after)
{
    if (after == 0)
        return 4;
    return before * after < 0 ? fmin(2, fmax(1.5, -before / after))
                              : fmin(4, fmax(1.05, before / after));
}

/* Beside a singular corner, values converge only as the square root of the energy does. */
static double fastest_contraction(const refiner *r)
{
    const double smooth = 3.3; /* the energy falls by nearly 4 if nothing is singular */
    const tj_check_figures *last = &r->checks[r->count - 1];
    double fall = r->count > 1 && last->error > 0 ? last[-1].error / last->error : 4;
    return fall >= smooth || last->error < 1e-14 ? 4 : fmax(1.5, sqrt(fall));
}

/* The sum of the changes still to come, if they shrink as slowly as the last ones did. Interfaces
 * cut each grid differently, so one change can be small by luck: it counts as no less than the
 * fastest possible order predicts from those before it. */
static void estimate(const refiner *r, tj_refinement *result)
{
    const double *last = &r->values[r->count - 1], fastest = fastest_contraction(r);
    double change[3] = {0}, ratio = r->count > 2 ? 4 : 2, size = 0;
    for (int k = 0; k < 3 && k + 1 < r->count; k++) {
        change[k] = last[-k] - last[-k - 1];
        if (k > 0)
            ratio = fmin(ratio, fmax(k == 1 ? 1 : 2, contraction(change[k], change[k - 1])));
    }
    /* Changes that fall steadily show their own order, and need no other. */
    const bool steady = r->count > 3 && change[0] * change[1] > 0 && change[1] * change[2] > 0 &&
                        fabs(log(change[1] * change[1] / (change[0] * change[2]))) < 0.1;
    for (int k = 0; k < 3; k++)
        size = fmax(size, fabs(change[k]) / pow(steady ? 4 : fastest, k));
    ratio = steady ? ratio : fmin(ratio, fastest);
    const double safety = steady ? 1.25 : fastest < 4 ? 3.5 : 2;
    const double rounding = 1e-12 * fabs(*last);
    result->value = *last;
    result->estimate = r->count > 1 ? fmax(safety * size / (ratio - 1), rounding) : INFINITY;
    result->order = log2(ratio);
}

/* A detail far smaller than a cell is treated much alike on every grid, so its error shows in no
 * change. The solves' own checks see it. What of their figure does not fall counts in full. */
static double hidden_error(const refiner *r, double value)
{
    const double least_fall = 2.5, safety = 2;
    const tj_check_figures *last = &r->checks[r->count - 1];
    double largest = 0;
    for (int k = 0; k < TJ_CHECK_KINDS; k++) {
        double before = r->count > 1 ? last[-1].hidden[k] : 0;
        double lasting = (least_fall * last->hidden[k] - before) / (least_fall - 1);
        largest = fmax(largest, fmin(lasting, last->hidden[k]));
    }
    return safety * largest * fabs(value);
}

static tj_status measure(refiner *r, tj_solution **solution, tj_error *error)
{
    double *value = &r->values[r->count];
    if (r->spec.compute) {
        TJ_TRY(r->spec.compute(r->spec.user, r->options.n, value, error));
    } else {
        tj_options quiet = r->options; /* only the finest grid's warnings matter */
        quiet.monitor.warn = NULL;
        TJ_TRY(tj_solve(r->problem, &quiet, solution, error));
        TJ_TRY(r->spec.quantity(r->spec.user, *solution, value, error));
    }
    if (!isfinite(*value))
        return tj_fail(error, TJ_ERROR_INPUT, "the quantity to refine is %g; it must be finite",
                       *value);
    return TJ_OK;
}

/* A failure leaves the result as the grid before gave it. */
static tj_status evaluate(refiner *r, tj_refinement *result, tj_error *error)
{
    tj_solution *solution = NULL;
    tj_check_figures *earlier = tj_listen_to_checks(&r->checks[r->count]);
    tj_status status = measure(r, &solution, error);
    tj_listen_to_checks(earlier);
    tj_solution_release(status == TJ_OK ? result->solution : solution);
    TJ_TRY(status);
    r->count++;
    result->solution = solution;
    result->n = r->options.n;
    estimate(r, result);
    result->estimate = fmax(result->estimate, hidden_error(r, result->value));
    return TJ_OK;
}

/* The first grid with its cells divided by `factor` each way. `compute` may do arithmetic with a
 * plain n, so it keeps getting one wherever that refines both directions too. */
static tj_resolution subdivided(const refiner *r, int64_t factor)
{
    tj_resolution n = r->first;
    tj_box box = r->problem->spec.box;
    if (!n.n || (r->spec.compute && !tj_box_is_thinner_than_cell(box, n.n)))
        return (tj_resolution){factor * n.n, factor * n.x, factor * n.y};
    return tj_grid_like(box, n.n, factor * n.n);
}

static tj_status check_grid(const refiner *r, tj_error *error)
{
    tj_mesh *mesh = NULL;
    tj_status status = tj_mesh_new(r->problem->spec.box, &r->options, &mesh, error);
    tj_mesh_release(mesh);
    return status;
}

/* Evaluates on the next grid, or else says in `obstacle` why there is none. How much memory a grid
 * takes shows only as it is solved, and the values so far are too dear to lose to that. */
static tj_status double_grid(refiner *r, tj_refinement *result, const char **obstacle,
                             tj_error *error)
{
    if (2 * tj_longer_count(r->options.n) > r->spec.max_n || r->count == MOST_GRIDS) {
        *obstacle = "'max_n' allows no finer grid";
        return TJ_OK;
    }
    r->options.n = subdivided(r, (int64_t)1 << r->count);
    tj_status status = check_grid(r, error);
    if (status == TJ_ERROR_LIMIT) {
        *obstacle = "a finer grid would have too many cells, or too small ones";
        return TJ_OK;
    }
    if (status == TJ_OK)
        status = evaluate(r, result, error);
    if (status != TJ_ERROR_MEMORY)
        return status;
    *obstacle = "no finer grid fits in memory";
    return TJ_OK;
}

static tj_status refine(refiner *r, tj_refinement *result, tj_error *error)
{
    /* Three grids show an order. The default ones start too coarse to be believed without a fourth.
     */
    int least = tj_longer_count(r->options.n) ? 3 : 4;
    const char *obstacle = NULL;
    const bool automatic = r->options.tolerance == 0;
    double bound = 0;
    if (!tj_longer_count(r->options.n))
        r->options.n.n = FIRST_N;
    r->first = r->options.n;
    TJ_TRY(evaluate(r, result, error));
    while (!result->met && !obstacle) {
        bound = fmax(r->spec.absolute, r->spec.relative * fabs(result->value));
        if (automatic && bound < 1e-6 * fabs(result->value)) /* or the solver's error would show */
            r->options.tolerance = fmax(1e-14, SOLVERS_SHARE * bound / fabs(result->value));
        result->estimate = fmax(result->estimate, SOLVERS_SHARE * bound);
        result->met = r->count >= least && result->estimate <= bound;
        if (!result->met)
            TJ_TRY(double_grid(r, result, &obstacle, error));
    }
    tj_warnings *warnings = result->solution ? &result->solution->warnings : NULL;
    tj_task task = tj_task_make(&r->options, NULL, warnings, error);
    tj_repeat_warnings(&task);
    if (result->met)
        return TJ_OK;
    return tj_warn(&task,
                   "refinement did not reach an error of %.2g: after %d grids, at n = %lld, the "
                   "estimate is %.2g and the observed order %.2g, and %s",
                   bound, r->count, (long long)tj_longer_count(result->n), result->estimate,
                   result->order, obstacle);
}

tj_status tj_refine(tj_problem *problem, const tj_refine_spec *spec, const tj_options *options,
                    tj_refinement *result, tj_error *error)
{
    TJ_GIVEN(result, error);
    *result = (tj_refinement){0};
    if (!problem || !spec || !spec->quantity == !spec->compute)
        return tj_fail(error, TJ_ERROR_INPUT, "refinement needs either 'quantity' or 'compute'");
    if (!(spec->relative >= 0 && spec->absolute >= 0 && spec->max_n >= 0))
        return tj_fail(error, TJ_ERROR_INPUT,
                       "'relative', 'absolute' and 'max_n' cannot be negative");
    TJ_TRY(tj_options_check(options, error));
    TJ_TRY(tj_refuse_accuracy(options, "refine", error));
    refiner r = {.problem = problem, .spec = *spec, .options = tj_options_or_defaults(options)};
    if (spec->relative == 0 && spec->absolute == 0)
        r.spec.relative = TJ_DEFAULT_BOUND;
    if (spec->max_n == 0)
        r.spec.max_n = 4 * tj_longer_count(r.options.n) > DEFAULT_MAX_N
                           ? 4 * tj_longer_count(r.options.n)
                           : DEFAULT_MAX_N;
    tj_status status = refine(&r, result, error);
    if (status != TJ_OK) {
        tj_solution_release(result->solution);
        *result = (tj_refinement){0};
    }
    return status;
}

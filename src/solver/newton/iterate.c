/* Newton's iteration itself. Each round solves J update = -R, only as well as the next round can
 * make use of, and searches along the update for a lower merit.
 *
 * It ends when the estimated error of u is within the tolerance, and the net residual is small
 * beside the flows. The second test matters because the net residual is heat from nowhere, which
 * a small error of u in a good conductor can hide. */
#include "base/communicator.h"
#include "solver/newton/newton.h"

/* The net residual may be this many tolerances of the flows in a steady state, and fewer in a time
 * step, whose errors add up. */
static const double STEADY_IMBALANCE = 100, TRANSIENT_IMBALANCE = 1;

/* GMRES is asked for two digits at least, and for a tenth of the tolerance at most. */
static const double LOOSEST_REDUCTION = 1e-2, SHARE_OF_TOLERANCE = 0.1;

/* If it leaves more of the residual than the first share, the preconditioner is strengthened. If it
 * still leaves the second, there is no update. */
static const double POOR_REDUCTION = 0.3, NO_REDUCTION = 0.99;

/* Near the solution a round gains a digit or more. One that leaves this share of the merit is far
 * from it, where the preconditioner goes stale. One that leaves the second has stalled. */
static const double SLOW = 0.1, STALLED = 0.5;

/* An update is tiny below these shares of u's size and of its range. The second does not count if
 * laws have steps, across which so small a change still matters. */
static const double TINY_OF_SIZE = 1e-11, TINY_OF_RANGE = 1e-8;

/* After an update of less than this share of u's range, the range need not be measured again. */
static const double SAME_RANGE = 0.01;

/* Brings M, if it is stale, then r, z and the Jacobian up to date. `known` is whether z is. */
static tj_status prepare_update(tj_iteration *it, bool known)
{
    if (!it->newton->linearised || it->newton->stale) {
        TJ_TRY(tj_linearise(it));
        known = false;
    }
    if (it->newton->linearised->components.count > 0 && !it->level_free)
        return tj_newton_stop(it, "nothing fixes the level of u any more");
    if (!it->has_jacobian)
        TJ_TRY(tj_evaluate_residual(it, true));
    return known ? TJ_OK : tj_find_merit(it);
}

/* Finds the update, and its largest entry. */
static tj_status find_update(tj_iteration *it, double reduction, double *largest)
{
    tj_newton *newton = it->newton;
    tj_nearby_report report;
    newton->nearby.context = it;
    for (;;) {
        TJ_TRY(tj_nearby_solve(&newton->nearby, newton->linearised->linear, newton->z,
                               newton->update, reduction, it->task, &report));
        it->solution->info.iterations += report.iterations;
        if (report.reduction <= fmax(POOR_REDUCTION, reduction) ||
            !tj_linear_strengthen(newton->linearised->linear))
            break;
        TJ_TRY(tj_find_merit(it));
    }
    /* A good preconditioner gains a digit in one or two iterations. */
    newton->stale = report.iterations > 2 - 2 * log10(reduction);
    TJ_TRY(tj_solver_complete(newton->linearised, newton->update, NULL, it->task));
    *largest = tj_sums_size(
        tj_dot(newton->nearby.size, newton->update, newton->update, it->task->threads));
    tj_reduce(it->task->communicator, TJ_GREATEST, largest, 1);
    it->solution->info.newton++;
    return report.reduction < NO_REDUCTION ? TJ_OK : tj_newton_stop(it, "its Jacobian is singular");
}

static double stored_flows(const tj_iteration *it)
{
    double sum = 0;
    for (int32_t k = 0; it->form.inertia != 0 && k < it->newton->nearby.size; k++)
        sum += fabs(it->newton->r[k]);
    tj_reduce(it->task->communicator, TJ_SUM, &sum, 1);
    return sum;
}

/* A round about squares the relative error, so GMRES need not reduce it by more than itself. */
static double reduction_for(const tj_iteration *it, double tolerance)
{
    const double error = it->error / it->state.scale;
    const bool linear = !tj_is_nonlinear(it->form.model->problem, it->form.inertia != 0);
    return fmin(LOOSEST_REDUCTION,
                fmax(linear ? 0 : error, SHARE_OF_TOLERANCE * tolerance / error));
}

tj_status tj_newton_iterate(tj_iteration *it, double tolerance, int most_iterations)
{
    const double imbalance =
        tolerance * (it->form.inertia != 0 ? TRANSIENT_IMBALANCE : STEADY_IMBALANCE);
    double first_flows = 0;
    it->has_jacobian = false;
    tj_measure_iterate(it);
    for (int k = 0; k < most_iterations; k++) {
        TJ_TRY(prepare_update(it, k > 0));
        if (k == 0)
            first_flows = it->form.inertia != 0 ? stored_flows(it) : fabs(it->net);
        const double merit = it->merit, error = it->error;
        double largest = 0, length = 0;
        if (merit == 0)
            return TJ_OK;
        if (isinf(merit))
            return tj_newton_stop(it, "u grows without bound");
        TJ_TRY(find_update(it, reduction_for(it, tolerance), &largest));
        /* A round about squares the error. If laws have steps, their widths change in between. */
        it->goes_on = !it->state.has_steps && largest > sqrt(tolerance) * it->state.scale;
        TJ_TRY(tj_search_line(it, &length));
        /* Rounding is all that is left if a tiny update gains nothing. */
        const double tiny =
            TINY_OF_SIZE * it->size + (it->state.has_steps ? 0 : TINY_OF_RANGE * it->state.scale);
        if (largest <= tiny && !(length > 0 && it->merit < STALLED * merit))
            return length > 0 ? TJ_OK : tj_evaluate_residual(it, false);
        if (length == 0)
            return tj_newton_stop(it, "no update lessens the residual");
        it->newton->stale |= it->merit > SLOW * merit || length < 1;
        if (largest > SAME_RANGE * it->state.scale)
            tj_measure_iterate(it);
        if (it->error * fmax(1, largest / error) <= tolerance * it->state.scale &&
            (it->level_free || fabs(it->net) <= imbalance * (it->gross + first_flows)))
            return TJ_OK;
    }
    return tj_newton_stop(it, "the updates do not settle");
}

tj_status tj_take_linear_update(tj_iteration *it)
{
    double largest = 0;
    TJ_TRY(prepare_update(it, false));
    if (it->merit > 0)
        TJ_TRY(find_update(it, LOOSEST_REDUCTION, &largest));
    if (it->merit > 0)
        tj_combine(it->newton->nearby.size, 1, it->newton->update, 1, it->solution->values,
                   it->task->threads);
    return TJ_OK;
}

/* Making Newton's method converge. It is first tried as it is. If that fails, the problem is
 * approached through easier ones, each of which starts from the solution of the last:
 *
 *   1. Steps in the laws, and latent heat, are made wide and then narrowed.
 *   2. The laws are brought in gradually, by a homotopy from the linear problem at the nominal
 * state.
 *
 * `saved` always holds the last iterate that converged, or else the start. A failure goes back
 * to it. */
#include "solver/newton/newton.h"

/* A stage of the homotopy that needs many iterations is better made shorter. */
enum { MOST_ITERATIONS = 50, ITERATIONS_OF_A_STAGE = 15, MOST_STAGES = 60 };

/* The error allowed, as a share of u's range. Each is well below that of the discretisation: at
 * order 1 or in time, and above order 1. A stage need only give the next a start. */
static const double TOLERANCE = 5e-9, HIGH_ORDER_TOLERANCE = 1e-12, STAGE_TOLERANCE = 1e-4;

static double final_tolerance(const tj_iteration *it)
{
    if (it->solver->options.tolerance > 0)
        return it->solver->options.tolerance;
    return it->solver->space->order > 1 && it->form.inertia == 0 ? HIGH_ORDER_TOLERANCE : TOLERANCE;
}

static bool gave_up(tj_status status)
{
    return status == TJ_ERROR_SOLVE || status == TJ_ERROR_FIELD;
}

/* After a failure the iterate is the saved one again. Otherwise it is saved. */
static tj_status attempt(tj_iteration *it, double tolerance, int most_iterations)
{
    tj_status status = tj_newton_iterate(it, tolerance, most_iterations);
    if (status == TJ_OK)
        tj_newton_copy(it, it->solution->values, it->newton->saved);
    else
        tj_newton_copy(it, it->newton->saved, it->solution->values);
    it->newton->stale |= status != TJ_OK;
    return status;
}

static tj_status narrow_steps(tj_iteration *it)
{
    /* From a fifth of u's range, to about the least width that a step ever has. */
    enum { NARROWINGS = 9 };
    const double first_share = 0.2, factor = 5;
    tj_measure_iterate(it);
    const double widest = first_share * it->state.scale;
    tj_status status = TJ_OK;
    for (int k = 0; k < NARROWINGS && status == TJ_OK; k++) {
        it->state.widening = widest * pow(factor, -k);
        it->newton->stale = true;
        status = attempt(it, STAGE_TOLERANCE * pow(factor, -k / 2.0), MOST_ITERATIONS);
    }
    it->state.widening = 0;
    TJ_TRY(status);
    return attempt(it, final_tolerance(it), MOST_ITERATIONS);
}

/* `reached` is the homotopy at the saved iterate. The stride grows after a success and shrinks
 * after a failure. If it gets very short, the solutions have likely come to an end, as at a
 * fold. */
static tj_status bring_in_laws(tj_iteration *it, double *reached)
{
    const double growth = 1.5, shrinkage = 0.4, shortest = 1e-3;
    double stride = 0.25;
    tj_status status = TJ_ERROR_SOLVE;
    for (int k = 0; k < MOST_STAGES && stride > shortest && *reached < 1; k++) {
        const bool last = *reached + stride >= 1;
        it->state.homotopy = last ? 1 : *reached + stride;
        it->newton->stale = true;
        status = attempt(it, last ? final_tolerance(it) : STAGE_TOLERANCE, ITERATIONS_OF_A_STAGE);
        if (status != TJ_OK && !gave_up(status))
            return status;
        stride = (it->state.homotopy - *reached) * (status == TJ_OK ? growth : shrinkage);
        *reached = status == TJ_OK ? it->state.homotopy : *reached;
    }
    return *reached == 1 || status != TJ_OK ? status : tj_newton_stop(it, "the stages do not end");
}

static tj_status report_failure(tj_iteration *it, double reached)
{
    const tj_error *error = it->task->error;
    const tj_error last = error->status == TJ_ERROR_FIELD ? *error : it->obstacle;
    char why[TJ_MESSAGE_SIZE / 8] = "a law fails", progress[160] = "";
    if (error->status != TJ_ERROR_FIELD)
        tj_format(why, sizeof why, "%.100s", error->message);
    const tj_interval u = tj_nodal_range(it->solution);
    if (reached >= 0)
        tj_format(progress, sizeof progress,
                  ". It got %.3g%% of the way from a linear problem to this one, with u from %.6g "
                  "to %.6g",
                  100 * reached, u.lo, u.hi);
    else
        tj_format(progress, sizeof progress, ". It started with u from %.6g to %.6g", u.lo, u.hi);
    return tj_fail(
        it->task->error, TJ_ERROR_SOLVE,
        "Newton's method did not converge in %lld rounds: %s%s. %s%s%s",
        (long long)it->solution->info.newton, why, progress,
        it->form.inertia != 0 ? "There may be no solution"
                              : "There may be no solution; if there is one, try a 'guess'",
        last.status != TJ_OK ? ". On the way, " : "", last.status != TJ_OK ? last.message : "");
}

void tj_make_uniform(const tj_iteration *it, double u)
{
    const tj_space *space = it->solver->space;
    for (int32_t dof = 0; dof < space->unknown_count; dof++)
        if (space->roles[dof] == TJ_ROLE_FREE)
            it->solution->values[dof] = u;
    tj_set_tied_values(space, it->solution->values, it->offsets);
}

tj_status tj_converge(tj_iteration *it, bool from_nominal)
{
    double reached = from_nominal ? 0 : -1;
    tj_newton_copy(it, it->solution->values, it->newton->saved);
    tj_status status = attempt(it, final_tolerance(it), MOST_ITERATIONS);
    if (status == TJ_ERROR_FIELD && !from_nominal && it->solution->info.newton == 0)
        return status;
    /* The linear problem may go where a law fails, as past a saturation. From the nominal state the
     * line search keeps within what is allowed. */
    if (status == TJ_ERROR_FIELD && from_nominal) {
        tj_make_uniform(it, it->state.nominal[0]);
        status = attempt(it, final_tolerance(it), MOST_ITERATIONS);
    }
    if (gave_up(status) && it->state.has_steps)
        status = narrow_steps(it);
    if (gave_up(status) && from_nominal)
        status = bring_in_laws(it, &reached);
    return gave_up(status) ? report_failure(it, reached) : status;
}

/* The steps of Newton's method, where they start, and what is done if they fail.
 *
 * A steady solve starts from the linear problem that has the laws frozen at a uniform, nominal
 * state. If the steps from there fail, the laws are brought in gradually. Steps in the laws, and
 * latent heat, are made wide at first and then narrowed. */
#include "solver/newton/newton.h"

#include <string.h>

#include "base/communicator.h"
#include "linear/vector.h"
#include "solution/given.h"

enum { MOST_STEPS = 50, STEPS_OF_A_STAGE = 15, MOST_STAGES = 60 };

/* The error allowed, as a share of u's range: at order 1, above it, and on the way. */
static const double TOLERANCE = 5e-9, HIGH_ORDER_TOLERANCE = 1e-12, STAGE_TOLERANCE = 1e-4;

/* The net residual is heat from nowhere. It may be this many tolerances of the flows in a steady
 * state, and fewer in a time step, whose errors add up. */
static const double STEADY_IMBALANCE = 100, TRANSIENT_IMBALANCE = 1;

static void copy(const tj_iteration *it, const double *from, double *to)
{
    tj_combine(it->newton->nearby.size, 1, from, 0, to, it->task->threads);
}

static double final_tolerance(const tj_iteration *it)
{
    if (it->solver->options.tolerance > 0)
        return it->solver->options.tolerance;
    return it->solver->space->order > 1 && it->form.inertia == 0 ? HIGH_ORDER_TOLERANCE : TOLERANCE;
}

static tj_status stop(const tj_iteration *it, const char *why)
{
    return tj_fail(it->task->error, TJ_ERROR_SOLVE, "%s", why);
}

/* Brings M, if it is stale, then r, z and the Jacobian up to date. `known` is whether z is. */
static tj_status prepare_step(tj_iteration *it, bool known)
{
    if (!it->newton->linearised || it->newton->stale) {
        TJ_TRY(tj_linearise(it));
        known = false;
    }
    if (it->newton->linearised->components.count > 0 && !it->floating)
        return stop(it, "nothing fixes the level of u any more");
    if (!it->has_jacobian)
        TJ_TRY(tj_evaluate_residual(it, true));
    return known ? TJ_OK : tj_find_merit(it);
}

/* Finds the step, and its largest entry. */
static tj_status find_step(tj_iteration *it, double reduction, double *largest)
{
    tj_newton *newton = it->newton;
    tj_nearby_report report;
    newton->nearby.context = it;
    for (;;) {
        TJ_TRY(tj_nearby_solve(&newton->nearby, newton->linearised->linear, newton->z, newton->step,
                               reduction, it->task, &report));
        it->solution->info.iterations += report.iterations;
        if (report.reduction <= fmax(0.3, reduction) ||
            !tj_linear_strengthen(newton->linearised->linear))
            break;
        TJ_TRY(tj_find_merit(it));
    }
    /* A good preconditioner gains a digit in one or two iterations. */
    newton->stale = report.iterations > 2 - 2 * log10(reduction);
    TJ_TRY(tj_solver_complete(newton->linearised, newton->step, NULL, it->task));
    *largest =
        tj_sums_size(tj_dot(newton->nearby.size, newton->step, newton->step, it->task->threads));
    tj_reduce(it->task->communicator, TJ_GREATEST, largest, 1);
    it->solution->info.newton++;
    return report.reduction < 0.99 ? TJ_OK : stop(it, "its Jacobian is singular");
}

static double stored_flows(const tj_iteration *it)
{
    double sum = 0;
    for (int32_t k = 0; it->form.inertia != 0 && k < it->newton->nearby.size; k++)
        sum += fabs(it->newton->r[k]);
    tj_reduce(it->task->communicator, TJ_SUM, &sum, 1);
    return sum;
}

/* Each step is solved only as well as the next can make use of. */
static double reduction_for(const tj_iteration *it, double tolerance)
{
    const double error = it->error / it->state.scale;
    const bool linear = !tj_is_nonlinear(it->form.model->problem, it->form.inertia != 0);
    return fmin(1e-2, fmax(linear ? 0 : error, 0.1 * tolerance / error));
}

/* Fails with TJ_ERROR_SOLVE or TJ_ERROR_FIELD if the steps lead nowhere. */
static tj_status iterate(tj_iteration *it, double tolerance, int most_steps)
{
    const double imbalance =
        tolerance * (it->form.inertia != 0 ? TRANSIENT_IMBALANCE : STEADY_IMBALANCE);
    double first_flows = 0;
    it->has_jacobian = false;
    tj_measure_iterate(it);
    for (int k = 0; k < most_steps; k++) {
        TJ_TRY(prepare_step(it, k > 0));
        if (k == 0)
            first_flows = it->form.inertia != 0 ? stored_flows(it) : fabs(it->net);
        const double merit = it->merit, error = it->error;
        double largest = 0, length = 0;
        if (merit == 0)
            return TJ_OK;
        if (isinf(merit))
            return stop(it, "u grows without bound");
        TJ_TRY(find_step(it, reduction_for(it, tolerance), &largest));
        /* Each step about squares the error. The widths of steps in laws change in between. */
        it->goes_on = !it->state.has_steps && largest > sqrt(tolerance) * it->state.scale;
        TJ_TRY(tj_search_line(it, &length));
        /* Rounding is all that is left if a tiny step gains nothing. */
        const double tiny = 1e-11 * it->size + (it->state.has_steps ? 0 : 1e-8 * it->state.scale);
        if (largest <= tiny && !(length > 0 && it->merit < 0.5 * merit))
            return length > 0 ? TJ_OK : tj_evaluate_residual(it, false);
        if (length == 0)
            return stop(it, "no step lessens the residual");
        it->newton->stale |= it->merit > 0.1 * merit || length < 1;
        if (largest > 0.01 * it->state.scale)
            tj_measure_iterate(it);
        if (it->error * fmax(1, largest / error) <= tolerance * it->state.scale &&
            (it->floating || fabs(it->net) <= imbalance * (it->gross + first_flows)))
            return TJ_OK;
    }
    return stop(it, "the steps do not settle");
}

static bool gave_up(tj_status status)
{
    return status == TJ_ERROR_SOLVE || status == TJ_ERROR_FIELD;
}

/* After a failure the iterate is the saved one again. Otherwise it is saved. */
static tj_status attempt(tj_iteration *it, double tolerance, int most_steps)
{
    tj_status status = iterate(it, tolerance, most_steps);
    if (status == TJ_OK)
        copy(it, it->solution->values, it->newton->saved);
    else
        copy(it, it->newton->saved, it->solution->values);
    it->newton->stale |= status != TJ_OK;
    return status;
}

static tj_status narrow_steps(tj_iteration *it)
{
    const double factor = 5;
    tj_measure_iterate(it);
    const double widest = 0.2 * it->state.scale;
    tj_status status = TJ_OK;
    for (int k = 0; k < 9 && status == TJ_OK; k++) {
        it->state.widening = widest * pow(factor, -k);
        it->newton->stale = true;
        status = attempt(it, STAGE_TOLERANCE * pow(factor, -k / 2.0), MOST_STEPS);
    }
    it->state.widening = 0;
    TJ_TRY(status);
    return attempt(it, final_tolerance(it), MOST_STEPS);
}

/* `reached` is the reach of the laws at the saved iterate. */
static tj_status bring_in_laws(tj_iteration *it, double *reached)
{
    double stride = 0.25;
    tj_status status = TJ_ERROR_SOLVE;
    for (int k = 0; k < MOST_STAGES && stride > 1e-3 && *reached < 1; k++) {
        const bool last = *reached + stride >= 1;
        it->state.reach = last ? 1 : *reached + stride;
        it->newton->stale = true;
        status = attempt(it, last ? final_tolerance(it) : STAGE_TOLERANCE, STEPS_OF_A_STAGE);
        if (status != TJ_OK && !gave_up(status))
            return status;
        stride = (it->state.reach - *reached) * (status == TJ_OK ? 1.5 : 0.4);
        *reached = status == TJ_OK ? it->state.reach : *reached;
    }
    return *reached == 1 || status != TJ_OK ? status : stop(it, "the stages do not end");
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
        "Newton's method did not converge in %lld steps: %s%s. %s%s%s",
        (long long)it->solution->info.newton, why, progress,
        it->form.inertia != 0 ? "There may be no solution"
                              : "There may be no solution; if there is one, try a 'guess'",
        last.status != TJ_OK ? ". On the way, " : "", last.status != TJ_OK ? last.message : "");
}

static void make_uniform(const tj_iteration *it, double u)
{
    const tj_space *space = it->solver->space;
    for (int32_t dof = 0; dof < space->unknown_count; dof++)
        if (space->roles[dof] == TJ_ROLE_FREE)
            it->solution->values[dof] = u;
    tj_set_tied_values(space, it->solution->values, it->offsets);
}

static tj_status converge(tj_iteration *it, bool from_nominal)
{
    double reached = from_nominal ? 0 : -1;
    copy(it, it->solution->values, it->newton->saved);
    tj_status status = attempt(it, final_tolerance(it), MOST_STEPS);
    if (status == TJ_ERROR_FIELD && !from_nominal && it->solution->info.newton == 0)
        return status;
    /* The linear problem may go where a law fails, as past a saturation. From the nominal state the
     * line search keeps within what is allowed. */
    if (status == TJ_ERROR_FIELD && from_nominal) {
        make_uniform(it, it->state.nominal[0]);
        status = attempt(it, final_tolerance(it), MOST_STEPS);
    }
    if (gave_up(status) && it->state.has_steps)
        status = narrow_steps(it);
    if (gave_up(status) && from_nominal)
        status = bring_in_laws(it, &reached);
    return gave_up(status) ? report_failure(it, reached) : status;
}

static bool reads_u(const tj_model *model)
{
    for (size_t k = 0; k < model->entries.count; k++) {
        const tj_datum *datum = model->entries.items[k].datum;
        if (datum->law && tj_field_uses(datum->field, TJ_U) && strcmp(datum->key, "capacity") != 0)
            return true;
    }
    return false;
}

/* At a uniform u the residual is the load, whose sources must balance. */
static tj_status balance_sources(tj_iteration *it)
{
    tj_newton *newton = it->newton;
    const tj_solver *linearised = newton->linearised;
    if (reads_u(it->form.model))
        return tj_fail(it->task->error, TJ_ERROR_INPUT,
                       "a law depends on u, but nothing fixes the level of u%s; add a 'value' or a "
                       "'transfer', or for a source that fixes it give a 'guess'",
                       linearised->components.whole ? "" : " in some part of the domain");
    it->floating = true;
    TJ_TRY(tj_evaluate_residual(it, false));
    TJ_NEED_ALL(newton->shift = tj_vector_new(&newton->pool, newton->nearby.size), it->task);
    copy(it, newton->r, newton->shift);
    TJ_TRY(tj_components_balance(&linearised->components, linearised->space, &linearised->sharing,
                                 newton->shift, !it->request->routine, it->task));
    tj_combine(newton->nearby.size, -1, newton->r, 1, newton->shift, it->task->threads);
    return TJ_OK;
}

static tj_status start_at(tj_iteration *it, double u, double slope)
{
    it->state.nominal[0] = u;
    it->state.nominal[1] = slope;
    make_uniform(it, u);
    TJ_TRY(tj_linearise(it));
    return tj_evaluate_residual(it, true);
}

/* A law may fail or vanish at the most natural state, as 1 / u and |grad u| do at zero. */
static tj_status choose_nominal(tj_iteration *it)
{
    const tj_box *box = &it->form.model->problem->spec.box;
    tj_interval given;
    TJ_TRY(tj_given_range(it->solver->space, it->solution->model, it->form.t, it->solution->values,
                          &given, it->task));
    const double middle = given.lo <= given.hi ? (given.lo + given.hi) / 2 : 0;
    const double scale = it->state.scale = given.lo < given.hi ? given.hi - given.lo : 1;
    const double slope = scale / fmax(box->x1 - box->x0, box->y1 - box->y0), room = 300;
    const double states[][2] = {{middle, 0},
                                {middle, slope},
                                {middle + scale / 2, slope},
                                {middle - scale / 2, slope},
                                {middle + scale, slope},
                                {middle + room, slope}};
    const bool cold = it->form.model->problem->spec.temperature == TJ_KELVIN && middle < 1;
    int floating = -1;
    tj_error first = {TJ_OK};
    for (int k = cold ? 5 : 0, tried = 0; tried < 6; tried++, k = (k + 1) % 6) {
        tj_status status = start_at(it, states[k][0], states[k][1]);
        if (status == TJ_OK && it->newton->linearised->components.count == 0)
            return TJ_OK;
        if (status != TJ_OK && status != TJ_ERROR_FIELD)
            return status;
        floating = status == TJ_OK && floating < 0 ? k : floating;
        first = status != TJ_OK && first.status == TJ_OK ? *it->task->error : first;
        if (floating >= 0 && !reads_u(it->form.model))
            break;
    }
    if (floating < 0)
        return tj_fail(it->task->error, TJ_ERROR_FIELD, "%s", first.message);
    TJ_TRY(start_at(it, states[floating][0], states[floating][1]));
    return balance_sources(it);
}

static tj_status solve_from_nothing(tj_iteration *it, const double *guess)
{
    const double enough = 1e-2;
    double largest = 0;
    it->state.reach = 0;
    TJ_TRY(choose_nominal(it));
    if (guess) {
        copy(it, guess, it->solution->values);
    } else {
        TJ_TRY(prepare_step(it, false));
        if (it->merit > 0)
            TJ_TRY(find_step(it, enough, &largest));
        if (it->merit > 0)
            tj_combine(it->newton->nearby.size, 1, it->newton->step, 1, it->solution->values,
                       it->task->threads);
    }
    it->state.reach = 1;
    it->newton->stale = true;
    return converge(it, !guess);
}

static tj_status solve_from_guess(tj_iteration *it)
{
    if (it->form.inertia == 0) {
        tj_measure_iterate(it);
        TJ_TRY(tj_linearise(it));
    }
    if (it->form.inertia != 0 || it->newton->linearised->components.count == 0)
        return converge(it, false);
    copy(it, it->solution->values, it->newton->saved);
    return solve_from_nothing(it, it->newton->saved);
}

/* Any matrix gives the right flows, with the loads that make its residuals the true ones. */
static tj_status deliver(const tj_iteration *it, double *b)
{
    const tj_solver *linearised = it->newton->linearised;
    const tj_assembly *assembly = linearised->assembly;
    tj_solution *solution = it->solution;
    solution->assembly = tj_assembly_retain(linearised->assembly);
    TJ_NEED_ALL(solution->loads = TJ_ARRAY(&solution->pool, double, assembly->row_count), it->task);
    for (const tj_block *block = assembly->blocks; block < assembly->blocks + assembly->first_edge;
         block++) {
        double *loads = solution->loads + block->first_row;
        tj_block_multiply(block, solution->values, loads);
        for (int i = 0; i < block->count; i++)
            loads[i] -= it->newton->residual.rows[block->first_row + i];
    }
    tj_add_product(&linearised->matrix, it->newton->r, 1, solution->values, b, it->task->threads);
    return tj_agree(it->task,
                    tj_warnings_merge(&solution->warnings, &linearised->warnings, it->task->error));
}

static tj_status check_temperature(const tj_iteration *it)
{
    const tj_problem *problem = it->form.model->problem;
    bool radiates = false;
    for (size_t k = 0; k < problem->parts.count; k++)
        radiates |= problem->parts.items[k].condition.emissivity != NULL;
    if (!radiates || it->form.inertia != 0)
        return TJ_OK;
    const tj_interval u = tj_nodal_range(it->solution);
    if (u.lo >= tj_absolute_zero(problem) - 0.01 * (u.hi - u.lo) - 1e-3)
        return TJ_OK;
    return tj_fail(it->task->error, TJ_ERROR_SOLVE,
                   "u falls to %g, which is below absolute zero; more heat is taken out than "
                   "radiation can bring in, or the problem's 'temperature' is wrong",
                   u.lo);
}

static tj_status solve(tj_iteration *it, double *b)
{
    const tj_model *model = it->solution->model;
    tj_newton *newton = it->newton;
    it->state =
        (tj_law_state){it->solution->values, .reach = 1, .scale = 1, .panels = newton->panels};
    it->form = (tj_form){it->solution->model, it->request->t, it->solver->form.inertia, &it->state};
    it->state.has_steps = it->form.inertia != 0 && model->problem->has_latent;
    for (size_t k = 0; k < model->laws.count; k++)
        it->state.has_steps |= tj_law_has_steps(model->laws.items[k]);
    tj_free(&newton->pool, newton->shift);
    newton->shift = NULL;
    if (it->request->unsolved) {
        tj_measure_iterate(it);
        TJ_TRY(tj_linearise(it));
        TJ_TRY(tj_evaluate_residual(it, false));
        return deliver(it, b);
    }
    TJ_TRY(it->request->guess || newton->guess ? solve_from_guess(it)
                                               : solve_from_nothing(it, NULL));
    TJ_TRY(check_temperature(it));
    return deliver(it, b);
}

/* The caller may not want messages, but the iteration reads them. */
tj_status tj_newton_solve(tj_iteration *it, double *b)
{
    tj_error own, *given = it->task->error;
    it->task->error = &own;
    tj_status status = solve(it, b);
    it->task->error = given;
    return status == TJ_OK ? TJ_OK : tj_fail(given, status, "%s", own.message);
}

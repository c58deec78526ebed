/* Where Newton's method starts, and what it hands back.
 *
 * A time step starts from its guess. A steady solve without one first solves the linear problem
 * in which the laws are frozen at a uniform, nominal state. Several such states are tried, since
 * a law may fail or vanish at the most natural one.
 *
 * The result is given the matrix of the last linear problem, with loads chosen so that its
 * residuals are the true ones. So flows are found just as for a linear problem. */
#include "solver/newton/newton.h"

#include <string.h>

#include "linear/vector.h"
#include "solution/given.h"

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
    it->level_free = true;
    TJ_TRY(tj_evaluate_residual(it, false));
    TJ_NEED_ALL(newton->shift = tj_vector_new(&newton->pool, newton->nearby.size), it->task);
    tj_newton_copy(it, newton->r, newton->shift);
    TJ_TRY(tj_components_balance(&linearised->components, linearised->space, &linearised->sharing,
                                 newton->shift, !it->request->routine, it->task));
    tj_combine(newton->nearby.size, -1, newton->r, 1, newton->shift, it->task->threads);
    return TJ_OK;
}

static tj_status start_at(tj_iteration *it, double u, double slope)
{
    it->state.nominal[0] = u;
    it->state.nominal[1] = slope;
    tj_make_uniform(it, u);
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
    const double slope = scale / fmax(box->x1 - box->x0, box->y1 - box->y0);
    /* A temperature in kelvins, at which radiation and most laws are sound. */
    const double room = 300;
    const double states[][2] = {{middle, 0},
                                {middle, slope},
                                {middle + scale / 2, slope},
                                {middle - scale / 2, slope},
                                {middle + scale, slope},
                                {middle + room, slope}};
    const bool cold = it->form.model->problem->spec.temperature == TJ_KELVIN && middle < 1;
    enum { STATES = sizeof states / sizeof *states };
    int usable = -1;
    tj_error first = {TJ_OK};
    for (int k = cold ? STATES - 1 : 0, tried = 0; tried < STATES; tried++, k = (k + 1) % STATES) {
        tj_status status = start_at(it, states[k][0], states[k][1]);
        if (status == TJ_OK && it->newton->linearised->components.count == 0)
            return TJ_OK;
        if (status != TJ_OK && status != TJ_ERROR_FIELD)
            return status;
        usable = status == TJ_OK && usable < 0 ? k : usable;
        first = status != TJ_OK && first.status == TJ_OK ? *it->task->error : first;
        if (usable >= 0 && !reads_u(it->form.model))
            break;
    }
    if (usable < 0)
        return tj_fail(it->task->error, TJ_ERROR_FIELD, "%s", first.message);
    TJ_TRY(start_at(it, states[usable][0], states[usable][1]));
    return balance_sources(it);
}

static tj_status solve_from_nothing(tj_iteration *it, const double *guess)
{

    it->state.homotopy = 0;
    TJ_TRY(choose_nominal(it));
    if (guess)
        tj_newton_copy(it, guess, it->solution->values);
    else
        TJ_TRY(tj_take_linear_update(it));
    it->state.homotopy = 1;
    it->newton->stale = true;
    return tj_converge(it, !guess);
}

static tj_status solve_from_guess(tj_iteration *it)
{
    if (it->form.inertia == 0) {
        tj_measure_iterate(it);
        TJ_TRY(tj_linearise(it));
    }
    if (it->form.inertia != 0 || it->newton->linearised->components.count == 0)
        return tj_converge(it, false);
    tj_newton_copy(it, it->solution->values, it->newton->saved);
    return solve_from_nothing(it, it->newton->saved);
}

/* The loads are A u - R, so that A u less them is R. */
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
            loads[i] += it->newton->residual.rows[block->first_row + i];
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
    /* A coarse grid may undershoot by a share of the range, and the iteration by a little. */
    const double undershoot = 0.01, kelvins = 1e-3;
    if (u.lo >= tj_absolute_zero(problem) - undershoot * (u.hi - u.lo) - kelvins)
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
        (tj_law_state){it->solution->values, .homotopy = 1, .scale = 1, .panels = newton->panels};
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

/* Solving an assembled system for one set of data.
 *
 *   1. The data are read, the fixed and tied dofs are set, and the load is built.
 *   2. The free dofs are found: by one linear solve, by two for the corrected scheme, or by
 *      Newton's method. The ranks then fetch their halos.
 *   3. The last digits are refined if flows need them, and a level that nothing fixes is chosen.
 *   4. The problem is reviewed for likely mistakes, and a steady solution checks its own error.
 *
 * A solver takes one solve at a time, since its linear solver has working memory. */
#include <string.h>

#include "base/machine.h"
#include "problem/compare.h"
#include "solver/check/check.h"
#include "solver/newton/newton.h"
#include "space/ranks.h"

typedef struct {
    tj_solver *solver;
    const tj_request *request;
    tj_task task;
    tj_pool *pool; /* for what follows */
    double *b;
    double *load;    /* above order 1: `b` before it is lifted */
    double *offsets; /* by tie */
    tj_solution *solution;
} job;

static tj_status start(job *j)
{
    const tj_solver *solver = j->solver;
    const tj_request *request = j->request;
    tj_reading reading = {
        .through = TJ_GROUP_ALL, .kept = solver->form.model, .keep = TJ_GROUP_MATRIX};
    TJ_TRY(tj_solution_new(solver->space, request->model, &solver->options, request->t,
                           &j->solution, j->task.error));
    tj_solution *solution = j->solution;
    solution->assembly = tj_assembly_retain(solver->assembly);
    j->task.warnings = &solution->warnings;
    TJ_TRY(tj_warnings_merge(&solution->warnings, &solver->warnings, j->task.error));
    if (!request->model)
        TJ_TRY(
            tj_model_new(solver->space->interface->problem, reading, &j->task, &solution->model));
    tj_model *unspread = solution->model;
    tj_status status =
        tj_model_spread(unspread, solver->space->volumes, &solution->model, j->task.error);
    tj_model_release(unspread);
    TJ_TRY(status);
    const double *guess =
        request->guess || !solver->newton ? request->guess : solver->newton->guess;
    if (guess)
        memcpy(solution->values, guess, solver->space->dof_count * sizeof(double));
    j->b = TJ_ARRAY(j->pool, double, solver->space->unknown_count);
    j->offsets = TJ_ARRAY(j->pool, double, solver->space->ties.count);
    TJ_NEED(j->b && j->offsets, j->task.error);
    return TJ_OK;
}

static tj_status load_locally(job *j)
{
    TJ_TRY(start(j));
    const tj_assembly *assembly = j->solver->assembly;
    const tj_space *space = j->solver->space;
    tj_solution *solution = j->solution;
    tj_forcing forcing = {{solution->model, j->request->t, j->request->drop}, j->request->history};
    if (j->request->unsolved)
        return TJ_OK;
    TJ_TRY(tj_set_fixed_values(space, &forcing.data, solution->values, j->task.error));
    TJ_TRY(tj_set_offsets(space, &forcing.data, solution->values, &j->task));
    for (size_t k = 0; k < space->ties.count; k++)
        j->offsets[k] = solution->values[space->ties.items[k].to];
    if (j->solver->newton) {
        tj_set_tied_values(space, solution->values, j->offsets);
        return TJ_OK;
    }
    TJ_TRY(tj_load_blocks(assembly, &forcing, solution->values, &solution->pool, &solution->loads,
                          &j->task));
    TJ_TRY(tj_load_runs(assembly, &forcing, j->b, &j->task));
    tj_load_gather(assembly, solution->loads, j->b);
    return TJ_OK;
}

static tj_status load(job *j)
{
    const tj_solver *solver = j->solver;
    TJ_TRY(tj_agree(&j->task, load_locally(j)));
    TJ_TRY(tj_require_same_model(&j->task, j->solution->model, j->request->t));
    if (solver->newton)
        return TJ_OK;
    TJ_TRY(tj_components_balance(&solver->components, solver->space, &solver->sharing, j->b,
                                 !j->request->routine, &j->task));
    if (solver->space->order > 1) {
        TJ_NEED_ALL(j->load = TJ_ARRAY(j->pool, double, solver->matrix.size), &j->task);
        memcpy(j->load, j->b, solver->matrix.size * sizeof(double));
    }
    tj_load_lift(solver->assembly, j->solution->values, j->b);
    return TJ_OK;
}

/* Above order 1 no row is a stencil, and up to this many unknowns a factorisation is the quicker.
 * It also gives the last digits, which high orders are chosen for. */
enum { FACTORISED = 4000000 };

static tj_method method_of(const tj_solver *solver, const tj_task *task)
{
    bool small = solver->space->order > 1 && solver->space->counts.unknowns <= FACTORISED &&
                 tj_communicator_size(task->communicator) == 1;
    return solver->options.method == TJ_METHOD_AUTO && small ? TJ_METHOD_DIRECT
                                                             : solver->options.method;
}

/* The automatic tolerance suits the error of order 1. */
static double tolerance_of(const tj_solver *solver)
{
    const double above_order_1 = 1e-13;
    return solver->options.tolerance == 0 && solver->space->order > 1 ? above_order_1
                                                                      : solver->options.tolerance;
}

tj_status tj_solver_prepare(tj_solver *solver, const tj_task *task)
{
    if (solver->linear)
        return TJ_OK;
    return tj_linear_new(&solver->matrix, &solver->sharing, method_of(solver, task), task,
                         &solver->linear);
}

static tj_status solve_linear(job *j)
{
    tj_solver *solver = j->solver;
    bool guessed = j->request->guess || tj_is_bent(j->solution); /* by the solve that bent it */
    tj_linear_report report = {0};
    TJ_TRY(tj_solver_prepare(solver, &j->task));
    TJ_TRY(tj_linear_solve(solver->linear, j->b, j->solution->values, guessed, tolerance_of(solver),
                           &j->task, &report));
    j->solution->info.iterations += report.iterations;
    if (!report.indefinite)
        return TJ_OK;
    if (solver->options.penalty_of)
        return tj_warn(&j->task, "with this 'penalty' the matrix is indefinite; it was solved, but "
                                 "the scheme is not stable. Raise the penalty, or leave it at "
                                 "\"auto\"");
    if (solver->options.fixed_penalty)
        return tj_warn(&j->task,
                       "with 'penalty' = %g the matrix is indefinite; it was solved, but the "
                       "scheme is not stable. Raise the penalty, or leave it at \"auto\"",
                       solver->options.penalty);
    return tj_warn(&j->task, "the matrix is indefinite, as a negative 'reaction' can make it; it "
                             "was solved, but the solution may be near a resonance");
}

tj_status tj_solver_complete(const tj_solver *solver, double *values, const double *offsets,
                             const tj_task *task)
{
    const tj_space *space = solver->space;
    bool several = tj_communicator_size(task->communicator) > 1;
    for (int32_t dof = 0; several && dof < space->unknown_count; dof++) {
        bool unsolved =
            space->roles[dof] == TJ_ROLE_FREE && solver->matrix.slot[dof] == TJ_SLOT_FIXED;
        bool unread = space->roles[dof] == TJ_ROLE_FIXED && !tj_space_holds(space, dof);
        /* Far out in the halo a given value may not have been read, and a dof that is tied here may
         * be free where it is held. */
        if (unsolved || unread || space->roles[dof] == TJ_ROLE_TIED)
            values[dof] = -INFINITY;
    }
    TJ_TRY(tj_halo_fetch(space, values, task));
    tj_set_tied_values(space, values, offsets);
    return TJ_OK;
}

static tj_status find_values(job *j)
{
    TJ_TRY(tj_agree(&j->task, solve_linear(j)));
    return tj_solver_complete(j->solver, j->solution->values, j->offsets, &j->task);
}

/* The corrected scheme solves once just to find the bends. They then stay as they are, and the load
 * becomes that of the bilinear function under them. */
static tj_status correct(job *j)
{
    const tj_solver *solver = j->solver;
    tj_solution *solution = j->solution;
    if (solver->options.scheme != TJ_SCHEME_CORRECTED)
        return TJ_OK;
    TJ_TRY(find_values(j));
    TJ_TRY(tj_bends_find(solver->space, &solver->correction.lines, solution->values,
                         &solution->pool, &solution->bends, &j->task));
    return tj_agree(&j->task,
                    tj_correction_apply(solver->assembly, &solver->correction, &solution->bends,
                                        solution->loads, j->b, &j->task));
}

/* A callback may not give the same values later, so what depends on beta is taken now. */
static tj_status settle_results(const job *j)
{
    const tj_totals *totals = NULL;
    if (j->solver->space->model->thread_safe)
        return TJ_OK;
    return tj_solution_totals(j->solution, &totals, j->task.error);
}

static tj_status solve_equations(job *j)
{
    tj_solver *solver = j->solver;
    if (solver->newton) {
        tj_iteration iteration = {solver,      solver->newton, j->request,
                                  j->solution, j->offsets,     &j->task};
        TJ_TRY(tj_newton_solve(&iteration, j->b));
        solver = solver->newton->linearised;
        if (j->request->unsolved)
            return TJ_OK;
        TJ_TRY(tj_solver_complete(solver, j->solution->values, j->offsets, &j->task));
    } else {
        TJ_TRY(correct(j));
        TJ_TRY(find_values(j));
    }
    if (j->load)
        TJ_TRY(tj_mend_thin_patches(solver, j->solution, j->load, j->pool, &j->task));
    TJ_TRY(tj_find_remainder(solver, j->solution, j->b, j->pool, &j->task));
    if (solver->components.count == 0)
        return TJ_OK;
    TJ_TRY(tj_components_centre(&solver->components, j->solution, &j->task));
    return tj_solver_complete(solver, j->solution->values, j->offsets, &j->task);
}

static tj_status solve(job *j)
{
    double begun = tj_clock();
    TJ_TRY(load(j));
    double loaded = tj_clock();
    TJ_TRY(solve_equations(j));
    tj_info *info = &j->solution->info;
    double seconds[3] = {info->seconds.geometry,
                         info->seconds.assemble + j->solver->seconds + loaded - begun,
                         tj_clock() - loaded};
    tj_reduce(j->task.communicator, TJ_GREATEST, seconds, 3);
    info->seconds.geometry = seconds[0];
    info->seconds.assemble = seconds[1];
    info->seconds.solve = seconds[2];
    if (!j->request->routine) {
        TJ_TRY(tj_review(j->solution, &j->task));
        TJ_TRY(settle_results(j));
    }
    if (j->solver->form.inertia == 0)
        TJ_TRY(tj_check_solution(j->solution, &j->task));
    return tj_share_warnings(&j->task);
}

static tj_status begin(job *j, tj_error *error)
{
    j->task =
        tj_task_make(&j->solver->options, j->solver->space->grid->mesh->communicator, NULL, error);
    if (!atomic_exchange(&j->solver->busy, true))
        return TJ_OK;
    return tj_fail(error, TJ_ERROR_INPUT,
                   "this solver is in the middle of a solve; make another for this one");
}

tj_status tj_solver_solve_for(tj_solver *solver, const tj_request *request, tj_solution **solution,
                              tj_error *error)
{
    tj_pool pool = {0};
    job j = {.solver = solver, .request = request, .pool = &pool};
    *solution = NULL;
    TJ_TRY(begin(&j, error));
    tj_status status = solve(&j);
    solver->busy = false;
    tj_pool_clear(&pool);
    if (status == TJ_OK)
        *solution = j.solution;
    else
        tj_solution_release(j.solution);
    return status;
}

tj_status tj_solver_solve(tj_solver *solver, tj_solution **solution, tj_error *error)
{
    TJ_CLEAR(solution, error);
    TJ_GIVEN(solver, error);
    return tj_solver_solve_for(solver, &(tj_request){0}, solution, error);
}

tj_status tj_solver_system(tj_solver *solver, tj_pool *pool, tj_system *system, tj_error *error)
{
    job j = {.solver = solver, .request = &(tj_request){0}, .pool = pool};
    if (solver->newton)
        return tj_fail(error, TJ_ERROR_INPUT, "a problem with laws has no one linear system");
    TJ_TRY(begin(&j, error));
    tj_status status = load(&j);
    if (status == TJ_OK)
        status = correct(&j);
    solver->busy = false;
    j.task.warnings = NULL;
    if (status == TJ_OK) {
        *system = (tj_system){&solver->matrix, &solver->sharing, j.b, j.solution->values, j.task};
        tj_pool_adopt(pool, &j.solution->pool);
    }
    tj_solution_release(j.solution);
    return status;
}

/* Assembling a system. */
#include "solver/solver.h"

#include "assembly/matrix.h"
#include "base/consensus.h"
#include "base/machine.h"
#include "solver/newton/newton.h"
#include "space/ranks.h"

static tj_status read_model(tj_solver *solver, const tj_task *task)
{
    const tj_space *space = solver->space;
    tj_reading reading = {.through = TJ_GROUP_MATRIX, .kept = space->model, .keep = TJ_GROUP_BETA};
    if (solver->form.model)
        return TJ_OK;
    return tj_model_new(space->interface->problem, reading, task, &solver->form.model);
}

static tj_status assemble(tj_solver *solver, const tj_task *task)
{
    TJ_TRY(tj_assembly_new(solver->space, solver->form, &solver->options, task, &solver->assembly));
    return tj_assemble_matrix(solver->assembly, &solver->matrix, task);
}

static bool has_row(const void *matrix, int32_t dof)
{
    return ((const tj_matrix *)matrix)->slot[dof] >= 0;
}

/* The paper's edge terms stand only at immersed cells, so a study of them may be a study of
 * nothing. */
static tj_status warn_of_idle_options(const tj_solver *solver, const tj_task *task)
{
    const tj_options *options = &solver->options;
    bool scheme = options->scheme != TJ_SCHEME_SYMMETRIC && options->scheme != TJ_SCHEME_CORRECTED;
    if (solver->space->counts.immersed > 0 || !(scheme || options->fixed_penalty))
        return TJ_OK;
    return tj_warn(task, "%s no effect, since no cell is immersed%s",
                   !scheme                  ? "'penalty' has"
                   : options->fixed_penalty ? "'scheme' and 'penalty' have"
                                            : "'scheme' has",
                   solver->space->counts.fitted > 0
                       ? ": every cut cell is fitted. See the option 'cells'"
                       : "");
}

static tj_status build(tj_solver *solver, tj_field *guess, const tj_task *task)
{
    double start = tj_clock();
    TJ_TRY(tj_agree(task, read_model(solver, task)));
    TJ_TRY(tj_require_same_options(task, &solver->options));
    if (!solver->form.state)
        TJ_TRY(tj_agree(task, warn_of_idle_options(solver, task)));
    if (!solver->form.state && tj_needs_newton(solver->space->interface, solver->form.inertia != 0))
        return tj_newton_new(solver, guess, task);
    if (guess)
        TJ_TRY(tj_agree(task, tj_warn(task, "'guess' has no effect, since no law is solved for")));
    TJ_TRY(tj_agree(task, assemble(solver, task)));
    if (solver->options.scheme == TJ_SCHEME_CORRECTED)
        TJ_TRY(tj_correction_make(solver->assembly, &solver->pool, &solver->correction, task));
    TJ_TRY(tj_space_share_dofs(solver->space, has_row, &solver->matrix, &solver->pool, task,
                               &solver->sharing));
    TJ_TRY(tj_components_find(solver->space, &solver->matrix, &solver->sharing, &solver->pool,
                              &solver->components, task));
    solver->seconds = tj_clock() - start;
    return TJ_OK;
}

tj_status tj_solver_new_for(tj_space *space, tj_form form, const tj_options *options,
                            tj_solver **solver, tj_error *error)
{
    TJ_CLEAR(solver, error);
    if (!space)
        return tj_fail(error, TJ_ERROR_INPUT, "a solver needs a space");
    tj_options whole = tj_options_or_defaults(options);
    whole.order = space->order;
    TJ_TRY(tj_options_check(&whole, error));
    if (options && options->fixed_penalty && options->scheme == TJ_SCHEME_GALERKIN)
        return tj_fail(error, TJ_ERROR_INPUT,
                       "the \"galerkin\" scheme has no edge terms, so it takes no 'penalty'");
    if (whole.scheme == TJ_SCHEME_CORRECTED && space->interface->problem->has_laws)
        return tj_fail(error, TJ_ERROR_INPUT,
                       "the scheme \"corrected\" is for linear problems; with laws or radiation, "
                       "use order = 2");
    tj_solver *made = tj_new(sizeof *made);
    TJ_NEED(made, error);
    made->space = tj_space_retain(space);
    made->options = whole;
    made->options.guess = NULL;
    made->form = form;
    tj_model_retain(form.model);
    tj_task task = tj_task_make(options, space->grid->mesh->communicator, &made->warnings, error);
    tj_status status = build(made, whole.guess, &task);
    if (status == TJ_OK)
        *solver = made;
    else
        tj_solver_release(made);
    return status;
}

tj_status tj_solver_new(tj_space *space, const tj_options *options, tj_solver **solver,
                        tj_error *error)
{
    return tj_solver_new_for(space, (tj_form){0}, options, solver, error);
}

tj_solver *tj_solver_retain(tj_solver *solver)
{
    if (solver)
        tj_refcount_add(&solver->refcount);
    return solver;
}

void tj_solver_release(tj_solver *solver)
{
    if (!solver || !tj_refcount_drop(&solver->refcount))
        return;
    tj_newton_release(solver->newton, solver->space->interface->problem->spec.material_count);
    tj_model_release(solver->form.model);
    tj_linear_release(solver->linear);
    tj_matrix_clear(&solver->matrix);
    tj_assembly_release(solver->assembly);
    tj_space_release(solver->space);
    tj_warnings_clear(&solver->warnings);
    tj_pool_clear(&solver->pool);
    tj_delete(solver);
}

tj_space *tj_solver_space(const tj_solver *solver)
{
    return solver ? solver->space : NULL;
}

size_t tj_solver_bytes(const tj_solver *solver)
{
    if (!solver)
        return 0;
    if (solver->newton)
        return tj_newton_bytes(solver->newton);
    return solver->pool.bytes + solver->assembly->pool.bytes + solver->matrix.pool.bytes +
           (solver->linear ? tj_linear_bytes(solver->linear) : 0);
}

static tj_status make_mesh(const tj_problem *problem, const tj_options *options, tj_mesh **mesh,
                           tj_error *error)
{
    if (!problem)
        return tj_fail(error, TJ_ERROR_INPUT, "a solve needs a problem");
    TJ_TRY(tj_options_check(options, error));
    return tj_mesh_new(problem->spec.box, options, mesh, error);
}

tj_status tj_cut_problem(tj_problem *problem, const tj_options *options, tj_interface **interface,
                         tj_error *error)
{
    tj_mesh *mesh = NULL;
    *interface = NULL;
    TJ_TRY(make_mesh(problem, options, &mesh, error));
    tj_status status = tj_interface_for_solving(mesh, problem, options, NULL, interface, error);
    tj_mesh_release(mesh);
    return status;
}

tj_status tj_discretise(tj_problem *problem, const tj_options *options, tj_space **space,
                        tj_error *error)
{
    tj_mesh *mesh = NULL;
    tj_interface *interface = NULL;
    *space = NULL;
    TJ_TRY(make_mesh(problem, options, &mesh, error));
    tj_status status = tj_interface_new(mesh, problem, options, &interface, error);
    if (status == TJ_OK)
        status = tj_space_new(interface, options, space, error);
    tj_interface_release(interface);
    tj_mesh_release(mesh);
    return status;
}

tj_status tj_solve_once(tj_problem *problem, const tj_options *options, tj_solution **solution,
                        tj_error *error)
{
    *solution = NULL;
    tj_space *space = NULL;
    tj_solver *solver = NULL;
    TJ_TRY(tj_discretise(problem, options, &space, error));
    tj_status status = tj_solver_new(space, options, &solver, error);
    if (status == TJ_OK)
        status = tj_solver_solve(solver, solution, error);
    tj_solver_release(solver);
    tj_space_release(space);
    return status;
}

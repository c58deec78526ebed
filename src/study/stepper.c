/* What the stages of an evolution are solved with: the fields, the space and the solvers, each of
 * which is kept for as long as it holds. */
#include "study/stepper.h"

/* Errors of the iteration add up over the steps, so each is held well below the step's change. */
static const double automatic_tolerance = 1e-6;

void tj_stepper_init(tj_stepper *stepper, tj_problem *problem, const tj_evolve_spec *spec,
                     const tj_options *options, tj_error *error)
{
    *stepper =
        (tj_stepper){.problem = problem, .spec = spec, .options = *options, .jumped = -INFINITY};
    stepper->task = tj_task_make(options, options->communicator, &stepper->warnings, error);
}

static void drop_solvers(tj_stepper *stepper)
{
    for (int k = 0; k < 2; k++) {
        tj_solver_release(stepper->solvers[k]);
        stepper->solvers[k] = NULL;
    }
    tj_pool_clear(&stepper->matrices.pool);
    stepper->matrices = (tj_patch_matrices){0};
}

void tj_stepper_clear(tj_stepper *stepper)
{
    tj_solution_release(stepper->u);
    tj_solution_release(stepper->interpolant);
    tj_solution_release(stepper->tried[0]);
    tj_solution_release(stepper->tried[1]);
    tj_state_sum_clear(&stepper->state);
    tj_state_sum_clear(&stepper->rate);
    drop_solvers(stepper);
    tj_space_release(stepper->space);
    tj_mesh_release(stepper->mesh);
    tj_outlines_clear(&stepper->outlines);
    tj_model_release(stepper->model);
    tj_model_release(stepper->first_model);
    tj_warnings_clear(&stepper->warnings);
}

bool tj_stepper_may_recover(const tj_stepper *stepper, tj_status status)
{
    return status == TJ_ERROR_SOLVE || (status == TJ_ERROR_FIELD && stepper->problem->has_laws);
}

void tj_stepper_restart(tj_stepper *stepper, tj_solution *u)
{
    tj_solution_release(stepper->u);
    stepper->u = u;
    if (stepper->interpolant) {
        tj_solution_release(stepper->interpolant);
        stepper->interpolant = tj_solution_retain(u);
    }
    tj_state_sum_clear(&stepper->state);
    tj_state_sum_clear(&stepper->rate);
    tj_state_sum_add_one(&stepper->state, 1, u);
}

static tj_status read_model(tj_stepper *stepper, tj_model **model)
{
    tj_reading reading = {.through = TJ_GROUP_ALL, .transient = true};
    return tj_agree(&stepper->task, tj_model_new(stepper->problem, reading, &stepper->task, model));
}

/* Many solvers come and go, so they tell no monitor. The stepper passes on each warning once. */
static tj_options quiet_options(const tj_stepper *stepper)
{
    tj_options options = stepper->options;
    options.monitor.warn = NULL;
    options.guess = NULL;
    return options;
}

static tj_status pass_on(tj_stepper *stepper, const tj_warnings *warnings)
{
    for (size_t k = 0; k < warnings->list.count; k++)
        TJ_TRY(tj_warn(&stepper->task, "%s", warnings->list.items[k]));
    return TJ_OK;
}

/* Immersed functions are built for one beta, and their edge terms for a linear problem. */
static tj_status choose_fitted_cells(tj_stepper *stepper, const char *cause)
{
    const bool asked = stepper->options.cells == TJ_CELLS_IMMERSED;
    stepper->options.cells = TJ_CELLS_FITTED;
    if (!asked)
        return TJ_OK;
    return tj_agree(&stepper->task,
                    tj_warn(&stepper->task,
                            "%s, which immersed cells cannot follow; fitted cells are used instead",
                            cause));
}

static const char BETA_CHANGES[] = "'beta' may change in time";

static tj_status make_space(tj_stepper *stepper, tj_interface *interface, double t)
{
    const tj_options options = quiet_options(stepper);
    const tj_space_request request = {.time = t, .keep_curves = true};
    tj_space *space = NULL;
    TJ_TRY(tj_space_new_for(interface, &options, request, &space, stepper->task.error));
    drop_solvers(stepper);
    tj_space_release(stepper->space);
    stepper->space = space;
    return TJ_OK;
}

/* What the first cut warned of is enough. Later ones would repeat it with other figures. */
static tj_status follow_outlines(tj_stepper *stepper, double t)
{
    bool moved = false;
    TJ_TRY(tj_outlines_advance(&stepper->outlines, t, &moved, &stepper->task));
    if (!moved)
        return TJ_OK;
    tj_options options = quiet_options(stepper);
    tj_interface *interface = NULL;
    options.order = stepper->cut_order;
    tj_status status = tj_interface_at(stepper->mesh, stepper->problem, &options,
                                       (tj_epoch){t, true}, &interface, stepper->task.error);
    if (status == TJ_OK) {
        tj_warnings_clear(&interface->warnings);
        status = make_space(stepper, interface, t);
    }
    tj_interface_release(interface);
    stepper->outlines.lost = status != TJ_OK;
    TJ_TRY(status);
    tj_warnings_clear(&stepper->space->warnings);
    stepper->assemble_seconds += stepper->space->seconds;
    return TJ_OK;
}

tj_status tj_stepper_new_solver(tj_stepper *stepper, double t, double span, double tolerance,
                                tj_solver **solver)
{
    tj_options options = quiet_options(stepper);
    tj_form form = {stepper->model, t, 1 / span};
    options.tolerance = tolerance;
    if (stepper->space->order > 1 && !tj_is_nonlinear(stepper->problem, true) &&
        !tj_model_varies(stepper->model, TJ_GROUP_MATRIX))
        form.matrices = &stepper->matrices;
    TJ_TRY(tj_solver_new_for(stepper->space, form, &options, solver, stepper->task.error));
    stepper->assemble_seconds += (*solver)->seconds;
    (*solver)->seconds = 0;
    return TJ_OK;
}

static bool serves(const tj_stepper *stepper, const tj_solver *solver, double inertia)
{
    return solver && solver->form.inertia == inertia &&
           (solver->newton || !tj_model_varies(stepper->model, TJ_GROUP_MATRIX));
}

/* Leaves the solver in the first place. */
static tj_status prepare_solver(tj_stepper *stepper, double t, double span)
{
    tj_solver **solvers = stepper->solvers, *latest = solvers[0];
    if (latest && latest->form.inertia != 1 / span) {
        solvers[0] = solvers[1];
        solvers[1] = latest;
    }
    if (serves(stepper, solvers[0], 1 / span))
        return TJ_OK;
    double tolerance = stepper->options.tolerance;
    if (tolerance == 0 && stepper->space->order == 1 && !tj_is_nonlinear(stepper->problem, true))
        tolerance = automatic_tolerance;
    tj_solver_release(solvers[0]);
    return tj_stepper_new_solver(stepper, t, span, tolerance, &solvers[0]);
}

/* NULL stands for the exact solutions. */
static const tj_datum *initial_datum(const tj_stepper *stepper)
{
    return stepper->initial.given || !stepper->problem->has_exact ? &stepper->initial : NULL;
}

tj_status tj_stepper_run(tj_stepper *stepper, tj_solver *solver, const tj_request *request,
                         tj_solution **stage)
{
    const tj_task *task = &stepper->task;
    TJ_TRY(tj_solver_solve_for(solver, request, stage, task->error));
    const tj_info *info = &(*stage)->info;
    (*stage)->options.monitor = stepper->options.monitor;
    stepper->reviewed = true;
    stepper->newton += info->newton;
    stepper->assemble_seconds += info->seconds.assemble - stepper->space->seconds;
    stepper->solve_seconds += info->seconds.solve;
    return tj_agree(task, pass_on(stepper, &(*stage)->warnings));
}

tj_status tj_stepper_solve(tj_stepper *stepper, double t, double span, const tj_state_sum *history,
                           const tj_state_sum *guess, tj_solution **stage)
{
    const tj_task *task = &stepper->task;
    TJ_TRY(follow_outlines(stepper, t));
    TJ_TRY(prepare_solver(stepper, t, span));
    tj_stage_data data = {
        stepper->space,
        stepper->interpolant,
        stepper->jumped,
        {.model = stepper->model,
         .t = t,
         .history = {.initial = initial_datum(stepper), .initial_time = stepper->spec->t0},
         .routine = stepper->reviewed}};
    tj_status status = tj_stage_data_fill(&data, history, guess, task);
    if (status == TJ_OK)
        status = tj_stepper_run(stepper, stepper->solvers[0], &data.request, stage);
    tj_pool_clear(&data.pool);
    return status;
}

static tj_status start_steady(tj_stepper *stepper, tj_solution **u)
{
    tj_solver *solver = NULL;
    TJ_TRY(tj_solver_new_for(stepper->space, (tj_form){.t = stepper->spec->t0}, &stepper->options,
                             &solver, stepper->task.error));
    tj_status status =
        tj_solver_solve_for(solver, &(tj_request){.t = stepper->spec->t0}, u, stepper->task.error);
    tj_solver_release(solver);
    return tj_explain(stepper->task.error, status, "the steady initial state");
}

/* The first step reads the initial field itself, so that no heat is lost where it jumps. But
 * one field for all materials need not hold where a hole or a jump in u has moved away. */
static bool reads_initial_field(const tj_stepper *stepper)
{
    const bool breaks = stepper->problem->has_holes || stepper->problem->has_jumps;
    return !initial_datum(stepper) ||
           (stepper->initial.field && !(breaks && stepper->space->interface->moves));
}

static tj_status start_from_field(tj_stepper *stepper, tj_field *field, tj_solution **u)
{
    const tj_task *task = &stepper->task;
    stepper->initial = (tj_datum){.key = "initial", .owner = {.problem = stepper->problem}};
    stepper->first_model = tj_model_retain(stepper->model);
    tj_status status =
        field ? tj_model_read(stepper->model, field, &stepper->initial, task) : TJ_OK;
    if (status == TJ_OK && stepper->options.guess)
        status = tj_warn(task, "'guess' has no effect, since the initial state is not \"steady\"");
    if (status == TJ_OK)
        status = tj_solution_new(stepper->space, stepper->model, &stepper->options,
                                 stepper->spec->t0, u, task->error);
    TJ_TRY(tj_agree(task, status));
    if (reads_initial_field(stepper))
        stepper->interpolant = tj_solution_retain(*u);
    return tj_solution_fill(*u, initial_datum(stepper), task);
}

tj_status tj_stepper_start(tj_stepper *stepper, tj_interface *interface)
{
    const tj_evolve_spec *spec = stepper->spec;
    const tj_problem_spec *problem = &stepper->problem->spec;
    const tj_task *task = &stepper->task;
    stepper->mesh = tj_mesh_retain(interface->mesh);
    stepper->cut_order = interface->order;
    TJ_TRY(
        tj_agree(task, tj_warnings_merge(&stepper->warnings, &interface->warnings, task->error)));
    TJ_TRY(tj_agree(task, tj_outlines_record(&stepper->outlines, stepper->problem, interface->mesh,
                                             spec->t0, task->error)));
    TJ_TRY(read_model(stepper, &stepper->model));
    if (stepper->problem->has_latent)
        TJ_TRY(choose_fitted_cells(stepper, "a material has latent heat"));
    if (!stepper->problem->has_laws && tj_model_varies(stepper->model, TJ_GROUP_BETA))
        TJ_TRY(choose_fitted_cells(stepper, BETA_CHANGES));
    TJ_TRY(make_space(stepper, interface, spec->t0));
    TJ_TRY(tj_agree(task, pass_on(stepper, &stepper->space->warnings)));
    tj_solution *u = NULL;
    tj_status status =
        spec->steady_initial || (!spec->initial && problem->steady_initial)
            ? start_steady(stepper, &u)
            : start_from_field(stepper, spec->initial ? spec->initial : problem->initial, &u);
    tj_stepper_restart(stepper, u);
    return status;
}

static tj_status give_linear_flows(tj_stepper *stepper)
{
    tj_solution *u = stepper->u;
    tj_assembly *assembly = stepper->solvers[0]->assembly;
    tj_model *model = NULL;
    tj_status status =
        tj_model_spread(stepper->model, stepper->space->volumes, &model, stepper->task.error);
    tj_forcing forcing = {{.model = model, .t = u->t}, {.values = u->values}};
    if (status == TJ_OK)
        status = tj_load_blocks(assembly, &forcing, u->values, &u->pool, &u->loads, &stepper->task);
    tj_model_release(model);
    TJ_TRY(tj_agree(&stepper->task, status));
    u->assembly = tj_assembly_retain(assembly);
    return TJ_OK;
}

static tj_status give_nonlinear_flows(tj_stepper *stepper)
{
    const tj_solution *u = stepper->u;
    const tj_request request = {.model = stepper->model,
                                .t = u->t,
                                .history = {.past_count = 1, .pasts = {{1, u->values}}},
                                .guess = u->values,
                                .routine = true,
                                .unsolved = true};
    tj_solution *with_flows = NULL;
    TJ_TRY(tj_solver_solve_for(stepper->solvers[0], &request, &with_flows, stepper->task.error));
    with_flows->options.monitor = stepper->options.monitor;
    tj_stepper_restart(stepper, with_flows);
    return TJ_OK;
}

tj_status tj_stepper_give_flows(tj_stepper *stepper, double dt)
{
    if (stepper->u->assembly)
        return TJ_OK;
    TJ_TRY(prepare_solver(stepper, stepper->u->t, TJ_TRAPEZOID_SHARE / 2 * dt));
    tj_status status =
        stepper->solvers[0]->newton ? give_nonlinear_flows(stepper) : give_linear_flows(stepper);
    return status == TJ_ERROR_FIELD ? TJ_OK : status; /* a source may be singular at t0 */
}

static tj_status move_to_fitted_cells(tj_stepper *stepper, tj_solution **moved)
{
    const tj_task *task = &stepper->task;
    TJ_TRY(choose_fitted_cells(stepper, BETA_CHANGES));
    TJ_TRY(make_space(stepper, stepper->space->interface, stepper->u->t));
    TJ_TRY(tj_agree(task, tj_solution_new(stepper->space, stepper->model, &stepper->options,
                                          stepper->u->t, moved, task->error)));
    TJ_TRY(tj_solution_transfer(*moved, stepper->u, task));
    tj_stepper_restart(stepper, tj_solution_retain(*moved));
    return TJ_OK;
}

tj_status tj_stepper_reread(tj_stepper *stepper, tj_change *change)
{
    const tj_task *task = &stepper->task;
    tj_model *model = NULL;
    TJ_TRY(tj_agree(task, tj_outlines_check(&stepper->outlines, stepper->u->t, task->error)));
    TJ_TRY(read_model(stepper, &model));
    tj_change beta = tj_model_change(stepper->model, model, TJ_GROUP_BETA);
    *change = tj_model_change(stepper->model, model, TJ_GROUP_ALL);
    if (*change == TJ_CHANGED)
        tj_state_sum_clear(&stepper->rate);
    if (tj_model_change(stepper->model, model, TJ_GROUP_MATRIX) != TJ_UNCHANGED)
        drop_solvers(stepper);
    tj_model_release(stepper->model);
    stepper->model = model;
    if (beta == TJ_UNCHANGED || stepper->space->counts.immersed == 0)
        return TJ_OK;
    tj_solution *moved = NULL;
    tj_status status = move_to_fitted_cells(stepper, &moved);
    tj_solution_release(moved);
    return status;
}

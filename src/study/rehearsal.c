/* The mesh is found by whole runs that the user does not see. Runs at different orders take the
 * same steps and are compared at some of them, and the one mesh is refined for all times together.
 *
 * Their errors in time are alike, so automatic steps may be coarse. They are chosen by a cheap run
 * at order 1, and the other runs take them as fixed ones. */
#include "study/rehearsal.h"

#include "base/communicator.h"
#include "study/pace.h"

/* Without `at`, runs are compared at about so many even times. Fixed steps are also compared after
 * 1, 2, 4, ... steps, when the solution is apt to be steepest. A long `at` is thinned likewise. */
enum { COMPARISONS = 16 };

static const double ACCURACY_IN_TIME = 0.03;

typedef struct {
    tj_time_step step;
    double shortest; /* as in tj_pace */
    bool compared;
} planned_step;

typedef struct {
    tj_problem *problem;
    const tj_evolve_spec *spec;
    bool shared; /* among several ranks */
    tj_task task;

    tj_pool pool;
    TJ_LIST(planned_step) plan; /* of automatic steps */
    bool planned;               /* it will serve for all later meshes */
    bool resolved;              /* the orders agreed on the last mesh as well as the steps must */

    int sweeps; /* projections get as many as the earlier ones, so that their errors are alike */

    /* Of the present mesh: */
    tj_space *space;               /* of its first trial, which is compared with several others */
    TJ_LIST(tj_solution *) states; /* of that trial, at the steps that are compared */
    size_t compared;
    tj_comparison *comparison;
} rehearsal;

static void forget_mesh(rehearsal *r)
{
    for (size_t k = 0; k < r->states.count; k++)
        tj_solution_release(r->states.items[k]);
    tj_space_release(r->space);
    r->space = NULL;
    r->states.count = 0;
}

static bool is_power_of_two(int64_t number)
{
    return (number & (number - 1)) == 0;
}

static bool is_compared(const tj_pace *pace)
{
    const tj_evolve_spec *spec = pace->stepper->spec;
    const double parts = COMPARISONS / (spec->t1 - spec->t0) * (1 + 1e-12);
    if (tj_pace_has_ended(pace))
        return true;
    if (spec->at_count > 0)
        return pace->at_stop && (is_power_of_two((int64_t)pace->next_at) ||
                                 pace->next_at % tj_chunks(spec->at_count, 2 * COMPARISONS) == 0);
    return (spec->dt > 0 && is_power_of_two(pace->steps)) ||
           floor((pace->t - spec->t0) * parts) > floor((pace->before - spec->t0) * parts);
}

/* Moved outlines may have split more cells than the trial's own. Each gives its error to the
 * quarter that holds it. */
static void gather_indicators(const tj_grid *from, const tj_indicator *own, const tj_grid *to,
                              tj_indicator *indicators)
{
    for (int32_t cell = 0; cell < from->cell_count; cell++)
        for (int k = 0; k < 4 && tj_indicator_sum(&own[cell]) > 0; k++) {
            const tj_point middle = {k % 2 ? 0.75 : 0.25, k / 2 ? 0.75 : 0.25};
            const tj_point at = tj_mesh_position(to->mesh, tj_grid_point(from, cell, middle));
            const int32_t leaf = tj_grid_locate(to, at);
            if (leaf < 0)
                continue;
            const tj_point unit = tj_grid_unit(to, leaf, at);
            indicators[leaf].quarters[(unit.x > 0.5) + 2 * (unit.y > 0.5)] += own[cell].quarters[k];
        }
}

static tj_status compare_moved(tj_comparison *comparison, tj_pool *pool, const tj_task *task)
{
    const tj_trial *trial = comparison->trials[0];
    const tj_grid *grid = trial->solution->space->grid;
    tj_indicator *kept = comparison->indicators,
                 *own = TJ_ARRAY(pool, tj_indicator, grid->cell_count);
    TJ_NEED_ALL(own, task);
    comparison->indicators = own;
    const tj_status status = tj_compare(comparison, task->error);
    comparison->indicators = kept;
    gather_indicators(grid, own, trial->space->grid, kept);
    return status;
}

/* Each is told of a step that has been taken. */
typedef tj_status observer(rehearsal *r, tj_pace *pace, planned_step step);

static tj_status record_step(rehearsal *r, tj_pace *pace, planned_step step)
{
    (void)pace;
    TJ_NEED_ALL(TJ_PUSH(&r->pool, r->plan, step), &r->task);
    return TJ_OK;
}

static tj_status keep_state(rehearsal *r, tj_pace *pace, planned_step step)
{
    if (!step.compared)
        return TJ_OK;
    TJ_TRY(tj_pace_show(pace));
    const bool kept = TJ_PUSH(&r->pool, r->states, pace->stepper->u);
    if (kept)
        tj_solution_retain(pace->stepper->u);
    TJ_NEED_ALL(kept, &r->task);
    return TJ_OK;
}

static tj_status compare_state(rehearsal *r, tj_pace *pace, planned_step step)
{
    tj_comparison *comparison = r->comparison;
    if (!step.compared)
        return TJ_OK;
    TJ_TRY(tj_pace_show(pace));
    if (!tj_is_watched(r->spec))
        comparison->difference = 0; /* Earlier times only show where to refine. */
    tj_solution *own = r->states.items[r->compared++];
    tj_trial_set(comparison->trials[0], tj_solution_retain(own));
    tj_trial_set(comparison->trials[1], tj_solution_retain(pace->stepper->u));
    if (!comparison->indicators || own->space->interface == r->space->interface)
        return tj_compare(comparison, r->task.error);
    tj_pool pool = {0};
    const tj_status status = compare_moved(comparison, &pool, &r->task);
    tj_pool_clear(&pool);
    return status;
}

/* A trial may be this rank's alone, so the ranks agree after each of its steps. */
static tj_status take_steps(rehearsal *r, tj_pace *pace, observer *observe)
{
    TJ_TRY(tj_agree(&r->task, tj_pace_start(pace)));
    if (r->spec->dt == 0 && observe != record_step) {
        for (size_t k = 0; k < r->plan.count; k++) {
            const planned_step step = r->plan.items[k];
            TJ_TRY(tj_agree(&r->task, tj_pace_repeat(pace, step.step, step.shortest)));
            TJ_TRY(observe(r, pace, step));
        }
        return TJ_OK;
    }
    r->plan.count = 0;
    while (!tj_pace_has_ended(pace)) {
        TJ_TRY(tj_agree(&r->task, tj_pace_advance(pace)));
        TJ_TRY(observe(r, pace, (planned_step){pace->last, pace->shortest, is_compared(pace)}));
    }
    return TJ_OK;
}

static tj_status play(rehearsal *r, tj_interface *interface, const tj_options *options,
                      observer *observe)
{
    tj_stepper stepper;
    tj_pace pace = {&stepper, observe == record_step ? ACCURACY_IN_TIME : options->accuracy,
                    .warned = true, .sweeps = r->sweeps};
    if (r->shared) /* The reference is one rank's, but must take the same steps as the others. */
        pace.patience = INT32_MAX;
    tj_stepper_init(&stepper, r->problem, r->spec, options, r->task.error);
    stepper.reviewed = true;
    tj_status status = tj_agree(&r->task, tj_stepper_start(&stepper, interface));
    if (status == TJ_OK)
        status = take_steps(r, &pace, observe);
    r->sweeps = pace.sweeps;
    tj_pace_clear(&pace);
    tj_stepper_clear(&stepper);
    return status;
}

/* A finer mesh may show that shorter steps are needed, at least until it resolves u. Reduced steps
 * depend on the data alone. Keeping a plan also keeps the times that are compared, and so the
 * places that are refined for them. */
static tj_status make_plan(rehearsal *r, const tj_trial *trial)
{
    const double little_growth = 1.25, before = (double)r->plan.count;
    tj_options cheap = trial->options;
    cheap.order = 1;
    cheap.cells = TJ_CELLS_FITTED;
    TJ_TRY(play(r, trial->space->interface, &cheap, record_step));
    size_t reduced = 0;
    for (size_t k = 0; k < r->plan.count; k++)
        reduced += r->plan.items[k].shortest > 0;
    r->planned = 2 * reduced > r->plan.count ||
                 (r->resolved && (double)r->plan.count <= little_growth * before);
    return TJ_OK;
}

static tj_status run(void *user, tj_comparison *comparison, tj_error *error)
{
    rehearsal *r = user;
    const tj_trial *own = comparison->trials[0], *other = comparison->trials[1];
    r->task = tj_task_make(&own->options, own->options.communicator, NULL, error);
    if (r->space != own->space) {
        forget_mesh(r);
        if (r->spec->dt == 0 && !r->planned)
            TJ_TRY(make_plan(r, own));
        TJ_TRY(play(r, own->space->interface, &own->options, keep_state));
        r->space = tj_space_retain(own->space);
    }
    r->comparison = comparison;
    r->compared = 0;
    TJ_TRY(play(r, other->space->interface, &other->options, compare_state));
    if (comparison->indicators)
        r->resolved = comparison->difference <= ACCURACY_IN_TIME;
    return TJ_OK;
}

static double soonest_compared(const tj_evolve_spec *spec)
{
    for (size_t k = 0; k < spec->at_count; k++)
        if (spec->at[k] > spec->t0)
            return spec->at[k] - spec->t0;
    return spec->dt > 0 ? spec->dt : (spec->t1 - spec->t0) / COMPARISONS;
}

/* Data that keep changing keep a thin layer alive, as weather does in the ground. */
static tj_status find_time_of_data(const rehearsal *r, double accuracy, double *time,
                                   const tj_task *task)
{
    const double steps_to_a_change = 4;
    const tj_reading reading = {.through = TJ_GROUP_ALL, .transient = true};
    tj_task quiet = *task;
    quiet.monitor.warn = NULL;
    quiet.warnings = NULL;
    tj_model *model = NULL;
    tj_signals signals = {0};
    tj_status status = tj_model_new(r->problem, reading, &quiet, &model);
    if (status == TJ_OK)
        status = tj_signals_read(&signals, model, &(tj_outlines){0}, r->spec->t0, r->spec->t1,
                                 task->error);
    *time = steps_to_a_change * tj_signals_busy_step(&signals, r->spec->t0, accuracy);
    tj_signals_clear(&signals);
    tj_model_release(model);
    TJ_TRY(tj_agree(task, status));
    tj_reduce(task->communicator, TJ_LEAST, time, 1);
    return TJ_OK;
}

tj_status tj_rehearse(tj_problem *problem, const tj_evolve_spec *spec, const tj_options *options,
                      tj_adapted *adapted, const tj_task *task)
{
    rehearsal r = {problem, spec, tj_communicator_size(task->communicator) > 1};
    double time_of_data = INFINITY;
    TJ_TRY(find_time_of_data(&r, options->accuracy, &time_of_data, task));
    const tj_goal goal = {.problem = problem,
                          .relative = options->accuracy,
                          .time = spec->t0,
                          .soonest = fmin(soonest_compared(spec), fmax(time_of_data, spec->dt)),
                          .run = run,
                          .user = &r};
    const tj_status status = tj_adapt_to(&goal, options, adapted, task->error);
    forget_mesh(&r);
    tj_pool_clear(&r.pool);
    TJ_TRY(status);
    TJ_TRY(
        tj_agree(task, tj_warnings_merge(task->warnings, &adapted->trial.space->interface->warnings,
                                         task->error)));
    tj_repeat_warnings(task);
    return tj_warn_of_shortfall(&goal, adapted, task);
}

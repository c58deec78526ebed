/* Problems in time: the run, and what the user sees of it. */
#include "base/communicator.h"
#include "study/overshoot.h"
#include "study/rehearsal.h"
#include "study/transient.h"

/* Of automatic steps, if none is given. */
static const double USUAL_ACCURACY = 1e-3;

/* After a sudden change, automatic steps are at first shorter than the grid can follow, and u has a
 * ripple. Such steps go unreported, for at most this share of the run. */
static const double LONGEST_UNREPORTED = 0.01;

typedef struct {
    tj_stepper stepper;
    tj_pace pace;
    const tj_options *options;
    tj_adapted adapted; /* with `accuracy` */
    tj_overshoot overshoot;
    tj_series *series;
    double reported; /* the last time that was */
} evolution;

static tj_status find_interface(evolution *e, tj_interface **interface)
{
    tj_stepper *stepper = &e->stepper;
    tj_error *error = stepper->task.error;
    if (e->options->accuracy != 0) {
        TJ_TRY(
            tj_rehearse(stepper->problem, stepper->spec, e->options, &e->adapted, &stepper->task));
        *interface = tj_interface_retain(e->adapted.trial.space->interface);
        stepper->options.order = (*interface)->order;
        return TJ_OK;
    }
    tj_mesh *mesh = NULL;
    TJ_TRY(tj_mesh_new(stepper->problem->spec.box, e->options, &mesh, error));
    tj_status status = tj_interface_at(mesh, stepper->problem, e->options,
                                       (tj_epoch){stepper->spec->t0, true}, interface, error);
    tj_mesh_release(mesh);
    return status;
}

static tj_status set_up(evolution *e)
{
    tj_stepper *stepper = &e->stepper;
    const tj_task *task = &stepper->task;
    tj_interface *interface = NULL;
    if (stepper->spec->write)
        TJ_TRY(tj_agree(task, tj_series_new(stepper->spec->write, &e->series, task->error)));
    tj_status status = find_interface(e, &interface);
    if (status == TJ_OK)
        status = tj_stepper_start(stepper, interface);
    tj_interface_release(interface);
    TJ_TRY(status);
    TJ_TRY(tj_pace_start(&e->pace));
    if (stepper->spec->each && (stepper->spec->at_count == 0 || e->pace.at_stop))
        TJ_TRY(tj_stepper_give_flows(stepper, tj_pace_next_length(&e->pace)));
    return tj_review_start(stepper->u, task);
}

static bool is_reported(const evolution *e)
{
    const tj_evolve_spec *spec = e->stepper.spec;
    const tj_pace *pace = &e->pace;
    if (spec->at_count > 0)
        return pace->at_stop;
    return spec->dt > 0 || !e->overshoot.ripples || tj_pace_has_ended(pace) ||
           e->stepper.jumped == pace->t ||
           pace->t - e->reported > LONGEST_UNREPORTED * (spec->t1 - spec->t0);
}

static tj_status describe(evolution *e)
{
    const tj_stepper *stepper = &e->stepper;
    tj_solution *u = stepper->u;
    u->info.seconds.assemble = stepper->space->seconds + stepper->assemble_seconds;
    u->info.seconds.solve = stepper->solve_seconds;
    u->info.steps = e->pace.steps;
    if (e->pace.steps > 0)
        u->info.newton = stepper->newton;
    if (e->adapted.rounds > 0) {
        tj_describe_adapted(&e->adapted, e->options, u);
        u->info.estimate = e->adapted.estimate;
    }
    return tj_agree(&stepper->task,
                    tj_warnings_merge(&u->warnings, &stepper->warnings, stepper->task.error));
}

static tj_status report(evolution *e, bool *stop)
{
    const tj_stepper *stepper = &e->stepper;
    const tj_evolve_spec *spec = stepper->spec;
    const tj_task *task = &stepper->task;
    if (spec->dt > 0 || e->pace.shows_all || e->pace.at_stop || tj_pace_has_ended(&e->pace))
        TJ_TRY(tj_pace_show(&e->pace));
    tj_solution *u = stepper->u;
    TJ_TRY(tj_overshoot_measure(&e->overshoot, &e->pace));
    if (u->t != e->pace.t)
        return TJ_OK;
    const bool reported = is_reported(e), shown = reported && tj_is_watched(spec);
    if (spec->dt > 0 || shown || tj_pace_has_ended(&e->pace))
        TJ_TRY(tj_overshoot_judge(&e->overshoot, &e->pace,
                                  e->pace.at_stop || tj_pace_has_ended(&e->pace)));
    TJ_TRY(tj_review_beyond(u, task));
    TJ_TRY(tj_review_temperature(u, &e->pace.range, task));
    if (!reported)
        return TJ_OK;
    e->reported = u->t;
    TJ_TRY(describe(e));
    if (e->series)
        TJ_TRY(tj_series_add(e->series, u, task->error));
    return spec->each ? spec->each(spec->user, u->t, u, stop, task->error) : TJ_OK;
}

/* `each` may have changed what the fields read. */
static tj_status follow_changes(evolution *e)
{
    const tj_task *task = &e->stepper.task;
    bool changed = false;
    TJ_TRY(tj_pace_reread(&e->pace, &changed));
    if (!changed || e->adapted.rounds == 0)
        return TJ_OK;
    return tj_agree(task,
                    tj_warn(task, "'each' changes the data, but the mesh was refined for them "
                                  "as they were at the start, so 'accuracy' may not be met"));
}

static tj_status run(evolution *e)
{
    bool stop = false;
    TJ_TRY(set_up(e));
    TJ_TRY(report(e, &stop));
    while (!tj_pace_has_ended(&e->pace) && !stop) {
        if (e->stepper.spec->each && e->reported == e->pace.t)
            TJ_TRY(follow_changes(e));
        TJ_TRY(tj_pace_advance(&e->pace));
        TJ_TRY(report(e, &stop));
    }
    if (stop)
        TJ_TRY(tj_overshoot_judge(&e->overshoot, &e->pace, true));
    TJ_TRY(tj_share_warnings(&e->stepper.task));
    return describe(e);
}

tj_status tj_evolve(tj_problem *problem, const tj_evolve_spec *spec, const tj_options *options,
                    tj_solution **last, tj_error *error)
{
    TJ_CLEAR(last, error);
    if (!problem || !spec)
        return tj_fail(error, TJ_ERROR_INPUT, "an evolution needs a problem and its times");
    if (options && options->scheme == TJ_SCHEME_CORRECTED)
        return tj_fail(
            error, TJ_ERROR_INPUT,
            "the scheme \"corrected\" is for steady problems; evolve with \"symmetric\"");
    if (spec->initial && spec->steady_initial)
        return tj_fail(error, TJ_ERROR_INPUT,
                       "'initial' is given both as a field and as \"steady\"");
    TJ_TRY(tj_refuse_law(spec->initial, "initial", error));
    TJ_TRY(tj_check_times(spec, error));
    TJ_TRY(tj_options_check(options, error));
    const tj_options given = tj_options_or_defaults(options);
    evolution e = {.options = &given, .reported = -INFINITY};
    e.pace = (tj_pace){&e.stepper, given.accuracy > 0 ? given.accuracy : USUAL_ACCURACY,
                       spec->at_count == 0 && tj_is_watched(spec)};
    tj_stepper_init(&e.stepper, problem, spec, &given, error);
    tj_status status = run(&e);
    if (status == TJ_OK)
        *last = tj_solution_retain(e.stepper.u);
    tj_pace_clear(&e.pace);
    tj_stepper_clear(&e.stepper);
    tj_overshoot_clear(&e.overshoot);
    tj_trial_clear(&e.adapted.trial);
    tj_series_release(e.series);
    return status;
}

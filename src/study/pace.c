#include "study/pace.h"

#include "base/communicator.h"

static const double MOST_STEPS = 1e9;

/* The share of the accuracy by which the last sweep may have changed a projection. */
static const double PROJECTION_SHARE = 0.1;

static tj_status check_at(const tj_evolve_spec *spec, tj_error *error)
{
    if (spec->at_count > 0 && !spec->at)
        return tj_fail(error, TJ_ERROR_INPUT, "'at' is NULL, but its count is not zero");
    for (size_t k = 0; k < spec->at_count; k++) {
        const double t = spec->at[k], rounding = 1e-14 * fmax(fabs(spec->t0), fabs(spec->t1));
        if (!(t >= spec->t0 && t <= spec->t1 + rounding))
            return tj_fail(error, TJ_ERROR_INPUT,
                           "'at' holds %.15g, which lies outside 'time' = { %.15g, %.15g }", t,
                           spec->t0, spec->t1);
        if (k > 0 && !(t - spec->at[k - 1] > 1e-13 * fabs(t)))
            return tj_fail(error, TJ_ERROR_INPUT,
                           "the times in 'at' must rise, but %.15g follows %.15g", t,
                           spec->at[k - 1]);
    }
    return TJ_OK;
}

static double count_steps(double from, double to, double dt)
{
    const double rounding = 1e-12 * (to - from) + 1e-15 * fmax(fabs(from), fabs(to));
    return fmax(1, ceil((to - from - rounding) / dt));
}

tj_status tj_check_times(const tj_evolve_spec *spec, tj_error *error)
{
    if (!(spec->t0 < spec->t1) || !isfinite(spec->t1 - spec->t0))
        return tj_fail(error, TJ_ERROR_INPUT,
                       "'time' is { %g, %g }; it must run from a finite time to a later one",
                       spec->t0, spec->t1);
    if (!(spec->dt >= 0))
        return tj_fail(error, TJ_ERROR_INPUT, "'dt' is %g; it must be positive", spec->dt);
    const double steps = spec->dt > 0 ? count_steps(spec->t0, spec->t1, spec->dt) : 0;
    if (steps > MOST_STEPS)
        return tj_fail(error, TJ_ERROR_LIMIT, "'dt' = %g makes %.3g steps; the limit is %g",
                       spec->dt, steps, MOST_STEPS);
    return check_at(spec, error);
}

void tj_pace_clear(tj_pace *pace)
{
    tj_reduced_release(pace->reduced);
    tj_signals_clear(&pace->signals);
}

double tj_pace_stop(const tj_pace *pace)
{
    const tj_evolve_spec *spec = pace->stepper->spec;
    return pace->next_at < spec->at_count ? spec->at[pace->next_at] : spec->t1;
}

double tj_pace_next_length(const tj_pace *pace)
{
    const double dt = pace->stepper->spec->dt, stop = tj_pace_stop(pace);
    return (stop - pace->t) / (dt > 0 ? count_steps(pace->t, stop, dt) : 1);
}

static void widen_range(tj_pace *pace)
{
    pace->range = tj_joined(pace->range, tj_nodal_range(pace->stepper->u));
}

static void arrive(tj_pace *pace, double t)
{
    const tj_evolve_spec *spec = pace->stepper->spec;
    if (!pace->reduced)
        widen_range(pace);
    pace->before = pace->t;
    pace->t = t;
    pace->at_stop = pace->next_at < spec->at_count && t == spec->at[pace->next_at];
    pace->next_at += pace->at_stop;
}

tj_status tj_pace_show(tj_pace *pace)
{
    if (!pace->reduced)
        return TJ_OK;
    TJ_TRY(tj_reduced_show(pace->reduced));
    widen_range(pace);
    return TJ_OK;
}

/* If a system was dropped before it had paid for itself, or none could be made, the next attempt
 * waits twice as long. So the attempts never cost much more than the ordinary steps. */
tj_status tj_pace_reduce(tj_pace *pace, double shortest)
{
    /* So many ordinary steps cost about as much as making one. Fixed ones have fewer stages. */
    const int64_t paying = pace->stepper->spec->dt > 0 ? 200 : 50;
    const bool paid = pace->reduced && pace->steps - pace->reduced_at >= paying;
    TJ_TRY(tj_pace_show(pace));
    tj_reduced_release(pace->reduced);
    pace->reduced = NULL;
    tj_projection_goal goal = {shortest, pace->stepper->spec->t1 - pace->t,
                               PROJECTION_SHARE * pace->accuracy, pace->sweeps};
    if (shortest > 0)
        TJ_TRY(tj_reduced_new(pace->stepper, &pace->signals, &goal, &pace->reduced));
    pace->sweeps = goal.sweeps;
    if (!pace->reduced)
        pace->patience = paid ? paying / 4 : 2 * pace->patience + paying;
    pace->shortest = pace->reduced ? shortest : 0;
    pace->reduced_at = pace->steps;
    return TJ_OK;
}

static tj_status read_signals(tj_pace *pace)
{
    const tj_stepper *stepper = pace->stepper;
    return tj_agree(&stepper->task,
                    tj_signals_read(&pace->signals, stepper->model, &stepper->outlines, pace->t,
                                    stepper->spec->t1, stepper->task.error));
}

tj_status tj_pace_start(tj_pace *pace)
{
    pace->range = (tj_interval){INFINITY, -INFINITY};
    pace->proposal = pace->after_jump = INFINITY;
    arrive(pace, pace->stepper->spec->t0);
    return read_signals(pace);
}

tj_status tj_pace_reread(tj_pace *pace, bool *changed)
{
    tj_change change = TJ_UNCHANGED;
    TJ_TRY(tj_stepper_reread(pace->stepper, &change));
    if (change != TJ_UNCHANGED && pace->reduced)
        TJ_TRY(tj_pace_reduce(pace, 0));
    *changed = change == TJ_CHANGED;
    if (!*changed)
        return TJ_OK;
    if (!tj_pace_may_reduce(pace))
        pace->busy_step = 0;
    return read_signals(pace);
}

tj_time_step tj_pace_step_to(const tj_pace *pace, double end, double dt)
{
    const double instant = tj_instant(end, dt);
    /* Data need not exist after the end of the run. */
    double jumps = tj_signals_jump(&pace->signals, end - instant,
                                   fmin(end + instant, pace->stepper->spec->t1));
    tj_reduce(pace->stepper->task.communicator, TJ_GREATEST, &jumps, 1);
    /* A step that is the last one or its double, but for rounding, can use the same matrices. */
    for (int times = 1; times <= 2; times++)
        if (fabs(dt - times * pace->last.dt) <= 1e-11 * dt + 1e-15 * fabs(end))
            dt = times * pace->last.dt;
    return (tj_time_step){end, dt, jumps != 0 ? instant : 0};
}

static tj_status review_data(tj_pace *pace, double dt)
{
    const tj_task *task = &pace->stepper->task;
    if (pace->warned || pace->taken % TJ_STEPS_REVIEWED != 0)
        return TJ_OK;
    const int64_t left = pace->planned - pace->taken;
    const int count = left < TJ_STEPS_REVIEWED ? (int)left : TJ_STEPS_REVIEWED;
    const tj_signal *missed = tj_signal_missed(&pace->signals, pace->t, dt, count);
    pace->warned = missed != NULL;
    if (!missed)
        return TJ_OK;
    return tj_warn(task,
                   "%s varies or switches between the time steps, which miss much of it from t = "
                   "%g to %g; leave 'dt' out to have the steps chosen, or give a shorter one that "
                   "divides the times at which it switches",
                   missed->label.text, pace->t, pace->t + count * dt);
}

/* Fixed steps are reduced only if an `accuracy` leaves room for the projection's error. */
static bool is_worth_reducing(const tj_pace *pace, double dt)
{
    const tj_stepper *stepper = pace->stepper;
    const double many_steps = 300;
    if (pace->reduced)
        return dt < pace->shortest;
    return stepper->options.accuracy > 0 && pace->steps > 0 && tj_pace_may_reduce(pace) &&
           stepper->spec->t1 - pace->t > many_steps * stepper->spec->dt;
}

static tj_status step_evenly(tj_pace *pace)
{
    const double stop = tj_pace_stop(pace);
    if (pace->taken == pace->planned) {
        pace->start = pace->t;
        pace->planned = (int64_t)count_steps(pace->t, stop, pace->stepper->spec->dt);
        pace->taken = 0;
    }
    const double span = stop - pace->start, dt = span / (double)pace->planned;
    TJ_TRY(tj_agree(&pace->stepper->task, review_data(pace, dt)));
    const double end = ++pace->taken == pace->planned
                           ? stop
                           : pace->start + span * (double)pace->taken / (double)pace->planned;
    pace->last = tj_pace_step_to(pace, end, dt);
    if (is_worth_reducing(pace, dt))
        TJ_TRY(tj_pace_reduce(pace, dt / 2));
    if (pace->reduced && !tj_reduced_advance(pace->reduced, pace->last))
        TJ_TRY(tj_pace_reduce(pace, 0));
    return pace->reduced ? TJ_OK : tj_stepper_advance(pace->stepper, pace->last);
}

tj_status tj_pace_advance(tj_pace *pace)
{
    const tj_evolve_spec *spec = pace->stepper->spec;
    const tj_task *task = &pace->stepper->task;
    TJ_TRY(tj_agree(task,
                    tj_progress(task, "time steps", (pace->t - spec->t0) / (spec->t1 - spec->t0))));
    TJ_TRY(spec->dt > 0 ? step_evenly(pace) : tj_step_automatically(pace));
    pace->steps++;
    arrive(pace, pace->last.end);
    return TJ_OK;
}

tj_status tj_pace_repeat(tj_pace *pace, tj_time_step step, double shortest)
{
    if (shortest != pace->shortest && (pace->reduced || tj_pace_may_reduce(pace)))
        TJ_TRY(tj_pace_reduce(pace, shortest));
    if (pace->reduced && !tj_reduced_try(pace->reduced, step, NULL))
        TJ_TRY(tj_pace_reduce(pace, 0));
    if (pace->reduced)
        tj_reduced_accept(pace->reduced, step);
    else
        TJ_TRY(tj_stepper_advance(pace->stepper, step));
    pace->last = step;
    pace->steps++;
    arrive(pace, step.end);
    return TJ_OK;
}

bool tj_pace_has_ended(const tj_pace *pace)
{
    const tj_evolve_spec *spec = pace->stepper->spec;
    return pace->next_at == spec->at_count && pace->t >= spec->t1 - 1e-14 * fabs(spec->t1) &&
           pace->steps > 0;
}

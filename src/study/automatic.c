/* Automatic steps. The data decide where a step may end: at a jump, at a kink, and soon enough that
 * its stages see them well. The solution then decides whether it was short enough, by the
 * difference between the whole step and its two halves. */
#include "base/communicator.h"
#include "study/pace.h"

/* The shares of the accuracy that the difference, and the error in the mean of a signal, may take.
 * The error of a step is a third of the difference where u is smooth, and at worst all of it. */
static const double STEP_SHARE = 0.3, DATA_SHARE = 0.3;

/* From a flat start, u may grow as a power of t, and no first step would be accurate beside its own
 * range. So the range counts as at least this share of any that a longer trial has shown. */
static const double LEAST_RANGE = 1e-4;

/* Of u itself, which rounding and the solvers' tolerances allow. */
static const double LEAST_ERROR = 1e-10;

static const double SAFETY = 0.85, MOST_GROWTH = 4, MOST_SHRINKING = 0.1;

/* A longer step needs new matrices, which must be worth their cost. */
static const double LEAST_GROWTH = 1.25;

/* Where data depend on t and on position together, no signal may show what they do. */
enum { LEAST_STEPS_WITH_DATA = 32 };

/* Kinks that are more than this many to a step, as in a dense table, may be stepped over. */
enum { FEW_KINKS = 2, MOST_UNSEEN = 100000 };

/* A reduced step may be exact however long it is. But whoever sees every step expects to see the
 * course of u, so its bend is held to this factor times accuracy^(2/3) of the range. That is the
 * bend of a sine in an ordinary step. */
static const double BEND_SHARE = 0.45;

/* A reduced system is made for steps this many times shorter than the present ones. */
static const double ROOM_TO_SHRINK = 4;

/* So many steps are enough to grow from a sudden start. */
enum { FIRST_STEPS = 64 };

enum { EVEN_STEPS = 6, MOST_FORCED = 20 };

static double shortest_step(const tj_pace *pace)
{
    return 1e-12 * (fabs(pace->t) + tj_pace_stop(pace) - pace->t);
}

/* What lies between two times, and not just at either. */
static tj_interval between(double from, double to)
{
    const double instant = tj_instant(fmax(fabs(from), fabs(to)), to - from) / 2;
    return (tj_interval){from + instant, to - instant};
}

/* Reduced steps that nobody sees cost so little that only a very dense table is stepped over. */
static bool has_few_kinks(tj_pace *pace, double first, double end)
{
    const tj_evolve_spec *spec = pace->stepper->spec;
    if (pace->reduced && !pace->shows_all && first - pace->t > (spec->t1 - spec->t0) / MOST_UNSEEN)
        return true;
    for (int k = 0; k < FEW_KINKS && isfinite(first); k++)
        first = tj_next_kink(&pace->signals, between(first, end));
    return isinf(first);
}

/* Above order 1 the matrices are factorised, which costs more than several steps. Steps then only
 * ever double, so that the new halves are the old whole. */
static bool keeps_factors(const tj_pace *pace)
{
    const tj_stepper *stepper = pace->stepper;
    return !pace->reduced && stepper->space->order > 1 && !stepper->space->interface->moves &&
           !tj_model_varies(stepper->model, TJ_GROUP_MATRIX);
}

/* The end of a step of at most dt towards `target`. The last few before that are equal. */
static double end_towards(const tj_pace *pace, double target, double dt)
{
    const double steps = ceil((target - pace->t) / dt - 0.01);
    if (steps > EVEN_STEPS)
        return pace->t + dt;
    return steps <= 1 ? target : pace->t + (target - pace->t) / steps;
}

/* It looks two steps ahead, so as to leave no very short one before a switch. */
static double choose_end(tj_pace *pace, double dt)
{
    const double t = pace->t, accuracy = DATA_SHARE * pace->accuracy;
    for (;;) {
        const double stop = tj_pace_stop(pace);
        const double target =
            fmin(stop, tj_next_jump(&pace->signals, between(t, fmin(t + 2 * dt, stop))));
        const double kink = tj_next_kink(&pace->signals, between(t, fmin(t + 2 * dt, target)));
        double end = end_towards(pace, target, dt);
        if (isfinite(kink) && (has_few_kinks(pace, kink, end) ||
                               !tj_signals_are_seen(&pace->signals, t, end, accuracy)))
            end = end_towards(pace, kink, dt);
        if (end - t <= 2 * shortest_step(pace) ||
            tj_signals_are_seen(&pace->signals, t, end, accuracy))
            return end;
        dt = (end - t) / 2;
    }
}

/* A freezing front or an outline moves from node to node by jerks. The errors of those soon die
 * out, so steps that end well before the next result may have larger ones. */
static double slack_of(const tj_pace *pace, tj_time_step step)
{
    const double most = 20;
    if (pace->shows_all ||
        !(pace->stepper->problem->has_latent || pace->stepper->space->interface->moves))
        return 1;
    return fmin(most, 1 + (tj_pace_stop(pace) - step.end) / step.dt);
}

static bool is_shown(const tj_pace *pace, tj_time_step step)
{
    return pace->shows_all || step.end == tj_pace_stop(pace);
}

/* A reduced system serves for steps that are unseen, or about as long as those of the data. It is
 * made anew if someone is to see the result of a shorter step than it was made for. */
static tj_status choose_system(tj_pace *pace, tj_time_step step)
{
    if (pace->reduced)
        return step.dt < pace->shortest && is_shown(pace, step)
                   ? tj_pace_reduce(pace, step.dt / (ROOM_TO_SHRINK * ROOM_TO_SHRINK))
                   : TJ_OK;
    if (pace->steps == 0 || !tj_pace_may_reduce(pace))
        return TJ_OK;
    if (pace->busy_step == 0)
        pace->busy_step = tj_signals_busy_step(&pace->signals, pace->t, pace->accuracy);
    const double shortest = pace->busy_step / ROOM_TO_SHRINK;
    if (isinf(shortest) ||
        (is_shown(pace, step) && step.dt < shortest && pace->steps < FIRST_STEPS))
        return TJ_OK;
    return tj_pace_reduce(pace, is_shown(pace, step) ? fmin(step.dt, shortest) : shortest);
}

/* The error over what is allowed. It goes as the cube of the step. */
static tj_status try_step(tj_pace *pace, tj_time_step step, double *excess)
{
    tj_step_errors errors = {0};
    *excess = INFINITY;
    if (pace->reduced && !tj_reduced_try(pace->reduced, step, &errors))
        TJ_TRY(tj_pace_reduce(pace, 0));
    if (!pace->reduced)
        TJ_TRY(tj_stepper_try(pace->stepper, step, &errors));
    const tj_interval covered = tj_joined(pace->range, errors.range);
    const double range = fmax(covered.hi - covered.lo, LEAST_RANGE * pace->foreseen);
    const double rounding = LEAST_ERROR * fmax(-errors.range.lo, errors.range.hi);
    const double allowed = STEP_SHARE * pace->accuracy * slack_of(pace, step) * range + rounding;
    pace->foreseen = fmax(pace->foreseen, range);
    *excess = errors.difference == 0 ? 0 : errors.difference / allowed;
    if (pace->shows_all && errors.bend > 0) {
        const double allowed_bend = BEND_SHARE * pow(pace->accuracy, 2.0 / 3) * range + rounding;
        *excess = fmax(*excess, pow(errors.bend / allowed_bend, 1.5));
    }
    if (pace->reduced && *excess <= 1)
        pace->range = covered;
    return TJ_OK;
}

static double propose(const tj_pace *pace, double dt, double excess, bool rejected)
{
    const double growth = fmax(MOST_SHRINKING, fmin(SAFETY / cbrt(excess), MOST_GROWTH));
    if (growth < 1 || rejected)
        return dt * (excess <= 1 && keeps_factors(pace) ? 1 : fmin(growth, 1));
    /* A step that the data cut short says little against a longer one. */
    if (growth == MOST_GROWTH)
        return fmax(dt * growth, isfinite(pace->proposal) ? pace->proposal : 0);
    if (keeps_factors(pace))
        return growth >= 2 * SAFETY ? 2 * dt : dt;
    return growth >= LEAST_GROWTH ? dt * growth : dt;
}

static void accept(tj_pace *pace, tj_time_step step, double excess, bool rejected)
{
    pace->proposal = propose(pace, step.dt, excess, rejected);
    if (pace->stepper->jumped == pace->t)
        pace->after_jump = pace->proposal;
    if (step.margin > 0)
        pace->proposal = fmin(pace->proposal, pace->after_jump);
    pace->last = step;
    tj_signals_pass(&pace->signals, pace->t, step.end);
    if (pace->reduced)
        tj_reduced_accept(pace->reduced, step);
    else
        tj_stepper_accept(pace->stepper, step);
}

static tj_status give_up(const tj_pace *pace, tj_status status)
{
    tj_error *error = pace->stepper->task.error;
    if (status != TJ_OK)
        return tj_explain(error, status, "after t = %.9g", pace->t);
    return tj_fail(error, TJ_ERROR_SOLVE,
                   "at t = %.9g, with u from %.6g to %.6g so far, the time steps can be no shorter "
                   "and are still not accurate; u may grow without bound there",
                   pace->t, pace->range.lo, pace->range.hi);
}

tj_status tj_step_automatically(tj_pace *pace)
{
    const tj_stepper *stepper = pace->stepper;
    const double span = stepper->spec->t1 - stepper->spec->t0, shortest = shortest_step(pace);
    double dt = fmin(pace->proposal, span / (pace->signals.varies ? LEAST_STEPS_WITH_DATA : 1));
    for (int rejections = 0;; rejections++) {
        double excess = 0;
        double end = choose_end(pace, fmax(dt, shortest));
        tj_reduce(stepper->task.communicator, TJ_LEAST, &end, 1);
        const tj_time_step step = tj_pace_step_to(pace, end, end - pace->t);
        TJ_TRY(choose_system(pace, step));
        const tj_status status = try_step(pace, step, &excess);
        if (status != TJ_OK && !tj_stepper_may_recover(stepper, status))
            return status;
        const bool is_shortest = step.dt <= 2 * shortest;
        pace->forced = is_shortest ? pace->forced + 1 : 0;
        if (is_shortest && (status != TJ_OK || pace->forced > MOST_FORCED))
            return give_up(pace, status);
        if (status == TJ_OK && (excess <= 1 || is_shortest)) {
            accept(pace, step, excess, rejections > 0);
            return TJ_OK;
        }
        /* After a sudden change the error hardly falls with the step, until that is very short. */
        const double shrinking = status == TJ_OK ? SAFETY / cbrt(excess) / (1 + rejections) : 0.25;
        dt = step.dt * fmax(shrinking, MOST_SHRINKING);
    }
}

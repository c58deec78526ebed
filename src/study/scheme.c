/* The schemes in time. Every stage solves
 *
 *     c (u - w) / (d dt) - div(beta grad u) + q u = f,    d = 1 - 1 / sqrt(2),
 *
 * for some history w, so one matrix serves all the stages of equal steps.
 *
 * Fixed steps use TR-BDF2, which is L-stable and of second order even where boundary values change.
 * It needs du/dt at the start of a step. Where that is not known, at t0 or after the data jumped or
 * were changed, the two-stage SDIRK scheme with the same d takes its place.
 *
 * An automatic step is taken by SDIRK twice, whole and in two halves. The difference is about three
 * times the error of the halves, whose result the user sees. The next step starts from Richardson's
 * extrapolation of the two, so the errors that build up are of a higher order than that. */
#include "base/communicator.h"
#include "study/stepper.h"

static const double d = 1 - M_SQRT1_2;

/* The weight of the two halves in the extrapolation. */
static const double HALVES = 4.0 / 3;

/* A fixed step that Newton's method fails on is halved, at most so many times. */
enum { MOST_HALVINGS = 6 };

enum { FIRST_HALVINGS = 4 };

/* One step, between its two stages. */
typedef struct {
    tj_time_step step;
    tj_state_sum start, rate; /* the second is empty for SDIRK */
    tj_state_sum history, guess;
    tj_solution *first, *last;
} stages;

static void clear_stages(stages *s)
{
    tj_state_sum_clear(&s->start);
    tj_state_sum_clear(&s->rate);
    tj_state_sum_clear(&s->history);
    tj_state_sum_clear(&s->guess);
    tj_solution_release(s->first);
    tj_solution_release(s->last);
}

tj_stage_plan tj_plan_stages(tj_time_step step, bool rate_known)
{
    const double share = rate_known ? 2 * d : d;
    return (tj_stage_plan){d * step.dt,
                           share,
                           {step.end - (1 - share) * step.dt, step.end - step.margin},
                           (1 - d) / share};
}

/* Leaves the history and the guess of the second stage. */
static tj_status solve_first(tj_stepper *stepper, stages *s)
{
    const tj_stage_plan plan = tj_plan_stages(s->step, s->rate.count > 0);
    tj_state_sum_add(&s->history, 1, &s->start);
    tj_state_sum_add(&s->history, plan.span, &s->rate);
    tj_state_sum_add(&s->guess, 1, &s->start);
    tj_state_sum_add(&s->guess, plan.share * s->step.dt, &s->rate);
    TJ_TRY(tj_stepper_solve(stepper, plan.times[0], plan.span, &s->history, &s->guess, &s->first));
    tj_state_sum_clear(&s->guess);
    tj_state_sum_add_one(&s->guess, 1, s->first);
    tj_state_sum_add(&s->guess, -1, &s->history);
    tj_state_sum_clear(&s->history);
    tj_state_sum_add(&s->history, 1 - plan.ahead, &s->start);
    tj_state_sum_add_one(&s->history, plan.ahead, s->first);
    tj_state_sum_add(&s->guess, 1, &s->history);
    return TJ_OK;
}

static tj_status solve_last(tj_stepper *stepper, stages *s)
{
    const tj_stage_plan plan = tj_plan_stages(s->step, s->rate.count > 0);
    TJ_TRY(tj_stepper_solve(stepper, plan.times[1], plan.span, &s->history, &s->guess, &s->last));
    s->last->t = s->last->info.time = s->step.end;
    return TJ_OK;
}

static tj_status solve_both(tj_stepper *stepper, stages *s)
{
    TJ_TRY(solve_first(stepper, s));
    return solve_last(stepper, s);
}

static void arrive(tj_stepper *stepper, tj_time_step step, tj_solution *u)
{
    tj_solution_release(stepper->u);
    stepper->u = tj_solution_retain(u);
    tj_solution_release(stepper->interpolant);
    stepper->interpolant = NULL;
    tj_state_sum_clear(&stepper->state);
    tj_state_sum_clear(&stepper->rate);
    if (step.margin > 0)
        stepper->jumped = step.end;
}

static tj_time_step half_of(tj_time_step step, int half)
{
    return half ? (tj_time_step){step.end, step.dt / 2, step.margin}
                : (tj_time_step){step.end - step.dt / 2, step.dt / 2};
}

static tj_status advance(tj_stepper *stepper, tj_time_step step, int halvings)
{
    stages s = {step};
    tj_state_sum_add(&s.start, 1, &stepper->state);
    tj_state_sum_add(&s.rate, 1, &stepper->rate);
    const tj_status status = solve_both(stepper, &s);
    if (status == TJ_OK) {
        const bool rate_known = step.margin == 0 && !stepper->interpolant;
        arrive(stepper, step, s.last);
        tj_state_sum_add_one(&stepper->state, 1, s.last);
        if (rate_known) {
            tj_state_sum_add_one(&stepper->rate, 1 / (d * step.dt), s.last);
            tj_state_sum_add(&stepper->rate, -1 / (d * step.dt), &s.history);
        }
    }
    clear_stages(&s);
    if (!tj_is_nonlinear(stepper->problem, true) || !tj_stepper_may_recover(stepper, status))
        return status;
    if (halvings == MOST_HALVINGS)
        return tj_explain(stepper->task.error, status, "after t = %.9g", stepper->u->t);
    tj_state_sum_clear(&stepper->rate);
    TJ_TRY(advance(stepper, half_of(step, 0), halvings + 1));
    return advance(stepper, half_of(step, 1), halvings + 1);
}

/* The parts double in length, from one of 2^-halvings of the step. */
static tj_status advance_gradually(tj_stepper *stepper, tj_time_step step, int halvings)
{
    if (halvings == 0)
        return advance(stepper, step, 0);
    TJ_TRY(advance_gradually(stepper, half_of(step, 0), halvings - 1));
    tj_state_sum_clear(&stepper->rate);
    return advance(stepper, half_of(step, 1), 0);
}

/* A sudden change makes a ripple in the first step, which is worse with a law. Newton's method has
 * no matrix to keep, so there that step is taken in parts, which let the ripple die out. */
tj_status tj_stepper_advance(tj_stepper *stepper, tj_time_step step)
{
    const double t = stepper->u->t;
    const bool sudden = t == stepper->spec->t0 || t == stepper->jumped;
    return advance_gradually(
        stepper, step, sudden && tj_is_nonlinear(stepper->problem, true) ? FIRST_HALVINGS : 0);
}

/* The two last stages come together, so that they share a space even if outlines move. */
static tj_status solve_trial(tj_stepper *stepper, stages *whole, stages halves[2])
{
    tj_state_sum_add(&whole->start, 1, &stepper->state);
    tj_state_sum_add(&halves[0].start, 1, &stepper->state);
    TJ_TRY(solve_first(stepper, whole));
    TJ_TRY(solve_both(stepper, &halves[0]));
    tj_state_sum_add_one(&halves[1].start, 1, halves[0].last);
    TJ_TRY(solve_both(stepper, &halves[1]));
    tj_state_sum_clear(&whole->guess);
    tj_state_sum_add_one(&whole->guess, 1, halves[1].last);
    return solve_last(stepper, whole);
}

static double largest_difference(const tj_solution *a, const tj_solution *b)
{
    const tj_space *space = a->space;
    double largest = 0;
    for (int32_t dof = 0; dof < space->unknown_count - (int32_t)space->modes.count; dof++)
        if (space->roles[dof] != TJ_ROLE_UNUSED)
            largest = tj_greater(largest, fabs(a->values[dof] - b->values[dof]));
    tj_reduce(space->grid->mesh->communicator, TJ_GREATEST, &largest, 1);
    return largest;
}

tj_status tj_stepper_try(tj_stepper *stepper, tj_time_step step, tj_step_errors *errors)
{
    stages whole = {step}, halves[2] = {{half_of(step, 0)}, {half_of(step, 1)}};
    const tj_status status = solve_trial(stepper, &whole, halves);
    for (int k = 0; k < 2; k++) {
        tj_solution_release(stepper->tried[k]);
        stepper->tried[k] = tj_solution_retain(k ? halves[1].last : whole.last);
        clear_stages(&halves[k]);
    }
    clear_stages(&whole);
    TJ_TRY(status);
    if (stepper->tried[0]->space != stepper->tried[1]->space)
        return tj_fail(stepper->task.error, TJ_ERROR_INPUT,
                       "a 'region' or 'where' gives different outlines for the same t = %g",
                       step.end);
    *errors = (tj_step_errors){largest_difference(stepper->tried[0], stepper->tried[1])};
    errors->range = tj_nodal_range(stepper->tried[1]);
    return TJ_OK;
}

void tj_stepper_accept(tj_stepper *stepper, tj_time_step step)
{
    arrive(stepper, step, stepper->tried[1]);
    tj_state_sum_add_one(&stepper->state, HALVES, stepper->tried[1]);
    tj_state_sum_add_one(&stepper->state, 1 - HALVES, stepper->tried[0]);
}

void tj_trial_rule(double at[TJ_TRIAL_STAGES], double weight[TJ_TRIAL_STAGES])
{
    const double half = HALVES / 2, whole = 1 - HALVES;
    const double rule[TJ_TRIAL_STAGES][2] = {{d / 2, half * (1 - d)},
                                             {d, whole * (1 - d)},
                                             {0.5, half * d},
                                             {(1 + d) / 2, half * (1 - d)},
                                             {1, (half + whole) * d}};
    for (int k = 0; k < TJ_TRIAL_STAGES; k++) {
        at[k] = rule[k][0];
        weight[k] = rule[k][1];
    }
}

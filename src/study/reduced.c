/* In an automatic step, each input's weight is taken for the parabola that has its two end values
 * and its mean. The equations of projection.h are then integrated exactly, so a series with
 * straight lines between its rows has no error in time at all. As in an ordinary step, the whole is
 * compared with two halves.
 */
#include "study/reduced.h"

#include "base/communicator.h"
#include "base/machine.h"
#include "study/expansion.h"

/* What a step of length dt makes of a, and of the loads 1, s and s^2, where s runs from 0 to 1. */
typedef struct {
    double dt;
    double of[TJ_MOST_EIGENVECTORS][4];
} propagator;

struct tj_reduced {
    tj_stepper *stepper;
    tj_inputs inputs;
    tj_projection projection;
    int terms;
    double t;
    tj_time_step last;
    tj_projected now, tried;
    propagator whole, half;
    /* A trial looks at u only at the nodes where some term is largest. */
    double peaks[TJ_MOST_TERMS];
    int watched;
    double *at_watched[TJ_MOST_TERMS]; /* each term's values there */
    tj_expander expander;
};

static bool is_eligible(const tj_stepper *stepper)
{
    const tj_model *model = stepper->model;
    return !tj_is_nonlinear(stepper->problem, true) && !stepper->space->interface->moves &&
           !tj_model_varies(model, TJ_GROUP_MATRIX) && !stepper->interpolant &&
           tj_communicator_size(stepper->task.communicator) == 1 &&
           (!stepper->spec->each || tj_model_change(model, model, TJ_GROUP_ALL) == TJ_UNCHANGED);
}

static tj_status watch_peaks(tj_reduced *r)
{
    tj_projection *projection = &r->projection;
    int32_t nodes[TJ_MOST_TERMS];
    for (int k = 0; k < r->terms; k++) {
        int place = 0;
        nodes[r->watched] = tj_peak_node(r->stepper->space, projection->terms[k]);
        r->peaks[k] = fabs(projection->terms[k][nodes[r->watched]]);
        while (nodes[place] != nodes[r->watched])
            place++;
        r->watched += place == r->watched;
    }
    for (int k = 0; k < r->terms; k++) {
        r->at_watched[k] = TJ_ARRAY(&projection->pool, double, r->watched);
        TJ_NEED(r->at_watched[k], r->stepper->task.error);
        for (int place = 0; place < r->watched; place++)
            r->at_watched[k][place] = projection->terms[k][nodes[place]];
    }
    return TJ_OK;
}

static tj_status build(tj_reduced *r, tj_projection_goal *goal)
{
    tj_stepper *stepper = r->stepper;
    TJ_TRY(tj_project(&r->projection, stepper, &r->inputs, *goal));
    goal->sweeps = r->projection.sweeps;
    r->terms = tj_term_count(&r->projection);
    r->now.of[0] = 1;
    r->expander = (tj_expander){stepper, &r->inputs, &r->projection};
    return watch_peaks(r);
}

tj_status tj_reduced_new(tj_stepper *stepper, const tj_signals *signals, tj_projection_goal *goal,
                         tj_reduced **reduced)
{
    const double begun = tj_clock(), t = stepper->u->t;
    *reduced = NULL;
    if (!is_eligible(stepper))
        return TJ_OK;
    tj_reduced *r = tj_new(sizeof *r);
    TJ_NEED(r, stepper->task.error);
    r->stepper = stepper;
    r->t = t;
    tj_inputs_find(&r->inputs, signals, t + tj_instant(t, goal->shortest));
    const tj_status status = r->inputs.count > 0 ? build(r, goal) : TJ_OK;
    if (status == TJ_OK && r->inputs.count > 0)
        *reduced = r;
    else
        tj_reduced_release(r);
    stepper->solve_seconds += tj_clock() - begun;
    /* Ordinary steps will report whatever of these is the problem's own fault. */
    return status == TJ_ERROR_SOLVE || status == TJ_ERROR_FIELD || status == TJ_ERROR_MEMORY
               ? TJ_OK
               : status;
}

void tj_reduced_release(tj_reduced *reduced)
{
    if (!reduced)
        return;
    tj_expander_clear(&reduced->expander);
    tj_projection_clear(&reduced->projection);
    tj_delete(reduced);
}

/* phi[k] is the sum over n of z^n / (n + k)!. From phi[0] = exp(z), each gives the next by a
 * subtraction, which cancels for a small z; there the last is summed, and gives those before it. */
static void find_phis(double z, double phi[4])
{
    static const double inverse_factorial[] = {1, 1, 0.5, 1.0 / 6};
    if (fabs(z) > 0.5) {
        phi[0] = exp(z);
        for (int k = 0; k < 3; k++)
            phi[k + 1] = (phi[k] - inverse_factorial[k]) / z;
        return;
    }
    double sum = 1;
    for (int n = 16; n > 3; n--)
        sum = 1 + sum * z / n;
    phi[3] = sum * inverse_factorial[3];
    for (int k = 2; k >= 0; k--)
        phi[k] = inverse_factorial[k] + z * phi[k + 1];
}

static void prepare_propagator(const tj_projection *projection, double dt, propagator *p)
{
    for (int i = 0; i < projection->count && p->dt != dt; i++) {
        find_phis(-projection->rates[i] * dt, p->of[i]);
        p->of[i][1] *= dt;
        p->of[i][2] *= dt;
        p->of[i][3] *= 2 * dt;
    }
    p->dt = dt;
}

/* The weights change at once, and the stored heat does not. */
static void jump_to(const tj_projection *projection, const double *weights, tj_projected *s)
{
    double *w = &s->of[1], *a = &s->of[1 + projection->inputs];
    for (int j = 0; j < projection->inputs; j++) {
        for (int i = 0; i < projection->count; i++)
            a[i] -= projection->loads[i][j] * (weights[j] - w[j]);
        w[j] = weights[j];
    }
}

static void propagate(const tj_projection *projection, const propagator *p, const double *mean,
                      const double *end, tj_projected *s)
{
    double *w = &s->of[1], *a = &s->of[1 + projection->inputs];
    for (int i = 0; i < projection->count; i++)
        a[i] *= p->of[i][0];
    for (int j = 0; j < projection->inputs; j++) {
        const double square = 3 * (w[j] + end[j] - 2 * mean[j]), linear = end[j] - w[j] - square;
        const double load[3] = {w[j] / projection->span - linear / p->dt,
                                linear / projection->span - 2 * square / p->dt,
                                square / projection->span};
        for (int i = 0; i < projection->count; i++)
            a[i] += projection->loads[i][j] *
                    (p->of[i][1] * load[0] + p->of[i][2] * load[1] + p->of[i][3] * load[2]);
        w[j] = end[j];
        s->of[tj_term_count(projection) + j] = (linear + 2 * square) / p->dt;
    }
}

static void measure(const tj_reduced *r, const tj_projected *start, const tj_projected *middle,
                    const tj_projected *whole, tj_step_errors *errors)
{
    double weights[2 * TJ_MOST_TERMS], values[TJ_MOST_TERMS], bends[TJ_MOST_TERMS];
    *errors = (tj_step_errors){.range = {INFINITY, -INFINITY}};
    for (int k = 0; k < r->terms; k++) {
        errors->difference += r->peaks[k] * fabs(whole->of[k] - r->tried.of[k]);
        weights[k] = r->tried.of[k];
        weights[r->terms + k] = middle->of[k] - (start->of[k] + r->tried.of[k]) / 2;
    }
    tj_weighted_sums(r->watched, r->terms, r->at_watched, 2, weights, (double *[]){values, bends});
    for (int place = 0; place < r->watched; place++) {
        errors->range = tj_widened(errors->range, values[place]);
        errors->bend = fmax(errors->bend, fabs(bends[place]));
    }
}

bool tj_reduced_try(tj_reduced *r, tj_time_step step, tj_step_errors *errors)
{
    const tj_projection *projection = &r->projection;
    const double halfway = step.end - step.dt / 2;
    double at[3][TJ_MOST_INPUTS], means[3][TJ_MOST_INPUTS];
    if (!tj_inputs_at(&r->inputs, r->t + tj_instant(r->t, step.dt), at[0]) ||
        !tj_inputs_at(&r->inputs, halfway, at[1]) ||
        !tj_inputs_at(&r->inputs, step.end - step.margin, at[2]) ||
        !tj_inputs_mean(&r->inputs, r->t, halfway, means[0]) ||
        !tj_inputs_mean(&r->inputs, halfway, step.end, means[1]))
        return false;
    prepare_propagator(projection, step.dt, &r->whole);
    prepare_propagator(projection, step.dt / 2, &r->half);
    tj_projected start = r->now;
    jump_to(projection, at[0], &start);
    tj_projected middle = start;
    propagate(projection, &r->half, means[0], at[1], &middle);
    r->tried = middle;
    propagate(projection, &r->half, means[1], at[2], &r->tried);
    if (!errors)
        return true;
    /* The whole step takes a mean of its own, so that the error of the quadrature shows too. */
    if (!tj_inputs_mean(&r->inputs, r->t, step.end, means[2]))
        return false;
    tj_projected whole = start;
    propagate(projection, &r->whole, means[2], at[2], &whole);
    measure(r, &start, &middle, &whole, errors);
    return isfinite(errors->difference);
}

void tj_reduced_accept(tj_reduced *reduced, tj_time_step step)
{
    reduced->now = reduced->tried;
    reduced->t = step.end;
    reduced->last = step;
    if (step.margin > 0)
        reduced->stepper->jumped = step.end;
}

/* Turns a history into the stage of that span whose inputs have the given weights. */
static void solve_stage(const tj_projection *projection, double span, const double *weights,
                        tj_projected *s)
{
    double *w = &s->of[1], *a = w + projection->inputs, *slopes = a + projection->count;
    for (int j = 0; j < projection->inputs; j++) {
        slopes[j] = (weights[j] - w[j]) / span;
        w[j] = weights[j];
    }
    for (int i = 0; i < projection->count; i++)
        a[i] =
            (a[i] + span * tj_projected_load(projection, s, i)) / (1 + span * projection->rates[i]);
}

bool tj_reduced_advance(tj_reduced *r, tj_time_step step)
{
    const tj_projection *projection = &r->projection;
    const bool rate_known = r->last.dt > 0 && r->last.margin == 0;
    const tj_stage_plan plan = tj_plan_stages(step, rate_known);
    double at[2][TJ_MOST_INPUTS];
    if (!tj_inputs_at(&r->inputs, plan.times[0], at[0]) ||
        !tj_inputs_at(&r->inputs, plan.times[1], at[1]))
        return false;
    r->tried = r->now;
    if (rate_known)
        tj_projected_extrapolate(projection, plan.span, &r->tried);
    solve_stage(projection, plan.span, at[0], &r->tried);
    for (int k = 1; k < r->terms; k++)
        r->tried.of[k] = r->now.of[k] + plan.ahead * (r->tried.of[k] - r->now.of[k]);
    solve_stage(projection, plan.span, at[1], &r->tried);
    tj_reduced_accept(r, step);
    return true;
}

tj_status tj_reduced_show(tj_reduced *r)
{
    tj_solution *u = NULL;
    if (r->stepper->u->t == r->t)
        return TJ_OK;
    const tj_status status = tj_expand(&r->expander, &r->now, r->last, &u);
    if (status == TJ_OK)
        tj_stepper_restart(r->stepper, u);
    else
        tj_solution_release(u);
    return status;
}

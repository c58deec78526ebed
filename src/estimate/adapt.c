/* Each round solves on one mesh at orders p, p - 1 and p - 2. The difference between the first two
 * is nearly the error of order p - 1, so it shows where to refine, and it exceeds the error of
 * order p wherever raising the order helps. The third tells how much that helps, and guards against
 * a difference that is small by luck.
 *
 * Orders 1 and 2 have no such ladder. For them a reference solution is first found at a higher
 * order, on a mesh of its own and with a smaller bound, and each round is compared with that.
 *
 * A goal with a conjugate problem knows its error from two bounds. It needs no other
 * order, and refines where a solution differs most from its interpolant of order p - 1. */
#include "estimate/adapt.h"

#include "base/assert.h"
#include "estimate/marking.h"
#include "estimate/misfit.h"
#include "problem/law.h"

enum { LADDER = 3, MOST_ROUNDS = 100 };

/* Refinement gives up if the estimate has not halved in so many rounds. A boundary layer takes up
 * to this many to come into view. */
enum { PATIENCE = 12 };

/* An estimate is at least this many times the difference between two orders. */
static const double LEAST_SAFETY = 2;

/* Flows converge as fast as the energy does. Values at points are slower, and less regular. */
static const double SLOWER = 2, SAFETY_IF_SLOWER = 4;

/* Where u is symmetric in a cell, only every second order helps. So a gain that seems to be larger
 * than this from one order is not believed. */
static const double LEAST_RATIO = 0.005;

/* The reference's share of the bound. */
static const double REFERENCE_SHARE = 0.1;

/* It may have so many unknowns even if `max_unknowns` is less, so that the estimate stays sound. */
enum { LEAST_FOR_REFERENCE = 100000 };

/* A round aims this far below the bound, so as not to miss it narrowly; but it lessens the
 * indicators by a factor between the next two, beyond which they do not predict the new ones. */
static const double AIM = 0.3, LEAST_GAIN = 4, MOST_GAIN = 1e4;

/* A round adds at most so many times the leaves that there are, since it cannot see further. With
 * room for less than the first share, it is not worth its solves. */
static const double LEAST_GROWTH = 0.1, MOST_GROWTH = 7;

/* With this share of the error in leaves that cannot be split, splitting others is of no use. */
static const double MOSTLY_STUCK = 0.9;

/* The order is raised if the energy must be this many times below what the order suits. */
static const double FAR_SMALLER = 100;

/* All orders share one linear solver, and one set of curves even where those fit well. No
 * comparison can show their errors. They lie far below any bound that the order suits, and this
 * share of it stands for them. */
static const double SHARED_ERRORS = 1e-3;

/* On a coarse mesh, all orders may agree on one number by luck. So its estimate is never below this
 * share of the bound that the mesh was chosen for. */
static const double LUCKY = 0.03;

/* The share of a value that rounding may spoil, and the sum of indicators that is just that. */
static const double ROUNDING = 1e-12, ROUNDED_ENERGY = 1e-24;

typedef struct {
    const tj_goal *goal;
    tj_options options; /* quiet, and with the order */
    tj_task task;
    tj_adapted *reference; /* NULL if the order has a ladder */
    tj_adapted *result;
    tj_mesh *mesh; /* for the next round */
    tj_pool pool;
    tj_indicator *indicators; /* of the result */
    double energy;            /* their sum */
    double left;              /* as in tj_marking, in the last round */
    double estimates[MOST_ROUNDS + 1];
    double latest;  /* with two bounds, the estimate for the latest alone */
    double safety;  /* the latest factor that three orders gave */
    bool same_mesh; /* the next round is to find the other bound on the mesh of the last */
    bool may_raise; /* the order */
    bool hasty;     /* the latest estimate rests on two, or on bounds from different meshes */
    bool in_doubt;  /* too much of the data may be unseen, whatever the estimate */
    struct {
        double energy, estimate;
    } seen; /* the latest of each, without the unseen data's part */
    tj_marked marked;
} adapter;

static double bound_of(const tj_goal *goal, const tj_trial *trial)
{
    if (!goal->single)
        return goal->relative;
    return fmax(goal->absolute, goal->relative * fabs(trial->measures.list.items->value));
}

/* What a relative error is a share of. */
static double size_of(const tj_goal *goal, const tj_trial *trial)
{
    return goal->single ? fabs(trial->measures.list.items->value) : 1;
}

/* The error of order p over the difference from p - 1, if errors fall as a power of the order. They
 * do so at a singularity that has no modes; anywhere else they fall faster. `ratio` is the energy
 * of that difference over the energy of the difference from p - 2. */
static double safety_factor(int order, double ratio)
{
    const double slowest_power = 0.1, least_rest = 1e-3; /* which keep the factor finite */
    double rate = ratio / fmax(1 - ratio, least_rest);   /* one change over the change before it */
    double power = log(rate) / log((order - 1.5) / (order - 0.5)) - 1;
    return fmax(LEAST_SAFETY, 1.5 * (order - 0.5) / fmax(power, slowest_power));
}

/* No cell follows the line where a law of beta steps. The error there goes only as 1 / (p + 1), so
 * it is about p times the difference between two orders, however fast the energy elsewhere falls.
 */
static bool beta_has_steps(const tj_model *model)
{
    for (size_t k = 0; k < model->entries.count; k++)
        if (model->entries.items[k].group == TJ_GROUP_BETA &&
            tj_law_has_steps(model->entries.items[k].datum->law))
            return true;
    return false;
}

static tj_status make_trial(const adapter *a, tj_interface *interface, int order, tj_trial *trial)
{
    trial->options = a->options;
    trial->options.order = order;
    if (order < a->options.order)
        trial->options.cells = TJ_CELLS_FITTED;
    tj_space_request request = {.time = a->goal->time, .keep_curves = true};
    const tj_options options = trial->options;
    return tj_space_new_for(interface, &options, request, &trial->space, a->task.error);
}

static tj_status compare_with_order(const adapter *a, int order, tj_comparison *comparison)
{
    tj_trial lower = {0};
    comparison->trials[1] = &lower;
    tj_status status = make_trial(a, comparison->trials[0]->space->interface, order, &lower);
    if (status == TJ_OK)
        status = tj_compare_trials(comparison, a->task.error);
    tj_trial_clear(&lower);
    comparison->trials[1] = NULL;
    return status;
}

/* The result lies at the harmonic mean of the bounds, or nearer to the latest. */
static tj_status bound_error(adapter *a, tj_comparison *comparison, double *estimate)
{
    TJ_TRY(tj_solve_trial(a->goal, comparison->trials[0], NULL, a->task.error));
    const double gap = a->goal->gap(a->goal->user);
    *estimate = fmin(gap / 2, 1);
    a->hasty = !a->same_mesh;
    if (*estimate > a->goal->relative)
        TJ_TRY(tj_add_indicators(comparison->trials[0]->solution, NULL, comparison->indicators,
                                 &comparison->energy, a->task.error));
    const double of_energy = 0.5; /* the indicators add up two norms, of which that is one */
    a->latest = a->hasty ? fmin(gap, of_energy * comparison->energy) : gap;
    return TJ_OK;
}

/* Unless it is to be `careful`, it spares the third order where two show that the bound is missed.
 */
static tj_status climb_ladder(adapter *a, tj_comparison *first, bool careful, double *estimate)
{
    const int order = a->options.order;
    tj_comparison second = {a->goal, {first->trials[0]}};
    TJ_TRY(compare_with_order(a, order - 1, first));
    *estimate = fmax(a->safety, LEAST_SAFETY) * first->difference;
    if (!careful && LEAST_SAFETY * first->difference > bound_of(a->goal, first->trials[0])) {
        a->hasty = true;
        return TJ_OK;
    }
    TJ_TRY(compare_with_order(a, order - 2, &second));
    a->hasty = false;
    double ratio = second.energy > 0 ? fmin(1, first->energy / second.energy) : 1;
    a->safety = 1;
    if (first->energy > ROUNDED_ENERGY) {
        a->safety = safety_factor(order, ratio);
        if (first->difference > SLOWER * ratio * second.difference)
            a->safety = fmax(a->safety, SAFETY_IF_SLOWER);
        if (beta_has_steps(first->trials[0]->solution->model))
            a->safety = fmax(a->safety, order + 1);
        /* Order 1 has no modes, so any gain over it is real. */
        if (order > LADDER || !first->trials[0]->space->enriched)
            ratio = fmax(ratio, LEAST_RATIO);
    }
    *estimate = a->safety * fmax(first->difference, ratio * second.difference);
    return TJ_OK;
}

/* Flows balance the data at every order, so what all orders get wrong of the data shows in no
 * difference. A quantity may even be zero for want of them. */
static tj_status estimate_error(adapter *a, tj_comparison *first, bool careful, double *estimate)
{
    if (a->reference) {
        first->trials[1] = &a->reference->trial;
        TJ_TRY(tj_agree(&a->task, tj_compare_trials(first, a->task.error)));
        *estimate = first->difference + a->reference->estimate;
        return TJ_OK;
    }
    double share = 0;
    tj_unseen_sums unseen;
    TJ_TRY(climb_ladder(a, first, careful, estimate));
    TJ_TRY(
        tj_data_in_doubt(first->trials[0]->space->interface, first->indicators, &share, &a->task));
    TJ_TRY(tj_data_unseen(first->trials[0]->solution, first->indicators, &unseen, &a->task));
    const double size = size_of(a->goal, first->trials[0]);
    a->seen.energy = first->energy + share;
    a->seen.estimate = *estimate + share * size;
    first->energy = a->seen.energy + unseen.added;
    *estimate = a->seen.estimate + unseen.share * size;
    a->in_doubt = unseen.share > tj_relative_bound(a->goal);
    return TJ_OK;
}

/* A failure leaves the result as it was. So does a mesh with too many unknowns, after the first. */
static tj_status run_trial(adapter *a, tj_trial *trial, bool *too_large)
{
    tj_interface *interface = NULL;
    tj_problem *problem =
        a->goal->conjugate && a->result->rounds % 2 ? a->goal->conjugate : a->goal->problem;
    TJ_TRY(tj_interface_at(a->mesh, problem, &a->options,
                           (tj_epoch){a->goal->time, a->goal->run != NULL, a->goal->soonest},
                           &interface, a->task.error));
    tj_status status = make_trial(a, interface, a->options.order, trial);
    tj_interface_release(interface);
    TJ_TRY(status);
    tj_adapted *result = a->result;
    *too_large = result->rounds > 0 && !a->same_mesh &&
                 (double)trial->space->counts.unknowns > tj_most_unknowns(&a->options);
    if (*too_large)
        return TJ_OK;
    trial->reviewed = true;
    tj_comparison comparison = {a->goal,
                                {trial},
                                TJ_ARRAY(&a->pool, tj_indicator, trial->space->grid->cell_count),
                                .earlier = result->trial.solution};
    double estimate = 0;
    TJ_NEED_ALL(comparison.indicators, &a->task);
    TJ_TRY(a->goal->conjugate ? bound_error(a, &comparison, &estimate)
                              : estimate_error(a, &comparison, false, &estimate));
    tj_free(&a->pool, a->indicators);
    a->indicators = comparison.indicators;
    a->energy = comparison.energy;
    tj_trial_clear(&result->trial);
    result->trial = *trial;
    *trial = (tj_trial){0};
    const double size = size_of(a->goal, &result->trial);
    const double bound = bound_of(a->goal, &result->trial);
    const double least = a->goal->single && a->energy > ROUNDED_ENERGY ? LUCKY : SHARED_ERRORS;
    result->estimate = fmax(estimate, fmax(ROUNDING * size, least * bound));
    TJ_ASSERT(result->rounds <= MOST_ROUNDS);
    a->estimates[result->rounds++] = result->estimate;
    result->met = result->estimate <= bound && !a->in_doubt;
    return TJ_OK;
}

static tj_status try_mesh(adapter *a, bool *too_large)
{
    tj_trial trial = {0};
    const tj_status status = run_trial(a, &trial, too_large);
    tj_trial_clear(&trial);
    return status;
}

/* What the indicators of the leaves that are not split may add up to, if the error is to fall by
 * the factor `gain`. */
static double energy_to_leave(const adapter *a, double gain)
{
    const double factor = fmin(fmax(gain, LEAST_GAIN), MOST_GAIN);
    /* Unseen data take many rounds to find, in which all else need only meet the bound. */
    if (a->in_doubt) {
        const double own = a->seen.estimate / (AIM * bound_of(a->goal, &a->result->trial));
        return a->seen.energy / fmin(fmax(own, 1), MOST_GAIN) +
               (a->energy - a->seen.energy) / factor;
    }
    /* An indicator that never falls must not hold up the refinement of all else, until that is good
     * enough for any value, whose error goes as the square root of the indicators. */
    const double enough = pow(tj_relative_bound(a->goal), 2);
    return fmin(a->energy / factor, fmax(a->left / LEAST_GAIN, enough));
}

static tj_status mark(adapter *a)
{
    const tj_adapted *result = a->result;
    const tj_space *space = result->trial.space;
    const double error = a->goal->conjugate ? a->latest : result->estimate;
    a->same_mesh = a->goal->conjugate && error <= bound_of(a->goal, &result->trial);
    if (a->same_mesh)
        return TJ_OK;
    const double gain = error / (AIM * bound_of(a->goal, &result->trial));
    a->left = energy_to_leave(a, gain);
    /* Balancing and hanging vertices add to what is asked for. */
    double room = 0.5 * (tj_most_unknowns(&a->options) / (double)space->counts.unknowns - 1);
    tj_marking marking = {a->left, 1 + (room < LEAST_GROWTH ? 0 : fmin(room, MOST_GROWTH)),
                          space->order - !a->reference};
    /* A gradient or a peak needs a far smaller energy than a flow of the same accuracy. */
    if (a->may_raise && room > 1 &&
        tj_order_for(FAR_SMALLER * a->energy / gain) > a->options.order) {
        a->options.order++;
        return TJ_OK;
    }
    tj_mesh_release(a->mesh);
    tj_status status =
        tj_refine_by_indicators(space->interface, a->indicators, marking, &a->marked, &a->task);
    a->mesh = a->marked.mesh;
    return status;
}

static const char OUT_OF_UNKNOWNS[] = "'max_unknowns' allows no more";

/* Why another round would be of no use, or NULL. */
static const char *obstacle_of(const adapter *a)
{
    const tj_adapted *result = a->result;
    const double size = size_of(a->goal, &result->trial);
    if (!a->in_doubt && (a->energy <= ROUNDED_ENERGY || result->estimate <= ROUNDING * size))
        return "rounding allows no better";
    if (a->marked.stuck > MOSTLY_STUCK)
        return "cells can be no smaller, so the result may have no finite limit";
    if (result->rounds == MOST_ROUNDS ||
        (result->rounds > PATIENCE &&
         result->estimate > a->estimates[result->rounds - 1 - PATIENCE] / 2))
        return "refining no longer helps, so the result may have no finite limit";
    if (a->reference && !a->reference->met && result->estimate < 2 * a->reference->estimate)
        return "a higher order did not either";
    return a->mesh ? NULL : OUT_OF_UNKNOWNS;
}

static tj_status report_round(const adapter *a)
{
    const tj_adapted *result = a->result;
    char activity[96];
    tj_format(activity, sizeof activity, "refining (%lld unknowns, error %.1e)",
              (long long)result->trial.space->counts.unknowns, result->estimate);
    double done = log(a->estimates[0] / result->estimate) /
                  log(a->estimates[0] / bound_of(a->goal, &result->trial));
    return tj_agree(&a->task, tj_progress(&a->task, activity, done > 0 ? fmin(done, 1) : 0));
}

/* Finds the other bound on the result's mesh. Without the memory for that, one from an earlier mesh
 * still holds. */
static tj_status settle_bounds(adapter *a)
{
    tj_mesh_release(a->mesh);
    a->mesh = tj_mesh_retain(a->result->trial.space->interface->mesh);
    a->same_mesh = true;
    bool too_large = false;
    const tj_status status = try_mesh(a, &too_large);
    return status == TJ_ERROR_MEMORY && a->result->rounds > 1 ? TJ_OK : status;
}

/* The result is to be the last, so its estimate must not be a hasty one. */
static tj_status settle_estimate(adapter *a)
{
    if (!a->hasty)
        return TJ_OK;
    tj_comparison comparison = {a->goal, {&a->result->trial}};
    return a->goal->conjugate ? settle_bounds(a)
                              : estimate_error(a, &comparison, true, &a->result->estimate);
}

static tj_status run_rounds(adapter *a)
{
    const char *obstacle = NULL;
    a->mesh = tj_mesh_retain(a->goal->mesh);
    if (!a->mesh)
        TJ_TRY(tj_first_mesh(a->goal, &a->options, &a->mesh, a->task.error));
    while (!obstacle) {
        bool too_large = false;
        tj_status status = try_mesh(a, &too_large);
        if (status == TJ_OK && a->result->met)
            return TJ_OK;
        if (status == TJ_OK && !too_large)
            status = mark(a);
        if (status == TJ_ERROR_MEMORY && a->result->rounds > 0) {
            obstacle = "no finer mesh fits in memory";
            break;
        }
        TJ_TRY(status);
        obstacle = too_large ? OUT_OF_UNKNOWNS : obstacle_of(a);
        TJ_TRY(report_round(a));
    }
    const tj_marked *marked = &a->marked;
    tj_format(a->result->trouble, sizeof a->result->trouble,
              marked->worst_size > 0 && a->energy > ROUNDED_ENERGY
                  ? "%s. The error is largest near (%.6g, %.6g), where cells measure %.2g"
                  : "%s",
              obstacle, marked->worst.x, marked->worst.y, marked->worst_size);
    return settle_estimate(a);
}

/* Every rank finds all of it, since any rank may need any part. */
static tj_status find_reference(const adapter *a, tj_adapted *reference)
{
    tj_goal goal = *a->goal;
    goal.relative *= REFERENCE_SHARE;
    goal.absolute *= REFERENCE_SHARE;
    tj_options options = {.threads = a->options.threads,
                          .monitor = a->options.monitor,
                          .detail = a->options.detail,
                          .detail_count = a->options.detail_count,
                          .guess = a->options.guess,
                          .max_unknowns =
                              (int64_t)fmax(tj_most_unknowns(&a->options), LEAST_FOR_REFERENCE)};
    return tj_agree(&a->task, tj_adapt_to(&goal, &options, reference, a->task.error));
}

tj_status tj_adapt_to(const tj_goal *goal, const tj_options *options, tj_adapted *adapted,
                      tj_error *error)
{
    *adapted = (tj_adapted){0};
    TJ_TRY(tj_options_check(options, error));
    tj_adapted reference = {0};
    adapter a = {.goal = goal, .options = *options, .result = adapted, .left = INFINITY};
    a.options.order = tj_choose_order(goal, options);
    a.options.monitor.warn = NULL;
    a.options.accuracy = fmin(tj_relative_bound(goal), 0.5);
    a.task = tj_task_make(&a.options, options->communicator, NULL, error);
    a.reference = a.options.order < LADDER && !goal->conjugate ? &reference : NULL;
    a.may_raise = goal->single && options->order == 0 && !a.reference;
    tj_status status = a.reference ? find_reference(&a, &reference) : TJ_OK;
    if (status == TJ_OK)
        status = run_rounds(&a);
    if (status != TJ_OK)
        tj_trial_clear(&adapted->trial);
    tj_trial_clear(&reference.trial);
    tj_mesh_release(a.mesh);
    tj_pool_clear(&a.pool);
    return status;
}

tj_status tj_warn_of_shortfall(const tj_goal *goal, const tj_adapted *adapted, const tj_task *task)
{
    if (adapted->met)
        return TJ_OK;
    return tj_agree(
        task, tj_warn(task,
                      "refinement did not reach %s error of %.2g: with %lld unknowns of order "
                      "%d the estimate is %.2g, and %s",
                      goal->single ? "an" : "a relative", bound_of(goal, &adapted->trial),
                      (long long)adapted->trial.space->counts.unknowns, adapted->trial.space->order,
                      adapted->estimate, adapted->trouble));
}

void tj_describe_adapted(const tj_adapted *adapted, const tj_options *options,
                         tj_solution *solution)
{
    solution->options.monitor = options->monitor;
    solution->info.rounds = adapted->rounds;
    if (!tj_has_grid(options))
        solution->lattice = (tj_resolution){0};
}

tj_status tj_deliver_adapted(const tj_goal *goal, const tj_adapted *adapted,
                             const tj_options *options, tj_error *error)
{
    tj_solution *solution = adapted->trial.solution;
    tj_describe_adapted(adapted, options, solution);
    if (!goal->measure)
        solution->info.estimate = adapted->estimate;
    tj_task task = tj_task_make(options, options->communicator, &solution->warnings, error);
    tj_repeat_warnings(&task);
    return tj_warn_of_shortfall(goal, adapted, &task);
}

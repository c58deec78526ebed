#include "estimate/trial.h"

#include "base/communicator.h"

void tj_trial_set(tj_trial *trial, tj_solution *solution)
{
    tj_solution_release(trial->solution);
    trial->solution = solution;
    tj_measures_clear(&trial->measures);
}

void tj_trial_clear(tj_trial *trial)
{
    tj_trial_set(trial, NULL);
    tj_space_release(trial->space);
    *trial = (tj_trial){0};
}

static tj_status measure(const tj_goal *goal, tj_trial *trial, tj_error *error)
{
    if (trial->measures.list.count > 0)
        return TJ_OK;
    if (!goal->measure)
        return tj_measure_solution(trial->solution, &trial->measures, error);
    tj_task task = tj_solution_task(trial->solution, error);
    return tj_agree(&task, goal->measure(goal->user, trial->solution, &trial->measures, error));
}

tj_status tj_compare(tj_comparison *comparison, tj_error *error)
{
    tj_trial *own = comparison->trials[0], *other = comparison->trials[1];
    tj_task task = tj_solution_task(own->solution, error);
    double energy = 0;
    TJ_TRY(measure(comparison->goal, own, error));
    TJ_TRY(tj_agree(&task, measure(comparison->goal, other, error)));
    TJ_TRY(
        tj_add_indicators(own->solution, other->solution, comparison->indicators, &energy, error));
    if (isnan(energy))
        return TJ_OK;
    bool own_is_better = own->space->order > other->space->order;
    comparison->energy += energy;
    comparison->difference =
        fmax(comparison->difference,
             own_is_better ? tj_measures_difference(&own->measures, &other->measures)
                           : tj_measures_difference(&other->measures, &own->measures));
    return TJ_OK;
}

static tj_status solve_with(const tj_goal *goal, tj_trial *trial, const tj_options *options,
                            tj_error *error)
{
    tj_solver *solver = NULL;
    tj_request request = {.model = goal->model, .t = goal->time, .routine = !trial->reviewed};
    TJ_TRY(tj_solver_new_for(trial->space, (tj_form){.model = goal->model, .t = goal->time},
                             options, &solver, error));
    tj_status status = goal->solve ? goal->solve(goal->user, solver, &trial->solution, error)
                                   : tj_solver_solve_for(solver, &request, &trial->solution, error);
    tj_solver_release(solver);
    return status;
}

/* With laws, a solution that is close by saves most of Newton's rounds. If they fail from there,
 * the trial starts as any solve does. Other ranks' strips of that solution cannot be read. */
tj_status tj_solve_trial(const tj_goal *goal, tj_trial *trial, tj_solution *close_by,
                         tj_error *error)
{
    tj_options options = trial->options;
    if (trial->solution)
        return TJ_OK;
    if (!close_by || !goal->problem->has_laws || tj_communicator_size(options.communicator) > 1)
        return solve_with(goal, trial, &options, error);
    TJ_TRY(tj_solution_field(close_by, &options.guess, error));
    const tj_status status = solve_with(goal, trial, &options, error);
    tj_field_release(options.guess);
    if (status == TJ_ERROR_SOLVE || status == TJ_ERROR_FIELD)
        return solve_with(goal, trial, &trial->options, error);
    return status;
}

tj_status tj_compare_trials(tj_comparison *comparison, tj_error *error)
{
    const tj_goal *goal = comparison->goal;
    if (goal->run)
        return goal->run(goal->user, comparison, error);
    TJ_TRY(tj_solve_trial(goal, comparison->trials[0], comparison->earlier, error));
    TJ_TRY(tj_solve_trial(goal, comparison->trials[1], comparison->trials[0]->solution, error));
    return tj_compare(comparison, error);
}

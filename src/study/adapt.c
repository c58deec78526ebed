/* Refining where it matters, until one quantity is known well enough. */
#include <tjsim/study.h>

#include "estimate/adapt.h"
#include "study/grids.h"

static tj_status measure(void *user, tj_solution *solution, tj_measures *measures, tj_error *error)
{
    const tj_adapt_spec *spec = user;
    double value = NAN;
    TJ_TRY(spec->quantity(spec->user, solution, &value, error));
    if (!isfinite(value))
        return tj_fail(error, TJ_ERROR_INPUT, "the quantity to adapt to is %g; it must be finite",
                       value);
    return tj_measures_add(measures, value, 1, error);
}

tj_status tj_adapt(tj_problem *problem, const tj_adapt_spec *spec, const tj_options *options,
                   tj_refinement *result, tj_error *error)
{
    TJ_GIVEN(result, error);
    *result = (tj_refinement){0};
    if (!problem || !spec || !spec->quantity)
        return tj_fail(error, TJ_ERROR_INPUT, "adapting needs a problem and a 'quantity'");
    if (!(spec->relative >= 0 && spec->absolute >= 0))
        return tj_fail(error, TJ_ERROR_INPUT, "'relative' and 'absolute' cannot be negative");
    TJ_TRY(tj_refuse_accuracy(options, "adapt", error));
    const tj_options given = tj_options_or_defaults(options);
    tj_goal goal = {.problem = problem,
                    .relative = spec->relative == 0 && spec->absolute == 0 ? TJ_DEFAULT_BOUND
                                                                           : spec->relative,
                    .absolute = spec->absolute,
                    .single = true,
                    .measure = measure,
                    .user = (void *)spec};
    tj_adapted adapted;
    TJ_TRY(tj_adapt_to(&goal, &given, &adapted, error));
    tj_status status = tj_deliver_adapted(&goal, &adapted, &given, error);
    const tj_trial *last = &adapted.trial;
    if (status == TJ_OK)
        *result = (tj_refinement){
            .value = last->measures.list.items->value,
            .estimate = adapted.estimate,
            .order = last->space->order,
            .met = adapted.met,
            .n = {.x = last->space->grid->mesh->nx, .y = last->space->grid->mesh->ny},
            .solution = tj_solution_retain(last->solution)};
    tj_trial_clear(&adapted.trial);
    return status;
}

/* The history u - h du/dt makes u the solution of a stage of length h. Solving that stage gives it
 * flows that balance. The flows are linear in the state, so if many solutions are wanted, a stage
 * is solved once for each weight of the state. From then on, values and flows are both plain sums.
 */
#include "study/expansion.h"

#include "linear/vector.h"
#include "solution/flow/inflows.h"

static tj_status solve_stage(tj_expander *e, const tj_projected *state, double t, tj_solution **u)
{
    const tj_projection *projection = e->projection;
    const int terms = tj_term_count(projection);
    double weights[2 * TJ_MOST_TERMS];
    tj_projected history = *state;
    tj_projected_extrapolate(projection, -1 / projection->solver->form.inertia, &history);
    for (int k = 0; k < terms; k++) {
        weights[k] = state->of[k];
        weights[terms + k] = history.of[k];
    }
    tj_weighted_sums(e->stepper->space->dof_count, terms, projection->terms, 2, weights,
                     (double *[]){e->values, e->history});
    const tj_request request = {.model = e->stepper->model,
                                .t = t,
                                .history = {.values = e->history},
                                .guess = e->values,
                                .routine = true};
    return tj_stepper_run(e->stepper, projection->solver, &request, u);
}

static int32_t flow_count(const tj_expander *e)
{
    return (int32_t)(e->stepper->space->interface->facets.count * sizeof(tj_inflow) /
                     sizeof(double));
}

static tj_status find_flows(tj_expander *e, const tj_projected *state, double t, double **flows)
{
    const tj_task *task = &e->stepper->task;
    tj_solution *u = NULL;
    TJ_NEED(*flows = tj_vector_new(&e->pool, flow_count(e)), task->error);
    tj_status status = solve_stage(e, state, t, &u);
    if (status == TJ_OK)
        status = tj_find_inflows(u, (tj_inflow *)*flows, task);
    tj_solution_release(u);
    return status;
}

static double greatest_load(const tj_projection *projection, int eigenvector)
{
    double greatest = 0;
    for (int j = 0; j < projection->inputs; j++)
        greatest = fmax(greatest, fabs(projection->loads[eigenvector][j]));
    return greatest;
}

/* The first two weights are always 1, and the first's flows stand for both. Each other one is set
 * to a size that it may have in the run, so that its share does not drown in their rounding. */
static tj_status tabulate_flows(tj_expander *e)
{
    const tj_projection *projection = e->projection;
    const int terms = tj_term_count(projection), inputs = projection->inputs;
    tj_projected state = {{1, 1}};
    TJ_TRY(find_flows(e, &state, e->inputs->times[0], &e->flows[0]));
    for (int k = 1; k < terms + inputs; k++) {
        const bool is_input = k <= inputs;
        double size = is_input ? 1 : 1 / projection->span;
        if (!is_input && k < terms)
            size = greatest_load(projection, k - 1 - inputs);
        state.of[k] = size;
        TJ_TRY(find_flows(e, &state, e->inputs->times[is_input ? k - 1 : 0], &e->flows[k]));
        state.of[k] = k == 1;
        const double factor = k > 1 && size > 0 ? 1 / size : 0;
        tj_combine(flow_count(e), -factor, e->flows[0], factor, e->flows[k], 1);
    }
    return TJ_OK;
}

static tj_status add_up(const tj_expander *e, const tj_projected *state, double t, tj_solution **u)
{
    const tj_projection *projection = e->projection;
    const tj_stepper *stepper = e->stepper;
    const int terms = tj_term_count(projection);
    tj_error *error = stepper->task.error;
    TJ_TRY(tj_solution_new(stepper->space, NULL, &stepper->options, t, u, error));
    TJ_TRY(tj_model_spread(stepper->model, stepper->space->volumes, &(*u)->model, error));
    double *flows = tj_new((flow_count(e) + 1) * sizeof(double));
    TJ_NEED(flows, error);
    (*u)->flows = flows;
    (*u)->assembly = tj_assembly_retain(projection->solver->assembly);
    tj_weighted_sums(stepper->space->dof_count, terms, projection->terms, 1, state->of,
                     &(*u)->values);
    tj_weighted_sums(flow_count(e), terms + projection->inputs, e->flows, 1, state->of, &flows);
    return TJ_OK;
}

tj_status tj_expand(tj_expander *e, const tj_projected *state, tj_time_step step, tj_solution **u)
{
    const int64_t cost_of_table = tj_term_count(e->projection); /* in stages */
    if (e->made == 0) {
        e->values = tj_vector_new(&e->pool, e->stepper->space->dof_count);
        e->history = tj_vector_new(&e->pool, e->stepper->space->dof_count);
        TJ_NEED(e->values && e->history, e->stepper->task.error);
    }
    if (e->made == cost_of_table)
        TJ_TRY(tabulate_flows(e));
    TJ_TRY((e->made++ < cost_of_table ? solve_stage(e, state, step.end - step.margin, u)
                                      : add_up(e, state, step.end, u)));
    (*u)->t = (*u)->info.time = step.end;
    return TJ_OK;
}

void tj_expander_clear(tj_expander *expander)
{
    tj_pool_clear(&expander->pool);
}

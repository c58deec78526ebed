#include "study/history.h"

#include "base/assert.h"
#include "base/communicator.h"
#include "linear/vector.h"

void tj_state_sum_add_one(tj_state_sum *terms, double weight, tj_solution *state)
{
    int k = 0;
    while (k < terms->count && terms->states[k] != state)
        k++;
    TJ_ASSERT(k < TJ_MOST_SUMMED);
    if (k == terms->count)
        terms->states[terms->count++] = tj_solution_retain(state);
    terms->weights[k] += weight;
}

void tj_state_sum_add(tj_state_sum *terms, double factor, const tj_state_sum *other)
{
    for (int k = 0; k < other->count; k++)
        tj_state_sum_add_one(terms, factor * other->weights[k], other->states[k]);
}

void tj_state_sum_clear(tj_state_sum *terms)
{
    for (int k = 0; k < terms->count; k++)
        tj_solution_release(terms->states[k]);
    *terms = (tj_state_sum){0};
}

/* After outlines have moved, patches read the earlier states themselves. Values at the nodes then
 * serve only runs, and the first guess of an iteration. A factorised matrix has neither. */
static bool needs_values(const tj_stage_data *data)
{
    return data->space->order == 1 || tj_needs_newton(data->space->interface, true) ||
           tj_communicator_size(data->space->grid->mesh->communicator) > 1;
}

/* Finds a state's place in `data`, and first brings it onto the space if need be. */
static tj_status find_state(tj_stage_data *data, const tj_solution *state, int *place,
                            const tj_task *task)
{
    for (*place = 0; *place < data->count; ++*place)
        if (data->earlier[*place].solution == state)
            return TJ_OK;
    TJ_ASSERT(data->count < TJ_MOST_SUMMED);
    tj_earlier *earlier = &data->earlier[data->count++];
    *earlier = (tj_earlier){state, state->t > data->jumped ? fabs(data->request.t - state->t) : 0};
    data->values[*place] = state->values;
    if (state->space == data->space)
        return TJ_OK;
    double *values = TJ_ARRAY(&data->pool, double, data->space->dof_count);
    TJ_NEED_ALL(values, task);
    data->values[*place] = values;
    data->lacks_values = !needs_values(data);
    return data->lacks_values ? TJ_OK : tj_earlier_carry(earlier, data->space, values, task);
}

/* The sum by dof, without the state `left_out`. */
static tj_status add_up(tj_stage_data *data, const tj_state_sum *terms, const tj_solution *left_out,
                        const double **result, const tj_task *task)
{
    const int32_t count = data->space->dof_count;
    double *sum = TJ_ARRAY(&data->pool, double, count);
    TJ_NEED_ALL(sum, task);
    for (int k = 0, place = 0; k < terms->count; k++) {
        if (terms->states[k] == left_out)
            continue;
        TJ_TRY(find_state(data, terms->states[k], &place, task));
        tj_combine(count, terms->weights[k], data->values[place], 1, sum, task->threads);
    }
    *result = sum;
    return TJ_OK;
}

tj_status tj_stage_data_fill(tj_stage_data *data, const tj_state_sum *history,
                             const tj_state_sum *guess, const tj_task *task)
{
    tj_history *own = &data->request.history;
    TJ_ASSERT(history->count <= TJ_MOST_PASTS);
    for (int k = 0, place = 0; k < history->count; k++) {
        const tj_solution *state = history->states[k];
        TJ_TRY(find_state(data, state, &place, task));
        own->pasts[own->past_count++] =
            (tj_past){history->weights[k], data->values[place],
                      state->space == data->space ? NULL : tj_earlier_sample, &data->earlier[place],
                      state == data->interpolant};
        if (state == data->interpolant)
            own->initial_share = history->weights[k];
    }
    if (!tj_needs_newton(data->space->interface, true))
        TJ_TRY(add_up(data, history, data->interpolant, &own->values, task));
    TJ_TRY(add_up(data, guess, NULL, &data->request.guess, task));
    if (data->lacks_values)
        data->request.guess = NULL;
    return TJ_OK;
}

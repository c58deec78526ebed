#include "study/transient.h"

#include "base/communicator.h"

enum { SIDE = 7, POINTS = SIDE * SIDE, SAMPLES_A_STEP = 32, MOST_STEPS_REVIEWED = 2000 };

static bool may_switch(const tj_datum *datum)
{
    return datum->field && tj_field_uses(datum->field, TJ_T) && !tj_field_is_smooth(datum->field);
}

/* The sum of a field's sizes over a lattice that takes in the box's sides. A field need not be
 * defined outside its material, so a failure only makes the sum zero. */
static double sample(const tj_datum *datum, double t)
{
    const tj_box *box = &datum->owner.problem->spec.box;
    double x[POINTS], y[POINTS], normal[POINTS], values[POINTS], sum = 0;
    for (int k = 0; k < POINTS; k++) {
        int i = k % SIDE, j = k / SIDE;
        x[k] = box->x0 + (box->x1 - box->x0) * i / (SIDE - 1);
        y[k] = box->y0 + (box->y1 - box->y0) * j / (SIDE - 1);
        normal[k] = M_SQRT1_2;
    }
    if (tj_field_evaluate(datum->field, &(tj_points){POINTS, x, y, normal, normal, t}, values,
                          NULL) != TJ_OK)
        return 0;
    for (int k = 0; k < POINTS; k++)
        sum += isfinite(values[k]) ? fabs(values[k]) : 0;
    return sum;
}

bool tj_data_switch(const tj_model *model, double before, double after)
{
    for (size_t k = 0; k < model->entries.count; k++) {
        const tj_datum *datum = model->entries.items[k].datum;
        double first = may_switch(datum) ? sample(datum, before) : 0;
        double second = may_switch(datum) ? sample(datum, after) : 0;
        if (fabs(second - first) > 1e-4 * fmax(first, second))
            return true;
    }
    return false;
}

/* Compares a step's mean with its value near the middle, which is about what the scheme sees. */
static tj_status review_switches(const tj_datum *datum, double t0, double dt, int64_t steps,
                                 const tj_task *task)
{
    double seen = 0, truth = 0;
    for (int64_t step = 0; step < steps && step < MOST_STEPS_REVIEWED; step++) {
        seen += sample(datum, t0 + ((double)step + 0.5) * dt);
        for (int k = 0; k < SAMPLES_A_STEP; k++)
            truth += sample(datum, t0 + ((double)step + (k + 0.5) / SAMPLES_A_STEP) * dt) /
                     SAMPLES_A_STEP;
    }
    if (fabs(seen - truth) <= 0.1 * truth)
        return TJ_OK;
    return tj_warn(task,
                   "%s switches between the time steps, which miss much of it; choose a 'dt' that "
                   "divides the times at which it switches",
                   tj_datum_label(datum).text);
}

static tj_status review_capacities(const tj_model *model, const tj_task *task)
{
    const tj_datum *unset = NULL, *large = NULL;
    for (int m = model->problem->spec.material_count - 1; m >= 0; m--) {
        const tj_datum *capacity = &model->materials[m].capacity;
        if (!capacity->given && !tj_is_hole(model->problem, m))
            unset = capacity;
        else if (!capacity->field && capacity->constant > 500)
            large = capacity;
    }
    if (!unset || !large)
        return TJ_OK;
    return tj_warn(task, "%s is not given, and so is 1, while %s is %g", tj_datum_label(unset).text,
                   tj_datum_label(large).text, large->constant);
}

tj_status tj_review_transient(const tj_model *model, double t0, double dt, int64_t steps,
                              const tj_task *task)
{
    for (size_t k = 0; k < model->entries.count; k++) {
        const tj_datum *datum = model->entries.items[k].datum;
        if (may_switch(datum) && tj_field_is_thread_safe(datum->field))
            TJ_TRY(review_switches(datum, t0, dt, steps, task));
    }
    return review_capacities(model, task);
}

static void widen(tj_bounds *bounds, double value)
{
    bounds->least = fmin(bounds->least, value);
    bounds->greatest = fmax(bounds->greatest, value);
}

/* Takes in constant boundary values. Any other datum that is not zero voids the bounds. */
static void read_data(tj_bounds *bounds, const tj_model *model)
{
    const tj_problem *problem = model->problem;
    bounds->hold &= !problem->has_exact;
    for (int m = 0; m < problem->spec.material_count; m++)
        bounds->hold &= tj_datum_is_zero(&model->materials[m].source) &&
                        tj_datum_is_zero(&model->materials[m].reaction);
    for (const tj_contact_data *c = model->contacts;
         c < model->contacts + problem->spec.contact_count; c++)
        bounds->hold &= tj_datum_is_zero(&c->source) && tj_datum_is_zero(&c->flux_jump) &&
                        tj_datum_is_zero(&c->jump);
    for (size_t k = 0; k < problem->parts.count; k++) {
        const tj_condition *condition = &problem->parts.items[k].condition;
        const tj_datum *data = &model->parts[k].data;
        if (!data->field && (condition->kind == TJ_VALUE || condition->kind == TJ_TRANSFER))
            widen(bounds, data->constant);
        else
            bounds->hold &= tj_datum_is_zero(data) && condition->flow == 0;
    }
}

tj_status tj_watch_bounds(tj_bounds *bounds, const tj_solution *solution, bool first,
                          const tj_task *task)
{
    const tj_space *space = solution->space;
    if (first)
        *bounds = (tj_bounds){.hold = true, .least = INFINITY, .greatest = -INFINITY};
    read_data(bounds, solution->model);
    if (!bounds->hold)
        return TJ_OK;
    double least = INFINITY, greatest = -INFINITY;
    const int32_t columns = space->grid->nx + 1;
    for (int32_t node = space->grid->own_from * columns; node < (space->grid->own_to + 1) * columns;
         node++)
        if (space->roles[node] != TJ_ROLE_UNUSED) {
            least = solution->values[node] < least ? solution->values[node] : least;
            greatest = solution->values[node] > greatest ? solution->values[node] : greatest;
        }
    tj_reduce(task->communicator, TJ_LEAST, &least, 1);
    tj_reduce(task->communicator, TJ_GREATEST, &greatest, 1);
    if (first) {
        widen(bounds, least);
        widen(bounds, greatest);
    }
    double allowed = 0.1 * (bounds->greatest - bounds->least) + 1e-6 * fabs(greatest);
    bounds->hold = least >= bounds->least - allowed && greatest <= bounds->greatest + allowed;
    if (bounds->hold || first)
        return TJ_OK;
    return tj_warn(
        task,
        "at t = %g, u runs from %.4g to %.4g, past its initial and boundary values, %.4g to "
        "%.4g. A sudden change makes such a ripple, which dies out; for early times, choose "
        "n and 'dt' so that it spreads over a cell or more in a step, but not across the body",
        solution->t, least, greatest, bounds->least, bounds->greatest);
}

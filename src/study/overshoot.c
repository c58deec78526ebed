/* By the maximum principle, u stays below its initial, boundary and ambient values unless something
 * heats it, and above them unless something cools it. Where there is no such bound, an overshoot
 * shows in the next step, which takes part of it back. */
#include "study/overshoot.h"

#include "base/communicator.h"

/* As shares of u's range. */
static const double MOST_EXCESS = 0.01, MOST_SWING = 0.03;

static const tj_interval ALL = {-INFINITY, INFINITY};

typedef struct {
    tj_interval *bounds;
    tj_variable_ranges ranges; /* of the last step */
} reader;

static tj_interval range_of(const reader *r, const tj_datum *datum)
{
    tj_interval slope;
    return datum->field ? tj_field_bounds_by(datum->field, &r->ranges, TJ_T, &slope)
                        : (tj_interval){datum->constant, datum->constant};
}

static void take_values(const reader *r, tj_interval values)
{
    *r->bounds = tj_joined(*r->bounds, values);
}

static void take_inflow(const reader *r, tj_interval inflow)
{
    take_values(r, (tj_interval){inflow.lo < 0 ? -INFINITY : INFINITY,
                                 inflow.hi > 0 ? INFINITY : -INFINITY});
}

static void read_data(const reader *r, const tj_model *model)
{
    const tj_problem *problem = model->problem;
    if (problem->has_exact)
        take_values(r, ALL);
    for (int m = 0; m < problem->spec.material_count; m++) {
        const tj_material_data *data = &model->materials[m];
        take_inflow(r, range_of(r, data->power.given ? &data->power : &data->source));
        if (!tj_datum_is_zero(&data->reaction))
            take_values(r, range_of(r, &data->reaction).lo >= 0 ? (tj_interval){0, 0} : ALL);
    }
    for (int k = 0; k < problem->spec.contact_count; k++) {
        const tj_contact_data *data = &model->contacts[k];
        take_inflow(r, range_of(r, &data->source));
        if (!tj_datum_is_zero(&data->flux_jump) || !tj_datum_is_zero(&data->jump))
            take_values(r, ALL);
    }
    for (size_t k = 0; k < problem->parts.count; k++) {
        const tj_condition *condition = &problem->parts.items[k].condition;
        const bool is_value = tj_traits(condition)->data_is_u;
        (is_value ? take_values : take_inflow)(r, range_of(r, &model->parts[k].data));
        take_inflow(r, (tj_interval){condition->flow, condition->flow});
    }
}

static double range_for(const tj_overshoot *overshoot, const tj_pace *pace)
{
    const tj_interval bounds = overshoot->bounds, range = pace->range;
    const double width =
        isfinite(bounds.hi - bounds.lo) ? bounds.hi - bounds.lo : range.hi - range.lo;
    return width + 1e-4 * fmax(-range.lo, range.hi);
}

static void find_swing(tj_overshoot *overshoot, const tj_pace *pace)
{
    const tj_solution *u = pace->stepper->u, *last = overshoot->last;
    const tj_space *space = u->space;
    const double instant = tj_instant(pace->t, pace->t - pace->before);
    double swing = 0, largest = fabs(overshoot->change);
    tj_reduce(pace->stepper->task.communicator, TJ_GREATEST, &largest, 1);
    const bool comparable = last && last->space == space;
    if (comparable && largest > 0 && fabs(overshoot->change) == largest &&
        pace->signals.from < pace->before &&
        tj_signals_are_still(&pace->signals, pace->before - instant, pace->t - instant))
        swing = fmin(largest, (last->values[overshoot->fastest] - u->values[overshoot->fastest]) *
                                  copysign(1, overshoot->change));
    tj_reduce(pace->stepper->task.communicator, TJ_GREATEST, &swing, 1);
    overshoot->swing = swing;
    overshoot->change = 0;
    for (int32_t dof = 0; comparable && dof < space->unknown_count - (int32_t)space->modes.count;
         dof++) {
        const double change = u->values[dof] - last->values[dof];
        if (fabs(change) > fabs(overshoot->change) && space->roles[dof] == TJ_ROLE_FREE) {
            overshoot->change = change;
            overshoot->fastest = dof;
        }
    }
}

tj_status tj_overshoot_measure(tj_overshoot *overshoot, const tj_pace *pace)
{
    const tj_stepper *stepper = pace->stepper;
    const tj_interval range = tj_nodal_range(stepper->u);
    reader r = {&overshoot->bounds, tj_ranges_at(&stepper->problem->spec.box, pace->t)};
    r.ranges.of[TJ_T].lo = pace->before;
    if (pace->steps == 0)
        overshoot->bounds = range;
    else if (isfinite(overshoot->bounds.lo) || isfinite(overshoot->bounds.hi))
        read_data(&r, stepper->model);
    /* A function may be traced on some ranks only. */
    tj_reduce(stepper->task.communicator, TJ_LEAST, &overshoot->bounds.lo, 1);
    tj_reduce(stepper->task.communicator, TJ_GREATEST, &overshoot->bounds.hi, 1);
    const double below = overshoot->bounds.lo - range.lo, above = range.hi - overshoot->bounds.hi;
    overshoot->now = (tj_excursion){fmax(below, above), pace->t, range,
                                    below > above ? overshoot->bounds.lo : overshoot->bounds.hi};
    overshoot->ripples = overshoot->now.excess > MOST_EXCESS * range_for(overshoot, pace);
    if (stepper->spec->dt == 0 || overshoot->warned)
        return TJ_OK;
    find_swing(overshoot, pace);
    tj_solution_release(overshoot->last);
    overshoot->last = tj_solution_retain(stepper->u);
    return TJ_OK;
}

tj_status tj_overshoot_judge(tj_overshoot *overshoot, const tj_pace *pace, bool due)
{
    const tj_task *task = &pace->stepper->task;
    const tj_excursion *worst = &overshoot->worst;
    if (overshoot->now.excess > worst->excess)
        overshoot->worst = overshoot->now;
    const bool ripple = (due || isfinite(overshoot->bounds.hi - overshoot->bounds.lo)) &&
                        worst->excess > MOST_EXCESS * range_for(overshoot, pace);
    const bool swing = overshoot->swing > MOST_SWING * range_for(overshoot, pace);
    if (overshoot->warned || !(ripple || swing))
        return TJ_OK;
    overshoot->warned = true;
    if (!ripple)
        return tj_agree(task, tj_warn(task,
                                      "at t = %g, u overshoots by about %.2g, which the next step "
                                      "takes back. The steps are too long for a sudden change; "
                                      "leave 'dt' out to have them chosen",
                                      pace->before, overshoot->swing));
    return tj_agree(
        task,
        tj_warn(task,
                "at t = %g, u runs from %.4g to %.4g, past the %.4g that its initial and "
                "boundary values allow. A sudden change makes such a ripple, which dies out, "
                "if it spreads over less than a cell%s",
                worst->t, worst->range.lo, worst->range.hi, worst->bound,
                pace->stepper->spec->dt > 0
                    ? " in a step, or across the whole body. For early times, leave 'dt' out, "
                      "and give 'at' and 'accuracy'"
                    : ". For early times, give 'at' and 'accuracy', or a finer grid"));
}

void tj_overshoot_clear(tj_overshoot *overshoot)
{
    tj_solution_release(overshoot->last);
}

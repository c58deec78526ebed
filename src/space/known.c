/* A fixed dof gets the mean of its pins' values. A tied dof gets an offset from its master: the
 * sum of the jumps and periodic drops along the ties that lead to it. The ties are in an order
 * in which one pass adds those up. A link that closes a loop sets nothing, and is only checked
 * against the offsets. */
#include "space/known.h"

#include <math.h>

#include "space/queue.h"
#include "space/ranks.h"

/* Room for one point of a half, with its normal. */
typedef struct {
    tj_point at, normal;
} spot;

static tj_points locate(const tj_space *space, const tj_half_facet *half, double along, double t,
                        spot *s)
{
    tj_point tangent;
    s->at =
        tj_grid_point(space->grid, half->cell, tj_half_at(space->interface, half, along, &tangent));
    s->normal = tj_right_normal(tangent);
    return (tj_points){
        .count = 1, .x = &s->at.x, .y = &s->at.y, .nx = &s->normal.x, .ny = &s->normal.y, .t = t};
}

/* Data are not evaluated far out in the halo, where nothing reads them and where an earlier
 * solution has no values. */
static bool is_needed(const tj_space *space, const tj_half_facet *half, double along)
{
    if (tj_grid_knows(space->grid, half->cell))
        return true;
    tj_point unit = tj_half_at(space->interface, half, along, NULL);
    int side = unit.y == 0 ? TJ_BOTTOM : TJ_TOP;
    if ((unit.y != 0 && unit.y != 1) || tj_grid_at_box(space->grid, half->cell, side))
        return false;
    int32_t next = tj_grid_across(space->grid, half->cell, side, unit.x).cell;
    return next >= 0 && tj_grid_knows(space->grid, next);
}

/* Where u may jump, so may the given value. Each material then reads it a little way into its own
 * facet: by this much of a cell, which is more than snapping moves a vertex. */
static const double INSET = 1e-9;

static double reading_place(const tj_space *space, const tj_half_facet *half, const tj_pin *pin)
{
    if (!tj_space_may_jump(space, pin->dof) || (pin->along > 0 && pin->along < 1))
        return pin->along;
    tj_point a = tj_half_end(space->interface, half, 0);
    tj_point b = tj_half_end(space->interface, half, 1);
    double inset = fmin(0.5, INSET / hypot(b.x - a.x, b.y - a.y));
    return pin->along == 0 ? inset : 1 - inset;
}

/* The pins have the same part and material. */
static tj_status read_pins(const tj_space *space, const tj_loading *data, const int32_t *pins,
                           int count, double *values, tj_error *error)
{
    tj_point_store store;
    const tj_facet *facet = NULL;
    for (int k = 0; k < count; k++) {
        const tj_pin *pin = &space->pins.items[pins[k]];
        spot s;
        facet = &space->interface->facets.items[pin->facet];
        tj_points point =
            locate(space, &facet->half[0], reading_place(space, &facet->half[0], pin), data->t, &s);
        tj_store_points(&store, k, &point);
    }
    tj_points points = tj_stored_points(&store, count, data->t);
    return facet ? tj_model_part_data(data->model, facet->part, facet->half[0].material, &points,
                                      values, error)
                 : TJ_OK;
}

tj_status tj_pin_value(const tj_space *space, const tj_loading *data, const tj_pin *pin,
                       double *value, tj_error *error)
{
    return read_pins(space, data, &(int32_t){(int32_t)(pin - space->pins.items)}, 1, value, error);
}

typedef struct {
    const tj_space *space;
    const tj_loading *data;
    double *by_pin; /* NaN where none is read */
} pin_job;

static tj_status keep_pins(const void *context, const int32_t key[2], const int32_t *items,
                           int count, tj_error *error)
{
    (void)key;
    const pin_job *job = context;
    double values[TJ_BATCH];
    TJ_TRY(read_pins(job->space, job->data, items, count, values, error));
    for (int k = 0; k < count; k++)
        job->by_pin[items[k]] = values[k];
    return TJ_OK;
}

static bool is_pin_needed(const tj_space *space, const tj_pin *pin)
{
    return is_needed(space, &space->interface->facets.items[pin->facet].half[0], pin->along);
}

/* Whether a pin is sure to give the same value as the one before it. */
static bool repeats(const tj_space *space, const tj_pin *pin)
{
    const tj_facet *facets = space->interface->facets.items;
    return pin > space->pins.items && pin[-1].dof == pin->dof &&
           !tj_space_may_jump(space, pin->dof) &&
           facets[pin[-1].facet].part == facets[pin->facet].part &&
           facets[pin[-1].facet].half[0].material == facets[pin->facet].half[0].material &&
           is_pin_needed(space, pin - 1);
}

static tj_status set_means(const pin_job *job, double *values, tj_error *error)
{
    const tj_space *space = job->space;
    const tj_pin *pins = space->pins.items;
    const tj_server server = {keep_pins, job, TJ_BATCH, error};
    tj_queue queue = {0};
    TJ_NEED(job->by_pin, error);
    for (int32_t k = 0; k < (int32_t)space->pins.count; k++) {
        const tj_facet *facet = &space->interface->facets.items[pins[k].facet];
        job->by_pin[k] = NAN;
        if (!repeats(space, &pins[k]) && is_pin_needed(space, &pins[k]))
            TJ_TRY(tj_enqueue(&queue, &server, k, facet->part, facet->half[0].material));
    }
    TJ_TRY(tj_queue_serve(&queue, &server));
    double value = 0;
    for (int32_t k = 0, last = -1, seen = 0; k < (int32_t)space->pins.count; k++) {
        if (!is_pin_needed(space, &pins[k]))
            continue;
        seen = pins[k].dof == last ? seen + 1 : 0;
        last = pins[k].dof;
        value = isnan(job->by_pin[k]) ? value : job->by_pin[k];
        values[last] = seen == 0 ? value : values[last] + (value - values[last]) / (seen + 1);
    }
    return TJ_OK;
}

tj_status tj_set_fixed_values(const tj_space *space, const tj_loading *data, double *values,
                              tj_error *error)
{
    tj_pool pool = {0};
    pin_job job = {space, data, TJ_ARRAY(&pool, double, space->pins.count)};
    tj_status status = set_means(&job, values, error);
    tj_pool_clear(&pool);
    return status;
}

static tj_status link_offset(const tj_space *space, const tj_loading *data, const tj_link *link,
                             double *offset, tj_error *error)
{
    double jump = 0;
    const tj_half_facet *halves = space->interface->facets.items[link->facet].half;
    if (link->sign != 0 && data->model && is_needed(space, &halves[0], link->along)) {
        spot spots[2];
        tj_crossing at = {{halves[0].material, halves[1].material},
                          {locate(space, &halves[0], link->along, data->t, &spots[0]),
                           locate(space, &halves[1], link->along, data->t, &spots[1])}};
        TJ_TRY(tj_model_jump(data->model, &at, &jump, error));
    }
    *offset = link->sign * jump + link->wind[0] * data->drop.x + link->wind[1] * data->drop.y;
    return TJ_OK;
}

static double offset_of(const tj_space *space, const double *values, int32_t dof)
{
    return space->roles[dof] == TJ_ROLE_TIED ? values[dof] : 0;
}

static tj_status report_loop(const tj_space *space, const tj_loading *data, const tj_link *link,
                             double miss, const tj_task *task)
{
    const tj_problem *problem = space->interface->problem;
    int32_t master = tj_space_master(space, link->to);
    if ((data->drop.x != 0 || data->drop.y != 0) && tj_space_is_floating(space, master))
        return tj_fail(task->error, TJ_ERROR_INPUT,
                       "%s is floating and reaches across the whole period, so the conductivity "
                       "is infinite",
                       tj_part_label(problem, tj_space_extra(space, master)->tag).text);
    const tj_half_facet *half = &space->interface->facets.items[link->facet].half[0];
    tj_point at = tj_grid_point(space->grid, half->cell,
                                tj_half_at(space->interface, half, link->along, NULL));
    return tj_warn(task,
                   "the jumps around (%g, %g), beside %s, add up to %g and not to zero; one of "
                   "them is changed by that much at this point, and the flux near it is unbounded",
                   at.x, at.y, tj_material_label(problem, half->material).text, miss);
}

tj_status tj_set_offsets(const tj_space *space, const tj_loading *data, double *values,
                         const tj_task *task)
{
    double offset = 0, largest = 0;
    for (size_t k = 0; k < space->ties.count; k++) {
        const tj_link *tie = &space->ties.items[k];
        TJ_TRY(link_offset(space, data, tie, &offset, task->error));
        values[tie->to] = offset_of(space, values, tie->from) + offset;
        largest = fmax(largest, fabs(offset));
    }
    /* Junctions lie within O(h^2) of their true places, so small misses mean nothing. */
    const double noticeable = 1e-3 * largest + 1e-12;
    for (size_t k = 0; k < space->loops.count; k++) {
        const tj_link *loop = &space->loops.items[k];
        TJ_TRY(link_offset(space, data, loop, &offset, task->error));
        double miss =
            offset_of(space, values, loop->from) + offset - offset_of(space, values, loop->to);
        if (fabs(miss) > noticeable &&
            tj_grid_owns(space->grid, space->interface->facets.items[loop->facet].half[0].cell))
            return report_loop(space, data, loop, fabs(miss), task);
    }
    return TJ_OK;
}

void tj_set_tied_values(const tj_space *space, double *values, const double *offsets)
{
    for (size_t k = 0; k < space->ties.count; k++) {
        int32_t dof = space->ties.items[k].to;
        values[dof] = values[space->masters[dof]] + (offsets ? offsets[k] : 0);
    }
}

/* Solutions made from values at the nodes: the interpolant, and initial states. */
#include "base/communicator.h"
#include "solution/local.h"
#include "solution/nodes.h"
#include "space/ranks.h"

typedef struct {
    tj_solution *solution;
    const tj_datum *datum;
    const tj_solution *from; /* takes the place of any datum */
} filler;

static const tj_datum *datum_of(const filler *f, int material)
{
    return f->datum ? f->datum : &f->solution->model->materials[material].exact;
}

/* One field for all materials shows which side of a jump is meant only from within, so it is
 * extrapolated from two points just inside the piece. */
static tj_status read_from_within(const filler *f, const tj_node_batch *nodes, double *values,
                                  tj_error *error)
{
    const double inset = 1e-5; /* of the way to the middle of the triangle */
    double x[TJ_BATCH], y[TJ_BATCH], farther[TJ_BATCH];
    tj_points points = {.count = nodes->points.count, .x = x, .y = y, .t = f->solution->t};
    for (int insets = 1; insets <= 2; insets++) {
        for (size_t k = 0; k < points.count; k++) {
            tj_point at =
                tj_grid_point(f->solution->space->grid, nodes->cell[k],
                              tj_between(nodes->unit[k], nodes->inward[k], insets * inset));
            x[k] = at.x;
            y[k] = at.y;
        }
        TJ_TRY(tj_datum_evaluate(f->datum, &points, insets == 1 ? values : farther, error));
    }
    for (size_t k = 0; k < points.count; k++)
        values[k] += values[k] - farther[k];
    return TJ_OK;
}

static tj_status fill_nodes(void *context, const tj_node_batch *nodes, tj_error *error)
{
    const filler *f = context;
    double values[TJ_BATCH];
    if (f->from) {
        for (size_t k = 0; k < nodes->points.count; k++) {
            tj_sample sample = {.u = nodes->located ? 0 : f->from->values[nodes->dof[k]]};
            if (nodes->located)
                tj_view_sample_in(f->from, nodes->cell[k], nodes->triangle[k], nodes->unit[k],
                                  &sample);
            values[k] = sample.u;
        }
    } else if (f->datum && nodes->located && f->solution->space->may_jump) {
        TJ_TRY(read_from_within(f, nodes, values, error));
    } else {
        TJ_TRY(tj_datum_evaluate(datum_of(f, nodes->material), &nodes->points, values, error));
    }
    for (size_t k = 0; k < nodes->points.count; k++)
        f->solution->values[nodes->dof[k]] = values[k];
    return TJ_OK;
}

static tj_status fill_locally(filler *f, const tj_task *task)
{
    tj_solution *solution = f->solution;
    const tj_space *space = solution->space;
    bool threaded = solution->model->thread_safe &&
                    (!f->datum || !f->datum->field || tj_field_is_thread_safe(f->datum->field));
    TJ_TRY(tj_for_nodes(&(tj_node_loop){space, solution->t, true, fill_nodes, f}, task,
                        "interpolation", threaded));
    tj_loading data = {.model = solution->model, .t = solution->t};
    TJ_TRY(tj_set_flux_values(space, &data, solution->values, task));
    /* The values that edge terms compare with are those of the function itself. */
    for (size_t k = 0; k < space->pins.count; k++) {
        const tj_pin *pin = &space->pins.items[k];
        const tj_extra_dof *extra = tj_space_extra(space, pin->dof);
        if (!extra || extra->kind != TJ_EXTRA_GAUSS)
            continue;
        tj_patch patch;
        tj_local local;
        tj_patch_of_half(space, &space->interface->facets.items[pin->facet].half[0], &patch);
        tj_local_on(solution, &patch, &local);
        solution->values[pin->dof] = tj_local_jet(&local, extra->unit).value;
    }
    return TJ_OK;
}

static tj_status fill(filler f, const tj_task *task)
{
    tj_halo_forget(f.solution->space, f.solution->values);
    return tj_complete_nodes(f.solution->space, fill_locally(&f, task), f.solution->values, task);
}

tj_status tj_solution_fill(tj_solution *solution, const tj_datum *datum, const tj_task *task)
{
    return fill((filler){solution, datum, NULL}, task);
}

tj_status tj_solution_transfer(tj_solution *solution, const tj_solution *from, const tj_task *task)
{
    return fill((filler){solution, NULL, from}, task);
}

static tj_status prepare(tj_space *space, tj_solution **solution, tj_task *task)
{
    tj_reading reading = {.through = TJ_GROUP_ALL,
                          .kept = space->model,
                          .keep = TJ_GROUP_BETA,
                          .measured_only = true};
    tj_model *model = NULL;
    TJ_TRY(tj_solution_new(space, NULL, &space->options, space->time, solution, task->error));
    task->warnings = &(*solution)->warnings;
    TJ_TRY(tj_model_new(space->interface->problem, reading, task, &model));
    (*solution)->model = model;
    return TJ_OK;
}

tj_status tj_space_interpolate(tj_space *space, tj_solution **solution, tj_error *error)
{
    TJ_CLEAR(solution, error);
    TJ_GIVEN(space, error);
    TJ_TRY(tj_need_exact(space->interface->problem, "an interpolant", error));
    tj_solution *made = NULL;
    tj_task task = tj_task_make(&space->options, space->grid->mesh->communicator, NULL, error);
    tj_status status = tj_agree(&task, prepare(space, &made, &task));
    if (status == TJ_OK)
        status = tj_solution_fill(made, NULL, &task);
    if (status == TJ_OK)
        *solution = made;
    else
        tj_solution_release(made);
    return status;
}

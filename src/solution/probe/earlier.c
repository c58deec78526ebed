/* A time step takes differences of u at fixed points. Where an interface has passed over a point, u
 * has a kink in time there, or a jump, and differences across that are only of first order. So the
 * earlier state of the point's present material is continued to it, linearly from the nearest place
 * that the material had.
 *
 * That is right while the distance is small beside the length that heat spreads over in the same
 * time, which holds for any time steps that are short enough. Farther out it would be unstable, so
 * it fades into the value that the point really had. Where u jumps, or there was a hole, the
 * nearest value of the material stands for that. */
#include "solution/probe/earlier.h"

#include "solution/nodes.h"
#include "solution/probe/locate.h"
#include "space/ranks.h"

/* Across an interface, a material is sought within this share of the box. */
static const double REACH = 0.25;

/* The share of the continuation that is kept, at the point where `near` was taken. */
static tj_status find_trust(const tj_earlier *earlier, const tj_sample *near, double distance,
                            double *trust, tj_error *error)
{
    const tj_model *model = earlier->solution->model;
    const tj_points point = tj_points_of_sample(earlier->solution, near);
    tj_betas beta;
    double capacity = 0;
    TJ_TRY(tj_model_beta(model, near->material, &point, &beta, error));
    TJ_TRY(tj_datum_evaluate_raw(&model->materials[near->material].capacity, &point, &capacity,
                                 error));
    const double ratio =
        distance * distance * capacity / (fmin(beta.xx[0], beta.yy[0]) * earlier->age);
    *trust = ratio < 1 ? 1 - ratio * ratio : 0;
    return TJ_OK;
}

static tj_status sample_point(const tj_earlier *earlier, int material, tj_point at,
                              tj_sample *sample, tj_error *error)
{
    const tj_solution *solution = earlier->solution;
    const tj_interface *interface = solution->space->interface;
    *sample = tj_sample_nearest(solution, at, TJ_ANY, 0);
    if (sample->material == material)
        return TJ_OK;
    const bool continuous = sample->material != TJ_ANY &&
                            !tj_problem_may_jump(interface->problem, material, sample->material);
    const double across = fmax(interface->mesh->nx, interface->mesh->ny);
    const double reach = sample->material == TJ_ANY ? across : fmax(1, REACH * across);
    tj_sample near = {.material = TJ_ANY};
    if (interface->areas[material] > 0 && (earlier->age > 0 || !continuous))
        near = tj_sample_nearest(solution, at, material, reach);
    if (near.material == TJ_ANY && sample->material == TJ_ANY)
        *sample = tj_sample_nearest(solution, at, TJ_ANY, across);
    else if (near.material != TJ_ANY && !continuous)
        *sample = near;
    if (sample->material == TJ_ANY)
        return tj_fail(error, TJ_ERROR_INPUT,
                       "a hole uncovers (%g, %g) too quickly for this process to know the value of "
                       "u beside it; use shorter steps, or fewer processes",
                       at.x, at.y);
    if (near.material == TJ_ANY || earlier->age == 0)
        return TJ_OK;
    const tj_point offset = tj_minus(at, near.at);
    double trust = 0;
    TJ_TRY(find_trust(earlier, &near, tj_magnitude(offset), &trust, error));
    sample->u += trust * (near.u + tj_inner((tj_point){near.dx, near.dy}, offset) - sample->u);
    sample->dx += trust * (near.dx - sample->dx);
    sample->dy += trust * (near.dy - sample->dy);
    return TJ_OK;
}

tj_status tj_earlier_sample(const void *earlier, int material, const tj_points *points,
                            tj_jets *jets, tj_error *error)
{
    for (size_t k = 0; k < points->count; k++) {
        tj_sample sample;
        TJ_TRY(sample_point(earlier, material, (tj_point){points->x[k], points->y[k]}, &sample,
                            error));
        jets->u[k] = sample.u;
        jets->dx[k] = sample.dx;
        jets->dy[k] = sample.dy;
    }
    return TJ_OK;
}

typedef struct {
    const tj_earlier *earlier;
    const tj_grid *grid;
    double *values;
} carrier;

/* Most nodes of runs were in a whole cell of the same material, and have the same number. */
static bool is_unmoved(const carrier *c, int material, int32_t node)
{
    const tj_solution *before = c->earlier->solution;
    const tj_grid *grid = before->space->grid;
    const int row = node / (grid->nx + 1);
    const int32_t cell = node - row;
    return row < grid->rows && grid->row[row] == c->grid->row[row] &&
           before->space->interface->labels[cell] == material && tj_view_is_plain(before, cell);
}

static tj_status carry_nodes(void *context, const tj_node_batch *nodes, tj_error *error)
{
    const carrier *c = context;
    for (size_t k = 0; k < nodes->points.count; k++) {
        const int32_t dof = nodes->dof[k];
        tj_sample sample;
        if (!nodes->located && is_unmoved(c, nodes->material, dof))
            sample.u = c->earlier->solution->values[dof];
        else
            TJ_TRY(sample_point(c->earlier, nodes->material, (tj_point){nodes->x[k], nodes->y[k]},
                                &sample, error));
        c->values[dof] = sample.u;
    }
    return TJ_OK;
}

tj_status tj_earlier_carry(const tj_earlier *earlier, const tj_space *space, double *values,
                           const tj_task *task)
{
    const tj_node_loop loop = {space, earlier->solution->t, true, carry_nodes,
                               &(carrier){earlier, space->grid, values}};
    tj_halo_forget(space, values);
    return tj_complete_nodes(
        space, tj_for_nodes(&loop, task, "interpolation", earlier->solution->model->thread_safe),
        values, task);
}

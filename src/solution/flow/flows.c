/* Flows through places and interfaces. */
#include "base/communicator.h"
#include "solution/flow/inflows.h"

/* Through an outline, into the domain. For a pair, out of its first and into its second. */
static tj_status sum_flows(const tj_solution *solution, tj_place place, double *flow,
                           tj_error *error)
{
    const tj_interface *interface = solution->space->interface;
    const tj_inflow *inflows = NULL;
    TJ_TRY(tj_solution_inflows(solution, &inflows, error));
    *flow = 0;
    for (size_t f = 0; inflows && f < interface->facets.count; f++) {
        const tj_facet *facet = &interface->facets.items[f];
        const int h = tj_place_half(solution->space, place, facet);
        if (h < 0)
            continue;
        const bool outward = place.kind == TJ_PLACE_PAIR && facet->half[h].material == place.index;
        *flow += outward ? -inflows[f].into[h] : inflows[f].into[h];
    }
    tj_reduce(interface->mesh->communicator, TJ_SUM, flow, 1);
    return TJ_OK;
}

tj_status tj_solution_flow(const tj_solution *solution, tj_place place, double *flow,
                           tj_error *error)
{
    TJ_GIVEN(solution, error);
    TJ_GIVEN(flow, error);
    const tj_problem *problem = solution->model->problem;
    if (place.kind == TJ_PLACE_PAIR)
        return tj_solution_flow_between(solution, place.index, place.other, flow, error);
    TJ_TRY(tj_check_place(problem, place, error));
    if (place.kind == TJ_PLACE_MATERIAL && !tj_is_hole(problem, place.index))
        return tj_fail(error, TJ_ERROR_INPUT,
                       "%s is not a side, a part or a hole; for the flow out of it, also name the "
                       "material that the flow enters",
                       tj_material_label(problem, place.index).text);
    return sum_flows(solution, place, flow, error);
}

tj_status tj_solution_flow_between(const tj_solution *solution, int a, int b, double *flow,
                                   tj_error *error)
{
    TJ_GIVEN(solution, error);
    TJ_GIVEN(flow, error);
    const tj_problem *problem = solution->model->problem;
    TJ_TRY(tj_check_material(problem, a, error));
    TJ_TRY(tj_check_material(problem, b, error));
    if (a == b)
        return tj_fail(error, TJ_ERROR_INPUT, "a flow needs two materials, not %s twice",
                       tj_material_label(problem, a).text);
    return sum_flows(solution, (tj_place){TJ_PLACE_PAIR, a, .other = b}, flow, error);
}

/* By virtual work: the residual times the change in each dof that a unit drop makes. */
static double periodic_flow(const tj_solution *solution, int axis, const double *offsets)
{
    const tj_assembly *assembly = solution->assembly;
    const tj_space *space = solution->space;
    double flow = 0, residual[TJ_BLOCK_SIZE];
    for (int32_t k = 0; k < assembly->block_count; k++) {
        const tj_block *block = &assembly->blocks[k];
        const tj_facet *facet = tj_block_facet(assembly, k);

        bool crosses =
            facet && facet->kind == TJ_FACET_SEAM && tj_seam_axis(space->interface, facet) == axis;
        /* A seam's block lists these first, and the drop lies beyond them. */
        tj_half_functions near;
        if (crosses)
            tj_half_functions_get(space, &facet->half[0], &near);
        tj_solution_residual(solution, k, residual);
        for (int i = 0; i < block->count; i++)
            flow += residual[i] * (offsets[block->dof[i]] + (crosses && i >= near.count));
    }
    return flow;
}

static tj_status periodic_flows(const tj_solution *solution, double *offsets, double flows[2],
                                const tj_task *task)
{
    TJ_NEED(offsets, task->error);
    for (int axis = 0; axis < 2; axis++) {
        tj_loading unit_drop = {.drop = {axis == 0, axis == 1}};
        TJ_TRY(tj_set_offsets(solution->space, &unit_drop, offsets, task));
        flows[axis] = periodic_flow(solution, axis, offsets);
    }
    return TJ_OK;
}

tj_status tj_solution_periodic_flows(const tj_solution *solution, double flows[2], tj_error *error)
{
    tj_task task = tj_solution_task(solution, error);
    tj_pool pool = {0};
    tj_status status =
        periodic_flows(solution, TJ_ARRAY(&pool, double, solution->space->dof_count), flows, &task);
    tj_pool_clear(&pool);
    TJ_TRY(tj_agree(&task, status));
    tj_reduce(task.communicator, TJ_SUM, flows, 2);
    return TJ_OK;
}

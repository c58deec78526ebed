/* Flows through places and interfaces. */
#include "base/communicator.h"
#include "solution/flow/inflows.h"

static tj_status fill(const tj_solution *solution, void *inflows, const tj_task *task)
{
    return tj_find_inflows(solution, inflows, task);
}

tj_status tj_solution_inflows(const tj_solution *solution, const tj_inflow **inflows,
                              tj_error *error)
{
    if (!solution->assembly)
        return tj_fail(error, TJ_ERROR_INPUT,
                       "flows come from the equations that a solution satisfies, and an "
                       "interpolant satisfies none; solve the problem instead");
    size_t bytes = solution->space->interface->facets.count * sizeof **inflows;
    TJ_TRY(tj_solution_remember(solution, &solution->flows, bytes, fill, error));
    *inflows = solution->flows;
    return TJ_OK;
}

/* The flow through a place into one material, or into all. */
static tj_status outline_flow(const tj_solution *solution, tj_place place, int material,
                              double *flow, tj_error *error)
{
    const tj_interface *interface = solution->space->interface;
    const tj_inflow *inflows = NULL;
    tj_task task = tj_solution_task(solution, error);
    TJ_TRY(tj_solution_inflows(solution, &inflows, error));
    *flow = 0;
    for (size_t f = 0; inflows && f < interface->facets.count; f++) {
        const tj_facet *facet = &interface->facets.items[f];
        int half = tj_place_half(solution->space, place, facet);
        if (half >= 0 && (material == TJ_ANY || facet->half[half].material == material))
            *flow += inflows[f].into[half];
    }
    tj_reduce(task.communicator, TJ_SUM, flow, 1);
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
    return outline_flow(solution, place, TJ_ANY, flow, error);
}

tj_status tj_solution_flow_between(const tj_solution *solution, int a, int b, double *flow,
                                   tj_error *error)
{
    TJ_GIVEN(solution, error);
    TJ_GIVEN(flow, error);
    const tj_interface *interface = solution->space->interface;
    const tj_problem *problem = interface->problem;
    TJ_TRY(tj_check_material(problem, a, error));
    TJ_TRY(tj_check_material(problem, b, error));
    if (a == b)
        return tj_fail(error, TJ_ERROR_INPUT, "a flow needs two materials, not %s twice",
                       tj_material_label(problem, a).text);
    if (tj_is_hole(problem, a))
        return outline_flow(solution, (tj_place){TJ_PLACE_MATERIAL, a, NULL}, b, flow, error);
    if (tj_is_hole(problem, b)) {
        TJ_TRY(outline_flow(solution, (tj_place){TJ_PLACE_MATERIAL, b, NULL}, a, flow, error));
        *flow = 0 - *flow;
        return TJ_OK;
    }
    const tj_inflow *inflows = NULL;
    tj_task task = tj_solution_task(solution, error);
    TJ_TRY(tj_solution_inflows(solution, &inflows, error));
    *flow = 0;
    for (size_t f = 0; inflows && f < interface->facets.count; f++) {
        const tj_facet *facet = &interface->facets.items[f];
        for (int k = 0; k < 2 && facet->kind != TJ_FACET_OUTLINE; k++)
            if (facet->half[k].material == a && facet->half[1 - k].material == b)
                *flow -= inflows[f].into[k];
    }
    tj_reduce(task.communicator, TJ_SUM, flow, 1);
    return TJ_OK;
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
        tj_half_functions
            near; /* a seam's block lists these first, and the drop lies beyond them */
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
        tj_data unit_drop = {.drop = {axis == 0, axis == 1}};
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

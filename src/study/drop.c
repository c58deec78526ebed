#include "study/drop.h"

#include "base/assert.h"
#include "space/ranks.h"

static bool crosses_seam(const tj_problem_spec *spec, tj_point drop)
{
    return drop.x != 0 ? spec->periodic_x : spec->periodic_y;
}

tj_status tj_problem_for_drop(const tj_problem_spec *bare, int axis, tj_problem **problem,
                              tj_error *error)
{
    tj_problem_spec spec = *bare;
    tj_condition ends[2] = {{.kind = TJ_VALUE}, {.kind = TJ_VALUE}};
    tj_status status = TJ_OK;
    for (int k = 0; k < 2 && status == TJ_OK && !crosses_seam(bare, tj_unit_drop(axis)); k++) {
        status = tj_field_constant(k, &ends[k].data, error);
        spec.sides[2 * axis + k] = (tj_outline){&ends[k], 1};
    }
    if (status == TJ_OK)
        status = tj_problem_new(&spec, problem, error);
    tj_field_release(ends[0].data);
    tj_field_release(ends[1].data);
    return status;
}

/* Across a seam the unknowns jump by the drop. A uniform field as the first guess takes that up. */
static double *uniform_field(const tj_space *space, tj_point drop, tj_pool *pool)
{
    const tj_box *box = &space->interface->problem->spec.box;
    double *guess = TJ_ARRAY(pool, double, space->dof_count);
    for (int32_t dof = 0; guess && dof < space->unknown_count; dof++) {
        const tj_point at = tj_space_point(space, dof);
        guess[dof] = drop.x * (at.x - box->x0) / (box->x1 - box->x0) +
                     drop.y * (at.y - box->y0) / (box->y1 - box->y0);
    }
    return guess;
}

tj_status tj_solve_drop(tj_solver *solver, tj_point drop, tj_solution **solution, tj_error *error)
{
    const tj_space *space = solver->space;
    const tj_task task = tj_task_make(NULL, space->grid->mesh->communicator, NULL, error);
    TJ_ASSERT(tj_is_doubly_periodic(&space->interface->problem->spec) ||
              (drop.x * drop.y == 0 && drop.x + drop.y == 1));
    tj_request request = {.routine = true};
    tj_pool pool = {0};
    tj_status status = TJ_OK;
    if (crosses_seam(&space->interface->problem->spec, drop)) {
        request.drop = drop;
        request.guess = uniform_field(space, drop, &pool);
        status = tj_agree(&task, request.guess ? TJ_OK : tj_no_memory(error));
    }
    if (status == TJ_OK)
        status = tj_solver_solve_for(solver, &request, solution, error);
    tj_pool_clear(&pool);
    return status;
}

tj_status tj_flows_of_drop(const tj_solution *solution, tj_point drop, tj_point *flows,
                           tj_error *error)
{
    const int axis = drop.x == 0;
    const tj_place far_side = {TJ_PLACE_SIDE, axis ? TJ_TOP : TJ_RIGHT, NULL};
    double found[2] = {0};
    TJ_TRY(crosses_seam(&solution->model->problem->spec, drop)
               ? tj_solution_periodic_flows(solution, found, error)
               : tj_solution_flow(solution, far_side, &found[axis], error));
    *flows = (tj_point){found[0], found[1]};
    return TJ_OK;
}

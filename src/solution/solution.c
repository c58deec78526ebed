#include "solution/solution.h"

#include "base/assert.h"
#include "linear/vector.h"

static tj_status fill(tj_solution *solution, tj_error *error)
{
    const tj_space *space = solution->space;
    solution->info.unknowns = space->counts.unknowns;
    solution->info.time = solution->t;
    solution->info.order = space->order;
    solution->info.depth = space->interface->mesh->depth;
    solution->info.estimate = NAN;
    solution->lattice = (tj_resolution){.x = space->grid->mesh->nx, .y = space->grid->mesh->ny};
    solution->info.seconds.geometry = space->interface->seconds;
    solution->info.seconds.assemble = space->seconds;
    solution->values = tj_spread_vector(&solution->pool, space->dof_count,
                                        tj_solution_task(solution, error).threads);
    TJ_NEED(solution->values, error);
    TJ_TRY(tj_warnings_merge(&solution->warnings, &space->interface->warnings, error));
    return tj_warnings_merge(&solution->warnings, &space->warnings, error);
}

tj_status tj_solution_new(tj_space *space, tj_model *model, const tj_options *options, double t,
                          tj_solution **solution, tj_error *error)
{
    *solution = NULL;
    tj_solution *made = tj_new(sizeof *made);
    TJ_NEED(made, error);
    made->space = tj_space_retain(space);
    made->model = tj_model_retain(model);
    made->options = *options;
    made->options.guess = NULL;
    made->t = t;
    tj_status status = fill(made, error);
    if (status == TJ_OK)
        *solution = made;
    else
        tj_solution_release(made);
    return status;
}

tj_solution *tj_solution_retain(tj_solution *solution)
{
    if (solution)
        tj_refcount_add(&solution->refcount);
    return solution;
}

void tj_solution_release(tj_solution *solution)
{
    if (!solution || !tj_refcount_drop(&solution->refcount))
        return;
    tj_delete(solution->totals);
    tj_delete(solution->ranges);
    tj_delete(solution->flows);
    tj_assembly_release(solution->assembly);
    tj_model_release(solution->model);
    tj_space_release(solution->space);
    tj_warnings_clear(&solution->warnings);
    tj_pool_clear(&solution->pool);
    tj_delete(solution);
}

tj_space *tj_solution_space(const tj_solution *solution)
{
    return solution ? solution->space : NULL;
}

size_t tj_solution_bytes(const tj_solution *solution)
{
    if (!solution)
        return 0;
    return solution->pool.bytes + (solution->assembly ? solution->assembly->pool.bytes : 0) +
           tj_space_bytes(solution->space) + tj_interface_bytes(solution->space->interface);
}

tj_info tj_solution_info(const tj_solution *solution)
{
    if (!solution)
        return (tj_info){0};
    tj_info info = solution->info;
    info.warning_count = (int)solution->warnings.list.count;
    info.warnings = solution->warnings.list.items;
    return info;
}

tj_task tj_solution_task(const tj_solution *solution, tj_error *error)
{
    return tj_task_make(&solution->options, solution->space->grid->mesh->communicator, NULL, error);
}

void tj_solution_residual(const tj_solution *solution, int32_t block,
                          double residual[TJ_BLOCK_SIZE])
{
    const tj_block *own = &solution->assembly->blocks[block];
    double more[TJ_BLOCK_SIZE];
    TJ_ASSERT(block >= 0 && block < solution->assembly->block_count);
    tj_block_multiply(own, solution->values, residual);
    for (int i = 0; block < solution->assembly->first_edge && i < own->count; i++)
        residual[i] -= solution->loads[own->first_row + i];
    if (!solution->remainder)
        return;
    tj_block_multiply(own, solution->remainder, more);
    for (int i = 0; i < own->count; i++)
        residual[i] += more[i];
}

tj_status tj_solution_remember(const tj_solution *solution, const tj_cache *cache, size_t bytes,
                               tj_cache_function *function, tj_error *error)
{
    if (*cache)
        return TJ_OK;
    tj_task task = tj_solution_task(solution, error);
    void *made = tj_new(bytes + 1), *empty = NULL;
    tj_status status = tj_agree(&task, made ? TJ_OK : tj_no_memory(error));
    if (made && status == TJ_OK)
        status = function(solution, made, &task);
    if (status != TJ_OK || !atomic_compare_exchange_strong((tj_cache *)cache, &empty, made))
        tj_delete(made);
    return status;
}

tj_status tj_check_solved(const tj_problem *problem, int material, tj_error *error)
{
    if (material == TJ_ANY)
        return TJ_OK;
    TJ_TRY(tj_check_material(problem, material, error));
    if (tj_is_hole(problem, material))
        return tj_fail(error, TJ_ERROR_INPUT, "there is no solution in %s",
                       tj_material_label(problem, material).text);
    return TJ_OK;
}

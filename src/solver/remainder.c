/* The digits of u that its stored values lack, where flows need them. */
#include <float.h>

#include "base/communicator.h"
#include "solver/solver.h"

/* Whether the rounding of u would show in the flows through `value` and `transfer` outlines, as it
 * does where a very good conductor or a sliver meets one. */
static bool rounding_shows(const tj_solution *solution, const tj_task *task)
{
    const tj_assembly *assembly = solution->assembly;
    const tj_space *space = solution->space;
    double sums[2] = {0}; /* the flows, and the terms that cancel in them */
    for (int32_t k = 0; k < assembly->block_count; k++) {
        const tj_block *block = &assembly->blocks[k];
        bool facet = k >= assembly->first_facet && k < assembly->first_edge, known = false;
        double residual[TJ_BLOCK_ROWS];
        for (int i = 0; block->entry && i < block->count; i++) {
            const double *row = &block->entry[i * block->total];
            if (facet ? row[i] == 0 : space->roles[block->dof[i]] != TJ_ROLE_FIXED)
                continue;
            if (!known)
                tj_solution_residual(solution, k, residual);
            known = true;
            sums[0] += fabs(residual[i]);
            for (int j = 0; j < block->count; j++)
                sums[1] += fabs(row[j] * solution->values[block->dof[j]]);
        }
    }
    tj_reduce(task->communicator, TJ_SUM, sums, 2);
    double tolerance = solution->options.tolerance;
    return DBL_EPSILON * sums[1] > (tolerance ? fmax(tolerance, 1e-9) : 1e-7) * sums[0];
}

tj_status tj_find_remainder(tj_solver *solver, tj_solution *solution, double *b, tj_pool *pool,
                            const tj_task *task)
{
    if (!rounding_shows(solution, task))
        return TJ_OK;
    double *applied = TJ_ARRAY(pool, double, solver->matrix.size);
    double *remainder = tj_vector_new(&solution->pool, solution->space->dof_count);
    TJ_NEED_ALL(applied && remainder, task);
    tj_matrix_apply(&solver->matrix, solution->values, applied, task->threads);
    for (int32_t k = 0; k < solver->matrix.size; k++)
        b[k] -= applied[k];
    tj_free(pool, applied);
    tj_linear_report report = {0};
    TJ_TRY(tj_linear_solve(solver->linear, b, remainder, false, 1e-8, task, &report));
    solution->remainder = remainder;
    return tj_solver_complete(solver, remainder, NULL, task);
}

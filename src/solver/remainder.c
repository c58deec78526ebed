/* The digits of u that its stored values lack, where flows need them.
 *
 * A flow is a sum of large entries times small differences of u, so the rounding of u may show
 * in it. This is iterative refinement: the residual is solved for again, and what the values
 * cannot hold of the correction is kept beside them, as the remainder. Residuals then use both. */
#include <float.h>

#include "assembly/thin.h"
#include "base/communicator.h"
#include "linear/nearby.h"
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
        bool facet = tj_block_facet(assembly, k), known = false;
        double residual[TJ_BLOCK_SIZE];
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
    /* Flows need be no better than the solve's tolerance, down to the finest that is worth a
     * solve. */
    const double usual = 1e-7, finest = 1e-9;
    return DBL_EPSILON * sums[1] > (tolerance ? fmax(tolerance, finest) : usual) * sums[0];
}

/* The matrix's solution is taken this much further in each round that mends it. */
static const double MENDING_TOLERANCE = 1e-8;

tj_status tj_find_remainder(tj_solver *solver, tj_solution *solution, double *b, tj_pool *pool,
                            const tj_task *task)
{
    if (solution->remainder || !rounding_shows(solution, task))
        return TJ_OK;
    double *applied = TJ_ARRAY(pool, double, solver->matrix.size);
    double *remainder = tj_vector_new(&solution->pool, solution->space->dof_count);
    TJ_NEED_ALL(applied && remainder, task);
    tj_matrix_apply(&solver->matrix, solution->values, applied, task->threads);
    for (int32_t k = 0; k < solver->matrix.size; k++)
        b[k] -= applied[k];
    tj_free(pool, applied);
    tj_linear_report report = {0};
    TJ_TRY(tj_linear_solve(solver->linear, b, remainder, false, MENDING_TOLERANCE, task, &report));
    solution->remainder = remainder;
    return tj_solver_complete(solver, remainder, NULL, task);
}

typedef struct {
    tj_solver *solver;
    tj_solution *solution;
    bool *thin;   /* by block */
    double *rows; /* the thin blocks' products, as tj_multiply_thin has them */
    double *residual, *correction;
} mender;

/* b - A u, block by block, since the matrix has the rounding of the thin ones in its sums. */
static void find_residual(const mender *m, const double *load)
{
    const tj_assembly *assembly = m->solver->assembly;
    for (int32_t k = 0; k < m->solver->matrix.size; k++)
        m->residual[k] = load[k];
    for (int32_t k = 0; k < assembly->block_count; k++) {
        const tj_block *block = &assembly->blocks[k];
        double product[TJ_BLOCK_SIZE], more[TJ_BLOCK_SIZE];
        tj_block_multiply(block, m->solution->values, product);
        tj_block_multiply(block, m->solution->remainder, more);
        for (int i = 0; i < block->count; i++)
            m->residual[tj_space_master(assembly->space, block->dof[i])] -=
                (m->thin[k] ? m->rows[block->first_row + i] : product[i]) + more[i];
    }
}

/* Adds the correction to u and its remainder. Returns its size, as a share of u's. Collective. */
static double apply_correction(const mender *m, const tj_task *task)
{
    tj_solution *solution = m->solution;
    double sizes[2] = {0, DBL_MIN};
    for (int32_t dof = 0; dof < solution->space->unknown_count; dof++) {
        double before = solution->values[dof],
               change = solution->remainder[dof] + m->correction[dof];
        solution->values[dof] += change;
        solution->remainder[dof] = change - (solution->values[dof] - before);
        sizes[0] = tj_greater(sizes[0], fabs(m->correction[dof]));
        sizes[1] = tj_greater(sizes[1], fabs(before));
        m->correction[dof] = 0;
    }
    tj_reduce(task->communicator, TJ_GREATEST, sizes, 2);
    return sizes[0] / sizes[1];
}

/* Where an accuracy is asked for, a correction is negligible if it is this share of that. */
static const double SHARE_OF_ACCURACY = 1e-5;

/* The first correction is then mostly negligible, and the preconditioner alone can show that. */
static tj_status find_correction(const mender *m, bool first, const tj_task *task)
{
    tj_solver *solver = m->solver;
    TJ_TRY(first && solver->options.accuracy > 0
               ? tj_linear_precondition(solver->linear, m->residual, m->correction, task)
               : tj_linear_solve(solver->linear, m->residual, m->correction, false,
                                 MENDING_TOLERANCE, task, NULL));
    return tj_solver_complete(solver, m->correction, NULL, task);
}

/* A round gains five digits as a rule, but less than one beside the very thinnest triangles. */
static tj_status mend(const mender *m, const double *load, const tj_task *task)
{
    enum { MOST_ROUNDS = 40 };
    const double tightest = 1e-13; /* of u: the tolerance of high orders */
    const double negligible = fmax(tightest, SHARE_OF_ACCURACY * m->solver->options.accuracy);
    double size = INFINITY, earlier = INFINITY;
    const tj_assembly *assembly = m->solver->assembly;
    tj_solution *solution = m->solution;
    for (int round = 0;; round++) {
        TJ_TRY(tj_agree(task, tj_multiply_thin(assembly, solution->values, m->rows, task)));
        if (round == MOST_ROUNDS || size < negligible || (round > 2 && size >= earlier))
            break;
        find_residual(m, load);
        TJ_TRY(find_correction(m, round == 0, task));
        earlier = size;
        size = apply_correction(m, task);
    }
    /* Flows come from the blocks, so each thin one's load takes up the rounding of its product. */
    for (int32_t k = 0; k < assembly->first_facet; k++) {
        const tj_block *block = &assembly->blocks[k];
        double product[TJ_BLOCK_SIZE];
        if (!m->thin[k])
            continue;
        tj_block_multiply(block, solution->values, product);
        for (int i = 0; i < block->count; i++)
            solution->loads[block->first_row + i] += product[i] - m->rows[block->first_row + i];
    }
    return TJ_OK;
}

tj_status tj_mend_thin_patches(tj_solver *solver, tj_solution *solution, const double *load,
                               tj_pool *pool, const tj_task *task)
{
    const tj_assembly *assembly = solver->assembly;
    mender m = {solver, solution, .thin = TJ_ARRAY(pool, bool, assembly->block_count)};
    double any = 0;
    TJ_NEED_ALL(m.thin, task);
    for (int32_t k = 0; k < assembly->first_facet; k++)
        any += m.thin[k] = tj_block_is_thin(assembly, k);
    tj_reduce(task->communicator, TJ_SUM, &any, 1);
    if (any == 0)
        return TJ_OK;
    m.rows = TJ_ARRAY(pool, double, assembly->row_count);
    m.residual = TJ_ARRAY(pool, double, solver->matrix.size);
    m.correction = tj_vector_new(pool, solver->matrix.size);
    solution->remainder = tj_vector_new(&solution->pool, solution->space->dof_count);
    TJ_NEED_ALL(m.rows && m.residual && m.correction && solution->remainder, task);
    return mend(&m, load, task);
}

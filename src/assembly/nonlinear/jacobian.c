/* The room for a residual and its Jacobian, and products with the Jacobian.
 *
 * Like the matrix, it is applied to differences of its argument, and each row's sum stands
 * apart. So a change that is nearly constant loses no digits. */
#include <string.h>

#include "assembly/nonlinear/residual.h"
#include "linear/vector.h"

static bool plan_block(tj_residual *residual, const tj_assembly *layout, int32_t k)
{
    const tj_block *block = &layout->blocks[k];
    const tj_facet *facet = tj_block_facet(layout, k);
    tj_jacobian_block *own = &residual->blocks[k];
    int32_t dofs[TJ_BLOCK_SIZE];
    *own = (tj_jacobian_block){block->dof, facet ? 0 : block->count}; /* the space owns these */
    for (int h = 0; facet && h < tj_facet_halves(facet); h++) {
        tj_patch patch;
        tj_patch_of_half(layout->space, &facet->half[h], &patch);
        memcpy(dofs + own->columns, patch.dof, (size_t)patch.count * sizeof *dofs);
        own->columns += patch.count;
    }
    if (facet)
        own->dof = tj_pack(&residual->pool, dofs, (size_t)own->columns * sizeof *dofs);
    own->entry =
        tj_pack(&residual->pool, NULL, (size_t)block->count * own->columns * sizeof(double));
    return own->dof && own->entry;
}

static tj_status plan(tj_residual *residual, const tj_assembly *layout, tj_error *error)
{
    const tj_space *space = layout->space;
    TJ_TRY(tj_check_memory(9.0 * sizeof(double) * space->node_count, "Newton's method", error));
    TJ_NEED(residual->blocks = TJ_ARRAY(&residual->pool, tj_jacobian_block, layout->first_edge),
            error);
    for (int32_t k = 0; k < layout->first_edge; k++)
        TJ_NEED(layout->blocks[k].count == 0 || plan_block(residual, layout, k), error);
    for (int k = 0; k < 9 && space->runs.count > 0; k++)
        TJ_NEED(residual->planes[k] = TJ_ARRAY(&residual->pool, double, space->node_count), error);
    TJ_NEED(residual->rows = TJ_ARRAY(&residual->pool, double, layout->row_count), error);
    return TJ_OK;
}

tj_status tj_residual_reset(tj_residual *residual, const tj_assembly *layout, bool slopes,
                            tj_error *error)
{
    const tj_space *space = layout->space;
    if (!residual->rows)
        TJ_TRY(plan(residual, layout, error));
    memset(residual->rows, 0, (size_t)layout->row_count * sizeof(double));
    for (int32_t k = 0; slopes && k < layout->first_edge; k++)
        if (residual->blocks[k].entry)
            memset(residual->blocks[k].entry, 0,
                   (size_t)layout->blocks[k].count * residual->blocks[k].columns * sizeof(double));
    for (int k = 0; slopes && k < 9 && space->runs.count > 0; k++)
        memset(residual->planes[k], 0, (size_t)space->node_count * sizeof(double));
    return TJ_OK;
}

typedef struct {
    const tj_residual *residual;
    const double *change;
    double *result;
    int32_t up, nodes;
} product;

/* A coupling that would reach beyond the side of the grid is zero, so no row needs ends of its
 * own. */
TJ_VECTORISED static tj_pass_sums multiply(const void *context, int32_t from, int32_t to,
                                           int thread)
{
    (void)thread;
    const product *p = context;
    const double *restrict change = p->change;
    double *restrict result = p->result;
    for (int32_t first = from * p->up; first < to * p->up; first += p->up) {
        const int32_t end = first + p->up;
#pragma omp simd
        for (int32_t n = first; n < end; n++)
            result[n] = p->residual->planes[4][n] * change[n];
        for (int k = 0; k < 9; k++) {
            const double *restrict plane = p->residual->planes[k];
            const int32_t offset = (k / 3 - 1) * p->up + k % 3 - 1;
            const int32_t low = first + offset < 0 ? -offset : first;
            const int32_t high = end + offset > p->nodes ? p->nodes - offset : end;
            if (offset == 0)
                continue;
#pragma omp simd
            for (int32_t n = low; n < high; n++)
                result[n] += plane[n] * (change[n + offset] - change[n]);
        }
    }
    return TJ_NO_SUMS;
}

TJ_VECTORISED static void apply_block(const tj_space *space, const tj_block *rows,
                                      const tj_jacobian_block *block, const double *change,
                                      double *result)
{
    double local[TJ_BLOCK_SIZE];
    for (int j = 0; j < block->columns; j++)
        local[j] = change[tj_space_master(space, block->dof[j])] - (j ? local[0] : 0);
    for (int i = 0; i < rows->count; i++) {
        const double *row = block->entry + i * block->columns;
        double sum = 0;
#pragma omp simd reduction(+ : sum)
        for (int j = 0; j < block->columns; j++)
            sum += row[j] * local[j];
        result[tj_space_master(space, rows->dof[i])] += sum;
    }
}

void tj_jacobian_apply(const tj_residual *residual, const tj_assembly *layout, const double *change,
                       double *result, int threads)
{
    const tj_space *space = layout->space;
    const int32_t up = space->grid->nx + 1, first = space->runs.count > 0 ? space->node_count : 0;
    memset(result + first, 0, (size_t)(space->unknown_count - first) * sizeof *result);
    if (first > 0)
        tj_strips(space->node_count / up, up, threads, multiply,
                  &(product){residual, change, result, up, space->node_count});
    for (int32_t k = 0; k < layout->first_edge; k++)
        apply_block(space, &layout->blocks[k], &residual->blocks[k], change, result);
}

/* Setting up a level's smoothers. */
#include "linear/grid/level.h"

#include "linear/core/nine_point.h"

enum {
    /* The most entries of the direct rows' factor, for each unknown of the level. A larger factor
     * would outweigh the rest of the cycle, so the rows are then relaxed like the others. */
    MOST_FILL = 32,
    /* A band with no more entries than this is cheap to factorise whole. */
    SMALL_BAND = 20000
};

/* Jacobi's factor for a row. Both bounds give the Laplacian 8/9 over the diagonal, which smooths it
 * best. The second is 16/9 over the row's l1 norm: anything below 2 converges, whatever the
 * signs. */
TJ_INLINE double damping(double excess, double sum, double sum_of_sizes)
{
    const double of_l1_norm = 9.0 / 16;
    double diagonal = excess - sum;
    return 1 / tj_greater(diagonal + sum_of_sizes / 8, of_l1_norm * (diagonal + sum_of_sizes));
}

TJ_VECTORISED static void damp_run(tj_planes a, tj_run run, double *result)
{
#pragma omp simd
    for (ptrdiff_t i = run.from; i < run.to; i++) {
        ptrdiff_t south = i - a.columns;
        double sum = 0, sizes = 0;
#define TAKE(coupling) (sum += (coupling), sizes += fabs(coupling))
        TAKE(a.east[i]), TAKE(a.east[i - 1]), TAKE(a.north[i]), TAKE(a.north[south]);
        TAKE(a.north_east[i]), TAKE(a.north_east[south - 1]);
        TAKE(a.north_west[i]), TAKE(a.north_west[south + 1]);
#undef TAKE
        result[i] = damping(a.excess_factor * a.excess[i], sum, sizes);
    }
}

static tj_pass_sums damp_rows(const void *context, int32_t from, int32_t to, int thread)
{
    (void)thread;
    const tj_level *level = context;
    const tj_matrix *matrix = level->matrix;
    for (int32_t j = from; j < to; j++)
        for (int32_t k = matrix->run_start[j]; k < matrix->run_start[j + 1]; k++)
            if (matrix->runs[k].slot == TJ_SLOT_STORED)
                damp_run(tj_planes_at(matrix, j), matrix->runs[k],
                         level->node_damping + (size_t)j * matrix->columns);
    return TJ_NO_SUMS;
}

static bool find_damping(tj_level *level, int threads)
{
    const tj_matrix *matrix = level->matrix;
    level->stencil_damping = TJ_ARRAY(&level->pool, double, matrix->stencil_count);
    if (!level->stencil_damping)
        return false;
    for (int32_t s = 0; s < matrix->stencil_count; s++) {
        const double *entry = matrix->stencils[s].entry;
        double sum = 0, sizes = 0;
        for (int plane = 0; plane < TJ_EXCESS; plane++) {
            sum += 2 * entry[plane];
            sizes += 2 * fabs(entry[plane]);
        }
        level->stencil_damping[s] = damping(entry[TJ_EXCESS], sum, sizes);
    }
    if (!matrix->planes[TJ_EAST])
        return true;
    level->node_damping = TJ_ARRAY(&level->pool, double, matrix->columns * matrix->rows);
    if (level->node_damping)
        tj_strips(matrix->rows, matrix->columns, threads, damp_rows, level);
    return level->node_damping;
}

static bool list_rim(tj_level *level, const tj_band_numbering *numbering)
{
    if (!TJ_RESERVE(&level->pool, level->rim, numbering->rim_count))
        return false;
    for (int32_t k = 0; k < numbering->rim_count; k++) {
        int32_t node = numbering->rim[k], slot = level->matrix->slot[node];
        level->rim.items[level->rim.count++] =
            (tj_rim_node){slot == TJ_SLOT_STORED ? level->node_damping[node]
                                                 : level->stencil_damping[TJ_SLOT_STENCIL - slot],
                          node};
    }
    return true;
}

static bool index_band(tj_level *level)
{
    const tj_matrix *matrix = level->matrix;
    level->band_start = TJ_ARRAY(&level->pool, int32_t, matrix->rows + 1);
    for (int32_t j = 0, k = 0; level->band_start && j < matrix->rows; j++) {
        while (k < matrix->band.count && matrix->band.unknown[k] < (j + 1) * matrix->columns)
            k++;
        level->band_start[j + 1] = k;
    }
    return level->band_start;
}

/* Chooses the direct rows, and factorises them. `direct` is left NULL if there are none, or if they
 * cannot be solved. */
static tj_status factorise_direct_rows(tj_level *level, tj_coarsening *c, const bool **direct)
{
    const tj_matrix *matrix = level->matrix;
    bool small = tj_band_entries(&matrix->band) <= SMALL_BAND;
    bool *chosen = small ? TJ_ARRAY(&c->pool, bool, matrix->band.count)
                         : tj_find_direct_rows(matrix, &c->pool);
    for (int32_t k = 0; chosen && small && k < matrix->band.count; k++)
        chosen[k] = true;
    tj_subsystem subsystem;
    TJ_NEED(chosen && tj_subsystem_of_band(&c->pool, matrix, chosen, &subsystem), c->task->error);
    TJ_TRY(tj_factor_make(&subsystem, (double)MOST_FILL * matrix->size, c->task, &level->direct));
    tj_pool_adopt(&level->pool, &level->direct.pool);
    level->negative = level->direct.negative;
    if (level->direct.singular)
        level->direct = (tj_factor){0};
    *direct = level->direct.count > 0 ? chosen : NULL;
    return TJ_OK;
}

/* Allocates the slices' vectors, and finds the lane of each direct row and of each weight. */
static bool address_slices(tj_level *level)
{
    const int32_t *place = level->slices.place;
    const tj_sparse *weights = &level->weights;
    const tj_factor *direct = &level->direct;
    int32_t lanes = level->slices.lanes;
    level->r = TJ_ARRAY(&level->pool, double, lanes);
    level->z = TJ_ARRAY(&level->pool, double, lanes + level->rim.count + 1);
    level->residual = TJ_ARRAY(&level->pool, double, lanes);
    level->direct_lane = TJ_ARRAY(&level->pool, int32_t, direct->count);
    level->target = TJ_ARRAY(&level->pool, int32_t, weights->column.count);
    if (!level->r || !level->z || !level->residual || !level->direct_lane || !level->target)
        return false;
    for (int32_t k = 0; k < direct->count; k++)
        level->direct_lane[direct->pattern.step[k]] =
            place[level->matrix->slot[direct->unknown[k]]];
    for (int32_t k = 0; k < weights->rows; k++)
        for (int64_t at = weights->start[k]; at < weights->start[k + 1]; at++)
            level->target[at] = place[k];
    return true;
}

tj_status tj_level_prepare(tj_level *level, tj_coarsening *c, bool finest)
{
    const tj_matrix *matrix = level->matrix;
    const tj_task *task = c->task;
    const bool *direct = NULL;
    level->weights = c->weights;
    level->compliance = c->compliance;
    level->sweeps = c->thin ? 2 : 1;
    level->steps = tj_smoothing_steps(matrix, finest);
    if (level->steps > 1)
        TJ_NEED(level->x = tj_vector_new(&level->pool, (size_t)matrix->rows * matrix->columns),
                task->error);
    TJ_NEED(find_damping(level, task->threads) && list_rim(level, &c->numbering) &&
                index_band(level),
            task->error);
    if (finest)
        TJ_TRY(factorise_direct_rows(level, c, &direct));
    TJ_TRY(tj_progress(task, "coarsening", 1));
    TJ_NEED(tj_slices_make(matrix, &c->numbering, direct, &level->pool, task->threads,
                           &level->slices) &&
                address_slices(level),
            task->error);
    level->negative |= level->slices.negative;
    return tj_progress(task, "coarsening", 1);
}

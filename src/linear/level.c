/* Setting up a level's smoothers. */
#include "linear/level.h"

enum {
    MOST_FILL = 32,      /* entries of the factor, for each unknown of the level */
    ALWAYS_CHEAP = 20000 /* entries of a band */
};

/* 8/9 over the diagonal is best for the Laplacian. The bound by the row's l1 norm keeps the step
 * convergent whatever the signs. */
TJ_INLINE double damping(double excess, double sum, double sum_of_sizes)
{
    double diagonal = excess - sum;
    return 1 / tj_greater(diagonal + sum_of_sizes / 8, 0.5625 * (diagonal + sum_of_sizes));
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

static tj_pass_sums damp_rows(const void *context, int32_t from, int32_t to, int strip)
{
    (void)strip;
    const tj_level *level = context;
    const tj_matrix *matrix = level->matrix;
    for (int32_t j = from; j < to; j++)
        for (int32_t k = matrix->run_start[j]; k < matrix->run_start[j + 1]; k++)
            if (matrix->runs[k].slot == TJ_SLOT_STORED)
                damp_run(tj_planes_at(matrix, j), matrix->runs[k],
                         level->node_damping + (size_t)j * matrix->columns);
    return TJ_NO_TOTALS;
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

static bool find_rim(tj_level *level, tj_pool *scratch)
{
    const tj_matrix *matrix = level->matrix;
    size_t words = (size_t)matrix->size / 64 + 1, count = 0;
    uint64_t *read = TJ_ARRAY(scratch, uint64_t, words);
    if (!read)
        return false;
    for (int64_t at = 0; at < tj_band_entries(&matrix->band); at++) {
        uint32_t node = matrix->band.column[at];
        read[node / 64] |= (uint64_t)tj_is_nine_point(matrix->slot[node]) << node % 64;
    }
    for (size_t word = 0; word < words; word++)
        count += read[word] ? __builtin_popcountll(read[word]) : 0;
    if (!TJ_RESERVE(&level->pool, level->rim, count))
        return false;
    for (size_t word = 0; word < words; word++)
        for (uint64_t bits = read[word]; bits; bits &= bits - 1) {
            int32_t node = (int32_t)(64 * word) + __builtin_ctzll(bits), slot = matrix->slot[node];
            level->rim.items[level->rim.count++] = (tj_rim_node){
                slot == TJ_SLOT_STORED ? level->node_damping[node]
                                       : level->stencil_damping[TJ_SLOT_STENCIL - slot],
                node, tj_parents_of(matrix, node)};
        }
    return true;
}

static bool invert_diagonal(tj_level *level)
{
    const tj_band *band = &level->matrix->band;
    level->inverse_diagonal = TJ_ARRAY(&level->pool, double, band->count);
    if (!level->inverse_diagonal)
        return false;
    for (int32_t k = 0; k < band->count; k++) {
        double diagonal = band->excess[k];
        for (int64_t at = band->start[k]; at < band->start[k + 1]; at++)
            diagonal -= band->value[at];
        level->negative |= diagonal < 0;
        level->inverse_diagonal[k] = 1 / diagonal;
    }
    return true;
}

static bool is_cheap(const tj_band *band, const tj_matrix *finest)
{
    return tj_band_entries(band) <= (int64_t)finest->size + ALWAYS_CHEAP;
}

static tj_status factorise(tj_level *level, tj_pool *scratch, const tj_task *task)
{
    const tj_matrix *matrix = level->matrix;
    bool whole = is_cheap(&matrix->band, matrix);
    const bool *chosen = whole ? NULL : tj_find_knots(matrix, scratch);
    tj_subsystem block;
    TJ_NEED((whole || chosen) && tj_block_of_band(scratch, matrix, chosen, &block), task->error);
    TJ_TRY(tj_factor_make(&block, (double)MOST_FILL * matrix->size, task, &level->factor));
    tj_pool_adopt(&level->pool, &level->factor.pool);
    level->negative = level->factor.negative;
    if (level->factor.singular)
        level->factor = (tj_factor){0};
    return TJ_OK;
}

static tj_status prepare(tj_level *level, const tj_matrix *finest, tj_pool *scratch,
                         const tj_task *task)
{
    const tj_band *band = &level->matrix->band;
    level->work = TJ_ARRAY(&level->pool, double, band->count);
    TJ_NEED(level->work && find_damping(level, task->threads) && find_rim(level, scratch),
            task->error);
    TJ_TRY(tj_progress(task, "coarsening", 1));
    level->sweeps = is_cheap(band, finest) ? 2 : 1;
    if (level->matrix == finest)
        TJ_TRY(factorise(level, scratch, task));
    TJ_TRY(tj_progress(task, "coarsening", 1));
    if (level->factor.count < band->count)
        TJ_NEED(invert_diagonal(level) &&
                    tj_order_sweep(level->matrix, &level->pool, scratch, &level->order),
                task->error);
    return TJ_OK;
}

tj_status tj_level_prepare(tj_level *level, const tj_matrix *finest, const tj_task *task)
{
    tj_pool scratch = {0};
    tj_status status = prepare(level, finest, &scratch, task);
    tj_pool_clear(&scratch);
    return status;
}

/* The band's part in a visit to a level. Until the pass up the grid, z holds values only on the
 * band and its rim. */
#include "linear/level.h"

static bool is_exact(const tj_level *level)
{
    return !level->inverse_diagonal;
}

static void clear_band(const tj_visit *v)
{
    const tj_band *band = &v->level->matrix->band;
    for (int32_t k = 0; k < band->count; k++)
        v->z[band->unknown[k]] = 0;
}

static tj_pass_sums find_residuals(const void *context, int32_t from, int32_t to, int strip)
{
    (void)strip;
    const tj_visit *v = context;
    const tj_band *band = &v->level->matrix->band;
    for (int32_t k = from; k < to; k++)
        v->level->work[k] = v->r[band->unknown[k]] - tj_band_product(band, k, v->z);
    return TJ_NO_TOTALS;
}

static tj_pass_sums gather_residuals(const void *context, int32_t from, int32_t to, int strip)
{
    (void)strip;
    const tj_visit *v = context;
    const tj_matrix *matrix = v->level->matrix;
    const tj_factor *factor = &v->level->factor;
    for (int32_t m = from; m < to; m++) {
        int32_t i = factor->unknown[m];
        factor->work[factor->step[m]] =
            v->r[i] - tj_band_product(&matrix->band, matrix->slot[i], v->z);
    }
    return TJ_NO_TOTALS;
}

static void solve_factored_rows(const tj_visit *v)
{
    const tj_factor *factor = &v->level->factor;
    tj_strips(factor->count, TJ_BAND_ROW_COST, v->threads, gather_residuals, v);
    tj_factor_solve_work(factor);
    for (int32_t m = 0; m < factor->count; m++)
        v->z[factor->unknown[m]] += factor->work[factor->step[m]];
}

static void relax(const tj_visit *v, int stretch, bool forward)
{
    const tj_level *level = v->level;
    const tj_band *band = &level->matrix->band;
    int32_t first = level->order.start[stretch], last = level->order.start[stretch + 1] - 1;
    for (int32_t m = 0; m <= last - first; m++) {
        int32_t k = level->order.row[forward ? first + m : last - m], i = band->unknown[k];
        v->z[i] += level->inverse_diagonal[k] * (v->r[i] - tj_band_product(band, k, v->z));
    }
}

static void sweep(const tj_visit *v, bool forward)
{
    int stretches = v->level->order.stretches;
    if (!forward)
        relax(v, stretches, false);
#pragma omp parallel for num_threads(v->threads) schedule(dynamic) if (stretches > 1)
    for (int stretch = 0; stretch < stretches; stretch++)
        relax(v, stretch, forward);
    if (forward)
        relax(v, stretches, true);
}

void tj_band_down(const tj_visit *v)
{
    for (size_t k = 0; k < v->level->rim.count; k++) {
        const tj_rim_node *rim = &v->level->rim.items[k];
        v->z[rim->node] = rim->damping * v->r[rim->node];
    }
    clear_band(v);
    for (int k = 0; !is_exact(v->level) && k < v->level->sweeps; k++)
        sweep(v, true);
    solve_factored_rows(v);
}

static void restrict_work(const tj_visit *v)
{
    const tj_sparse *p = &v->level->weights;
    for (int32_t k = 0; k < p->rows; k++)
        for (int64_t at = p->start[k]; at < p->start[k + 1]; at++)
            v->coarse_r[p->column.items[at]] += p->value.items[at] * v->level->work[k];
}

/* An exact solve leaves none. */
void tj_band_restrict_residual(const tj_visit *v)
{
    if (is_exact(v->level))
        return;
    tj_strips(v->level->weights.rows, TJ_BAND_ROW_COST, v->threads, find_residuals, v);
    restrict_work(v);
}

void tj_band_restrict(const tj_visit *v)
{
    const tj_band *band = &v->level->matrix->band;
    for (int32_t k = 0; k < band->count; k++)
        v->level->work[k] = v->r[band->unknown[k]];
    restrict_work(v);
}

static tj_pass_sums correct_rim(const void *context, int32_t from, int32_t to, int strip)
{
    (void)strip;
    const tj_visit *v = context;
    for (int32_t k = from; k < to; k++) {
        const tj_rim_node *rim = &v->level->rim.items[k];
        const double *south = v->coarse_z + rim->parents.first, *north = south + rim->parents.north;
        int32_t east = rim->parents.east;
        v->z[rim->node] += 0.25 * ((south[0] + north[0]) + (south[east] + north[east]));
    }
    return TJ_NO_TOTALS;
}

static tj_pass_sums correct_band(const void *context, int32_t from, int32_t to, int strip)
{
    (void)strip;
    const tj_visit *v = context;
    const tj_sparse *p = &v->level->weights;
    for (int32_t k = from; k < to; k++) {
        double sum = 0;
        for (int64_t at = p->start[k]; at < p->start[k + 1]; at++)
            sum += p->value.items[at] * v->coarse_z[p->column.items[at]];
        v->z[v->level->matrix->band.unknown[k]] += sum;
    }
    return TJ_NO_TOTALS;
}

void tj_band_interpolate(const tj_visit *v)
{
    tj_strips(v->level->weights.rows, TJ_BAND_ROW_COST, v->threads, correct_band, v);
}

void tj_band_relax(const tj_visit *v)
{
    solve_factored_rows(v);
    for (int k = 0; !is_exact(v->level) && k < v->level->sweeps; k++)
        sweep(v, false);
}

tj_pass_sums tj_band_up(const tj_visit *v)
{
    const tj_band *band = &v->level->matrix->band;
    tj_strips((int32_t)v->level->rim.count, TJ_BAND_ROW_COST, v->threads, correct_rim, v);
    if (!is_exact(v->level))
        tj_band_interpolate(v);
    tj_band_relax(v);
    tj_pass_sums totals = TJ_NO_TOTALS;
    for (int32_t k = 0; k < band->count; k++) {
        double z = v->z[band->unknown[k]];
        totals = tj_totals_join(totals, (tj_pass_sums){v->r[band->unknown[k]] * z, z, z});
    }
    return totals;
}

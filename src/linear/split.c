/* Choosing the coarse points of the band, so that every other row depends strongly on one. */
#include "linear/coarsening.h"

/* The corner couplings of stretched bilinear cells must count as weak. They fall to a quarter of
 * the largest only in the limit, and the usual threshold near that fails at an aspect of 3 or 4. */
#define STRENGTH 0.45

enum {
    CHOSEN = INT32_MAX, /* coarse, and not yet numbered */
    LONG_ROW = 100 /* as a floating electrode's; were it fine, its neighbours would all couple */
};

/* A row that its excess or its fixed neighbours hold firmly needs no coarse point. */
static double strength_threshold(const tj_matrix *matrix, int32_t k)
{
    const tj_band *band = &matrix->band;
    double least = 0, ground = band->excess[k];
    for (int64_t at = band->start[k]; at < band->start[k + 1]; at++) {
        least = tj_lesser(least, band->value[at]);
        if (matrix->slot[band->column[at]] == TJ_SLOT_FIXED)
            ground -= band->value[at];
    }
    return STRENGTH * tj_lesser(least, -ground / 8);
}

static int32_t seed(const tj_matrix *matrix, int32_t k)
{
    const tj_band *band = &matrix->band;
    if (band->unknown[k] < matrix->columns * matrix->rows) {
        tj_parents parents = tj_parents_of(matrix, band->unknown[k]);
        if (!parents.east && !parents.north)
            return parents.first;
    }
    return band->start[k + 1] - band->start[k] > LONG_ROW ? CHOSEN : TJ_FINE;
}

static bool lacks_coarse_point(const tj_coarsening *c, int32_t k)
{
    const tj_band *band = &c->fine->band;
    bool dependent = false;
    for (int64_t at = band->start[k]; at < band->start[k + 1]; at++) {
        if (!(band->value[at] < c->strong[k]) || c->fine->slot[band->column[at]] == TJ_SLOT_FIXED)
            continue;
        if (tj_coarse_of(c, band->column[at]) != TJ_FINE)
            return false;
        dependent = true;
    }
    return dependent;
}

static tj_status report(const tj_coarsening *c, int32_t k)
{
    return k % 65536 ? TJ_OK : tj_progress(c->task, "coarsening", (double)k / c->fine->band.count);
}

tj_status tj_split(tj_coarsening *c)
{
    const tj_matrix *fine = c->fine;
    int32_t count = fine->band.count;
    c->columns = (fine->columns + 1) / 2;
    c->rows = (fine->rows + 1) / 2;
    c->size = c->columns * c->rows;
    c->strong = TJ_ARRAY(&c->pool, double, count);
    c->coarse = TJ_ARRAY(&c->pool, int32_t, count);
    TJ_NEED(c->strong && c->coarse, c->task->error);
    for (int32_t k = 0; k < count; k++) {
        TJ_TRY(report(c, k));
        c->strong[k] = strength_threshold(fine, k);
        c->coarse[k] = seed(fine, k);
    }
    for (int32_t k = 0; k < count; k++) {
        TJ_TRY(report(c, k));
        if (c->coarse[k] == CHOSEN || (c->coarse[k] == TJ_FINE && lacks_coarse_point(c, k)))
            c->coarse[k] = c->size++;
    }
    return TJ_OK;
}

/* The band of P^T A P, a row at a time. The diagonal is never formed: the excess comes from the
 * fine excess and from the deficits of P, so that it is exactly zero where those are. */
#include "linear/coarsening.h"

/* A sparse row under construction. */
typedef struct {
    int32_t count;
    int32_t *place; /* for every column, one more than its place here, or zero */
    int32_t *column;
    double *value;
} accumulator;

typedef struct {
    tj_coarsening *coarsening;
    tj_matrix *coarse;
    tj_sparse restriction; /* from the fine band's rows to the coarse band's */
    accumulator left;      /* a row of P^T A */
    accumulator whole;     /* the same row of P^T A P */
    double excess;
} galerkin;

static bool begin(tj_pool *pool, int32_t size, accumulator *a)
{
    *a = (accumulator){0, TJ_ARRAY(pool, int32_t, size), TJ_ARRAY(pool, int32_t, size),
                       TJ_ARRAY(pool, double, size)};
    return a->place && a->column && a->value;
}

TJ_INLINE void add(accumulator *a, int32_t column, double value)
{
    int32_t place = a->place[column];
    if (place) {
        a->value[place - 1] += value;
        return;
    }
    a->column[a->count] = column;
    a->value[a->count] = value;
    a->place[column] = ++a->count;
}

static void add_fine_row(galerkin *g, int32_t unknown, double weight)
{
    tj_row row;
    tj_matrix_row(g->coarsening->fine, unknown, &row);
    accumulator left = g->left;
    double diagonal = row.excess;
    for (int32_t at = 0; at < row.count; at++) {
        add(&left, row.column[at], weight * row.value[at]);
        diagonal -= row.value[at];
    }
    add(&left, unknown, weight * diagonal);
    g->left = left;
    g->excess += weight * row.excess;
}

static void restrict_rows(galerkin *g, int32_t unknown, int32_t k)
{
    const tj_matrix *fine = g->coarsening->fine;
    const tj_sparse *r = &g->restriction;
    for (int64_t at = r->start[k]; at < r->start[k + 1]; at++)
        add_fine_row(g, fine->band.unknown[r->column.items[at]], r->value.items[at]);
    if (unknown >= g->coarse->columns * g->coarse->rows)
        return;
    int32_t centre_j = unknown / g->coarse->columns * 2,
            centre_i = unknown % g->coarse->columns * 2;
    for (int32_t j = centre_j - 1; j <= centre_j + 1; j++)
        for (int32_t i = centre_i - 1; i <= centre_i + 1; i++)
            if (i > 0 && j > 0 && i < fine->columns && j < fine->rows &&
                tj_is_nine_point(fine->slot[j * fine->columns + i]))
                add_fine_row(g, j * fine->columns + i, tj_hat(i - centre_i, j - centre_j));
}

TJ_INLINE void add_bilinear(accumulator *whole, tj_parents parents, double value)
{
    value *= tj_hat(parents.east, parents.north != 0);
    add(whole, parents.first, value);
    if (parents.east)
        add(whole, parents.first + 1, value);
    if (parents.north)
        add(whole, parents.first + parents.north, value);
    if (parents.east && parents.north)
        add(whole, parents.first + parents.north + 1, value);
}

static void interpolate_columns(galerkin *g)
{
    const tj_coarsening *c = g->coarsening;
    const tj_sparse *p = &c->weights;
    accumulator left = g->left, whole = g->whole;
    for (int32_t m = 0; m < left.count; m++) {
        int32_t unknown = left.column[m], slot = c->fine->slot[unknown];
        double value = left.value[m];
        left.place[unknown] = 0;
        if (tj_is_nine_point(slot)) {
            add_bilinear(&whole, tj_parents_of(c->fine, unknown), value);
        } else if (slot == TJ_SLOT_FIXED) {
            g->excess -= value;
        } else {
            g->excess -= value * c->deficit[slot];
            for (int64_t at = p->start[slot]; at < p->start[slot + 1]; at++)
                add(&whole, p->column.items[at], value * p->value.items[at]);
        }
    }
    g->left.count = 0;
    g->whole = whole;
}

static void store_row(galerkin *g, int32_t unknown, tj_sparse *rows)
{
    for (int32_t m = 0; m < g->whole.count; m++) {
        int32_t column = g->whole.column[m];
        g->whole.place[column] = 0;
        if (g->coarse->slot[column] == TJ_SLOT_FIXED)
            g->excess -= g->whole.value[m];
        else if (column != unknown)
            tj_sparse_put(rows, column, g->whole.value[m]);
    }
    g->whole.count = 0;
}

static bool transpose_weights(galerkin *g)
{
    tj_coarsening *c = g->coarsening;
    tj_sparse to_band = c->weights;
    to_band.column.items = TJ_ARRAY(&c->pool, int32_t, to_band.column.count);
    if (!to_band.column.items)
        return false;
    for (size_t at = 0; at < to_band.column.count; at++)
        to_band.column.items[at] = g->coarse->slot[c->weights.column.items[at]];
    return tj_sparse_transpose(&c->pool, &to_band, g->coarse->band.count, &g->restriction);
}

tj_status tj_coarsen_band(tj_coarsening *c, tj_matrix *coarse)
{
    galerkin g = {.coarsening = c, .coarse = coarse};
    tj_band *band = &coarse->band;
    tj_sparse rows;
    band->unknown = TJ_ARRAY(&coarse->pool, int32_t, band->count);
    band->excess = TJ_ARRAY(&coarse->pool, double, band->count);
    TJ_NEED(band->unknown && band->excess && begin(&c->pool, c->fine->size, &g.left) &&
                begin(&c->pool, coarse->size, &g.whole) && transpose_weights(&g) &&
                tj_sparse_begin(&coarse->pool, band->count, 16 * (size_t)band->count, &rows),
            c->task->error);
    for (int32_t unknown = 0; unknown < coarse->size; unknown++) {
        int32_t k = coarse->slot[unknown];
        if (k < 0)
            continue;
        TJ_TRY(tj_coarsening_progress(c, k, band->count));
        g.excess = 0;
        restrict_rows(&g, unknown, k);
        interpolate_columns(&g);
        TJ_NEED(tj_sparse_reserve(&coarse->pool, &rows, g.whole.count), c->task->error);
        store_row(&g, unknown, &rows);
        tj_sparse_end_row(&rows, k);
        band->unknown[k] = unknown;
        band->excess[k] = g.excess;
    }
    band->start = rows.start;
    band->column = rows.column.items;
    band->value = rows.value.items;
    return TJ_OK;
}

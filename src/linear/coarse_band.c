/* The band of P^T A P, a row at a time. The diagonal is never formed: the excess comes from the
 * fine excess and from the deficits of P, so that it is exactly zero where those are. */
#include "linear/coarsening.h"
#include "linear/row_builder.h"

typedef struct {
    const tj_coarsening *coarsening;
    const tj_matrix *coarse;
    tj_sparse restriction; /* from the fine band's rows to the coarse band's */
} galerkin;

typedef struct {
    int32_t column;
    double value;
} entry;

/* A sparse row under construction. */
typedef struct {
    int32_t *place; /* for every column, one more than its place here, or zero */
    TJ_LIST(entry) terms;
} accumulator;

/* What one thread has. */
typedef struct {
    tj_pool *pool;
    accumulator left;  /* a row of P^T A */
    accumulator whole; /* the same row of P^T A P */
    double excess;
} product;

TJ_INLINE void add(accumulator *a, int32_t column, double value)
{
    int32_t place = a->place[column];
    if (place) {
        a->terms.items[place - 1].value += value;
        return;
    }
    a->terms.items[a->terms.count++] = (entry){column, value};
    a->place[column] = (int32_t)a->terms.count;
}

static bool add_fine_row(const tj_matrix *fine, int32_t unknown, double weight, product *p)
{
    tj_row row;
    tj_matrix_row(fine, unknown, &row);
    if (!TJ_RESERVE(p->pool, p->left.terms, p->left.terms.count + row.count + 1))
        return false;
    accumulator left = p->left;
    double diagonal = row.excess;
    for (int32_t at = 0; at < row.count; at++) {
        add(&left, row.column[at], weight * row.value[at]);
        diagonal -= row.value[at];
    }
    add(&left, unknown, weight * diagonal);
    p->left = left;
    p->excess += weight * row.excess;
    return true;
}

static bool restrict_rows(const galerkin *g, int32_t k, product *p)
{
    const tj_matrix *fine = g->coarsening->fine, *coarse = g->coarse;
    const tj_sparse *r = &g->restriction;
    for (int64_t at = r->start[k]; at < r->start[k + 1]; at++)
        if (!add_fine_row(fine, fine->band.unknown[r->column.items[at]], r->value.items[at], p))
            return false;
    int32_t unknown = coarse->band.unknown[k];
    if (unknown >= coarse->columns * coarse->rows)
        return true;
    int32_t centre_j = unknown / coarse->columns * 2, centre_i = unknown % coarse->columns * 2;
    for (int32_t j = centre_j - 1; j <= centre_j + 1; j++)
        for (int32_t i = centre_i - 1; i <= centre_i + 1; i++)
            if (i > 0 && j > 0 && i < fine->columns && j < fine->rows &&
                tj_is_nine_point(fine->slot[j * fine->columns + i]) &&
                !add_fine_row(fine, j * fine->columns + i, tj_hat(i - centre_i, j - centre_j), p))
                return false;
    return true;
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

static bool interpolate_columns(const tj_coarsening *c, product *p)
{
    if (!TJ_RESERVE(p->pool, p->whole.terms, TJ_MOST_SOURCES * p->left.terms.count))
        return false;
    const tj_sparse *weights = &c->weights;
    accumulator left = p->left, whole = p->whole;
    for (size_t m = 0; m < left.terms.count; m++) {
        entry term = left.terms.items[m];
        int32_t slot = c->fine->slot[term.column];
        left.place[term.column] = 0;
        if (tj_is_nine_point(slot)) {
            add_bilinear(&whole, tj_parents_of(c->fine, term.column), term.value);
        } else if (slot == TJ_SLOT_FIXED) {
            p->excess -= term.value;
        } else {
            p->excess -= term.value * c->deficit[slot];
            for (int64_t at = weights->start[slot]; at < weights->start[slot + 1]; at++)
                add(&whole, weights->column.items[at], term.value * weights->value.items[at]);
        }
    }
    p->left.terms.count = 0;
    p->whole = whole;
    return true;
}

static void store_row(const tj_matrix *coarse, int32_t k, product *p, tj_sparse *entries)
{
    for (size_t m = 0; m < p->whole.terms.count; m++) {
        entry term = p->whole.terms.items[m];
        p->whole.place[term.column] = 0;
        if (coarse->slot[term.column] == TJ_SLOT_FIXED)
            p->excess -= term.value;
        else if (term.column != coarse->band.unknown[k])
            tj_sparse_put(entries, term.column, term.value);
    }
    coarse->band.excess[k] = p->excess;
    p->whole.terms.count = 0;
    p->excess = 0;
}

static product *product_of(const galerkin *g, tj_row_builder *builder)
{
    if (builder->state)
        return builder->state;
    tj_pool *pool = &builder->scratch;
    product made = {.pool = pool,
                    .left.place = TJ_ARRAY(pool, int32_t, g->coarsening->fine->size),
                    .whole.place = TJ_ARRAY(pool, int32_t, g->coarse->size)};
    builder->state = made.left.place && made.whole.place ? tj_pack(pool, &made, sizeof made) : NULL;
    return builder->state;
}

static bool multiply_row(const void *context, int32_t k, tj_row_builder *builder)
{
    const galerkin *g = context;
    product *p = product_of(g, builder);
    if (!p || !restrict_rows(g, k, p) || !interpolate_columns(g->coarsening, p) ||
        !tj_sparse_reserve(&builder->pool, &builder->entries, p->whole.terms.count))
        return false;
    store_row(g->coarse, k, p, &builder->entries);
    return true;
}

static bool transpose_weights(tj_coarsening *c, galerkin *g)
{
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
    enum { USUAL_WIDTH = 14 };
    galerkin g = {.coarsening = c, .coarse = coarse};
    tj_band *band = &coarse->band;
    tj_sparse rows;
    band->excess = TJ_ARRAY(&coarse->pool, double, band->count);
    TJ_NEED(band->excess && transpose_weights(c, &g), c->task->error);
    TJ_TRY(
        tj_build_rows(c->task, band->count, USUAL_WIDTH, multiply_row, &g, &coarse->pool, &rows));
    band->start = rows.start;
    band->column = rows.column.items;
    band->value = rows.value.items;
    return TJ_OK;
}

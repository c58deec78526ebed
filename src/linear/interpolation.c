/* The band's interpolation. A fine row takes from its coarse neighbours, and from one more for each
 * strong fine neighbour that depends on none of them. Its couplings to fine neighbours are shared
 * among those points and itself, which is a lean form of the "extended+i" rule. In difference form,
 * the weights add up to one wherever there is no excess. */
#include "linear/coarsening.h"
#include "linear/row_builder.h"

/* Of a strong coupling; a neighbour that pulls less is taken to move with the row's unknown. Weak
 * ones above this make the weights at an interface those of resistances in series. */
#define NEGLIGIBLE 0.1

/* A fine row, and its coarse points. */
typedef struct {
    tj_row row;
    int32_t own;
    double strong, weak_share;
    int count;
    int32_t unknown[TJ_MOST_SOURCES];
    double pull[TJ_MOST_SOURCES];
    double ground;  /* the pull of the excess and of fixed neighbours */
    uint8_t *place; /* for every fine unknown, one more than its place here, or zero */
} sources;

/* The share of the weak couplings that counts. Those of stretched cells are cancelled by positive
 * ones, and then tell nothing of how the unknown moves. */
static double weak_share(const tj_row *row, double strong)
{
    double positive = 0, weak = 0;
    for (int32_t at = 0; at < row->count; at++) {
        positive += tj_greater(row->value[at], 0);
        weak -= row->value[at] >= strong ? tj_lesser(row->value[at], 0) : 0;
    }
    return weak > 2 * positive ? 1 - positive / weak : 0;
}

/* Zero if it is negligible. */
static double pull_of(const sources *s, int32_t at)
{
    double value = s->row.value[at], counted = value < s->strong ? value : s->weak_share * value;
    return counted < NEGLIGIBLE * s->strong ? -counted : 0;
}

static void add_source(sources *s, int32_t unknown)
{
    if (s->count == TJ_MOST_SOURCES || s->place[unknown])
        return;
    s->unknown[s->count] = unknown;
    s->pull[s->count] = 0;
    s->place[unknown] = (uint8_t)++s->count;
}

/* Makes sure that a fine neighbour depends strongly on some source. */
static void reach_past(const tj_coarsening *c, int32_t neighbour, sources *s)
{
    tj_row row;
    tj_matrix_row(c->fine, neighbour, &row);
    int32_t slot = c->fine->slot[neighbour], best = -1;
    double strong = slot >= 0 ? c->strong[slot] : 0;
    for (int32_t at = 0; at < row.count; at++)
        if (s->place[row.column[at]] && row.value[at] < strong)
            return;
    for (int32_t at = 0; at < row.count; at++)
        if (row.value[at] < strong && tj_coarse_of(c, row.column[at]) != TJ_FINE) {
            strong = row.value[at];
            best = row.column[at];
        }
    if (best >= 0)
        add_source(s, best);
}

/* Weak neighbours leave half the places to the others. */
static void find_sources(const tj_coarsening *c, sources *s)
{
    const tj_row *row = &s->row;
    for (int32_t at = 0; at < row->count; at++)
        if (pull_of(s, at) > 0 && (row->value[at] < s->strong || s->count < TJ_MOST_SOURCES / 2) &&
            tj_coarse_of(c, row->column[at]) != TJ_FINE)
            add_source(s, row->column[at]);
    for (int32_t at = 0; at < row->count; at++)
        if (row->value[at] < s->strong && !s->place[row->column[at]] &&
            c->fine->slot[row->column[at]] != TJ_SLOT_FIXED)
            reach_past(c, row->column[at], s);
}

/* What falls to the row's own unknown pulls it nowhere. */
static void share_pull(const tj_coarsening *c, int32_t neighbour, double pull, sources *s)
{
    tj_row row;
    tj_matrix_row(c->fine, neighbour, &row);
    double total = 0;
    for (int32_t at = 0; at < row.count; at++)
        if (row.value[at] < 0 && (s->place[row.column[at]] || row.column[at] == s->own))
            total += row.value[at];
    if (!(total < 0))
        return;
    double share = pull / total;
    for (int32_t at = 0; at < row.count; at++)
        if (row.value[at] < 0 && s->place[row.column[at]])
            s->pull[s->place[row.column[at]] - 1] += share * row.value[at];
}

static void find_pulls(const tj_coarsening *c, sources *s)
{
    s->ground = s->row.excess;
    for (int32_t at = 0; at < s->row.count; at++) {
        int32_t neighbour = s->row.column[at];
        double pull = pull_of(s, at);
        if (s->place[neighbour])
            s->pull[s->place[neighbour] - 1] += pull;
        else if (c->fine->slot[neighbour] == TJ_SLOT_FIXED)
            s->ground -= s->row.value[at];
        else if (pull > 0)
            share_pull(c, neighbour, pull, s);
    }
    s->ground = tj_greater(s->ground, 0);
}

static void interpolate_row(const tj_coarsening *c, int32_t k, sources *s, tj_sparse *weights)
{
    s->own = c->fine->band.unknown[k];
    tj_matrix_row(c->fine, s->own, &s->row);
    s->strong = c->strong[k];
    s->weak_share = weak_share(&s->row, s->strong);
    s->count = 0;
    find_sources(c, s);
    find_pulls(c, s);
    double total = s->ground;
    for (int m = 0; m < s->count; m++)
        total += s->pull[m];
    c->deficit[k] = total > 0 ? s->ground / total : 1;
    c->yield[k] = s->ground > 0 ? 1 / total : 0;
    for (int m = 0; m < s->count; m++) {
        if (s->pull[m] > 0)
            tj_sparse_put(weights, tj_coarse_of(c, s->unknown[m]), s->pull[m] / total);
        s->place[s->unknown[m]] = 0;
    }
}

static bool make_row(const void *context, int32_t k, tj_row_builder *builder)
{
    const tj_coarsening *c = context;
    if (!builder->state)
        builder->state = TJ_ARRAY(&builder->scratch, uint8_t, c->fine->size);
    if (!builder->state || !tj_sparse_reserve(&builder->pool, &builder->entries, TJ_MOST_SOURCES))
        return false;
    sources s;
    s.place = builder->state;
    if (c->coarse[k] == TJ_FINE)
        interpolate_row(c, k, &s, &builder->entries);
    else
        tj_sparse_put(&builder->entries, c->coarse[k], 1);
    return true;
}

tj_status tj_interpolate(tj_coarsening *c, tj_pool *pool)
{
    enum { USUAL_WIDTH = 3 };
    int32_t count = c->fine->band.count;
    c->deficit = TJ_ARRAY(&c->pool, double, count);
    c->yield = TJ_ARRAY(pool, double, count);
    TJ_NEED(c->deficit && c->yield, c->task->error);
    return tj_build_rows(c->task, count, USUAL_WIDTH, make_row, c, pool, &c->weights);
}

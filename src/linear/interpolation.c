/* The band's interpolation. A fine row takes from its coarse neighbours, and from one more for each
 * strong fine neighbour that depends on none of them. Its couplings to fine neighbours are shared
 * among those points and itself, which is a lean form of the "extended+i" rule. In difference form,
 * the weights add up to one wherever there is no excess. */
#include <string.h>

#include "linear/coarsening.h"
#include "linear/row_builder.h"

/* Of a strong coupling; a neighbour that pulls less is taken to move with the row's unknown. Weak
 * ones above this make the weights at an interface those of resistances in series. */
#define NEGLIGIBLE 0.1

enum { OWN_PLACE = TJ_MOST_SOURCES + 1 };

/* A fine row, and its coarse points. */
typedef struct {
    tj_row row;
    double strong, weak_share;
    int count;
    int32_t unknown[TJ_MOST_SOURCES];
    double pull[OWN_PLACE];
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

static bool add_source(sources *s, int32_t unknown)
{
    if (s->count == TJ_MOST_SOURCES || s->place[unknown])
        return false;
    s->unknown[s->count] = unknown;
    s->place[unknown] = (uint8_t)++s->count;
    return true;
}

/* Weak neighbours leave half the places to the others. */
static void find_sources(const tj_coarsening *c, sources *s)
{
    const tj_row *row = &s->row;
    for (int32_t at = 0; at < row->count; at++)
        if (pull_of(s, at) > 0 && (row->value[at] < s->strong || s->count < TJ_MOST_SOURCES / 2) &&
            tj_coarse_of(c, row->column[at]) != TJ_FINE)
            add_source(s, row->column[at]);
}

/* A neighbour's negative couplings to the sources and to the row's own unknown. */
typedef struct {
    int count;
    uint8_t place[TJ_MOST_SOURCES + 2];
    double value[TJ_MOST_SOURCES + 2];
} links;

/* Free of branches, which could not be foreseen. */
static void find_links(const tj_row *row, const uint8_t *place, links *l)
{
    int count = 0;
    for (int32_t at = 0; at < row->count; at++) {
        uint8_t found = place[row->column[at]];
        l->place[count] = found;
        l->value[count] = row->value[at];
        count += (found != 0) & (row->value[at] < 0);
    }
    l->count = count;
}

/* Adds a neighbour's strongest coarse point, if it has one and there is room. */
static bool reach_past(const tj_coarsening *c, const tj_row *row, double strong, sources *s)
{
    int32_t best = -1;
    for (int32_t at = 0; at < row->count; at++)
        if (row->value[at] < strong && tj_coarse_of(c, row->column[at]) != TJ_FINE) {
            strong = row->value[at];
            best = row->column[at];
        }
    return best >= 0 && add_source(s, best);
}

/* Shares out the pull of the fine neighbour `at`; what falls to the row's own unknown pulls it
 * nowhere. False if the neighbour needed a new source instead. */
static bool share_pull(const tj_coarsening *c, int32_t at, double pull, sources *s)
{
    tj_row row;
    links l = {0};
    tj_matrix_row(c->fine, s->row.column[at], &row);
    find_links(&row, s->place, &l);
    double total = 0, strongest = 0;
    for (int m = 0; m < l.count; m++) {
        total += l.value[m];
        strongest = tj_lesser(strongest, l.value[m] * (l.place[m] != OWN_PLACE));
    }
    int32_t slot = c->fine->slot[s->row.column[at]];
    double strong = slot >= 0 ? c->strong[slot] : 0;
    if (!(strongest < strong) && s->row.value[at] < s->strong && reach_past(c, &row, strong, s))
        return false;
    double share = l.count ? pull / total : 0;
    for (int m = 0; m < l.count; m++)
        s->pull[l.place[m] - 1] += share * l.value[m];
    return true;
}

/* False if it must be done again, because there is a new source. */
static bool find_pulls(const tj_coarsening *c, sources *s)
{
    memset(s->pull, 0, sizeof s->pull);
    s->ground = s->row.excess;
    bool complete = true;
    for (int32_t at = 0; at < s->row.count; at++) {
        int32_t neighbour = s->row.column[at];
        double pull = pull_of(s, at);
        if (s->place[neighbour])
            s->pull[s->place[neighbour] - 1] += pull;
        else if (c->fine->slot[neighbour] == TJ_SLOT_FIXED)
            s->ground -= s->row.value[at];
        else if (pull > 0)
            complete &= share_pull(c, at, pull, s);
    }
    s->ground = tj_greater(s->ground, 0);
    return complete;
}

static void interpolate_row(const tj_coarsening *c, int32_t k, sources *s, tj_sparse *weights)
{
    int32_t own = c->fine->band.unknown[k];
    tj_matrix_row(c->fine, own, &s->row);
    s->strong = c->strong[k];
    s->weak_share = weak_share(&s->row, s->strong);
    s->count = 0;
    find_sources(c, s);
    s->place[own] = OWN_PLACE;
    while (!find_pulls(c, s))
        continue;
    s->place[own] = 0;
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

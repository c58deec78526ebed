/* Joining loose edges.
 *
 * Ends within `heal` of each other become one vertex. Then, in rounds, an edge is split at each
 * vertex within `heal` of it and wherever it meets another, and edges that lie on each other become
 * one. A split bends an edge a little, which may bring it near something else, so the new pieces
 * are checked again in the next round. Every edge starts and ends exactly at its vertices. */
#include "data/drawing/network.h"

#include <stdlib.h>

#include "data/drawing/curves.h"
#include "shape/lookup.h"
#include "shape/splits.h"

enum { MOST_ROUNDS = 64, EDGES_PER_REPORT = 64, BIN_WIDTH = 16 /* times `heal` */ };

/* Long slanted lines side by side, as in hatching, have boxes that all meet. */
enum { MOST_PAIRS = 20000000 };

typedef struct {
    int32_t older; /* in its bin */
    int32_t uses;  /* the ends that were first joined in it; zero once it may no longer move */
} vertex_state;

typedef struct {
    tj_network *network;
    const tj_task *task;
    tj_pool pool;
    tj_lookup bins;
    TJ_LIST(vertex_state) states;
    TJ_LIST(tj_edge_split) splits;
    size_t pairs;
} joiner;

/* Vertices */

static uint64_t bin_of(const tj_network *network, double offset)
{
    return (uint64_t)(fmax(offset / (BIN_WIDTH * network->heal), -1) + 1.5);
}

/* The nearest vertex within `heal`, or else a new one; -1 if memory ran out. */
static int32_t vertex_at(joiner *j, tj_point point)
{
    tj_network *n = j->network;
    double x = point.x - n->box.x0, y = point.y - n->box.y0, least = n->heal;
    int32_t vertex = -1;
    for (uint64_t a = bin_of(n, x - n->heal); a <= bin_of(n, x + n->heal); a++)
        for (uint64_t b = bin_of(n, y - n->heal); b <= bin_of(n, y + n->heal); b++)
            for (int32_t v = tj_lookup_get(&j->bins, a, (uint32_t)b); v != TJ_ABSENT;
                 v = j->states.items[v].older)
                if (tj_distance(n->vertices.items[v], point) <= least) {
                    least = tj_distance(n->vertices.items[v], point);
                    vertex = v;
                }
    if (vertex >= 0)
        return vertex;
    vertex = (int32_t)n->vertices.count;
    uint64_t a = bin_of(n, x);
    uint32_t b = (uint32_t)bin_of(n, y);
    bool added = TJ_PUSH(&n->pool, n->vertices, point) &&
                 TJ_PUSH(&j->pool, j->states, (vertex_state){tj_lookup_get(&j->bins, a, b), 0}) &&
                 tj_lookup_set(&j->bins, &j->pool, a, b, vertex);
    return added ? vertex : -1;
}

/* Straight edges come first, since their ends are given, and those of arcs are computed. */
static bool join_ends(joiner *j)
{
    for (int curved = 0; curved < 2; curved++)
        for (size_t k = 0; k < 2 * j->network->edges.count; k++) {
            tj_network_edge *edge = &j->network->edges.items[k / 2];
            if (tj_is_straight(&edge->conic) == curved)
                continue;
            edge->ends[k % 2] = vertex_at(j, k % 2 ? edge->conic.b : edge->conic.a);
            if (edge->ends[k % 2] < 0)
                return false;
            j->states.items[edge->ends[k % 2]].uses++;
        }
    return true;
}

/* Tidying the edges */

static bool coincide(const tj_conic *p, const tj_conic *q, double heal)
{
    for (int k = 1; k < 4; k++)
        if (tj_conic_distance(p, tj_conic_point(q, k / 4.0)) > heal)
            return false;
    return true;
}

static bool overlay(tj_network *n, tj_network_edge *kept, const tj_network_edge *twin)
{
    tj_overlay both = {{kept->source, twin->source}};
    if (tj_is_straight(&twin->conic))
        *kept = *twin;
    kept->source = n->layer_count + (int32_t)n->overlays.count;
    return TJ_PUSH(&n->pool, n->overlays, both);
}

/* Puts the edges' ends on their vertices, and drops those that are points or repeats. */
static bool fit_edges(tj_network *n, tj_pool *scratch)
{
    /* The edges that are kept form a list for each vertex, of those whose later end it is. */
    int32_t *newest = TJ_ARRAY(scratch, int32_t, n->vertices.count);
    int32_t *older = TJ_ARRAY(scratch, int32_t, n->edges.count + 1), kept = 0;
    tj_network_edge *edges = n->edges.items;
    bool fits = newest && older;
    for (size_t k = 0; fits && k < n->edges.count; k++) {
        tj_network_edge edge = edges[k];
        if (edge.ends[0] == edge.ends[1])
            continue;
        tj_point a = n->vertices.items[edge.ends[0]], b = n->vertices.items[edge.ends[1]];
        edge.checked &= tj_same_point(a, edge.conic.a) && tj_same_point(b, edge.conic.b);
        edge.conic = tj_conic_moved(&edge.conic, a, b);
        int32_t *list = &newest[edge.ends[edge.ends[1] > edge.ends[0]]], twin = *list;
        while (twin &&
               !(edges[twin - 1].ends[0] + edges[twin - 1].ends[1] == edge.ends[0] + edge.ends[1] &&
                 coincide(&edges[twin - 1].conic, &edge.conic, n->heal)))
            twin = older[twin];
        if (twin) {
            fits = overlay(n, &edges[twin - 1], &edge);
        } else {
            edges[kept++] = edge;
            older[kept] = *list;
            *list = kept;
        }
    }
    n->edges.count = (size_t)kept;
    return fits;
}

/* The place of a point along a Z-shaped curve through the box. */
static uint64_t z_order(const tj_box *box, tj_point point)
{
    enum { BITS = 16 };
    double scale = (1 << BITS) / fmax(box->x1 - box->x0, box->y1 - box->y0);
    uint64_t x = (uint64_t)tj_clamp((point.x - box->x0) * scale, 0, (1 << BITS) - 1);
    uint64_t y = (uint64_t)tj_clamp((point.y - box->y0) * scale, 0, (1 << BITS) - 1), order = 0;
    for (int bit = 0; bit < BITS; bit++)
        order |= (x & 1U << bit) << bit | (y & 1U << bit) << (bit + 1);
    return order;
}

static int by_key(const void *first, const void *second)
{
    uint64_t a = *(const uint64_t *)first, b = *(const uint64_t *)second;
    return (a > b) - (a < b);
}

static bool index_edges(tj_network *n, tj_pool *scratch)
{
    size_t count = n->edges.count;
    uint64_t *keys = TJ_ARRAY(scratch, uint64_t, count);
    tj_network_edge *before = TJ_ARRAY(scratch, tj_network_edge, count);
    tj_free(&n->pool, (void *)n->tree.segments);
    tj_free(&n->pool, n->tree.boxes);
    n->tree = (tj_box_tree){0};
    tj_line_segment *diagonals = TJ_ARRAY(&n->pool, tj_line_segment, count);
    if (!keys || !before || !diagonals)
        return false;
    for (size_t k = 0; k < count; k++) {
        before[k] = n->edges.items[k];
        keys[k] = z_order(&n->box, tj_between(before[k].conic.a, before[k].conic.b, 0.5)) << 32 | k;
    }
    qsort(keys, count, sizeof *keys, by_key);
    for (size_t k = 0; k < count; k++) {
        n->edges.items[k] = before[(uint32_t)keys[k]];
        diagonals[k] = tj_diagonal_of(tj_conic_box(&n->edges.items[k].conic));
    }
    return tj_box_tree_build(&n->tree, &n->pool, diagonals, count);
}

static bool tidy(tj_network *n)
{
    tj_pool scratch = {0};
    bool fits = fit_edges(n, &scratch) && index_edges(n, &scratch);
    tj_pool_clear(&scratch);
    return fits;
}

/* Splitting them */

static bool add_split(joiner *j, const tj_network_edge *edge, int32_t vertex)
{
    const tj_network *n = j->network;
    return vertex == edge->ends[0] || vertex == edge->ends[1] ||
           TJ_PUSH(&j->pool, j->splits,
                   (tj_edge_split){(int32_t)(edge - n->edges.items), vertex,
                                   tj_conic_foot(&edge->conic, n->vertices.items[vertex])});
}

/* A free end is brought to the edge that it nearly meets, so that this need not bend. If it can, it
 * goes along its own direction, so that its own edge need not turn either. */
static void bring_end(joiner *j, const tj_conic *edge, const tj_network_edge *own, int end)
{
    tj_network *n = j->network;
    tj_point *point = &n->vertices.items[own->ends[end]], gradient;
    tj_point direction = tj_conic_direction(&own->conic, end);
    double level = tj_conic_level(edge, *point, &gradient);
    tj_point ahead = tj_along(*point, direction, -level / tj_inner(gradient, direction));
    if (!(tj_distance(ahead, *point) <= 2 * n->heal))
        ahead = *point;
    ahead = tj_conic_point(edge, tj_conic_foot(edge, ahead));
    if (tj_distance(ahead, edge->a) > n->heal && tj_distance(ahead, edge->b) > n->heal)
        *point = ahead;
    j->states.items[own->ends[end]].uses = 0;
}

/* Both pieces must be shorter than the whole, or two short edges could split each other for
 * ever. */
static bool split_at_end(joiner *j, const tj_network_edge *edge, const tj_network_edge *other,
                         int end)
{
    const tj_network *n = j->network;
    const tj_conic *conic = &edge->conic;
    int32_t vertex = other->ends[end];
    tj_point point = n->vertices.items[vertex], chord = tj_minus(conic->b, conic->a);
    tj_point to_a = tj_minus(conic->a, point), to_b = tj_minus(conic->b, point);
    if (vertex == edge->ends[0] || vertex == edge->ends[1] ||
        tj_greater(tj_inner(to_a, to_a), tj_inner(to_b, to_b)) >= tj_inner(chord, chord) ||
        tj_conic_distance(conic, point) > n->heal)
        return true;
    if (j->states.items[vertex].uses == 1)
        bring_end(j, conic, other, end);
    return add_split(j, edge, vertex);
}

static bool split_pair(joiner *j, const tj_network_edge *p, const tj_network_edge *q)
{
    size_t before = j->splits.count;
    for (int end = 0; end < 2; end++)
        if (!split_at_end(j, p, q, end) || !split_at_end(j, q, p, end))
            return false;
    if (j->splits.count > before)
        return true;
    tj_point points[TJ_MOST_MEETINGS];
    for (int k = tj_find_meetings(&p->conic, &q->conic, j->network->heal, points); k-- > 0;) {
        int32_t vertex = vertex_at(j, points[k]);
        if (vertex < 0 || !add_split(j, p, vertex) || !add_split(j, q, vertex))
            return false;
        j->states.items[vertex].uses = 0;
    }
    return true;
}

static tj_box_search search_around(const tj_network *n, size_t edge)
{
    return tj_edges_near(n, tj_box_around(n->tree.segments[edge].a, n->tree.segments[edge].b),
                         n->heal);
}

/* Counting pairs takes far less time than testing them, so too many are refused beforehand. */
static tj_status count_pairs(joiner *j)
{
    const tj_network *n = j->network;
    for (size_t k = 0; k < n->edges.count && j->pairs <= MOST_PAIRS; k++) {
        tj_box_search search = search_around(n, k);
        for (ptrdiff_t other;
             !n->edges.items[k].checked && (other = tj_box_search_index(&search)) >= 0;)
            j->pairs += (size_t)other < k || n->edges.items[other].checked;
    }
    if (j->pairs <= MOST_PAIRS)
        return TJ_OK;
    return tj_fail(j->task->error, TJ_ERROR_LIMIT,
                   "more than %d pairs of its lines pass close to each other; leave out hatching "
                   "with 'layers'",
                   MOST_PAIRS);
}

static tj_status find_splits(joiner *j)
{
    tj_network *n = j->network;
    j->splits.count = 0;
    for (size_t k = 0; k < n->edges.count; k++) {
        tj_network_edge *edge = &n->edges.items[k];
        if (edge->checked)
            continue;
        TJ_TRY(tj_check_edge_count(j->splits.count / 2, j->task->error));
        if (k % EDGES_PER_REPORT == 0)
            TJ_TRY(tj_progress(j->task, "joining", (double)k / (double)n->edges.count));
        tj_box_search search = search_around(n, k);
        for (ptrdiff_t other; (other = tj_box_search_index(&search)) >= 0;) {
            if (!n->edges.items[other].checked)
                continue;
            TJ_NEED(split_pair(j, &n->edges.items[other], edge), j->task->error);
        }
        edge->checked = true;
    }
    return TJ_OK;
}

static tj_network_edge piece_of(const tj_network_edge *whole, tj_edge_split from, tj_edge_split to)
{
    tj_conic part = tj_conic_between(&whole->conic, from.t, to.t);
    const double too_short = 1e-6; /* of an arc, to keep any of its shape */
    if (to.t - from.t < too_short)
        part.weight = 0;
    return (tj_network_edge){part, {from.vertex, to.vertex}, whole->source, false};
}

static tj_status apply_splits(joiner *j)
{
    tj_network *n = j->network;
    const tj_edge_split *next = j->splits.items, *end = next + j->splits.count;
    tj_sort_splits(j->splits.items, j->splits.count);
    while (next < end) {
        int32_t index = next->edge;
        tj_network_edge whole = n->edges.items[index];
        tj_edge_split from = {index, whole.ends[0], 0};
        for (; next < end && next->edge == index; from = *next++)
            TJ_NEED(next->vertex == from.vertex ||
                        TJ_PUSH(&n->pool, n->edges, piece_of(&whole, from, *next)),
                    j->task->error);
        n->edges.items[index] = piece_of(&whole, from, (tj_edge_split){index, whole.ends[1], 1});
        TJ_TRY(tj_check_edge_count(n->edges.count, j->task->error));
    }
    return TJ_OK;
}

static tj_status join(joiner *j)
{
    tj_network *n = j->network;
    TJ_NEED(TJ_RESERVE(&j->pool, j->states, n->edges.count) && j->states.items && join_ends(j),
            j->task->error);
    tj_point trouble = {0, 0};
    for (int round = 0; round < MOST_ROUNDS; round++) {
        TJ_NEED(tidy(n), j->task->error);
        TJ_TRY(count_pairs(j));
        TJ_TRY(find_splits(j));
        if (j->splits.count == 0)
            return TJ_OK;
        trouble = n->vertices.items[j->splits.items[0].vertex];
        TJ_TRY(apply_splits(j));
    }
    return tj_fail_tangled(n, trouble, j->task->error);
}

tj_status tj_fail_tangled(const tj_network *network, tj_point near, tj_error *error)
{
    return tj_fail(error, TJ_ERROR_INPUT,
                   "its lines near (%.9g, %.9g) are too tangled to be joined within %.3g; give a "
                   "smaller or a larger 'heal'",
                   near.x, near.y, network->heal);
}

tj_status tj_network_join(tj_network *network, const tj_task *task)
{
    joiner j = {.network = network, .task = task};
    tj_status status = join(&j);
    tj_pool_clear(&j.pool);
    return status;
}

bool tj_network_fans(const tj_network *network, const bool *chosen, tj_pool *pool, tj_fans *fans)
{
    int32_t half_count = 2 * (int32_t)network->edges.count;
    fans->first = TJ_ARRAY(pool, int32_t, network->vertices.count + 1);
    fans->halves = TJ_ARRAY(pool, int32_t, half_count);
    if (!fans->first || !fans->halves)
        return false;
    for (int32_t half = 0; half < half_count; half++)
        fans->first[tj_start_of(network, half)] += !chosen || chosen[half / 2];
    for (size_t v = 0; v < network->vertices.count; v++)
        fans->first[v + 1] += fans->first[v];
    for (int32_t half = 0; half < half_count; half++)
        if (!chosen || chosen[half / 2])
            fans->halves[--fans->first[tj_start_of(network, half)]] = half;
    return true;
}

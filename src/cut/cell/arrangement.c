/* Ends that nearly coincide become one vertex. Then, in rounds, a sweep from left to right finds
 * where a link crosses another or passes a vertex, and splits it there. It ends with a round
 * that finds nothing. */
#include "cut/cell/arrangement.h"

#include <stdlib.h>

enum { MOST_ROUNDS = 32, BIN_WIDTH = 64 /* in tolerances */ };

static uint32_t bin_of(const tj_arrangement *g, double coordinate)
{
    return (uint32_t)(coordinate / (BIN_WIDTH * g->tolerance) + 1.5);
}

static int32_t find_vertex(const tj_arrangement *g, tj_point point)
{
    double reach = 2 * g->tolerance;
    for (uint32_t i = bin_of(g, point.x - reach); i <= bin_of(g, point.x + reach); i++)
        for (uint32_t j = bin_of(g, point.y - reach); j <= bin_of(g, point.y + reach); j++)
            for (int32_t v = tj_lookup_get(&g->bins, i, j); v != TJ_ABSENT; v = g->older.items[v])
                if (tj_distance(g->vertices.items[v], point) <= reach)
                    return v;
    return -1;
}

/* The vertex at or near a point, which is new if need be; -1 if memory ran out. */
static int32_t vertex_at(tj_arrangement *g, tj_pool *pool, tj_point point)
{
    point = tj_settle(point, 2 * g->tolerance);
    int32_t vertex = find_vertex(g, point);
    if (vertex >= 0)
        return vertex;
    vertex = (int32_t)g->vertices.count;
    uint32_t i = bin_of(g, point.x), j = bin_of(g, point.y);
    bool added = TJ_PUSH(pool, g->vertices, point) &&
                 TJ_PUSH(pool, g->older, tj_lookup_get(&g->bins, i, j)) &&
                 tj_lookup_set(&g->bins, pool, i, j, vertex);
    return added ? vertex : -1;
}

static tj_arrangement_link make_link(const tj_arrangement *g, int32_t a, int32_t b, int32_t source)
{
    return (tj_arrangement_link){a < b ? a : b, a < b ? b : a, source,
                                 tj_lesser(g->vertices.items[a].x, g->vertices.items[b].x)};
}

bool tj_arrangement_add(tj_arrangement *g, tj_pool *pool, tj_point a, tj_point b, int32_t source)
{
    int32_t from = vertex_at(g, pool, a), to = from < 0 ? -1 : vertex_at(g, pool, b);
    return to >= 0 && TJ_PUSH(pool, g->links, make_link(g, from, to, source));
}

bool tj_arrangement_start(tj_arrangement *g, tj_pool *pool, double tolerance)
{
    g->tolerance = tolerance;
    g->vertices.count = g->older.count = g->links.count = 0;
    tj_lookup_reset(&g->bins, pool);
    for (int k = 0; k < 4; k++)
        if (!tj_arrangement_add(g, pool, TJ_CORNERS[k], TJ_CORNERS[(k + 1) % 4], -1))
            return false;
    return true;
}

static int by_left_end(const void *first, const void *second)
{
    const tj_arrangement_link *a = first, *b = second;
    return a->left != b->left   ? tj_order(a->left, b->left)
           : a->from != b->from ? a->from - b->from
           : a->to != b->to     ? a->to - b->to
                                : a->source - b->source;
}

static void sort_distinct_links(tj_arrangement *g)
{
    tj_arrangement_link *links = g->links.items;
    qsort(links, g->links.count, sizeof *links, by_left_end);
    size_t kept = 0;
    for (size_t k = 0; k < g->links.count; k++)
        if (links[k].from != links[k].to &&
            !(kept && links[k].from == links[kept - 1].from && links[k].to == links[kept - 1].to))
            links[kept++] = links[k];
    g->links.count = kept;
}

static bool split(tj_arrangement *g, tj_pool *pool, const tj_arrangement_link *link, int32_t vertex)
{
    const tj_point *at = g->vertices.items;
    return vertex == link->from || vertex == link->to ||
           TJ_PUSH(pool, g->splits,
                   (tj_edge_split){(int32_t)(link - g->links.items), vertex,
                                   tj_foot(at[vertex], at[link->from], at[link->to])});
}

static bool split_if_near(tj_arrangement *g, tj_pool *pool, const tj_arrangement_link *link,
                          int32_t vertex)
{
    tj_point a = g->vertices.items[link->from], b = g->vertices.items[link->to];
    tj_point point = g->vertices.items[vertex], direction = tj_minus(b, a);
    double area = tj_cross(direction, tj_minus(point, a));
    bool near = area * area <= g->tolerance * g->tolerance * tj_inner(direction, direction) &&
                tj_inner(tj_minus(point, a), tj_minus(point, b)) < 0;
    return !near || split(g, pool, link, vertex);
}

static bool split_pair(tj_arrangement *g, tj_pool *pool, const tj_arrangement_link *p,
                       const tj_arrangement_link *q)
{
    size_t before = g->splits.count;
    if (!split_if_near(g, pool, p, q->from) || !split_if_near(g, pool, p, q->to) ||
        !split_if_near(g, pool, q, p->from) || !split_if_near(g, pool, q, p->to))
        return false;
    tj_point a = g->vertices.items[p->from], b = g->vertices.items[p->to];
    tj_point c = g->vertices.items[q->from], d = g->vertices.items[q->to];
    double from = tj_orientation(c, d, a), to = tj_orientation(c, d, b);
    if (g->splits.count > before || from * to >= 0 ||
        tj_orientation(a, b, c) * tj_orientation(a, b, d) >= 0)
        return true;
    int32_t crossing = vertex_at(g, pool, tj_between(a, b, from / (from - to)));
    return crossing >= 0 && split(g, pool, p, crossing) && split(g, pool, q, crossing);
}

static tj_box box_of(const tj_arrangement *g, const tj_arrangement_link *link)
{
    return tj_box_around(g->vertices.items[link->from], g->vertices.items[link->to]);
}

static bool find_splits(tj_arrangement *g, tj_pool *pool)
{
    g->splits.count = 0;
    const tj_arrangement_link *end = g->links.items + g->links.count;
    for (const tj_arrangement_link *p = g->links.items; p < end; p++) {
        tj_box near = tj_box_widen(box_of(g, p), g->tolerance, g->tolerance);
        for (const tj_arrangement_link *q = p + 1; q < end && q->left <= near.x1; q++) {
            tj_box other = box_of(g, q);
            if (tj_boxes_meet(&near, &other) && !split_pair(g, pool, p, q))
                return false;
        }
    }
    return true;
}

static bool apply_splits(tj_arrangement *g, tj_pool *pool)
{
    const tj_edge_split *splits = g->splits.items;
    tj_sort_splits(g->splits.items, g->splits.count);
    if (!TJ_RESERVE(pool, g->links, g->links.count + g->splits.count))
        return false;
    for (size_t k = 0; k < g->splits.count;) {
        int32_t index = splits[k].edge;
        tj_arrangement_link rest = g->links.items[index];
        for (; k < g->splits.count && splits[k].edge == index; k++) {
            g->links.items[g->links.count++] =
                make_link(g, rest.from, splits[k].vertex, rest.source);
            rest.from = splits[k].vertex;
        }
        g->links.items[index] = make_link(g, rest.from, rest.to, rest.source);
    }
    return true;
}

/* Splitting bends a link a little, which may bring it near other vertices; hence the rounds. */
bool tj_arrangement_finish(tj_arrangement *g, tj_pool *pool, bool *settled)
{
    g->first_crossing = g->vertices.count;
    *settled = false;
    for (int round = 0; round < MOST_ROUNDS && !*settled; round++) {
        sort_distinct_links(g);
        if (!find_splits(g, pool))
            return false;
        *settled = g->splits.count == 0;
        if (!*settled && !apply_splits(g, pool))
            return false;
    }
    return true;
}

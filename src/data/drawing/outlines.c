/* The closed outlines of a layer.
 *
 * The even-odd rule needs an even number of edges at every vertex. Lines that were drawn twice make
 * that ambiguous: a copy left by mistake should count once, but the common side of two outlines
 * should count twice, and so not at all. Each connected component is read in the first of these
 * ways that makes all its vertices even. */
#include "data/drawing/faces.h"

bool tj_choose_layer(const tj_network *network, int32_t layer, tj_pool *pool, bool *chosen,
                     bool *odd)
{
    struct {
        bool any, odd;
    } *of = tj_allocate(pool, network->layer_count + network->overlays.count, sizeof *of);
    if (!of)
        return false;
    for (int32_t k = 0; k < network->layer_count; k++)
        of[k].any = of[k].odd = layer < 0 || k == layer;
    for (size_t k = 0; k < network->overlays.count; k++) {
        const int32_t *sources = network->overlays.items[k].sources;
        of[network->layer_count + k].any = of[sources[0]].any || of[sources[1]].any;
        of[network->layer_count + k].odd = of[sources[0]].odd != of[sources[1]].odd;
    }
    for (size_t k = 0; k < network->edges.count; k++) {
        chosen[k] = of[network->edges.items[k].source].any;
        odd[k] = of[network->edges.items[k].source].odd;
    }
    return true;
}

typedef struct {
    const tj_network *network;
    const bool *odd;
    bool *chosen;
    tj_fans fans;
    int32_t *degrees; /* among the edges that are still chosen; zero once a vertex is done */
    int32_t *queue;
} chooser;

static void drop_tail(chooser *c, int32_t vertex)
{
    while (c->degrees[vertex] == 1) {
        const int32_t *half = c->fans.halves + c->fans.first[vertex];
        while (!c->chosen[*half / 2])
            half++;
        c->chosen[*half / 2] = false;
        c->degrees[vertex] = 0;
        vertex = tj_start_of(c->network, *half ^ 1);
        c->degrees[vertex]--;
    }
}

static tj_status choose_in_component(chooser *c, int32_t start, tj_error *error)
{
    int32_t count = 0, branch = -1, uneven = -1;
    c->degrees[c->queue[count++] = start] = 0;
    for (int32_t k = 0; k < count; k++) {
        int32_t vertex = c->queue[k], once = 0, as_drawn = 0;
        for (int32_t i = c->fans.first[vertex]; i < c->fans.first[vertex + 1]; i++) {
            int32_t half = c->fans.halves[i], head = tj_start_of(c->network, half ^ 1);
            if (!c->chosen[half / 2])
                continue;
            once++;
            as_drawn += c->odd[half / 2];
            if (c->degrees[head] > 0)
                c->degrees[c->queue[count++] = head] = 0;
        }
        branch = once % 2 ? vertex : branch;
        uneven = as_drawn % 2 ? vertex : uneven;
    }
    if (branch >= 0 && uneven >= 0)
        return tj_fail(error, TJ_ERROR_INPUT,
                       "its lines branch at (%.9g, %.9g), so it is not clear what they hold; take "
                       "its faces, or one layer",
                       c->network->vertices.items[branch].x, c->network->vertices.items[branch].y);
    for (int32_t k = 0; k < count && branch >= 0; k++)
        for (int32_t i = c->fans.first[c->queue[k]]; i < c->fans.first[c->queue[k] + 1]; i++)
            c->chosen[c->fans.halves[i] / 2] &= c->odd[c->fans.halves[i] / 2];
    return TJ_OK;
}

tj_status tj_choose_outlines(const tj_network *network, const bool *odd, tj_pool *pool,
                             bool *chosen, tj_error *error)
{
    int32_t count = (int32_t)network->vertices.count;
    chooser c = {network, odd, chosen, .degrees = TJ_ARRAY(pool, int32_t, count),
                 .queue = TJ_ARRAY(pool, int32_t, count)};
    TJ_NEED(c.degrees && c.queue && tj_network_fans(network, chosen, pool, &c.fans), error);
    for (int32_t v = 0; v < count; v++)
        c.degrees[v] = tj_degree(&c.fans, v);
    for (int32_t v = 0; v < count; v++)
        drop_tail(&c, v);
    for (int32_t v = 0; v < count; v++)
        if (c.degrees[v] > 0)
            TJ_TRY(choose_in_component(&c, v, error));
    return TJ_OK;
}

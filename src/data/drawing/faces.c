/* Finding faces.
 *
 * With the edges at each vertex in order, turning as far left as possible at each one leads round a
 * loop. Of the loops of one connected component, all but one are outlines of faces. That one has
 * the least signed area, and is a hole in whichever face the component lies in. A ray from the
 * component's leftmost point finds that face, if the components are taken from left to right. */
#include "data/drawing/faces.h"

#include <float.h>
#include <stdlib.h>
#include <string.h>

#include "base/sign_change.h"

/* An index, sorted by a number. */
typedef struct {
    double key;
    int32_t index;
} keyed;

typedef struct {
    double area;
    int32_t half, face;
    bool seen;
} loop;

typedef struct {
    tj_point leftmost;
    int32_t outer_loop;
} component;

typedef struct {
    tj_network *network;
    tj_pool pool;
    tj_error *error;
    int32_t *next, *loop_of; /* by half-edge */
    TJ_LIST(loop) loops;
    TJ_LIST(component) components;
    TJ_LIST(keyed) order;
} tracer;

static int by_key(const void *first, const void *second)
{
    const keyed *a = first, *b = second;
    return a->key != b->key ? tj_order(a->key, b->key) : a->index - b->index;
}

static void sort_order(tracer *t)
{
    if (t->order.count > 1)
        qsort(t->order.items, t->order.count, sizeof(keyed), by_key);
}

/* The order round a vertex */

static double angle_between(tj_point from, tj_point to)
{
    return atan2(tj_cross(from, to), tj_inner(from, to));
}

typedef struct {
    tj_conic conic;
    double radius;
} reach;

static double beyond_radius(void *context, double t)
{
    const reach *r = context;
    return tj_distance(tj_conic_point(&r->conic, t), r->conic.a) - r->radius;
}

/* From an edge's first tangent to its point at a distance from its start. */
static double deflection(reach r)
{
    if (tj_is_straight(&r.conic))
        return 0;
    tj_bracket whole = {0, 1, -r.radius, beyond_radius(&r, 1)};
    double t = whole.v1 > 0 ? tj_find_change(beyond_radius, &r, whole, DBL_EPSILON) : 1;
    return angle_between(tj_conic_direction(&r.conic, 0),
                         tj_minus(tj_conic_point(&r.conic, t), r.conic.a));
}

/* Tangents cannot order edges that leave a vertex together. So two are compared where the shorter
 * ends, where they are more than `heal` apart; or halfway, if they end together too. */
static bool comes_before(const tj_network *network, keyed first, keyed second)
{
    tj_conic p = tj_conic_of(network, first.index), q = tj_conic_of(network, second.index);
    double radius = fmin(tj_distance(p.a, p.b), tj_distance(q.a, q.b));
    radius /= tj_same_point(p.b, q.b) ? 2 : 1;
    return first.key + deflection((reach){p, radius}) < second.key + deflection((reach){q, radius});
}

/* Anticlockwise, from the widest gap between their tangents. */
static bool sort_fan(tracer *t, int32_t *halves, int32_t count)
{
    if (!TJ_RESERVE(&t->pool, t->order, 2 * count))
        return false;
    keyed *order = t->order.items;
    for (int32_t k = 0; k < count; k++) {
        tj_conic conic = tj_conic_of(t->network, halves[k]);
        tj_point tangent = tj_conic_direction(&conic, 0);
        order[k] = (keyed){atan2(tangent.y, tangent.x), halves[k]};
    }
    t->order.count = (size_t)count;
    sort_order(t);
    int32_t first = 1;
    for (int32_t k = 1; k <= count; k++) {
        order[count + k - 1] = (keyed){order[k - 1].key + 2 * M_PI, order[k - 1].index};
        if (order[k].key - order[k - 1].key > order[first].key - order[first - 1].key)
            first = k;
    }
    order += first;
    for (int32_t k = 1; k < count; k++)
        for (int32_t i = k; i > 0 && comes_before(t->network, order[i], order[i - 1]); i--) {
            keyed earlier = order[i];
            order[i] = order[i - 1];
            order[i - 1] = earlier;
        }
    for (int32_t k = 0; k < count; k++)
        halves[k] = order[k].index;
    return true;
}

static bool link_halves(tracer *t)
{
    tj_fans fans;
    if (!tj_network_fans(t->network, NULL, &t->pool, &fans))
        return false;
    for (int32_t v = 0; v < (int32_t)t->network->vertices.count; v++) {
        int32_t *halves = fans.halves + fans.first[v], count = tj_degree(&fans, v);
        if (count > 2 && !sort_fan(t, halves, count))
            return false;
        for (int32_t k = 0; k < count; k++)
            t->next[halves[(k + 1) % count] ^ 1] = halves[k];
    }
    return true;
}

/* Loops, and connected components */

static bool trace_loops(tracer *t)
{
    int32_t half_count = 2 * (int32_t)t->network->edges.count;
    memset(t->loop_of, -1, half_count * sizeof *t->loop_of);
    for (int32_t start = 0; start < half_count; start++) {
        if (t->loop_of[start] >= 0)
            continue;
        loop found = {.half = start, .face = TJ_NO_FACE};
        tj_point origin = tj_conic_of(t->network, start).a;
        for (int32_t half = start; t->loop_of[half] < 0; half = t->next[half]) {
            tj_conic c = tj_conic_of(t->network, half);
            found.area +=
                tj_cross(tj_minus(c.a, origin), tj_minus(c.b, origin)) / 2 + tj_conic_area(&c);
            t->loop_of[half] = (int32_t)t->loops.count;
        }
        if (!TJ_PUSH(&t->pool, t->loops, found))
            return false;
    }
    return true;
}

static void extend_left(tj_point *leftmost, const tj_conic *conic)
{
    double extreme = tj_conic_extreme(conic, (tj_point){1, 0});
    tj_point point = tj_conic_point(conic, isnan(extreme) ? 0 : extreme);
    point = conic->a.x < point.x ? conic->a : point;
    *leftmost = point.x < leftmost->x ? point : *leftmost;
}

/* Goes from loop to loop across edges. Euler's formula then tells whether the edges were ordered as
 * they could be in a plane. */
static tj_status trace_component(tracer *t, int32_t first_loop, int32_t *queue, bool *vertex_seen)
{
    loop *loops = t->loops.items;
    component found = {{INFINITY, 0}, first_loop};
    int32_t count = 0, vertices = 0, halves = 0;
    loops[queue[count++] = first_loop].seen = true;
    for (int32_t k = 0; k < count; k++) {
        if (loops[queue[k]].area < loops[found.outer_loop].area)
            found.outer_loop = queue[k];
        int32_t half = loops[queue[k]].half;
        do {
            tj_conic conic = tj_conic_of(t->network, half);
            extend_left(&found.leftmost, &conic);
            halves++;
            vertices += !vertex_seen[tj_start_of(t->network, half)];
            vertex_seen[tj_start_of(t->network, half)] = true;
            if (!loops[t->loop_of[half ^ 1]].seen)
                loops[queue[count++] = t->loop_of[half ^ 1]].seen = true;
            half = t->next[half];
        } while (half != loops[queue[k]].half);
    }
    if (vertices - halves / 2 + count != 2)
        return tj_fail_tangled(t->network, found.leftmost, t->error);
    for (int32_t k = 0; k < count; k++)
        if (queue[k] != found.outer_loop)
            TJ_NEED(TJ_PUSH(&t->pool, t->order, (keyed){-loops[queue[k]].area, queue[k]}),
                    t->error);
    TJ_NEED(TJ_PUSH(&t->pool, t->components, found), t->error);
    return TJ_OK;
}

/* Rays */

/* Leftwards, at a slope that no vertex is likely to lie on. */
static const tj_point RAY = {-1, 0.0031415173};

/* The first half-edge that a ray meets, which has the ray's start on its left; or -1. The ray grows
 * in steps, so that it costs little where lines are dense. */
static int32_t first_hit(const tj_network *network, tj_point start)
{
    const tj_point normal = {RAY.y, -RAY.x};
    const double whole = start.x - network->box.x0 + 8 * network->heal;
    double nearest = INFINITY, from = 0;
    double to =
        (network->box.x1 - network->box.x0 + network->heal) / sqrt((double)network->edges.count);
    int32_t hit = -1;
    while (from < nearest && from < whole) {
        tj_box_search search = tj_edges_near(
            network, tj_box_around(tj_along(start, RAY, from), tj_along(start, RAY, to)), 0);
        for (int32_t k; (k = (int32_t)tj_box_search_index(&search)) >= 0;) {
            const tj_conic *conic = &network->edges.items[k].conic;
            double t[2];
            for (int i = tj_conic_crossings(conic, start, normal, 0, t); i-- > 0;) {
                double distance = start.x - tj_conic_point(conic, t[i]).x;
                if (distance > 0 && distance < nearest) {
                    nearest = distance;
                    hit = 2 * k + (tj_inner(tj_conic_direction(conic, t[i]), normal) > 0);
                }
            }
        }
        from = to;
        to *= 2;
    }
    return hit;
}

int32_t tj_face_at(const tj_network *network, const tj_faces *faces, tj_point point)
{
    tj_box spot = tj_box_around(point, point);
    int32_t hit = tj_boxes_meet(&spot, &network->tree.boxes[1]) ? first_hit(network, point) : -1;
    return hit < 0 ? TJ_NO_FACE : faces->of_half[hit];
}

static bool nest_components(tracer *t)
{
    if (!TJ_RESERVE(&t->pool, t->order, t->components.count))
        return false;
    t->order.count = t->components.count;
    for (size_t k = 0; k < t->components.count; k++)
        t->order.items[k] = (keyed){t->components.items[k].leftmost.x, (int32_t)k};
    sort_order(t);
    for (size_t k = 0; k < t->order.count; k++) {
        component own = t->components.items[t->order.items[k].index];
        /* Clear of the component's own edges, but short of any other's. */
        int32_t hit = first_hit(t->network, tj_along(own.leftmost, RAY, t->network->heal / 4));
        if (hit >= 0)
            t->loops.items[own.outer_loop].face = t->loops.items[t->loop_of[hit]].face;
    }
    return true;
}

/* An edge with one face on both sides bounds nothing. */
static bool list_edges(tj_network *network, tj_faces *faces)
{
    int32_t half_count = 2 * (int32_t)network->edges.count, *of = faces->of_half;
    faces->first = TJ_ARRAY(&network->pool, int32_t, faces->count + 1);
    faces->edges = TJ_ARRAY(&network->pool, int32_t, half_count);
    if (!faces->first || !faces->edges)
        return false;
    for (int32_t half = 0; half < half_count; half++)
        if (of[half] != TJ_NO_FACE && of[half] != of[half ^ 1])
            faces->first[of[half]]++;
    for (int32_t face = 0; face < faces->count; face++)
        faces->first[face + 1] += faces->first[face];
    for (int32_t half = 0; half < half_count; half++)
        if (of[half] != TJ_NO_FACE && of[half] != of[half ^ 1])
            faces->edges[--faces->first[of[half]]] = half / 2;
    return true;
}

static tj_status find_faces(tracer *t, tj_faces *faces)
{
    size_t half_count = 2 * t->network->edges.count;
    t->next = TJ_ARRAY(&t->pool, int32_t, half_count);
    t->loop_of = faces->of_half = TJ_ARRAY(&t->network->pool, int32_t, half_count);
    int32_t *queue = TJ_ARRAY(&t->pool, int32_t, half_count);
    bool *vertex_seen = TJ_ARRAY(&t->pool, bool, t->network->vertices.count);
    TJ_NEED(t->next && t->loop_of && queue && vertex_seen && link_halves(t) && trace_loops(t),
            t->error);
    t->order.count = 0;
    for (size_t k = 0; k < t->loops.count; k++)
        if (!t->loops.items[k].seen)
            TJ_TRY(trace_component(t, (int32_t)k, queue, vertex_seen));
    sort_order(t);
    faces->count = (int32_t)t->order.count;
    for (int32_t face = 0; face < faces->count; face++)
        t->loops.items[t->order.items[face].index].face = face;
    TJ_NEED(nest_components(t), t->error);
    for (size_t half = 0; half < half_count; half++)
        faces->of_half[half] = t->loops.items[t->loop_of[half]].face;
    TJ_NEED(list_edges(t->network, faces), t->error);
    return TJ_OK;
}

tj_status tj_find_faces(tj_network *network, tj_faces *faces, tj_error *error)
{
    tracer t = {.network = network, .error = error};
    tj_status status = find_faces(&t, faces);
    tj_pool_clear(&t.pool);
    return status;
}

/* Points go in one by one, with Lawson's flips; then walls, with Sloan's. */
#include "cut/cell/delaunay.h"

enum { UNUSED = -1, WANTED = -2 }; /* in `leaving`, for points that are not in yet */

/* The two triangles at an edge: a, b, left and b, a, right. */
typedef struct {
    tj_point a, b, left, right;
} quadrilateral;

typedef bool flip_rule(const quadrilateral *q, double aspect);

static quadrilateral around(const tj_delaunay *d, int32_t half)
{
    int32_t twin = d->halves.items[half].twin;
    return (quadrilateral){tj_half_origin(d, half), tj_half_origin(d, twin),
                           tj_half_origin(d, tj_previous_half(half)),
                           tj_half_origin(d, tj_previous_half(twin))};
}

static bool can_flip(const quadrilateral *q)
{
    return tj_orientation(q->right, q->left, q->a) > 0 &&
           tj_orientation(q->left, q->right, q->b) > 0;
}

/* Whether the angles that face the edge add up to more than a half turn, beyond rounding. */
static bool is_not_delaunay(const quadrilateral *q, double aspect)
{
    const double rounding = 1e-10;
    tj_point l = tj_inner_terms(q->left, q->a, q->b, aspect);
    tj_point r = tj_inner_terms(q->right, q->a, q->b, aspect);
    double left_area = tj_orientation(q->a, q->b, q->left);
    double right_area = tj_orientation(q->b, q->a, q->right);
    return (l.x + l.y + rounding * (fabs(l.x) + fabs(l.y))) * right_area +
               (r.x + r.y + rounding * (fabs(r.x) + fabs(r.y))) * left_area <
           0;
}

static bool is_blunter(const quadrilateral *q, double aspect)
{
    double now = tj_lesser(tj_triangle_quality(q->a, q->b, q->left, aspect),
                           tj_triangle_quality(q->b, q->a, q->right, aspect));
    double flipped = tj_lesser(tj_triangle_quality(q->right, q->left, q->a, aspect),
                               tj_triangle_quality(q->left, q->right, q->b, aspect));
    const double clearly = 1e-9; /* so that rounding cannot flip an edge to and fro */
    return flipped > now + clearly * (1 + fabs(now));
}

static void put(tj_delaunay *d, int32_t slot, tj_half_edge half)
{
    d->halves.items[slot] = half;
    d->leaving.items[half.origin] = slot;
    if (half.twin >= 0)
        d->halves.items[half.twin].twin = slot;
}

static void put_pair(tj_delaunay *d, int32_t slot, int32_t origin, int32_t twin, int32_t end)
{
    put(d, slot, (tj_half_edge){origin, twin, -1});
    put(d, twin, (tj_half_edge){end, slot, -1});
}

static void flip(tj_delaunay *d, int32_t half)
{
    int32_t twin = d->halves.items[half].twin;
    int32_t ring[4] = {tj_next_half(half), tj_previous_half(half), tj_next_half(twin),
                       tj_previous_half(twin)};
    tj_half_edge old[4];
    for (int k = 0; k < 4; k++)
        old[k] = d->halves.items[ring[k]];
    for (int k = 0; k < 4; k++)
        put(d, ring[k], old[(k + 1) % 4]);
    put_pair(d, half, old[3].origin, twin, old[1].origin);
}

/* Flips pending edges, and then those around them, for as long as the rule asks. */
static bool relax(tj_delaunay *d, tj_pool *pool, flip_rule *rule)
{
    while (d->pending.count) {
        int32_t half = d->pending.items[--d->pending.count], twin = d->halves.items[half].twin;
        if (twin < 0 || d->halves.items[half].wall >= 0)
            continue;
        quadrilateral q = around(d, half);
        if (!rule(&q, d->aspect) || !can_flip(&q))
            continue;
        flip(d, half);
        if (!TJ_RESERVE(pool, d->pending, d->pending.count + 4))
            return false;
        for (int k = 0; k < 2; k++) {
            d->pending.items[d->pending.count++] = tj_next_half(k ? twin : half);
            d->pending.items[d->pending.count++] = tj_previous_half(k ? twin : half);
        }
    }
    return true;
}

static bool relax_all(tj_delaunay *d, tj_pool *pool, flip_rule *rule)
{
    for (int32_t half = 0; half < (int32_t)d->halves.count; half++)
        if (d->halves.items[half].twin > half && !TJ_PUSH(pool, d->pending, half))
            return false;
    return relax(d, pool, rule);
}

/* Walks to the triangle that holds a point. Trying its sides in a random order avoids cycles. */
static int32_t locate(const tj_delaunay *d, int32_t half, tj_point point)
{
    uint32_t random = 1;
    for (int passed = 0; passed < 3;) {
        int32_t next = tj_next_half(half);
        if (tj_orientation(tj_half_origin(d, half), tj_half_origin(d, next), point) >= 0) {
            half = next;
            passed++;
        } else {
            random = random * 1664525U + 1013904223U;
            half = d->halves.items[half].twin / 3 * 3 + (int32_t)((random >> 16) % 3);
            passed = 0;
        }
    }
    return half / 3;
}

/* A point on an edge makes a flat triangle, which the first flip removes. */
static bool insert_point(tj_delaunay *d, tj_pool *pool, int32_t point)
{
    int32_t added = (int32_t)d->halves.count;
    int32_t bases[3] = {3 * locate(d, added - 1, d->points.items[point]), added, added + 3};
    tj_half_edge old[3];
    for (int k = 0; k < 3; k++)
        old[k] = d->halves.items[bases[0] + k];
    d->halves.count += 6;
    for (int k = 0; k < 3; k++) {
        put(d, bases[k], old[k]);
        put_pair(d, bases[k] + 1, old[(k + 1) % 3].origin, bases[(k + 1) % 3] + 2, point);
        if (!TJ_PUSH(pool, d->pending, bases[k]))
            return false;
    }
    return relax(d, pool, is_not_delaunay);
}

/* Coarse to fine, since points that follow a curve in order would take many flips each. */
static bool insert_points(tj_delaunay *d, tj_pool *pool, size_t count)
{
    for (size_t k = 0; k < count; k++)
        d->leaving.items[k] = UNUSED;
    for (size_t k = 0; k < d->walls.count; k++)
        d->leaving.items[d->walls.items[k].from] = d->leaving.items[d->walls.items[k].to] = WANTED;
    size_t stride = 1;
    while (16 * stride < count)
        stride *= 2;
    for (; stride > 0; stride /= 2)
        for (size_t k = 0; k < count; k += stride)
            if (d->leaving.items[k] == WANTED && !insert_point(d, pool, (int32_t)k))
                return false;
    return true;
}

static int32_t end_of(const tj_delaunay *d, int32_t half)
{
    return d->halves.items[tj_next_half(half)].origin;
}

/* The next half anticlockwise that leaves the same point. */
static int32_t rotate(const tj_delaunay *d, int32_t half)
{
    return d->halves.items[tj_previous_half(half)].twin;
}

/* The half from one point to another, or -1. At least one is not on the rim. */
static int32_t find_half(const tj_delaunay *d, tj_wall edge)
{
    if ((size_t)edge.from + 4 >= d->points.count)
        return d->halves.items[find_half(d, (tj_wall){edge.to, edge.from})].twin;
    int32_t first = d->leaving.items[edge.from], half = first;
    do {
        if (end_of(d, half) == edge.to)
            return half;
        half = rotate(d, half);
    } while (half != first);
    return -1;
}

static double side_of(const tj_delaunay *d, tj_wall wall, int32_t point)
{
    return tj_orientation(d->points.items[wall.from], d->points.items[wall.to],
                          d->points.items[point]);
}

static tj_status fail_tangled(tj_error *error)
{
    return tj_fail(error, TJ_ERROR_LIMIT,
                   "the outlines are too tangled to be told apart; try another n");
}

static tj_status list_crossed(tj_delaunay *d, tj_pool *pool, tj_wall wall, tj_error *error)
{
    int32_t first = d->leaving.items[wall.from], half = first;
    while (side_of(d, wall, end_of(d, half)) >= 0 ||
           side_of(d, wall, end_of(d, rotate(d, half))) <= 0) {
        half = rotate(d, half);
        if (half == first)
            return fail_tangled(error);
    }
    d->crossed.count = 0;
    for (half = tj_next_half(half);;) {
        tj_half_edge crossed = d->halves.items[half];
        TJ_NEED(TJ_PUSH(pool, d->crossed, (tj_wall){crossed.origin, end_of(d, half)}), error);
        int32_t apex = d->halves.items[tj_previous_half(crossed.twin)].origin;
        double side = side_of(d, wall, apex);
        if (crossed.wall >= 0 || (side == 0 && apex != wall.to))
            return fail_tangled(error);
        if (side == 0)
            return TJ_OK;
        half = side > 0 ? tj_next_half(crossed.twin) : tj_previous_half(crossed.twin);
    }
}

/* Of the edges that cross the wall, one can always be flipped. */
static void flip_crossed(tj_delaunay *d, tj_wall wall)
{
    while (d->crossed.count) {
        size_t kept = 0;
        for (size_t k = 0; k < d->crossed.count; k++) {
            tj_wall edge = d->crossed.items[k];
            int32_t half = find_half(d, edge);
            quadrilateral q = around(d, half);
            if (can_flip(&q)) {
                flip(d, half);
                edge = (tj_wall){d->halves.items[half].origin, end_of(d, half)};
            }
            if (side_of(d, wall, edge.from) * side_of(d, wall, edge.to) < 0)
                d->crossed.items[kept++] = edge;
        }
        d->crossed.count = kept;
    }
}

static tj_status insert_wall(tj_delaunay *d, tj_pool *pool, int32_t index, tj_error *error)
{
    tj_wall wall = d->walls.items[index];
    int32_t half = find_half(d, wall);
    if (half < 0) {
        TJ_TRY(list_crossed(d, pool, wall, error));
        flip_crossed(d, wall);
        half = find_half(d, wall);
    }
    d->halves.items[half].wall = d->halves.items[d->halves.items[half].twin].wall = index;
    return TJ_OK;
}

static void flood(tj_delaunay *d, int32_t seed)
{
    int32_t *faces = d->faces.items, *stack = d->pending.items, depth = 0;
    faces[stack[depth++] = seed] = d->face_count++;
    while (depth > 0) {
        int32_t triangle = stack[--depth];
        for (int k = 0; k < 3; k++) {
            tj_half_edge half = d->halves.items[3 * triangle + k];
            if (half.wall < 0 && half.twin >= 0 && faces[half.twin / 3] < 0)
                faces[stack[depth++] = half.twin / 3] = faces[triangle];
        }
    }
}

static bool number_faces(tj_delaunay *d, tj_pool *pool)
{
    size_t count = d->halves.count / 3;
    if (!TJ_RESERVE(pool, d->faces, count) || !TJ_RESERVE(pool, d->pending, count))
        return false;
    d->faces.count = count;
    d->face_count = 0;
    for (size_t k = 0; k < count; k++)
        d->faces.items[k] = -1;
    flood(d, d->leaving.items[d->points.count - 1] / 3);
    for (size_t k = 0; k < count; k++)
        if (d->faces.items[k] < 0)
            flood(d, (int32_t)k);
    return true;
}

static bool start(tj_delaunay *d, tj_pool *pool, const tj_point *points, size_t count)
{
    if (!TJ_RESERVE(pool, d->points, count + 4) || !TJ_RESERVE(pool, d->leaving, count + 4) ||
        !TJ_RESERVE(pool, d->halves, 6 * count + 6))
        return false;
    for (size_t k = 0; k < count; k++)
        d->points.items[k] = points[k];
    for (size_t k = 0; k < 4; k++)
        d->points.items[count + k] = tj_along((tj_point){-0.25, -0.25}, TJ_CORNERS[k], 1.5);
    d->points.count = count + 4;
    d->halves.count = 6;
    d->pending.count = 0;
    int32_t rim = (int32_t)count;
    for (int k = 0; k < 4; k++)
        put(d, k + k / 2, (tj_half_edge){rim + k, -1, -1});
    put_pair(d, 2, rim + 2, 5, rim);
    return true;
}

tj_status tj_delaunay_build(tj_delaunay *d, tj_pool *pool, const tj_point *points, size_t count,
                            bool blunt, tj_error *error)
{
    TJ_NEED(start(d, pool, points, count) && insert_points(d, pool, count), error);
    for (size_t k = 0; k < d->walls.count; k++)
        TJ_TRY(insert_wall(d, pool, (int32_t)k, error));
    TJ_NEED(relax_all(d, pool, is_not_delaunay) && (!blunt || relax_all(d, pool, is_blunter)) &&
                number_faces(d, pool),
            error);
    return TJ_OK;
}

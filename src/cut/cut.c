/* Finding a cut's edges, and mapping its triangles. */
#include "cut/cut.h"

#include "base/machine.h"

/* Whether an edge of the border starts at a position of a side, or earlier on the way round. */
static inline bool starts_by(const tj_cut *cut, const tj_edge *edge, int side, double position)
{
    static const int TURNS[4] = {[TJ_BOTTOM] = 0, [TJ_RIGHT] = 1, [TJ_TOP] = 2, [TJ_LEFT] = 3};
    if (tj_edge_side(edge) != side)
        return TURNS[tj_edge_side(edge)] < TURNS[side];
    double start = tj_position(cut->vertices[edge->from], side);
    return TURNS[side] < 2 ? start <= position : start >= position;
}

const tj_edge *tj_edge_at(const tj_cut *cut, int side, double position)
{
    int32_t low = 0, high = cut->border_count;
    while (high - low > 1) {
        int32_t middle = (low + high) >> 1;
        if (starts_by(cut, &cut->edges[middle], side, position))
            low = middle;
        else
            high = middle;
    }
    return &cut->edges[low];
}

tj_edges tj_edges_between(const tj_cut *cut, int side, double from, double to)
{
    bool rising = side == TJ_BOTTOM || side == TJ_RIGHT;
    tj_edges found = {tj_edge_at(cut, side, rising ? from : to), 1};
    while (tj_position(cut->vertices[found.edges[found.count - 1].to], side) !=
           (rising ? to : from))
        found.count++;
    return found;
}

static bool is_straight(const tj_warp *warp)
{
    bool straight = true;
    for (int k = 0; k < TJ_HIGHEST_ORDER - 1; k++)
        straight = straight && warp->power[k] == 0;
    return straight;
}

tj_triangle_map tj_triangle_map_of(const tj_cut *cut, int32_t triangle, double aspect)
{
    tj_triangle_map map = {.aspect = aspect};
    for (int k = 0; k < 3; k++) {
        map.vertices[k] = cut->vertices[cut->triangles[triangle].vertex[k]];
        if (cut->warps && !is_straight(&cut->warps[3 * triangle + k])) {
            map.warps = &cut->warps[3 * triangle];
            map.warped |= 1U << k;
        }
    }
    return map;
}

/* With a and b the barycentric coordinates of the side's ends, it adds a b K(b - a) normals. */
TJ_INLINE void add_warp(const tj_triangle_map *map, int side, tj_point reference, tj_mapped *mapped)
{
    static const tj_point SLOPES[3] = {{-1, -1}, {1, 0}, {0, 1}};
    const double barycentric[3] = {1 - reference.x - reference.y, reference.x, reference.y};
    int next = (side + 1) % 3;
    double a = barycentric[side], b = barycentric[next], value = 0, slope = 0;
    for (int k = TJ_HIGHEST_ORDER - 2; k >= 0; k--) {
        slope = slope * (b - a) + value;
        value = value * (b - a) + map->warps[side].power[k];
    }
    tj_point chord = tj_minus(map->vertices[next], map->vertices[side]);
    tj_point normal = {chord.y * map->aspect, -chord.x / map->aspect};
    double by_a = b * (value - a * slope), by_b = a * (value + b * slope);
    mapped->unit = tj_along(mapped->unit, normal, a * b * value);
    mapped->along[0] =
        tj_along(mapped->along[0], normal, by_a * SLOPES[side].x + by_b * SLOPES[next].x);
    mapped->along[1] =
        tj_along(mapped->along[1], normal, by_a * SLOPES[side].y + by_b * SLOPES[next].y);
}

tj_mapped tj_triangle_at(const tj_triangle_map *map, tj_point reference)
{
    const tj_point *v = map->vertices;
    tj_mapped mapped = {.along = {tj_minus(v[1], v[0]), tj_minus(v[2], v[0])}};
    mapped.unit =
        tj_along(tj_along(v[0], mapped.along[0], reference.x), mapped.along[1], reference.y);
#pragma GCC unroll 3
    for (int side = 0; side < 3; side++)
        if (map->warped >> side & 1)
            add_warp(map, side, reference, &mapped);
    mapped.jacobian = tj_orientation((tj_point){0, 0}, mapped.along[0], mapped.along[1]);
    return mapped;
}

/* The product of two barycentric coordinates is at most a quarter. */
double tj_triangle_bulge(const tj_triangle_map *map)
{
    double bulge = 0;
    for (int side = 0; map->warps && side < 3; side++) {
        const tj_point chord = tj_minus(map->vertices[(side + 1) % 3], map->vertices[side]);
        double size = 0;
        for (int k = 0; k < TJ_HIGHEST_ORDER - 1; k++)
            size += fabs(map->warps[side].power[k]);
        bulge += size / 4 * tj_magnitude((tj_point){chord.y * map->aspect, chord.x / map->aspect});
    }
    return bulge;
}

static tj_point newton_step(const tj_mapped *at, tj_point unit)
{
    tj_point miss = tj_minus(unit, at->unit);
    return (tj_point){tj_cross(miss, at->along[1]) / at->jacobian,
                      tj_cross(at->along[0], miss) / at->jacobian};
}

/* The map is trusted only in the triangle and near it, so steps are short and stay there. */
tj_point tj_triangle_reference(const tj_triangle_map *map, tj_point unit)
{
    enum { MOST_STEPS = 30 };
    const double longest_step = 0.5, converged = 1e-14;
    const double last_step = 1e-9; /* which leaves an error of about its square */
    const tj_box near = {-1, 2, -1, 2};
    tj_point reference = map->warps ? (tj_point){1.0 / 3, 1.0 / 3} : (tj_point){0, 0};
    for (int k = 0; k < MOST_STEPS; k++) {
        tj_mapped at = tj_triangle_at(map, reference);
        tj_point step = newton_step(&at, unit);
        double length = tj_magnitude(step);
        if (!map->warps)
            return step;
        if (!(at.jacobian > 0 && length > converged))
            break;
        reference =
            tj_box_nearest(&near, tj_along(reference, step, tj_lesser(1, longest_step / length)));
        if (length < last_step)
            break;
    }
    return reference;
}

static double distance_if_straight(const tj_point vertices[3], tj_point unit)
{
    double least = INFINITY;
    for (int k = 0; k < 3; k++) {
        tj_point a = vertices[k], b = vertices[(k + 1) % 3];
        if (tj_cross(tj_minus(b, a), tj_minus(unit, a)) < 0)
            least = tj_lesser(least, tj_segment_distance(unit, a, b));
    }
    return least == INFINITY ? 0 : least;
}

/* The distance to the point of a side that lies square to the given one. */
static double distance_to_side(const tj_triangle_map *map, int side, tj_point unit)
{
    const tj_point scale = {1, map->aspect};
    int next = (side + 1) % 3;
    double t = tj_foot(tj_stretch(unit, scale), tj_stretch(map->vertices[side], scale),
                       tj_stretch(map->vertices[next], scale));
    tj_point reference =
        tj_between(TJ_REFERENCE_TRIANGLE[side], TJ_REFERENCE_TRIANGLE[next], tj_clamp(t, 0, 1));
    return tj_distance(unit, tj_triangle_at(map, reference).unit);
}

double tj_triangle_distance(const tj_triangle_map *map, tj_point unit)
{
    const double found = 1e-13; /* a few roundings of a point in the unit square */
    if (!map->warps)
        return distance_if_straight(map->vertices, unit);
    tj_point r = tj_triangle_reference(map, unit);
    if (r.x >= 0 && r.y >= 0 && r.x + r.y <= 1 &&
        tj_distance(tj_triangle_at(map, r).unit, unit) < found)
        return 0;
    return tj_lesser(distance_to_side(map, 0, unit),
                     tj_lesser(distance_to_side(map, 1, unit), distance_to_side(map, 2, unit)));
}

/* The Jacobian is sampled on a lattice, and compared with its mean there. At a vertex it may
 * vanish, as it does in the cusp where a curve touches a grid line: that costs no order. */
bool tj_triangle_is_folded(const tj_triangle_map *map)
{
    enum { STEPS = 6, POINTS = (STEPS + 1) * (STEPS + 2) / 2 };
    const double least_share = 0.1, least_share_at_vertex = -1e-3;
    double least = INFINITY, least_at_vertex = INFINITY, mean = 0;
    if (!map->warps)
        return false;
    for (int j = 0; j <= STEPS; j++)
        for (int i = 0; i + j <= STEPS; i++) {
            double jacobian =
                tj_triangle_at(map, (tj_point){(double)i / STEPS, (double)j / STEPS}).jacobian;
            double *kept = i == STEPS || j == STEPS || i + j == 0 ? &least_at_vertex : &least;
            *kept = tj_lesser(*kept, jacobian);
            mean += jacobian / POINTS;
        }
    return !(mean > 0 && least > least_share * mean &&
             least_at_vertex > least_share_at_vertex * mean);
}

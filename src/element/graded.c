#include "element/graded.h"

#include <float.h>

#include "base/assert.h"
#include "shape/plane.h"

/* A box may be this many times longer than its distance from a singularity. The error of Gauss's
 * rule then falls ninefold with each point, and FULL points give nine digits. */
static const double LONGEST = 1.5;
enum { FULL = 10, MOST_HALVINGS = 60 };

/* A box that is this many times too long both ways may be slanted: see is_slanted. */
enum { SLANTED = 8 };

/* Boxes are not halved once there are so many points. */
enum { MOST_POINTS = 100000 };

/* A thrifty rule has longer boxes, and this many more points than the order. Its errors are then
 * about a hundredth of those of the order itself, and differ from one order to the next, so that
 * comparing orders shows them. */
static const double LONGEST_IF_THRIFTY = 2.5;
enum { BEYOND_ORDER = 3 };

/* Toward a vertex come PANELS, each a quarter of the last, and then those of the tail, each three
 * times as long in the logarithm, until r^exponent has fallen by e^FADED. */
enum { PANELS = 3, TAIL_POINTS = 8, MOST_TAILS = 20, FADED = 14 };

/* From this exponent on, a thrifty rule has one panel in place of the tail and the inner ones. So
 * has a full rule for a bounded integrand. */
static const double MILD = 0.49;
enum { TIP_POWER = 4 };

/* The logarithm of the least offset. Its square must not underflow. */
static const double DEEPEST = 69;

/* A region with coordinates (s, t): apex + s (base + t edge), or the unit square itself. On a line
 * the edge is zero. */
typedef struct {
    const tj_graded_rule *grading;
    tj_pool *pool;
    tj_spots *spots;
    bool square, line;
    int vertex; /* the apex, if that is singular; else -1 */
    tj_point apex, base, edge;
    int full; /* the points along the longest side that a box may have */
    double longest;
    int least; /* the points along any side; zero for those that a product of polynomials needs */
} region;

static tj_point offset_of(const region *r, double s, double t)
{
    return r->square ? (tj_point){s, t} : tj_along((tj_point){0}, tj_along(r->base, r->edge, t), s);
}

static tj_point place_of(const region *r, double s, double t)
{
    tj_point at = tj_along(r->apex, offset_of(r, s, t), 1);
    return tj_along(tj_along((tj_point){0}, r->grading->axes[0], at.x), r->grading->axes[1], at.y);
}

/* The points of a rule along s. */
typedef struct {
    int count;
    double s[TJ_MOST_GAUSS], beyond[TJ_MOST_GAUSS], weight[TJ_MOST_GAUSS];
} radial_rule;

/* The points of one ray follow each other, since they share much of their work. `width` is the
 * ray's weight in t. */
static bool add_ray(const region *r, const radial_rule *along, double t, double width)
{
    width *= r->square ? 1 : r->line ? fabs(r->base.x) : fabs(tj_cross(r->base, r->edge));
    if (!TJ_RESERVE(r->pool, *r->spots, r->spots->count + (size_t)along->count))
        return false;
    for (int m = 0; m < along->count; m++) {
        const double s = along->s[m], weight = along->weight[m] * width;
        TJ_ASSERT(s > 0 && s <= 1 && weight >= 0);
        tj_point offset = offset_of(r, s, t);
        r->spots->items[r->spots->count++] =
            (tj_spot){tj_along(r->apex, offset, 1), r->vertex, offset, along->beyond[m],
                      r->square || r->line ? weight : s * weight};
    }
    return true;
}

static bool add_rays(const region *r, const radial_rule *along, tj_box box, int count)
{
    const tj_line_rule *across = &r->grading->reference->gauss[r->line ? 1 : count];
    const double width = box.y1 - box.y0;
    for (int k = 0; k < across->count; k++)
        if (!add_ray(r, along, box.y0 + width * across->at[k], width * across->weight[k]))
            return false;
    return true;
}

/* The points needed along a side that is `ratio` times its distance from the singularity. */
static int points_for(const region *r, double ratio)
{
    int least = r->least ? r->least : r->grading->reference->bases[0].order + 2;
    double wanted = ceil((r->full - 1) / log(1 + 4 / tj_greater(ratio, DBL_EPSILON))) + 2;
    return (int)tj_clamp(wanted, least, r->full);
}

/* A box's sizes, over its distance from the nearest other singularity. */
typedef struct {
    double along_s, along_t;
    double thickness; /* across the longer of those */
} box_ratios;

static box_ratios crowding(const region *r, tj_box box)
{
    const tj_point at[4] = {place_of(r, box.x0, box.y0), place_of(r, box.x1, box.y0),
                            place_of(r, box.x1, box.y1), place_of(r, box.x0, box.y1)};
    double distance = INFINITY;
    for (int p = 0; p < r->grading->count; p++)
        for (int k = 0; k < 4 && (r->vertex < 0 || r->grading->points[p].vertex != r->vertex); k++)
            distance = tj_lesser(
                distance, tj_segment_distance(r->grading->points[p].at, at[k], at[(k + 1) % 4]));
    const double per_distance = 1 / tj_greater(distance, DBL_MIN);
    const double along_s = tj_greater(tj_distance(at[0], at[1]), tj_distance(at[3], at[2]));
    const double along_t = tj_greater(tj_distance(at[0], at[3]), tj_distance(at[1], at[2]));
    const double area = fabs(tj_cross(tj_minus(at[2], at[0]), tj_minus(at[3], at[1]))) / 2;
    return (box_ratios){along_s * per_distance, along_t * per_distance,
                        area / tj_greater(along_s, along_t) * per_distance};
}

static radial_rule gauss_along(const region *r, tj_box box, double ratio)
{
    const tj_line_rule *along =
        &r->grading->reference->gauss[r->vertex >= 0 ? r->full : points_for(r, ratio)];
    radial_rule rule = {along->count};
    for (int k = 0; k < along->count; k++) {
        rule.s[k] = box.x0 + (box.x1 - box.x0) * along->at[k];
        rule.weight[k] = (box.x1 - box.x0) * along->weight[k];
    }
    return rule;
}

static bool may_halve(const region *r, int halvings)
{
    return halvings < MOST_HALVINGS && r->spots->count < MOST_POINTS;
}

/* Grades one ray by itself. It is a box without width. */
static bool add_graded_ray(const region *r, tj_box ray, double width, int halvings)
{
    const double ratio = crowding(r, ray).along_s;
    if (ratio > r->longest && may_halve(r, halvings)) {
        tj_box low = ray, high = ray;
        low.x1 = high.x0 = (ray.x0 + ray.x1) / 2;
        return add_graded_ray(r, low, width, halvings + 1) &&
               add_graded_ray(r, high, width, halvings + 1);
    }
    const radial_rule rule = gauss_along(r, ray, ratio);
    return add_ray(r, &rule, ray.y0, width);
}

/* In a sliver, s and t may both run along its length. The points near a singularity then lie on a
 * slant, which halving would follow with thousands of boxes. But if the singularity is far from
 * both ends of the rays, their integrals vary smoothly, and each can be graded by itself. */
static bool is_slanted(const region *r, box_ratios ratio)
{
    return !r->line && tj_lesser(ratio.along_s, ratio.along_t) > SLANTED * r->longest &&
           ratio.thickness <= r->longest;
}

static bool has_distant_ends(const region *r, tj_box box)
{
    return crowding(r, (tj_box){box.x0, box.x0, box.y0, box.y1}).along_t <= r->longest &&
           crowding(r, (tj_box){box.x1, box.x1, box.y0, box.y1}).along_t <= r->longest;
}

static bool add_graded_rays(const region *r, tj_box box)
{
    const tj_line_rule *across = &r->grading->reference->gauss[r->full];
    const double width = box.y1 - box.y0;
    for (int k = 0; k < across->count; k++) {
        const double t = box.y0 + width * across->at[k];
        if (!add_graded_ray(r, (tj_box){box.x0, box.x1, t, t}, width * across->weight[k], 0))
            return false;
    }
    return true;
}

/* `least` is the number of points that the region's own apex calls for. */
static bool add_box(const region *r, tj_box box, int least, int halvings)
{
    const box_ratios ratio = crowding(r, box);
    const bool slanted = is_slanted(r, ratio);
    if (slanted && has_distant_ends(r, box))
        return add_graded_rays(r, box);
    if (tj_greater(ratio.along_s, ratio.along_t) > r->longest && may_halve(r, halvings)) {
        tj_box low = box, high = box;
        if (ratio.along_s > ratio.along_t && !slanted)
            low.x1 = high.x0 = (box.x0 + box.x1) / 2;
        else
            low.y1 = high.y0 = (box.y0 + box.y1) / 2;
        return add_box(r, low, least, halvings + 1) && add_box(r, high, least, halvings + 1);
    }
    const int across = points_for(r, ratio.along_t);
    const radial_rule rule = gauss_along(r, box, ratio.along_s);
    return add_rays(r, &rule, box, across > least ? across : least);
}

/* With s a power of the rule's own coordinate, s^exponent is smooth enough for one rule. */
static bool add_tip(const region *r, tj_box box, int across)
{
    const tj_line_rule *along = &r->grading->reference->gauss[r->full];
    radial_rule rule = {along->count};
    for (int k = 0; k < along->count; k++) {
        rule.s[k] = box.x1 * pow(along->at[k], TIP_POWER);
        rule.weight[k] = TIP_POWER * rule.s[k] / along->at[k] * along->weight[k];
    }
    return add_rays(r, &rule, box, across);
}

/* With s = e^-depth, ds is s times the change in depth. On a line even a constant has some weight
 * in the long panels, and a high contrast magnifies its error, so it gets all the points there are.
 */
static bool add_tail(const region *r, tj_box box, int across, double exponent)
{
    const tj_line_rule *along =
        &r->grading->reference->gauss[r->line ? TJ_MOST_GAUSS : TAIL_POINTS];
    double start = -log(box.x1), width = 2;
    exponent = tj_lesser(exponent, 1); /* on a line, a constant fades no faster than that */
    for (int panel = 0; panel < MOST_TAILS && (panel < 2 || exponent * start < FADED); panel++) {
        radial_rule rule = {along->count};
        for (int k = 0; k < along->count; k++) {
            double depth = start + width * along->at[k];
            rule.s[k] = exp(-tj_lesser(depth, DEEPEST));
            rule.beyond[k] = tj_greater(depth - DEEPEST, 0);
            rule.weight[k] = rule.s[k] * width * along->weight[k];
        }
        if (!add_rays(r, &rule, box, across))
            return false;
        start += width;
        width *= 3;
    }
    return true;
}

/* The wedge from t0 to t1 of a region whose apex is singular. */
static bool add_wedge(const region *r, double t0, double t1, double exponent, int halvings)
{
    tj_point from = place_of(r, 1, t0), to = place_of(r, 1, t1);
    double ratio = tj_distance(from, to) / tj_segment_distance(place_of(r, 0, 0), from, to);
    if (ratio > r->longest && halvings < MOST_HALVINGS)
        return add_wedge(r, t0, (t0 + t1) / 2, exponent, halvings + 1) &&
               add_wedge(r, (t0 + t1) / 2, t1, exponent, halvings + 1);
    tj_box box = {0, 1, t0, t1};
    for (int panel = 0; panel < PANELS; panel++) {
        box.x0 = box.x1 / 4;
        if (!add_box(r, box, points_for(r, ratio), 0))
            return false;
        box.x1 = box.x0;
        box.x0 = 0;
        if (!r->line && (r->grading->thrifty ? exponent >= MILD : r->grading->bounded) &&
            crowding(r, box).along_s <= r->longest / 2)
            return add_tip(r, box, points_for(r, ratio));
    }
    return add_tail(r, box, points_for(r, ratio), exponent);
}

double tj_exponent_at(const tj_graded_rule *grading, int vertex)
{
    double least = INFINITY;
    for (int p = 0; p < grading->count; p++)
        if (grading->points[p].vertex == vertex)
            least = tj_lesser(least, grading->points[p].exponent);
    return least;
}

/* The triangle or line from a vertex, at `apex`, to the points a and b. */
static bool add_region(region r, int vertex, tj_point apex, tj_point a, tj_point b)
{
    double exponent = tj_exponent_at(r.grading, vertex);
    r.vertex = isfinite(exponent) ? vertex : -1;
    r.apex = apex;
    r.base = tj_minus(a, apex);
    r.edge = tj_minus(b, a);
    return r.vertex >= 0 ? add_wedge(&r, 0, 1, exponent, 0)
                         : add_box(&r, (tj_box){0, 1, 0, 1}, 0, 0);
}

bool tj_grade_rule_on_shape(const tj_graded_rule *grading, tj_reference_shape shape, tj_pool *pool,
                            tj_spots *spots)
{
    const tj_basis *basis = &grading->reference->bases[shape];
    const tj_point *v = basis->nodes;
    const int n = basis->sides;
    bool mild = true;
    for (int p = 0; p < grading->count; p++)
        mild &= grading->points[p].vertex < 0 || grading->points[p].exponent >= MILD;
    region r = {grading, pool, spots, .vertex = -1, .full = FULL, LONGEST};
    if (grading->thrifty && mild) {
        r.full = basis->order + BEYOND_ORDER;
        r.longest = LONGEST_IF_THRIFTY;
        if (grading->only_values) { /* which have half the degree of a product, and are far less
                                       singular */
            r.full = basis->order + 1;
            r.least = basis->order / 2 + 2;
            r.longest *= 2;
        }
    }
    int singular = 0, apex = 0;
    bool fits = true;
    spots->count = 0;
    for (int k = 0; k < n; k++)
        if (isfinite(tj_exponent_at(grading, k))) {
            singular++;
            apex = k;
        }
    r.square = singular == 0 && shape == TJ_SQUARE;
    if (r.square)
        return add_box(&r, (tj_box){0, 1, 0, 1}, 0, 0);
    for (int k = 1; fits && singular <= 1 && k + 1 < n; k++)
        fits = add_region(r, apex, v[apex], v[(apex + k) % n], v[(apex + k + 1) % n]);
    /* With several singular vertices, each takes its own part of the shape. */
    tj_point centre = shape == TJ_SQUARE ? (tj_point){0.5, 0.5} : (tj_point){1.0 / 3, 1.0 / 3};
    for (int k = 0; fits && singular > 1 && k < n; k++)
        fits = add_region(r, k, v[k], tj_between(v[k], v[(k + 1) % n], 0.5), centre) &&
               add_region(r, k, v[k], centre, tj_between(v[k], v[(k + n - 1) % n], 0.5));
    return fits;
}

bool tj_grade_rule_on_line(const tj_graded_rule *grading, tj_pool *pool, tj_spots *spots)
{
    const tj_point ends[2] = {{0, 0}, {1, 0}};
    bool singular[2] = {isfinite(tj_exponent_at(grading, 0)), isfinite(tj_exponent_at(grading, 1))};
    int parts = singular[0] && singular[1] ? 2 : 1;
    region r = {grading, pool, spots, .line = true, .full = FULL, .longest = LONGEST};
    spots->count = 0;
    for (int k = 0; k < parts; k++) {
        int vertex = parts == 2 ? k : singular[1];
        tj_point far = tj_between(ends[vertex], ends[!vertex], 1.0 / parts);
        if (!add_region(r, vertex, ends[vertex], far, far))
            return false;
    }
    return true;
}

/* Quadrature for rough data, after Saye, "High-order quadrature methods for implicitly defined
 * surfaces and volumes in hyperrectangles".
 *
 * A patch is the image of a square with coordinates (s, t), whose boxes are halved until each is
 * simple. In a simple box no field has a peak, and each step's curve is crossed at most once by the
 * lines of one direction, called inner. Gauss's rule is then applied along each inner line between
 * its crossings, and across those lines between the places where a curve leaves the box.
 *
 * A curve that reads a solution, such as an isotherm, has no bounds. A lattice of its values stands
 * in for them. */
#include <float.h>

#include <stdlib.h>

#include "base/assert.h"
#include "base/sign_change.h"
#include "shape/primitive.h"
#include "space/rough.h"

/* Limits on the work for one region. Boxes that are not simple by then are taken as they are. */
enum { MOST_BOXES = 4000, MOST_HALVINGS = 30 };

/* Where curves cross, the integral along the inner lines has a kink. So many halvings shrink it. */
enum { CROSSING_HALVINGS = 5 };

/* Points along a side of a lattice. They cost far more than bounds, so they get fewer boxes. */
enum { LATTICE = 5, MOST_LATTICES = 400 };

/* A curve's slope along the inner lines must stay above this share of its greatest in the box. */
static const double TRANSVERSAL = 0.4;

enum { SAMPLES = 4, MOST_BREAKS = 2 * SAMPLES * TJ_MOST_STEPS + 2 };

typedef struct {
    tj_box box;
    int halvings, crossed;
} piece;

typedef struct {
    const tj_rough *rough;
    const tj_space *space;
    const tj_patch *patch;     /* or else */
    const tj_half_facet *half; /* along which s runs */
    const tj_facet *facet;     /* of that half */
    const tj_point *triangle;  /* in reference coordinates, with s from its first vertex; or NULL */
    tj_pool *pool;
    tj_spots *spots;
    bool rough_at_all;

    /* The box in hand */
    int active_count, inner;
    tj_field *active[TJ_MOST_STEPS]; /* the curves that may cross it */
} region;

static tj_point reference_of(const region *r, tj_point st)
{
    const tj_point *v = r->triangle;
    return v ? tj_between(v[0], tj_between(v[1], v[2], st.y), st.x) : st;
}

static tj_point place_of(const region *r, tj_point st)
{
    TJ_ASSERT(r->half || r->patch);
    if (r->half)
        return tj_grid_point(r->space->grid, r->half->cell,
                             tj_half_at(r->space->interface, r->half, st.x, NULL));
    return tj_grid_point(r->space->grid, r->patch->cell,
                         tj_patch_map(r->patch, reference_of(r, st)).unit);
}

/* A box's corners in the plane, by rows, and a box that holds all its image. */
typedef struct {
    tj_point corners[4];
    tj_box hull;
} image;

static image image_of(const region *r, tj_box box)
{
    image made = {.hull = TJ_NOWHERE};
    for (int k = 0; k < 4; k++) {
        made.corners[k] = place_of(r, (tj_point){k % 2 ? box.x1 : box.x0, k / 2 ? box.y1 : box.y0});
        made.hull = tj_box_hull(made.hull, tj_box_around(made.corners[k], made.corners[k]));
    }
    if (r->half ? !tj_half_is_curved(r->space->interface, r->half)
                : r->patch->kind != TJ_CELL_FITTED || !r->patch->map.warps)
        return made;
    tj_point flat = tj_between(tj_between(made.corners[0], made.corners[1], 0.5),
                               tj_between(made.corners[2], made.corners[3], 0.5), 0.5);
    double bulge = 4 * tj_distance(flat, place_of(r, tj_box_middle(&box)));
    made.hull = tj_box_widen(made.hull, bulge, bulge);
    return made;
}

/* Bounds on a level set's change along the box's two sides of one direction. A side at a triangle's
 * apex has no length, and does not count. */
static tj_interval change_along(const image *box, const tj_interval slopes[2], int direction)
{
    tj_interval change = {INFINITY, -INFINITY};
    const int along = direction ? 2 : 1, next = direction ? 1 : 2;
    const double no_length = 1e-6; /* of the other side; its direction is then mostly rounding */
    double longest = 0;
    for (int k = 0; k <= next; k += next)
        longest = fmax(longest, tj_distance(box->corners[k], box->corners[k + along]));
    for (int k = 0; k <= next; k += next) {
        tj_point side = tj_minus(box->corners[k + along], box->corners[k]);
        if (tj_magnitude(side) <= no_length * longest || longest == 0)
            continue;
        tj_interval own =
            tj_slope_along(slopes, tj_along((tj_point){0}, side, longest / tj_magnitude(side)));
        change = (tj_interval){fmin(change.lo, own.lo), fmax(change.hi, own.hi)};
    }
    return longest > 0 ? change : (tj_interval){0, 0};
}

static bool needs_reader(const region *r, const tj_field *curve)
{
    return r->rough->reader.read && !tj_field_is_of_position(curve);
}

static bool has_sampled_curves(const region *r)
{
    for (int c = 0; c < r->rough->steps.count; c++)
        if (needs_reader(r, r->rough->steps.curves[c]))
            return true;
    return false;
}

static void read_curve(const region *r, tj_field *curve, tj_point *st, int count, bool rounded,
                       double *values)
{
    for (int k = 0; k < count; k++)
        st[k] = reference_of(r, st[k]);
    r->rough->reader.read(r->rough->reader.context, curve, r->patch, r->facet, st, count, rounded,
                          values);
}

/* The range of a lattice's values, widened by how much they bend, and their changes along s and t.
 */
static tj_interval sampled_range(const region *r, tj_field *curve, tj_box box, bool rounded,
                                 tj_interval changes[2])
{
    const int rows = r->half ? 1 : LATTICE, count = rows * LATTICE;
    _Static_assert(LATTICE * LATTICE <= TJ_READ_AT_ONCE, "the reader has room for a lattice");
    tj_point st[LATTICE * LATTICE];
    double values[LATTICE * LATTICE], bend = 0;
    for (int k = 0; k < count; k++) {
        const int row = k / LATTICE;
        st[k] = (tj_point){box.x0 + (box.x1 - box.x0) * (k % LATTICE) / (LATTICE - 1),
                           box.y0 + (box.y1 - box.y0) * row / (LATTICE - 1)};
    }
    read_curve(r, curve, st, count, rounded, values);
    tj_interval range = changes[0] = changes[1] = (tj_interval){INFINITY, -INFINITY};
    for (int k = 0; k < count; k++) {
        range = (tj_interval){fmin(range.lo, values[k]), fmax(range.hi, values[k])};
        for (int d = 0; d < 2; d++) {
            const int place = d ? k / LATTICE : k % LATTICE, back = d ? LATTICE : 1;
            const double change = place > 0 ? values[k] - values[k - back] : NAN;
            changes[d] = (tj_interval){fmin(changes[d].lo, change), fmax(changes[d].hi, change)};
            if (place > 1)
                bend = fmax(bend, fabs(change - values[k - back] + values[k - 2 * back]));
        }
    }
    changes[1] = r->half ? (tj_interval){0, 0} : changes[1];
    return (tj_interval){range.lo - bend / 2, range.hi + bend / 2};
}

/* Otherwise a comparison such as ux > 0 would have curves all over a place where ux is zero. */
static bool is_noise(const region *r, tj_field *curve, tj_box box)
{
    tj_interval changes[2];
    const tj_interval range = sampled_range(r, curve, box, true, changes);
    return range.lo == range.hi;
}

/* Whether a curve may cross the box. If so, `changes` bound its change along s and t. */
static bool may_cross_box(const region *r, tj_field *curve, const piece *own, const image *box,
                          tj_interval changes[2])
{
    const bool sampled = needs_reader(r, curve);
    tj_interval slopes[2];
    const tj_interval range = sampled ? sampled_range(r, curve, own->box, false, changes)
                                      : tj_field_bounds(curve, &box->hull, slopes);
    if (!(range.lo < 0 && range.hi > 0) || (sampled && is_noise(r, curve, own->box)))
        return false;
    for (int d = 0; d < 2 && !sampled; d++)
        changes[d] = change_along(box, slopes, d);
    return true;
}

/* Lists the active curves and chooses the inner direction. False if neither direction suits them.
 */
static bool find_curves(region *r, const piece *own, const image *box, bool *may_cross)
{
    bool suits[2] = {true, true};
    int steep[2] = {0}, oblique[2] = {0};
    r->active_count = 0;
    for (int c = 0; c < r->rough->steps.count; c++) {
        tj_field *curve = r->rough->steps.curves[c];
        tj_interval changes[2];
        if (!may_cross_box(r, curve, own, box, changes))
            continue;
        r->active[r->active_count++] = curve;
        double least[2], most[2];
        for (int d = 0; d < 2; d++) {
            least[d] = fmax(0, fmax(changes[d].lo, -changes[d].hi));
            most[d] = fmax(-changes[d].lo, changes[d].hi);
        }
        const double greatest = fmax(most[0], most[1]), flat = 1e-12 * greatest;
        for (int d = 0; d < 2; d++) {
            bool crosses = least[d] > TRANSVERSAL * greatest;
            suits[d] &= crosses || (most[d] <= flat && least[!d] > 0);
            steep[d] += crosses;
            oblique[d] += crosses && most[!d] > flat;
        }
    }
    r->inner = !r->half && suits[1] && !suits[0];
    *may_cross = steep[r->inner] > 1 && oblique[r->inner] > 0;
    return suits[r->inner];
}

/* A line of the box: one coordinate is fixed, and the other runs. */
typedef struct {
    const region *region;
    tj_field *curve;
    int running;
    double fixed;
} line;

static tj_point point_on(const line *l, double along)
{
    return l->running ? (tj_point){l->fixed, along} : (tj_point){along, l->fixed};
}

static double level_at(void *context, double along)
{
    const line *l = context;
    double value = NAN;
    tj_point st = point_on(l, along);
    if (needs_reader(l->region, l->curve))
        read_curve(l->region, l->curve, &st, 1, false, &value);
    else
        tj_field_value(l->curve, place_of(l->region, st), &value, NULL);
    return value;
}

/* Appends the places where the active curves cross a line, seeking them in so many stretches. */
static int add_crossings(line l, double from, double to, int stretches, double *places, int count)
{
    for (int c = 0; c < l.region->active_count; c++) {
        l.curve = l.region->active[c];
        tj_bracket bracket = {from, from, 0, level_at(&l, from)};
        for (int k = 1; k <= stretches; k++) {
            double next = k == stretches ? to : from + (to - from) * k / stretches;
            bracket = (tj_bracket){bracket.t1, next, bracket.v1, level_at(&l, next)};
            if ((bracket.v0 <= 0) != (bracket.v1 <= 0) && isfinite(bracket.v0 + bracket.v1))
                places[count++] = tj_find_change(level_at, &l, bracket, 4 * DBL_EPSILON);
        }
    }
    return count;
}

static bool add_inner_line(const region *r, line l, double from, double to, double weight)
{
    const tj_line_rule *rule = &r->rough->rule;
    double places[TJ_MOST_STEPS + 2] = {from, to};
    int count = add_crossings(l, from, to, 1, places, 2);
    qsort(places, (size_t)count, sizeof *places, tj_rising);
    for (int k = 0; k + 1 < count; k++)
        for (int q = 0; q < rule->count && places[k + 1] > places[k]; q++) {
            double length = places[k + 1] - places[k];
            tj_point st = point_on(&l, places[k] + length * rule->at[q]);
            const tj_point *v = r->triangle;
            tj_spot spot = tj_spot_at(reference_of(r, st));
            spot.weight = weight * length * rule->weight[q] *
                          (v ? st.x * tj_orientation(v[0], v[1], v[2]) : 1);
            if (!TJ_PUSH(r->pool, *r->spots, spot))
                return false;
        }
    return true;
}

static bool add_box(const region *r, tj_box box)
{
    const tj_line_rule *rule = &r->rough->rule;
    const double ends[2][2] = {{box.x0, box.x1}, {box.y0, box.y1}};
    const double *inner = ends[r->inner], *outer = ends[!r->inner];
    if (r->half)
        return add_inner_line(r, (line){r, NULL, 0, 0}, box.x0, box.x1, 1);
    double places[MOST_BREAKS] = {outer[0], outer[1]};
    int count = 2;
    for (int end = 0; end < 2; end++)
        count = add_crossings((line){r, NULL, !r->inner, inner[end]}, outer[0], outer[1], SAMPLES,
                              places, count);
    qsort(places, (size_t)count, sizeof *places, tj_rising);
    for (int k = 0; k + 1 < count; k++)
        for (int q = 0; q < rule->count && places[k + 1] > places[k]; q++) {
            double length = places[k + 1] - places[k];
            line l = {r, NULL, r->inner, places[k] + length * rule->at[q]};
            if (!add_inner_line(r, l, inner[0], inner[1], length * rule->weight[q]))
                return false;
        }
    return true;
}

/* For a rule on cells of these shares of the box's width and height. */
static bool has_peak(const region *r, const image *box, double across, double up)
{
    const tj_point size = {across * (box->hull.x1 - box->hull.x0),
                           up * (box->hull.y1 - box->hull.y0)};
    return r->active_count == 0 ? tj_rough_has_peak(r->rough, &box->hull, size)
                                : tj_rough_has_peak_between_steps(r->rough, &box->hull, size);
}

/* `peak` says whether a peak is why it is not. */
static bool is_simple(region *r, piece *own, const image *box, bool *peak)
{
    bool may_cross = false;
    const bool followed = find_curves(r, own, box, &may_cross);
    *peak = followed && has_peak(r, box, 1, 1);
    r->rough_at_all |= r->active_count > 0 || *peak;
    return followed && !*peak && !(may_cross && own->crossed++ < CROSSING_HALVINGS);
}

/* Says whether to halve a box along s, and along t. Boxes stay about square, but a layer along an
 * axis is only made thinner, or else it would take thousands of them. */
static void choose_halving(const region *r, const image *box, bool peak, bool halve[2])
{
    if (peak && !r->half && !r->triangle) {
        halve[0] = has_peak(r, box, 2, 0);
        halve[1] = has_peak(r, box, 0, 2);
        if (halve[0] != halve[1])
            return;
    }
    const tj_point *c = box->corners;
    const double s = fmax(tj_distance(c[0], c[1]), tj_distance(c[2], c[3]));
    const double t = fmax(tj_distance(c[0], c[2]), tj_distance(c[1], c[3]));
    halve[0] = 2 * s > t;
    halve[1] = 2 * t > s;
}

/* Boxes are taken in the order of their size, so that a limit on the work harms them all alike. */
static bool add_region(region *r)
{
    const size_t most = has_sampled_curves(r) ? MOST_LATTICES : MOST_BOXES;
    TJ_LIST(piece) queue = {0};
    bool fits = TJ_PUSH(r->pool, queue, ((piece){{0, 1, 0, 1}}));
    for (size_t k = 0; fits && k < queue.count; k++) {
        piece own = queue.items[k];
        const image box = image_of(r, own.box);
        bool peak = false, halve[2];
        if (is_simple(r, &own, &box, &peak) || own.halvings == MOST_HALVINGS ||
            queue.count > most) {
            fits = add_box(r, own.box);
            continue;
        }
        choose_halving(r, &box, peak, halve);
        const tj_point middle = tj_box_middle(&own.box);
        const int columns = 1 + halve[0], rows = 1 + halve[1];
        for (int child = 0; fits && child < columns * rows; child++) {
            piece next = {own.box, own.halvings + 1, own.crossed};
            if (columns == 2)
                *(child % 2 ? &next.box.x0 : &next.box.x1) = middle.x;
            if (rows == 2)
                *(child / columns ? &next.box.y0 : &next.box.y1) = middle.y;
            fits = TJ_PUSH(r->pool, queue, next);
        }
    }
    tj_free(r->pool, queue.items);
    return fits;
}

static bool touches_corner(const tj_patch *patch)
{
    for (int c = 0; patch->enriched && c < patch->enriched->count; c++)
        if (patch->enriched->corners[c].corner.vertex >= 0)
            return true;
    return false;
}

bool tj_rough_patch_rule(const tj_rough *rough, const tj_space *space, const tj_patch *patch,
                         tj_pool *pool, tj_spots *spots)
{
    region r = {rough, space, patch, .pool = pool, .spots = spots};
    const tj_box cell = tj_grid_box(space->grid, patch->cell);
    bool fits = true;
    spots->count = 0;
    if (rough->of_gradient && touches_corner(patch))
        return true;
    if (!has_sampled_curves(&r) && !tj_steps_cross(&rough->steps, &cell) &&
        !tj_rough_has_peak(rough, &cell, tj_grid_size(space->grid, patch->cell)))
        return true;
    if (patch->kind != TJ_CELL_IMMERSED) {
        r.triangle = patch->kind == TJ_CELL_FITTED ? TJ_REFERENCE_TRIANGLE : NULL;
        fits = add_region(&r);
    }
    for (int32_t t = 0; patch->kind == TJ_CELL_IMMERSED && t < patch->cut->triangle_count; t++) {
        const int32_t *vertex = patch->cut->triangles[t].vertex;
        const tj_point *v = patch->cut->vertices;
        const tj_point triangle[3] = {v[vertex[0]], v[vertex[1]], v[vertex[2]]};
        r.triangle = triangle;
        fits = fits && (patch->cut->triangles[t].piece != patch->index || add_region(&r));
    }
    spots->count = r.rough_at_all ? spots->count : 0;
    return fits;
}

bool tj_rough_facet_rule(const tj_rough *rough, const tj_space *space, const tj_facet *facet,
                         tj_pool *pool, tj_spots *spots)
{
    region r = {rough, space, .half = facet->half, facet, .pool = pool, .spots = spots};
    spots->count = 0;
    bool fits = add_region(&r);
    spots->count = r.rough_at_all ? spots->count : 0;
    return fits;
}

/* The least and greatest values of an expression.
 *
 * A place is a list of items: cells, or facets. First every item is sampled on a small lattice that
 * includes its border. Then each that might hold a greater extreme is searched, by moves from its
 * best sample that shrink when none leads further. Last, the singular corners are approached, to
 * see whether the expression has a bound there at all. */
#include "base/communicator.h"
#include "solution/expression.h"
#include "solution/local.h"

enum { CHUNK = 1024, MOST_MOVES = 100, WAYS = 8 };

/* Between its samples, an expression that the grid resolves leaves their range by less than this
 * share of it. */
static const double OVERSHOOT = 0.5;

/* At this stride, in reference lengths, a smooth extreme is found to rounding. */
static const double LAST_STRIDE = 1e-7;

/* A point is moved this share of the way to its patch's middle if it may be a singular corner, or
 * if the expression is 0/0 at it. */
static const double INWARD = 1e-9;

/* A gain below this share of the value is only rounding, and does not count. */
static const double ROUNDING = 1e-14;

/* A point in a triangle of a cell, or in a whole cell, or at the fraction at.x of a facet. */
typedef struct {
    int32_t item, triangle;
    tj_point at;
} site;

typedef struct {
    double low, high;
} span;

typedef struct {
    tj_expression expression;
    const tj_space *space;
    tj_place place;
    bool on_facets;
    size_t item_count;
    int divisions;      /* of the lattice, each way */
    span *spans;        /* by item */
    tj_range *by_chunk; /* of the samples */
} searcher;

typedef struct {
    int count;
    site sites[TJ_BATCH];
    tj_sample samples[TJ_BATCH];
    tj_point normals[TJ_BATCH];
    double values[TJ_BATCH];
} site_batch;

static const tj_facet *facet_of(const searcher *s, int32_t item)
{
    return &s->space->interface->facets.items[item];
}

static const tj_half_facet *half_of(const searcher *s, int32_t item)
{
    return &facet_of(s, item)->half[tj_place_half(s->space, s->place, facet_of(s, item)) > 0];
}

static const tj_cut *cut_of(const searcher *s, int32_t item)
{
    return s->on_facets ? NULL : tj_interface_cut(s->space->interface, item);
}

static int32_t triangle_count(const searcher *s, int32_t item)
{
    return cut_of(s, item) ? cut_of(s, item)->triangle_count : 1;
}

static bool belongs(const searcher *s, int32_t item, int32_t triangle)
{
    if (s->on_facets)
        return tj_grid_owns(s->space->grid, facet_of(s, item)->half[0].cell) &&
               tj_place_half(s->space, s->place, facet_of(s, item)) >= 0;
    const tj_cut *cut = cut_of(s, item);
    int material =
        cut ? cut->materials[cut->triangles[triangle].piece] : s->space->interface->labels[item];
    return material >= 0 && tj_grid_owns(s->space->grid, item) &&
           !tj_is_hole(s->space->interface->problem, material) &&
           (s->place.kind == TJ_PLACE_ALL || s->place.index == material);
}

static bool is_enriched(const searcher *s, site at)
{
    tj_patch patch;
    if (!s->space->enriched)
        return false;
    if (s->on_facets)
        tj_patch_of_half(s->space, half_of(s, at.item), &patch);
    else
        tj_patch_of_triangle(s->space, at.item, at.triangle, &patch);
    return patch.enriched != NULL;
}

static site moved_inward(const searcher *s, site at, double share)
{
    double middle = cut_of(s, at.item) ? 1.0 / 3 : 0.5;
    at.at = tj_between(at.at, (tj_point){middle, s->on_facets ? 0 : middle}, share);
    return at;
}

static bool is_inside(const searcher *s, site at)
{
    tj_point p = at.at;
    if (s->on_facets)
        return p.x >= 0 && p.x <= 1 && p.y == 0;
    return p.x >= 0 && p.y >= 0 &&
           (cut_of(s, at.item) ? p.x + p.y : fmax(p.x, p.y)) <= 1 + ROUNDING;
}

static void locate(const searcher *s, site at, tj_sample *sample, tj_point *normal)
{
    if (!s->on_facets) {
        tj_view_sample_mapped(s->expression.solution, at.item, at.triangle, at.at, sample);
        return;
    }
    const tj_facet *facet = facet_of(s, at.item);
    const tj_half_facet *half = half_of(s, at.item);
    tj_point tangent;
    tj_half_at(s->space->interface, &facet->half[0], at.at.x, &tangent);
    *normal = tj_along((tj_point){0}, tj_right_normal(tangent),
                       tj_place_sign(s->place, facet, (int)(half - facet->half)));
    tj_sample_half(s->expression.solution, half, at.at.x, sample);
}

static tj_status evaluate_some(const searcher *s, site_batch *t, int first, int count,
                               tj_error *error)
{
    return tj_expression_at(&s->expression, &t->samples[first],
                            s->on_facets ? &t->normals[first] : NULL, (size_t)count,
                            &t->values[first], error);
}

static tj_status evaluate(const searcher *s, site_batch *t, tj_error *error)
{
    for (int k = 0; k < t->count; k++) {
        site at = t->sites[k];
        locate(s, is_enriched(s, at) ? moved_inward(s, at, INWARD) : at, &t->samples[k],
               &t->normals[k]);
    }
    TJ_TRY(evaluate_some(s, t, 0, t->count, error));
    for (int k = 0; k < t->count; k++) {
        if (!isnan(t->values[k]))
            continue;
        site beside = moved_inward(s, t->sites[k], INWARD);
        beside.at.x += tj_same_point(beside.at, t->sites[k].at) ? INWARD : 0;
        locate(s, beside, &t->samples[k], &t->normals[k]);
        TJ_TRY(evaluate_some(s, t, k, 1, error));
        if (isnan(t->values[k]))
            return tj_expression_refuse(&s->expression, NAN, t->samples[k].at, error);
    }
    return TJ_OK;
}

static void add_lattice(const searcher *s, int32_t item, int32_t triangle, site_batch *t)
{
    for (int j = 0; j <= s->divisions; j++)
        for (int i = 0; i <= s->divisions; i++) {
            site at = {item, triangle, {(double)i / s->divisions, (double)j / s->divisions}};
            if (is_inside(s, at))
                t->sites[t->count++] = at;
        }
}

static tj_status note_samples(const searcher *s, site_batch *t, tj_range *range, tj_error *error)
{
    TJ_TRY(evaluate(s, t, error));
    for (int k = 0; k < t->count; k++) {
        span *own = &s->spans[t->sites[k].item];
        *own = (span){tj_lesser(own->low, t->values[k]), tj_greater(own->high, t->values[k])};
        tj_range_add(range, t->values[k], t->samples[k].at);
    }
    t->count = 0;
    return TJ_OK;
}

static tj_status sample_chunk(void *context, size_t chunk, int thread, tj_error *error)
{
    (void)thread;
    const searcher *s = context;
    tj_range *range = &s->by_chunk[chunk];
    site_batch t; /* too large to clear */
    t.count = 0;
    *range = TJ_EMPTY_RANGE;
    for (size_t k = chunk * CHUNK; k < (chunk + 1) * CHUNK && k < s->item_count; k++) {
        const int32_t item = (int32_t)k;
        s->spans[item] = (span){INFINITY, -INFINITY};
        for (int32_t triangle = 0; triangle < triangle_count(s, item); triangle++) {
            if (t.count + (s->divisions + 1) * (s->divisions + 1) > TJ_BATCH)
                TJ_TRY(note_samples(s, &t, range, error));
            if (belongs(s, item, triangle))
                add_lattice(s, item, triangle, &t);
        }
    }
    return note_samples(s, &t, range, error);
}

/* Goes up from the best of a batch's sites if `sign` is 1, and down if it is -1. */
static tj_status climb(const searcher *s, site_batch *t, double sign, tj_range *range,
                       tj_error *error)
{
    static const tj_point DIRECTIONS[WAYS] = {{1, 0},  {-1, 0}, {0, 1}, {0, -1},
                                              {1, -1}, {-1, 1}, {1, 1}, {-1, -1}};
    double best = 0, stride = 0.5 / s->divisions;
    site at = t->sites[0];
    for (int round = 0; round < MOST_MOVES && stride > LAST_STRIDE; round++) {
        bool gained = false;
        TJ_TRY(evaluate(s, t, error));
        for (int k = 0; k < t->count; k++)
            if (round + k == 0 || sign * (t->values[k] - best) > ROUNDING * fabs(best)) {
                best = t->values[k];
                at = t->sites[k];
                gained = true;
                tj_range_add(range, best, t->samples[k].at);
            }
        stride /= gained ? 1 : 4;
        t->count = 0;
        for (int k = 0; k < WAYS; k++) {
            site next = {at.item, at.triangle, tj_along(at.at, DIRECTIONS[k], stride)};
            if (is_inside(s, next))
                t->sites[t->count++] = next;
        }
    }
    return TJ_OK;
}

static tj_status search_item(const searcher *s, int32_t item, tj_range *range, tj_error *error)
{
    const span own = s->spans[item];
    const double margin = OVERSHOOT * (own.high - own.low);
    if (!(margin > ROUNDING * fmax(-own.low, own.high)))
        return TJ_OK;
    for (int32_t triangle = 0; triangle < triangle_count(s, item); triangle++)
        for (int sign = -1; sign <= 1 && belongs(s, item, triangle); sign += 2) {
            if (sign < 0 ? own.low - margin >= range->least : own.high + margin <= range->greatest)
                continue;
            site_batch t; /* too large to clear */
            t.count = 0;
            add_lattice(s, item, triangle, &t);
            TJ_TRY(climb(s, &t, sign, range, error));
        }
    return TJ_OK;
}

/* The gradient is singular at a vertex if it keeps changing on the way in, by more than rounding
 * could explain. The expression then has no bound if its own changes grow too. */
static tj_status approach(const searcher *s, site vertex, tj_range *range, tj_error *error)
{
    static const double SHARES[] = {1e-5, 1e-8, 1e-11, 1};
    /* As a share of the value in the patch's middle. A smooth one changes by about 1e-5. */
    const double least_change = 1e-3;
    const double rounding_of_u =
        1e-6;     /* of u over a cell, as it shows in a gradient so near to the vertex */
    site_batch t; /* too large to clear */
    for (int k = 0; k < 4; k++)
        locate(s, moved_inward(s, vertex, SHARES[k]), &t.samples[k], &t.normals[k]);
    const tj_sample *at = t.samples;
    const tj_point size = tj_grid_size(s->space->grid, at->cell);
    if (hypot(at[2].dx - at[0].dx, at[2].dy - at[0].dy) <=
        least_change * hypot(at[3].dx, at[3].dy) + rounding_of_u * fabs(at->u) / tj_magnitude(size))
        return TJ_OK;
    TJ_TRY(evaluate_some(s, &t, 0, 4, error));
    double first = t.values[1] - t.values[0], second = t.values[2] - t.values[1];
    if (first * second > 0 && fabs(second) > fabs(first) &&
        fabs(second) > least_change * fabs(t.values[3])) {
        locate(s, vertex, &t.samples[0], &t.normals[0]);
        tj_range_add(range, copysign(INFINITY, second), t.samples[0].at);
    }
    return TJ_OK;
}

static tj_status approach_corners(const searcher *s, int32_t item, tj_range *range, tj_error *error)
{
    for (int32_t triangle = 0; triangle < triangle_count(s, item); triangle++)
        for (int k = 0; k < 4 && belongs(s, item, triangle); k++) {
            site vertex = {item, triangle, TJ_CORNERS[k]};
            if (is_inside(s, vertex) && is_enriched(s, vertex))
                TJ_TRY(approach(s, vertex, range, error));
        }
    return TJ_OK;
}

static tj_status search(searcher *s, tj_pool *pool, tj_range *range, const tj_task *task)
{
    const size_t chunks = tj_chunks(s->item_count, CHUNK);
    s->spans = TJ_ARRAY(pool, span, s->item_count);
    s->by_chunk = TJ_ARRAY(pool, tj_range, chunks);
    TJ_NEED(s->spans && s->by_chunk, task->error);
    TJ_TRY(tj_parallel(task, "ranges", chunks, s->expression.thread_safe, sample_chunk, s));
    for (size_t k = 0; k < chunks; k++)
        tj_range_join(range, &s->by_chunk[k]);
    for (size_t k = 0; s->space->enriched && k < s->item_count; k++)
        TJ_TRY(approach_corners(s, (int32_t)k, range, task->error));
    for (size_t k = 0; k < s->item_count; k++) {
        if (k % CHUNK == 0)
            TJ_TRY(tj_progress(task, "ranges", (double)k / (double)s->item_count));
        TJ_TRY(search_item(s, (int32_t)k, range, task->error));
    }
    return TJ_OK;
}

tj_status tj_solution_range_of(const tj_solution *solution, tj_place place, tj_field *expression,
                               tj_range *range, tj_error *error)
{
    if (!expression)
        return tj_solution_range(solution, place, range, error);
    TJ_GIVEN(solution, error);
    TJ_GIVEN(range, error);
    const tj_space *space = solution->space;
    const tj_problem *problem = solution->model->problem;
    TJ_TRY(tj_check_place(problem, place, error));
    searcher s = {.space = space,
                  .place = place,
                  .on_facets = tj_place_is_outline(problem, place),
                  .divisions = space->order + 1};
    s.item_count = s.on_facets ? space->interface->facets.count : (size_t)space->grid->cell_count;
    tj_task task = tj_solution_task(solution, error);
    tj_pool pool = {0};
    tj_range found = TJ_EMPTY_RANGE;
    tj_status status = tj_expression_read(solution, expression, &s.expression, &task);
    if (status == TJ_OK)
        status = tj_agree(&task, search(&s, &pool, &found, &task));
    tj_expression_clear(&s.expression);
    tj_pool_clear(&pool);
    TJ_TRY(status);
    TJ_TRY(tj_ranges_share(&found, 1, &task));
    if (found.least > found.greatest)
        return tj_fail_empty_place(problem, place, error);
    *range = found;
    return TJ_OK;
}

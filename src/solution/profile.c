/* Profiles: a solution at evenly spaced points of a path.
 *
 * Every rank learns the ends and lengths of all the facets of a place, and joins them into curves
 * in the same order. Each row is then filled by the one rank that owns its point. */
#include <stdlib.h>

#include "base/communicator.h"
#include "solution/flow/normal_flux.h"
#include "solution/local.h"

/* A facet, in the direction of the path. */
typedef struct {
    tj_point from, to; /* positions, which are exactly those of its neighbours */
    double length;
    int32_t facet, rank;
    bool backwards, follows, used; /* the second: whether another ends where it starts */
} stretch;

typedef struct {
    const tj_solution *solution;
    tj_place place;
    tj_pool pool;
    stretch *stretches; /* sorted by their starts */
    size_t count;
    TJ_LIST(const stretch *) path;
} walker;

/* From the start of a half to a fraction of its chord. */
static double length_to(const tj_space *space, const tj_half_facet *half, double along)
{
    const tj_line_rule *rule = &space->reference->side;
    double length = 0;
    for (int q = 0; q < rule->count; q++) {
        tj_point tangent;
        tj_half_at(space->interface, half, along * rule->at[q], &tangent);
        length += along * rule->weight[q] * tj_magnitude(tangent);
    }
    return length;
}

/* The inverse of that. The speed along a facet varies little, so each round gains digits. */
static double along_at(const tj_space *space, const tj_half_facet *half, double share,
                       double length)
{
    enum { ROUNDS = 10 };
    double along = share;
    for (int k = 0; k < ROUNDS && tj_half_is_curved(space->interface, half); k++)
        along += share - length_to(space, half, along) / length;
    return tj_clamp(along, 0, 1);
}

/* Along a side, x or y rises. Elsewhere the hole, or the first of a pair, is on the left. */
static stretch stretch_of(const walker *w, int32_t number, int h)
{
    const tj_space *space = w->solution->space;
    const tj_facet *facet = &space->interface->facets.items[number];
    const tj_half_facet *half = &facet->half[h];
    tj_point ends[2];
    for (int k = 0; k < 2; k++)
        ends[k] = tj_grid_position(space->grid, half->cell, tj_half_end(space->interface, half, k));
    bool backwards = true;
    if (w->place.kind == TJ_PLACE_PAIR)
        backwards = tj_place_sign(w->place, facet, h) < 0;
    else if (facet->kind == TJ_FACET_SEAM || facet->half[1].material < 0)
        backwards = ends[1].x + ends[1].y < ends[0].x + ends[0].y;
    return (stretch){.from = ends[backwards],
                     .to = ends[!backwards],
                     .length = length_to(space, half, 1),
                     .facet = number,
                     .rank = tj_communicator_rank(space->grid->mesh->communicator),
                     .backwards = backwards};
}

static int by_point(tj_point a, tj_point b)
{
    return a.x != b.x ? tj_order(a.x, b.x) : tj_order(a.y, b.y);
}

static int by_start(const void *first, const void *second)
{
    const stretch *a = first, *b = second;
    int order = by_point(a->from, b->from);
    return order ? order : by_point(a->to, b->to);
}

static tj_status gather_stretches(walker *w, const tj_task *task)
{
    const tj_space *space = w->solution->space;
    TJ_LIST(stretch) own = {0};
    bool fits = true;
    for (size_t f = 0; fits && f < space->interface->facets.count; f++) {
        const tj_facet *facet = &space->interface->facets.items[f];
        int h = tj_place_half(space, w->place, facet);
        if (h >= 0 && tj_grid_owns(space->grid, facet->half[0].cell))
            fits = TJ_PUSH(&w->pool, own, stretch_of(w, (int32_t)f, h));
    }
    TJ_NEED_ALL(fits, task);
    void *all = NULL;
    size_t bytes = 0;
    TJ_TRY(tj_gather(task, own.items, own.count * sizeof(stretch), &w->pool, &all, &bytes));
    w->stretches = all;
    w->count = bytes / sizeof(stretch);
    if (w->count == 0)
        return tj_fail_empty_place(w->solution->model->problem, w->place, task->error);
    qsort(w->stretches, w->count, sizeof(stretch), by_start);
    TJ_NEED_ALL(TJ_RESERVE(&w->pool, w->path, w->count), task);
    return TJ_OK;
}

/* Among those that start where one ends and are not yet used, the one that turns least. */
static stretch *successor(const walker *w, const stretch *last)
{
    size_t low = 0, high = w->count;
    while (low < high) {
        size_t middle = (low + high) / 2;
        if (by_point(w->stretches[middle].from, last->to) < 0)
            low = middle + 1;
        else
            high = middle;
    }
    stretch *best = NULL;
    double straightest = -INFINITY;
    for (; low < w->count && tj_same_point(w->stretches[low].from, last->to); low++) {
        stretch *next = &w->stretches[low];
        tj_point way = tj_minus(next->to, next->from);
        double onward = tj_inner(way, tj_minus(last->to, last->from)) / tj_magnitude(way);
        if (!next->used && onward > straightest) {
            straightest = onward;
            best = next;
        }
    }
    return best;
}

static void walk_from(walker *w, stretch *first)
{
    for (stretch *next = first; next && !next->used; next = successor(w, next)) {
        next->used = true;
        w->path.items[w->path.count++] = next;
    }
}

/* Open curves come first, from left to right. A loop starts at its rightmost vertex. */
static void join_stretches(walker *w)
{
    for (size_t k = 0; k < w->count; k++) {
        stretch *next = successor(w, &w->stretches[k]);
        if (next)
            next->follows = true;
    }
    for (size_t k = 0; k < w->count; k++)
        if (!w->stretches[k].follows)
            walk_from(w, &w->stretches[k]);
    for (size_t k = w->count; k-- > 0;)
        walk_from(w, &w->stretches[k]);
}

/* A row that a rank does not fill is minus infinity, so that the greatest over the ranks is
 * right. */
static void clear_rows(tj_profile_row *rows, size_t count)
{
    const double none = -INFINITY;
    for (size_t k = 0; k < count; k++)
        rows[k] = (tj_profile_row){none, none, none, none, none, none, none};
}

static void merge_rows(tj_profile_row *rows, size_t count, const tj_task *task)
{
    tj_reduce(task->communicator, TJ_GREATEST, (double *)rows,
              count * sizeof *rows / sizeof(double));
    for (tj_profile_row *row = rows; row < rows + count; row++)
        if (isinf(row->u))
            row->u = row->ux = row->uy = row->flux = NAN;
}

static tj_status fill_row(const walker *w, const tj_inflow *inflows, const stretch *own,
                          double share, tj_profile_row *row, tj_error *error)
{
    const tj_space *space = w->solution->space;
    const tj_facet *facet = &space->interface->facets.items[own->facet];
    const int h = tj_place_half(space, w->place, facet) > 0;
    const double along =
        along_at(space, &facet->half[h], own->backwards ? 1 - share : share, own->length);
    tj_sample sample;
    double flux = 0;
    tj_sample_half(w->solution, &facet->half[h], along, &sample);
    tj_recover_gradient(w->solution, &sample);
    TJ_TRY(tj_normal_flux(w->solution, inflows, own->facet, h, along, &flux, error));
    /* The flow of a side or a hole is into the domain, and so against the normal. */
    flux *= tj_place_sign(w->place, facet, h) * (w->place.kind == TJ_PLACE_PAIR ? 1 : -1);
    *row = (tj_profile_row){row->s,    sample.at.x, sample.at.y, sample.u,
                            sample.dx, sample.dy,   flux + 0.0};
    return TJ_OK;
}

static tj_status fill_rows(const walker *w, const tj_inflow *inflows, tj_profile_row *rows,
                           size_t count, const tj_task *task)
{
    double total = 0, before = 0;
    for (size_t k = 0; k < w->count; k++)
        total += w->path.items[k]->length;
    for (size_t k = 0, at = 0; k < count; k++) {
        rows[k].s = total * ((double)k / (double)(count - 1));
        while (at + 1 < w->count && before + w->path.items[at]->length < rows[k].s)
            before += w->path.items[at++]->length;
        const stretch *own = w->path.items[at];
        double share = k + 1 < count ? tj_clamp((rows[k].s - before) / own->length, 0, 1) : 1;
        if (own->rank == tj_communicator_rank(task->communicator))
            TJ_TRY(fill_row(w, inflows, own, share, &rows[k], task->error));
    }
    return TJ_OK;
}

static tj_status walk(walker *w, tj_profile_row *rows, size_t count, const tj_task *task)
{
    const tj_inflow *inflows = NULL;
    TJ_TRY(gather_stretches(w, task));
    join_stretches(w);
    if (w->solution->assembly)
        TJ_TRY(tj_solution_inflows(w->solution, &inflows, task->error));
    clear_rows(rows, count);
    TJ_TRY(tj_agree(task, fill_rows(w, inflows, rows, count, task)));
    merge_rows(rows, count, task);
    return TJ_OK;
}

static tj_status check_count(size_t count, tj_error *error)
{
    if (count >= 2 && count <= TJ_MOST_PROFILE_ROWS)
        return TJ_OK;
    return tj_fail(error, TJ_ERROR_LIMIT, "'count' is %zu; it must lie between 2 and %d", count,
                   TJ_MOST_PROFILE_ROWS);
}

tj_status tj_solution_along(const tj_solution *solution, tj_place place, size_t count,
                            tj_profile_row *rows, tj_error *error)
{
    TJ_GIVEN(solution, error);
    TJ_GIVEN(rows, error);
    const tj_problem *problem = solution->model->problem;
    TJ_TRY(check_count(count, error));
    TJ_TRY(tj_check_place(problem, place, error));
    if (!tj_place_is_outline(problem, place))
        return tj_fail(error, TJ_ERROR_INPUT,
                       "%s is an area; a profile runs along a side, a part, a hole, a pair of "
                       "materials, or a line with 'from' and 'to'",
                       tj_place_label(problem, place).text);
    tj_task task = tj_solution_task(solution, error);
    walker w = {.solution = solution, .place = place};
    tj_status status = walk(&w, rows, count, &task);
    tj_pool_clear(&w.pool);
    return status;
}

static tj_status fill_line(const tj_solution *solution, tj_point from, tj_point to,
                           tj_profile_row *rows, size_t count, tj_error *error)
{
    const tj_point normal = tj_right_normal(tj_minus(to, from));
    for (size_t k = 0; k < count; k++) {
        double share = (double)k / (double)(count - 1);
        tj_point at = k + 1 < count ? tj_between(from, to, share) : to;
        tj_probe probe;
        rows[k].s = share * tj_distance(from, to);
        rows[k].x = at.x;
        rows[k].y = at.y;
        TJ_TRY(tj_probe_if_owned(solution, at, &probe, error));
        if (probe.material == TJ_ANY)
            continue;
        const tj_points point = {1, &at.x, &at.y, .t = solution->t, &probe.u, &probe.dx, &probe.dy};
        tj_betas beta;
        TJ_TRY(tj_model_beta(solution->model, probe.material, &point, &beta, error));
        const tj_point flux = tj_beta_times(&beta, 0, (tj_point){-probe.dx, -probe.dy});
        rows[k] = (tj_profile_row){
            rows[k].s, at.x, at.y, probe.u, probe.dx, probe.dy, tj_inner(flux, normal) + 0.0};
    }
    return TJ_OK;
}

tj_status tj_solution_along_line(const tj_solution *solution, tj_point from, tj_point to,
                                 size_t count, tj_profile_row *rows, tj_error *error)
{
    TJ_GIVEN(solution, error);
    TJ_GIVEN(rows, error);
    TJ_TRY(check_count(count, error));
    if (!isnormal(tj_distance(from, to)))
        return tj_fail(
            error, TJ_ERROR_INPUT,
            "the line runs from (%g, %g) to (%g, %g); its ends must be finite, and differ", from.x,
            from.y, to.x, to.y);
    tj_task task = tj_solution_task(solution, error);
    clear_rows(rows, count);
    TJ_TRY(tj_agree(&task, fill_line(solution, from, to, rows, count, error)));
    merge_rows(rows, count, &task);
    return TJ_OK;
}

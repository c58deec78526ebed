/* Each end of each facet is a leg. Sorted by position and then by angle, the legs of one vertex
 * stand together, anticlockwise. Two legs that make one smooth line are no corner. Otherwise the
 * turn is divided into wedges at each leg across which u is not continuous, and
 * element/singular.c finds each wedge's exponents from the angles and the betas of its sectors. */
#include "space/corners.h"

#include <stdlib.h>
#include <string.h>

#include "base/communicator.h"
#include "field/graph.h"
#include "shape/lookup.h"

/* A tangent is estimated from a chord's bulge, to about this angle. */
static const double TANGENT_ERROR = 0.02;

/* beta is read this share of a cell inside a sector, since it may itself step at the legs. */
static const double INSIDE = 1e-6;

/* An exponent must be this far below 1 for its vertex to be listed as a corner. */
static const double SINGULAR = 1 - 1e-6;

static const tj_facet *facet_of(const tj_corner_search *s, const tj_leg *leg)
{
    return &s->interface->facets.items[leg->facet];
}

static tj_point direction_of(const tj_corner_search *s, const tj_facet *facet, int end,
                             bool tangent)
{
    tj_point chord = tj_half_chord(s->interface, &facet->half[0]);
    double length = tj_magnitude(chord),
           turn = tangent ? 2 * atan(2 * facet->arc.bulge / length) : 0;
    chord = tj_along((tj_point){0}, chord, (end ? -1 : 1) / length);
    return turn == 0 ? chord
                     : tj_complex_product(chord, (tj_point){cos(turn), sin(end ? turn : -turn)});
}

static int by_position(const void *first, const void *second)
{
    const tj_leg *a = first, *b = second;
    if (a->position.y != b->position.y)
        return tj_order(a->position.y, b->position.y);
    if (a->position.x != b->position.x)
        return tj_order(a->position.x, b->position.x);
    /* The two sides of a line have one angle. The side that ends here is the clockwise one. */
    return a->angle != b->angle ? tj_order(a->angle, b->angle) : b->end - a->end;
}

/* Within one material a seam is no leg. */
static size_t list_legs(const tj_corner_search *s, tj_leg *legs)
{
    const tj_interface *interface = s->interface;
    const tj_grid *grid = &interface->grid;
    size_t count = 0;
    for (size_t k = 0; k < 2 * interface->facets.count; k++) {
        const tj_facet *facet = &interface->facets.items[k / 2];
        int end = (int)(k % 2);
        tj_point at = tj_grid_position(grid, facet->half[0].cell,
                                       tj_half_end(interface, &facet->half[0], end));
        if (tj_facet_is_idle(facet) ||
            (s->window && !tj_same_point(tj_box_nearest(s->window, at), at)) ||
            !tj_grid_surrounds(grid, at) ||
            (interface->problem->spec.axisymmetric && tj_mesh_point(grid->mesh, at).x == 0))
            continue;
        tj_point chord = direction_of(s, facet, end, false);
        legs[count++] =
            (tj_leg){tj_grid_first_image(grid, at), direction_of(s, facet, end, s->tangents),
                     atan2(chord.y + 0.0, chord.x), (int32_t)(k / 2), end};
    }
    qsort(legs, count, sizeof *legs, by_position);
    return count;
}

static tj_leg_kind kind_of(const tj_corner_search *s, const tj_leg *leg)
{
    const tj_facet *facet = facet_of(s, leg);
    if (facet->kind != TJ_FACET_OUTLINE)
        return tj_problem_resists(s->interface->problem, facet->half[0].material,
                                  facet->half[1].material)
                   ? TJ_LEG_INSULATED
                   : TJ_LEG_JOINED;
    return tj_is_essential(tj_facet_traits(s->interface, facet)) ? TJ_LEG_FIXED : TJ_LEG_INSULATED;
}

/* The half on a leg's anticlockwise side; NULL if that is outside the domain. */
static const tj_half_facet *half_after(const tj_corner_search *s, const tj_leg *leg)
{
    return leg->end < tj_facet_halves(facet_of(s, leg)) ? &facet_of(s, leg)->half[leg->end] : NULL;
}

/* Whether two legs lie on one smooth curve. Across a seam they would lie on two copies of it. */
static bool share_a_curve(const tj_corner_search *s, const tj_leg legs[2])
{
    const tj_facet *facets[2] = {facet_of(s, &legs[0]), facet_of(s, &legs[1])};
    tj_point at[2];
    for (int k = 0; k < 2; k++)
        at[k] = tj_grid_position(&s->interface->grid, facets[k]->half[0].cell,
                                 tj_half_end(s->interface, &facets[k]->half[0], legs[k].end));
    return facets[0]->arc.smooth && abs(facets[0]->arc.curve) == abs(facets[1]->arc.curve) &&
           tj_same_point(at[0], at[1]);
}

/* Whether two legs are one smooth line, as far as the tolerance of their ends lets one tell. */
static bool goes_on(const tj_corner_search *s, const tj_leg legs[2])
{
    tj_point tangents[2];
    double error = 0;
    for (int k = 0; k < 2; k++) {
        const tj_facet *facet = facet_of(s, &legs[k]);
        const tj_half_facet *half = &facet->half[0];
        tangents[k] = direction_of(s, facet, legs[k].end, true);
        error +=
            8 * tj_grid_tolerance(&s->interface->grid, half->cell) /
            tj_distance(tj_half_end(s->interface, half, 0), tj_half_end(s->interface, half, 1));
        error += facet->arc.curve != 0 ? TANGENT_ERROR : 0;
    }
    return kind_of(s, &legs[0]) == kind_of(s, &legs[1]) &&
           (tj_magnitude(tj_along(tangents[0], tangents[1], 1)) <= error || share_a_curve(s, legs));
}

/* Whether the legs are just the two sides of one line of no thickness, which goes on. */
static bool line_goes_on(const tj_corner_search *s, const tj_leg *legs, int count)
{
    return count == 4 && legs[0].angle == legs[1].angle && legs[2].angle == legs[3].angle &&
           tj_facet_is_line(facet_of(s, legs)) && goes_on(s, &legs[1]) &&
           goes_on(s, (tj_leg[2]){legs[3], legs[0]});
}

static tj_status fill_sector(const tj_corner_search *s, const tj_leg *first, const tj_leg *last,
                             tj_sector *sector, tj_error *error)
{
    const tj_interface *interface = s->interface;
    const tj_half_facet *half = half_after(s, first);
    tj_point size = tj_grid_size(&interface->grid, half->cell);
    double middle = (first->angle + last->angle) / 2 + (last <= first ? M_PI : 0);
    tj_point at =
        tj_grid_point(&interface->grid, half->cell, tj_half_end(interface, half, first->end));
    at = tj_along(at, (tj_point){cos(middle), sin(middle)}, INSIDE * tj_lesser(size.x, size.y));
    at = tj_box_nearest(&interface->problem->spec.box, at);
    tj_betas beta;
    /* A law is read at u = 0. Any exponent gives a valid space, though not the best one. */
    const double zero = 0;
    const tj_points point = {1, &at.x, &at.y, .t = s->t, &zero, &zero, &zero};
    tj_status status = tj_model_beta(s->model, half->material, &point, &beta, error);
    if (tj_beta_is_law(&s->model->materials[half->material]) &&
        (status == TJ_ERROR_FIELD || !isnormal(beta.xx[0] * beta.yy[0]))) {
        beta.xx[0] = beta.yy[0] = 1;
        beta.xy[0] = 0;
    } else {
        TJ_TRY(status);
    }
    *sector = (tj_sector){.first = first->direction,
                          .last = last->direction,
                          .xx = beta.xx[0],
                          .yy = beta.yy[0],
                          .xy = beta.xy[0]};
    return TJ_OK;
}

/* Where two curves touch, a sector has no angle. It then parts the sectors beside it. */
static bool is_cusp(const tj_leg *first, const tj_leg *last)
{
    double turn = last->angle - first->angle + (last <= first ? 2 * M_PI : 0);
    return turn < M_PI / 2 && tj_cross(first->direction, last->direction) <= TJ_SAME_DIRECTION;
}

/* Images and arrays of parts have thousands of corners, but few that differ. */
typedef struct {
    const tj_corner_search *search;
    tj_pool *pool;
    tj_corner_wedges *wedges;
    tj_lookup alike; /* by a hash of what is given: an earlier wedge */
} finder;

/* That part of a sector, which is all doubles. */
enum { GIVEN_BYTES = offsetof(tj_sector, map) };

static uint64_t hash_of(const tj_wedge_modes *modes)
{
    uint64_t hash = tj_hash(modes->first, modes->last), words[GIVEN_BYTES / sizeof(uint64_t)];
    for (int k = 0; k < modes->sector_count; k++) {
        memcpy(words, &modes->sectors[k], sizeof words);
        for (size_t w = 0; w < sizeof words / sizeof *words; w++)
            hash = tj_hash(hash, words[w]);
    }
    return hash;
}

static bool are_alike(const tj_wedge_modes *a, const tj_wedge_modes *b)
{
    bool alike = a->first == b->first && a->last == b->last && a->sector_count == b->sector_count;
    for (int k = 0; alike && k < a->sector_count; k++)
        alike = memcmp(&a->sectors[k], &b->sectors[k], GIVEN_BYTES) == 0;
    return alike;
}

/* False if memory ran out. */
static bool add_with_modes(finder *f, tj_corner_wedge wedge)
{
    const uint64_t hash = hash_of(&wedge.modes);
    const int32_t earlier = tj_lookup_get(&f->alike, hash, 0);
    if (earlier != TJ_ABSENT && are_alike(&f->wedges->items[earlier].modes, &wedge.modes)) {
        wedge.modes = f->wedges->items[earlier].modes;
        return TJ_PUSH(f->pool, *f->wedges, wedge);
    }
    tj_find_modes(&wedge.modes, f->search->wanted);
    return tj_lookup_set(&f->alike, f->pool, hash, 0, (int32_t)f->wedges->count) &&
           TJ_PUSH(f->pool, *f->wedges, wedge);
}

static tj_status add_wedge(finder *f, tj_corner_wedge wedge, tj_error *error)
{
    const tj_corner_search *s = f->search;
    tj_wedge_modes *modes = &wedge.modes;
    TJ_NEED(modes->sectors = tj_pack(f->pool, NULL, wedge.leg_count * sizeof(tj_sector)), error);
    modes->first = kind_of(s, &wedge.legs[wedge.first_leg]);
    for (int k = 0; k < wedge.leg_count && (k == 0 || modes->last == TJ_LEG_JOINED); k++) {
        const tj_leg *first = &wedge.legs[(wedge.first_leg + k) % wedge.leg_count];
        const tj_leg *last = &wedge.legs[(wedge.first_leg + k + 1) % wedge.leg_count];
        modes->last = kind_of(s, last);
        if (!half_after(s, first) || (is_cusp(first, last) && !s->tangents))
            return TJ_OK;
        if (!is_cusp(first, last))
            TJ_TRY(fill_sector(s, first, last, &modes->sectors[modes->sector_count++], error));
    }
    TJ_NEED(modes->sector_count == 0 || add_with_modes(f, wedge), error);
    return TJ_OK;
}

static tj_status add_vertex(finder *f, const tj_leg *legs, int count, tj_error *error)
{
    const tj_corner_search *s = f->search;
    bool closed = true;
    if (count < 2 || (count == 2 && goes_on(s, legs)) || line_goes_on(s, legs, count))
        return TJ_OK;
    for (int k = 0; k < count; k++) {
        if (kind_of(s, &legs[k]) == TJ_LEG_JOINED)
            continue;
        closed = false;
        TJ_TRY(add_wedge(f, (tj_corner_wedge){legs, count, .first_leg = k}, error));
    }
    return closed ? add_wedge(f, (tj_corner_wedge){legs, count, .first_leg = 0}, error) : TJ_OK;
}

tj_status tj_find_wedges(const tj_corner_search *search, tj_pool *pool, tj_corner_wedges *wedges,
                         tj_error *error)
{
    tj_leg *legs = TJ_ARRAY(pool, tj_leg, 2 * search->interface->facets.count);
    TJ_NEED(legs, error);
    size_t count = list_legs(search, legs);
    finder f = {search, pool, wedges};
    for (size_t first = 0, end = 0; first < count; first = end) {
        while (end < count && tj_same_point(legs[end].position, legs[first].position))
            end++;
        TJ_TRY(add_vertex(&f, &legs[first], (int)(end - first), error));
    }
    return TJ_OK;
}

/* For users */

typedef TJ_LIST(tj_corner) corner_list;

/* The least exponent at each vertex that this rank holds. */
static tj_status list_vertices(const tj_interface *interface, const tj_task *task, tj_pool *pool,
                               corner_list *list)
{
    tj_model *model = NULL;
    tj_corner_wedges wedges = {0};
    TJ_TRY(tj_model_new(interface->problem, (tj_reading){.through = TJ_GROUP_BETA}, task, &model));
    tj_status status = tj_find_wedges(&(tj_corner_search){interface, model, .tangents = true}, pool,
                                      &wedges, task->error);
    tj_model_release(model);
    TJ_TRY(status);
    for (size_t k = 0; k < wedges.count; k++) {
        const tj_corner_wedge *wedge = &wedges.items[k];
        tj_corner corner = {tj_mesh_point(interface->mesh, wedge->legs->position),
                            wedge->modes.least};
        if (!tj_grid_holds(&interface->grid, wedge->legs->position))
            continue;
        if (list->count > 0 && wedge[-1].legs == wedge->legs)
            corner.exponent = fmin(corner.exponent, list->items[--list->count].exponent);
        TJ_NEED(TJ_PUSH(pool, *list, corner), task->error);
    }
    return TJ_OK;
}

static int by_point(const void *first, const void *second)
{
    const tj_point *a = first, *b = second;
    return a->y != b->y ? tj_order(a->y, b->y) : tj_order(a->x, b->x);
}

static tj_status make_corners(const tj_interface *interface, const tj_task *task, tj_pool *pool,
                              tj_corners **corners)
{
    corner_list own = {0};
    void *gathered = NULL;
    size_t bytes = 0, junctions = interface->junctions.count;
    TJ_TRY(tj_agree(task, list_vertices(interface, task, pool, &own)));
    TJ_TRY(tj_gather(task, own.items, own.count * sizeof(tj_corner), pool, &gathered, &bytes));
    TJ_NEED_ALL(*corners = tj_new(sizeof **corners + bytes + junctions * sizeof(double)), task);
    const tj_corner *all = gathered;
    tj_corner *singular = (tj_corner *)(*corners + 1);
    double *exponents = (double *)((char *)singular + bytes);
    for (size_t k = 0; k < bytes / sizeof *all; k++)
        if (all[k].exponent < SINGULAR)
            singular[(*corners)->count++] = all[k];
    for (size_t k = 0; k < junctions; k++) {
        const tj_corner *found = bytes ? bsearch(&interface->junctions.items[k], all,
                                                 bytes / sizeof *all, sizeof *all, by_point)
                                       : NULL;
        exponents[k] = found ? found->exponent : NAN;
    }
    (*corners)->corners = singular;
    (*corners)->junction_exponents = exponents;
    return TJ_OK;
}

tj_status tj_corners_new(const tj_interface *interface, tj_corners **corners, tj_error *error)
{
    TJ_CLEAR(corners, error);
    TJ_GIVEN(interface, error);
    tj_task task = tj_task_make(NULL, interface->mesh->communicator, NULL, error);
    tj_pool pool = {0};
    tj_status status = make_corners(interface, &task, &pool, corners);
    tj_pool_clear(&pool);
    if (status != TJ_OK) {
        tj_corners_release(*corners);
        *corners = NULL;
    }
    return status;
}

void tj_corners_release(tj_corners *corners)
{
    tj_delete(corners);
}

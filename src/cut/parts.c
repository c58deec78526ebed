/* Shares out the facets of sides and holes among their parts. Each place where the outline of a
 * `where` meets a facet may be a change of part; the points between those tell. */
#include <stdlib.h>

#include "cut/cell/cutter.h"
#include "cut/cutting.h"

/* A stretch of a facet that has one part, between two fractions of its length. */
typedef struct {
    int32_t part;
    double from, to;
} stretch;

typedef struct {
    tj_cutting *cutting;
    tj_cutter cell;
    tj_regions narrow;
    const tj_facet *facet;
    tj_line_segment line; /* the facet, in its cell */
    tj_stroke chord;      /* the same as a chord of a `where`; its gate is -1 if it is none */
    bool curved;          /* whether points are taken on its curve, and not on the chord */
    TJ_LIST(double) places;
    TJ_LIST(stretch) stretches;
    size_t next_mark;
} divider;

static bool add_place(divider *d, double t)
{
    return !(t > 0 && t < 1) || TJ_PUSH(&d->cell.pool, d->places, t);
}

static bool add_line(divider *d, tj_half_plane line)
{
    double from = tj_half_plane_value(&line, tj_cutter_point(&d->cell, d->line.a));
    double to = tj_half_plane_value(&line, tj_cutter_point(&d->cell, d->line.b));
    double near = d->cell.tolerance * tj_magnitude(tj_stretch(line.normal, d->cell.h));
    return fabs(from) <= near || fabs(to) <= near || add_place(d, from / (from - to));
}

static bool add_polygon(divider *d, const tj_primitive *primitive, const tj_box *near)
{
    tj_similarity outward = tj_map_inverse(&primitive->inward);
    tj_edge_search search =
        tj_polygon_search(primitive->polygon, tj_map_box(&primitive->inward, near));
    for (const tj_line_segment *edge; (edge = tj_polygon_next(&search));) {
        tj_point a = tj_map_point(&outward, edge->a), b = tj_map_point(&outward, edge->b);
        if (!add_line(d, (tj_half_plane){a, {a.y - b.y, b.x - a.x}}))
            return false;
        /* A line may run along the facet and end there, with no edge that crosses it. */
        for (int end = 0; tj_is_line(primitive) && end < 2; end++)
            if (!add_line(d, (tj_half_plane){end ? b : a, tj_minus(b, a)}))
                return false;
    }
    /* An arc that runs along the facet may end on it. */
    const tj_polygon *polygon = primitive->polygon;
    tj_box_search arcs = {.tree = &polygon->arc_boxes, .box = search.search.box};
    for (ptrdiff_t k; polygon->arcs && (k = tj_box_search_index(&arcs)) >= 0;) {
        tj_conic arc = tj_map_conic(&outward, &polygon->arcs[k]);
        tj_point along = tj_stretch(tj_minus(d->line.b, d->line.a), d->cell.h);
        if (!add_line(d, (tj_half_plane){arc.a, along}) ||
            !add_line(d, (tj_half_plane){arc.b, along}))
            return false;
    }
    return true;
}

static bool add_curve(divider *d, int32_t gate)
{
    tj_cutter *cell = &d->cell;
    tj_curve_zeros(cell, gate, d->line, tj_cutter_value(cell, gate, d->line.a),
                   tj_cutter_value(cell, gate, d->line.b), false);
    for (size_t k = 0; k < cell->zeros.count; k++)
        if (!add_place(d, cell->zeros.items[k]))
            return false;
    return true;
}

/* Whether the facet is a chord of this curve; if so it fills `chord`. */
static bool follows_curve(divider *d, int32_t gate, double bulge)
{
    tj_cutter *cell = &d->cell;
    tj_point normal = tj_cutter_normal(cell, d->line.a, d->line.b);
    tj_point apex = tj_along(tj_between(d->line.a, d->line.b, 0.5), normal,
                             bulge / tj_magnitude(tj_stretch(normal, cell->h)));
    double step = 4 * cell->tolerance / tj_magnitude(normal);
    bool left_inside = tj_cutter_inside(cell, gate, tj_along(apex, normal, -step));
    if (bulge == 0 || left_inside == tj_cutter_inside(cell, gate, tj_along(apex, normal, step)))
        return false;
    d->chord = left_inside ? (tj_stroke){d->line.a, d->line.b, gate}
                           : (tj_stroke){d->line.b, d->line.a, gate};
    return true;
}

static bool list_places(divider *d, const tj_box *near, double bulge)
{
    bool fits = true;
    d->places.count = 0;
    d->chord.gate = -1;
    for (int32_t gate = 0; fits && gate < (int32_t)d->narrow.gates.count; gate++) {
        if (d->narrow.gates.items[gate].kind != TJ_TERM_LEAF)
            continue;
        const tj_primitive *primitive = tj_cutter_primitive(&d->cell, gate);
        if (primitive->kind == TJ_PRIMITIVE_HALF_PLANE)
            fits = add_line(d, primitive->half_plane);
        else if (primitive->kind == TJ_PRIMITIVE_POLYGON)
            fits = add_polygon(d, primitive, near);
        else if (!follows_curve(d, gate, bulge))
            fits = add_curve(d, gate);
    }
    if (!fits || !TJ_PUSH(&d->cell.pool, d->places, 1))
        return false;
    qsort(d->places.items, d->places.count, sizeof(double), tj_rising);
    return true;
}

static tj_status blame(const divider *d, tj_status status, int part)
{
    return tj_explain(d->cell.sampler.error, status, "'where' of %s",
                      tj_part_label(d->cell.problem, part).text);
}

static tj_point point_at(divider *d, double t)
{
    if (!d->curved)
        return tj_between(d->line.a, d->line.b, t);
    return tj_arc_point(&d->cell, d->cutting->materials.regions.primitives, d->facet->arc.curve,
                        d->line.a, d->line.b, t);
}

/* A shape holds its outline. That of a complement shows only from beside it; but not from outside
 * the box, or the complement of a shape that is flush with a side would hold all of that. A shape
 * that lies against a line of no thickness holds only the side that faces it. */
static tj_status part_at(divider *d, double t, bool on_hole, int32_t *part)
{
    tj_cutter *cell = &d->cell;
    tj_point unit = point_at(d, t);
    if (d->chord.gate >= 0 && !d->curved)
        unit = tj_curve_over(cell, &d->chord, tj_foot(unit, d->chord.a, d->chord.b));
    tj_point normal = tj_right_normal(tj_minus(d->line.b, d->line.a));
    const double offsets[3] = {0, -4 * cell->tolerance, 4 * cell->tolerance};
    int32_t found[3] = {INT32_MAX, INT32_MAX, INT32_MAX}; /* on it, before it and beyond it */
    for (int k = 0; k < (on_hole ? 3 : 2); k++) {
        tj_point point = tj_cutter_point(cell, tj_along(unit, normal, offsets[k]));
        tj_point slack = tj_along((tj_point){0}, cell->h, k == 0 ? 2 * cell->tolerance : 0);
        tj_verdict verdict = tj_regions_at(&d->narrow, point, slack, &cell->sampler);
        if (cell->sampler.status != TJ_OK)
            return blame(d, cell->sampler.status, cell->sampler.culprit);
        if (verdict.undefined && k == 0)
            return blame(d, tj_fail_undefined(verdict.undefined, point, cell->sampler.error),
                         verdict.label);
        if (!verdict.undefined)
            found[k] = verdict.label;
    }
    if (tj_facet_is_line(d->facet)) {
        found[0] = found[0] == found[2] ? INT32_MAX : found[0];
        found[2] = INT32_MAX;
    }
    *part = found[0];
    for (int k = 1; k < 3; k++)
        *part = found[k] < *part ? found[k] : *part;
    return TJ_OK;
}

static tj_status narrow_to_facet(divider *d, const tj_facet *facet, tj_parts parts)
{
    const tj_interface *interface = d->cutting->interface;
    tj_cutter *cell = &d->cell;
    const tj_half_facet *half = &facet->half[0];
    tj_cutter_move(cell, &interface->grid, half->cell);
    d->facet = facet;
    d->curved = tj_half_is_curved(interface, half);
    d->line = (tj_line_segment){tj_half_end(interface, half, 0), tj_half_end(interface, half, 1)};

    double margin = 8 * cell->tolerance, bulge = 2 * fabs(facet->arc.bulge);
    tj_box near = tj_box_widen(
        tj_box_around(tj_cutter_point(cell, d->line.a), tj_cutter_point(cell, d->line.b)),
        margin * cell->h.x + bulge, margin * cell->h.y + bulge);
    tj_regions own = d->cutting->parts.regions;
    own.claims.items += parts.from;
    own.claims.count = (size_t)(parts.to - parts.from);
    TJ_NEED(tj_regions_narrow(&own, &near, &cell->sampler, &cell->pool, &d->narrow) &&
                list_places(d, &near, facet->arc.bulge),
            cell->sampler.error);
    return TJ_OK;
}

static tj_status find_stretches(divider *d, bool on_hole)
{
    bool on_border = tj_sides_of(d->line.a) & tj_sides_of(d->line.b);
    double gap =
        (on_border ? 8 * d->cell.tolerance : TJ_CHORD_END) / tj_distance(d->line.a, d->line.b);
    double from = 0;
    d->stretches.count = 0;
    for (size_t k = 0; k < d->places.count; k++) {
        stretch next = {0, from, d->places.items[k]};
        if (next.to < 1 && (next.to - from < gap || 1 - next.to < gap))
            continue;
        TJ_TRY(part_at(d, (from + next.to) / 2, on_hole, &next.part));
        if (from > 0 && d->stretches.items[d->stretches.count - 1].part == next.part)
            next.from = d->stretches.items[--d->stretches.count].from;
        TJ_NEED(TJ_PUSH(&d->cell.pool, d->stretches, next), d->cell.sampler.error);
        from = next.to;
    }
    return TJ_OK;
}

/* Places were found on the chord. On the curve the part changes a little to one side. */
static tj_status find_change_on_curve(divider *d, const stretch *before, double *t)
{
    enum { HALVINGS = 40 };
    double low = (before[0].from + before[0].to) / 2, high = (before[1].from + before[1].to) / 2;
    for (int k = 0; k < HALVINGS; k++) {
        int32_t part = 0;
        *t = (low + high) / 2;
        TJ_TRY(part_at(d, *t, true, &part));
        *(part == before->part ? &low : &high) = *t;
    }
    return TJ_OK;
}

static tj_status request_vertices(divider *d)
{
    const tj_half_facet *half = &d->facet->half[0];
    tj_cut cut = tj_view_cell(d->cutting->interface, half->cell);
    int32_t edge = half->half_edge;
    if (cut.triangles)
        edge = -1 - cut.triangles[half->half_edge / 3].across[half->half_edge % 3];
    for (size_t k = 0; k + 1 < d->stretches.count; k++) {
        double t = d->stretches.items[k].to;
        if (d->curved)
            TJ_TRY(find_change_on_curve(d, &d->stretches.items[k], &t));
        TJ_NEED(tj_request_vertex(d->cutting, &cut, &cut.edges[edge], tj_settle(point_at(d, t), 0)),
                d->cell.sampler.error);
    }
    return TJ_OK;
}

static tj_status record_stretches(divider *d)
{
    for (size_t k = 0; d->stretches.count > 1 && k < d->stretches.count; k++) {
        const stretch *s = &d->stretches.items[k];
        tj_part_mark mark = {d->facet->half[0].cell, s->part, point_at(d, (s->from + s->to) / 2)};
        TJ_NEED(TJ_PUSH(&d->cutting->pool, d->cutting->marks, mark), d->cell.sampler.error);
    }
    return TJ_OK;
}

/* A stretch of a chord does not end on its curve, so a `where` along that curve would not know it.
 * It keeps the part that it had before the chord was divided. */
static void recall_part(divider *d, tj_facet *facet)
{
    const tj_part_mark *marks = d->cutting->marks.items;
    const size_t count = d->cutting->marks.count;
    const tj_point middle = tj_between(d->line.a, d->line.b, 0.5);
    const double near = 1e-3 * tj_distance(d->line.a, d->line.b);
    while (d->next_mark < count && marks[d->next_mark].cell < facet->half[0].cell)
        d->next_mark++;
    for (size_t k = d->next_mark; k < count && marks[k].cell == facet->half[0].cell; k++)
        if (tj_distance(marks[k].middle, middle) < near)
            facet->part = marks[k].part;
}

static int32_t longest_part(const divider *d)
{
    stretch longest = {0};
    for (size_t k = 0; k < d->stretches.count; k++)
        if (d->stretches.items[k].to - d->stretches.items[k].from > longest.to - longest.from)
            longest = d->stretches.items[k];
    return longest.part;
}

static tj_status assign(divider *d, bool last)
{
    const tj_interface *interface = d->cutting->interface;
    const tj_problem *problem = interface->problem;
    for (size_t k = 0; k < interface->facets.count; k++) {
        tj_facet *facet = &interface->facets.items[k];
        if (facet->kind != TJ_FACET_OUTLINE || !problem->parts.items[facet->part].condition.where)
            continue;
        const tj_part *first = &problem->parts.items[facet->part];
        bool on_hole = first->hole != TJ_ANY;
        TJ_TRY(narrow_to_facet(d, facet,
                               on_hole ? problem->hole_parts[first->hole]
                                       : problem->side_parts[first->side]));
        TJ_TRY(find_stretches(d, on_hole));
        facet->part = longest_part(d);
        if (last) {
            recall_part(d, facet);
            continue;
        }
        if (!tj_facet_is_line(facet))
            TJ_TRY(record_stretches(d));
        TJ_TRY(request_vertices(d));
    }
    return TJ_OK;
}

tj_status tj_assign_parts(tj_cutting *cutting, bool last)
{
    divider *d = TJ_ARRAY(&cutting->pool, divider, 1);
    TJ_NEED(d, cutting->task->error);
    d->cutting = cutting;
    tj_cutter_start(&d->cell, cutting->interface->mesh, cutting->interface->problem);
    d->cell.regions = &d->narrow;
    d->cell.sampler.error = cutting->task->error;
    tj_status status = assign(d, last);
    tj_pool_clear(&d->cell.pool);
    return status;
}

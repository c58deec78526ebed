/* Shares out the facets of sides and holes among their parts. Each place where the outline of a
 * `where` meets a facet may be a change of part; the points between those tell. */
#include <stdlib.h>

#include "interface/cutter.h"
#include "interface/cutting.h"

/* A stretch of a facet that has one part. */
typedef struct {
    size_t facet;
    int32_t part;
    double from, to;
    tj_point end;
} stretch;

typedef struct {
    tj_cutting *cutting;
    tj_cutter cell;
    tj_regions narrow;
    tj_line_segment line; /* the facet, in its cell */
    tj_stroke chord;      /* the same as a chord of a `where`; its gate is -1 if it is none */
    TJ_LIST(double) places;
    TJ_LIST(stretch) stretches;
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
    }
    return true;
}

static bool add_curve(divider *d, int32_t gate)
{
    tj_cutter *cell = &d->cell;
    tj_curve_roots(cell, gate, d->line, tj_cutter_value(cell, gate, d->line.a),
                   tj_cutter_value(cell, gate, d->line.b), false);
    for (size_t k = 0; k < cell->roots.count; k++)
        if (!add_place(d, cell->roots.items[k]))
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

/* A shape holds its outline. That of a complement shows only from beside it; but not from outside
 * the box, or the complement of a shape that is flush with a side would hold all of that. */
static tj_status part_at(divider *d, double t, bool on_hole, int32_t *part)
{
    tj_cutter *cell = &d->cell;
    tj_point unit = tj_between(d->line.a, d->line.b, t);
    if (d->chord.gate >= 0)
        unit = tj_curve_over(cell, &d->chord, tj_foot(unit, d->chord.a, d->chord.b));
    tj_point normal = tj_right_normal(tj_minus(d->line.b, d->line.a));
    const double offsets[3] = {0, -4 * cell->tolerance, 4 * cell->tolerance};
    *part = INT32_MAX;
    for (int k = 0; k < (on_hole ? 3 : 2); k++) {
        tj_point point = tj_cutter_point(cell, tj_along(unit, normal, offsets[k]));
        tj_point slack = tj_along((tj_point){0}, cell->h, k == 0 ? 2 * cell->tolerance : 0);
        tj_verdict verdict = tj_regions_at(&d->narrow, point, slack, &cell->sampler);
        if (cell->sampler.status != TJ_OK)
            return blame(d, cell->sampler.status, cell->sampler.culprit);
        if (verdict.undefined && k == 0)
            return blame(d, tj_fail_undefined(verdict.undefined, point, cell->sampler.error),
                         verdict.label);
        if (!verdict.undefined && verdict.label < *part)
            *part = verdict.label;
    }
    return TJ_OK;
}

static tj_status narrow_to_facet(divider *d, const tj_facet *facet, tj_parts parts)
{
    const tj_interface *interface = d->cutting->interface;
    tj_cutter *cell = &d->cell;
    tj_bank bank = facet->bank[0];
    cell->box = tj_box_around(tj_grid_point(&interface->grid, bank.cell, TJ_CORNERS[0]),
                              tj_grid_point(&interface->grid, bank.cell, TJ_CORNERS[2]));
    d->line = (tj_line_segment){tj_interface_vertex(interface, bank.cell, bank.from),
                                tj_interface_vertex(interface, bank.cell, bank.to)};
    double margin = 8 * cell->tolerance, bulge = 2 * fabs(facet->bulge);
    tj_box near = tj_box_widen(tj_cutter_box(cell, tj_box_around(d->line.a, d->line.b)),
                               margin * cell->h.x + bulge, margin * cell->h.y + bulge);
    tj_regions own = d->cutting->parts.regions;
    own.claims.items += parts.from;
    own.claims.count = (size_t)(parts.to - parts.from);
    TJ_NEED(tj_regions_narrow(&own, &near, &cell->sampler, &cell->pool, &d->narrow) &&
                list_places(d, &near, facet->bulge),
            cell->sampler.error);
    return TJ_OK;
}

static tj_status divide(divider *d, size_t index, tj_parts parts, bool on_hole)
{
    const tj_facet *facet = &d->cutting->interface->facets.items[index];
    TJ_TRY(narrow_to_facet(d, facet, parts));
    bool on_border = tj_sides_of(d->line.a) & tj_sides_of(d->line.b);
    double gap =
        (on_border ? 8 * d->cell.tolerance : TJ_CHORD_END) / tj_distance(d->line.a, d->line.b);
    double from = 0;
    for (size_t k = 0; k < d->places.count; k++) {
        double to = d->places.items[k];
        if (to < 1 && (to - from < gap || 1 - to < gap))
            continue;
        stretch next = {index, 0, from, to, tj_settle(tj_between(d->line.a, d->line.b, to), 0)};
        TJ_TRY(part_at(d, (from + to) / 2, on_hole, &next.part));
        if (from > 0 && d->stretches.items[d->stretches.count - 1].part == next.part)
            next.from = d->stretches.items[--d->stretches.count].from;
        TJ_NEED(TJ_PUSH(&d->cell.pool, d->stretches, next), d->cell.sampler.error);
        from = to;
    }
    return TJ_OK;
}

/* A point of a facet, in the cell of one of its banks. */
static tj_point on_bank(const tj_interface *interface, const tj_facet *facet, int b, tj_point point)
{
    tj_point own = tj_interface_vertex(interface, facet->bank[0].cell, facet->bank[0].from);
    tj_point other = tj_interface_vertex(interface, facet->bank[b].cell, facet->bank[b].from);
    return tj_along(point, tj_minus(other, own), 1);
}

/* A chord is one edge, which may run either way; both are asked for, and one is found. */
static bool request_vertices(divider *d)
{
    tj_cutting *cutting = d->cutting;
    for (size_t k = 0; k < d->stretches.count; k++) {
        stretch s = d->stretches.items[k];
        const tj_facet *facet = &cutting->interface->facets.items[s.facet];
        for (int b = 0; s.to < 1 && b < 2 && facet->bank[b].cell >= 0; b++) {
            tj_bank bank = facet->bank[b];
            tj_insertion insertion = {bank.cell, b ? bank.to : bank.from, b ? bank.from : bank.to,
                                      on_bank(cutting->interface, facet, b, s.end), 0};
            if (!TJ_PUSH(&cutting->pool, cutting->insertions, insertion))
                return false;
        }
    }
    return true;
}

static int32_t new_vertex_at(const tj_interface *interface, int32_t cell, tj_point point)
{
    const tj_cut *cut = tj_interface_cut(interface, cell);
    int32_t vertex = cut->vertex_count - 1;
    while (vertex > 0 && !tj_same_point(cut->vertices[vertex], point))
        vertex--;
    return vertex;
}

/* Works from the back, so that the list can grow in place. */
static bool break_facets(divider *d)
{
    tj_interface *interface = d->cutting->interface;
    const stretch *stretches = d->stretches.items;
    size_t old = interface->facets.count, count = old, left = d->stretches.count;
    for (size_t k = 0; k < left; k++)
        count += stretches[k].to < 1;
    if (!TJ_RESERVE(&interface->pool, interface->facets, count))
        return false;
    interface->facets.count = count;
    while (left > 0) {
        tj_facet rest = interface->facets.items[--old];
        if (stretches[left - 1].facet != old)
            interface->facets.items[--count] = rest;
        for (; left > 0 && stretches[left - 1].facet == old; left--) {
            const stretch *s = &stretches[left - 1];
            tj_facet facet = rest;
            facet.part = s->part;
            facet.bulge = tj_bulge_of_stretch(rest.bulge, s->from, s->to);
            if (s->from > 0)
                facet.bank[0].from = rest.bank[0].to =
                    new_vertex_at(interface, rest.bank[0].cell, s[-1].end);
            interface->facets.items[--count] = facet;
        }
    }
    return true;
}

static tj_status assign(divider *d)
{
    const tj_interface *interface = d->cutting->interface;
    const tj_problem *problem = interface->problem;
    for (size_t k = 0; k < interface->facets.count; k++) {
        if (interface->facets.items[k].kind != TJ_FACET_OUTLINE)
            continue;
        const tj_part *first = &problem->parts.items[interface->facets.items[k].part];
        bool on_hole = first->hole != TJ_ANY;
        if (first->condition.where)
            TJ_TRY(divide(
                d, k, on_hole ? problem->hole_parts[first->hole] : problem->side_parts[first->side],
                on_hole));
    }
    TJ_NEED(request_vertices(d), d->cell.sampler.error);
    TJ_TRY(tj_insert_vertices(d->cutting));
    TJ_NEED(break_facets(d), d->cell.sampler.error);
    return d->stretches.count ? tj_triangulate(d->cutting) : TJ_OK;
}

tj_status tj_assign_parts(tj_cutting *cutting)
{
    divider *d = TJ_ARRAY(&cutting->pool, divider, 1);
    TJ_NEED(d, cutting->task->error);
    d->cutting = cutting;
    tj_cutter_start(&d->cell, cutting->interface->mesh, cutting->interface->problem);
    d->cell.regions = &d->narrow;
    d->cell.sampler.error = cutting->task->error;
    tj_status status = assign(d);
    tj_pool_clear(&d->cell.pool);
    return status;
}

/* The outlines of a cell's primitives, as straight strokes, and the sides of them. */
#include "cut/cell/cutter.h"

bool tj_add_stroke(tj_cutter *cell, tj_point a, tj_point b, int32_t gate)
{
    tj_stroke stroke = {tj_settle(a, 2 * cell->tolerance), tj_settle(b, 2 * cell->tolerance), gate};
    if (tj_same_point(stroke.a, stroke.b))
        return true;
    if (!(tj_sides_of(stroke.a) & tj_sides_of(stroke.b)))
        return TJ_PUSH(&cell->pool, cell->strokes, stroke);
    /* It divides nothing, but on the left side it still counts for which side a point is on. */
    const tj_primitive *primitive = tj_cutter_primitive(cell, gate);
    bool counts = stroke.a.x == 0 && stroke.b.x == 0 && tj_is_curve(primitive) &&
                  primitive->kind != TJ_PRIMITIVE_ARC;
    return !counts || (TJ_PUSH(&cell->pool, cell->entries, (tj_entry){stroke.a.y, gate}) &&
                       TJ_PUSH(&cell->pool, cell->entries, (tj_entry){stroke.b.y, gate}));
}

/* The fraction of a side at which a linear function changes sign. The side's middle may be a corner
 * of finer leaves, so a line of no thickness must snap to it as it does there, or have a gap. */
static double crossing(const tj_cutter *cell, double from, double to, double near)
{
    const double t = from / (from - to);
    if (!cell->problem->has_lines || from == 0 || to == 0)
        return t;
    return fabs(from + to) / 2 <= near || fabs(t - 0.5) <= 2 * cell->tolerance ? 0.5 : t;
}

/* Where a line enters and leaves the cell, if it divides it or, with `or_side`, runs along a side.
 * Each end is found from the nodes of its side alone, so the neighbour finds the same. The normal
 * may have any length. */
static bool cross_cell(const tj_cutter *cell, const tj_half_plane *line, bool or_side,
                       tj_line_segment *chord)
{
    double near = cell->tolerance * tj_magnitude(tj_stretch(line->normal, cell->h)), values[4];
    bool above = false, below = false;
    for (int k = 0; k < 4; k++) {
        values[k] = tj_half_plane_value(line, tj_cutter_point(cell, TJ_CORNERS[k]));
        values[k] = fabs(values[k]) <= near ? 0 : values[k];
        above |= values[k] > 0;
        below |= values[k] < 0;
    }
    for (int k = 0; above && below && k < 4; k++) {
        int next = (k + 1) % 4, from = k < 2 ? k : next, to = k < 2 ? next : k;
        if ((values[k] > 0) != (values[next] > 0))
            *(values[k] > 0 ? &chord->a : &chord->b) = tj_between(
                TJ_CORNERS[from], TJ_CORNERS[to], crossing(cell, values[from], values[to], near));
    }
    for (int k = 0; or_side && above != below && k < 4; k++)
        if (values[k] == 0 && values[(k + 1) % 4] == 0) {
            *chord = (tj_line_segment){TJ_CORNERS[(k + below) % 4], TJ_CORNERS[(k + above) % 4]};
            return true;
        }
    return above && below;
}

/* Cuts off the hidden part of a side, but for a stub that makes sure of the corner. In a cell
 * with many grains, the crossings of whole lines would far outnumber the junctions. */
static bool trim(const tj_cutter *cell, const tj_half_plane *next_side, tj_line_segment *chord)
{
    const double least = 1e-3,
                 tolerances = 100; /* in cells; far more than snapping could take away */
    double stub = tj_greater(least, tolerances * cell->tolerance) *
                  tj_magnitude(tj_stretch(next_side->normal, cell->h));
    double at_a = tj_half_plane_value(next_side, tj_cutter_point(cell, chord->a)) - stub;
    double at_b = tj_half_plane_value(next_side, tj_cutter_point(cell, chord->b)) - stub;
    if ((at_a > 0) != (at_b > 0))
        *(at_a > 0 ? &chord->a : &chord->b) = tj_between(chord->a, chord->b, at_a / (at_a - at_b));
    return at_a <= 0 || at_b <= 0;
}

static bool draw_half_plane(tj_cutter *cell, int32_t gate)
{
    const tj_primitive *side = tj_cutter_primitive(cell, gate);
    tj_line_segment chord = {0};
    bool shows = cross_cell(cell, &side->half_plane, false, &chord);
    for (int k = 0; shows && k < 2 && side->adjacent[k] != 0; k++)
        shows = trim(cell, &side[side->adjacent[k]].half_plane, &chord);
    return !shows || tj_add_stroke(cell, chord.a, chord.b, gate);
}

static bool draw_edge(tj_cutter *cell, int32_t gate, tj_point from, tj_point to)
{
    tj_half_plane line = {from, {from.y - to.y, to.x - from.x}};
    tj_line_segment chord = {0};
    const bool is_line = tj_is_line(tj_cutter_primitive(cell, gate));
    if (!cross_cell(cell, &line, is_line, &chord))
        return true;
    tj_point a = tj_cutter_unit(cell, from), b = tj_cutter_unit(cell, to);
    double enters = tj_foot(chord.a, a, b), leaves = tj_foot(chord.b, a, b);
    if (enters >= 1 || leaves <= 0)
        return true;
    tj_stroke stroke = {tj_settle(enters > 0 ? chord.a : a, 2 * cell->tolerance),
                        tj_settle(leaves < 1 ? chord.b : b, 2 * cell->tolerance), gate};
    return tj_add_stroke(cell, stroke.a, stroke.b, gate) &&
           (!is_line || tj_same_point(stroke.a, stroke.b) ||
            TJ_PUSH(&cell->pool, cell->lines, stroke));
}

static bool draw_polygon(tj_cutter *cell, int32_t gate)
{
    const tj_primitive *primitive = tj_cutter_primitive(cell, gate);
    tj_similarity outward = tj_map_inverse(&primitive->inward);
    /* A line that is snapped onto the border may lie just outside it. */
    const double margin = tj_is_line(primitive) ? 2 * cell->tolerance : 0;
    const tj_box near = tj_box_widen(cell->box, margin * cell->h.x, margin * cell->h.y);
    tj_edge_search search =
        tj_polygon_search(primitive->polygon, tj_map_box(&primitive->inward, &near));
    for (const tj_line_segment *edge; (edge = tj_polygon_next(&search));)
        if (!draw_edge(cell, gate, tj_map_point(&outward, edge->a),
                       tj_map_point(&outward, edge->b)))
            return false;
    return true;
}

static bool draw_leaf(tj_cutter *cell, int32_t gate)
{
    switch (tj_cutter_primitive(cell, gate)->kind) {
    case TJ_PRIMITIVE_HALF_PLANE:
        return draw_half_plane(cell, gate);
    case TJ_PRIMITIVE_POLYGON:
        return draw_polygon(cell, gate);
    case TJ_PRIMITIVE_ARC:
        return tj_draw_arc(cell, gate);
    default:
        return tj_follow_curve(cell, gate) && tj_add_chords(cell, gate);
    }
}

static bool draw_leaves(tj_cutter *cell, bool curves)
{
    for (int32_t gate = 0; gate < (int32_t)cell->regions->gates.count; gate++)
        if (cell->regions->gates.items[gate].kind == TJ_TERM_LEAF &&
            tj_is_curve(tj_cutter_primitive(cell, gate)) == curves && !draw_leaf(cell, gate))
            return false;
    return true;
}

bool tj_draw_strokes(tj_cutter *cell)
{
    cell->strokes.count = cell->lines.count = cell->entries.count = 0;
    cell->may_be_nan = false;
    if (!TJ_RESERVE(&cell->pool, cell->starts_inside, cell->regions->gates.count) ||
        !draw_leaves(cell, false))
        return false;
    cell->first_chord = cell->strokes.count;
    return draw_leaves(cell, true);
}

/* Curves are counted along a path from the lower left corner, up the side and then across. */
tj_verdict tj_verdict_on_line(tj_cutter *cell, tj_point unit, int32_t line)
{
    int32_t *inside = cell->regions->scratch.items;
    for (int32_t gate = 0; gate < (int32_t)cell->regions->gates.count; gate++)
        if (cell->regions->gates.items[gate].kind == TJ_TERM_LEAF)
            inside[gate] = tj_is_curve(tj_cutter_primitive(cell, gate))
                               ? cell->starts_inside.items[gate]
                               : gate == line || tj_cutter_inside(cell, gate, unit);
    for (size_t k = 0; k < cell->entries.count; k++)
        inside[cell->entries.items[k].gate] ^= cell->entries.items[k].y <= unit.y;
    for (size_t k = cell->first_chord; k < cell->strokes.count; k++) {
        const tj_stroke *s = &cell->strokes.items[k];
        bool rises = s->b.y > unit.y;
        if (tj_cutter_primitive(cell, s->gate)->kind == TJ_PRIMITIVE_ARC)
            inside[s->gate] |= tj_is_cut_off(cell, s, unit);
        else if ((s->a.y > unit.y) != rises)
            inside[s->gate] ^= (tj_orientation(s->a, s->b, unit) < 0) == rises;
    }
    return tj_regions_decide(cell->regions);
}

/* Only the true curves tell whether a NaN matters, since it may begin just where one hides it. */
tj_verdict tj_cutter_verdict(tj_cutter *cell, tj_point unit)
{
    tj_verdict truth = {0};
    if (cell->may_be_nan)
        truth = tj_regions_at(cell->regions, tj_cutter_point(cell, unit), (tj_point){0},
                              &cell->sampler);
    return truth.undefined ? truth : tj_verdict_on_line(cell, unit, -1);
}

/* Chords meet, miss and pass other outlines a little differently from their curves. Leading them
 * through more points of the curves, before they are arranged, puts that right. */
#include <stdlib.h>

#include "cut/cell/cutter.h"

/* A chord, and the stroke whose true outline is sought along its curve. */
typedef struct {
    tj_cutter *cell;
    const tj_stroke *chord, *other;
} encounter;

static bool is_chord(const tj_cutter *cell, const tj_stroke *stroke)
{
    return stroke->gate >= 0 && tj_is_curve(tj_cutter_primitive(cell, stroke->gate));
}

static double other_value(const encounter *e, tj_point point)
{
    return is_chord(e->cell, e->other) ? tj_cutter_value(e->cell, e->other->gate, point)
                                       : tj_orientation(e->other->a, e->other->b, point);
}

static double value_along_curve(void *context, double t)
{
    const encounter *e = context;
    return other_value(e, tj_curve_over(e->cell, e->chord, t));
}

/* A straight stroke's line goes on past its ends, but its outline does not. */
static bool is_beside_other(const encounter *e, tj_point point)
{
    tj_point a = e->other->a, b = e->other->b;
    return is_chord(e->cell, e->other) ||
           fabs(tj_foot(point, a, b) - 0.5) <= 0.5 + e->cell->tolerance / tj_distance(a, b);
}

static double place_on(const tj_cutter *cell, const tj_stroke *chord, tj_point point)
{
    return tj_foot(tj_stretch(point, cell->h), tj_stretch(chord->a, cell->h),
                   tj_stretch(chord->b, cell->h));
}

static bool index_strokes(tj_cutter *cell)
{
    size_t count = cell->strokes.count;
    cell->detours.count = 0;
    if (!TJ_RESERVE(&cell->pool, cell->diagonals, count))
        return false;
    for (size_t k = 0; k < count; k++) {
        const tj_stroke *stroke = &cell->strokes.items[k];
        tj_point normal = tj_cutter_normal(cell, stroke->a, stroke->b);
        double width = is_chord(cell, stroke) ? 2 * TJ_BEND : 0;
        tj_box box = tj_box_widen(tj_box_around(stroke->a, stroke->b),
                                  width * fabs(normal.x) + 4 * cell->tolerance,
                                  width * fabs(normal.y) + 4 * cell->tolerance);
        cell->diagonals.items[k] = (tj_line_segment){{box.x0, box.y0}, {box.x1, box.y1}};
    }
    tj_free(&cell->pool, cell->nearby.boxes);
    cell->nearby.boxes = NULL;
    return tj_box_tree_build(&cell->nearby, &cell->pool, cell->diagonals.items, count);
}

static tj_box_search search_near(const tj_cutter *cell, tj_point a, tj_point b)
{
    return (tj_box_search){.tree = &cell->nearby, .box = tj_box_around(a, b)};
}

static bool next_stroke(const tj_cutter *cell, tj_box_search *search, const tj_stroke **stroke)
{
    const tj_line_segment *diagonal = tj_box_search_next(search);
    if (diagonal)
        *stroke = &cell->strokes.items[diagonal - cell->diagonals.items];
    return diagonal;
}

static bool add_detour(tj_cutter *cell, const tj_stroke *chord, tj_point point)
{
    return TJ_PUSH(&cell->pool, cell->detours,
                   (tj_detour){(int32_t)(chord - cell->strokes.items), place_on(cell, chord, point),
                               tj_settle(point, 2 * cell->tolerance)});
}

static int along_strokes(const void *first, const void *second)
{
    const tj_detour *a = first, *b = second;
    return a->stroke != b->stroke ? a->stroke - b->stroke : tj_order(a->t, b->t);
}

static bool take_detours(tj_cutter *cell, bool *changed)
{
    if (cell->detours.count > 1)
        qsort(cell->detours.items, cell->detours.count, sizeof(tj_detour), along_strokes);
    for (size_t k = 0; k < cell->detours.count; k++) {
        tj_detour detour = cell->detours.items[k];
        tj_stroke rest = cell->strokes.items[detour.stroke];
        if (tj_distance(detour.point, rest.a) <= 2 * cell->tolerance ||
            tj_distance(detour.point, rest.b) <= 2 * cell->tolerance)
            continue;
        *changed = true;
        cell->strokes.items[detour.stroke].a = detour.point;
        if (!tj_add_stroke(cell, rest.a, detour.point, rest.gate))
            return false;
    }
    cell->detours.count = 0;
    return true;
}

/* A parabola through three values of the other outline's level set shows where to look. */
static bool open_lens(encounter e)
{
    double first = other_value(&e, e.chord->a), last = other_value(&e, e.chord->b);
    if ((first <= 0) != (last <= 0))
        return true;
    double curvature = 2 * (first + last - 2 * value_along_curve(&e, 0.5));
    double t = 0.5 - (last - first) / (2 * curvature);
    if (!(t > 0 && t < 1))
        return true;
    tj_point deepest = tj_curve_over(e.cell, e.chord, t);
    tj_point normal = tj_cutter_normal(e.cell, e.chord->a, e.chord->b);
    double margin = 8 * e.cell->tolerance / tj_magnitude(normal);
    for (int sign = -1; sign <= 1; sign += 2)
        if ((other_value(&e, tj_along(deepest, normal, sign * margin)) <= 0) == (first <= 0))
            return true;
    return !is_beside_other(&e, deepest) || add_detour(e.cell, e.chord, deepest);
}

static bool lead_to_tangent(tj_cutter *cell, const tj_stroke *chord, const tj_stroke *other)
{
    tj_point point;
    if (!tj_find_tangent(cell, chord, other, is_chord(cell, other), &point))
        return true;
    return add_detour(cell, chord, point) &&
           (!is_chord(cell, other) || add_detour(cell, other, point));
}

/* The outline that a curve touches may also lie along the cell's border, or in the next cell. */
static bool meet_others(tj_cutter *cell, size_t k)
{
    const tj_stroke *chord = &cell->strokes.items[k];
    bool may_seal = tj_tangents_matter(cell), fits = true;
    tj_box_search search =
        search_near(cell, cell->diagonals.items[k].a, cell->diagonals.items[k].b);
    for (const tj_stroke *other; fits && next_stroke(cell, &search, &other);)
        fits = other->gate == chord->gate ||
               (open_lens((encounter){cell, chord, other}) &&
                (!may_seal || other > chord || lead_to_tangent(cell, chord, other)));
    for (int side = 0; fits && may_seal && side < 4; side++)
        fits = lead_to_tangent(cell, chord, &TJ_SIDE_STROKES[side]);
    return fits;
}

bool tj_add_contacts(tj_cutter *cell)
{
    bool changed = false, fits = index_strokes(cell);
    for (size_t k = cell->first_chord; fits && k < cell->strokes.count; k++)
        fits = meet_others(cell, k);
    return fits && take_detours(cell, &changed);
}

static bool passes(const tj_cutter *cell, const tj_stroke *stroke, tj_point point)
{
    return tj_segment_distance(point, stroke->a, stroke->b) <= 4 * cell->tolerance;
}

/* The stroke through a point that crosses a chord most steeply, or NULL. */
static const tj_stroke *steepest_through(const tj_cutter *cell, const tj_stroke *chord,
                                         tj_point point)
{
    const tj_stroke *steepest = NULL;
    double most = 0;
    tj_box_search search = search_near(cell, point, point);
    for (const tj_stroke *other; next_stroke(cell, &search, &other);) {
        if (other->gate == chord->gate || !passes(cell, other, point))
            continue;
        tj_point direction = tj_minus(other->b, other->a);
        double sine =
            fabs(tj_cross(tj_minus(chord->b, chord->a), direction)) / tj_magnitude(direction);
        if (sine > most) {
            most = sine;
            steepest = other;
        }
    }
    return steepest;
}

/* A level set has many branches, as a wave has, and a chord stands only for the one beside it. */
static bool is_in_line_with_other(const encounter *e, tj_point point)
{
    const tj_point h = e->cell->h, p = tj_stretch(point, h);
    const tj_point a = tj_stretch(e->other->a, h), b = tj_stretch(e->other->b, h);
    const double length = tj_distance(a, b), reach = length + tj_segment_distance(p, a, b);
    return fabs(tj_orientation(a, b, p)) <= 3 * TJ_BEND * reach * length;
}

static bool find_true_crossing(encounter e, tj_point *crossing)
{
    tj_bracket bracket = {0, 1, other_value(&e, e.chord->a), other_value(&e, e.chord->b)};
    if ((bracket.v0 <= 0) == (bracket.v1 <= 0))
        return false;
    double resolution = e.cell->tolerance / (64 * tj_distance(e.chord->a, e.chord->b));
    *crossing =
        tj_curve_over(e.cell, e.chord, tj_find_change(value_along_curve, &e, bracket, resolution));
    return is_beside_other(&e, *crossing) && is_in_line_with_other(&e, *crossing);
}

/* All chords through a crossing go to the point that the first of them finds. If it finds none,
 * they are halved, and looked at again in the next round. */
static bool polish_crossing(tj_cutter *cell, tj_point point)
{
    tj_point crossing = point;
    bool sought = false, found = false;
    tj_box_search search = search_near(cell, point, point);
    for (const tj_stroke *chord; next_stroke(cell, &search, &chord);) {
        if (!is_chord(cell, chord) || !passes(cell, chord, point))
            continue;
        if (!sought) {
            encounter e = {cell, chord, steepest_through(cell, chord, point)};
            found = e.other && find_true_crossing(e, &crossing);
            sought = true;
        }
        if (!add_detour(cell, chord, found ? crossing : tj_curve_over(cell, chord, 0.5)))
            return false;
    }
    return true;
}

/* A vertex that is nearer to a curve than the curve's chord is gets one opposite. Otherwise the
 * layer between them would have the wrong thickness, or the vertex even lie on the wrong side. */
static bool pass_vertex(tj_cutter *cell, tj_point point)
{
    tj_box_search search = search_near(cell, point, point);
    for (const tj_stroke *chord; next_stroke(cell, &search, &chord);) {
        double t = place_on(cell, chord, point);
        if (!is_chord(cell, chord) || !(t > 0 && t < 1) || passes(cell, chord, point))
            continue;
        tj_point over = tj_curve_over(cell, chord, t);
        if (tj_distance(point, over) <= tj_distance(tj_between(chord->a, chord->b, t), over) &&
            !add_detour(cell, chord, over))
            return false;
    }
    return true;
}

static bool pass_vertices(tj_cutter *cell)
{
    for (size_t k = 0; k < cell->arrangement.first_crossing; k++) {
        tj_draft_vertex vertex = cell->vertices.items[k];
        bool on_outline = !vertex.dropped && (k >= 4 || vertex.degree > 2);
        if (on_outline && !pass_vertex(cell, cell->arrangement.vertices.items[k]))
            return false;
    }
    return true;
}

static bool polish_crossings(tj_cutter *cell)
{
    for (size_t k = cell->arrangement.first_crossing; k < cell->vertices.count; k++)
        if (!cell->vertices.items[k].dropped &&
            !polish_crossing(cell, cell->arrangement.vertices.items[k]))
            return false;
    return true;
}

/* Crossings wait for vertices to be passed, which undoes most of the false ones. */
bool tj_polish_strokes(tj_cutter *cell, bool *changed)
{
    return index_strokes(cell) && pass_vertices(cell) && take_detours(cell, changed) &&
           (*changed || (polish_crossings(cell) && take_detours(cell, changed)));
}

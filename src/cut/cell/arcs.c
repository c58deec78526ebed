/* The arcs of polygons in a cell. Unlike a level set, an arc has ends and a parameter, so it need
 * not be followed: it is broken where it crosses the lines of the cell's sides, and the stretches
 * inside are halved until chords will do. A neighbour finds the same crossings from the same line.
 */
#include <stdlib.h>

#include "cut/cell/cutter.h"

/* A place on an arc, in the cell's unit square. */
typedef struct {
    double t;
    tj_point point;
} station;

static int along_arc(const void *first, const void *second)
{
    return tj_order(((const station *)first)->t, ((const station *)second)->t);
}

/* The ends and the crossings, in order. Returns their number. */
static int find_stations(const tj_cutter *cell, const tj_conic *arc, station stations[10])
{
    int count = 0;
    stations[count++] = (station){0, tj_cutter_unit(cell, arc->a)};
    stations[count++] = (station){1, tj_cutter_unit(cell, arc->b)};
    for (int side = 0; side < 4; side++) {
        bool upright = tj_is_upright(side);
        tj_point corner = tj_side_point(side, 0);
        double t[2], near = 2 * cell->tolerance * (upright ? cell->h.x : cell->h.y);
        int crossings = tj_conic_crossings(arc, tj_cutter_point(cell, corner),
                                           (tj_point){upright, !upright}, near, t);
        for (int k = 0; k < crossings; k++) {
            tj_point unit = tj_cutter_unit(cell, tj_conic_point(arc, t[k]));
            stations[count++] = (station){t[k], tj_side_point(side, tj_position(unit, side))};
        }
    }
    qsort(stations, (size_t)count, sizeof *stations, along_arc);
    return count;
}

/* For a stretch that crosses no side's line. It may touch one, but not at both of two points. */
static bool is_in_cell(const tj_cutter *cell, const tj_conic *arc, double t0, double t1)
{
    const double most = 0.5 + 2 * cell->tolerance;
    for (int k = 1; k <= 2; k++) {
        tj_point unit = tj_cutter_unit(cell, tj_conic_point(arc, t0 + (t1 - t0) * k / 3));
        if (fabs(unit.x - 0.5) > most || fabs(unit.y - 0.5) > most)
            return false;
    }
    return true;
}

/* `arc` is in the problem's coordinates, and a and b are its ends in the cell. A chord along the
 * border would flatten the cap that it cuts off, so that one is always broken. */
static bool add_chords(tj_cutter *cell, int32_t gate, tj_conic arc, tj_point a, tj_point b)
{
    double snap = 2 * cell->tolerance, noise = snap * tj_greater(cell->h.x, cell->h.y);
    bool is_cap = tj_sides_of(tj_settle(a, snap)) & tj_sides_of(tj_settle(b, snap));
    tj_point apex = tj_conic_point(&arc, 0.5);
    double allowed = noise + (is_cap ? 0 : TJ_BEND * tj_distance(arc.a, arc.b));
    if (!(tj_segment_distance(apex, arc.a, arc.b) > allowed))
        return tj_add_stroke(cell, a, b, gate);
    apex = tj_cutter_unit(cell, apex);
    return add_chords(cell, gate, tj_conic_between(&arc, 0, 0.5), a, apex) &&
           add_chords(cell, gate, tj_conic_between(&arc, 0.5, 1), apex, b);
}

bool tj_draw_arc(tj_cutter *cell, int32_t gate)
{
    const tj_primitive *primitive = tj_cutter_primitive(cell, gate);
    tj_similarity outward = tj_map_inverse(&primitive->inward);
    tj_conic arc = tj_map_conic(&outward, primitive->arc);
    station stations[10];
    int count = find_stations(cell, &arc, stations);
    cell->starts_inside.items[gate] = false;
    for (const station *from = stations, *to = from + 1; to < stations + count; from = to++)
        if (from->t < to->t && is_in_cell(cell, &arc, from->t, to->t) &&
            !add_chords(cell, gate, tj_conic_between(&arc, from->t, to->t), from->point, to->point))
            return false;
    return true;
}

bool tj_is_cut_off(tj_cutter *cell, const tj_stroke *chord, tj_point unit)
{
    double t = tj_foot(tj_stretch(unit, cell->h), tj_stretch(chord->a, cell->h),
                       tj_stretch(chord->b, cell->h));
    return t > 0 && t < 1 && tj_orientation(chord->a, chord->b, unit) < 0 &&
           tj_cutter_inside(cell, chord->gate, unit);
}

/* Finding where a curve touches another outline.
 *
 * Along one of the two, the other's level set is stationary at such a point. So that is sought as a
 * change in the sign of its slope, and is then tested. If one of the two is straight, the search
 * goes along that one, which is the cheaper. */
#include "cut/cell/cutter.h"

/* The step for slopes, as a share of the path. Rounding and the slope's own error are about equal
 * there, and move the point by about 1e-9 of a cell. */
static const double STEP = 1e-4;

/* Two cells may each find the point at which their own curve touches their common side. To make
 * those one vertex, they are rounded to this many digits of the box. Where curves touch, that moves
 * the point off them by far less than the tolerance. */
enum { DIGITS = 7 };

/* The level set of a gate, along a stroke or the curve that it stands for. */
typedef struct {
    tj_cutter *cell;
    int32_t gate;
    tj_stroke path;
    bool curved;
} search;

static tj_point point_at(const search *s, double t)
{
    return s->curved ? tj_curve_over(s->cell, &s->path, t) : tj_between(s->path.a, s->path.b, t);
}

static double slope_at(void *context, double t)
{
    const search *s = context;
    return tj_cutter_value(s->cell, s->gate, point_at(s, t + STEP)) -
           tj_cutter_value(s->cell, s->gate, point_at(s, t - STEP));
}

/* Whether the gate's curve is within half the tolerance. At the box only one side can be read. */
static bool is_on_curve(const search *s, tj_point point)
{
    tj_point normal = tj_right_normal(tj_minus(s->path.b, s->path.a));
    double value = tj_cutter_value(s->cell, s->gate, point);
    for (int sign = -1; sign <= 1; sign += 2) {
        tj_point beside = tj_along(point, normal, sign * s->cell->tolerance / 2);
        if (fabs(value) <= fabs(tj_cutter_value(s->cell, s->gate, beside) - value))
            return true;
    }
    return false;
}

static tj_point rounded(const tj_cutter *cell, tj_point point, int side)
{
    const tj_box *box = &cell->sampler.limits;
    double extent = tj_is_upright(side) ? box->y1 - box->y0 : box->x1 - box->x0;
    double digit = pow(10, floor(log10(extent)) - DIGITS);
    double position = digit * round(tj_position(tj_cutter_point(cell, point), side) / digit);
    return tj_side_point(side,
                         tj_position(tj_cutter_unit(cell, (tj_point){position, position}), side));
}

/* Whether the box or another outline passes through a point of the cell's side. The regions are
 * narrowed with a margin, so they include one that only touches the cell. */
static bool is_on_other(const search *s, tj_point point, int side)
{
    tj_cutter *cell = s->cell;
    const tj_box *box = &cell->sampler.limits;
    if ((double[]){cell->box.x0 - box->x0, cell->box.x1 - box->x1, cell->box.y0 - box->y0,
                   cell->box.y1 - box->y1}[side] == 0)
        return true;
    search other = *s;
    for (other.gate = 0; other.gate < (int32_t)cell->regions->gates.count; other.gate++)
        if (other.gate != s->gate && cell->regions->gates.items[other.gate].kind == TJ_TERM_LEAF &&
            is_on_curve(&other, point))
            return true;
    return false;
}

/* The stretch of a straight stroke that faces a chord. False if the curve cannot reach it: one that
 * does leaves it by at most four times its own distance from the chord. */
static bool find_facing(const tj_cutter *cell, const tj_stroke *chord, tj_stroke *line)
{
    tj_point a = tj_stretch(line->a, cell->h), b = tj_stretch(line->b, cell->h);
    tj_point from = tj_stretch(chord->a, cell->h), to = tj_stretch(chord->b, cell->h);
    double reach = 2 * 4 * TJ_BEND * tj_distance(from, to) * tj_distance(a, b);
    if (fabs(tj_cross(tj_minus(b, a), tj_minus(from, a))) > reach ||
        fabs(tj_cross(tj_minus(b, a), tj_minus(to, a))) > reach)
        return false;
    *line = (tj_stroke){tj_between(line->a, line->b, tj_clamp(tj_foot(from, a, b), 0, 1)),
                        tj_between(line->a, line->b, tj_clamp(tj_foot(to, a, b), 0, 1)), -1};
    return !tj_same_point(line->a, line->b);
}

bool tj_find_tangent(tj_cutter *cell, const tj_stroke *chord, const tj_stroke *other, bool curved,
                     tj_point *point)
{
    search s = {cell, chord->gate, *other, curved};
    /* Outlines that meet at an end have a vertex there already, or else they coincide. */
    if ((!curved && !find_facing(cell, chord, &s.path)) || is_on_curve(&s, s.path.a) ||
        is_on_curve(&s, s.path.b))
        return false;
    const double inset = curved ? STEP : 0; /* a curve cannot be followed beyond the cell */
    tj_bracket bracket = {inset, 1 - inset, slope_at(&s, inset), slope_at(&s, 1 - inset)};
    if ((bracket.v0 <= 0) == (bracket.v1 <= 0))
        return false;
    *point = point_at(&s, tj_find_change(slope_at, &s, bracket, cell->tolerance));
    unsigned sides = tj_sides_of(other->a) & tj_sides_of(other->b);
    if (sides && is_on_curve(&s, rounded(cell, *point, __builtin_ctz(sides))))
        *point = rounded(cell, *point, __builtin_ctz(sides));
    if (sides && !is_on_other(&s, *point, __builtin_ctz(sides)))
        return false;
    double along = tj_foot(tj_stretch(*point, cell->h), tj_stretch(chord->a, cell->h),
                           tj_stretch(chord->b, cell->h));
    return along > 0 && along < 1 && is_on_curve(&s, *point);
}

bool tj_touches_border(tj_cutter *cell)
{
    tj_point point;
    for (size_t k = cell->first_chord; k < cell->strokes.count && tj_tangents_matter(cell); k++)
        for (int side = 0; side < 4; side++)
            if (tj_find_tangent(cell, &cell->strokes.items[k], &TJ_SIDE_STROKES[side], false,
                                &point))
                return true;
    return false;
}

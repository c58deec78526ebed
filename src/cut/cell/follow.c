/* Follows a curve through a cell. The cell is halved until each pane holds one nearly straight
 * arc or none. The crossings of each dividing line are found once and shared, so arcs join up. */
#include <float.h>

#include "cut/cell/cutter.h"

/* Bounds across a step may never shrink, so there only a few small panes are searched for loops,
 * and one more for each mark, which shows that there is something to find.
 */
enum { MOST_PANES = 4096, MOST_MARKS = 8192, FEW_PANES = 96 };

/* Where bounds say little, the values at points are trusted on panes of this size. */
static const double SMALL_PANE = 0.14;

/* Panes shrink towards a corner until it lies within the tolerance of a side, where the arc looks
 * straight. So if a level set may have corners, a pane of fewer tolerances than this holds one. */
static const double CORNER_PANE = 1e4;

/* Off centre, so that dividing lines miss the places where symmetric outlines are singular. */
static const double DIVIDE_AT = 0.4913;

typedef struct {
    tj_interval value, slopes[2];
} pane_bounds;

static pane_bounds bound(const tj_cutter *cell, int32_t gate, tj_box unit)
{
    pane_bounds bounds;
    tj_box box = tj_cutter_box(cell, gate, unit);
    bounds.value = tj_primitive_bounds(tj_cutter_primitive(cell, gate), &box, bounds.slopes);
    return bounds;
}

/* Whether the curve passes within an offset of a point, and inside a box or within the tolerance of
 * that. */
static bool passes_between(tj_cutter *cell, int32_t gate, tj_box box, tj_point point,
                           tj_point offset)
{
    box = tj_box_widen(box, cell->tolerance, cell->tolerance);
    return tj_cutter_inside(cell, gate, tj_box_nearest(&box, tj_along(point, offset, -1))) !=
           tj_cutter_inside(cell, gate, tj_box_nearest(&box, tj_along(point, offset, 1)));
}

/* Whether the curve stays within the tolerance of a stretch of a side. */
static bool hugs(tj_cutter *cell, int32_t gate, int side, double from, double to)
{
    const tj_box whole = {0, 1, 0, 1};
    tj_point offset =
        tj_is_upright(side) ? (tj_point){cell->tolerance, 0} : (tj_point){0, cell->tolerance};
    const double first = 0.29, second = 0.76; /* uneven, so that no symmetric curve deceives both */
    return passes_between(cell, gate, whole, tj_side_point(side, from + first * (to - from)),
                          offset) &&
           passes_between(cell, gate, whole, tj_side_point(side, from + second * (to - from)),
                          offset);
}

/* A curve that touches a side has zeros much farther apart than it is from the side. These go to
 * the nodes, or cancel in pairs. Only values above `small` rule out that a node is on the curve. */
static void tidy_zeros(tj_cutter *cell, int32_t gate, int side, double at_0, double at_1,
                       double small)
{
    double *zeros = cell->zeros.items;
    size_t count = 0;
    for (size_t k = 0; k < cell->zeros.count; k++)
        if (count > 0 && hugs(cell, gate, side, zeros[count - 1], zeros[k]))
            count--;
        else
            zeros[count++] = zeros[k];
    cell->zeros.count = count;
    if (count > 0 && !(fabs(at_0) > small) && hugs(cell, gate, side, 0, zeros[0]))
        zeros[0] = 0;
    if (count > 0 && !(fabs(at_1) > small) && hugs(cell, gate, side, 1, zeros[count - 1]))
        zeros[count - 1] = 1;
}

static bool mark_zeros(tj_cutter *cell, tj_line_segment line, int32_t *from, int32_t *to)
{
    *from = (int32_t)cell->marks.count;
    *to = *from + (int32_t)cell->zeros.count;
    for (size_t k = 0; k < cell->zeros.count; k++)
        if (!TJ_PUSH(
                &cell->pool, cell->marks,
                (tj_mark){.point = tj_between(line.a, line.b, cell->zeros.items[k]), .next = -1}))
            return false;
    return true;
}

static double steepest(tj_interval slope)
{
    return tj_greater(-slope.lo, slope.hi);
}

static bool mark_border(tj_cutter *cell, int32_t gate, const pane_bounds *bounds, tj_pane *whole)
{
    static const int ENDS[4][2] = {
        [TJ_LEFT] = {0, 3}, [TJ_RIGHT] = {1, 2}, [TJ_BOTTOM] = {0, 1}, [TJ_TOP] = {3, 2}};
    double values[4];
    for (int k = 0; k < 4; k++)
        values[k] = tj_cutter_value(cell, gate, TJ_CORNERS[k]);
    double small =
        16 * cell->tolerance *
        (steepest(bounds->slopes[0]) * cell->h.x + steepest(bounds->slopes[1]) * cell->h.y);
    *whole = (tj_pane){.box = {0, 1, 0, 1}, .inside = values[0] <= 0};
    for (int side = 0; side < 4; side++) {
        tj_line_segment line = {TJ_CORNERS[ENDS[side][0]], TJ_CORNERS[ENDS[side][1]]};
        double at_a = values[ENDS[side][0]], at_b = values[ENDS[side][1]];
        tj_curve_zeros(cell, gate, line, at_a, at_b,
                       tj_is_monotone(bounds->slopes[tj_is_upright(side)]));
        tidy_zeros(cell, gate, side, at_a, at_b, small);
        if (!mark_zeros(cell, line, &whole->from[side], &whole->to[side]))
            return false;
    }
    return true;
}

static int32_t count_on(const tj_pane *pane, int side)
{
    return pane->to[side] - pane->from[side];
}

static int32_t count_marks(const tj_pane *pane)
{
    return count_on(pane, 0) + count_on(pane, 1) + count_on(pane, 2) + count_on(pane, 3);
}

/* The marks around a pane, counted anticlockwise. */
static int32_t nth_mark(const tj_pane *pane, int32_t n)
{
    int k = 0;
    for (; k < 3 && n >= count_on(pane, TJ_SIDES[k]); k++)
        n -= count_on(pane, TJ_SIDES[k]);
    return k < 2 ? pane->from[TJ_SIDES[k]] + n : pane->to[TJ_SIDES[k]] - 1 - n;
}

static double length_of_arcs(const tj_cutter *cell, const tj_pane *pane, int32_t sum)
{
    double length = 0;
    for (int32_t n = 0, count = count_marks(pane); n < count; n++)
        length += tj_distance(cell->marks.items[nth_mark(pane, n)].point,
                              cell->marks.items[nth_mark(pane, (sum + count - n) % count)].point);
    return length;
}

/* Many marks are left when the budget ends, on layers too thin to be parted by halving. Marks
 * whose numbers have one odd sum give parallel arcs, and the longest run along the layers. Where
 * a layer only clips the pane that is not clear, but the point amid the marks tells. */
static int32_t pairing_sum(tj_cutter *cell, int32_t gate, const tj_pane *pane)
{
    int32_t count = count_marks(pane), best = 1;
    for (int32_t sum = 3; sum < count; sum += 2)
        if (length_of_arcs(cell, pane, sum) > length_of_arcs(cell, pane, best))
            best = sum;
    if (count != 4 || length_of_arcs(cell, pane, best) > 8 * length_of_arcs(cell, pane, 4 - best))
        return best;
    tj_point amid = {0, 0};
    for (int32_t n = 0; n < count; n++)
        amid = tj_along(amid, cell->marks.items[nth_mark(pane, n)].point, 0.25);
    return tj_cutter_inside(cell, gate, amid) == pane->inside ? 1 : 3;
}

static void join_marks(tj_cutter *cell, int32_t gate, const tj_pane *pane, bool sharp)
{
    int32_t count = count_marks(pane), sum = pairing_sum(cell, gate, pane);
    /* An arc starts where the way round the pane leaves the inside. */
    for (int32_t n = pane->inside ? 0 : 1; n < count; n += 2) {
        tj_mark *mark = &cell->marks.items[nth_mark(pane, n)];
        mark->next = nth_mark(pane, (sum + count - n) % count);
        mark->sharp = sharp;
    }
}

/* An arc strays from its chord by at most a quarter of the angle that its normal turns through.
 * A level set that is flat in the pane has no normal: its curve is a step along the border, which
 * may turn a corner. */
static bool turns_little(const tj_interval slopes[2])
{
    double spread =
        tj_magnitude((tj_point){slopes[0].hi - slopes[0].lo, slopes[1].hi - slopes[1].lo});
    double size =
        tj_magnitude((tj_point){slopes[0].hi + slopes[0].lo, slopes[1].hi + slopes[1].lo});
    return isfinite(spread) && spread < 1.9 * TJ_BEND * size;
}

/* Trying the curve near the chord's ends too shows corners that the middle would hide. Only the
 * pane is searched: where a side clips a small loop, the flat arc lies beyond that side, and the
 * rest of the loop within. */
static bool looks_straight(tj_cutter *cell, int32_t gate, const tj_pane *pane)
{
    static const double PLACES[3] = {0.5, 0.001, 0.999};
    tj_point a = cell->marks.items[nth_mark(pane, 0)].point;
    tj_point b = cell->marks.items[nth_mark(pane, 1)].point;
    tj_point normal = tj_cutter_normal(cell, a, b);
    for (int k = 0; k < 3 && tj_distance(a, b) > cell->tolerance; k++) {
        double t = PLACES[k];
        double width = 2 * TJ_BEND * t * (1 - t) + cell->tolerance / (4 * tj_magnitude(normal));
        if (!passes_between(cell, gate, pane->box, tj_between(a, b, t),
                            tj_along((tj_point){0}, normal, width)))
            return false;
    }
    return true;
}

static double size_of(const tj_pane *pane)
{
    return tj_greater(pane->box.x1 - pane->box.x0, pane->box.y1 - pane->box.y0);
}

static bool is_resolved(tj_cutter *cell, int32_t gate, const tj_pane *pane,
                        const pane_bounds *bounds)
{
    const tj_primitive *curve = tj_cutter_primitive(cell, gate);
    bool sampled = curve->kind == TJ_PRIMITIVE_SAMPLED;
    bool small = size_of(pane) <=
                 (sampled ? tj_lesser(cell->sampler.spacing.x / cell->h.x, 1) * 1.2 : SMALL_PANE);
    int32_t count = count_marks(pane);
    if (count > 0)
        return count == 2 &&
               (turns_little(bounds->slopes) || (small && looks_straight(cell, gate, pane)));
    if (sampled) {
        tj_box box = tj_cutter_box(cell, gate, pane->box);
        return small || tj_primitive_state(curve, &box, &cell->sampler) != TJ_UNSURE;
    }
    bool steps = !tj_is_bounded(bounds->slopes[0]) || !tj_is_bounded(bounds->slopes[1]);
    if (bounds->value.lo > 0 || bounds->value.hi <= 0 || tj_is_monotone(bounds->slopes[0]) ||
        tj_is_monotone(bounds->slopes[1]))
        return true;
    return small && steps && ++cell->searched > FEW_PANES + cell->marks.count;
}

/* The value at a point whose side of the curve the marks have settled already. */
static double settled_value(tj_cutter *cell, int32_t gate, tj_point point, bool inside)
{
    double value = tj_cutter_value(cell, gate, point);
    return (value <= 0) == inside ? value : inside ? -DBL_MIN : DBL_MIN;
}

static bool divide(tj_cutter *cell, int32_t gate, tj_pane pane, const pane_bounds *bounds)
{
    tj_box box = pane.box;
    tj_pane low = pane, high = pane;
    bool wide = box.x1 - box.x0 > box.y1 - box.y0;
    int first = wide ? TJ_LEFT : TJ_BOTTOM, along = wide ? TJ_BOTTOM : TJ_LEFT;
    double at =
        wide ? box.x0 + DIVIDE_AT * (box.x1 - box.x0) : box.y0 + DIVIDE_AT * (box.y1 - box.y0);
    *(wide ? &low.box.x1 : &low.box.y1) = *(wide ? &high.box.x0 : &high.box.y0) = at;
    for (int side = along; side <= along + 1; side++) {
        int32_t k = pane.from[side];
        while (k < pane.to[side] && tj_position(cell->marks.items[k].point, side) < at)
            k++;
        low.to[side] = high.from[side] = k;
    }
    high.inside = pane.inside ^ (count_on(&low, along) & 1);
    bool ends_inside = pane.inside ^ ((count_on(&low, first) + count_on(&low, along + 1)) & 1);
    tj_line_segment line = {{high.box.x0, high.box.y0}, {low.box.x1, low.box.y1}};
    tj_curve_zeros(cell, gate, line, settled_value(cell, gate, line.a, high.inside),
                   settled_value(cell, gate, line.b, ends_inside),
                   tj_is_monotone(bounds->slopes[wide]));
    if (!mark_zeros(cell, line, &high.from[first], &high.to[first]))
        return false;
    low.from[first + 1] = high.from[first];
    low.to[first + 1] = high.to[first];
    return TJ_PUSH(&cell->pool, cell->panes, low) && TJ_PUSH(&cell->pool, cell->panes, high);
}

static bool visit(tj_cutter *cell, int32_t gate, tj_pane pane, const pane_bounds *bounds)
{
    bool tiny = size_of(&pane) < cell->tolerance;
    bool affordable = cell->panes.count < MOST_PANES && cell->marks.count < MOST_MARKS;
    if (!tiny && affordable && cell->sampler.status == TJ_OK &&
        !is_resolved(cell, gate, &pane, bounds))
        return divide(cell, gate, pane, bounds);
    const double of_corner = tj_cutter_primitive(cell, gate)->smooth ? 1 : CORNER_PANE;
    join_marks(cell, gate, &pane, size_of(&pane) < of_corner * cell->tolerance);
    return true;
}

bool tj_follow_curve(tj_cutter *cell, int32_t gate)
{
    cell->marks.count = cell->panes.count = cell->searched = 0;
    tj_allow_effort(cell);
    pane_bounds bounds = bound(cell, gate, (tj_box){0, 1, 0, 1});
    tj_pane whole;
    if (!mark_border(cell, gate, &bounds, &whole))
        return false;
    cell->starts_inside.items[gate] = whole.inside;
    cell->may_be_nan |= !tj_is_bounded(bounds.value);
    for (int32_t k = whole.from[TJ_LEFT]; k < whole.to[TJ_LEFT]; k++) {
        double y = tj_settle_coordinate(cell->marks.items[k].point.y, 2 * cell->tolerance);
        if (!TJ_PUSH(&cell->pool, cell->entries, (tj_entry){y, gate}))
            return false;
    }
    bool fits = visit(cell, gate, whole, &bounds);
    for (size_t k = 0; fits && k < cell->panes.count; k++) {
        bounds = bound(cell, gate, cell->panes.items[k].box);
        fits = visit(cell, gate, cell->panes.items[k], &bounds);
    }
    return fits;
}

/* Where two edges meet.
 *
 * One edge is the path, and the other's level set is followed along it. The places where that turns
 * round divide the path into stretches, each of which crosses at most once. A turn within `heal` of
 * the other edge is a single contact, whether the two just miss or just overlap. */
#include <float.h>

#include "base/sign_change.h"
#include "data/drawing/network.h"

/* Two arcs of a quarter turn each need few samples to part their turns. */
enum { SAMPLES = TJ_MOST_MEETINGS - 2 };

typedef struct {
    const tj_conic *path, *other;
} pair;

static double level_at(void *context, double t)
{
    const pair *p = context;
    return tj_conic_level(p->other, tj_conic_point(p->path, t), NULL);
}

static double slope_at(void *context, double t)
{
    const pair *p = context;
    tj_point gradient;
    tj_conic_level(p->other, tj_conic_point(p->path, t), &gradient);
    return tj_inner(gradient, tj_conic_direction(p->path, t));
}

/* The ends and the turns, in order. Returns their number. */
static int find_turns(pair *p, double t[SAMPLES + 2])
{
    int count = 0, samples = tj_is_straight(p->other) ? !tj_is_straight(p->path) : SAMPLES;
    t[count++] = 0;
    tj_bracket stretch = {.v1 = slope_at(p, 0)};
    for (int k = 1; k <= samples; k++) {
        double end = (double)k / samples;
        stretch = (tj_bracket){stretch.t1, end, stretch.v1, slope_at(p, end)};
        if ((stretch.v0 <= 0) != (stretch.v1 <= 0))
            t[count++] = tj_find_change(slope_at, p, stretch, DBL_EPSILON);
    }
    t[count++] = 1;
    return count;
}

static bool is_end_of(const tj_conic *conic, tj_point point)
{
    return tj_same_point(point, conic->a) || tj_same_point(point, conic->b);
}

int tj_find_meetings(const tj_conic *p, const tj_conic *q, double heal,
                     tj_point points[TJ_MOST_MEETINGS])
{
    /* Meetings are put on the other edge, so that one is the straight one, or else the longer. */
    bool swap = tj_is_straight(p) != tj_is_straight(q)
                    ? tj_is_straight(p)
                    : tj_distance(p->a, p->b) > tj_distance(q->a, q->b);
    pair both = {swap ? q : p, swap ? p : q};
    double t[SAMPLES + 2], levels[SAMPLES + 2];
    int turns = find_turns(&both, t), count = 0;
    for (int k = 0; k < turns; k++) {
        tj_point point = tj_conic_point(both.path, t[k]), gradient;
        levels[k] = tj_conic_level(both.other, point, &gradient);
        if (k > 0 && k < turns - 1 ? fabs(levels[k]) <= heal * tj_magnitude(gradient)
                                   : is_end_of(both.other, point))
            levels[k] = 0;
    }
    /* Edges that leave a common end together, and then part, need no other vertex. */
    for (int before = -1, k = 0; k < turns; k++) {
        if (levels[k] == 0)
            continue;
        bool crosses = before >= 0 && (levels[before] < 0) != (levels[k] < 0);
        if (crosses || (before >= 0 && before < k - 1)) {
            tj_bracket bracket = {t[before], t[k], levels[before], levels[k]};
            tj_point point = tj_conic_point(
                both.path,
                crosses ? tj_find_change(level_at, &both, bracket, DBL_EPSILON) : t[before + 1]);
            double foot = tj_conic_foot(both.other, point);
            points[count] = tj_conic_point(both.other, foot);
            count += foot > 0 && foot < 1 && tj_distance(point, points[count]) <= heal;
        }
        before = k;
    }
    return count;
}

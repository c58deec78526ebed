/* A vertex that lies very close to the middle of an edge forces a triangle with an angle of nearly
 * a half turn. Its couplings are huge and of both signs, and their rounding would show in u. A
 * vertex at the foot of the perpendicular makes two right triangles of it, which do no harm.
 *
 * A neighbour may also give a cell a vertex that lies within the tolerance of a chord, where that
 * leaves the border at a shallow angle. The triangle between them can be thinner than rounding, so
 * the chord is moved to end at that vertex, as snapping would have done. */
#include "cut/cutting.h"

/* The most that a height is of the shorter part of its base, in a triangle that is too flat. */
static const double FLAT = 1e-4;

/* Each new vertex may be close to one more edge. */
enum { MOST_ROUNDS = 8 };

/* A vertex may not be put on a chord that will be curved. If that folds the triangle, the leaf is
 * split instead. */
static bool mend_if_flat(tj_cutting *cutting, const tj_cut *cut, const tj_triangle *triangle, int k)
{
    int32_t edge = -1 - triangle->across[k];
    if (edge < 0 || (cutting->interface->order > 1 && cut->arcs && cut->arcs[edge].curve != 0))
        return true;
    tj_point h = tj_grid_size(&cutting->interface->grid, cut->cell);
    tj_point a = cut->vertices[triangle->vertex[k]];
    tj_point b = cut->vertices[triangle->vertex[(k + 1) % 3]];
    tj_point apex = cut->vertices[triangle->vertex[(k + 2) % 3]];
    tj_point base = tj_stretch(tj_minus(b, a), h), slope = tj_stretch(tj_minus(apex, a), h);
    double near = tj_inner(base, slope), far = tj_inner(base, base) - near;
    if (tj_cross(base, slope) >= FLAT * tj_lesser(near, far))
        return true;
    tj_point foot = tj_settle(tj_between(a, b, near / (near + far)), 0);
    return tj_lesser(tj_distance(foot, a), tj_distance(foot, b)) < TJ_CHORD_END ||
           tj_request_vertex(cutting, cut, &cut->edges[edge], foot);
}

/* One chord alone never forces a flat triangle. */
static bool request_feet(tj_cutting *cutting)
{
    const tj_interface *interface = cutting->interface;
    for (size_t c = 0; c < interface->cuts.count; c++) {
        const tj_cut *cut = &interface->cuts.items[c];
        for (int32_t t = 0; cut->cell_class != TJ_CLASS_ONE && t < cut->triangle_count; t++) {
            for (int k = 0; k < 3; k++)
                if (!mend_if_flat(cutting, cut, &cut->triangles[t], k))
                    return false;
        }
    }
    return true;
}

/* The chord is side k of the triangle, and the border is the side after it or the one before. The
 * piece beyond the chord takes the triangle over. A line of no thickness stays, or it would leak.
 */
static bool snap_chord(tj_cut *cut, const tj_triangle *triangle, int k, double tolerance)
{
    const bool after = triangle->across[(k + 1) % 3] < 0;
    const int32_t first = -1 - triangle->across[k];
    const int32_t second = -1 - triangle->across[(k + (after ? 1 : 2)) % 3];
    if (first < cut->border_count || second < 0 || second >= cut->border_count ||
        triangle->across[(k + (after ? 2 : 1)) % 3] < 0)
        return false;
    tj_edge *chord = (tj_edge *)&cut->edges[first], *border = (tj_edge *)&cut->edges[second];
    const int32_t apex = triangle->vertex[(k + 2) % 3];
    if (chord->line || border->line ||
        tj_segment_distance(cut->vertices[apex], cut->vertices[chord->from],
                            cut->vertices[chord->to]) > tolerance / 4)
        return false;
    *(chord->from == triangle->vertex[(k + after) % 3] ? &chord->from : &chord->to) = apex;
    border->left = chord->left == triangle->piece ? chord->right : chord->left;
    return true;
}

/* Moves at most one chord in each cut, and drops that cut's triangles. False if none moved. */
static bool snap_chords(const tj_interface *interface)
{
    bool any = false;
    for (size_t c = 0; c < interface->cuts.count; c++) {
        tj_cut *cut = &interface->cuts.items[c];
        const double tolerance = tj_grid_tolerance(&interface->grid, cut->cell);
        for (int32_t half = 0;
             cut->cell_class != TJ_CLASS_ONE && cut->triangles && half < 3 * cut->triangle_count;
             half++)
            if (snap_chord(cut, &cut->triangles[half / 3], half % 3, tolerance)) {
                cut->triangles = NULL;
                any = true;
            }
    }
    return any;
}

tj_status tj_mend_slivers(tj_cutting *cutting)
{
    for (int round = 0; round < MOST_ROUNDS; round++) {
        for (int pass = 0; pass < MOST_ROUNDS && snap_chords(cutting->interface); pass++)
            TJ_TRY(tj_triangulate(cutting));
        TJ_NEED(request_feet(cutting), cutting->task->error);
        if (cutting->insertions.count == 0)
            break;
        TJ_TRY(tj_insert_vertices(cutting));
        TJ_TRY(tj_triangulate(cutting));
    }
    return TJ_OK;
}

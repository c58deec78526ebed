/* A vertex that lies very close to the middle of an edge forces a triangle with an angle of nearly
 * a half turn. Its couplings are huge and of both signs, and their rounding would show in u. A
 * vertex at the foot of the perpendicular makes two right triangles of it, which do no harm. */
#include "interface/cutting.h"

/* The most that a height is of the shorter part of its base, in a triangle that is too flat. */
static const double FLAT = 1e-4;

/* Each new vertex may be close to one more edge. */
enum { MOST_ROUNDS = 8 };

static const tj_edge *edge_between(const tj_cut *cut, int32_t a, int32_t b)
{
    for (const tj_edge *e = cut->edges; e < cut->edges + cut->edge_count; e++)
        if ((e->from == a && e->to == b) || (e->from == b && e->to == a))
            return e;
    return NULL;
}

static bool request_on_both_sides(tj_cutting *cutting, const tj_cut *cut, const tj_edge *edge,
                                  tj_point point)
{
    if (!TJ_PUSH(&cutting->pool, cutting->insertions,
                 (tj_insertion){cut->cell, edge->from, edge->to, point, 0}))
        return false;
    int side = -1 - edge->right;
    int32_t across = side < 0 ? -1 : tj_grid_across(&cutting->interface->grid, cut->cell, side);
    if (across < 0)
        return true;
    tj_cut other = tj_view_cell(cutting->interface, across);
    const tj_edge *twin = tj_twin_edge(cut, edge, &other);
    return TJ_PUSH(&cutting->pool, cutting->insertions,
                   (tj_insertion){across, twin->from, twin->to,
                                  tj_side_point(tj_opposite(side), tj_position(point, side)), 0});
}

static bool mend_if_flat(tj_cutting *cutting, const tj_cut *cut, int32_t apex, int32_t from,
                         int32_t to)
{
    tj_point h = tj_cell_size(cutting->interface);
    tj_point a = cut->vertices[from], b = cut->vertices[to];
    tj_point base = tj_stretch(tj_minus(b, a), h),
             slope = tj_stretch(tj_minus(cut->vertices[apex], a), h);
    double near = tj_inner(base, slope), far = tj_inner(base, base) - near;
    if (tj_wedge(base, slope) >= FLAT * tj_lesser(near, far))
        return true;
    tj_point foot = tj_settle(tj_between(a, b, near / (near + far)), 0);
    const tj_edge *edge = edge_between(cut, from, to);
    return !edge || tj_lesser(tj_distance(foot, a), tj_distance(foot, b)) < TJ_CHORD_END ||
           request_on_both_sides(cutting, cut, edge, foot);
}

/* One chord alone never forces a flat triangle. */
static bool request_feet(tj_cutting *cutting)
{
    const tj_interface *interface = cutting->interface;
    for (size_t c = 0; c < interface->cuts.count; c++) {
        const tj_cut *cut = &interface->cuts.items[c];
        for (int32_t t = 0; cut->cell_class != TJ_CLASS_ONE && t < cut->triangle_count; t++) {
            const int32_t *v = cut->triangles[t].vertex;
            for (int k = 0; k < 3; k++)
                if (!mend_if_flat(cutting, cut, v[k], v[(k + 1) % 3], v[(k + 2) % 3]))
                    return false;
        }
    }
    return true;
}

tj_status tj_mend_slivers(tj_cutting *cutting)
{
    for (int round = 0; round < MOST_ROUNDS; round++) {
        TJ_NEED(request_feet(cutting), cutting->task->error);
        if (cutting->insertions.count == 0)
            break;
        TJ_TRY(tj_insert_vertices(cutting));
        TJ_TRY(tj_triangulate(cutting));
    }
    return TJ_OK;
}

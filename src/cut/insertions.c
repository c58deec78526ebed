/* Putting new vertices into edges. Requests are gathered first, since each changes a cut's arrays.
 */
#include <stdlib.h>
#include <string.h>

#include "cut/cutting.h"

static int by_index(const void *a, const void *b)
{
    return *(const int32_t *)a - *(const int32_t *)b;
}

bool tj_activate(tj_cutting *cutting, size_t sorted, int32_t cell)
{
    return bsearch(&cell, cutting->active.items, sorted, sizeof cell, by_index) ||
           TJ_PUSH(&cutting->pool, cutting->active, cell);
}

void tj_sort_active(tj_cutting *cutting, size_t sorted)
{
    if (cutting->active.count == sorted)
        return;
    int32_t *cells = cutting->active.items;
    qsort(cells, cutting->active.count, sizeof *cells, by_index);
    size_t kept = 0;
    for (size_t k = 0; k < cutting->active.count; k++)
        if (kept == 0 || cells[k] != cells[kept - 1])
            cells[kept++] = cells[k];
    cutting->active.count = kept;
}

/* Both leaves must merge the same requests, so they use the same reach. */
bool tj_request_vertex(tj_cutting *cutting, const tj_cut *cut, const tj_edge *edge, tj_point point)
{
    const tj_grid *grid = &cutting->interface->grid;
    int side = tj_edge_side(edge);
    tj_insertion own = {cut->cell, (int32_t)(edge - cut->edges), point,
                        tj_grid_tolerance(grid, cut->cell) / 4, 0};
    tj_neighbour next = {.cell = -1};
    if (side >= 0)
        next = tj_grid_across(grid, cut->cell, side, tj_position(point, side));
    if (next.cell < 0)
        return TJ_PUSH(&cutting->pool, cutting->insertions, own);
    double position = tj_common_position(tj_position(point, side), next);
    double there = next.scale * position + next.shift;
    own.point = tj_side_point(side, position);
    own.reach = tj_greater(own.reach, tj_grid_tolerance(grid, next.cell) / 4 / next.scale);
    tj_cut other = tj_view_cell(cutting->interface, next.cell);
    tj_insertion far = {next.cell,
                        (int32_t)(tj_edge_at(&other, tj_opposite(side), there) - other.edges),
                        tj_side_point(tj_opposite(side), there), own.reach * next.scale, 0};
    return TJ_PUSH(&cutting->pool, cutting->insertions, own) &&
           TJ_PUSH(&cutting->pool, cutting->insertions, far);
}

static int by_place(const void *first, const void *second)
{
    const tj_insertion *a = first, *b = second;
    if (a->cell != b->cell)
        return a->cell - b->cell;
    return a->edge != b->edge ? a->edge - b->edge : tj_order(a->distance, b->distance);
}

/* Sorts the insertions, and keeps one of those that nearly coincide. The two cells at a grid line
 * go along it in opposite directions, so it is the lesser point that stays. */
static void sort_insertions(tj_cutting *cutting)
{
    tj_insertion *items = cutting->insertions.items;
    size_t count = cutting->insertions.count, kept = 1;
    for (size_t k = 0; k < count; k++) {
        tj_cut cut = tj_view_cell(cutting->interface, items[k].cell);
        items[k].distance =
            tj_distance(items[k].point, cut.vertices[cut.edges[items[k].edge].from]);
    }
    qsort(items, count, sizeof *items, by_place);
    tj_insertion previous = items[0];
    for (size_t k = 1; k < count; k++) {
        tj_insertion next = items[k];
        tj_point step = tj_minus(next.point, previous.point);
        if (next.cell != previous.cell || next.edge != previous.edge ||
            tj_magnitude(step) > next.reach)
            items[kept++] = next;
        else if (step.x + step.y < 0)
            items[kept - 1] = next;
        previous = next;
    }
    cutting->insertions.count = kept;
}

/* Replaces a cut by one with the insertions, which are its own and sorted, and no triangles. */
static bool enlarge(tj_cut *cut, const tj_insertion *next, size_t count, tj_pool *pool)
{
    const tj_insertion *end = next + count;
    tj_point *vertices = tj_pack(pool, NULL, (cut->vertex_count + count) * sizeof *vertices);
    tj_edge *edges = tj_pack(pool, NULL, (cut->edge_count + count) * sizeof *edges);
    tj_arc *arcs = tj_pack(pool, NULL, (cut->edge_count + count) * sizeof *arcs);
    tj_cut larger = {.cell = cut->cell,
                     .vertex_count = cut->vertex_count,
                     .piece_count = cut->piece_count,
                     .vertices = vertices,
                     .edges = edges,
                     .materials = tj_pack(pool, cut->materials, cut->piece_count * sizeof(int32_t)),
                     .arcs = cut->arcs ? arcs : NULL};
    if (!vertices || !edges || !arcs || !larger.materials)
        return false;
    memcpy(vertices, cut->vertices, cut->vertex_count * sizeof *vertices);
    for (int32_t e = 0; e < cut->edge_count; e++) {
        tj_edge rest = cut->edges[e];
        tj_arc arc = cut->arcs ? cut->arcs[e] : (tj_arc){0};
        double length = tj_distance(vertices[rest.from], vertices[rest.to]), from = 0;
        for (; next < end && next->edge == e; next++) {
            double to = next->distance / length;
            arcs[larger.edge_count] =
                (tj_arc){arc.curve, arc.smooth, tj_bulge_of_stretch(arc.bulge, from, to)};
            edges[larger.edge_count++] =
                (tj_edge){rest.from, larger.vertex_count, rest.left, rest.right, rest.line};
            rest.from = larger.vertex_count;
            vertices[larger.vertex_count++] = next->point;
            from = to;
        }
        arcs[larger.edge_count] =
            (tj_arc){arc.curve, arc.smooth, tj_bulge_of_stretch(arc.bulge, from, 1)};
        edges[larger.edge_count++] = rest;
        if (e < cut->border_count)
            larger.border_count = larger.edge_count;
    }
    *cut = larger;
    return true;
}

static int by_cell(const void *a, const void *b)
{
    return ((const tj_cut *)a)->cell - ((const tj_cut *)b)->cell;
}

tj_status tj_insert_vertices(tj_cutting *cutting)
{
    tj_interface *interface = cutting->interface;
    if (cutting->insertions.count == 0)
        return TJ_OK;
    sort_insertions(cutting);
    const tj_insertion *insertions = cutting->insertions.items;
    size_t count = cutting->insertions.count, old_count = interface->cuts.count;
    size_t sorted = cutting->active.count;
    for (size_t k = 0, end = 0; k < count; k = end) {
        while (end < count && insertions[end].cell == insertions[k].cell)
            end++;
        tj_cut cut = tj_view_cell(interface, insertions[k].cell);
        TJ_NEED(enlarge(&cut, insertions + k, end - k, &interface->pool), cutting->task->error);
        int32_t label = interface->labels[cut.cell];
        if (label <= TJ_LABEL_CUT)
            interface->cuts.items[TJ_LABEL_CUT - label] = cut;
        else
            TJ_NEED(TJ_PUSH(&interface->pool, interface->cuts, cut) &&
                        tj_activate(cutting, sorted, cut.cell),
                    cutting->task->error);
    }
    cutting->insertions.count = 0;
    tj_sort_active(cutting, sorted);
    if (interface->cuts.count > old_count)
        qsort(interface->cuts.items, interface->cuts.count, sizeof(tj_cut), by_cell);
    for (size_t k = 0; k < interface->cuts.count; k++)
        interface->labels[interface->cuts.items[k].cell] = TJ_LABEL_CUT - (int32_t)k;
    return TJ_OK;
}

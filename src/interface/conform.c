/* Cells are cut one by one, so an outline may end on one's border and go on along it, or not at
 * all, in the next. Here each gets its neighbours' vertices. */
#include <stdlib.h>
#include <string.h>

#include "interface/cutting.h"

static bool request(tj_cutting *cutting, int32_t cell, const tj_edge *edge, int side,
                    double position)
{
    return TJ_PUSH(&cutting->pool, cutting->insertions,
                   (tj_insertion){cell, edge->from, edge->to, tj_side_point(side, position), 0});
}

/* How far a vertex on the border may slide without being carried across an edge. The end of a
 * lone chord may go as far as snapping has moved its twin. */
static double play(const tj_cutting *cutting, const tj_cut *cut)
{
    bool lone_chord = cut->piece_count == 2 && cut->edge_count == cut->vertex_count + 1 &&
                      cut->edges[cut->edge_count - 2].right < 0;
    return cutting->tolerance * (lone_chord ? 4 : 0.25);
}

/* Walks along a side in the first cut's direction. Of two vertices that nearly coincide, the one
 * with more play goes to the other. */
static bool match(tj_cutting *cutting, const tj_cut *own, int side, const tj_cut *other)
{
    int far = tj_opposite(side);
    tj_shore mine = tj_shore_of(own, side), theirs = tj_shore_of(other, far);
    double direction = side == TJ_BOTTOM || side == TJ_RIGHT ? 1 : -1;
    double own_play = play(cutting, own), other_play = play(cutting, other);
    bool fits = true;
    for (int32_t k = 0, m = theirs.count - 1; fits && (k < mine.count - 1 || m > 0);) {
        int32_t near = mine.edges[k].to, twin = theirs.edges[m].from;
        double here = tj_position(own->vertices[near], side);
        double there = tj_position(other->vertices[twin], side);
        if (near >= 4 && twin >= 4 && fabs(there - here) <= tj_greater(own_play, other_play)) {
            double place = own_play > other_play ? there : here;
            ((tj_point *)own->vertices)[near] = tj_side_point(side, place);
            ((tj_point *)other->vertices)[twin] = tj_side_point(far, place);
            k++;
            m--;
        } else if (direction * (there - here) > 0) {
            fits = request(cutting, other->cell, &theirs.edges[m], far, here);
            k++;
        } else {
            fits = request(cutting, own->cell, &mine.edges[k], side, there);
            m--;
        }
    }
    return fits;
}

static int by_index(const void *a, const void *b)
{
    return *(const int32_t *)a - *(const int32_t *)b;
}

static bool activate(tj_cutting *cutting, size_t sorted, int32_t cell)
{
    return bsearch(&cell, cutting->active.items, sorted, sizeof cell, by_index) ||
           TJ_PUSH(&cutting->pool, cutting->active, cell);
}

static void sort_active(tj_cutting *cutting, size_t sorted)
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

/* Samples can miss in one cell what they find in the next, which must then be made active. */
static bool conform_cell(tj_cutting *cutting, int32_t cell, size_t sorted)
{
    const tj_interface *interface = cutting->interface;
    tj_cut own = tj_view_cell(interface, cell);
    for (int side = 0; side < 4; side++) {
        int32_t across = tj_grid_across(&interface->grid, cell, side);
        if (across < 0)
            continue;
        const tj_cut *other = tj_interface_cut(interface, across);
        if (other) {
            if (interface->labels[cell] <= TJ_LABEL_CUT && tj_is_far_side(side) &&
                !match(cutting, &own, side, other))
                return false;
            continue;
        }
        tj_shore shore = tj_shore_of(&own, side);
        if (shore.count == 1 && own.materials[shore.edges->left] == interface->labels[across])
            continue;
        tj_cut whole = tj_view_cell(interface, across);
        if (!activate(cutting, sorted, across) || !match(cutting, &own, side, &whole))
            return false;
    }
    return true;
}

tj_status tj_conform(tj_cutting *cutting)
{
    size_t sorted = cutting->active.count;
    for (size_t k = 0; k < sorted; k++)
        TJ_NEED(conform_cell(cutting, cutting->active.items[k], sorted), cutting->task->error);
    sort_active(cutting, sorted);
    return tj_insert_vertices(cutting);
}

static int by_place(const void *first, const void *second)
{
    const tj_insertion *a = first, *b = second;
    return a->cell != b->cell   ? a->cell - b->cell
           : a->from != b->from ? a->from - b->from
           : a->to != b->to     ? a->to - b->to
                                : tj_order(a->distance, b->distance);
}

/* The first of the sorted insertions that is not before `key`. */
static size_t find_first(const tj_insertion *insertions, size_t count, const tj_insertion *key)
{
    size_t low = 0;
    while (low < count) {
        size_t middle = (low + count) / 2;
        if (by_place(&insertions[middle], key) < 0)
            low = middle + 1;
        else
            count = middle;
    }
    return low;
}

/* A cut's new arrays, while they are filled. */
typedef struct {
    tj_point *vertices;
    tj_edge *edges;
    double *bulges;
    int32_t vertex_count, edge_count;
} enlargement;

static void break_edge(enlargement *larger, const tj_cut *cut, int32_t index,
                       const tj_insertion *insertions, size_t count)
{
    tj_edge rest = cut->edges[index];
    tj_insertion key = {.cell = cut->cell, .from = rest.from, .to = rest.to};
    double length = tj_distance(cut->vertices[rest.from], cut->vertices[rest.to]), from = 0;
    double bulge = cut->bulges ? cut->bulges[index] : 0;
    for (size_t k = find_first(insertions, count, &key);
         k < count && insertions[k].from == key.from && insertions[k].to == key.to; k++) {
        double to = insertions[k].distance / length;
        larger->bulges[larger->edge_count] = tj_bulge_of_stretch(bulge, from, to);
        larger->edges[larger->edge_count++] =
            (tj_edge){rest.from, larger->vertex_count, rest.left, rest.right};
        rest.from = larger->vertex_count;
        larger->vertices[larger->vertex_count++] = insertions[k].point;
        from = to;
    }
    larger->bulges[larger->edge_count] = tj_bulge_of_stretch(bulge, from, 1);
    larger->edges[larger->edge_count++] = rest;
}

static bool enlarge(tj_cut *cut, const tj_insertion *insertions, size_t count, tj_pool *pool)
{
    enlargement larger = {.vertices =
                              tj_pack(pool, NULL, (cut->vertex_count + count) * sizeof(tj_point)),
                          .edges = tj_pack(pool, NULL, (cut->edge_count + count) * sizeof(tj_edge)),
                          .bulges = tj_pack(pool, NULL, (cut->edge_count + count) * sizeof(double)),
                          .vertex_count = cut->vertex_count};
    const int32_t *materials = tj_pack(pool, cut->materials, cut->piece_count * sizeof *materials);
    if (!larger.vertices || !larger.edges || !larger.bulges || !materials)
        return false;
    memcpy(larger.vertices, cut->vertices, cut->vertex_count * sizeof(tj_point));
    for (int32_t k = 0; k < cut->edge_count; k++)
        break_edge(&larger, cut, k, insertions, count);
    *cut = (tj_cut){.cell = cut->cell,
                    .vertex_count = larger.vertex_count,
                    .edge_count = larger.edge_count,
                    .piece_count = cut->piece_count,
                    .vertices = larger.vertices,
                    .edges = larger.edges,
                    .materials = materials,
                    .bulges = cut->bulges ? larger.bulges : NULL};
    return true;
}

/* Sorts the insertions, and keeps one of those that nearly coincide. The two cells at a grid line
 * go along it in opposite directions, so it is the lesser point that stays. */
static void sort_insertions(tj_cutting *cutting)
{
    tj_insertion *items = cutting->insertions.items;
    size_t count = cutting->insertions.count, kept = 1;
    for (size_t k = 0; k < count; k++)
        items[k].distance = tj_distance(
            items[k].point, tj_interface_vertex(cutting->interface, items[k].cell, items[k].from));
    qsort(items, count, sizeof *items, by_place);
    tj_insertion previous = items[0];
    for (size_t k = 1; k < count; k++) {
        tj_insertion next = items[k];
        tj_point step = tj_minus(next.point, previous.point);
        if (next.cell != previous.cell || next.from != previous.from || next.to != previous.to ||
            tj_magnitude(step) > cutting->tolerance / 4)
            items[kept++] = next;
        else if (step.x + step.y < 0)
            items[kept - 1] = next;
        previous = next;
    }
    cutting->insertions.count = kept;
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
                        activate(cutting, sorted, cut.cell),
                    cutting->task->error);
    }
    cutting->insertions.count = 0;
    sort_active(cutting, sorted);
    if (interface->cuts.count > old_count)
        qsort(interface->cuts.items, interface->cuts.count, sizeof(tj_cut), by_cell);
    for (size_t k = 0; k < interface->cuts.count; k++)
        interface->labels[interface->cuts.items[k].cell] = TJ_LABEL_CUT - (int32_t)k;
    return TJ_OK;
}

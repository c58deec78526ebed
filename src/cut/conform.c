/* Cells are cut one by one, so an outline may end on one's border and go on along it, or not at
 * all, in the next. Here each gets its neighbours' vertices. First a leaf beside two finer ones
 * gets their common corner. After that, every side faces one stretch of one neighbour's. */
#include "base/assert.h"
#include "cut/cutting.h"

static bool request(tj_cutting *cutting, const tj_cut *cut, const tj_edge *edge, double position)
{
    return TJ_PUSH(&cutting->pool, cutting->insertions,
                   (tj_insertion){.cell = cut->cell,
                                  .edge = (int32_t)(edge - cut->edges),
                                  .point = tj_side_point(tj_edge_side(edge), position)});
}

/* The corners are constants, and never move. */
static void slide(const tj_cut *cut, int32_t vertex, int side, double position)
{
    if (vertex >= 4)
        ((tj_point *)cut->vertices)[vertex] = tj_side_point(side, position);
}

/* How far a vertex on the border may slide without being carried across an edge. The end of a
 * lone chord may go as far as snapping has moved its match. */
static double play(const tj_cutting *cutting, const tj_cut *cut)
{
    bool lone_chord =
        cut->piece_count == 2 && cut->edge_count == cut->border_count + 1 && !tj_cut_has_line(cut);
    return tj_grid_tolerance(&cutting->interface->grid, cut->cell) * (lone_chord ? 4 : 0.25);
}

static bool give_middle(tj_cutting *cutting, const tj_cut *cut, int side)
{
    const tj_edge *edge = tj_edge_at(cut, side, 0.5);
    double before = fabs(tj_position(cut->vertices[edge->from], side) - 0.5);
    double after = fabs(tj_position(cut->vertices[edge->to], side) - 0.5);
    if (tj_lesser(before, after) > play(cutting, cut))
        return request(cutting, cut, edge, 0.5);
    slide(cut, before <= after ? edge->from : edge->to, side, 0.5);
    return true;
}

static bool give_hanging_vertices(tj_cutting *cutting)
{
    const tj_interface *interface = cutting->interface;
    const tj_grid *grid = &interface->grid;
    for (size_t k = 0; k < cutting->active.count; k++) {
        int32_t cell = cutting->active.items[k];
        for (int side = 0; side < 4 && !tj_grid_is_root(grid, cell); side++) {
            tj_neighbour next = tj_grid_across(grid, cell, side, 0.5);
            if (next.scale >= 1 || next.shift != 0)
                continue;
            tj_cut coarse = tj_view_cell(interface, next.cell);
            if (!give_middle(cutting, &coarse, tj_opposite(side)))
                return false;
        }
    }
    return true;
}

/* Walks along a side of `own`, which is no coarser than `other`. Positions are those of `other`.
 * Of two vertices that nearly coincide, the one with more play goes to the other. */
static bool match(tj_cutting *cutting, const tj_cut *own, int side, const tj_cut *other,
                  tj_neighbour next)
{
    TJ_ASSERT(next.scale <= 1);
    int far = tj_opposite(side);
    tj_edges mine = tj_edges_on(own, side);
    tj_edges theirs = next.scale == 1
                          ? tj_edges_on(other, far)
                          : tj_edges_between(other, far, next.shift, next.shift + next.scale);
    double direction = side == TJ_BOTTOM || side == TJ_RIGHT ? 1 : -1;
    double own_play = play(cutting, own) * next.scale, other_play = play(cutting, other);
    bool fits = true;
    for (int32_t k = 0, m = theirs.count - 1; fits && (k < mine.count - 1 || m > 0);) {
        int32_t near = mine.edges[k].to, facing = theirs.edges[m].from;
        double common = tj_common_position(tj_position(own->vertices[near], side), next);
        double here = next.scale * common + next.shift;
        double there = tj_position(other->vertices[facing], side);
        if (k < mine.count - 1 && m > 0 && fabs(there - here) <= tj_greater(own_play, other_play)) {
            double place = own_play > other_play ? there : here;
            slide(own, near, side, (place - next.shift) / next.scale);
            slide(other, facing, far, place);
            k++;
            m--;
        } else if (direction * (there - here) > 0) {
            slide(own, near, side, common);
            fits = request(cutting, other, &theirs.edges[m], here);
            k++;
        } else {
            fits = request(cutting, own, &mine.edges[k], (there - next.shift) / next.scale);
            m--;
        }
    }
    return fits;
}

/* Samples can miss in one cell what they find in the next, which must then be made active. */
static bool conform_cell(tj_cutting *cutting, int32_t cell, size_t sorted)
{
    const tj_interface *interface = cutting->interface;
    tj_cut own = tj_view_cell(interface, cell);
    bool own_is_cut = tj_interface_cut(interface, cell);
    for (int side = 0; side < 4; side++) {
        tj_neighbour next = tj_grid_across(&interface->grid, cell, side, 0.5);
        if (next.cell < 0 || next.scale > 1)
            continue;
        const tj_cut *other = tj_interface_cut(interface, next.cell);
        if (other) {
            bool own_turn = next.scale < 1 || (own_is_cut && tj_is_far_side(side));
            if (own_turn && !match(cutting, &own, side, other, next))
                return false;
            continue;
        }
        tj_edges edges = tj_edges_on(&own, side);
        if (edges.count == 1 && !edges.edges->line &&
            own.materials[edges.edges->left] == interface->labels[next.cell])
            continue;
        tj_cut whole = tj_view_cell(interface, next.cell);
        if (!tj_activate(cutting, sorted, next.cell) || !match(cutting, &own, side, &whole, next))
            return false;
    }
    return true;
}

tj_status tj_conform(tj_cutting *cutting)
{
    TJ_NEED(give_hanging_vertices(cutting), cutting->task->error);
    TJ_TRY(tj_insert_vertices(cutting));
    size_t sorted = cutting->active.count;
    for (size_t k = 0; k < sorted; k++)
        if (cutting->interface->labels[cutting->active.items[k]] != TJ_LABEL_SPLIT)
            TJ_NEED(conform_cell(cutting, cutting->active.items[k], sorted), cutting->task->error);
    tj_sort_active(cutting, sorted);
    return tj_insert_vertices(cutting);
}

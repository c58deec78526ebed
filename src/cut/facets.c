/* Lists the stretches of interface, outline and seam. */
#include "cut/cutting.h"

static bool is_hole(const tj_problem *problem, int32_t label)
{
    return tj_is_hole(problem, tj_material_of_label(problem, label));
}

static tj_half_facet reversed(tj_half_facet half)
{
    int32_t from = half.from;
    half.from = half.to;
    half.to = from;
    return half;
}

static bool add_facet(tj_interface *interface, tj_facet facet)
{
    int beyond = facet.half[1].material;
    if (beyond >= 0 && is_hole(interface->problem, beyond)) {
        facet.kind = TJ_FACET_OUTLINE;
        facet.part = interface->problem->hole_parts[beyond].from;
    }
    return is_hole(interface->problem, facet.half[0].material) ||
           TJ_PUSH(&interface->pool, interface->facets, facet);
}

static bool add_side_of_line(tj_interface *interface, tj_half_facet half, int32_t hole)
{
    return add_facet(interface, (tj_facet){.half = {half, {-1, -1, hole, -1, -1, -1}}});
}

static bool add_chord(tj_interface *interface, const tj_cut *cut, const tj_edge *edge)
{
    tj_half_facet left = tj_left_half(cut, edge), right = tj_right_half(interface, cut, edge);
    if (edge->line)
        return add_side_of_line(interface, left, edge->line - 1) &&
               add_side_of_line(interface, reversed(right), edge->line - 1);
    tj_arc arc = cut->arcs ? cut->arcs[edge - cut->edges] : (tj_arc){0};
    if (is_hole(interface->problem, left.material))
        return add_facet(interface, (tj_facet){.half = {reversed(right), reversed(left)},
                                               .arc = {-arc.curve, arc.smooth, -arc.bulge}});
    return add_facet(interface, (tj_facet){.half = {left, right}, .arc = arc});
}

/* Whether the next leaf is as large, and has the same materials all along a side. Most have. */
static bool goes_on_across(const tj_interface *interface, const tj_cut *cut, int side, tj_edges own)
{
    const tj_neighbour next = tj_grid_across(&interface->grid, cut->cell, side, 0.5);
    if (next.cell < 0 || next.scale != 1)
        return false;
    const tj_cut other = tj_view_cell(interface, next.cell);
    const tj_edges facing = tj_edges_on(&other, tj_opposite(side));
    bool same = own.count == facing.count;
    for (int32_t k = 0; same && k < own.count; k++)
        same = cut->materials[own.edges[k].left] ==
               other.materials[facing.edges[own.count - 1 - k].left];
    return same;
}

/* Between two materials, the cell on the left or below lists the facet. */
static bool add_side(tj_interface *interface, const tj_cut *cut, int side)
{
    const tj_grid *grid = &interface->grid;
    const tj_problem *problem = interface->problem;
    bool at_box = tj_grid_at_box(grid, cut->cell, side), lists = tj_is_far_side(side);
    bool outside = at_box && !(tj_is_upright(side) ? grid->periodic_x : grid->periodic_y);
    if (!outside && !lists && !problem->has_holes)
        return true;
    tj_edges edges = tj_edges_on(cut, side);
    if (!at_box && !problem->has_lines && goes_on_across(interface, cut, side, edges))
        return true;
    for (const tj_edge *edge = edges.edges; edge < edges.edges + edges.count; edge++) {
        int32_t line = tj_line_along(interface, cut, edge);
        if (line != TJ_ANY) {
            if (!add_side_of_line(interface, tj_left_half(cut, edge), line))
                return false;
            continue;
        }
        tj_half_facet other = tj_right_half(interface, cut, edge);
        int near = cut->materials[edge->left], far = other.material;
        if (!outside && (far < 0 || !(at_box || near != far) || !(lists || is_hole(problem, far))))
            continue;
        tj_facet facet = {.kind = at_box ? TJ_FACET_SEAM : TJ_FACET_INTERFACE,
                          .half = {tj_left_half(cut, edge), other}};
        if (outside) {
            facet.kind = TJ_FACET_OUTLINE;
            facet.part = problem->side_parts[side].from;
        }
        if (!add_facet(interface, facet))
            return false;
    }
    return true;
}

tj_status tj_list_facets(tj_cutting *cutting)
{
    tj_interface *interface = cutting->interface;
    tj_error *error = cutting->task->error;
    size_t usual = cutting->active.count + cutting->active.count / 8;
    interface->facets.count = 0;
    TJ_NEED(TJ_RESERVE(&interface->pool, interface->facets, usual), error);
    for (size_t k = 0; k < cutting->active.count; k++) {
        if (interface->labels[cutting->active.items[k]] == TJ_LABEL_SPLIT)
            continue;
        tj_cut cut = tj_view_cell(interface, cutting->active.items[k]);
        for (int32_t e = cut.border_count; e < cut.edge_count; e++)
            TJ_NEED(add_chord(interface, &cut, &cut.edges[e]), error);
        for (int side = 0; side < 4; side++)
            TJ_NEED(add_side(interface, &cut, side), error);
    }
    return TJ_OK;
}

/* Lists the stretches of interface, outline and seam. */
#include "interface/cutting.h"

static tj_bank left_bank(const tj_cut *cut, const tj_edge *edge)
{
    return (tj_bank){cut->cell, edge->left, cut->materials[edge->left], edge->from, edge->to};
}

static tj_bank reversed(tj_bank bank)
{
    return (tj_bank){bank.cell, bank.piece, bank.material, bank.to, bank.from};
}

/* Bank 1 of an outline stays filled in, since breaking the facet must break that edge too. */
static bool add_facet(tj_interface *interface, tj_facet facet)
{
    int beyond = facet.bank[1].material;
    if (beyond >= 0 && tj_is_hole(interface->problem, beyond)) {
        facet.kind = TJ_FACET_OUTLINE;
        facet.part = interface->problem->hole_parts[beyond].from;
    }
    return tj_is_hole(interface->problem, facet.bank[0].material) ||
           TJ_PUSH(&interface->pool, interface->facets, facet);
}

static bool add_chord(tj_interface *interface, const tj_cut *cut, int32_t index)
{
    const tj_edge *edge = &cut->edges[index];
    tj_bank left = left_bank(cut, edge), right = left;
    right.piece = edge->right;
    right.material = cut->materials[edge->right];
    double bulge = cut->bulges ? cut->bulges[index] : 0;
    if (tj_is_hole(interface->problem, left.material))
        return add_facet(interface,
                         (tj_facet){.bank = {reversed(right), reversed(left)}, .bulge = -bulge});
    return add_facet(interface, (tj_facet){.bank = {left, right}, .bulge = bulge});
}

static bool add_box_side(tj_interface *interface, const tj_cut *cut, int side)
{
    tj_shore shore = tj_shore_of(cut, side);
    tj_facet facet = {.kind = TJ_FACET_OUTLINE,
                      .part = interface->problem->side_parts[side].from,
                      .bank[1] = {-1, -1, -1, -1, -1}};
    for (int32_t k = 0; k < shore.count; k++) {
        facet.bank[0] = left_bank(cut, &shore.edges[k]);
        if (!add_facet(interface, facet))
            return false;
    }
    return true;
}

/* Between two materials, the cell on the left or below lists the facet. */
static bool add_side(tj_interface *interface, const tj_cut *cut, int side)
{
    const tj_grid *grid = &interface->grid;
    bool at_box = tj_grid_at_box(grid, cut->cell, side);
    if (at_box && !(tj_is_upright(side) ? grid->periodic_x : grid->periodic_y))
        return add_box_side(interface, cut, side);
    bool lists = tj_is_far_side(side);
    int32_t across =
        lists || interface->problem->has_holes ? tj_grid_across(grid, cut->cell, side) : -1;
    if (across < 0)
        return true;
    tj_cut other = tj_view_cell(interface, across);
    tj_shore mine = tj_shore_of(cut, side), theirs = tj_shore_of(&other, tj_opposite(side));
    for (int32_t k = 0; k < mine.count; k++) {
        tj_bank near = left_bank(cut, &mine.edges[k]);
        tj_bank far = reversed(left_bank(&other, &theirs.edges[mine.count - 1 - k]));
        if ((at_box || near.material != far.material) &&
            (lists || tj_is_hole(interface->problem, far.material)) &&
            !add_facet(interface, (tj_facet){.kind = at_box ? TJ_FACET_SEAM : TJ_FACET_INTERFACE,
                                             .bank = {near, far}}))
            return false;
    }
    return true;
}

tj_status tj_list_facets(tj_cutting *cutting)
{
    tj_interface *interface = cutting->interface;
    tj_error *error = cutting->task->error;
    size_t usual = cutting->active.count + cutting->active.count / 8;
    TJ_NEED(TJ_RESERVE(&interface->pool, interface->facets, usual), error);
    for (size_t k = 0; k < cutting->active.count; k++) {
        tj_cut cut = tj_view_cell(interface, cutting->active.items[k]);
        for (int32_t e = 0; e < cut.edge_count; e++)
            TJ_NEED(cut.edges[e].right < 0 || add_chord(interface, &cut, e), error);
        for (int side = 0; side < 4; side++)
            TJ_NEED(add_side(interface, &cut, side), error);
    }
    return TJ_OK;
}

/* Banks of facets and edges: their points, and the functions along them. */
#include "space/patch.h"

double tj_measure(const tj_mesh *mesh, tj_point from, tj_point to, tj_point *normal)
{
    double dx = (to.x - from.x) * mesh->hx, dy = (to.y - from.y) * mesh->hy;
    double length = sqrt(dx * dx + dy * dy);
    *normal = (tj_point){dy / length, -dx / length};
    return length;
}

int tj_seam_axis(const tj_interface *interface, const tj_facet *facet)
{
    return tj_bank_side(interface, &facet->bank[0]) >= TJ_BOTTOM;
}

void tj_bank_segment(const tj_space *space, const tj_bank *bank, tj_segment *segment)
{
    const tj_interface *interface = space->interface;
    tj_point normal;
    segment->length = tj_measure(interface->mesh, tj_bank_point(interface, bank, 0),
                                 tj_bank_point(interface, bank, 1), &normal);
    for (int g = 0; g < TJ_GAUSS; g++) {
        tj_point at =
            tj_grid_point(space->grid, bank->cell, tj_bank_point(interface, bank, tj_gauss[g]));
        segment->x[g] = at.x;
        segment->y[g] = at.y;
        segment->nx[g] = normal.x;
        segment->ny[g] = normal.y;
        segment->weight[g] = segment->length / TJ_GAUSS * tj_turn(space, at.x);
    }
}

tj_crossing tj_facet_crossing(const tj_space *space, const tj_facet *facet, double t,
                              tj_segment segments[2])
{
    tj_bank_segment(space, &facet->bank[0], &segments[0]);
    segments[1] = segments[0];
    if (facet->kind == TJ_FACET_SEAM)
        tj_bank_segment(space, &facet->bank[1], &segments[1]);
    return (tj_crossing){{facet->bank[0].material, facet->bank[1].material},
                         {tj_segment_points(&segments[0], t), tj_segment_points(&segments[1], t)}};
}

void tj_bank_trace(const tj_space *space, const tj_bank *bank, tj_trace *trace)
{
    const tj_element *element = tj_space_element(space, bank->cell);
    bool whole_edge =
        bank->from < 4 && bank->to < 4 && tj_bank_side(space->interface, bank) != TJ_ANY;
    if (element->kind != TJ_CELL_IMMERSED || whole_edge) {
        trace->count = trace->total = 2;
        trace->dof[0] = tj_space_dof(space, element, bank->from, bank->material);
        trace->dof[1] = tj_space_dof(space, element, bank->to, bank->material);
        for (int g = 0; g < TJ_GAUSS; g++) {
            trace->value[0][g] = 1 - tj_gauss[g];
            trace->value[1][g] = tj_gauss[g];
        }
        return;
    }
    tj_patch patch;
    tj_patch_get(space, element, bank->piece, &patch);
    trace->count = patch.count;
    trace->total = patch.total;
    for (int g = 0; g < TJ_GAUSS; g++) {
        tj_point unit = tj_bank_point(space->interface, bank, tj_gauss[g]);
        for (int k = 0; k < patch.total; k++) {
            trace->dof[k] = patch.dof[k];
            trace->value[k][g] = tj_patch_jet(&patch, patch.polynomial[k], unit).value;
        }
    }
}

bool tj_bank_across(const tj_space *space, const tj_cut *cut, const tj_edge *edge, tj_bank *bank)
{
    int side = -1 - edge->right, facing = side ^ 1;
    int32_t cell = tj_grid_neighbour(space->grid, cut->cell, side);
    const tj_cut *other = cell < 0 ? NULL : tj_interface_cut(space->interface, cell);
    tj_point start = cut->vertices[edge->from];
    for (int32_t e = 0; other && e < other->edge_count; e++) {
        const tj_edge *twin = &other->edges[e];
        tj_point end = other->vertices[twin->to];
        if (twin->right == -1 - facing &&
            (side < TJ_BOTTOM ? end.y == start.y : end.x == start.x)) {
            *bank = (tj_bank){cell, twin->left, other->materials[twin->left], twin->to, twin->from};
            return !tj_is_hole(space->interface->problem, bank->material);
        }
    }
    return false;
}

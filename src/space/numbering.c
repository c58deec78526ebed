/* Giving dofs to the vertices of fitted cells, to both banks of jumps, and to conditions. */
#include <stdlib.h>
#include <string.h>

#include "space/patch.h"

static int compare_bases(const void *a, const void *b)
{
    const tj_site *first = a, *second = b;
    return (first->base > second->base) - (first->base < second->base);
}

static int compare_twins(const void *a, const void *b)
{
    const tj_site *first = a, *second = b;
    return first->base != second->base ? compare_bases(a, b) : first->tag - second->tag;
}

bool tj_space_is_split(const tj_space *space, int32_t dof)
{
    const tj_site key = {.base = tj_space_base(space, dof)};
    return space->twin_count > 0 && bsearch(&key, space->sites.items + space->first_twin,
                                            (size_t)space->twin_count, sizeof key, compare_bases);
}

int32_t tj_space_dof(const tj_space *space, const tj_element *element, int32_t vertex, int material)
{
    int32_t base = vertex < 4            ? tj_grid_node(space->grid, element->cell, vertex)
                   : element->vertex_dof ? element->vertex_dof[vertex]
                                         : -1;
    if (space->twin_count == 0 || base < 0)
        return base;
    const tj_site key = {.base = base, .tag = material};
    const tj_site *twin = bsearch(&key, space->sites.items + space->first_twin,
                                  (size_t)space->twin_count, sizeof key, compare_twins);
    return twin ? space->node_count + (int32_t)(twin - space->sites.items) : base;
}

int tj_space_corner_material(const tj_space *space, int32_t cell, int corner)
{
    const tj_cut *cut = tj_interface_cut(space->interface, cell);
    int material = space->interface->labels[cell];
    for (int32_t t = 0; cut && t < cut->triangle_count; t++) {
        const tj_triangle *triangle = &cut->triangles[t];
        for (int k = 0; k < 3; k++)
            if (triangle->vertex[k] == corner &&
                (material < 0 || tj_is_hole(space->interface->problem, material)))
                material = cut->materials[triangle->piece];
    }
    return material;
}

static tj_status add_site(tj_space *space, tj_site site, int32_t *dof, tj_error *error)
{
    if (space->sites.count >= (size_t)(INT32_MAX - space->node_count) / 2)
        return tj_fail(error, TJ_ERROR_LIMIT,
                       "there are more unknowns than one process can number");
    *dof = space->node_count + (int32_t)space->sites.count;
    TJ_NEED(TJ_PUSH(&space->pool, space->sites, site), error);
    return TJ_OK;
}

/* The dof that the cell to the left or below has given to a vertex on their common edge, or -1. */
static int32_t earlier_dof(const tj_space *space, int32_t cell, tj_point p)
{
    if (p.x != 0 && p.y != 0)
        return -1;
    int32_t other = tj_grid_neighbour(space->grid, cell, p.x == 0 ? TJ_LEFT : TJ_BOTTOM);
    const tj_element *element = other < 0 ? NULL : tj_space_element(space, other);
    if (!element || !element->vertex_dof)
        return -1;
    tj_point there = p.x == 0 ? (tj_point){1, p.y} : (tj_point){p.x, 1};
    const tj_cut *cut = tj_interface_cut(space->interface, other);
    for (int32_t v = 4; v < cut->vertex_count; v++)
        if (cut->vertices[v].x == there.x && cut->vertices[v].y == there.y)
            return element->vertex_dof[v];
    return -1;
}

static tj_status number_vertices(tj_space *space, tj_element *element, tj_error *error)
{
    const tj_cut *cut = tj_interface_cut(space->interface, element->cell);
    int32_t *dofs = tj_pack(&space->pool, NULL, cut->vertex_count * sizeof *dofs);
    TJ_NEED(dofs, error);
    for (int32_t v = 4; v < cut->vertex_count; v++) {
        dofs[v] = earlier_dof(space, cut->cell, cut->vertices[v]);
        if (dofs[v] < 0)
            TJ_TRY(add_site(space, (tj_site){.cell = cut->cell, .unit = cut->vertices[v]}, &dofs[v],
                            error));
    }
    element->vertex_dof = dofs;
    return TJ_OK;
}

typedef TJ_LIST(tj_site) site_list;

/* With `twins` NULL, marks the ends of a bank as split. Otherwise lists those that are. */
static bool visit_ends(tj_space *space, const tj_bank *bank, uint8_t *split, site_list *twins)
{
    const tj_element *element = tj_space_element(space, bank->cell);
    for (int end = 0; end < 2; end++) {
        int32_t vertex = end ? bank->to : bank->from;
        tj_site twin = {TJ_SITE_TWIN, bank->material,
                        tj_space_dof(space, element, vertex, bank->material), bank->cell,
                        tj_interface_vertex(space->interface, bank->cell, vertex)};
        if (twin.base >= 0 && !twins)
            split[twin.base] = 1;
        else if (twin.base >= 0 && split[twin.base] && !TJ_PUSH(&space->pool, *twins, twin))
            return false;
    }
    return true;
}

/* At the end of a jump or a resistance, every material but the first gets a dof of its own. */
static tj_status add_twins(tj_space *space, tj_error *error)
{
    const tj_interface *interface = space->interface;
    const tj_facet *facets = interface->facets.items;
    uint8_t *split = TJ_ARRAY(&space->pool, uint8_t, space->node_count + space->sites.count);
    site_list twins = {0};
    TJ_NEED(split, error);
    for (size_t f = 0; f < interface->facets.count; f++)
        if (facets[f].kind == TJ_FACET_INTERFACE &&
            tj_problem_splits(interface->problem, facets[f].bank[0].material,
                              facets[f].bank[1].material))
            visit_ends(space, &facets[f].bank[0], split, NULL);
    for (size_t f = 0; f < interface->facets.count; f++)
        for (int b = 0; b < (facets[f].kind == TJ_FACET_OUTLINE ? 1 : 2); b++)
            TJ_NEED(visit_ends(space, &facets[f].bank[b], split, &twins), error);
    if (twins.count > 1)
        qsort(twins.items, twins.count, sizeof *twins.items, compare_twins);
    space->first_twin = (int32_t)space->sites.count;
    for (size_t k = 1; k < twins.count; k++) {
        int32_t dof = 0;
        if (twins.items[k].base == twins.items[k - 1].base &&
            twins.items[k].tag != twins.items[k - 1].tag)
            TJ_TRY(add_site(space, twins.items[k], &dof, error));
    }
    space->twin_count = (int32_t)space->sites.count - space->first_twin;
    tj_free(&space->pool, twins.items);
    tj_free(&space->pool, split);
    return TJ_OK;
}

static tj_status add_gauss_sites(tj_space *space, size_t f, tj_error *error)
{
    const tj_bank *bank = &space->interface->facets.items[f].bank[0];
    if ((bank->from < 4 && bank->to < 4) ||
        tj_space_element(space, bank->cell)->kind != TJ_CELL_IMMERSED)
        return TJ_OK;
    for (int g = 0; g < TJ_GAUSS; g++) {
        tj_site site = {.kind = TJ_SITE_GAUSS,
                        .cell = bank->cell,
                        .unit = tj_bank_point(space->interface, bank, tj_gauss[g])};
        int32_t dof = 0;
        TJ_TRY(add_site(space, site, &dof, error));
        space->gauss_dof[f] = dof - g;
    }
    return TJ_OK;
}

static tj_status add_condition_sites(tj_space *space, tj_error *error)
{
    const tj_interface *interface = space->interface;
    const tj_problem *problem = interface->problem;
    space->gauss_dof = TJ_ARRAY(&space->pool, int32_t, interface->facets.count);
    space->floating_dof = TJ_ARRAY(&space->pool, int32_t, problem->parts.count);
    TJ_NEED(space->gauss_dof && space->floating_dof, error);
    for (size_t f = 0; f < interface->facets.count; f++)
        if (tj_facet_has(space, &interface->facets.items[f], TJ_VALUE))
            TJ_TRY(add_gauss_sites(space, f, error));
    for (int part = 0; part < (int)problem->parts.count; part++)
        if (problem->parts.items[part].condition.kind == TJ_FLOATING)
            TJ_TRY(add_site(space, (tj_site){.kind = TJ_SITE_FLOATING, .tag = part},
                            &space->floating_dof[part], error));
    return TJ_OK;
}

static void free_the_used(tj_space *space)
{
    const tj_grid *grid = space->grid;
    for (int row = 0; row < grid->rows; row++)
        for (int32_t s = space->span_start[row]; s < space->span_start[row + 1]; s++) {
            const tj_span *span = &space->spans.items[s];
            for (int above = 0; above < 2; above++)
                memset(&space->roles[(row + above) * (grid->nx + 1) + span->from], TJ_ROLE_FREE,
                       (size_t)(span->to - span->from) + 1);
        }
    for (size_t e = 0; e < space->elements.count; e++) {
        tj_element *element = &space->elements.items[e];
        for (int k = 0; k < 4; k++) {
            element->corner_dof[k] = tj_space_dof(
                space, element, k,
                space->twin_count ? tj_space_corner_material(space, element->cell, k) : TJ_ANY);
            if (element->kind != TJ_CELL_FITTED)
                space->roles[element->corner_dof[k]] = TJ_ROLE_FREE;
        }
        tj_patch patch;
        for (int p = 0; element->kind == TJ_CELL_FITTED && p < tj_patch_count(space, element); p++)
            if (tj_patch_get(space, element, p, &patch))
                for (int k = 0; k < patch.count; k++)
                    space->roles[patch.dof[k]] = TJ_ROLE_FREE;
    }
}

tj_status tj_space_number(tj_space *space, tj_error *error)
{
    space->node_count = (space->grid->nx + 1) * (space->grid->rows + 1);
    for (size_t e = 0; e < space->elements.count; e++)
        if (space->elements.items[e].kind == TJ_CELL_FITTED)
            TJ_TRY(number_vertices(space, &space->elements.items[e], error));
    if (space->interface->problem->has_splits)
        TJ_TRY(add_twins(space, error));
    TJ_TRY(add_condition_sites(space, error));
    space->unknown_count = space->node_count + (int32_t)space->sites.count;
    space->roles = TJ_ARRAY(&space->pool, uint8_t, space->unknown_count);
    TJ_NEED(space->roles, error);
    free_the_used(space);
    return TJ_OK;
}

/* Dividing the domain's leaves into runs and elements. */
#include <string.h>

#include "space/space.h"

/* Marks the roots around a vertex, if that is a node of the grid. */
static void mark_around(const tj_grid *grid, int32_t cell, int32_t vertex, uint8_t *marks)
{
    int32_t node = vertex < 4 ? tj_grid_node(grid, cell, vertex) : -1;
    if (node < 0)
        return;
    int i = node % (grid->nx + 1), r = node / (grid->nx + 1);
    for (int row = r > 0 ? r - 1 : 0; row <= r && row < grid->rows; row++)
        for (int column = i > 0 ? i - 1 : 0; column <= i && column < grid->nx; column++)
            marks[row * grid->nx + column] = 1;
}

/* Marks the roots that cannot be in a run: those that are cut or split, or that a facet touches. */
static void mark(const tj_interface *interface, uint8_t *marks)
{
    const tj_grid *grid = &interface->grid;
    for (size_t k = 0; k < interface->cuts.count; k++)
        if (tj_grid_is_root(grid, interface->cuts.items[k].cell))
            marks[interface->cuts.items[k].cell] = 1;
    for (int32_t cell = 0; cell < grid->root_count && interface->mesh->depth > 0; cell++)
        marks[cell] |= interface->labels[cell] == TJ_LABEL_SPLIT;
    for (size_t f = 0; f < interface->facets.count; f++) {
        const tj_facet *facet = &interface->facets.items[f];
        for (int h = 0; h < (facet->kind == TJ_FACET_SEAM ? 2 : 1); h++) {
            mark_around(grid, facet->half[h].cell, facet->half[h].from, marks);
            mark_around(grid, facet->half[h].cell, facet->half[h].to, marks);
        }
    }
}

/* Whether a cell is a leaf, and not all hole. */
static bool in_domain(const tj_interface *interface, int32_t cell)
{
    const tj_cut *cut = tj_interface_cut(interface, cell);
    if (cut && !interface->problem->has_holes)
        return true;
    if (!cut)
        return interface->labels[cell] >= 0 &&
               !tj_is_hole(interface->problem, interface->labels[cell]);
    for (int32_t p = 0; p < cut->piece_count; p++)
        if (!tj_is_hole(interface->problem, cut->materials[p]))
            return true;
    return false;
}

static bool add_element(tj_space *space, int32_t cell)
{
    return !in_domain(space->interface, cell) ||
           TJ_PUSH(&space->pool, space->elements, (tj_element){.cell = cell});
}

/* Between two marks there is one material, or nothing but holes. */
static bool divide_row(tj_space *space, int row, const uint8_t *marks)
{
    const tj_interface *interface = space->interface;
    int32_t nx = space->grid->nx, first = row * nx;
    for (int32_t i = 0; i < nx;) {
        const uint8_t *next = memchr(&marks[first + i], 1, (size_t)(nx - i));
        int32_t to = next ? (int32_t)(next - &marks[first]) : nx;
        if (to > i && in_domain(interface, first + i) &&
            !TJ_PUSH(&space->pool, space->runs, (tj_cell_run){i, to, interface->labels[first + i]}))
            return false;
        if (to < nx && !add_element(space, first + to))
            return false;
        i = to + 1;
    }
    return true;
}

tj_status tj_space_find_elements(tj_space *space, tj_error *error)
{
    const tj_grid *grid = space->grid;
    uint8_t *marks = TJ_ARRAY(&space->pool, uint8_t, grid->root_count);
    space->run_start = TJ_ARRAY(&space->pool, int32_t, grid->rows + 1);
    space->element_start = TJ_ARRAY(&space->pool, int32_t, grid->rows + 1);
    space->of_cut = TJ_ARRAY(&space->pool, const tj_element *, space->interface->cuts.count);
    space->of_branch =
        TJ_ARRAY(&space->pool, const tj_element *, grid->cell_count - grid->root_count);
    TJ_NEED(marks && space->run_start && space->element_start && space->of_cut && space->of_branch,
            error);
    if (space->has_runs)
        mark(space->interface, marks);
    else
        memset(marks, 1, (size_t)grid->root_count);
    for (int row = 0; row < grid->rows; row++) {
        TJ_NEED(divide_row(space, row, marks), error);
        space->run_start[row + 1] = (int32_t)space->runs.count;
        space->element_start[row + 1] = (int32_t)space->elements.count;
    }
    tj_free(&space->pool, marks);
    for (int32_t cell = grid->root_count; cell < grid->cell_count; cell++)
        TJ_NEED(add_element(space, cell), error);
    for (size_t e = 0; e < space->elements.count; e++) {
        const tj_element *element = &space->elements.items[e];
        int32_t label = space->interface->labels[element->cell];
        if (label <= TJ_LABEL_CUT)
            space->of_cut[TJ_LABEL_CUT - label] = element;
        else if (!tj_grid_is_root(grid, element->cell))
            space->of_branch[element->cell - grid->root_count] = element;
    }
    return TJ_OK;
}

const tj_element *tj_space_element(const tj_space *space, int32_t cell)
{
    int32_t label = space->interface->labels[cell];
    if (label <= TJ_LABEL_CUT)
        return space->of_cut[TJ_LABEL_CUT - label];
    if (!tj_grid_is_root(space->grid, cell))
        return space->of_branch[cell - space->grid->root_count];
    int row = cell / space->grid->nx;
    const tj_element *elements = space->elements.items;
    int32_t low = space->element_start[row], high = space->element_start[row + 1];
    while (low < high) {
        int32_t middle = low + (high - low) / 2;
        if (elements[middle].cell == cell)
            return &elements[middle];
        if (elements[middle].cell < cell)
            low = middle + 1;
        else
            high = middle;
    }
    return NULL;
}

int32_t *tj_half_dof_pointer(const tj_space *space, const tj_element *element,
                             const tj_half_facet *half, int k)
{
    if (element->kind == TJ_CELL_IMMERSED) {
        int32_t vertex = k ? half->to : half->from;
        return vertex < 4 ? &element->dofs[vertex] : NULL;
    }
    const tj_basis *basis = tj_element_basis(space, element);
    int32_t patch = half->half_edge / basis->sides, side = half->half_edge % basis->sides;
    int32_t start = side;
    if (element->kind == TJ_CELL_FITTED)
        start = tj_interface_cut(space->interface, element->cell)->triangles[patch].vertex[side];
    int node = tj_side_node(basis, side, start == half->from ? k : basis->order - k);
    return &element->dofs[patch * basis->count + node];
}

int32_t tj_corner_dof(const tj_space *space, const tj_element *element, int corner, int *material)
{
    const tj_cut *cut = tj_interface_cut(space->interface, element->cell);
    *material = cut ? TJ_ANY : space->interface->labels[element->cell];
    for (int32_t half = 0; cut && half < 3 * cut->triangle_count; half++) {
        const tj_triangle *triangle = &cut->triangles[half / 3];
        if (triangle->vertex[half % 3] != corner ||
            tj_is_hole(space->interface->problem, cut->materials[triangle->piece]))
            continue;
        *material = cut->materials[triangle->piece];
        if (element->kind == TJ_CELL_FITTED)
            return element->dofs[half / 3 * tj_element_basis(space, element)->count + half % 3];
        break;
    }
    return *material == TJ_ANY ? -1 : element->dofs[corner];
}

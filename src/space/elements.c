/* Dividing the domain's cells into spans and elements. */
#include <string.h>

#include "space/space.h"

static void mark_around(const tj_grid *grid, int32_t cell, int32_t vertex, uint8_t *marks)
{
    if (vertex >= 4)
        return;
    int i = cell % grid->nx + (vertex == 1 || vertex == 2), r = cell / grid->nx + (vertex >= 2);
    for (int row = r > 0 ? r - 1 : 0; row <= r && row < grid->rows; row++)
        for (int column = i > 0 ? i - 1 : 0; column <= i && column < grid->nx; column++)
            marks[row * grid->nx + column] = 1;
}

/* Marks the cut cells, and every cell at a node where a facet ends. */
static void mark(const tj_interface *interface, uint8_t *marks)
{
    for (size_t k = 0; k < interface->cuts.count; k++)
        marks[interface->cuts.items[k].cell] = 1;
    for (size_t f = 0; f < interface->facets.count; f++) {
        const tj_facet *facet = &interface->facets.items[f];
        for (int b = 0; b < (facet->kind == TJ_FACET_SEAM ? 2 : 1); b++) {
            mark_around(&interface->grid, facet->bank[b].cell, facet->bank[b].from, marks);
            mark_around(&interface->grid, facet->bank[b].cell, facet->bank[b].to, marks);
        }
    }
}

static bool in_domain(const tj_interface *interface, int32_t cell)
{
    const tj_cut *cut = tj_interface_cut(interface, cell);
    if (!cut)
        return !tj_is_hole(interface->problem, interface->labels[cell]);
    for (int32_t p = 0; p < cut->piece_count; p++)
        if (!tj_is_hole(interface->problem, cut->materials[p]))
            return true;
    return false;
}

/* Between two marks there is one material, or nothing but holes. */
static tj_status divide_row(tj_space *space, int row, const uint8_t *marks, tj_error *error)
{
    const tj_interface *interface = space->interface;
    int32_t nx = space->grid->nx, first = row * nx;
    for (int32_t i = 0; i < nx;) {
        const uint8_t *next =
            marks[first + i] ? &marks[first + i] : memchr(&marks[first + i], 1, (size_t)(nx - i));
        int32_t to = next ? (int32_t)(next - &marks[first]) : nx;
        if (to > i && in_domain(interface, first + i))
            TJ_NEED(
                TJ_PUSH(&space->pool, space->spans, (tj_span){i, to, interface->labels[first + i]}),
                error);
        if (to < nx && in_domain(interface, first + to))
            TJ_NEED(TJ_PUSH(&space->pool, space->elements, (tj_element){.cell = first + to}),
                    error);
        i = to + 1;
    }
    return TJ_OK;
}

tj_status tj_space_find_elements(tj_space *space, const tj_task *task)
{
    const tj_grid *grid = space->grid;
    uint8_t *marks = TJ_ARRAY(&space->pool, uint8_t, grid->rows * grid->nx);
    space->span_start = TJ_ARRAY(&space->pool, int32_t, grid->rows + 1);
    space->element_start = TJ_ARRAY(&space->pool, int32_t, grid->rows + 1);
    space->of_cut = TJ_ARRAY(&space->pool, const tj_element *, space->interface->cuts.count);
    TJ_NEED(marks && space->span_start && space->element_start && space->of_cut, task->error);
    mark(space->interface, marks);
    for (int row = 0; row < grid->rows; row++) {
        if (grid->row[row] != TJ_NO_ROW)
            TJ_TRY(divide_row(space, row, marks, task->error));
        space->span_start[row + 1] = (int32_t)space->spans.count;
        space->element_start[row + 1] = (int32_t)space->elements.count;
    }
    tj_free(&space->pool, marks);
    for (size_t e = 0; e < space->elements.count; e++) {
        int32_t label = space->interface->labels[space->elements.items[e].cell];
        if (label <= TJ_LABEL_CUT)
            space->of_cut[TJ_LABEL_CUT - label] = &space->elements.items[e];
    }
    return TJ_OK;
}

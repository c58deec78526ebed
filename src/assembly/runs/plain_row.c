/* What plain cells add to a row of the band. */
#include <string.h>

#include "assembly/runs/plain.h"

/* The material of a cell that is plain and this rank's, or TJ_ANY. */
static int plain_material(const tj_space *space, int i, int row)
{
    const tj_grid *grid = space->grid;
    if (i < 0 || i >= grid->nx || row < grid->own_from || row >= grid->own_to)
        return TJ_ANY;
    int32_t cell = row * grid->nx + i, label = space->interface->labels[cell];
    if (label < 0 || tj_is_hole(space->interface->problem, label))
        return TJ_ANY;
    const tj_element *element = space->all_plain ? NULL : tj_space_element(space, cell);
    return !element || element->plain ? label : TJ_ANY;
}

static double stored(const tj_matrix *matrix, int32_t node, int dx, int dy)
{
    if (dx == 0 && dy == 0)
        return matrix->planes[TJ_EXCESS] ? matrix->planes[TJ_EXCESS][node] : 0;
    bool mirrored = dy < 0 || (dy == 0 && dx < 0);
    tj_plane plane = dy == 0    ? TJ_EAST
                     : dx == 0  ? TJ_NORTH
                     : dx == dy ? TJ_NORTH_EAST
                                : TJ_NORTH_WEST;
    return matrix->planes[plane][mirrored ? node + dy * matrix->columns + dx : node];
}

int tj_plain_row(const tj_assembly *assembly, const tj_matrix *matrix, int32_t node, double row[9])
{
    int i = node % matrix->columns, j = node / matrix->columns, mask = 0, from_planes = 0;
    memset(row, 0, 9 * sizeof *row);
    for (int cell = 0; cell < 4; cell++) {
        int dx = cell % 2 ? 1 : -1, dy = cell / 2 ? 1 : -1;
        int material = plain_material(assembly->space, i - (dx < 0), j - (dy < 0));
        if (material == TJ_ANY)
            continue;
        int reach = 1 << 4 | 1 << (4 + dx) | 1 << (4 + 3 * dy) | 1 << (4 + 3 * dy + dx);
        const double *stencil = matrix->stencils[material].entry; /* zero if it varies */
        mask |= reach;
        from_planes |= tj_form_varies(&assembly->form, material) ? reach : 0;
        row[4] += stencil[TJ_EXCESS] / 4;
        row[4 + dx] += stencil[TJ_EAST] / 2;
        row[4 + 3 * dy] += stencil[TJ_NORTH] / 2;
        row[4 + 3 * dy + dx] += stencil[dx == dy ? TJ_NORTH_EAST : TJ_NORTH_WEST];
    }
    for (int k = 0; from_planes && k < 9; k++)
        if (from_planes >> k & 1)
            row[k] += stored(matrix, node, k % 3 - 1, k / 3 - 1);
    return mask & ~(1 << 4);
}

#include "space/patch.h"

#include "element/immersed.h"

bool tj_patch_get(const tj_space *space, const tj_element *element, int32_t index, tj_patch *patch)
{
    const tj_cut *cut = tj_interface_cut(space->interface, element->cell);
    patch->number = element->first_patch + index;
    patch->cell = element->cell;
    patch->index = index;
    patch->kind = element->kind;
    patch->basis = tj_element_basis(space, element);
    patch->count = patch->basis->count;
    patch->dof = element->dofs;
    patch->cut = cut;
    patch->size = tj_grid_size(space->grid, element->cell);
    patch->polynomials = NULL;
    patch->enriched = space->enriched ? space->enriched[patch->number] : NULL;
    if (!cut) {
        patch->material = space->interface->labels[element->cell];
        patch->polynomials = space->order == 1 ? tj_nodal_polynomials : NULL;
    } else if (element->kind == TJ_CELL_IMMERSED) {
        patch->material = cut->materials[index];
        patch->polynomials = &element->polynomials[index * (4 + element->flux_count)];
    } else {
        patch->material = cut->materials[cut->triangles[index].piece];
        patch->map = tj_triangle_map_of(cut, index, patch->size.y / patch->size.x);
        patch->dof += index * patch->count;
    }
    if (patch->enriched) {
        patch->count = patch->enriched->functions;
        patch->dof = patch->enriched->dofs;
    }
    patch->total = patch->count + element->flux_count;
    return !tj_is_hole(space->interface->problem, patch->material);
}

bool tj_patch_of_triangle(const tj_space *space, int32_t cell, int32_t triangle, tj_patch *patch)
{
    const tj_element *element = tj_space_element(space, cell);
    const tj_cut *cut = tj_interface_cut(space->interface, cell);
    if (!element) {
        for (int k = 0; k < 4; k++)
            patch->nodes[k] = tj_grid_node(space->grid, cell, k);
        tj_element in_run = {.cell = cell, .first_patch = -1, .dofs = patch->nodes};
        return space->has_runs && !cut && tj_patch_get(space, &in_run, 0, patch);
    }
    if (cut && element->kind == TJ_CELL_IMMERSED)
        return tj_patch_get(space, element, cut->triangles[triangle].piece, patch);
    return tj_patch_get(space, element, cut ? triangle : 0, patch);
}

void tj_patch_axes(const tj_patch *patch, tj_point axes[2])
{
    tj_point origin = tj_patch_node(patch, 0);
    axes[0] = tj_stretch(tj_minus(tj_patch_node(patch, 1), origin), patch->size);
    axes[1] =
        tj_stretch(tj_minus(tj_patch_node(patch, patch->basis->sides - 1), origin), patch->size);
}

tj_spot tj_spot_on_half(const tj_patch *patch, const tj_half_facet *half, const tj_spot *along)
{
    if (patch->kind == TJ_CELL_IMMERSED)
        return tj_spot_at(tj_between(patch->cut->vertices[half->from],
                                     patch->cut->vertices[half->to], along->at.x));
    int sides = patch->basis->sides, side = half->half_edge % sides;
    bool forward = tj_patch_vertex(patch, side) == half->from;
    const int ends[2] = {(side + !forward) % sides, (side + forward) % sides};
    tj_point start = patch->basis->nodes[ends[0]], end = patch->basis->nodes[ends[1]];
    return (tj_spot){tj_between(start, end, along->at.x),
                     along->vertex < 0 ? -1 : ends[along->vertex],
                     tj_along((tj_point){0}, tj_minus(end, start), along->offset.x), along->beyond,
                     along->weight};
}

static void tabulate_polynomials(const tj_patch *patch, tj_point p, tj_values out)
{
    for (int k = 0; patch->polynomials && k < patch->total; k++) {
        tj_jet f = tj_polynomial_at(patch->polynomials[k], p);
        out.value[k] = f.value;
        out.along[0][k] = f.gradient.x;
        out.along[1][k] = f.gradient.y;
    }
    if (!patch->polynomials)
        tj_basis_evaluate(patch->basis, p, out);
}

void tj_patch_tabulate(const tj_patch *patch, tj_spot_rows rows)
{
    for (int q = 0; q < rows.count; q++)
        tabulate_polynomials(patch, rows.spots[q].at,
                             tj_values_row(rows.functions, q, rows.stride));
    if (!patch->enriched)
        return;
    tj_point axes[2];
    tj_patch_axes(patch, axes);
    for (int c = 0, column = patch->basis->count; c < patch->enriched->count; c++) {
        const tj_enrichment *corner = &patch->enriched->corners[c];
        tj_enrichment_tabulate(corner, patch->basis, axes, rows, column);
        column += corner->wedge->mode_count + 1;
    }
}

void tj_patch_expand(const tj_patch *patch, const double *values, tj_expansion *expansion)
{
    expansion->first = values[patch->dof[0]];
    for (int k = 0; k < patch->total; k++)
        expansion->weights[k] = values[patch->dof[k]] - (k < patch->count ? expansion->first : 0);
}

/* Bilinear functions are added up first, which leaves only one to evaluate. */
static tj_jet bilinear_expansion_at(const tj_patch *patch, const tj_expansion *expansion,
                                    tj_point p)
{
    double sum[4] = {0};
    for (int k = 1; k < patch->total; k++)
#pragma omp simd
        for (int term = 0; term < 4; term++)
            sum[term] += expansion->weights[k] * patch->polynomials[k][term];
    tj_jet u = tj_polynomial_at(sum, p);
    return (tj_jet){expansion->first + u.value,
                    {u.gradient.x / patch->size.x, u.gradient.y / patch->size.y}};
}

TJ_INLINE tj_jet combine(const tj_patch *patch, const tj_expansion *expansion, tj_point reference,
                         tj_values functions)
{
    double value = 0, first = 0, second = 0;
#pragma omp simd reduction(+ : value, first, second)
    for (int k = 0; k < patch->total; k++) {
        value += expansion->weights[k] * functions.value[k];
        first += expansion->weights[k] * functions.along[0][k];
        second += expansion->weights[k] * functions.along[1][k];
    }
    tj_point chain[2];
    const tj_point slope = {first, second};
    tj_mapped at = tj_patch_map(patch, reference);
    tj_patch_chain(patch, &at, chain);
    return (tj_jet){expansion->first + value,
                    {tj_inner(chain[0], slope), tj_inner(chain[1], slope)}};
}

void tj_expansion_tabulate(const tj_patch *patch, const tj_expansion *expansion,
                           const tj_spot *spots, int count, tj_jet *jets)
{
    double room[3][TJ_FEW_SPOTS * TJ_MOST_FUNCTIONS];
    const tj_values rows = {room[0], {room[1], room[2]}};
    for (int q = 0; q < count; q++) {
        const int row = q % TJ_FEW_SPOTS, few = count - q < TJ_FEW_SPOTS ? count - q : TJ_FEW_SPOTS;
        if (row == 0 && !patch->polynomials)
            tj_patch_tabulate(patch, (tj_spot_rows){spots + q, few, patch->total, rows});
        jets[q] = patch->polynomials ? bilinear_expansion_at(patch, expansion, spots[q].at)
                                     : combine(patch, expansion, spots[q].at,
                                               tj_values_row(rows, row, patch->total));
    }
}

tj_jet tj_expansion_at(const tj_patch *patch, const tj_expansion *expansion, const tj_spot *spot)
{
    if (patch->polynomials)
        return bilinear_expansion_at(patch, expansion, spot->at);
    tj_jet jet;
    tj_expansion_tabulate(patch, expansion, spot, 1, &jet);
    return jet;
}

/* Cutting the cells where a coefficient steps, as if two materials met there.
 *
 * A material with steps is divided into the points that lie inside an odd number of their curves,
 * and the rest. Crossing any one curve leads from one part to the other, so all the curves are cut.
 * While the cells are cut, the odd part has a label of its own: the material's, plus the number of
 * materials. Afterwards both parts take the material's, and the facets between them remain. */
#include "field/steps.h"
#include "cut/cutting.h"

static tj_status add_coefficient(tj_steps *steps, tj_field *field, tj_error *error)
{
    tj_field *present = NULL;
    if (!field)
        return TJ_OK;
    tj_status status = tj_field_read(field, &steps->box, &present, error);
    if (status != TJ_OK) /* the model reads it again, and its message names the key */
        return status == TJ_ERROR_FIELD ? TJ_OK : status;
    status = tj_steps_add(steps, present, error);
    tj_field_release(present);
    return status;
}

tj_status tj_toggle_shape(tj_shape **odd, tj_shape *inside, tj_error *error)
{
    tj_shape *parts[2] = {0}, *before = *odd;
    *odd = before ? NULL : tj_shape_retain(inside);
    tj_status status = before ? tj_shape_difference(before, inside, &parts[0], error) : TJ_OK;
    if (before && status == TJ_OK)
        status = tj_shape_difference(inside, before, &parts[1], error);
    if (before && status == TJ_OK)
        status = tj_shape_union(parts, 2, odd, error);
    tj_shape_release(parts[0]);
    tj_shape_release(parts[1]);
    tj_shape_release(before);
    return status;
}

static tj_status toggle(tj_shape **odd, tj_field *curve, tj_error *error)
{
    tj_shape *inside = NULL;
    TJ_TRY(tj_shape_level_set(curve, &inside, error));
    tj_status status = tj_toggle_shape(odd, inside, error);
    tj_shape_release(inside);
    return status;
}

static tj_status find_odd_part(const tj_material *material, tj_steps *steps, tj_shape **odd,
                               tj_error *error)
{
    tj_field *const coefficients[] = {material->beta, material->xx,       material->yy,
                                      material->xy,   material->reaction, material->capacity};
    for (size_t k = 0; k < sizeof coefficients / sizeof(tj_field *); k++)
        TJ_TRY(add_coefficient(steps, coefficients[k], error));
    for (int k = 0; k < steps->count; k++)
        TJ_TRY(toggle(odd, steps->curves[k], error));
    if (!*odd || !material->region)
        return TJ_OK;
    tj_shape *both[2] = {material->region, *odd};
    tj_status status = tj_shape_intersection(both, 2, odd, error);
    tj_shape_release(both[1]);
    return status;
}

tj_status tj_odd_regions_find(const tj_problem *problem, const tj_mesh *mesh, tj_slicing slicing,
                              tj_odd_regions *odd, tj_error *error)
{
    odd->count = problem->spec.material_count;
    TJ_NEED(odd->shapes = TJ_ARRAY(&odd->pool, tj_shape *, odd->count), error);
    for (int m = 0; m < odd->count; m++) {
        tj_steps steps = {mesh->box, tj_mesh_root_size(mesh)};
        tj_status status = slicing.order
                               ? tj_add_slices(problem, m, mesh, slicing, &odd->shapes[m], error)
                               : TJ_OK;
        odd->sliced |= odd->shapes[m] || status != TJ_OK;
        if (status == TJ_OK)
            status = find_odd_part(&problem->spec.materials[m], &steps, &odd->shapes[m], error);
        tj_steps_clear(&steps);
        TJ_TRY(status);
        odd->any |= odd->shapes[m] != NULL;
    }
    return TJ_OK;
}

void tj_odd_regions_clear(tj_odd_regions *odd)
{
    for (int m = 0; odd->shapes && m < odd->count; m++)
        tj_shape_release(odd->shapes[m]);
    tj_pool_clear(&odd->pool);
    *odd = (tj_odd_regions){0};
}

void tj_merge_odd_regions(tj_interface *interface)
{
    const tj_problem *problem = interface->problem;
    for (int32_t cell = 0; cell < interface->grid.cell_count; cell++)
        interface->labels[cell] = tj_material_of_label(problem, interface->labels[cell]);
    for (size_t c = 0; c < interface->cuts.count; c++) {
        int32_t *materials = (int32_t *)interface->cuts.items[c].materials;
        for (int32_t p = 0; p < interface->cuts.items[c].piece_count; p++)
            materials[p] = tj_material_of_label(problem, materials[p]);
    }
    for (size_t f = 0; f < interface->facets.count; f++)
        for (int h = 0; h < 2; h++) {
            tj_half_facet *half = &interface->facets.items[f].half[h];
            half->material = tj_material_of_label(problem, half->material);
        }
}

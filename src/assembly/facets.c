/* The operator's terms on facets: transfer u v on an outline, and conductance [u] [v] across a
 * resistance. A facet's block lists the functions of half 0 and then those of half 1. */
#include <string.h>

#include "assembly/assembly.h"
#include "assembly/nonlinear/iterate.h"
#include "base/assert.h"

static bool has_load(const tj_interface *interface, const tj_facet *facet)
{
    if (facet->kind == TJ_FACET_OUTLINE)
        return tj_facet_traits(interface, facet)->natural;
    const tj_problem *problem = interface->problem;
    int a = facet->half[0].material, b = facet->half[1].material, sign = 0;
    return a != b && (problem->has_exact || tj_problem_contact(problem, a, b, &sign) != TJ_ANY);
}

static bool has_entries(const tj_interface *interface, const tj_facet *facet)
{
    if (tj_data_is_flux(tj_facet_traits(interface, facet))) {
        const tj_field *flux = interface->problem->parts.items[facet->part].condition.data;
        return flux && tj_field_is_law(flux);
    }
    if (facet->kind == TJ_FACET_OUTLINE)
        return tj_facet_traits(interface, facet)->robin;
    return tj_problem_resists(interface->problem, facet->half[0].material, facet->half[1].material);
}

/* Immersed cells stand at no facet that has entries, so flux functions need no columns here. */
bool tj_plan_facet_block(const tj_space *space, const tj_facet *facet, tj_pool *pool,
                         tj_block *block)
{
    int32_t dofs[TJ_BLOCK_SIZE];
    size_t count = 0;
    if (!has_load(space->interface, facet))
        return true;
    for (int h = 0; h < tj_facet_halves(facet); h++) {
        tj_half_functions functions;
        tj_half_functions_get(space, &facet->half[h], &functions);
        TJ_ASSERT(functions.total == functions.count || !has_entries(space->interface, facet));
        memcpy(dofs + count, functions.dof, functions.count * sizeof *dofs);
        count += (size_t)functions.count;
    }
    block->count = block->total = (uint8_t)count;
    block->dof = tj_pack(pool, dofs, count * sizeof *dofs);
    if (!has_entries(space->interface, facet))
        return block->dof;
    block->entry = tj_pack(pool, NULL, count * count * sizeof(double));
    return block->dof && block->entry;
}

static bool choose(void *context, int32_t number, const tj_facet *facet)
{
    (void)facet;
    const tj_assembly *assembly = context;
    return assembly->facet_blocks[number] && assembly->blocks[assembly->facet_blocks[number]].entry;
}

static void add_facet(const tj_assembly *assembly, const tj_facet_batch *batch,
                      const tj_batch_facet *own, const double *coefficient)
{
    const tj_block *block = &assembly->blocks[assembly->facet_blocks[own->number]];
    const bool outline = own->facet->kind == TJ_FACET_OUTLINE;
    tj_half_functions halves[2];
    for (int h = 0; h < tj_facet_halves(own->facet); h++)
        tj_half_functions_get(assembly->space, &own->facet->half[h], &halves[h]);
    for (int q = own->first; q < own->end; q++) {
        double value[TJ_BLOCK_SIZE]; /* of u on an outline, else of [u] */
        double weight = batch->weight[q] * coefficient[q];
        tj_half_functions_at(&halves[0], &batch->spots[q], 1, value);
        if (!outline)
            tj_half_functions_at(&halves[1], &batch->spots[q], 1, value + halves[0].count);
        for (int i = 0; !outline && i < halves[0].count; i++)
            value[i] = -value[i];
        for (int i = 0; i < block->count; i++)
            for (int j = 0; j < block->count; j++)
                block->entry[i * block->count + j] +=
                    weight * (i != j ? value[i] * value[j] : outline * value[i]);
    }
}

static tj_status consume(void *context, const tj_facet_batch *batch, tj_error *error)
{
    const tj_assembly *assembly = context;
    const tj_facet *first = batch->facets[0].facet;
    double coefficient[TJ_BATCH];
    if (assembly->form.state)
        TJ_TRY(tj_facet_tangent(&assembly->form, assembly->space, batch, coefficient, error));
    else if (first->kind == TJ_FACET_OUTLINE)
        TJ_TRY(tj_form_transfer(&assembly->form, first->part, &batch->at.points[0], coefficient,
                                error));
    else
        TJ_TRY(tj_form_conductance(&assembly->form, &batch->at, tj_thinnest_layer(assembly->space),
                                   coefficient, error));
    for (int f = 0; f < batch->facet_count; f++)
        add_facet(assembly, batch, &batch->facets[f], coefficient);
    return TJ_OK;
}

tj_status tj_assemble_facets(const tj_assembly *assembly, const tj_task *task)
{
    const tj_form *form = &assembly->form;
    tj_rough_set rough = {0};
    tj_facet_loop loop = {assembly->space, form->t, choose, consume, (void *)assembly, &rough};
    tj_status status =
        tj_rough_add_facets(&rough, assembly->space, form->model, form->t, task->error);
    if (status == TJ_OK)
        status = tj_for_facets(&loop, task, "assembly", form->model->thread_safe);
    tj_rough_clear(&rough);
    return status;
}

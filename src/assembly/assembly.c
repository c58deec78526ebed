#include "assembly/assembly.h"

#include <string.h>

#include "assembly/edges.h"

enum { CHUNK = 128 };

void tj_block_apply(const tj_block *block, const double *local, double *result)
{
    for (int i = 0; i < block->count; i++) {
        result[i] = 0;
        if (!block->entry)
            continue;
        const double *row = &block->entry[i * block->total];
        for (int j = 0; j < block->total; j++)
            result[i] += row[j] * (j == i || j >= block->count ? local[j] : local[j] - local[i]);
    }
}

tj_status tj_block_keep(const tj_draft *draft, bool has_matrix, tj_pool *pool, tj_block *block,
                        tj_error *error)
{
    size_t entries = has_matrix ? (size_t)draft->count * draft->total : 0;
    double *entry = tj_pack(pool, NULL, entries * sizeof *entry + draft->total * sizeof(int32_t));
    TJ_NEED(entry, error);
    for (int i = 0; has_matrix && i < draft->count; i++) {
        memcpy(&entry[i * draft->total], draft->entry[i], draft->total * sizeof *entry);
        entry[i * draft->total + i] = draft->excess[i];
    }
    block->dof = memcpy(entry + entries, draft->dof, draft->total * sizeof(int32_t));
    block->entry = has_matrix ? entry : NULL;
    block->count = (uint8_t)draft->count;
    block->total = (uint8_t)draft->total;
    return TJ_OK;
}

bool tj_form_varies(const tj_form *form, int material)
{
    const tj_material_data *data = &form->model->materials[material];
    return form->model->problem->spec.axisymmetric || data->xx.field || data->yy.field ||
           data->xy.field || data->reaction.field || (form->inertia != 0 && data->capacity.field);
}

bool tj_form_has_mass(const tj_form *form, int material)
{
    return form->inertia != 0 || !tj_datum_is_zero(&form->model->materials[material].reaction);
}

tj_status tj_form_mass(const tj_form *form, int material, const tj_points *points, double *mass,
                       tj_error *error)
{
    const tj_material_data *data = &form->model->materials[material];
    TJ_TRY(tj_datum_evaluate(&data->reaction, points, mass, error));
    if (form->inertia == 0)
        return TJ_OK;
    double capacity[TJ_BATCH];
    TJ_TRY(tj_datum_evaluate(&data->capacity, points, capacity, error));
    for (size_t k = 0; k < points->count; k++)
        mass[k] += form->inertia * capacity[k];
    return TJ_OK;
}

typedef struct {
    tj_assembly *assembly;
    tj_pool scratch;
    tj_block_store *stores; /* by thread */
    tj_energy *energies;    /* by element */
    tj_penalised_list edges;
} builder;

static tj_status element_chunk(void *context, size_t chunk, int thread, tj_error *error)
{
    const builder *b = context;
    const tj_assembly *assembly = b->assembly;
    const tj_space *space = assembly->space;
    for (size_t e = chunk * CHUNK; e < (chunk + 1) * CHUNK && e < space->elements.count; e++) {
        const tj_element *element = &space->elements.items[e];
        tj_block *blocks = NULL;
        if (tj_grid_owns(space->grid, element->cell))
            blocks = &assembly->blocks[assembly->patch_start[e - assembly->first_element]];
        if (blocks || element->kind == TJ_CELL_IMMERSED)
            TJ_TRY(tj_element_blocks(assembly, element, &b->stores[thread], blocks, &b->energies[e],
                                     error));
    }
    return TJ_OK;
}

static tj_status line_chunk(void *context, size_t chunk, int thread, tj_error *error)
{
    const builder *b = context;
    const tj_assembly *assembly = b->assembly;
    const tj_facet *facets = assembly->space->interface->facets.items;
    int32_t from = assembly->first_facet + (int32_t)chunk * CHUNK;
    for (int32_t k = from; k < from + CHUNK && k < assembly->block_count; k++)
        if (k < assembly->first_edge)
            TJ_TRY(tj_facet_block(assembly,
                                  &facets[assembly->facets.items[k - assembly->first_facet]],
                                  &b->stores[thread].pool, &assembly->blocks[k], error));
        else
            TJ_TRY(tj_edge_block(assembly, &b->edges.items[k - assembly->first_edge], b->energies,
                                 &b->stores[thread].pool, &assembly->blocks[k], error));
    return TJ_OK;
}

static tj_status plan(builder *b, tj_error *error)
{
    tj_assembly *assembly = b->assembly;
    const tj_space *space = assembly->space;
    const tj_interface *interface = space->interface;
    assembly->first_element = space->element_start[space->grid->own_from];
    assembly->element_count = space->element_start[space->grid->own_to] - assembly->first_element;
    assembly->patch_start = TJ_ARRAY(&assembly->pool, int32_t, assembly->element_count + 1);
    TJ_NEED(assembly->patch_start, error);
    for (int32_t e = 0; e < assembly->element_count; e++)
        assembly->patch_start[e + 1] =
            assembly->patch_start[e] +
            tj_patch_count(space, &space->elements.items[assembly->first_element + e]);
    for (int32_t f = 0; f < (int32_t)interface->facets.count; f++) {
        const tj_facet *facet = &interface->facets.items[f];
        if (tj_grid_owns(space->grid, facet->bank[0].cell) && tj_facet_needs_block(space, facet))
            TJ_NEED(TJ_PUSH(&assembly->pool, assembly->facets, f), error);
    }
    if (assembly->options.scheme != TJ_SCHEME_GALERKIN)
        TJ_TRY(tj_list_penalised(space, &b->scratch, &b->edges, error));
    assembly->first_facet = assembly->patch_start[assembly->element_count];
    assembly->first_edge = assembly->first_facet + (int32_t)assembly->facets.count;
    assembly->block_count = assembly->first_edge + (int32_t)b->edges.count;
    assembly->blocks = TJ_ARRAY(&assembly->pool, tj_block, assembly->block_count);
    b->energies = TJ_ARRAY(&b->scratch, tj_energy, space->elements.count);
    TJ_NEED(assembly->blocks && b->energies, error);
    return TJ_OK;
}

static tj_status build(builder *b, const tj_task *task)
{
    const tj_assembly *assembly = b->assembly;
    bool threaded = assembly->form.model->thread_safe;
    int materials = assembly->form.model->problem->spec.material_count;
    b->stores = TJ_ARRAY(&b->scratch, tj_block_store, task->threads);
    TJ_NEED(b->stores, task->error);
    for (int thread = 0; thread < task->threads; thread++)
        TJ_NEED(b->stores[thread].whole_cells = TJ_ARRAY(&b->scratch, const double *, materials),
                task->error);
    TJ_TRY(plan(b, task->error));
    TJ_TRY(tj_parallel(task, "assembly", tj_chunks(assembly->space->elements.count, CHUNK),
                       threaded, element_chunk, b));
    return tj_parallel(task, "edge terms",
                       tj_chunks((size_t)(assembly->block_count - assembly->first_facet), CHUNK),
                       threaded, line_chunk, b);
}

tj_status tj_assembly_new(tj_space *space, tj_form form, const tj_options *options,
                          const tj_task *task, tj_assembly **assembly)
{
    *assembly = NULL;
    tj_assembly *made = tj_new(sizeof *made);
    TJ_NEED(made, task->error);
    made->space = tj_space_retain(space);
    made->form = form;
    made->options = *options;
    tj_model_retain(form.model);
    builder b = {.assembly = made};
    tj_status status = build(&b, task);
    for (int thread = 0; b.stores && thread < task->threads; thread++)
        tj_pool_adopt(&made->pool, &b.stores[thread].pool);
    tj_pool_clear(&b.scratch);
    if (status == TJ_OK)
        *assembly = made;
    else
        tj_assembly_release(made);
    return status;
}

tj_assembly *tj_assembly_retain(tj_assembly *assembly)
{
    if (assembly)
        tj_reference_add(&assembly->references);
    return assembly;
}

void tj_assembly_release(tj_assembly *assembly)
{
    if (!assembly || !tj_reference_drop(&assembly->references))
        return;
    tj_model_release(assembly->form.model);
    tj_space_release(assembly->space);
    tj_pool_clear(&assembly->pool);
    tj_delete(assembly);
}

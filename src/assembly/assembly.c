/* Laying out the blocks, and the life of an assembly. */
#include "assembly/assembly.h"

#include "assembly/edges.h"
#include "base/assert.h"
#include "base/quad.h"
#include "shape/lookup.h"

TJ_VECTORISED void tj_block_apply(const tj_block *block, const double *local, double *result)
{
    const int count = block->count;
    for (int i = 0; i < count; i++) {
        result[i] = 0;
        if (!block->entry)
            continue;
        const double *row = &block->entry[i * block->total];
        tj_quad sums = {0};
        int j = 0;
        for (; j + 4 <= count; j += 4)
            sums += tj_quad_at(row + j) * (tj_quad_at(local + j) - local[i]);
        double sum = (sums[0] + sums[2]) + (sums[1] + sums[3]);
        for (; j < count; j++)
            sum += row[j] * (local[j] - local[i]);
        for (; j < block->total; j++)
            sum += row[j] * local[j];
        result[i] = sum + row[i] * local[i];
    }
}

double tj_block_energy(const tj_block *block, const double *local, double *result)
{
    double room[TJ_BLOCK_SIZE], energy = 0;
    result = result ? result : room;
    tj_block_apply(block, local, result);
    for (int k = 0; k < block->count; k++)
        energy += local[k] * result[k];
    return fabs(energy);
}

void tj_block_multiply(const tj_block *block, const double *values, double *result)
{
    double local[TJ_BLOCK_SIZE];
    TJ_ASSERT(block->count <= block->total);
    for (int j = 0; j < block->total; j++)
        local[j] = values[block->dof[j]];
    tj_block_apply(block, local, result);
}

typedef struct {
    tj_assembly *assembly;
    tj_pool scratch;
    tj_lookup models; /* by material and level: a whole cell whose block the others share */
    tj_penalised_list edges;
} builder;

/* Whole cells of one material and size have the same block, if the coefficients are constant. */
static bool plan_patch(builder *b, const tj_element *element, const tj_patch *patch)
{
    tj_assembly *assembly = b->assembly;
    tj_block *block = &assembly->blocks[patch->number];
    tj_patch_matrices *matrices = assembly->form.matrices;
    *block = (tj_block){.dof = patch->dof,
                        .material = patch->material,
                        .count = (uint8_t)patch->count,
                        .total = (uint8_t)patch->total,
                        .plain = element->plain};
    if (!patch->cut && !patch->enriched && !tj_form_varies(&assembly->form, patch->material)) {
        uint32_t level = (uint32_t)tj_grid_level(assembly->space->grid, patch->cell);
        int32_t model = tj_lookup_get(&b->models, (uint64_t)patch->material, level);
        block->shares = model != TJ_ABSENT;
        if (block->shares && matrices)
            matrices->patches[patch->number] = matrices->patches[model];
        if (block->shares)
            block->entry = assembly->blocks[model].entry;
        else if (!tj_lookup_set(&b->models, &b->scratch, (uint64_t)patch->material, level,
                                patch->number))
            return false;
    }
    if (block->shares)
        return true;
    const size_t entries = (size_t)block->count * block->total;
    if (matrices && !matrices->filled) {
        double *both = tj_pack(&matrices->pool, NULL, 2 * entries * sizeof(double));
        if (!both)
            return false;
        matrices->patches[patch->number].steady = both;
        matrices->patches[patch->number].storage = both + entries;
    }
    block->entry = tj_pack(&assembly->pool, NULL, entries * sizeof(double));
    if (!patch->enriched || matrices || assembly->form.state ||
        tj_form_has_mass(&assembly->form, patch->material))
        return block->entry;
    assembly->moments[patch->number] =
        tj_pack(&assembly->pool, NULL, block->count * sizeof(tj_moments));
    return block->entry && assembly->moments[patch->number];
}

static bool plan_blocks(builder *b)
{
    tj_assembly *assembly = b->assembly;
    const tj_space *space = assembly->space;
    for (size_t e = 0; e < space->elements.count; e++) {
        const tj_element *element = &space->elements.items[e];
        for (int p = 0;
             p < tj_patch_count(space, element) && tj_grid_owns(space->grid, element->cell); p++) {
            tj_patch patch;
            if (tj_patch_get(space, element, p, &patch) && !plan_patch(b, element, &patch))
                return false;
        }
    }
    assembly->first_facet = assembly->first_edge = space->patch_count;
    for (int32_t f = 0; f < (int32_t)space->interface->facets.count; f++) {
        const tj_facet *facet = &space->interface->facets.items[f];
        tj_block *block = &assembly->blocks[assembly->first_edge];
        if (tj_grid_owns(space->grid, facet->half[0].cell) &&
            !tj_plan_facet_block(space, facet, &assembly->pool, block))
            return false;
        if (block->count == 0)
            continue;
        assembly->facet_blocks[f] = assembly->first_edge++;
        if (!TJ_PUSH(&assembly->pool, assembly->facets, f))
            return false;
    }
    for (int32_t k = 0; k < assembly->first_edge; k++) {
        assembly->blocks[k].first_row = assembly->row_count;
        assembly->row_count += assembly->blocks[k].count;
    }
    assembly->block_count = assembly->first_edge + (int32_t)b->edges.count;
    return true;
}

static tj_status build(builder *b, const tj_task *task)
{
    tj_assembly *assembly = b->assembly;
    const tj_space *space = assembly->space;
    const size_t facets = space->interface->facets.count;
    if (assembly->options.scheme != TJ_SCHEME_GALERKIN)
        TJ_TRY(tj_list_penalised(space, &b->scratch, &b->edges, task->error));
    assembly->blocks =
        TJ_ARRAY(&assembly->pool, tj_block, space->patch_count + facets + b->edges.count);
    assembly->facet_blocks = TJ_ARRAY(&assembly->pool, int32_t, facets);
    if (space->enriched)
        TJ_NEED(assembly->moments = TJ_ARRAY(&assembly->pool, tj_moments *, space->patch_count),
                task->error);
    tj_patch_matrices *matrices = assembly->form.matrices;
    if (matrices && !matrices->filled)
        TJ_NEED(matrices->patches =
                    tj_allocate(&matrices->pool, space->patch_count, sizeof *matrices->patches),
                task->error);
    tj_cell_stiffness *stiffnesses =
        TJ_ARRAY(&b->scratch, tj_cell_stiffness, space->elements.count);
    TJ_NEED(assembly->blocks && assembly->facet_blocks && stiffnesses && plan_blocks(b),
            task->error);
    TJ_TRY(tj_assemble_patches(assembly, stiffnesses, task));
    TJ_TRY(tj_assemble_facets(assembly, task));
    return tj_assemble_edges(assembly, &b->edges, stiffnesses, task);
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
        tj_refcount_add(&assembly->refcount);
    return assembly;
}

void tj_assembly_release(tj_assembly *assembly)
{
    if (!assembly || !tj_refcount_drop(&assembly->refcount))
        return;
    tj_model_release(assembly->form.model);
    tj_space_release(assembly->space);
    tj_pool_clear(&assembly->pool);
    tj_delete(assembly);
}

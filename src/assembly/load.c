/* The load of facets, and the sum of the blocks' loads. */
#include "assembly/load.h"

#include "base/machine.h"
#include "space/ranks.h"

enum { CHUNK = 256 };

typedef struct {
    const tj_assembly *assembly;
    const tj_forcing *forcing;
    tj_loads *loads;
    double (*jumps)[TJ_GAUSS]; /* of the flux, by facet */
} loader;

bool tj_load_is_thread_safe(const tj_assembly *assembly, const tj_forcing *forcing)
{
    const tj_datum *initial = forcing->history.initial_share != 0 ? forcing->history.initial : NULL;
    return forcing->data.model->thread_safe && assembly->form.model->thread_safe &&
           (!initial || !initial->field || tj_field_is_thread_safe(initial->field));
}

TJ_VECTORISED static void add_products(size_t count, double factor, const double *restrict a,
                                       const double *restrict b, double *restrict sum)
{
    for (size_t k = 0; k < count; k++)
        sum[k] += factor * a[k] * b[k];
}

tj_status tj_add_history(const tj_form *form, const tj_forcing *forcing, int material,
                         const tj_points *points, double *w, double *f, tj_error *error)
{
    const tj_history *history = &forcing->history;
    double capacity[TJ_BATCH];
    TJ_TRY(tj_datum_evaluate(&form->model->materials[material].capacity, points, capacity, error));
    add_products(points->count, form->inertia, capacity, w, f);
    if (history->initial_share == 0)
        return TJ_OK;
    tj_points at_start = *points;
    at_start.t = history->initial_time;
    TJ_TRY(tj_datum_evaluate(history->initial ? history->initial
                                              : &forcing->data.model->materials[material].exact,
                             &at_start, w, error));
    add_products(points->count, form->inertia * history->initial_share, capacity, w, f);
    return TJ_OK;
}

/* The flow into each bank that does not depend on u: half of the line source, and for a
 * resistance the share of the given jump. */
static tj_status interface_inflows(const loader *l, int32_t f, double inflow[2][TJ_GAUSS],
                                   tj_error *error)
{
    const tj_space *space = l->assembly->space;
    const tj_facet *facet = &space->interface->facets.items[f];
    const tj_data *data = &l->forcing->data;
    double jump[TJ_GAUSS] = {0}, conductance[TJ_GAUSS] = {0}, drop = 0;
    if (tj_problem_resists(space->interface->problem, facet->bank[0].material,
                           facet->bank[1].material)) {
        tj_segment segments[2];
        tj_crossing at = tj_facet_crossing(space, facet, data->t, segments);
        TJ_TRY(tj_model_jump(data->model, &at, jump, error));
        TJ_TRY(tj_facet_conductance(l->assembly, facet, conductance, error));
    }
    if (facet->kind == TJ_FACET_SEAM)
        drop = tj_seam_axis(space->interface, facet) ? data->drop.y : data->drop.x;
    for (int g = 0; g < TJ_GAUSS; g++) {
        inflow[0][g] = -l->jumps[f][g] / 2 - conductance[g] * (jump[g] - drop);
        inflow[1][g] = -l->jumps[f][g] / 2 + conductance[g] * (jump[g] - drop);
    }
    return TJ_OK;
}

static tj_status load_facet(const loader *l, int32_t f, double *load, tj_error *error)
{
    const tj_space *space = l->assembly->space;
    const tj_facet *facet = &space->interface->facets.items[f];
    bool outline = facet->kind == TJ_FACET_OUTLINE;
    double inflow[2][TJ_GAUSS];
    tj_segment segment;
    tj_bank_segment(space, &facet->bank[0], &segment);
    tj_points points = tj_segment_points(&segment, l->forcing->data.t);
    TJ_TRY(outline ? tj_model_part_data(l->forcing->data.model, facet->part,
                                        facet->bank[0].material, &points, inflow[0], error)
                   : interface_inflows(l, f, inflow, error));
    for (int b = 0; b < (outline ? 1 : 2); b++) {
        tj_trace trace;
        tj_bank_trace(space, &facet->bank[b], &trace);
        for (int k = 0; k < trace.count; k++, load++)
            for (int g = 0; g < TJ_GAUSS; g++)
                *load += segment.weight[g] * inflow[b][g] * trace.value[k][g];
    }
    return TJ_OK;
}

static tj_status facet_chunk(void *context, size_t chunk, int thread, tj_error *error)
{
    (void)thread;
    const loader *l = context;
    for (size_t k = chunk * CHUNK; k < (chunk + 1) * CHUNK && k < l->assembly->facets.count; k++)
        TJ_TRY(load_facet(l, l->assembly->facets.items[k], l->loads->facets[k], error));
    return TJ_OK;
}

tj_status tj_load_blocks(const tj_assembly *assembly, const tj_forcing *forcing, double *values,
                         tj_pool *pool, tj_loads *loads, const tj_task *task)
{
    loader l = {assembly, forcing, loads,
                tj_allocate(pool, assembly->space->interface->facets.count, sizeof *l.jumps)};
    loads->patches = tj_allocate(pool, (size_t)assembly->first_facet, sizeof *loads->patches);
    loads->facets = tj_allocate(pool, assembly->facets.count, sizeof *loads->facets);
    TJ_NEED(l.jumps && loads->patches && loads->facets, task->error);
    TJ_TRY(tj_set_flux_values(assembly->space, &forcing->data, values, l.jumps, task));
    TJ_TRY(tj_load_patches(assembly, forcing, loads, task));
    TJ_TRY(tj_parallel(task, "load", tj_chunks(assembly->facets.count, CHUNK),
                       tj_load_is_thread_safe(assembly, forcing), facet_chunk, &l));
    tj_free(pool, l.jumps);
    return TJ_OK;
}

const double *tj_block_load(const tj_assembly *assembly, const tj_loads *loads, int32_t block)
{
    if (block < assembly->first_facet)
        return loads->patches[block];
    return block < assembly->first_edge ? loads->facets[block - assembly->first_facet] : NULL;
}

void tj_load_gather(const tj_assembly *assembly, const tj_loads *loads, double *b)
{
    const tj_space *space = assembly->space;
    const tj_problem *problem = space->interface->problem;
    for (int32_t k = 0; k < assembly->first_edge; k++) {
        const double *load = tj_block_load(assembly, loads, k);
        for (int i = 0; i < assembly->blocks[k].count; i++)
            b[tj_space_master(space, assembly->blocks[k].dof[i])] += load[i];
    }
    for (size_t part = 0; part < problem->parts.count; part++)
        if (space->floating_dof[part] && tj_space_holds(space, space->floating_dof[part]))
            b[space->floating_dof[part]] += problem->parts.items[part].condition.flow;
}

void tj_load_lift(const tj_assembly *assembly, const double *values, double *b)
{
    const tj_space *space = assembly->space;
    for (int32_t k = 0; k < assembly->block_count; k++) {
        const tj_block *block = &assembly->blocks[k];
        double known[TJ_BLOCK_COLUMNS], lifted[TJ_BLOCK_ROWS];
        bool any = false;
        if (!block->entry || (block->total == block->count && space->ties.count == 0))
            continue;
        for (int j = 0; j < block->total; j++) {
            int32_t dof = block->dof[j];
            known[j] = j >= block->count || space->roles[dof] == TJ_ROLE_TIED ? values[dof] : 0;
            any |= known[j] != 0;
        }
        if (!any)
            continue;
        tj_block_apply(block, known, lifted);
        for (int i = 0; i < block->count; i++)
            b[tj_space_master(space, block->dof[i])] -= lifted[i];
    }
}

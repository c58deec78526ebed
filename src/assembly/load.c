/* The load of patches and facets, and its sum. */
#include "assembly/load.h"

#include <string.h>

#include "assembly/rough_load.h"
#include "space/ranks.h"

typedef struct {
    const tj_assembly *assembly;
    const tj_forcing *forcing;
    double *values, *loads;
} loader;

static bool choose_patch(void *context, const tj_element *element, int32_t patch, int material,
                         tj_purpose *purpose)
{
    (void)element;
    const loader *l = context;
    const tj_datum *source = tj_forcing_source(l->forcing, material);
    bool transient = l->forcing->history.values;
    *purpose = tj_purpose_for(l->assembly->space, transient || source->field);
    return l->assembly->blocks[patch].count > 0 && (transient || !tj_datum_is_zero(source));
}

static bool has_moved(const tj_history *history)
{
    for (int p = 0; p < history->past_count; p++)
        if (history->pasts[p].sample)
            return true;
    return false;
}

/* The history without its share of the initial field. */
static tj_status find_history(const tj_history *history, const tj_batch *batch, tj_jets *sum,
                              tj_error *error)
{
    if (!has_moved(history)) {
        tj_batch_evaluate(batch, history->values, false, sum);
        return TJ_OK;
    }
    memset(sum->u, 0, sizeof sum->u);
    for (const tj_past *past = history->pasts; past < history->pasts + history->past_count;
         past++) {
        tj_jets own;
        if (past->initial)
            continue;
        if (past->sample)
            TJ_TRY(past->sample(past->source, batch->material, &batch->points, &own, error));
        else
            tj_batch_evaluate(batch, past->values, false, &own);
        for (size_t k = 0; k < batch->points.count; k++)
            sum->u[k] += past->weight * own.u[k];
    }
    return TJ_OK;
}

tj_status tj_batch_source(const tj_assembly *assembly, const tj_forcing *forcing,
                          const tj_batch *batch, double *source, tj_error *error)
{
    tj_jets history;
    if (forcing->history.values)
        TJ_TRY(find_history(&forcing->history, batch, &history, error));
    return tj_form_source(&assembly->form, forcing, batch->material,
                          tj_forcing_source(forcing, batch->material), &batch->points, history.u,
                          source, error);
}

void tj_add_patch_load(const tj_batch *batch, const tj_batch_patch *own, const double *source,
                       double *load)
{
    for (int q = own->first; q < own->end; q++)
        for (int i = 0; i < own->patch.count; i++)
            load[i] += batch->weight[q] * source[q] *
                       own->functions.value[(q - own->first) * own->stride + i];
}

static tj_status load_patches(void *context, const tj_batch *batch, size_t chunk, tj_error *error)
{
    (void)chunk;
    const loader *l = context;
    double source[TJ_BATCH];
    TJ_TRY(tj_batch_source(l->assembly, l->forcing, batch, source, error));
    for (const tj_batch_patch *p = batch->patches; p < batch->patches + batch->patch_count; p++)
        tj_add_patch_load(batch, p, source,
                          &l->loads[l->assembly->blocks[p->patch.number].first_row]);
    return TJ_OK;
}

/* A facet in the halo has no block, but may set a flux function that this rank's edge terms use. */
static bool choose_facet(void *context, int32_t number, const tj_facet *facet)
{
    const loader *l = context;
    return l->assembly->facet_blocks[number] ||
           tj_has_flux_value(l->assembly->space, &l->forcing->data, facet);
}

static tj_status find_interface_inflow(const loader *l, const tj_facet_batch *batch,
                                       double inflow[2][TJ_BATCH], tj_error *error)
{
    const tj_space *space = l->assembly->space;
    const tj_loading *data = &l->forcing->data;
    double flux_jump[TJ_BATCH], drop[TJ_BATCH];
    TJ_TRY(tj_keep_flux_values(space, data, batch, flux_jump, l->values, error));
    for (const tj_batch_facet *f = batch->facets; f < batch->facets + batch->facet_count; f++) {
        double own = 0;
        if (f->facet->kind == TJ_FACET_SEAM)
            own = tj_seam_axis(space->interface, f->facet) ? data->drop.y : data->drop.x;
        for (int q = f->first; q < f->end; q++)
            drop[q] = own;
    }
    return tj_form_interface_inflow(&l->assembly->form, data, &batch->at, flux_jump, drop,
                                    tj_thinnest_layer(space), inflow, error);
}

static void load_facet(const loader *l, const tj_facet_batch *batch, const tj_batch_facet *own,
                       double inflow[2][TJ_BATCH])
{
    double *load = &l->loads[l->assembly->blocks[l->assembly->facet_blocks[own->number]].first_row];
    for (int h = 0; h < tj_facet_halves(own->facet); h++) {
        tj_half_functions functions;
        tj_half_functions_get(l->assembly->space, &own->facet->half[h], &functions);
        for (int q = own->first; q < own->end; q++) {
            double value[TJ_MOST_FUNCTIONS];
            tj_half_functions_at(&functions, &batch->spots[q], 1, value);
            for (int i = 0; i < functions.count; i++)
                load[i] += batch->weight[q] * inflow[h][q] * value[i];
        }
        load += functions.count;
    }
}

static tj_status load_facets(void *context, const tj_facet_batch *batch, tj_error *error)
{
    const loader *l = context;
    const tj_facet *first = batch->facets[0].facet;
    double inflow[2][TJ_BATCH];
    if (first->kind == TJ_FACET_OUTLINE)
        TJ_TRY(tj_form_outline_inflow(&l->forcing->data, first->part, first->half[0].material,
                                      &batch->at.points[0], inflow[0], error));
    else
        TJ_TRY(find_interface_inflow(l, batch, inflow, error));
    for (int f = 0; f < batch->facet_count; f++)
        if (l->assembly->facet_blocks[batch->facets[f].number])
            load_facet(l, batch, &batch->facets[f], inflow);
    return TJ_OK;
}

/* Whether the history is all in the space, and has matrices to give its load. */
static bool history_is_a_product(const loader *l)
{
    const tj_history *history = &l->forcing->history;
    return l->assembly->form.matrices && history->values && history->initial_share == 0 &&
           !has_moved(history);
}

static void load_history(const loader *l)
{
    const tj_assembly *assembly = l->assembly;
    for (int32_t p = 0; p < assembly->first_facet; p++) {
        tj_block storage = assembly->blocks[p];
        double product[TJ_BLOCK_SIZE];
        storage.entry = assembly->form.matrices->patches[p].storage;
        tj_block_multiply(&storage, l->forcing->history.values, product);
        for (int i = 0; i < storage.count; i++)
            l->loads[storage.first_row + i] += assembly->form.inertia * product[i];
    }
}

static tj_status load_blocks(loader *l, tj_rough_set *parts, tj_rough_set *sources,
                             const tj_task *task)
{
    const tj_space *space = l->assembly->space;
    const double t = l->forcing->data.t;
    const bool threaded = tj_forcing_is_thread_safe(&l->assembly->form, l->forcing);
    TJ_TRY(tj_rough_add_facets(parts, space, l->forcing->data.model, t, task->error));
    TJ_TRY(tj_rough_add_sources(sources, space, l->forcing, task->error));
    TJ_TRY(tj_for_facets(&(tj_facet_loop){space, t, choose_facet, load_facets, l, parts}, task,
                         "load", threaded));
    return tj_for_patches(&(tj_patch_loop){space, t, false, choose_patch, load_patches, l, sources},
                          task, "load", threaded);
}

tj_status tj_load_blocks(const tj_assembly *assembly, const tj_forcing *forcing, double *values,
                         tj_pool *pool, double **loads, const tj_task *task)
{
    loader l = {assembly, forcing, values, TJ_ARRAY(pool, double, assembly->row_count)};
    TJ_NEED(*loads = l.loads, task->error);
    tj_clear_flux_values(assembly->space, values);
    const tj_forcing data_alone = {forcing->data};
    if (history_is_a_product(&l)) {
        load_history(&l);
        l.forcing = &data_alone;
    }
    tj_rough_set parts = {0}, sources = {0};
    tj_status status = load_blocks(&l, &parts, &sources, task);
    tj_rough_clear(&parts);
    tj_rough_clear(&sources);
    return status;
}

void tj_load_gather(const tj_assembly *assembly, const double *loads, double *b)
{
    const tj_space *space = assembly->space;
    const tj_problem *problem = space->interface->problem;
    for (const tj_block *block = assembly->blocks; block < assembly->blocks + assembly->first_edge;
         block++)
        for (int i = 0; i < block->count; i++)
            b[tj_space_master(space, block->dof[i])] += loads[block->first_row + i];
    for (size_t part = 0; part < problem->parts.count; part++)
        if (space->floating_dof[part] && tj_space_holds(space, space->floating_dof[part]))
            b[space->floating_dof[part]] += problem->parts.items[part].condition.flow;
}

void tj_load_lift(const tj_assembly *assembly, const double *values, double *b)
{
    const tj_space *space = assembly->space;
    for (int32_t k = 0; k < assembly->block_count; k++) {
        const tj_block *block = &assembly->blocks[k];
        double known[TJ_BLOCK_SIZE], lifted[TJ_BLOCK_SIZE];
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

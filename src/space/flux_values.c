/* The coefficients of the flux functions, from the given flux jumps. */
#include <string.h>

#include "space/batch.h"
#include "space/known.h"
#include "space/ranks.h"

enum { CHUNK = 512 };

typedef struct {
    const tj_space *space;
    const tj_data *data;
    double *values, (*jumps)[TJ_GAUSS];
} flux_job;

/* The dof of the flux function of a chord in an immersed cell, or -1. */
static int32_t flux_dof(const tj_space *space, const tj_facet *facet)
{
    const tj_bank *bank = &facet->bank[0];
    const tj_element *element = tj_space_element(space, bank->cell);
    if (element->kind != TJ_CELL_IMMERSED)
        return -1;
    const tj_cut *cut = tj_interface_cut(space->interface, bank->cell);
    int32_t dof = element->first_flux;
    for (const tj_edge *edge = cut->edges; edge < cut->edges + cut->edge_count; edge++) {
        if (edge->right < 0)
            continue;
        if ((edge->from == bank->from && edge->to == bank->to) ||
            (edge->from == bank->to && edge->to == bank->from))
            return dof;
        dof++;
    }
    return -1;
}

/* The facets lie between the same two materials. */
static tj_status set_fluxes(const void *context, const int32_t materials[2], const int32_t *items,
                            int count, tj_error *error)
{
    const flux_job *job = context;
    const tj_facet *facets = job->space->interface->facets.items;
    tj_point_store banks[2];
    double lengths[TJ_BATCH / TJ_GAUSS], jumps[TJ_BATCH / TJ_GAUSS][TJ_GAUSS];
    for (int k = 0; k < count; k++) {
        tj_segment segments[2];
        tj_crossing own = tj_facet_crossing(job->space, &facets[items[k]], job->data->t, segments);
        for (int b = 0; b < 2; b++)
            tj_store_points(&banks[b], k * TJ_GAUSS, &own.points[b]);
        lengths[k] = segments[0].length;
    }
    tj_crossing at = {{materials[0], materials[1]},
                      {tj_stored_points(&banks[0], count * TJ_GAUSS, job->data->t),
                       tj_stored_points(&banks[1], count * TJ_GAUSS, job->data->t)}};
    TJ_TRY(tj_model_flux_jump(job->data->model, &at, (double *)jumps, error));
    for (int k = 0; k < count; k++) {
        int32_t dof = flux_dof(job->space, &facets[items[k]]);
        if (dof >= 0)
            job->values[dof] = lengths[k] * (jumps[k][0] + jumps[k][1]) / TJ_GAUSS;
        if (job->jumps)
            memcpy(job->jumps[items[k]], jumps[k], sizeof jumps[k]);
    }
    return TJ_OK;
}

static tj_status flux_chunk(void *context, size_t chunk, int thread, tj_error *error)
{
    (void)thread;
    const flux_job *job = context;
    const tj_interface *interface = job->space->interface;
    const tj_server server = {set_fluxes, job, TJ_BATCH / TJ_GAUSS, error};
    tj_queue queue = {0};
    for (size_t f = chunk * CHUNK; f < (chunk + 1) * CHUNK && f < interface->facets.count; f++) {
        const tj_facet *facet = &interface->facets.items[f];
        int a = facet->bank[0].material, b = facet->bank[1].material;
        if (facet->kind != TJ_FACET_OUTLINE && tj_model_has_flux_jump(job->data->model, a, b) &&
            tj_space_knows(job->space, facet->bank[0].cell))
            TJ_TRY(tj_enqueue(&queue, &server, (int32_t)f, a, b));
    }
    return tj_queue_serve(&queue, &server);
}

tj_status tj_set_flux_values(const tj_space *space, const tj_data *data, double *values,
                             double (*jumps)[TJ_GAUSS], const tj_task *task)
{
    flux_job job = {space, data, values, jumps};
    for (int32_t dof = space->unknown_count; dof < space->dof_count; dof++)
        values[dof] = 0;
    return tj_parallel(task, "flux jumps", tj_chunks(space->interface->facets.count, CHUNK),
                       data->model->thread_safe, flux_chunk, &job);
}

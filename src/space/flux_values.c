/* The coefficients of the flux functions: each is the integral of the flux jump along its chord. */
#include "space/known.h"

/* The dof of the flux function of a chord in an immersed cell, or -1. */
static int32_t flux_dof(const tj_space *space, const tj_facet *facet)
{
    const tj_half_facet *half = &facet->half[0];
    const tj_element *element = tj_space_element(space, half->cell);
    if (element->kind != TJ_CELL_IMMERSED)
        return -1;
    const tj_cut *cut = tj_interface_cut(space->interface, half->cell);
    int32_t edge = -1 - cut->triangles[half->half_edge / 3].across[half->half_edge % 3];
    return edge < cut->border_count ? -1 : element->dofs[4 + edge - cut->border_count];
}

bool tj_has_flux_value(const tj_space *space, const tj_loading *data, const tj_facet *facet)
{
    return facet->kind != TJ_FACET_OUTLINE && tj_grid_knows(space->grid, facet->half[0].cell) &&
           tj_model_has_flux_jump(data->model, facet->half[0].material, facet->half[1].material) &&
           flux_dof(space, facet) >= 0;
}

tj_status tj_keep_flux_values(const tj_space *space, const tj_loading *data,
                              const tj_facet_batch *batch, double *jumps, double *values,
                              tj_error *error)
{
    for (int q = 0; q < batch->count; q++)
        jumps[q] = 0;
    if (tj_model_has_flux_jump(data->model, batch->at.material[0], batch->at.material[1]))
        TJ_TRY(tj_model_flux_jump(data->model, &batch->at, jumps, error));
    for (const tj_batch_facet *f = batch->facets; f < batch->facets + batch->facet_count; f++) {
        int32_t dof = flux_dof(space, f->facet);
        for (int q = f->first; dof >= 0 && q < f->end; q++)
            values[dof] += batch->length[q] * jumps[q];
    }
    return TJ_OK;
}

void tj_clear_flux_values(const tj_space *space, double *values)
{
    for (int32_t dof = space->unknown_count; dof < space->dof_count; dof++)
        values[dof] = 0;
}

typedef struct {
    const tj_space *space;
    const tj_loading *data;
    double *values;
} job;

static bool choose(void *context, int32_t number, const tj_facet *facet)
{
    (void)number;
    const job *j = context;
    return tj_has_flux_value(j->space, j->data, facet);
}

static tj_status consume(void *context, const tj_facet_batch *batch, tj_error *error)
{
    const job *j = context;
    double jumps[TJ_BATCH];
    return tj_keep_flux_values(j->space, j->data, batch, jumps, j->values, error);
}

tj_status tj_set_flux_values(const tj_space *space, const tj_loading *data, double *values,
                             const tj_task *task)
{
    tj_rough_set rough = {0};
    tj_facet_loop loop = {space, data->t, choose, consume, &(job){space, data, values}, &rough};
    tj_clear_flux_values(space, values);
    tj_status status = tj_rough_add_facets(&rough, space, data->model, data->t, task->error);
    if (status == TJ_OK)
        status = tj_for_facets(&loop, task, "flux jumps", data->model->thread_safe);
    tj_rough_clear(&rough);
    return status;
}

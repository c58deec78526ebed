/* The residual over the materials, R_i = (flux, grad v_i) + (sink, v_i), and its Jacobian. The
 * form gives the flux and the sink at each point, with their derivatives by u, ux and uy. The
 * chain rule turns those into derivatives by the dofs, so nothing here knows which terms the
 * equation has.
 *
 * Each cell is integrated once: the patches here, the cells of runs in run_residual.c, and here
 * again those cells of runs whose data are rough. */
#include "assembly/nonlinear/residual.h"

#include <string.h>

#include "assembly/load.h"
#include "assembly/rough_load.h"

typedef struct {
    const tj_residual *residual;
    const tj_residual_request *request;
    double *b;
    tj_rough_set volumes, sources; /* the second only if those are integrated apart */
    tj_pool pool;
} job;

static bool choose_patch(void *context, const tj_element *element, int32_t patch, int material,
                         tj_purpose *purpose)
{
    (void)element;
    const tj_residual_request *request = ((const job *)context)->request;
    const tj_form *form = &request->form;
    *purpose = tj_purpose_for(request->layout->space,
                              tj_form_varies(form, material) || tj_form_has_mass(form, material) ||
                                  form->model->materials[material].source.field);
    return request->layout->blocks[patch].count > 0;
}

TJ_VECTORISED static void add_rows(const tj_batch *batch, const tj_batch_patch *own,
                                   const tj_terms *terms, double *restrict rows)
{
    for (int q = own->first, at = 0; q < own->end; q++, at += own->stride) {
        const double weight = batch->weight[q], sink = weight * terms->sink.value[q];
        const double x = weight * terms->flux[0].value[q], y = weight * terms->flux[1].value[q];
        for (int i = 0; i < own->patch.count; i++)
            rows[i] -= sink * own->functions.value[at + i] + x * own->functions.along[0][at + i] +
                       y * own->functions.along[1][at + i];
    }
}

TJ_VECTORISED static void add_slopes(const tj_batch *batch, const tj_batch_patch *own,
                                     const tj_terms *terms, double *restrict entry)
{
    const tj_sloped *tested[] = {&terms->sink, &terms->flux[0], &terms->flux[1]};
    const int count = own->patch.count;
    for (int q = own->first, at = 0; q < own->end; q++, at += own->stride) {
        const double *restrict value = own->functions.value + at;
        const double *restrict dx = own->functions.along[0] + at;
        const double *restrict dy = own->functions.along[1] + at;
        double slope[3][TJ_ARGUMENTS];
        for (int t = 0; t < 3; t++)
            for (int v = 0; v < TJ_ARGUMENTS; v++)
                slope[t][v] = tested[t]->used[v] ? batch->weight[q] * tested[t]->by[v][q] : 0;
        for (int i = 0; i < count; i++) {
            double by[TJ_ARGUMENTS], *row = entry + i * count;
            for (int v = 0; v < TJ_ARGUMENTS; v++)
                by[v] = value[i] * slope[0][v] + dx[i] * slope[1][v] + dy[i] * slope[2][v];
            row[0] += by[0];
#pragma omp simd
            for (int j = 1; j < count; j++)
                row[j] += by[0] * value[j] + by[1] * dx[j] + by[2] * dy[j];
        }
    }
}

static tj_status find_terms(const tj_residual_request *request, const tj_batch *batch,
                            tj_terms *terms, tj_error *error)
{
    const tj_history *history = request->history;
    tj_state_points state;
    tj_jets pasts[TJ_MOST_PASTS];
    tj_iterate_on_patches(&request->form, request->layout->space, batch, &state);
    for (int p = 0; p < history->past_count; p++) {
        const tj_past *past = &history->pasts[p];
        if (past->sample)
            TJ_TRY(past->sample(past->source, batch->material, &batch->points, &pasts[p], error));
        else
            tj_batch_evaluate(batch, past->values, request->form.state->has_steps, &pasts[p]);
    }
    TJ_TRY(tj_complete_pasts(request->form.model, history, batch->material, &batch->points, pasts,
                             error));
    return tj_form_terms(&request->form, history, batch->material, &state, pasts, request->slopes,
                         terms, error);
}

static tj_status consume_patches(void *context, const tj_batch *batch, size_t chunk,
                                 tj_error *error)
{
    (void)chunk;
    const job *j = context;
    tj_terms terms;
    TJ_TRY(find_terms(j->request, batch, &terms, error));
    for (const tj_batch_patch *p = batch->patches; p < batch->patches + batch->patch_count; p++) {
        add_rows(batch, p, &terms,
                 &j->residual->rows[j->request->layout->blocks[p->patch.number].first_row]);
        if (j->request->slopes)
            add_slopes(batch, p, &terms, j->residual->blocks[p->patch.number].entry);
    }
    return TJ_OK;
}

/* The cells of runs whose data are rough have no blocks. */
static tj_status consume_cells(void *context, const tj_batch *batch, size_t chunk, tj_error *error)
{
    (void)chunk;
    const job *j = context;
    tj_terms terms;
    TJ_TRY(find_terms(j->request, batch, &terms, error));
    for (const tj_batch_patch *p = batch->patches; p < batch->patches + batch->patch_count; p++) {
        double rows[4] = {0}, entry[16] = {0};
        add_rows(batch, p, &terms, rows);
        for (int k = 0; k < 4; k++)
            j->b[p->patch.dof[k]] += rows[k];
        if (!j->request->slopes)
            continue;
        add_slopes(batch, p, &terms, entry);
        tj_run_jacobian_add(j->residual, p->patch.dof, entry);
    }
    return TJ_OK;
}

/* Heat that is not linear in u is conserved only if every time step sums it by the same rule. The
 * rules that follow the steps of sources change with time, so the sources are then integrated
 * apart. */
static bool has_sources_apart(const tj_form *form)
{
    const tj_problem *problem = form->model->problem;
    bool nonlinear = problem->has_latent, varying = false;
    for (int m = 0; m < problem->spec.material_count; m++) {
        const tj_material_data *data = &form->model->materials[m];
        if (data->source.law)
            return false;
        nonlinear |= data->capacity.law != NULL;
        varying |= data->source.field != NULL;
    }
    return form->inertia != 0 && nonlinear && varying;
}

static tj_status consume_sources(void *context, const tj_batch *batch, size_t chunk,
                                 tj_error *error)
{
    (void)chunk;
    const job *j = context;
    const tj_datum *datum = &j->request->form.model->materials[batch->material].source;
    double source[TJ_BATCH];
    TJ_TRY(tj_datum_evaluate(datum, &batch->points, source, error));

    for (const tj_batch_patch *p = batch->patches; p < batch->patches + batch->patch_count; p++)
        tj_add_patch_load(
            batch, p, source,
            &j->residual->rows[j->request->layout->blocks[p->patch.number].first_row]);
    return TJ_OK;
}

static tj_status integrate_sources(job *j, bool threaded, const tj_task *task)
{
    const tj_form *form = &j->request->form;
    const tj_space *space = j->request->layout->space;
    const tj_forcing forcing = {{form->model, form->t}};
    const tj_patch_loop loop = {space,           form->t, false,      choose_patch,
                                consume_sources, j,       &j->sources};
    TJ_TRY(tj_rough_add_sources(&j->sources, space, &forcing, task->error));
    TJ_TRY(tj_for_patches(&loop, task, "residual", threaded));
    return tj_load_runs(j->request->layout, &forcing, j->b, task);
}

/* The initial field's steps count at every time, so that the rule stays the same. */
static tj_status find_rough(job *j, const tj_forcing *forcing, tj_error *error)
{
    const tj_history *history = &forcing->history;
    const tj_space *space = j->request->layout->space;
    const size_t count = (size_t)space->interface->problem->spec.material_count;
    for (size_t m = 0; m < count; m++) {
        const tj_material_data *data = &forcing->data.model->materials[m];
        const bool nonlinear =
            data->capacity.law || space->interface->problem->spec.materials[m].latent.heat != 0;
        if (!j->request->form.without_sources)
            TJ_TRY(
                tj_rough_add(&j->volumes, m, count, space, &data->source, forcing->data.t, error));
        if (history->initial && (nonlinear || tj_history_reads_initial(history)))
            TJ_TRY(tj_rough_add(&j->volumes, m, count, space, history->initial,
                                history->initial_time, error));
    }
    return TJ_OK;
}

static tj_status integrate(job *j, const tj_task *task)
{
    const tj_form *form = &j->request->form;
    const tj_space *space = j->request->layout->space;
    const tj_forcing forcing = {{form->model, form->t}, *j->request->history};
    const bool threaded = tj_forcing_is_thread_safe(form, &forcing), *done = NULL;
    TJ_TRY(find_rough(j, &forcing, task->error));
    TJ_TRY(tj_facet_residual(j->residual, j->request, threaded, task));
    tj_patch_loop loop = {space, form->t, true, choose_patch, consume_patches, j, &j->volumes};
    TJ_TRY(tj_for_patches(&loop, task, "residual", threaded));
    loop.consume = consume_cells;
    TJ_TRY(tj_for_rough_runs(&loop, &j->pool, &done, task));
    TJ_TRY(tj_run_residual(j->residual, j->request, done, j->b, threaded, task));
    return form->without_sources ? integrate_sources(j, threaded, task) : TJ_OK;
}

tj_status tj_residual_find(tj_residual *residual, const tj_residual_request *request, double *b,
                           const tj_task *task)
{
    const tj_assembly *layout = request->layout;
    tj_residual_request own = *request;
    own.form.without_sources = has_sources_apart(&own.form);
    job j = {residual, &own, b};
    TJ_TRY(tj_residual_reset(residual, layout, request->slopes, task->error));
    memset(b, 0, (size_t)layout->space->unknown_count * sizeof *b);
    tj_status status = integrate(&j, task);

    tj_rough_clear(&j.volumes);
    tj_rough_clear(&j.sources);
    tj_pool_clear(&j.pool);
    TJ_TRY(status);
    tj_load_gather(layout, residual->rows, b);
    return TJ_OK;
}

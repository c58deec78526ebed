#include "assembly/nonlinear/residual.h"

#include <string.h>

#include "assembly/load.h"
#include "assembly/rough_load.h"

typedef struct {
    const tj_residual *residual;
    const tj_residual_request *request;
    double *b;
    tj_rough_set parts, volumes, sources; /* the last only if those are integrated apart */
    tj_pool pool;
} job;

/* The gradient sets the width over which latent heat is spread. That of the interpolant would be
 * far too steep beside a step in the field, so this takes differences of the field itself. */
static tj_status read_initial(const tj_datum *initial, const tj_points *points, bool gradient,
                              tj_jets *jets, tj_error *error)
{
    const double share = 1e-8; /* of the box */
    const tj_box *box = &initial->owner.problem->spec.box;
    TJ_TRY(tj_datum_evaluate(initial, points, jets->u, error));
    for (int axis = 0; gradient && axis < 2; axis++) {
        const double step = share * (axis ? box->y1 - box->y0 : box->x1 - box->x0);
        double moved[TJ_BATCH], *slope = axis ? jets->dy : jets->dx;
        tj_points beside = *points;
        for (size_t k = 0; k < points->count; k++)
            moved[k] = (axis ? points->y : points->x)[k] + step;
        *(axis ? &beside.y : &beside.x) = moved;
        TJ_TRY(tj_datum_evaluate_raw(initial, &beside, slope, error));
        for (size_t k = 0; k < points->count; k++)
            slope[k] = isfinite(slope[k]) ? (slope[k] - jets->u[k]) / step : 0;
    }
    return TJ_OK;
}

tj_status tj_complete_pasts(const tj_residual_request *request, int material,
                            const tj_points *points, tj_jets *pasts, tj_error *error)
{
    const tj_history *history = request->history;
    const tj_model *model = request->form.model;
    const tj_datum *initial =
        history->initial ? history->initial : &model->materials[material].exact;
    const bool melts = model->problem->spec.materials[material].latent.heat != 0;
    tj_points at_start = *points;
    at_start.t = history->initial_time;
    for (int p = 0; p < history->past_count; p++)
        if (history->pasts[p].initial)
            TJ_TRY(read_initial(initial, &at_start, melts, &pasts[p], error));
    return TJ_OK;
}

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
            rows[i] += sink * own->functions.value[at + i] + x * own->functions.along[0][at + i] +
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
    TJ_TRY(tj_complete_pasts(request, batch->material, &batch->points, pasts, error));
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
            j->b[p->patch.dof[k]] -= rows[k];
        if (!j->request->slopes)
            continue;
        add_slopes(batch, p, &terms, entry);
        tj_run_jacobian_add(j->residual, p->patch.dof, entry);
    }
    return TJ_OK;
}

static bool choose_facet(void *context, int32_t number, const tj_facet *facet)
{
    (void)facet;
    return ((const job *)context)->request->layout->facet_blocks[number];
}

/* A law may read the gradient, so the columns are all the functions of the halves' patches. Each
 * gets what it adds to the mean's three arguments, and to the jump. */
static void fill_columns(const tj_space *space, const tj_facet *facet, const tj_spot *along,
                         double columns[TJ_ARGUMENTS + 1][TJ_BLOCK_SIZE])
{
    const int halves = tj_facet_halves(facet);
    for (int h = 0, first = 0; h < halves; h++) {
        double room[3][TJ_MOST_FUNCTIONS];
        tj_patch patch;
        tj_point chain[2];
        tj_patch_of_half(space, &facet->half[h], &patch);
        const tj_spot spot = tj_spot_on_half(&patch, &facet->half[h], along);
        const tj_mapped mapped = tj_patch_map(&patch, spot.at);
        tj_patch_evaluate(&patch, &spot, (tj_values){room[0], {room[1], room[2]}});
        tj_patch_chain(&patch, &mapped, chain);
        for (int k = 0; k < patch.count; k++, first++) {
            const tj_point slope = {room[1][k], room[2][k]};
            columns[0][first] = room[0][k] / halves;
            columns[1][first] = tj_inner(chain[0], slope) / halves;
            columns[2][first] = tj_inner(chain[1], slope) / halves;
            columns[3][first] = h ? room[0][k] : -room[0][k];
        }
    }
    for (int v = 0; v <= TJ_ARGUMENTS; v++)
        columns[v][0] = v == 0;
}

static void add_facet_slopes(const tj_facet_terms *terms, int h, int q, double weight,
                             double columns[TJ_ARGUMENTS + 1][TJ_BLOCK_SIZE], int count,
                             double *row)
{
    for (int v = 0; v < TJ_ARGUMENTS; v++)
        for (int j = 0; terms->outflow[h].used[v] && j < count; j++)
            row[j] += weight * terms->outflow[h].by[v][q] * columns[v][j];
    for (int j = 0; terms->resists && j < count; j++)
        row[j] += (h ? weight : -weight) * terms->conductance[q] * columns[TJ_ARGUMENTS][j];
}

static void add_facet(const job *j, const tj_facet_batch *batch, const tj_batch_facet *own,
                      const tj_facet_terms *terms)
{
    const tj_assembly *layout = j->request->layout;
    const int32_t block = layout->facet_blocks[own->number];
    const tj_jacobian_block *slopes = &j->residual->blocks[block];
    double *rows = &j->residual->rows[layout->blocks[block].first_row];
    tj_half_functions halves[2];
    for (int h = 0; h < tj_facet_halves(own->facet); h++)
        tj_half_functions_get(layout->space, &own->facet->half[h], &halves[h]);
    for (int q = own->first; q < own->end; q++) {
        double columns[TJ_ARGUMENTS + 1][TJ_BLOCK_SIZE], value[TJ_MOST_FUNCTIONS];
        if (j->request->slopes)
            fill_columns(layout->space, own->facet, &batch->spots[q], columns);
        for (int h = 0, row = 0; h < tj_facet_halves(own->facet); h++) {
            tj_half_functions_at(&halves[h], &batch->spots[q], 1, value);
            for (int i = 0; i < halves[h].count; i++, row++) {
                rows[row] += batch->weight[q] * value[i] * terms->outflow[h].value[q];
                if (j->request->slopes)
                    add_facet_slopes(terms, h, q, batch->weight[q] * value[i], columns,
                                     slopes->columns, slopes->entry + row * slopes->columns);
            }
        }
    }
}

static tj_status consume_facets(void *context, const tj_facet_batch *batch, tj_error *error)
{
    const job *j = context;
    tj_facet_terms terms;
    TJ_TRY(tj_facet_terms_of(&j->request->form, j->request->layout->space, batch, &terms, error));
    for (int f = 0; f < batch->facet_count; f++)
        add_facet(j, batch, &batch->facets[f], &terms);
    return TJ_OK;
}

static bool plan_block(tj_residual *residual, const tj_assembly *layout, int32_t k)
{
    const tj_block *block = &layout->blocks[k];
    const tj_facet *facet = tj_block_facet(layout, k);
    tj_jacobian_block *own = &residual->blocks[k];
    int32_t dofs[TJ_BLOCK_SIZE];
    *own = (tj_jacobian_block){block->dof, facet ? 0 : block->count}; /* the space owns these */
    for (int h = 0; facet && h < tj_facet_halves(facet); h++) {
        tj_patch patch;
        tj_patch_of_half(layout->space, &facet->half[h], &patch);
        memcpy(dofs + own->columns, patch.dof, (size_t)patch.count * sizeof *dofs);
        own->columns += patch.count;
    }
    if (facet)
        own->dof = tj_pack(&residual->pool, dofs, (size_t)own->columns * sizeof *dofs);
    own->entry =
        tj_pack(&residual->pool, NULL, (size_t)block->count * own->columns * sizeof(double));
    return own->dof && own->entry;
}

static tj_status plan(tj_residual *residual, const tj_assembly *layout, tj_error *error)
{
    const tj_space *space = layout->space;
    TJ_TRY(tj_check_memory(9.0 * sizeof(double) * space->node_count, "Newton's method", error));
    TJ_NEED(residual->blocks = TJ_ARRAY(&residual->pool, tj_jacobian_block, layout->first_edge),
            error);
    for (int32_t k = 0; k < layout->first_edge; k++)
        TJ_NEED(layout->blocks[k].count == 0 || plan_block(residual, layout, k), error);
    for (int k = 0; k < 9 && space->runs.count > 0; k++)
        TJ_NEED(residual->planes[k] = TJ_ARRAY(&residual->pool, double, space->node_count), error);
    TJ_NEED(residual->rows = TJ_ARRAY(&residual->pool, double, layout->row_count), error);
    return TJ_OK;
}

/* Heat that is not linear in u is conserved only if every step sums it by the same rule. The rules
 * that follow the steps of sources change with time, so the sources are then integrated apart. */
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
    double sink[TJ_BATCH];
    TJ_TRY(tj_datum_evaluate(datum, &batch->points, sink, error));
    for (size_t q = 0; q < batch->points.count; q++)
        sink[q] = -sink[q];
    for (const tj_batch_patch *p = batch->patches; p < batch->patches + batch->patch_count; p++)
        tj_add_patch_load(
            batch, p, sink,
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
    return tj_rough_add_parts(&j->parts, space, forcing->data.model, forcing->data.t, error);
}

static tj_status integrate(job *j, const tj_task *task)
{
    const tj_form *form = &j->request->form;
    const tj_space *space = j->request->layout->space;
    const tj_forcing forcing = {{form->model, form->t}, *j->request->history};
    const bool threaded = tj_forcing_is_thread_safe(form, &forcing), *done = NULL;
    TJ_TRY(find_rough(j, &forcing, task->error));
    TJ_TRY(
        tj_for_facets(&(tj_facet_loop){space, form->t, choose_facet, consume_facets, j, &j->parts},
                      task, "residual", threaded));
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
    const tj_space *space = layout->space;
    tj_residual_request own = *request;
    own.form.without_sources = has_sources_apart(&own.form);
    job j = {residual, &own, b};
    if (!residual->rows)
        TJ_TRY(plan(residual, layout, task->error));
    memset(residual->rows, 0, (size_t)layout->row_count * sizeof(double));
    memset(b, 0, (size_t)space->unknown_count * sizeof *b);
    for (int32_t k = 0; request->slopes && k < layout->first_edge; k++)
        if (residual->blocks[k].entry)
            memset(residual->blocks[k].entry, 0,
                   (size_t)layout->blocks[k].count * residual->blocks[k].columns * sizeof(double));
    for (int k = 0; request->slopes && k < 9 && space->runs.count > 0; k++)
        memset(residual->planes[k], 0, (size_t)space->node_count * sizeof(double));
    tj_status status = integrate(&j, task);
    tj_rough_clear(&j.parts);
    tj_rough_clear(&j.volumes);
    tj_rough_clear(&j.sources);
    tj_pool_clear(&j.pool);
    TJ_TRY(status);
    /* For a moment the rows are loads, which have the other sign. */
    for (int pass = 0; pass < 2; pass++) {
        for (int32_t k = 0; k < layout->row_count; k++)
            residual->rows[k] = -residual->rows[k];
        if (pass == 0)
            tj_load_gather(layout, residual->rows, b);
    }
    return TJ_OK;
}

TJ_VECTORISED static void apply_block(const tj_space *space, const tj_block *rows,
                                      const tj_jacobian_block *block, const double *change,
                                      double *result)
{
    double local[TJ_BLOCK_SIZE];
    for (int j = 0; j < block->columns; j++)
        local[j] = change[tj_space_master(space, block->dof[j])] - (j ? local[0] : 0);
    for (int i = 0; i < rows->count; i++) {
        const double *row = block->entry + i * block->columns;
        double sum = 0;
#pragma omp simd reduction(+ : sum)
        for (int j = 0; j < block->columns; j++)
            sum += row[j] * local[j];
        result[tj_space_master(space, rows->dof[i])] += sum;
    }
}

void tj_jacobian_apply(const tj_residual *residual, const tj_assembly *layout, const double *change,
                       double *result, int threads)
{
    const tj_space *space = layout->space;
    const int32_t first = space->runs.count > 0 ? space->node_count : 0;
    memset(result + first, 0, (size_t)(space->unknown_count - first) * sizeof *result);
    if (first > 0)
        tj_run_jacobian_apply(residual, space, change, result, threads);
    for (int32_t k = 0; k < layout->first_edge; k++)
        apply_block(space, &layout->blocks[k], &residual->blocks[k], change, result);
}

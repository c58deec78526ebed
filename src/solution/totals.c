/* Integrals and extremes over materials. */
#include "base/communicator.h"
#include "base/machine.h"
#include "solution/peaks.h"
#include "space/sweep.h"

typedef struct {
    const tj_solution *solution;
    const int32_t *groups;
    tj_totals *by_span;
} adder;

void tj_range_add(tj_range *range, double value, tj_point at)
{
    /* Among equal values the lowest, then leftmost, wins, whatever the order of the search. */
    tj_point low = range->least_at, high = range->greatest_at;
    if (value < range->least ||
        (value == range->least && (at.y != low.y ? at.y < low.y : at.x < low.x))) {
        range->least = value;
        range->least_at = at;
    }
    if (value > range->greatest ||
        (value == range->greatest && (at.y != high.y ? at.y < high.y : at.x < high.x))) {
        range->greatest = value;
        range->greatest_at = at;
    }
}

static void join_ranges(tj_range *range, const tj_range *other)
{
    if (other->least > other->greatest)
        return;
    tj_range_add(range, other->least, other->least_at);
    tj_range_add(range, other->greatest, other->greatest_at);
}

void tj_totals_join(tj_totals *totals, const tj_totals *other)
{
    totals->volume += other->volume;
    totals->integral += other->integral;
    totals->dissipation += other->dissipation;
    totals->gradient.x += other->gradient.x;
    totals->gradient.y += other->gradient.y;
    join_ranges(&totals->range, &other->range);
}

TJ_VECTORISED static void add_cells(const tj_solution *solution, const tj_gauss_cells *batch,
                                    const tj_betas *beta, int32_t node, tj_totals *totals)
{
    const int n = batch->cells;
    double volume = 0, integral = 0, dissipation = 0, dx = 0, dy = 0;
    for (int g = 0; g < 4; g++) {
        tj_jets jets;
        tj_sample_span(solution, node, n, tj_gauss_point(g), &jets);
#pragma omp simd reduction(+ : volume, integral, dissipation, dx, dy)
        for (int k = 0; k < n; k++) {
            int q = g * n + k;
            double w = batch->weight[q], u = jets.u[k], ux = jets.dx[k], uy = jets.dy[k];
            volume += w;
            integral += w * u;
            dx += w * ux;
            dy += w * uy;
            dissipation +=
                w * (beta->xx[q] * ux * ux + 2 * beta->xy[q] * ux * uy + beta->yy[q] * uy * uy);
        }
    }
    tj_totals_join(totals, &(tj_totals){volume, integral, dissipation, {dx, dy}, TJ_EMPTY_RANGE});
}

/* With groups no dissipation is wanted, and beta is left at zero. */
static tj_status read_beta(const adder *a, int material, const tj_points *points, tj_betas *beta,
                           tj_error *error)
{
    for (size_t k = 0; a->groups && k < points->count; k++)
        beta->xx[k] = beta->yy[k] = beta->xy[k] = 0;
    return a->groups ? TJ_OK : tj_model_beta(a->solution->model, material, points, beta, error);
}

static tj_status add_span(const adder *a, int row, const tj_span *span, tj_totals *totals,
                          tj_error *error)
{
    const tj_space *space = a->solution->space;
    const tj_mesh *mesh = space->grid->mesh;
    const double *below = &a->solution->values[row * (mesh->nx + 1)];
    *totals = (tj_totals){.range = TJ_EMPTY_RANGE};
    for (int from = span->from; from < span->to; from += TJ_SWEEP_CELLS) {
        tj_gauss_cells batch;
        tj_betas beta;
        tj_points points = tj_gauss_cells_fill(space, row, from, span->to, a->solution->t, &batch);
        TJ_TRY(read_beta(a, span->material, &points, &beta, error));
        add_cells(a->solution, &batch, &beta, row * (mesh->nx + 1) + from, totals);
    }
    int least = span->from, greatest = span->from;
    for (int i = span->from; i < span->to; i++) {
        least = below[i] < below[least] ? i : least;
        greatest = below[i] > below[greatest] ? i : greatest;
    }
    double y = tj_mesh_y(mesh, space->grid->row[row]);
    tj_range_add(&totals->range, below[least], (tj_point){tj_mesh_x(mesh, least), y});
    tj_range_add(&totals->range, below[greatest], (tj_point){tj_mesh_x(mesh, greatest), y});
    if (tj_is_bent(a->solution))
        tj_add_span_peaks(a->solution, row, span, &totals->range);
    return TJ_OK;
}

static tj_status add_rows(void *context, int from, int to, int thread, tj_error *error)
{
    (void)thread;
    const adder *a = context;
    const tj_space *space = a->solution->space;
    for (int row = from; row < to; row++)
        for (int32_t s = space->span_start[row]; s < space->span_start[row + 1]; s++)
            TJ_TRY(add_span(a, row, &space->spans.items[s], &a->by_span[s], error));
    return TJ_OK;
}

static void add_vertices(const adder *a, const tj_local *local, tj_range *range)
{
    const tj_patch *patch = local->patch;
    const tj_space *space = a->solution->space;
    const tj_cut *cut = tj_interface_cut(space->interface, patch->cell);
    bool immersed = cut && patch->kind == TJ_CELL_IMMERSED;
    for (int k = 0; k < (immersed ? 3 * cut->triangle_count : patch->count); k++) {
        const tj_triangle *triangle = cut ? &cut->triangles[immersed ? k / 3 : patch->index] : NULL;
        if (immersed && triangle->piece != patch->index)
            continue;
        int32_t vertex = triangle ? triangle->vertex[k % 3] : k;
        tj_point unit = tj_interface_vertex(space->interface, patch->cell, vertex);
        double value = !immersed    ? a->solution->values[patch->dof[k]]
                       : vertex < 4 ? a->solution->values[patch->dof[vertex]]
                                    : tj_local_jet(local, unit).value;
        tj_range_add(range, value, tj_grid_point(space->grid, patch->cell, unit));
    }
}

static tj_status add_patch(const adder *a, const tj_patch *patch, tj_totals *totals,
                           tj_error *error)
{
    const tj_space *space = a->solution->space;
    tj_quadrature rule;
    tj_betas beta;
    tj_patch_quadrature(space, patch, TJ_FOR_FORMS, &rule);
    tj_local local = tj_local_on(a->solution, patch);
    tj_points points = tj_quadrature_points(&rule, a->solution->t);
    TJ_TRY(read_beta(a, patch->material, &points, &beta, error));
    for (int q = 0; q < rule.count; q++) {
        tj_jet u = tj_local_jet(&local, rule.unit[q]);
        tj_point flux = tj_beta_times(&beta, (size_t)q, u.gradient);
        totals->volume += rule.weight[q];
        totals->integral += rule.weight[q] * u.value;
        totals->gradient.x += rule.weight[q] * u.gradient.x;
        totals->gradient.y += rule.weight[q] * u.gradient.y;
        totals->dissipation += rule.weight[q] * (flux.x * u.gradient.x + flux.y * u.gradient.y);
    }
    add_vertices(a, &local, &totals->range);
    if (local.bent)
        tj_add_cell_peaks(space, &local, &totals->range);
    return TJ_OK;
}

static tj_status add_locally(adder *a, tj_pool *pool, tj_totals *totals, const tj_task *task)
{
    const tj_space *space = a->solution->space;
    const tj_grid *grid = space->grid;
    TJ_NEED(a->by_span = TJ_ARRAY(pool, tj_totals, space->spans.count), task->error);
    TJ_TRY(tj_sweep_rows(space, task, "integrals", a->groups || a->solution->model->thread_safe,
                         add_rows, a));
    for (int row = grid->own_from; row < grid->own_to; row++)
        for (int32_t s = space->span_start[row]; s < space->span_start[row + 1]; s++) {
            const tj_span *span = &space->spans.items[s];
            int group = a->groups ? a->groups[row * (grid->nx + 1) + span->from] : span->material;
            if (group >= 0)
                tj_totals_join(&totals[group], &a->by_span[s]);
        }
    for (int32_t e = space->element_start[grid->own_from]; e < space->element_start[grid->own_to];
         e++)
        for (int p = 0; p < tj_patch_count(space, &space->elements.items[e]); p++) {
            tj_patch patch;
            if (!tj_patch_get(space, &space->elements.items[e], p, &patch))
                continue;
            int group =
                a->groups ? a->groups[tj_space_master(space, patch.dof[0])] : patch.material;
            if (group >= 0)
                TJ_TRY(add_patch(a, &patch, &totals[group], task->error));
        }
    return TJ_OK;
}

tj_status tj_totals_share(tj_totals *totals, int count, const tj_task *task)
{
    if (tj_communicator_size(task->communicator) == 1)
        return TJ_OK;
    tj_pool pool = {0};
    void *all = NULL;
    size_t bytes = 0;
    tj_status status = tj_gather(task, totals, count * sizeof *totals, &pool, &all, &bytes);
    for (size_t k = 0; status == TJ_OK && k < bytes / sizeof *totals; k++) {
        if (k < (size_t)count)
            totals[k] = (tj_totals){.range = TJ_EMPTY_RANGE};
        tj_totals_join(&totals[k % count], (const tj_totals *)all + k);
    }
    tj_pool_clear(&pool);
    return status;
}

tj_status tj_solution_sum(const tj_solution *solution, const int32_t *groups, int count,
                          tj_totals *totals, const tj_task *task)
{
    for (int k = 0; k < count; k++)
        totals[k] = (tj_totals){.range = TJ_EMPTY_RANGE};
    tj_pool pool = {0};
    tj_status status = add_locally(&(adder){solution, groups, NULL}, &pool, totals, task);
    tj_pool_clear(&pool);
    TJ_TRY(tj_agree(task, status));
    return tj_totals_share(totals, count, task);
}

tj_status tj_solution_totals(const tj_solution *solution, const tj_totals **totals, tj_error *error)
{
    *totals = solution->totals;
    if (*totals)
        return TJ_OK;
    tj_task task = tj_solution_task(solution, error);
    int count = solution->model->problem->spec.material_count;
    tj_totals *made = tj_new(count * sizeof *made);
    tj_status status = tj_agree(&task, made ? TJ_OK : tj_no_memory(error));
    if (made && status == TJ_OK)
        status = tj_solution_sum(solution, NULL, count, made, &task);
    if (status == TJ_OK)
        *totals = tj_cache_fill(&solution->totals, made);
    else
        tj_delete(made);
    return status;
}

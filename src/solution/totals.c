/* Integrals over materials, or over connected components. */
#include "assembly/thin.h"
#include "base/communicator.h"
#include "solution/samples.h"

typedef struct {
    const tj_solution *solution;
    const int32_t *groups;
    tj_totals *by_item;
} adder;

void tj_totals_add(tj_totals *totals, const tj_totals *other)
{
    totals->volume += other->volume;
    totals->integral += other->integral;
    totals->dissipation += other->dissipation;
    totals->gradient = tj_along(totals->gradient, other->gradient, 1);
}

TJ_VECTORISED static void add_item(const tj_samples *samples, const tj_betas *beta,
                                   tj_sampled_item item, tj_totals *totals)
{
    const tj_jets *jets = &samples->jets;
    double volume = 0, integral = 0, dissipation = 0, dx = 0, dy = 0;
#pragma omp simd reduction(+ : volume, integral, dissipation, dx, dy)
    for (int q = item.first; q < item.end; q++) {
        double w = samples->weight[q], ux = jets->dx[q], uy = jets->dy[q];
        volume += w;
        integral += w * jets->u[q];
        dx += w * ux;
        dy += w * uy;
        dissipation +=
            w * (beta->xx[q] * ux * ux + 2 * beta->xy[q] * ux * uy + beta->yy[q] * uy * uy);
    }
    tj_totals_add(totals, &(tj_totals){volume, integral, dissipation, {dx, dy}});
}

/* With groups no dissipation is wanted, so beta is not read. */
static tj_status consume(void *context, const tj_samples *samples, tj_error *error)
{
    static const tj_betas nothing;
    const adder *a = context;
    tj_betas beta;
    if (!a->groups)
        TJ_TRY(
            tj_model_beta(a->solution->model, samples->material, &samples->points, &beta, error));
    for (int k = 0; k < samples->item_count; k++)
        add_item(samples, a->groups ? &nothing : &beta, samples->items[k],
                 &a->by_item[samples->items[k].item]);
    return TJ_OK;
}

static tj_totals totals_by_moments(const tj_solution *solution, int32_t patch)
{
    const tj_block *block = &solution->assembly->blocks[patch];
    const tj_moments *moments = solution->assembly->moments[patch];
    const double first = solution->values[block->dof[0]];
    double rises[TJ_MOST_FUNCTIONS];
    tj_totals totals = {0};
    for (int k = 0; k < block->count; k++) {
        rises[k] = solution->values[block->dof[k]] - first;
        totals.volume += moments[k].value;
        totals.integral += rises[k] * moments[k].value;
        totals.gradient = tj_along(totals.gradient, moments[k].gradient, rises[k]);
    }
    totals.integral += first * totals.volume;
    totals.dissipation = tj_block_energy(block, rises, NULL);
    return totals;
}

/* Marks the patches that are `done`. A thin one's block has too much rounding for this. */
static void add_by_moments(const adder *a, bool *done)
{
    const tj_solution *solution = a->solution;
    const tj_assembly *assembly = solution->assembly;
    for (int32_t p = 0; assembly && assembly->moments && p < solution->space->patch_count; p++) {
        done[p] = assembly->moments[p] && assembly->form.t == solution->t &&
                  !tj_block_is_thin(assembly, p);
        if (done[p])
            a->by_item[solution->space->runs.count + (size_t)p] = totals_by_moments(solution, p);
    }
}

static void add_to_group(const adder *a, size_t item, int32_t dof, int material, tj_totals *totals)
{
    int group = a->groups ? a->groups[tj_space_master(a->solution->space, dof)] : material;
    if (group >= 0)
        tj_totals_add(&totals[group], &a->by_item[item]);
}

/* The items are added in their order, so the sums do not depend on the threads. */
static tj_status add_locally(adder *a, tj_pool *pool, tj_totals *totals, const tj_task *task)
{
    const tj_space *space = a->solution->space;
    const tj_grid *grid = space->grid;
    bool *done = TJ_ARRAY(pool, bool, space->patch_count);
    tj_sample_loop loop = {a->solution, TJ_FOR_FORMS, TJ_FOR_FORMS, consume, a, .omitted = done};
    a->by_item = TJ_ARRAY(pool, tj_totals, space->runs.count + space->patch_count);
    TJ_NEED(done && a->by_item, task->error);
    add_by_moments(a, done);
    TJ_TRY(tj_for_samples(&loop, task, "integrals", a->groups || a->solution->model->thread_safe));
    for (int row = grid->own_from; row < grid->own_to; row++)
        for (int32_t s = space->run_start[row]; s < space->run_start[row + 1]; s++) {
            const tj_cell_run *run = &space->runs.items[s];
            add_to_group(a, (size_t)s, tj_grid_node(grid, row * grid->nx + run->from, 0),
                         run->material, totals);
        }
    for (int32_t number = 0; number < space->patch_count; number++) {
        tj_patch patch;
        if (tj_patch_numbered(space, number, &patch))
            add_to_group(a, space->runs.count + (size_t)number, patch.dof[0], patch.material,
                         totals);
    }
    return TJ_OK;
}

tj_status tj_solution_sum(const tj_solution *solution, const int32_t *groups, int count,
                          tj_totals *totals, const tj_task *task)
{
    tj_pool pool = {0};
    tj_status status = add_locally(&(adder){solution, groups, NULL}, &pool, totals, task);
    tj_pool_clear(&pool);
    TJ_TRY(tj_agree(task, status));
    tj_reduce(task->communicator, TJ_SUM, (double *)totals,
              count * sizeof *totals / sizeof(double));
    return TJ_OK;
}

static tj_status fill(const tj_solution *solution, void *totals, const tj_task *task)
{
    return tj_solution_sum(solution, NULL, solution->model->problem->spec.material_count, totals,
                           task);
}

tj_status tj_solution_totals(const tj_solution *solution, const tj_totals **totals, tj_error *error)
{
    size_t bytes = solution->model->problem->spec.material_count * sizeof **totals;
    TJ_TRY(tj_solution_remember(solution, &solution->totals, bytes, fill, error));
    *totals = solution->totals;
    return TJ_OK;
}

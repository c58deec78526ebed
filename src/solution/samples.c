#include "solution/samples.h"

#include "assembly/rough_load.h"
#include "solution/local.h"
#include "space/runs.h"

static size_t strip_count(const tj_space *space)
{
    return tj_chunks((size_t)space->grid->rows, TJ_STRIP_ROWS);
}

size_t tj_sample_shares(const tj_space *space)
{
    return strip_count(space) + tj_patch_chunks(space);
}

/* Room for the points of some cells of a run. */
typedef struct {
    double x[TJ_BATCH], y[TJ_BATCH], weight[TJ_BATCH];
} run_points;

/* Point g of `count` cells of a row, from column `from`. */
TJ_VECTORISED static void sample_point(const tj_sample_loop *loop, int row, int from, int count,
                                       int g, run_points *restrict points, tj_jets *restrict jets)
{
    const tj_solution *solution = loop->solution;
    const tj_grid *grid = solution->space->grid;
    const tj_table *rule = &solution->space->reference->tables[TJ_SQUARE][loop->on_runs];
    const tj_point unit = rule->at[g], h = tj_mesh_root_size(grid->mesh);
    const int32_t node = tj_grid_node(grid, row * grid->nx + from, 0), first = g * count;
    const double *below = &solution->values[node], *above = below + grid->nx + 1;
    const double x0 = grid->mesh->box.x0, y = tj_mesh_y(grid->mesh, grid->row[row] + unit.y);
    const double flat = tj_turn(solution->model->problem, 0);
    const double slope = tj_turn(solution->model->problem, 1) - flat;
    const double area = rule->weight[g] * h.x * h.y, per_x = 1 / h.x, per_y = 1 / h.y;
    for (int k = 0; k < count; k++) {
        tj_jet u = tj_bilinear(&below[k], &above[k], unit);
        double x = x0 + (from + k + unit.x) * h.x;
        points->x[first + k] = x;
        points->y[first + k] = y;
        points->weight[first + k] = area * (flat + slope * x);
        jets->u[first + k] = u.value;
        jets->dx[first + k] = u.gradient.x * per_x;
        jets->dy[first + k] = u.gradient.y * per_y;
    }
    if (!tj_is_bent(solution))
        return;
    const tj_bends bends = solution->bends;
    for (int k = 0; k < count; k++) {
        tj_jet bend = tj_bend_jet(tj_bends_at(&bends, node + k), unit);
        jets->u[first + k] += bend.value;
        jets->dx[first + k] += bend.gradient.x * per_x;
        jets->dy[first + k] += bend.gradient.y * per_y;
    }
}

typedef struct {
    const tj_sample_loop *loop;
    const bool *done; /* by root, the cells that were taken as patches; or NULL */
} run_loop;

static tj_status sample_run(const run_loop *runs, int row, int32_t index, size_t share,
                            tj_error *error)
{
    const tj_sample_loop *loop = runs->loop;
    const tj_space *space = loop->solution->space;
    const tj_cell_run *run = &space->runs.items[index];
    const int each = space->reference->tables[TJ_SQUARE][loop->on_runs].count;
    run_points points;
    tj_samples samples; /* too large to clear */
    samples.material = run->material;
    samples.weight = points.weight;
    samples.item_count = 1;
    samples.batch = NULL;
    samples.share = share;
    for (int from = run->from; from < run->to; from += samples.cells) {
        samples.cells = run->to - from < TJ_BATCH / each ? run->to - from : TJ_BATCH / each;
        for (int g = 0; g < each; g++)
            sample_point(loop, row, from, samples.cells, g, &points, &samples.jets);
        for (int q = 0; runs->done && q < each * samples.cells; q++)
            if (runs->done[row * space->grid->nx + from + q % samples.cells])
                points.weight[q] = 0;
        samples.items[0] = (tj_sampled_item){(size_t)index, 0, each * samples.cells};
        samples.points = (tj_points){.count = (size_t)samples.items[0].end,
                                     .x = points.x,
                                     .y = points.y,
                                     .t = loop->solution->t,
                                     .u = samples.jets.u,
                                     .ux = samples.jets.dx,
                                     .uy = samples.jets.dy};
        TJ_TRY(loop->consume(loop->context, &samples, error));
    }
    return TJ_OK;
}

static tj_status sample_rows(void *context, int from, int to, int thread, tj_error *error)
{
    (void)thread;
    const run_loop *runs = context;
    const tj_space *space = runs->loop->solution->space;
    for (int row = from; row < to; row++)
        for (int32_t s = space->run_start[row]; s < space->run_start[row + 1]; s++)
            TJ_TRY(sample_run(runs, row, s, (size_t)(from - space->grid->own_from) / TJ_STRIP_ROWS,
                              error));
    return TJ_OK;
}

static bool choose(void *context, const tj_element *element, int32_t patch, int material,
                   tj_purpose *purpose)
{
    (void)material;
    const tj_sample_loop *loop = context;
    *purpose = loop->on_patches;
    return tj_grid_owns(loop->solution->space->grid, element->cell) &&
           !(loop->omitted && loop->omitted[patch]);
}

static tj_status sample_batch(void *context, const tj_batch *batch, size_t chunk, tj_error *error)
{
    const tj_sample_loop *loop = context;
    const tj_solution *solution = loop->solution;
    tj_samples samples; /* too large to clear */
    samples.material = batch->material;
    samples.weight = batch->weight;
    samples.item_count = batch->patch_count;
    samples.cells = 0;
    samples.batch = batch;
    samples.share = strip_count(solution->space) + chunk;
    tj_batch_evaluate(batch, solution->values, true, &samples.jets);
    samples.points =
        tj_points_with(&batch->points, samples.jets.u, samples.jets.dx, samples.jets.dy);
    for (int p = 0; p < batch->patch_count; p++) {
        const tj_batch_patch *own = &batch->patches[p];
        samples.items[p] = (tj_sampled_item){
            solution->space->runs.count + (size_t)own->patch.number, own->first, own->end};
        if (tj_is_bent(solution) && tj_may_bend(solution->space, own->patch.cell))
            for (int q = own->first; q < own->end; q++)
                tj_add_bend(solution, own->patch.cell, batch->reference[q], q, &samples.jets);
    }
    return loop->consume(loop->context, &samples, error);
}

tj_status tj_for_samples(const tj_sample_loop *loop, const tj_task *task, const char *activity,
                         bool threaded)
{
    const tj_space *space = loop->solution->space;
    const tj_patch_loop patches = {space,        loop->solution->t, true,        choose,
                                   sample_batch, (void *)loop,      loop->rough, loop->corners};
    run_loop runs = {loop};
    tj_pool pool = {0};
    tj_status status = loop->rough ? tj_for_rough_runs(&patches, &pool, &runs.done, task) : TJ_OK;
    if (status == TJ_OK)
        status = tj_for_strips(space, task, activity, threaded, sample_rows, &runs);
    tj_pool_clear(&pool);
    TJ_TRY(status);
    return tj_for_patches(&patches, task, activity, threaded);
}

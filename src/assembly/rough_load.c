/* The cells of runs whose data are rough are found by halving each material's box of cells, and
 * dropping every box in which the bounds show no step and no peak. Those that are left take the
 * general path one by one, with a rule that follows the data. They are flagged as done, and the
 * fast path leaves them out, so each cell is loaded exactly once. */
#include "assembly/rough_load.h"

#include "assembly/load.h"

/* Peaks are sought in at most so many boxes, and so many more for each row and column. A field that
 * needs more has no peaks, but only loose bounds or detail everywhere. */
enum { BOXES = 20000, BOXES_A_LINE = 40 };

/* With steps in more cells than this, their errors cancel well enough. */
enum { MOST_CELLS = 300000 };

tj_status tj_rough_add_sources(tj_rough_set *set, const tj_space *space, const tj_forcing *forcing,
                               tj_error *error)
{
    const tj_history *past = &forcing->history;
    const size_t count = (size_t)space->interface->problem->spec.material_count;
    for (size_t m = 0; m < count; m++) {
        TJ_TRY(tj_rough_add(set, m, count, space, tj_forcing_source(forcing, (int)m),
                            forcing->data.t, error));
        if (tj_history_reads_initial(past))
            TJ_TRY(tj_rough_add(set, m, count, space, past->initial, past->initial_time, error));
    }
    return TJ_OK;
}

/* Columns i0 <= i < i1 of local rows r0 <= r < r1. */
typedef struct {
    int i0, i1, r0, r1;
} block;

typedef struct {
    const tj_space *space;
    tj_pool pool;
    const tj_rough *rough;
    int material;
    int64_t budget; /* of boxes in which to seek peaks */
    TJ_LIST(int32_t) cells;
    bool failed; /* to allocate */
} seeker;

static void seek(seeker *s, block b)
{
    const tj_grid *grid = s->space->grid;
    if (b.i0 >= b.i1 || b.r0 >= b.r1 || s->cells.count > MOST_CELLS)
        return;
    const int32_t first = b.r0 * grid->nx + b.i0, last = (b.r1 - 1) * grid->nx + b.i1 - 1;
    const tj_box box = tj_box_hull(tj_grid_box(grid, first), tj_grid_box(grid, last));
    if (!tj_steps_cross(&s->rough->steps, &box) &&
        (--s->budget < 0 || !tj_rough_has_peak(s->rough, &box, tj_grid_size(grid, first))))
        return;
    if (first == last) {
        if (s->space->interface->labels[first] == s->material && !tj_space_element(s->space, first))
            s->failed |= !TJ_PUSH(&s->pool, s->cells, first);
        return;
    }
    const int i = (b.i0 + b.i1) / 2, r = (b.r0 + b.r1) / 2;
    for (int k = 0; k < 4; k++)
        seek(s, (block){k % 2 ? i : b.i0, k % 2 ? b.i1 : i, k / 2 ? r : b.r0, k / 2 ? b.r1 : r});
}

static void find_extents(const tj_space *space, block *extents)
{
    for (int row = space->grid->own_from; row < space->grid->own_to; row++)
        for (int32_t k = space->run_start[row]; k < space->run_start[row + 1]; k++) {
            const tj_cell_run *run = &space->runs.items[k];
            block *own = &extents[run->material];
            if (own->r1 == 0)
                *own = (block){run->from, run->to, row};
            own->i0 = run->from < own->i0 ? run->from : own->i0;
            own->i1 = run->to > own->i1 ? run->to : own->i1;
            own->r1 = row + 1;
        }
}

static tj_status find_cells(seeker *s, const tj_rough_set *set, tj_error *error)
{
    const tj_mesh *mesh = s->space->grid->mesh;
    block *extents = TJ_ARRAY(&s->pool, block, set->count);
    TJ_NEED(extents, error);
    find_extents(s->space, extents);
    for (s->material = 0; (size_t)s->material < set->count; s->material++) {
        const size_t before = s->cells.count;
        s->rough = set->items[s->material];
        s->budget = BOXES + (int64_t)BOXES_A_LINE * (mesh->nx + mesh->ny);
        if (s->rough)
            seek(s, extents[s->material]);
        if (s->budget < 0) { /* again, for the steps alone */
            s->cells.count = before;
            seek(s, extents[s->material]);
        }
        s->cells.count = s->cells.count > MOST_CELLS ? before : s->cells.count;
    }
    TJ_NEED(!s->failed, error);
    return TJ_OK;
}

typedef struct {
    const tj_assembly *assembly;
    const tj_forcing *forcing;
    double *b;
} loader;

static tj_status consume(void *context, const tj_batch *batch, size_t chunk, tj_error *error)
{
    (void)chunk;
    const loader *l = context;
    double source[TJ_BATCH];
    TJ_TRY(tj_batch_source(l->assembly, l->forcing, batch, source, error));
    for (const tj_batch_patch *p = batch->patches; p < batch->patches + batch->patch_count; p++) {
        double load[4] = {0};
        tj_add_patch_load(batch, p, source, load);
        for (int k = 0; k < 4; k++)
            l->b[p->patch.dof[k]] += load[k];
    }
    return TJ_OK;
}

static tj_status load_cells(const seeker *s, const tj_patch_loop *loop, bool *done,
                            const tj_task *task)
{
    enum { CELLS_A_REPORT = 256 };
    TJ_NEED(done, task->error);
    for (size_t k = 0; k < s->cells.count; k++) {
        tj_patch patch;
        if (k % CELLS_A_REPORT == 0)
            TJ_TRY(tj_progress(task, "load", (double)k / (double)s->cells.count));
        tj_patch_of_triangle(s->space, s->cells.items[k], 0, &patch);
        TJ_TRY(tj_for_patch(loop, &patch, TJ_FOR_FORMS, task->error));
        done[s->cells.items[k]] = true;
    }
    return TJ_OK;
}

tj_status tj_for_rough_runs(const tj_patch_loop *loop, tj_pool *pool, const bool **done,
                            const tj_task *task)
{
    seeker s = {loop->space};
    *done = NULL;
    if (loop->space->runs.count == 0 || !loop->rough->items)
        return TJ_OK;
    tj_status status = find_cells(&s, loop->rough, task->error);
    if (status == TJ_OK && s.cells.count > 0) {
        bool *flags = TJ_ARRAY(pool, bool, loop->space->grid->root_count);
        status = load_cells(&s, loop, flags, task);
        *done = flags;
    }
    tj_pool_clear(&s.pool);
    return status;
}

tj_status tj_load_rough_runs(const tj_assembly *assembly, const tj_forcing *forcing, double *b,
                             tj_pool *pool, const bool **done, const tj_task *task)
{
    const tj_space *space = assembly->space;
    tj_rough_set set = {0};
    const tj_patch_loop loop = {
        space, forcing->data.t, false, NULL, consume, &(loader){assembly, forcing, b}, &set};
    *done = NULL;
    tj_status status =
        space->runs.count > 0 ? tj_rough_add_sources(&set, space, forcing, task->error) : TJ_OK;
    if (status == TJ_OK)
        status = tj_for_rough_runs(&loop, pool, done, task);
    tj_rough_clear(&set);
    return status;
}

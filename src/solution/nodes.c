#include "solution/nodes.h"

#include "space/ranks.h"
#include "space/runs.h"

static tj_status flush(const tj_node_loop *loop, tj_node_batch *b, tj_error *error)
{
    tj_status status = b->points.count > 0 ? loop->consume(loop->context, b, error) : TJ_OK;
    b->points = (tj_points){.x = b->x, .y = b->y, .t = loop->t};
    return status;
}

TJ_VECTORISED static void fill_row(const tj_grid *grid, int row, int above, int from, int count,
                                   tj_node_batch *b)
{
    const double x0 = grid->mesh->box.x0, hx = tj_mesh_root_size(grid->mesh).x;
    const double y = tj_mesh_y(grid->mesh, grid->row[row] + above);
    const int32_t first = tj_grid_node(grid, row * grid->nx + from, above ? 3 : 0);
    for (int k = 0; k < count; k++) {
        b->x[k] = x0 + (from + k) * hx;
        b->y[k] = y;
        b->dof[k] = first + k;
    }
    b->points.count = (size_t)count;
}

/* Each cell answers for its lower left node, since elements surround every run. Only at the top of
 * this rank's rows is there no cell to answer for the upper ones. */
static tj_status visit_rows(void *context, int from, int to, int thread, tj_error *error)
{
    (void)thread;
    const tj_node_loop *loop = context;
    const tj_space *space = loop->space;
    tj_node_batch b; /* too large to clear */
    b.points.count = 0;
    b.located = false;
    b.share = (size_t)(from - space->grid->own_from) / TJ_STRIP_ROWS;
    flush(loop, &b, error);
    for (int row = from; row < to; row++)
        for (int32_t s = space->run_start[row]; s < space->run_start[row + 1]; s++) {
            const tj_cell_run *run = &space->runs.items[s];
            b.material = run->material;
            for (int above = 0; above <= (row + 1 == space->grid->own_to); above++)
                for (int i = run->from; i < run->to; i += TJ_BATCH) {
                    fill_row(space->grid, row, above, i,
                             run->to - i < TJ_BATCH ? run->to - i : TJ_BATCH, &b);
                    TJ_TRY(flush(loop, &b, error));
                }
        }
    return TJ_OK;
}

/* The nodes of one triangle of a cut, or of a whole cell. */
static tj_status add_nodes(const tj_node_loop *loop, const tj_patch *patch, int32_t triangle,
                           tj_node_batch *b, tj_error *error)
{
    const bool immersed = patch->kind == TJ_CELL_IMMERSED;
    const int32_t *vertex = patch->cut ? patch->cut->triangles[triangle].vertex : NULL;
    tj_point middle = {0.5, 0.5};
    if (vertex)
        middle = tj_between(
            patch->cut->vertices[vertex[0]],
            tj_between(patch->cut->vertices[vertex[1]], patch->cut->vertices[vertex[2]], 0.5),
            2.0 / 3);
    if (patch->material != b->material || b->points.count + TJ_SQUARE_NODES > TJ_BATCH)
        TJ_TRY(flush(loop, b, error));
    b->material = patch->material;
    for (int k = 0; k < (immersed ? 3 : patch->basis->count); k++) {
        if (vertex && loop->space->order == 1 && vertex[k] >= 4 && (immersed || !loop->all))
            continue;
        int node = immersed && vertex ? vertex[k] : k;
        size_t n = b->points.count++;
        b->dof[n] = patch->dof[node];
        b->cell[n] = patch->cell;
        b->triangle[n] = triangle;
        b->unit[n] = tj_patch_node(patch, node);
        b->inward[n] = middle;
        tj_point at = tj_grid_point(loop->space->grid, patch->cell, b->unit[n]);
        b->x[n] = at.x;
        b->y[n] = at.y;
    }
    return TJ_OK;
}

tj_status tj_for_nodes(const tj_node_loop *loop, const tj_task *task, const char *activity,
                       bool threaded)
{
    const tj_space *space = loop->space;
    tj_node_batch b = {.located = true};
    TJ_TRY(tj_for_strips(space, task, activity, threaded, visit_rows, (void *)loop));
    flush(loop, &b, task->error);
    for (size_t e = 0; e < space->elements.count; e++) {
        int32_t cell = space->elements.items[e].cell;
        const tj_cut *cut = tj_interface_cut(space->interface, cell);
        for (int32_t t = 0; t < (cut ? cut->triangle_count : 1) && tj_grid_owns(space->grid, cell);
             t++) {
            tj_patch patch;
            if (tj_patch_of_triangle(space, cell, t, &patch))
                TJ_TRY(add_nodes(loop, &patch, t, &b, task->error));
        }
    }
    return flush(loop, &b, task->error);
}

tj_status tj_complete_nodes(const tj_space *space, tj_status status, double *values,
                            const tj_task *task)
{
    TJ_TRY(tj_agree(task, status));
    TJ_TRY(tj_halo_fetch(space, values, task));
    for (size_t k = 0; k < space->modes.count; k++)
        values[space->modes.items[k].dof] = values[space->modes.items[k].centre];
    return TJ_OK;
}

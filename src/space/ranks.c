/* No dof has a global number. Ranks know a dof by its position, which has the same bits on all
 * of them, and by its kind. Each rank lists the dofs near the ends of its strip. All gather and
 * sort the same list, in which equal neighbours are shared, and the lowest rank owns each.
 *
 * A value that must come from another rank is set to minus infinity, so the greatest over the
 * ranks is the true one. */
#include "space/ranks.h"

#include <math.h>
#include <stdlib.h>

/* A floating hole's dof is put at the origin, where one rank holds it and any may share it. */
tj_point tj_space_position(const tj_space *space, int32_t dof)
{
    const tj_extra_dof *extra = tj_space_extra(space, dof);
    if (!extra)
        return tj_grid_node_position(space->grid, dof);
    if (extra->kind == TJ_EXTRA_FLOATING)
        return (tj_point){0, 0};
    return tj_grid_position(space->grid, extra->cell, extra->unit);
}

tj_point tj_space_point(const tj_space *space, int32_t dof)
{
    return tj_mesh_point(space->grid->mesh, tj_space_position(space, dof));
}

bool tj_space_holds(const tj_space *space, int32_t dof)
{
    return tj_grid_holds(space->grid, tj_space_position(space, dof));
}

bool tj_space_may_share(const tj_space *space, int32_t dof)
{
    return tj_communicator_size(space->grid->mesh->communicator) > 1 &&
           tj_grid_depth(space->grid, tj_space_position(space, dof)) <= TJ_HALO;
}

/* What all ranks call one item, and who lists it where. */
typedef struct {
    tj_point at;
    int32_t kind, tag, bearing, label;
    int32_t rank, index;
} key;

static int compare_items(const key *a, const key *b)
{
    const double first[] = {a->at.y, a->at.x, a->kind, a->tag, a->bearing, a->label};
    const double second[] = {b->at.y, b->at.x, b->kind, b->tag, b->bearing, b->label};
    for (size_t k = 0; k < sizeof first / sizeof *first; k++)
        if (first[k] != second[k])
            return first[k] < second[k] ? -1 : 1;
    return 0;
}

static int compare_keys(const void *a, const void *b)
{
    int order = compare_items(a, b);
    return order ? order : ((const key *)a)->rank - ((const key *)b)->rank;
}

static void match(const key *keys, size_t count, int rank, tj_sharing *sharing)
{
    for (size_t from = 0, to = 1; from < count; from = to++) {
        while (to < count && compare_items(&keys[from], &keys[to]) == 0)
            to++;
        if (keys[from].rank == keys[to - 1].rank)
            continue;
        for (size_t k = from; k < to; k++)
            if (keys[k].rank == rank) {
                sharing->unknown[sharing->count] = keys[k].index;
                sharing->place[sharing->count] = sharing->total;
                sharing->owned[sharing->count++] = k == from;
            }
        sharing->total++;
    }
}

tj_status tj_space_share(const tj_space *space, const tj_item *items, size_t count, tj_pool *pool,
                         const tj_task *task, tj_sharing *sharing)
{
    *sharing = (tj_sharing){0};
    if (tj_communicator_size(task->communicator) == 1)
        return TJ_OK;
    int rank = tj_communicator_rank(task->communicator);
    size_t own = 0, bytes = 0;
    for (size_t k = 0; k < count; k++)
        own += tj_space_may_share(space, items[k].dof);
    key *keys = TJ_ARRAY(pool, key, own);
    sharing->unknown = TJ_ARRAY(pool, int32_t, own);
    sharing->place = TJ_ARRAY(pool, int32_t, own);
    sharing->owned = TJ_ARRAY(pool, bool, own);
    TJ_NEED_ALL(keys && sharing->unknown && sharing->place && sharing->owned, task);
    for (size_t k = 0, next = 0; k < count; k++) {
        const tj_extra_dof *extra = tj_space_extra(space, items[k].dof);
        if (tj_space_may_share(space, items[k].dof))
            keys[next++] = (key){.at = tj_space_position(space, items[k].dof),
                                 .kind = extra ? (int32_t)extra->kind : -1,
                                 .tag = extra ? extra->tag : 0,
                                 .bearing = extra ? extra->bearing : 0,
                                 .label = items[k].label,
                                 .rank = rank,
                                 .index = (int32_t)k};
    }
    void *all = NULL;
    TJ_TRY(tj_gather(task, keys, own * sizeof *keys, pool, &all, &bytes));
    qsort(all, bytes / sizeof *keys, sizeof *keys, compare_keys);
    match(all, bytes / sizeof *keys, rank, sharing);
    tj_free(pool, all);
    tj_free(pool, keys);
    return TJ_OK;
}

tj_status tj_space_share_dofs(const tj_space *space, bool (*wanted)(const void *, int32_t),
                              const void *context, tj_pool *pool, const tj_task *task,
                              tj_sharing *sharing)
{
    TJ_LIST(tj_item) items = {0};
    bool listed = true, several = tj_communicator_size(task->communicator) > 1;
    for (int32_t dof = 0; several && listed && dof < space->unknown_count; dof++)
        if (tj_space_may_share(space, dof) && wanted(context, dof))
            listed = TJ_PUSH(pool, items, (tj_item){dof, 0});
    TJ_NEED_ALL(listed, task);
    TJ_TRY(tj_space_share(space, items.items, items.count, pool, task, sharing));
    for (int32_t k = 0; items.items && k < sharing->count; k++)
        sharing->unknown[k] = items.items[sharing->unknown[k]].dof;
    tj_free(pool, items.items);
    return TJ_OK;
}

static tj_status combine(const tj_sharing *sharing, tj_reduction reduction, double *values,
                         size_t stride, double *all, const tj_task *task)
{
    TJ_NEED_ALL(all, task);
    for (int32_t k = 0; k < sharing->total; k++)
        all[k] = reduction == TJ_SUM ? 0 : reduction == TJ_LEAST ? INFINITY : -INFINITY;
    for (int32_t k = 0; k < sharing->count; k++)
        all[sharing->place[k]] = values[sharing->unknown[k] * stride];
    tj_reduce(task->communicator, reduction, all, (size_t)sharing->total);
    for (int32_t k = 0; k < sharing->count; k++)
        values[sharing->unknown[k] * stride] = all[sharing->place[k]];
    return TJ_OK;
}

tj_status tj_combine_shared(const tj_sharing *sharing, tj_reduction reduction, double *values,
                            size_t stride, const tj_task *task)
{
    if (sharing->total == 0)
        return TJ_OK;
    tj_pool pool = {0};
    tj_status status =
        combine(sharing, reduction, values, stride, TJ_ARRAY(&pool, double, sharing->total), task);
    tj_pool_clear(&pool);
    return status;
}

void tj_halo_forget(const tj_space *space, double *values)
{
    bool several = tj_communicator_size(space->grid->mesh->communicator) > 1;
    for (int32_t dof = 0; several && dof < space->unknown_count; dof++)
        if (tj_space_may_share(space, dof))
            values[dof] = -INFINITY;
}

static bool is_used(const void *space, int32_t dof)
{
    return ((const tj_space *)space)->roles[dof] != TJ_ROLE_UNUSED;
}

tj_status tj_halo_fetch(const tj_space *space, double *values, const tj_task *task)
{
    if (tj_communicator_size(task->communicator) == 1)
        return TJ_OK;
    tj_pool pool = {0};
    tj_sharing halo;
    tj_status status = tj_space_share_dofs(space, is_used, space, &pool, task, &halo);
    if (status == TJ_OK)
        status = tj_combine_shared(&halo, TJ_GREATEST, values, 1, task);
    tj_pool_clear(&pool);
    for (int32_t dof = 0; dof < space->unknown_count; dof++)
        values[dof] = isfinite(values[dof]) ? values[dof] : 0;
    return status;
}

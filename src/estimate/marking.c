/* Leaves are split in the order of their indicators, until those left hold little enough (Dörfler's
 * rule). A child that is expected to be still among the worst is split at once, which halves the
 * rounds that a corner or a boundary layer takes. Every rank sees all leaves and decides alike. */
#include "estimate/marking.h"

#include <stdlib.h>

#include "base/communicator.h"

/* An error with this share in one half of a leaf is a layer or a singularity, not a smooth one. */
static const double CONCENTRATED = 0.9;

typedef struct {
    tj_address address;
    tj_indicator indicator;
    double sum;
} leaf;

typedef struct {
    const tj_interface *interface;
    const tj_task *task;
    int deepest;
    tj_pool pool;
    TJ_LIST(tj_address) cells; /* to be split */
} marker;

static tj_status split_marked(const marker *m, tj_mesh **mesh)
{
    const tj_problem_spec *spec = &m->interface->problem->spec;
    tj_splits splits = {m->cells.items, m->cells.count, spec->periodic_x, spec->periodic_y};
    return tj_mesh_refine(m->interface->mesh, splits, mesh, m->task->error);
}

/* Leaves that are mirror images differ by rounding, which must not decide their order. */
static int worst_first(const void *first, const void *second)
{
    const leaf *a = first, *b = second;
    const tj_address *p = &a->address, *q = &b->address;
    if ((float)a->sum != (float)b->sum)
        return tj_order(b->sum, a->sum);
    return p->level != q->level ? tj_order((double)p->level, (double)q->level)
           : p->j != q->j       ? tj_order((double)p->j, (double)q->j)
                                : tj_order((double)p->i, (double)q->i);
}

static tj_status gather_leaves(marker *m, const tj_indicator *indicators, leaf **leaves,
                               size_t *count)
{
    const tj_grid *grid = &m->interface->grid;
    leaf *own = TJ_ARRAY(&m->pool, leaf, grid->cell_count);
    size_t own_count = 0, bytes = 0;
    TJ_NEED_ALL(own, m->task);
    for (int32_t cell = 0; cell < grid->cell_count; cell++)
        if (tj_indicator_sum(&indicators[cell]) > 0)
            own[own_count++] = (leaf){tj_grid_address(grid, cell), indicators[cell],
                                      tj_indicator_sum(&indicators[cell])};
    TJ_TRY(tj_gather(m->task, own, own_count * sizeof *own, &m->pool, (void **)leaves, &bytes));
    *count = bytes / sizeof *own;
    if (*count > 0)
        qsort(*leaves, *count, sizeof *own, worst_first);
    return TJ_OK;
}

/* The factor by which a split is expected to lessen a leaf's indicator. */
static double gain_of(const leaf *own, int order)
{
    const double *q = own->indicator.quarters;
    double half = fmax(fmax(q[0] + q[1], q[2] + q[3]), fmax(q[0] + q[2], q[1] + q[3]));
    return half > CONCENTRATED * own->sum ? 1.0 / 16 : ldexp(1, -2 * order);
}

static tj_status mark(marker *m, const leaf *leaves, size_t count, tj_marking marking,
                      tj_marked *marked)
{
    double total = 0, stuck = 0;
    for (size_t k = 0; k < count; k++) {
        total += leaves[k].sum;
        stuck += leaves[k].address.level >= m->deepest ? leaves[k].sum : 0;
    }
    marked->stuck = stuck / total;
    size_t end = count;
    for (double left = 0; end > 1 && (left += leaves[end - 1].sum) <= marking.left;)
        end--;
    const double alike = 1e-3; /* leaves that mirror each other are split together */
    const double threshold = leaves[end - 1].sum * (1 - alike);
    const double most = (marking.growth - 1) * (double)count / 3; /* a split adds three leaves */
    for (const leaf *own = leaves; own < leaves + count && own->sum >= threshold; own++) {
        if (own->address.level >= m->deepest || (double)m->cells.count >= most)
            continue;
        TJ_NEED(TJ_PUSH(&m->pool, m->cells, own->address), m->task->error);
        for (int k = 0; k < 4 && own->address.level + 1 < m->deepest; k++)
            if (own->indicator.quarters[k] * gain_of(own, marking.order) > threshold)
                TJ_NEED(TJ_PUSH(&m->pool, m->cells, tj_address_child(own->address, k)),
                        m->task->error);
    }
    return m->cells.count > 0 ? split_marked(m, &marked->mesh) : TJ_OK;
}

tj_status tj_refine_by_indicators(const tj_interface *interface, const tj_indicator *indicators,
                                  tj_marking marking, tj_marked *marked, const tj_task *task)
{
    const tj_mesh *mesh = interface->mesh;
    marker m = {interface, task, tj_mesh_deepest_level(mesh)};
    leaf *leaves = NULL;
    size_t count = 0;
    *marked = (tj_marked){0};
    tj_status status = gather_leaves(&m, indicators, &leaves, &count);
    if (status == TJ_OK && count > 0) {
        marked->worst =
            tj_mesh_point(mesh, tj_address_position(leaves->address, (tj_point){0.5, 0.5}));
        marked->worst_size = tj_mesh_root_length(mesh) * tj_level_scale(leaves->address.level);
        status = tj_agree(task, mark(&m, leaves, count, marking, marked));
    }
    tj_pool_clear(&m.pool);
    return status;
}

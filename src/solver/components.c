/* Finding the components of the matrix's graph that nothing holds. A row is held if it couples
 * to a fixed unknown, or if its sum is not zero, as with a reaction or a transfer.
 *
 * Each rank joins its unknowns by union-find. Each set has a tag, which is negative if it is
 * held, and is otherwise unique among all ranks. The ranks pass the least tag through their
 * shared unknowns until none changes. A set that then still has its own tag names a component. */
#include "solver/components.h"

#include <stdlib.h>

#include "base/assert.h"
#include "space/ranks.h"

typedef struct {
    const tj_space *space;
    tj_matrix *matrix;
    const tj_sharing *sharing;
    const tj_task *task;
    tj_pool pool;
    int32_t *parent; /* by unknown */
    double *tags;    /* by unknown that is a leader */
    double *shared;  /* by shared unknown */
} finder;

/* A component as the rank that names it describes it. */
typedef struct {
    double tag;
    tj_landmark landmark;
} record;

static int32_t leader_of(const finder *f, int32_t unknown)
{
    while (f->parent[unknown] != unknown)
        unknown = f->parent[unknown] = f->parent[f->parent[unknown]];
    return unknown;
}

static bool is_held(const tj_matrix *matrix, const tj_row *row)
{
    bool held = row->excess != 0;
    for (int32_t k = 0; k < row->count && !held; k++)
        held = matrix->slot[row->column[k]] == TJ_SLOT_FIXED;
    return held;
}

/* Without holes the domain is connected, and this settles most problems at little cost. */
static bool surely_held(const finder *f)
{
    const tj_band *band = &f->matrix->band;
    double held = f->space->pins.count > 0;
    for (int32_t k = 0; k < band->count && held == 0; k++)
        held = band->excess[k] != 0;
    tj_reduce(f->task->communicator, TJ_GREATEST, &held, 1);
    return held > 0 && !f->space->interface->problem->has_holes;
}

static double own_tag(const finder *f, int32_t unknown)
{
    return tj_communicator_rank(f->task->communicator) * 0x1p32 + unknown;
}

/* A leader is the lowest unknown of its set, which lies on the set's outline and so in the band. */
static void connect(const finder *f)
{
    const tj_matrix *matrix = f->matrix;
    for (int32_t k = 0; k < matrix->size; k++) {
        f->parent[k] = k;
        f->tags[k] = own_tag(f, k);
    }
    for (int32_t k = 0; k < matrix->size; k++) {
        if (matrix->slot[k] == TJ_SLOT_FIXED)
            continue;
        tj_row row;
        tj_matrix_row(matrix, k, &row);
        for (int32_t c = 0; c < row.count; c++) {
            if (row.column[c] > k || matrix->slot[row.column[c]] == TJ_SLOT_FIXED)
                continue;
            int32_t a = leader_of(f, k), b = leader_of(f, row.column[c]), low = a < b ? a : b;
            f->tags[low] = f->tags[a] < f->tags[b] ? f->tags[a] : f->tags[b];
            f->parent[a] = f->parent[b] = low;
        }
        if (is_held(matrix, &row))
            f->tags[leader_of(f, k)] = -1;
    }
}

static void spread_tags(const finder *f)
{
    const tj_sharing *sharing = f->sharing;
    for (double changed = sharing->total; changed > 0;) {
        for (int32_t k = 0; k < sharing->total; k++)
            f->shared[k] = INFINITY;
        for (int32_t k = 0; k < sharing->count; k++)
            f->shared[sharing->place[k]] = f->tags[leader_of(f, sharing->unknown[k])];
        tj_reduce(f->task->communicator, TJ_LEAST, f->shared, (size_t)sharing->total);
        changed = 0;
        for (int32_t k = 0; k < sharing->count; k++) {
            double *tag = &f->tags[leader_of(f, sharing->unknown[k])];
            changed += f->shared[sharing->place[k]] < *tag;
            *tag = fmin(*tag, f->shared[sharing->place[k]]);
        }
        tj_reduce(f->task->communicator, TJ_SUM, &changed, 1);
    }
}

static int compare_records(const void *a, const void *b)
{
    const record *first = a, *second = b;
    return tj_order(first->tag, second->tag);
}

static void find_landmarks(const finder *f, record *records, size_t count)
{
    const tj_space *space = f->space;
    for (int32_t number = 0; number < space->patch_count; number++) {
        tj_patch patch;
        if (!tj_patch_numbered(space, number, &patch))
            continue;

        record key = {.tag = f->tags[leader_of(f, tj_space_master(space, patch.dof[0]))]};
        record *found = bsearch(&key, records, count, sizeof key, compare_records);
        if (found && found->landmark.material == TJ_ANY)
            found->landmark = (tj_landmark){tj_space_point(space, patch.dof[0]), patch.material};
    }
}

/* The spring is weak beside every row of its component, so that multigrid hardly notices it. */
static void attach_springs(const finder *f, double *weakest)
{
    const double share = 0.01; /* of the weakest row */
    const tj_band *band = &f->matrix->band;
    for (int32_t k = 0; k < band->count; k++)
        weakest[k] = INFINITY;
    for (int32_t k = 0; k < band->count; k++) {
        int32_t leader = leader_of(f, band->unknown[k]);
        double size = 0;
        for (int64_t c = band->start[k]; c < band->start[k + 1]; c++)
            size += fabs(band->value[c]);
        TJ_ASSERT(f->tags[leader] != own_tag(f, leader) ||
                  f->matrix->slot[leader] >= 0); /* in the band */
        if (size > 0 && f->tags[leader] == own_tag(f, leader))
            weakest[f->matrix->slot[leader]] = fmin(weakest[f->matrix->slot[leader]], size);
    }
    for (int32_t k = 0; k < band->count; k++)
        if (f->parent[band->unknown[k]] == band->unknown[k] &&
            f->tags[band->unknown[k]] == own_tag(f, band->unknown[k]))
            band->excess[k] += isfinite(weakest[k]) ? share * weakest[k] : 1;
}

static tj_status name_components(finder *f, tj_pool *pool, tj_components *components)
{
    const tj_matrix *matrix = f->matrix;
    TJ_LIST(record) own = {0};
    bool listed = true;
    double held = f->space->pins.count > 0;
    for (int32_t k = 0; k < matrix->size && listed; k++)
        if (matrix->slot[k] != TJ_SLOT_FIXED && f->parent[k] == k) {
            held += f->tags[k] < 0;
            if (f->tags[k] == own_tag(f, k))
                listed = TJ_PUSH(&f->pool, own, (record){f->tags[k], {.material = TJ_ANY}});
        }
    TJ_NEED_ALL(listed, f->task);
    if (own.count > 0)
        find_landmarks(f, own.items, own.count);
    void *gathered = NULL;
    size_t bytes = 0;
    TJ_TRY(tj_gather(f->task, own.items, own.count * sizeof(record), &f->pool, &gathered, &bytes));
    const record *all = gathered;
    tj_reduce(f->task->communicator, TJ_SUM, &held, 1);
    components->count = (int)(bytes / sizeof *all);
    components->whole = components->count == 1 && held == 0;
    if (components->count == 0)
        return TJ_OK;
    components->of = TJ_ARRAY(pool, int32_t, matrix->size);
    components->landmarks = TJ_ARRAY(pool, tj_landmark, components->count);
    double *weakest = TJ_ARRAY(&f->pool, double, matrix->band.count);
    TJ_NEED_ALL(components->of && components->landmarks && weakest, f->task);
    for (int k = 0; k < components->count; k++)
        components->landmarks[k] = all[k].landmark;
    for (int32_t k = 0; k < matrix->size; k++) {
        record key = {.tag = f->tags[leader_of(f, k)]};
        const record *found =
            bsearch(&key, all, (size_t)components->count, sizeof key, compare_records);
        components->of[k] = found ? (int32_t)(found - all) : -1;
    }
    attach_springs(f, weakest);
    return TJ_OK;
}

static tj_status find(finder *f, tj_pool *pool, tj_components *components)
{
    if (surely_held(f))
        return TJ_OK;
    f->parent = TJ_ARRAY(&f->pool, int32_t, f->matrix->size);
    f->tags = TJ_ARRAY(&f->pool, double, f->matrix->size);
    f->shared = TJ_ARRAY(&f->pool, double, f->sharing->total);
    TJ_NEED_ALL(f->parent && f->tags && f->shared, f->task);
    connect(f);
    spread_tags(f);
    return name_components(f, pool, components);
}

tj_status tj_components_find(const tj_space *space, tj_matrix *matrix, const tj_sharing *sharing,
                             tj_pool *pool, tj_components *components, const tj_task *task)
{
    finder f = {.space = space, .matrix = matrix, .sharing = sharing, .task = task};
    tj_status status = find(&f, pool, components);
    tj_pool_clear(&f.pool);
    return status;
}

/* The groups of rows are ordered by nested dissection if their elements are known, and otherwise by
 * AMD. Straight lines part long, slanting elements badly, so AMD is also tried if dissection leaves
 * much work. A group's "place" is its number in the order.
 *
 * One pass over the places then finds the supernodes. A group's rows of U reach the later groups
 * that it is coupled to, and those that its children reach. Its children are the supernodes that
 * reach it before any other. One supernode is open at a time. If that is a child of the next group,
 * the group may join it, at the price of some zeros in the rows that it has so far. */
#include "linear/direct/pattern.h"

#include <amd.h>
#include <math.h>

#include "base/machine.h"
#include "linear/direct/dissection.h"

enum {
    GROUPS_BETWEEN_REPORTS = 4096,
    MOST_COUPLINGS = INT32_MAX / 4 /* AMD indexes with an int, and needs room beyond the matrix */
};

typedef struct {
    int32_t first, size; /* its steps */
    int32_t supernode;
    int32_t child; /* the first, counted from one */
} place;

/* The places that a supernode reaches are listed from `start` to the start of the next. */
typedef struct {
    int64_t start;
    int32_t sibling; /* the next child of the same place, counted from one */
} reach;

typedef struct {
    tj_pool scratch;
    const tj_task *task;
    const tj_row_groups *groups;
    int32_t *order, *place_of; /* the group at each place, and the reverse */
    place *places;
    reach *reaches; /* by supernode, and one more */
    TJ_LIST(int32_t) reached;
    TJ_LIST(tj_supernode) supernodes; /* whose parent is a place until all are known */
    double entries, work;             /* of U; multiplications */
    /* The open supernode. It lists places that it has since taken in, too. */
    struct {
        int32_t first, steps, later; /* the last counts its columns after its own */
        int32_t count, *places;
        int32_t stamp, *stamps; /* by place: equal if it is listed */
    } open;
} analysis;

static tj_status order_groups(analysis *a, const tj_supports *supports)
{
    const tj_row_groups *g = a->groups;
    a->order = TJ_ARRAY(&a->scratch, int32_t, g->count);
    a->place_of = TJ_ARRAY(&a->scratch, int32_t, g->count);
    a->places = TJ_ARRAY(&a->scratch, place, g->count);
    TJ_NEED(a->order && a->place_of && a->places, a->task->error);
    if (supports)
        TJ_TRY(tj_dissect(g, supports, a->task, a->order));
    else
        TJ_NEED(amd_order(g->count, g->start, g->adjacent, a->order, NULL, NULL) >= AMD_OK,
                a->task->error);
    for (int32_t k = 0, first = 0; k < g->count; first += a->places[k++].size) {
        a->place_of[a->order[k]] = k;
        a->places[k] = (place){first, g->size[a->order[k]]};
    }
    return TJ_OK;
}

/* Lists in the open supernode what place k reaches, and returns the columns that are new to it. */
static int32_t add_reach(analysis *a, int32_t k)
{
    const tj_row_groups *g = a->groups;
    int32_t *listed = a->open.places, *stamps = a->open.stamps, count = a->open.count, added = 0;
    const int32_t stamp = a->open.stamp;
    for (int32_t at = g->start[a->order[k]]; at < g->start[a->order[k] + 1]; at++) {
        const int32_t other = listed[count] = a->place_of[g->adjacent[at]];
        count += (other > k) & (stamps[other] != stamp);
        stamps[other] = stamp;
    }
    for (int32_t child = a->places[k].child; child; child = a->reaches[child - 1].sibling)
        for (int64_t at = a->reaches[child - 1].start; at < a->reaches[child].start; at++) {
            const int32_t other = listed[count] = a->reached.items[at];
            count += (other > k) & (stamps[other] != stamp);
            stamps[other] = stamp;
        }
    for (; a->open.count < count; a->open.count++)
        added += a->places[listed[a->open.count]].size;
    return added;
}

/* Ends the open supernode before place k, with the first `count` places of its list. */
static bool close_supernode(analysis *a, int32_t k, int32_t count)
{
    if (!TJ_RESERVE(&a->scratch, a->reached, a->reached.count + count))
        return false;
    int32_t kept = 0, parent = a->groups->count;
    for (int32_t at = 0; at < a->open.count; at++) {
        const int32_t other = a->open.places[at];
        if (other < k)
            continue;
        a->open.places[kept++] = other;
        if (at < count) {
            a->reached.items[a->reached.count++] = other;
            parent = other < parent ? other : parent;
        }
    }
    const int32_t number = (int32_t)a->supernodes.count++, steps = a->open.steps;
    a->supernodes.items[number] =
        (tj_supernode){a->open.first, steps, steps + a->open.later, parent};
    a->reaches[number + 1].start = (int64_t)a->reached.count;
    if (parent > k && parent < a->groups->count) { /* place k inherits the list instead */
        a->reaches[number].sibling = a->places[parent].child;
        a->places[parent].child = number + 1;
    }
    a->entries += steps * (a->open.later + (steps - 1) / 2.0);
    const double all = steps + a->open.later, left = a->open.later;
    a->work += (all * all * all - left * left * left) / 6;
    a->open.count = kept;
    a->open.first += steps;
    a->open.steps = 0;
    return true;
}

/* Compares the costs in processor cycles. A zero must be stored, used in the solves, and multiplied
 * by a row. A supernode of its own has an overhead, and must hand a matrix on to its parent. */
static bool is_worth_joining(const analysis *a, int32_t new_columns)
{
    const double per_zero = 12, per_product = 1.0 / 8, per_supernode = 400, later = a->open.later;
    return (double)a->open.steps * new_columns * (per_zero + per_product * later) <=
           per_supernode + later * later;
}

static bool take_place(analysis *a, int32_t k)
{
    const bool reached = k > 0 && a->open.stamps[k] == a->open.stamp;
    if (!reached) {
        if (k > 0 && !close_supernode(a, k, a->open.count))
            return false;
        a->open.stamp++;
        a->open.count = 0;
        a->open.later = a->places[k].size;
    }
    const int32_t count = a->open.count, added = add_reach(a, k);
    if (!is_worth_joining(a, added) && !close_supernode(a, k, count))
        return false;
    a->places[k].supernode = (int32_t)a->supernodes.count;
    a->open.steps += a->places[k].size;
    a->open.later += added - a->places[k].size;
    return true;
}

/* Stops early once U has more than `most_entries`. */
static tj_status find_supernodes(analysis *a, double most_entries)
{
    const int32_t count = a->groups->count;
    a->reaches = TJ_ARRAY(&a->scratch, reach, count + 1);
    a->open.places = TJ_ARRAY(&a->scratch, int32_t, count + 1);
    a->open.stamps = TJ_ARRAY(&a->scratch, int32_t, count);
    TJ_NEED(a->reaches && a->open.places && a->open.stamps &&
                TJ_RESERVE(&a->scratch, a->supernodes, count) &&
                TJ_RESERVE(&a->scratch, a->reached, a->groups->start[count]),
            a->task->error);
    for (int32_t k = 0; k < count && a->entries <= most_entries; k++) {
        if (k % GROUPS_BETWEEN_REPORTS == GROUPS_BETWEEN_REPORTS - 1)
            TJ_TRY(tj_progress(a->task, "ordering", (double)k / count));
        TJ_NEED(take_place(a, k), a->task->error);
    }
    TJ_NEED(count == 0 || close_supernode(a, count, 0), a->task->error);
    return TJ_OK;
}

/* Lists the supernodes that reach each place, and then hands the places out in their order. That
 * sorts the columns. Each supernode's `index` runs ahead meanwhile. */
static bool list_later_columns(analysis *a, tj_pattern *pattern)
{
    tj_supernode *supernodes = pattern->supernodes.items;
    int64_t *start = TJ_ARRAY(&a->scratch, int64_t, a->groups->count + 2);
    int32_t *reaching = TJ_ARRAY(&a->scratch, int32_t, a->reached.count);
    if (!start || !reaching)
        return false;
    for (size_t at = 0; at < a->reached.count; at++)
        start[a->reached.items[at] + 2]++;
    for (int32_t k = 0; k < a->groups->count; k++)
        start[k + 2] += start[k + 1];
    for (size_t s = 0; s < pattern->supernodes.count; s++)
        for (int64_t at = a->reaches[s].start; at < a->reaches[s + 1].start; at++)
            reaching[start[a->reached.items[at] + 1]++] = (int32_t)s;
    for (int32_t k = 0; k < a->groups->count; k++)
        for (int64_t at = start[k]; at < start[k + 1]; at++)
            for (int32_t m = 0; m < a->places[k].size; m++)
                pattern->index[supernodes[reaching[at]].index++] = a->places[k].first + m;
    for (size_t s = 0; s < pattern->supernodes.count; s++)
        supernodes[s].index -= supernodes[s].columns;
    return true;
}

static tj_status list_columns(analysis *a, tj_pool *pool, tj_pattern *pattern)
{
    const int32_t count = (int32_t)a->supernodes.count;
    int64_t columns = 0;
    for (int32_t s = 0; s < count; s++)
        columns += a->supernodes.items[s].columns;
    TJ_TRY(tj_check_memory(sizeof(int32_t) * (double)columns, "the direct solve", a->task->error));
    pattern->index = TJ_ARRAY(pool, int32_t, columns);
    TJ_NEED(pattern->index && TJ_RESERVE(pool, pattern->supernodes, count), a->task->error);
    columns = 0;
    for (int32_t s = 0; s < count; s++) {
        tj_supernode own = a->supernodes.items[s];
        for (int32_t m = 0; m < own.steps; m++)
            pattern->index[columns + m] = own.first + m;
        own.index = columns + own.steps;
        own.parent = own.parent < a->groups->count ? a->places[own.parent].supernode : count;
        pattern->supernodes.items[pattern->supernodes.count++] = own;
        columns += own.columns;
        if (own.columns > pattern->most_columns)
            pattern->most_columns = own.columns;
    }
    TJ_NEED(list_later_columns(a, pattern), a->task->error);
    return TJ_OK;
}

static bool order_rows(analysis *a, int32_t rows, tj_pool *pool, tj_pattern *pattern)
{
    int32_t *taken = TJ_ARRAY(&a->scratch, int32_t, a->groups->count);
    pattern->order = TJ_ARRAY(pool, int32_t, rows);
    pattern->step = TJ_ARRAY(pool, int32_t, rows);
    if (!taken || !pattern->order || !pattern->step)
        return false;
    for (int32_t row = 0; row < rows; row++) {
        const int32_t group = a->groups->of_row[row];
        pattern->step[row] = a->places[a->place_of[group]].first + taken[group]++;
        pattern->order[pattern->step[row]] = row;
    }
    return true;
}

/* A uniform square, which is the hardest of the usual meshes, takes 10 rows^1.5 multiplications.
 * Trying AMD takes as long as 2000 a row. */
static bool is_much_work(double work, double rows)
{
    const double half_again_a_square = 15, of_trying = 2000;
    return work > rows * fmax(half_again_a_square * sqrt(rows), of_trying);
}

enum { BY_DISSECTION, BY_AMD, ORDERS };

static tj_status analyse(analysis tried[ORDERS], const tj_subsystem *subsystem, double most_entries,
                         tj_pool *pool, tj_pattern *pattern)
{
    const int32_t rows = subsystem->couplings.rows;
    analysis *best = NULL;
    for (int way = subsystem->supports.start ? BY_DISSECTION : BY_AMD;
         way < ORDERS && (!best || is_much_work(best->work, rows)); way++) {
        TJ_TRY(order_groups(&tried[way], way == BY_DISSECTION ? &subsystem->supports : NULL));
        TJ_TRY(find_supernodes(&tried[way], most_entries));
        best = best && best->work <= tried[way].work ? best : &tried[way];
    }
    if (best->entries > most_entries)
        return TJ_OK;
    TJ_NEED(order_rows(best, rows, pool, pattern), best->task->error);
    return list_columns(best, pool, pattern);
}

tj_status tj_pattern_find(const tj_subsystem *subsystem, double most_entries, const tj_task *task,
                          tj_pool *pool, tj_pattern *pattern)
{
    *pattern = (tj_pattern){0};
    if (subsystem->couplings.start[subsystem->couplings.rows] > MOST_COUPLINGS)
        return tj_fail(task->error, TJ_ERROR_LIMIT,
                       "%d unknowns are too many for a direct solve; use multigrid or a smaller n",
                       subsystem->couplings.rows);
    tj_pool scratch = {0};
    tj_row_groups groups;
    analysis tried[ORDERS] = {{.task = task, .groups = &groups}, {.task = task, .groups = &groups}};
    const tj_status status = tj_group_rows(subsystem, &scratch, &groups)
                                 ? analyse(tried, subsystem, most_entries, pool, pattern)
                                 : tj_no_memory(task->error);
    for (int way = 0; way < ORDERS; way++)
        tj_pool_clear(&tried[way].scratch);
    tj_pool_clear(&scratch);
    return status;
}

/* A multifrontal elimination. A supernode's front starts as its rows of the matrix, plus what its
 * children have left of their fronts. Its steps are eliminated there, and the rest waits for its
 * parent.
 *
 * The pattern is symmetric, so L and U share their indices. At step k, `row_sum[k]` is the sum of
 * row k of the Schur complement, found by eliminating the excess like a right-hand side. The pivot
 * is that sum less the row's couplings; where those are all negative, nothing cancels.
 *
 * Each subtree of supernodes is finished before the next begins. So the fronts that wait form a
 * stack. There are two stacks, for even and odd depths in the tree, so that a front can take the
 * place of its grandchildren and need never be moved. */
#include "linear/direct/factor.h"

#include "base/assert.h"
#include "linear/direct/front.h"

enum { WORK_BETWEEN_REPORTS = 1 << 26, CACHE_LINE = 64, OUTSIDE = -1 };

/* When a supernode is eliminated, and where. */
typedef struct {
    int32_t subtree, next_turn; /* the supernodes in it; the turn at which its next child starts */
    int stack;
    int64_t front, next_front; /* where its own lies, and where its next child's will */
    int64_t value;             /* where its blocks start in the factors */
} plan;

typedef struct {
    tj_pool pool;
    const tj_subsystem *subsystem;
    const tj_task *task;
    tj_factor *factor;
    int sides;
    tj_sparse transposed;
    plan *plans;       /* by supernode, and one for the parent of the roots */
    int32_t *sequence; /* the supernode of each turn */
    int64_t stack_length[2];
    double *stacks[2];
    int32_t *column; /* of the subsystem, by step */
    /* By column of the subsystem: that of the front in hand. It is zero if it is not in the front,
     * and OUTSIDE if it has no row. */
    int32_t *place;
    int32_t *places; /* the same, by column of a child */
    double *row_sum;
    tj_front_work work;
    int64_t unreported; /* work */
} elimination;

static void plan_subtrees(elimination *e)
{
    const tj_pattern *p = &e->factor->pattern;
    for (size_t s = 0; s < p->supernodes.count; s++) {
        const tj_supernode *own = &p->supernodes.items[s];
        TJ_ASSERT((size_t)own->parent > s && own->steps <= own->columns);
        e->plans[own->parent].subtree += ++e->plans[s].subtree;
        e->plans[s].value = e->factor->values;
        e->factor->values += tj_factor_length(own);
    }
    for (int32_t s = (int32_t)p->supernodes.count - 1; s >= 0; s--) {
        const tj_supernode *own = &p->supernodes.items[s];
        plan *made = &e->plans[s], *parent = &e->plans[own->parent];
        made->next_turn = parent->next_turn;
        parent->next_turn += made->subtree;
        e->sequence[parent->next_turn - 1] = s;
        made->stack = !parent->stack;
        made->front = parent->next_front;
        made->next_front = parent->front;
        const int64_t end = made->front + e->sides * tj_front_side_length(own->columns);
        if (own->columns > own->steps) /* a root leaves nothing */
            parent->next_front = end;
        if (end > e->stack_length[made->stack])
            e->stack_length[made->stack] = end;
    }
}

/* Starts on a cache line, so that no quad straddles two. */
static double *aligned_array(tj_pool *pool, size_t count)
{
    double *array = TJ_ARRAY(pool, double, count + CACHE_LINE / sizeof(double));
    return array ? array + -(uintptr_t)array % CACHE_LINE / sizeof(double) : NULL;
}

static bool allocate_numbers(elimination *e)
{
    tj_factor *f = e->factor;
    const int32_t most = f->pattern.most_columns;
    f->upper = aligned_array(&f->pool, f->values);
    f->lower = e->sides == 1 ? f->upper : aligned_array(&f->pool, f->values);
    f->unknown = tj_pack(&f->pool, e->subsystem->unknown, f->count * sizeof(int32_t));
    f->inverse_pivot = TJ_ARRAY(&f->pool, double, f->count);
    e->row_sum = f->work = TJ_ARRAY(&f->pool, double, f->count);
    e->work.sums = f->gathered = aligned_array(&f->pool, most + TJ_QUAD);
    e->work.room = aligned_array(&e->pool, e->sides * tj_front_room(most));
    e->stacks[0] = aligned_array(&e->pool, e->stack_length[0]);
    e->stacks[1] = aligned_array(&e->pool, e->stack_length[1]);
    e->column = TJ_ARRAY(&e->pool, int32_t, f->count);
    e->place = TJ_ARRAY(&e->pool, int32_t, e->subsystem->columns);
    e->places = TJ_ARRAY(&e->pool, int32_t, most + TJ_QUAD);
    return f->upper && f->lower && f->unknown && f->inverse_pivot && f->work && f->gathered &&
           e->work.room && e->stacks[0] && e->stacks[1] && e->column && e->place && e->places &&
           (e->sides == 1 ||
            tj_sparse_transpose(&e->pool, &e->subsystem->couplings, f->count, &e->transposed));
}

static void address_columns(const elimination *e)
{
    const tj_subsystem *subsystem = e->subsystem;
    for (int32_t k = 0; k < e->factor->count; k++)
        e->column[k] = tj_subsystem_column(subsystem, e->factor->pattern.order[k]);
    for (int32_t k = 0; subsystem->row_of && k < subsystem->columns; k++)
        e->place[k] = subsystem->row_of[k] < 0 ? OUTSIDE : 0;
}

/* The rows of a front lie scattered in the matrix, so they are asked for one turn ahead. Unless
 * this is inlined, the compiler drops it for having no effect. */
TJ_INLINE void fetch_rows(const elimination *e, const tj_supernode *own)
{
    enum { VALUES = CACHE_LINE / sizeof(double), MOST_ROWS = 32 /* more would flood the cache */ };
    const tj_sparse *c = &e->subsystem->couplings;
    for (int32_t t = 0; t < own->steps && t < MOST_ROWS; t++) {
        const int32_t row = e->factor->pattern.order[own->first + t];
        for (int64_t at = c->start[row]; at < c->start[row + 1]; at += VALUES) {
            __builtin_prefetch(c->column.items + at, 0, 2);
            __builtin_prefetch(c->value.items + at, 0, 2);
        }
    }
}

static tj_front front_of(const elimination *e, int32_t s)
{
    const tj_supernode *own = &e->factor->pattern.supernodes.items[s];
    return (tj_front){own->steps, own->columns, e->sides,
                      e->stacks[e->plans[s].stack] + e->plans[s].front};
}

/* An earlier step's entry goes to the first column, which no row uses. Returns the sum of the
 * couplings that leave the subsystem. */
static double copy_row(const elimination *e, const tj_sparse *from, int32_t row, double *entries)
{
    const int32_t *place = e->place, *column = from->column.items;
    const double *value = from->value.items;
    double outside = 0;
    for (int64_t at = from->start[row], end = from->start[row + 1]; at < end; at++)
        if (place[column[at]] != OUTSIDE)
            entries[place[column[at]]] = value[at];
        else
            outside += value[at];
    return outside;
}

static void add_child(const elimination *e, const tj_front *front, int32_t s)
{
    const tj_pattern *p = &e->factor->pattern;
    const tj_front child = front_of(e, s);
    const int32_t *index = p->index + p->supernodes.items[s].index + child.steps;
    const int32_t count = child.columns - child.steps;
    for (int32_t j = 0; j < count; j++)
        e->places[j] = e->place[e->column[index[j]]];
    TJ_ASSERT(count == 0 ||
              (e->places[0] >= 0 && e->places[count - 1] >= e->places[0] + count - 1));
    memset(e->places + count, 0, TJ_QUAD * sizeof *e->places);
    tj_front_add(front, &child, e->places);
}

/* Fills the front of this turn, and the sums of its rows. */
static void assemble(const elimination *e, int32_t turn, const tj_front *front)
{
    const tj_pattern *p = &e->factor->pattern;
    const int32_t s = e->sequence[turn], *index = p->index + p->supernodes.items[s].index;
    for (int32_t j = 0; j < front->columns; j++) {
        e->place[e->column[index[j]]] = j;
        e->work.sums[j] = e->row_sum[index[j]];
    }
    tj_front_clear(front);
    for (int32_t t = 0; t < front->steps; t++) {
        const int32_t row = p->order[index[t]];
        e->work.sums[t] += e->subsystem->excess[row] - copy_row(e, &e->subsystem->couplings, row,
                                                                tj_front_row(front, TJ_UPPER, t));
        if (e->sides == TJ_BOTH_SIDES)
            copy_row(e, &e->transposed, row, tj_front_row(front, TJ_LOWER, t));
    }
    for (int32_t child = turn - 1; child > turn - e->plans[s].subtree;
         child -= e->plans[e->sequence[child]].subtree)
        add_child(e, front, e->sequence[child]);
    for (int32_t j = 0; j < front->columns; j++)
        e->place[e->column[index[j]]] = 0;
}

static tj_status take_turn(elimination *e, int32_t turn, double done)
{
    const tj_factor *f = e->factor;
    const int32_t s = e->sequence[turn];
    const tj_supernode *own = &f->pattern.supernodes.items[s];
    const tj_front front = front_of(e, s);
    assemble(e, turn, &front);
    if ((size_t)turn + 1 < f->pattern.supernodes.count)
        fetch_rows(e, &f->pattern.supernodes.items[e->sequence[turn + 1]]);
    e->work.inverse_pivot = f->inverse_pivot + own->first;
    e->work.factor[TJ_UPPER] = f->upper + e->plans[s].value;
    e->work.factor[TJ_LOWER] = f->lower + e->plans[s].value;
    for (int32_t first = 0; first < own->steps; first += TJ_PANEL) {
        tj_front_eliminate(&front, first, &e->work);
        e->unreported += (int64_t)own->columns * own->columns * TJ_PANEL;
        if (e->unreported > WORK_BETWEEN_REPORTS) {
            e->unreported = 0;
            TJ_TRY(tj_progress(e->task, "factorising", done));
        }
    }
    for (int32_t j = own->steps; j < own->columns; j++)
        e->row_sum[f->pattern.index[own->index + j]] = e->work.sums[j];
    return TJ_OK;
}

static tj_status factorise(elimination *e, double most_entries)
{
    tj_factor *f = e->factor;
    tj_error *error = e->task->error;
    TJ_TRY(tj_pattern_find(e->subsystem, most_entries, e->task, &f->pool, &f->pattern));
    if (!f->pattern.index)
        return TJ_OK;
    const int32_t turns = (int32_t)f->pattern.supernodes.count;
    e->plans = TJ_ARRAY(&e->pool, plan, turns + 1);
    e->sequence = TJ_ARRAY(&e->pool, int32_t, turns);
    TJ_NEED(e->plans && e->sequence, error);
    plan_subtrees(e);
    const int64_t numbers = e->sides * f->values + e->stack_length[0] + e->stack_length[1];
    TJ_TRY(tj_check_memory(sizeof(double) * (double)numbers, "the direct solve", error));
    TJ_NEED(allocate_numbers(e), error);
    address_columns(e);
    for (int32_t turn = 0; turn < turns && !e->work.singular; turn++)
        TJ_TRY(take_turn(e, turn, (double)turn / turns));
    f->negative = e->work.negative;
    f->singular = e->work.singular;
    return TJ_OK;
}

tj_status tj_factor_make(const tj_subsystem *subsystem, double most_entries, const tj_task *task,
                         tj_factor *factor)
{
    *factor = (tj_factor){.count = subsystem->couplings.rows};
    elimination e = {.subsystem = subsystem,
                     .task = task,
                     .factor = factor,
                     .sides = subsystem->symmetric ? 1 : TJ_BOTH_SIDES};
    tj_status status = factorise(&e, most_entries);
    tj_pool_clear(&e.pool);
    if (status != TJ_OK || !factor->work) {
        tj_pool_clear(&factor->pool);
        *factor = (tj_factor){0};
    }
    return status;
}

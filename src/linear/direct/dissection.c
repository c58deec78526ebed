/* A line along x or y parts the elements by their centres. Groups that have elements on both sides
 * form the separator. The others cannot be coupled across it, so each side is ordered by itself, in
 * the same way, and the separator comes after both.
 *
 * The line is chosen among a few, evenly spaced, for the least ratio of the separator's rows to the
 * geometric mean of the rows on its two sides. That halves a uniform grid, and keeps clear of a
 * strip that is refined. Any order gives correct factors; a poor one only gives larger ones. */
#include "linear/direct/dissection.h"

#include <math.h>
#include <string.h>

#include "base/quad.h"

enum {
    BINS = 16, /* between the lines each way; more hardly make the factors smaller */
    AXES = 2,
    LEAST_TO_REPORT = 1 << 14 /* groups in a part */
};

/* The lanes of a box, which holds the centres of some elements: the least x and y, and from here on
 * the greatest. */
enum { GREATEST = AXES };

typedef int32_t bins __attribute__((vector_size(TJ_QUAD * sizeof(int32_t))));

typedef struct {
    const tj_task *task;
    const int32_t *size;
    double (*box)[TJ_QUAD];  /* by group */
    int32_t *order;          /* each part is a range of it */
    int32_t (*bin)[TJ_QUAD]; /* of each lane of the box, by place in the part in hand */
    int32_t *after, *separator;
} dissection;

typedef struct {
    int32_t from, to;
} part;

typedef struct {
    int axis, bin; /* the line is at the start of that bin; zero if there is none */
} line;

TJ_INLINE tj_quad box_of_part(const dissection *d, part p)
{
    tj_quad least = tj_quad_of(INFINITY), greatest = -least;
    for (int32_t k = p.from; k < p.to; k++) {
        least = tj_quad_lesser(least, tj_quad_at(d->box[d->order[k]]));
        greatest = tj_quad_greater(greatest, tj_quad_at(d->box[d->order[k]]));
    }
    return TJ_SHUFFLE(least, greatest, 0, 1, 6, 7);
}

/* Counts the rows whose box has each lane in each bin, and returns all the part's rows. */
TJ_INLINE int32_t count_in_bins(const dissection *d, part p, int32_t rows[TJ_QUAD][BINS])
{
    const double below_bins = BINS - 0.001; /* keeps the greatest centre in the last bin */
    const tj_quad box = box_of_part(d, p), origin = TJ_SHUFFLE(box, box, 0, 1, 0, 1);
    const tj_quad extent = TJ_SHUFFLE(box, box, 2, 3, 2, 3) - origin;
    const tj_quad scale = below_bins / tj_quad_greater(extent, tj_quad_of(0x1p-500));
    int32_t total = 0;
    for (int32_t k = p.from; k < p.to; k++) {
        const int32_t group = d->order[k], size = d->size[group];
        const bins own =
            __builtin_convertvector((tj_quad_at(d->box[group]) - origin) * scale, bins);
        memcpy(d->bin[k - p.from], &own, sizeof own);
#pragma GCC unroll 4
        for (int lane = 0; lane < TJ_QUAD; lane++)
            rows[lane][own[lane]] += size;
        total += size;
    }
    return total;
}

TJ_VECTORISED static line choose_line(const dissection *d, part p)
{
    int32_t rows[TJ_QUAD][BINS] = {0};
    const int32_t total = count_in_bins(d, p, rows);
    line best = {0};
    double best_ratio = 0; /* inverted and squared, so that it is zero if a side is empty */
    for (int axis = 0; axis < AXES; axis++)
        for (int32_t bin = 1, before = 0, after = total; bin < BINS; bin++) {
            before += rows[GREATEST + axis][bin - 1];
            after -= rows[axis][bin - 1];
            const double separator = 1 + total - before - after;
            const double ratio = (double)before * after / (separator * separator);
            best = ratio > best_ratio ? (line){axis, bin} : best;
            best_ratio = tj_greater(ratio, best_ratio);
        }
    return best;
}

/* Each of the three keeps its order. So neighbours along a separator tend to stay neighbours, and
 * the factorisation can add them as vectors. */
static void divide(const dissection *d, part p, line l, part sides[2])
{
    int32_t *order = d->order + p.from, before = 0, after = 0, separator = 0;
    for (int32_t k = 0; k < p.to - p.from; k++) {
        const bool is_before = d->bin[k][GREATEST + l.axis] < l.bin;
        const bool is_after = d->bin[k][l.axis] >= l.bin;
        order[before] = d->after[after] = d->separator[separator] = order[k];
        before += is_before;
        after += is_after;
        separator += !is_before && !is_after;
    }
    memcpy(order + before, d->after, after * sizeof *order);
    memcpy(order + before + after, d->separator, separator * sizeof *order);
    sides[0] = (part){p.from, p.from + before};
    sides[1] = (part){sides[0].to, sides[0].to + after};
}

/* Only the smaller side is a recursion, which bounds the depth. */
static tj_status dissect(const dissection *d, part p)
{
    while (p.to - p.from > 2) {
        if (p.to - p.from >= LEAST_TO_REPORT)
            TJ_TRY(tj_progress(d->task, "ordering", 0));
        const line l = choose_line(d, p);
        if (l.bin == 0)
            break;
        part sides[2];
        divide(d, p, l, sides);
        const bool smaller = sides[1].to - sides[1].from < sides[0].to - sides[0].from;
        TJ_TRY(dissect(d, sides[smaller]));
        p = sides[!smaller];
    }
    return TJ_OK;
}

/* A row of no element is coupled to nothing, and may go anywhere. */
static void find_box(const tj_supports *supports, int32_t row, double box[TJ_QUAD])
{
    for (int64_t at = supports->start[row]; at < supports->start[row + 1]; at++)
        for (int axis = 0; axis < AXES; axis++) {
            const double centre = supports->centre[supports->element[at]][axis];
            const bool first = at == supports->start[row];
            box[axis] = first ? centre : tj_lesser(box[axis], centre);
            box[GREATEST + axis] = first ? centre : tj_greater(box[GREATEST + axis], centre);
        }
}

tj_status tj_dissect(const tj_row_groups *groups, const tj_supports *supports, const tj_task *task,
                     int32_t *order)
{
    tj_pool pool = {0};
    dissection d = {.task = task, .size = groups->size, .order = order};
    d.box = tj_allocate(&pool, groups->count, sizeof *d.box);
    d.bin = tj_allocate(&pool, groups->count, sizeof *d.bin);
    d.after = TJ_ARRAY(&pool, int32_t, groups->count);
    d.separator = TJ_ARRAY(&pool, int32_t, groups->count);
    const bool allocated = d.box && d.bin && d.after && d.separator;
    for (int32_t k = 0; allocated && k < groups->count; k++) {
        order[k] = k;
        find_box(supports, groups->leader[k], d.box[k]);
    }
    const tj_status status =
        allocated ? dissect(&d, (part){0, groups->count}) : tj_no_memory(task->error);
    tj_pool_clear(&pool);
    return status;
}

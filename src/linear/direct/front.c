/* Dense elimination in difference form.
 *
 * A panel of steps is eliminated in blocks of four rows. Each block first takes the updates of the
 * panel's earlier blocks. Its rows are then complete, one after another, and a row's pivot is its
 * sum less its couplings. At the end, the whole panel updates the rest of the front.
 *
 * Nearly all the work is in those updates, which are products of the panel with itself. So the
 * panel is kept twice in the order in which they read it: as it is, and divided by minus its
 * pivots. */
#include "linear/direct/front.h"

#include <math.h>

#include "base/tile.h"

enum {
    STRIP = TJ_TILE_COLUMNS,
    CHUNK = 384 /* columns of a panel that stay in the second cache while all rows pass them */
};

_Static_assert((int)TJ_TILE_ROWS == TJ_QUAD && STRIP == 2 * TJ_QUAD, "a block is a row of tiles");

/* A negative zero is as good as any, and keeps the compiler from calling memset for each short
 * row. */
TJ_VECTORISED void tj_front_clear(const tj_front *front)
{
    const ptrdiff_t stride = tj_front_stride(front->columns), columns = front->columns;
    for (int side = 0; side < front->sides; side++)
        for (ptrdiff_t i = 0; i < columns; i += TJ_QUAD) {
            double *row = tj_front_row(front, side, i);
            for (ptrdiff_t j = i; j < columns; j += TJ_QUAD)
#pragma GCC unroll 4
                for (int k = 0; k < TJ_QUAD; k++)
                    tj_quad_put(row + k * stride + j, tj_quad_of(-0.0));
        }
}

/* Adds four rows of a child, from column `from`. */
TJ_INLINE void add_rows(tj_rows child, const int32_t *places, ptrdiff_t from, ptrdiff_t to,
                        double *const rows[TJ_QUAD])
{
    for (ptrdiff_t j = from; j < to; j += TJ_QUAD) {
        const ptrdiff_t at[TJ_QUAD] = {places[j], places[j + 1], places[j + 2], places[j + 3]};
        if (at[3] - at[0] == 3) {
#pragma GCC unroll 4
            for (int k = 0; k < TJ_QUAD; k++)
                tj_quad_put(rows[k] + at[0], tj_quad_at(rows[k] + at[0]) +
                                                 tj_quad_at(child.first + k * child.stride + j));
            continue;
        }
#pragma GCC unroll 4
        for (int k = 0; k < TJ_QUAD; k++)
#pragma GCC unroll 4
            for (int lane = 0; lane < TJ_QUAD; lane++)
                rows[k][at[lane]] += child.first[k * child.stride + j + lane];
    }
}

/* What lies beyond the child's end goes to the first column or to the last spare row. */
TJ_VECTORISED void tj_front_add(const tj_front *front, const tj_front *child, const int32_t *places)
{
    const ptrdiff_t count = child->columns - child->steps, spare = front->columns + TJ_QUAD - 1;
    const ptrdiff_t stride = tj_front_stride(front->columns);
    const ptrdiff_t child_stride = tj_front_stride(child->columns);
    for (int side = 0; side < front->sides; side++) {
        double *to = tj_front_row(front, side, 0);
        const double *from = tj_front_row(child, side, child->steps) + child->steps;
        for (ptrdiff_t i = 0; i + 1 < count; i += TJ_QUAD) {
            double *rows[TJ_QUAD];
#pragma GCC unroll 4
            for (int k = 0; k < TJ_QUAD; k++)
                rows[k] = to + (i + k < count ? places[i + k] : spare) * stride;
            add_rows((tj_rows){from + i * child_stride, child_stride}, places, i, count, rows);
        }
    }
}

/* Steps first <= t < first + depth of a front. */
typedef struct {
    ptrdiff_t first, depth, columns, stride;
    double *entries[TJ_BOTH_SIDES];
    double *plain[TJ_BOTH_SIDES],
        *divided[TJ_BOTH_SIDES]; /* by strip, step, and column within the strip */
} panel;

TJ_INLINE ptrdiff_t packed(const panel *p, size_t step, size_t column)
{
    return (ptrdiff_t)((column / STRIP * p->depth + step - p->first) * STRIP + column % STRIP);
}

typedef struct {
    ptrdiff_t from, to;
} range;

/* Applies some steps of the panel to some columns of the four rows from i. */
TJ_INLINE void update_rows(const panel *p, int sides, range steps, ptrdiff_t i, range columns)
{
    for (int side = 0; side < sides; side++) {
        const tj_rows left = {p->divided[sides - 1 - side] + packed(p, steps.from, i), STRIP};
        ptrdiff_t j = columns.from / STRIP * STRIP;
        const double *right = p->plain[side] + packed(p, steps.from, j);
        for (; j < columns.to; j += STRIP, right += p->depth * STRIP) {
            double tile[TJ_TILE_ROWS][STRIP], *target = p->entries[side] + i * p->stride + j;
            tj_clear_tile(tile);
            tj_add_to_tile((int)(steps.to - steps.from), left, (tj_rows){right, STRIP}, tile);
#pragma GCC unroll 4
            for (int k = 0; k < TJ_TILE_ROWS; k++, target += p->stride) {
                *(tj_loose_quad *)target += *(tj_loose_quad *)tile[k];
                *(tj_loose_quad *)(target + TJ_QUAD) += *(tj_loose_quad *)(tile[k] + TJ_QUAD);
            }
        }
    }
}

/* Subtracts from row r of the block at i its earlier rows, and returns the sum of its couplings.
 * It leaves zeros on and below the diagonal. */
TJ_INLINE double complete_row(const panel *p, int side, ptrdiff_t i, int r,
                              const double times[TJ_QUAD])
{
    double *block = p->entries[side] + i * p->stride, *row = block + r * p->stride;
    tj_quad_mask counts = (tj_quad_mask){0, 1, 2, 3} > r;
    tj_quad sum = {0};
    for (ptrdiff_t j = i; j < p->columns; j += TJ_QUAD) {
        tj_quad value = tj_quad_at(row + j);
#pragma GCC unroll 4
        for (int q = 0; q < r; q++)
            value -= times[q] * tj_quad_at(block + q * p->stride + j);
        value = (tj_quad)((tj_quad_mask)value & counts);
        tj_quad_put(row + j, value);
        sum += value;
        counts = (tj_quad_mask){-1, -1, -1, -1};
    }
    return tj_quad_sum(sum);
}

/* Stores a finished block in the panel and in the factor. L's side takes it from the rows' sums. */
TJ_INLINE void store_block(const panel *p, int side, bool lower, ptrdiff_t i, int height,
                           const double inverse[TJ_QUAD], const double sums[TJ_QUAD],
                           tj_front_work *work)
{
    const double *block = p->entries[side] + i * p->stride;
    double *factor = work->factor[side], *later_sums = work->sums;
    for (ptrdiff_t j = i; j < p->columns; j += TJ_QUAD) {
        const ptrdiff_t at = packed(p, i, j);
        tj_quad sum = tj_quad_at(later_sums + j);
#pragma GCC unroll 4
        for (int r = 0; r < height; r++, factor += TJ_QUAD) {
            const tj_quad value = tj_quad_at(block + r * p->stride + j);
            const tj_quad divided = value * inverse[r];
            tj_quad_put(p->plain[side] + at + (ptrdiff_t)r * STRIP, value);
            tj_quad_put(p->divided[side] + at + (ptrdiff_t)r * STRIP, -divided);
            tj_quad_put(factor, divided);
            sum -= sums[r] * divided;
        }
        if (lower)
            tj_quad_put(later_sums + j, sum);
    }
    work->factor[side] = factor;
}

/* `height` and `sides` are constants, so that each case is compiled apart. */
TJ_INLINE void eliminate_block(const panel *p, int sides, ptrdiff_t i, int height,
                               tj_front_work *work)
{
    const double *upper = p->entries[TJ_UPPER] + i * p->stride + i;
    const double *lower = p->entries[sides - 1] + i * p->stride + i;
    double inverse[TJ_QUAD], sums[TJ_QUAD];
#pragma GCC unroll 4
    for (int r = 0; r < height; r++) {
        double of_lower[TJ_QUAD], of_upper[TJ_QUAD];
        sums[r] = work->sums[i + r];
#pragma GCC unroll 4
        for (int q = 0; q < r; q++) {
            of_lower[q] = lower[q * p->stride + r] * inverse[q];
            of_upper[q] = upper[q * p->stride + r] * inverse[q];
            sums[r] -= sums[q] * of_lower[q];
        }
        const double pivot = sums[r] - complete_row(p, TJ_UPPER, i, r, of_lower);
        if (sides == TJ_BOTH_SIDES)
            complete_row(p, TJ_LOWER, i, r, of_upper);
        work->inverse_pivot[i + r] = inverse[r] = 1 / pivot;
        work->negative |= pivot < 0;
        work->singular |= !isfinite(pivot) || !isfinite(inverse[r]);
    }
    for (int side = 0; side < sides; side++)
        store_block(p, side, side == sides - 1, i, height, inverse, sums, work);
}

TJ_INLINE void eliminate_panel(const tj_front *front, int sides, ptrdiff_t first,
                               tj_front_work *work)
{
    const ptrdiff_t end = front->steps - first < TJ_PANEL ? front->steps : first + TJ_PANEL;
    panel p = {first, end - first, front->columns, tj_front_stride(front->columns)};
    for (int side = 0; side < sides; side++) {
        p.entries[side] = tj_front_row(front, side, 0);
        p.plain[side] = work->room + p.depth * p.stride * 2 * side;
        p.divided[side] = p.plain[side] + p.depth * p.stride;
    }
    ptrdiff_t i = first;
    for (; i < end; i += TJ_QUAD) {
        if (i > first)
            update_rows(&p, sides, (range){first, i}, i, (range){i, p.columns});
        if (end - i >= TJ_QUAD) {
            eliminate_block(&p, sides, i, TJ_QUAD, work);
            continue;
        }
        if (end - i == 1)
            eliminate_block(&p, sides, i, 1, work);
        else if (end - i == 2)
            eliminate_block(&p, sides, i, 2, work);
        else
            eliminate_block(&p, sides, i, 3, work);
        /* The rows that fill up a short block have had all the other steps. */
        update_rows(&p, sides, (range){i, end}, i, (range){i, p.columns});
    }
    for (ptrdiff_t from = i / STRIP * STRIP; from < p.columns; from += CHUNK) {
        const ptrdiff_t to = p.columns - from < CHUNK ? p.columns : from + CHUNK;
        for (ptrdiff_t row = i; row + 1 < to; row += TJ_QUAD)
            update_rows(&p, sides, (range){first, end}, row, (range){row > from ? row : from, to});
    }
}

TJ_VECTORISED void tj_front_eliminate(const tj_front *front, int32_t first, tj_front_work *work)
{
    if (front->sides == 1)
        eliminate_panel(front, 1, first, work);
    else
        eliminate_panel(front, TJ_BOTH_SIDES, first, work);
}

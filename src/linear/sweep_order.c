/* An order for Gauss-Seidel that threads can share: first stretches of the band that do not touch
 * each other, then the seams between them. It depends on the matrix alone. */
#include "linear/level.h"

enum { ROWS_A_STRETCH = 1 << 14 };

/* Nodes are split by their order. A further unknown joins a neighbour, or else the one before. */
static void place_rows(const tj_matrix *matrix, int stretches, uint8_t *stretch)
{
    const tj_band *band = &matrix->band;
    int32_t nodes = 0;
    while (nodes < band->count && band->unknown[nodes] < matrix->columns * matrix->rows)
        nodes++;
    for (int32_t k = 0; k < nodes; k++)
        stretch[k] = (uint8_t)((int64_t)k * stretches / nodes);
    for (int32_t k = nodes; k < band->count; k++) {
        int32_t joined = k;
        for (int64_t at = band->start[k]; at < band->start[k + 1]; at++)
            if (matrix->slot[band->column[at]] >= 0 && matrix->slot[band->column[at]] < joined)
                joined = matrix->slot[band->column[at]];
        stretch[k] = k == 0 ? 0 : stretch[joined < k ? joined : k - 1];
    }
}

static bool touches_earlier_stretch(const tj_matrix *matrix, const uint8_t *stretch, int32_t k)
{
    const tj_band *band = &matrix->band;
    for (int64_t at = band->start[k]; at < band->start[k + 1]; at++) {
        int32_t neighbour = matrix->slot[band->column[at]];
        if (neighbour >= 0 && stretch[neighbour] < stretch[k])
            return true;
    }
    return false;
}

bool tj_order_sweep(const tj_matrix *matrix, tj_pool *pool, tj_pool *scratch, tj_sweep_order *order)
{
    int32_t count = matrix->band.count;
    uint8_t *stretch = TJ_ARRAY(scratch, uint8_t, count);
    *order = (tj_sweep_order){.stretches = 1, .row = TJ_ARRAY(pool, int32_t, count)};
    if (!stretch || !order->row)
        return false;
    while (order->stretches < TJ_MOST_STRETCHES && count / order->stretches >= 2 * ROWS_A_STRETCH)
        order->stretches *= 2;
    if (order->stretches > 1)
        place_rows(matrix, order->stretches, stretch);
    for (int32_t k = 0; k < count; k++) {
        if (stretch[k] > 0 && touches_earlier_stretch(matrix, stretch, k))
            stretch[k] = (uint8_t)order->stretches;
        order->start[stretch[k]]++;
    }
    for (int s = 0; s <= order->stretches; s++)
        order->start[s + 1] += order->start[s];
    for (int32_t k = count - 1; k >= 0; k--)
        order->row[--order->start[stretch[k]]] = k;
    return true;
}

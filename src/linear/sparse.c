#include "linear/sparse.h"

bool tj_sparse_begin(tj_pool *pool, int32_t rows, size_t entries, tj_sparse *sparse)
{
    *sparse = (tj_sparse){.rows = rows, .start = TJ_ARRAY(pool, int64_t, (size_t)rows + 1)};
    return sparse->start && tj_sparse_reserve(pool, sparse, entries + 1);
}

bool tj_sparse_transpose(tj_pool *pool, const tj_sparse *sparse, int32_t columns, tj_sparse *result)
{
    size_t entries = sparse->column.count;
    if (!tj_sparse_begin(pool, columns, entries, result))
        return false;
    for (size_t at = 0; at < entries; at++)
        result->start[sparse->column.items[at]]++;
    for (int32_t k = 0; k < columns; k++)
        result->start[k + 1] += result->start[k];
    /* Each row's end counts down to its start. */
    for (int32_t row = sparse->rows - 1; row >= 0; row--)
        for (int64_t at = sparse->start[row]; at < sparse->start[row + 1]; at++) {
            int64_t to = --result->start[sparse->column.items[at]];
            result->column.items[to] = row;
            result->value.items[to] = sparse->value.items[at];
        }
    result->column.count = result->value.count = entries;
    return true;
}

void tj_sparse_free(tj_pool *pool, tj_sparse *sparse)
{
    tj_free(pool, sparse->start);
    tj_free(pool, sparse->column.items);
    tj_free(pool, sparse->value.items);
    *sparse = (tj_sparse){0};
}

/* `place` is an unknown's row in the block, or negative. */
static void take_rows(const tj_matrix *matrix, const int32_t *place, tj_block *block)
{
    for (int32_t k = 0; k < block->couplings.rows; k++) {
        tj_row row;
        tj_matrix_row(matrix, block->unknown[k], &row);
        block->excess[k] = row.excess;
        for (int32_t at = 0; at < row.count; at++)
            if (place[row.column[at]] >= 0)
                tj_sparse_put(&block->couplings, place[row.column[at]], row.value[at]);
            else
                block->excess[k] -= row.value[at];
        tj_sparse_end_row(&block->couplings, k);
    }
}

bool tj_block_take(tj_pool *pool, const tj_matrix *matrix, tj_block_kind kind, tj_block *block)
{
    const tj_band *band = &matrix->band;
    int32_t count = band->count, *place = matrix->slot;
    *block = (tj_block){.symmetric = matrix->symmetric, .unknown = band->unknown};
    if (kind == TJ_BLOCK_FREE) {
        place = TJ_ARRAY(pool, int32_t, matrix->size);
        block->unknown = TJ_ARRAY(pool, int32_t, matrix->size);
        if (!place || !block->unknown)
            return false;
        count = 0;
        for (int32_t i = 0; i < matrix->size; i++) {
            place[i] = matrix->slot[i] == TJ_SLOT_FIXED ? -1 : count;
            if (place[i] >= 0)
                block->unknown[count++] = i;
        }
    }
    size_t entries = 8 * (size_t)(count - band->count) + (size_t)tj_band_entries(band);
    block->excess = TJ_ARRAY(pool, double, count);
    if (!block->excess || !tj_sparse_begin(pool, count, entries, &block->couplings))
        return false;
    take_rows(matrix, place, block);
    return true;
}

double tj_block_diagonal(const tj_block *block, int32_t row)
{
    double diagonal = block->excess[row];
    for (int64_t at = block->couplings.start[row]; at < block->couplings.start[row + 1]; at++)
        diagonal -= block->couplings.value.items[at];
    return diagonal;
}

/* Plain compressed rows: interpolations, and the parts of a matrix that are factorised. */
#ifndef TJ_LINEAR_SPARSE_H
#define TJ_LINEAR_SPARSE_H

#include "linear/matrix.h"

typedef struct {
    int32_t rows;
    int64_t *start; /* rows + 1 */
    TJ_LIST(int32_t) column;
    TJ_LIST(double) value;
} tj_sparse;

/* An empty matrix with room for about `entries`. False if memory ran out, as below. */
bool tj_sparse_begin(tj_pool *pool, int32_t rows, size_t entries, tj_sparse *sparse);

/* Makes room for `more` entries. */
static inline bool tj_sparse_reserve(tj_pool *pool, tj_sparse *sparse, size_t more)
{
    return TJ_RESERVE(pool, sparse->column, sparse->column.count + more) &&
           TJ_RESERVE(pool, sparse->value, sparse->value.count + more);
}

/* Appends to the row that is being built, within the room that was made. */
static inline void tj_sparse_put(tj_sparse *sparse, int32_t column, double value)
{
    sparse->column.items[sparse->column.count++] = column;
    sparse->value.items[sparse->value.count++] = value;
}

static inline void tj_sparse_end_row(tj_sparse *sparse, int32_t row)
{
    sparse->start[row + 1] = (int64_t)sparse->column.count;
}

/* The result's rows are sorted. */
bool tj_sparse_transpose(tj_pool *pool, const tj_sparse *sparse, int32_t columns,
                         tj_sparse *result);

void tj_sparse_free(tj_pool *pool, tj_sparse *sparse);

/* A diagonal block of a matrix, in difference form: couplings that leave it become excess. */
typedef struct {
    bool symmetric;
    int32_t *unknown;    /* of each row */
    tj_sparse couplings; /* columns count rows of the block */
    double *excess;
} tj_subsystem;

/* Every unknown that is not fixed. */
bool tj_block_of_free(tj_pool *pool, const tj_matrix *matrix, tj_subsystem *block);

/* The rows of the band that are `chosen`. */
bool tj_block_of_band(tj_pool *pool, const tj_matrix *matrix, const bool *chosen,
                      tj_subsystem *block);

double tj_block_diagonal(const tj_subsystem *block, int32_t row);

#endif

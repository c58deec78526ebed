/* Building the rows of a sparse matrix in threads. The result does not depend on their number. */
#ifndef TJ_LINEAR_ROW_BUILDER_H
#define TJ_LINEAR_ROW_BUILDER_H

#include "linear/core/sparse.h"

/* What one thread has. */
typedef struct {
    tj_pool pool;      /* for `entries` */
    tj_sparse entries; /* only its columns and values are used */
    tj_pool scratch;
    void *state; /* NULL at first; the rows' function may keep it in `scratch` */
} tj_row_builder;

/* Appends the entries of one row. False if memory ran out. */
typedef bool tj_row_function(const void *context, int32_t row, tj_row_builder *builder);

/* `width` is a guess at the entries of a row. */
tj_status tj_build_rows(const tj_task *task, const char *activity, int32_t rows, int width,
                        tj_row_function *function, const void *context, tj_pool *pool,
                        tj_sparse *result);

#endif

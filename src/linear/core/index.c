/* Finding a matrix's band and runs from its slots. */
#include "linear/core/kernel.h"

enum { CHUNK_NODES = 1 << 19 };

/* What some rows of the grid hold. The last chunk also has the further unknowns. */
typedef struct {
    tj_pool pool;
    TJ_LIST(tj_run) runs;
    TJ_LIST(int32_t) band;
} findings;

typedef struct {
    tj_matrix *matrix;
    int32_t rows; /* in a chunk */
    size_t count;
    findings *chunks;
} indexer;

/* Most runs are long, so whole chunks are compared in vector instructions first. */
TJ_INLINE int32_t end_of_run(const int32_t *slot, int32_t from, int32_t columns)
{
    enum { CHUNK = 32 };
    int32_t to = from + 1;
    for (; to + CHUNK <= columns; to += CHUNK) {
        int32_t differences = 0;
#pragma omp simd reduction(| : differences)
        for (int k = 0; k < CHUNK; k++)
            differences |= slot[to + k] ^ slot[from];
        if (differences)
            break;
    }
    while (to < columns && slot[to] == slot[from])
        to++;
    return to;
}

/* Counts the runs of row j in run_start[j + 1], which `gather` turns into an offset. */
TJ_VECTORISED static bool scan_row(tj_matrix *matrix, int32_t j, findings *found)
{
    const int32_t first = j * matrix->columns, *slot = matrix->slot + first;
    const int32_t length = j < matrix->rows ? matrix->columns : matrix->size - first;
    for (int32_t from = 0, to = 0; from < length; from = to) {
        to = slot[from] < 0 ? end_of_run(slot, from, length) : from + 1;
        if (slot[from] >= 0 && !TJ_PUSH(&found->pool, found->band, first + from))
            return false;
        if (!tj_is_nine_point(slot[from]))
            continue;
        if (!TJ_PUSH(&found->pool, found->runs, (tj_run){from, to, slot[from]}))
            return false;
        matrix->run_start[j + 1]++;
    }
    return true;
}

static tj_status scan_chunk(void *context, size_t chunk, int thread, tj_error *error)
{
    (void)thread;
    const indexer *x = context;
    int32_t from = (int32_t)chunk * x->rows;
    for (int32_t j = from; j < from + x->rows && j <= x->matrix->rows; j++)
        TJ_NEED(scan_row(x->matrix, j, &x->chunks[chunk]), error);
    return TJ_OK;
}

static tj_status gather(const indexer *x, tj_error *error)
{
    tj_matrix *matrix = x->matrix;
    tj_band *band = &matrix->band;
    size_t band_rows = 0;
    for (size_t chunk = 0; chunk < x->count; chunk++)
        band_rows += x->chunks[chunk].band.count;
    for (int32_t j = 0; j < matrix->rows; j++)
        matrix->run_start[j + 1] += matrix->run_start[j];
    tj_run *run = matrix->runs = TJ_ARRAY(&matrix->pool, tj_run, matrix->run_start[matrix->rows]);
    band->unknown = TJ_ARRAY(&matrix->pool, int32_t, band_rows);
    band->count = 0;
    TJ_NEED(run && band->unknown, error);
    for (const findings *found = x->chunks; found < x->chunks + x->count; found++) {
        for (size_t k = 0; k < found->runs.count; k++)
            *run++ = found->runs.items[k];
        for (size_t k = 0; k < found->band.count; k++) {
            matrix->slot[found->band.items[k]] = band->count;
            band->unknown[band->count++] = found->band.items[k];
        }
    }
    return TJ_OK;
}

tj_status tj_matrix_index(tj_matrix *matrix, const char *activity, const tj_task *task)
{
    indexer x = {.matrix = matrix, .rows = 1 + CHUNK_NODES / (matrix->columns + 1)};
    x.count = tj_chunks((size_t)matrix->rows + 1, (size_t)x.rows);
    x.chunks = TJ_ARRAY(&matrix->pool, findings, x.count);
    matrix->run_start = TJ_ARRAY(&matrix->pool, int32_t, matrix->rows + 1);
    TJ_NEED(x.chunks && matrix->run_start, task->error);
    tj_status status = tj_parallel(task, activity, x.count, true, scan_chunk, &x);
    if (status == TJ_OK)
        status = gather(&x, task->error);
    for (size_t chunk = 0; chunk < x.count; chunk++)
        tj_pool_clear(&x.chunks[chunk].pool);
    tj_free(&matrix->pool, x.chunks);
    return status;
}

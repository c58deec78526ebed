/* Each thread appends the rows of its chunks to a list of its own. Once all lengths are known, the
 * chunks are copied into place in the order of their rows. */
#include "linear/row_builder.h"

#include <string.h>

enum {
    CHUNK = 1024,             /* rows */
    LEAST_THREADED_CHUNKS = 3 /* fewer would not repay the copy */
};

typedef struct {
    tj_row_builder builder;
    char padding[64]; /* keeps the threads off each other's cache lines */
} worker;

typedef struct {
    tj_pool pool;
    const char *activity;
    tj_row_function *function;
    const void *context;
    tj_sparse *result;
    size_t share; /* the entries that each thread expects */
    worker *workers;
    struct {
        int thread;
        size_t first;
    } * places; /* of each chunk's entries */
} job;

static int32_t end_of_chunk(const job *j, size_t chunk)
{
    size_t end = (chunk + 1) * CHUNK;
    return end < (size_t)j->result->rows ? (int32_t)end : j->result->rows;
}

/* Stores each row's length in start[row + 1], which `build` turns into an offset. */
static tj_status build_chunk(void *context, size_t chunk, int thread, tj_error *error)
{
    const job *j = context;
    tj_row_builder *builder = &j->workers[thread].builder;
    if (builder->entries.column.capacity == 0)
        TJ_NEED(tj_sparse_reserve(&builder->pool, &builder->entries, j->share), error);
    j->places[chunk].thread = thread;
    j->places[chunk].first = builder->entries.column.count;
    for (int32_t row = (int32_t)(chunk * CHUNK); row < end_of_chunk(j, chunk); row++) {
        size_t before = builder->entries.column.count;
        TJ_NEED(j->function(j->context, row, builder), error);
        j->result->start[row + 1] = (int64_t)(builder->entries.column.count - before);
    }
    return TJ_OK;
}

static tj_status copy_chunk(void *context, size_t chunk, int thread, tj_error *error)
{
    (void)thread, (void)error;
    const job *j = context;
    const tj_sparse *from = &j->workers[j->places[chunk].thread].builder.entries;
    int64_t to = j->result->start[chunk * CHUNK];
    size_t first = j->places[chunk].first, count = j->result->start[end_of_chunk(j, chunk)] - to;
    memcpy(j->result->column.items + to, from->column.items + first, count * sizeof(int32_t));
    memcpy(j->result->value.items + to, from->value.items + first, count * sizeof(double));
    return TJ_OK;
}

static tj_status build(job *j, const tj_task *task, size_t chunks, tj_pool *pool)
{
    tj_sparse *result = j->result;
    j->places = tj_allocate(&j->pool, chunks, sizeof *j->places);
    result->start = TJ_ARRAY(pool, int64_t, result->rows + 1);
    TJ_NEED(j->workers && j->places && result->start, task->error);
    TJ_TRY(tj_parallel(task, j->activity, chunks, true, build_chunk, j));
    for (int32_t row = 0; row < result->rows; row++)
        result->start[row + 1] += result->start[row];
    if (task->threads == 1) {
        result->column = j->workers->builder.entries.column;
        result->value = j->workers->builder.entries.value;
        tj_pool_adopt(pool, &j->workers->builder.pool);
        return TJ_OK;
    }
    size_t entries = result->start[result->rows];
    TJ_NEED(tj_sparse_reserve(pool, result, entries + 1), task->error);
    result->column.count = result->value.count = entries;
    return tj_parallel(task, j->activity, chunks, true, copy_chunk, j);
}

tj_status tj_build_rows(const tj_task *task, const char *activity, int32_t rows, int width,
                        tj_row_function *function, const void *context, tj_pool *pool,
                        tj_sparse *result)
{
    size_t chunks = ((size_t)rows + CHUNK - 1) / CHUNK;
    tj_task own = *task;
    own.threads = chunks < LEAST_THREADED_CHUNKS ? 1 : task->threads;
    *result = (tj_sparse){.rows = rows};
    job j = {.activity = activity,
             .function = function,
             .context = context,
             .result = result,
             .share = (size_t)rows * width / own.threads + 1};
    j.workers = TJ_ARRAY(&j.pool, worker, own.threads);
    tj_status status = build(&j, &own, chunks, pool);
    for (int thread = 0; j.workers && thread < own.threads; thread++) {
        tj_pool_clear(&j.workers[thread].builder.pool);
        tj_pool_clear(&j.workers[thread].builder.scratch);
    }
    tj_pool_clear(&j.pool);
    return status;
}

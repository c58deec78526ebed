/* What a long call carries with it: its threads, monitor, ranks, warnings and error. */
#ifndef TJ_BASE_TASK_H
#define TJ_BASE_TASK_H

#include <tjsim/options.h>

#include "base/memory.h"
#include "base/threads.h"

/* Distinct messages, in the order of their first appearance. Zero is an empty set. */
typedef struct {
    tj_pool pool;
    TJ_LIST(const char *) list;
} tj_warnings;

/* Adds those of `from`, without telling any monitor. */
tj_status tj_warnings_merge(tj_warnings *warnings, const tj_warnings *from, tj_error *error);
void tj_warnings_clear(tj_warnings *warnings);

typedef struct {
    int threads; /* at least 1 */
    tj_monitor monitor;
    tj_communicator *communicator;
    tj_warnings *warnings; /* may be NULL */
    tj_error *error;       /* may be NULL */
} tj_task;

/* `options` may be NULL. The communicator is the mesh's, not that of the options. */
tj_task tj_task_make(const tj_options *options, tj_communicator *communicator,
                     tj_warnings *warnings, tj_error *error);

static inline tj_options tj_options_or_defaults(const tj_options *options)
{
    static const tj_options defaults;
    return options ? *options : defaults;
}

/* Refuses values that no constructor accepts. `options` may be NULL. */
tj_status tj_options_check(const tj_options *options, tj_error *error);

/* Records a warning and tells the monitor, unless it is a repeat. Not for use inside threads. */
tj_status tj_warn(const tj_task *task, const char *format, ...)
    __attribute__((format(printf, 2, 3)));

/* Tells the monitor of all the task's warnings, which were recorded while it was not listening. */
void tj_repeat_warnings(const tj_task *task);

/* Tells the monitor, and fails if that asks to stop. Not collective, not for inside threads. */
tj_status tj_progress(const tj_task *task, const char *activity, double done);

/* Collective: ends a stretch of local work, so that a failure on one rank is one on all. */
static inline tj_status tj_agree(const tj_task *task, tj_status status)
{
    tj_status agreed = tj_communicator_agree(task->communicator, status, task->error);
    return agreed != TJ_OK ? agreed : status;
}

/* TJ_NEED for an allocation that a collective operation follows. */
#define TJ_NEED_ALL(allocated, task)                                                               \
    do {                                                                                           \
        bool have_ = (allocated);                                                                  \
        TJ_TRY(tj_agree(task, have_ ? TJ_OK : tj_no_memory((task)->error)));                       \
        TJ_NEED(have_, (task)->error);                                                             \
    } while (0)

static inline size_t tj_chunks(size_t count, size_t chunk_size)
{
    return (count + chunk_size - 1) / chunk_size;
}

/* One share of a loop. `thread` is below the task's `threads`. */
typedef tj_status tj_chunk_function(void *context, size_t chunk, int thread, tj_error *error);

/* Runs chunks 0 to count - 1, in threads if `threaded`, and reports progress between them. The
 * failure returned is that of the lowest chunk, whatever the number of threads. */
tj_status tj_parallel(const tj_task *task, const char *activity, size_t count, bool threaded,
                      tj_chunk_function *function, void *context);

#endif

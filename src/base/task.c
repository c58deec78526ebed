#include "base/task.h"

#include <math.h>
#include <string.h>
#ifdef _OPENMP
#include <omp.h>
#else
#define omp_get_thread_num() 0
#endif

static bool holds(const tj_warnings *warnings, const char *message)
{
    for (size_t k = 0; k < warnings->list.count; k++)
        if (strcmp(warnings->list.items[k], message) == 0)
            return true;
    return false;
}

static tj_status add(tj_warnings *warnings, const char *message, tj_error *error)
{
    const char *copy = tj_pack_string(&warnings->pool, message);
    TJ_NEED(copy && TJ_PUSH(&warnings->pool, warnings->list, copy), error);
    return TJ_OK;
}

tj_status tj_warnings_merge(tj_warnings *warnings, const tj_warnings *from, tj_error *error)
{
    for (size_t k = 0; k < from->list.count; k++)
        if (!holds(warnings, from->list.items[k]))
            TJ_TRY(add(warnings, from->list.items[k], error));
    return TJ_OK;
}

void tj_warnings_clear(tj_warnings *warnings)
{
    tj_pool_clear(&warnings->pool);
    *warnings = (tj_warnings){0};
}

tj_task tj_task_make(const tj_options *options, tj_communicator *communicator,
                     tj_warnings *warnings, tj_error *error)
{
    int threads = options && options->threads > 0 ? options->threads : tj_default_threads();
    return (tj_task){.threads = threads < TJ_MAX_THREADS ? threads : TJ_MAX_THREADS,
                     .monitor = options ? options->monitor : (tj_monitor){0},
                     .communicator = communicator,
                     .warnings = warnings,
                     .error = error};
}

tj_status tj_options_check(const tj_options *options, tj_error *error)
{
    if (!options)
        return TJ_OK;
    if ((unsigned)options->cells > TJ_CELLS_FITTED ||
        (unsigned)options->scheme > TJ_SCHEME_CORRECTED ||
        (unsigned)options->method > TJ_METHOD_HYPRE)
        return tj_fail(error, TJ_ERROR_INPUT, "'cells', 'scheme' or 'method' has no known value");
    if (options->fixed_penalty && !(options->penalty >= 0 && isfinite(options->penalty)))
        return tj_fail(error, TJ_ERROR_INPUT, "'penalty' is %g; it must be finite and not negative",
                       options->penalty);
    if (!options->fixed_penalty && (options->penalty != 0 || options->penalty_of))
        return tj_fail(error, TJ_ERROR_INPUT, "'penalty' is given but 'fixed_penalty' is not set");
    if (!(options->tolerance >= 0 && options->tolerance < 1))
        return tj_fail(error, TJ_ERROR_INPUT, "'tolerance' is %g; it must lie between 0 and 1",
                       options->tolerance);
    if (options->order < 0 || options->order > TJ_HIGHEST_ORDER)
        return tj_fail(error, TJ_ERROR_LIMIT, "'order' is %d; it must lie between 1 and %d",
                       options->order, TJ_HIGHEST_ORDER);
    if (!(options->accuracy >= 0 && options->accuracy < 1))
        return tj_fail(error, TJ_ERROR_INPUT, "'accuracy' is %g; it must lie between 0 and 1",
                       options->accuracy);
    if (options->max_unknowns < 0)
        return tj_fail(error, TJ_ERROR_INPUT, "'max_unknowns' must be positive");
    if (options->order > 1 && (options->cells == TJ_CELLS_IMMERSED || options->fixed_penalty ||
                               options->scheme != TJ_SCHEME_SYMMETRIC))
        return tj_fail(
            error, TJ_ERROR_INPUT,
            "above order 1 all cut cells are fitted, so %s cannot be used with 'order' = %d",
            options->cells == TJ_CELLS_IMMERSED ? "cells = \"immersed\""
            : options->fixed_penalty            ? "a 'penalty'"
                                                : "another 'scheme'",
            options->order);
    if (options->threads < 0 || options->threads > TJ_MAX_THREADS)
        return tj_fail(error, TJ_ERROR_LIMIT, "'threads' is %d; it must lie between 1 and %d",
                       options->threads, TJ_MAX_THREADS);
    return tj_check_threads(options->threads, error);
}

tj_status tj_warn(const tj_task *task, const char *format, ...)
{
    char message[TJ_MESSAGE_SIZE];
    va_list arguments;
    va_start(arguments, format);
    tj_vformat(message, sizeof message, format, arguments);
    va_end(arguments);
    if (task->warnings) {
        if (holds(task->warnings, message))
            return TJ_OK;
        TJ_TRY(add(task->warnings, message, task->error));
    }
    if (task->monitor.warn)
        task->monitor.warn(task->monitor.user, message);
    return TJ_OK;
}

tj_status tj_progress(const tj_task *task, const char *activity, double done)
{
    if (task->monitor.progress && !task->monitor.progress(task->monitor.user, activity, done))
        return tj_fail(task->error, TJ_ERROR_INTERRUPTED, "interrupted");
    return TJ_OK;
}

/* Threads take chunks in rising order, and stop at the lowest that has failed. Every chunk below
 * that one still runs, so the failure returned is the one that a single thread would meet. */
static tj_status run_in_threads(const tj_task *task, const char *activity, size_t count,
                                tj_chunk_function *function, void *context)
{
    atomic_size_t next = 0, first_failed = count;
    tj_status result = TJ_OK;
#pragma omp parallel num_threads(task->threads)
    {
        tj_error error = {0};
        tj_task own = *task;
        own.error = &error;
        int thread = omp_get_thread_num();
        for (size_t chunk = next++; chunk < first_failed; chunk = next++) {
            tj_status status =
                thread == 0 ? tj_progress(&own, activity, (double)chunk / (double)count) : TJ_OK;
            if (status == TJ_OK)
                status = function(context, chunk, thread, &error);
            if (status == TJ_OK)
                continue;
#pragma omp critical(tj_parallel)
            if (chunk < first_failed) {
                first_failed = chunk;
                result = tj_fail(task->error, status, "%s", error.message);
            }
        }
    }
    return result;
}

tj_status tj_parallel(const tj_task *task, const char *activity, size_t count, bool threaded,
                      tj_chunk_function *function, void *context)
{
    if (threaded && task->threads > 1 && count > 1)
        return run_in_threads(task, activity, count, function, context);
    for (size_t chunk = 0; chunk < count; chunk++) {
        TJ_TRY(tj_progress(task, activity, (double)chunk / (double)count));
        TJ_TRY(function(context, chunk, 0, task->error));
    }
    return TJ_OK;
}

void tj_repeat_warnings(const tj_task *task)
{
    for (size_t k = 0; task->warnings && task->monitor.warn && k < task->warnings->list.count; k++)
        task->monitor.warn(task->monitor.user, task->warnings->list.items[k]);
}

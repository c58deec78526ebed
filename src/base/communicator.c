#include "base/communicator.h"

#include <string.h>

#include "base/launcher.h"
#include "base/mpi_module.h"

struct tj_communicator {
    tj_refcount refcount;
    const tj_mpi_functions *mpi;
    tj_group *group;
    int rank, size;
};

enum { LONGEST_MESSAGE = 1 << 27 }; /* MPI counts with an int */

static tj_status open_group(tj_group_kind kind, const void *host, tj_communicator **communicator,
                            tj_error *error)
{
    if (!communicator)
        return tj_fail(error, TJ_ERROR_INPUT, "there is nowhere to put the communicator");
    *communicator = NULL;
    if (kind == TJ_GROUP_HOST && !host)
        return tj_fail(error, TJ_ERROR_INPUT, "'mpi_comm' is NULL; it must point to an MPI_Comm");
    const void *table = NULL;
    TJ_TRY(tj_mpi_module_find("tj_mpi", "a run on several processes", &table, error));
    tj_communicator *made = tj_new(sizeof *made);
    TJ_NEED(made, error);
    made->mpi = table;
    const char *failure = made->mpi->open(kind, host, &made->group, &made->rank, &made->size);
    if (failure) {
        tj_delete(made);
        return tj_fail(error, TJ_ERROR_INPUT, "%s", failure);
    }
    *communicator = made;
    return TJ_OK;
}

tj_status tj_communicator_world(tj_communicator **communicator, tj_error *error)
{
    TJ_TRY(open_group(TJ_GROUP_WORLD, NULL, communicator, error));
    int launched = tj_launched_processes();
    if (launched == 1 || tj_communicator_size(*communicator) > 1)
        return TJ_OK;
    tj_communicator_release(*communicator);
    *communicator = NULL;
    return tj_fail(error, TJ_ERROR_INPUT,
                   "a launcher started %d processes, but MPI sees only this one; use the launcher "
                   "of the MPI that tjsim was built with, or srun's --mpi option for it, or set "
                   "TJSIM_ALONE=1 to let each process run alone",
                   launched);
}

tj_status tj_communicator_self(tj_communicator **communicator, tj_error *error)
{
    tj_group_kind kind = tj_is_alone_under_srun() ? TJ_GROUP_SELF_UNDER_SRUN : TJ_GROUP_SELF;
    return open_group(kind, NULL, communicator, error);
}

tj_status tj_communicator_from_mpi(const void *mpi_comm, tj_communicator **communicator,
                                   tj_error *error)
{
    return open_group(TJ_GROUP_HOST, mpi_comm, communicator, error);
}

tj_communicator *tj_communicator_retain(tj_communicator *communicator)
{
    if (communicator)
        tj_refcount_add(&communicator->refcount);
    return communicator;
}

void tj_communicator_release(tj_communicator *communicator)
{
    if (!communicator || !tj_refcount_drop(&communicator->refcount))
        return;
    communicator->mpi->close(communicator->group);
    tj_delete(communicator);
}

int tj_communicator_rank(const tj_communicator *communicator)
{
    return communicator ? communicator->rank : 0;
}

int tj_communicator_size(const tj_communicator *communicator)
{
    return communicator ? communicator->size : 1;
}

tj_group *tj_communicator_group(const tj_communicator *communicator)
{
    return communicator->group;
}

static int next_length(size_t left)
{
    return left < LONGEST_MESSAGE ? (int)left : LONGEST_MESSAGE;
}

void tj_reduce(tj_communicator *communicator, tj_reduction reduction, double *values, size_t count)
{
    if (tj_communicator_size(communicator) == 1)
        return;
    for (size_t done = 0; done < count; done += LONGEST_MESSAGE)
        communicator->mpi->reduce(communicator->group, reduction, values + done,
                                  next_length(count - done));
}

void tj_broadcast(tj_communicator *communicator, int sender, void *data, size_t bytes)
{
    if (tj_communicator_size(communicator) == 1)
        return;
    for (size_t done = 0; done < bytes; done += LONGEST_MESSAGE)
        communicator->mpi->broadcast(communicator->group, sender, (char *)data + done,
                                     next_length(bytes - done));
}

tj_status tj_communicator_agree(tj_communicator *communicator, tj_status status, tj_error *error)
{
    if (tj_communicator_size(communicator) == 1)
        return status;
    double first = status == TJ_OK ? communicator->size : communicator->rank;
    tj_reduce(communicator, TJ_LEAST, &first, 1);
    if (first == communicator->size)
        return TJ_OK;
    tj_error shared = {0};
    if (first == communicator->rank)
        tj_fail(&shared, status, "%s", error ? error->message : "another process failed");
    tj_broadcast(communicator, (int)first, &shared, sizeof shared);
    if (error)
        *error = shared;
    return shared.status;
}

bool tj_communicator_conclude(tj_communicator *communicator, bool failed, double seconds,
                              int *reporter)
{
    int first = failed ? 0 : -1;
    bool together = tj_communicator_size(communicator) == 1 ||
                    communicator->mpi->conclude(communicator->group, failed, seconds, &first);
    if (reporter)
        *reporter = first;
    return together;
}

void tj_communicator_abort(tj_communicator *communicator, int exit_status)
{
    if (communicator)
        communicator->mpi->abort(communicator->group, exit_status);
}

/* Collective, so that a rank without memory does not leave the others waiting. */
static tj_status allocate_everywhere(const tj_task *task, tj_pool *pool, size_t bytes, void **data)
{
    *data = tj_allocate(pool, bytes, 1);
    tj_status status = tj_agree(task, *data ? TJ_OK : tj_no_memory(task->error));
    return *data ? status : TJ_ERROR_MEMORY;
}

tj_status tj_gather(const tj_task *task, const void *data, size_t bytes, tj_pool *pool, void **all,
                    size_t *all_bytes)
{
    int rank = tj_communicator_rank(task->communicator);
    int ranks = tj_communicator_size(task->communicator);
    void *memory = NULL;
    TJ_TRY(allocate_everywhere(task, pool, ranks * sizeof(double), &memory));
    double *sizes = memory;
    sizes[rank] = (double)bytes;
    tj_reduce(task->communicator, TJ_SUM, sizes, ranks);
    *all_bytes = 0;
    for (int sender = 0; sender < ranks; sender++)
        *all_bytes += (size_t)sizes[sender];
    TJ_TRY(allocate_everywhere(task, pool, *all_bytes, all));
    char *part = *all;
    for (int sender = 0; sender < ranks; part += (size_t)sizes[sender++]) {
        if (sender == rank && bytes)
            memcpy(part, data, bytes);
        tj_broadcast(task->communicator, sender, part, (size_t)sizes[sender]);
    }
    tj_free(pool, sizes);
    return TJ_OK;
}

typedef TJ_LIST(char) text;

/* Each message keeps its terminator. */
static tj_status join_warnings(const tj_task *task, tj_pool *pool, text *joined)
{
    for (size_t k = 0; task->warnings && k < task->warnings->list.count; k++) {
        const char *message = task->warnings->list.items[k];
        for (size_t at = 0, length = strlen(message); at <= length; at++)
            TJ_NEED(TJ_PUSH(pool, *joined, message[at]), task->error);
    }
    return TJ_OK;
}

/* Tells the monitor of the warnings that are new to this rank, and then rebuilds the list in the
 * order that all ranks share. */
static tj_status adopt_warnings(const tj_task *task, const char *all, size_t bytes)
{
    if (!task->warnings)
        return TJ_OK;
    tj_task silent = *task;
    silent.monitor = (tj_monitor){0};
    for (size_t at = 0; at < bytes; at += strlen(all + at) + 1)
        TJ_TRY(tj_warn(task, "%s", all + at));
    task->warnings->list.count = 0;
    for (size_t at = 0; at < bytes; at += strlen(all + at) + 1)
        TJ_TRY(tj_warn(&silent, "%s", all + at));
    return TJ_OK;
}

tj_status tj_share_warnings(const tj_task *task)
{
    if (tj_communicator_size(task->communicator) == 1)
        return TJ_OK;
    tj_pool pool = {0};
    text own = {0};
    void *all = NULL;
    size_t bytes = 0;
    tj_status status = tj_agree(task, join_warnings(task, &pool, &own));
    if (status == TJ_OK)
        status = tj_gather(task, own.items, own.count, &pool, &all, &bytes);
    if (status == TJ_OK)
        status = tj_agree(task, adopt_warnings(task, all, bytes));
    tj_pool_clear(&pool);
    return status;
}

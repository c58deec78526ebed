/* The communicator's operations, in MPI. */
#include "linear/mpi/group.h"

#include <pthread.h>
#include <stdlib.h>
#include <time.h>

#include "linear/mpi/srun.h"

static pthread_mutex_t turn = PTHREAD_MUTEX_INITIALIZER;
static int users;         /* open groups */
static bool started_here; /* if not, MPI is the host's to finalise */
static bool staying;      /* MPI is finalised at exit, and not with the last group */

void tj_mpi_lock(void)
{
    pthread_mutex_lock(&turn);
}

void tj_mpi_unlock(void)
{
    pthread_mutex_unlock(&turn);
}

static bool finalised(void)
{
    int flag = 0;
    MPI_Finalized(&flag);
    return flag;
}

static void finalise(void)
{
    if (started_here && !finalised())
        MPI_Finalize();
}

static bool is_lone(tj_group_kind kind)
{
    return kind == TJ_GROUP_SELF || kind == TJ_GROUP_SELF_UNDER_SRUN;
}

static bool initialise(void)
{
    int level = 0;
    return MPI_Init_thread(NULL, NULL, MPI_THREAD_SERIALIZED, &level) == MPI_SUCCESS;
}

static const char *start(tj_group_kind kind)
{
    int running = 0;
    if (finalised())
        return "MPI has been finalised and cannot start again; keep a communicator until the last "
               "solve is done";
    MPI_Initialized(&running);
    if (!running && kind == TJ_GROUP_HOST)
        return "MPI is not running; call MPI_Init before passing a communicator";
    /* A lone process needs no daemon, which Open MPI would otherwise fork. */
    if (!running && is_lone(kind))
        setenv("OMPI_MCA_ess_singleton_isolated", "1", 0);
    if (!running &&
        !(kind == TJ_GROUP_SELF_UNDER_SRUN ? tj_call_without_srun(initialise) : initialise()))
        return "MPI could not start";
    started_here |= !running;
    if (!running && is_lone(kind))
        staying = atexit(finalise) == 0;
    return NULL;
}

static const char *join(tj_group_kind kind, const void *host, tj_group **group)
{
    MPI_Comm parent = kind == TJ_GROUP_HOST ? *(const MPI_Comm *)host
                      : is_lone(kind)       ? MPI_COMM_SELF
                                            : MPI_COMM_WORLD;
    if (parent == MPI_COMM_NULL)
        return "the communicator is MPI_COMM_NULL; only its members may call tjsim with it";
    tj_group *made = calloc(1, sizeof *made);
    if (!made)
        return "out of memory";
    MPI_Comm_dup(parent, &made->work);
    MPI_Comm_dup(parent, &made->ending);
    /* Results are never checked, so a host's handler must not let a failed call return. */
    MPI_Comm_set_errhandler(made->work, MPI_ERRORS_ARE_FATAL);
    MPI_Comm_rank(parent, &made->rank);
    MPI_Comm_size(parent, &made->size);
    users++;
    *group = made;
    return NULL;
}

static const char *open_group(tj_group_kind kind, const void *host, tj_group **group, int *rank,
                              int *size)
{
    tj_mpi_lock();
    const char *failure = start(kind);
    if (!failure)
        failure = join(kind, host, group);
    tj_mpi_unlock();
    if (failure)
        return failure;
    *rank = (*group)->rank;
    *size = (*group)->size;
    return NULL;
}

static void close_group(tj_group *group)
{
    tj_mpi_lock();
    if (!finalised()) {
        MPI_Comm_free(&group->work);
        MPI_Comm_free(&group->ending);
    }
    if (--users == 0 && !staying)
        finalise();
    tj_mpi_unlock();
    free(group);
}

static void reduce(tj_group *group, tj_reduction reduction, double *values, int count)
{
    MPI_Op operation = reduction == TJ_SUM ? MPI_SUM : reduction == TJ_LEAST ? MPI_MIN : MPI_MAX;
    MPI_Allreduce(MPI_IN_PLACE, values, count, MPI_DOUBLE, operation, group->work);
}

static void broadcast(tj_group *group, int sender, void *data, int bytes)
{
    MPI_Bcast(data, bytes, MPI_BYTE, sender, group->work);
}

/* A failed rank tells those above it, so that only the lowest gives up waiting and reports. */
// NOLINTBEGIN(clang-analyzer-optin.mpi.MPI-Checker): it does not know MPI_Request_free
static void announce_failure(const tj_group *group)
{
    for (int rank = group->rank + 1; rank < group->size; rank++) {
        MPI_Request notice;
        MPI_Isend(NULL, 0, MPI_BYTE, rank, 0, group->ending, &notice);
        MPI_Request_free(&notice);
    }
}
// NOLINTEND(clang-analyzer-optin.mpi.MPI-Checker)

static void discard_notices(const tj_group *group, int failed)
{
    int below = 0;
    MPI_Exscan(&failed, &below, 1, MPI_INT, MPI_SUM, group->ending);
    for (int k = 0; group->rank > 0 && k < below; k++)
        MPI_Recv(NULL, 0, MPI_BYTE, MPI_ANY_SOURCE, 0, group->ending, MPI_STATUS_IGNORE);
}

/* Short enough to add no noticeable delay, and long enough to leave the core to working ranks. */
enum { POLL_NANOSECONDS = 200000 };

/* All ranks enter a nonblocking barrier. A failed rank that no lower one has notified gives up at
 * the deadline, since the others may be waiting for it in a collective call. */
static bool conclude(tj_group *group, bool failed, double seconds, int *reporter)
{
    *reporter = group->rank;
    if (failed)
        announce_failure(group);
    double deadline = MPI_Wtime() + seconds;
    MPI_Request arrival;
    MPI_Ibarrier(group->ending, &arrival);
    for (int arrived = 0, told = 0; !arrived;) {
        MPI_Iprobe(MPI_ANY_SOURCE, 0, group->ending, &told, MPI_STATUS_IGNORE);
        MPI_Test(&arrival, &arrived, MPI_STATUS_IGNORE);
        if (!arrived && failed && !told && MPI_Wtime() > deadline)
            return false;
        nanosleep(&(struct timespec){.tv_nsec = POLL_NANOSECONDS}, NULL);
    }
    discard_notices(group, failed);
    int first = failed ? group->rank : group->size;
    MPI_Allreduce(MPI_IN_PLACE, &first, 1, MPI_INT, MPI_MIN, group->ending);
    *reporter = first < group->size ? first : -1;
    return true;
}

static void abort_group(tj_group *group, int exit_status)
{
    MPI_Abort(group->work, exit_status);
}

TJ_API const tj_mpi_functions tj_mpi = {open_group, close_group, reduce,
                                        broadcast,  conclude,    abort_group};

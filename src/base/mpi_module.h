/* The module that links MPI and hypre, so that a plain run loads neither. */
#ifndef TJ_BASE_MPI_MODULE_H
#define TJ_BASE_MPI_MODULE_H

#include "base/communicator.h"

/* The module's side of a communicator. */
typedef struct tj_group tj_group;

typedef enum {
    TJ_GROUP_WORLD,
    TJ_GROUP_SELF, /* MPI then stays until the process ends, since it cannot start twice */
    TJ_GROUP_SELF_UNDER_SRUN, /* the same, but MPI must not look for the other tasks of srun */
    TJ_GROUP_HOST
} tj_group_kind;

/* The module exports one of these as "tj_mpi". */
typedef struct {
    /* Returns NULL, or why it failed. */
    const char *(*open)(tj_group_kind kind, const void *host, tj_group **group, int *rank,
                        int *size);
    void (*close)(tj_group *group);
    void (*reduce)(tj_group *group, tj_reduction reduction, double *values, int count);
    void (*broadcast)(tj_group *group, int sender, void *data, int bytes);
    bool (*conclude)(tj_group *group, bool failed, double seconds, int *reporter);
    void (*abort)(tj_group *group, int exit_status);
} tj_mpi_functions;

/* Loads the module, for good, and finds one of its tables. `user` says what needs it. */
tj_status tj_mpi_module_find(const char *symbol, const char *user, const void **table,
                             tj_error *error);

/* This process alone, as a communicator that MPI knows. */
tj_status tj_communicator_self(tj_communicator **communicator, tj_error *error);

tj_group *tj_communicator_group(const tj_communicator *communicator);

#endif

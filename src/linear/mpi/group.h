#ifndef TJ_LINEAR_MPI_GROUP_H
#define TJ_LINEAR_MPI_GROUP_H

#include <mpi.h>

#include "base/mpi_module.h"

struct tj_group {
    MPI_Comm work;
    MPI_Comm ending; /* free even while other ranks wait in `work` */
    int rank, size;
};

/* MPI and hypre hold state for the whole process, so threads take turns to use them. */
void tj_mpi_lock(void);
void tj_mpi_unlock(void);

#endif

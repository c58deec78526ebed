/* Collective operations. With a NULL communicator each acts as it would on one rank. */
#ifndef TJ_BASE_COMMUNICATOR_H
#define TJ_BASE_COMMUNICATOR_H

#include "base/task.h"

typedef enum { TJ_SUM, TJ_LEAST, TJ_GREATEST } tj_reduction;

/* Combines `values` over the ranks, in place. */
void tj_reduce(tj_communicator *communicator, tj_reduction reduction, double *values, size_t count);

void tj_broadcast(tj_communicator *communicator, int sender, void *data, size_t bytes);

/* Gives every rank the data of all, in the order of the ranks, in an array from `pool`. */
tj_status tj_gather(const tj_task *task, const void *data, size_t bytes, tj_pool *pool, void **all,
                    size_t *all_bytes);

/* Gives every rank's task the warnings of all, in the same order. */
tj_status tj_share_warnings(const tj_task *task);

#endif

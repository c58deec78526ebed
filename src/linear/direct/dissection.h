/* Nested dissection, by where the elements lie. */
#ifndef TJ_LINEAR_DIRECT_DISSECTION_H
#define TJ_LINEAR_DIRECT_DISSECTION_H

#include "linear/direct/groups.h"

/* Fills `order` with the groups, in the order of their elimination. */
tj_status tj_dissect(const tj_row_groups *groups, const tj_supports *supports, const tj_task *task,
                     int32_t *order);

#endif

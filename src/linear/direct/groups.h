/* Rows with the same neighbours, such as those inside one element or on one edge, are eliminated
 * together. At a high order, the graph of such groups is many times smaller than the matrix's. */
#ifndef TJ_LINEAR_DIRECT_GROUPS_H
#define TJ_LINEAR_DIRECT_GROUPS_H

#include "linear/direct/subsystem.h"

typedef struct {
    int32_t count;
    int32_t *of_row;
    int32_t *leader, *size;    /* each group's first row, and its number of rows */
    int32_t *start, *adjacent; /* the other groups that each is coupled to, in any order */
} tj_row_groups;

/* The subsystem's entries must be few enough to count with 32 bits. False if memory ran out. */
bool tj_group_rows(const tj_subsystem *subsystem, tj_pool *pool, tj_row_groups *groups);

#endif

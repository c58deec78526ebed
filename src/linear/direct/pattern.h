/* The order of elimination, and where the factors have entries. */
#ifndef TJ_LINEAR_DIRECT_PATTERN_H
#define TJ_LINEAR_DIRECT_PATTERN_H

#include "linear/direct/subsystem.h"

/* Consecutive steps whose rows of U are stored with the same columns. The first columns are those
 * of its own steps. All the others are also columns of its parent, which comes later. */
typedef struct {
    int32_t first, steps, columns;
    int32_t parent; /* the number of supernodes, if it has none */
    int64_t index;  /* where its columns are listed */
} tj_supernode;

typedef struct {
    int32_t *order, *step; /* the row of each step, and the step of each row */
    TJ_LIST(tj_supernode) supernodes;
    int32_t *index; /* steps, sorted within each supernode */
    int32_t most_columns;
} tj_pattern;

/* The couplings' pattern must be symmetric. `index` is left NULL if U would have more than
 * `most_entries`. */
tj_status tj_pattern_find(const tj_subsystem *subsystem, double most_entries, const tj_task *task,
                          tj_pool *pool, tj_pattern *pattern);

#endif

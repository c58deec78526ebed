/* Checks that all ranks were given the same input. Otherwise their strips would be solved together
 * as if they were of one problem, with no sign of the mistake. */
#ifndef TJ_BASE_CONSENSUS_H
#define TJ_BASE_CONSENSUS_H

#include "base/task.h"

/* One number that stands for a part of the input. */
typedef struct {
    double value; /* if it is not finite, this rank cannot tell, and is left out */
    char name[TJ_MESSAGE_SIZE / 4];
} tj_named_value;

/* Gives the value of item k, and its name too if `named`. */
typedef void tj_named_value_function(const void *context, size_t k, bool named,
                                     tj_named_value *item);

/* Collective. Fails unless every rank has `count` items, of the same values up to rounding. `items`
 * says what they are. With one rank it does nothing. */
tj_status tj_require_same_items(const tj_task *task, const char *items, size_t count,
                                tj_named_value_function *function, const void *context);

/* The same for a list whose length is fixed. */
tj_status tj_require_same(const tj_task *task, const tj_named_value *values, size_t count);

/* The same for the options that choose the scheme and the solver. */
tj_status tj_require_same_options(const tj_task *task, const tj_options *options);

#endif

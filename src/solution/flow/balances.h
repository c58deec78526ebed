/* Sums of residuals by dof and material, and the facets that share each sum. See inflows.c. */
#ifndef TJ_SOLUTION_FLOW_BALANCES_H
#define TJ_SOLUTION_FLOW_BALANCES_H

#include "space/ranks.h"

/* In place of a material: the balance that takes every term of a master's equation. */
enum { TJ_WHOLE_EQUATION = TJ_ANY };

typedef struct {
    double rest;   /* the residual, less the facets' own estimates */
    double weight; /* of those that share the rest */
} tj_balance;

/* One half's share of one balance. */
typedef struct {
    int32_t balance, facet, half; /* with a facet of -1, the share goes to none */
    double weight;
} tj_share;

/* The caller sets the first member and zeroes the rest. Clearing the pool ends it. */
typedef struct {
    const tj_space *space;
    tj_pool pool;
    bool failed;            /* to allocate; the calls below then do nothing */
    int32_t *first;         /* by unknown: one more than its newest balance */
    TJ_LIST(int32_t) older; /* by balance: the same for the one before it */
    TJ_LIST(tj_item) keys;  /* a dof, and a material or TJ_WHOLE_EQUATION */
    TJ_LIST(tj_balance) items;
    TJ_LIST(tj_share) shares;
    tj_balance spare;
} tj_balances;

/* The balance of a dof in a material, which is new if need be. It moves at the next call. */
tj_balance *tj_balance_of(tj_balances *balances, int32_t dof, int material);

/* Takes a facet's own estimate from a balance, and gives it a share of the rest. */
void tj_take_share(tj_balances *balances, int32_t dof, int material, double estimate,
                   tj_share share);

/* Collective. Adds up the balances that several ranks keep. If more will be added to them, and
 * summed again, tj_balances_keep_once must come first. */
tj_status tj_balances_sum(tj_balances *balances, tj_sharing *sharing, const tj_task *task);
void tj_balances_keep_once(tj_balances *balances, const tj_sharing *sharing);

#endif

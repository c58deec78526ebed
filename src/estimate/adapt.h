/* Automatic refinement. */
#ifndef TJ_ESTIMATE_ADAPT_H
#define TJ_ESTIMATE_ADAPT_H

#include "estimate/trial.h"

typedef struct {
    tj_trial trial;  /* the last, which the caller clears */
    double estimate; /* of the largest error of a measure, as a share of its scale */
    int rounds;
    bool met;
    char trouble[256]; /* if not, why not and where */
} tj_adapted;

/* Collective. Refines until the goal's bound is met, or cannot be. It gives no warnings. */
tj_status tj_adapt_to(const tj_goal *goal, const tj_options *options, tj_adapted *adapted,
                      tj_error *error);

/* Warns if the bound was not met. */
tj_status tj_warn_of_shortfall(const tj_goal *goal, const tj_adapted *adapted, const tj_task *task);

/* Records in a solution how it was refined. */
void tj_describe_adapted(const tj_adapted *adapted, const tj_options *options,
                         tj_solution *solution);

/* Collective. Makes the last trial's solution the user's: describes it, and gives its warnings. */
tj_status tj_deliver_adapted(const tj_goal *goal, const tj_adapted *adapted,
                             const tj_options *options, tj_error *error);

/* start.c */

/* The relative bound of a study that is given none. */
#define TJ_DEFAULT_BOUND 1e-4

/* What a bound that is only absolute is taken for, before anything is known of the value. */
static inline double tj_relative_bound(const tj_goal *goal)
{
    return goal->relative > 0 ? goal->relative : TJ_DEFAULT_BOUND;
}

/* The order that reaches a relative error in flows soonest. */
int tj_order_for(double bound);

/* The order that reaches the goal's bound soonest, among those that the options allow. */
int tj_choose_order(const tj_goal *goal, const tj_options *options);

/* Collective. The mesh that refinement starts from. */
tj_status tj_first_mesh(const tj_goal *goal, const tj_options *options, tj_mesh **mesh,
                        tj_error *error);

static inline double tj_most_unknowns(const tj_options *options)
{
    return options->max_unknowns > 0 ? (double)options->max_unknowns : 2e6;
}

static inline bool tj_has_grid(const tj_options *options)
{
    return options->n.n || options->n.x || options->n.y;
}

#endif

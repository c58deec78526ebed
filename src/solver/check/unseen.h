/* Features of the data that fall between the quadrature points, such as a narrow peak or one pixel
 * of an array. Every order misses them alike, so no comparison of solutions shows them. */
#ifndef TJ_SOLVER_CHECK_UNSEEN_H
#define TJ_SOLVER_CHECK_UNSEEN_H

#include "solution/solution.h"

typedef struct {
    int32_t cell, material;
    /* Shares of a datum's whole effect: what the points may miss, and what they see but weigh
     * wrongly. A comparison of orders shows the sum of the second, but not where it arises. */
    double share, misjudged;
} tj_unseen;

typedef TJ_LIST(tj_unseen) tj_unseen_list;

/* Collective. Lists what the solve may have missed in this rank's cells. A `quick` search looks
 * inside materials only for large steps that are too many to follow. `range` is that of u. */
tj_status tj_find_unseen(const tj_solution *solution, bool quick, double range, tj_pool *pool,
                         tj_unseen_list *found, const tj_task *task);

/* search.c */

/* A cell, a triangle or a half, as the image of a unit square. */
typedef struct {
    const tj_space *space;
    double t;
    int32_t cell;
    const tj_half_facet *half; /* or else */
    tj_point corners[4];       /* in the cell's unit square, by rows */
} tj_site;

typedef struct {
    double mean, size; /* of the field and of its size, at the rule's points */
    /* What they miss: its height times its width, as a share of the site's. The second measures the
     * height against the field's value there or around it, whichever is less. */
    double missed, relative;
} tj_searched;

/* `rule` has the points at which the solve reads the field. Only on a half may it lack bounds. */
tj_searched tj_search_site(const tj_site *site, tj_field *field, const tj_line_rule *rule);

/* The field's mean at a rule's points, or NaN. */
double tj_mean_on_site(const tj_site *site, tj_field *field, const tj_line_rule *rule);

#endif

/* Features of the data that fall between the quadrature points, such as a narrow peak or one pixel
 * of an array. Every order misses them alike, so no comparison of solutions shows them. */
#ifndef TJ_SOLVER_CHECK_UNSEEN_H
#define TJ_SOLVER_CHECK_UNSEEN_H

#include "solution/solution.h"

typedef struct {
    int32_t cell, material;
    double share;
} tj_finding;

/* Shares are of a datum's whole effect. */
typedef struct {
    double share;                 /* in all, on all ranks */
    TJ_LIST(tj_finding) findings; /* on this rank; they add up to more, if some cancel */
    tj_pool pool;
} tj_unseen;

/* Collective. Finds what the solve may have missed or misjudged; the caller clears the pool, even
 * after a failure. A `quick` search looks inside materials only for large steps that are too many
 * to follow, and lists only each datum's worst finding. `range` is that of u. */
tj_status tj_find_unseen(const tj_solution *solution, bool quick, double range, tj_unseen *found,
                         const tj_task *task);

/* search.c */

/* A cell, a triangle or a half, as the image of a unit square. */
typedef struct {
    const tj_space *space;
    double t;
    int32_t cell;
    const tj_half_facet *half; /* or else */
    tj_point corners[4];       /* in the cell's unit square, by rows */
    /* A feature need not be found if its height times its width is below this share of the unit. A
     * unit of zero stands for the field's size. */
    double negligible, unit;
    bool is_ratio; /* as beta is, of a flow to a drop: its reciprocal matters as much */
} tj_site;

typedef struct {
    double mean, size; /* of the field and of its size, at the rule's points */
    double missed;     /* its height, with its sign, times its width as a share of the site's */
} tj_searched;

/* A box that holds all of it but its border. */
tj_box tj_site_hull(const tj_site *site);

/* `rule` has the points at which the solve reads the field. Only on a half may it lack bounds. */
tj_searched tj_search_site(const tj_site *site, tj_field *field, const tj_line_rule *rule);

/* The field's mean at a rule's points, or NaN. */
double tj_mean_on_site(const tj_site *site, tj_field *field, const tj_line_rule *rule);

#endif

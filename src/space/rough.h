/* Rough data: those with a step, a kink or a peak inside a cell, which a fixed quadrature rule
 * would misjudge or miss. A traced field shows them all, by its comparisons and by its bounds. */
#ifndef TJ_SPACE_ROUGH_H
#define TJ_SPACE_ROUGH_H

#include "field/steps.h"
#include "space/patch.h"

/* The most formulas of x and y in which peaks are sought. An expression may have many, such as the
 * weights of u in a sum. */
enum { TJ_ROUGH_FIELDS = 64 };

/* Gives the values of a level set that reads a solution, at points of a patch's reference element,
 * or else at those fractions x of a facet. They are NaN where it fails. If `rounded`, the solution
 * is first rounded to the size of its noise. */
typedef struct {
    void (*read)(const void *context, tj_field *curve, const tj_patch *patch, const tj_facet *facet,
                 const tj_point *at, int count, bool rounded, double *values);
    const void *context;
    tj_interval u; /* about the solution's range */
} tj_curve_reader;

enum { TJ_READ_AT_ONCE = 25 };

/* The data of one material, part or contact; or an expression. */
typedef struct {
    tj_steps steps;
    int count;                         /* of the fields in which peaks are sought */
    tj_field *fields[TJ_ROUGH_FIELDS]; /* at one time */
    double levels[TJ_ROUGH_FIELDS];    /* the mean of each one's size over the box, or less */
    tj_line_rule rule;
    tj_curve_reader reader; /* if some of the curves need one */
    bool of_gradient;       /* which only the rule for modes can follow into a singular corner */
} tj_rough;

/* By material, or as tj_facet_carrier numbers parts and contacts; NULL where the data are smooth.
 * Zero is an empty set. */
typedef struct {
    tj_pool pool;
    tj_rough **items;
    size_t count;
    const tj_rough *common; /* if one serves all materials and facets */
} tj_rough_set;

/* Adds a datum at time t to entry `index` of `count`, if it may be rough on this space's cells. */
tj_status tj_rough_add(tj_rough_set *set, size_t index, size_t count, const tj_space *space,
                       const tj_datum *datum, double t, tj_error *error);
void tj_rough_clear(tj_rough_set *set);

/* The same for the data of all parts that have a `flux` or `transfer` condition, and of all
 * contacts. */
tj_status tj_rough_add_facets(tj_rough_set *set, const tj_space *space, const tj_model *model,
                              double t, tj_error *error);

/* Makes an empty set into that of an expression at time t. */
tj_status tj_rough_add_expression(tj_rough_set *set, const tj_space *space, tj_field *expression,
                                  double t, tj_curve_reader reader, tj_error *error);

/* The index may be TJ_ANY. */
static inline const tj_rough *tj_rough_of(const tj_rough_set *set, int index)
{
    if (!set || set->common)
        return set ? set->common : NULL;
    return set->items && index != TJ_ANY ? set->items[index] : NULL;
}

/* Whether a field may change too fast, somewhere in the box, for a rule on a cell of that size. */
bool tj_rough_has_peak(const tj_rough *rough, const tj_box *box, tj_point size);

/* The same for a box that steps or kinks cross, which the rule follows. */
bool tj_rough_has_peak_between_steps(const tj_rough *rough, const tj_box *box, tj_point size);

/* Each replaces the list by a rule that suits the data, or empties it if the usual rule does. They
 * return false if memory ran out. */
bool tj_rough_patch_rule(const tj_rough *rough, const tj_space *space, const tj_patch *patch,
                         tj_pool *pool, tj_spots *spots);
bool tj_rough_facet_rule(const tj_rough *rough, const tj_space *space, const tj_facet *facet,
                         tj_pool *pool, tj_spots *spots);

#endif

/* Rough data: those with a step, a kink or a peak inside a cell, which a fixed quadrature rule
 * would misjudge or miss. A traced field shows them all, by its comparisons and by its bounds. */
#ifndef TJ_SPACE_ROUGH_H
#define TJ_SPACE_ROUGH_H

#include "field/steps.h"
#include "space/patch.h"

enum { TJ_ROUGH_FIELDS = 2 };

/* The data of one material, or of one part of an outline. */
typedef struct {
    tj_steps steps;
    int count;                         /* of the fields in which peaks are sought */
    tj_field *fields[TJ_ROUGH_FIELDS]; /* at one time */
    double levels[TJ_ROUGH_FIELDS];    /* the mean of each one's size over the box, or less */
    tj_line_rule rule;
} tj_rough;

/* By material, or by part; NULL where the data are smooth. Zero is an empty set. */
typedef struct {
    tj_pool pool;
    tj_rough **items;
    size_t count;
} tj_rough_set;

/* Adds a datum at time t to entry `index` of `count`, if it may be rough on this space's cells. */
tj_status tj_rough_add(tj_rough_set *set, size_t index, size_t count, const tj_space *space,
                       const tj_datum *datum, double t, tj_error *error);
void tj_rough_clear(tj_rough_set *set);

/* The same for the data of all parts that have a `flux` or `transfer` condition. */
tj_status tj_rough_add_parts(tj_rough_set *set, const tj_space *space, const tj_model *model,
                             double t, tj_error *error);

static inline const tj_rough *tj_rough_of(const tj_rough_set *set, int index)
{
    return set && set->items ? set->items[index] : NULL;
}

/* Whether a field may change too fast, somewhere in the box, for a rule on a cell of that size. */
bool tj_rough_has_peak(const tj_rough *rough, const tj_box *box, tj_point size);

/* Each replaces the list by a rule that suits the data, or empties it if the usual rule does. They
 * return false if memory ran out. */
bool tj_rough_patch_rule(const tj_rough *rough, const tj_space *space, const tj_patch *patch,
                         tj_pool *pool, tj_spots *spots);
bool tj_rough_half_rule(const tj_rough *rough, const tj_space *space, const tj_half_facet *half,
                        tj_pool *pool, tj_spots *spots);

#endif

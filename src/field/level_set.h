/* What geometry asks of a level set: single values, bounds, and its smooth parts. All at t = 0. */
#ifndef TJ_FIELD_LEVEL_SET_H
#define TJ_FIELD_LEVEL_SET_H

#include "base/memory.h"
#include "field/field.h"

/* The value at one point in scalar arithmetic: the same bits for the same point, every time. */
tj_status tj_field_value(const tj_field *field, tj_point point, double *value, tj_error *error);

/* The value, d/dx and d/dy. The derivatives are NaN where a callback lacks them. */
tj_status tj_field_slope(const tj_field *field, tj_point point, double result[3], tj_error *error);

typedef struct {
    double lo, hi;
} tj_interval;

/* Whether bounds say anything: false if it holds a callback with neither bounds nor a twin. */
bool tj_field_has_bounds(const tj_field *field);

/* Bounds that surely hold for the values computed in the box; a bound of exactly zero stays
 * zero. Where the field may be NaN they are infinite. `slopes`, if not NULL, receives bounds on
 * d/dx and d/dy, which are infinite across a step. */
tj_interval tj_field_bounds(const tj_field *field, const tj_box *box, tj_interval slopes[2]);

/* The same, but with the slopes between the steps that comparisons and floors make. */
tj_interval tj_field_piecewise_bounds(const tj_field *field, const tj_box *box,
                                      tj_interval slopes[2]);

/* The same over an interval of every variable, with the slope by one of them. A callback's own
 * bounds are used only if it is steady and no law. */
typedef struct {
    tj_interval of[TJ_QY + 1];
} tj_variable_ranges;

/* The box at one time, with any normal and any solution. */
tj_variable_ranges tj_ranges_at(const tj_box *box, double t);

tj_interval tj_field_bounds_by(const tj_field *field, const tj_variable_ranges *ranges,
                               tj_variable by, tj_interval *slope);

/* Whether the field is c[0] + c[1] x + c[2] y. */
bool tj_field_is_affine(const tj_field *field, double c[3]);

/* The set where a field is not positive, up to lines and points, as a boolean expression over
 * fields without min, max, abs, branches or factors, so that corners stay sharp. Past a budget of
 * terms, and at steps such as floor, a leaf keeps its kinks. */
typedef enum {
    TJ_TERM_EMPTY,
    TJ_TERM_FULL,
    TJ_TERM_LEAF, /* where `leaf` is not positive */
    TJ_TERM_NOT,  /* of a */
    TJ_TERM_AND,  /* of a and b */
    TJ_TERM_OR,
    TJ_TERM_XOR /* only among shapes; no level set is decomposed into one */
} tj_term_kind;

typedef struct {
    tj_term_kind kind;
    int32_t a, b; /* earlier terms, which may be used more than once */
    tj_field *leaf;
} tj_term;

typedef struct {
    tj_pool pool;
    TJ_LIST(tj_term) terms; /* the last is the whole */
} tj_decomposition;

/* `decomposition` starts zeroed, and must be cleared whether or not this succeeds. */
tj_status tj_field_decompose(tj_field *field, tj_decomposition *decomposition, tj_error *error);
void tj_decomposition_clear(tj_decomposition *decomposition);

#endif

/* How a field depends on time. */
#ifndef TJ_FIELD_IN_TIME_H
#define TJ_FIELD_IN_TIME_H

#include "field/field.h"

/* A new reference to a field that is always what this one is at time t. Unlike tj_field_formula it
 * keeps the callbacks, so its values are the same to the last bit. */
tj_status tj_field_at_time(tj_field *field, double t, tj_field **fixed, tj_error *error);

/* `subformula` and `rate`, its derivative by t, are borrowed. If the subformulas do not tell all,
 * as in sin(x + t) or a callback, the whole field comes last, and `rate` is then NULL. */
typedef tj_status tj_subformula_function(void *context, tj_field *subformula, tj_field *rate,
                                         tj_error *error);

/* Visits the largest subformulas of a field that depend on t alone, other than t itself. For
 * x sin(t) + (t < 1) y they are sin(t) and t < 1. */
tj_status tj_for_time_subformulas(tj_field *field, tj_subformula_function *visit, void *context,
                                  tj_error *error);

/* Whether the field is a sum of terms that each are a function of position, times at most one of
 * those parts. */
tj_status tj_field_is_separable(tj_field *field, bool *separable, tj_error *error);

#endif

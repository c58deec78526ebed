/* Finding where a field's value rests on a series or an array that is held beyond its data. */
#ifndef TJ_FIELD_BEYOND_H
#define TJ_FIELD_BEYOND_H

#include "base/memory.h"
#include "field/field.h"

/* Marks a callback field, not yet shared, as one that holds so many bytes of data. More than a
 * little outside `box` it is due the warning, unless that is NULL. On failure the field is
 * released. */
tj_status tj_field_mark_data(tj_field **field, size_t bytes, tj_box box, const char *warning,
                             tj_error *error);

/* Whether it holds any such data. It may be NULL. */
bool tj_field_is_watched(const tj_field *field);

typedef struct {
    tj_pool pool;
    /* At each point 0, or k if the value rests on the held values of `warnings[k - 1]`. It is NULL
     * if the field has no data that are watched. */
    tj_field *culprit;
    TJ_LIST(const char *) warnings; /* valid while the field is */
} tj_overrun;

/* `overrun` starts zeroed, and must be cleared whether or not this succeeds. */
tj_status tj_field_overrun(const tj_field *field, tj_overrun *overrun, tj_error *error);
void tj_overrun_clear(tj_overrun *overrun);

#endif

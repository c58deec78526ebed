/* The inside of a field. */
#ifndef TJ_FIELD_OBJECT_H
#define TJ_FIELD_OBJECT_H

#include "field/field.h"
#include "field/steps.h"
#include "field/tape.h"

/* A callback's tape is one call of the field itself, and a deferred field's is empty. */
struct tj_field {
    tj_refcount refcount;
    tj_pool pool;
    tj_tape tape;
    tj_callback callback;
    tj_deferred deferred;
    const char *origin, *warning;
    size_t data_bytes;
    tj_box data_box;    /* of a series or an array, which holds its values beyond that */
    const char *beyond; /* the warning for a result that rests on those; NULL if none is due */
    tj_breaks breaks;
};

/* Runs a callback field, and makes sure that a failure has a message. */
tj_status tj_field_call(const tj_field *field, const tj_points *points, double *values,
                        tj_error *error);

#endif

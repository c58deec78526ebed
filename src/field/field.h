/* What the engine asks of fields. Except for tj_field_read, none here may be deferred. */
#ifndef TJ_FIELD_FIELD_H
#define TJ_FIELD_FIELD_H

#include <tjsim/field.h>

/* A new reference to the present definition of a deferred field, or to any other field itself. */
tj_status tj_field_read(tj_field *field, const tj_box *box, tj_field **present, tj_error *error);

bool tj_field_is_constant(const tj_field *field, double *value);

/* Whether threads may evaluate it. If not, only the thread that called the library may. */
bool tj_field_is_thread_safe(const tj_field *field);

/* Whether its values can depend on the variable. A callback may on all, but a timeless one not on
 * t, and only a law on the solution. */
bool tj_field_uses(const tj_field *field, tj_variable variable);

static inline bool tj_field_uses_gradient(const tj_field *field)
{
    return tj_field_uses(field, TJ_UX) || tj_field_uses(field, TJ_UY) ||
           tj_field_uses(field, TJ_QX) || tj_field_uses(field, TJ_QY);
}

/* Whether its values can depend on the solution, its gradient or its flux. It may be deferred. */
bool tj_field_is_law(const tj_field *field);

/* The same points, with these values of u and its gradient. */
static inline tj_points tj_points_with(const tj_points *points, const double *u, const double *ux,
                                       const double *uy)
{
    tj_points with = *points;
    with.u = u;
    with.ux = ux;
    with.uy = uy;
    return with;
}

/* `count` of the points, from `first` on. */
tj_points tj_points_slice(const tj_points *points, size_t first, size_t count);

/* Whether the two surely give the same values at the same points and time. */
bool tj_field_same(const tj_field *a, const tj_field *b);

/* Whether it is free of callbacks, branches, kinks and steps. */
bool tj_field_is_smooth(const tj_field *field);

/* A mean of its values at a few fixed points of the box, by which ranks compare their fields. It is
 * NaN for a field with a callback, which may be defined only on one rank's rows. */
double tj_field_fingerprint(const tj_field *field, const tj_box *box, double t);

/* As the user gave them, or NULL. */
const char *tj_field_origin(const tj_field *field);
const char *tj_field_warning(const tj_field *field);

/* For derived fields, whose formulas may give 0 * infinity at isolated points: evaluates, and
 * replaces each value that is not finite by the limit from points at distances far below
 * `length`. Where those disagree the value stays as it was. */
tj_status tj_field_evaluate_limit(tj_field *field, const tj_points *points, double length,
                                  double *values, tj_error *error);

/* Several fields compiled into one tape, which computes what they share once. */
typedef struct tj_bundle tj_bundle;

tj_status tj_bundle_new(tj_field *const *fields, int count, tj_bundle **bundle, tj_error *error);
void tj_bundle_release(tj_bundle *bundle);
tj_status tj_bundle_evaluate(const tj_bundle *bundle, const tj_points *points,
                             double *const *values, tj_error *error);

#endif

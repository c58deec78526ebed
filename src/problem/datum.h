/* One field of a problem, with what is needed to check its values and to name it in a message. */
#ifndef TJ_PROBLEM_DATUM_H
#define TJ_PROBLEM_DATUM_H

#include "field/field.h"
#include "problem/problem.h"

/* The most points that the engine evaluates at once, so that their arrays fit on the stack. */
enum { TJ_BATCH = 256 };

typedef enum { TJ_FINITE, TJ_NOT_NEGATIVE, TJ_POSITIVE, TJ_SHARE /* from 0 to 1 */ } tj_allowed;

typedef enum { TJ_OF_PROBLEM, TJ_OF_MATERIAL, TJ_OF_CONTACT, TJ_OF_PART } tj_owner_kind;

typedef struct {
    const tj_problem *problem;
    tj_owner_kind kind;
    int index;
} tj_owner;

typedef struct tj_law tj_law;

typedef struct {
    tj_field *field; /* NULL if the value is `constant`; the model retains it */
    double constant;
    bool given;   /* by the user, or derived */
    bool derived; /* from the exact solution, by differentiation */
    tj_allowed allowed;
    const char *key;
    tj_owner owner;
    const tj_law *law; /* if the field is one; the model owns it */
} tj_datum;

static inline bool tj_datum_is_zero(const tj_datum *datum)
{
    return !datum->field && datum->constant == 0;
}

static inline bool tj_reads_gradient(const tj_datum *datum)
{
    return datum->law && (tj_field_uses(datum->field, TJ_UX) || tj_field_uses(datum->field, TJ_UY));
}

/* A value that is not allowed fails with the key, the owner, the point and the field's origin. */
tj_status tj_datum_evaluate(const tj_datum *datum, const tj_points *points, double *values,
                            tj_error *error);

/* The same, leaving the values unchecked. */
tj_status tj_datum_evaluate_raw(const tj_datum *datum, const tj_points *points, double *values,
                                tj_error *error);

/* Fails as tj_datum_evaluate does, unless all these values of it are allowed. */
tj_status tj_datum_check(const tj_datum *datum, const tj_points *points, const double *values,
                         tj_error *error);

/* "'key' of <owner>". */
tj_label tj_datum_label(const tj_datum *datum);

bool tj_is_allowed(double value, tj_allowed allowed);
bool tj_all_allowed(const double *values, size_t count, tj_allowed allowed);

/* Refuses a field, which may be NULL, if it is a constant that is not allowed. */
tj_status tj_check_constant(const tj_field *field, const char *key, tj_allowed allowed,
                            tj_error *error);

/* Refuses a field, which may be NULL, if it is a law. */
tj_status tj_refuse_law(const tj_field *field, const char *key, tj_error *error);

/* Whether it is known only by its values at points, since it has no bounds. */
bool tj_datum_is_sampled(const tj_datum *datum);

#endif

#include "problem/datum.h"

#include <float.h>
#include <math.h>

#include "base/machine.h"
#include "field/level_set.h"

static const struct {
    double least, most;
    const char *words;
} ranges[] = {[TJ_FINITE] = {-DBL_MAX, DBL_MAX, "a finite number"},
              [TJ_NOT_NEGATIVE] = {0, DBL_MAX, "a finite number that is not negative"},
              [TJ_POSITIVE] = {DBL_MIN, DBL_MAX, "a finite, positive number"},
              [TJ_SHARE] = {0, 1, "from 0 to 1"}};

bool tj_is_allowed(double value, tj_allowed allowed)
{
    return value >= ranges[allowed].least && value <= ranges[allowed].most;
}

TJ_VECTORISED static int64_t count_within(const double *values, size_t count, double least,
                                          double most)
{
    int64_t within = 0;
    for (size_t k = 0; k < count; k++)
        within += (values[k] >= least) & (values[k] <= most);
    return within;
}

bool tj_all_allowed(const double *values, size_t count, tj_allowed allowed)
{
    return (size_t)count_within(values, count, ranges[allowed].least, ranges[allowed].most) ==
           count;
}

static tj_label describe(double value)
{
    tj_label label = {"not a number"};
    if (!isnan(value))
        tj_format(label.text, sizeof label.text, "%g", value);
    return label;
}

tj_status tj_check_constant(const tj_field *field, const char *key, tj_allowed allowed,
                            tj_error *error)
{
    double value = 0;
    if (!field || !tj_field_is_constant(field, &value) || tj_is_allowed(value, allowed))
        return TJ_OK;
    return tj_fail(error, TJ_ERROR_FIELD, "'%s' is %s; it must be %s", key, describe(value).text,
                   ranges[allowed].words);
}

tj_status tj_refuse_law(const tj_field *field, const char *key, tj_error *error)
{
    if (!field || !tj_field_is_law(field))
        return TJ_OK;
    return tj_fail(error, TJ_ERROR_INPUT, "'%s' cannot be a law, only a field of x, y and t", key);
}

static tj_label owner_label(tj_owner owner)
{
    const tj_contact *contacts = owner.problem->spec.contacts;
    switch (owner.kind) {
    case TJ_OF_MATERIAL:
        return tj_material_label(owner.problem, owner.index);
    case TJ_OF_CONTACT:
        return tj_contact_label(owner.problem, contacts[owner.index].a, contacts[owner.index].b);
    case TJ_OF_PART:
        return tj_part_label(owner.problem, owner.index);
    default:
        return (tj_label){"the problem"};
    }
}

tj_label tj_datum_label(const tj_datum *datum)
{
    tj_label label;
    tj_format(label.text, sizeof label.text, "'%s' of %s", datum->key,
              owner_label(datum->owner).text);
    return label;
}

tj_status tj_datum_evaluate_raw(const tj_datum *datum, const tj_points *points, double *values,
                                tj_error *error)
{
    if (!datum->field) {
        for (size_t k = 0; k < points->count; k++)
            values[k] = datum->constant;
        return TJ_OK;
    }
    tj_status status = tj_field_evaluate(datum->field, points, values, error);
    return status == TJ_OK ? TJ_OK : tj_explain(error, status, "%s", tj_datum_label(datum).text);
}

static tj_status refuse_value(const tj_datum *datum, const tj_points *points, size_t k,
                              double value, tj_error *error)
{
    char time[64] = "", state[128] = "", source[TJ_MESSAGE_SIZE / 2] = "";
    const char *origin = tj_field_origin(datum->field);
    if (points->t != 0)
        tj_format(time, sizeof time, " and t = %g", points->t);
    if (points->u && tj_field_is_law(datum->field))
        tj_format(state, sizeof state, ", where u = %.6g and its gradient is (%.3g, %.3g)",
                  points->u[k], points->ux[k], points->uy[k]);
    if (origin)
        tj_format(source, sizeof source, " (%s the function at %s)",
                  datum->derived ? "derived from" : "from", origin);
    return tj_fail(error, TJ_ERROR_FIELD, "%s is %s at (%.9g, %.9g)%s%s; it must be %s%s",
                   tj_datum_label(datum).text, describe(value).text, points->x[k], points->y[k],
                   time, state, ranges[datum->allowed].words, source);
}

tj_status tj_datum_evaluate(const tj_datum *datum, const tj_points *points, double *values,
                            tj_error *error)
{
    TJ_TRY(tj_datum_evaluate_raw(datum, points, values, error));
    if (!datum->field || tj_all_allowed(values, points->count, datum->allowed))
        return TJ_OK;
    if (datum->derived) {
        const tj_box *box = &datum->owner.problem->spec.box;
        double length = fmin(box->x1 - box->x0, box->y1 - box->y0);
        TJ_TRY(tj_field_evaluate_limit(datum->field, points, length, values, error));
    }
    return tj_datum_check(datum, points, values, error);
}

tj_status tj_datum_check(const tj_datum *datum, const tj_points *points, const double *values,
                         tj_error *error)
{
    if (tj_all_allowed(values, points->count, datum->allowed))
        return TJ_OK;
    size_t k = 0;
    while (tj_is_allowed(values[k], datum->allowed))
        k++;
    return refuse_value(datum, points, k, values[k], error);
}

bool tj_datum_is_sampled(const tj_datum *datum)
{
    return datum->field && !datum->law && !tj_field_has_bounds(datum->field);
}

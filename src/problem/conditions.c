/* The values of beta, and of the conditions on outlines and interfaces, given or derived. */
#include <float.h>
#include <math.h>
#include <string.h>

#include "base/assert.h"
#include "problem/model.h"

/* A law was checked where the equations read it. On an outline it may well vanish, as u does. */
static tj_status evaluate_diagonal(const tj_datum *datum, const tj_points *points, double *values,
                                   tj_error *error)
{
    if (!datum->law)
        return tj_datum_evaluate(datum, points, values, error);
    TJ_TRY(tj_datum_evaluate_raw(datum, points, values, error));
    for (size_t k = 0; k < points->count; k++)
        values[k] = fmax(values[k], DBL_MIN);
    return TJ_OK;
}

tj_status tj_model_beta(const tj_model *model, int material, const tj_points *points,
                        tj_betas *beta, tj_error *error)
{
    const tj_material_data *data = &model->materials[material];
    TJ_ASSERT(points->count <= TJ_BATCH && !tj_is_hole(model->problem, material));
    TJ_TRY(evaluate_diagonal(&data->xx, points, beta->xx, error));
    TJ_TRY(tj_datum_evaluate(&data->xy, points, beta->xy, error));
    if (!data->tensor) {
        memcpy(beta->yy, beta->xx, points->count * sizeof *beta->yy);
        return TJ_OK;
    }
    TJ_TRY(evaluate_diagonal(&data->yy, points, beta->yy, error));
    return tj_model_check_tensor(model, material, points, beta, error);
}

tj_status tj_model_check_tensor(const tj_model *model, int material, const tj_points *points,
                                const tj_betas *beta, tj_error *error)
{
    for (size_t k = 0; k < points->count; k++)
        if (!(beta->xy[k] / beta->xx[k] * (beta->xy[k] / beta->yy[k]) < 1))
            return tj_fail(error, TJ_ERROR_FIELD,
                           "'beta' of %s is not positive definite at (%.9g, %.9g): xx = %g, "
                           "yy = %g, xy = %g; xy^2 must be less than xx yy",
                           tj_material_label(model->problem, material).text, points->x[k],
                           points->y[k], beta->xx[k], beta->yy[k], beta->xy[k]);
    return TJ_OK;
}

tj_status tj_model_exact_flux(const tj_model *model, int material, const tj_points *points,
                              const char *key, double *values, tj_error *error)
{
    const tj_material_data *data = &model->materials[material];
    double u[TJ_BATCH], dx[TJ_BATCH], dy[TJ_BATCH];
    tj_betas beta;
    TJ_TRY(tj_model_need_gradient(model, material, key, error));
    TJ_TRY(tj_datum_evaluate(&data->gradient[0], points, dx, error));
    TJ_TRY(tj_datum_evaluate(&data->gradient[1], points, dy, error));
    tj_points with_exact = *points;
    if (tj_beta_is_law(data)) {
        TJ_TRY(tj_datum_evaluate(&data->exact, points, u, error));
        with_exact = tj_points_with(points, u, dx, dy);
    }
    TJ_TRY(tj_model_beta(model, material, &with_exact, &beta, error));
    for (size_t k = 0; k < points->count; k++) {
        tj_point flux = tj_beta_times(&beta, k, (tj_point){dx[k], dy[k]});
        values[k] = flux.x * points->nx[k] + flux.y * points->ny[k];
    }
    return TJ_OK;
}

/* transfer times the ambient value, for the exact solution: h u + beta grad u . n. */
static tj_status exact_transfer(const tj_model *model, int part, int material,
                                const tj_points *points, double *values, tj_error *error)
{
    double u[TJ_BATCH], transfer[TJ_BATCH];
    TJ_TRY(tj_model_exact_flux(model, material, points, "its 'gradient', or the 'ambient',", values,
                               error));
    TJ_TRY(tj_datum_evaluate(&model->materials[material].exact, points, u, error));
    TJ_TRY(tj_datum_evaluate(&model->parts[part].transfer, points, transfer, error));
    for (size_t k = 0; k < points->count; k++)
        values[k] += transfer[k] * u[k];
    return TJ_OK;
}

tj_status tj_model_part_data(const tj_model *model, int part, int material, const tj_points *points,
                             double *values, tj_error *error)
{
    const tj_condition *condition = &model->problem->parts.items[part].condition;
    const tj_condition_traits *traits = tj_traits(condition);
    if (condition->exact && traits->pins)
        return tj_datum_evaluate(&model->materials[material].exact, points, values, error);
    if (condition->exact && tj_data_is_flux(traits))
        return tj_model_exact_flux(model, material, points, "its 'gradient', or the 'flux',",
                                   values, error);
    if (condition->exact)
        return exact_transfer(model, part, material, points, values, error);
    TJ_TRY(tj_datum_evaluate(&model->parts[part].data, points, values, error));
    if (!traits->robin)
        return TJ_OK;
    double transfer[TJ_BATCH];
    TJ_TRY(tj_datum_evaluate(&model->parts[part].transfer, points, transfer, error));
    for (size_t k = 0; k < points->count; k++)
        values[k] *= transfer[k];
    return TJ_OK;
}

const tj_contact_data *tj_model_contact(const tj_model *model, int a, int b, int *sign)
{
    static const tj_contact_data perfect = {0};
    int k = tj_problem_contact(model->problem, a, b, sign);
    return k == TJ_ANY ? &perfect : &model->contacts[k];
}

tj_points tj_contact_points(const tj_crossing *at, int sign, double normals[2][TJ_BATCH])
{
    tj_points points = at->points[sign < 0];
    for (size_t k = 0; k < points.count; k++) {
        normals[0][k] = sign * points.nx[k];
        normals[1][k] = sign * points.ny[k];
    }
    points.nx = normals[0];
    points.ny = normals[1];
    return points;
}

/* Evaluates a contact's datum there, and multiplies by `factor`. */
static tj_status evaluate_oriented(const tj_datum *datum, const tj_crossing *at, int sign,
                                   double factor, double *values, tj_error *error)
{
    double normals[2][TJ_BATCH];
    const tj_points points = tj_contact_points(at, sign, normals);
    TJ_TRY(tj_datum_evaluate(datum, &points, values, error));
    for (size_t k = 0; k < points.count; k++)
        values[k] *= factor;
    return TJ_OK;
}

bool tj_model_has_flux_jump(const tj_model *model, int a, int b)
{
    int sign = 0;
    const tj_contact_data *data = tj_model_contact(model, a, b, &sign);
    if (data->flux_jump.given || data->source.given)
        return !tj_datum_is_zero(&data->flux_jump) || !tj_datum_is_zero(&data->source);
    return a != b && model->problem->has_exact;
}

tj_status tj_model_flux_jump(const tj_model *model, const tj_crossing *at, double *values,
                             tj_error *error)
{
    int sign = 0;
    const tj_contact_data *data = tj_model_contact(model, at->material[0], at->material[1], &sign);
    if (data->source.given)
        return evaluate_oriented(&data->source, at, sign, -1, values, error);
    if (data->flux_jump.given || !model->problem->has_exact)
        return evaluate_oriented(&data->flux_jump, at, sign, 1, values, error);
    double first[TJ_BATCH];
    TJ_TRY(tj_model_exact_flux(model, at->material[0], &at->points[0],
                               "its 'gradient', or the 'flux_jump',", first, error));
    TJ_TRY(tj_model_exact_flux(model, at->material[1], &at->points[1],
                               "its 'gradient', or the 'flux_jump',", values, error));
    for (size_t k = 0; k < at->points[0].count; k++)
        values[k] -= first[k];
    return TJ_OK;
}

tj_status tj_model_resistance(const tj_model *model, const tj_crossing *at, double *values,
                              tj_error *error)
{
    int sign = 0;
    const tj_contact_data *data = tj_model_contact(model, at->material[0], at->material[1], &sign);
    return evaluate_oriented(&data->resistance, at, sign, 1, values, error);
}

/* A law sees the mean of the two exact solutions. */
static tj_status exact_resistance(const tj_model *model, const tj_crossing *at, double *values,
                                  tj_error *error)
{
    int sign = 0;
    if (!tj_model_contact(model, at->material[0], at->material[1], &sign)->resistance.law)
        return tj_model_resistance(model, at, values, error);
    double mean[3][TJ_BATCH] = {0};
    tj_crossing with_exact = *at;
    for (int side = 0; side < 2; side++) {
        const tj_material_data *data = &model->materials[at->material[side]];
        TJ_TRY(tj_model_need_gradient(model, at->material[side], "its 'gradient'", error));
        for (int v = 0; v < 3; v++) {
            TJ_TRY(tj_datum_evaluate(v ? &data->gradient[v - 1] : &data->exact, &at->points[side],
                                     values, error));
            for (size_t k = 0; k < at->points[0].count; k++)
                mean[v][k] += values[k] / 2;
        }
        with_exact.points[side] = tj_points_with(&at->points[side], mean[0], mean[1], mean[2]);
    }
    return tj_model_resistance(model, &with_exact, values, error);
}

/* The jump of the exact solutions, less the share of it that a resistance makes. */
static tj_status exact_jump(const tj_model *model, const tj_crossing *at, double *values,
                            tj_error *error)
{
    size_t count = at->points[0].count;
    bool resists = tj_problem_resists(model->problem, at->material[0], at->material[1]);
    double u[TJ_BATCH], flux[TJ_BATCH], resistance[TJ_BATCH];
    memset(values, 0, count * sizeof *values);
    if (resists)
        TJ_TRY(exact_resistance(model, at, resistance, error));
    for (int side = 0; side < 2; side++) {
        int material = at->material[side];
        TJ_TRY(tj_datum_evaluate(&model->materials[material].exact, &at->points[side], u, error));
        if (resists)
            TJ_TRY(tj_model_exact_flux(model, material, &at->points[side],
                                       "its 'gradient', or the 'jump',", flux, error));
        for (size_t k = 0; k < count; k++)
            values[k] += (side ? u[k] : -u[k]) - (resists ? resistance[k] * flux[k] / 2 : 0);
    }
    return TJ_OK;
}

tj_status tj_model_jump(const tj_model *model, const tj_crossing *at, double *values,
                        tj_error *error)
{
    int sign = 0, k = tj_problem_contact(model->problem, at->material[0], at->material[1], &sign);
    if (k != TJ_ANY && model->problem->spec.contacts[k].exact_jump)
        return exact_jump(model, at, values, error);
    const tj_contact_data *data = tj_model_contact(model, at->material[0], at->material[1], &sign);
    return evaluate_oriented(&data->jump, at, sign, sign, values, error);
}

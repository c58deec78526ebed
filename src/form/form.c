#include "form/form.h"

#include "base/machine.h"

bool tj_form_varies(const tj_form *form, int material)
{
    const tj_material_data *data = &form->model->materials[material];
    return form->model->problem->spec.axisymmetric || data->xx.field || data->yy.field ||
           data->xy.field || data->reaction.field || data->source.law ||
           (form->inertia != 0 &&
            (data->capacity.field ||
             form->model->problem->spec.materials[material].latent.heat != 0));
}

bool tj_form_has_mass(const tj_form *form, int material)
{
    const tj_material_data *data = &form->model->materials[material];
    return form->inertia != 0 || !tj_datum_is_zero(&data->reaction) || data->source.law;
}

tj_status tj_form_coefficients(const tj_form *form, int material, const tj_points *points,
                               tj_coefficients *coefficients, tj_error *error)
{
    const tj_material_data *data = &form->model->materials[material];
    TJ_TRY(tj_model_beta(form->model, material, points, &coefficients->beta, error));
    coefficients->tensor = data->tensor;
    coefficients->has_mass = tj_form_has_mass(form, material);
    if (coefficients->has_mass)
        TJ_TRY(tj_datum_evaluate(&data->reaction, points, coefficients->mass, error));
    if (form->inertia == 0)
        return TJ_OK;
    double capacity[TJ_BATCH];
    TJ_TRY(tj_datum_evaluate(&data->capacity, points, capacity, error));
    for (size_t k = 0; k < points->count; k++)
        coefficients->mass[k] += form->inertia * capacity[k];
    return TJ_OK;
}

tj_status tj_form_coefficients_apart(const tj_form *form, int material, const tj_points *points,
                                     tj_coefficients *steady, double *capacity, tj_error *error)
{
    TJ_TRY(tj_form_coefficients(&(tj_form){form->model, form->t}, material, points, steady, error));
    return tj_datum_evaluate(&form->model->materials[material].capacity, points, capacity, error);
}

tj_status tj_form_transfer(const tj_form *form, int part, const tj_points *points, double *transfer,
                           tj_error *error)
{
    return tj_datum_evaluate(&form->model->parts[part].transfer, points, transfer, error);
}

tj_status tj_invert_resistance(const tj_model *model, const tj_crossing *at, double thinnest,
                               double *values, double *slopes, tj_error *error)
{
    tj_betas beta[2];
    for (int h = 0; h < 2; h++)
        TJ_TRY(tj_model_beta(model, at->material[h], &at->points[h], &beta[h], error));
    for (size_t k = 0; k < at->points[0].count; k++) {
        const double least = thinnest / fmin(beta[0].xx[k], beta[1].xx[k]);
        const double conductance = 1 / fmax(values[k], least);
        if (slopes)
            slopes[k] = values[k] > least ? -conductance * conductance : 0;
        values[k] = conductance;
    }
    return TJ_OK;
}

tj_status tj_form_conductance(const tj_form *form, const tj_crossing *at, double thinnest,
                              double *conductance, tj_error *error)
{
    TJ_TRY(tj_model_resistance(form->model, at, conductance, error));
    return tj_invert_resistance(form->model, at, thinnest, conductance, NULL, error);
}

bool tj_history_reads_initial(const tj_history *history)
{
    bool reads = history->initial_share != 0;
    for (int p = 0; p < history->past_count; p++)
        reads |= history->pasts[p].initial;
    return reads;
}

bool tj_forcing_is_thread_safe(const tj_form *form, const tj_forcing *forcing)
{
    const tj_history *past = &forcing->history;
    const tj_datum *initial = tj_history_reads_initial(past) ? past->initial : NULL;
    return forcing->data.model->thread_safe && form->model->thread_safe &&
           (!initial || !initial->field || tj_field_is_thread_safe(initial->field));
}

TJ_VECTORISED static void add_products(size_t count, double factor, const double *restrict a,
                                       const double *restrict b, double *restrict sum)
{
    for (size_t k = 0; k < count; k++)
        sum[k] += factor * a[k] * b[k];
}

tj_status tj_form_source(const tj_form *form, const tj_forcing *forcing, int material,
                         const tj_datum *given, const tj_points *points, const double *history,
                         double *source, tj_error *error)
{
    static const tj_datum nothing = {0};
    const tj_history *past = &forcing->history;
    TJ_TRY(tj_datum_evaluate(given ? given : &nothing, points, source, error));
    if (!past->values)
        return TJ_OK;
    double capacity[TJ_BATCH], initial[TJ_BATCH];
    TJ_TRY(tj_datum_evaluate(&form->model->materials[material].capacity, points, capacity, error));
    add_products(points->count, form->inertia, capacity, history, source);
    if (past->initial_share == 0)
        return TJ_OK;
    tj_points at_start = *points;
    at_start.t = past->initial_time;
    TJ_TRY(tj_datum_evaluate(past->initial ? past->initial
                                           : &forcing->data.model->materials[material].exact,
                             &at_start, initial, error));
    add_products(points->count, form->inertia * past->initial_share, capacity, initial, source);
    return TJ_OK;
}

tj_status tj_form_outline_inflow(const tj_loading *data, int part, int material,
                                 const tj_points *points, double *inflow, tj_error *error)
{
    return tj_model_part_data(data->model, part, material, points, inflow, error);
}

tj_status tj_form_interface_inflow(const tj_form *form, const tj_loading *data,
                                   const tj_crossing *at, const double *flux_jump,
                                   const double *drop, double thinnest, double inflow[2][TJ_BATCH],
                                   tj_error *error)
{
    const size_t count = at->points[0].count;
    for (size_t k = 0; k < count; k++)
        inflow[0][k] = inflow[1][k] = -flux_jump[k] / 2;
    if (!tj_problem_resists(data->model->problem, at->material[0], at->material[1]))
        return TJ_OK;
    double jump[TJ_BATCH], conductance[TJ_BATCH];
    TJ_TRY(tj_model_jump(data->model, at, jump, error));
    TJ_TRY(tj_form_conductance(form, at, thinnest, conductance, error));
    for (size_t k = 0; k < count; k++) {
        inflow[0][k] -= conductance[k] * (jump[k] - drop[k]);
        inflow[1][k] += conductance[k] * (jump[k] - drop[k]);
    }
    return TJ_OK;
}

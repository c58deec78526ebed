/* The nonlinear terms on outlines and interfaces. Each is a flow out of a material, per unit of
 * length:
 *
 *     outline:    - flux + transfer (u - ambient) + emissivity sigma (u^4 - ambient^4)
 *     interface:  flux_jump / 2 -+ ([u] - jump) / resistance
 *
 * where the upper sign is for half 0, and radiation is on the absolute scale. */
#include <string.h>

#include "form/state.h"

static const double STEFAN_BOLTZMANN = 5.670374419e-8;

/* outflow += coefficient (g(u) - g(ambient)). If `zero` is NULL, g is u itself. Otherwise that
 * is absolute zero, and g is the radiation. The fourth power keeps the sign of an iterate below
 * absolute zero, so that the outflow always rises with u. */
static void add_exchange(const tj_sloped *coefficient, const tj_sloped *ambient,
                         const tj_points *points, const double *zero, tj_sloped *outflow)
{
    double drive[TJ_BATCH], by_ambient[TJ_BATCH], kept[TJ_BATCH];
    double *by_u = tj_sloped_row(outflow, 0, points->count);
    for (size_t k = 0; k < points->count; k++) {
        double here = 1, there = 1;
        drive[k] = points->u[k] - ambient->value[k];
        if (zero) {
            const double a = points->u[k] - *zero, b = ambient->value[k] - *zero;
            drive[k] = a >= 0 ? drive[k] * (a + b) * (a * a + b * b) : -pow(a, 4) - pow(b, 4);
            drive[k] *= STEFAN_BOLTZMANN;
            here = 4 * STEFAN_BOLTZMANN * fabs(a * a * a);
            there = 4 * STEFAN_BOLTZMANN * b * b * b;
        }
        by_u[k] += coefficient->value[k] * here;
        by_ambient[k] = coefficient->value[k] * there;
    }
    tj_sloped_add(outflow, 1, coefficient, drive, points->count);
    memcpy(kept, outflow->value, points->count * sizeof *kept);
    tj_sloped_add(outflow, -1, ambient, by_ambient, points->count); /* for its derivatives only */
    memcpy(outflow->value, kept, points->count * sizeof *kept);
}

/* For an exact solution, that is the ambient value, and its own flux comes in besides. */
static tj_status find_transfer(const tj_form *form, int part, int material, const tj_law_points *at,
                               tj_sloped *outflow, tj_error *error)
{
    const tj_model *model = form->model;
    const tj_part_data *data = &model->parts[part];
    const tj_points *points = &at->points;
    const bool exact = model->problem->parts.items[part].condition.exact;
    const tj_datum *given = exact ? &model->materials[material].exact : &data->data;
    const double zero = tj_absolute_zero(model->problem);
    tj_sloped ambient, coefficient;
    TJ_TRY(tj_law_evaluate(given, at, true, &ambient, error));
    TJ_TRY(tj_law_evaluate(&data->transfer, at, true, &coefficient, error));
    add_exchange(&coefficient, &ambient, points, NULL, outflow);
    if (!data->emissivity.given)
        return TJ_OK;
    for (size_t k = 0; k < points->count; k++)
        if (ambient.value[k] < zero)
            return tj_fail(error, TJ_ERROR_FIELD,
                           "%s is %g at (%.9g, %.9g), which is below absolute zero; is the "
                           "problem's 'temperature' right?",
                           tj_datum_label(given).text, ambient.value[k], points->x[k],
                           points->y[k]);
    TJ_TRY(tj_law_evaluate(&data->emissivity, at, true, &coefficient, error));
    add_exchange(&coefficient, &ambient, points, &zero, outflow);
    return TJ_OK;
}

tj_status tj_form_outline_terms(const tj_form *form, int part, int material,
                                const tj_facet_state *state, tj_facet_terms *terms, tj_error *error)
{
    const tj_condition *condition = &form->model->problem->parts.items[part].condition;
    const tj_law_points *at = &state->mean.at;
    tj_sloped inflow;
    terms->resists = false;
    tj_sloped_clear(terms->outflow, at->points.count);
    tj_sloped_clear(&inflow, at->points.count);
    if (condition->exact)
        TJ_TRY(tj_model_exact_flux(form->model, material, &at->points,
                                   "its 'gradient', or the condition,", inflow.value, error));
    else if (tj_data_is_flux(tj_traits(condition)))
        TJ_TRY(tj_law_evaluate(&form->model->parts[part].data, at, true, &inflow, error));
    tj_sloped_add(terms->outflow, -1, &inflow, NULL, at->points.count);
    if (tj_traits(condition)->robin)
        TJ_TRY(find_transfer(form, part, material, at, terms->outflow, error));
    tj_state_extrapolate(form, &state->mean, terms->outflow);
    return TJ_OK;
}

static tj_status find_conductance(const tj_form *form, const tj_crossing *at,
                                  const tj_facet_state *state, const tj_law_points *points,
                                  const tj_datum *resistance, double thinnest, tj_sloped *result,
                                  tj_error *error)
{
    tj_crossing with_iterate = *at;
    double slopes[TJ_BATCH];
    for (int h = 0; h < 2; h++) {
        const tj_jets *own = form->state->homotopy == 1 ? &state->halves[h] : &state->mean.seen;
        with_iterate.points[h] = tj_points_with(&at->points[h], own->u, own->dx, own->dy);
    }
    TJ_TRY(tj_state_coefficient(form, resistance, points, true, result, error));
    TJ_TRY(
        tj_invert_resistance(form->model, &with_iterate, thinnest, result->value, slopes, error));
    for (int v = 0; v < TJ_ARGUMENTS; v++)
        for (size_t k = 0; result->used[v] && k < at->points[0].count; k++)
            result->by[v][k] *= slopes[k];
    return TJ_OK;
}

tj_status tj_form_interface_terms(const tj_form *form, const tj_crossing *at,
                                  const tj_facet_state *state, double thinnest,
                                  tj_facet_terms *terms, tj_error *error)
{
    const size_t count = at->points[0].count;
    int sign = 0;
    const tj_contact_data *data =
        tj_model_contact(form->model, at->material[0], at->material[1], &sign);
    const tj_datum *line = data->source.given ? &data->source : &data->flux_jump;
    double normals[2][TJ_BATCH];
    tj_law_points mean = state->mean.at;
    const tj_points oriented = tj_contact_points(at, sign, normals);
    mean.points = tj_points_with(&oriented, mean.points.u, mean.points.ux, mean.points.uy);
    tj_sloped term;
    tj_sloped_clear(&term, count);
    TJ_TRY(line->law ? tj_law_evaluate(line, &mean, true, &term, error)
                     : tj_model_flux_jump(form->model, at, term.value, error));
    tj_state_extrapolate(form, &state->mean, &term);
    for (int h = 0; h < 2; h++) {
        tj_sloped_clear(&terms->outflow[h], count);
        tj_sloped_add(&terms->outflow[h], data->source.law ? -0.5 : 0.5, &term, NULL, count);
    }
    terms->resists = tj_problem_resists(form->model->problem, at->material[0], at->material[1]);
    if (!terms->resists)
        return TJ_OK;
    double gap[TJ_BATCH];
    TJ_TRY(tj_model_jump(form->model, at, gap, error));
    TJ_TRY(find_conductance(form, at, state, &mean, &data->resistance, thinnest, &term, error));
    for (size_t k = 0; k < count; k++) {
        gap[k] = state->halves[1].u[k] - state->halves[0].u[k] - gap[k];
        terms->conductance[k] = term.value[k];
    }
    for (int h = 0; h < 2; h++)
        tj_sloped_add(&terms->outflow[h], h ? 1 : -1, &term, gap, count);
    return TJ_OK;
}

/* The nonlinear terms within materials: the flux, beta grad u, and the sink,
 *
 *     q u - f + inertia (H(u) - H(earlier u)),
 *
 * where H is the stored heat: the integral of the capacity over u, and the latent heat that has
 * been taken up. The sink holds differences of H, and not c du/dt, so a time step conserves heat
 * even if u passes a narrow peak of c within it. Each term is built with its derivatives, by the
 * product rule. */
#include "base/machine.h"
#include "form/state.h"

/* Where u is flat, latent heat is taken up over this share of the rise that as much sensible heat
 * would make. It must not change from one time to the next, or stored heat would. */
static const double LEAST_LATENT_WIDTH = 1e-7;

/* With next to no capacity that rise has no bound, so it is cut at this many times the melting
 * point. */
static const double MOST_RISE = 1e3;

/* A tensor whose xy^2 is within this share of xx yy is too near to singular to precondition
 * with. */
static const double NEARLY_SINGULAR = 1e-6;

TJ_VECTORISED static void add_to_row(double *restrict row, double factor,
                                     const double *restrict values, size_t count)
{
    for (size_t k = 0; k < count; k++)
        row[k] += factor * values[k];
}

/* sum += coefficient * (argument v of the iterate) */
static void add_product(tj_sloped *sum, const tj_sloped *coefficient, const tj_state_points *state,
                        int v, bool slopes)
{
    const double *own[] = {state->own.u, state->own.dx, state->own.dy};
    const size_t count = state->at.points.count;
    tj_sloped_add(sum, 1, coefficient, own[v], count);
    if (slopes)
        add_to_row(tj_sloped_row(sum, v, count), 1, coefficient->value, count);
}

/* `beta` may be NULL, unless it is a tensor. */
static tj_status find_flux(const tj_form *form, int material, const tj_state_points *state,
                           bool slopes, tj_sloped flux[2], tj_betas *beta, tj_error *error)
{
    const tj_material_data *data = &form->model->materials[material];
    const size_t count = state->at.points.count;
    const tj_datum *entries[] = {&data->xx, data->tensor ? &data->yy : NULL, &data->xy};
    tj_sloped entry;
    for (int axis = 0; axis < 2; axis++) {
        if (entries[axis])
            TJ_TRY(tj_state_coefficient(form, entries[axis], &state->at, slopes, &entry, error));
        tj_sloped_clear(&flux[axis], count);
        add_product(&flux[axis], &entry, state, 1 + axis, slopes);
        for (size_t k = 0; beta && k < count; k++)
            (axis ? beta->yy : beta->xx)[k] = entry.value[k];
    }
    if (!beta)
        return TJ_OK;
    TJ_TRY(tj_state_coefficient(form, entries[2], &state->at, slopes, &entry, error));
    for (size_t k = 0; k < count; k++)
        beta->xy[k] = entry.value[k];
    for (int axis = 0; axis < 2 && !tj_datum_is_zero(&data->xy); axis++)
        add_product(&flux[axis], &entry, state, 2 - axis, slopes);
    return data->tensor
               ? tj_model_check_tensor(form->model, material, &state->at.points, beta, error)
               : TJ_OK;
}

/* The share of the latent heat that a point holds, and its derivatives by u and by the width. A
 * given interval is kept as it is, unless the point's own width is greater. */
static double melted(const tj_latent *latent, double u, double width, double slopes[2])
{
    const double given = (latent->to - latent->from) / 2, above = u - latent->from - given;
    const double half = given > 0 ? fmax(given, width / 2) : width, s = above / half;
    slopes[0] = slopes[1] = 0;
    if (fabs(s) >= 1)
        return s > 0;
    slopes[0] = (given > 0 ? 0.5 : 0.75 * (1 - s * s)) / half;
    if (half > given)
        slopes[1] = -s * slopes[0] * half / width;
    return 0.5 + s * (given > 0 ? 0.5 : 0.75 - 0.25 * s * s);
}

static void add_latent_heat(const tj_form *form, const tj_history *history, int material,
                            const tj_state_points *state, const tj_jets *pasts, tj_sloped *sink)
{
    const tj_latent *latent = &form->model->problem->spec.materials[material].latent;
    const tj_datum *capacity = &form->model->materials[material].capacity;
    const double rise =
        !capacity->field && capacity->constant > 0
            ? fmin(latent->heat / capacity->constant, MOST_RISE * fmax(fabs(latent->from), 1))
            : fmax(fabs(latent->from), 1);
    const double least = LEAST_LATENT_WIDTH * fmax(rise, fabs(latent->from));
    const double wide = least + form->state->widening, rate = form->inertia * latent->heat;
    const size_t count = state->at.points.count;
    double *by[TJ_ARGUMENTS], slopes[2];
    for (int v = 0; v < TJ_ARGUMENTS; v++)
        by[v] = tj_sloped_row(sink, v, count);
    for (size_t k = 0; k < count; k++) {
        const double width = sqrt(wide * wide + tj_squared_width(state, &state->own, k));
        const double now = melted(latent, state->own.u[k], width, slopes);
        const double hx = state->spacing[0][k], hy = state->spacing[1][k];
        by[0][k] += rate * slopes[0];
        by[1][k] += rate * slopes[1] * hx * hx * state->own.dx[k] / width;
        by[2][k] += rate * slopes[1] * hy * hy * state->own.dy[k] / width;
        for (int p = 0; p < history->past_count; p++) {
            const double then = sqrt(least * least + tj_squared_width(state, &pasts[p], k));
            sink->value[k] += rate * history->pasts[p].weight *
                              (now - melted(latent, pasts[p].u[k], then, slopes));
        }
    }
}

/* The capacity's steps stay sharp, since they are integrated over u. */
static tj_status add_storage(const tj_form *form, const tj_history *history, int material,
                             const tj_state_points *state, const tj_jets *pasts, tj_sloped *sink,
                             tj_error *error)
{
    const tj_datum *capacity = &form->model->materials[material].capacity;
    const tj_points *points = &state->at.points;
    double c[TJ_BATCH];
    TJ_TRY(tj_datum_evaluate(capacity, points, c, error));
    add_to_row(tj_sloped_row(sink, 0, points->count), form->inertia, c, points->count);
    for (int p = 0; p < history->past_count; p++) {
        const double weight = form->inertia * history->pasts[p].weight;
        if (capacity->law)
            TJ_TRY(tj_add_stored_heat(&form->state->panels[material], capacity, points, pasts[p].u,
                                      weight, sink->value, error));
        for (size_t k = 0; !capacity->law && k < points->count; k++)
            sink->value[k] += weight * c[k] * (points->u[k] - pasts[p].u[k]);
    }
    if (form->model->problem->spec.materials[material].latent.heat != 0)
        add_latent_heat(form, history, material, state, pasts, sink);
    return TJ_OK;
}

/* With no history only the derivatives are right. */
static tj_status find_sink(const tj_form *form, const tj_history *history, int material,
                           const tj_state_points *state, const tj_jets *pasts, bool slopes,
                           tj_sloped *sink, tj_error *error)
{
    const tj_history none = {0};
    const tj_material_data *data = &form->model->materials[material];
    const size_t count = state->at.points.count;
    tj_sloped term;
    tj_sloped_clear(sink, count);
    if (!tj_datum_is_zero(&data->reaction)) {
        TJ_TRY(tj_state_coefficient(form, &data->reaction, &state->at, slopes, &term, error));
        add_product(sink, &term, state, 0, slopes);
    }
    if (history ? !tj_datum_is_zero(&data->source) && !form->without_sources
                : data->source.law != NULL) {
        TJ_TRY(tj_law_evaluate(&data->source, &state->at, slopes || form->state->homotopy != 1,
                               &term, error));
        tj_state_extrapolate(form, state, &term);
        tj_sloped_add(sink, -1, &term, NULL, count);
    }
    if (form->inertia == 0)
        return TJ_OK;
    return add_storage(form, history ? history : &none, material, state, pasts, sink, error);
}

tj_status tj_form_terms(const tj_form *form, const tj_history *history, int material,
                        const tj_state_points *state, const tj_jets *pasts, bool slopes,
                        tj_terms *terms, tj_error *error)
{
    const tj_material_data *data = &form->model->materials[material];
    tj_betas beta;
    TJ_TRY(
        find_flux(form, material, state, slopes, terms->flux, data->tensor ? &beta : NULL, error));
    terms->has_sink = tj_form_has_mass(form, material) || !tj_datum_is_zero(&data->source);
    return find_sink(form, history, material, state, pasts, slopes, &terms->sink, error);
}

/* Where a flux falls as the gradient grows, beta itself stays. */
static void take_symmetric_part(tj_sloped flux[2], size_t count, tj_betas *beta)
{
    const double *xx = flux[0].by[1], *xy = tj_sloped_row(&flux[0], 2, count);
    const double *yy = flux[1].by[2], *yx = tj_sloped_row(&flux[1], 1, count);
    for (size_t k = 0; k < count; k++) {
        const double mixed = (xy[k] + yx[k]) / 2;
        if (xx[k] > 0 && yy[k] > 0 && mixed / xx[k] * (mixed / yy[k]) < 1 - NEARLY_SINGULAR) {
            beta->xx[k] = xx[k];
            beta->yy[k] = yy[k];
            beta->xy[k] = mixed;
        }
    }
}

tj_status tj_form_tangent(const tj_form *form, int material, const tj_state_points *state,
                          tj_coefficients *coefficients, tj_error *error)
{
    const tj_material_data *data = &form->model->materials[material];
    const size_t count = state->at.points.count;
    const bool by_gradient = tj_reads_gradient(&data->xx) || tj_reads_gradient(&data->yy) ||
                             tj_reads_gradient(&data->xy);
    tj_terms terms;
    TJ_TRY(find_flux(form, material, state, by_gradient, terms.flux, &coefficients->beta, error));
    if (by_gradient)
        take_symmetric_part(terms.flux, count, &coefficients->beta);
    coefficients->tensor = data->tensor || by_gradient;
    coefficients->has_mass = tj_form_has_mass(form, material);
    if (!coefficients->has_mass)
        return TJ_OK;
    TJ_TRY(find_sink(form, NULL, material, state, NULL, true, &terms.sink, error));
    const double *mass = tj_sloped_row(&terms.sink, 0, count);
    for (size_t k = 0; k < count; k++)
        coefficients->mass[k] = fabs(mass[k]);
    return TJ_OK;
}

#include "form/state.h"

#include <string.h>

#include "base/assert.h"
#include "base/machine.h"

/* Where u is flat, a law's step is still spread over this share of u's range. */
static const double LEAST_WIDTH = 1e-6;

static void find_widths(const tj_law_state *iterate, const tj_jets *jets, size_t count,
                        tj_state_points *state)
{
    const double least = LEAST_WIDTH * iterate->scale + iterate->widening;
    for (size_t k = 0; k < count; k++) {
        const double hx = state->spacing[0][k], hy = state->spacing[1][k];
        state->width[k] = sqrt(least * least + tj_squared_width(state, jets, k));
        state->width_by[0][k] = hx * hx * jets->dx[k] / state->width[k];
        state->width_by[1][k] = hy * hy * jets->dy[k] / state->width[k];
    }
    state->at.width = state->width;
    state->at.width_by[0] = state->width_by[0];
    state->at.width_by[1] = state->width_by[1];
}

void tj_state_complete(const tj_form *form, const tj_points *points, tj_state_points *state)
{
    const tj_law_state *iterate = form->state;
    const tj_box *box = &form->model->problem->spec.box;
    const double *nominal = iterate->nominal, homotopy = iterate->homotopy;
    TJ_ASSERT(homotopy >= 0 && homotopy <= 1);
    const tj_jets *seen = homotopy == 1 ? &state->own : &state->seen;
    for (size_t k = 0; homotopy != 1 && k < points->count; k++) {
        state->seen.u[k] = nominal[0] + homotopy * (state->own.u[k] - nominal[0]);
        state->seen.dx[k] = nominal[1] + homotopy * (state->own.dx[k] - nominal[1]);
        state->seen.dy[k] = nominal[2] + homotopy * (state->own.dy[k] - nominal[2]);
    }
    const double slope = iterate->scale / fmax(box->x1 - box->x0, box->y1 - box->y0);
    state->at = (tj_law_points){tj_points_with(points, seen->u, seen->dx, seen->dy),
                                .scale = {iterate->scale, slope, slope}};
    if (iterate->has_steps)
        find_widths(iterate, seen, points->count, state);
}

tj_status tj_state_coefficient(const tj_form *form, const tj_datum *datum, const tj_law_points *at,
                               bool slopes, tj_sloped *result, tj_error *error)
{
    const double homotopy = form->state->homotopy;
    TJ_TRY(tj_law_evaluate(datum, at, slopes && homotopy > 0, result, error));
    for (int v = 0; v < TJ_ARGUMENTS; v++)
        for (size_t k = 0; homotopy != 1 && result->used[v] && k < at->points.count; k++)
            result->by[v][k] *= homotopy;
    return TJ_OK;
}

void tj_state_extrapolate(const tj_form *form, const tj_state_points *state, tj_sloped *term)
{
    const double *own[] = {state->own.u, state->own.dx, state->own.dy};
    const double *seen[] = {state->seen.u, state->seen.dx, state->seen.dy};
    for (int v = 0; v < TJ_ARGUMENTS && form->state->homotopy != 1; v++)
        for (size_t k = 0; term->used[v] && k < state->at.points.count; k++)
            term->value[k] += term->by[v][k] * (own[v][k] - seen[v][k]);
}

TJ_VECTORISED static void add_row(double *restrict sum, bool used, double factor,
                                  const double *restrict term, const double *restrict times,
                                  size_t count)
{
    if (!times)
        for (size_t k = 0; k < count; k++)
            sum[k] = (used ? sum[k] : 0) + factor * term[k];
    else if (used)
        for (size_t k = 0; k < count; k++)
            sum[k] += factor * term[k] * times[k];
    else
        for (size_t k = 0; k < count; k++)
            sum[k] = factor * term[k] * times[k];
}

void tj_sloped_add(tj_sloped *sum, double factor, const tj_sloped *term, const double *times,
                   size_t count)
{
    add_row(sum->value, true, factor, term->value, times, count);
    for (int v = 0; v < TJ_ARGUMENTS; v++)
        if (term->used[v]) {
            add_row(sum->by[v], sum->used[v], factor, term->by[v], times, count);
            sum->used[v] = true;
        }
}

void tj_sloped_clear(tj_sloped *sloped, size_t count)
{
    memset(sloped->used, 0, sizeof sloped->used);
    memset(sloped->value, 0, count * sizeof(double));
}

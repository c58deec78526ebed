/* The physics at a point, where it is nonlinear. The residual of the weak form is
 *
 *     (flux, grad v) + (sink, v) + <outflow, v>,
 *
 * with flux = beta grad u and sink = q u - f + inertia (the heat stored since the history). Each
 * comes with its derivatives by u, ux and uy, which make the Jacobian. Their symmetric part makes
 * the coefficients of a linear form, whose matrix preconditions it. */
#ifndef TJ_FORM_STATE_H
#define TJ_FORM_STATE_H

#include "form/form.h"
#include "problem/heat.h"
#include "problem/law.h"

/* An iterate of Newton's method. */
struct tj_law_state {
    const double *values; /* by dof */
    /* Laws are read this share of the way from `nominal` to the iterate, and sources and inflows go
     * on linearly from there. So the equations are linear at 0, and the true ones at 1. */
    double homotopy;
    double nominal[TJ_ARGUMENTS];
    double scale;            /* a typical change of u */
    bool has_steps;          /* in a law or in latent heat, so that widths are needed */
    double widening;         /* of all those steps, while the iteration is far from its end */
    const tj_panels *panels; /* by material */
};

/* The iterate at a batch of points. The caller sets `own`, and `spacing` if there are steps. */
typedef struct {
    tj_jets own;
    double spacing[2][TJ_BATCH]; /* between quadrature points, in x and in y */
    tj_law_points at;
    tj_jets seen; /* by the laws, if `homotopy` is less than 1 */
    double width[TJ_BATCH], width_by[2][TJ_BATCH];
} tj_state_points;

/* Fills in the rest. The result points into itself. */
void tj_state_complete(const tj_form *form, const tj_points *points, tj_state_points *state);

/* Half the change of u from one quadrature point to those on either side, squared. */
static inline double tj_squared_width(const tj_state_points *state, const tj_jets *jets, size_t k)
{
    const double x = state->spacing[0][k] * jets->dx[k], y = state->spacing[1][k] * jets->dy[k];
    return x * x + y * y;
}

/* A coefficient, with its derivatives by the iterate. */
tj_status tj_state_coefficient(const tj_form *form, const tj_datum *datum, const tj_law_points *at,
                               bool slopes, tj_sloped *result, tj_error *error);

/* Carries a source or an inflow on from where the laws were read to the iterate itself. */
void tj_state_extrapolate(const tj_form *form, const tj_state_points *state, tj_sloped *term);

/* sum += factor * term * times, with the derivatives of `term`. `times` may be NULL. */
void tj_sloped_add(tj_sloped *sum, double factor, const tj_sloped *term, const double *times,
                   size_t count);
void tj_sloped_clear(tj_sloped *sloped, size_t count);

/* terms.c */

typedef struct {
    tj_sloped flux[2], sink;
    bool has_sink;
} tj_terms;

/* `pasts` holds each of the history's at these points. Without `slopes`, the derivatives may be
 * missing or wrong. */
tj_status tj_form_terms(const tj_form *form, const tj_history *history, int material,
                        const tj_state_points *state, const tj_jets *pasts, bool slopes,
                        tj_terms *terms, tj_error *error);

/* The symmetric, positive part of those derivatives. */
tj_status tj_form_tangent(const tj_form *form, int material, const tj_state_points *state,
                          tj_coefficients *coefficients, tj_error *error);

/* outflow.c */

/* The iterate on facets. On an interface the laws see the mean of the two halves. */
typedef struct {
    tj_jets halves[2];
    tj_state_points mean;
} tj_facet_state;

typedef struct {
    tj_sloped outflow[2]; /* from each half, with derivatives by the mean */
    bool resists;
    double conductance[TJ_BATCH]; /* the derivative of half 1's by the jump, if it resists */
} tj_facet_terms;

tj_status tj_form_outline_terms(const tj_form *form, int part, int material,
                                const tj_facet_state *state, tj_facet_terms *terms,
                                tj_error *error);
tj_status tj_form_interface_terms(const tj_form *form, const tj_crossing *at,
                                  const tj_facet_state *state, double thinnest,
                                  tj_facet_terms *terms, tj_error *error);

#endif

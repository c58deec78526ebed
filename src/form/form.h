/* The physics at a point, apart from any basis or numbering. The equation is
 *
 *     c du/dt - div(beta grad u) + q u = f.
 *
 * A time step replaces du/dt by inertia (u - w), where the history w is known. With v a test
 * function and [.] the jump across an interface, the weak form is then
 *
 *     (beta grad u, grad v) + (mass u, v) + <transfer u, v> + <conductance [u], [v]>
 *         = (source, v) + <inflow, v>,
 *
 * where (., .) integrates over materials and <., .> over outlines and interfaces. Each function
 * here gives one of those coefficients, at up to TJ_BATCH points. */
#ifndef TJ_FORM_FORM_H
#define TJ_FORM_FORM_H

#include <math.h>

#include "problem/model.h"

/* The left-hand side */

typedef struct tj_law_state tj_law_state;
typedef struct tj_patch_matrices tj_patch_matrices;

typedef struct {
    tj_model *model;
    double t;
    double inertia; /* zero if steady */
    /* With laws, the iterate at which state.h linearises them. It is read only during assembly. */
    const tj_law_state *state;
    bool without_sources; /* in the residual's terms, since they are integrated apart */
    /* NULL, or room for what all inertias share. It must outlast the solves with this form. */
    tj_patch_matrices *matrices;
} tj_form;

/* Values, and gradients in the problem's coordinates. */
typedef struct {
    double u[TJ_BATCH], dx[TJ_BATCH], dy[TJ_BATCH];
} tj_jets;

typedef struct {
    tj_betas beta;
    bool tensor; /* if not, beta is isotropic */
    bool has_mass;
    double mass[TJ_BATCH]; /* q + c inertia; set only if `has_mass` */
} tj_coefficients;

/* Whether a material's cells differ from each other. */
bool tj_form_varies(const tj_form *form, int material);
bool tj_form_has_mass(const tj_form *form, int material);

tj_status tj_form_coefficients(const tj_form *form, int material, const tj_points *points,
                               tj_coefficients *coefficients, tj_error *error);

/* The same with no inertia, and apart from those the capacity, which the inertia multiplies. */
tj_status tj_form_coefficients_apart(const tj_form *form, int material, const tj_points *points,
                                     tj_coefficients *steady, double *capacity, tj_error *error);

/* Of a part that has a `transfer` condition. */
tj_status tj_form_transfer(const tj_form *form, int part, const tj_points *points, double *transfer,
                           tj_error *error);

/* Turns resistances into conductances, in place. A resistance of zero would make the matrix
 * infinite, so none is less than that of a layer of the poorer conductor, `thinnest` thick. If
 * `slopes` is not NULL, it receives the derivative of each conductance by its resistance. */
tj_status tj_invert_resistance(const tj_model *model, const tj_crossing *at, double thinnest,
                               double *values, double *slopes, tj_error *error);

/* The same for the resistance that an interface has. */
tj_status tj_form_conductance(const tj_form *form, const tj_crossing *at, double thinnest,
                              double *conductance, tj_error *error);

/* The right-hand side */

typedef struct {
    const tj_model *model;
    double t;
    tj_point drop; /* u on the right or top side less u on the opposite one, where periodic */
} tj_loading;

/* One of the earlier states that a history is the weighted sum of. */
typedef struct {
    double weight;        /* those of all the states add up to one */
    const double *values; /* by dof */
    /* If it lies on other outlines, `values` serve only for runs, and this for patches. */
    tj_status (*sample)(const void *source, int material, const tj_points *points, tj_jets *jets,
                        tj_error *error);
    const void *source;
    bool initial; /* it is the interpolant of the initial field, which is read in its place */
} tj_past;

enum { TJ_MOST_PASTS = 3 };

/* The history is a function of the space, plus a share of the initial state. That is integrated as
 * a field, so that no heat is lost where it has a step. */
typedef struct {
    const double *values; /* by dof; NULL if steady */
    double initial_share;
    const tj_datum *initial; /* NULL for each material's exact solution */
    double initial_time;
    int past_count; /* the same history, state by state; Newton's method reads only this */
    tj_past pasts[TJ_MOST_PASTS];
} tj_history;

bool tj_history_reads_initial(const tj_history *history);

typedef struct {
    tj_loading data;
    tj_history history;
} tj_forcing;

bool tj_forcing_is_thread_safe(const tj_form *form, const tj_forcing *forcing);

static inline const tj_datum *tj_forcing_source(const tj_forcing *forcing, int material)
{
    return &forcing->data.model->materials[material].source;
}

/* f + c inertia w, where `given` is f: the material's own, or NULL to leave it out. `history` holds
 * the part of w that is in the space; it is not read if the problem is steady. */
tj_status tj_form_source(const tj_form *form, const tj_forcing *forcing, int material,
                         const tj_datum *given, const tj_points *points, const double *history,
                         double *source, tj_error *error);

/* Through a part that has a `flux` or `transfer` condition, into a material. */
tj_status tj_form_outline_inflow(const tj_loading *data, int part, int material,
                                 const tj_points *points, double *inflow, tj_error *error);

/* Into the material on each side of an interface: half of the line source, and across a resistance
 * what the given jump drives. `drop` is that of a seam, at each point. */
tj_status tj_form_interface_inflow(const tj_form *form, const tj_loading *data,
                                   const tj_crossing *at, const double *flux_jump,
                                   const double *drop, double thinnest, double inflow[2][TJ_BATCH],
                                   tj_error *error);

/* What a length or an area in the plane is multiplied by: the full turn, if axisymmetric. */
static inline double tj_turn(const tj_problem *problem, double x)
{
    return problem->spec.axisymmetric ? 2 * M_PI * x : 1;
}

#endif

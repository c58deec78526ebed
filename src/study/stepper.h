/* One solution on its way through time. Others choose its steps. */
#ifndef TJ_STUDY_STEPPER_H
#define TJ_STUDY_STEPPER_H

#include <tjsim/study.h>

#include "study/history.h"
#include "study/outlines.h"

typedef struct {
    double end;
    double dt;     /* equal steps have the same, to the last bit, so that they share a matrix */
    double margin; /* if the data jump at its end, it sees them as they are this long before */
} tj_time_step;

/* A time that is far below a step, and just above the rounding of t. */
static inline double tj_instant(double t, double dt)
{
    return 1e-9 * dt + 1e-14 * fabs(t);
}

/* What the trial of a step has found. */
typedef struct {
    double difference; /* the largest, between the whole step and its two halves */
    double bend;       /* of a reduced step: how far u halfway is from the mean of its two ends */
    tj_interval range; /* of u at the end */
} tj_step_errors;

typedef struct {
    tj_problem *problem;
    const tj_evolve_spec *spec;
    tj_options options;
    tj_task task;
    tj_warnings warnings;
    tj_model *model;
    tj_outlines outlines;
    tj_mesh *mesh; /* which moving outlines cut, */
    int cut_order; /* with curves of this order */
    tj_space *space;
    tj_solver *solvers[2];      /* for the two lengths of step that were last used; or NULL */
    tj_patch_matrices matrices; /* which those share */

    tj_solution *u;
    tj_state_sum state;    /* from which the next step starts: u, or a correction of it */
    tj_state_sum rate;     /* du/dt; empty if it is not known */
    tj_solution *tried[2]; /* the ends of a trial: in one step, and in two halves */
    double jumped;         /* the latest time at which the data jumped */

    tj_datum initial;
    tj_model *first_model;    /* which keeps that alive */
    tj_solution *interpolant; /* of the initial state, until the first step has ended */
    bool reviewed;
    int64_t newton;
    double assemble_seconds, solve_seconds;
} tj_stepper;

/* The stepper points into itself, and must not be copied. */
void tj_stepper_init(tj_stepper *stepper, tj_problem *problem, const tj_evolve_spec *spec,
                     const tj_options *options, tj_error *error);
void tj_stepper_clear(tj_stepper *stepper);

/* Whether shorter steps may get past this failure. */
bool tj_stepper_may_recover(const tj_stepper *stepper, tj_status status);

/* Takes over the reference, and forgets all earlier states. Before the first step has ended, it
 * also replaces the interpolant. */
void tj_stepper_restart(tj_stepper *stepper, tj_solution *u);

/* All these are collective. */

/* Finds the initial state. The interface may have been cut for a higher order. */
tj_status tj_stepper_start(tj_stepper *stepper, tj_interface *interface);

/* Gives the initial state flows too: those that it would have if it were not changing. */
tj_status tj_stepper_give_flows(tj_stepper *stepper, double dt);

/* Reads the fields afresh, since a script may have changed what they refer to. */
tj_status tj_stepper_reread(tj_stepper *stepper, tj_change *change);

/* For the stages whose du/dt is (u - history) / span. `tolerance` is that of tj_options. */
tj_status tj_stepper_new_solver(tj_stepper *stepper, double t, double span, double tolerance,
                                tj_solver **solver);

/* Solves a stage, and keeps its times and warnings. The caller releases it even after a failure. */
tj_status tj_stepper_run(tj_stepper *stepper, tj_solver *solver, const tj_request *request,
                         tj_solution **stage);

/* Solves the stage at time t whose du/dt is (u - history) / span. */
tj_status tj_stepper_solve(tj_stepper *stepper, double t, double span, const tj_state_sum *history,
                           const tj_state_sum *guess, tj_solution **stage);

/* scheme.c */

tj_status tj_stepper_advance(tj_stepper *stepper, tj_time_step step);

/* Fills `tried`, and compares the two. The state stays as it is. */
tj_status tj_stepper_try(tj_stepper *stepper, tj_time_step step, tj_step_errors *errors);

/* Goes on from that trial. */
void tj_stepper_accept(tj_stepper *stepper, tj_time_step step);

/* The mean that such a step makes of data, as a quadrature rule on (0, 1). */
enum { TJ_TRIAL_STAGES = 5 };
void tj_trial_rule(double at[TJ_TRIAL_STAGES], double weight[TJ_TRIAL_STAGES]);

/* The share of a fixed step at which its first stage lies. */
static const double TJ_TRAPEZOID_SHARE = 2 * (1 - M_SQRT1_2);

/* The two stages of one step. The first has the history u + span du/dt, or just u if that rate is
 * not known. The second has u + ahead (the first's result - u). */
typedef struct {
    double span;  /* of each: the capacity is divided by it */
    double share; /* of the step, that the first covers */
    double times[2], ahead;
} tj_stage_plan;

tj_stage_plan tj_plan_stages(tj_time_step step, bool rate_known);

#endif

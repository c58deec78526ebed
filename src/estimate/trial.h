/* Trials: the solves that automatic refinement makes, and how two of them are compared. */
#ifndef TJ_ESTIMATE_TRIAL_H
#define TJ_ESTIMATE_TRIAL_H

#include "estimate/indicators.h"
#include "estimate/measures.h"
#include "solver/solver.h"

typedef struct {
    tj_space *space;
    tj_options options;    /* for its solver; they tell no monitor of warnings */
    bool reviewed;         /* it may become the result, so it is to have its warnings */
    tj_solution *solution; /* the latest, or NULL */
    tj_measures measures;  /* of that; empty until it is compared */
} tj_trial;

void tj_trial_clear(tj_trial *trial);

/* Gives the trial a new solution, and takes over the reference to it. */
void tj_trial_set(tj_trial *trial, tj_solution *solution);

typedef struct tj_goal tj_goal;

typedef struct {
    const tj_goal *goal;
    tj_trial *trials[2];
    tj_indicator *indicators; /* by cell of the first trial, or NULL */
    double energy;            /* their sum */
    double difference;        /* the largest between the measures */
    tj_solution *earlier;     /* on the mesh of the round before, or NULL */
} tj_comparison;

/* Collective. Adds the differences between the trials' latest solutions. */
tj_status tj_compare(tj_comparison *comparison, tj_error *error);

/* What is to be made accurate. */
struct tj_goal {
    tj_problem *problem;
    double relative, absolute; /* bounds on the error, of which one must be met */
    bool single;    /* there is one measure, of scale 1; `relative` refers to its value */
    double time;    /* at which spaces take beta */
    double soonest; /* as in tj_epoch */

    tj_model *model; /* the data, or NULL to read them afresh */
    tj_mesh *mesh;   /* to start from, or NULL to have one made */

    /* Each of these may be NULL. `solve` replaces a plain steady solve. `run` replaces both solves
     * of a comparison, and calls tj_compare as often as it likes. `measure` replaces
     * tj_measure_solution. */
    tj_status (*solve)(void *user, tj_solver *solver, tj_solution **solution, tj_error *error);
    tj_status (*run)(void *user, tj_comparison *comparison, tj_error *error);
    tj_status (*measure)(void *user, tj_solution *solution, tj_measures *measures, tj_error *error);

    /* Where two problems bound the result from either side, every second round solves this one.
     * `gap` then tells how far apart the latest bounds are, and no estimate is needed. */
    tj_problem *conjugate;
    double (*gap)(void *user);
    void *user;
};

/* Collective. Solves a trial, unless it is solved. `close_by` is a solution like its own, or NULL.
 */
tj_status tj_solve_trial(const tj_goal *goal, tj_trial *trial, tj_solution *close_by,
                         tj_error *error);

/* Collective. Solves what is not yet solved, and compares. */
tj_status tj_compare_trials(tj_comparison *comparison, tj_error *error);

#endif

/* A solver's insides, which the studies use to solve with their own data. */
#ifndef TJ_SOLVER_SOLVER_H
#define TJ_SOLVER_SOLVER_H

#include "assembly/corrected/correction.h"
#include "solution/solution.h"
#include "solver/components.h"
#include "solver/system.h"

typedef struct tj_newton tj_newton;

/* One that has `newton` has no matrix of its own, but makes solvers that do as it needs them. */
struct tj_solver {
    tj_refcount refcount;
    atomic_bool busy;
    tj_pool pool;
    tj_space *space;
    tj_options options;
    tj_form form; /* it retains the model */
    tj_newton *newton;
    tj_assembly *assembly;
    tj_matrix matrix;
    tj_correction correction; /* of the corrected scheme */
    tj_sharing sharing;
    tj_components components;
    tj_linear *linear; /* made by the first solve */
    tj_warnings warnings;
    double seconds; /* of assembly */
};

/* A solver for a given form. If that has no model, one is read. */
tj_status tj_solver_new_for(tj_space *space, tj_form form, const tj_options *options,
                            tj_solver **solver, tj_error *error);

typedef struct {
    tj_model *model; /* if NULL, the data are read afresh */
    double t;
    tj_point drop;
    tj_history history;
    const double *guess; /* by dof, or NULL */
    bool routine;        /* the problem has been reviewed, or is not the user's own */
    bool unsolved;       /* for Newton's method: the guess is the result, and only needs flows */
} tj_request;

/* Whether a solver would use Newton's method, and so take the history as earlier states. */
static inline bool tj_needs_newton(const tj_interface *interface, bool transient)
{
    return tj_is_nonlinear(interface->problem, transient);
}

/* Collective. Makes `linear`, if that is not yet done. */
tj_status tj_solver_prepare(tj_solver *solver, const tj_task *task);

tj_status tj_solver_solve_for(tj_solver *solver, const tj_request *request, tj_solution **solution,
                              tj_error *error);

/* Collective. Brings in the values that other ranks found, and sets the tied dofs. `offsets` are
 * by tie; NULL means zeroes. */
tj_status tj_solver_complete(const tj_solver *solver, double *values, const double *offsets,
                             const tj_task *task);

/* Collective. Gives the solution its remainder by one more solve, if flows need it. Spoils `b`. */
tj_status tj_find_remainder(tj_solver *solver, tj_solution *solution, double *b, tj_pool *pool,
                            const tj_task *task);

/* Collective. Above order 1, refines the solution and gives it a remainder, if any patch is thin.
 * `load` is the right-hand side before the tied dofs' offsets were taken from it. */
tj_status tj_mend_thin_patches(tj_solver *solver, tj_solution *solution, const double *load,
                               tj_pool *pool, const tj_task *task);

/* Builds the mesh and cuts it for solving, so also at the steps of coefficients. */
tj_status tj_cut_problem(tj_problem *problem, const tj_options *options, tj_interface **interface,
                         tj_error *error);

/* Builds the mesh, the interface and the space. */
tj_status tj_discretise(tj_problem *problem, const tj_options *options, tj_space **space,
                        tj_error *error);

/* A steady solve on the mesh that the options describe, whatever their `accuracy`. */
tj_status tj_solve_once(tj_problem *problem, const tj_options *options, tj_solution **solution,
                        tj_error *error);

/* Collective. Warns of what in the problem a solution shows to be a likely mistake. */
tj_status tj_review(const tj_solution *solution, const tj_task *task);

/* Collective. The part of that which concerns series and arrays, for each time of an evolution. */
tj_status tj_review_beyond(const tj_solution *solution, const tj_task *task);

#endif

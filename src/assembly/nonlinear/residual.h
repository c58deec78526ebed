/* The residual of the nonlinear equations, and its Jacobian.
 *
 * Both are kept by the blocks of an assembly of the same space, and for runs by node. The Jacobian
 * is only ever multiplied by. It is not symmetric, which the solvers' fast paths would need. */
#ifndef TJ_ASSEMBLY_NONLINEAR_RESIDUAL_H
#define TJ_ASSEMBLY_NONLINEAR_RESIDUAL_H

#include "assembly/assembly.h"
#include "assembly/nonlinear/iterate.h"

/* The derivatives of a block's rows. Column 0 is for a change of all the dofs together, and each
 * other for the change of its dof beyond that of the first; so a constant costs no digits. */
typedef struct {
    const int32_t *dof;
    int columns;
    double *entry;
} tj_jacobian_block;

/* Zero is one that is not yet made. */
typedef struct {
    tj_pool pool;
    double *rows; /* -R of the blocks, numbered like their loads */
    tj_jacobian_block *blocks;
    /* Of the runs, by (dy + 1) * 3 + dx + 1 and then by node. The middle one has the rows' sums. */
    double *planes[9];
} tj_residual;

typedef struct {
    const tj_assembly *layout;
    tj_form form; /* with a state */
    const tj_history *history;
    bool slopes; /* whether the Jacobian is made anew too */
} tj_residual_request;

/* Sets the rows, and `b` to -R by unknown. Not collective. */
tj_status tj_residual_find(tj_residual *residual, const tj_residual_request *request, double *b,
                           const tj_task *task);

/* result = J change, where tied dofs change as their masters do. */
void tj_jacobian_apply(const tj_residual *residual, const tj_assembly *layout, const double *change,
                       double *result, int threads);

/* Between the residual's own files */

/* jacobian.c: zeroes the rows, and with `slopes` the Jacobian. The first call makes their room. */
tj_status tj_residual_reset(tj_residual *residual, const tj_assembly *layout, bool slopes,
                            tj_error *error);

/* facet_residual.c */
tj_status tj_facet_residual(const tj_residual *residual, const tj_residual_request *request,
                            bool threaded, const tj_task *task);

/* run_residual.c */

/* Adds the derivatives of one cell of a run, which are laid out as a block's. */
void tj_run_jacobian_add(const tj_residual *residual, const int32_t nodes[4],
                         const double entry[16]);

/* Adds all the cells but those that are `done`, which has a flag for each root or is NULL. */
tj_status tj_run_residual(const tj_residual *residual, const tj_residual_request *request,
                          const bool *done, double *b, bool threaded, const tj_task *task);

#endif

/* The right-hand side. */
#ifndef TJ_ASSEMBLY_LOAD_H
#define TJ_ASSEMBLY_LOAD_H

#include "assembly/assembly.h"
#include "space/known.h"

/* The load of each block, which flows need later. Edge terms have none. */
typedef struct {
    double (*patches)[4];
    double (*facets)[TJ_FACET_ROWS];
} tj_loads;

/* The w in c du/dt = c inertia (u - w): a function of the space, plus a share of the initial
 * state. That is integrated as a field, so that no heat is lost where it has a step. */
typedef struct {
    const double *values; /* by dof; NULL if steady */
    double initial_share;
    const tj_datum *initial; /* NULL for each material's exact solution */
    double initial_time;
} tj_history;

typedef struct {
    tj_data data;
    tj_history history;
} tj_forcing;

bool tj_load_is_thread_safe(const tj_assembly *assembly, const tj_forcing *forcing);

/* Adds c inertia w to `f`. On entry `w` holds only the part of it that is in the space. */
tj_status tj_add_history(const tj_form *form, const tj_forcing *forcing, int material,
                         const tj_points *points, double *w, double *f, tj_error *error);

/* Fills `loads`, from `pool`, and sets the flux functions' coefficients in `values`. */
tj_status tj_load_blocks(const tj_assembly *assembly, const tj_forcing *forcing, double *values,
                         tj_pool *pool, tj_loads *loads, const tj_task *task);

/* The part of that which fills the patches' loads, once they are allocated. */
tj_status tj_load_patches(const tj_assembly *assembly, const tj_forcing *forcing, tj_loads *loads,
                          const tj_task *task);

/* Adds the spans' load to `b`. */
tj_status tj_load_spans(const tj_assembly *assembly, const tj_forcing *forcing, double *b,
                        const tj_task *task);

/* Adds the blocks' loads, and the flows of floating holes, to the masters' entries of `b`. */
void tj_load_gather(const tj_assembly *assembly, const tj_loads *loads, double *b);

/* Takes from `b` what the flux functions and the tied dofs' offsets in `values` account for. */
void tj_load_lift(const tj_assembly *assembly, const double *values, double *b);

/* NULL for an edge's block. */
const double *tj_block_load(const tj_assembly *assembly, const tj_loads *loads, int32_t block);

#endif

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

typedef struct {
    tj_data data;
    const double *history; /* by dof: w in c inertia (u - w) = c du/dt; NULL if steady */
} tj_forcing;

/* Fills `loads`, from `pool`, and sets the flux functions' coefficients in `values`. */
tj_status tj_load_blocks(const tj_assembly *assembly, const tj_forcing *forcing, double *values,
                         tj_pool *pool, tj_loads *loads, const tj_task *task);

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

/* The operator on bends, which the corrected scheme moves to the right-hand side. */
#ifndef TJ_ASSEMBLY_CORRECTED_CORRECTION_H
#define TJ_ASSEMBLY_CORRECTED_CORRECTION_H

#include "assembly/load.h"
#include "space/bends.h"

/* What a unit bend of each edge of a whole cell adds to the equation of each corner. */
typedef struct {
    double entry[4][4]; /* by edge, in the order of tj_cell_bends, then by corner */
} tj_bend_matrix;

/* It is taken together with the matrix, since a callback may give other values later. */
typedef struct {
    tj_bend_lines lines;
    tj_bend_matrix *by_material;
    tj_bend_matrix *by_cell; /* where the form varies; NULL if it does nowhere */
} tj_correction;

/* Collective. The arrays come from `pool`. */
tj_status tj_correction_make(const tj_assembly *assembly, tj_pool *pool, tj_correction *correction,
                             const tj_task *task);

/* Takes the operator times the bends from `b`, and from the blocks' loads. */
tj_status tj_correction_apply(const tj_assembly *assembly, const tj_correction *correction,
                              const tj_bends *bends, double *loads, double *b, const tj_task *task);

#endif

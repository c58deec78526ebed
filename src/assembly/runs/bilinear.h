/* The matrices of bilinear cells, a run of them at a time. */
#ifndef TJ_ASSEMBLY_RUNS_BILINEAR_H
#define TJ_ASSEMBLY_RUNS_BILINEAR_H

#include "assembly/assembly.h"
#include "linear/matrix.h"
#include "space/runs.h"

/* A cell has the couplings of six pairs of corners, then each corner's excess. */
enum { TJ_CELL_ENTRIES = 10, TJ_CELL_TERMS = 5, TJ_ANISOTROPIC = -9999 };

/* What each coefficient at each Gauss point is multiplied by. */
typedef struct {
    double factor[TJ_CELL_TERMS][TJ_CELL_ENTRIES][4];
} tj_bilinear_table;

void tj_bilinear_table_fill(const tj_mesh *mesh, tj_bilinear_table *table);

typedef struct {
    int cells;
    bool has_mass;
    double entry[TJ_CELL_ENTRIES][TJ_RUN_CELLS];
    int16_t magnitude[TJ_RUN_CELLS]; /* the binary exponent of beta, or TJ_ANISOTROPIC */
} tj_bilinear_cells;

/* Takes the first TJ_RUN_CELLS of `cells`. */
tj_status tj_bilinear_integrate(const tj_assembly *assembly, const tj_bilinear_table *table,
                                int row, tj_cell_run cells, tj_bilinear_cells *out,
                                tj_error *error);

/* The row of a node amid four cells like the first. */
tj_stencil tj_bilinear_stencil(const tj_bilinear_cells *cells);

/* Adds the cells to the planes; `node` is the first one's lower left corner. */
void tj_bilinear_scatter(const tj_bilinear_cells *cells, tj_matrix *matrix, int32_t node);

#endif

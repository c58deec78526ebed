/* The matrix's share from plain cells: those of runs, and plain elements. */
#ifndef TJ_ASSEMBLY_RUNS_PLAIN_H
#define TJ_ASSEMBLY_RUNS_PLAIN_H

#include "assembly/assembly.h"
#include "linear/matrix.h"

/* A slot whose unknown will get a row of the band. */
enum { TJ_SLOT_WANTED = 0 };

/* Sets the matrix's stencils and planes, and the slots of the nodes in this rank's rows. */
tj_status tj_assemble_plain(const tj_assembly *assembly, tj_matrix *matrix, const tj_task *task);

/* What the plain cells around a node add to its row: the couplings by (dy + 1) * 3 + dx + 1, with
 * the excess in the middle. Returns a mask of the couplings that exist. */
int tj_plain_row(const tj_assembly *assembly, const tj_matrix *matrix, int32_t node, double row[9]);

#endif

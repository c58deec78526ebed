/* Gathering an assembly's blocks and plain cells into one matrix. */
#ifndef TJ_ASSEMBLY_MATRIX_H
#define TJ_ASSEMBLY_MATRIX_H

#include "assembly/assembly.h"
#include "linear/matrix.h"

/* Tied dofs add to their masters' rows and columns. `matrix` starts zeroed, and must be cleared
 * whether or not this succeeds. */
tj_status tj_assemble_matrix(const tj_assembly *assembly, tj_matrix *matrix, const tj_task *task);

#endif

/* The paper's local systems: 8 by 8 with one chord, 12 by 12 with two or with a junction. */
#ifndef TJ_SPACE_IMMERSED_H
#define TJ_SPACE_IMMERSED_H

#include "base/lapack.h"
#include "space/space.h"

enum { TJ_MAX_ORDER = 12, TJ_MAX_FUNCTIONS = 7 };

/* The unknowns are a, b, c, d of a + b x + c y + d x y on each piece, in the unit square. */
typedef struct {
    int order, flux_count;
    double matrix[TJ_MAX_ORDER][TJ_MAX_ORDER];        /* by columns, as LAPACK has them */
    double functions[TJ_MAX_FUNCTIONS][TJ_MAX_ORDER]; /* right-hand sides, then solutions */
    double contrast; /* the largest across a chord; infinity if beta steps in a piece */
} tj_local_system;

/* For a cut of one of the paper's three classes. */
tj_status tj_local_system_fill(const tj_space *space, const tj_cut *cut, tj_local_system *system,
                               tj_error *error);

/* Solves for all nodal and flux functions, and overwrites the matrix. Returns the largest absolute
 * value of a nodal function at a vertex of a piece; infinity if the system is singular. */
double tj_local_system_solve(const tj_lapack *lapack, const tj_cut *cut, tj_local_system *system);

/* The same for one chord, by elimination in closed form. That is many times quicker, and as
 * accurate at a mild contrast. */
double tj_local_system_eliminate(const tj_cut *cut, tj_local_system *system);

#endif

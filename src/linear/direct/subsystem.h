/* The part of a matrix that is to be factorised. */
#ifndef TJ_LINEAR_DIRECT_SUBSYSTEM_H
#define TJ_LINEAR_DIRECT_SUBSYSTEM_H

#include "linear/core/sparse.h"

/* A principal submatrix of a matrix, in difference form: couplings that leave it become excess. */
typedef struct {
    bool symmetric;
    int32_t *unknown; /* of each row */
    tj_sparse couplings;
    double *excess;
    int32_t columns;
    /* NULL in a copy, whose columns count its rows. In a view they are unknowns of the matrix, and
     * this gives their rows. It is negative for those whose couplings have yet to become excess. */
    const int32_t *row_of;
    tj_supports supports; /* of a view */
} tj_subsystem;

static inline int32_t tj_subsystem_column(const tj_subsystem *subsystem, int32_t row)
{
    return subsystem->row_of ? subsystem->unknown[row] : row;
}

/* A view of the band of a symmetric matrix that has supports, and so has no other rows. */
tj_subsystem tj_subsystem_view(const tj_matrix *matrix);

/* A copy, with every unknown that is not fixed. */
bool tj_subsystem_of_free(tj_pool *pool, const tj_matrix *matrix, tj_subsystem *subsystem);

/* A copy, with the rows of the band that are `chosen`. */
bool tj_subsystem_of_band(tj_pool *pool, const tj_matrix *matrix, const bool *chosen,
                          tj_subsystem *subsystem);

/* Of a copy. */
double tj_subsystem_diagonal(const tj_subsystem *subsystem, int32_t row);

#endif

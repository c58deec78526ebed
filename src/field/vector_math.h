/* The elementary functions over rows of numbers, from libmvec where the build has it. */
#ifndef TJ_FIELD_VECTOR_MATH_H
#define TJ_FIELD_VECTOR_MATH_H

#include "field/operation.h"

/* Rows are aligned and padded to this many numbers, so that no point is left to scalar code and
 * gets a value that depends on its place. */
enum { TJ_LANES = 8 };

/* False, with nothing done, if the operation has no vector form here. */
bool tj_vector_math(tj_opcode code, size_t count, const double *a, const double *b, double *out);

/* The same for any operation of one or two operands, point by point if need be. */
static inline void tj_apply_to_row(tj_opcode code, size_t count, const double *a, const double *b,
                                   double *out)
{
    if (!tj_vector_math(code, count, a, b, out))
        for (size_t k = 0; k < count; k++)
            out[k] = tj_apply(code, a[k], b[k], 0);
}

#endif

/* Solving with the factors. Each supernode gathers the values of its columns, works on them block
 * by block, and puts them back. The way forward reads the factor from its start to its end, and the
 * way back from its end to its start, so memory is one stream. */
#include "linear/direct/factor.h"

/* Numbers by which a stream is asked for ahead. The processor's own guess stops at each page. */
enum { AHEAD = 256 };

/* `near` and `width` start at the block's first step. Returns the end of the block. `height` is a
 * constant, so that each case is compiled apart. */
TJ_INLINE const double *block_forward(const double *block, int height, ptrdiff_t width,
                                      double *near)
{
    double y[TJ_QUAD];
#pragma GCC unroll 4
    for (int r = 0; r < height; r++) {
        y[r] = near[r];
#pragma GCC unroll 4
        for (int q = 0; q < r; q++)
            y[r] -= y[q] * block[q * TJ_QUAD + r];
    }
    for (ptrdiff_t j = 0; j < width; j += TJ_QUAD) {
        tj_quad value = tj_quad_at(near + j);
#pragma GCC unroll 4
        for (int r = 0; r < height; r++, block += TJ_QUAD) {
            if (r % 2 == 0)
                __builtin_prefetch(block + AHEAD);
            value -= y[r] * tj_quad_at(block);
        }
        tj_quad_put(near + j, value);
    }
    return block;
}

TJ_INLINE const double *solve_forward(const tj_factor *f, const tj_supernode *own,
                                      const double *block)
{
    const int32_t *index = f->pattern.index + own->index, n = own->columns;
    double *y = f->work, *near = f->gathered;
    for (int32_t j = 0; j < n; j++)
        near[j] = y[index[j]];
    int32_t i = 0;
    for (; i + TJ_QUAD <= own->steps; i += TJ_QUAD)
        block = block_forward(block, TJ_QUAD, n - i, near + i);
    if (own->steps - i == 1)
        block = block_forward(block, 1, n - i, near + i);
    else if (own->steps - i == 2)
        block = block_forward(block, 2, n - i, near + i);
    else if (own->steps - i == 3)
        block = block_forward(block, 3, n - i, near + i);
    for (int32_t j = 0; j < n; j++)
        y[index[j]] = near[j];
    return block;
}

/* The same from the end of the block, and returns its start. */
TJ_INLINE const double *block_backward(const double *block, int height, ptrdiff_t width,
                                       const double *inverse_pivot, double *near)
{
    tj_quad sums[TJ_QUAD];
#pragma GCC unroll 4
    for (int r = 0; r < height; r++)
        sums[r] = (tj_quad){0};
    for (ptrdiff_t j = (width - 1) / TJ_QUAD * TJ_QUAD; j > 0; j -= TJ_QUAD) {
        block -= (ptrdiff_t)height * TJ_QUAD;
#pragma GCC unroll 4
        for (ptrdiff_t r = 0; r < height; r++) {
            if (r % 2 == 0)
                __builtin_prefetch(block + r * TJ_QUAD - AHEAD);
            sums[r] += tj_quad_at(block + r * TJ_QUAD) * tj_quad_at(near + j);
        }
    }
    block -= (ptrdiff_t)height * TJ_QUAD;
    double x[TJ_QUAD] = {near[0], near[1], near[2], near[3]};
#pragma GCC unroll 4
    for (int r = height - 1; r >= 0; r--) {
        x[r] = x[r] * inverse_pivot[r] - tj_quad_sum(sums[r]);
#pragma GCC unroll 4
        for (int q = TJ_QUAD - 1; q > r; q--)
            x[r] -= block[r * TJ_QUAD + q] * x[q];
    }
    tj_quad_put(near, (tj_quad){x[0], x[1], x[2], x[3]});
    return block;
}

TJ_INLINE const double *solve_backward(const tj_factor *f, const tj_supernode *own,
                                       const double *block)
{
    const int32_t *index = f->pattern.index + own->index, n = own->columns;
    const double *inverse = f->inverse_pivot + own->first;
    double *y = f->work, *near = f->gathered;
    for (int32_t j = 0; j < n; j++)
        near[j] = y[index[j]];
    tj_quad_put(near + n, (tj_quad){0});
    int32_t i = own->steps / TJ_QUAD * TJ_QUAD;
    if (own->steps - i == 1)
        block = block_backward(block, 1, n - i, inverse + i, near + i);
    else if (own->steps - i == 2)
        block = block_backward(block, 2, n - i, inverse + i, near + i);
    else if (own->steps - i == 3)
        block = block_backward(block, 3, n - i, inverse + i, near + i);
    for (i -= TJ_QUAD; i >= 0; i -= TJ_QUAD)
        block = block_backward(block, TJ_QUAD, n - i, inverse + i, near + i);
    for (int32_t t = 0; t < own->steps; t++)
        y[own->first + t] = near[t];
    return block;
}

TJ_VECTORISED void tj_factor_solve_work(const tj_factor *factor)
{
    const tj_pattern *p = &factor->pattern;
    const double *block = factor->lower;
    for (size_t s = 0; s < p->supernodes.count; s++)
        block = solve_forward(factor, &p->supernodes.items[s], block);
    block = factor->upper + factor->values;
    for (size_t s = p->supernodes.count; s > 0; s--)
        block = solve_backward(factor, &p->supernodes.items[s - 1], block);
}

void tj_factor_solve(const tj_factor *factor, const double *b, double *x)
{
    const int32_t *step = factor->pattern.step;
    for (int32_t k = 0; k < factor->count; k++)
        factor->work[step[k]] = b[factor->unknown[k]];
    tj_factor_solve_work(factor);
    for (int32_t k = 0; k < factor->count; k++)
        x[factor->unknown[k]] = factor->work[step[k]];
}

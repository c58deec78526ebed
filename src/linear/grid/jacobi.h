/* What the passes with one Jacobi step and those with several have in common. */
#ifndef TJ_LINEAR_GRID_JACOBI_H
#define TJ_LINEAR_GRID_JACOBI_H

#include "linear/core/nine_point.h"
#include "linear/grid/level.h"

TJ_INLINE tj_three_rows tj_ring_rows(const tj_visit *v, int thread, int ring, int32_t j)
{
    return (tj_three_rows){tj_row_buffer(v, thread, ring, j - 1), tj_row_buffer(v, thread, ring, j),
                           tj_row_buffer(v, thread, ring, j + 1)};
}

/* Row j of P (coarse z), plus `base` unless that is NULL. It is valid at every nine-point node, but
 * not on the border. */
TJ_INLINE void tj_interpolate_row(const tj_visit *v, int32_t j, const double *base, double *x)
{
    ptrdiff_t last = v->coarse->columns - 1;
    const double *south = v->coarse_z + (size_t)(j / 2) * v->coarse->columns;
    const double *north = j % 2 && j / 2 + 1 < v->coarse->rows ? south + last + 1 : south;
    tj_quad next = 0.25 * (tj_quad_at(south) + tj_quad_at(north));
    for (ptrdiff_t i = 0; i <= last; i += TJ_QUAD) {
        tj_quad here = next;
        next = 0.25 * (tj_quad_at(south + i + TJ_QUAD) + tj_quad_at(north + i + TJ_QUAD));
        tj_quad even = here + here, odd = here + TJ_SHUFFLE(here, next, 1, 2, 3, 4);
        tj_quad low = TJ_SHUFFLE(even, odd, 0, 4, 2, 6), high = TJ_SHUFFLE(even, odd, 1, 5, 3, 7);
        tj_quad first = TJ_SHUFFLE(low, high, 0, 1, 4, 5),
                second = TJ_SHUFFLE(low, high, 2, 3, 6, 7);
        tj_quad_put(x + 2 * i, base ? first + tj_quad_at(base + 2 * i) : first);
        tj_quad_put(x + 2 * i + TJ_QUAD,
                    base ? second + tj_quad_at(base + 2 * i + TJ_QUAD) : second);
    }
}

/* x = factor damping r in a run of row j, plus the `correction` if it is `corrected`. It may write
 * past the run. */
TJ_INLINE void tj_step_from_zero(const tj_visit *v, int32_t j, tj_run run, double factor,
                                 bool corrected, const double *correction, double *x)
{
    const tj_level *level = v->level;
    const size_t first = (size_t)j * level->matrix->columns;
    const double *r = v->r + first;
    const double *varying = run.slot == TJ_SLOT_STORED ? level->node_damping + first : NULL;
    const tj_quad damping =
        tj_quad_of(varying ? 0 : factor * level->stencil_damping[TJ_SLOT_STENCIL - run.slot]);
#pragma GCC unroll 2
    for (ptrdiff_t i = run.from; i < run.to; i += TJ_QUAD) {
        tj_quad value = (varying ? factor * tj_quad_at(varying + i) : damping) * tj_quad_at(r + i);
        tj_quad_put(x + i, corrected ? value + tj_quad_at(correction + i) : value);
    }
}

/* What a step does besides storing its result. Each case includes those before it. It is always
 * passed as a constant, so each is compiled apart. */
typedef enum {
    TJ_FETCHING,  /* the rows that are needed soon */
    TJ_MEASURING, /* the size of the result */
    TJ_KEEPING    /* keep z, which is added */
} tj_extra_work;

/* One row of a step, z = x + factor damping (r - A x). */
typedef struct {
    int32_t j;
    double factor;
    tj_three_rows x;
    double *z;
    const double *soon[2]; /* rows of any vectors that are needed next */
} tj_jacobi_row;

/* Stores a quad of the result, and returns `size` raised to its own. */
TJ_INLINE tj_quad tj_store_step(const tj_jacobi_row *row, tj_extra_work work, double keep,
                                ptrdiff_t i, tj_part_of_quad part, tj_quad value, tj_quad size)
{
    tj_fetch(row->soon[0] + i);
    tj_fetch(row->soon[1] + i);
    tj_quad_put_part(part, row->z + i,
                     work == TJ_KEEPING ? value + keep * tj_quad_at(row->z + i) : value);
    return work < TJ_MEASURING
               ? size
               : tj_quad_greater(size, tj_quad_within(part, tj_quad_size(value), size));
}

TJ_INLINE tj_quad tj_step_stencil(const tj_visit *v, const tj_jacobi_row *row, tj_run run,
                                  bool even, tj_extra_work work, tj_quad size)
{
    const tj_matrix *matrix = v->level->matrix;
    const double *r = v->r + (size_t)row->j * matrix->columns, keep = v->keep;
    const double damping = row->factor * v->level->stencil_damping[TJ_SLOT_STENCIL - run.slot];
    tj_assembled_product sliding = tj_assembled_start(matrix, run, even, -damping, 1, row->x);
    TJ_EACH_QUAD(run.from, run.to, {
        tj_quad value =
            tj_assembled_step(&sliding, even, damping * tj_quad_at(r + i), row->x, i, part);
        size = tj_store_step(row, work, keep, i, part, value, size);
    });
    return size;
}

TJ_INLINE tj_quad tj_step_stored(const tj_visit *v, const tj_jacobi_row *row, tj_run run,
                                 tj_extra_work work, tj_quad size)
{
    const size_t first = (size_t)row->j * v->level->matrix->columns;
    const double *r = v->r + first, *damping = v->level->node_damping + first, keep = v->keep;
    const tj_planes planes = tj_planes_at(v->level->matrix, row->j);
    TJ_EACH_QUAD(run.from, run.to, {
        tj_quad residual = tj_quad_at(r + i) - tj_stored_product(planes, row->x, i);
        tj_quad value =
            tj_quad_at(row->x.here + i) + row->factor * tj_quad_at(damping + i) * residual;
        size = tj_store_step(row, work, keep, i, part, value, size);
    });
    return size;
}

/* Writes the row's runs alone, and returns `size` raised to theirs. */
TJ_INLINE tj_quad tj_step_row(const tj_visit *v, tj_jacobi_row row, tj_extra_work work,
                              tj_quad size)
{
    const tj_matrix *matrix = v->level->matrix;
    for (int32_t k = matrix->run_start[row.j]; k < matrix->run_start[row.j + 1]; k++) {
        const tj_run run = matrix->runs[k];
        size = run.slot == TJ_SLOT_STORED ? tj_step_stored(v, &row, run, work, size)
               : tj_is_even(matrix, run)  ? tj_step_stencil(v, &row, run, true, work, size)
                                          : tj_step_stencil(v, &row, run, false, work, size);
    }
    return size;
}

TJ_INLINE tj_pass_sums tj_sums_of_size(tj_quad size)
{
    return (tj_pass_sums){
        .greatest = tj_greater(tj_greater(size[0], size[1]), tj_greater(size[2], size[3]))};
}

#endif

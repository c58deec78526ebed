/* Products with runs of nine-point rows, four nodes at a time.
 *
 * There are three forms. The general one loads all eight neighbours of each node. The two sliding
 * ones serve a constant stencil: they load each column once, and get its neighbours by shifting
 * lanes. One keeps the difference form, for residuals, and needs equal corners. The other uses the
 * assembled diagonal, for the smoother. */
#ifndef TJ_LINEAR_CORE_NINE_POINT_H
#define TJ_LINEAR_CORE_NINE_POINT_H

#include "base/quad.h"
#include "linear/core/kernel.h"

/* Three consecutive grid rows of a vector, each from column zero. */
typedef struct {
    const double *below, *here, *above;
} tj_three_rows;

TJ_INLINE tj_three_rows tj_three_rows_at(const tj_matrix *matrix, const double *u, int32_t j)
{
    const double *here = u + (size_t)j * matrix->columns;
    return (tj_three_rows){here - matrix->columns, here, here + matrix->columns};
}

/* Asks for a line that is needed soon. A pass alternates between loops that wait for memory and
 * loops that compute, and the processor would not overlap them by itself. */
TJ_INLINE void tj_fetch(const double *line)
{
    __builtin_prefetch(line, 0, 2);
}

/* One grid row of the planes. A missing excess is another plane times zero, to spare a branch. */
typedef struct {
    const double *east, *north, *north_east, *north_west, *excess;
    double excess_factor;
    ptrdiff_t columns;
} tj_planes;

TJ_INLINE tj_planes tj_planes_at(const tj_matrix *matrix, int32_t j)
{
    size_t first = (size_t)j * matrix->columns;
    double *const *planes = matrix->planes;
    return (tj_planes){planes[TJ_EAST] + first,
                       planes[TJ_NORTH] + first,
                       planes[TJ_NORTH_EAST] + first,
                       planes[TJ_NORTH_WEST] + first,
                       planes[planes[TJ_EXCESS] ? TJ_EXCESS : TJ_EAST] + first,
                       planes[TJ_EXCESS] ? 1 : 0,
                       matrix->columns};
}

TJ_INLINE tj_quad tj_coupling_term(const double *coupling, const double *neighbour, tj_quad u)
{
    return tj_quad_at(coupling) * (tj_quad_at(neighbour) - u);
}

TJ_INLINE tj_quad tj_stored_product(tj_planes a, tj_three_rows x, ptrdiff_t i)
{
    tj_quad u = tj_quad_at(x.here + i);
    ptrdiff_t south = i - a.columns;
    return a.excess_factor * tj_quad_at(a.excess + i) * u +
           (tj_coupling_term(a.east + i, x.here + i + 1, u) +
            tj_coupling_term(a.east + i - 1, x.here + i - 1, u)) +
           (tj_coupling_term(a.north + i, x.above + i, u) +
            tj_coupling_term(a.north + south, x.below + i, u)) +
           (tj_coupling_term(a.north_east + i, x.above + i + 1, u) +
            tj_coupling_term(a.north_east + south - 1, x.below + i - 1, u)) +
           (tj_coupling_term(a.north_west + i, x.above + i - 1, u) +
            tj_coupling_term(a.north_west + south + 1, x.below + i + 1, u));
}

TJ_INLINE tj_quad tj_second_difference(const double *ahead, const double *behind, tj_quad u)
{
    return (tj_quad_at(ahead) - u) + (tj_quad_at(behind) - u);
}

TJ_INLINE tj_quad tj_constant_product(tj_stencil a, tj_three_rows x, ptrdiff_t i)
{
    tj_quad u = tj_quad_at(x.here + i);
    return a.entry[TJ_EXCESS] * u +
           a.entry[TJ_EAST] * tj_second_difference(x.here + i + 1, x.here + i - 1, u) +
           a.entry[TJ_NORTH] * tj_second_difference(x.above + i, x.below + i, u) +
           a.entry[TJ_NORTH_EAST] * tj_second_difference(x.above + i + 1, x.below + i - 1, u) +
           a.entry[TJ_NORTH_WEST] * tj_second_difference(x.above + i - 1, x.below + i + 1, u);
}

/* Runs the statements as TJ_EACH_QUAD does, for a run in grid row j, with `product` as A x, and
 * `stored` as a constant that tells the kind of run. */
#define TJ_EACH_GENERAL_PRODUCT(matrix, j, run, x, ...)                                            \
    do {                                                                                           \
        if ((run).slot == TJ_SLOT_STORED) {                                                        \
            enum { stored = true };                                                                \
            tj_planes planes_ = tj_planes_at(matrix, j);                                           \
            TJ_EACH_QUAD((run).from, (run).to, tj_quad product = tj_stored_product(planes_, x, i); \
                         __VA_ARGS__);                                                             \
        } else {                                                                                   \
            enum { stored = false };                                                               \
            tj_stencil stencil_ = (matrix)->stencils[TJ_SLOT_STENCIL - (run).slot];                \
            TJ_EACH_QUAD((run).from, (run).to,                                                     \
                         tj_quad product = tj_constant_product(stencil_, x, i);                    \
                         __VA_ARGS__);                                                             \
        }                                                                                          \
    } while (0)

/* A constant stencil whose four corners are equal, as for every scalar beta. `own` is the
 * excess. */
typedef struct {
    double own, east, north, corner;
} tj_even_stencil;

TJ_INLINE bool tj_is_even(const tj_matrix *matrix, tj_run run)
{
    const double rounding = 1e-14; /* the corners are sums of the same terms in different orders */
    if (run.slot == TJ_SLOT_STORED)
        return false;
    const double *a = matrix->stencils[TJ_SLOT_STENCIL - run.slot].entry;
    return fabs(a[TJ_NORTH_EAST] - a[TJ_NORTH_WEST]) <= rounding * fabs(a[TJ_NORTH_EAST]);
}

TJ_INLINE tj_even_stencil tj_even_stencil_of(const tj_matrix *matrix, tj_run run, double factor)
{
    const double *a = matrix->stencils[TJ_SLOT_STENCIL - run.slot].entry;
    return (tj_even_stencil){factor * a[TJ_EXCESS], factor * a[TJ_EAST], factor * a[TJ_NORTH],
                             factor * a[TJ_NORTH_EAST]};
}

/* A quad from each row of a window. */
typedef struct {
    tj_quad below, here, above;
} tj_columns;

TJ_INLINE tj_columns tj_columns_at(tj_three_rows x, ptrdiff_t i)
{
    return (tj_columns){tj_quad_at(x.below + i), tj_quad_at(x.here + i), tj_quad_at(x.above + i)};
}

/* Column i in every lane, which reads nothing beyond a run's ends. */
TJ_INLINE tj_columns tj_column_at(tj_three_rows x, ptrdiff_t i)
{
    return (tj_columns){tj_quad_of(x.below[i]), tj_quad_of(x.here[i]), tj_quad_of(x.above[i])};
}

TJ_INLINE tj_columns tj_columns_after(tj_three_rows x, ptrdiff_t i, tj_part_of_quad part)
{
    return part.last ? tj_column_at(x, i + part.count) : tj_columns_at(x, i + TJ_QUAD);
}

/* The sliding product in difference form. With the second differences dxx and dyy, it is
 *
 *     own u + (east + 2 corner) dxx + north dyy + corner (dyy to the west + dyy to the east) */
typedef struct {
    tj_even_stencil a;
    tj_slider u, dyy;
} tj_difference_product;

TJ_INLINE tj_quad tj_dyy(tj_columns c)
{
    return (c.below - c.here) + (c.above - c.here);
}

TJ_INLINE tj_difference_product tj_difference_start(tj_even_stencil a, tj_three_rows x, ptrdiff_t i)
{
    tj_columns before = tj_column_at(x, i - 1), first = tj_columns_at(x, i);
    a.east += 2 * a.corner;
    return (tj_difference_product){a, tj_slider_start(before.here, first.here),
                                   tj_slider_start(tj_dyy(before), tj_dyy(first))};
}

TJ_INLINE tj_quad tj_difference_step(tj_difference_product *w, tj_three_rows x, ptrdiff_t i,
                                     tj_part_of_quad part)
{
    tj_columns next = tj_columns_after(x, i, part);
    tj_slide(&w->u, next.here);
    tj_slide(&w->dyy, tj_dyy(next));
    tj_quad u = w->u.here;
    return w->a.own * u + w->a.north * w->dyy.here + w->a.corner * (w->dyy.west + w->dyy.east) +
           w->a.east * ((w->u.west - u) + (w->u.east - u));
}

/* As TJ_EACH_GENERAL_PRODUCT, but sliding where the stencil allows it. */
#define TJ_EACH_PRODUCT(matrix, j, run, x, ...)                                                    \
    do {                                                                                           \
        if (tj_is_even(matrix, run)) {                                                             \
            tj_difference_product sliding_ =                                                       \
                tj_difference_start(tj_even_stencil_of(matrix, run, 1), x, (run).from);            \
            TJ_EACH_QUAD((run).from, (run).to,                                                     \
                         tj_quad product = tj_difference_step(&sliding_, x, i, part);              \
                         __VA_ARGS__);                                                             \
        } else {                                                                                   \
            TJ_EACH_GENERAL_PRODUCT(matrix, j, run, x, __VA_ARGS__);                               \
        }                                                                                          \
    } while (0)

/* The sliding product with an assembled diagonal, in half the operations. Its rounding does the
 * smoother no harm: x is small going down, and nothing sums the result going up. */
typedef struct {
    tj_even_stencil a;
    double twist; /* the rising corners are so much above `corner`, and the others as much below */
    tj_slider eastward, westward; /* what each column adds to the one beside it */
    tj_quad x, next_x, next_vertical;
} tj_assembled_product;

/* `even` is a constant. If it is true, the two sliders are the same, and are computed once. */
TJ_INLINE void tj_find_sideways(const tj_assembled_product *w, bool even, tj_columns c,
                                tj_quad *eastward, tj_quad *westward)
{
    const tj_quad both = w->a.east * c.here + w->a.corner * (c.below + c.above);
    *eastward = even ? both : both - w->twist * (c.above - c.below);
    *westward = even ? both : both + w->twist * (c.above - c.below);
}

/* For `factor` times a run's constant stencil, with `shift` added to the diagonal. */
TJ_INLINE tj_assembled_product tj_assembled_start(const tj_matrix *matrix, tj_run run, bool even,
                                                  double factor, double shift, tj_three_rows x)
{
    const double *a = matrix->stencils[TJ_SLOT_STENCIL - run.slot].entry;
    const tj_columns first = tj_columns_at(x, run.from);
    tj_assembled_product w = {tj_even_stencil_of(matrix, run, factor),
                              even ? 0 : factor * (a[TJ_NORTH_EAST] - a[TJ_NORTH_WEST]) / 2,
                              .next_x = first.here, .next_vertical = first.below + first.above};
    w.a.corner -= w.twist;
    w.a.own += shift - 2 * (w.a.east + w.a.north + 2 * w.a.corner);
    tj_quad eastward[2], westward[2];
    tj_find_sideways(&w, even, tj_column_at(x, run.from - 1), &eastward[0], &westward[0]);
    tj_find_sideways(&w, even, first, &eastward[1], &westward[1]);
    w.eastward = tj_slider_start(eastward[0], eastward[1]);
    w.westward = tj_slider_start(westward[0], westward[1]);
    return w;
}

/* Adds the product to `sum`. */
TJ_INLINE tj_quad tj_assembled_step(tj_assembled_product *w, bool even, tj_quad sum,
                                    tj_three_rows x, ptrdiff_t i, tj_part_of_quad part)
{
    const tj_columns next = tj_columns_after(x, i, part);
    w->x = w->next_x;
    sum = sum + w->a.own * w->x + w->a.north * w->next_vertical;
    w->next_x = next.here;
    w->next_vertical = next.below + next.above;
    tj_quad eastward, westward;
    tj_find_sideways(w, even, next, &eastward, &westward);
    tj_slide(&w->eastward, eastward);
    tj_slide(&w->westward, westward);
    return sum + (w->eastward.west + (even ? w->eastward.east : w->westward.east));
}

#endif

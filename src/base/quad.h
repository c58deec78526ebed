/* Four doubles in a vector register, and loops over them. The passes over a grid are written in
 * these, because a compiler would load every neighbour of a node afresh, and loads that are not
 * aligned then set the pace. */
#ifndef TJ_BASE_QUAD_H
#define TJ_BASE_QUAD_H

#include <stddef.h>
#include <string.h>

#include "base/machine.h"

enum { TJ_QUAD = 4 };

typedef double tj_quad __attribute__((vector_size(TJ_QUAD * sizeof(double))));
/* One that may lie anywhere in an array of doubles. */
typedef double tj_loose_quad
    __attribute__((vector_size(TJ_QUAD * sizeof(double)), aligned(sizeof(double)), may_alias));
typedef int64_t tj_quad_mask __attribute__((vector_size(TJ_QUAD * sizeof(int64_t))));

/* Lanes 0 to 3 are those of a, and 4 to 7 those of b. */
#ifdef __clang__
#define TJ_SHUFFLE(a, b, ...) __builtin_shufflevector(a, b, __VA_ARGS__)
#else
#define TJ_SHUFFLE(a, b, ...) __builtin_shuffle(a, b, (tj_quad_mask){__VA_ARGS__})
#endif

TJ_INLINE tj_quad tj_quad_of(double value)
{
    return (tj_quad){value, value, value, value};
}

TJ_INLINE tj_quad tj_quad_at(const double *values)
{
    tj_quad quad;
    memcpy(&quad, values, sizeof quad);
    return quad;
}

TJ_INLINE tj_quad tj_quad_select(tj_quad_mask mask, tj_quad a, tj_quad b)
{
    return (tj_quad)((mask & (tj_quad_mask)a) | (~mask & (tj_quad_mask)b));
}

TJ_INLINE tj_quad tj_quad_lesser(tj_quad a, tj_quad b)
{
#pragma omp simd
    for (int lane = 0; lane < TJ_QUAD; lane++)
        a[lane] = tj_lesser(a[lane], b[lane]);
    return a;
}

TJ_INLINE tj_quad tj_quad_greater(tj_quad a, tj_quad b)
{
#pragma omp simd
    for (int lane = 0; lane < TJ_QUAD; lane++)
        a[lane] = tj_greater(a[lane], b[lane]);
    return a;
}

TJ_INLINE tj_quad tj_quad_size(tj_quad a)
{
    return (tj_quad)((tj_quad_mask)a & INT64_MAX);
}

TJ_INLINE double tj_quad_sum(tj_quad a)
{
    return (a[0] + a[1]) + (a[2] + a[3]);
}

/* The lanes of a quad that belong to a loop. Only those of its last quad may be fewer than all. */
typedef struct {
    bool last;
    ptrdiff_t count;
} tj_part_of_quad;

/* `value` in those lanes, and `otherwise` in the rest. */
TJ_INLINE tj_quad tj_quad_within(tj_part_of_quad part, tj_quad value, tj_quad otherwise)
{
    static const int64_t masks[] = {-1, -1, -1, -1, 0, 0, 0};
    tj_quad_mask mask;
    memcpy(&mask, &masks[TJ_QUAD - part.count], sizeof mask);
    return part.last ? tj_quad_select(mask, value, otherwise) : value;
}

TJ_INLINE void tj_quad_put(double *values, tj_quad quad)
{
    memcpy(values, &quad, sizeof quad);
}

/* Leaves the other lanes' memory alone, since it may be another thread's. It has no branch: the
 * lanes beyond the count go where the last one then overwrites them. */
TJ_INLINE void tj_quad_put_part(tj_part_of_quad part, double *values, tj_quad quad)
{
    if (!part.last) {
        tj_quad_put(values, quad);
        return;
    }
    ptrdiff_t last = part.count - 1;
    values[last] = quad[3];
    values[last < 2 ? last : 2] = quad[2];
    values[last > 0] = quad[1];
    values[0] = quad[0];
}

/* Runs the statements for each quad of from <= i < to, which is not empty. `part` has its lanes.
 * Loads in the other lanes may meet another thread's stores, so they must not reach any result. */
#define TJ_EACH_QUAD(from, to, ...)                                                                \
    do {                                                                                           \
        ptrdiff_t i = (from);                                                                      \
        for (ptrdiff_t stop_ = (ptrdiff_t)(to)-TJ_QUAD; i < stop_; i += TJ_QUAD) {                 \
            const tj_part_of_quad part = {false, TJ_QUAD};                                         \
            __VA_ARGS__                                                                            \
        }                                                                                          \
        const tj_part_of_quad part = {true, (to)-i};                                               \
        __VA_ARGS__                                                                                \
    } while (0)

/* One quad of a row after another, with the values to the west and east of each lane. */
typedef struct {
    tj_quad here, west, east;
    tj_quad ahead, straddling; /* the next quad, and the one half way to it */
} tj_slider;

/* `before` stands to the west of the first quad. */
TJ_INLINE tj_slider tj_slider_start(tj_quad before, tj_quad first)
{
    return (tj_slider){.ahead = first, .straddling = TJ_SHUFFLE(before, first, 2, 3, 4, 5)};
}

TJ_INLINE void tj_slide(tj_slider *s, tj_quad next)
{
    s->here = s->ahead;
    s->west = TJ_SHUFFLE(s->straddling, s->here, 1, 4, 3, 6);
    s->ahead = next;
    s->straddling = TJ_SHUFFLE(s->here, next, 2, 3, 4, 5);
    s->east = TJ_SHUFFLE(s->here, s->straddling, 1, 4, 3, 6);
}

#endif

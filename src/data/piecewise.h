/* The curve through the rows of a series: a polynomial between each row and the next. */
#ifndef TJ_DATA_PIECEWISE_H
#define TJ_DATA_PIECEWISE_H

#include <tjsim/data.h>

#include "data/extremes.h"

enum { TJ_PIECEWISE_DEGREE = 3 };

typedef struct {
    tj_pool pool;
    tj_series_kind between;
    int count;
    double *x, *y;  /* x rises */
    double period;  /* or zero; if not, the rows span it */
    double *slopes; /* at the rows of a smooth curve, and else on the pieces */
    double outer_slopes[2];
    tj_extremes values, steepness; /* the second of `slopes` or, if smooth, of two for each piece */
} tj_piecewise;

/* Fills in all from `slopes` on, for which there must be room. Beyond its rows the curve goes on
 * straight if it is to `extend`, and else is level. */
tj_status tj_piecewise_fit(tj_piecewise *s, bool extend, tj_error *error);

/* The derivative of that order, at `count` arguments. */
void tj_piecewise_evaluate(const tj_piecewise *s, int order, const double *at, size_t count,
                           double *values);

/* Bounds on it. They are infinite wherever the derivative before it jumps, which is how the engine
 * finds steps and kinks. */
tj_interval tj_piecewise_bounds(const tj_piecewise *s, int order, double from, double to);

#endif

/* Whether a solution is flat, which means constant but for noise. Errors are measured against
 * how much u varies. Where that is only noise, a relative error means nothing, and none is
 * reported. */
#ifndef TJ_SOLUTION_FLAT_H
#define TJ_SOLUTION_FLAT_H

#include "solution/solution.h"

/* The noise in u, as a share of its size: what a factorisation or a tight tolerance leaves, and
 * what an iteration of the usual tolerance does. */
static const double TJ_ROUNDING_NOISE = 1e-11, TJ_ITERATION_NOISE = 1e-9;

/* Whether a change of u is noise, in a solution whose nodes have this range. */
static inline bool tj_is_noise(double change, tj_interval nodal, double noise)
{
    return change <= noise * fmax(-nodal.lo, nodal.hi);
}

/* About how much u changes across the box, from the integral of |grad u|^2. Unlike the range, this
 * leaves out jumps, as across a wall between two constants. */
static inline double tj_change_by_gradient(const tj_problem *problem, double gradient_squared)
{
    return sqrt(gradient_squared / tj_turn(problem, problem->spec.box.x1));
}

#endif

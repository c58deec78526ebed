#include "base/sign_change.h"

#include <math.h>

#include "base/machine.h"

typedef struct {
    double t, value;
} sample;

/* Dekker's method, with Brent's test for slow progress. */
double tj_find_change(double (*function)(void *context, double t), void *context,
                      tj_bracket bracket, double resolution)
{
    sample best = {bracket.t0, bracket.v0}, beyond = {bracket.t1, bracket.v1}, previous = beyond;
    double last_step = INFINITY, step_before = INFINITY;
    while (fabs(beyond.t - best.t) > 2 * resolution) {
        if (fabs(beyond.value) < fabs(best.value)) {
            previous = best;
            best = beyond;
            beyond = previous;
        }
        double half = (beyond.t - best.t) / 2;
        double step = best.value / (best.value - previous.value) * (previous.t - best.t);
        if (!(step / half >= 0 && step / half <= 1 && fabs(step) < step_before / 2) ||
            step_before <= resolution)
            step = half;
        step_before = last_step;
        last_step = fabs(step);
        previous = best;
        best.t += copysign(tj_greater(last_step, resolution), half);
        best.value = function(context, best.t);
        if ((best.value <= 0) == (beyond.value <= 0))
            beyond = previous;
    }
    double fraction = best.value / (best.value - beyond.value);
    return best.t + (beyond.t - best.t) * (fraction >= 0 && fraction <= 1 ? fraction : 0.5);
}

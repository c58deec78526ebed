/* Finding the times at which signals jump, by bisection.
 *
 * The bounds on a traced signal's slope are infinite across a jump, so whole intervals are cleared
 * at once and no jump is missed. A kink is a jump of the derivative. A sampled signal is followed
 * into the half where it changes more, for as long as the change does not shrink. */
#include <float.h>
#include <math.h>
#include <string.h>

#include "study/signals.h"
#include "study/stepper.h"

/* Bounds may be infinite for other reasons, as beside a square root of zero, so a search has a
 * limit. */
enum { MOST_BOUNDS = 4000, SAMPLES = 32 };

/* A jump of less than this share of the signal's size is not worth a step. */
static const double LEAST_JUMP = 1e-6;

static bool is_shortest(double a, double b)
{
    return b - a <= 2 * DBL_EPSILON * fmax(fabs(a), fabs(b));
}

/* The time with the fewest digits that rounding cannot tell from t, which is what the user wrote.
 */
static double tidy(double t)
{
    const double digits = 12, unit = pow(10, digits - ceil(log10(fabs(t))));
    const double near = unit >= 1 ? round(t * unit) / unit : t;
    return fabs(near - t) <= 8 * DBL_EPSILON * fabs(t) ? near : t;
}

typedef struct {
    tj_signal signal;
    double least; /* jump */
    double resolution;
    int bounds_left;
} search;

static double search_bounds(search *s, double a, double b)
{
    tj_interval slope;
    tj_signal_bounds(&s->signal, a, b, &slope);
    if (isfinite(slope.hi - slope.lo) || --s->bounds_left < 0)
        return INFINITY;
    if (is_shortest(a, b) || b - a <= s->resolution)
        return fabs(tj_signal_at(&s->signal, b) - tj_signal_at(&s->signal, a)) > s->least
                   ? b
                   : INFINITY;
    const double first = search_bounds(s, a, (a + b) / 2);
    return isfinite(first) ? first : search_bounds(s, (a + b) / 2, b);
}

static double follow_change(const search *s, double a, double b, double at_a, double at_b)
{
    const double change = fabs(at_b - at_a);
    while (fabs(at_b - at_a) > fmax(s->least, change / 4)) {
        if (is_shortest(a, b) || b - a <= s->resolution)
            return b;
        const double middle = (a + b) / 2, value = tj_signal_at(&s->signal, middle);
        const bool in_first = fabs(value - at_a) >= fabs(at_b - value);
        *(in_first ? &b : &a) = middle;
        *(in_first ? &at_b : &at_a) = value;
    }
    return INFINITY;
}

static double search_samples(const search *s, tj_interval span)
{
    double found = INFINITY, a = span.lo, at_a = tj_signal_at(&s->signal, a);
    for (int k = 1; k <= SAMPLES && isinf(found); k++) {
        const double b = span.lo + (span.hi - span.lo) * pow((double)k / SAMPLES, 1.1);
        const double at_b = tj_signal_at(&s->signal, b);
        found = follow_change(s, a, b, at_a, at_b);
        a = b;
        at_a = at_b;
    }
    return found;
}

static double least_jump(const tj_signal *signal)
{
    return LEAST_JUMP * signal->size + 1e-12 * fabs(signal->first);
}

/* `length` is that of the steps in question, over which a kink must matter. */
static double next_switch(const tj_signals *signals, tj_interval span, bool kinks, double length)
{
    double first = INFINITY;
    for (size_t k = 0; k < signals->list.count && span.lo < span.hi; k++) {
        search s = {signals->list.items[k], least_jump(&signals->list.items[k]), 1e-18 * length,
                    MOST_BOUNDS};
        if (kinks && !s.signal.rate)
            continue;
        if (kinks) {
            s.signal.field = s.signal.rate;
            s.least /= length;
        }
        first = fmin(first, s.signal.rate ? search_bounds(&s, span.lo, span.hi)
                                          : search_samples(&s, span));
        span.hi = fmin(span.hi, first);
    }
    return isfinite(first) && first != 0 ? tidy(first) : first;
}

double tj_next_jump(const tj_signals *signals, tj_interval span)
{
    return next_switch(signals, span, false, span.hi - span.lo);
}

/* The rows of a table are mostly even, so the next kink is first looked for where the last two
 * point. That spares a bisection. */
static double find_kink(const tj_signals *signals, tj_interval span, double length)
{
    const tj_kinks *kinks = &signals->kinks;
    const double *end = kinks->times + kinks->count;
    const double expected = kinks->count >= 2 ? 2 * end[-1] - end[-2] : NAN;
    const double rounding = 4 * DBL_EPSILON * fabs(expected);
    if (!(expected - rounding > span.lo && expected + rounding < span.hi))
        return next_switch(signals, span, true, length);
    const double ends[] = {span.lo, expected - rounding, expected + rounding, span.hi};
    double kink = INFINITY;
    for (int k = 0; k < 3 && isinf(kink); k++)
        kink = next_switch(signals, (tj_interval){ends[k], ends[k + 1]}, true, length);
    return kink;
}

double tj_next_kink(tj_signals *signals, tj_interval span)
{
    tj_kinks *kinks = &signals->kinks;
    const double instant = tj_instant(span.hi, span.hi - span.lo);
    if (span.lo < kinks->searched.lo || span.lo > kinks->searched.hi + instant)
        *kinks = (tj_kinks){{span.lo, span.lo}};
    for (int k = 0; k < kinks->count; k++)
        if (kinks->times[k] >= span.lo)
            return kinks->times[k] <= span.hi ? kinks->times[k] : INFINITY;
    const double kink = find_kink(
        signals, (tj_interval){fmax(span.lo, kinks->searched.hi), span.hi}, span.hi - span.lo);
    kinks->searched.hi = fmax(kinks->searched.hi, fmin(kink, span.hi));
    if (isinf(kink))
        return kink;
    if (kinks->count == TJ_KINKS_KEPT) {
        kinks->searched.lo = nextafter(kinks->times[0], INFINITY);
        memmove(kinks->times, kinks->times + 1, (size_t)--kinks->count * sizeof(double));
    }
    return kinks->times[kinks->count++] = kink;
}

bool tj_signals_jump(const tj_signals *signals, double before, double after)
{
    for (size_t k = 0; k < signals->list.count; k++) {
        const tj_signal *signal = &signals->list.items[k];
        if (fabs(tj_signal_at(signal, after) - tj_signal_at(signal, before)) > least_jump(signal))
            return true;
    }
    return false;
}

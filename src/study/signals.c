#include "study/signals.h"

#include "base/gauss.h"
#include "field/in_time.h"
#include "study/stepper.h"

enum { SIDE = 7, POINTS = SIDE * SIDE }; /* of the lattice on which a field is sampled */

/* A survey has so many panels, each with a Gauss rule, and may halve each so many times. */
enum { PANELS = 8, GAUSS = 4, HALVINGS = 48, MOST_SAMPLES = PANELS * (HALVINGS + 1) * GAUSS };

/* What stays below this share of a signal's size is passed over, like the tails of a pulse. */
static const double NEGLIGIBLE = 1e-4;

/* Samples that show less than this share of what the bounds allow may all miss a spot. */
static const double BLIND = 0.01;

/* Fixed steps draw a warning if they miss this share of what a signal does in and around them. */
static const double MOST_MISSED = 0.1;

/* Whether signals are busy is judged at this accuracy, or a tighter one. */
static const double LOOSEST = 1e-3;

/* The weights are irregular, so that a wave does not cancel, and a moving spot shows. */
static double sum_over_box(const tj_signal *signal, double t)
{
    const tj_box *box = &signal->box;
    double x[POINTS], y[POINTS], normal[POINTS], values[POINTS], sum = 0;
    for (int k = 0; k < POINTS; k++) {
        const int i = k % SIDE, j = k / SIDE;
        x[k] = box->x0 + (box->x1 - box->x0) * i / (SIDE - 1);
        y[k] = box->y0 + (box->y1 - box->y0) * j / (SIDE - 1);
        normal[k] = M_SQRT1_2;
    }
    if (tj_field_evaluate(signal->field, &(tj_points){POINTS, x, y, normal, normal, t}, values,
                          NULL) != TJ_OK)
        return 0;
    for (int k = 0; k < POINTS; k++)
        sum += isfinite(values[k]) ? (1 + fmod(k * k * M_SQRT2, 1)) * values[k] : 0;
    return sum;
}

tj_interval tj_signal_bounds(const tj_signal *signal, double from, double to, tj_interval *slope)
{
    tj_variable_ranges ranges = tj_ranges_at(&signal->box, from);
    ranges.of[TJ_T].hi = to;
    return tj_field_bounds_by(signal->field, &ranges, TJ_T, slope);
}

/* The largest size that the bounds allow the field anywhere in the box, between two times. */
static double envelope(const tj_signal *signal, double from, double to)
{
    tj_interval slope;
    const tj_interval range = tj_signal_bounds(signal, from, to, &slope);
    return fmax(-range.lo, range.hi);
}

double tj_signal_formula(const tj_signal *signal, double t)
{
    const double origin = 0;
    double value = NAN;
    tj_field_evaluate(signal->field, &(tj_points){1, &origin, &origin, .t = t}, &value, NULL);
    return value;
}

double tj_signal_at(const tj_signal *signal, double t)
{
    if (!signal->rate)
        return signal->by_bounds ? envelope(signal, t, t) : sum_over_box(signal, t);
    const double value = tj_signal_formula(signal, t);
    return isfinite(value) ? value : 0;
}

/* Samples of a signal over an interval, with weights that add up to one. */
typedef struct {
    const tj_signal *signal;
    tj_line_rule rule;
    double length;
    int count, halvings; /* the second are those that the present panel has left */
    double t[MOST_SAMPLES], weight[MOST_SAMPLES], value[MOST_SAMPLES];
} survey;

/* Whether the bounds leave room for a peak that the samples, which cover `seen`, have missed. */
static bool may_hide(const tj_signal *signal, double a, double b, tj_interval seen)
{
    if (!signal->rate && !signal->by_bounds)
        return false;
    seen = tj_widened(tj_widened(seen, tj_signal_at(signal, a)), tj_signal_at(signal, b));
    const double explained = 2 * (seen.hi - seen.lo) + NEGLIGIBLE * signal->size;
    if (signal->by_bounds)
        return envelope(signal, a, b) - seen.lo > explained;
    tj_interval slope;
    const tj_interval value = tj_signal_bounds(signal, a, b, &slope);
    const double room = fmin(value.hi - value.lo, fmax(-slope.lo, slope.hi) * (b - a));
    return isfinite(room) && slope.lo < 0 && slope.hi > 0 && room > explained;
}

static void add_panel(survey *s, double a, double b)
{
    tj_interval seen = {INFINITY, -INFINITY};
    for (int g = 0, k = s->count; g < GAUSS; g++, k++) {
        s->t[k] = a + (b - a) * s->rule.at[g];
        s->weight[k] = (b - a) / s->length * s->rule.weight[g];
        s->value[k] = tj_signal_at(s->signal, s->t[k]);
        seen = tj_widened(seen, s->value[k]);
    }
    if (s->halvings == 0 || !may_hide(s->signal, a, b, seen)) {
        s->count += GAUSS;
        return;
    }
    s->halvings--;
    add_panel(s, a, (a + b) / 2);
    add_panel(s, (a + b) / 2, b);
}

/* The bounds on a formula's slope between two times, leaving out a kink at either. */
static tj_interval slope_between(const tj_signal *signal, double from, double to)
{
    const double instant = tj_instant(to, to - from);
    tj_interval slope = {-INFINITY, INFINITY};
    if (signal->rate && to - from > 2 * instant)
        tj_signal_bounds(signal, from + instant, to - instant, &slope);
    return slope;
}

/* The panels differ in length, so that no period fits them all. One is enough for a straight line,
 * and a signal that only rises or falls hides no peak. */
static void make_survey(const tj_signal *signal, double from, double to, survey *s)
{
    const tj_interval slope = slope_between(signal, from, to);
    const bool straight = slope.hi - slope.lo <= 1e-12 * fabs(slope.lo) && isfinite(slope.lo);
    const int panels = straight ? 1 : PANELS;
    s->signal = signal;
    s->rule = tj_gauss_rule(GAUSS);
    s->length = to - from;
    s->count = 0;
    for (int k = 0; k < panels; k++) {
        s->halvings = slope.lo >= 0 || slope.hi <= 0 ? 0 : HALVINGS;
        add_panel(s, from + s->length * pow((double)k / panels, 1.1),
                  from + s->length * pow((k + 1.0) / panels, 1.1));
    }
}

static double mean_of(const survey *s)
{
    double mean = 0;
    for (int k = 0; k < s->count; k++)
        mean += s->weight[k] * (s->value[k] - s->value[0]);
    return s->value[0] + mean;
}

static double mean_distance(const survey *s, double from)
{
    double mean = 0;
    for (int k = 0; k < s->count; k++)
        mean += s->weight[k] * fabs(s->value[k] - from);
    return mean;
}

static double spread_of(const survey *s)
{
    tj_interval range = {INFINITY, -INFINITY};
    for (int k = 0; k < s->count; k++)
        range = tj_widened(range, s->value[k]);
    return range.hi - range.lo;
}

/* Differences below this are rounding. */
static double noise_of(const survey *s)
{
    return 1e-12 * fabs(s->value[0]);
}

double tj_signal_mean(const tj_signal *signal, double from, double to)
{
    survey s;
    make_survey(signal, from, to, &s);
    return mean_of(&s);
}

void tj_signal_extremes(const tj_signal *signal, double from, double to, double times[2])
{
    int least = 0, greatest = 0;
    survey s;
    make_survey(signal, from, to, &s);
    for (int k = 1; k < s.count; k++) {
        least = s.value[k] < s.value[least] ? k : least;
        greatest = s.value[k] > s.value[greatest] ? k : greatest;
    }
    times[0] = s.t[least];
    times[1] = s.t[greatest];
}

typedef struct {
    tj_signals *signals;
    tj_box box;
    tj_label label;
} reader;

static tj_status add_signal(void *context, tj_field *part, tj_field *rate, tj_error *error)
{
    const reader *r = context;
    tj_signals *signals = r->signals;
    for (size_t k = 0; k < signals->list.count; k++)
        if (tj_field_same(signals->list.items[k].field, part))
            return TJ_OK;
    if (!rate && tj_field_is_law(part)) /* there is no u to call it with */
        return TJ_OK;
    tj_signal signal = {part, rate, r->box, r->label};
    survey s;
    make_survey(&signal, signals->from, signals->to, &s);
    const double largest = rate ? 0 : envelope(&signal, signals->from, signals->to);
    signal.by_bounds = isfinite(largest) && spread_of(&s) < BLIND * largest;
    if (signal.by_bounds)
        make_survey(&signal, signals->from, signals->to, &s);
    signal.size = spread_of(&s);
    signal.first = tj_signal_at(&signal, signals->from + tj_instant(signals->from, s.length));
    TJ_NEED(TJ_PUSH(&signals->pool, signals->list, signal), error);
    tj_field_retain(part);
    tj_field_retain(rate);
    return TJ_OK;
}

static tj_status add_outline(tj_signals *signals, const tj_outlines *outlines,
                             const tj_watched_level_set *set, tj_error *error)
{
    reader r = {signals, set->view, tj_outline_label(outlines, set)};
    tj_field *present = NULL;
    TJ_TRY(tj_field_read(set->source, &set->view, &present, error));
    tj_status status = tj_for_time_subformulas(present, add_signal, &r, error);
    tj_field_release(present);
    signals->varies = true;
    return status;
}

static tj_status add_datum(tj_signals *signals, const tj_model *model, const tj_datum *datum,
                           tj_error *error)
{
    if (!datum->field || !tj_field_uses(datum->field, TJ_T))
        return TJ_OK;
    reader r = {signals, model->problem->spec.box, tj_datum_label(datum)};
    if (signals->separable)
        TJ_TRY(tj_field_is_separable(datum->field, &signals->separable, error));
    return tj_for_time_subformulas(datum->field, add_signal, &r, error);
}

tj_status tj_signals_read(tj_signals *signals, const tj_model *model, const tj_outlines *outlines,
                          double from, double to, tj_error *error)
{
    tj_signals_clear(signals);
    signals->from = from;
    signals->to = to;
    signals->varies = tj_model_varies(model, TJ_GROUP_ALL);
    signals->separable = true;
    for (size_t k = 0; k < model->entries.count; k++)
        TJ_TRY(add_datum(signals, model, model->entries.items[k].datum, error));
    /* A source that comes from an exact solution has its du/dt, and so signals of its own. */
    for (int m = 0; m < model->problem->spec.material_count; m++)
        if (model->materials[m].source.derived)
            TJ_TRY(add_datum(signals, model, &model->materials[m].source, error));
    for (size_t k = 0; k < outlines->level_sets.count; k++)
        if (outlines->level_sets.items[k].timed)
            TJ_TRY(add_outline(signals, outlines, &outlines->level_sets.items[k], error));
    return TJ_OK;
}

void tj_signals_clear(tj_signals *signals)
{
    for (size_t k = 0; k < signals->list.count; k++) {
        tj_field_release(signals->list.items[k].field);
        tj_field_release(signals->list.items[k].rate);
    }
    tj_pool_clear(&signals->pool);
    *signals = (tj_signals){0};
}

/* The error of a mean is compared with the signal's mean departure so far. The sum of such errors
 * then keeps in proportion to all that the signal has done. */
bool tj_signals_are_seen(const tj_signals *signals, double from, double to, double accuracy)
{
    const double dt = to - from, last = to - tj_instant(to, dt);
    double at[TJ_TRIAL_STAGES], weight[TJ_TRIAL_STAGES];
    tj_trial_rule(at, weight);
    for (size_t k = 0; k < signals->list.count; k++) {
        const tj_signal *signal = &signals->list.items[k];
        survey s;
        make_survey(signal, from, to, &s);
        const double mean = mean_of(&s);
        const double typical =
            (signal->departure + dt * mean_distance(&s, signal->first)) / (to - signals->from);
        double missed = 0;
        for (int stage = 0; stage < TJ_TRIAL_STAGES; stage++)
            missed +=
                weight[stage] * (tj_signal_at(signal, fmin(from + at[stage] * dt, last)) - mean);
        if (fabs(missed) > accuracy * fmax(typical, NEGLIGIBLE * signal->size) + noise_of(&s))
            return false;
    }
    return true;
}

void tj_signals_pass(tj_signals *signals, double from, double to)
{
    for (size_t k = 0; k < signals->list.count; k++) {
        tj_signal *signal = &signals->list.items[k];
        survey s;
        make_survey(signal, from, to, &s);
        signal->departure += (to - from) * mean_distance(&s, signal->first);
        signal->size = fmax(signal->size, spread_of(&s));
    }
}

bool tj_signals_are_still(const tj_signals *signals, double from, double to)
{
    const double little = 0.01; /* of a signal's size */
    for (size_t k = 0; k < signals->list.count; k++) {
        const tj_signal *signal = &signals->list.items[k];
        const double first = tj_signal_at(signal, from);
        for (int half = 1; half <= 2; half++)
            if (fabs(tj_signal_at(signal, from + (to - from) * half / 2) - first) >
                little * signal->size)
                return false;
    }
    return true;
}

/* The mean distance of a signal from the parabola through its values at a step's three stages. */
static double missed_in_step(const survey *s, double from, double dt)
{
    const double g = TJ_TRAPEZOID_SHARE, instant = tj_instant(from + dt, dt);
    const double start = tj_signal_at(s->signal, from + instant);
    const double middle = tj_signal_at(s->signal, from + g * dt) - start;
    const double end = tj_signal_at(s->signal, from + dt - instant) - start;
    double mean = 0;
    for (int k = 0; k < s->count; k++) {
        const double a = (s->t[k] - from) / dt;
        const double parabola = start + (middle * (1 - a) / g + end * (a - g)) * a / (1 - g);
        mean += s->weight[k] * fabs(s->value[k] - parabola);
    }
    return mean;
}

/* Whether steps of this length, placed all over the rest of the run, often miss what a signal does.
 */
static bool are_often_missed(const tj_signals *signals, double from, double dt, double accuracy)
{
    enum { TRIES = 64, OFTEN = TRIES / 4 };
    int missed = 0;
    for (size_t k = 0; k < signals->list.count; k++)
        for (int try = 0; try < TRIES; try++) {
            const tj_signal *signal = &signals->list.items[k];
            const double start = from + (signals->to - dt - from) * fmod(try * M_SQRT2, 1);
            survey s;
            make_survey(signal, start, start + dt, &s);
            missed += missed_in_step(&s, start, dt) >
                      fmin(accuracy, LOOSEST) * signal->size + noise_of(&s);
        }
    return missed >= OFTEN;
}

double tj_signals_busy_step(const tj_signals *signals, double from, double accuracy)
{
    const double longest = (signals->to - from) / 64, shortest = 1e-6 * longest;
    double dt = longest;
    while (dt > shortest && are_often_missed(signals, from, dt, accuracy))
        dt /= 2;
    return dt < longest ? dt : INFINITY;
}

/* Some steps on either side count towards what the signal does, so that a lone jump in the middle
 * of a step, which shifts the result by a fraction of a step, draws no warning. */
static bool is_missed(const tj_signals *signals, const tj_signal *signal, double from, double dt,
                      int count)
{
    enum { AROUND = 4, MOST = TJ_STEPS_REVIEWED + 2 * AROUND };
    double missed = 0, means[MOST], distances[MOST], mean = 0, done = 0;
    int steps = 0;
    for (int k = -AROUND; k < count + AROUND; k++) {
        const double start = from + k * dt;
        survey s;
        if (start < signals->from - 1e-3 * dt || start + dt > signals->to + 1e-3 * dt)
            continue;
        make_survey(signal, start, start + dt, &s);
        means[steps] = mean_of(&s);
        distances[steps] = mean_distance(&s, means[steps]);
        mean += means[steps++];
        if (k >= 0 && k < count)
            missed += fmax(0, missed_in_step(&s, start, dt) - noise_of(&s));
    }
    for (int k = 0; k < steps; k++)
        done += fmax(distances[k], fabs(means[k] - mean / steps));
    return missed > MOST_MISSED * fmax(done, NEGLIGIBLE * signal->size);
}

const tj_signal *tj_signal_missed(const tj_signals *signals, double from, double dt, int count)
{
    for (size_t k = 0; k < signals->list.count; k++)
        if (is_missed(signals, &signals->list.items[k], from, dt, count))
            return &signals->list.items[k];
    return NULL;
}

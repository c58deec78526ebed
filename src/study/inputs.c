#include "study/inputs.h"

#include <float.h>

/* The times t_j are chosen among so many irregular ones, and those of each signal's extremes. */
enum { SPREAD_TIMES = 64, MOST_TIMES = SPREAD_TIMES + 2 * TJ_MOST_SIGNALS };

/* As shares of the signals' sizes: a change that makes a new input, and one that the inputs may
 * fail to explain. Both are well above rounding, and below any accuracy of time steps. */
static const double LEAST_NEW = 1e-10, MOST_UNEXPLAINED = 1e-8;

/* An input is computed to a share of its own size, so a much larger weight would magnify its error.
 * The times are chosen to keep the weights near 1 or below. */
static const double MOST_WEIGHT = 4;

static int signal_count(const tj_inputs *inputs)
{
    return (int)inputs->signals->list.count;
}

/* Turns the signals' values into their scaled change since t_0, and takes from that what the inputs
 * explain, whose amounts go into `along`. Returns the length of the rest. */
static double explain(const tj_inputs *inputs, double *values, double *along)
{
    const int count = signal_count(inputs);
    double rest = 0;
    for (int k = 0; k < count; k++)
        values[k] = (values[k] - inputs->first[k]) / inputs->scale[k];
    for (int j = 1; j < inputs->count; j++)
        along[j] = 0;
    for (int pass = 0; pass < 2; pass++) /* the second removes the rounding of the first */
        for (int j = 1; j < inputs->count; j++) {
            double amount = 0;
            for (int k = 0; k < count; k++)
                amount += inputs->q[j][k] * values[k];
            for (int k = 0; k < count; k++)
                values[k] -= amount * inputs->q[j][k];
            along[j] += amount;
        }
    for (int k = 0; k < count; k++)
        rest += values[k] * values[k];
    return sqrt(rest);
}

static void read_signals(const tj_inputs *inputs, double t, double *values)
{
    for (int k = 0; k < signal_count(inputs); k++)
        values[k] = tj_signal_formula(&inputs->signals->list.items[k], t);
}

/* The time at which the inputs so far explain least, or NaN if they explain all. */
static double least_explained(const tj_inputs *inputs, const double *times, int count)
{
    double most = LEAST_NEW, worst = NAN;
    for (int k = 0; k < count; k++) {
        double values[TJ_MOST_SIGNALS], along[TJ_MOST_INPUTS];
        read_signals(inputs, times[k], values);
        const double rest = explain(inputs, values, along);
        if (rest > most && isfinite(rest)) {
            most = rest;
            worst = times[k];
        }
    }
    return worst;
}

static void add_input(tj_inputs *inputs, double t)
{
    const int j = inputs->count;
    read_signals(inputs, t, inputs->q[j]);
    inputs->r[j][j] = explain(inputs, inputs->q[j], inputs->r[j]);
    for (int k = 0; k < signal_count(inputs); k++)
        inputs->q[j][k] /= inputs->r[j][j];
    inputs->times[inputs->count++] = t;
}

static void choose_times(tj_inputs *inputs, double from, double to)
{
    double times[MOST_TIMES];
    int count = 0;
    for (; count < SPREAD_TIMES; count++)
        times[count] = from + (to - from) * fmod((count + 1) * M_SQRT2, 1);
    read_signals(inputs, from, inputs->first);
    for (int k = 0; k < signal_count(inputs); k++, count += 2) {
        const tj_signal *signal = &inputs->signals->list.items[k];
        tj_signal_extremes(signal, from, to, &times[count]);
        inputs->scale[k] = fmax(signal->size, 1e-4 * fabs(inputs->first[k]));
        if (inputs->scale[k] == 0)
            inputs->scale[k] = DBL_MIN;
    }
    inputs->times[inputs->count++] = from;
    for (;;) {
        const double t = least_explained(inputs, times, count);
        if (isnan(t))
            return;
        if (inputs->count == TJ_MOST_INPUTS)
            break;
        add_input(inputs, t);
    }
    inputs->count = 0;
}

void tj_inputs_find(tj_inputs *inputs, const tj_signals *signals, double from)
{
    bool separable = signals->separable && signals->list.count <= TJ_MOST_SIGNALS;
    *inputs = (tj_inputs){signals};
    for (size_t k = 0; k < signals->list.count; k++)
        separable &= signals->list.items[k].rate != NULL;
    if (separable)
        choose_times(inputs, from, signals->to);
}

static bool find_weights(const tj_inputs *inputs, double *values, double *weights)
{
    bool explained = explain(inputs, values, weights) <= MOST_UNEXPLAINED;
    for (int j = inputs->count - 1; j > 0; j--) {
        weights[j] /= inputs->r[j][j];
        for (int before = 1; before < j; before++)
            weights[before] -= inputs->r[j][before] * weights[j];
        explained &= fabs(weights[j]) <= MOST_WEIGHT;
    }
    weights[0] = 1;
    return explained;
}

bool tj_inputs_at(const tj_inputs *inputs, double t, double *weights)
{
    double values[TJ_MOST_SIGNALS];
    read_signals(inputs, t, values);
    return find_weights(inputs, values, weights);
}

bool tj_inputs_mean(const tj_inputs *inputs, double from, double to, double *weights)
{
    double values[TJ_MOST_SIGNALS];
    for (int k = 0; k < signal_count(inputs); k++)
        values[k] = tj_signal_mean(&inputs->signals->list.items[k], from, to);
    return find_weights(inputs, values, weights);
}

/* The data of an evolution as a sum of a few fixed sets of data, whose weights vary in time.
 *
 * If every datum is a sum of terms that are each a signal times a function of position, then
 *
 *     data(t) = data(t_0) + sum over j of weight_j(t) (data(t_j) - data(t_0)),
 *
 * for any times t_j at which the signals differ from those at t_0 in enough ways. Each term is an
 * input. Input 0 is data(t_0), whose weight is always 1. */
#ifndef TJ_STUDY_INPUTS_H
#define TJ_STUDY_INPUTS_H

#include "study/signals.h"

enum { TJ_MOST_INPUTS = 8, TJ_MOST_SIGNALS = 32 };

typedef struct {
    const tj_signals *signals;
    int count;
    double times[TJ_MOST_INPUTS];
    double first[TJ_MOST_SIGNALS]; /* the signals at t_0 */
    double scale[TJ_MOST_SIGNALS];
    /* The signals' scaled changes from t_0 to each t_j, as a QR factorisation. */
    double q[TJ_MOST_INPUTS][TJ_MOST_SIGNALS], r[TJ_MOST_INPUTS][TJ_MOST_INPUTS];
} tj_inputs;

/* For the rest of the run, with t_0 = `from`. Leaves `count` at zero if the data have no such form,
 * or too many inputs. It borrows the signals. */
void tj_inputs_find(tj_inputs *inputs, const tj_signals *signals, double from);

/* The weights at a time, and their means between two. False if the signals are not numbers there,
 * or do something that no input does. */
bool tj_inputs_at(const tj_inputs *inputs, double t, double *weights);
bool tj_inputs_mean(const tj_inputs *inputs, double from, double to, double *weights);

#endif

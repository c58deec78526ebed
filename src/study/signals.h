/* How the data of an evolution vary in time, as a few functions of t alone.
 *
 * A step reads the data only at its stages, so no comparison of steps can tell what happens in
 * between. The signals can. Those of a traced field are its parts that depend on t alone, and have
 * bounds, so nothing in them escapes. A field that can only be called, or that mixes t with the
 * position, has a sampled one: a sum of its values at some points of the box.
 *
 * Nothing here is collective, and ranks may disagree on the signal of a field that is called. */
#ifndef TJ_STUDY_SIGNALS_H
#define TJ_STUDY_SIGNALS_H

#include "field/level_set.h"
#include "problem/model.h"
#include "study/outlines.h"

typedef struct {
    tj_field *field;
    tj_field *rate; /* its derivative; NULL if the field is sampled over `box` */
    tj_box box;
    tj_label label;
    bool by_bounds;   /* the samples show nothing, so a bound over the box stands for them */
    double size;      /* its greatest value in the run, less its least */
    double first;     /* its value when it was read */
    double departure; /* the integral since then of its distance from that */
} tj_signal;

/* The kinks that were found last, since each is asked for several times. */
enum { TJ_KINKS_KEPT = 8 };
typedef struct {
    tj_interval searched; /* which has no others */
    int count;
    double times[TJ_KINKS_KEPT];
} tj_kinks;

/* Zero is a set that is not yet read. */
typedef struct {
    tj_pool pool;
    TJ_LIST(tj_signal) list;
    double from, to; /* the rest of the run, when they were read */
    bool varies;     /* whether anything depends on t, though perhaps through no signal */
    bool separable;  /* whether each datum is a sum of signals times functions of position */
    tj_kinks kinks;
} tj_signals;

tj_status tj_signals_read(tj_signals *signals, const tj_model *model, const tj_outlines *outlines,
                          double from, double to, tj_error *error);
void tj_signals_clear(tj_signals *signals);

static inline tj_interval tj_joined(tj_interval a, tj_interval b)
{
    return (tj_interval){fmin(a.lo, b.lo), fmax(a.hi, b.hi)};
}

static inline tj_interval tj_widened(tj_interval range, double value)
{
    return tj_joined(range, (tj_interval){value, value});
}

/* The value of a signal that is not sampled. It may be NaN. */
double tj_signal_formula(const tj_signal *signal, double t);

/* A signal need not be defined where it is not used. Its value is then zero. */
double tj_signal_at(const tj_signal *signal, double t);

/* Bounds on its values and on its slope, between two times. */
tj_interval tj_signal_bounds(const tj_signal *signal, double from, double to, tj_interval *slope);

double tj_signal_mean(const tj_signal *signal, double from, double to);

/* Times at which it is about least and greatest. */
void tj_signal_extremes(const tj_signal *signal, double from, double to, double times[2]);

/* The length of step that follows the signals, if the rest of the run needs hundreds of those.
 * Otherwise it is infinite. */
double tj_signals_busy_step(const tj_signals *signals, double from, double accuracy);

/* Whether an automatic step would take in each signal's mean to this accuracy. */
bool tj_signals_are_seen(const tj_signals *signals, double from, double to, double accuracy);

/* Records that an automatic step was taken. */
void tj_signals_pass(tj_signals *signals, double from, double to);

/* Whether no signal changes much. */
bool tj_signals_are_still(const tj_signals *signals, double from, double to);

/* A signal that a run of `count` fixed steps misses much of, or NULL. */
enum { TJ_STEPS_REVIEWED = 16 };
const tj_signal *tj_signal_missed(const tj_signals *signals, double from, double dt, int count);

/* switches.c */

/* The first time within `span` at which a signal jumps, or at which its slope does. It is infinite
 * if there is none. */
double tj_next_jump(const tj_signals *signals, tj_interval span);
double tj_next_kink(tj_signals *signals, tj_interval span);

/* Whether a signal jumps between two times that are very close. */
bool tj_signals_jump(const tj_signals *signals, double before, double after);

#endif

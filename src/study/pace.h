/* Choosing the steps of an evolution, and taking them. */
#ifndef TJ_STUDY_PACE_H
#define TJ_STUDY_PACE_H

#include "study/reduced.h"

typedef struct {
    /* The caller sets these, and zeroes the rest. */
    tj_stepper *stepper; /* which has started */
    double accuracy;     /* of automatic steps */
    bool shows_all;      /* whether the user sees every step, and not only the stops */

    tj_signals signals;
    double t, before; /* now, and at the start of the last step */
    tj_time_step last;
    int64_t steps;
    size_t next_at;    /* the first of the times `at` that lies ahead */
    bool at_stop;      /* t is one of those times */
    tj_interval range; /* that u has covered */

    /* Fixed steps, in the interval up to the next stop: */
    double start;
    int64_t planned, taken;
    bool warned;

    /* Automatic steps: */
    double proposal;   /* for the next */
    double after_jump; /* the length that served after the last jump */
    double foreseen;   /* the widest range of u in any trial */
    int forced;        /* steps in a row that were too coarse, but could be no shorter */

    /* Steps of a reduced system: */
    double busy_step;    /* as the signals give it; zero until it is needed */
    tj_reduced *reduced; /* or NULL */
    double shortest;     /* the time that it was made for; zero without one */
    int64_t reduced_at;  /* the step at which the last one was made, dropped or refused */
    int64_t patience;    /* the steps to wait after that */
    int sweeps;          /* of the last projection, and the least for the next */
} tj_pace;

/* Whether the user gets any result but the last. */
static inline bool tj_is_watched(const tj_evolve_spec *spec)
{
    return spec->each || spec->write;
}

/* Refuses times that make no sense, or too many steps. */
tj_status tj_check_times(const tj_evolve_spec *spec, tj_error *error);

void tj_pace_clear(tj_pace *pace);

bool tj_pace_has_ended(const tj_pace *pace);

/* A length for the next step. */
double tj_pace_next_length(const tj_pace *pace);

/* All these are collective. */

tj_status tj_pace_start(tj_pace *pace);

/* Reads the fields afresh, since a script may have changed what they refer to. */
tj_status tj_pace_reread(tj_pace *pace, bool *changed);

tj_status tj_pace_advance(tj_pace *pace);

/* Takes a step that another run chose, with the `shortest` that it had, whatever its error. */
tj_status tj_pace_repeat(tj_pace *pace, tj_time_step step, double shortest);

/* After a reduced step the stepper has an earlier solution, until this is called. */
tj_status tj_pace_show(tj_pace *pace);

/* Between pace.c and automatic.c */

/* The next of the times `at`, or the end. */
double tj_pace_stop(const tj_pace *pace);

tj_time_step tj_pace_step_to(const tj_pace *pace, double end, double dt);

static inline bool tj_pace_may_reduce(const tj_pace *pace)
{
    return pace->steps >= pace->reduced_at + pace->patience;
}

/* Goes on with a new reduced system if it can, or if `shortest` is zero with none. */
tj_status tj_pace_reduce(tj_pace *pace, double shortest);

/* Takes one automatic step, and sets `last`. */
tj_status tj_step_automatically(tj_pace *pace);

#endif

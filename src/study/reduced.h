/* Steps of a reduced system, for linear problems whose data would take very many ordinary ones.
 *
 * A reduced step works on some dozens of numbers, whatever the mesh. The stepper's solution is left
 * behind meanwhile, and is brought up to date only when someone is to see it. */
#ifndef TJ_STUDY_REDUCED_H
#define TJ_STUDY_REDUCED_H

#include "study/projection.h"

typedef struct tj_reduced tj_reduced;

/* Starts from the stepper's present state, and borrows the stepper and the signals. The goal's
 * `sweeps` rise to those that were made. It gives NULL, and no failure, if the problem or the
 * memory does not allow a projection. */
tj_status tj_reduced_new(tj_stepper *stepper, const tj_signals *signals, tj_projection_goal *goal,
                         tj_reduced **reduced);
void tj_reduced_release(tj_reduced *reduced);

/* Like tj_stepper_try, but `errors` may be NULL. False if the data do what the system was not made
 * for. */
bool tj_reduced_try(tj_reduced *reduced, tj_time_step step, tj_step_errors *errors);

/* Goes on from that trial. */
void tj_reduced_accept(tj_reduced *reduced, tj_time_step step);

/* Like tj_stepper_advance, and by the same scheme. False as above. */
bool tj_reduced_advance(tj_reduced *reduced, tj_time_step step);

/* Gives the stepper the present state, from which it can also go on by itself. */
tj_status tj_reduced_show(tj_reduced *reduced);

#endif

/* What time steps of one size cannot follow: data that switch, and sudden changes. */
#ifndef TJ_STUDY_TRANSIENT_H
#define TJ_STUDY_TRANSIENT_H

#include "solution/solution.h"

/* Whether some field is seen to jump between two times that are very close. */
bool tj_data_switch(const tj_model *model, double before, double after);

/* Warns of a field whose switches fall badly between the steps, and of a capacity left at 1
 * beside ones that are clearly in other units. */
tj_status tj_review_transient(const tj_model *model, double t0, double dt, int64_t steps,
                              const tj_task *task);

/* With no sources, u stays between the least and greatest of its initial and boundary values. */
typedef struct {
    bool hold;
    double least, greatest;
} tj_bounds;

/* Collective. Takes the first solution as the initial one, and warns once if a later one strays. */
tj_status tj_watch_bounds(tj_bounds *bounds, const tj_solution *solution, bool first,
                          const tj_task *task);

#endif

/* Driving a drop in u across the box, and reading the flows that it makes. */
#ifndef TJ_STUDY_DROP_H
#define TJ_STUDY_DROP_H

#include "solver/solver.h"

static inline bool tj_is_doubly_periodic(const tj_problem_spec *spec)
{
    return spec->periodic_x && spec->periodic_y;
}

static inline tj_point tj_unit_drop(int axis)
{
    return (tj_point){axis == 0, axis == 1};
}

/* The problem for a drop along an axis. `bare` has no conditions on its sides. Unless they are
 * periodic, those at the ends of the axis get the values 0 and 1. */
tj_status tj_problem_for_drop(const tj_problem_spec *bare, int axis, tj_problem **problem,
                              tj_error *error);

/* Collective. Only a doubly periodic box can take any drop but the unit one of its problem. */
tj_status tj_solve_drop(tj_solver *solver, tj_point drop, tj_solution **solution, tj_error *error);

/* Collective. The flows in through the right and top sides. */
tj_status tj_flows_of_drop(const tj_solution *solution, tj_point drop, tj_point *flows,
                           tj_error *error);

#endif

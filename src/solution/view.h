/* A solution as files and pictures see it. Nothing here communicates, and threads may call it
 * where tj_view_is_thread_safe says so. */
#ifndef TJ_SOLUTION_VIEW_H
#define TJ_SOLUTION_VIEW_H

#include <tjsim/solution.h>

#include "interface/interface.h"

typedef struct {
    tj_point at;  /* in the problem's coordinates */
    int material; /* TJ_ANY outside the box, in a hole, or in rows that this rank does not own */
    double u, dx, dy;
} tj_sample;

/* A task with the threads, monitor and communicator that the solution was made with. */
tj_task tj_solution_task(const tj_solution *solution, tj_error *error);

/* Fills in the rest from `at`. Exactly one rank answers for each point of the domain. */
void tj_view_sample(const tj_solution *solution, tj_sample *sample);

/* The same at a point of a local cell's unit square, in one triangle of its cut; `triangle` is
 * ignored if the cell is not cut. It sets `at` too, and works in the halo. */
void tj_view_sample_in(const tj_solution *solution, int32_t cell, int32_t triangle, tj_point unit,
                       tj_sample *sample);

/* Whether u is continuous at all the corners of a cell that is not cut, and has the values of
 * tj_view_nodes there. False in cut cells and holes. */
bool tj_view_is_plain(const tj_solution *solution, int32_t cell);

/* The values at the local grid's nodes. Those inside holes mean nothing. */
const double *tj_view_nodes(const tj_solution *solution);

bool tj_view_is_thread_safe(const tj_solution *solution);

/* -beta grad u at each sample; NaN where it has no material. */
tj_status tj_view_flux(const tj_solution *solution, const tj_sample *samples, size_t count,
                       tj_point *flux, tj_error *error);

/* u minus the exact solution at each sample; fails if the problem has none. */
tj_status tj_view_error(const tj_solution *solution, const tj_sample *samples, size_t count,
                        double *errors, tj_error *error);

#endif

/* A linear evolution with a constant matrix, projected onto a few eigenvectors.
 *
 * From a state u_0, and for inputs with the weights w_j(t), the solution is
 *
 *     u = u_0 + sum over j of w_j lift_j + sum over i of a_i eigenvector_i,
 *     da_i/dt = -rate_i a_i + sum over j of load_ij (w_j / span - dw_j/dt),
 *
 * where all of w and a are zero at first. A lift is what its input adds to a stage of length `span`
 * from u_0, so it carries the given values and jumps. The eigenvectors carry none. */
#ifndef TJ_STUDY_PROJECTION_H
#define TJ_STUDY_PROJECTION_H

#include "study/inputs.h"
#include "study/stepper.h"

enum { TJ_MOST_EIGENVECTORS = 400, TJ_MOST_TERMS = 1 + TJ_MOST_INPUTS + TJ_MOST_EIGENVECTORS };

typedef struct {
    tj_pool pool;
    int inputs, count; /* the second is of eigenvectors */
    /* By dof: u_0, the lifts and the eigenvectors. */
    double *terms[TJ_MOST_TERMS];
    int sweeps; /* over a ladder of matrices, that made them */
    double span;
    double rates[TJ_MOST_EIGENVECTORS], loads[TJ_MOST_EIGENVECTORS][TJ_MOST_INPUTS];
    tj_solver *solver; /* for long stages, in which the matrix is mostly stiffness */
} tj_projection;

static inline int tj_term_count(const tj_projection *projection)
{
    return 1 + projection->inputs + projection->count;
}

/* A state: the weights of the terms, which are 1, w and a, and after those dw/dt. */
enum { TJ_MOST_TERM_WEIGHTS = TJ_MOST_TERMS + TJ_MOST_INPUTS };
typedef struct {
    double of[TJ_MOST_TERM_WEIGHTS];
} tj_projected;

/* The sum in the equation of a_i. */
double tj_projected_load(const tj_projection *projection, const tj_projected *state, int i);

/* Moves a state along its rate of change for a time, which may be negative. */
void tj_projected_extrapolate(const tj_projection *projection, double time, tj_projected *state);

typedef struct {
    double shortest, longest; /* times after a change in the data, at which it must hold */
    double accuracy;          /* as a share of u's range, or of an input's effect if that is more */
    int sweeps;               /* the least number of them */
} tj_projection_goal;

/* Fills a zeroed projection, from the stepper's present state. It fails with TJ_ERROR_SOLVE if the
 * matrix does not suit, or the goal is not reached. On one rank only. */
tj_status tj_project(tj_projection *projection, tj_stepper *stepper, const tj_inputs *inputs,
                     tj_projection_goal goal);
void tj_projection_clear(tj_projection *projection);

/* Sets each of several results to a weighted sum of `count` vectors, in one pass over those.
 * `weights` has a row of `count` for each result. */
void tj_weighted_sums(int32_t size, int count, double *const *vectors, int result_count,
                      const double *weights, double *const *results);

/* The node at which a vector is largest in size. */
int32_t tj_peak_node(const tj_space *space, const double *values);

#endif

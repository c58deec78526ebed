/* One level of the V-cycle. Going down, nine-point rows take one Jacobi step from zero and then the
 * band is relaxed; going up, the band comes first. The first Jacobi step is a multiple of r, so it
 * is never stored, and each direction is a single pass over the grid. Anisotropic stencils take
 * several steps instead, whose result is stored. */
#ifndef TJ_LINEAR_GRID_LEVEL_H
#define TJ_LINEAR_GRID_LEVEL_H

#include "linear/algebraic/slices.h"
#include "linear/direct/factor.h"
#include "linear/grid/coarsening.h"

/* A nine-point node that the band reads. */
typedef struct {
    double damping;
    int32_t node;
} tj_rim_node;

/* Marks the direct rows: those of the band that Gauss-Seidel cannot smooth, and their neighbours.
 * NULL if memory ran out. */
bool *tj_find_direct_rows(const tj_matrix *matrix, tj_pool *pool);

typedef struct {
    tj_pool pool;
    const tj_matrix *matrix; /* below the finest level, only the slices keep its band's rows */
    /* Jacobi's factor for each constant stencil, and for each node whose row is stored. */
    double *stencil_damping, *node_damping;
    int32_t *band_start; /* the band's first row in each grid row, and one more */
    TJ_LIST(tj_rim_node) rim;
    tj_slices slices;
    int steps; /* of Jacobi, each way */
    double *x; /* with more than one: the nodes after smoothing on the way down */
    int sweeps;
    tj_factor direct;     /* of the direct rows, which are solved after the sweeps */
    int32_t *direct_lane; /* by step of elimination */
    tj_sparse weights;    /* as in tj_coarsening */
    int32_t *target;      /* of each weight: its row's place in the slices' vectors */
    double *compliance;   /* as in tj_coarsening */
    /* Vectors of the slices. Only `z` has the rim. */
    double *r, *z, *residual;
    bool negative; /* a pivot or a diagonal entry is */
} tj_level;

/* Only the `finest` level has direct rows. */
tj_status tj_level_prepare(tj_level *level, tj_coarsening *coarsening, bool finest);

/* One visit to a level, which ends in z = M r + keep z. */
typedef struct {
    const tj_level *level;
    const double *r;
    double *z, keep;
    bool measured; /* whether the size of M r is wanted */
    const tj_matrix *coarse;
    double *coarse_r;
    const double *coarse_z;
    double *buffers; /* tj_buffer_length for each thread */
    int threads;
} tj_visit;

/* Each thread has rings of three buffers for grid rows, as many as there may be steps. */
enum {
    TJ_MOST_SMOOTHINGS = 8,
    TJ_BUFFERS = 3 * TJ_MOST_SMOOTHINGS,
    TJ_LINE = 8 /* doubles */
};

static inline size_t tj_row_length(const tj_matrix *matrix)
{
    return ((size_t)matrix->columns / TJ_LINE + 3) * TJ_LINE;
}

size_t tj_buffer_length(const tj_matrix *matrix);

/* Grid row j, which may be -2 or -1. Column 1 starts a cache line, since most runs start there. */
TJ_INLINE double *tj_row_buffer(const tj_visit *v, int thread, int ring, int32_t j)
{
    size_t index = (size_t)thread * TJ_BUFFERS + 3 * ring + (j + 3) % 3;
    double *aligned = v->buffers + -(uintptr_t)v->buffers / sizeof(double) % TJ_LINE;
    return aligned + index * tj_row_length(v->level->matrix) + TJ_LINE - 1;
}

/* polynomial.c */

int tj_smoothing_steps(const tj_matrix *matrix, bool finest);

/* All of a level's steps, if it has several. Going up, it returns the size of M r. */
double tj_grid_smooth(const tj_visit *visit, bool up);

/* These are in the order of a cycle. Going down, they return their rows' part of x . (2 r - A x),
 * where x is the smoother's result. For a symmetric matrix, r . M r is the sum of those parts and
 * of the coarse level's r . z. */
double tj_band_down(const tj_visit *visit);
double tj_grid_down(const tj_visit *visit);
void tj_band_restrict_residual(const tj_visit *visit);
/* Going up, they return the largest absolute value of M r. */
double tj_band_up(const tj_visit *visit);
double tj_grid_up(const tj_visit *visit);

/* The bare transfers, which full multigrid needs: coarse_r = P^T r, and z += P coarse_z. */
void tj_grid_restrict(const tj_visit *visit);
void tj_band_restrict(const tj_visit *visit); /* adds to what that left */
void tj_grid_interpolate(const tj_visit *visit);
void tj_band_interpolate(const tj_visit *visit);

/* Fills `products` with the band's rows of A z, where z is zero at fixed unknowns. The level must
 * have no direct rows. */
void tj_band_multiply(const tj_visit *visit, double *products);

/* Relaxes the finest band alone, from the values in z. */
void tj_band_relax(const tj_visit *visit);

/* The fixed values as a level sees them: every (2^depth)th of the finest grid, less an offset. */
typedef struct {
    const double *u;
    int32_t columns;
    int depth;
    double offset;
} tj_fixed_values;

/* Adds to x what interpolation would take from the fixed values, and keeps r its residual. Returns
 * how far the energy of the error falls. */
double tj_lift(const tj_level *level, const tj_fixed_values *fixed, double *r, double *x);

#endif

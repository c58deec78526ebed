/* One level of the V-cycle. Going down, nine-point rows take one Jacobi step from zero and then the
 * band is relaxed; going up, the band comes first. The first Jacobi step is a multiple of r, so it
 * is never stored, and each direction is a single pass over the grid. */
#ifndef TJ_LINEAR_LEVEL_H
#define TJ_LINEAR_LEVEL_H

#include "linear/coarsening.h"
#include "linear/factor.h"

/* A nine-point node that the band reads. */
typedef struct {
    double damping;
    int32_t node;
    tj_parents parents;
} tj_rim_node;

/* Marks the rows of the band that Gauss-Seidel cannot smooth, and their neighbours. */
bool *tj_find_knots(const tj_matrix *matrix, tj_pool *pool);

enum { TJ_MOST_STRETCHES = 64 };

/* Stretch s has the band's rows row[start[s]] up to row[start[s + 1]]. The seams come last. */
typedef struct {
    int stretches;
    int32_t start[TJ_MOST_STRETCHES + 2];
    int32_t *row;
} tj_sweep_order;

bool tj_order_sweep(const tj_matrix *matrix, tj_pool *pool, tj_pool *scratch,
                    tj_sweep_order *order);

typedef struct {
    tj_pool pool;
    const tj_matrix *matrix;
    /* Jacobi's factor for each constant stencil, and for each node whose row is stored. */
    double *stencil_damping, *node_damping;
    TJ_LIST(tj_rim_node) rim;
    /* Some rows of the band, or none, are solved exactly. Unless all are, Gauss-Seidel comes first.
     */
    tj_factor factor;
    double *inverse_diagonal;
    tj_sweep_order order;
    tj_sparse weights; /* the band's interpolation */
    double *yield;     /* as in tj_coarsening */
    int sweeps;
    double *work;  /* a value for each row of the band */
    bool negative; /* a pivot or a diagonal entry is */
} tj_level;

/* What is cheap beside the `finest` matrix is done more thoroughly. */
tj_status tj_level_prepare(tj_level *level, const tj_matrix *finest, const tj_task *task);

/* One visit to a level, for A z = r. */
typedef struct {
    const tj_level *level;
    const double *r;
    double *z;
    const tj_matrix *coarse;
    double *coarse_r;
    const double *coarse_z;
    double *buffers; /* tj_buffer_length for each thread */
    int threads;
} tj_visit;

size_t tj_buffer_length(const tj_matrix *matrix);

/* In the order of a cycle. Both passes over the grid read the band's values from z. */
void tj_band_down(const tj_visit *visit);
void tj_grid_down(const tj_visit *visit);
void tj_band_restrict_residual(const tj_visit *visit);
/* These return their rows' part of r . z, and the range of z. */
tj_pass_sums tj_band_up(const tj_visit *visit);
tj_pass_sums tj_grid_up(const tj_visit *visit);

/* The bare transfers, which full multigrid needs: coarse_r = P^T r, and z += P coarse_z. */
void tj_grid_restrict(const tj_visit *visit);
void tj_band_restrict(const tj_visit *visit); /* adds to what that left */
void tj_grid_interpolate(const tj_visit *visit);
void tj_band_interpolate(const tj_visit *visit);

/* Relaxes the band alone, from the values in z. */
void tj_band_relax(const tj_visit *visit);

/* The fixed values as a level sees them: every (2^depth)th of the finest grid, less an offset. */
typedef struct {
    const double *u;
    int32_t columns;
    int depth;
    double offset;
} tj_fixed_values;

/* Adds to x what interpolation would take from the fixed values, and keeps r its residual. Returns
 * the energy that the error loses. */
double tj_lift(const tj_level *level, const tj_fixed_values *fixed, double *r, double *x);

#endif

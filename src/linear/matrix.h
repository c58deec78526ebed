/* A matrix over the nodes of a grid and some further unknowns, in difference form:
 *
 *     (A u)_i = excess_i u_i + sum over j != i of a_ij (u_j - u_i)
 *
 * No diagonal is stored, because its rounding would act as a source wherever beta is large or a
 * piece is thin. Node (i, j) is unknown j * columns + i; the further unknowns follow the nodes. */
#ifndef TJ_LINEAR_MATRIX_H
#define TJ_LINEAR_MATRIX_H

#include "base/task.h"

/* A symmetric nine-point row has four couplings a_ij and its excess; those to the west and south
 * mirror these. A plane is an array with one of the five for every node. */
typedef enum { TJ_EAST, TJ_NORTH, TJ_NORTH_EAST, TJ_NORTH_WEST, TJ_EXCESS, TJ_PLANES } tj_plane;

static inline int tj_step_x(int plane)
{
    return plane == TJ_EAST || plane == TJ_NORTH_EAST ? 1 : plane == TJ_NORTH_WEST ? -1 : 0;
}

static inline int tj_step_y(int plane)
{
    return plane != TJ_EAST && plane != TJ_EXCESS;
}

typedef struct {
    double entry[TJ_PLANES];
} tj_stencil;

/* An unknown's slot says where its row is. From zero up, it is a row of the band. */
enum {
    TJ_SLOT_FIXED = -1,   /* no row: the value is given, or unused. Other rows may read it. */
    TJ_SLOT_STORED = -2,  /* a nine-point row in the planes */
    TJ_SLOT_STENCIL = -3, /* this minus k: constant stencil k */
};

/* The band: every row that is not a nine-point row, in compressed form and in the order of the
 * unknowns. It is named for lying along the interfaces, and is not a banded matrix. Columns may be
 * fixed unknowns. */
typedef struct {
    int32_t count;
    int32_t *unknown;
    int64_t *start;  /* count + 1 */
    int32_t *column; /* in any order, without repeats or the diagonal */
    double *value, *excess;
} tj_band;

static inline int64_t tj_band_entries(const tj_band *band)
{
    return band->count ? band->start[band->count] : 0;
}

/* The elements that each row of the band belongs to, and where they lie. Two rows are coupled just
 * if they share an element. A factorisation finds a good order from this quickly. */
typedef struct {
    int64_t *start; /* by row, and one more */
    int32_t *element;
    double (*centre)[2]; /* by element: x and y, in any units */
} tj_supports;

/* Consecutive nodes of one grid row that have the same slot, stored or stencil. */
typedef struct {
    int32_t from, to, slot; /* columns from <= i < to */
} tj_run;

/* Nine-point rows never lie on the grid's border. They vary slowly and are not too anisotropic, so
 * that point smoothing and bilinear interpolation suit them; every other row is in the band. */
typedef struct {
    tj_pool pool;
    int32_t columns, rows; /* of nodes */
    int32_t size;          /* nodes and further unknowns */
    bool symmetric;        /* if false, the band's pattern is still symmetric */
    int32_t *slot;
    int32_t stencil_count;
    tj_stencil *stencils;
    /* One value a node, NULL if no row is stored; the excess is also NULL if it is all zero. A
     * stored row finds its western and southern couplings at its neighbours, whatever their slots.
     */
    double *planes[TJ_PLANES];
    tj_band band;
    tj_supports supports; /* zero, unless the matrix is symmetric and has no nine-point rows */
    /* Set by tj_matrix_index. Grid row j has runs run_start[j] <= k < run_start[j + 1]. */
    int32_t *run_start;
    tj_run *runs;
} tj_matrix;

/* Once the slots are filled, with any from zero up for the band: numbers the band's rows, lists
 * their unknowns, and finds the runs. `activity` is for the monitor. */
tj_status tj_matrix_index(tj_matrix *matrix, const char *activity, const tj_task *task);

void tj_matrix_clear(tj_matrix *matrix);

/* The text of an invariant that the matrix breaks, or NULL. */
const char *tj_matrix_fault(const tj_matrix *matrix);

/* The number of unknowns that are not fixed. */
int32_t tj_matrix_free_count(const tj_matrix *matrix);

/* A vector that the matrix multiplies has so many more numbers at its end, which are read but not
 * used. */
enum { TJ_SLACK = 8 };

static inline double *tj_vector_new(tj_pool *pool, size_t size)
{
    return TJ_ARRAY(pool, double, size + TJ_SLACK);
}

/* result = A u, and zero at fixed unknowns. */
void tj_matrix_apply(const tj_matrix *matrix, const double *u, double *result, int threads);

/* One row of any kind. The arrays point into the matrix or into the struct itself. */
typedef struct {
    int32_t count;
    const int32_t *column;
    const double *value;
    double excess;
    int32_t own_column[8];
    double own_value[8];
} tj_row;

void tj_matrix_row(const tj_matrix *matrix, int32_t unknown, tj_row *row);

#endif

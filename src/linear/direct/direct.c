/* Choosing a sparse factorisation of the whole matrix.
 *
 * SuiteSparse is the faster on a large matrix of order 1, but needs the assembled diagonal. It is
 * used for those that lose nothing by assembly. Otherwise, or if it finds no usable pivot, factor.c
 * works in difference form. */
#include <float.h>

#include "linear/direct/factor.h"
#include "linear/direct/suitesparse.h"

enum { WORTH_LOADING = 20000 }; /* unknowns; fewer take less time than loading SuiteSparse */

/* Longer rows come from a high order, where factor.c saves most of the work of ordering them. */
enum { SHORT_ROW = 10 };

typedef struct {
    int32_t size;
    tj_factor factor;
} own_factor;

static tj_status apply(void *state, const double *r, double *z, const tj_task *task,
                       tj_pass_sums *totals)
{
    const own_factor *own = state;
    tj_factor_solve(&own->factor, r, z);
    *totals = tj_dot(own->size, r, z, task->threads);
    return TJ_OK;
}

static tj_status make_own(const tj_subsystem *subsystem, int32_t size, const tj_task *task,
                          tj_preconditioner *m)
{
    own_factor *own = TJ_ARRAY(&m->pool, own_factor, 1);
    TJ_NEED(own, task->error);
    own->size = size;
    TJ_TRY(tj_factor_make(subsystem, INFINITY, task, &own->factor));
    tj_pool_adopt(&m->pool, &own->factor.pool);
    m->state = own;
    m->apply = apply;
    m->negative = own->factor.negative;
    return own->factor.singular ? tj_singular(task->error) : TJ_OK;
}

/* If assembly perturbs the matrix by less than this, a few iterations make up for it. */
static const double MOST_PERTURBATION = 0.01;

/* Whether the rounding of all the diagonals together is small beside the least diagonal, and beside
 * the total excess, which alone keeps the matrix from being singular. */
static bool survives_assembly(const tj_subsystem *subsystem)
{
    double trace = 0, weakest = INFINITY, ground = 0;
    for (int32_t k = 0; k < subsystem->couplings.rows; k++) {
        double diagonal = fabs(tj_subsystem_diagonal(subsystem, k));
        trace += diagonal;
        weakest = fmin(weakest, diagonal);
        ground += fabs(subsystem->excess[k]);
    }
    return DBL_EPSILON * trace < MOST_PERTURBATION * fmin(weakest, ground);
}

static tj_status factorise(const tj_matrix *matrix, bool pivoting, tj_pool *scratch,
                           const tj_task *task, tj_preconditioner *m)
{
    tj_subsystem subsystem;
    const double bytes_per_row = 400; /* to order the matrix, and for a copy or the least factors */
    double bytes = bytes_per_row * tj_matrix_free_count(matrix);
    TJ_TRY(tj_check_memory(bytes, "the direct solve", task->error));
    if (matrix->supports.start && !pivoting) {
        subsystem = tj_subsystem_view(matrix);
        return make_own(&subsystem, matrix->size, task, m);
    }
    TJ_NEED(tj_subsystem_of_free(scratch, matrix, &subsystem), task->error);
    if (pivoting)
        return tj_umfpack_make(&subsystem, matrix->size, task, m);
    const int64_t rows = subsystem.couplings.rows;
    if (rows >= WORTH_LOADING && subsystem.couplings.start[rows] <= SHORT_ROW * rows &&
        survives_assembly(&subsystem)) {
        tj_status status = subsystem.symmetric ? tj_cholmod_make(&subsystem, matrix->size, task, m)
                                               : tj_umfpack_make(&subsystem, matrix->size, task, m);
        if (status != TJ_ERROR_SOLVE)
            return status;
        /* Rounding may be to blame, and pivots in difference form will tell. */
        tj_preconditioner_clear(m);
    }
    return make_own(&subsystem, matrix->size, task, m);
}

static tj_status make(const tj_matrix *matrix, bool pivoting, const tj_task *task,
                      tj_preconditioner *m)
{
    tj_pool scratch = {0};
    tj_status status = factorise(matrix, pivoting, &scratch, task, m);
    tj_pool_clear(&scratch);
    return status;
}

tj_status tj_direct_make(const tj_exchange *system, const tj_task *task, tj_preconditioner *m)
{
    return make(system->matrix, false, task, m);
}

tj_status tj_pivoting_make(const tj_exchange *system, const tj_task *task, tj_preconditioner *m)
{
    return make(system->matrix, true, task, m);
}

/* The hierarchy of levels, its V-cycle, and full multigrid for a first guess.
 *
 * Every level is a tj_matrix, and the next is its Galerkin product P^T A P. Nine-point rows are
 * coarsened geometrically (this folder) and the band algebraically (algebraic/), within the same
 * cycle. The coarsest level is factorised. Smoothing on the way up is the adjoint of that on the
 * way down, so the cycle is symmetric if the matrix is. */
#include "base/assert.h"
#include "linear/grid/level.h"
#include "linear/krylov/preconditioner.h"
#include "linear/vector.h"

enum {
    MOST_LEVELS = 48,     /* more than halving needs, since the band may shrink more slowly */
    COARSEST_SIZE = 400,  /* so few unknowns are factorised at no noticeable cost */
    SLOW_LEVEL = 1 << 24, /* nodes; a visit to more is long enough to report progress after it */
    THIN_BAND = 16 /* a band with less than one in so many unknowns costs little beside the grid */
};

/* Coarsening has stalled if a level keeps more than this share of the unknowns. */
static const double STALLED = 0.95;

typedef struct {
    int count; /* the levels above the coarsest */
    tj_level levels[MOST_LEVELS];
    /* Entry k of each belongs to level k + 1. */
    tj_matrix coarse[MOST_LEVELS];
    double *r[MOST_LEVELS], *z[MOST_LEVELS];
    tj_factor coarsest;
    double *buffers;
    int threads;
} multigrid;

static tj_visit visit_to(const multigrid *mg, int depth, const double *r, double *z, int threads)
{
    return (tj_visit){.level = &mg->levels[depth],
                      .r = r,
                      .z = z,
                      .coarse = &mg->coarse[depth],
                      .coarse_r = mg->r[depth],
                      .coarse_z = mg->z[depth],
                      .buffers = mg->buffers,
                      .threads = threads < mg->threads ? threads : mg->threads};
}

static tj_pass_sums solve_coarsest(const multigrid *mg, const double *r, double *z,
                                   const tj_task *task)
{
    tj_factor_solve(&mg->coarsest, r, z);
    return tj_dot(mg->levels[mg->count].matrix->size, r, z, task->threads);
}

static tj_status report(const multigrid *mg, int depth, const tj_task *task)
{
    const tj_matrix *matrix = mg->levels[depth].matrix;
    bool slow = matrix->size + TJ_BAND_ROW_COST * (int64_t)matrix->band.count > SLOW_LEVEL;
    return slow ? tj_progress(task, "solving", 0) : TJ_OK;
}

/* The first half of a V-cycle: down from level `top`, and the solve on the coarsest level. */
static tj_status descend_from(const multigrid *mg, int top, const double *r, const tj_task *task,
                              double *energy)
{
    *energy = 0;
    for (int depth = top; depth < mg->count; r = mg->r[depth++]) {
        tj_visit visit = visit_to(mg, depth, r, NULL, task->threads);
        if (visit.level->x)
            tj_grid_smooth(&visit, false);
        *energy += tj_band_down(&visit);
        *energy += tj_grid_down(&visit);
        tj_band_restrict_residual(&visit);
        TJ_TRY(report(mg, depth, task));
    }
    *energy += solve_coarsest(mg, r, mg->z[mg->count - 1], task).sum;
    return TJ_OK;
}

static tj_status ascend_to(const multigrid *mg, int top, const double *r, double keep, double *z,
                           const tj_task *task, double *size)
{
    for (int depth = mg->count - 1; depth >= top; depth--) {
        TJ_TRY(report(mg, depth, task));
        tj_visit visit =
            depth > top ? visit_to(mg, depth, mg->r[depth - 1], mg->z[depth - 1], task->threads)
                        : visit_to(mg, depth, r, z, task->threads);
        visit.keep = depth > top ? 0 : keep;
        visit.measured = depth == 0;
        *size = tj_band_up(&visit);
        *size = tj_greater(*size, tj_grid_up(&visit));
    }
    return TJ_OK;
}

static tj_status cycle(const multigrid *mg, int top, const double *r, double *z,
                       const tj_task *task, tj_pass_sums *totals)
{
    if (top == mg->count) {
        *totals = solve_coarsest(mg, r, z, task);
        return TJ_OK;
    }
    *totals = (tj_pass_sums){0};
    TJ_TRY(descend_from(mg, top, r, task, &totals->sum));
    return ascend_to(mg, top, r, 0, z, task, &totals->greatest);
}

static tj_status descend(void *state, const double *r, const tj_task *task, double *energy)
{
    return descend_from(state, 0, r, task, energy);
}

static tj_status ascend(void *state, const double *r, double keep, double *p, const tj_task *task,
                        double *size)
{
    return ascend_to(state, 0, r, keep, p, task, size);
}

static tj_status apply(void *state, const double *r, double *z, const tj_task *task,
                       tj_pass_sums *totals)
{
    return cycle(state, 0, r, z, task, totals);
}

static void add_interpolated(const multigrid *mg, int depth, const double *coarse, double *fine,
                             int threads)
{
    tj_visit visit = visit_to(mg, depth, NULL, fine, threads);
    visit.coarse_z = coarse;
    tj_grid_interpolate(&visit);
    tj_band_interpolate(&visit);
}

/* Full multigrid: lifts and restricts down to the coarsest level, and on the way back gives each
 * coarse level one V-cycle. x[depth] is that level's solution; `products` has room for any band. */
static tj_status full_multigrid(const multigrid *mg, double *finest_r, tj_fixed_values fixed,
                                double **x, double *products, const tj_task *task, double *gain)
{
    for (int depth = 0; depth < mg->count; depth++) {
        double *r = depth ? mg->r[depth - 1] : finest_r;
        tj_visit visit = visit_to(mg, depth, r, NULL, task->threads);
        fixed.depth = depth;
        *gain += tj_lift(visit.level, &fixed, r, x[depth]);
        tj_grid_restrict(&visit);
        tj_band_restrict(&visit);
    }
    for (int depth = mg->count; depth > 0; depth--) {
        const tj_matrix *matrix = mg->levels[depth].matrix;
        double *r = mg->r[depth - 1], *z = mg->z[depth - 1];
        TJ_TRY(tj_progress(task, "solving", 0));
        if (depth < mg->count) {
            tj_fill(matrix, 0, z, task->threads);
            add_interpolated(mg, depth, x[depth + 1], z, task->threads);
            tj_visit visit = visit_to(mg, depth, r, z, task->threads);
            tj_band_multiply(&visit, products);
            tj_advance(matrix, 1, z, products, x[depth], r, task->threads);
        }
        tj_pass_sums totals;
        TJ_TRY(cycle(mg, depth, r, z, task, &totals));
        *gain += totals.sum;
        tj_combine(matrix->size, 1, z, 1, x[depth], task->threads);
    }
    add_interpolated(mg, 0, x[1], x[0], task->threads);
    return TJ_OK;
}

static tj_status guess(void *state, double constant, const double *b, double *r, double *u,
                       const tj_task *task, double *gain)
{
    const multigrid *mg = state;
    tj_pool pool = {0};
    double *x[MOST_LEVELS] = {u};
    bool allocated = true;
    int32_t widest = 0;
    for (int depth = 1; depth <= mg->count; depth++) {
        const tj_matrix *matrix = mg->levels[depth].matrix;
        x[depth] = tj_spread_vector(&pool, matrix->size, task->threads);
        allocated = allocated && x[depth];
        widest = matrix->band.count > widest ? matrix->band.count : widest;
    }
    double *products = TJ_ARRAY(&pool, double, widest);
    tj_fixed_values fixed = {.u = u, .columns = mg->levels[0].matrix->columns, .offset = constant};
    tj_status status = allocated && products ? full_multigrid(mg, r, fixed, x, products, task, gain)
                                             : tj_no_memory(task->error);
    tj_pool_clear(&pool);
    tj_visit visit = visit_to(mg, 0, b, u, task->threads);
    if (status == TJ_OK)
        tj_band_relax(&visit);
    return status;
}

static void release(void *state)
{
    multigrid *mg = state;
    for (int depth = 0; depth < MOST_LEVELS; depth++) {
        tj_pool_clear(&mg->levels[depth].pool);
        tj_matrix_clear(&mg->coarse[depth]);
    }
    tj_pool_clear(&mg->coarsest.pool);
}

static tj_status coarsen(tj_coarsening *c, tj_level *level, bool finest, tj_matrix *coarse)
{
    TJ_TRY(tj_choose_coarse_points(c));
    TJ_TRY(tj_interpolate(c, &level->pool));
    TJ_TRY(tj_coarsen_grid(c, coarse));
    TJ_TRY(tj_coarsen_band(c, coarse));
    TJ_ASSERT(!tj_matrix_fault(coarse));
    return tj_level_prepare(level, c, finest);
}

/* An estimate for a level and all below it. It is made again at each level, because the rate at
 * which the band shrinks is not known in advance. */
static double bytes_needed(const tj_matrix *matrix)
{
    enum { PER_STORED_NODE = 32, PER_STENCIL_NODE = 8, PER_BAND_ENTRY = 56 };
    double per_node = matrix->planes[TJ_EAST] ? PER_STORED_NODE : PER_STENCIL_NODE;
    return per_node * matrix->size + PER_BAND_ENTRY * (double)tj_band_entries(&matrix->band);
}

static void drop_band_rows(tj_matrix *matrix)
{
    tj_band *band = &matrix->band;
    tj_free(&matrix->pool, band->start);
    tj_free(&matrix->pool, band->column);
    tj_free(&matrix->pool, band->value);
    tj_free(&matrix->pool, band->excess);
    *band = (tj_band){.count = band->count, .unknown = band->unknown};
}

static tj_status add_level(multigrid *mg, const tj_task *task)
{
    tj_level *level = &mg->levels[mg->count];
    TJ_TRY(tj_check_memory(bytes_needed(level->matrix), "multigrid", task->error));
    tj_matrix *coarse = &mg->coarse[mg->count];
    const tj_matrix *finest = mg->levels[0].matrix;
    tj_coarsening c = {
        .fine = level->matrix, .task = task, .thin = finest->band.count < finest->size / THIN_BAND};
    tj_status status = coarsen(&c, level, mg->count == 0, coarse);
    tj_pool_clear(&c.pool);
    TJ_TRY(status);
    if (mg->count > 0)
        drop_band_rows(&mg->coarse[mg->count - 1]);
    mg->r[mg->count] = TJ_ARRAY(&level->pool, double, coarse->size);
    mg->z[mg->count] = tj_spread_vector(&level->pool, coarse->size, task->threads);
    TJ_NEED(mg->r[mg->count] && mg->z[mg->count], task->error);
    mg->levels[++mg->count].matrix = coarse;
    return TJ_OK;
}

static bool is_coarsest(const multigrid *mg)
{
    int32_t size = tj_matrix_free_count(mg->levels[mg->count].matrix);
    bool stalled =
        mg->count > 0 && size > STALLED * tj_matrix_free_count(mg->levels[mg->count - 1].matrix);
    return size <= COARSEST_SIZE || stalled || mg->count == MOST_LEVELS - 1;
}

static tj_status factorise_coarsest(multigrid *mg, const tj_task *task)
{
    tj_pool scratch = {0};
    tj_subsystem subsystem;
    tj_status status = tj_subsystem_of_free(&scratch, mg->levels[mg->count].matrix, &subsystem)
                           ? tj_factor_make(&subsystem, INFINITY, task, &mg->coarsest)
                           : tj_no_memory(task->error);
    tj_pool_clear(&scratch);
    if (status == TJ_OK && mg->coarsest.singular)
        return tj_fail(task->error, TJ_ERROR_SOLVE, "the coarsest matrix is singular");
    return status;
}

tj_status tj_multigrid_make(const tj_exchange *system, const tj_task *task, tj_preconditioner *m)
{
    const tj_matrix *matrix = system->matrix;
    multigrid *mg = TJ_ARRAY(&m->pool, multigrid, 1);
    TJ_NEED(mg, task->error);
    m->state = mg;
    m->apply = apply;
    m->release = release;
    mg->threads = task->threads;
    mg->buffers = TJ_ARRAY(&m->pool, double, tj_buffer_length(matrix) * task->threads);
    TJ_NEED(mg->buffers, task->error);
    mg->levels[0].matrix = matrix;
    while (!is_coarsest(mg))
        TJ_TRY(add_level(mg, task));
    TJ_TRY(factorise_coarsest(mg, task));
    m->negative = mg->coarsest.negative;
    m->foreign_bytes = mg->coarsest.pool.bytes;
    for (int depth = 0; depth < mg->count; depth++) {
        m->negative |= mg->levels[depth].negative;
        m->foreign_bytes += mg->levels[depth].pool.bytes + mg->coarse[depth].pool.bytes;
    }
    m->descend = mg->count > 0 ? descend : NULL;
    m->ascend = mg->count > 0 ? ascend : NULL;
    m->guess = mg->count > 0 && !m->negative ? guess : NULL;
    return TJ_OK;
}

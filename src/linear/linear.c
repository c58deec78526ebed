/* Choosing a method, and another when it fails. */
#include "linear/linear.h"

#include <stdlib.h>

#include "base/communicator.h"
#include "linear/krylov.h"
#include "linear/stopping.h"
#include "linear/vector.h"

#define LEAST_TOLERANCE 1e-16

typedef struct method {
    tj_preconditioner_maker *make;
    int most_iterations;
    double loosest_tolerance; /* a factorisation is always refined to near rounding */
    const struct method *fall_back;
} method;

static const method pivoting = {tj_pivoting_make, 40, 1e-13, NULL};
static const method direct = {tj_direct_make, 40, 1e-13, &pivoting};
static const method multigrid = {tj_multigrid_make, 150, 0, &direct};
static const method hypre = {tj_hypre_make, 1000, 0, NULL};

struct tj_linear {
    tj_pool pool;
    tj_exchange system;
    const method *method;
    tj_preconditioner m;
    bool ready;      /* `m` is made */
    bool indefinite; /* the matrix is symmetric, and has proved so */
    bool gradients;  /* conjugate gradients are worth trying */
    double *r, *p, *products;
    double *z; /* made when it is first needed */
};

static tj_status prepare(tj_linear *linear, const tj_task *task)
{
    tj_preconditioner_clear(&linear->m);
    tj_status status = tj_agree(task, linear->method->make(&linear->system, task, &linear->m));
    if (status == TJ_ERROR_SOLVE && linear->method->fall_back) {
        linear->method = linear->method->fall_back;
        return prepare(linear, task);
    }
    bool symmetric = linear->system.matrix->symmetric;
    linear->ready = status == TJ_OK;
    linear->indefinite |= symmetric && linear->m.negative;
    linear->gradients = symmetric && !linear->indefinite;
    return status;
}

static tj_status begin(const tj_matrix *matrix, const tj_sharing *sharing, tj_method choice,
                       const tj_task *task, tj_linear *linear)
{
    TJ_NEED(linear, task->error);
    int ranks = tj_communicator_size(task->communicator);
    if (ranks > 1 && choice != TJ_METHOD_AUTO && choice != TJ_METHOD_HYPRE)
        return tj_fail(task->error, TJ_ERROR_INPUT,
                       "the method \"%s\" runs on one process, and there are %d; use \"auto\" or "
                       "\"hypre\"",
                       choice == TJ_METHOD_DIRECT ? "direct" : "multigrid", ranks);
    linear->method = ranks > 1 || choice == TJ_METHOD_HYPRE ? &hypre
                     : choice == TJ_METHOD_DIRECT           ? &direct
                                                            : &multigrid;
    TJ_TRY(tj_check_memory(3.0 * sizeof(double) * matrix->size, "the solver", task->error));
    linear->r = TJ_ARRAY(&linear->pool, double, matrix->size);
    linear->p = tj_spread_vector(&linear->pool, matrix->size, task->threads);
    linear->products = TJ_ARRAY(&linear->pool, double, matrix->band.count);
    TJ_NEED(linear->r && linear->p && linear->products, task->error);
    return tj_exchange_make(matrix, sharing, task, &linear->pool, &linear->system);
}

tj_status tj_linear_new(const tj_matrix *matrix, const tj_sharing *sharing, tj_method choice,
                        const tj_task *task, tj_linear **linear)
{
    tj_linear *made = tj_new(sizeof *made);
    tj_status status = tj_agree(task, begin(matrix, sharing, choice, task, made));
    if (status == TJ_OK && made)
        status = prepare(made, task);
    if (status != TJ_OK)
        tj_linear_release(made);
    *linear = status == TJ_OK ? made : NULL;
    return status;
}

void tj_linear_release(tj_linear *linear)
{
    if (!linear)
        return;
    tj_preconditioner_clear(&linear->m);
    tj_pool_clear(&linear->pool);
    tj_delete(linear);
}

size_t tj_linear_bytes(const tj_linear *linear)
{
    return linear ? linear->pool.bytes + linear->m.pool.bytes + linear->m.foreign_bytes : 0;
}

static tj_status start(tj_krylov *k)
{
    const tj_matrix *matrix = k->system->matrix;
    double constant = tj_best_constant(k->system, k->b, k->u, k->task->threads);
    tj_fill(matrix, constant, k->u, k->task->threads);
    if (!k->m->guess)
        return TJ_OK;
    tj_add_product(matrix, k->b, -1, k->u, k->r, k->task->threads);
    TJ_TRY(k->m->guess(k->m->state, constant, k->b, k->r, k->u, k->task, &k->gain));
    k->gain = fmax(0, k->gain);
    k->iterations++;
    return TJ_OK;
}

static tj_status iterate(tj_linear *linear, tj_krylov *k, bool guessed, double tolerance)
{
    if (!linear->ready)
        TJ_TRY(prepare(linear, k->task));
    if (!linear->gradients || !linear->m.descend) {
        if (!linear->z)
            linear->z =
                tj_spread_vector(&linear->pool, linear->system.matrix->size, k->task->threads);
        TJ_NEED_ALL(linear->z, k->task);
    }
    k->z = linear->z;
    k->gain = 0;
    if (!guessed)
        TJ_TRY(start(k));
    double loosest = linear->method->loosest_tolerance;
    k->tolerance = loosest > 0 && (tolerance == 0 || tolerance > loosest) ? loosest : tolerance;
    k->most_iterations = linear->method->most_iterations;
    tj_status status = linear->gradients ? tj_conjugate_gradients(k) : tj_minimal_residuals(k);
    linear->indefinite |= k->indefinite;
    return status;
}

/* Later solves keep to whatever worked. False if nothing is left to try. */
static bool fall_back(tj_linear *linear, const tj_krylov *k)
{
    bool broke_down = linear->gradients && (k->indefinite || k->iterations < k->most_iterations);
    if (broke_down) {
        linear->gradients = false;
    } else if (linear->method->fall_back) {
        linear->method = linear->method->fall_back;
        linear->ready = false;
    }
    return broke_down || !linear->ready;
}

static bool has_finite_data(const tj_linear *linear, const tj_krylov *k)
{
    return isfinite(tj_best_constant(&linear->system, k->b, k->u, k->task->threads));
}

/* Energies are squares, and leave the range of a double long before the data do. After such a
 * failure, this is the power of two that would bring them near 1; otherwise it is zero. */
static int rescuing_exponent(const tj_linear *linear, int threads)
{
    enum { HARMLESS = 200 };
    int32_t size = linear->system.matrix->size;
    double r = tj_sums_size(
        tj_exchange_totals(&linear->system, tj_dot(size, linear->r, linear->r, threads)));
    const double *step = linear->gradients || !linear->z ? linear->p : linear->z;
    double z = tj_sums_size(tj_exchange_totals(&linear->system, tj_dot(size, step, step, threads)));
    int exponent = isnormal(r) && isnormal(z) ? -(ilogb(r) + ilogb(z)) / 2 : 0;
    return abs(exponent) > HARMLESS ? exponent : 0;
}

static tj_status iterate_scaled(tj_linear *linear, tj_krylov *k, double tolerance, int exponent)
{
    const tj_matrix *matrix = linear->system.matrix;
    tj_pool pool = {0};
    tj_krylov scaled = *k;
    double *b = TJ_ARRAY(&pool, double, matrix->size), *u = tj_vector_new(&pool, matrix->size);
    tj_status status = tj_agree(k->task, b && u ? TJ_OK : tj_no_memory(k->task->error));
    if (status == TJ_OK && b && u) {
        tj_combine(matrix->size, ldexp(1, exponent), k->b, 0, b, k->task->threads);
        tj_combine(matrix->size, ldexp(1, exponent), k->u, 0, u, k->task->threads);
        scaled.b = b;
        scaled.u = u;
        scaled.iterations = 0;
        status = iterate(linear, &scaled, false, tolerance);
        k->iterations = scaled.iterations;
        for (int32_t i = 0; i < matrix->size; i++)
            if (matrix->slot[i] != TJ_SLOT_FIXED)
                k->u[i] = ldexp(u[i], -exponent);
    }
    tj_pool_clear(&pool);
    return status;
}

tj_status tj_linear_solve(tj_linear *linear, const double *b, double *u, bool guessed,
                          double tolerance, const tj_task *task, tj_linear_report *report)
{
    if (tolerance > 0 && tolerance < LEAST_TOLERANCE)
        return tj_fail(task->error, TJ_ERROR_SOLVE,
                       "the iteration cannot converge to a 'tolerance' of %g in double precision; "
                       "use %g or more",
                       tolerance, LEAST_TOLERANCE);
    tj_krylov k = {.system = &linear->system,
                   .m = &linear->m,
                   .task = task,
                   .b = b,
                   .u = u,
                   .r = linear->r,
                   .p = linear->p,
                   .products = linear->products};
    tj_status status = iterate(linear, &k, guessed, tolerance);
    int exponent = status == TJ_ERROR_SOLVE ? rescuing_exponent(linear, task->threads) : 0;
    if (exponent != 0)
        status = iterate_scaled(linear, &k, tolerance, exponent);
    int iterations = k.iterations;
    while (status == TJ_ERROR_SOLVE && linear->ready && has_finite_data(linear, &k) &&
           fall_back(linear, &k)) {
        k.iterations = 0;
        status = iterate(linear, &k, false, tolerance);
        iterations += k.iterations;
    }
    if (report)
        *report = (tj_linear_report){iterations, linear->indefinite};
    return status;
}

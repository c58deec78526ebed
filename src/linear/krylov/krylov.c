/* Conjugate gradients, and restarted GMRES, with a preconditioner M.
 *
 * Both keep r = b - A u by recurrence, with each shared unknown's entry on its owner. They estimate
 * the largest error as max |M r| times the condition number that the rate of convergence implies,
 * and stopping.c judges that estimate. Multigrid gives r . M r half way through its cycle, so
 * conjugate gradients test for convergence there too, and may skip the second half. */
#include "linear/krylov/krylov.h"

#include <float.h>

#include "linear/krylov/stopping.h"
#include "linear/vector.h"

/* A prediction never assumes that one step reduces the error by a smaller factor than this. */
#define BEST_RATE 0.1

/* A slower rate counts as this one, so that the estimate of the condition number stays finite. */
#define WORST_RATE 0.99

/* About the reduction at which an automatic tolerance stops. It only scales reports of progress. */
#define USUAL_REDUCTION 1e-9

/* A square further from 1 than this leaves too little room for the residual to fall, and for the
 * contrast between materials, before it underflows or overflows. */
#define SAFE_SQUARE 0x1p600

enum { RESTART = 12 }; /* GMRES keeps two vectors for each step, so memory bounds this */

static void find_residual(const tj_krylov *k)
{
    tj_add_product(k->system->matrix, k->b, -1, k->u, k->r, k->task->threads);
    tj_exchange_collect(k->system, k->r);
}

static tj_pass_sums advance(tj_krylov *k, double alpha, const double *p, const double *products)
{
    tj_pass_sums totals =
        tj_advance(k->system->matrix, alpha, p, products, k->u, k->r, k->task->threads);
    tj_exchange_collect(k->system, k->r);
    k->iterations++;
    return tj_exchange_totals(k->system, totals);
}

typedef struct {
    const tj_monitor *host;
    double done;
} relay;

/* Reports the iteration's progress in place of the preconditioner's, which cannot know it. */
static bool relay_progress(void *user, const char *activity, double done)
{
    (void)done;
    const relay *r = user;
    return !r->host->progress || r->host->progress(r->host->user, activity, r->done);
}

/* The task for a preconditioner. It points to `r`. */
static tj_task relayed(const tj_krylov *k, double reduction, relay *r)
{
    double done = log(reduction) / log(k->tolerance > 0 ? k->tolerance : USUAL_REDUCTION);
    tj_task task = *k->task;
    *r = (relay){&k->task->monitor, fmin(1, fmax(0, done))};
    task.monitor = (tj_monitor){.progress = relay_progress, .user = r};
    return task;
}

static tj_status precondition(const tj_krylov *k, const double *r, double *z, double reduction,
                              tj_pass_sums *totals)
{
    tj_task task = relayed(k, reduction, &(relay){0});
    tj_status status = k->m->apply(k->m->state, r, z, &task, totals);
    if (status == TJ_OK)
        status = tj_progress(&task, "solving", 0);
    TJ_TRY(tj_agree(k->task, status));
    *totals = tj_exchange_totals(k->system, *totals);
    return TJ_OK;
}

static tj_status check_finite(const tj_krylov *k, double energy)
{
    if (isfinite(energy))
        return TJ_OK;
    return tj_fail(k->task->error, TJ_ERROR_SOLVE,
                   "the solve met a value that is not finite; check that the problem fixes u, "
                   "and choose units in which beta and the data are nearer to 1");
}

/* A square of zero is out of range too, since it may have underflowed. */
static tj_status check_range(tj_krylov *k, double square)
{
    k->out_of_range = !k->scaled && !(fabs(square) > 1 / SAFE_SQUARE && fabs(square) < SAFE_SQUARE);
    return k->out_of_range ? TJ_ERROR_SOLVE : TJ_OK;
}

static tj_status fail_to_converge(const tj_krylov *k, int iterations, double reduction)
{
    return tj_fail(k->task->error, TJ_ERROR_SOLVE,
                   "the iteration did not converge: after %d steps the residual is %.2g of the "
                   "first; try a larger 'tolerance', the default 'penalty' or another 'method'",
                   iterations, reduction);
}

/* The condition number of M A for which conjugate gradients would converge at the mean rate so far.
 * M r may understate the error by this factor. */
static double condition_number(double reduction, int steps)
{
    double rate = steps > 0 ? fmin(WORST_RATE, pow(reduction, 1.0 / steps)) : 0;
    return pow((1 + rate) / (1 - rate), 2);
}

/* Predicts the error after the step just taken, from the rate of the step before. The rate is
 * doubled for safety. */
static tj_iterate predict(tj_iterate iterate, double previous_error)
{
    double rate = fmin(1, 2 * fmax(BEST_RATE, iterate.error / previous_error));
    iterate.error *= rate;
    iterate.energy *= rate * rate;
    return iterate;
}

/* Finds r . M r, and perhaps already the size of M r. */
static tj_status find_residual_energy(const tj_krylov *k, double reduction, tj_pass_sums *z)
{
    if (!k->m->descend)
        return precondition(k, k->r, k->z, reduction, z);
    tj_task task = relayed(k, reduction, &(relay){0});
    *z = (tj_pass_sums){0};
    TJ_TRY(k->m->descend(k->m->state, k->r, &task, &z->sum));
    return tj_progress(&task, "solving", 0);
}

/* p = M r + keep p. The size of M r is then known. */
static tj_status update_direction(const tj_krylov *k, double reduction, double keep,
                                  tj_pass_sums *z)
{
    if (!k->m->ascend) {
        tj_combine(k->system->matrix->size, 1, k->z, keep, k->p, k->task->threads);
        return TJ_OK;
    }
    tj_task task = relayed(k, reduction, &(relay){0});
    return k->m->ascend(k->m->state, k->r, keep, k->p, &task, &z->greatest);
}

/* A prediction can spare the last application of M, or its second half. The reduction that a given
 * tolerance asks for is always measured, never predicted. */
tj_status tj_conjugate_gradients(tj_krylov *k)
{
    tj_iterate iterate = {.reduction = 1};
    double first = 0, previous = 0, previous_error = 0;
    find_residual(k);
    for (int step = 0;; step++) {
        tj_pass_sums z;
        TJ_TRY(find_residual_energy(k, iterate.reduction, &z));
        if (step == 0) {
            TJ_TRY(check_range(k, z.sum));
            first = z.sum;
        }
        double condition = condition_number(sqrt(fabs(z.sum / first)), step);
        iterate.reduction = sqrt(fabs(z.sum / (first + k->gain / condition)));
        iterate.energy = fabs(z.sum);
        if (step > 0 && k->m->descend && isnormal(z.sum) &&
            tj_has_converged(k->system, k->u, &iterate, k->tolerance))
            return TJ_OK;
        TJ_TRY(update_direction(k, iterate.reduction,
                                step > 0 && isnormal(z.sum) ? z.sum / previous : 0, &z));
        TJ_TRY(check_finite(k, z.sum));
        iterate.error = condition * tj_sums_size(z);
        if (iterate.error <= k->negligible ||
            (step > 0 && tj_has_converged(k->system, k->u, &iterate, k->tolerance)))
            return TJ_OK;
        double energy = tj_exchange_sum(
            k->system, tj_direction_energy(k->system->matrix, k->p, k->products, k->task->threads));
        k->indefinite |= energy < 0;
        if (step == k->most_iterations || !(z.sum > 0 && energy > 0))
            return fail_to_converge(k, step, iterate.reduction);
        iterate.advance = advance(k, z.sum / energy, k->p, k->products);
        double error = iterate.error;
        iterate = predict(iterate, previous_error);
        if (k->tolerance == 0 && tj_has_converged(k->system, k->u, &iterate, 0))
            return TJ_OK;
        previous = z.sum;
        previous_error = error;
    }
}

/* Directions p, and their images w = M A p, which are orthonormal. */
typedef struct {
    tj_pool pool;
    double *p[RESTART], *w[RESTART];
} basis;

/* Shared unknowns count once on each rank that holds them, which is still an inner product. */
static tj_pass_sums dot(const tj_krylov *k, const double *x, const double *y)
{
    return tj_exchange_totals(k->system, tj_dot(k->system->matrix->size, x, y, k->task->threads));
}

static void combine(const tj_krylov *k, double a, const double *x, double b, double *y)
{
    tj_combine(k->system->matrix->size, a, x, b, y, k->task->threads);
}

static tj_status make_room(const tj_krylov *k, basis *b, int at)
{
    int32_t size = k->system->matrix->size;
    if (b->p[at])
        return TJ_OK;
    TJ_TRY(tj_check_memory(16.0 * size, "another step of GMRES", k->task->error));
    b->p[at] = tj_vector_new(&b->pool, size);
    b->w[at] = TJ_ARRAY(&b->pool, double, size);
    TJ_NEED(b->p[at] && b->w[at], k->task->error);
    return TJ_OK;
}

static tj_status add_direction(const tj_krylov *k, basis *b, int at, double reduction)
{
    TJ_TRY(tj_agree(k->task, make_room(k, b, at)));
    double *p = b->p[at], *w = b->w[at];
    tj_pass_sums totals;
    combine(k, 1, k->z, 0, p);
    tj_matrix_apply(k->system->matrix, p, k->p, k->task->threads);
    tj_exchange_collect(k->system, k->p);
    TJ_TRY(precondition(k, k->p, w, reduction, &totals));
    TJ_TRY(check_finite(k, totals.sum));
    for (int earlier = 0; earlier < at; earlier++) {
        double overlap = dot(k, w, b->w[earlier]).sum;
        combine(k, -overlap, b->w[earlier], 1, w);
        combine(k, -overlap, b->p[earlier], 1, p);
    }
    double scale = 1 / sqrt(dot(k, w, w).sum);
    if (!isfinite(scale))
        return fail_to_converge(k, k->iterations, reduction);
    combine(k, scale, w, 0, w);
    combine(k, scale, p, 0, p);
    return TJ_OK;
}

/* z follows its own recurrence, which rounding lets drift from M r. So it is formed afresh at each
 * restart, and only a fresh z can end the iteration. */
static tj_status minimise(tj_krylov *k, basis *b)
{
    tj_iterate iterate = {.reduction = 1};
    double first = 0;
    find_residual(k);
    for (int step = 0, at = 0;;) {
        tj_pass_sums z;
        if (at == 0)
            TJ_TRY(precondition(k, k->r, k->z, iterate.reduction, &z));
        iterate.energy = fabs(dot(k, k->r, k->z).sum);
        z = dot(k, k->z, k->z);
        if (step == 0) {
            TJ_TRY(check_range(k, iterate.energy));
            TJ_TRY(check_range(k, z.sum));
            first = z.sum;
        }
        TJ_TRY(check_finite(k, iterate.energy));
        iterate.reduction = sqrt(z.sum / first);
        iterate.error = condition_number(iterate.reduction, step) * tj_sums_size(z);
        if (iterate.error <= k->negligible ||
            (step > 0 && tj_has_converged(k->system, k->u, &iterate, k->tolerance))) {
            if (at == 0)
                return TJ_OK;
            at = 0;
            continue;
        }
        if (step++ == k->most_iterations)
            return fail_to_converge(k, k->most_iterations, iterate.reduction);
        TJ_TRY(add_direction(k, b, at, iterate.reduction));
        double alpha = dot(k, k->z, b->w[at]).sum;
        iterate.advance = advance(k, alpha, b->p[at], NULL);
        combine(k, -alpha, b->w[at], 1, k->z);
        at = (at + 1) % RESTART;
    }
}

tj_status tj_minimal_residuals(tj_krylov *k)
{
    basis b = {0};
    tj_status status = minimise(k, &b);
    tj_pool_clear(&b.pool);
    return status;
}

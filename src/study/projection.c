/* Galerkin's projection of M du/dt + K u = f onto a rational Krylov space.
 *
 * A stage of length h has the matrix A(h) = K + M / h. The space is made by multiplying each
 * input's lift by A(h)^-1 M again and again, for a ladder of lengths h that covers the times of
 * interest. Each sweep over the ladder divides the error by about four, whatever the mesh. So the
 * sweeps end when one has hardly changed the responses to a jump in each input.
 *
 * The basis is orthonormal in the product that A gives for the middle of the ladder. That holds
 * even where the capacity is zero, and loses no more digits in the slow rates than in the fast
 * ones. */
#include "study/projection.h"

#include <string.h>

#include "base/lapack.h"
#include "base/machine.h"
#include "linear/vector.h"

/* The ratio of neighbouring lengths. A finer ladder saves few vectors, and needs more matrices. */
static const double LADDER_RATIO = 10;

/* The response at a time t is best found from stages of about this share of t. */
static const double LADDER_SHARE = 0.2;

enum { MOST_LENGTHS = 16, MOST_SAMPLES = 2 * MOST_LENGTHS * TJ_MOST_INPUTS };
enum { MOST = TJ_MOST_EIGENVECTORS };

/* Of the linear solves. */
static const double TOLERANCE = 1e-10;

/* What is new in a vector is dropped only if it may be rounding. Even a tiny part may carry the
 * whole gradient in a good conductor. */
static const double LEAST_NEW = 1e-14;

/* An eigenvalue of M below this share of the span is rounding. */
static const double LEAST_EIGENVALUE = 1e-13;

typedef struct {
    tj_projection *projection;
    tj_stepper *stepper;
    const tj_task *task;
    tj_projection_goal goal;
    int32_t size, dofs; /* of the matrix, and of the space */
    tj_pool pool;
    int lengths;
    tj_solver *ladder[MOST_LENGTHS], *middle;
    double *basis[MOST];
    double *product, *work;
    double *next[TJ_MOST_INPUTS];         /* M times each input's latest vector */
    double mass[MOST][MOST];              /* M in the basis, up to the diagonal */
    double lifts[TJ_MOST_INPUTS][MOST];   /* M times each lift, tested with the basis */
    double eigenvectors[MOST * MOST];     /* in the basis, one after another */
    double responses[MOST_SAMPLES][MOST]; /* in the basis, after the last sweep */
} projector;

TJ_VECTORISED void tj_weighted_sums(int32_t size, int count, double *const *vectors,
                                    int result_count, const double *weights, double *const *results)
{
    enum { CHUNK = 512 }; /* of dofs, whose sums stay in the fastest cache */
    for (int32_t from = 0; from < size; from += CHUNK)
        for (int r = 0; r < result_count; r++) {
            const double *w = &weights[r * count];
            const int32_t length = size - from < CHUNK ? size - from : CHUNK;
            double *restrict sum = &results[r][from];
            int k = 0;
            memset(sum, 0, (size_t)length * sizeof *sum);
            for (; k + 4 <= count; k += 4) {
                const double *a = vectors[k] + from, *b = vectors[k + 1] + from,
                             *c = vectors[k + 2] + from, *d = vectors[k + 3] + from;
#pragma omp simd
                for (int i = 0; i < length; i++)
                    sum[i] += w[k] * a[i] + w[k + 1] * b[i] + w[k + 2] * c[i] + w[k + 3] * d[i];
            }
            for (; k < count; k++)
#pragma omp simd
                for (int i = 0; i < length; i++)
                    sum[i] += w[k] * vectors[k][from + i];
        }
}

int32_t tj_peak_node(const tj_space *space, const double *values)
{
    int32_t peak = 0;
    double largest = -1;
    for (int32_t dof = 0; dof < space->unknown_count - (int32_t)space->modes.count; dof++)
        if (fabs(values[dof]) > largest && space->roles[dof] != TJ_ROLE_UNUSED) {
            largest = fabs(values[dof]);
            peak = dof;
        }
    return peak;
}

static double peak_of(const projector *p, const double *values)
{
    return fabs(values[tj_peak_node(p->stepper->space, values)]);
}

static double dot(const projector *p, const double *x, const double *y)
{
    return tj_dot(p->size, x, y, p->task->threads).sum;
}

static void add_to(const projector *p, double factor, const double *x, double *y)
{
    tj_combine(p->dofs, factor, x, 1, y, p->task->threads);
}

static tj_status unsuited(const projector *p)
{
    return tj_fail(p->task->error, TJ_ERROR_SOLVE, "the evolution has no small projection");
}

static tj_status make_ladder(projector *p)
{
    const double ratio = fmax(p->goal.longest / p->goal.shortest, LADDER_RATIO * LADDER_RATIO);
    p->lengths = 1 + (int)fmin(round(log(ratio) / log(LADDER_RATIO)), MOST_LENGTHS - 1);
    for (int k = 0; k < p->lengths; k++) {
        const double length = LADDER_SHARE * p->goal.shortest * pow(ratio, k / (p->lengths - 1.0));
        TJ_TRY(
            tj_stepper_new_solver(p->stepper, p->stepper->u->t, length, TOLERANCE, &p->ladder[k]));
        if (!p->ladder[k]->matrix.symmetric || p->ladder[k]->components.count > 0)
            return unsuited(p);
        TJ_TRY(tj_solver_prepare(p->ladder[k], p->task));
    }
    p->middle = p->ladder[p->lengths / 2];
    p->size = p->middle->matrix.size;
    p->projection->span = 1 / p->middle->form.inertia;
    p->projection->solver = tj_solver_retain(p->ladder[p->lengths - 1]);
    return TJ_OK;
}

/* The difference of two matrices of the ladder gives M. `product` must hold that of the middle one.
 */
static void multiply_by_mass(const projector *p, const double *x, double *result)
{
    const double factor = 1 / (p->ladder[0]->form.inertia - p->middle->form.inertia);
    tj_matrix_apply(&p->ladder[0]->matrix, x, result, p->task->threads);
    tj_combine(p->size, -factor, p->product, factor, result, p->task->threads);
}

/* Takes from x its parts along the basis, and adds those to `along`. Returns the energy that it
 * had.
 */
static double orthogonalise(const projector *p, double *x, double *along)
{
    const int count = p->projection->count;
    double parts[MOST];
    tj_matrix_apply(&p->middle->matrix, x, p->product, p->task->threads);
    const double energy = dot(p, x, p->product);
    for (int k = 0; k < count; k++) {
        parts[k] = dot(p, p->basis[k], p->product);
        along[k] += parts[k];
    }
    tj_weighted_sums(p->size, count, p->basis, 1, parts, &p->work);
    tj_combine(p->size, -1, p->work, 1, x, p->task->threads);
    return energy;
}

/* Adds what is new in x to the basis, as the input's latest vector. `along` receives the
 * coordinates of x, and must start as zeroes. x comes from the projection's pool, and is taken
 * over. */
static tj_status extend_basis(projector *p, int input, double *x, double *along)
{
    tj_projection *projection = p->projection;
    const int k = projection->count;
    const double whole = orthogonalise(p, x, along);
    const double rest = orthogonalise(p, x, along); /* the second pass removes only rounding */
    tj_matrix_apply(&p->middle->matrix, x, p->product, p->task->threads);
    const double left = dot(p, x, p->product);
    if (!(whole >= 0) || k == MOST)
        return unsuited(p);
    if (left <= LEAST_NEW * LEAST_NEW * whole || left < rest / 4) {
        tj_free(&projection->pool, x);
        return TJ_OK;
    }
    along[k] = sqrt(left);
    tj_combine(p->size, 0, p->work, 1 / along[k], x, p->task->threads);
    tj_combine(p->size, 0, p->work, 1 / along[k], p->product, p->task->threads);
    p->basis[projection->count++] = x;
    multiply_by_mass(p, x, p->next[input]);
    for (int other = 0; other <= k; other++)
        p->mass[k][other] = dot(p, p->basis[other], p->next[input]);
    return TJ_OK;
}

static tj_status new_vector(const projector *p, double **vector)
{
    TJ_NEED(*vector = tj_vector_new(&p->projection->pool, p->dofs), p->task->error);
    return TJ_OK;
}

/* A stage of the middle length with the data of time t, less `base`. */
static tj_status find_change(const projector *p, double t, const double *history,
                             const double *base, double **change)
{
    const tj_request request = {.model = p->stepper->model,
                                .t = t,
                                .history = {.values = history},
                                .guess = base,
                                .routine = true};
    tj_solution *stage = NULL;
    TJ_TRY(new_vector(p, change));
    TJ_TRY(tj_solver_solve_for(p->middle, &request, &stage, p->task->error));
    add_to(p, 1, stage->values, *change);
    add_to(p, -1, base, *change);
    tj_solution_release(stage);
    return TJ_OK;
}

/* A lift that is added to the history changes a stage by A^-1 M lift / span. That is the input's
 * first vector, and its coordinates give the products of M lift with the basis. */
static tj_status start_input(projector *p, int input, double t, const double *stage)
{
    const tj_projection *projection = p->projection;
    double *x = NULL;
    TJ_NEED(p->next[input] = tj_vector_new(&p->pool, p->dofs), p->task->error);
    memcpy(p->work, projection->terms[0], p->dofs * sizeof(double));
    add_to(p, 1, projection->terms[1 + input], p->work);
    TJ_TRY(find_change(p, t, p->work, stage, &x));
    for (int32_t dof = 0; dof < p->dofs; dof++)
        x[dof] *=
            dof < p->size && p->middle->matrix.slot[dof] != TJ_SLOT_FIXED ? projection->span : 0;
    return extend_basis(p, input, x, p->lifts[input]);
}

static tj_status start_inputs(projector *p, const tj_inputs *inputs)
{
    const tj_state_sum *state = &p->stepper->state;
    double **terms = p->projection->terms, *stage = tj_vector_new(&p->pool, p->dofs);
    p->work = tj_vector_new(&p->pool, p->dofs);
    p->product = tj_vector_new(&p->pool, p->dofs);
    TJ_NEED(stage && p->work && p->product, p->task->error);
    TJ_TRY(new_vector(p, &terms[0]));
    for (int k = 0; k < state->count; k++)
        add_to(p, state->weights[k], state->states[k]->values, terms[0]);
    add_to(p, 1, terms[0], stage);
    for (int j = 0; j < inputs->count; j++) {
        TJ_TRY(find_change(p, inputs->times[j], terms[0], stage, &terms[1 + j]));
        if (j == 0)
            add_to(p, 1, terms[1], stage);
        TJ_TRY(start_input(p, j, inputs->times[0], stage));
    }
    return TJ_OK;
}

static tj_status sweep(projector *p)
{
    for (int k = 0; k < p->lengths; k++)
        for (int j = 0; j < p->projection->inputs; j++) {
            double *x = NULL, along[MOST] = {0};
            tj_linear_report report = {0};
            TJ_TRY(new_vector(p, &x));
            TJ_TRY(tj_linear_solve(p->ladder[k]->linear, p->next[j], x, true, TOLERANCE, p->task,
                                   &report));
            TJ_TRY(report.indefinite ? unsuited(p) : extend_basis(p, j, x, along));
        }
    return TJ_OK;
}

/* Finds the rates and the loads. An eigenvalue m of M has the rate 1 / m - 1 / span. */
static tj_status diagonalise(projector *p)
{
    tj_projection *projection = p->projection;
    const int count = projection->count, room = 3 * MOST;
    double eigenvalues[MOST], work[3 * MOST];
    tj_lapack lapack;
    int info = 0;
    if (count == 0)
        return TJ_OK;
    for (int k = 0; k < count; k++)
        memcpy(&p->eigenvectors[k * count], p->mass[k], count * sizeof(double));
    TJ_TRY(tj_lapack_open(&lapack, 1, p->task->error));
    lapack.dsyev_("V", "U", &count, p->eigenvectors, &count, eigenvalues, work, &room, &info, 1, 1);
    tj_lapack_close(&lapack);
    for (int i = 0; i < count; i++) {
        const bool is_rounding = eigenvalues[i] < LEAST_EIGENVALUE * projection->span;
        projection->rates[i] = is_rounding ? 0 : 1 / eigenvalues[i] - 1 / projection->span;
        for (int j = 0; j < projection->inputs; j++) {
            double product = 0;
            for (int k = 0; k < count; k++)
                product += p->eigenvectors[i * count + k] * p->lifts[j][k];
            projection->loads[i][j] = is_rounding ? 0 : product / eigenvalues[i];
        }
    }
    return info == 0 ? TJ_OK : unsuited(p);
}

/* In the basis, at a time t after an input's weight has jumped from 0 to 1. */
static void find_response(const projector *p, int input, double t, double *response)
{
    const tj_projection *projection = p->projection;
    const int count = projection->count;
    memset(response, 0, count * sizeof(double));
    for (int i = 0; i < count; i++) {
        const double z = -projection->rates[i] * t, mean_decay = z == 0 ? 1 : expm1(z) / z;
        const double a = projection->loads[i][input] * (t * mean_decay / projection->span - exp(z));
        for (int k = 0; k < count; k++)
            response[k] += a * p->eigenvectors[i * count + k];
    }
}

/* Compares the responses with those before the last sweep, at two times for each length. */
static bool has_converged(projector *p)
{
    const tj_projection *projection = p->projection;
    const int count = projection->count, times = 2 * p->lengths - 1;
    const tj_interval u = tj_nodal_range(p->stepper->u);
    double weights[2 * MOST];
    bool converged = true;
    for (int sample = 0; sample < times * projection->inputs; sample++) {
        const int input = sample / times;
        const double share = (sample % times) / (times - 1.0);
        find_response(p, input, pow(p->goal.shortest, 1 - share) * pow(p->goal.longest, share),
                      weights);
        for (int k = 0; k < count; k++) {
            weights[count + k] = weights[k] - p->responses[sample][k];
            p->responses[sample][k] = weights[k];
        }
        if (!converged)
            continue;
        tj_weighted_sums(p->dofs, count, p->basis, 2, weights, (double *[]){p->work, p->product});
        add_to(p, 1, projection->terms[1 + input], p->work);
        converged =
            peak_of(p, p->product) <= p->goal.accuracy * fmax(peak_of(p, p->work), u.hi - u.lo) +
                                          TOLERANCE * fmax(-u.lo, u.hi);
    }
    return converged;
}

static tj_status expand_eigenvectors(projector *p)
{
    tj_projection *projection = p->projection;
    double **eigenvectors = &projection->terms[1 + projection->inputs];
    for (int i = 0; i < projection->count; i++)
        TJ_TRY(new_vector(p, &eigenvectors[i]));
    tj_weighted_sums(p->dofs, projection->count, p->basis, projection->count, p->eigenvectors,
                     eigenvectors);
    for (int i = 0; i < projection->count; i++) {
        tj_set_tied_values(p->stepper->space, eigenvectors[i], NULL);
        tj_free(&projection->pool, p->basis[i]);
    }
    return TJ_OK;
}

static tj_status project(projector *p, const tj_inputs *inputs)
{
    TJ_TRY(make_ladder(p));
    TJ_TRY(start_inputs(p, inputs));
    for (;;) {
        const int sweeps = ++p->projection->sweeps;
        const double vectors = p->projection->count + 2.0 * p->lengths * inputs->count;
        TJ_TRY(
            tj_check_memory(vectors * p->dofs * sizeof(double), "the projection", p->task->error));
        TJ_TRY(sweep(p));
        TJ_TRY(diagonalise(p));
        if (has_converged(p) && sweeps > 1 && sweeps >= p->goal.sweeps)
            return expand_eigenvectors(p);
        if (sweeps * p->lengths > MOST)
            return unsuited(p);
    }
}

tj_status tj_project(tj_projection *projection, tj_stepper *stepper, const tj_inputs *inputs,
                     tj_projection_goal goal)
{
    projector *p = tj_new(sizeof *p);
    TJ_NEED(p, stepper->task.error);
    projection->inputs = inputs->count;
    p->projection = projection;
    p->stepper = stepper;
    p->task = &stepper->task;
    p->goal = goal;
    p->dofs = stepper->space->dof_count;
    const tj_status status = project(p, inputs);
    for (int k = 0; k < p->lengths; k++)
        tj_solver_release(p->ladder[k]);
    tj_pool_clear(&p->pool);
    tj_delete(p);
    return status;
}

void tj_projection_clear(tj_projection *projection)
{
    tj_solver_release(projection->solver);
    tj_pool_clear(&projection->pool);
}

double tj_projected_load(const tj_projection *projection, const tj_projected *state, int i)
{
    const double *w = &state->of[1], *slopes = &state->of[tj_term_count(projection)];
    double load = 0;
    for (int j = 0; j < projection->inputs; j++)
        load += projection->loads[i][j] * (w[j] / projection->span - slopes[j]);
    return load;
}

void tj_projected_extrapolate(const tj_projection *projection, double time, tj_projected *state)
{
    double *w = &state->of[1], *a = w + projection->inputs, *slopes = a + projection->count;
    for (int i = 0; i < projection->count; i++)
        a[i] += time * (tj_projected_load(projection, state, i) - projection->rates[i] * a[i]);
    for (int j = 0; j < projection->inputs; j++)
        w[j] += time * slopes[j];
}

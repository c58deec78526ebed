/* The solver's passes over a grid too large for any cache, against the rate of a triad. Each rate
 * counts the bytes that the pass must read and write; a write counts once. */
#include <stdio.h>

#include "linear/level.h"
#include "linear/preconditioner.h"
#include "linear/vector.h"
#include "model_system.h"

enum { N = 4096, RUNS = 10 };

typedef struct {
    tj_matrix matrix, coarse;
    tj_level level;
    tj_preconditioner cycle;
    tj_visit visit;
    double *u, *r, *p;
    tj_task task;
} bench;

TJ_VECTORISED static tj_pass_sums triad_strip(const void *context, int32_t from, int32_t to,
                                              int strip)
{
    (void)strip;
    const bench *b = context;
    double *u = b->u;
    const double *r = b->r, *p = b->p;
#pragma omp simd
    for (ptrdiff_t i = from; i < to; i++)
        u[i] = r[i] + 3 * p[i];
    return TJ_NO_TOTALS;
}

static void triad(bench *b)
{
    tj_strips(b->matrix.size, 1, b->task.threads, triad_strip, b);
}

static void down(bench *b)
{
    tj_grid_down(&b->visit);
}

static void up(bench *b)
{
    tj_grid_up(&b->visit);
}

static void iteration(bench *b)
{
    tj_pass_sums totals;
    b->cycle.apply(b->cycle.state, b->r, b->visit.z, &b->task, &totals);
    tj_turn(&b->matrix, b->visit.z, 0.5, b->p, b->task.threads);
    tj_advance(&b->matrix, 1e-3, b->p, b->u, b->r, b->task.threads);
}

static void measure(bench *b, const char *name, void (*pass)(bench *), double bytes_per_node)
{
    double best = INFINITY;
    for (int run = 0; run < RUNS; run++) {
        double start = tj_clock();
        pass(b);
        best = fmin(best, tj_clock() - start);
    }
    printf("%s_%d=%.1f GB/s, %.2f ns a node\n", name, b->task.threads,
           bytes_per_node * b->matrix.size / best / 1e9, 1e9 * best / b->matrix.size);
}

static bool prepare(bench *b)
{
    tj_pool *pool = &b->matrix.pool;
    int32_t size = b->matrix.size;
    b->level.matrix = &b->matrix;
    b->u = TJ_ARRAY(pool, double, size);
    b->r = TJ_ARRAY(pool, double, size);
    b->p = TJ_ARRAY(pool, double, size);
    double *coarse = TJ_ARRAY(pool, double, b->coarse.size);
    b->visit = (tj_visit){.level = &b->level,
                          .r = b->r,
                          .z = TJ_ARRAY(pool, double, size),
                          .coarse = &b->coarse,
                          .coarse_r = coarse,
                          .coarse_z = coarse,
                          .buffers = TJ_ARRAY(pool, double, 2 * tj_buffer_length(&b->matrix))};
    if (!b->u || !b->r || !b->p || !coarse || !b->visit.z || !b->visit.buffers)
        return false;
    tj_fill(&b->matrix, 1, b->r, 1);
    tj_fill(&b->matrix, 1, b->p, 1);
    return tj_level_prepare(&b->level, &b->matrix, &b->task) == TJ_OK &&
           tj_multigrid_make(&(tj_exchange){.matrix = &b->matrix}, &b->task, &b->cycle) == TJ_OK;
}

int main(void)
{
    bench b = {.matrix = model_matrix(&(model){.nx = N, .ny = N}),
               .coarse = model_matrix(&(model){.nx = N / 2, .ny = N / 2}),
               .task = {.threads = 2}};
    if (!prepare(&b))
        return 1;
    /* Down reads r and writes a coarse r. Up reads r and a coarse z, and writes z. The coarse
     * levels add a third. Then z and p give p, and p, u and r give u and r. */
    const double going_down = 8 + 2, going_up = 8 + 2 + 8, krylov = 24 + 40;
    for (int threads = 1; threads <= 2; threads++) {
        b.task.threads = b.visit.threads = threads;
        measure(&b, "triad", triad, 24);
        measure(&b, "down", down, going_down);
        measure(&b, "up", up, going_up);
        measure(&b, "iteration", iteration, (going_down + going_up) * 4 / 3 + krylov);
    }
    return 0;
}

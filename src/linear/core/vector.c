#include "linear/vector.h"

#include "linear/core/nine_point.h"

/* The arguments of a pass, as its strips see them. */
typedef struct {
    const tj_matrix *matrix;
    const double *x, *y;
    double *u, *r;
    double a, b;
} pass;

static tj_pass_sums over_rows_and_band(const pass *p, int threads, tj_strip_function *rows,
                                       tj_strip_function *band)
{
    tj_pass_sums totals = tj_strips(p->matrix->rows, p->matrix->columns, threads, rows, p);
    return tj_sums_join(totals,
                        tj_strips(p->matrix->band.count, TJ_BAND_ROW_COST, threads, band, p));
}

TJ_VECTORISED static tj_pass_sums add_in_rows(const void *context, int32_t from, int32_t to,
                                              int thread)
{
    (void)thread;
    const pass *p = context;
    const tj_matrix *matrix = p->matrix;
    double factor = p->a;
    for (int32_t j = from; j < to; j++) {
        const double *b = p->y + (size_t)j * matrix->columns;
        double *result = p->r + (size_t)j * matrix->columns;
        for (int32_t k = matrix->run_start[j]; k < matrix->run_start[j + 1]; k++) {
            tj_run run = matrix->runs[k];
            tj_three_rows x = tj_three_rows_at(matrix, p->x, j);
            TJ_EACH_PRODUCT(
                matrix, j, run, x,
                tj_quad_put_part(part, result + i, tj_quad_at(b + i) + factor * product););
        }
    }
    return TJ_NO_SUMS;
}

static tj_pass_sums add_in_band(const void *context, int32_t from, int32_t to, int thread)
{
    (void)thread;
    const pass *p = context;
    const tj_band *band = &p->matrix->band;
    for (int32_t k = from; k < to; k++)
        p->r[band->unknown[k]] = p->y[band->unknown[k]] + p->a * tj_band_product(band, k, p->x);
    return TJ_NO_SUMS;
}

void tj_add_product(const tj_matrix *matrix, const double *b, double factor, const double *u,
                    double *result, int threads)
{
    pass p = {.matrix = matrix, .x = u, .y = b, .r = result, .a = factor};
    over_rows_and_band(&p, threads, add_in_rows, add_in_band);
}

void tj_matrix_apply(const tj_matrix *matrix, const double *u, double *result, int threads)
{
    memset(result, 0, (size_t)matrix->size * sizeof *result);
    tj_add_product(matrix, result, 1, u, result, threads);
}

TJ_VECTORISED static tj_pass_sums combine(const void *context, int32_t from, int32_t to, int thread)
{
    (void)thread;
    pass p = *(const pass *)context;
    if (p.b == 0) /* which spares reading the old values, and mapping their pages twice */
        for (ptrdiff_t i = from; i < to; i++)
            p.u[i] = p.a * p.x[i];
    else
        for (ptrdiff_t i = from; i < to; i++)
            p.u[i] = p.a * p.x[i] + p.b * p.u[i];
    return TJ_NO_SUMS;
}

void tj_combine(int32_t size, double a, const double *x, double b, double *y, int threads)
{
    tj_strips(size, 1, threads, combine, &(pass){.x = x, .u = y, .a = a, .b = b});
}

TJ_VECTORISED static tj_pass_sums energy_of_rows(const void *context, int32_t from, int32_t to,
                                                 int thread)
{
    (void)thread;
    const pass *p = context;
    const tj_matrix *matrix = p->matrix;
    tj_quad sum = {0};
    for (int32_t j = from; j < to; j++)
        for (int32_t k = matrix->run_start[j]; k < matrix->run_start[j + 1]; k++) {
            tj_run run = matrix->runs[k];
            tj_three_rows x = tj_three_rows_at(matrix, p->x, j);
            TJ_EACH_PRODUCT(matrix, j, run, x, {
                tj_fetch(x.above + matrix->columns + i);
                sum += tj_quad_within(part, tj_quad_at(x.here + i) * product, (tj_quad){0});
            });
        }
    return (tj_pass_sums){.sum = tj_quad_sum(sum)};
}

static tj_pass_sums energy_of_band(const void *context, int32_t from, int32_t to, int thread)
{
    (void)thread;
    const pass *p = context;
    const tj_band *band = &p->matrix->band;
    tj_pass_sums totals = TJ_NO_SUMS;
    for (int32_t k = from; k < to; k++) {
        p->r[k] = tj_band_product(band, k, p->x);
        totals.sum += p->x[band->unknown[k]] * p->r[k];
    }
    return totals;
}

double tj_direction_energy(const tj_matrix *matrix, const double *p, double *products, int threads)
{
    pass energy = {.matrix = matrix, .x = p, .r = products};
    return over_rows_and_band(&energy, threads, energy_of_rows, energy_of_band).sum;
}

TJ_VECTORISED static tj_pass_sums advance_rows(const void *context, int32_t from, int32_t to,
                                               int thread)
{
    (void)thread;
    const pass *p = context;
    const tj_matrix *matrix = p->matrix;
    double alpha = p->a;
    tj_quad sum = {0}, least = tj_quad_of(INFINITY), greatest = -least;
    for (int32_t j = from; j < to; j++) {
        double *u = p->u + (size_t)j * matrix->columns, *r = p->r + (size_t)j * matrix->columns;
        for (int32_t k = matrix->run_start[j]; k < matrix->run_start[j + 1]; k++) {
            tj_run run = matrix->runs[k];
            tj_three_rows x = tj_three_rows_at(matrix, p->x, j);
            TJ_EACH_PRODUCT(matrix, j, run, x, {
                tj_quad value = tj_quad_at(u + i) + alpha * tj_quad_at(x.here + i);
                tj_quad residual = tj_quad_at(r + i) - alpha * product;
                tj_quad_put_part(part, u + i, value);
                tj_quad_put_part(part, r + i, residual);
                sum += tj_quad_within(part, residual, (tj_quad){0});
                least = tj_quad_lesser(least, tj_quad_within(part, value, least));
                greatest = tj_quad_greater(greatest, tj_quad_within(part, value, greatest));
            });
        }
    }
    tj_pass_sums totals = TJ_NO_SUMS;
    for (int lane = 0; lane < TJ_QUAD; lane++)
        totals = tj_sums_join(totals, (tj_pass_sums){sum[lane], least[lane], greatest[lane]});
    return totals;
}

static tj_pass_sums advance_band(const void *context, int32_t from, int32_t to, int thread)
{
    (void)thread;
    const pass *p = context;
    const tj_band *band = &p->matrix->band;
    tj_pass_sums totals = TJ_NO_SUMS;
    for (int32_t k = from; k < to; k++) {
        int32_t i = band->unknown[k];
        p->u[i] += p->a * p->x[i];
        p->r[i] -= p->a * (p->y ? p->y[k] : tj_band_product(band, k, p->x));
        totals = tj_sums_join(totals, (tj_pass_sums){p->r[i], p->u[i], p->u[i]});
    }
    return totals;
}

tj_pass_sums tj_advance(const tj_matrix *matrix, double alpha, const double *p,
                        const double *products, double *u, double *r, int threads)
{
    pass step = {.matrix = matrix, .x = p, .y = products, .u = u, .r = r, .a = alpha};
    return over_rows_and_band(&step, threads, advance_rows, advance_band);
}

TJ_VECTORISED static tj_pass_sums dot(const void *context, int32_t from, int32_t to, int thread)
{
    (void)thread;
    pass p = *(const pass *)context;
    double sum = 0, least = INFINITY, greatest = -INFINITY;
#pragma omp simd reduction(+ : sum) reduction(min : least) reduction(max : greatest)
    for (ptrdiff_t i = from; i < to; i++) {
        sum += p.x[i] * p.y[i];
        least = tj_lesser(least, p.y[i]);
        greatest = tj_greater(greatest, p.y[i]);
    }
    return (tj_pass_sums){sum, least, greatest};
}

tj_pass_sums tj_dot(int32_t size, const double *x, const double *y, int threads)
{
    return tj_strips(size, 1, threads, dot, &(pass){.x = x, .y = y});
}

static tj_pass_sums touch(const void *context, int32_t from, int32_t to, int thread)
{
    enum { PAGE = 512 };
    (void)thread;
    for (ptrdiff_t i = from; i < to; i += PAGE)
        ((const pass *)context)->u[i] = 0;
    return TJ_NO_SUMS;
}

double *tj_spread_vector(tj_pool *pool, int32_t size, int threads)
{
    double *u = tj_vector_new(pool, size);
    if (u)
        tj_strips(size, 1, threads, touch, &(pass){.u = u});
    return u;
}

TJ_VECTORISED static tj_pass_sums fill_rows(const void *context, int32_t from, int32_t to,
                                            int thread)
{
    (void)thread;
    pass p = *(const pass *)context;
    for (int32_t j = from; j < to; j++) {
        double *u = p.u + (size_t)j * p.matrix->columns;
        for (int32_t k = p.matrix->run_start[j]; k < p.matrix->run_start[j + 1]; k++)
            for (ptrdiff_t i = p.matrix->runs[k].from; i < p.matrix->runs[k].to; i++)
                u[i] = p.a;
    }
    return TJ_NO_SUMS;
}

void tj_fill(const tj_matrix *matrix, double value, double *u, int threads)
{
    tj_strips(matrix->rows, matrix->columns, threads, fill_rows,
              &(pass){.matrix = matrix, .u = u, .a = value});
    for (int32_t k = 0; k < matrix->band.count; k++)
        u[matrix->band.unknown[k]] = value;
}

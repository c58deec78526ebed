#include "linear/vector.h"

#include <string.h>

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
    return tj_totals_join(totals,
                          tj_strips(p->matrix->band.count, TJ_BAND_ROW_COST, threads, band, p));
}

TJ_VECTORISED static tj_pass_sums add_in_rows(const void *context, int32_t from, int32_t to,
                                              int strip)
{
    (void)strip;
    const pass *p = context;
    const tj_matrix *matrix = p->matrix;
    double factor = p->a;
    for (int32_t j = from; j < to; j++) {
        const double *b = p->y + (size_t)j * matrix->columns;
        double *result = p->r + (size_t)j * matrix->columns;
        for (int32_t k = matrix->run_start[j]; k < matrix->run_start[j + 1]; k++) {
            tj_run run = matrix->runs[k];
            tj_window x = tj_window_at(matrix, p->x, j);
            TJ_EACH_PRODUCT(matrix, j, run, x, , , result[i] = b[i] + factor * product;)
        }
    }
    return TJ_NO_TOTALS;
}

static tj_pass_sums add_in_band(const void *context, int32_t from, int32_t to, int strip)
{
    (void)strip;
    const pass *p = context;
    const tj_band *band = &p->matrix->band;
    for (int32_t k = from; k < to; k++)
        p->r[band->unknown[k]] = p->y[band->unknown[k]] + p->a * tj_band_product(band, k, p->x);
    return TJ_NO_TOTALS;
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

TJ_VECTORISED static tj_pass_sums combine(const void *context, int32_t from, int32_t to, int strip)
{
    (void)strip;
    pass p = *(const pass *)context;
    if (p.b == 0) /* which spares reading the old values, and mapping their pages twice */
        for (ptrdiff_t i = from; i < to; i++)
            p.u[i] = p.a * p.x[i];
    else
        for (ptrdiff_t i = from; i < to; i++)
            p.u[i] = p.a * p.x[i] + p.b * p.u[i];
    return TJ_NO_TOTALS;
}

void tj_combine(int32_t size, double a, const double *x, double b, double *y, int threads)
{
    tj_strips(size, 1, threads, combine, &(pass){.x = x, .u = y, .a = a, .b = b});
}

TJ_VECTORISED static double row_energy(const pass *p, int32_t j)
{
    const tj_matrix *matrix = p->matrix;
    const double *u = p->u;
    size_t next = (size_t)(j + 2) * matrix->columns;
    double sum = 0;
    for (int32_t k = matrix->run_start[j]; k < matrix->run_start[j + 1]; k++) {
        tj_run run = matrix->runs[k];
        tj_window x = tj_window_at(matrix, u, j);
        TJ_EACH_PRODUCT(matrix, j, run, x, (tj_fetch(u + next, block, block_end), tj_fetch(p->x + next, block, block_end)), reduction(+ : sum), sum += x.here[i] * product;)
    }
    return sum;
}

/* The first and last rows of a strip need those of its neighbours, so their energy must wait. */
static tj_pass_sums turn_rows(const void *context, int32_t from, int32_t to, int strip)
{
    const pass *p = context;
    tj_pass_sums totals = TJ_NO_TOTALS;
    for (int32_t j = from; j < to; j++) {
        combine(p, j * p->matrix->columns, (j + 1) * p->matrix->columns, strip);
        if (j - 1 > from)
            totals.sum += row_energy(p, j - 1);
    }
    return totals;
}

static tj_pass_sums energy_of_ends(const void *context, int32_t from, int32_t to, int strip)
{
    (void)strip;
    const pass *p = context;
    tj_pass_sums totals = TJ_NO_TOTALS;
    totals.sum = row_energy(p, from);
    if (to - 1 > from)
        totals.sum += row_energy(p, to - 1);
    return totals;
}

static tj_pass_sums energy_of_band(const void *context, int32_t from, int32_t to, int strip)
{
    (void)strip;
    const pass *p = context;
    const tj_band *band = &p->matrix->band;
    tj_pass_sums totals = TJ_NO_TOTALS;
    for (int32_t k = from; k < to; k++)
        totals.sum += p->u[band->unknown[k]] * tj_band_product(band, k, p->u);
    return totals;
}

double tj_turn(const tj_matrix *matrix, const double *z, double beta, double *p, int threads)
{
    pass turn = {.matrix = matrix, .x = z, .u = p, .a = 1, .b = beta};
    int32_t nodes = matrix->rows * matrix->columns;
    tj_combine(matrix->size - nodes, 1, z + nodes, beta, p + nodes, threads);
    if (matrix->rows == 0)
        return tj_strips(matrix->band.count, TJ_BAND_ROW_COST, threads, energy_of_band, &turn).sum;
    double inner = tj_strips(matrix->rows, matrix->columns, threads, turn_rows, &turn).sum;
    return inner + over_rows_and_band(&turn, threads, energy_of_ends, energy_of_band).sum;
}

TJ_VECTORISED static tj_pass_sums advance_rows(const void *context, int32_t from, int32_t to,
                                               int strip)
{
    (void)strip;
    const pass *p = context;
    const tj_matrix *matrix = p->matrix;
    double alpha = p->a, sum = 0, least = INFINITY, greatest = -INFINITY;
    for (int32_t j = from; j < to; j++) {
        double *u = p->u + (size_t)j * matrix->columns, *r = p->r + (size_t)j * matrix->columns;
        for (int32_t k = matrix->run_start[j]; k < matrix->run_start[j + 1]; k++) {
            tj_run run = matrix->runs[k];
            tj_window x = tj_window_at(matrix, p->x, j);
            TJ_EACH_PRODUCT(matrix, j, run, x, , reduction(+ : sum) reduction(min : least) reduction(max : greatest), {
                                double value = u[i] + alpha * x.here[i];
                                double residual = r[i] - alpha * product;
                                u[i] = value;
                                r[i] = residual;
                                sum += residual;
                                least = tj_lesser(least, value);
                                greatest = tj_greater(greatest, value);
                            })
        }
    }
    return (tj_pass_sums){sum, least, greatest};
}

static tj_pass_sums advance_band(const void *context, int32_t from, int32_t to, int strip)
{
    (void)strip;
    const pass *p = context;
    const tj_band *band = &p->matrix->band;
    tj_pass_sums totals = TJ_NO_TOTALS;
    for (int32_t k = from; k < to; k++) {
        int32_t i = band->unknown[k];
        p->u[i] += p->a * p->x[i];
        p->r[i] -= p->a * tj_band_product(band, k, p->x);
        totals = tj_totals_join(totals, (tj_pass_sums){p->r[i], p->u[i], p->u[i]});
    }
    return totals;
}

tj_pass_sums tj_advance(const tj_matrix *matrix, double alpha, const double *p, double *u,
                        double *r, int threads)
{
    pass step = {.matrix = matrix, .x = p, .u = u, .r = r, .a = alpha};
    return over_rows_and_band(&step, threads, advance_rows, advance_band);
}

TJ_VECTORISED static tj_pass_sums dot(const void *context, int32_t from, int32_t to, int strip)
{
    (void)strip;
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

static tj_pass_sums touch(const void *context, int32_t from, int32_t to, int strip)
{
    enum { PAGE = 512 };
    (void)strip;
    for (ptrdiff_t i = from; i < to; i += PAGE)
        ((const pass *)context)->u[i] = 0;
    return TJ_NO_TOTALS;
}

double *tj_spread_vector(tj_pool *pool, int32_t size, int threads)
{
    double *u = TJ_ARRAY(pool, double, size);
    if (u)
        tj_strips(size, 1, threads, touch, &(pass){.u = u});
    return u;
}

TJ_VECTORISED static tj_pass_sums fill_rows(const void *context, int32_t from, int32_t to,
                                            int strip)
{
    (void)strip;
    pass p = *(const pass *)context;
    for (int32_t j = from; j < to; j++) {
        double *u = p.u + (size_t)j * p.matrix->columns;
        for (int32_t k = p.matrix->run_start[j]; k < p.matrix->run_start[j + 1]; k++)
            for (ptrdiff_t i = p.matrix->runs[k].from; i < p.matrix->runs[k].to; i++)
                u[i] = p.a;
    }
    return TJ_NO_TOTALS;
}

void tj_fill(const tj_matrix *matrix, double value, double *u, int threads)
{
    tj_strips(matrix->rows, matrix->columns, threads, fill_rows,
              &(pass){.matrix = matrix, .u = u, .a = value});
    for (int32_t k = 0; k < matrix->band.count; k++)
        u[matrix->band.unknown[k]] = value;
}

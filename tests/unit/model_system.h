/* Bilinear elements on the unit square with a coefficient for each cell, as a tj_matrix. */
#ifndef TESTS_MODEL_SYSTEM_H
#define TESTS_MODEL_SYSTEM_H

#include <math.h>
#include <string.h>

#include "linear/core/sparse.h"
#include "linear/linear.h"

typedef struct {
    int nx, ny;
    double (*beta)(double x, double y, double contrast); /* NULL is 1 */
    double contrast;
    double stretch, shear; /* the tensor is beta (1 + stretch, shear; shear, 1) */
    double twist;          /* a shear so slight that rows keep their nine points */
    double excess;         /* of every row */
    double skew;           /* makes the rows between materials nonsymmetric */
    double sliver;         /* each such node is tied this strongly to an unknown of its own */
    bool stored;           /* beta varies slowly, so use the planes */
    bool stencils;         /* a tensor's rows stay out of the band */
    bool insulated;        /* only the left and right sides are fixed */
} model;

static double model_beta(const model *m, int i, int j)
{
    if (i < 0 || j < 0 || i >= m->nx || j >= m->ny)
        return 0;
    return m->beta ? m->beta((i + 0.5) / m->nx, (j + 0.5) / m->ny, m->contrast) : 1;
}

/* Between node (i, j) and node (i + x, j + y). */
static double model_coupling(const model *m, int i, int j, int x, int y)
{
    double xx = 1 + m->stretch;
    int west = x < 0 ? i - 1 : i, south = y < 0 ? j - 1 : j;
    if (x && y)
        return model_beta(m, west, south) * (-(xx + 1) / 6 - x * y * (m->shear + m->twist) / 2);
    if (x)
        return (model_beta(m, west, j - 1) + model_beta(m, west, j)) * (1 - 2 * xx) / 6;
    return (model_beta(m, i - 1, south) + model_beta(m, i, south)) * (xx - 2) / 6;
}

static bool model_is_fixed(const model *m, int i, int j)
{
    return i == 0 || i == m->nx || (!m->insulated && (j == 0 || j == m->ny));
}

static bool model_is_between(const model *m, int i, int j)
{
    double beta = model_beta(m, i, j);
    return !model_is_fixed(m, i, j) && !m->stored &&
           (model_beta(m, i - 1, j) != beta || model_beta(m, i, j - 1) != beta ||
            model_beta(m, i - 1, j - 1) != beta);
}

static int32_t model_slot(const model *m, int i, int j, tj_matrix *a)
{
    if (model_is_fixed(m, i, j))
        return TJ_SLOT_FIXED;
    const bool banded = !m->stencils && (m->stretch != 0 || m->shear != 0);
    if (j == 0 || j == m->ny || banded || model_is_between(m, i, j))
        return a->band.count++;
    if (m->stored)
        return TJ_SLOT_STORED;
    double east = model_coupling(m, i, j, 1, 0);
    int32_t k = 0;
    while (k < a->stencil_count && a->stencils[k].entry[TJ_EAST] != east)
        k++;
    a->stencil_count += k == a->stencil_count;
    a->stencils[k] =
        (tj_stencil){{east, model_coupling(m, i, j, 0, 1), model_coupling(m, i, j, 1, 1),
                      model_coupling(m, i, j, -1, 1), m->excess}};
    return TJ_SLOT_STENCIL - k;
}

static void model_band_row(const model *m, int i, int j, tj_sparse *rows)
{
    for (int y = j > 0 ? -1 : 0; y <= (j < m->ny); y++)
        for (int x = -1; x <= 1; x++) {
            bool skewed = model_is_between(m, i, j) && model_is_between(m, i + x, j + y);
            if (x || y)
                tj_sparse_put(rows, (j + y) * (m->nx + 1) + i + x,
                              model_coupling(m, i, j, x, y) * (1 + (skewed ? m->skew * x : 0)));
        }
}

static void model_band(const model *m, int32_t nodes, tj_matrix *a)
{
    tj_band *band = &a->band;
    tj_sparse rows;
    int32_t on_nodes = band->count;
    band->unknown = TJ_ARRAY(&a->pool, int32_t, 2 * on_nodes);
    band->excess = TJ_ARRAY(&a->pool, double, 2 * on_nodes);
    int32_t *host = TJ_ARRAY(&a->pool, int32_t, on_nodes);
    tj_sparse_begin(&a->pool, 2 * on_nodes, 10 * (size_t)on_nodes, &rows);
    for (int32_t node = 0; node < a->size; node++) {
        int i = node % a->columns, j = node / a->columns;
        int32_t k = a->slot[node];
        if (k < 0)
            continue;
        if (node < nodes)
            model_band_row(m, i, j, &rows);
        else
            tj_sparse_put(&rows, host[node - nodes], -m->sliver);
        if (node < nodes && m->sliver != 0 && model_is_between(m, i, j)) {
            host[a->size - nodes] = node;
            a->slot[a->size] = band->count++;
            tj_sparse_put(&rows, a->size++, -m->sliver);
        }
        tj_sparse_end_row(&rows, k);
        band->unknown[k] = node;
        band->excess[k] = m->excess;
    }
    band->start = rows.start;
    band->column = rows.column.items;
    band->value = rows.value.items;
}

static void model_planes(const model *m, int32_t nodes, tj_matrix *a)
{
    static const int x[] = {1, 0, 1, -1}, y[] = {0, 1, 1, 1};
    for (int plane = 0; plane < (m->excess != 0 ? TJ_PLANES : TJ_EXCESS); plane++) {
        a->planes[plane] = TJ_ARRAY(&a->pool, double, nodes);
        for (int32_t node = 0; node < nodes; node++)
            a->planes[plane][node] =
                plane == TJ_EXCESS
                    ? m->excess
                    : model_coupling(m, node % a->columns, node / a->columns, x[plane], y[plane]);
    }
}

/* beta may take up to 16 values, unless the rows are stored. */
static tj_matrix model_matrix(const model *m)
{
    int32_t nodes = (m->nx + 1) * (m->ny + 1);
    tj_matrix a = {
        .columns = m->nx + 1, .rows = m->ny + 1, .size = nodes, .symmetric = m->skew == 0};
    a.slot = TJ_ARRAY(&a.pool, int32_t, 2 * (size_t)nodes);
    a.stencils = TJ_ARRAY(&a.pool, tj_stencil, 16);
    for (int32_t node = 0; node < nodes; node++)
        a.slot[node] = model_slot(m, node % a.columns, node / a.columns, &a);
    model_band(m, nodes, &a);
    if (m->stored)
        model_planes(m, nodes, &a);
    tj_matrix_index(&a, "testing", &(tj_task){.threads = 2});
    return a;
}

static inline double model_disc(double x, double y, double contrast)
{
    return hypot(x - 0.51, y - 0.48) < 0.27 ? contrast : 1;
}

static inline double model_layer(double x, double y, double contrast)
{
    (void)y;
    return x < 0.5 ? 1 : contrast;
}

static inline double model_close_discs(double x, double y, double contrast)
{
    return hypot(fmod(x, 0.2) - 0.1, fmod(y, 0.2) - 0.1) < 0.095 ? contrast : 1;
}

/* Three phases at random, in 128 x 128 squares. */
static inline double model_speckles(double x, double y, double contrast)
{
    uint32_t hash = ((uint32_t)(128 * x) + 131 * (uint32_t)(128 * y)) * 2654435761U;
    hash = (hash ^ hash >> 15) * 2246822519U;
    return pow(contrast, (hash >> 13) % 3);
}

static inline double model_smooth(double x, double y, double contrast)
{
    return pow(contrast, sin(5 * x) * cos(3 * y));
}

#endif

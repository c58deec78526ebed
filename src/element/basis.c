#include "element/basis.h"

#include <string.h>

#include "base/gauss.h"
#include "base/quad.h"
#include "shape/plane.h"

/* A function is the product of the distances from the nodes before its own, and from those after.
 */
void tj_basis_on_side(const tj_basis *basis, double along, double *values, double *slopes)
{
    const double *nodes = basis->lobatto;
    double before[TJ_SIDE_NODES] = {1}, before_slope[TJ_SIDE_NODES] = {0};
    for (int i = 0; i < basis->order; i++) {
        before_slope[i + 1] = before_slope[i] * (along - nodes[i]) + before[i];
        before[i + 1] = before[i] * (along - nodes[i]);
    }
    double after = 1, after_slope = 0;
    for (int i = basis->order; i >= 0; i--) {
        values[i] = along == nodes[i] ? 1 : before[i] * after * basis->scales[i];
        if (slopes)
            slopes[i] = (before_slope[i] * after + before[i] * after_slope) * basis->scales[i];
        after_slope = after_slope * (along - nodes[i]) + after;
        after *= along - nodes[i];
    }
}

/* The products x^i y^j z^k, where z = 1 - x - y and i + j + k is the degree. They are Bernstein's
 * polynomials but for a factor, and the nodal functions come from them with little loss of digits.
 */
TJ_INLINE void products(int degree, tj_point p, double out[TJ_TRIANGLE_NODES])
{
    const double at[3] = {p.x, p.y, 1 - p.x - p.y};
    double power[3][TJ_SIDE_NODES];
#pragma GCC unroll 3
    for (int c = 0; c < 3; c++) {
        power[c][0] = 1;
#pragma GCC unroll 6
        for (int n = 1; n < TJ_SIDE_NODES; n++)
            power[c][n] = power[c][n - 1] * at[c];
    }
    int m = 0;
#pragma GCC unroll 7
    for (int i = 0; i <= degree; i++)
#pragma GCC unroll 7
        for (int j = 0; j <= degree - i; j++, m++)
            out[m] = power[0][i] * power[1][j] * power[2][degree - i - j];
}

/* As a homogeneous polynomial in x, y and z, a function is (x f_x + y f_y + z f_z) / order, so its
 * three partial derivatives give all that is wanted. With the order fixed, the loops unroll, and
 * the sums stay in registers. */
TJ_INLINE void on_triangle_of(int order, const tj_basis *basis, tj_point p, tj_values out)
{
    const int count = (order + 1) * (order + 2) / 2;
    const double per_order = 1.0 / order;
    double terms[TJ_TRIANGLE_NODES];
    products(order - 1, p, terms);
#pragma GCC unroll 7
    for (int from = 0; from < count; from += 4) {
        tj_loose_quad by[3] = {0};
#pragma GCC unroll 21
        for (int m = 0; m < count - order - 1; m++)
#pragma GCC unroll 3
            for (int c = 0; c < 3; c++)
                by[c] += terms[m] * *(const tj_loose_quad *)&basis->partials[m][c][from];
        const tj_loose_quad first = by[0] - by[2], second = by[1] - by[2];
        const tj_loose_quad value = (by[2] + p.x * first + p.y * second) * per_order;
#pragma GCC unroll 4
        for (int k = 0; k < 4; k++)
            if (from + k < count) {
                out.value[from + k] = value[k];
                out.along[0][from + k] = first[k];
                out.along[1][from + k] = second[k];
            }
    }
}

TJ_VECTORISED static void on_triangle(const tj_basis *basis, tj_point reference, tj_values out)
{
    _Static_assert(TJ_HIGHEST_ORDER == 6, "each order has its case");
    switch (basis->order) {
    case 2:
        on_triangle_of(2, basis, reference, out);
        break;
    case 3:
        on_triangle_of(3, basis, reference, out);
        break;
    case 4:
        on_triangle_of(4, basis, reference, out);
        break;
    case 5:
        on_triangle_of(5, basis, reference, out);
        break;
    default:
        on_triangle_of(6, basis, reference, out);
    }
}

static void on_square(const tj_basis *basis, tj_point reference, tj_values out)
{
    double x[TJ_SIDE_NODES], y[TJ_SIDE_NODES], dx[TJ_SIDE_NODES], dy[TJ_SIDE_NODES];
    tj_basis_on_side(basis, reference.x, x, dx);
    tj_basis_on_side(basis, reference.y, y, dy);
    for (int k = 0; k < basis->count; k++) {
        int i = (int)basis->index[k][0], j = (int)basis->index[k][1];
        out.value[k] = x[i] * y[j];
        out.along[0][k] = dx[i] * y[j];
        out.along[1][k] = x[i] * dy[j];
    }
}

void tj_basis_evaluate(const tj_basis *basis, tj_point reference, tj_values out)
{
    if (basis->shape == TJ_SQUARE) {
        on_square(basis, reference, out);
    } else if (basis->order > 1) {
        on_triangle(basis, reference, out);
    } else {
        memcpy(out.value, (double[]){1 - reference.x - reference.y, reference.x, reference.y},
               sizeof(double[3]));
        memcpy(out.along[0], (double[]){-1, 1, 0}, sizeof(double[3]));
        memcpy(out.along[1], (double[]){-1, 0, 1}, sizeof(double[3]));
    }
}

/* Inside a triangle, the nodes are those of Blyth and Pozrikidis. */
static void place_node(tj_basis *basis, int node, int i, int j)
{
    const double *v = basis->lobatto;
    int k = basis->order - i - j;
    basis->index[node][0] = (int8_t)i;
    basis->index[node][1] = (int8_t)j;
    basis->nodes[node] = (tj_point){v[i], v[j]};
    if (basis->shape == TJ_TRIANGLE && i > 0 && j > 0 && k > 0)
        basis->nodes[node] =
            (tj_point){(1 + 2 * v[i] - v[j] - v[k]) / 3, (1 + 2 * v[j] - v[i] - v[k]) / 3};
}

static void place_nodes(tj_basis *basis)
{
    static const int VERTICES[2][5][2] = {{{0, 0}, {1, 0}, {1, 1}, {0, 1}, {0, 0}},
                                          {{0, 0}, {1, 0}, {0, 1}, {0, 0}}};
    const int p = basis->order;
    for (int side = 0; side < basis->sides; side++) {
        const int *from = VERTICES[basis->shape][side], *to = VERTICES[basis->shape][side + 1];
        for (int k = 0; k < p; k++)
            place_node(basis, tj_side_node(basis, side, k), from[0] * (p - k) + to[0] * k,
                       from[1] * (p - k) + to[1] * k);
    }
    basis->count = basis->sides * p;
    for (int j = 1; j < p; j++)
        for (int i = 1; i < (basis->shape == TJ_SQUARE ? p : p - j); i++)
            place_node(basis, basis->count++, i, j);
}

/* `shares` says how much of the product x^i y^j z^k is in each function. */
static void set_partials(tj_basis *basis, int i, int j, const double *shares)
{
    const int powers[3] = {i, j, basis->order - i - j};
    for (int c = 0; c < 3; c++) {
        const int lower_i = i - (c == 0), lower_j = j - (c == 1);
        const int m = lower_i * basis->order - lower_i * (lower_i - 1) / 2 + lower_j;
        for (int k = 0; powers[c] > 0 && k < basis->count; k++)
            basis->partials[m][c][k] = powers[c] * shares[k];
    }
}

/* Inverts the table of the products at the nodes, by Gauss and Jordan. */
static void find_coefficients(tj_basis *basis)
{
    const int n = basis->count;
    double rows[TJ_TRIANGLE_NODES][2 * TJ_TRIANGLE_NODES] = {0}, spare[2 * TJ_TRIANGLE_NODES];
    for (int k = 0; k < n; k++) {
        products(basis->order, basis->nodes[k], rows[k]);
        rows[k][n + k] = 1;
    }
    for (int m = 0; m < n; m++) {
        int pivot = m;
        for (int k = m; k < n; k++)
            pivot = fabs(rows[k][m]) > fabs(rows[pivot][m]) ? k : pivot;
        for (int c = 0; c < 2 * n; c++)
            spare[c] = rows[pivot][c] / rows[pivot][m];
        memmove(rows[pivot], rows[m], sizeof spare);
        for (int k = 0; k < n; k++) {
            double factor = rows[k][m];
            for (int c = 0; c < 2 * n; c++)
                rows[k][c] = k == m ? spare[c] : rows[k][c] - factor * spare[c];
        }
    }
    for (int i = 0, m = 0; i <= basis->order; i++)
        for (int j = 0; j <= basis->order - i; j++, m++)
            set_partials(basis, i, j, &rows[m][n]);
}

void tj_basis_make(tj_basis *basis, tj_reference_shape shape, int order)
{
    *basis = (tj_basis){.shape = shape, .order = order, .sides = shape == TJ_SQUARE ? 4 : 3};
    tj_lobatto_points(order, basis->lobatto);
    for (int i = 0; i <= order; i++) {
        double product = 1;
        for (int k = 0; k <= order; k++)
            product *= k == i ? 1 : basis->lobatto[i] - basis->lobatto[k];
        basis->scales[i] = 1 / product;
    }
    place_nodes(basis);
    if (shape == TJ_TRIANGLE && order > 1)
        find_coefficients(basis);
}

tj_point tj_basis_nearest(const tj_basis *basis, tj_point reference)
{
    double beyond = basis->shape == TJ_TRIANGLE ? (reference.x + reference.y - 1) / 2 : 0;
    if (beyond > 0)
        reference = tj_minus(reference, (tj_point){beyond, beyond});
    return tj_box_nearest(&(tj_box){0, 1, 0, 1}, reference);
}

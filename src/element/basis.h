/* Nodal polynomials on the reference square and triangle.
 *
 * The square has those of degree `order` in each variable, and the triangle those of that total
 * degree. Both have Gauss-Lobatto nodes on their sides, so they agree along a common one. The nodes
 * are the vertices, anticlockwise from the origin; then those inside each side, anticlockwise too;
 * then the inner ones. The functions add up to one, on which the difference form rests. */
#ifndef TJ_ELEMENT_BASIS_H
#define TJ_ELEMENT_BASIS_H

#include <tjsim/options.h>

typedef enum { TJ_SQUARE, TJ_TRIANGLE } tj_reference_shape;

enum {
    TJ_SIDE_NODES = TJ_HIGHEST_ORDER + 1,
    TJ_SQUARE_NODES = TJ_SIDE_NODES * TJ_SIDE_NODES,
    TJ_TRIANGLE_NODES = TJ_SIDE_NODES * (TJ_SIDE_NODES + 1) / 2,
    TJ_MOST_FUNCTIONS = 128 /* on one patch, with those that corners add */
};

typedef struct {
    tj_reference_shape shape;
    int order, sides, count;
    tj_point nodes[TJ_SQUARE_NODES];
    double lobatto[TJ_SIDE_NODES];
    double scales[TJ_SIDE_NODES];     /* which make each function of a side 1 at its node */
    int8_t index[TJ_SQUARE_NODES][2]; /* of each node's two coordinates, among those points */
    /* Of a triangle: how much of each Bernstein product of one degree less is in the derivative, by
     * each barycentric coordinate, of each function. */
    double partials[TJ_TRIANGLE_NODES - TJ_SIDE_NODES][3][TJ_TRIANGLE_NODES];
} tj_basis;

/* Room for several functions at one point: their values, and their two derivatives. */
typedef struct {
    double *value, *along[2];
} tj_values;

/* Row k of such values, if the rows of successive points are `stride` apart. */
static inline tj_values tj_values_row(tj_values rows, int k, int stride)
{
    return (tj_values){rows.value + k * stride,
                       {rows.along[0] + k * stride, rows.along[1] + k * stride}};
}

void tj_basis_make(tj_basis *basis, tj_reference_shape shape, int order);
void tj_basis_evaluate(const tj_basis *basis, tj_point reference, tj_values out);

/* The order + 1 functions of a side, at a fraction of its length. `slopes` may be NULL. */
void tj_basis_on_side(const tj_basis *basis, double along, double *values, double *slopes);

/* Node k of a side, from 0 at its start to `order` at its end. */
static inline int tj_side_node(const tj_basis *basis, int side, int k)
{
    if (k == 0 || k == basis->order)
        return (side + (k > 0)) % basis->sides;
    return basis->sides + side * (basis->order - 1) + k - 1;
}

/* The point of the shape that is nearest to a given one, or nearly so. */
tj_point tj_basis_nearest(const tj_basis *basis, tj_point reference);

#endif

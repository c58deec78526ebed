/* Points and weights for integrals over (0, 1), and Legendre polynomials. */
#ifndef TJ_BASE_GAUSS_H
#define TJ_BASE_GAUSS_H

enum { TJ_MOST_GAUSS = 12 };

typedef struct {
    int count;
    double at[TJ_MOST_GAUSS], weight[TJ_MOST_GAUSS];
} tj_line_rule;

/* The rule of so many points, in rising order, which is exact to degree 2 count - 1. */
tj_line_rule tj_gauss_rule(int count);

/* The order + 1 Gauss-Lobatto points, from 0 to 1. Interpolation at them does not oscillate. */
void tj_lobatto_points(int order, double *points);

/* The rule on those points. */
tj_line_rule tj_lobatto_rule(int order);

/* The Legendre polynomial of a degree on (-1, 1), and its derivative. */
double tj_legendre(int degree, double x, double *slope);

#endif

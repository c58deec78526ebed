/* Quadrature for functions that are singular at a vertex of a shape, or at a point near it.
 *
 * Gauss's rule converges fast on a box that is no longer than its distance from the singularity, so
 * boxes are halved until they are. Toward a singular vertex the shape is collapsed onto that
 * vertex, and panels shrink geometrically. The last stretch, where r^exponent may still hold most
 * of its energy, is integrated in the logarithm of r. */
#ifndef TJ_ELEMENT_GRADED_H
#define TJ_ELEMENT_GRADED_H

#include "element/reference.h"

/* A point of a reference shape. One that is very near a vertex cannot be told from it by `at`. It
 * then also has an `offset` from that vertex, and may stand for a point e^beyond times nearer
 * still, with a weight that suits the offset. */
typedef struct {
    tj_point at;
    int vertex; /* or -1 */
    tj_point offset;
    double beyond, weight;
} tj_spot;

static inline tj_spot tj_spot_at(tj_point reference)
{
    return (tj_spot){.at = reference, .vertex = -1};
}

typedef struct {
    tj_point at; /* from the shape's vertex 0, in the same lengths as the rule's axes */
    int vertex;  /* the one that it is, or -1 */
    double exponent;
} tj_singularity;

typedef struct {
    const tj_reference *reference;
    /* The images of the reference axes, in lengths by which the integrand is smooth. */
    tj_point axes[2];
    const tj_singularity *points;
    int count;
    bool thrifty;     /* fewer points will do on a shape, since the error will be estimated */
    bool bounded;     /* the integrand has no gradients, so the innermost stretch holds little */
    bool only_values; /* it is no more than one function */
} tj_graded_rule;

/* The least exponent at a vertex; infinity if it is not singular. */
double tj_exponent_at(const tj_graded_rule *grading, int vertex);

typedef TJ_LIST(tj_spot) tj_spots;

/* Each replaces the list, and returns false if memory ran out. A line runs along the first axis
 * from vertex 0 to vertex 1. */
bool tj_grade_rule_on_shape(const tj_graded_rule *grading, tj_reference_shape shape, tj_pool *pool,
                            tj_spots *spots);
bool tj_grade_rule_on_line(const tj_graded_rule *grading, tj_pool *pool, tj_spots *spots);

#endif

/* Copies of a field in which something else stands for a variable, or for a step. */
#ifndef TJ_FIELD_SUBSTITUTE_H
#define TJ_FIELD_SUBSTITUTE_H

#include "field/field.h"

/* The field with u, ux and uy replaced by three nodes. A callback that is a law gives way to its
 * twin; if it has none, the result fails as one that cannot be differentiated. */
tj_node tj_graph_with_solution(tj_graph *graph, tj_field *field, const tj_node solution[3]);

/* The field with each step in u spread smoothly over u - width to u + width. It is the field's own
 * node if there is none. With `geometric`, the logarithm is spread where both sides are positive.
 */
tj_node tj_graph_blurred(tj_graph *graph, tj_field *field, tj_node width, bool geometric);

/* Rises smoothly from 0 to 1 as `a` runs from -1 to 1. */
tj_node tj_graph_smooth_step(tj_graph *graph, tj_node a);

#endif

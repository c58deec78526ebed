/* Rewriting a level set so that its kinks (abs, min, max and select) are its outermost operations,
 * where decompose.c can turn them into unions and intersections. These rules hold for real numbers,
 * and need not preserve rounding. */
#ifndef TJ_FIELD_REWRITE_H
#define TJ_FIELD_REWRITE_H

#include "field/graph.h"

/* Facts about a node: the signs that it may have, and whether it has a buried kink, which is one
 * that lies under something other than sums, constant factors and kinks. */
enum { MAY_BE_NEGATIVE = 1, MAY_BE_ZERO = 2, MAY_BE_POSITIVE = 4, ANY_SIGN = 7, BURIED_KINK = 8 };

/* The facts about a node, from those about its operands. */
unsigned tj_facts_of(const tj_graph *graph, tj_node node, const unsigned in[3]);

/* Like tj_graph_apply, but drops zeros, writes a - b as a + -b, and shows the kink in sqrt(a^2). */
tj_node tj_real_apply(tj_graph *graph, tj_opcode code, tj_node a, tj_node b, tj_node c);

/* A field in that form, at t = 0, with twins for callbacks and each comparison under a select. */
tj_node tj_real_field(tj_graph *graph, const tj_field *field);

/* These two return a node with the sign of `root`, or `root` itself if they find no better. */

/* Moves one kink to the top of a sum: min(a, b) + c becomes min(a + c, b + c). `facts` covers the
 * nodes up to the root. */
tj_node tj_lift_kink(tj_graph *graph, tj_node root, const uint8_t *facts);

/* Takes each side of the buried kinks in turn, and joins the results by selects. Adds to `work`
 * the number of nodes that it visits. */
tj_node tj_expand_kinks(tj_graph *graph, tj_node root, size_t *work);

#endif

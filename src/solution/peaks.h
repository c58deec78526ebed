/* The extremes that bends put between the nodes. */
#ifndef TJ_SOLUTION_PEAKS_H
#define TJ_SOLUTION_PEAKS_H

#include "solution/local.h"

/* Each adds to `range` those of a bent function: along the edge between two corners of its cell,
 * in all of its cell, or in a span. */
void tj_add_edge_peaks(const tj_space *space, const tj_local *local, int from, int to,
                       tj_range *range);
void tj_add_cell_peaks(const tj_space *space, const tj_local *local, tj_range *range);
void tj_add_span_peaks(const tj_solution *solution, int row, const tj_span *span, tj_range *range);

#endif

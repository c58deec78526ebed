/* Evenly spaced lines along a flow. */
#ifndef TJ_OUTPUT_PLOT_STREAMLINES_H
#define TJ_OUTPUT_PLOT_STREAMLINES_H

#include "output/plot/lines.h"

/* `directions` holds the flow's angle on the sheet, anticlockwise from the right. The lines get
 * arrowheads, and lie about `spacing` samples of their own lattice apart. */
tj_status tj_add_streamlines(tj_lines *lines, const tj_raster *directions, double spacing,
                             tj_pool *pool, tj_error *error);

#endif

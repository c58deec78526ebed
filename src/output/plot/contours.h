/* Level lines of a raster. */
#ifndef TJ_OUTPUT_PLOT_CONTOURS_H
#define TJ_OUTPUT_PLOT_CONTOURS_H

#include "output/plot/lines.h"
#include "output/plot/scale.h"

/* At each tick of the scale, and evenly between. The raster holds positions on the scale. */
void tj_add_contours(tj_lines *lines, const tj_raster *raster, const tj_scale *scale);

#endif

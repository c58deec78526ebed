/* From values to colours, and the bar that shows how. */
#ifndef TJ_OUTPUT_PLOT_SCALE_H
#define TJ_OUTPUT_PLOT_SCALE_H

#include "output/plot/axis.h"
#include "output/plot/raster.h"

typedef enum {
    TJ_SCALE_LINEAR,
    TJ_SCALE_SIGNED,    /* even about zero */
    TJ_SCALE_MAGNITUDE, /* from zero to below any narrow peak, or logarithmic if it varies widely */
    TJ_SCALE_PEAKED     /* linear, but for any narrow peak at either end */
} tj_scale_kind;

typedef struct {
    const char *name;
    tj_scale_kind kind;
    double least, greatest; /* values to hold beside the raster's; infinities for none */
    bool fixed;             /* the scale is linear and has just those ends */
} tj_scale_spec;

typedef struct {
    tj_axis axis;
    tj_palette palette;
    bool constant, logarithmic;
    bool cut_low, cut_high; /* some values lie beyond that end */
} tj_scale;

/* Whether two values differ only by rounding. */
bool tj_is_flat(double low, double high);

/* Chooses a scale of about `parts` steps, and replaces each value by its position on the scale,
 * which runs from 0 to 1. Those of values beyond its ends are only kept finite. */
void tj_scale_fit(tj_scale *scale, const tj_scale_spec *spec, double parts, tj_raster *raster);

/* Moves the positions beyond the scale's ends to those ends. */
void tj_scale_clamp(tj_raster *raster);

/* Along the longer side of `box`, with the labels on the right or below. */
void tj_draw_colour_bar(tj_canvas *canvas, tj_scale *scale, tj_box box);

#endif

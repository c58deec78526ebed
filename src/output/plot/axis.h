/* A range of numbers with round ticks. */
#ifndef TJ_OUTPUT_PLOT_AXIS_H
#define TJ_OUTPUT_PLOT_AXIS_H

#include "output/plot/lettering.h"
#include "shape/plane.h"

enum { TJ_MAX_TICKS = 24 };

typedef struct {
    double value;
    char label[32];
} tj_tick;

typedef struct {
    double low, high;
    double step;     /* between ticks */
    char title[256]; /* with any offset and power of ten that the labels leave out */
    int count;
    tj_tick ticks[TJ_MAX_TICKS];
} tj_axis;

/* The least of 1, 2 or 5 times a power of ten that divides `span` into at most `parts`. */
double tj_round_spacing(double span, double parts);

/* Labels have at most six characters. `parts` is at most 12. */
tj_axis tj_linear_axis(double low, double high, double parts, const char *name);

/* Its values are logarithms to base ten. */
tj_axis tj_logarithmic_axis(double low, double high, double parts, const char *name);

/* From 0 at its low end to 1 at its high one. */
static inline double tj_axis_position(const tj_axis *axis, double value)
{
    return (value - axis->low) / (axis->high - axis->low);
}

#define TJ_AXIS_PEN ((tj_pen){TJ_INK, 0.8, false})

/* Draws the ticks, labels and title along a line, on the side of the unit vector `outward`. */
void tj_draw_axis(tj_canvas *canvas, const tj_axis *axis, tj_point from, tj_point to,
                  tj_point outward);

#endif

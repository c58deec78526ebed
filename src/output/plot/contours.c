#include "output/plot/contours.h"

#include <math.h>

/* A level at an end of the scale, or one that a plateau lies on, would trace only rounding. */
static const double end_margin = 1e-3, nudge = 1e-6;

/* Joins the crossings on the sides of one square of samples, given in order around it. */
static void trace_square(tj_lines *lines, int c, int r, const double value[4], double level)
{
    const tj_point corners[] = {{c, r}, {c + 1, r}, {c + 1, r + 1}, {c, r + 1}};
    tj_point crossings[4];
    int count = 0;
    for (int a = 0, b = 1; a < 4; a++, b = (b + 1) % 4)
        if ((value[a] < level) != (value[b] < level))
            crossings[count++] =
                tj_between(corners[a], corners[b], (level - value[a]) / (value[b] - value[a]));
    for (int k = 0; k + 1 < count; k += 2)
        tj_lines_add(lines, crossings[k], crossings[k + 1]);
}

void tj_add_contours(tj_lines *lines, const tj_raster *raster, const tj_scale *scale)
{
    const tj_axis *axis = &scale->axis;
    if (scale->constant || axis->count == 0)
        return;
    double step = axis->step / (axis->high - axis->low) / (axis->count < 8 ? 2 : 1);
    double first = fmod(tj_axis_position(axis, axis->ticks[0].value) + nudge, step) - step;
    int columns = raster->lattice.columns;
    for (int r = 0; r + 1 < raster->lattice.rows; r++)
        for (int c = 0; c + 1 < columns; c++) {
            const double *at = &raster->values[(size_t)r * columns + c];
            double value[] = {at[0], at[1], at[columns + 1], at[columns]}, low = 1, high = 0;
            if (isnan(value[0] + value[1] + value[2] + value[3]))
                continue;
            for (int k = 0; k < 4; k++) {
                low = value[k] < low ? value[k] : low;
                high = value[k] > high ? value[k] : high;
            }
            for (int k = (int)((low - first) / step) + 1; first + k * step <= high; k++)
                if (fabs(first + k * step - 0.5) < 0.5 - end_margin)
                    trace_square(lines, c, r, value, first + k * step);
        }
}

#include "output/plot/scale.h"

#include <math.h>
#include <stdlib.h>

enum { QUANTILE_SAMPLES = 4096 };

static const double flat = 1e-10;         /* a relative range that is only rounding */
static const double tiniest = 1e-290;     /* below this, steps would lose their digits */
static const double wide_range = 100;     /* between the quantiles of a logarithmic scale */
static const double deepest_range = 1e-8; /* of a logarithmic scale */
static const double farthest = 1e6;       /* position of a value beyond the scale */

/* Samples miss the very ends of a range, so an end that is nearly round is made so. */
static tj_axis rounded_axis(double low, double high, double parts, const char *name)
{
    double step = tj_round_spacing(high - low, 1.001 * parts), slack = 0.01 * (high - low);
    double round_low = step * round(low / step), round_high = step * round(high / step);
    bool snap_low = round_low > low - slack && round_low < low + 0.01 * slack;
    bool snap_high = round_high < high + slack && round_high > high - 0.01 * slack;
    return tj_linear_axis(snap_low ? round_low : low, snap_high ? round_high : high, parts, name);
}

bool tj_is_flat(double low, double high)
{
    return high - low <= fmax(flat * fmax(fabs(low), fabs(high)), tiniest);
}

static void fit_interval(tj_scale *scale, double low, double high, double parts, const char *name)
{
    double size = fmax(fabs(low), fabs(high));
    scale->constant = tj_is_flat(low, high);
    double margin = !scale->constant ? 0 : size < tiniest ? 1 : size / 10;
    scale->axis = rounded_axis(low - margin, high + margin, parts, name);
}

static int compare_doubles(const void *first, const void *second)
{
    double a = *(const double *)first, b = *(const double *)second;
    return (a > b) - (a < b);
}

/* Some of the values above `lowest`, in rising order. An irrational stride follows no pattern. */
static size_t sorted_samples(const tj_raster *raster, double lowest, double *sorted)
{
    size_t size = tj_lattice_size(&raster->lattice), count = 0;
    for (int k = 0; k < QUANTILE_SAMPLES; k++) {
        double value = raster->values[(size_t)(fmod(k * M_SQRT1_2, 1) * (double)size)];
        if (value > lowest)
            sorted[count++] = value;
    }
    qsort(sorted, count, sizeof *sorted, compare_doubles);
    return count;
}

/* A flux is unbounded at corners, and differs as beta does between materials. */
static void fit_magnitude(tj_scale *scale, const tj_scale_spec *spec, double least, double greatest,
                          double parts, tj_raster *raster)
{
    double sorted[QUANTILE_SAMPLES];
    size_t count = sorted_samples(raster, tiniest, sorted);
    if (count == 0) {
        scale->axis = rounded_axis(0, greatest > tiniest ? greatest : 1, parts, spec->name);
        scale->constant = greatest <= tiniest;
        return;
    }
    double bulk = sorted[count * 995 / 1000], top = greatest > 1.5 * bulk ? bulk : greatest;
    scale->cut_high = top < greatest;
    if (top < wide_range * sorted[count * 2 / 5]) {
        scale->axis = rounded_axis(0, top, parts, spec->name);
        return;
    }
    double bottom = fmax(sorted[count / 50], deepest_range * top);
    scale->cut_low = least < bottom;
    scale->logarithmic = true;
    scale->axis = tj_logarithmic_axis(log10(bottom), log10(top), parts, spec->name);
    for (size_t k = 0; k < tj_lattice_size(&raster->lattice); k++)
        raster->values[k] = log10(raster->values[k]);
}

/* An expression may hold the gradient, and so be unbounded either way. */
static void fit_bulk(tj_scale *scale, const tj_scale_spec *spec, double least, double greatest,
                     double parts, const tj_raster *raster)
{
    double sorted[QUANTILE_SAMPLES];
    size_t count = sorted_samples(raster, -INFINITY, sorted);
    double low = count ? sorted[count * 5 / 1000] : least;
    double high = count ? sorted[count * 995 / 1000] : greatest;
    scale->cut_low = !tj_is_flat(low, high) && low - least > high - low;
    scale->cut_high = !tj_is_flat(low, high) && greatest - high > high - low;
    fit_interval(scale, scale->cut_low ? low : least, scale->cut_high ? high : greatest, parts,
                 spec->name);
}

static void fit_as_given(tj_scale *scale, const tj_scale_spec *spec, double least, double greatest,
                         double parts)
{
    double slack = 1e-6 * (spec->greatest - spec->least);
    scale->axis = tj_linear_axis(spec->least, spec->greatest, parts, spec->name);
    scale->cut_low = least < spec->least - slack;
    scale->cut_high = greatest > spec->greatest + slack;
}

void tj_scale_clamp(tj_raster *raster)
{
    for (size_t k = 0; k < tj_lattice_size(&raster->lattice); k++)
        raster->values[k] = raster->values[k] < 0   ? 0
                            : raster->values[k] > 1 ? 1
                                                    : raster->values[k];
}

void tj_scale_fit(tj_scale *scale, const tj_scale_spec *spec, double parts, tj_raster *raster)
{
    double least = spec->least, greatest = spec->greatest;
    tj_raster_range(raster, &least, &greatest);
    if (least > greatest)
        least = greatest = 0;
    *scale = (tj_scale){0};
    double size = fmax(-least, greatest);
    if (spec->fixed)
        fit_as_given(scale, spec, least, greatest, parts);
    else if (spec->kind == TJ_SCALE_PEAKED)
        fit_bulk(scale, spec, least, greatest, parts, raster);
    else if (spec->kind == TJ_SCALE_MAGNITUDE)
        fit_magnitude(scale, spec, least, greatest, parts, raster);
    else if (spec->kind == TJ_SCALE_SIGNED)
        fit_interval(scale, -size, size, parts, spec->name);
    else
        fit_interval(scale, least, greatest, parts, spec->name);
    (spec->kind == TJ_SCALE_SIGNED ? tj_palette_diverging : tj_palette_sequential)(&scale->palette);
    for (size_t k = 0; k < tj_lattice_size(&raster->lattice); k++) {
        double position = tj_axis_position(&scale->axis, raster->values[k]);
        raster->values[k] = position < -farthest  ? -farthest
                            : position > farthest ? farthest
                                                  : position;
    }
}

/* A point on the end of the bar from a to b, for values beyond it. */
static void draw_pointed_end(tj_canvas *canvas, tj_point a, tj_point b, tj_colour colour)
{
    tj_point middle = tj_between(a, b, 0.5);
    tj_point corners[] = {a, b, {middle.x + 0.8 * (b.y - a.y), middle.y - 0.8 * (b.x - a.x)}};
    tj_draw_polygon(canvas, corners, 3, colour, TJ_AXIS_PEN);
}

void tj_draw_colour_bar(tj_canvas *canvas, tj_scale *scale, tj_box box)
{
    bool upright = box.y1 - box.y0 > box.x1 - box.x0;
    tj_colour *colours = scale->palette.colours;
    tj_point upper_left = {box.x0, box.y0}, upper_right = {box.x1, box.y0};
    tj_point lower_left = {box.x0, box.y1}, lower_right = {box.x1, box.y1};
    if (upright)
        tj_draw_pixels(canvas, colours, 1, TJ_PALETTE_SIZE,
                       (tj_box){box.x0, box.x1, box.y1, box.y0});
    else
        tj_draw_pixels(canvas, colours, TJ_PALETTE_SIZE, 1, box);
    tj_draw_box(canvas, box, 0, TJ_AXIS_PEN);
    if (scale->cut_low)
        draw_pointed_end(canvas, upright ? lower_right : lower_left,
                         upright ? lower_left : upper_left, colours[0]);
    if (scale->cut_high)
        draw_pointed_end(canvas, upright ? upper_left : upper_right,
                         upright ? upper_right : lower_right, colours[TJ_PALETTE_SIZE - 1]);
    tj_draw_axis(canvas, &scale->axis, upright ? lower_right : lower_left,
                 upright ? upper_right : lower_right, (tj_point){upright, !upright});
}

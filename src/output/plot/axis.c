#include "output/plot/axis.h"

#include <math.h>
#include <string.h>

enum { TICK_LENGTH = 4, LABEL_GAP = 4, TITLE_GAP = 9, MAX_DIGITS = 4 };

static const double rounding = 1e-6; /* in steps */

static int decade(double value)
{
    return (int)floor(log10(value) + 1e-12);
}

double tj_round_spacing(double span, double parts)
{
    double least = span / parts, unit = pow(10, decade(least));
    double digit = least / unit - rounding;
    return unit * (digit <= 1 ? 1 : digit <= 2 ? 2 : digit <= 5 ? 5 : 10);
}

static const char *sign_of(double value)
{
    return value < 0 ? TJ_MINUS : "";
}

/* A round number to take from labels that would otherwise differ only in far digits. */
static double choose_offset(const tj_axis *axis)
{
    double largest = fmax(fabs(axis->low), fabs(axis->high));
    if (decade(largest) - decade(axis->step) < MAX_DIGITS)
        return 0;
    double unit = pow(10, decade(axis->high - axis->low) + 1);
    double inside = unit * ceil(axis->low / unit - 0.01);
    return inside <= axis->high ? inside : inside - unit;
}

static void write_title(tj_axis *axis, const char *name, double offset, int exponent)
{
    char shifted[192];
    const char *minus = offset > 0 ? TJ_MINUS : "+";
    if (offset != 0)
        tj_format(shifted, sizeof shifted, "%s %s %.14g", name, minus, fabs(offset));
    const char *quantity = offset != 0 ? shifted : name;
    bool bracketed = offset != 0 || strstr(name, TJ_MINUS);
    if (exponent == 0)
        tj_format(axis->title, sizeof axis->title, "%s", quantity);
    else
        tj_format(axis->title, sizeof axis->title, "%s%s%s / 10" TJ_RAISED("%s%d"),
                  bracketed ? "(" : "", quantity, bracketed ? ")" : "", sign_of(exponent),
                  exponent < 0 ? -exponent : exponent);
}

tj_axis tj_linear_axis(double low, double high, double parts, const char *name)
{
    tj_axis axis = {.low = low, .high = high, .step = tj_round_spacing(high - low, parts)};
    double offset = choose_offset(&axis);
    int leading = decade(fmax(fabs(low - offset), fabs(high - offset)));
    int exponent = leading >= MAX_DIGITS || decade(axis.step) <= -MAX_DIGITS ? leading : 0;
    int decimals = exponent - decade(axis.step);
    write_title(&axis, name, offset, exponent);
    double first = ceil((low - offset) / axis.step - rounding);
    double last = floor((high - offset) / axis.step + rounding);
    for (; first + axis.count <= last && axis.count < TJ_MAX_TICKS; axis.count++) {
        tj_tick *tick = &axis.ticks[axis.count];
        double shown = (first + axis.count) * axis.step;
        tick->value = offset + shown;
        tj_format(tick->label, sizeof tick->label, "%s%.*f", sign_of(shown),
                  decimals > 0 ? decimals : 0, fabs(shown) / pow(10, exponent));
    }
    return axis;
}

tj_axis tj_logarithmic_axis(double low, double high, double parts, const char *name)
{
    tj_axis axis = {.low = low, .high = high, .step = fmax(1, tj_round_spacing(high - low, parts))};
    write_title(&axis, name, 0, 0);
    double first = ceil(low / axis.step - rounding), last = floor(high / axis.step + rounding);
    for (; first + axis.count <= last && axis.count < TJ_MAX_TICKS; axis.count++) {
        tj_tick *tick = &axis.ticks[axis.count];
        tick->value = (first + axis.count) * axis.step;
        tj_format(tick->label, sizeof tick->label, "10" TJ_RAISED("%s%.0f"), sign_of(tick->value),
                  fabs(tick->value));
    }
    return axis;
}

static tj_point moved(tj_point point, tj_point direction, double distance)
{
    return (tj_point){point.x + distance * direction.x, point.y + distance * direction.y};
}

/* The point of a label that faces the axis. */
static tj_point facing_anchor(tj_point outward)
{
    double larger = fmax(fabs(outward.x), fabs(outward.y));
    return (tj_point){0.5 - 0.5 * outward.x / larger, 0.5 - 0.5 * outward.y / larger};
}

void tj_draw_axis(tj_canvas *canvas, const tj_axis *axis, tj_point from, tj_point to,
                  tj_point outward)
{
    tj_text_placement label = {.anchor = facing_anchor(outward)};
    double widest = 0;
    for (int k = 0; k < axis->count; k++) {
        tj_point foot = tj_between(from, to, tj_axis_position(axis, axis->ticks[k].value));
        tj_draw_line(canvas, foot, moved(foot, outward, TICK_LENGTH), TJ_AXIS_PEN);
        label.at = moved(foot, outward, TICK_LENGTH + LABEL_GAP);
        tj_draw_text(canvas, axis->ticks[k].label, label);
        widest = fmax(widest, tj_text_width(canvas, axis->ticks[k].label));
    }
    double depth = fabs(outward.x) * widest + fabs(outward.y) * 0.8 * TJ_TEXT_SIZE;
    label.at =
        moved(tj_between(from, to, 0.5), outward, TICK_LENGTH + LABEL_GAP + depth + TITLE_GAP);
    double width = tj_text_width(canvas, axis->title);
    if (width > 1.5 * TJ_TEXT_SIZE && outward.y == 0) {
        label.upwards = true;
        label.anchor = (tj_point){0.5, label.anchor.x};
    } else if (width > 1.5 * TJ_TEXT_SIZE) {
        label.anchor = (tj_point){0.5, 0};
        label.at.y += fabs((to.y - from.y) / (to.x - from.x)) * width * 0.6; /* clear of a slope */
    }
    tj_draw_text(canvas, axis->title, label);
}

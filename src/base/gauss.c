#include "base/gauss.h"

#include <math.h>

/* Newton's method doubles the digits each time, and the first guesses have one or two. */
enum { NEWTON_STEPS = 6 };

double tj_legendre(int degree, double x, double *slope)
{
    double value = 1, before = 0;
    *slope = 0;
    for (int k = 0; k < degree; k++) {
        double next = ((2 * k + 1) * x * value - k * before) / (k + 1);
        *slope = x * *slope + (k + 1) * value;
        before = value;
        value = next;
    }
    return value;
}

tj_line_rule tj_gauss_rule(int count)
{
    tj_line_rule rule = {.count = count};
    for (int k = 0; 2 * k < count; k++) {
        double x = cos(M_PI * (k + 0.75) / (count + 0.5)), slope = 1;
        for (int step = 0; step < NEWTON_STEPS; step++) {
            double value = tj_legendre(count, x, &slope);
            x -= value / slope;
        }
        rule.at[k] = (1 - x) / 2;
        rule.at[count - 1 - k] = (1 + x) / 2;
        rule.weight[k] = rule.weight[count - 1 - k] = 1 / ((1 - x * x) * slope * slope);
    }
    return rule;
}

/* The inner points are the zeros of the slope, whose own slope Legendre's equation gives. */
void tj_lobatto_points(int order, double *points)
{
    points[0] = 0;
    points[order] = 1;
    for (int k = 1; 2 * k <= order; k++) {
        double x = cos(M_PI * k / order), slope = 0;
        for (int step = 0; step < NEWTON_STEPS; step++) {
            double value = tj_legendre(order, x, &slope);
            x -= slope * (1 - x * x) / (2 * x * slope - order * (order + 1) * value);
        }
        points[k] = (1 - x) / 2;
        points[order - k] = (1 + x) / 2;
    }
}

tj_line_rule tj_lobatto_rule(int order)
{
    tj_line_rule rule = {order + 1};
    tj_lobatto_points(order, rule.at);
    for (int k = 0; k <= order; k++) {
        double slope = 0;
        const double value = tj_legendre(order, 2 * rule.at[k] - 1, &slope);
        rule.weight[k] = 1 / (order * (order + 1) * value * value);
    }
    return rule;
}

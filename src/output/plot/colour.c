#include "output/plot/colour.h"

#include <math.h>
#include <stdbool.h>

/* Ottosson's OKLab, in polar form, to linear sRGB. False if a screen cannot show the colour. */
static bool to_linear_rgb(double lightness, double chroma, double degrees, double rgb[3])
{
    static const double to_cones[3][2] = {{0.3963377774, 0.2158037573},
                                          {-0.1055613458, -0.0638541728},
                                          {-0.0894841775, -1.2914855480}};
    static const double to_rgb[3][3] = {{4.0767416621, -3.3077115913, 0.2309699292},
                                        {-1.2684380046, 2.6097574011, -0.3413193965},
                                        {-0.0041960863, -0.7034186147, 1.7076147010}};
    double a = chroma * cos(degrees * M_PI / 180), b = chroma * sin(degrees * M_PI / 180);
    double cones[3];
    for (int k = 0; k < 3; k++)
        cones[k] = pow(lightness + to_cones[k][0] * a + to_cones[k][1] * b, 3);
    bool shown = true;
    for (int k = 0; k < 3; k++) {
        rgb[k] = to_rgb[k][0] * cones[0] + to_rgb[k][1] * cones[1] + to_rgb[k][2] * cones[2];
        shown = shown && rgb[k] >= 0 && rgb[k] <= 1;
    }
    return shown;
}

/* A colour that cannot be shown gives up chroma, never lightness. */
static tj_colour from_oklab(double lightness, double chroma, double degrees)
{
    double rgb[3];
    while (!to_linear_rgb(lightness, chroma, degrees, rgb) && chroma > 0)
        chroma -= 0.0005;
    tj_colour colour = 0xFF;
    for (int k = 0; k < 3; k++) {
        double encoded =
            rgb[k] <= 0.0031308 ? 12.92 * rgb[k] : 1.055 * pow(rgb[k], 1 / 2.4) - 0.055;
        colour = colour << 8 | (tj_colour)lround(255 * fmin(fmax(encoded, 0), 1));
    }
    return colour;
}

void tj_palette_sequential(tj_palette *palette)
{
    for (int k = 0; k < TJ_PALETTE_SIZE; k++) {
        double t = k / (TJ_PALETTE_SIZE - 1.0);
        double chroma = 0.09 + 0.28 * (t - 0.42) * (t - 0.42);
        palette->colours[k] = from_oklab(0.34 + 0.58 * t, chroma, 305 - 201 * t);
    }
}

void tj_palette_diverging(tj_palette *palette)
{
    for (int k = 0; k < TJ_PALETTE_SIZE; k++) {
        double t = 2 * k / (TJ_PALETTE_SIZE - 1.0) - 1, far = fabs(t);
        double degrees = t < 0 ? 235 + 30 * far : 52 - 34 * far;
        palette->colours[k] =
            from_oklab(0.975 - 0.555 * far, 0.16 * sin(0.6 * M_PI * far), degrees);
    }
}

tj_colour tj_palette_colour(const tj_palette *palette, double position)
{
    double k = position * TJ_PALETTE_SIZE;
    return palette->colours[k >= TJ_PALETTE_SIZE ? TJ_PALETTE_SIZE - 1 : k > 0 ? (int)k : 0];
}

tj_colour tj_blend(tj_colour under, tj_colour over, double amount)
{
    unsigned share = (unsigned)(amount * (over >> 24));
    tj_colour blend = under & 0xFF000000U;
    for (int shift = 0; shift < 24; shift += 8) {
        unsigned sum = (under >> shift & 255) * (255 - share) + (over >> shift & 255) * share;
        blend |= (sum + 127) / 255 << shift;
    }
    return blend;
}

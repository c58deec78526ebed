#include "output/plot/relief.h"

#include <math.h>
#include <stdlib.h>

static const tj_colour wall_colour = 0xFFD4D4D4U, shadow = 0xFF000000U;

/* The unit vector to the lamp: to the right, away from the eye, and up. */
static const double lamp[] = {-0.42, -0.36, 0.833};

/* The change in height to the sample `stride` on, or from the one before if that is in another
 * material: so a kink is lit as two faces. */
static double slope(const tj_raster *heights, size_t k, size_t stride)
{
    const double *z = heights->values, *material = heights->materials;
    size_t next = k + stride;
    if (next < tj_lattice_size(&heights->lattice) && !isnan(z[next]) &&
        material[next] == material[k])
        return z[next] - z[k];
    if (k >= stride && !isnan(z[k - stride]) && material[k - stride] == material[k])
        return z[k] - z[k - stride];
    return 0;
}

/* How the surface looks at a sample. */
typedef struct {
    size_t k;
    double shade;
    double stretch; /* the rows of the picture that one row of samples takes */
} face;

static face face_at(const tj_relief *relief, size_t k, const double per_height[2])
{
    double right = per_height[0] * slope(relief->heights, k, 1);
    double nearer = slope(relief->heights, k, (size_t)relief->heights->lattice.columns);
    double away = -per_height[1] * nearer;
    double light =
        (lamp[2] - right * lamp[0] - away * lamp[1]) / sqrt(1 + right * right + away * away);
    double stretch = 1 - nearer * relief->rise;
    bool underside = stretch < 0;
    return (face){k, underside ? 0.4 : 0.25 * (1 - light), fabs(stretch)};
}

/* A steep face widens its lines, which are made fainter to make up for it. */
static tj_colour colour_of(const tj_relief *relief, face seen, double height)
{
    tj_colour colour = tj_blend(tj_palette_colour(relief->palette, height), shadow, seen.shade);
    for (int k = 0; k < relief->layer_count; k++) {
        double coverage = relief->layers[k].coverage[seen.k];
        if (coverage > 0)
            colour =
                tj_blend(colour, relief->layers[k].colour, coverage / fmax(1, seen.stretch / 1.5));
    }
    return colour;
}

static int picture_row(const tj_relief *relief, int r, double height)
{
    return r + (int)((1 - height) * relief->rise + 0.5);
}

/* Whether a step of so many rows, to sample k, is more than the slopes on its two sides give. */
static bool is_jump(const tj_relief *relief, size_t k, int rows)
{
    size_t stride = (size_t)relief->heights->lattice.columns;
    if (relief->continuous || rows <= 2 * relief->fineness)
        return false;
    double slopes =
        fabs(slope(relief->heights, k, stride)) + fabs(slope(relief->heights, k - stride, stride));
    return rows > 2 * relief->fineness + slopes * relief->rise;
}

/* Fills the picture between the rows of a sample and of the one behind it. Across a kink that
 * stretch belongs to the steeper face. */
static void join_behind(const tj_relief *relief, face seen, const double per_height[2], int from,
                        int to, tj_colour *column)
{
    const double *z = relief->heights->values, *material = relief->heights->materials;
    size_t stride = (size_t)relief->heights->lattice.columns, k = seen.k, behind = k - stride;
    int rows = abs(to - from);
    bool border = material[behind] != material[k], wall = border && is_jump(relief, k, rows);
    if (border) {
        face other = face_at(relief, behind, per_height);
        seen = other.stretch > seen.stretch ? other : seen;
        seen.stretch = fmax(seen.stretch, rows);
    }
    for (int step = 1; step < rows; step++) {
        double height = z[behind] + (z[k] - z[behind]) * step / rows;
        column[(size_t)(to > from ? from + step : from - step) * stride] =
            wall ? wall_colour : colour_of(relief, seen, height);
    }
}

static void paint_row(const tj_relief *relief, int r, tj_colour *picture)
{
    const double *z = relief->heights->values;
    size_t columns = (size_t)relief->heights->lattice.columns;
    double tall = relief->rise / cos(relief->elevation);
    const double per_height[] = {tall, tall * sin(relief->elevation)};
    for (size_t c = 0, k = r * columns; c < columns; c++, k++) {
        if (isnan(z[k]))
            continue;
        face seen = face_at(relief, k, per_height);
        int y = picture_row(relief, r, z[k]);
        if (r > 0 && !isnan(z[k - columns]))
            join_behind(relief, seen, per_height, picture_row(relief, r - 1, z[k - columns]), y,
                        picture + c);
        picture[y * columns + c] = colour_of(relief, seen, z[k]);
    }
}

/* Clear pixels are zero, so the mean has its colour multiplied by its opacity. */
static tj_colour square_mean(const tj_colour *square, int stride, int side)
{
    tj_colour mean = 0;
    for (int shift = 0; shift < 32; shift += 8) {
        unsigned sum = 0;
        for (int r = 0; r < side; r++)
            for (int c = 0; c < side; c++)
                sum += square[(size_t)r * stride + c] >> shift & 255;
        mean |= sum / (unsigned)(side * side) << shift;
    }
    return mean;
}

tj_colour *tj_relief_render(const tj_relief *relief, tj_pool *pool)
{
    const tj_lattice *lattice = &relief->heights->lattice;
    int side = relief->fineness, columns = lattice->columns, rows = lattice->rows + relief->rise;
    tj_colour *fine = TJ_ARRAY(pool, tj_colour, (size_t)columns * rows);
    if (!fine)
        return NULL;
    for (int r = 0; r < lattice->rows; r++)
        paint_row(relief, r, fine);
    tj_colour *pixel = fine; /* no pixel is written before its square has been read */
    for (int r = 0; r < rows; r += side)
        for (int c = 0; c < columns; c += side)
            *pixel++ = square_mean(&fine[(size_t)r * columns + c], columns, side);
    return fine;
}

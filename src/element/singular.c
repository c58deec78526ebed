#include "element/singular.h"

#include <float.h>

#include "base/assert.h"
#include "base/sign_change.h"
#include "field/vector_math.h"

/* Modes are wanted up to this exponent. Above it, a split or two resolves them. */
static const double HIGHEST = 1.9;

/* A mode this near to exponent 1 is nearly linear, and would make the matrix nearly singular. */
static const double NEARLY_LINEAR = 0.03;

/* Below this exponent, which takes a contrast of 1e14, rounding would swamp the mode. */
static const double LOWEST = 1e-7;

static tj_point turned(tj_point z, double angle, double logarithm)
{
    return tj_complex_product(z,
                              (tj_point){exp(logarithm) * cos(angle), exp(logarithm) * sin(angle)});
}

static void make_isotropic(tj_sector *sector)
{
    sector->b = sqrt(sector->xx) * sqrt(sector->yy - sector->xy / sector->xx * sector->xy);
    sector->map[0] = (tj_point){1, 0};
    sector->map[1] = (tj_point){-sector->xy / sector->yy, sector->b / sector->yy};
    tj_point first = tj_sector_image(sector, sector->first),
             last = tj_sector_image(sector, sector->last);
    sector->angle = atan2(tj_cross(first, last), tj_inner(first, last));
    /* Legs that coincide enclose a whole turn, though rounding may leave a sliver between them. */
    bool reflex = tj_cross(sector->first, sector->last) <= TJ_SAME_DIRECTION;
    sector->angle += sector->angle <= (reflex ? M_PI / 2 : 0) ? 2 * M_PI : 0;
    sector->stretch = log(tj_magnitude(last) / tj_magnitude(first));
    for (int k = 0; k < 2; k++)
        sector->map[k] = turned(sector->map[k], -atan2(first.y, first.x) - sector->angle / 2,
                                -log(tj_magnitude(first)));
}

/* The angle of u + i v / b rises through each sector, and stays in its quadrant across each leg. So
 * its total rises with the exponent, which makes every zero easy to bracket (Pruefer). */
typedef struct {
    const tj_wedge_modes *wedge;
    double start, target;
} phases;

static double phase_miss(void *context, double exponent)
{
    const phases *p = context;
    const tj_sector *sectors = p->wedge->sectors;
    double phase = p->start;
    for (int k = 0; k < p->wedge->sector_count; k++) {
        if (k > 0) {
            double next = atan2(sin(phase) * sectors[k - 1].b / sectors[k].b, cos(phase));
            phase = next + 2 * M_PI * round((phase - next) / (2 * M_PI));
        }
        phase += exponent * sectors[k].angle;
    }
    return phase - p->target;
}

static double zero_between(double (*function)(void *, double), void *context, double from,
                           double to)
{
    tj_bracket bracket = {from, to, function(context, from), function(context, to)};
    return tj_find_change(function, context, bracket, DBL_EPSILON * to);
}

static double exponent_at_phase(const tj_wedge_modes *wedge, double start, double target)
{
    phases p = {wedge, start, target};
    double high = 1;
    while (phase_miss(&p, high) <= 0)
        high *= 2;
    while (high > 16 * DBL_MIN && phase_miss(&p, high / 16) > 0)
        high /= 16;
    return zero_between(phase_miss, &p, high / 16, high);
}

/* The greatest |u| while the phase of u + i v / b rises by `turn`. */
static double peak_of(tj_point state, double turn)
{
    double from = atan2(state.y, state.x), to = from + turn;
    bool crest = floor(from / M_PI) != floor(to / M_PI);
    return tj_magnitude(state) * (crest ? 1 : tj_greater(fabs(cos(from)), fabs(cos(to))));
}

/* Carries u + i v / b from the first leg to the last, where it is given in the first sector's b.
 * With `mode` not negative, it records the amplitudes, and the greatest |u| in `size`. */
static tj_point carry(const tj_wedge_modes *wedge, double exponent, tj_point state, int mode,
                      double *size)
{
    for (int k = 0; k < wedge->sector_count; k++) {
        tj_sector *sector = &wedge->sectors[k];
        if (mode >= 0) {
            sector->amplitude[mode] = turned(state, exponent * sector->angle / 2, 0);
            *size = tj_greater(*size, peak_of(state, exponent * sector->angle));
        }
        state = turned(state, exponent * sector->angle, exponent * sector->stretch);
        state.y *= sector->b / wedge->sectors[(k + 1) % wedge->sector_count].b;
    }
    return state;
}

static void add_mode(tj_wedge_modes *wedge, double exponent, tj_point start)
{
    if (wedge->mode_count == TJ_MOST_MODES || exponent > HIGHEST || exponent < LOWEST ||
        fabs(exponent - 1) < NEARLY_LINEAR)
        return;
    double size = 0;
    carry(wedge, exponent, start, wedge->mode_count, &size);
    carry(wedge, exponent, tj_along((tj_point){0}, start, 1 / size), wedge->mode_count, &size);
    wedge->exponents[wedge->mode_count++] = exponent;
}

static void find_open(tj_wedge_modes *wedge, double wanted)
{
    bool fixed = wedge->first == TJ_LEG_FIXED;
    double start = fixed ? -M_PI / 2 : 0, turn = wedge->first == wedge->last ? M_PI : M_PI / 2;
    for (int k = 0; k < TJ_MOST_MODES; k++) {
        double exponent = exponent_at_phase(wedge, start, start + turn + k * M_PI);
        if (k == 0)
            wedge->least = exponent;
        if (wedge->least >= wanted || exponent > HIGHEST)
            return;
        add_mode(wedge, exponent, (tj_point){!fixed, -fixed});
    }
}

/* With M the matrix of a whole turn, this is -det(M - I), which vanishes at the exponents. */
static double closing_miss(void *context, double exponent)
{
    tj_point first = carry(context, exponent, (tj_point){1, 0}, -1, NULL);
    tj_point second = carry(context, exponent, (tj_point){0, 1}, -1, NULL);
    return first.y * second.x - (first.x - 1) * (second.y - 1);
}

/* The state that a whole turn leaves as it was. At a double zero all do, and `which` picks one. */
static tj_point closing_state(const tj_wedge_modes *wedge, double exponent, int which)
{
    const double nearly_identity = 1e-7;
    tj_point first = carry(wedge, exponent, (tj_point){1, 0}, -1, NULL);
    tj_point second = carry(wedge, exponent, (tj_point){0, 1}, -1, NULL);
    tj_point by_u = {second.x, 1 - first.x}, by_v = {1 - second.y, first.y};
    if (tj_magnitude(by_u) + tj_magnitude(by_v) < nearly_identity)
        return (tj_point){which == 0, which == 1};
    return tj_magnitude(by_u) > tj_magnitude(by_v) ? by_u : by_v;
}

/* Between a pair of exponents the miss is positive. If beta is a scalar, it surely is at `guess`.
 */
static double find_peak(tj_wedge_modes *wedge, double from, double guess, double to)
{
    enum { STEPS = 60 };
    const double golden = 0.381966011250105;
    double peak = closing_miss(wedge, guess);
    for (int k = 0; k < STEPS && peak < 0; k++) {
        bool above = to - guess > guess - from;
        double trial = guess + golden * ((above ? to : from) - guess);
        double miss = closing_miss(wedge, trial);
        *(above == (miss > peak) ? &from : &to) = miss > peak ? guess : trial;
        guess = miss > peak ? trial : guess;
        peak = tj_greater(peak, miss);
    }
    return guess;
}

/* The exponents come in pairs, parted by the odd ones of the wedge that is slit along a leg.
 * Tensors can make a pair complex. Its real part is then near the peak, and it gets no modes. */
static void find_closed(tj_wedge_modes *wedge, double wanted)
{
    const double rounding = 1e-13;
    double low = exponent_at_phase(wedge, 0, M_PI);
    for (int pair = 1; pair <= 2 && (pair == 1 || low < HIGHEST); pair++) {
        double high = exponent_at_phase(wedge, 0, (2 * pair + 1) * M_PI);
        double peak = find_peak(wedge, low, exponent_at_phase(wedge, 0, 2 * pair * M_PI), high);
        double miss = closing_miss(wedge, peak);
        for (int k = 0; k < 2; k++) {
            double exponent = miss <= 0 ? peak
                              : k == 0  ? zero_between(closing_miss, wedge, low, peak)
                                        : zero_between(closing_miss, wedge, peak, high);
            if (pair == 1 && k == 0)
                wedge->least = exponent;
            if (wedge->least >= wanted)
                return;
            if (miss > -rounding)
                add_mode(wedge, exponent, closing_state(wedge, exponent, k));
        }
        low = high;
    }
}

void tj_find_modes(tj_wedge_modes *wedge, double wanted)
{
    wedge->mode_count = 0;
    for (int k = 0; k < wedge->sector_count; k++)
        make_isotropic(&wedge->sectors[k]);
    if (wedge->first == TJ_LEG_JOINED)
        find_closed(wedge, wanted);
    else
        find_open(wedge, wanted);
}

double tj_sector_bearing(const tj_sector *sector, tj_point offset)
{
    tj_point z = tj_sector_image(sector, offset);
    return atan2(z.y, z.x) / (sector->angle / 2);
}

/* The logarithm and the angle of each point's image z, and 1 / z. */
typedef struct {
    _Alignas(TJ_LANES * sizeof(double)) double logarithm[TJ_MODE_POINTS];
    double angle[TJ_MODE_POINTS], x[TJ_MODE_POINTS], y[TJ_MODE_POINTS];
} polar_points;

static size_t whole_lanes(int count)
{
    return ((size_t)count + TJ_LANES - 1) / TJ_LANES * TJ_LANES;
}

TJ_INLINE void find_polar(const tj_mode_points *points, polar_points *z)
{
    const size_t count = (size_t)points->count, padded = whole_lanes(points->count);
    const double near = points->bearing * points->sector->angle / 2;
    for (size_t q = 0; q < padded; q++) {
        const tj_point image = tj_sector_image(points->sector, points->offsets[q < count ? q : 0]);
        z->x[q] = image.x;
        z->y[q] = image.y;
        z->logarithm[q] = tj_inner(image, image);
    }
    tj_apply_to_row(OP_ATAN2, padded, z->y, z->x, z->angle);
    for (size_t q = 0; q < padded; q++) {
        const double per_square = 1 / z->logarithm[q];
        z->x[q] *= per_square;
        z->y[q] *= -per_square;
        z->angle[q] += fabs(z->angle[q] - near) > M_PI ? copysign(2 * M_PI, near) : 0;
    }
    tj_apply_to_row(OP_LOG, padded, z->logarithm, z->logarithm, z->logarithm);
}

/* A mode is the real part of f = C z^exponent, and its derivative in a direction d is that of
 * exponent f d / z. */
TJ_VECTORISED void tj_modes_at(const tj_wedge_modes *wedge, const tj_mode_points *points,
                               tj_mode_jets *jets)
{
    _Static_assert(TJ_MOST_MODES <= 4 && TJ_MODE_POINTS % TJ_LANES == 0, "the lanes must suffice");
    if (points->count <= 0)
        return;
    tj_loose_quad exponent = {0}, real = {0}, imaginary = {0};
    for (int m = 0; m < wedge->mode_count; m++) {
        exponent[m] = wedge->exponents[m];
        real[m] = points->sector->amplitude[m].x;
        imaginary[m] = points->sector->amplitude[m].y;
    }
    polar_points z = {0};
    find_polar(points, &z);

    _Alignas(TJ_LANES * sizeof(double)) double size[4 * TJ_MODE_POINTS], cosine[4 * TJ_MODE_POINTS],
        sine[4 * TJ_MODE_POINTS];
    const size_t padded = whole_lanes(4 * points->count);
    TJ_ASSERT(padded >= 4 * (size_t)points->count);
    for (int q = 0; 4 * q < (int)padded; q++) {
        const double beyond = q < points->count ? points->beyond[q] : 0;
        *(tj_loose_quad *)&size[4 * q] = exponent * (z.logarithm[q] / 2 - beyond);
        *(tj_loose_quad *)&sine[4 * q] = exponent * z.angle[q];
    }
    tj_apply_to_row(OP_EXP, padded, size, size, size);
    tj_apply_to_row(OP_COS, padded, sine, sine, cosine);
    tj_apply_to_row(OP_SIN, padded, sine, sine, sine);

    const tj_point directions[2] = {tj_sector_image(points->sector, points->directions[0]),
                                    tj_sector_image(points->sector, points->directions[1])};
    for (int q = 0; q < points->count; q++) {
        const tj_loose_quad x = *(tj_loose_quad *)&size[4 * q] * *(tj_loose_quad *)&cosine[4 * q];
        const tj_loose_quad y = *(tj_loose_quad *)&size[4 * q] * *(tj_loose_quad *)&sine[4 * q];
        const tj_loose_quad f_real = real * x - imaginary * y,
                            f_imaginary = real * y + imaginary * x;
        jets[q].value = f_real;
        for (int k = 0; k < 2; k++) {
            const tj_point ratio = tj_complex_product(directions[k], (tj_point){z.x[q], z.y[q]});
            jets[q].along[k] = exponent * (f_real * ratio.x - f_imaginary * ratio.y);
        }
    }
}

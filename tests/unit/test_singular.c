/* The exponents and modes of corners, against closed forms and the conditions that define them. */
#include "cuts.h"
#include "element/singular.h"

enum { MOST_SECTORS = 4 };

/* The angle at which a sector ends, in degrees, and its beta. A `yy` of zero makes that a scalar.
 */
typedef struct {
    double end, xx, yy, xy;
} sector;

static tj_point direction(double degrees)
{
    return (tj_point){cos(degrees * M_PI / 180), sin(degrees * M_PI / 180)};
}

typedef struct {
    double u, flux; /* the second is beta grad u across the ray, anticlockwise */
} on_ray;

static void modes_at(const tj_wedge_modes *wedge, const tj_sector *s, tj_point at, double *values,
                     tj_point *gradients)
{
    tj_mode_jets jets;
    tj_modes_at(wedge, &(tj_mode_points){s, 0, {{1, 0}, {0, 1}}, 1, {at}}, &jets);
    for (int m = 0; m < TJ_MOST_MODES; m++) {
        values[m] = jets.value[m];
        gradients[m] = (tj_point){jets.along[0][m], jets.along[1][m]};
    }
}

static on_ray mode_on(const tj_wedge_modes *wedge, const tj_sector *s, int mode, tj_point at)
{
    double values[TJ_MOST_MODES] = {0};
    tj_point gradients[TJ_MOST_MODES] = {0};
    modes_at(wedge, s, at, values, gradients);
    tj_point g = gradients[mode];
    return (on_ray){values[mode],
                    tj_cross(at, (tj_point){s->xx * g.x + s->xy * g.y, s->xy * g.x + s->yy * g.y})};
}

/* The gradient is that of the values, which fall as r^exponent, and the flux has no divergence. */
static void check_inside(const tj_wedge_modes *wedge, const tj_sector *s, int mode, tj_point at)
{
    const double step = 1e-5;
    double values[5][TJ_MOST_MODES];
    tj_point slopes[5][TJ_MOST_MODES];
    for (int k = 0; k < 4; k++)
        modes_at(wedge, s, tj_along(at, direction(90 * k), step), values[k], slopes[k]);
    modes_at(wedge, s, at, values[4], slopes[4]);
    NEAR(slopes[4][mode].x, (values[0][mode] - values[2][mode]) / (2 * step), 1e-7);
    NEAR(slopes[4][mode].y, (values[1][mode] - values[3][mode]) / (2 * step), 1e-7);
    tj_point by_x = tj_minus(slopes[0][mode], slopes[2][mode]),
             by_y = tj_minus(slopes[1][mode], slopes[3][mode]);
    NEAR((s->xx * by_x.x + 2 * s->xy * by_x.y + s->yy * by_y.y) / (2 * step * s->xx), 0, 1e-6);
}

static void check_end(on_ray end, tj_leg_kind kind, const tj_sector *s)
{
    NEAR(kind == TJ_LEG_FIXED ? end.u : end.flux / s->b, 0, 1e-9);
}

static void check_mode(const tj_wedge_modes *wedge, int mode)
{
    const tj_sector *first = wedge->sectors, *last = first + wedge->sector_count - 1;
    double largest = 0;
    for (const tj_sector *s = first; s <= last; s++) {
        const tj_sector *next = s < last ? s + 1 : first;
        tj_point inner = tj_along(s->first, tj_right_normal(s->first), -0.1);
        check_inside(wedge, s, mode, inner);
        on_ray before = mode_on(wedge, s, mode, s->last);
        largest = fmax(largest, fabs(before.u) + fabs(before.flux) / s->b);
        if (s == last && wedge->first != TJ_LEG_JOINED)
            break;
        on_ray after = mode_on(wedge, next, mode, next->first);
        NEAR(after.u, before.u, 1e-7);
        NEAR(after.flux, before.flux, 1e-7 * sqrt(s->b * next->b));
    }
    CHECK(largest > 0.1); /* zero would meet every other condition */
    if (wedge->first == TJ_LEG_JOINED)
        return;
    check_end(mode_on(wedge, first, mode, first->first), wedge->first, first);
    check_end(mode_on(wedge, last, mode, last->last), wedge->last, last);
}

/* Finds the modes of sectors that start at 17 degrees, and checks each of them. */
static tj_wedge_modes modes_of(tj_leg_kind first, tj_leg_kind last, const sector *given)
{
    const double start = 17;
    tj_wedge_modes wedge = {
        .sectors = TJ_ARRAY(&made.pool, tj_sector, MOST_SECTORS), .first = first, .last = last};
    CHECK(wedge.sectors);
    for (int k = 0; k < MOST_SECTORS && given[k].end > 0; k++)
        wedge.sectors[wedge.sector_count++] =
            (tj_sector){.first = direction(start + (k > 0 ? given[k - 1].end : 0)),
                        .last = direction(start + given[k].end),
                        .xx = given[k].xx,
                        .yy = given[k].yy > 0 ? given[k].yy : given[k].xx,
                        .xy = given[k].xy};
    tj_find_modes(&wedge, INFINITY);
    for (int mode = 0; mode < wedge.mode_count; mode++)
        check_mode(&wedge, mode);
    return wedge;
}

#define SECTORS(...) ((sector[MOST_SECTORS]){__VA_ARGS__})
#define SCALAR(degrees, beta)                                                                      \
    {                                                                                              \
        degrees, beta, 0, 0                                                                        \
    }

static tj_wedge_modes closed(const sector *given)
{
    return modes_of(TJ_LEG_JOINED, TJ_LEG_JOINED, given);
}

static void a_wedge_has_multiples_of_pi_over_its_angle(void **state)
{
    (void)state;
    const double angles[] = {100, 200, 270, 359};
    for (int k = 0; k < 16; k++) {
        tj_leg_kind first = k & 1 ? TJ_LEG_FIXED : TJ_LEG_INSULATED,
                    last = k & 2 ? TJ_LEG_FIXED : TJ_LEG_INSULATED;
        double angle = angles[k / 4], least = (first == last ? 180 : 90) / angle;
        tj_wedge_modes wedge = modes_of(first, last, SECTORS(SCALAR(angle, 7)));
        NEAR(wedge.least, least, 1e-13);
        CHECK(wedge.mode_count > 0);
        for (int mode = 0; mode < wedge.mode_count; mode++)
            NEAR(remainder(wedge.exponents[mode] - least, 180 / angle), 0, 1e-13);
    }
}

/* With quadrants a and b, a fixed leg in a and an insulated one in b: tan^2(pi e / 2) = a / b. */
static void a_poor_conductor_at_a_fixed_leg_lowers_the_exponent(void **state)
{
    (void)state;
    for (int power = -8; power <= 8; power += 2) {
        double a = pow(10, power), exact = 2 / M_PI * atan(sqrt(a));
        tj_wedge_modes wedge =
            modes_of(TJ_LEG_FIXED, TJ_LEG_INSULATED, SECTORS(SCALAR(90, a), SCALAR(180, 1)));
        NEAR(wedge.least / exact, 1, 1e-10);
        wedge = modes_of(TJ_LEG_INSULATED, TJ_LEG_FIXED, SECTORS(SCALAR(90, 1), SCALAR(180, a)));
        NEAR(wedge.least / exact, 1, 1e-10);
    }
}

/* The map that makes beta a scalar turns the legs' angle into the one that beta^-1 measures. */
static void a_tensor_changes_the_angle(void **state)
{
    (void)state;
    const double xx = 6, yy = 1, xy = 1.5;
    tj_point a = direction(17), b = direction(17 + 250);
    double inner = yy * a.x * b.x - xy * (a.x * b.y + a.y * b.x) + xx * a.y * b.y;
    double angle = 2 * M_PI + atan2(sqrt(xx * yy - xy * xy) * tj_cross(a, b), inner);
    tj_wedge_modes wedge = modes_of(TJ_LEG_FIXED, TJ_LEG_FIXED, SECTORS({250, xx, yy, xy}));
    NEAR(wedge.least, M_PI / angle, 1e-13);
    CHECK(wedge.mode_count > 0);
    CHECK(closed(SECTORS({100, xx, yy, xy}, SCALAR(220, 40), {360, 1, 2, -0.5})).mode_count > 0);
}

static void junctions_have_their_known_exponents(void **state)
{
    (void)state;
    NEAR(closed(SECTORS(SCALAR(120, 10), SCALAR(240, 1), SCALAR(360, 100))).least, 0.757946, 1e-6);
    for (int power = 2; power <= 8; power += 2) {
        double k = pow(10, power);
        tj_wedge_modes board =
            closed(SECTORS(SCALAR(90, k), SCALAR(180, 1), SCALAR(270, k), SCALAR(360, 1)));
        NEAR(board.least / (4 / M_PI * atan(1 / sqrt(k))), 1, 1e-7);
        NEAR(board.exponents[0], board.least, 0);
    }
    /* A square's corner: cos(pi e / 2) = +-(k - 1) / (2 (k + 1)). */
    tj_wedge_modes corner = closed(SECTORS(SCALAR(90, 10), SCALAR(360, 1)));
    CHECK(corner.mode_count == 2);
    NEAR(corner.exponents[0], 2 / M_PI * acos(9.0 / 22), 1e-12);
    NEAR(corner.exponents[1], 2 / M_PI * acos(-9.0 / 22), 1e-12);
}

static void a_straight_interface_has_no_modes(void **state)
{
    (void)state;
    tj_wedge_modes wedge = closed(SECTORS(SCALAR(180, 100), SCALAR(360, 1)));
    NEAR(wedge.least, 1, 1e-7);
    CHECK(wedge.mode_count == 0);
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        GEOMETRY_TEST(a_wedge_has_multiples_of_pi_over_its_angle),
        GEOMETRY_TEST(a_poor_conductor_at_a_fixed_leg_lowers_the_exponent),
        GEOMETRY_TEST(a_tensor_changes_the_angle),
        GEOMETRY_TEST(junctions_have_their_known_exponents),
        GEOMETRY_TEST(a_straight_interface_has_no_modes),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}

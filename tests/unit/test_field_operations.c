/* One table of operations, against which every evaluator is tried. */
#include "fields.h"

#define OPERATIONS(X)                                                                              \
    X(negate, "-x", -x)                                                                            \
    X(abs, "abs(x)", fabs(x))                                                                      \
    X(sqrt, "sqrt(x)", sqrt(x))                                                                    \
    X(exp, "exp(x)", exp(x))                                                                       \
    X(log, "log(x)", log(x))                                                                       \
    X(sin, "sin(x)", sin(x))                                                                       \
    X(cos, "cos(x)", cos(x))                                                                       \
    X(tan, "tan(x)", tan(x))                                                                       \
    X(asin, "asin(x)", asin(x))                                                                    \
    X(acos, "acos(x)", acos(x))                                                                    \
    X(log2, "log2(x)", log2(x))                                                                    \
    X(log10, "log10(x)", log10(x))                                                                 \
    X(sinh, "sinh(x)", sinh(x))                                                                    \
    X(cosh, "cosh(x)", cosh(x))                                                                    \
    X(tanh, "tanh(x)", tanh(x))                                                                    \
    X(floor, "floor(x)", floor(x))                                                                 \
    X(square, "x^2", (x * x))                                                                      \
    X(add, "x + y", x + y)                                                                         \
    X(subtract, "x - y", x - y)                                                                    \
    X(multiply, "x * y", (x * y))                                                                  \
    X(divide, "x / y", x / y)                                                                      \
    X(from_constant, "0.3 - x", 0.3 - x)                                                           \
    X(by_constant, "x / 0.3", x / 0.3)                                                             \
    X(by_quarter, "x / 0.25", x / 0.25)                                                            \
    X(inverse, "2 / x", 2 / x)                                                                     \
    X(power, "x^y", pow(x, y))                                                                     \
    X(odd_power, "x^7", pow(x, 7))                                                                 \
    X(even_power, "x^4", pow(x, 4))                                                                \
    X(half_power, "x^1.5", pow(x, 1.5))                                                            \
    X(inverse_root, "x^-0.5", pow(x, -0.5))                                                        \
    X(inverse_cube, "x^-3", pow(x, -3))                                                            \
    X(inverse_square, "x^-2", pow(x, -2))                                                          \
    X(other_power, "x^0.7", pow(x, 0.7))                                                           \
    X(power_of_constant, "3^x", pow(3, x))                                                         \
    X(modulo, "x % y", fmod(x, y) + (fmod(x, y) * y < 0 ? y : 0))                                  \
    X(floor_divide, "x // y", floor(x / y))                                                        \
    X(atan, "atan(x)", atan2(x, 1))                                                                \
    X(atan2, "atan(y, x)", atan2(y, x))                                                            \
    X(min, "min(x, y, 1)", fmin(fmin(x, y), 1))                                                    \
    X(max, "max(x, y)", fmax(x, y))                                                                \
    X(less, "x < y", x < y)                                                                        \
    X(at_least, "x >= y", x >= y)                                                                  \
    X(select, "select(x > 0, sqrt(x), y)", x > 0 ? sqrt(x) : y)                                    \
    X(nested, "sin(x * y) / (2 + cos(x - y))", sin((x * y)) / (2 + cos(x - y)))                    \
    X(across_cut, "sin(atan(y, x)) / 2", sin(atan2(y, x)) / 2)                                     \
    X(tiles, "(x + 8) % 3 - (y + 8) % 2", fmod(x + 8, 3) - fmod(y + 8, 2))                         \
    X(hidden_nan, "cos(log(x * y))", cos(log((x * y))))

#define DEFINE(name, text, formula)                                                                \
    static double plain_##name(double x, double y)                                                 \
    {                                                                                              \
        (void)y;                                                                                   \
        return formula;                                                                            \
    }
OPERATIONS(DEFINE)

typedef struct {
    const char *text;
    double (*plain)(double x, double y);
} operation;

#define ROW(name, text, formula) {text, plain_##name},
static const operation TABLE[] = {OPERATIONS(ROW)};

enum { POINTS = 601, BOXES = 400 };

/* Half of the numbers are multiples of a half, which meet kinks, poles and ties. */
static double coordinate(uint64_t *seed)
{
    double value = uniform(seed, -4, 4);
    return uniform(seed, 0, 1) < 0.5 ? value : round(2 * value) / 2;
}

static void check_values(const operation *op, tj_field *field)
{
    uint64_t seed = 1;
    double x[POINTS], y[POINTS], values[POINTS];
    for (int k = 0; k < POINTS; k++) {
        x[k] = coordinate(&seed);
        y[k] = coordinate(&seed);
    }
    tj_points all = {.count = POINTS, .x = x, .y = y};
    assert_int_equal(tj_field_evaluate(field, &all, values, NULL), TJ_OK);
    for (int k = 0; k < POINTS; k++) {
        double plain = op->plain(x[k], y[k]), alone = 0;
        tj_points one = {.count = 1, .x = &x[k], .y = &y[k]};
        assert_int_equal(tj_field_evaluate(field, &one, &alone, NULL), TJ_OK);
        if (!close_to(value_at(field, x[k], y[k]), plain, 0) ||
            !close_to(values[k], plain, 2e-15) || !close_to(alone, values[k], 0))
            fail_msg("%s at (%g, %g): %.17g, not %.17g", op->text, x[k], y[k], values[k], plain);
    }
}

static void check_slopes(const operation *op, tj_field *field)
{
    uint64_t seed = 2;
    int checked = 0;
    for (int axis = 0; axis < 2; axis++) {
        tj_field *derivative = derivative_of(field, axis);
        for (int k = 0; k < POINTS; k++) {
            double x = uniform(&seed, -4, 4), y = uniform(&seed, -4, 4), slope[3];
            double h = 1e-7, dx = axis ? 0 : h, dy = axis ? h : 0;
            double quotient = (op->plain(x + dx, y + dy) - op->plain(x - dx, y - dy)) / (2 * h);
            if (!(fabs(quotient) < 1e4 && fabs(op->plain(x, y)) < 1e3))
                continue;
            assert_int_equal(tj_field_slope(field, (tj_point){x, y}, slope, NULL), TJ_OK);
            if (slope[0] != op->plain(x, y) || !close_to(slope[1 + axis], quotient, 1e-5) ||
                !close_to(value_at(derivative, x, y), slope[1 + axis], 1e-13))
                fail_msg("%s at (%g, %g): %g, not %g", op->text, x, y, slope[1 + axis], quotient);
            checked++;
        }
        tj_field_release(derivative);
    }
    assert_true(checked > POINTS / 4);
}

static bool within(double value, tj_interval bounds, double slack)
{
    if (isnan(value))
        return bounds.lo == -INFINITY && bounds.hi == INFINITY;
    return value >= bounds.lo - slack && value <= bounds.hi + slack;
}

/* Slopes must also bound the difference quotients across the box, which a step would break. */
static void check_box(const operation *op, const tj_field *field, tj_box box, uint64_t *seed)
{
    tj_interval slopes[2], bounds = tj_field_bounds(field, &box, slopes);
    for (int k = 0; k < 24; k++) {
        double x = k < 4 ? (k & 1 ? box.x0 : box.x1) : uniform(seed, box.x0, box.x1);
        double y = k < 4 ? (k & 2 ? box.y0 : box.y1) : uniform(seed, box.y0, box.y1);
        double value = op->plain(x, y);
        double by_x = (value - op->plain(box.x0, y)) / (x - box.x0);
        double by_y = (value - op->plain(x, box.y0)) / (y - box.y0);
        if (!within(value, bounds, 0) ||
            (isfinite(by_x) && !within(by_x, slopes[0], 1e-7 * (1 + fabs(value)))) ||
            (isfinite(by_y) && !within(by_y, slopes[1], 1e-7 * (1 + fabs(value)))))
            fail_msg("%s in [%g, %g] x [%g, %g]", op->text, box.x0, box.x1, box.y0, box.y1);
    }
}

static void check_bounds(const operation *op, tj_field *field)
{
    uint64_t seed = 3;
    int tight = 0;
    for (int k = 0; k < BOXES; k++) {
        double x = coordinate(&seed), y = coordinate(&seed), size = k % 2 ? 0.5 : 1.0 + k % 7;
        check_box(op, field, (tj_box){x, x + size, y, y + size}, &seed);
        tj_interval slopes[2];
        tj_interval bounds = tj_field_bounds(field, &(tj_box){x, x + 1e-9, y, y + 1e-9}, slopes);
        tight += bounds.hi - bounds.lo < 1e-5 && slopes[0].hi - slopes[0].lo < 1e-5;
    }
    assert_true(tight > BOXES / 8);
}

static void for_each_operation(void (*check)(const operation *, tj_field *))
{
    for (size_t k = 0; k < COUNT(TABLE); k++) {
        tj_field *field = parsed(TABLE[k].text);
        check(&TABLE[k], field);
        tj_field_release(field);
    }
}

static void values_agree_wherever_they_stand_in_a_batch(void **state)
{
    (void)state;
    for_each_operation(check_values);
}

static void slopes_and_derivatives_match_differences(void **state)
{
    (void)state;
    for_each_operation(check_slopes);
}

static void bounds_hold_and_shrink_with_the_box(void **state)
{
    (void)state;
    for_each_operation(check_bounds);
}

static void bounds_stay_tight_across_a_jump_that_cancels(void **state)
{
    (void)state;
    tj_field *field = parsed("sin(5 * atan(y, x)) + (x % 1 - 0.5)^2 - (y % 1 - 0.5)^2");
    tj_interval bounds = tj_field_bounds(field, &(tj_box){-1.001, -0.999, -0.001, 0.001}, NULL);
    assert_true(bounds.lo < 0 && bounds.hi > 0 && bounds.hi - bounds.lo < 0.02);
    tj_field_release(field);
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(values_agree_wherever_they_stand_in_a_batch),
        cmocka_unit_test(slopes_and_derivatives_match_differences),
        cmocka_unit_test(bounds_hold_and_shrink_with_the_box),
        cmocka_unit_test(bounds_stay_tight_across_a_jump_that_cancels),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}

#include <setjmp.h>
#include <stdarg.h>
#include <stddef.h>
#include <stdint.h>

#include <cmocka.h>

#include "model_system.h"

#define COUNT(array) (sizeof(array) / sizeof *(array))

/* A system whose solution is known, because b was made from it. */
typedef struct {
    tj_matrix a;
    double *exact, *b, *u;
    tj_error error;
    tj_task task;
    tj_linear_report report;
} trial;

/* It is flat in the middle, so that a good conductor there carries no huge flow. */
static double profile(double x, double y)
{
    double rim = fmax(0, hypot(x - 0.51, y - 0.48) - 0.35);
    return 1 + 10 * rim * sin(7 * x + 3 * y);
}

static void begin(trial *t, const model *m, double offset)
{
    *t = (trial){.a = model_matrix(m), .task = {.threads = 1, .error = &t->error}};
    t->exact = tj_vector_new(&t->a.pool, t->a.size);
    t->b = TJ_ARRAY(&t->a.pool, double, t->a.size);
    t->u = tj_vector_new(&t->a.pool, t->a.size);
    for (int32_t i = 0; i < t->a.size; i++) {
        tj_row row;
        tj_matrix_row(&t->a, i, &row);
        int32_t node = i < t->a.columns * t->a.rows ? i : row.column[0];
        int32_t x = node % t->a.columns, y = node / t->a.columns;
        t->exact[i] = offset + profile((double)x / m->nx, (double)y / m->ny);
        t->u[i] = t->a.slot[i] == TJ_SLOT_FIXED ? t->exact[i] : NAN;
    }
    tj_matrix_apply(&t->a, t->exact, t->b, 1);
}

static tj_status solve(trial *t, tj_method method, bool guessed, double tolerance)
{
    tj_linear *linear = NULL;
    TJ_TRY(tj_linear_new(&t->a, NULL, method, &t->task, &linear));
    tj_status status =
        tj_linear_solve(linear, t->b, t->u, guessed, tolerance, &t->task, &t->report);
    tj_linear_release(linear);
    return status;
}

static void assert_solved(trial *t, tj_method method, double tolerance, double largest_error)
{
    if (solve(t, method, false, tolerance) != TJ_OK)
        fail_msg("%d x %d nodes: %s", t->a.columns, t->a.rows, t->error.message);
    for (int32_t i = 0; i < t->a.size; i++)
        if (!(fabs(t->u[i] - t->exact[i]) <= largest_error))
            fail_msg("%d x %d nodes: unknown %d is off by %g", t->a.columns, t->a.rows, i,
                     t->u[i] - t->exact[i]);
}

static tj_linear_report check(model m, tj_method method, double tolerance, double largest_error)
{
    trial t;
    begin(&t, &m, 0);
    assert_solved(&t, method, tolerance, largest_error);
    tj_matrix_clear(&t.a);
    return t.report;
}

static const model hard[] = {
    {150, 150, model_disc, .contrast = 1e8},
    {149, 157, model_disc, .contrast = 1e-8},
    {150, 150, model_disc, .contrast = 1e8, .sliver = 1e18},
    {150, 150, model_disc, .contrast = 10, .insulated = true},
    {150, 150, model_disc, .contrast = 10, .excess = 5},
    {160, 150, model_smooth, .contrast = 10, .stored = true},
    {151, 150, model_smooth, .contrast = 10, .stored = true, .excess = 0.01},
    {150, 150, model_disc, .contrast = 100, .skew = 0.3},
};

static void multigrid_takes_few_iterations(void **state)
{
    (void)state;
    for (size_t k = 0; k < COUNT(hard); k++) {
        tj_linear_report report = check(hard[k], TJ_METHOD_MULTIGRID, 1e-8, 1e-5);
        assert_in_range(report.iterations, 2, 10);
        assert_false(report.indefinite);
    }
}

static void rough_and_stretched_coefficients_are_coarsened(void **state)
{
    (void)state;
    static const model models[] = {{200, 200, model_close_discs, .contrast = 1e4},
                                   {256, 256, model_speckles, .contrast = 10},
                                   {200, 200, .stretch = 99},
                                   {200, 200, .stretch = 2, .shear = 1.69}};
    for (size_t k = 0; k < COUNT(models); k++)
        assert_in_range(check(models[k], TJ_METHOD_AUTO, 1e-8, 1e-5).iterations, 2, 20);
}

static const model anisotropic[] = {
    {200, 200, .stretch = 9, .stencils = true},
    {200, 200, .stretch = 99, .stencils = true},
    {199, 203, .stretch = 2, .shear = 1.69, .stencils = true},
    {201, 198, .stretch = 2, .shear = -1.69, .stencils = true, .insulated = true},
    {200, 200, model_disc, .contrast = 1e6, .stretch = 30, .shear = 3, .stencils = true},
};

static void anisotropic_stencils_are_smoothed(void **state)
{
    (void)state;
    for (size_t k = 0; k < COUNT(anisotropic); k++)
        assert_in_range(check(anisotropic[k], TJ_METHOD_AUTO, 1e-8, 1e-5).iterations, 2, 18);
}

static void tolerances_are_met(void **state)
{
    (void)state;
    for (size_t k = 0; k < COUNT(hard); k++) {
        check(hard[k], TJ_METHOD_MULTIGRID, 0, 5e-8); /* the range is 5 */
        check(hard[k], TJ_METHOD_MULTIGRID, 1e-12, 1e-9);
    }
}

static void direct_solves_reach_rounding(void **state)
{
    (void)state;
    for (size_t k = 0; k < COUNT(hard); k++)
        assert_in_range(check(hard[k], TJ_METHOD_DIRECT, 0, 1e-11).iterations, 1, 4);
}

static void grids_of_any_size_work(void **state)
{
    (void)state;
    static const int sizes[] = {1, 2, 3, 4, 5, 7, 22, 37, 131, 1001};
    for (size_t x = 0; x < COUNT(sizes); x++)
        for (size_t y = 0; y < COUNT(sizes); y++)
            for (int insulated = 0; insulated < 2 && sizes[x] * sizes[y] < 30000; insulated++)
                check((model){sizes[x], sizes[y], model_layer, 7, .insulated = insulated},
                      TJ_METHOD_AUTO, 1e-12, 1e-9);
}

static void compare_offset_and_threads(model m)
{
    trial plain, other;
    begin(&plain, &m, 0);
    begin(&other, &m, 300);
    other.task.threads = 3;
    assert_solved(&plain, TJ_METHOD_AUTO, 1e-4, 1e-2);
    assert_solved(&other, TJ_METHOD_AUTO, 1e-4, 1e-2);
    assert_int_equal(plain.report.iterations, other.report.iterations);
    for (int32_t i = 0; i < plain.a.size; i++)
        assert_true(fabs(other.u[i] - 300 - plain.u[i]) < 1e-10);
    tj_matrix_clear(&plain.a);
    tj_matrix_clear(&other.a);
}

static void an_offset_and_threads_change_nothing(void **state)
{
    (void)state;
    compare_offset_and_threads((model){400, 400, model_disc, .contrast = 1e6});
    compare_offset_and_threads((model){400, 400, model_speckles, .contrast = 10});
    compare_offset_and_threads((model){400, 400, model_smooth, .contrast = 10, .stored = true});
    compare_offset_and_threads(anisotropic[COUNT(anisotropic) - 1]);
}

static void data_of_any_size_are_solved(void **state)
{
    (void)state;
    for (int power = -280; power <= 280; power += 20)
        for (int skewed = 0; skewed < 2; skewed++) {
            trial t;
            double scale = pow(10, power);
            begin(&t, &(model){40, 40, model_disc, .contrast = 10, .skew = 0.1 * skewed}, 0);
            for (int32_t i = 0; i < t.a.size; i++) {
                t.b[i] *= scale;
                t.u[i] *= scale;
                t.exact[i] *= scale;
            }
            assert_solved(&t, TJ_METHOD_AUTO, 0, 5e-8 * scale);
            tj_matrix_clear(&t.a);
        }
}

static void a_good_guess_saves_iterations(void **state)
{
    (void)state;
    trial t;
    begin(&t, &hard[0], 0);
    assert_solved(&t, TJ_METHOD_AUTO, 0, 5e-8);
    assert_int_equal(solve(&t, TJ_METHOD_AUTO, true, 0), TJ_OK);
    assert_in_range(t.report.iterations, 0, 1);
    tj_matrix_clear(&t.a);
}

/* The flow through a good conductor at a fixed side is a sum of large terms that nearly cancel. */
static void flows_are_right_beside_a_good_conductor(void **state)
{
    (void)state;
    enum { N = 128 };
    trial t;
    begin(&t, &(model){N, N, model_layer, 1e6, .insulated = true}, 0);
    for (int32_t i = 0; i < t.a.size; i++) {
        t.b[i] = 0;
        t.u[i] = i % (N + 1) == 0;
    }
    assert_int_equal(solve(&t, TJ_METHOD_AUTO, false, 1e-12), TJ_OK);
    double flow = 0;
    for (int32_t j = 0; j <= N; j++)
        flow += (j % N ? 1e6 : 0.5e6) * t.u[j * (N + 1) + N - 1];
    assert_true(fabs(flow * (0.5 + 0.5e-6) - 1) < 1e-9);
    tj_matrix_clear(&t.a);
}

static void indefinite_matrices_are_reported_and_solved(void **state)
{
    (void)state;
    /* One negative eigenvalue, and then more than the coarse levels can hold. */
    assert_true(check((model){64, 64, .excess = -0.007}, TJ_METHOD_AUTO, 1e-10, 1e-7).indefinite);
    assert_true(check((model){64, 64, .excess = -0.9}, TJ_METHOD_AUTO, 1e-10, 1e-7).indefinite);
    assert_true(check((model){150, 150, .excess = -0.1}, TJ_METHOD_DIRECT, 0, 1e-9).indefinite);
}

/* Two unknowns that are coupled to each other alone. */
static void begin_pair(trial *t, double excess)
{
    static int32_t slot[] = {0, 1}, column[] = {1, 0}, no_runs[] = {0, 0};
    static int64_t start[] = {0, 1, 2};
    static double value[] = {-1, -1}, excesses[2], exact[] = {3, 5}, b[2], u[2];
    excesses[0] = excesses[1] = excess;
    *t = (trial){.a = {.columns = 2,
                       .rows = 1,
                       .size = 2,
                       .symmetric = true,
                       .slot = slot,
                       .band = {2, slot, start, column, value, excesses},
                       .run_start = no_runs},
                 .exact = exact,
                 .b = b,
                 .u = u,
                 .task = {.threads = 1, .error = &t->error}};
    tj_matrix_apply(&t->a, exact, b, 1);
}

static void a_zero_pivot_is_passed_by(void **state)
{
    (void)state;
    trial t;
    begin_pair(&t, -1);
    assert_solved(&t, TJ_METHOD_AUTO, 0, 1e-14);
}

static void what_cannot_be_solved_is_an_error(void **state)
{
    (void)state;
    trial t;
    begin_pair(&t, 0);
    assert_int_equal(solve(&t, TJ_METHOD_AUTO, false, 0), TJ_ERROR_SOLVE);
    assert_non_null(strstr(t.error.message, "singular"));
    begin(&t, &(model){.nx = 40, .ny = 40}, 0);
    assert_int_equal(solve(&t, TJ_METHOD_AUTO, false, 1e-30), TJ_ERROR_SOLVE);
    assert_non_null(strstr(t.error.message, "tolerance"));
    t.b[500] = NAN;
    assert_int_equal(solve(&t, TJ_METHOD_AUTO, false, 0), TJ_ERROR_SOLVE);
    assert_non_null(strstr(t.error.message, "not finite"));
    tj_matrix_clear(&t.a);
}

static bool count_down(void *user, const char *stage, double done)
{
    assert_true(stage && done >= 0 && done <= 1);
    return --*(int *)user > 0;
}

static void the_monitor_can_stop_it_anywhere(void **state)
{
    (void)state;
    trial t;
    int left = 0, calls = 1;
    begin(&t, &(model){64, 64, model_disc, .contrast = 10}, 0);
    t.task.monitor = (tj_monitor){.progress = count_down, .user = &left};
    for (; left == 0; calls++) {
        left = calls;
        tj_status status = solve(&t, TJ_METHOD_AUTO, false, 0);
        assert_int_equal(status, left == 0 ? TJ_ERROR_INTERRUPTED : TJ_OK);
    }
    assert_true(calls > t.report.iterations);
    tj_matrix_clear(&t.a);
}

static void free_unknowns_are_numbered_in_order(void **state)
{
    (void)state;
    trial t;
    int64_t number[12], total = 0;
    begin(&t, &(model){.nx = 3, .ny = 2}, 0);
    assert_int_equal(tj_linear_number(&t.a, NULL, &t.task, number, &total), TJ_OK);
    assert_int_equal(total, 2);
    for (int i = 0; i < 12; i++)
        assert_int_equal(number[i], i == 5 || i == 6 ? i - 5 : -1);
    tj_matrix_clear(&t.a);
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(multigrid_takes_few_iterations),
        cmocka_unit_test(rough_and_stretched_coefficients_are_coarsened),
        cmocka_unit_test(anisotropic_stencils_are_smoothed),
        cmocka_unit_test(tolerances_are_met),
        cmocka_unit_test(direct_solves_reach_rounding),
        cmocka_unit_test(grids_of_any_size_work),
        cmocka_unit_test(an_offset_and_threads_change_nothing),
        cmocka_unit_test(data_of_any_size_are_solved),
        cmocka_unit_test(a_good_guess_saves_iterations),
        cmocka_unit_test(flows_are_right_beside_a_good_conductor),
        cmocka_unit_test(indefinite_matrices_are_reported_and_solved),
        cmocka_unit_test(a_zero_pivot_is_passed_by),
        cmocka_unit_test(what_cannot_be_solved_is_an_error),
        cmocka_unit_test(the_monitor_can_stop_it_anywhere),
        cmocka_unit_test(free_unknowns_are_numbered_in_order),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}

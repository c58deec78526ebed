/* The factorisation alone, with no iteration to make up for its faults. */
#include <setjmp.h>
#include <stdarg.h>
#include <stddef.h>
#include <stdint.h>

#include <cmocka.h>

#include <math.h>

#include "linear/direct/factor.h"

/* Square elements, each of which couples all its nodes. The left side is fixed. */
typedef struct {
    int nx, ny, order;
    double skew;    /* makes it nonsymmetric */
    double inner;   /* added to beta in the elements that touch no side */
    bool parted;    /* there is no middle column of elements, and the right side is fixed too */
    bool one_place; /* all elements have the same centre */
} mesh;

static bool has_element(const mesh *m, int i, int j)
{
    return i >= 0 && j >= 0 && i < m->nx && j < m->ny && !(m->parted && i == m->nx / 2);
}

static double coupling(const mesh *m, int i, int j, int32_t row, int32_t column)
{
    const bool inner = i > 0 && j > 0 && i < m->nx - 1 && j < m->ny - 1;
    return -(1 + inner * m->inner) * (1.5 + sin(row + column)) *
           (row < column ? 1 + m->skew : 1 - m->skew);
}

static void add_element(const mesh *m, int i, int j, int32_t row, tj_matrix *a)
{
    tj_band *band = &a->band;
    int64_t *end = &band->start[band->count + 1];
    a->supports.element[a->supports.start[band->count + 1]++] = j * m->nx + i;
    a->supports.centre[j * m->nx + i][0] = m->one_place ? 0 : i;
    a->supports.centre[j * m->nx + i][1] = m->one_place ? 0 : j;
    for (int y = j * m->order; y <= (j + 1) * m->order; y++)
        for (int x = i * m->order; x <= (i + 1) * m->order; x++) {
            const int32_t column = y * a->columns + x;
            int64_t at = band->start[band->count];
            while (at < *end && band->column[at] != column)
                at++;
            if (column == row)
                continue;
            *end += at == *end;
            band->column[at] = column;
            band->value[at] += coupling(m, i, j, row, column);
        }
}

static void add_row(const mesh *m, int x, int y, tj_matrix *a)
{
    tj_band *band = &a->band;
    const int32_t row = y * a->columns + x, k = band->count;
    band->start[k + 1] = band->start[k];
    a->supports.start[k + 1] = a->supports.start[k];
    const bool fixed = x == 0 || (m->parted && x == a->columns - 1);
    for (int j = y / m->order - (y % m->order == 0); !fixed && j <= y / m->order; j++)
        for (int i = x / m->order - (x % m->order == 0); i <= x / m->order; i++)
            if (has_element(m, i, j))
                add_element(m, i, j, row, a);
    a->slot[row] = band->start[k + 1] > band->start[k] ? band->count++ : TJ_SLOT_FIXED;
    band->unknown[k] = row;
}

static tj_matrix matrix_of(const mesh *m)
{
    tj_matrix a = {
        .columns = m->nx * m->order + 1, .rows = m->ny * m->order + 1, .symmetric = m->skew == 0};
    a.size = a.columns * a.rows;
    const size_t nodes = (size_t)(m->order + 1) * (m->order + 1), elements = (size_t)m->nx * m->ny;
    const size_t entries = elements * nodes * nodes;
    a.slot = TJ_ARRAY(&a.pool, int32_t, a.size);
    a.run_start = TJ_ARRAY(&a.pool, int32_t, a.rows + 1);
    a.band = (tj_band){.unknown = TJ_ARRAY(&a.pool, int32_t, a.size),
                       .start = TJ_ARRAY(&a.pool, int64_t, a.size + 1),
                       .column = TJ_ARRAY(&a.pool, int32_t, entries),
                       .value = TJ_ARRAY(&a.pool, double, entries),
                       .excess = TJ_ARRAY(&a.pool, double, a.size)};
    a.supports = (tj_supports){TJ_ARRAY(&a.pool, int64_t, a.size + 1),
                               TJ_ARRAY(&a.pool, int32_t, elements * nodes),
                               tj_allocate(&a.pool, elements, sizeof *a.supports.centre)};
    for (int y = 0; y < a.rows; y++)
        for (int x = 0; x < a.columns; x++)
            add_row(m, x, y, &a);
    return a;
}

/* A view is ordered by dissection, and a copy by AMD. */
static tj_factor factor_of(tj_matrix *a, bool view, double most_entries)
{
    tj_subsystem subsystem = tj_subsystem_view(a);
    assert_true(view || tj_subsystem_of_free(&a->pool, a, &subsystem));
    tj_factor factor;
    assert_int_equal(tj_factor_make(&subsystem, most_entries, &(tj_task){.threads = 1}, &factor),
                     TJ_OK);
    tj_pool_adopt(&a->pool, &factor.pool);
    return factor;
}

/* Returns the numbers in the factor. Where beta is huge, the solution is flat. */
static int64_t check(mesh m, bool view)
{
    tj_matrix a = matrix_of(&m);
    double *exact = tj_vector_new(&a.pool, a.size), *b = tj_vector_new(&a.pool, a.size);
    double *x = tj_vector_new(&a.pool, a.size);
    for (int32_t k = 0; k < a.band.count; k++)
        exact[a.band.unknown[k]] = m.inner > 0 ? 1 : cos(k);
    tj_matrix_apply(&a, exact, b, 1);
    const tj_factor factor = factor_of(&a, view, INFINITY);
    assert_false(factor.singular || factor.negative);
    tj_factor_solve(&factor, b, x);
    for (int32_t k = 0; k < a.size; k++)
        if (!(fabs(x[k] - exact[k]) < 1e-11))
            fail_msg("%d x %d of order %d: unknown %d is off by %g", m.nx, m.ny, m.order, k,
                     x[k] - exact[k]);
    tj_matrix_clear(&a);
    return factor.values;
}

static void check_all_ways(mesh m)
{
    check(m, true);
    check(m, false);
    m.skew = 0.01;
    check(m, false);
}

static void fronts_of_every_shape_are_exact(void **state)
{
    (void)state;
    for (int order = 1; order <= 6; order++)
        for (int n = 1; n <= 7; n++)
            check_all_ways((mesh){n, 1 + n * order % 5, order});
}

static void fronts_of_many_panels_and_chunks_are_exact(void **state)
{
    (void)state;
    check_all_ways((mesh){2, 2, 21});
}

static void separate_parts_are_exact(void **state)
{
    (void)state;
    check_all_ways((mesh){9, 4, 3, .parted = true});
}

static void elements_that_no_line_parts_are_left_to_amd(void **state)
{
    (void)state;
    check((mesh){2, 2, 3, .one_place = true}, true);
    const mesh large = {40, 40, 3, .one_place = true};
    assert_true(check(large, true) < 1.1 * check(large, false));
}

static void a_floating_conductor_loses_no_digits(void **state)
{
    (void)state;
    check_all_ways((mesh){8, 7, 3, .inner = 1e30});
}

/* Halving a square of n nodes a side again and again leaves at most 31/4 n^2 log2 n entries. */
static void a_square_is_filled_as_by_nested_dissection(void **state)
{
    (void)state;
    assert_true(check((mesh){64, 64, 2}, true) < 31.0 / 4 * 128 * 128 * 7);
}

static void a_strip_is_cut_across(void **state)
{
    (void)state;
    assert_true(check((mesh){2, 400, 3}, true) < 2.1 * check((mesh){2, 200, 3}, true));
}

static void a_factor_beyond_its_limit_is_not_made(void **state)
{
    (void)state;
    tj_matrix a = matrix_of(&(mesh){10, 10, 2});
    assert_null(factor_of(&a, false, 1000).work);
    assert_non_null(factor_of(&a, false, 100000).work);
    tj_matrix_clear(&a);
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(fronts_of_every_shape_are_exact),
        cmocka_unit_test(fronts_of_many_panels_and_chunks_are_exact),
        cmocka_unit_test(separate_parts_are_exact),
        cmocka_unit_test(elements_that_no_line_parts_are_left_to_amd),
        cmocka_unit_test(a_floating_conductor_loses_no_digits),
        cmocka_unit_test(a_square_is_filled_as_by_nested_dissection),
        cmocka_unit_test(a_strip_is_cut_across),
        cmocka_unit_test(a_factor_beyond_its_limit_is_not_made),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}

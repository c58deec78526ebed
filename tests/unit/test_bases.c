/* The polynomial bases and the quadrature rules, against closed forms. */
#include "cuts.h"
#include "element/graded.h"
#include "problem/datum.h"

static const tj_reference *reference_of(int order)
{
    const tj_reference *reference = tj_reference_new(order, &made.pool);
    CHECK(reference);
    return reference;
}

typedef struct {
    double value[TJ_SQUARE_NODES], dx[TJ_SQUARE_NODES], dy[TJ_SQUARE_NODES];
} evaluated;

static evaluated evaluate(const tj_basis *basis, tj_point at)
{
    evaluated f = {0};
    tj_basis_evaluate(basis, at, (tj_values){f.value, {f.dx, f.dy}});
    return f;
}

static void for_each_basis(void (*check)(const tj_reference *, const tj_basis *))
{
    for (int order = 1; order <= TJ_HIGHEST_ORDER; order++) {
        const tj_reference *reference = reference_of(order);
        check(reference, &reference->bases[TJ_SQUARE]);
        check(reference, &reference->bases[TJ_TRIANGLE]);
    }
}

/* Whether x^a y^b is of a degree, in the sense that suits the shape. */
static bool is_of_degree(const tj_basis *basis, int a, int b, int degree)
{
    return basis->shape == TJ_SQUARE ? a <= degree && b <= degree : a + b <= degree;
}

static double monomial(int a, int b, tj_point p)
{
    return a < 0 || b < 0 ? 0 : pow(p.x, a) * pow(p.y, b);
}

static void check_nodal(const tj_reference *reference, const tj_basis *basis)
{
    (void)reference;
    const int side = basis->order + 1;
    CHECK(basis->count == (basis->shape == TJ_SQUARE ? side * side : side * (side + 1) / 2));
    for (int node = 0; node < basis->count; node++) {
        evaluated f = evaluate(basis, basis->nodes[node]);
        for (int k = 0; k < basis->count; k++)
            NEAR(f.value[k], k == node, 1e-13);
    }
}

static void each_function_is_one_at_its_own_node_alone(void **state)
{
    (void)state;
    for_each_basis(check_nodal);
}

static void check_monomial(const tj_basis *basis, int a, int b, tj_point at)
{
    evaluated f = evaluate(basis, at);
    double value = 0, dx = 0, dy = 0;
    for (int k = 0; k < basis->count; k++) {
        double nodal = monomial(a, b, basis->nodes[k]);
        value += nodal * f.value[k];
        dx += nodal * f.dx[k];
        dy += nodal * f.dy[k];
    }
    NEAR(value, monomial(a, b, at), 1e-13);
    NEAR(dx, a * monomial(a - 1, b, at), 1e-11);
    NEAR(dy, b * monomial(a, b - 1, at), 1e-11);
}

static void check_polynomials(const tj_reference *reference, const tj_basis *basis)
{
    (void)reference;
    const tj_point points[] = {{0.21, 0.37}, {0, 0}, {1, 0}, {0, 1}, {0.6, 0.4}, {1e-9, 1 - 1e-9}};
    for (int a = 0; a <= basis->order; a++)
        for (int b = 0; is_of_degree(basis, a, b, basis->order); b++)
            for (size_t p = 0; p < sizeof points / sizeof *points; p++)
                check_monomial(basis, a, b, points[p]);
}

static void polynomials_and_their_slopes_are_reproduced(void **state)
{
    (void)state;
    for_each_basis(check_polynomials);
}

/* Both shapes are compared with the square's side functions, so neighbours of any shape agree. */
static void check_sides(const tj_reference *reference, const tj_basis *basis)
{
    const double along = 0.29;
    double values[TJ_SIDE_NODES], slopes[TJ_SIDE_NODES];
    tj_basis_on_side(&reference->bases[TJ_SQUARE], along, values, slopes);
    for (int side = 0; side < basis->sides; side++) {
        tj_point from = basis->nodes[side], to = basis->nodes[(side + 1) % basis->sides];
        evaluated f = evaluate(basis, tj_between(from, to, along));
        for (int k = 0; k <= basis->order; k++) {
            int node = tj_side_node(basis, side, k);
            NEAR(f.value[node], values[k], 1e-13);
            NEAR(tj_inner((tj_point){f.dx[node], f.dy[node]}, tj_minus(to, from)), slopes[k],
                 1e-11);
            f.value[node] = 0;
        }
        for (int k = 0; k < basis->count; k++)
            NEAR(f.value[k], 0, 1e-13);
    }
}

static void squares_and_triangles_agree_along_a_side(void **state)
{
    (void)state;
    for_each_basis(check_sides);
}

static void gauss_rules_are_exact_to_their_degree(void **state)
{
    (void)state;
    for (int count = 1; count <= TJ_MOST_GAUSS; count++) {
        tj_line_rule rule = tj_gauss_rule(count);
        for (int degree = 0; degree < 2 * count; degree++) {
            double sum = 0;
            for (int q = 0; q < rule.count; q++)
                sum += rule.weight[q] * pow(rule.at[q], degree);
            NEAR(sum, 1.0 / (degree + 1), 1e-15);
        }
    }
}

static double integral_of_monomial(const tj_basis *basis, int a, int b)
{
    return basis->shape == TJ_SQUARE ? 1.0 / ((a + 1) * (b + 1))
                                     : tgamma(a + 1) * tgamma(b + 1) / tgamma(a + b + 3);
}

static void check_table(const tj_basis *basis, const tj_table *table, int degree)
{
    for (int a = 0; a <= degree; a++)
        for (int b = 0; is_of_degree(basis, a, b, degree); b++) {
            double sum = 0;
            for (int q = 0; q < table->count; q++)
                sum += table->weight[q] * monomial(a, b, table->at[q]);
            NEAR(sum / integral_of_monomial(basis, a, b), 1, 1e-13);
        }
    for (int q = 0; q < table->count; q++) {
        evaluated f = evaluate(basis, table->at[q]);
        for (int k = 0; k < table->stride; k++) {
            int entry = q * table->stride + k;
            NEAR(table->functions.value[entry], k < basis->count ? f.value[k] : 0, 1e-13);
            NEAR(table->functions.along[0][entry], k < basis->count ? f.dx[k] : 0, 1e-11);
            NEAR(table->functions.along[1][entry], k < basis->count ? f.dy[k] : 0, 1e-11);
        }
    }
}

static void check_tables(const tj_reference *reference, const tj_basis *basis)
{
    const tj_table *tables = reference->tables[basis->shape];
    const int p = basis->order;
    const bool square = basis->shape == TJ_SQUARE;
    check_table(basis, &tables[TJ_FOR_CONSTANTS], square || p == 1 ? 2 * p : 2 * p - 2);
    check_table(basis, &tables[TJ_FOR_FORMS], 2 * p);
    check_table(basis, &tables[TJ_FOR_NORMS], 2 * p + 2);
    check_table(basis, &tables[TJ_FOR_BENT_NORMS], square && p == 1 ? 7 : 2 * p + 2);
    check_table(basis, &tables[TJ_FOR_MIDPOINTS], square ? 1 : 2);
}

static void each_rule_is_exact_for_its_purpose(void **state)
{
    (void)state;
    for_each_basis(check_tables);
}

/* Graded rules */

static tj_point image_of(const tj_graded_rule *grading, tj_point p)
{
    return tj_along(tj_along((tj_point){0}, grading->axes[0], p.x), grading->axes[1], p.y);
}

/* The integral of r^(power - 2) over the shape, where r is the distance from a point. The
 * divergence theorem turns it into smooth integrals along the sides. */
static double integral_of_power(const tj_graded_rule *grading, const tj_basis *basis, tj_point from,
                                double power)
{
    enum { PANELS = 500 };
    tj_line_rule rule = tj_gauss_rule(TJ_MOST_GAUSS);
    double sum = 0;
    for (int side = 0; side < basis->sides; side++) {
        tj_point a = tj_minus(image_of(grading, basis->nodes[side]), from);
        tj_point b = tj_minus(image_of(grading, basis->nodes[(side + 1) % basis->sides]), from);
        for (int panel = 0; panel < PANELS && tj_cross(a, b) != 0; panel++)
            for (int q = 0; q < rule.count; q++)
                sum +=
                    rule.weight[q] / PANELS * tj_cross(a, b) / power *
                    pow(tj_magnitude(tj_between(a, b, (panel + rule.at[q]) / PANELS)), power - 2);
    }
    return sum / tj_cross(grading->axes[0], grading->axes[1]);
}

/* A rule's sum of r^(power - dimension), with its nearest points read as tj_spot describes. */
static double sum_of_power(const tj_graded_rule *grading, const tj_spots *spots,
                           const tj_singularity *point, double power, int dimension)
{
    double sum = 0;
    for (const tj_spot *spot = spots->items; spot < spots->items + spots->count; spot++) {
        bool own = point->vertex >= 0 && spot->vertex == point->vertex;
        double r = own ? tj_magnitude(image_of(grading, spot->offset))
                       : tj_distance(image_of(grading, spot->at), point->at);
        sum += spot->weight * pow(r, power - dimension) * (own ? exp(-power * spot->beyond) : 1);
    }
    return sum;
}

/* The energy of r^exponent is a multiple of the integral of r^(2 exponent - 2). */
static void check_energies(const tj_graded_rule *grading, const tj_basis *basis)
{
    tj_spots spots = {0};
    CHECK(tj_grade_rule_on_shape(grading, basis->shape, &made.pool, &spots));
    for (const tj_singularity *p = grading->points; p < grading->points + grading->count; p++) {
        double exact = integral_of_power(grading, basis, p->at, 2 * p->exponent);
        NEAR(sum_of_power(grading, &spots, p, 2 * p->exponent, 2) / exact, 1, 1e-7);
    }
    NEAR(sum_of_power(grading, &spots, grading->points, 2, 2), integral_of_monomial(basis, 0, 0),
         1e-8);
}

static const double EXPONENTS[] = {1e-6, 1e-3, 0.1269, 2.0 / 3, 1.5};
enum { EXPONENT_COUNT = sizeof EXPONENTS / sizeof *EXPONENTS };

static void check_graded(const tj_reference *reference, const tj_basis *basis)
{
    const tj_point axes[][2] = {{{1, 0}, {0, 1}}, {{2, 0.1}, {0.3, 0.2}}};
    for (int k = 0; basis->order > 1 && k < 2 * EXPONENT_COUNT; k++) {
        const double exponent = EXPONENTS[k / 2];
        tj_singularity points[2];
        tj_graded_rule grading = {reference, {axes[k % 2][0], axes[k % 2][1]}, points, 1};
        for (int v = 0; v < basis->sides; v++) {
            int next = (v + 1) % basis->sides;
            points[0] = (tj_singularity){image_of(&grading, basis->nodes[v]), v, exponent};
            points[1] = (tj_singularity){image_of(&grading, basis->nodes[next]), next, 0.5};
            for (grading.count = 1; grading.count <= 2; grading.count++)
                check_energies(&grading, basis);
        }
        grading.count = 1;
        points[0] = (tj_singularity){image_of(&grading, (tj_point){0.3, -0.02}), -1, exponent};
        if (exponent > 0.1) /* below that, the sides' integrals cancel to too few digits */
            check_energies(&grading, basis);
    }
}

static void graded_rules_integrate_the_energy_of_a_singular_function(void **state)
{
    (void)state;
    for (int order = 2; order <= TJ_HIGHEST_ORDER; order += 4) {
        const tj_reference *reference = reference_of(order);
        check_graded(reference, &reference->bases[TJ_SQUARE]);
        check_graded(reference, &reference->bases[TJ_TRIANGLE]);
    }
}

/* The integral of r^exponent along a line of length 1 is 1 / (exponent + 1). */
static void graded_lines_integrate_powers(void **state)
{
    (void)state;
    const tj_reference *reference = reference_of(3);
    for (int k = 0; k < 2 * EXPONENT_COUNT; k++) {
        const tj_singularity ends[2] = {{{k % 2, 0}, k % 2, EXPONENTS[k / 2]},
                                        {{1 - k % 2, 0}, 1 - k % 2, 0.5}};
        for (int count = 1; count <= 2; count++) {
            tj_graded_rule grading = {reference, {{1, 0}, {0, 0}}, ends, count};
            tj_spots spots = {0};
            CHECK(tj_grade_rule_on_line(&grading, &made.pool, &spots));
            for (const tj_singularity *end = ends; end < ends + count; end++)
                NEAR(sum_of_power(&grading, &spots, end, end->exponent + 1, 1),
                     1 / (end->exponent + 1), 1e-8);
        }
    }
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        GEOMETRY_TEST(each_function_is_one_at_its_own_node_alone),
        GEOMETRY_TEST(polynomials_and_their_slopes_are_reproduced),
        GEOMETRY_TEST(squares_and_triangles_agree_along_a_side),
        GEOMETRY_TEST(gauss_rules_are_exact_to_their_degree),
        GEOMETRY_TEST(each_rule_is_exact_for_its_purpose),
        GEOMETRY_TEST(graded_rules_integrate_the_energy_of_a_singular_function),
        GEOMETRY_TEST(graded_lines_integrate_powers),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}

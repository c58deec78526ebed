/* Random shapes, many of them on nodes, grid lines and each other, or a rounding error away.
 * Usage: test_cut_random [cases [first seed [pattern of the tests' names]]] */
#include <stdio.h>

#include "cuts.h"
#include "solver/system.h"

enum { MOST_MATERIALS = 8, MOST_SPOTS = 64 };

static long case_count = 300, first_seed = 1;

/* Each of these showed a fault in a long run. They follow the others, unless there are arguments.
 */
static const uint64_t HARD_SEEDS[] = {3638,  4489,  8380,  8453,  10016, 10405, 18211, 21935, 37014,
                                      38436, 48029, 50854, 52162, 71988, 78330, 78632, 99214};
static long hard_count = sizeof HARD_SEEDS / sizeof *HARD_SEEDS;

static uint64_t seed_of(long k)
{
    return k < case_count ? (uint64_t)(first_seed + k) : HARD_SEEDS[k - case_count];
}

static struct {
    uint64_t seed, state;
    tj_box box;
    int nx, ny;
    tj_point spots[MOST_SPOTS]; /* that earlier shapes pass through */
    int spot_count;
    bool curved;
} draw;

static double uniform(void)
{
    uint64_t z = draw.state += 0x9e3779b97f4a7c15U;
    z = (z ^ z >> 30) * 0xbf58476d1ce4e5b9U;
    z = (z ^ z >> 27) * 0x94d049bb133111ebU;
    return (double)((z ^ z >> 31) >> 11) * 0x1p-53;
}

static int below(int count)
{
    return (int)(uniform() * count);
}

/* Mostly nothing; else anything from a rounding error to well above the snapping distance. */
static double jitter(void)
{
    if (below(3))
        return 0;
    double size = below(2) ? pow(10, -16 + 11 * uniform()) : 1e-10 * uniform();
    return below(2) ? size : -size;
}

static double coordinate(double from, double to, int cells)
{
    int kind = below(4), parts = kind == 1 ? 2 * cells : cells;
    double t = kind == 0 ? 1.2 * uniform() - 0.1 : (double)below(parts + 1) / parts;
    return from + (t + jitter()) * (to - from);
}

static double size(void)
{
    return draw.box.x1 - draw.box.x0;
}

static tj_point spot(void)
{
    tj_point point;
    if (draw.spot_count > 1 && below(3) == 0) {
        tj_point a = draw.spots[below(draw.spot_count)], b = draw.spots[below(draw.spot_count)];
        point = tj_between(a, b, below(2) ? 0 : uniform());
        point.x += size() * jitter();
        point.y += size() * jitter();
    } else {
        point.x = coordinate(draw.box.x0, draw.box.x1, draw.nx);
        point.y = coordinate(draw.box.y0, draw.box.y1, draw.ny);
    }
    if (draw.spot_count < MOST_SPOTS)
        draw.spots[draw.spot_count++] = point;
    return point;
}

static tj_point spot_apart(tj_point other)
{
    tj_point point = spot();
    while (tj_distance(point, other) < 1e-3 * size())
        point = spot();
    return point;
}

static tj_shape *random_polygon(void)
{
    tj_point vertices[7];
    tj_shape *polygon = NULL;
    while (!polygon) {
        size_t count = 3 + (size_t)below(5);
        for (size_t k = 0; k < count; k++)
            vertices[k] = spot();
        tj_shape_polygon(vertices, count, &polygon, NULL);
    }
    return keep_shape(polygon);
}

static tj_shape *random_curve(tj_point a, tj_point b)
{
    double radius = tj_distance(a, b);
    draw.curved = true;
    switch (below(6)) {
    case 0:
        return LEVEL_SET("sqrt((x - (%.17g))^2 + (y - (%.17g))^2) - (%.17g)", a.x, a.y, radius);
    case 1: {
        double other = radius * (0.05 + uniform());
        return SHAPE(ellipse, a, radius, other, atan2(b.y - a.y, b.x - a.x));
    }
    case 2:
        return LEVEL_SET("y - (%.17g) - (%.17g) * sin((x - (%.17g)) * (%.17g))", a.y, b.y - a.y,
                         a.x, M_PI * (1 + below(4)) / size());
    case 3:
        if (below(8) == 0)
            return sampled(
                formula("(x - (%.17g))^2 + (y - (%.17g))^2 - (%.17g)", a.x, a.y, radius * radius));
        /* fall through */
    default:
        return disc(a.x, a.y, radius);
    }
}

static tj_shape *random_primitive(void)
{
    tj_point a = spot(), b = spot_apart(a);
    switch (below(6)) {
    case 0:
        return a.x == b.x || a.y == b.y ? random_polygon() : SHAPE(rectangle, tj_box_around(a, b));
    case 1:
        return random_polygon();
    case 2:
        return LEVEL_SET("(x - (%.17g)) * (%.17g) - (y - (%.17g)) * (%.17g)", a.x, b.y - a.y, a.y,
                         b.x - a.x);
    case 3:
        return LEVEL_SET("abs(x - (%.17g)) + abs(y - (%.17g)) - (%.17g)", a.x, a.y,
                         fabs(b.x - a.x));
    default:
        return random_curve(a, b);
    }
}

static tj_shape *random_shape(int depth)
{
    int kind = depth == 0 ? -1 : below(12);
    if (kind < 0 || kind > 6)
        return made.shapes.count && below(6) == 0 ? made.shapes.items[below((int)made.shapes.count)]
                                                  : random_primitive();
    tj_shape *a = random_shape(depth - 1);
    if (kind == 0)
        return SHAPE(complement, a);
    if (kind == 1) {
        tj_point center = spot();
        return SHAPE(rotate, a, below(2) ? M_PI / 4 * below(8) : 7 * uniform(), center);
    }
    if (kind == 2) {
        double dx = size() * (below(3) / (double)draw.nx + jitter());
        return SHAPE(translate, a, dx, size() * jitter());
    }
    if (kind == 3) {
        tj_point center = spot();
        return SHAPE(scale, a, below(2) ? 0.5 : 1 + jitter(), center);
    }
    tj_shape *b = random_shape(depth - 1);
    return kind == 4 ? either(a, b) : kind == 5 ? both(a, b) : SHAPE(difference, a, b);
}

static int random_regions(tj_shape *regions[MOST_MATERIALS])
{
    int count = 1 + below(3), grains = below(5) ? 0 : 2 + below(3);
    for (int k = 0; k < count; k++)
        regions[k] = random_shape(2);
    tj_point sites[4];
    for (int k = 0; k < grains; k++)
        sites[k] = spot();
    if (grains == 0 || tj_shape_voronoi(sites, (size_t)grains, regions + count, NULL) != TJ_OK) {
        regions[count] = NULL;
        return count + 1;
    }
    for (int k = 0; k < grains; k++)
        keep_shape(regions[count + k]);
    return count + grains;
}

static tj_problem_spec random_problem(uint64_t seed, int most_cells, tj_material **materials)
{
    static const tj_box BOXES[] = {{0, 1, 0, 1},        {0, 1, 0, 1},       {-1, 1, -1, 1},
                                   {0.1, 0.8, -0.3, 0}, {1000, 1001, 0, 1}, {0, 3e-9, 0, 3e-9}};
    memset(&draw, 0, sizeof draw);
    draw.seed = seed;
    draw.state = seed * 0xd1342543de82ef95U;
    draw.box = BOXES[below(6)];
    draw.nx = 1 + below(most_cells);
    draw.ny = below(3) ? draw.nx : 1 + below(most_cells);
    tj_shape *regions[MOST_MATERIALS];
    tj_problem_spec spec = {.box = draw.box, .material_count = random_regions(regions)};
    spec.materials = *materials = materials_of(regions, spec.material_count);
    return spec;
}

static tj_outline random_outline(void)
{
    tj_condition *parts = TJ_ARRAY(&made.pool, tj_condition, 3);
    CHECK(parts);
    int count = 1 + below(3);
    for (int k = 0; k + 1 < count; k++)
        parts[k].where = random_shape(1);
    return (tj_outline){parts, count};
}

static int material_at(const tj_problem_spec *spec, tj_point point)
{
    bool contains = false;
    int k = 0;
    for (; k + 1 < spec->material_count; k++) {
        SUCCEED(tj_shape_contains(spec->materials[k].region, point, &contains, &made.error));
        if (contains)
            break;
    }
    return k;
}

/* Where all outlines are straight, a triangle that is not a sliver has the true material in its
 * middle. With curves, the area that has a wrong one must be small. */
static void check_materials(const tj_interface *interface)
{
    static const tj_triangle HALVES[2] = {{{0, 1, 2}, 0}, {{0, 2, 3}, 0}};
    double wrong = 0;
    for (int32_t cell = 0; cell < draw.nx * draw.ny; cell++) {
        tj_cut cut = tj_view_cell(interface, cell);
        for (int32_t k = 0; k < (cut.triangles ? cut.triangle_count : 1); k++) {
            const tj_triangle *t = cut.triangles ? &cut.triangles[k] : &HALVES[cell % 2];
            tj_point a = cut.vertices[t->vertex[0]], b = cut.vertices[t->vertex[1]];
            tj_point c = cut.vertices[t->vertex[2]];
            tj_point inner = tj_between(tj_between(a, b, 0.4871), c, 0.3219);
            double area = tj_orientation(a, b, c) / 2;
            if (area > 100 * tj_grid_tolerance(&interface->grid, cell) &&
                material_at(&interface->problem->spec,
                            tj_grid_point(&interface->grid, cell, inner)) !=
                    cut.materials[t->piece])
                wrong = fmax(wrong, area);
        }
    }
    double aspect = interface->mesh->hx / interface->mesh->hy;
    REQUIRE(wrong <= (draw.curved ? 0.2 * fmax(aspect, 1 / aspect) : 0),
            "a triangle of %g cells has the wrong material", wrong);
}

static void cuts_keep_their_promises(void **state)
{
    for (long k = 0; k < case_count + hard_count; k++) {
        tj_material *materials = NULL;
        tj_problem_spec spec = random_problem(seed_of(k), 12, &materials);
        spec.periodic_x = below(4) == 0;
        spec.periodic_y = below(4) == 0;
        for (int side = 0; side < 4; side++)
            if (!(tj_is_upright(side) ? spec.periodic_x : spec.periodic_y) && below(4) == 0)
                spec.sides[side] = random_outline();
        for (int m = 0; m + 1 < spec.material_count; m++)
            if (below(5) == 0)
                materials[m] =
                    (tj_material){.region = materials[m].region, .hole = random_outline()};
        check_materials(cut_problem(&spec, (tj_options){.n = {.x = draw.nx, .y = draw.ny}}));
        release_all(state);
    }
    draw.seed = 0;
}

/* The rows of the free unknowns, without a diagonal, and with their sums in a last column. */
static long double *dense_rows(const tj_matrix *matrix, size_t count)
{
    int32_t *index = TJ_ARRAY(&made.pool, int32_t, matrix->size);
    long double *rows = TJ_ARRAY(&made.pool, long double, count *(count + 1));
    CHECK(index && rows);
    for (int32_t k = 0, free_count = 0; k < matrix->size; k++)
        index[k] = matrix->slot[k] == TJ_SLOT_FIXED ? -1 : free_count++;
    for (int32_t k = 0; k < matrix->size; k++) {
        if (index[k] < 0)
            continue;
        tj_row row;
        tj_matrix_row(matrix, k, &row);
        long double *own = rows + index[k] * (count + 1);
        own[count] = row.excess;
        for (int32_t e = 0; e < row.count; e++)
            if (index[row.column[e]] < 0)
                own[count] -= row.value[e];
            else
                own[index[row.column[e]]] = row.value[e];
    }
    return rows;
}

/* Elimination finds only positive pivots. Each comes from its row's sum, since slivers would
 * drown a stored diagonal in rounding. */
static void check_definite(const tj_matrix *matrix)
{
    size_t count = (size_t)tj_matrix_free_count(matrix), width = count + 1;
    long double *a = dense_rows(matrix, count);
    for (size_t i = 0; i < count; i++) {
        long double largest = 0;
        for (size_t j = 0; j < width; j++)
            largest = fabsl(a[i * width + j]) > largest ? fabsl(a[i * width + j]) : largest;
        for (size_t j = 0; j < count; j++)
            CHECK(fabsl(a[i * width + j] - a[j * width + i]) <= 1e-12 * largest);
    }
    for (size_t k = count; k-- > 0;) {
        long double pivot = a[k * width + count];
        for (size_t j = 0; j < k; j++)
            pivot -= a[k * width + j];
        REQUIRE(pivot > 0, "a pivot is %Lg", pivot);
        for (size_t i = 0; i < k; i++) {
            long double factor = a[i * width + k] / pivot;
            for (size_t j = 0; factor != 0 && j < k; j++)
                a[i * width + j] -= factor * a[k * width + j];
            a[i * width + count] -= factor * a[k * width + count];
        }
    }
}

static void check_solve(tj_interface *interface, tj_cells cells)
{
    const size_t most_dense = 400; /* unknowns, since the elimination takes cubic time */
    tj_options options = {
        .cells = cells, .tolerance = 1e-12, .threads = 1, .order = interface->order};
    tj_space *space = NULL;
    tj_solver *solver = NULL;
    tj_solution *solution = NULL;
    tj_system system;
    tj_errors errors;
    SUCCEED(tj_space_new(interface, &options, &space, &made.error));
    SUCCEED(tj_solver_new(space, &options, &solver, &made.error));
    SUCCEED(tj_solver_system(solver, &made.pool, &system, &made.error));
    if (interface->order == 1 &&
        (interface->mesh->depth == 0 || (size_t)system.matrix->size <= most_dense))
        check_definite(system.matrix);
    SUCCEED(tj_solver_solve(solver, &solution, &made.error));
    SUCCEED(tj_solution_errors(solution, TJ_RULE_ACCURATE, &errors, &made.error));
    tj_solution_release(solution);
    tj_solver_release(solver);
    tj_space_release(space);
    REQUIRE(errors.max <= 1e-8 && errors.l2 <= 1e-8 * size(),
            "with cells %d of order %d the errors are %g and %g", (int)cells, interface->order,
            errors.max, errors.l2 / size());
}

static void make_linear(const tj_problem_spec *spec, tj_material *materials, bool contrasts)
{
    tj_field *exact = formula("(x - (%.17g) + 2 * y) / %.17g", draw.box.x0, size());
    for (int m = 0; m < spec->material_count; m++) {
        materials[m].beta = formula("%.17g", contrasts ? pow(10, 4 * uniform() - 2) : 1);
        materials[m].exact = exact;
    }
}

static void linear_solutions_come_back(void **state)
{
    for (long k = 0; k < case_count + hard_count; k++) {
        tj_material *materials = NULL;
        tj_problem_spec spec = random_problem(seed_of(k), 12, &materials);
        make_linear(&spec, materials, true);
        tj_interface *interface =
            cut_problem(&spec, (tj_options){.n = {.x = draw.nx, .y = draw.ny}});
        for (tj_cells cells = TJ_CELLS_AUTO; cells <= TJ_CELLS_FITTED; cells++)
            check_solve(interface, cells);
        release_all(state);
    }
    draw.seed = 0;
}

/* Cells are halved up to 12 times, toward points that outlines are likely to pass through. */
static tj_options random_refinement(void)
{
    tj_detail *details = TJ_ARRAY(&made.pool, tj_detail, 2);
    CHECK(details);
    tj_options options = {.n = {.x = draw.nx, .y = draw.ny}, .detail = details};
    options.order = 1 + below(TJ_HIGHEST_ORDER);
    options.detail_count = (size_t)(options.order == 1 ? 1 + below(2) : below(3));
    double side = fmax(size() / draw.nx, (draw.box.y1 - draw.box.y0) / draw.ny);
    for (size_t k = 0; k < options.detail_count; k++) {
        details[k].point = tj_box_nearest(&draw.box, spot());
        details[k].size = ldexp(side, -1 - below(below(4) ? 3 : 12));
    }
    return options;
}

/* The same problem, with a line of no thickness before its materials. A line may cut off an island
 * or a hair of material, in which a given flux would not determine u; a transfer does. */
static tj_interface *cut_with_line(tj_problem_spec spec, tj_options options)
{
    tj_condition *condition = TJ_ARRAY(&made.pool, tj_condition, 1);
    CHECK(condition);
    tj_point points[3] = {spot()};
    const size_t count = 2 + (size_t)below(2);
    for (size_t k = 1; k < count; k++)
        points[k] = spot_apart(points[k - 1]);
    tj_material materials[1 + MOST_MATERIALS] = {{.region = SHAPE(line, points, count)}};
    *condition = (tj_condition){TJ_VALUE, .exact = true};
    if (below(2))
        *condition =
            (tj_condition){TJ_TRANSFER, .exact = true, .transfer = formula("%.17g", 1 / size())};
    materials[0].hole = (tj_outline){condition, 1};
    memcpy(materials + 1, spec.materials, spec.material_count++ * sizeof *materials);
    spec.materials = materials;
    tj_interface *interface = NULL;
    SUCCEED(try_cut(&spec, options, &interface));
    const char *fault = tj_interface_fault(interface);
    REQUIRE(!fault, "%s", fault);
    return interface;
}

/* Above order 1 singular corners take nearly all the time, so as a rule few cases have any. */
enum { RARELY = 40 };

static void check_refined(uint64_t seed, bool always_singular)
{
    tj_material *materials = NULL;
    tj_problem_spec spec = random_problem(seed, 6, &materials);
    tj_options options = random_refinement();
    bool singular = options.order == 1 || below(RARELY) == 0 || always_singular;
    make_linear(&spec, materials, singular);
    tj_interface *interface = cut_problem(&spec, options);
    if (singular && below(2))
        interface = cut_with_line(spec, options);
    check_solve(interface, TJ_CELLS_AUTO);
}

static void refined_and_curved_cells_do_both(void **state)
{
    for (long k = 0; k < case_count + hard_count; k++) {
        check_refined(seed_of(k), false);
        release_all(state);
    }
    draw.seed = 0;
}

/* Each of these has contrasts. Without arguments, only seeds that showed a fault are run. */
static void singular_corners_do_too(void **state)
{
    static const uint64_t SEEDS[] = {692};
    const long count = hard_count > 0 ? (long)(sizeof SEEDS / sizeof *SEEDS) : case_count;
    for (long k = 0; k < count; k++) {
        check_refined(hard_count > 0 ? SEEDS[k] : seed_of(k), true);
        release_all(state);
    }
    draw.seed = 0;
}

static int name_seed(void **state)
{
    if (draw.seed)
        print_error("at seed %llu\n", (unsigned long long)draw.seed);
    return release_all(state);
}

int main(int argc, char **argv)
{
    case_count = argc > 1 ? strtol(argv[1], NULL, 10) : case_count;
    hard_count = argc > 1 ? 0 : hard_count;
    first_seed = argc > 2 ? strtol(argv[2], NULL, 10) : first_seed;
    const struct CMUnitTest tests[] = {
        cmocka_unit_test_teardown(cuts_keep_their_promises, name_seed),
        cmocka_unit_test_teardown(linear_solutions_come_back, name_seed),
        cmocka_unit_test_teardown(refined_and_curved_cells_do_both, name_seed),
        cmocka_unit_test_teardown(singular_corners_do_too, name_seed),
    };
    if (argc > 3)
        cmocka_set_test_filter(argv[3]);
    return cmocka_run_group_tests(tests, NULL, NULL);
}

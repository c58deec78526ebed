/* Each kind of shape: the points that it holds, and its area once it cuts a mesh. */
#include "cuts.h"

static const tj_point ORIGIN = {0, 0}, MIDDLE = {0.5, 0.5};

static bool holds(tj_shape *shape, double x, double y)
{
    bool contains = false;
    SUCCEED(tj_shape_contains(shape, (tj_point){x, y}, &contains, &made.error));
    return contains;
}

static double area(tj_shape *shape, int n)
{
    return CUT(UNIT_BOX, n, shape)->areas[0];
}

/* Points that spread evenly but without pattern. */
static tj_point scattered(int k)
{
    return (tj_point){fmod(k * 0.7548776662466927 + 0.01 * sin(k), 1),
                      fmod(k * 0.5698402909980532, 1)};
}

static void shapes_hold_their_outlines(void **state)
{
    (void)state;
    tj_shape *round = disc(0.3, 0.4, 0.5), *square = rectangle(0, 0.3, 0, 1);
    tj_shape *notched =
        SHAPE(polygon, ((tj_point[]){{0, 0}, {1, 0}, {1, 1}, {0.5, 0.1}, {0, 1}}), 5);
    CHECK(holds(round, 0, 0) && holds(round, 0.8, 0.4) && !holds(round, 0.8 + 1e-12, 0.4));
    CHECK(holds(square, 0.1 + 0.2, 1) && !holds(square, 0.2, -1e-12));
    CHECK(holds(notched, 1, 1) && holds(notched, 0.75, 0.55) && holds(notched, 0.2, 0.1));
    CHECK(!holds(notched, 0.5, 0.5) && !holds(notched, 0.5, 1));
    CHECK(holds(SHAPE(complement, square), 0.3, 0.5) &&
          !holds(SHAPE(complement, square), 0.2, 0.5));
    CHECK(holds(SHAPE(difference, round, square), 0.3, 0.5));
    CHECK(!holds(SHAPE(complement, either(square, rectangle(0.3, 1, 0, 1))), 0.3, 0.5));
    CHECK(holds(LEVEL_SET("x^2"), 0, 5) && holds(SHAPE(complement, LEVEL_SET("x")), 0, 0));
}

static void areas_of_plain_shapes(void **state)
{
    (void)state;
    tj_shape *ellipse = SHAPE(ellipse, MIDDLE, 0.4, 0.2, M_PI / 6);
    CHECK(holds(ellipse, 0.84, 0.69) && !holds(ellipse, 0.84, 0.31));
    NEAR(area(ellipse, 128), 0.08 * M_PI, 4e-5);
    tj_point vertices[] = {{0.1, 0.1}, {0.1, 0.9}, {0.5, 0.3}, {0.9, 0.9}, {0.9, 0.1}, {0.1, 0.1}};
    tj_shape *a = rectangle(0.1, 0.6, 0.1, 0.6), *b = rectangle(0.4, 0.9, 0.3, INFINITY);
    for (int n = 1; n <= 11; n++) {
        NEAR(area(SHAPE(polygon, vertices, 6), n), 0.4, 1e-14);
        NEAR(area(either(a, b), n), 0.54, 1e-14);
        NEAR(area(both(a, b), n), 0.06, 1e-14);
        NEAR(area(SHAPE(difference, a, b), n), 0.19, 1e-14);
        NEAR(area(SHAPE(complement, a), n), 0.75, 1e-14);
    }
    NEAR(area(SHAPE(union, NULL, 0), 4), 0, 0);
}

static void motions_move_every_kind(void **state)
{
    (void)state;
    const uint32_t pixel = 1;
    tj_shape *bars[] = {rectangle(0, 2, 0, 1),
                        SHAPE(polygon, ((tj_point[]){{0, 0}, {2, 0}, {2, 1}, {0, 1}}), 4),
                        SHAPE(pixels, &pixel, 1, 1, 1, ((tj_box){0, 2, 0, 1}), false),
                        LEVEL_SET("max(abs(x - 1) - 1, abs(y - 0.5) - 0.5)"),
                        SHAPE(ellipse, ((tj_point){1, 0.5}), 1, 0.5, 0),
                        LEVEL_SET("(x - 1)^2 + (2 * y - 1)^2 - 1")};
    for (int k = 0; k < 6; k++) {
        tj_shape *moved = SHAPE(translate, SHAPE(scale, bars[k], 0.2, ORIGIN), 0.5, 0.5);
        tj_shape *upright = SHAPE(rotate, moved, M_PI / 2, MIDDLE);
        CHECK(holds(moved, 0.85, 0.6) && !holds(moved, 0.4, 0.85));
        CHECK(holds(upright, 0.4, 0.85) && !holds(upright, 0.85, 0.6));
        CHECK(holds(SHAPE(scale, moved, -1, MIDDLE), 0.15, 0.4));
        NEAR(area(SHAPE(rotate, moved, 2.5, MIDDLE), 100), k < 4 ? 0.08 : 0.02 * M_PI,
             k < 4 ? 1e-14 : 7e-5);
    }
}

static void tiles_repeat_from_anywhere(void **state)
{
    (void)state;
    tj_shape *squares[] = {rectangle(-0.05, 0.05, -0.05, 0.05),
                           rectangle(24.95, 25.05, -7.05, -6.95),
                           LEVEL_SET("max(abs(x - 25), abs(y + 7)) - 0.05")};
    for (int k = 0; k < 3; k++) {
        tj_shape *tiled = SHAPE(tile, squares[k], 0.25, 0.5);
        CHECK(holds(tiled, -100.29, 3.54) && !holds(tiled, 0.25, 0.25));
        NEAR(area(tiled, 13), 0.08, 1e-12);
    }
    NEAR(area(SHAPE(tile, LEVEL_SET("abs(y) - 0.01"), 1, 0.1), 7), 0.2, 1e-13);
    NEAR(area(SHAPE(tile, rectangle(0, 3, 0, 0.1), 0.5, 0.5), 7), 0.2, 1e-13);
    NEAR(area(SHAPE(tile, sampled(formula("x^2 + y^2 - 0.09")), 1, 1), 32), 0.09 * M_PI, 1e-3);
    tj_shape *patch =
        both(SHAPE(tile, rectangle(0, 0.01, 0, 0.01), 0.1, 0.1), rectangle(0, 0.25, 0, 0.25));
    NEAR(area(SHAPE(tile, patch, 0.5, 0.5), 9), 36e-4, 1e-14);
    tj_interface *cut = NULL;
    tj_problem_spec spec = {
        .box = UNIT_BOX,
        .material_count = 2,
        .materials = materials_of((tj_shape *[]){SHAPE(tile, squares[0], 1e-5, 1e-5), NULL}, 2)};
    REFUSED(try_cut(&spec, (tj_options){0}, &cut), "copies");
}

static tj_shape **voronoi(const tj_point *sites, int count)
{
    tj_shape **cells = TJ_ARRAY(&made.pool, tj_shape *, count);
    CHECK(cells);
    SUCCEED(tj_shape_voronoi(sites, (size_t)count, cells, &made.error));
    for (int k = 0; k < count; k++)
        keep_shape(cells[k]);
    return cells;
}

static void voronoi_cells_hold_the_nearest_points(void **state)
{
    (void)state;
    enum { COUNT = 300 };
    tj_point sites[COUNT];
    for (int k = 0; k < COUNT; k++)
        sites[k] = scattered(k);
    tj_shape **cells = voronoi(sites, COUNT);
    for (int m = 0; m < 300; m++) {
        tj_point point = tj_between(MIDDLE, scattered(1000 + m), m % 3 ? 1 : 1000);
        int nearest = 0;
        for (int k = 0; k < COUNT; k++)
            nearest =
                tj_distance(sites[k], point) < tj_distance(sites[nearest], point) ? k : nearest;
        for (int k = 0; k < COUNT; k++)
            CHECK(holds(cells[k], point.x, point.y) == (k == nearest));
    }
    tj_interface *coarse = cut_regions(UNIT_BOX, 2, cells, COUNT),
                 *fine = cut_regions(UNIT_BOX, 90, cells, COUNT);
    CHECK(coarse->junctions.count == fine->junctions.count);
    for (int k = 0; k < COUNT; k++)
        NEAR(coarse->areas[k], fine->areas[k], 1e-14);
}

static void degenerate_voronoi_diagrams(void **state)
{
    (void)state;
    tj_point lattice[100], row[10], ring[24];
    for (int j = 0; j < 10; j++) {
        row[j] = (tj_point){0.05 + 0.1 * j, 0.3};
        for (int i = 0; i < 10; i++)
            lattice[10 * j + i] = (tj_point){0.05 + 0.1 * i, 0.05 + 0.1 * j};
    }
    for (int k = 0; k < 24; k++)
        ring[k] = tj_along(MIDDLE, (tj_point){cos(k * M_PI / 12), sin(k * M_PI / 12)}, 0.3);
    for (int n = 7; n <= 10; n++) {
        tj_interface *cut = cut_regions(UNIT_BOX, n, voronoi(lattice, 100), 100);
        CHECK(cut->junctions.count == 81);
        for (int k = 0; k < 100; k++)
            NEAR(cut->areas[k], 0.01, 1e-14);
        NEAR(cut_regions(UNIT_BOX, n, voronoi(row, 10), 10)->areas[3], 0.1, 1e-14);
        CHECK(cut_regions(UNIT_BOX, n, voronoi(ring, 24), 24)->junctions.count == 1);
        NEAR(cut_regions(UNIT_BOX, n, voronoi(row, 1), 1)->areas[0], 1, 1e-14);
    }
}

static void long_chains_and_large_polygons(void **state)
{
    (void)state;
    tj_shape *chain = rectangle(-2, -1, 0, 1), *doubled = disc(0.5, 0.5, 0.3);
    for (int k = 0; k < 100000; k++) {
        tj_shape *longer = NULL, *operands[] = {chain, rectangle(k * 1e-3, k * 1e-3 + 4e-4, 0, 1)};
        SUCCEED(tj_shape_union(operands, 2, &longer, &made.error));
        if (k > 0)
            tj_shape_release(chain);
        chain = longer;
    }
    NEAR(area(keep_shape(chain), 16), 0.4, 1e-12);
    for (int k = 0; k < 200; k++)
        doubled = both(doubled, doubled);
    CHECK(holds(doubled, 0.5, 0.7));
    enum { COUNT = 100000 };
    tj_point *vertices = TJ_ARRAY(&made.pool, tj_point, COUNT);
    CHECK(vertices);
    for (int k = 0; k < COUNT; k++) {
        double angle = 2 * M_PI * k / COUNT;
        vertices[k] =
            tj_along(MIDDLE, (tj_point){cos(angle), sin(angle)}, 0.3 + 0.1 * sin(7 * angle));
    }
    NEAR(area(SHAPE(polygon, vertices, COUNT), 4), M_PI * 0.095, 1e-8);
}

static tj_interface *cut_picture(const uint32_t *pixels, int width, int height, bool smooth, int n)
{
    tj_shape *regions[3];
    for (uint32_t k = 0; k < 3; k++)
        regions[k] = SHAPE(pixels, pixels, width, height, k, UNIT_BOX, smooth);
    tj_interface *cut = cut_regions(UNIT_BOX, n, regions, 3);
    for (int k = 0; k < 3; k++) /* so they neither leave gaps nor overlap */
        NEAR(area(regions[k], n), cut->areas[k], 1e-12);
    return cut;
}

static void pixels_tile_the_box(void **state)
{
    (void)state;
    enum { WIDTH = 24, HEIGHT = 20 };
    uint32_t pixels[HEIGHT * WIDTH];
    double share = 0;
    for (int k = 0; k < WIDTH * HEIGHT; k++) {
        pixels[k] = (uint32_t)(3 * scattered(k < 200 ? k * k : k / 5).x) % 3;
        share += (pixels[k] == 1) / (double)(WIDTH * HEIGHT);
    }
    const int sizes[] = {1, 7, 24, 60};
    for (int k = 0; k < 4; k++) {
        NEAR(cut_picture(pixels, WIDTH, HEIGHT, false, sizes[k])->areas[1], share, 1e-13);
        NEAR(cut_picture(pixels, WIDTH, HEIGHT, true, sizes[k])->areas[1], share, 0.01);
    }
    tj_shape *top_left = SHAPE(pixels, ((uint32_t[]){5, 0, 0, 0}), 2, 2, 5, UNIT_BOX, false);
    CHECK(holds(top_left, 0.1, 0.9) && holds(top_left, 0.5, 0.5) && !holds(top_left, 0.1, 0.1));
}

static void smoothing_restores_a_disc(void **state)
{
    (void)state;
    enum { SIZE = 64 };
    uint32_t pixels[SIZE][SIZE];
    for (int row = 0; row < SIZE; row++)
        for (int column = 0; column < SIZE; column++)
            pixels[row][column] = hypot(column - 31.3, row - 31.6) > 0.3 * SIZE;
    tj_interface *steps = cut_picture(*pixels, SIZE, SIZE, false, 50);
    tj_interface *smooth = cut_picture(*pixels, SIZE, SIZE, true, 50);
    NEAR(length_between(steps, 0, 1) / (0.6 * M_PI), 4 / M_PI, 0.02);
    NEAR(length_between(smooth, 0, 1) / (0.6 * M_PI), 1, 0.005);
    NEAR(smooth->areas[0] / steps->areas[0], 1, 0.002);
    CHECK(!warning_with(smooth, "resolve"));
}

static void bad_shapes_are_refused(void **state)
{
    (void)state;
    tj_shape *good = disc(0, 0, 1), *s[3];
    tj_error *error = &made.error;
    tj_point line[] = {{0, 0}, {1, 1}, {0, 0}}, broken[] = {{0, 0}, {1, NAN}, {0, 1}};
    REFUSED(tj_shape_circle(ORIGIN, -1, s, error), "radius is -1");
    REFUSED(tj_shape_ellipse(ORIGIN, 1, 0, 0, s, error), "radii");
    REFUSED(tj_shape_rectangle((tj_box){1, 0, 0, 1}, s, error), "x = {1, 0}");
    REFUSED(tj_shape_polygon(line, 2, s, error), "at least 3");
    REFUSED(tj_shape_polygon(line, 3, s, error), "one line");
    REFUSED(tj_shape_polygon(broken, 3, s, error), "vertex 2");
    REFUSED(tj_shape_voronoi(line, 3, s, error), "points 1 and 3");
    REFUSED(tj_shape_union((tj_shape *[]){good, NULL}, 2, s, error), "operand 2");
    REFUSED(tj_shape_scale(good, 0, ORIGIN, s, error), "factor");
    REFUSED(tj_shape_rotate(good, INFINITY, ORIGIN, s, error), "angle");
    REFUSED(tj_shape_tile(good, 1, 0, s, error), "periods");
    CHECK(!s[0]);
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        GEOMETRY_TEST(shapes_hold_their_outlines),
        GEOMETRY_TEST(areas_of_plain_shapes),
        GEOMETRY_TEST(motions_move_every_kind),
        GEOMETRY_TEST(tiles_repeat_from_anywhere),
        GEOMETRY_TEST(voronoi_cells_hold_the_nearest_points),
        GEOMETRY_TEST(degenerate_voronoi_diagrams),
        GEOMETRY_TEST(long_chains_and_large_polygons),
        GEOMETRY_TEST(pixels_tile_the_box),
        GEOMETRY_TEST(smoothing_restores_a_disc),
        GEOMETRY_TEST(bad_shapes_are_refused),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}

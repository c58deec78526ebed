/* For tests of geometry: short ways to make shapes and interfaces, and a check of all that an
 * interface promises. */
#ifndef TJ_TESTS_CUTS_H
#define TJ_TESTS_CUTS_H

#include <setjmp.h>
#include <stdarg.h>
#include <stddef.h>
#include <stdlib.h>
#include <string.h>

#include <cmocka.h>

#include "cut/cutting.h"

#define UNIT_BOX ((tj_box){0, 1, 0, 1})

/* What a test has made, to be released together. */
static struct {
    tj_pool pool;
    TJ_LIST(tj_shape *) shapes;
    TJ_LIST(tj_field *) fields;
    TJ_LIST(tj_interface *) interfaces;
    tj_error error;
    tj_shape *shape;
} made;

static inline int release_all(void **state)
{
    (void)state;
    for (size_t k = 0; k < made.interfaces.count; k++)
        tj_interface_release(made.interfaces.items[k]);
    for (size_t k = 0; k < made.shapes.count; k++)
        tj_shape_release(made.shapes.items[k]);
    for (size_t k = 0; k < made.fields.count; k++)
        tj_field_release(made.fields.items[k]);
    tj_pool_clear(&made.pool);
    memset(&made, 0, sizeof made);
    return 0;
}

#define GEOMETRY_TEST(function) cmocka_unit_test_teardown(function, release_all)

/* cmocka's failures do not return, which the analyser cannot see. */
#define REQUIRE(condition, ...)                                                                    \
    do {                                                                                           \
        if (!(condition)) {                                                                        \
            fail_msg(__VA_ARGS__);                                                                 \
            abort();                                                                               \
        }                                                                                          \
    } while (0)

#define CHECK(condition) REQUIRE(condition, "%s", #condition)
#define SUCCEED(call) REQUIRE((call) == TJ_OK, "%s", made.error.message)

#define NEAR(value, expected, tolerance)                                                           \
    REQUIRE(fabs((value) - (expected)) <= (tolerance), "%s is %.17g, not %.17g", #value,           \
            (double)(value), (double)(expected))

static inline tj_shape *keep_shape(tj_shape *shape)
{
    CHECK(TJ_PUSH(&made.pool, made.shapes, shape));
    return shape;
}

static inline tj_shape *take_shape(tj_status status)
{
    SUCCEED(status);
    return keep_shape(made.shape);
}

#define SHAPE(kind, ...) take_shape(tj_shape_##kind(__VA_ARGS__, &made.shape, &made.error))

static inline tj_field *keep_field(tj_field *field)
{
    CHECK(TJ_PUSH(&made.pool, made.fields, field));
    return field;
}

__attribute__((format(printf, 1, 2))) static inline tj_field *formula(const char *format, ...)
{
    char text[1024];
    va_list arguments;
    va_start(arguments, format);
    tj_vformat(text, sizeof text, format, arguments);
    va_end(arguments);
    tj_field *field = NULL;
    SUCCEED(tj_field_parse(text, &field, &made.error));
    return keep_field(field);
}

#define LEVEL_SET(...) SHAPE(level_set, formula(__VA_ARGS__))

static inline tj_status call_field(void *user, const tj_points *points, double *values,
                                   tj_error *error)
{
    return tj_field_evaluate(user, points, values, error);
}

/* The same values, from a callback without bounds. */
static inline tj_shape *sampled(tj_field *field)
{
    tj_callback callback = {.evaluate = call_field, .user = field, .origin = "opaque.lua:3"};
    tj_field *opaque = NULL;
    SUCCEED(tj_field_from_callback(&callback, &opaque, &made.error));
    return SHAPE(level_set, keep_field(opaque));
}

static inline tj_shape *disc(double x, double y, double radius)
{
    return SHAPE(circle, ((tj_point){x, y}), radius);
}

static inline tj_shape *rectangle(double x0, double x1, double y0, double y1)
{
    return SHAPE(rectangle, ((tj_box){x0, x1, y0, y1}));
}

static inline tj_shape *either(tj_shape *a, tj_shape *b)
{
    return SHAPE(union, ((tj_shape *[]){a, b}), 2);
}

static inline tj_shape *both(tj_shape *a, tj_shape *b)
{
    return SHAPE(intersection, ((tj_shape *[]){a, b}), 2);
}

static inline tj_material *materials_of(tj_shape *const *regions, int count)
{
    tj_material *materials = TJ_ARRAY(&made.pool, tj_material, count);
    CHECK(materials);
    tj_field *one = formula("1");
    for (int k = 0; k < count; k++)
        materials[k] = (tj_material){.region = regions[k], .beta = one};
    return materials;
}

static inline tj_status try_cut(const tj_problem_spec *spec, tj_options options,
                                tj_interface **interface)
{
    tj_problem *problem = NULL;
    tj_mesh *mesh = NULL;
    SUCCEED(tj_problem_new(spec, &problem, &made.error));
    SUCCEED(tj_mesh_new(spec->box, &options, &mesh, &made.error));
    tj_status status = tj_interface_new(mesh, problem, &options, interface, &made.error);
    tj_mesh_release(mesh);
    tj_problem_release(problem);
    CHECK(TJ_PUSH(&made.pool, made.interfaces, *interface));
    return status;
}

static inline int count_halves(const tj_cut *cut, int32_t from, int32_t to, int32_t piece)
{
    int count = 0;
    for (const tj_triangle *t = cut->triangles; t < cut->triangles + cut->triangle_count; t++)
        for (int k = 0; k < 3; k++)
            count += t->vertex[k] == from && t->vertex[(k + 1) % 3] == to && t->piece == piece;
    return count;
}

/* Each side of a triangle is an edge, or has a twin in the same piece; and the reverse. */
static inline void check_triangles(const tj_cut *cut)
{
    double area = 0;
    int inner_halves = 0, edge_halves = 0;
    for (const tj_triangle *t = cut->triangles; t < cut->triangles + cut->triangle_count; t++) {
        tj_point a = cut->vertices[t->vertex[0]];
        double twice = tj_cross(tj_minus(cut->vertices[t->vertex[1]], a),
                                tj_minus(cut->vertices[t->vertex[2]], a));
        CHECK(twice > 0 && t->piece >= 0 && t->piece < cut->piece_count);
        area += twice / 2;
        for (int k = 0; k < 3; k++)
            inner_halves += count_halves(cut, t->vertex[(k + 1) % 3], t->vertex[k], t->piece);
    }
    for (const tj_edge *e = cut->edges; e < cut->edges + cut->edge_count; e++) {
        CHECK(count_halves(cut, e->from, e->to, e->left) == 1);
        CHECK(e->right < 0 || count_halves(cut, e->to, e->from, e->right) == 1);
        edge_halves += e->right < 0 ? 1 : 2;
    }
    CHECK(inner_halves + edge_halves == 3 * cut->triangle_count);
    NEAR(area, 1, 1e-13);
}

static inline void check_cut(const tj_cut *cut)
{
    const int most_checked = 400; /* the check of triangles takes quadratic time */
    CHECK(cut->piece_count > 1 || cut->vertex_count > 4);
    for (int k = 0; k < 4; k++)
        CHECK(tj_same_point(cut->vertices[k], TJ_CORNERS[k]));
    int32_t k = 0, at = 0;
    for (; k < cut->edge_count && cut->edges[k].right < 0; at = cut->edges[k++].to) {
        tj_edge e = cut->edges[k];
        CHECK(e.from == at);
        CHECK((tj_sides_of(cut->vertices[e.from]) & tj_sides_of(cut->vertices[e.to])) ==
              1U << (-1 - e.right));
    }
    CHECK(at == 0 && k >= 4);
    int32_t chords = cut->edge_count - k;
    for (; k < cut->edge_count; k++)
        CHECK(cut->edges[k].right >= 0 &&
              cut->materials[cut->edges[k].left] != cut->materials[cut->edges[k].right]);
    CHECK((cut->cell_class <= TJ_CLASS_TOUCHED) == (cut->piece_count == 1));
    if (cut->cell_class >= TJ_CLASS_ONE && cut->cell_class <= TJ_CLASS_JUNCTION)
        CHECK(chords == (int)cut->cell_class - TJ_CLASS_TOUCHED &&
              cut->piece_count == (chords == 1 ? 2 : 3));
    if (cut->triangle_count <= most_checked)
        check_triangles(cut);
}

static inline bool needs_facet(const tj_problem *problem, int32_t a, int32_t b, bool at_box)
{
    return (a != b || at_box) && !(tj_is_hole(problem, a) && tj_is_hole(problem, b));
}

/* Returns twice the number of facets that the side calls for, shared with the neighbours. */
static inline size_t check_side(const tj_interface *interface, const tj_cut *cut, int side)
{
    bool at_box = tj_grid_at_box(&interface->grid, cut->cell, side);
    tj_edges mine = tj_edges_on(cut, side);
    size_t halves = 0;
    for (const tj_edge *edge = mine.edges; edge < mine.edges + mine.count; edge++) {
        int32_t material = cut->materials[edge->left];
        double from = tj_position(cut->vertices[edge->from], side);
        double to = tj_position(cut->vertices[edge->to], side);
        tj_neighbour across = tj_grid_across(&interface->grid, cut->cell, side, (from + to) / 2);
        if (across.cell < 0) {
            halves += at_box && !tj_is_hole(interface->problem, material) ? 2 : 0;
            continue;
        }
        tj_cut other = tj_view_cell(interface, across.cell);
        tj_edges theirs = tj_edges_on(&other, tj_opposite(side));
        int twins = 0;
        for (const tj_edge *twin = theirs.edges; twin < theirs.edges + theirs.count; twin++)
            if (tj_position(other.vertices[twin->from], side) == across.scale * to + across.shift &&
                tj_position(other.vertices[twin->to], side) == across.scale * from + across.shift) {
                twins++;
                halves +=
                    needs_facet(interface->problem, material, other.materials[twin->left], at_box);
            }
        CHECK(twins == 1);
    }
    return halves;
}

static inline bool has_on_left(const tj_cut *cut, int32_t piece, int32_t from, int32_t to)
{
    for (const tj_edge *e = cut->edges; e < cut->edges + cut->edge_count; e++)
        if ((e->from == from && e->to == to && e->left == piece) ||
            (e->from == to && e->to == from && e->right == piece))
            return true;
    return false;
}

static inline void check_facet(const tj_interface *interface, const tj_facet *facet)
{
    const tj_problem *problem = interface->problem;
    const tj_half_facet *half = facet->half;
    tj_cut near = tj_view_cell(interface, half->cell);
    CHECK(has_on_left(&near, half->piece, half->from, half->to));
    CHECK(near.materials[half->piece] == half->material && !tj_is_hole(problem, half->material));
    if (facet->kind == TJ_FACET_OUTLINE) {
        CHECK(facet->part >= 0 && (size_t)facet->part < problem->parts.count);
        return;
    }
    tj_cut far = tj_view_cell(interface, half[1].cell);
    CHECK(has_on_left(&far, half[1].piece, half[1].to, half[1].from));
    CHECK(far.materials[half[1].piece] == half[1].material &&
          !tj_is_hole(problem, half[1].material));
    const tj_grid *grid = &interface->grid;
    for (int end = 0; end < 2; end++) {
        tj_point at[2];
        for (int k = 0; k < 2; k++)
            at[k] = tj_grid_first_image(
                grid, tj_grid_position(grid, half[k].cell, tj_half_end(interface, &half[k], end)));
        CHECK(tj_same_point(at[0], at[1]));
    }
    CHECK(facet->kind == TJ_FACET_SEAM || half->material != half[1].material);
}

static inline void check_interface(const tj_interface *interface)
{
    const tj_grid *grid = &interface->grid;
    int64_t counts[TJ_CLASS_COUNT] = {0};
    size_t halves = 0, cuts = 0;
    const char *fault = tj_interface_fault(interface);
    REQUIRE(!fault, "%s", fault);
    for (int32_t cell = 0; cell < grid->cell_count; cell++) {
        if (interface->labels[cell] == TJ_LABEL_SPLIT)
            continue;
        tj_cut cut = tj_view_cell(interface, cell);
        if (interface->labels[cell] <= TJ_LABEL_CUT) {
            CHECK(cut.cell == cell && interface->labels[cell] == TJ_LABEL_CUT - (int32_t)cuts++);
            check_cut(&cut);
        }
        counts[tj_interface_class(interface, cell)]++;
        for (int side = 0; side < 4; side++)
            halves += check_side(interface, &cut, side);
        for (const tj_edge *e = cut.edges; e < cut.edges + cut.edge_count; e++)
            if (e->right >= 0)
                halves += 2 * needs_facet(interface->problem, cut.materials[e->left],
                                          cut.materials[e->right], false);
    }
    CHECK(cuts == interface->cuts.count && halves == 2 * interface->facets.count);
    CHECK(memcmp(counts, interface->counts, sizeof counts) == 0);
    const tj_facet *facets = interface->facets.items;
    for (size_t k = 0; k < interface->facets.count; k++) {
        CHECK(k == 0 || facets[k - 1].half[0].cell <= facets[k].half[0].cell);
        check_facet(interface, &facets[k]);
    }
    tj_box box = interface->mesh->box;
    double area = 0;
    for (int k = 0; k < interface->problem->spec.material_count; k++)
        area += interface->areas[k];
    NEAR(area / ((box.x1 - box.x0) * (box.y1 - box.y0)), 1, 1e-12);
}

static inline tj_interface *cut_problem(const tj_problem_spec *spec, tj_options options)
{
    tj_interface *interface = NULL;
    SUCCEED(try_cut(spec, options, &interface));
    check_interface(interface);
    return interface;
}

static inline tj_interface *cut_regions(tj_box box, int n, tj_shape *const *regions, int count)
{
    tj_problem_spec spec = {
        .box = box, .materials = materials_of(regions, count), .material_count = count};
    return cut_problem(&spec, (tj_options){.n.n = n});
}

static inline double length_between(const tj_interface *interface, int a, int b)
{
    double length = NAN;
    SUCCEED(tj_interface_length(interface, a, b, &length, &made.error));
    return length;
}

/* The first warning that holds the text, or NULL. */
static inline const char *warning_with(const tj_interface *interface, const char *text)
{
    for (size_t k = 0; k < interface->warnings.list.count; k++)
        if (strstr(interface->warnings.list.items[k], text))
            return interface->warnings.list.items[k];
    return NULL;
}

#define NO_WARNINGS(interface)                                                                     \
    REQUIRE(!warning_with(interface, ""), "%s", warning_with(interface, ""))

#define REFUSED(call, text)                                                                        \
    REQUIRE((call) != TJ_OK && strstr(made.error.message, text), "got '%s'", made.error.message)

/* The regions in order, and a last material that takes the rest. */
#define CUT(box, n, ...)                                                                           \
    cut_regions(box, n, (tj_shape *[]){__VA_ARGS__, NULL},                                         \
                sizeof((tj_shape *[]){__VA_ARGS__, NULL}) / sizeof(tj_shape *))

#endif

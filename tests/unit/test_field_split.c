#include <stdio.h>
#include <stdlib.h>

#include "fields.h"

static bool split_holds(const tj_decomposition *split, double x, double y)
{
    bool *held = test_calloc(split->terms.count, sizeof *held), last = false;
    for (size_t k = 0; k < split->terms.count; k++) {
        tj_term term = split->terms.items[k];
        if (term.kind == TJ_TERM_LEAF)
            last = value_at(term.leaf, x, y) <= 0;
        else if (term.kind == TJ_TERM_NOT)
            last = !held[term.a];
        else if (term.kind == TJ_TERM_AND)
            last = held[term.a] && held[term.b];
        else if (term.kind == TJ_TERM_OR)
            last = held[term.a] || held[term.b];
        else
            last = term.kind == TJ_TERM_FULL;
        held[k] = last;
    }
    test_free(held);
    return last;
}

typedef struct {
    int lines, curves, kinked;
} census;

/* Splits, checks the set at many points, and counts the leaves. */
static census split_of(tj_field *field)
{
    tj_decomposition split = {0};
    assert_int_equal(tj_field_decompose(field, &split, NULL), TJ_OK);
    uint64_t seed = 4;
    for (int k = 0; k < 400; k++) {
        double x = uniform(&seed, -1, 1), y = uniform(&seed, -1, 1), value = value_at(field, x, y);
        bool clear = value == 0 || fabs(value) > 1e-13;
        if (clear && split_holds(&split, x, y) != (value <= 0))
            fail_msg("%s is %g at (%g, %g)", tj_field_origin(field), value, x, y);
    }
    census found = {0};
    for (size_t k = 0; k < split.terms.count; k++) {
        const tj_field *leaf = split.terms.items[k].leaf;
        double c[3];
        if (leaf && tj_field_is_affine(leaf, c))
            found.lines++;
        else if (leaf)
            ++*(tj_field_is_smooth(leaf) ? &found.curves : &found.kinked);
    }
    tj_decomposition_clear(&split);
    tj_field_release(field);
    return found;
}

#define DX "abs(x) - 0.5"
#define DY "abs(y) - 0.25"
#define BOX "sqrt(max(" DX ", 0)^2 + max(" DY ", 0)^2) + min(max(" DX ", " DY "), 0)"

static void kinks_become_boolean_operators(void **state)
{
    (void)state;
    static const struct {
        const char *text;
        census leaves;
    } cases[] = {
        {"-1", {0}},
        {"0", {0}},
        {"exp(x) + y^2", {0}},
        {"x^2 + y^2 - 0.25 + t", {0, 1, 0}},
        {"1e-9 * (x + y - 1)", {1, 0, 0}},
        {"x * y", {2, 0, 0}},
        {"(x - 0.1)^3 / (y * (1 + x^2))", {2, 0, 0}},
        {"abs(x - 0.5205) - 0.0005", {2, 0, 0}},
        {"sqrt((x - 0.5)^2) - 0.1", {2, 0, 0}},
        {"select(x < 0.53, -1, 1)", {1, 0, 0}},
        {"select(x < 0.5, y, 1) * select(x > 0.5, 2, 3)", {2, 0, 0}},
        {"0.5 - (x < y)", {1, 0, 0}},
        {"max(abs(x), abs(y)) - 0.4", {4, 0, 0}},
        {"1 - (abs(x) + 2 * abs(y)) / 0.7", {4, 0, 0}},
        {"-max(x, 0)", {0}},
        {"max(x, 0) * y", {2, 0, 0}},
        {"max(x, y) - x", {1, 0, 0}},
        {"sqrt(min(x^2 + y^2, (x - 0.3)^2 + y^2)) - 0.25", {0, 2, 0}},
        {"abs(sqrt(x^2 + y^2) - 0.5) - 0.01", {0, 2, 0}},
        {"abs(x)^3 + abs(y)^3 - 0.5", {2, 4, 0}},
        {BOX, {4, 0, 0}},
        {"select((floor(4 * x) + floor(4 * y)) % 2 < 1, -1, 1)", {0, 0, 1}},
        {"-floor(2 * x)", {0, 0, 1}},
    };
    for (size_t k = 0; k < COUNT(cases); k++) {
        census found = split_of(parsed(cases[k].text));
        if (memcmp(&found, &cases[k].leaves, sizeof found) != 0)
            fail_msg("%s has %d lines, %d curves and %d kinked leaves", cases[k].text, found.lines,
                     found.curves, found.kinked);
    }
    census rounded = split_of(parsed(BOX " - 0.1"));
    assert_true(rounded.curves == 4 && rounded.kinked == 0);
}

/* Joins `count` copies of a formula in which each %g is a number between -1 and 1. */
static tj_field *repeated(const char *start, const char *piece, int count, const char *end)
{
    char *text = NULL;
    size_t size = 0;
    FILE *stream = open_memstream(&text, &size);
    uint64_t seed = 5;
    fputs(start, stream);
    for (int k = 0; k < count; k++) {
        double a = uniform(&seed, -1, 1);
        fprintf(stream, piece, a, uniform(&seed, -1, 1));
    }
    fputs(end, stream);
    fclose(stream);
    tj_field *field = parsed(text);
    free(text);
    return field;
}

static void a_union_of_thousands_has_a_leaf_for_each(void **state)
{
    (void)state;
    census found =
        split_of(repeated("min(1e9", ", sqrt((x - %g)^2 + (y - %g)^2)", 3000, ") - 0.01"));
    assert_true(found.lines == 0 && found.curves == 3000 && found.kinked == 0);
}

static void past_the_budget_a_leaf_keeps_its_kinks(void **state)
{
    (void)state;
    assert_int_equal(split_of(repeated("-16", " + abs(%g * x + %g * y)", 40, "")).kinked, 1);
    assert_int_equal(split_of(repeated("-9", " + abs(%g * x + %g * y)^1.5", 40, "")).kinked, 1);
}

static tj_node random_node(tj_graph *graph, uint64_t *seed, int depth)
{
    static const tj_binary binaries[] = {TJ_ADD, TJ_SUBTRACT, TJ_MULTIPLY,  TJ_MIN,
                                         TJ_MAX, TJ_LESS,     TJ_LESS_EQUAL};
    static const tj_unary unaries[] = {TJ_NEGATE, TJ_ABS, TJ_SIN, TJ_FLOOR};
    int choice = (int)uniform(seed, 0, depth ? 16 : 4);
    if (choice < 2)
        return tj_graph_variable(graph, choice);
    if (choice < 4)
        return tj_graph_constant(graph, choice == 2 ? 0 : uniform(seed, -1, 1));
    tj_node a = random_node(graph, seed, depth - 1);
    if (choice < 8)
        return tj_graph_unary(graph, unaries[choice - 4], a);
    tj_node b = random_node(graph, seed, depth - 1);
    if (choice < 15)
        return tj_graph_binary(graph, binaries[choice - 8], a, b);
    return tj_graph_select(graph, a, b, random_node(graph, seed, depth - 1));
}

static void random_level_sets_keep_their_sets(void **state)
{
    (void)state;
    uint64_t seed = 6;
    for (int k = 0; k < 1500; k++) {
        tj_graph *graph = NULL;
        tj_field *field = NULL;
        char name[32];
        tj_format(name, sizeof name, "level set %d", k);
        assert_int_equal(tj_graph_new(&graph, NULL), TJ_OK);
        tj_node node = random_node(graph, &seed, 4);
        assert_int_equal(tj_field_from_graph(graph, node, name, &field, NULL), TJ_OK);
        tj_graph_release(graph);
        split_of(field);
    }
}

static tj_status evaluate_twin(void *twin, const tj_points *points, double *values, tj_error *error)
{
    return tj_field_evaluate(twin, points, values, error);
}

static void a_callback_splits_as_its_twin(void **state)
{
    (void)state;
    tj_field *twin = parsed("abs(x) - 0.5"), *field = NULL;
    tj_callback callback = {.evaluate = evaluate_twin, .user = twin};
    assert_int_equal(tj_field_from_callback(&callback, &field, NULL), TJ_OK);
    assert_int_equal(split_of(field).kinked, 1);
    callback.twin = twin;
    assert_int_equal(tj_field_from_callback(&callback, &field, NULL), TJ_OK);
    assert_int_equal(split_of(field).lines, 2);
    tj_field_release(twin);
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(kinks_become_boolean_operators),
        cmocka_unit_test(a_union_of_thousands_has_a_leaf_for_each),
        cmocka_unit_test(past_the_budget_a_leaf_keeps_its_kinks),
        cmocka_unit_test(random_level_sets_keep_their_sets),
        cmocka_unit_test(a_callback_splits_as_its_twin),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}

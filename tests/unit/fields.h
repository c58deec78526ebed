/* What the tests of fields share. */
#ifndef TJ_TESTS_FIELDS_H
#define TJ_TESTS_FIELDS_H

#include <math.h>
#include <setjmp.h>
#include <stdarg.h>
#include <stddef.h>
#include <stdint.h>
#include <string.h>

#include <cmocka.h>

#include "field/level_set.h"

#define COUNT(array) (sizeof(array) / sizeof *(array))

/* The same numbers in every run. */
static inline double uniform(uint64_t *seed, double from, double to)
{
    *seed = *seed * 6364136223846793005U + 1442695040888963407U;
    return from + (to - from) * (double)(*seed >> 11) * 0x1p-53;
}

static inline tj_field *parsed(const char *expression)
{
    tj_field *field = NULL;
    tj_error error;
    if (tj_field_parse(expression, &field, &error) != TJ_OK)
        fail_msg("%s", error.message);
    return field;
}

static inline double value_at(const tj_field *field, double x, double y)
{
    double value = 0;
    assert_int_equal(tj_field_value(field, (tj_point){x, y}, &value, NULL), TJ_OK);
    return value;
}

static inline bool close_to(double a, double b, double tolerance)
{
    return a == b || (isnan(a) && isnan(b)) ||
           (isfinite(b) && fabs(a - b) <= tolerance * fmax(1, fabs(b)));
}

static inline tj_status differentiate(tj_field *field, tj_variable variable, tj_field **derivative,
                                      tj_error *error)
{
    tj_graph *graph = NULL;
    assert_int_equal(tj_graph_new(&graph, NULL), TJ_OK);
    tj_node node = tj_graph_derivative(graph, tj_graph_field(graph, field), variable);
    tj_status status = tj_field_from_graph(graph, node, NULL, derivative, error);
    tj_graph_release(graph);
    return status;
}

static inline tj_field *derivative_of(tj_field *field, tj_variable variable)
{
    tj_field *derivative = NULL;
    assert_int_equal(differentiate(field, variable, &derivative, NULL), TJ_OK);
    return derivative;
}

static inline void assert_holds(const char *text, const char *part)
{
    if (!text || !strstr(text, part))
        fail_msg("\"%s\" is not in \"%s\"", part, text ? text : "(null)");
}

#endif

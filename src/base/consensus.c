#include "base/consensus.h"

#include <math.h>

#include "base/communicator.h"

/* Machines differ in the last bits of their functions, and Lua in the order in which it visits a
 * table's terms. This is far above that, and below the accuracy of a solve. */
static const double RELATIVE_ROUNDING = 1e-10;

static tj_status fail_to_agree(const char *what, tj_error *error)
{
    return tj_fail(error, TJ_ERROR_INPUT,
                   "the processes differ in %s, but they share one solve; give them the same "
                   "input, or set TJSIM_ALONE=1 to let each process run alone",
                   what);
}

/* Each value goes with its negative, so that one reduction finds the least and the greatest. */
static void set_range(double range[2], double value)
{
    range[0] = isfinite(value) ? value : INFINITY;
    range[1] = isfinite(value) ? -value : INFINITY;
}

static bool is_wide(const double range[2])
{
    double least = range[0], greatest = -range[1];
    return greatest - least > RELATIVE_ROUNDING * fmax(fabs(least), fabs(greatest));
}

/* The first item that differs, or `count`. */
static size_t find_difference(tj_communicator *communicator, size_t count,
                              tj_named_value_function *function, const void *context)
{
    enum { AT_ONCE = 1024 }; /* few enough for the stack, so that no rank can fail to take part */
    double ranges[2 * AT_ONCE];
    tj_named_value item;
    for (size_t first = 0; first < count; first += AT_ONCE) {
        size_t length = count - first < AT_ONCE ? count - first : AT_ONCE;
        for (size_t k = 0; k < length; k++) {
            function(context, first + k, false, &item);
            set_range(&ranges[2 * k], item.value);
        }
        tj_reduce(communicator, TJ_LEAST, ranges, 2 * length);
        for (size_t k = 0; k < length; k++)
            if (is_wide(&ranges[2 * k]))
                return first + k;
    }
    return count;
}

static bool is_common(tj_communicator *communicator, double value)
{
    double range[2];
    set_range(range, value);
    tj_reduce(communicator, TJ_LEAST, range, 2);
    return range[0] == -range[1];
}

tj_status tj_require_same_items(const tj_task *task, const char *items, size_t count,
                                tj_named_value_function *function, const void *context)
{
    if (tj_communicator_size(task->communicator) == 1)
        return TJ_OK;
    if (!is_common(task->communicator, (double)count))
        return fail_to_agree(items, task->error);
    size_t differing = find_difference(task->communicator, count, function, context);
    if (differing == count)
        return TJ_OK;
    tj_named_value item;
    function(context, differing, true, &item);
    return tj_agree(task, fail_to_agree(item.name, task->error));
}

static void copy_value(const void *values, size_t k, bool named, tj_named_value *item)
{
    (void)named;
    *item = ((const tj_named_value *)values)[k];
}

tj_status tj_require_same(const tj_task *task, const tj_named_value *values, size_t count)
{
    return tj_require_same_items(task, "the calls that they make", count, copy_value, values);
}

tj_status tj_require_same_options(const tj_task *task, const tj_options *options)
{
    /* On several ranks the automatic method is hypre. */
    tj_method method = options->method == TJ_METHOD_AUTO ? TJ_METHOD_HYPRE : options->method;
    const tj_named_value values[] = {{method, "'method'"},
                                     {options->cells, "'cells'"},
                                     {options->scheme, "'scheme'"},
                                     {options->fixed_penalty ? options->penalty : -1, "'penalty'"},
                                     {options->penalty_of != NULL, "'penalty'"},
                                     {options->tolerance, "'tolerance'"},
                                     {options->accuracy, "'accuracy'"},
                                     {(double)options->max_unknowns, "'max_unknowns'"},
                                     {options->order > 1 ? options->order : 1, "'order'"}};
    return tj_require_same(task, values, sizeof values / sizeof *values);
}

tj_status tj_communicator_require_same(tj_communicator *communicator, const char *what,
                                       const void *data, size_t bytes, tj_error *error)
{
    TJ_GIVEN(what, error);
    TJ_GIVEN(data, error);
    /* The hash is FNV-1a, of which a double holds the upper 53 bits. */
    uint64_t hash = UINT64_C(0xcbf29ce484222325);
    for (size_t k = 0; k < bytes; k++)
        hash = (hash ^ ((const unsigned char *)data)[k]) * UINT64_C(0x100000001b3);
    return is_common(communicator, (double)(hash >> 11)) ? TJ_OK : fail_to_agree(what, error);
}

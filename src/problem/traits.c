#include "problem/traits.h"

const tj_condition_traits tj_traits_by_kind[TJ_CONDITION_KINDS] = {
    [TJ_INSULATED] = {0},
    [TJ_VALUE] = {"value", .data_is_u = true, .pins = true},
    [TJ_FLUX] = {"flux", .natural = true},
    [TJ_TRANSFER] = {"ambient", .data_is_u = true, .natural = true, .robin = true},
    [TJ_FLOATING] = {.floats = true},
};

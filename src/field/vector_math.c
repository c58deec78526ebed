#include "field/vector_math.h"

#include "config.h"

#if TJ_HAVE_VECTOR_MATH

#define TARGET_bN2 __attribute__((target("sse2")))
#define TARGET_dN4 __attribute__((target("avx2")))
#define TARGET_eN8 __attribute__((target("avx512f")))

/* The functions are called by their names in the x86-64 vector ABI, because a compiler picks them
 * by itself only under fast-math. */
#define UNARY(isa, name, code)                                                                     \
    case code: {                                                                                   \
        TARGET_##isa extern lanes isa##_##name(lanes) __asm__("_ZGV" #isa "v_" #name);             \
        for (size_t k = 0; k < vectors; k++)                                                       \
            ((lanes *)out)[k] = isa##_##name(((const lanes *)a)[k]);                               \
        return true;                                                                               \
    }

#define BINARY(isa, name, code)                                                                    \
    case code: {                                                                                   \
        TARGET_##isa extern lanes isa##_##name(lanes, lanes) __asm__("_ZGV" #isa "vv_" #name);     \
        for (size_t k = 0; k < vectors; k++)                                                       \
            ((lanes *)out)[k] = isa##_##name(((const lanes *)a)[k], ((const lanes *)b)[k]);        \
        return true;                                                                               \
    }

#if TJ_HAVE_VECTOR_TAN
#define SINCE_GLIBC_2_35(isa)                                                                      \
    UNARY(isa, tan, OP_TAN)                                                                        \
    UNARY(isa, log2, OP_LOG2)                                                                      \
    UNARY(isa, log10, OP_LOG10)                                                                    \
    UNARY(isa, sinh, OP_SINH)                                                                      \
    UNARY(isa, cosh, OP_COSH)                                                                      \
    UNARY(isa, tanh, OP_TANH)                                                                      \
    UNARY(isa, asin, OP_ASIN) UNARY(isa, acos, OP_ACOS) BINARY(isa, atan2, OP_ATAN2)
#else
#define SINCE_GLIBC_2_35(isa)
#endif

#define DEFINE_ROWS(isa, width)                                                                    \
    TARGET_##isa static bool rows_##isa(tj_opcode code, size_t count, const double *a,             \
                                        const double *b, double *out)                              \
    {                                                                                              \
        typedef double lanes __attribute__((vector_size((width) * sizeof(double)), may_alias));    \
        size_t vectors = count / (width);                                                          \
        switch (code) {                                                                            \
            UNARY(isa, exp, OP_EXP)                                                                \
            UNARY(isa, log, OP_LOG)                                                                \
            UNARY(isa, sin, OP_SIN)                                                                \
            UNARY(isa, cos, OP_COS)                                                                \
            BINARY(isa, pow, OP_POWER)                                                             \
            SINCE_GLIBC_2_35(isa)                                                                  \
        default:                                                                                   \
            return false;                                                                          \
        }                                                                                          \
    }

DEFINE_ROWS(bN2, 2)
DEFINE_ROWS(dN4, 4)
DEFINE_ROWS(eN8, 8)

bool tj_vector_math(tj_opcode code, size_t count, const double *a, const double *b, double *out)
{
    if (__builtin_cpu_supports("avx512dq"))
        return rows_eN8(code, count, a, b, out);
    if (__builtin_cpu_supports("avx2"))
        return rows_dN4(code, count, a, b, out);
    return rows_bN2(code, count, a, b, out);
}

#else

bool tj_vector_math(tj_opcode code, size_t count, const double *a, const double *b, double *out)
{
    (void)code, (void)count, (void)a, (void)b, (void)out;
    return false;
}

#endif

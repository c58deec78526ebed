/* What the machine offers: time, memory and vector instructions. */
#ifndef TJ_BASE_MACHINE_H
#define TJ_BASE_MACHINE_H

#include "base/status.h"

/* Compiles a function once for each width of vector; the loader picks one. */
#if defined(__x86_64__) && defined(__GLIBC__) && !defined(__clang__) &&                            \
    !defined(__SANITIZE_THREAD__)
#define TJ_VECTORISED __attribute__((target_clones("arch=x86-64-v4", "arch=x86-64-v3", "default")))
#else
#define TJ_VECTORISED
#endif

/* Only so does a function take on the vector width of a TJ_VECTORISED caller. */
#define TJ_INLINE static inline __attribute__((always_inline))

/* Unlike fmin and fmax, these are single instructions. */
TJ_INLINE double tj_lesser(double a, double b)
{
    return a < b ? a : b;
}

TJ_INLINE double tj_greater(double a, double b)
{
    return a > b ? a : b;
}

/* Seconds on a clock that never goes back. */
double tj_clock(void);

/* The bytes that resource limits let this process reserve, in all and from now on; or infinity. */
double tj_address_space(void);
double tj_address_space_left(void);

/* Fails, naming `what` and both sizes, unless this process can still have `bytes` more. It minds
 * free memory, resource limits and control groups. */
tj_status tj_check_memory(double bytes, const char *what, tj_error *error);

#endif

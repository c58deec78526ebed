#include "linear/kernel.h"

enum { LEAST_STRIP = 1 << 15 }; /* nodes; fewer take less time than waking a thread */

tj_pass_sums tj_strips(int32_t count, int32_t cost, int threads, tj_strip_function *function,
                       const void *context)
{
    int64_t worthwhile = (int64_t)count * cost / LEAST_STRIP;
    int strips = worthwhile < threads ? (int)worthwhile : threads;
    if (strips > count)
        strips = count;
    if (strips <= 1)
        return function(context, 0, count, 0);
    tj_pass_sums part[TJ_MAX_THREADS], totals = TJ_NO_SUMS;
#pragma omp parallel for num_threads(threads) schedule(static, 1)
    for (int strip = 0; strip < strips; strip++)
        part[strip] = function(context, (int32_t)((int64_t)count * strip / strips),
                               (int32_t)((int64_t)count * (strip + 1) / strips), strip);
    for (int strip = 0; strip < strips; strip++)
        totals = tj_sums_join(totals, part[strip]);
    return totals;
}

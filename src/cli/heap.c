/* The command owns its process, so it may choose how the C library gets memory. A solve of a few
 * hundred cells a side makes thousands of small arrays, and spends a fifth of its time on mapping
 * their pages one by one. In huge pages that is next to nothing. */
#include <stdint.h>
#include <stdlib.h>
#include <sys/mman.h>
#include <sys/resource.h>
#include <unistd.h>

#include "cli/cli.h"

#if defined(__GLIBC__) && defined(MADV_HUGEPAGE)
#include <malloc.h>

enum { HUGE_PAGE = 2 << 20, RESERVE = 64 << 20, USUAL_PAD = 128 << 10 };

static bool is_limited(int resource)
{
    struct rlimit limit;
    return getrlimit(resource, &limit) != 0 || limit.rlim_cur != RLIM_INFINITY;
}

/* Makes the heap grow once by a reserve that it keeps. Only what is used of that takes memory. */
void prepare_heap(void)
{
    if (is_limited(RLIMIT_AS) || is_limited(RLIMIT_DATA))
        return;
    mallopt(M_MMAP_THRESHOLD, 2 * HUGE_PAGE);
    mallopt(M_TRIM_THRESHOLD, 2 * RESERVE);
    mallopt(M_TOP_PAD, RESERVE);
    char *start = sbrk(0);
    /* This stays, untouched, so that what follows begins in the first huge page. */
    static void *volatile gap;
    gap = malloc(HUGE_PAGE - (uintptr_t)start % HUGE_PAGE + 256 * 1024);
    (void)gap;
    mallopt(M_TOP_PAD, USUAL_PAD);
    char *end = sbrk(0);
    start += HUGE_PAGE - (uintptr_t)start % HUGE_PAGE;
    if (end > start)
        madvise(start, (size_t)(end - start), MADV_HUGEPAGE);
}

#else

void prepare_heap(void)
{
}

#endif

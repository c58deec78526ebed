/* A pool is a doubly linked list of allocations, each with a header just before its memory. Small
 * arrays come from calloc. Large ones are mapped on their own, in huge pages. Packed items are cut
 * from the end of the newest slab, and have no header. */
#include "base/memory.h"

#include <stdlib.h>
#include <string.h>
#include <sys/mman.h>

enum {
    HUGE_PAGE = 2 << 20,
    LARGE = 1 << 20, /* from here on an array is mapped, not taken from the heap */
    CACHE_LINE = 64,
    PACK_SLAB = 1 << 16,
    ALIGNMENT = 16
};

/* Stands just before the memory that it describes. */
typedef struct tj_allocation {
    struct tj_allocation *previous, *next;
    void *mapping; /* NULL for heap memory */
    size_t bytes;
} tj_allocation;

static size_t round_up(size_t bytes, size_t unit)
{
    return (bytes + unit - 1) / unit * unit;
}

static size_t mapped_bytes(size_t bytes)
{
    return round_up(bytes + PACK_SLAB, HUGE_PAGE) + HUGE_PAGE;
}

static tj_allocation *map_large(size_t bytes)
{
    char *mapping =
        mmap(NULL, mapped_bytes(bytes), PROT_READ | PROT_WRITE, MAP_PRIVATE | MAP_ANONYMOUS, -1, 0);
    if (mapping == MAP_FAILED)
        return NULL;
    char *start = mapping + (round_up((uintptr_t)mapping, HUGE_PAGE) - (uintptr_t)mapping);
#ifdef MADV_HUGEPAGE
    madvise(start, mapped_bytes(bytes) - HUGE_PAGE, MADV_HUGEPAGE);
#endif
    /* Arrays that all began on a page boundary would compete for the same cache sets. */
    enum { STRIDE = 37, OFFSETS = 509 }; /* primes; that many cache lines fit in PACK_SLAB */
    size_t stagger = 1 + (uintptr_t)start / HUGE_PAGE * STRIDE % OFFSETS;
    tj_allocation *allocation = (tj_allocation *)(start + stagger * CACHE_LINE) - 1;
    allocation->mapping = mapping;
    return allocation;
}

static void give_back(tj_allocation *allocation)
{
    if (allocation->mapping)
        munmap(allocation->mapping, mapped_bytes(allocation->bytes));
    else
        free(allocation);
}

void *tj_allocate(tj_pool *pool, size_t count, size_t size)
{
    size_t bytes = 0;
    if (__builtin_mul_overflow(count, size, &bytes) || bytes > SIZE_MAX / 4)
        return NULL;
#ifdef __SANITIZE_ADDRESS__
    bool large = false; /* the sanitizer guards only the heap */
#else
    bool large = bytes >= LARGE;
#endif
    tj_allocation *allocation = large ? map_large(bytes) : calloc(1, sizeof *allocation + bytes);
    if (!allocation)
        return NULL;
    allocation->bytes = bytes;
    allocation->next = pool->first;
    if (pool->first)
        pool->first->previous = allocation;
    pool->first = allocation;
    pool->bytes += bytes;
    return allocation + 1;
}

void *tj_pack(tj_pool *pool, const void *source, size_t bytes)
{
    size_t taken = round_up(bytes ? bytes : 1, ALIGNMENT);
    if (taken > pool->spare_bytes) {
        /* Slabs grow with the pool, so that a million small pools waste little. */
        size_t slab = pool->bytes / 4 < PACK_SLAB ? pool->bytes / 4 + 256 : PACK_SLAB;
        slab = taken > slab ? taken : slab;
        char *spare = tj_allocate(pool, slab, 1);
        if (!spare)
            return NULL;
        pool->spare = spare;
        pool->spare_bytes = slab;
    }
    char *item = pool->spare;
    pool->spare += taken;
    pool->spare_bytes -= taken;
    if (source && bytes)
        memcpy(item, source, bytes);
    return item;
}

char *tj_pack_string(tj_pool *pool, const char *text)
{
    return tj_pack(pool, text, strlen(text) + 1);
}

void tj_free(tj_pool *pool, void *memory)
{
    if (!memory)
        return;
    tj_allocation *allocation = (tj_allocation *)memory - 1;
    if (allocation->previous)
        allocation->previous->next = allocation->next;
    else
        pool->first = allocation->next;
    if (allocation->next)
        allocation->next->previous = allocation->previous;
    pool->bytes -= allocation->bytes;
    give_back(allocation);
}

void tj_pool_clear(tj_pool *pool)
{
    tj_allocation *allocation = pool->first;
    *pool = (tj_pool){0};
    while (allocation) {
        tj_allocation *next = allocation->next;
        give_back(allocation);
        allocation = next;
    }
}

void tj_pool_adopt(tj_pool *pool, tj_pool *from)
{
    if (!from->first)
        return;
    tj_allocation *last = from->first;
    while (last->next)
        last = last->next;
    last->next = pool->first;
    if (pool->first)
        pool->first->previous = last;
    pool->first = from->first;
    pool->bytes += from->bytes;
    *from = (tj_pool){0};
}

void *tj_new(size_t size)
{
    return calloc(1, size);
}

void tj_delete(void *object)
{
    free(object);
}

bool tj_grow(tj_pool *pool, void *items, size_t *capacity, size_t needed, size_t size)
{
    size_t wanted = *capacity < 8 ? 16 : 2 * *capacity;
    wanted = needed > wanted ? needed : wanted;
    void *old = NULL;
    void *larger = tj_allocate(pool, wanted, size);
    if (!larger)
        return false;
    memcpy(&old, items, sizeof old);
    if (old)
        memcpy(larger, old, *capacity * size);
    tj_free(pool, old);
    memcpy(items, &larger, sizeof larger);
    *capacity = wanted;
    return true;
}

/* Pools, growing lists and reference counts. All the engine's memory comes from here. */
#ifndef TJ_BASE_MEMORY_H
#define TJ_BASE_MEMORY_H

#include <stdatomic.h>

#include "base/status.h"

/* Owns allocations and frees them together, so a function may return from anywhere. Zero is an
 * empty pool. It may be moved by assignment. One thread at a time may use it. */
typedef struct {
    struct tj_allocation *first;
    char *spare; /* the unused end of the newest slab of small items */
    size_t spare_bytes;
    size_t bytes;
} tj_pool;

/* Zeroed memory, or NULL. A count of zero is fine. Large arrays are aligned to cache lines, come
 * in huge pages, and cost nothing until they are touched. */
void *tj_allocate(tj_pool *pool, size_t count, size_t size);
#define TJ_ARRAY(pool, type, count) ((type *)tj_allocate(pool, (size_t)(count), sizeof(type)))

/* A copy, or zeroes if `source` is NULL, packed with others: for many small items. It cannot be
 * freed before the pool. */
void *tj_pack(tj_pool *pool, const void *source, size_t bytes);
char *tj_pack_string(tj_pool *pool, const char *text);

/* Frees early one array from tj_allocate, or a list's items. NULL is fine. */
void tj_free(tj_pool *pool, void *memory);

/* Frees everything, and leaves an empty pool. */
void tj_pool_clear(tj_pool *pool);

/* Moves all of `from` into `pool`. */
void tj_pool_adopt(tj_pool *pool, tj_pool *from);

/* A counted object or other lone struct: zeroed, and freed with tj_delete. */
void *tj_new(size_t size);
void tj_delete(void *object);

/* A growing array in a pool. Zero is an empty list. */
#define TJ_LIST(type)                                                                              \
    struct {                                                                                       \
        type *items; /* NOLINT(bugprone-macro-parentheses) */                                      \
        size_t count, capacity;                                                                    \
    }

bool tj_grow(tj_pool *pool, void *items, size_t *capacity, size_t needed, size_t size);

/* Makes room for `needed` items in all. False if memory ran out; the list is then unchanged. */
#define TJ_RESERVE(pool, list, needed)                                                             \
    ((size_t)(needed) <= (list).capacity ||                                                        \
     tj_grow(pool, &(list).items, &(list).capacity, (size_t)(needed), sizeof *(list).items))

/* Appends a value, which may be a compound literal. False if memory ran out. */
#define TJ_PUSH(pool, list, ...)                                                                   \
    (TJ_RESERVE(pool, list, (list).count + 1) &&                                                   \
     ((list).items[(list).count] = (__VA_ARGS__), ++(list).count))

/* The references beyond the first, so that a zeroed object has one. */
typedef atomic_int tj_refcount;

static inline void tj_refcount_add(tj_refcount *refcount)
{
    atomic_fetch_add(refcount, 1);
}

/* True if that was the last reference. */
static inline bool tj_refcount_drop(tj_refcount *refcount)
{
    return atomic_fetch_sub(refcount, 1) == 0;
}

#endif

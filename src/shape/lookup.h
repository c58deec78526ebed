/* A hash table from pairs of integers to indices. */
#ifndef TJ_SHAPE_LOOKUP_H
#define TJ_SHAPE_LOOKUP_H

#include "base/memory.h"

enum { TJ_ABSENT = INT32_MIN };

typedef struct {
    uint64_t a;
    uint32_t b;
    int32_t value;
} tj_lookup_entry;

/* Zero is an empty table. */
typedef struct {
    tj_lookup_entry *entries;
    size_t count, capacity;
} tj_lookup;

/* The value of a key, or TJ_ABSENT. */
int32_t tj_lookup_get(const tj_lookup *lookup, uint64_t a, uint32_t b);

/* False if memory ran out. */
bool tj_lookup_set(tj_lookup *lookup, tj_pool *pool, uint64_t a, uint32_t b, int32_t value);

/* Empties the table, at a cost that does not depend on its past size. */
void tj_lookup_reset(tj_lookup *lookup, tj_pool *pool);

#endif

#include "shape/lookup.h"

enum { FIRST_CAPACITY = 32 };

static tj_lookup_entry *slot(const tj_lookup *lookup, uint64_t a, uint32_t b)
{
    const uint64_t golden = 0x9e3779b97f4a7c15U;
    uint64_t hash = a * golden;
    hash = ((hash ^ hash >> 32) + b) * golden;
    for (size_t k = hash >> 32;; k++) {
        tj_lookup_entry *entry = &lookup->entries[k & (lookup->capacity - 1)];
        if (entry->value == TJ_ABSENT || (entry->a == a && entry->b == b))
            return entry;
    }
}

static void vacate(tj_lookup *lookup)
{
    for (size_t k = 0; k < lookup->capacity; k++)
        lookup->entries[k].value = TJ_ABSENT;
}

static bool enlarge(tj_lookup *lookup, tj_pool *pool)
{
    tj_lookup larger = {.count = lookup->count,
                        .capacity = lookup->capacity ? 4 * lookup->capacity : FIRST_CAPACITY};
    larger.entries = TJ_ARRAY(pool, tj_lookup_entry, larger.capacity);
    if (!larger.entries)
        return false;
    vacate(&larger);
    for (size_t k = 0; k < lookup->capacity; k++)
        if (lookup->entries[k].value != TJ_ABSENT)
            *slot(&larger, lookup->entries[k].a, lookup->entries[k].b) = lookup->entries[k];
    tj_free(pool, lookup->entries);
    *lookup = larger;
    return true;
}

int32_t tj_lookup_get(const tj_lookup *lookup, uint64_t a, uint32_t b)
{
    return lookup->count ? slot(lookup, a, b)->value : TJ_ABSENT;
}

bool tj_lookup_set(tj_lookup *lookup, tj_pool *pool, uint64_t a, uint32_t b, int32_t value)
{
    if (2 * lookup->count >= lookup->capacity && !enlarge(lookup, pool))
        return false;
    tj_lookup_entry *entry = slot(lookup, a, b);
    lookup->count += entry->value == TJ_ABSENT;
    *entry = (tj_lookup_entry){a, b, value};
    return true;
}

void tj_lookup_reset(tj_lookup *lookup, tj_pool *pool)
{
    if (lookup->capacity > FIRST_CAPACITY) {
        tj_free(pool, lookup->entries);
        *lookup = (tj_lookup){0};
    }
    vacate(lookup);
    lookup->count = 0;
}

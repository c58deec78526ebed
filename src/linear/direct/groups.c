/* Rows are recognised by a hash of the set of their elements or, where those are not known, of
 * their columns. If two different sets ever had the same 64 bits, the factors would only be a
 * poorer preconditioner. */
#include "linear/direct/groups.h"

/* Spreads the bits, so that sums over different sets differ. */
static uint64_t scramble(int32_t number)
{
    uint64_t bits = ((uint64_t)number + 1) * 0x9E3779B97F4A7C15U;
    return (bits ^ bits >> 29) * 0xBF58476D1CE4E5B9U;
}

static uint64_t hash_of(const tj_subsystem *subsystem, int32_t row)
{
    const tj_supports *supports = &subsystem->supports;
    const int64_t *start = supports->start ? supports->start : subsystem->couplings.start;
    const int32_t *set = supports->start ? supports->element : subsystem->couplings.column.items;
    uint64_t sum = supports->start ? 0 : scramble(row);
    for (int64_t at = start[row]; at < start[row + 1]; at++)
        sum += scramble(set[at]);
    return sum;
}

static bool join_rows(const tj_subsystem *subsystem, tj_pool *pool, tj_row_groups *g)
{
    const int32_t rows = subsystem->couplings.rows;
    int bits = 1;
    while ((rows + (int64_t)rows / 2) >> bits)
        bits++;
    int32_t *table = TJ_ARRAY(pool, int32_t, 1UL << bits); /* groups, counted from one */
    uint64_t *hashes = TJ_ARRAY(pool, uint64_t, rows);
    g->of_row = TJ_ARRAY(pool, int32_t, rows);
    g->leader = TJ_ARRAY(pool, int32_t, rows);
    g->size = TJ_ARRAY(pool, int32_t, rows);
    if (!table || !hashes || !g->of_row || !g->leader || !g->size)
        return false;
    for (int32_t row = 0, group = 0; row < rows; row++) {
        const uint64_t hash = hash_of(subsystem, row);
        if (row == 0 || hash != hashes[group]) { /* most rows are like the one before */
            uint64_t slot = hash >> (64 - bits);
            while (table[slot] && hashes[table[slot] - 1] != hash)
                slot = (slot + 1) & ((1UL << bits) - 1);
            if (!table[slot]) {
                hashes[g->count] = hash;
                g->leader[g->count] = row;
                table[slot] = ++g->count;
            }
            group = table[slot] - 1;
        }
        g->of_row[row] = group;
        g->size[group]++;
    }
    tj_free(pool, table);
    tj_free(pool, hashes);
    return true;
}

/* Two groups are coupled if their leaders are. */
static bool link_groups(const tj_subsystem *subsystem, tj_pool *pool, tj_row_groups *g)
{
    const tj_sparse *c = &subsystem->couplings;
    int64_t most = 1;
    for (int32_t k = 0; k < g->count; k++)
        most += c->start[g->leader[k] + 1] - c->start[g->leader[k]];
    int32_t *led = TJ_ARRAY(pool, int32_t, subsystem->columns); /* groups, counted from one */
    g->start = TJ_ARRAY(pool, int32_t, g->count + 1);
    g->adjacent = TJ_ARRAY(pool, int32_t, most);
    if (!led || !g->start || !g->adjacent)
        return false;
    for (int32_t k = 0; k < g->count; k++)
        led[tj_subsystem_column(subsystem, g->leader[k])] = k + 1;
    for (int32_t k = 0, count = 0; k < g->count; k++) {
        for (int64_t at = c->start[g->leader[k]]; at < c->start[g->leader[k] + 1]; at++) {
            const int32_t other = led[c->column.items[at]] - 1;
            g->adjacent[count] = other;
            count += other >= 0;
        }
        g->start[k + 1] = count;
    }
    tj_free(pool, led);
    return true;
}

bool tj_group_rows(const tj_subsystem *subsystem, tj_pool *pool, tj_row_groups *groups)
{
    *groups = (tj_row_groups){0};
    return join_rows(subsystem, pool, groups) && link_groups(subsystem, pool, groups);
}

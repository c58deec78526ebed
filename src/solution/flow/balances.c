#include "solution/flow/balances.h"

static int32_t index_of(tj_balances *b, int32_t dof, int material)
{
    if (!b->first && !b->failed)
        b->failed = !(b->first = TJ_ARRAY(&b->pool, int32_t, b->space->unknown_count));
    if (b->failed)
        return -1;
    for (int32_t k = b->first[dof]; k > 0; k = b->older.items[k - 1])
        if (b->keys.items[k - 1].label == material)
            return k - 1;
    b->failed = !TJ_PUSH(&b->pool, b->older, b->first[dof]) ||
                !TJ_PUSH(&b->pool, b->items, (tj_balance){0}) ||
                !TJ_PUSH(&b->pool, b->keys, (tj_item){dof, material});
    if (b->failed)
        return -1;
    b->first[dof] = (int32_t)b->keys.count;
    return b->first[dof] - 1;
}

tj_balance *tj_balance_of(tj_balances *balances, int32_t dof, int material)
{
    int32_t index = index_of(balances, dof, material);
    return index < 0 ? &balances->spare : &balances->items.items[index];
}

void tj_take_share(tj_balances *balances, int32_t dof, int material, double estimate,
                   tj_share share)
{
    share.balance = index_of(balances, dof, material);
    balances->failed = balances->failed || !TJ_PUSH(&balances->pool, balances->shares, share);
    if (balances->failed)
        return;
    balances->items.items[share.balance].rest -= estimate;
    balances->items.items[share.balance].weight += share.weight;
}

tj_status tj_balances_sum(tj_balances *balances, tj_sharing *sharing, const tj_task *task)
{
    TJ_NEED_ALL(!balances->failed, task);
    TJ_TRY(tj_space_share(balances->space, balances->keys.items, balances->keys.count,
                          &balances->pool, task, sharing));
    tj_balance *items = balances->items.items ? balances->items.items : &balances->spare;
    TJ_TRY(tj_combine_shared(sharing, TJ_SUM, &items->rest, 2, task));
    return tj_combine_shared(sharing, TJ_SUM, &items->weight, 2, task);
}

void tj_balances_keep_once(tj_balances *balances, const tj_sharing *sharing)
{
    for (int32_t k = 0; balances->items.items && k < sharing->count; k++)
        if (!sharing->owned[k])
            balances->items.items[sharing->unknown[k]] = (tj_balance){0};
}

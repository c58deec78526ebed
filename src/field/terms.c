/* Sets are hash-consed like the nodes of a graph, so each comes after its operands. The first two
 * numbers are the empty and the full set, which are never stored. */
#include "field/terms.h"

enum { FIRST_SET = 2 };

static tj_term term_of(const tj_sets *sets, tj_set set)
{
    return set < FIRST_SET ? (tj_term){.kind = set} : sets->terms.items[set - FIRST_SET];
}

static tj_set *entry(const tj_sets *sets, tj_term term)
{
    for (size_t k = tj_hash(tj_hash(term.kind, term.a), term.b);; k++) {
        tj_set *found = &sets->table[k & (sets->table_size - 1)];
        tj_term held = term_of(sets, *found);
        if (!*found || (held.kind == term.kind && held.a == term.a && held.b == term.b))
            return found;
    }
}

static bool make_room(tj_sets *sets)
{
    if (2 * sets->terms.count < sets->table_size)
        return true;
    size_t size = sets->table_size ? 4 * sets->table_size : 64;
    tj_set *table = TJ_ARRAY(&sets->pool, tj_set, size);
    if (!table)
        return false;
    tj_free(&sets->pool, sets->table);
    sets->table = table;
    sets->table_size = size;
    for (size_t k = 0; k < sets->terms.count; k++)
        *entry(sets, sets->terms.items[k]) = (tj_set)k + FIRST_SET;
    return true;
}

static tj_set intern(tj_sets *sets, tj_term_kind kind, int32_t a, int32_t b)
{
    tj_term term = {kind, a, b, NULL};
    tj_set *found = make_room(sets) ? entry(sets, term) : NULL;
    if (found && *found)
        return *found;
    if (!found || !TJ_PUSH(&sets->pool, sets->terms, term)) {
        sets->failed = true;
        return SET_EMPTY;
    }
    sets->leaves += kind == TJ_TERM_LEAF;
    *found = (tj_set)sets->terms.count - 1 + FIRST_SET;
    return *found;
}

tj_set tj_set_leaf(tj_sets *sets, tj_node node)
{
    return intern(sets, TJ_TERM_LEAF, node, 0);
}

bool tj_sets_have_leaf(const tj_sets *sets, tj_node node)
{
    return sets->table && *entry(sets, (tj_term){.kind = TJ_TERM_LEAF, .a = node});
}

tj_set tj_set_not(tj_sets *sets, tj_set a)
{
    if (a < FIRST_SET)
        return a == SET_EMPTY ? SET_FULL : SET_EMPTY;
    tj_term term = term_of(sets, a);
    return term.kind == TJ_TERM_NOT ? term.a : intern(sets, TJ_TERM_NOT, a, 0);
}

static tj_set join(tj_sets *sets, tj_term_kind kind, tj_set a, tj_set b)
{
    tj_set low = a < b ? a : b, high = a < b ? b : a;
    tj_set absorbing = kind == TJ_TERM_AND ? SET_EMPTY : SET_FULL;
    tj_term later = term_of(sets, high);
    if (low == absorbing || high == absorbing || (later.kind == TJ_TERM_NOT && later.a == low))
        return absorbing;
    return low < FIRST_SET || low == high ? high : intern(sets, kind, low, high);
}

tj_set tj_set_and(tj_sets *sets, tj_set a, tj_set b)
{
    return join(sets, TJ_TERM_AND, a, b);
}

tj_set tj_set_or(tj_sets *sets, tj_set a, tj_set b)
{
    return join(sets, TJ_TERM_OR, a, b);
}

tj_set tj_set_choose(tj_sets *sets, tj_set condition, tj_set a, tj_set b)
{
    tj_set outside = tj_set_not(sets, condition);
    if (a == b)
        return a;
    if (a == SET_FULL || a == condition)
        return tj_set_or(sets, condition, b);
    if (b == SET_FULL || b == outside)
        return tj_set_or(sets, outside, a);
    tj_set within = tj_set_and(sets, condition, a);
    return tj_set_or(sets, within, tj_set_and(sets, outside, b));
}

static int operand_count(tj_term term)
{
    return (term.kind >= TJ_TERM_NOT) + (term.kind >= TJ_TERM_AND);
}

/* Sets places[k] to 1 for each set that the whole depends on. */
static void mark_needed(const tj_sets *sets, tj_set whole, int32_t *places)
{
    places[whole] = 1;
    for (tj_set k = whole; k >= FIRST_SET; k--) {
        tj_term term = term_of(sets, k);
        for (int i = 0; places[k] && i < operand_count(term); i++)
            places[i ? term.b : term.a] = 1;
    }
}

tj_status tj_set_export(tj_sets *sets, tj_set whole, const tj_graph *graph, const char *origin,
                        tj_decomposition *decomposition, tj_error *error)
{
    int32_t *places = TJ_ARRAY(&sets->pool, int32_t, whole + 1);
    TJ_NEED(places && !sets->failed, error);
    mark_needed(sets, whole, places);
    for (tj_set k = 0; k <= whole; k++) {
        if (!places[k])
            continue;
        tj_term term = term_of(sets, k);
        places[k] = (int32_t)decomposition->terms.count;
        tj_term placed = {.kind = term.kind,
                          .a = operand_count(term) > 0 ? places[term.a] : 0,
                          .b = operand_count(term) > 1 ? places[term.b] : 0};
        TJ_NEED(TJ_PUSH(&decomposition->pool, decomposition->terms, placed), error);
        if (term.kind == TJ_TERM_LEAF)
            TJ_TRY(tj_field_from_graph(graph, term.a, origin,
                                       &decomposition->terms.items[places[k]].leaf, error));
    }
    return TJ_OK;
}

void tj_decomposition_clear(tj_decomposition *decomposition)
{
    for (size_t k = 0; k < decomposition->terms.count; k++)
        tj_field_release(decomposition->terms.items[k].leaf);
    tj_pool_clear(&decomposition->pool);
    *decomposition = (tj_decomposition){0};
}

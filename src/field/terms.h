/* Boolean expressions over the nodes of a graph. Equal ones are one set. */
#ifndef TJ_FIELD_TERMS_H
#define TJ_FIELD_TERMS_H

#include "field/graph.h"
#include "field/level_set.h"

typedef int32_t tj_set;

enum { SET_EMPTY = TJ_TERM_EMPTY, SET_FULL = TJ_TERM_FULL };

/* Zero is ready for use. Once memory has run out the sets mean nothing, and exporting fails. */
typedef struct {
    tj_pool pool;
    TJ_LIST(tj_term) terms; /* set k + 2; a leaf's `a` is its node */
    tj_set *table;          /* open addressing */
    size_t table_size, leaves;
    bool failed;
} tj_sets;

/* Where the node is not positive. */
tj_set tj_set_leaf(tj_sets *sets, tj_node node);
bool tj_sets_have_leaf(const tj_sets *sets, tj_node node);

tj_set tj_set_not(tj_sets *sets, tj_set a);
tj_set tj_set_and(tj_sets *sets, tj_set a, tj_set b);
tj_set tj_set_or(tj_sets *sets, tj_set a, tj_set b);

/* `a` within the condition, and `b` outside it. */
tj_set tj_set_choose(tj_sets *sets, tj_set condition, tj_set a, tj_set b);

/* Appends the terms that `whole` needs, and compiles their leaves. */
tj_status tj_set_export(tj_sets *sets, tj_set whole, const tj_graph *graph, const char *origin,
                        tj_decomposition *decomposition, tj_error *error);

#endif

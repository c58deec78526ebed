/* A depth-first walk of a graph, which lists each node once and after its operands. It keeps its
 * own stack, since a long sum is a very deep graph. */
#include "field/graph.h"

static int32_t *entry(const tj_walk *walk, tj_node node)
{
    for (size_t k = tj_hash(0, node);; k++) {
        int32_t *found = &walk->table[k & (walk->table_size - 1)];
        if (!*found || walk->visits.items[*found - 1].node == node)
            return found;
    }
}

static bool make_room(tj_walk *walk)
{
    if (2 * walk->visits.count < walk->table_size)
        return true;
    walk->table_size = walk->table_size ? 4 * walk->table_size : 128;
    tj_free(&walk->pool, walk->table);
    walk->table = TJ_ARRAY(&walk->pool, int32_t, walk->table_size);
    if (!walk->table) {
        walk->table_size = 0;
        return false;
    }
    for (size_t k = 0; k < walk->visits.count; k++)
        *entry(walk, walk->visits.items[k].node) = (int32_t)k + 1;
    return true;
}

/* Renumbers the operands, and returns the deepest that has no place yet, or -1. Taking that one
 * first lets a long sum run in a few registers. */
static tj_node place_operands(const tj_walk *walk, const tj_graph *graph, tj_operation *operation)
{
    const tj_operation *nodes = graph->nodes.items;
    tj_node missing = -1;
    for (int k = 0; k < tj_arity(operation->code); k++) {
        tj_node operand = operation->in[k];
        operation->in[k] = *entry(walk, operand) - 1;
        if (operation->in[k] < 0 && (missing < 0 || nodes[operand].depth > nodes[missing].depth))
            missing = operand;
    }
    return missing;
}

int32_t tj_walk_add(tj_walk *walk, const tj_graph *graph, tj_node root)
{
    if (!make_room(walk) || (!*entry(walk, root) && !TJ_PUSH(&walk->pool, walk->stack, root)))
        return NODE_NO_MEMORY;
    while (walk->stack.count) {
        tj_node node = walk->stack.items[walk->stack.count - 1];
        tj_graph_visit visit = {graph->nodes.items[node], node};
        tj_node missing = place_operands(walk, graph, &visit.operation);
        if (missing >= 0) {
            if (!TJ_PUSH(&walk->pool, walk->stack, missing))
                return NODE_NO_MEMORY;
            continue;
        }
        if (!make_room(walk) || !TJ_PUSH(&walk->pool, walk->visits, visit))
            return NODE_NO_MEMORY;
        *entry(walk, node) = (int32_t)walk->visits.count;
        walk->stack.count--;
    }
    return *entry(walk, root) - 1;
}

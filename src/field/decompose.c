/* A level set as a boolean expression over smooth ones, so that its corners stay sharp.
 *
 * Each node gets two sets: where it is negative, and where it is not positive. A rule gives them
 * from the sets of other nodes: min is a union, max an intersection, a product an exclusive or. A
 * node that no rule fits is rewritten to expose a kink, or else becomes a leaf. If rewriting
 * exceeds its budget, the split is made again without it.
 *
 * The two sets differ only for a node that is zero over an area, such as max(a, 0). Both are
 * needed, because negation makes each the complement of the other. */
#include "field/object.h"
#include "field/rewrite.h"
#include "field/terms.h"

/* The budget of rewriting, which can grow exponentially. It is linear in the size of the level set,
 * and its base lets a small formula expand fully. */
enum { BASE_WORK = 100000, WORK_PER_NODE = 400, BASE_LEAVES = 128, LEAVES_PER_NODE = 2 };

typedef struct {
    tj_set negative, not_positive;
    bool known;
} signs;

/* How a node's sign follows from those of others: as that of `code` applied to them. A comparison
 * has one operand, the difference, and OP_VARIABLE stands for a leaf. */
typedef struct {
    tj_node node;
    tj_opcode code;
    int count;
    tj_node in[3];
} rule;

typedef struct {
    tj_graph *graph;
    tj_sets sets;
    tj_pool pool;
    TJ_LIST(uint8_t) facts;
    TJ_LIST(signs) signs;
    TJ_LIST(rule) pending;
    bool rewriting;
    size_t work;
    tj_error *error;
} splitter;

/* Extends the lists to the nodes that rewriting has added. */
static tj_status extend_lists(splitter *s)
{
    size_t count = s->graph->nodes.count;
    TJ_NEED(TJ_RESERVE(&s->pool, s->facts, count) && TJ_RESERVE(&s->pool, s->signs, count),
            s->error);
    uint8_t *facts = s->facts.items;
    for (size_t k = s->facts.count; k < count; k++, s->work++) {
        const tj_node *in = s->graph->nodes.items[k].in;
        facts[k] = tj_facts_of(s->graph, (tj_node)k,
                               (unsigned[]){facts[in[0]], facts[in[1]], facts[in[2]]});
    }
    s->facts.count = s->signs.count = count;
    return TJ_OK;
}

static bool nonnegative(const splitter *s, tj_node node)
{
    return !(s->facts.items[node] & MAY_BE_NEGATIVE);
}

static rule same_sign(tj_node node, tj_node other)
{
    return (rule){node, OP_MIN, 2, {other, other}};
}

static rule rewrite_or_leaf(splitter *s, tj_node node)
{
    tj_node better = node;
    if (s->rewriting && (s->graph->nodes.items[node].flags & HAS_KINK)) {
        better = tj_lift_kink(s->graph, node, s->facts.items);
        if (better == node)
            better = tj_expand_kinks(s->graph, node, &s->work);
    }
    return better == node ? (rule){.node = node, .code = OP_VARIABLE} : same_sign(node, better);
}

static rule power_rule(splitter *s, tj_node node, tj_node base, tj_node power)
{
    double exponent = 0;
    if (!tj_graph_is_constant(s->graph, power, &exponent) || !isfinite(exponent))
        return rewrite_or_leaf(s, node);
    if (fmod(exponent, 2) == 0 || nonnegative(s, base))
        return (rule){node, OP_ABS, 1, {base}};
    return exponent == floor(exponent) ? same_sign(node, base) : rewrite_or_leaf(s, node);
}

/* A square root keeps its argument's sign only where that cannot be negative: a NaN must not
 * vanish. */
static rule rule_for(splitter *s, tj_node node)
{
    tj_operation top = s->graph->nodes.items[node];
    tj_node a = top.in[0], b = top.in[1];
    switch (top.code) {
    case OP_CONSTANT:
        return (rule){.node = node, .code = isnan(top.value) ? OP_VARIABLE : OP_CONSTANT};
    case OP_EXP:
        return (rule){.node = node, .code = OP_CONSTANT};
    case OP_NEGATE:
    case OP_ABS:
    case OP_SQUARE:
    case OP_MULTIPLY:
    case OP_DIVIDE:
    case OP_MIN:
    case OP_MAX:
    case OP_SELECT:
        return (rule){node, top.code, tj_arity(top.code), {a, b, top.in[2]}};
    case OP_LESS:
    case OP_LESS_EQUAL:
        return (rule){node, top.code, 1, {tj_real_apply(s->graph, OP_SUBTRACT, a, b, 0)}};
    case OP_SINH:
    case OP_TANH:
        return same_sign(node, a);
    case OP_SQRT:
        return nonnegative(s, a) ? same_sign(node, a) : rewrite_or_leaf(s, node);
    case OP_POWER:
        return power_rule(s, node, a, b);
    case OP_ADD:
        return nonnegative(s, a) && nonnegative(s, b) ? (rule){node, OP_MAX, 2, {a, b}}
                                                      : rewrite_or_leaf(s, node);
    default:
        return rewrite_or_leaf(s, node);
    }
}

static tj_node negation_of(tj_graph *graph, tj_node node)
{
    tj_operation top = graph->nodes.items[node];
    if (top.code != OP_ADD)
        return tj_graph_unary(graph, TJ_NEGATE, node);
    tj_node first = tj_graph_unary(graph, TJ_NEGATE, top.in[0]);
    return tj_real_apply(graph, OP_SUBTRACT, first, top.in[1], 0);
}

/* A smooth leaf is taken to vanish only on curves, so its two sets are one, and it shares them with
 * its negation. Any other leaf needs its negation as a second leaf. */
static signs leaf_signs(splitter *s, tj_node node)
{
    tj_sets *sets = &s->sets;
    tj_node negation = negation_of(s->graph, node);
    sets->failed |= negation < 0;
    if (s->graph->nodes.items[node].flags & (HAS_KINK | HAS_PLATEAU | HAS_CALL))
        return (signs){tj_set_not(sets, tj_set_leaf(sets, negation)), tj_set_leaf(sets, node),
                       true};
    tj_set set = negation != node && tj_sets_have_leaf(sets, negation)
                     ? tj_set_not(sets, tj_set_leaf(sets, negation))
                     : tj_set_leaf(sets, node);
    return (signs){set, set, true};
}

static tj_set zero_set(tj_sets *sets, signs a)
{
    return tj_set_and(sets, a.not_positive, tj_set_not(sets, a.negative));
}

static signs product_signs(tj_sets *sets, signs a, signs b)
{
    tj_set zero = zero_set(sets, a);
    zero = tj_set_or(sets, zero, zero_set(sets, b));
    tj_set opposite = tj_set_choose(sets, a.negative, tj_set_not(sets, b.negative), b.negative);
    tj_set negative = tj_set_and(sets, opposite, tj_set_not(sets, zero));
    return (signs){negative, tj_set_or(sets, opposite, zero), true};
}

static signs apply_rule(splitter *s, const rule *r)
{
    tj_sets *sets = &s->sets;
    signs a = s->signs.items[r->in[0]], b = s->signs.items[r->in[1]], c = s->signs.items[r->in[2]];
    unsigned facts = s->facts.items[r->node];
    switch (r->code) {
    case OP_CONSTANT:
        return (signs){facts & MAY_BE_NEGATIVE ? SET_FULL : SET_EMPTY,
                       facts & MAY_BE_POSITIVE ? SET_EMPTY : SET_FULL, true};
    case OP_NEGATE:
        return (signs){tj_set_not(sets, a.not_positive), tj_set_not(sets, a.negative), true};
    case OP_ABS:
    case OP_SQUARE:
        return (signs){SET_EMPTY, zero_set(sets, a), true};
    case OP_MULTIPLY:
    case OP_DIVIDE:
        return product_signs(sets, a, b);
    case OP_MIN:
        return (signs){tj_set_or(sets, a.negative, b.negative),
                       tj_set_or(sets, a.not_positive, b.not_positive), true};
    case OP_MAX:
        return (signs){tj_set_and(sets, a.negative, b.negative),
                       tj_set_and(sets, a.not_positive, b.not_positive), true};
    case OP_LESS:
    case OP_LESS_EQUAL:
        return (signs){SET_EMPTY,
                       tj_set_not(sets, r->code == OP_LESS ? a.negative : a.not_positive), true};
    case OP_SELECT: {
        tj_set taken = tj_set_not(sets, zero_set(sets, a));
        return (signs){tj_set_choose(sets, taken, b.negative, c.negative),
                       tj_set_choose(sets, taken, b.not_positive, c.not_positive), true};
    }
    default:
        return leaf_signs(s, r->node);
    }
}

static tj_status push_rule(splitter *s, tj_node node)
{
    TJ_TRY(tj_graph_check(s->graph, node, s->error));
    TJ_TRY(extend_lists(s));
    rule r = rule_for(s, node);
    for (int k = 0; k < r.count; k++)
        TJ_TRY(tj_graph_check(s->graph, r.in[k], s->error));
    TJ_NEED(TJ_PUSH(&s->pool, s->pending, r), s->error);
    s->work++;
    return extend_lists(s);
}

static tj_status find_signs(splitter *s, tj_node root)
{
    size_t size = s->graph->nodes.count;
    TJ_TRY(push_rule(s, root));
    while (s->pending.count) {
        if (s->rewriting && (s->work > BASE_WORK + WORK_PER_NODE * size ||
                             s->sets.leaves > BASE_LEAVES + LEAVES_PER_NODE * size))
            return TJ_ERROR_LIMIT;
        rule r = s->pending.items[s->pending.count - 1];
        int next = 0;
        while (next < r.count && s->signs.items[r.in[next]].known)
            next++;
        if (next < r.count) {
            TJ_TRY(push_rule(s, r.in[next]));
        } else {
            s->signs.items[r.node] = apply_rule(s, &r);
            s->pending.count--;
        }
    }
    return TJ_OK;
}

static tj_status attempt(const tj_field *field, bool rewriting, tj_decomposition *decomposition,
                         tj_error *error)
{
    splitter s = {.rewriting = rewriting, .error = error};
    TJ_TRY(tj_graph_new(&s.graph, error));
    tj_node root = tj_real_field(s.graph, field);
    tj_status status = find_signs(&s, root);
    if (status == TJ_OK)
        status = tj_set_export(&s.sets, s.signs.items[root].not_positive, s.graph, field->origin,
                               decomposition, error);
    tj_pool_clear(&s.pool);
    tj_pool_clear(&s.sets.pool);
    tj_graph_release(s.graph);
    return status;
}

tj_status tj_field_decompose(tj_field *field, tj_decomposition *decomposition, tj_error *error)
{
    tj_status status = attempt(field, true, decomposition, error);
    return status == TJ_ERROR_LIMIT ? attempt(field, false, decomposition, error) : status;
}

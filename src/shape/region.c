/* The gates are a boolean circuit, in which each comes after its operands and the leaves are
 * primitives.
 *
 * Narrowing to a box replaces each primitive that is wholly inside or outside it by a constant,
 * propagates the constants, and drops the gates and claims that no longer matter. The narrow
 * circuit gives every point of the box the same label as the full one. Deciding a point uses
 * three-valued logic, so a level set that is NaN matters only if the label depends on it. */
#include "shape/region.h"

#include <string.h>

#include "base/assert.h"

int32_t tj_regions_join(tj_regions *regions, tj_term_kind kind, int32_t a, int32_t b)
{
    if (kind == TJ_TERM_NOT) {
        if (a < 0)
            return a == TJ_SET_EMPTY ? TJ_SET_FULL : TJ_SET_EMPTY;
        b = a;
    } else if (kind == TJ_TERM_XOR) {
        if (a == b)
            return TJ_SET_EMPTY;
        if (a == TJ_SET_EMPTY || b == TJ_SET_EMPTY)
            return a == TJ_SET_EMPTY ? b : a;
        if (a == TJ_SET_FULL || b == TJ_SET_FULL)
            return tj_regions_join(regions, TJ_TERM_NOT, a == TJ_SET_FULL ? b : a, 0);
    } else {
        int32_t neutral = kind == TJ_TERM_AND ? TJ_SET_FULL : TJ_SET_EMPTY;
        if (a == neutral || a == b)
            return b;
        if (b == neutral || a < 0)
            return a;
        if (b < 0)
            return b;
    }
    TJ_ASSERT(a >= 0 && b >= 0 && (size_t)a < regions->gates.count &&
              (size_t)b < regions->gates.count);
    regions->gates.items[regions->gates.count] = (tj_gate){kind, a, b};
    return (int32_t)regions->gates.count++;
}

/* Grains are nothing but half-planes, for which a call would cost as much as the test. */
static int32_t narrow_leaf(tj_regions *narrow, tj_gate leaf, const tj_box *box, tj_sampler *sampler)
{
    const tj_primitive *primitive = &narrow->primitives[leaf.a];
    const tj_state state = primitive->kind == TJ_PRIMITIVE_HALF_PLANE
                               ? tj_half_plane_state(&primitive->half_plane, box)
                               : tj_primitive_state(primitive, box, sampler);
    if (state != TJ_UNSURE)
        return state == TJ_INSIDE ? TJ_SET_FULL : TJ_SET_EMPTY;
    narrow->gates.items[narrow->gates.count] = leaf;
    return (int32_t)narrow->gates.count++;
}

static void drop_unused_gates(tj_regions *regions)
{
    tj_gate *gates = regions->gates.items;
    int32_t *used = regions->scratch.items, *renumbered = used, kept = 0;
    memset(used, 0, regions->gates.count * sizeof *used);
    for (size_t k = 0; k < regions->claims.count; k++)
        if (regions->claims.items[k].set >= 0)
            used[regions->claims.items[k].set] = true;
    for (size_t k = regions->gates.count; k-- > 0;)
        if (used[k] && gates[k].kind != TJ_TERM_LEAF)
            used[gates[k].a] = used[gates[k].b] = true;
    for (size_t k = 0; k < regions->gates.count; k++) {
        if (!used[k])
            continue;
        tj_gate gate = gates[k];
        if (gate.kind != TJ_TERM_LEAF)
            gate = (tj_gate){gate.kind, renumbered[gate.a], renumbered[gate.b]};
        gates[kept] = gate;
        renumbered[k] = kept++;
    }
    regions->gates.count = (size_t)kept;
    for (size_t k = 0; k < regions->claims.count; k++)
        if (regions->claims.items[k].set >= 0)
            regions->claims.items[k].set = renumbered[regions->claims.items[k].set];
}

bool tj_regions_narrow(const tj_regions *regions, const tj_box *box, tj_sampler *sampler,
                       tj_pool *pool, tj_regions *narrow)
{
    if (!TJ_RESERVE(pool, narrow->gates, regions->gates.count) ||
        !TJ_RESERVE(pool, narrow->scratch, regions->gates.count) ||
        !TJ_RESERVE(pool, narrow->claims, regions->claims.count))
        return false;
    narrow->primitives = regions->primitives;
    narrow->gates.count = narrow->claims.count = 0;
    int32_t *sets = narrow->scratch.items, done = 0;
    for (size_t k = 0; k < regions->claims.count; k++) {
        tj_claim claim = regions->claims.items[k];
        for (; done <= claim.set; done++) {
            tj_gate gate = regions->gates.items[done];
            sets[done] = gate.kind == TJ_TERM_LEAF
                             ? narrow_leaf(narrow, gate, box, sampler)
                             : tj_regions_join(narrow, gate.kind, sets[gate.a], sets[gate.b]);
        }
        claim.set = claim.set < 0 ? claim.set : sets[claim.set];
        if (claim.set != TJ_SET_EMPTY)
            narrow->claims.items[narrow->claims.count++] = claim;
        if (claim.set == TJ_SET_FULL)
            break;
    }
    if (narrow->gates.count > 0)
        drop_unused_gates(narrow);
    return true;
}

static tj_state state_of_gate(tj_term_kind kind, tj_state a, tj_state b)
{
    if (kind == TJ_TERM_NOT)
        return a == TJ_UNSURE ? a : a == TJ_INSIDE ? TJ_OUTSIDE : TJ_INSIDE;
    if (kind == TJ_TERM_XOR)
        return a == TJ_UNSURE || b == TJ_UNSURE ? TJ_UNSURE : a == b ? TJ_OUTSIDE : TJ_INSIDE;
    tj_state decisive = kind == TJ_TERM_AND ? TJ_OUTSIDE : TJ_INSIDE;
    return a == decisive || b == decisive ? decisive : a == TJ_UNSURE ? a : b;
}

tj_verdict tj_regions_decide(tj_regions *regions)
{
    const tj_gate *gates = regions->gates.items;
    int32_t *states = regions->scratch.items;
    for (size_t k = 0; k < regions->gates.count; k++)
        if (gates[k].kind != TJ_TERM_LEAF)
            states[k] =
                (int32_t)state_of_gate(gates[k].kind, states[gates[k].a], states[gates[k].b]);
    for (size_t k = 0; k < regions->claims.count; k++) {
        int32_t set = regions->claims.items[k].set, label = regions->claims.items[k].label;
        if (set == TJ_SET_FULL || (set >= 0 && states[set] == TJ_INSIDE))
            return (tj_verdict){label, NULL};
        if (set < 0 || states[set] == TJ_OUTSIDE)
            continue;
        while (gates[set].kind != TJ_TERM_LEAF)
            set = states[gates[set].a] == TJ_UNSURE ? gates[set].a : gates[set].b;
        return (tj_verdict){label, &regions->primitives[gates[set].a]};
    }
    return (tj_verdict){-1, NULL};
}

tj_verdict tj_regions_at(tj_regions *regions, tj_point point, tj_point slack, tj_sampler *sampler)
{
    for (size_t k = 0; k < regions->gates.count; k++)
        if (regions->gates.items[k].kind == TJ_TERM_LEAF)
            regions->scratch.items[k] = (int32_t)tj_primitive_reaches(
                &regions->primitives[regions->gates.items[k].a], point, slack, sampler);
    return tj_regions_decide(regions);
}

tj_status tj_fail_undefined(const tj_primitive *undefined, tj_point point, tj_error *error)
{
    /* A branch that raises an error is NaN once split, but the whole has the error's words. */
    double value = NAN;
    TJ_TRY(
        tj_field_value(undefined->whole, tj_map_point(&undefined->inward, point), &value, error));
    const char *origin = tj_field_origin(undefined->whole);
    return tj_fail(error, TJ_ERROR_FIELD,
                   "the level set%s%s is not a number (NaN) at (%.9g, %.9g); it must have a sign "
                   "wherever it is used",
                   origin ? " at " : "", origin ? origin : "", point.x, point.y);
}

/* Flows through facets, from the residual of the discrete equations.
 *
 * For a test function v, the sum over one material's patches of
 *
 *     r = (beta grad u, grad v) + (mass u, v) - (source, v)
 *
 * is the integral of (beta du/dn) v over that material's boundary. The functions add up to one, so
 * the sum of r over a side's dofs is its flow, at twice the order of the gradient.
 *
 * A dof's function may reach several facets, and has one residual for all of them. So each facet
 * takes its own estimate, from the gradient, and they share what is left in proportion to their
 * lengths. The sums stay exact, so flows balance. A dof has such a balance for each material, which
 * the interfaces share. A master also has one for its whole equation. If it is fixed or floating,
 * that is its flow from the outside, which the outlines share. If it is free, that is the error
 * left by the linear solver. */
#include "solution/flow/inflows.h"

#include "solution/flow/finder.h"

static tj_status find(tj_flow_finder *f, const tj_task *task)
{
    const tj_interface *interface = f->space->interface;
    tj_pool *pool = &f->balances.pool;
    f->inner = TJ_ARRAY(pool, int32_t, f->space->unknown_count);
    f->on_stiff = TJ_ARRAY(pool, bool, f->space->unknown_count);
    f->biot = TJ_ARRAY(pool, double, interface->facets.count);
    f->layered = TJ_ARRAY(pool, double, interface->problem->parts.count);
    TJ_NEED_ALL(f->inner && f->on_stiff && f->biot && f->layered, task);
    tj_balances *balances = &f->balances;
    tj_sharing sharing;
    TJ_TRY(tj_find_stiff_facets(f, task));
    tj_add_equation_residuals(f);
    TJ_TRY(tj_balances_sum(balances, &sharing, task));
    TJ_TRY(tj_mark_stiff_dofs(f, &sharing, task));
    tj_add_material_residuals(f);
    tj_balances_keep_once(balances, &sharing);
    tj_add_given_flows(f);
    TJ_TRY(tj_add_flow_estimates(f, task));
    TJ_TRY(tj_balances_sum(balances, &sharing, task));
    for (size_t k = 0; k < balances->shares.count; k++) {
        const tj_share *share = &balances->shares.items[k];
        const tj_balance *balance = &balances->items.items[share->balance];
        if (share->facet >= 0)
            f->inflows[share->facet].into[share->half] +=
                balance->rest * (share->weight / balance->weight);
    }
    return TJ_OK;
}

/* Within one material, what leaves by one side of a seam enters by the other. The two halves'
 * values differ only where an interface crosses the seam, and by O(h^2). */
static void match_seams(const tj_interface *interface, tj_inflow *inflows)
{
    for (size_t f = 0; f < interface->facets.count; f++) {
        const tj_facet *facet = &interface->facets.items[f];
        double mean = (inflows[f].into[0] - inflows[f].into[1]) / 2;
        if (tj_facet_is_idle(facet))
            inflows[f] = (tj_inflow){{mean, -mean}};
    }
}

tj_status tj_find_inflows(const tj_solution *solution, tj_inflow *inflows, const tj_task *task)
{
    tj_flow_finder f = {.solution = solution,
                        .space = solution->space,
                        .inflows = inflows,
                        .balances.space = solution->space};
    tj_status status = find(&f, task);
    tj_pool_clear(&f.balances.pool);
    match_seams(solution->space->interface, inflows);
    return status;
}

static tj_status fill(const tj_solution *solution, void *inflows, const tj_task *task)
{
    return tj_find_inflows(solution, inflows, task);
}

tj_status tj_solution_inflows(const tj_solution *solution, const tj_inflow **inflows,
                              tj_error *error)
{
    if (!solution->assembly)
        return tj_fail(error, TJ_ERROR_INPUT,
                       "flows come from the equations that a solution satisfies, and an "
                       "interpolant satisfies none; solve the problem instead");
    size_t bytes = solution->space->interface->facets.count * sizeof **inflows;
    TJ_TRY(tj_solution_remember(solution, &solution->flows, bytes, fill, error));
    *inflows = solution->flows;
    return TJ_OK;
}

/* Each facet's own estimate of its flow, from the gradient.
 *
 * For each function v on a half, the integral of (beta du/dn) v is taken from the balance of v's
 * dof and given to the facet. The facet also claims a share of what will be left there, by how
 * much of it v covers. So the estimate decides only how a balance is divided, and never its sum. */
#include "solution/flow/finder.h"

/* Even a function that vanishes on a facet takes this much of a share, so that no weights are all
 * zero. */
static const double LEAST_SHARE = 1e-3;

tj_status tj_beta_on_facets(const tj_solution *solution, const tj_facet_batch *batch, int h,
                            tj_jets *u, tj_betas *beta, tj_error *error)
{
    for (int k = 0; k < batch->facet_count; k++)
        tj_solution_on_facet(solution, batch, &batch->facets[k], h, u);
    const tj_points points = tj_points_with(&batch->at.points[h], u->u, u->dx, u->dy);
    return tj_model_beta(solution->assembly->form.model, batch->at.material[h], &points, beta,
                         error);
}

/* beta grad u . n times the weights, as half h of each facet of a batch has it. */
static tj_status find_fluxes(const tj_flow_finder *f, const tj_facet_batch *batch, int h,
                             double *flux, tj_error *error)
{
    tj_jets u;
    tj_betas beta;
    TJ_TRY(tj_beta_on_facets(f->solution, batch, h, &u, &beta, error));
    for (int q = 0; q < batch->count; q++) {
        const tj_point vector = tj_beta_times(&beta, (size_t)q, (tj_point){u.dx[q], u.dy[q]});
        flux[q] = batch->weight[q] * (vector.x * batch->nx[q] + vector.y * batch->ny[q]);
    }
    return TJ_OK;
}

/* For each function of a half: the integral of the flux times it, and how much of the half it
 * covers. */
typedef struct {
    tj_half_functions functions;
    double flow[TJ_MOST_FUNCTIONS], cover[TJ_MOST_FUNCTIONS], length;
} tested;

static void test(const tj_flow_finder *f, const tj_facet_batch *batch, const tj_batch_facet *own,
                 int h, const double *flux, tested *t)
{
    tj_half_functions_get(f->space, &own->facet->half[h], &t->functions);
    t->length = 0;
    for (int k = 0; k < t->functions.count; k++)
        t->flow[k] = t->cover[k] = 0;
    double rows[TJ_FEW_SPOTS * TJ_MOST_FUNCTIONS];
    for (int q = own->first; q < own->end; q++) {
        const int row = (q - own->first) % TJ_FEW_SPOTS;
        const double *values = rows + row * t->functions.total;
        if (row == 0)
            tj_half_functions_at(&t->functions, &batch->spots[q], tj_few_spots(own, q), rows);
        t->length += batch->length[q];
        for (int k = 0; k < t->functions.count; k++) {
            t->flow[k] += values[k] * flux[q];
            t->cover[k] += batch->length[q] * (2 * fabs(values[k]) + LEAST_SHARE);
        }
    }
}

static bool is_immersed(const tj_space *space, const tj_half_facet *half)
{
    return tj_space_element(space, half->cell)->kind == TJ_CELL_IMMERSED;
}

/* An immersed cell's functions jump on its cut edges. What flows through there is not an
 * interface's, so it is taken off. Between two immersed cells, it is the mean of their fluxes. */
static tj_status take_off_cut_edge(void *context, const tj_facet_batch *batch, tj_error *error)
{
    tj_flow_finder *f = context;
    const tj_half_facet *halves = batch->facets->facet->half;
    double flux[TJ_BATCH], facing[TJ_BATCH];
    TJ_TRY(find_fluxes(f, batch, 0, flux, error));
    if (is_immersed(f->space, &halves[1])) {
        TJ_TRY(find_fluxes(f, batch, 1, facing, error));
        for (int q = 0; q < batch->count; q++)
            flux[q] = (flux[q] + facing[q]) / 2;
    }
    for (int h = 0; h < 2; h++) {
        tested t;
        test(f, batch, batch->facets, h, flux, &t);
        for (int k = 0; k < t.functions.count; k++)
            tj_balance_of(&f->balances, t.functions.dof[k], halves[h].material)->rest +=
                h ? t.flow[k] : -t.flow[k];
    }
    return TJ_OK;
}

/* Of two immersed cells, the earlier takes their edge. */
static tj_status take_off_cut_edges(tj_flow_finder *f, const tj_cut *cut, tj_error *error)
{
    const tj_interface *interface = f->space->interface;
    const tj_facet_loop loop = {f->space, f->solution->assembly->form.t, NULL, take_off_cut_edge,
                                f};
    for (const tj_edge *edge = cut->edges; edge < cut->edges + cut->border_count; edge++) {
        if ((edge->from < 4 && edge->to < 4) ||
            tj_grid_at_box(&interface->grid, cut->cell, tj_edge_side(edge)))
            continue;
        tj_facet both = {.half = {tj_left_half(cut, edge), tj_right_half(interface, cut, edge)}};
        if (cut->cell < both.half[1].cell || !is_immersed(f->space, &both.half[1]))
            TJ_TRY(tj_for_facet(&loop, &both, error));
    }
    return TJ_OK;
}

/* Where edge terms impose the value, they hold the facet's flow in its Gauss dofs. */
static void share_weak_value(tj_flow_finder *f, const tj_batch_facet *own, double length)
{
    for (int k = 0; k < 2 + TJ_GAUSS; k++) {
        int32_t dof = k < 2 ? tj_half_dof(f->space, &own->facet->half[0], k)
                            : f->space->gauss_dof[own->number] + k - 2;
        if (dof >= 0)
            tj_take_share(&f->balances, dof, TJ_WHOLE_EQUATION, 0,
                          (tj_share){.facet = own->number, .weight = length});
    }
}

static void share_half(tj_flow_finder *f, const tj_facet_batch *batch, const tj_batch_facet *own,
                       int h, const double *flux)
{
    bool outline = own->facet->kind == TJ_FACET_OUTLINE,
         weak = f->space->gauss_dof[own->number] != 0;
    tested t;
    test(f, batch, own, h, flux, &t);
    for (int k = 0; k < t.functions.count; k++) {
        int32_t dof = t.functions.dof[k];
        double estimate = h ? -t.flow[k] : t.flow[k];
        tj_share share = {.facet = own->number, .half = h, .weight = t.cover[k]};
        /* An outline's share of its material's balance only keeps that from the interfaces. */
        tj_take_share(&f->balances, dof, own->facet->half[h].material, estimate,
                      outline ? (tj_share){.facet = -1, .weight = share.weight} : share);
        int32_t master = tj_space_master(f->space, dof);
        if (outline && !weak && (!tj_is_free_master(f->space, master) || f->on_stiff[master]))
            tj_take_share(&f->balances, master, TJ_WHOLE_EQUATION, estimate, share);
        if (!weak)
            f->inflows[own->number].into[h] += estimate;
    }
    if (weak)
        share_weak_value(f, own, t.length);
}

static bool choose_unknown_flow(void *context, int32_t number, const tj_facet *facet)
{
    (void)number;
    const tj_flow_finder *f = context;
    const tj_interface *interface = f->space->interface;
    return tj_grid_owns(f->space->grid, facet->half[0].cell) &&
           (facet->kind != TJ_FACET_OUTLINE || tj_is_stiff(f, facet) ||
            tj_is_essential(tj_facet_traits(interface, facet)));
}

static tj_status share_facets(void *context, const tj_facet_batch *batch, tj_error *error)
{
    tj_flow_finder *f = context;
    for (int h = 0; h < tj_facet_halves(batch->facets->facet); h++) {
        double flux[TJ_BATCH];
        TJ_TRY(find_fluxes(f, batch, h, flux, error));
        for (int k = 0; k < batch->facet_count; k++)
            share_half(f, batch, &batch->facets[k], h, flux);
    }
    return TJ_OK;
}

static tj_status add_estimates(tj_flow_finder *f, const tj_task *task)
{
    const tj_space *space = f->space;

    for (size_t e = 0; e < space->elements.count; e++) {
        const tj_element *element = &space->elements.items[e];
        if (element->kind == TJ_CELL_IMMERSED && tj_grid_owns(space->grid, element->cell))
            TJ_TRY(take_off_cut_edges(f, tj_interface_cut(space->interface, element->cell),
                                      task->error));
    }
    return tj_for_facets(&(tj_facet_loop){space, f->solution->assembly->form.t, choose_unknown_flow,
                                          share_facets, f},
                         task, "flows", false);
}

tj_status tj_add_flow_estimates(tj_flow_finder *f, const tj_task *task)
{
    return tj_agree(task, add_estimates(f, task));
}

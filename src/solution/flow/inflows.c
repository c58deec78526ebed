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

#include "assembly/nonlinear/iterate.h"
#include "base/communicator.h"
#include "solution/flow/balances.h"
#include "solution/local.h"

/* A transfer condition gives its own flow, h (g - u), unless its Biot number h dx / beta is so
 * large that this magnifies the rounding of u. It is then called stiff, and its flow is found like
 * that of a value. Where it meets a value, u has a boundary layer of width beta / h, and a far
 * smaller Biot number makes h (g - u) swing wildly. */
static const double STIFF_BIOT = 1e4, STIFF_BIOT_AT_VALUE = 10;

/* Even a function that vanishes on a facet takes this much of a share, so that no weights are all
 * zero. */
static const double LEAST_SHARE = 1e-3;

typedef struct {
    const tj_solution *solution;
    const tj_space *space;
    tj_inflow *inflows;
    tj_balances balances;
    int32_t *inner;  /* by unknown: one more than its material, if it lies on no facet */
    double *biot;    /* by facet */
    double *layered; /* by part: not zero if it has an unresolved layer beside a value */
    bool *on_stiff;  /* by unknown: whether it is the master of a dof on a stiff facet */
} finder;

static bool is_inner(const finder *f, int32_t dof)
{
    return f->inner[dof] > 0;
}

static bool is_free(const tj_space *space, int32_t master)
{
    return space->roles[master] == TJ_ROLE_FREE && !tj_space_is_floating(space, master);
}

static bool is_stiff(const finder *f, const tj_facet *facet)
{
    if (!facet)
        return false;
    double biot = f->biot[facet - f->space->interface->facets.items];
    return biot > STIFF_BIOT || (biot > 0 && f->layered[facet->part] != 0);
}

static void find_inner_dofs(const finder *f)
{
    const tj_space *space = f->space;
    for (int32_t number = 0; number < space->patch_count; number++) {
        tj_patch patch;
        if (!tj_patch_numbered(space, number, &patch))
            continue;
        for (int k = 0; patch.kind != TJ_CELL_IMMERSED && k < patch.basis->count; k++)
            f->inner[patch.dof[k]] = 1 + patch.material;
        for (int32_t e = 0; patch.kind == TJ_CELL_IMMERSED && e < patch.cut->border_count; e++)
            if (patch.cut->edges[e].from < 4 && patch.cut->edges[e].left == patch.index)
                f->inner[patch.dof[patch.cut->edges[e].from]] = 1 + patch.material;
    }
    for (size_t k = 0; k < space->interface->facets.count; k++) {
        const tj_facet *facet = &space->interface->facets.items[k];
        for (int h = 0; h < tj_facet_halves(facet); h++)
            for (int node = 0; node <= space->order; node++) {
                int32_t dof = tj_half_dof(space, &facet->half[h], node);
                if (dof >= 0)
                    f->inner[dof] = 0;
            }
    }
}

static double stiffness(const tj_block *block, int row)
{
    double sum = 0;
    for (int j = 0; block->entry && j < block->count; j++)
        sum += fabs(block->entry[row * block->total + j]);
    return sum;
}

static bool choose_transfer(void *context, int32_t number, const tj_facet *facet)
{
    const finder *f = context;
    return f->solution->assembly->facet_blocks[number] &&
           tj_facet_traits(f->space->interface, facet)->robin;
}

static tj_status find_beta(const finder *f, const tj_facet_batch *batch, int h, tj_betas *beta,
                           tj_error *error)
{
    const tj_model *model = f->solution->assembly->form.model;
    tj_points points = batch->at.points[h];
    tj_jets u;
    if (tj_beta_is_law(&model->materials[batch->at.material[h]])) {
        tj_facet_batch_evaluate(f->space, f->solution->values, batch, h, &u);
        points = tj_points_with(&points, u.u, u.dx, u.dy);
    }
    return tj_model_beta(model, batch->at.material[h], &points, beta, error);
}

static tj_status find_transfer(const finder *f, const tj_facet_batch *batch, double *transfer,
                               tj_error *error)
{
    tj_form form = f->solution->assembly->form;
    if (!f->space->interface->problem->has_laws)
        return tj_form_transfer(&form, batch->facets->facet->part, &batch->at.points[0], transfer,
                                error);
    const tj_law_state state = {f->solution->values, .reach = 1, .scale = 1};
    form.state = &state;
    return tj_facet_tangent(&form, f->space, batch, transfer, error);
}

/* The least conductance across a cell is used, so that turning a problem does not change its flows.
 */
static tj_status find_biot_numbers(void *context, const tj_facet_batch *batch, tj_error *error)
{
    const finder *f = context;
    tj_betas beta;
    double transfer[TJ_BATCH];
    TJ_TRY(find_beta(f, batch, 0, &beta, error));
    TJ_TRY(find_transfer(f, batch, transfer, error));
    for (const tj_batch_facet *own = batch->facets; own < batch->facets + batch->facet_count;
         own++) {
        tj_point size = tj_grid_size(f->space->grid, own->facet->half[0].cell);
        double exchange = 0, conduction = 0;
        for (int q = own->first; q < own->end; q++) {
            double least = 0, most = 0;
            tj_eigenvalues(beta.xx[q], beta.yy[q], beta.xy[q], &least, &most);
            exchange += batch->length[q] * transfer[q];
            conduction += batch->length[q] * least / tj_greater(size.x, size.y);
        }
        f->biot[own->number] = exchange / conduction;
        for (int end = 0; end < 2; end++) {
            int32_t master = tj_space_master(
                f->space, tj_half_dof(f->space, &own->facet->half[0], end * f->space->order));
            if (tj_space_is_floating(f->space, master))
                f->biot[own->number] = 0; /* its balance holds only its given flow */
            if (f->space->roles[master] == TJ_ROLE_FIXED &&
                exchange > STIFF_BIOT_AT_VALUE * conduction)
                f->layered[own->facet->part] = 1;
        }
    }
    return TJ_OK;
}

static bool has_only_inner_dofs(const finder *f, const tj_block *block, int material)
{
    for (int i = 0; i < block->count; i++)
        if (f->inner[block->dof[i]] != 1 + material || material == TJ_ANY)
            return false;
    return true;
}

static int material_of(const tj_assembly *assembly, int32_t block)
{
    return block < assembly->first_facet ? assembly->blocks[block].material : TJ_ANY;
}

/* A stiff facet's terms are left out, so that its equations' whole residual is its flow. */
static void add_equations(finder *f)
{
    const tj_assembly *assembly = f->solution->assembly;
    const tj_problem *problem = f->space->interface->problem;
    for (int32_t k = 0; k < assembly->block_count; k++) {
        const tj_block *block = &assembly->blocks[k];
        const tj_facet *facet = tj_block_facet(assembly, k);
        bool stiff = is_stiff(f, facet), contact = facet && facet->kind != TJ_FACET_OUTLINE;
        double residual[TJ_BLOCK_SIZE];
        if (has_only_inner_dofs(f, block, material_of(assembly, k)))
            continue;
        tj_solution_residual(f->solution, k, residual);
        for (int i = 0; i < block->count; i++) {
            int32_t master = tj_space_master(f->space, block->dof[i]);
            if (is_inner(f, master) || tj_space_is_floating(f->space, master))
                continue;
            tj_balance *whole = tj_balance_of(&f->balances, master, TJ_WHOLE_EQUATION);
            whole->rest += stiff ? 0 : residual[i];
            if ((k < assembly->first_facet || contact) && is_free(f->space, master))
                whole->weight += stiffness(block, i);
        }
    }
    for (size_t part = 0; part < problem->parts.count; part++) {
        int32_t dof = f->space->floating_dof[part];
        if (dof)
            tj_balance_of(&f->balances, dof, TJ_WHOLE_EQUATION)->rest +=
                tj_space_holds(f->space, dof) ? problem->parts.items[part].condition.flow : 0;
    }
}

/* Collective. A stiff facet marks the masters of its dofs, on every rank that has a balance for
 * them. */
static tj_status mark_stiff_dofs(finder *f, const tj_sharing *sharing, const tj_task *task)
{
    const tj_assembly *assembly = f->solution->assembly;
    const tj_balances *balances = &f->balances;
    double *marks = TJ_ARRAY(&f->balances.pool, double, balances->keys.count);
    TJ_NEED_ALL(marks, task);
    for (int32_t k = assembly->first_facet; k < assembly->first_edge; k++)
        for (int i = 0; i < assembly->blocks[k].count && is_stiff(f, tj_block_facet(assembly, k));
             i++)
            f->on_stiff[tj_space_master(f->space, assembly->blocks[k].dof[i])] = true;
    for (size_t k = 0; k < balances->keys.count; k++)
        marks[k] = f->on_stiff[balances->keys.items[k].dof];
    TJ_TRY(tj_combine_shared(sharing, TJ_GREATEST, marks, 1, task));
    for (size_t k = 0; k < balances->keys.count; k++)
        if (marks[k] != 0) {
            f->on_stiff[balances->keys.items[k].dof] = true;
            balances->items.items[k].weight = 0; /* the stiff facets will share it */
        }
    return TJ_OK;
}

/* The rounding of u shows in a residual as much as a patch is stiff. So the error of an equation is
 * laid to its patches and contacts in that proportion, and a sliver, a good conductor or a tiny
 * resistance spoils no flow. */
static double share_of_error(finder *f, const tj_block *block, int row)
{
    int32_t master = tj_space_master(f->space, block->dof[row]);
    if (!is_free(f->space, master) || is_inner(f, master) || f->on_stiff[master])
        return 0;
    const tj_balance *whole = tj_balance_of(&f->balances, master, TJ_WHOLE_EQUATION);
    return whole->weight > 0 ? whole->rest * stiffness(block, row) / whole->weight : 0;
}

/* An inner dof's cells may lie in runs, which have no blocks. But its equation holds, so its own
 * material's residual is minus that of all the other terms. */
static void add_materials(finder *f)
{
    const tj_assembly *assembly = f->solution->assembly;
    for (int32_t k = 0; k < assembly->block_count; k++) {
        const tj_block *block = &assembly->blocks[k];
        int material = material_of(assembly, k);
        double residual[TJ_BLOCK_SIZE];
        if (has_only_inner_dofs(f, block, material))
            continue;
        tj_solution_residual(f->solution, k, residual);
        for (int i = 0; i < block->count; i++) {
            int32_t dof = block->dof[i];
            int own = f->inner[dof] - 1;
            if (material != own && material != TJ_ANY) {
                double error = share_of_error(f, block, i);
                tj_balance_of(&f->balances, dof, material)->rest += residual[i] - error;
            }
            if (material != own && own != TJ_ANY)
                tj_balance_of(&f->balances, dof, own)->rest -= residual[i];
        }
    }
}

/* The facets of flux and transfer conditions know their flows, unless they are stiff. */
static void add_given_flows(finder *f)
{
    const tj_assembly *assembly = f->solution->assembly;
    for (int32_t k = assembly->first_facet; k < assembly->first_edge; k++) {
        const tj_facet *facet = tj_block_facet(assembly, k);
        double residual[TJ_BLOCK_SIZE];
        if (facet->kind != TJ_FACET_OUTLINE || is_stiff(f, facet))
            continue;
        tj_solution_residual(f->solution, k, residual);
        for (int i = 0; i < assembly->blocks[k].count; i++) {
            tj_balance_of(&f->balances, assembly->blocks[k].dof[i], facet->half[0].material)
                ->rest += residual[i];
            f->inflows[facet - f->space->interface->facets.items].into[0] -= residual[i];
        }
    }
}

/* beta grad u . n times the weights, as half h of each facet of a batch has it. */
static tj_status find_fluxes(const finder *f, const tj_facet_batch *batch, int h, double *flux,
                             tj_error *error)
{
    tj_betas beta;
    TJ_TRY(find_beta(f, batch, h, &beta, error));
    for (const tj_batch_facet *own = batch->facets; own < batch->facets + batch->facet_count;
         own++) {
        tj_jets u;
        tj_solution_on_facet(f->solution, batch, own, h, &u);
        for (int q = own->first; q < own->end; q++) {
            tj_point vector = tj_beta_times(&beta, (size_t)q, (tj_point){u.dx[q], u.dy[q]});
            flux[q] = batch->weight[q] * (vector.x * batch->nx[q] + vector.y * batch->ny[q]);
        }
    }
    return TJ_OK;
}

/* For each function of a half: the integral of the flux times it, and how much of the half it
 * covers. */
typedef struct {
    tj_half_functions functions;
    double flow[TJ_MOST_FUNCTIONS], cover[TJ_MOST_FUNCTIONS], length;
} tested;

static void test(const finder *f, const tj_facet_batch *batch, const tj_batch_facet *own, int h,
                 const double *flux, tested *t)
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
    finder *f = context;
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
static tj_status take_off_cut_edges(finder *f, const tj_cut *cut, tj_error *error)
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
static void share_weak_value(finder *f, const tj_batch_facet *own, double length)
{
    for (int k = 0; k < 2 + TJ_GAUSS; k++) {
        int32_t dof = k < 2 ? tj_half_dof(f->space, &own->facet->half[0], k)
                            : f->space->gauss_dof[own->number] + k - 2;
        if (dof >= 0)
            tj_take_share(&f->balances, dof, TJ_WHOLE_EQUATION, 0,
                          (tj_share){.facet = own->number, .weight = length});
    }
}

static void share_half(finder *f, const tj_facet_batch *batch, const tj_batch_facet *own, int h,
                       const double *flux)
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
        if (outline && !weak && (!is_free(f->space, master) || f->on_stiff[master]))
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
    const finder *f = context;
    const tj_interface *interface = f->space->interface;
    return tj_grid_owns(f->space->grid, facet->half[0].cell) &&
           (facet->kind != TJ_FACET_OUTLINE || is_stiff(f, facet) ||
            tj_is_essential(tj_facet_traits(interface, facet)));
}

static tj_status share_facets(void *context, const tj_facet_batch *batch, tj_error *error)
{
    finder *f = context;
    for (int h = 0; h < tj_facet_halves(batch->facets->facet); h++) {
        double flux[TJ_BATCH];
        TJ_TRY(find_fluxes(f, batch, h, flux, error));
        for (int k = 0; k < batch->facet_count; k++)
            share_half(f, batch, &batch->facets[k], h, flux);
    }
    return TJ_OK;
}

static tj_status add_estimates(finder *f, const tj_task *task)
{
    const tj_space *space = f->space;
    add_given_flows(f);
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

static tj_status prepare(finder *f, const tj_task *task)
{
    const tj_interface *interface = f->space->interface;
    tj_pool *pool = &f->balances.pool;
    f->inner = TJ_ARRAY(pool, int32_t, f->space->unknown_count);
    f->on_stiff = TJ_ARRAY(pool, bool, f->space->unknown_count);
    f->biot = TJ_ARRAY(pool, double, interface->facets.count);
    f->layered = TJ_ARRAY(pool, double, interface->problem->parts.count);
    TJ_NEED(f->inner && f->on_stiff && f->biot && f->layered, task->error);
    find_inner_dofs(f);
    return tj_for_facets(&(tj_facet_loop){f->space, f->solution->assembly->form.t, choose_transfer,
                                          find_biot_numbers, f},
                         task, "flows", false);
}

static tj_status find(finder *f, const tj_task *task)
{
    tj_balances *balances = &f->balances;
    tj_sharing sharing;
    TJ_TRY(tj_agree(task, prepare(f, task)));
    tj_reduce(task->communicator, TJ_GREATEST, f->layered,
              f->space->interface->problem->parts.count);
    add_equations(f);
    TJ_TRY(tj_balances_sum(balances, &sharing, task));
    TJ_TRY(mark_stiff_dofs(f, &sharing, task));
    add_materials(f);
    tj_balances_keep_once(balances, &sharing);
    TJ_TRY(tj_agree(task, add_estimates(f, task)));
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
    finder f = {.solution = solution,
                .space = solution->space,
                .inflows = inflows,
                .balances.space = solution->space};
    tj_status status = find(&f, task);
    tj_pool_clear(&f.balances.pool);
    match_seams(solution->space->interface, inflows);
    return status;
}

#include "solution/ledger.h"

#include "solution/local.h"
#include "space/ranks.h"

/* Besides one for each material, a master has an account that takes every term. If it is fixed
 * or floating, that is its flow from the outside; if it is free, the error of its equation. */
enum { WHOLE = TJ_ANY };

/* Past this Biot number of a cell, h (g - u) magnifies the rounding of u too much to give the flow.
 * Such a transfer is called firm, and its flow is found like that of a value. */
static const double FIRM_BIOT = 1e4;

typedef struct {
    double rest;   /* the residual, less the estimates */
    double weight; /* of the facets that share the rest */
} balance;

/* One facet's claim on one account. */
typedef struct {
    int32_t account, facet, bank;
    double weight;
} claim;

typedef struct {
    const tj_solution *solution;
    const tj_space *space;
    tj_inflow *inflows;
    tj_pool pool;
    bool failed;            /* to allocate */
    int32_t *first_account; /* by dof, counted from 1 */
    int32_t *inner;         /* by node: 1 + its material, if no facet ends there */
    bool *firm;             /* by facet */
    TJ_LIST(int32_t) next_account;
    TJ_LIST(tj_item) accounts; /* a dof, and a material or WHOLE */
    TJ_LIST(balance) balances;
    TJ_LIST(claim) claims;
} ledger;

static int32_t account_of(ledger *l, int32_t dof, int label)
{
    for (int32_t k = l->first_account[dof]; k > 0; k = l->next_account.items[k - 1])
        if (l->accounts.items[k - 1].label == label)
            return k - 1;
    l->failed = l->failed || !TJ_PUSH(&l->pool, l->next_account, l->first_account[dof]) ||
                !TJ_PUSH(&l->pool, l->balances, (balance){0}) ||
                !TJ_PUSH(&l->pool, l->accounts, (tj_item){dof, label});
    if (l->failed)
        return -1;
    l->first_account[dof] = (int32_t)l->accounts.count;
    return l->first_account[dof] - 1;
}

static int32_t post(ledger *l, int32_t dof, int label, double amount)
{
    int32_t account = account_of(l, label == WHOLE ? dof : tj_space_base(l->space, dof), label);
    if (account >= 0)
        l->balances.items[account].rest += amount;
    return account;
}

static void add_claim(ledger *l, int32_t dof, int label, double estimate, claim made)
{
    made.account = post(l, dof, label, -estimate);
    l->failed = l->failed || !TJ_PUSH(&l->pool, l->claims, made);
    if (!l->failed)
        l->balances.items[made.account].weight += made.weight;
}

static void find_inner_nodes(ledger *l)
{
    const tj_space *space = l->space;
    for (size_t e = 0; e < space->elements.count; e++)
        for (int k = 0; k < 4; k++) {
            int32_t cell = space->elements.items[e].cell;
            l->inner[tj_grid_node(space->grid, cell, k)] =
                1 + tj_space_corner_material(space, cell, k);
        }
    for (size_t f = 0; f < space->interface->facets.count; f++) {
        const tj_facet *facet = &space->interface->facets.items[f];
        for (int k = 0; k < (facet->kind == TJ_FACET_SEAM ? 4 : 2); k++) {
            const tj_bank *bank = &facet->bank[k / 2];
            int32_t vertex = k % 2 ? bank->to : bank->from;
            if (vertex < 4)
                l->inner[tj_grid_node(space->grid, bank->cell, vertex)] = 0;
        }
    }
}

static bool is_inner(const ledger *l, int32_t dof)
{
    return dof < l->space->node_count && l->inner[dof] > 0;
}

static bool is_free(const tj_space *space, int32_t master)
{
    return space->roles[master] == TJ_ROLE_FREE && !tj_space_is_floating(space, master);
}

static double stiffness(const tj_block *block, int row)
{
    double sum = 0;
    for (int j = 0; block->entry && j < block->count; j++)
        sum += fabs(block->entry[row * block->total + j]);
    return sum;
}

static tj_status find_firm_facets(ledger *l, tj_error *error)
{
    const tj_assembly *assembly = l->solution->assembly;
    for (size_t k = 0; k < assembly->facets.count; k++) {
        int32_t f = assembly->facets.items[k];
        const tj_facet *facet = &l->space->interface->facets.items[f];
        if (facet->kind != TJ_FACET_OUTLINE || !tj_facet_has(l->space, facet, TJ_TRANSFER))
            continue;
        const tj_block *block = &assembly->blocks[assembly->first_facet + (int32_t)k];
        tj_segment segment;
        tj_betas beta;
        tj_bank_segment(l->space, &facet->bank[0], &segment);
        tj_points points = tj_segment_points(&segment, assembly->form.t);
        TJ_TRY(tj_model_beta(assembly->form.model, facet->bank[0].material, &points, &beta, error));
        double transfer = 0, conduction = 0;
        bool floats = false; /* a floating dof's account holds only its given flow */
        for (int i = 0; i < block->count; i++) {
            transfer += stiffness(block, i);
            floats =
                floats || tj_space_is_floating(l->space, tj_space_master(l->space, block->dof[i]));
        }
        for (int g = 0; g < TJ_GAUSS; g++)
            conduction += segment.weight[g] * beta.xx[g] / l->space->grid->mesh->hx;
        l->firm[f] = !floats && transfer > FIRM_BIOT * conduction;
    }
    return TJ_OK;
}

/* The facet whose terms are in a block, or -1. */
static int32_t facet_of(const tj_assembly *assembly, int32_t block)
{
    return block >= assembly->first_facet && block < assembly->first_edge
               ? assembly->facets.items[block - assembly->first_facet]
               : -1;
}

/* A firm facet bears all that is left of its equations, which an infinite weight says. */
static void post_equations(ledger *l)
{
    const tj_assembly *assembly = l->solution->assembly;
    const tj_problem *problem = l->space->interface->problem;
    for (int32_t k = 0; k < assembly->block_count; k++) {
        const tj_block *block = &assembly->blocks[k];
        int32_t f = facet_of(assembly, k);
        bool firm = f >= 0 && l->firm[f];
        bool contact = f >= 0 && l->space->interface->facets.items[f].kind != TJ_FACET_OUTLINE;
        double residual[TJ_BLOCK_ROWS];
        tj_solution_residual(l->solution, k, residual);
        for (int i = 0; i < block->count; i++) {
            int32_t master = tj_space_master(l->space, block->dof[i]);
            if (is_inner(l, master) || tj_space_is_floating(l->space, master))
                continue;
            int32_t account = post(l, master, WHOLE, firm ? 0 : residual[i]);
            if (account >= 0 && (k < assembly->first_facet || contact || firm) &&
                is_free(l->space, master))
                l->balances.items[account].weight += firm ? INFINITY : stiffness(block, i);
        }
    }
    for (size_t part = 0; part < problem->parts.count; part++)
        if (l->space->floating_dof[part])
            post(l, l->space->floating_dof[part], WHOLE,
                 tj_space_holds(l->space, l->space->floating_dof[part])
                     ? problem->parts.items[part].condition.flow
                     : 0);
}

/* The rounding of u shows in a residual as much as a patch is stiff. So the error of an equation
 * is laid to its patches and contacts in that proportion, and a sliver, a good conductor or a tiny
 * resistance spoils no flow. */
static double share_of_error(ledger *l, const tj_block *block, int row)
{
    int32_t master = tj_space_master(l->space, block->dof[row]);
    int32_t account =
        is_free(l->space, master) && !is_inner(l, master) ? account_of(l, master, WHOLE) : -1;
    if (account < 0)
        return 0;
    return l->balances.items[account].rest * stiffness(block, row) /
           l->balances.items[account].weight;
}

/* An inner node's cells may lie in spans, which have no blocks. But its equation holds, so its own
 * material's residual is minus that of all the other terms. */
static void post_materials(ledger *l)
{
    const tj_assembly *assembly = l->solution->assembly;
    for (int32_t k = 0; k < assembly->block_count; k++) {
        const tj_block *block = &assembly->blocks[k];
        int material = k < assembly->first_facet ? block->material : TJ_ANY;
        double residual[TJ_BLOCK_ROWS];
        tj_solution_residual(l->solution, k, residual);
        for (int i = 0; i < block->count; i++) {
            int32_t dof = block->dof[i];
            int own = is_inner(l, dof) ? l->inner[dof] - 1 : TJ_ANY;
            if (material != own && material != TJ_ANY)
                post(l, dof, material, residual[i] - share_of_error(l, block, i));
            if (material != own && own != TJ_ANY)
                post(l, dof, own, -residual[i]);
        }
    }
}

/* beta grad u . n times the weights, at a bank's Gauss points, with n to the bank's right. */
static tj_status sample_flux(const ledger *l, const tj_bank *bank, tj_segment *segment,
                             double flux[TJ_GAUSS], tj_error *error)
{
    const tj_form *form = &l->solution->assembly->form;
    tj_betas beta;
    tj_patch patch;
    tj_bank_segment(l->space, bank, segment);
    tj_points points = tj_segment_points(segment, form->t);
    TJ_TRY(tj_model_beta(form->model, bank->material, &points, &beta, error));
    tj_patch_of_bank(l->space, bank, &patch);
    tj_local local = tj_local_on(l->solution, &patch);
    for (int g = 0; g < TJ_GAUSS; g++) {
        tj_point unit = tj_bank_point(l->space->interface, bank, tj_gauss[g]);
        tj_point q = tj_beta_times(&beta, g, tj_local_jet(&local, unit).gradient);
        flux[g] = segment->weight[g] * (q.x * segment->nx[g] + q.y * segment->ny[g]);
    }
    return TJ_OK;
}

static double tested(const tj_trace *trace, int k, const double flux[TJ_GAUSS])
{
    return trace->value[k][0] * flux[0] + trace->value[k][1] * flux[1];
}

/* An immersed cell's functions jump on its cut edges. What flows through there is not an
 * interface's, so it is taken off. */
static tj_status post_cut_edges(ledger *l, const tj_cut *cut, tj_error *error)
{
    for (const tj_edge *edge = cut->edges; edge < cut->edges + cut->edge_count; edge++) {
        tj_bank banks[2] = {tj_edge_bank(cut, edge)};
        if (edge->right >= 0 || (edge->from < 4 && edge->to < 4) ||
            !tj_bank_across(l->space, cut, edge, &banks[1]))
            continue;
        bool both = tj_space_element(l->space, banks[1].cell)->kind == TJ_CELL_IMMERSED;
        double flux[TJ_GAUSS];
        tj_segment segment;
        TJ_TRY(sample_flux(l, &banks[0], &segment, flux, error));
        for (int b = 0; b < 2; b++) {
            tj_trace trace;
            tj_bank_trace(l->space, &banks[b], &trace);
            for (int k = 0; k < trace.count; k++)
                post(l, trace.dof[k], banks[b].material,
                     (b ? 1 : -1) * (both ? 0.5 : 1) * tested(&trace, k, flux));
        }
    }
    return TJ_OK;
}

/* The facets of flux and transfer conditions know their flows, unless they are firm. */
static void post_given_flows(ledger *l)
{
    const tj_assembly *assembly = l->solution->assembly;
    for (size_t k = 0; k < assembly->facets.count; k++) {
        int32_t f = assembly->facets.items[k], index = assembly->first_facet + (int32_t)k;
        const tj_facet *facet = &l->space->interface->facets.items[f];
        double residual[TJ_BLOCK_ROWS];
        if (facet->kind != TJ_FACET_OUTLINE || l->firm[f])
            continue;
        tj_solution_residual(l->solution, index, residual);
        for (int i = 0; i < assembly->blocks[index].count; i++) {
            post(l, assembly->blocks[index].dof[i], facet->bank[0].material, residual[i]);
            l->inflows[f].into[0] -= residual[i];
        }
    }
}

/* Where edge terms impose the value, they hold the facet's flow in its Gauss sites. */
static void claim_weakly(ledger *l, int32_t f, double length)
{
    const tj_bank *bank = &l->space->interface->facets.items[f].bank[0];
    const tj_element *element = tj_space_element(l->space, bank->cell);
    for (int k = 0; k < 2 + TJ_GAUSS; k++) {
        int32_t dof =
            k < 2 ? tj_space_dof(l->space, element, k ? bank->to : bank->from, bank->material)
                  : l->space->gauss_dof[f] + k - 2;
        if (dof >= 0)
            add_claim(l, dof, WHOLE, 0, (claim){.facet = f, .weight = length});
    }
}

static tj_status claim_bank(ledger *l, int32_t f, int b, tj_error *error)
{
    const tj_facet *facet = &l->space->interface->facets.items[f];
    const tj_bank *bank = &facet->bank[b];
    bool outline = facet->kind == TJ_FACET_OUTLINE, weak = l->space->gauss_dof[f] != 0;
    double flux[TJ_GAUSS];
    tj_segment segment;
    tj_trace trace;
    TJ_TRY(sample_flux(l, bank, &segment, flux, error));
    tj_bank_trace(l->space, bank, &trace);
    for (int k = 0; k < trace.count; k++) {
        double estimate = (b ? -1 : 1) * tested(&trace, k, flux);
        double reach = fabs(trace.value[k][0]) + fabs(trace.value[k][1]) + 1e-3;
        claim made = {.facet = f, .bank = b, .weight = segment.length * reach};
        /* An outline's claim on its material only keeps its share from the interfaces. */
        add_claim(l, trace.dof[k], bank->material, estimate,
                  outline ? (claim){.facet = -1, .weight = made.weight} : made);
        if (outline && !weak)
            add_claim(l, tj_space_master(l->space, trace.dof[k]), WHOLE, estimate, made);
        if (!weak)
            l->inflows[f].into[b] += estimate;
    }
    if (weak)
        claim_weakly(l, f, segment.length);
    return TJ_OK;
}

static tj_status open_accounts(ledger *l, tj_error *error)
{
    l->first_account = TJ_ARRAY(&l->pool, int32_t, l->space->unknown_count);
    l->inner = TJ_ARRAY(&l->pool, int32_t, l->space->node_count);
    l->firm = TJ_ARRAY(&l->pool, bool, l->space->interface->facets.count + 1);
    TJ_NEED(l->first_account && l->inner && l->firm, error);
    find_inner_nodes(l);
    TJ_TRY(find_firm_facets(l, error));
    post_equations(l);
    TJ_NEED(!l->failed, error);
    return TJ_OK;
}

static tj_status post_flows(ledger *l, const tj_task *task)
{
    const tj_space *space = l->space;
    const tj_interface *interface = space->interface;
    post_given_flows(l);
    for (size_t e = 0; e < space->elements.count; e++) {
        const tj_element *element = &space->elements.items[e];
        if (element->kind == TJ_CELL_IMMERSED && tj_grid_owns(space->grid, element->cell))
            TJ_TRY(post_cut_edges(l, tj_interface_cut(interface, element->cell), task->error));
    }
    for (int32_t f = 0; f < (int32_t)interface->facets.count; f++) {
        const tj_facet *facet = &interface->facets.items[f];
        int banks = facet->kind != TJ_FACET_OUTLINE
                        ? 2
                        : l->firm[f] || tj_facet_has(space, facet, TJ_VALUE) ||
                              tj_facet_has(space, facet, TJ_FLOATING);
        if (f % 4096 == 0)
            TJ_TRY(tj_progress(task, "flows", f / (double)interface->facets.count));
        for (int b = 0; b < banks && tj_grid_owns(space->grid, facet->bank[0].cell); b++)
            TJ_TRY(claim_bank(l, f, b, task->error));
    }
    TJ_NEED(!l->failed, task->error);
    return TJ_OK;
}

/* Collective. Adds up the accounts that several ranks keep. */
static tj_status consolidate(ledger *l, tj_sharing *sharing, const tj_task *task)
{
    TJ_TRY(tj_space_share(l->space, l->accounts.items, l->accounts.count, &l->pool, task, sharing));
    balance none, *balances = l->balances.items ? l->balances.items : &none;
    TJ_TRY(tj_combine_shared(sharing, TJ_SUM, &balances->rest, 2, task));
    return tj_combine_shared(sharing, TJ_SUM, &balances->weight, 2, task);
}

static tj_status settle(ledger *l, const tj_task *task)
{
    tj_sharing sharing;
    TJ_TRY(tj_agree(task, open_accounts(l, task->error)));
    TJ_TRY(consolidate(l, &sharing, task));
    post_materials(l);
    for (size_t k = 0; k < l->balances.count; k++)
        if (isinf(l->balances.items[k].weight)) /* the firm facets' claims will share it */
            l->balances.items[k].weight = 0;
    for (int32_t k = 0; l->balances.items && k < sharing.count; k++)
        if (!sharing.owned[k]) /* or the next sum would count it again */
            l->balances.items[sharing.unknown[k]] = (balance){0};
    TJ_TRY(tj_agree(task, post_flows(l, task)));
    TJ_TRY(consolidate(l, &sharing, task));
    for (size_t k = 0; k < l->claims.count; k++) {
        const claim *c = &l->claims.items[k];
        const balance *account = &l->balances.items[c->account];
        if (c->facet >= 0)
            l->inflows[c->facet].into[c->bank] += account->rest * (c->weight / account->weight);
    }
    return TJ_OK;
}

/* Within one material, what leaves by one side of a seam enters by the other. The two banks' values
 * differ only where an interface crosses the seam, and by O(h^2). */
static void match_seams(const tj_interface *interface, tj_inflow *inflows)
{
    for (size_t f = 0; f < interface->facets.count; f++) {
        const tj_facet *facet = &interface->facets.items[f];
        double mean = (inflows[f].into[0] - inflows[f].into[1]) / 2;
        if (facet->kind == TJ_FACET_SEAM && facet->bank[0].material == facet->bank[1].material)
            inflows[f] = (tj_inflow){{mean, -mean}};
    }
}

tj_status tj_find_inflows(const tj_solution *solution, tj_inflow *inflows, const tj_task *task)
{
    ledger l = {.solution = solution, .space = solution->space, .inflows = inflows};
    tj_status status = settle(&l, task);
    tj_pool_clear(&l.pool);
    match_seams(solution->space->interface, inflows);
    return status;
}

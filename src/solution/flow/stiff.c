/* Telling which transfer conditions are stiff.
 *
 * A transfer gives its own flow, h (g - u). But if the Biot number h dx / beta is large, u is so
 * near to g that this magnifies the error of u. The facet is then called stiff, and its flow is
 * found from the residual, like that of a value. */
#include "assembly/nonlinear/iterate.h"
#include "base/communicator.h"
#include "solution/flow/finder.h"

/* Above this Biot number, the rounding of u shows in the flow. */
static const double STIFF_BIOT = 1e4;

/* Where a transfer meets a value, u has a boundary layer of width beta / h. If no cell resolves
 * that, h (g - u) swings wildly beside it, so the whole part is stiff. */
static const double STIFF_BIOT_AT_VALUE = 10;

bool tj_is_stiff(const tj_flow_finder *f, const tj_facet *facet)
{
    if (!facet)
        return false;
    double biot = f->biot[facet - f->space->interface->facets.items];
    return biot > STIFF_BIOT || (biot > 0 && f->layered[facet->part] != 0);
}

static bool choose_transfer(void *context, int32_t number, const tj_facet *facet)
{
    const tj_flow_finder *f = context;
    return f->solution->assembly->facet_blocks[number] &&
           tj_facet_traits(f->space->interface, facet)->robin;
}

static tj_status find_transfer(const tj_flow_finder *f, const tj_facet_batch *batch,
                               double *transfer, tj_error *error)
{
    tj_form form = f->solution->assembly->form;
    if (!f->space->interface->problem->has_laws)
        return tj_form_transfer(&form, batch->facets->facet->part, &batch->at.points[0], transfer,
                                error);
    const tj_law_state state = {f->solution->values, .homotopy = 1, .scale = 1};
    form.state = &state;
    return tj_facet_tangent(&form, f->space, batch, transfer, error);
}

/* The least conductance across a cell is used, so that turning a problem does not change its
 * flows. */
static tj_status find_biot_numbers(void *context, const tj_facet_batch *batch, tj_error *error)
{
    const tj_flow_finder *f = context;
    tj_betas beta;
    double transfer[TJ_BATCH];
    tj_jets u;
    TJ_TRY(tj_beta_on_facets(f->solution, batch, 0, &u, &beta, error));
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

tj_status tj_find_stiff_facets(tj_flow_finder *f, const tj_task *task)
{
    const tj_facet_loop loop = {f->space, f->solution->assembly->form.t, choose_transfer,
                                find_biot_numbers, f};
    TJ_TRY(tj_agree(task, tj_for_facets(&loop, task, "flows", false)));
    tj_reduce(task->communicator, TJ_GREATEST, f->layered,
              f->space->interface->problem->parts.count);
    return TJ_OK;
}

/* A stiff facet marks the masters of its dofs, on every rank that has a balance for
 * them. */
tj_status tj_mark_stiff_dofs(tj_flow_finder *f, const tj_sharing *sharing, const tj_task *task)
{
    const tj_assembly *assembly = f->solution->assembly;
    const tj_balances *balances = &f->balances;
    double *marks = TJ_ARRAY(&f->balances.pool, double, balances->keys.count);
    TJ_NEED_ALL(marks, task);
    for (int32_t k = assembly->first_facet; k < assembly->first_edge; k++)
        for (int i = 0;
             i < assembly->blocks[k].count && tj_is_stiff(f, tj_block_facet(assembly, k)); i++)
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

/* An indicator is the integral of beta |grad e|^2 over that of beta |grad u|^2, where e is the
 * difference of the two solutions, plus the same without beta. The first bounds the errors of
 * flows. The second sees those of values in a poor conductor, which hold almost no energy.
 *
 * Orders on one interface share its warps, so the energy that those put in doubt is added to their
 * difference. It does not fall with the order, which makes the estimate cautious where it rules. */
#include "estimate/indicators.h"

#include "base/assert.h"
#include "base/communicator.h"
#include "estimate/misfit.h"
#include "solution/flat.h"
#include "solution/local.h"
#include "solution/samples.h"

enum { WITH_BETA, WITHOUT_BETA, NORMS };

typedef struct {
    double error[NORMS][4], size[NORMS];
} cell_norms;

typedef struct {
    const tj_solution *own,
        *other; /* without the second, the first is compared with its interpolant */
    cell_norms *cells;
} comparer;

static int quarter_of(tj_point unit)
{
    return (unit.x > 0.5) + 2 * (unit.y > 0.5);
}

/* On one interface, the other solution is of a lower order. Its values at this one's nodes then
 * describe it, and the blocks of the matrix give the integrals. */

/* By shape and by node of the higher basis: the other solution's value there, as weights of its
 * dofs. */
typedef double node_table[2][TJ_SQUARE_NODES][TJ_SQUARE_NODES];

/* The interpolant of one order less has the solution's own dofs. */
static void tabulate_interpolant(const tj_basis *own, double table[][TJ_SQUARE_NODES])
{
    double values[TJ_SQUARE_NODES], weights[TJ_SQUARE_NODES], slopes[2][TJ_SQUARE_NODES];
    tj_basis lower;
    tj_basis_make(&lower, own->shape, own->order - 1);
    for (int k = 0; k < own->count; k++) {
        tj_basis_evaluate(&lower, own->nodes[k], (tj_values){values, {slopes[0], slopes[1]}});
        for (int j = 0; j < lower.count; j++) {
            tj_basis_evaluate(own, lower.nodes[j], (tj_values){weights, {slopes[0], slopes[1]}});
            for (int m = 0; m < own->count; m++)
                table[k][m] += values[j] * weights[m];
        }
    }
}

static void tabulate_nodes(const comparer *c, node_table table)
{
    for (int shape = 0; shape < 2; shape++) {
        const tj_basis *own = &c->own->space->reference->bases[shape];
        double slopes[2][TJ_SQUARE_NODES];
        if (!c->other)
            tabulate_interpolant(own, table[shape]);
        for (int k = 0; c->other && k < own->count; k++)
            tj_basis_evaluate(&c->other->space->reference->bases[shape], own->nodes[k],
                              (tj_values){table[shape][k], {slopes[0], slopes[1]}});
    }
}

/* Both orders hold the corners' modes, so those are taken out first. */
static void subtract_interpolant(const tj_patch *patch, node_table table, double *values)
{
    const int count = patch->basis->count;
    double smooth[TJ_SQUARE_NODES];
    for (int k = 0; k < count; k++)
        smooth[k] = values[k] - values[0];
    for (int n = 0, first = count; patch->enriched && n < patch->enriched->count; n++) {
        const tj_enrichment *corner = &patch->enriched->corners[n];
        const int modes = corner->wedge->mode_count;
        for (int k = 0; k < count; k++)
            for (int m = 0; m < modes; m++)
                smooth[k] -= (values[first + m] - values[first + modes]) * corner->nodal[k][m];
        first += modes + 1;
    }
    for (int k = 0; k < patch->count; k++) {
        values[k] = k < count ? smooth[k] : 0;
        for (int m = 0; k < count && m < count; m++)
            values[k] -= table[patch->basis->shape][k][m] * smooth[m];
    }
}

static void subtract_at_nodes(const tj_local *local, const tj_basis *basis, double *values)
{
    tj_spot nodes[TJ_SQUARE_NODES];
    tj_jet found[TJ_SQUARE_NODES];
    for (int k = 0; k < basis->count; k++)
        nodes[k] = tj_spot_at(basis->nodes[k]);
    tj_expansion_tabulate(local->patch, &local->expansion, nodes, basis->count, found);
    for (int k = 0; k < basis->count; k++)
        values[k] -= found[k].value;
}

/* Both have the same modes, unless the other is of order 1 and has none. */
static void subtract_other(const comparer *c, const tj_patch *own, node_table table, double *values)
{
    tj_patch patch;
    tj_local local;
    tj_patch_of_triangle(c->other->space, own->cell, own->index, &patch);
    tj_local_on(c->other, &patch, &local);

    for (int k = 0; !patch.enriched && k < own->basis->count; k++) {
        double value = local.expansion.first;
        for (int m = 0; m < patch.count; m++)
            value += table[own->basis->shape][k][m] * local.expansion.weights[m];
        values[k] -= value;
    }
    if (patch.enriched)
        subtract_at_nodes(&local, own->basis, values);
    for (int k = own->basis->count, m = patch.basis->count; k < own->count; k++, m++)
        values[k] -= m < patch.count ? c->other->values[patch.dof[m]] : local.expansion.first;
}

/* In a whole cell, the error is taken to lie where its residual does. */
static void share_out(const tj_patch *patch, const double *residual, double shares[4])
{
    const double nudge = 1e-9; /* more than the rounding of a node */
    double total = 0;
    for (int k = 0; k < patch->basis->count; k++) {
        double square = patch->cut ? 1 : residual[k] * residual[k];
        tj_point unit = patch->cut ? tj_patch_node(patch, k) : patch->basis->nodes[k];
        for (int side = 0; side < 4; side++) /* a node on a middle line counts on both sides */
            shares[quarter_of(tj_along(unit, tj_minus(TJ_CORNERS[side], (tj_point){0.5, 0.5}),
                                       nudge))] += square / 4;
        total += square;
    }
    for (int k = 0; k < 4; k++)
        shares[k] = total > 0 ? shares[k] / total : 0.25;
}

static tj_status add_patch(const comparer *c, const tj_patch *patch, node_table table,
                           tj_error *error)
{
    const tj_block *block = &c->own->assembly->blocks[patch->number];
    double values[TJ_MOST_FUNCTIONS] = {0}, product[TJ_MOST_FUNCTIONS], shares[4] = {0};
    double beta = 1;
    TJ_TRY(tj_patch_beta(c->own, patch, &beta, error));
    for (int k = 0; k < patch->count; k++)
        values[k] = c->own->values[patch->dof[k]] - c->own->values[patch->dof[0]];
    const double size = tj_block_energy(block, values, product);
    for (int k = 0; k < patch->count; k++)
        values[k] = c->own->values[patch->dof[k]];
    if (c->other)
        subtract_other(c, patch, table, values);
    else
        subtract_interpolant(patch, table, values);
    const double energy =
        tj_block_energy(block, values, product) + tj_energy_in_doubt(patch) * size;
    const double factors[NORMS] = {1, 1 / beta};
    share_out(patch, product, shares);
    for (int norm = 0; norm < NORMS; norm++) {
        c->cells[patch->cell].size[norm] += factors[norm] * size;
        for (int k = 0; k < 4; k++)
            c->cells[patch->cell].error[norm][k] += factors[norm] * energy * shares[k];
    }
    return TJ_OK;
}

static tj_status compare_orders(const comparer *c, tj_error *error)
{
    const tj_space *space = c->own->space;
    TJ_ASSERT(space->order > (c->other ? c->other->space->order : 1));
    node_table table = {0};
    tabulate_nodes(c, table);
    for (int32_t number = 0; number < space->patch_count; number++) {
        tj_patch patch;
        if (tj_patch_numbered(space, number, &patch) && tj_grid_owns(space->grid, patch.cell))
            TJ_TRY(add_patch(c, &patch, table, error));
    }
    return TJ_OK;
}

/* On another mesh, the other solution is read at each quadrature point of this one. */

static void add_point(const comparer *c, const tj_samples *samples, const tj_betas *beta, int q,
                      const tj_patch *patch)
{
    const tj_grid *grid = c->own->space->grid;
    tj_sample other = {.at = {samples->points.x[q], samples->points.y[q]}};
    tj_point position = tj_mesh_position(grid->mesh, other.at);
    int32_t cell = patch ? patch->cell : tj_grid_locate(grid, position);
    tj_view_sample(c->other, &other);
    tj_point own = {samples->jets.dx[q], samples->jets.dy[q]}, error = own;
    if (isfinite(other.dx + other.dy)) /* it is not where the other has a hole */
        error = tj_minus(own, (tj_point){other.dx, other.dy});
    const int quarter = quarter_of(tj_grid_unit(grid, cell, position));
    const double weight = samples->weight[q];
    cell_norms *norms = &c->cells[cell];
    norms->error[WITH_BETA][quarter] +=
        weight * tj_inner(error, tj_beta_times(beta, (size_t)q, error));
    norms->error[WITHOUT_BETA][quarter] += weight * tj_inner(error, error);
    norms->size[WITH_BETA] += weight * tj_inner(own, tj_beta_times(beta, (size_t)q, own));
    norms->size[WITHOUT_BETA] += weight * tj_inner(own, own);
}

static tj_status consume(void *context, const tj_samples *samples, tj_error *error)
{
    const comparer *c = context;
    tj_betas beta;
    TJ_TRY(tj_model_beta(c->own->model, samples->material, &samples->points, &beta, error));
    for (int k = 0; k < samples->item_count; k++)
        for (int q = samples->items[k].first; q < samples->items[k].end; q++)
            add_point(c, samples, &beta, q,
                      samples->batch ? &samples->batch->patches[k].patch : NULL);
    return TJ_OK;
}

static tj_status compare_meshes(comparer *c, const tj_task *task)
{
    tj_sample_loop loop = {c->own, TJ_FOR_NORMS, TJ_FOR_FORMS, consume, c};
    return tj_for_samples(&loop, task, "estimate", c->own->model->thread_safe);
}

static bool is_flat(const tj_solution *solution, double gradient_squared)
{
    return tj_is_noise(tj_change_by_gradient(solution->model->problem, gradient_squared),
                       tj_nodal_range(solution), TJ_ROUNDING_NOISE);
}

static tj_status compare(comparer *c, tj_indicator *indicators, double *sum, const tj_task *task)
{
    const tj_grid *grid = c->own->space->grid;
    TJ_NEED_ALL(c->cells, task);
    bool alike = !c->other || c->own->space->interface == c->other->space->interface;
    TJ_TRY(tj_agree(task, alike ? compare_orders(c, task->error) : compare_meshes(c, task)));
    /* The other solution may be vastly larger, if it alone sees a peak. A share must stay finite.
     */
    const double most_share = 1e6;
    double sizes[NORMS] = {0};
    for (int32_t cell = 0; cell < grid->cell_count; cell++)
        for (int norm = 0; norm < NORMS; norm++) {
            const double *error = c->cells[cell].error[norm];
            sizes[norm] += fmax(c->cells[cell].size[norm],
                                (error[0] + error[1] + error[2] + error[3]) / most_share);
        }
    tj_reduce(task->communicator, TJ_SUM, sizes, NORMS);
    *sum = is_flat(c->own, sizes[WITHOUT_BETA]) || !(sizes[WITH_BETA] > 0) ? NAN : 0;
    for (int32_t cell = 0; cell < grid->cell_count && !isnan(*sum); cell++)
        for (int quarter = 0; quarter < 4; quarter++) {
            const cell_norms *norms = &c->cells[cell];
            double share = norms->error[WITH_BETA][quarter] / sizes[WITH_BETA] +
                           norms->error[WITHOUT_BETA][quarter] / sizes[WITHOUT_BETA];
            *sum += share;
            if (indicators)
                indicators[cell].quarters[quarter] += share;
        }
    tj_reduce(task->communicator, TJ_SUM, sum, 1);
    return TJ_OK;
}

tj_status tj_add_indicators(const tj_solution *own, const tj_solution *other,
                            tj_indicator *indicators, double *sum, tj_error *error)
{
    tj_task task = tj_solution_task(own, error);
    tj_pool pool = {0};
    comparer c = {own, other, TJ_ARRAY(&pool, cell_norms, own->space->grid->cell_count)};
    tj_status status = compare(&c, indicators, sum, &task);
    tj_pool_clear(&pool);
    return status;
}

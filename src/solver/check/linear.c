/* The check at order 1. The error of a linear function is about as large as the second
 * derivatives that can be seen, which whole_cells.c and cut_cells.c add up. A thin piece or a
 * layer has no room to show them. So they are also found from the equation: from the source that
 * the reaction does not balance, from the change in beta, and from the change in the flux along
 * a facet. */
#include "solver/check/linear.h"

tj_status tj_check_beta(const tj_solution *solution, int32_t cell, int32_t triangle, int material,
                        const tj_point *units, int count, tj_conduction *c, tj_error *error)
{
    const tj_material_data *data = &solution->model->materials[material];
    if (!data->xx.field && !data->tensor) {
        *c = (tj_conduction){data->xx.constant, data->xx.constant, 0, data->xx.constant};
        return TJ_OK;
    }
    double x[4], y[4], u[4], ux[4], uy[4], inverse[2] = {0};
    for (int k = 0; k < count; k++) {
        tj_sample sample = {tj_grid_point(solution->space->grid, cell, units[k])};
        if (tj_beta_is_law(data))
            tj_view_sample_in(solution, cell, triangle, units[k], &sample);
        x[k] = sample.at.x;
        y[k] = sample.at.y;
        u[k] = sample.u;
        ux[k] = sample.dx;
        uy[k] = sample.dy;
    }
    tj_betas beta;
    TJ_TRY(tj_model_beta(
        solution->model, material,
        &(tj_points){.count = (size_t)count, .x = x, .y = y, .t = solution->t, u, ux, uy}, &beta,
        error));
    *c = (tj_conduction){0};
    for (int k = 0; k < count; k++) {
        c->xx += beta.xx[k] / count;
        c->yy += beta.yy[k] / count;
        c->xy += beta.xy[k] / count;
        inverse[0] += 1 / (beta.xx[k] * count);
        inverse[1] += 1 / (beta.yy[k] * count);
    }
    c->mean = (c->xx + c->yy) / 2;
    c->spread = 1 - 1 / fmax(c->xx * inverse[0], c->yy * inverse[1]);
    return TJ_OK;
}

/* The radius weighs like beta: this is the share by which its mean over a width exceeds its
 * harmonic mean. No flow enters through the axis, so there the leading term will do. */
double tj_spread_of_radius(double middle, double width)
{
    const double ratio = width / (2 * middle);
    const double small = 0.1, on_axis = 1 - 1e-12; /* below the first, too, that term is enough */
    return ratio > small && ratio < on_axis ? atanh(ratio) / ratio - 1 : ratio * ratio / 3;
}

/* A source f that a reaction q does not balance bends u across a width d by an energy of
 * (f - q u)^2 d^2 / 12 beta in each unit of volume, or by no more than (f - q u)^2 / q. */
void tj_check_imbalance(tj_checker *checker, const tj_patch *patch, tj_check_site site,
                        double volume, double width)
{
    const tj_solution *solution = checker->solution;
    const tj_block *block = &solution->assembly->blocks[patch->number];
    double imbalance = 0, reaction = 0, load = 0;
    for (int i = 0; i < block->count; i++) {
        reaction += block->entry[i * block->total + i];
        load += solution->loads[block->first_row + i];
        imbalance -= block->entry[i * block->total + i] * solution->values[block->dof[i]];
    }
    imbalance += load;
    checker->sums.load += fabs(load);
    if (imbalance != 0 && volume > 0)
        tj_check_add_error(checker, site, TJ_CAUSE_LAYER,
                           imbalance * imbalance /
                               (12 * site.beta * volume / (width * width) + fabs(reaction)));
}

/* Across a transfer or a resistance, a flux that changes along one facet marks a layer. */
static void add_facet_block(tj_checker *checker, int32_t k)
{
    const tj_solution *solution = checker->solution;
    const tj_block *block = &solution->assembly->blocks[k];
    const tj_half_facet *half = &tj_block_facet(solution->assembly, k)->half[0];
    if (!block->entry || !(block->entry[1] > 0))
        return;
    double residual[TJ_BLOCK_SIZE];
    tj_solution_residual(solution, k, residual);
    const tj_material_data *data = &solution->model->materials[half->material];
    const double change = residual[0] - residual[1],
                 beta = data->xx.field ? INFINITY : data->xx.constant;
    const double turn =
        tj_turn(solution->model->problem,
                tj_grid_point(solution->space->grid, half->cell, (tj_point){0.5, 0.5}).x);
    /* It costs the lesser of the energies that the facet and the cell would take to follow it. */
    const double cell = isinf(beta) ? 0 : beta * turn;
    tj_check_add_error(checker, (tj_check_site){half->cell, half->material, beta}, TJ_CAUSE_LAYER,
                       change * change / (2 * block->entry[1] + cell));
}

tj_status tj_check_linear(tj_checker *checker, tj_error *error)
{
    const tj_space *space = checker->solution->space;
    const tj_assembly *assembly = checker->solution->assembly;
    tj_pool pool = {0};
    tj_status status = tj_check_elements(checker, &pool, error);
    tj_pool_clear(&pool);
    TJ_TRY(status);
    for (int32_t k = assembly->first_facet; k < assembly->first_edge; k++)
        add_facet_block(checker, k);
    for (int row = space->grid->own_from; row < space->grid->own_to; row++)
        for (int32_t s = space->run_start[row]; s < space->run_start[row + 1]; s++)
            TJ_TRY(tj_check_run(checker, row, &space->runs.items[s], error));
    return TJ_OK;
}

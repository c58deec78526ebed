/* The check of sources and given flows that have no bounds, and so can only be sampled. The solve's
 * own rule is compared with a finer one: along all outlines, in the cells around the largest error,
 * and in a scattering of the others. */
#include "solver/check/check.h"
#include "space/runs.h"

enum {
    FINE = 4,      /* samples along a cell */
    AROUND = 3,    /* cells on each side of the largest error */
    SCATTER = 37,  /* one of so many other cells is sampled */
    ON_FACET = 16, /* samples */
};

/* The fine rule's integral over a whole cell, and the coarse one's less that. */
static tj_status compare_rules(const tj_solution *solution, int32_t cell, double integrals[2],
                               tj_error *error)
{
    enum { FINE_COUNT = FINE * FINE, COUNT = FINE_COUNT + 4 };
    const tj_space *space = solution->space;
    const tj_point size = tj_grid_size(space->grid, cell);
    double x[COUNT], y[COUNT], values[COUNT];
    for (int k = 0; k < COUNT; k++) {
        tj_point unit = tj_gauss_point(k % 4);
        if (k < FINE_COUNT) /* the same rule in each quarter */
            unit = tj_between(unit, TJ_CORNERS[k / 4], 0.5);
        tj_point at = tj_grid_point(space->grid, cell, unit);
        x[k] = at.x;
        y[k] = at.y;
    }
    TJ_TRY(tj_datum_evaluate_raw(&solution->model->materials[space->interface->labels[cell]].source,
                                 &(tj_points){.count = COUNT, .x = x, .y = y, .t = solution->t},
                                 values, error));
    double means[2] = {0};
    for (int k = 0; k < COUNT; k++)
        if (isfinite(values[k]))
            means[k >= FINE_COUNT] += values[k] * tj_turn(solution->model->problem, x[k]) /
                                      (k < FINE_COUNT ? FINE_COUNT : 4);
    integrals[0] = means[0] * size.x * size.y;
    integrals[1] = (means[1] - means[0]) * size.x * size.y;
    return TJ_OK;
}

static tj_status add_sources(tj_checker *checker, tj_error *error)
{
    const tj_solution *solution = checker->solution;
    const tj_grid *grid = solution->space->grid;
    const int32_t *labels = solution->space->interface->labels, worst = checker->worst[0].cell;
    double missed = 0, largest = 0;
    tj_check_site site = {0};
    for (int32_t cell = 0; cell < grid->cell_count; cell++) {
        if (labels[cell] < 0 ||
            !tj_datum_is_sampled(&solution->model->materials[labels[cell]].source) ||
            !tj_grid_owns(grid, cell))
            continue;
        tj_point apart = tj_grid_unit(grid, worst, tj_grid_position(grid, cell, (tj_point){0, 0}));
        bool near = fabs(apart.x) <= AROUND && fabs(apart.y) <= AROUND;
        double integrals[2], stands_for = near ? 1 : SCATTER;
        tj_address address = tj_grid_address(grid, cell);
        if (!near && (address.i + 6 * address.j) % SCATTER != 0)
            continue;
        TJ_TRY(compare_rules(solution, cell, integrals, error));
        checker->sums.load += stands_for * fabs(integrals[0]);
        missed += stands_for * integrals[1];
        if (fabs(integrals[1]) > largest)
            site = (tj_check_site){cell, labels[cell]};
        largest = fmax(largest, fabs(integrals[1]));
    }
    tj_check_add_missed(checker, site, TJ_CAUSE_SAMPLES, fabs(missed));
    return TJ_OK;
}

static tj_status add_facet(tj_checker *checker, int32_t block, double *missed, tj_error *error)
{
    const tj_solution *solution = checker->solution;
    const tj_interface *interface = solution->space->interface;
    const tj_facet *facet = tj_block_facet(solution->assembly, block);
    double x[ON_FACET], y[ON_FACET], nx[ON_FACET], ny[ON_FACET], weights[ON_FACET],
        values[ON_FACET], fine = 0;
    for (int k = 0; k < ON_FACET; k++) {
        tj_point tangent, unit = tj_half_at(interface, facet->half, (k + 0.5) / ON_FACET, &tangent);
        tj_point at = tj_grid_point(&interface->grid, facet->half->cell, unit);
        x[k] = at.x;
        y[k] = at.y;
        nx[k] = tangent.y / tj_magnitude(tangent);
        ny[k] = -tangent.x / tj_magnitude(tangent);
        weights[k] = tj_magnitude(tangent) * tj_turn(interface->problem, at.x) / ON_FACET;
    }
    TJ_TRY(tj_datum_evaluate_raw(
        &solution->model->parts[facet->part].data,
        &(tj_points){.count = ON_FACET, .x = x, .y = y, .nx = nx, .ny = ny, .t = solution->t},
        values, error));
    for (int k = 0; k < ON_FACET; k++)
        fine += isfinite(values[k]) ? weights[k] * values[k] : 0;
    checker->sums.load += fabs(fine);
    const tj_block *own = &solution->assembly->blocks[block];
    for (int i = 0; i < own->count; i++)
        fine -= solution->loads[own->first_row + i];
    *missed = fabs(fine);
    return TJ_OK;
}

tj_status tj_check_sampled(tj_checker *checker, tj_error *error)
{
    const tj_assembly *assembly = checker->solution->assembly;
    const tj_model *model = checker->solution->model;
    bool any = false;
    for (int m = 0; m < model->problem->spec.material_count; m++)
        any |= tj_datum_is_sampled(&model->materials[m].source);
    if (any)
        TJ_TRY(add_sources(checker, error));
    for (int32_t k = assembly->first_facet; k < assembly->first_edge; k++) {
        const tj_facet *facet = tj_block_facet(assembly, k);
        double missed = 0;
        if (!tj_data_is_flux(tj_facet_traits(assembly->space->interface, facet)) ||
            !tj_datum_is_sampled(&model->parts[facet->part].data))
            continue;
        TJ_TRY(add_facet(checker, k, &missed, error));
        tj_check_add_missed(checker, (tj_check_site){facet->half->cell, facet->half->material},
                            TJ_CAUSE_SAMPLES, missed);
    }
    return TJ_OK;
}

/* The check above order 1. On each patch, u is compared with its interpolants of the two orders
 * below. If the energies of those differences are e1 and e2, the next in their sequence is about
 * e1 (e1 / e2), and that is taken for the error. */
#include "solver/check/check.h"

/* The sequence is not that regular, so the ratio is taken to be so many times worse. */
static const double CAUTION = 4;

/* From the values at a basis's nodes to what an interpolant of lower order leaves of them. */
typedef double remainder_table[TJ_SQUARE_NODES][TJ_SQUARE_NODES];

static void tabulate(const tj_basis *basis, int order, remainder_table table)
{
    tj_basis lower;
    remainder_table down;
    double room[3][TJ_SQUARE_NODES];
    tj_basis_make(&lower, basis->shape, order);
    for (int m = 0; m < lower.count; m++)
        tj_basis_evaluate(basis, lower.nodes[m], (tj_values){down[m], {room[1], room[2]}});
    for (int i = 0; i < basis->count; i++) {
        tj_basis_evaluate(&lower, basis->nodes[i], (tj_values){room[0], {room[1], room[2]}});
        for (int j = 0; j < basis->count; j++) {
            table[i][j] = i == j;
            for (int m = 0; m < lower.count; m++)
                table[i][j] -= room[0][m] * down[m][j];
        }
    }
}

static double energy_of_remainder(const tj_block *block, int nodes, remainder_table table,
                                  const double *values)
{
    double rest[TJ_MOST_FUNCTIONS] = {0};
    for (int i = 0; i < nodes; i++)
        for (int j = 0; j < nodes; j++)
            rest[i] += table[i][j] * values[j];
    return tj_block_energy(block, rest, NULL);
}

/* Where a corner's modes are whole, the polynomials have only the rest of u to follow. */
static void take_off_modes(const tj_patch *patch, double *values)
{
    for (int c = 0, first = patch->basis->count; patch->enriched && c < patch->enriched->count;
         c++) {
        const tj_enrichment *corner = &patch->enriched->corners[c];
        const int modes = corner->wedge->mode_count;
        for (int k = 0; k < patch->basis->count; k++)
            for (int m = 0; m < modes; m++)
                values[k] -= (values[first + m] - values[first + modes]) * corner->nodal[k][m];
        first += modes + 1;
    }
}

static tj_status add_patch(tj_checker *checker, const tj_patch *patch, remainder_table tables[2],
                           tj_error *error)
{
    const tj_solution *solution = checker->solution;
    const tj_block *block = &solution->assembly->blocks[patch->number];
    tj_check_site site = {patch->cell, patch->material};
    TJ_TRY(tj_patch_beta(solution, patch, &site.beta, error));
    double values[TJ_MOST_FUNCTIONS] = {0};
    for (int k = 0; k < patch->count; k++)
        values[k] = solution->values[patch->dof[k]] - solution->values[patch->dof[0]];
    const double whole = tj_block_energy(block, values, NULL);
    take_off_modes(patch, values);
    const double first = energy_of_remainder(block, patch->basis->count, tables[0], values);
    const double second = patch->basis->order > 2
                              ? energy_of_remainder(block, patch->basis->count, tables[1], values)
                              : whole;
    tj_check_add_size(checker, site, whole);
    tj_check_add_error(checker, site, TJ_CAUSE_CURVATURE,
                       CAUTION * first < second ? CAUTION * first / second * first : first);
    return TJ_OK;
}

tj_status tj_check_polynomial(tj_checker *checker, tj_error *error)
{
    const tj_space *space = checker->solution->space;
    tj_pool pool = {0};
    remainder_table(*tables)[2] = tj_allocate(&pool, 2, sizeof *tables);
    TJ_NEED(tables, error);
    for (int shape = 0; shape < 2; shape++)
        for (int less = 1; less <= 2 && less < space->order; less++)
            tabulate(&space->reference->bases[shape], space->order - less, tables[shape][less - 1]);
    tj_status status = TJ_OK;
    for (int32_t number = 0; status == TJ_OK && number < space->patch_count; number++) {
        tj_patch patch;
        if (checker->solution->assembly->blocks[number].count > 0 &&
            tj_patch_numbered(space, number, &patch))
            status = add_patch(checker, &patch, tables[patch.basis->shape], error);
    }
    tj_pool_clear(&pool);
    return status;
}

/* The load that bends take away. */
#include "assembly/corrected/correction.h"
#include "space/runs.h"

typedef struct {
    const tj_assembly *assembly;
    const tj_correction *correction;
    const tj_bends *bends;
    double *b;
} loader;

static inline double product(const tj_bend_matrix *matrix, tj_cell_bends bends, int corner)
{
    return matrix->entry[0][corner] * bends.bottom + matrix->entry[1][corner] * bends.top +
           matrix->entry[2][corner] * bends.left + matrix->entry[3][corner] * bends.right;
}

static const tj_bend_matrix *matrix_of(const loader *l, int32_t cell)
{
    int material = l->assembly->space->interface->labels[cell];
    return tj_form_varies(&l->assembly->form, material) ? &l->correction->by_cell[cell]
                                                        : &l->correction->by_material[material];
}

static void load_run(const loader *l, int row, const tj_cell_run *run)
{
    const tj_grid *grid = l->assembly->space->grid;
    const int32_t cell = row * grid->nx + run->from, first = tj_grid_node(grid, cell, 0);
    const int stride = tj_form_varies(&l->assembly->form, run->material); /* or they share one */
    const tj_bend_matrix *matrices = matrix_of(l, cell);
    for (int corner = 0; corner < 4; corner++) {
        double *b = &l->b[tj_grid_node(grid, cell, corner)];
        for (int k = 0; k < run->to - run->from; k++)
            b[k] -= product(&matrices[k * stride], tj_bends_at(l->bends, first + k), corner);
    }
}

static tj_status load_rows(void *context, int from, int to, int thread, tj_error *error)
{
    (void)thread;
    (void)error;
    const loader *l = context;
    const tj_space *space = l->assembly->space;
    for (int row = from; row < to; row++)
        for (int32_t s = space->run_start[row]; s < space->run_start[row + 1]; s++)
            load_run(l, row, &space->runs.items[s]);
    return TJ_OK;
}

static void take(const loader *l, const tj_block *block, double *loads, int i, double amount)
{
    loads[block->first_row + i] -= amount;
    l->b[tj_space_master(l->assembly->space, block->dof[i])] -= amount;
}

static void load_elements(const loader *l, double *loads)
{
    const tj_assembly *assembly = l->assembly;
    const tj_space *space = assembly->space;
    for (size_t e = 0; e < space->elements.count; e++) {
        int32_t cell = space->elements.items[e].cell, block = space->elements.items[e].first_patch;
        if (!tj_may_bend(space, cell) || !tj_grid_owns(space->grid, cell))
            continue;

        const tj_bend_matrix *matrix = matrix_of(l, cell);
        tj_cell_bends bends = tj_bends_at(l->bends, tj_grid_node(space->grid, cell, 0));
        for (int corner = 0; corner < 4; corner++)
            take(l, &assembly->blocks[block], loads, corner, product(matrix, bends, corner));
    }
}

/* A bend has the same height at both Gauss points, so a transfer sees it as a constant. */
static void load_transfers(const loader *l, double *loads)
{
    const tj_assembly *assembly = l->assembly;
    const tj_space *space = assembly->space;
    for (size_t k = 0; k < assembly->facets.count; k++) {
        const tj_facet *facet = &space->interface->facets.items[assembly->facets.items[k]];
        const tj_block *block = &assembly->blocks[assembly->first_facet + (int32_t)k];
        if (!tj_facet_traits(space->interface, facet)->robin ||
            !tj_may_bend(space, facet->half[0].cell))
            continue;
        double height =
            tj_bend_jet(tj_bends_at(l->bends, tj_grid_node(space->grid, facet->half[0].cell, 0)),
                        tj_half_at(space->interface, &facet->half[0], tj_gauss[0], NULL))
                .value;
        for (int i = 0; i < block->count; i++)
            take(l, block, loads, i, height * block->entry[i * block->total + i]);
    }
}

tj_status tj_correction_apply(const tj_assembly *assembly, const tj_correction *correction,
                              const tj_bends *bends, double *loads, double *b, const tj_task *task)
{
    loader l = {assembly, correction, bends, b};
    load_elements(&l, loads);
    load_transfers(&l, loads);
    return tj_for_strips(assembly->space, task, "correction", true, load_rows, &l);
}

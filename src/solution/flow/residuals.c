/* Adding the residuals of the blocks into the balances.
 *
 * A dof is inner if it lies on no facet. Its equation holds, and all of it belongs to one
 * material. So a block whose dofs are all inner to its own material takes no part in any flow,
 * and most are passed over. */
#include "solution/flow/finder.h"

static bool is_inner(const tj_flow_finder *f, int32_t dof)
{
    return f->inner[dof] > 0;
}

static void find_inner_dofs(const tj_flow_finder *f)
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

static double row_size(const tj_block *block, int row)
{
    double sum = 0;
    for (int j = 0; block->entry && j < block->count; j++)
        sum += fabs(block->entry[row * block->total + j]);
    return sum;
}

static bool has_only_inner_dofs(const tj_flow_finder *f, const tj_block *block, int material)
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
void tj_add_equation_residuals(tj_flow_finder *f)
{
    const tj_assembly *assembly = f->solution->assembly;
    const tj_problem *problem = f->space->interface->problem;
    find_inner_dofs(f);
    for (int32_t k = 0; k < assembly->block_count; k++) {
        const tj_block *block = &assembly->blocks[k];
        const tj_facet *facet = tj_block_facet(assembly, k);
        bool stiff = tj_is_stiff(f, facet), contact = facet && facet->kind != TJ_FACET_OUTLINE;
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
            if ((k < assembly->first_facet || contact) && tj_is_free_master(f->space, master))
                whole->weight += row_size(block, i);
        }
    }
    for (size_t part = 0; part < problem->parts.count; part++) {
        int32_t dof = f->space->floating_dof[part];
        if (dof)
            tj_balance_of(&f->balances, dof, TJ_WHOLE_EQUATION)->rest +=
                tj_space_holds(f->space, dof) ? problem->parts.items[part].condition.flow : 0;
    }
}

/* The rounding of u shows in a residual in proportion to the entries of its row. So the error of an
 * equation is laid to its patches and contacts in that proportion, and a sliver, a good conductor
 * or a tiny resistance spoils no flow. */
static double share_of_error(tj_flow_finder *f, const tj_block *block, int row)
{
    int32_t master = tj_space_master(f->space, block->dof[row]);
    if (!tj_is_free_master(f->space, master) || is_inner(f, master) || f->on_stiff[master])
        return 0;
    const tj_balance *whole = tj_balance_of(&f->balances, master, TJ_WHOLE_EQUATION);
    return whole->weight > 0 ? whole->rest * row_size(block, row) / whole->weight : 0;
}

/* An inner dof's cells may lie in runs, which have no blocks. But its equation holds, so its own
 * material's residual is minus that of all the other terms. */
void tj_add_material_residuals(tj_flow_finder *f)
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

/* The facets of natural conditions know their flows, unless they are stiff. */
void tj_add_given_flows(tj_flow_finder *f)
{
    const tj_assembly *assembly = f->solution->assembly;
    for (int32_t k = assembly->first_facet; k < assembly->first_edge; k++) {
        const tj_facet *facet = tj_block_facet(assembly, k);
        double residual[TJ_BLOCK_SIZE];
        if (facet->kind != TJ_FACET_OUTLINE || tj_is_stiff(f, facet))
            continue;
        tj_solution_residual(f->solution, k, residual);
        for (int i = 0; i < assembly->blocks[k].count; i++) {
            tj_balance_of(&f->balances, assembly->blocks[k].dof[i], facet->half[0].material)
                ->rest += residual[i];
            f->inflows[facet - f->space->interface->facets.items].into[0] -= residual[i];
        }
    }
}

/* The integrals over patches: beta grad u . grad v + q u v. */
#include "assembly/assembly.h"

static void add_mass(const tj_patch *patch, const tj_quadrature *rule, const double *mass,
                     tj_draft *draft)
{
    for (int q = 0; q < rule->count; q++) {
        double value[TJ_PATCH_DOFS] = {0}, weight = rule->weight[q] * mass[q];
        for (int k = 0; k < patch->total; k++)
            value[k] = tj_patch_jet(patch, patch->polynomial[k], rule->unit[q]).value;
        for (int i = 0; i < patch->count; i++) {
            draft->excess[i] += weight * value[i];
            for (int j = 0; j < patch->total; j++)
                draft->entry[i][j] += weight * (value[i] * value[j]);
        }
    }
}

/* Dropping the stiffest function keeps the rest well conditioned at any contrast. */
static void factor(double stiffness[4][4], tj_energy *energy)
{
    int dropped = 0;
    for (int k = 1; k < 4; k++)
        dropped = stiffness[k][k] > stiffness[dropped][dropped] ? k : dropped;
    for (int i = 0; i < 3; i++) {
        energy->function[i] = i + (i >= dropped);
        for (int j = 0; j <= i; j++) {
            double entry = stiffness[energy->function[i]][energy->function[j]], rest = entry;
            for (int k = 0; k < j; k++)
                rest -= energy->lower[i][k] * energy->lower[j][k];
            energy->lower[i][j] =
                j < i ? rest / energy->lower[j][j] : sqrt(fmax(rest, 1e-15 * entry));
        }
    }
}

static tj_status patch_draft(const tj_assembly *assembly, const tj_patch *patch, double cell[4][4],
                             tj_draft *draft, tj_error *error)
{
    const tj_form *form = &assembly->form;
    bool has_mass = tj_form_has_mass(form, patch->material);
    double stiffness[4][TJ_PATCH_DOFS], mass[TJ_PATCH_POINTS];
    tj_quadrature rule;
    tj_betas beta;
    tj_patch_quadrature(
        assembly->space, patch,
        tj_purpose_for(assembly->space, has_mass || tj_form_varies(form, patch->material)), &rule);
    tj_points points = tj_quadrature_points(&rule, form->t);
    TJ_TRY(tj_model_beta(form->model, patch->material, &points, &beta, error));
    tj_patch_stiffness(patch, &rule, &beta, stiffness);
    draft->count = patch->count;
    draft->total = patch->total;
    for (int j = 0; j < patch->total; j++)
        draft->dof[j] = patch->dof[j];
    for (int i = 0; i < patch->count; i++) {
        draft->excess[i] = 0;
        for (int j = 0; j < patch->total; j++)
            draft->entry[i][j] = stiffness[i][j];
        for (int j = 0; j < patch->count; j++)
            cell[i][j] += stiffness[i][j];
    }
    if (has_mass) {
        TJ_TRY(tj_form_mass(form, patch->material, &points, mass, error));
        add_mass(patch, &rule, mass, draft);
    }
    return TJ_OK;
}

static tj_status make_blocks(const tj_assembly *assembly, const tj_element *element, tj_pool *pool,
                             tj_block *blocks, tj_energy *energy, tj_error *error)
{
    double cell[4][4] = {0};
    for (int p = 0; p < tj_patch_count(assembly->space, element); p++) {
        tj_patch patch;
        tj_draft draft;
        if (!tj_patch_get(assembly->space, element, p, &patch))
            continue;
        TJ_TRY(patch_draft(assembly, &patch, cell, &draft, error));
        if (!blocks)
            continue;
        TJ_TRY(tj_block_keep(&draft, true, pool, &blocks[p], error));
        blocks[p].material = patch.material;
        blocks[p].plain = element->plain;
    }
    if (element->kind == TJ_CELL_IMMERSED)
        factor(cell, energy);
    return TJ_OK;
}

tj_status tj_element_blocks(const tj_assembly *assembly, const tj_element *element,
                            tj_block_store *store, tj_block *blocks, tj_energy *energy,
                            tj_error *error)
{
    int material = assembly->space->interface->labels[element->cell];
    if (!blocks || material < 0 || tj_form_varies(&assembly->form, material))
        return make_blocks(assembly, element, &store->pool, blocks, energy, error);
    if (!store->whole_cells[material]) {
        TJ_TRY(make_blocks(assembly, element, &store->pool, blocks, energy, error));
        store->whole_cells[material] = blocks->entry;
    }
    *blocks = (tj_block){element->corner_dof, store->whole_cells[material], material, 4, 4,
                         element->plain};
    return TJ_OK;
}

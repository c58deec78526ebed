/* The operator's terms on facets: h u v for heat transfer, and [u] [v] / R for a resistance. A
 * facet's block lists the functions of bank 0 and then those of bank 1. */
#include "assembly/assembly.h"

bool tj_facet_needs_block(const tj_space *space, const tj_facet *facet)
{
    const tj_problem *problem = space->interface->problem;
    if (facet->kind == TJ_FACET_OUTLINE)
        return tj_facet_has(space, facet, TJ_FLUX) || tj_facet_has(space, facet, TJ_TRANSFER);
    int a = facet->bank[0].material, b = facet->bank[1].material, sign = 0;
    return a != b && (problem->has_exact || tj_problem_contact(problem, a, b, &sign) != TJ_ANY);
}

tj_status tj_facet_conductance(const tj_assembly *assembly, const tj_facet *facet,
                               double conductance[TJ_GAUSS], tj_error *error)
{
    const tj_model *model = assembly->form.model;
    tj_segment segments[2];
    tj_crossing at = tj_facet_crossing(assembly->space, facet, assembly->form.t, segments);
    tj_betas beta[2];
    double resistance[TJ_GAUSS];
    TJ_TRY(tj_model_resistance(model, &at, resistance, error));
    for (int b = 0; b < 2; b++)
        TJ_TRY(tj_model_beta(model, at.material[b], &at.points[b], &beta[b], error));
    /* A resistance of zero becomes that of a layer far too thin to matter. */
    double thinnest = 1e-10 * assembly->space->grid->mesh->hx;
    for (int g = 0; g < TJ_GAUSS; g++)
        conductance[g] = 1 / fmax(resistance[g], thinnest / fmin(beta[0].xx[g], beta[1].xx[g]));
    return TJ_OK;
}

static tj_status coefficient(const tj_assembly *assembly, const tj_facet *facet,
                             const tj_segment *segment, double values[TJ_GAUSS], tj_error *error)
{
    if (facet->kind != TJ_FACET_OUTLINE)
        return tj_facet_conductance(assembly, facet, values, error);
    tj_points points = tj_segment_points(segment, assembly->form.t);
    return tj_datum_evaluate(&assembly->form.model->parts[facet->part].transfer, &points, values,
                             error);
}

tj_status tj_facet_block(const tj_assembly *assembly, const tj_facet *facet, tj_pool *pool,
                         tj_block *block, tj_error *error)
{
    const tj_space *space = assembly->space;
    bool outline = facet->kind == TJ_FACET_OUTLINE;
    double value[TJ_BLOCK_COLUMNS][TJ_GAUSS] = {0}; /* of u on an outline, else of [u] */
    tj_draft draft = {0};
    for (int b = 0; b < (outline ? 1 : 2); b++) {
        tj_trace trace;
        tj_bank_trace(space, &facet->bank[b], &trace);
        draft.count += trace.count;
        for (int k = 0; k < (outline ? trace.total : trace.count); k++, draft.total++) {
            draft.dof[draft.total] = trace.dof[k];
            for (int g = 0; g < TJ_GAUSS; g++)
                value[draft.total][g] = outline || b == 1 ? trace.value[k][g] : -trace.value[k][g];
        }
    }
    if (outline ? !tj_facet_has(space, facet, TJ_TRANSFER)
                : !tj_problem_resists(space->interface->problem, facet->bank[0].material,
                                      facet->bank[1].material))
        return tj_block_keep(&draft, false, pool, block, error);
    tj_segment segment;
    double factor[TJ_GAUSS];
    tj_bank_segment(space, &facet->bank[0], &segment);
    TJ_TRY(coefficient(assembly, facet, &segment, factor, error));
    for (int g = 0; g < TJ_GAUSS; g++)
        for (int i = 0; i < draft.count; i++) {
            double weight = segment.weight[g] * factor[g];
            draft.excess[i] += outline ? weight * value[i][g] : 0;
            for (int j = 0; j < draft.total; j++)
                draft.entry[i][j] += weight * (value[i][g] * value[j][g]);
        }
    return tj_block_keep(&draft, true, pool, block, error);
}

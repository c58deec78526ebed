#include "assembly/nonlinear/iterate.h"

#include "assembly/assembly.h"

static void set_spacing(const tj_form *form, const tj_space *space, tj_point cell_size, int first,
                        int end, tj_state_points *state)
{
    for (int q = first; form->state->has_steps && q < end; q++) {
        state->spacing[0][q] = cell_size.x / (space->order + 1);
        state->spacing[1][q] = cell_size.y / (space->order + 1);
    }
}

void tj_iterate_on_patches(const tj_form *form, const tj_space *space, const tj_batch *batch,
                           tj_state_points *state)
{
    tj_batch_evaluate(batch, form->state->values, true, &state->own);
    for (const tj_batch_patch *p = batch->patches; p < batch->patches + batch->patch_count; p++)
        set_spacing(form, space, p->patch.size, p->first, p->end, state);
    tj_state_complete(form, &batch->points, state);
}

TJ_VECTORISED void tj_jets_on_cells(const tj_space *space, const double *values, int32_t node,
                                    int cells, tj_jets *restrict jets)
{
    const double *restrict below = values + node, *restrict above = below + space->grid->nx + 1;
    const double per_x = 1 / space->grid->mesh->hx, per_y = 1 / space->grid->mesh->hy;
    for (int g = 0; g < 4; g++) {
        const tj_point at = tj_gauss_point(g);
#pragma omp simd
        for (int k = 0; k < cells; k++) {
            const double bottom = below[k + 1] - below[k], twist = above[k + 1] - above[k] - bottom;
            const double rise = above[k] - below[k] + twist * at.x;
            jets->u[g * cells + k] = below[k] + bottom * at.x + rise * at.y;
            jets->dx[g * cells + k] = (bottom + twist * at.y) * per_x;
            jets->dy[g * cells + k] = rise * per_y;
        }
    }
}

void tj_iterate_on_cells(const tj_form *form, const tj_space *space, int32_t node,
                         const tj_points *points, tj_state_points *state)
{
    tj_jets_on_cells(space, form->state->values, node, (int)points->count / 4, &state->own);
    set_spacing(form, space, tj_mesh_root_size(space->grid->mesh), 0, (int)points->count, state);
    tj_state_complete(form, points, state);
}

static void iterate_on_facets(const tj_form *form, const tj_space *space,
                              const tj_facet_batch *batch, tj_facet_state *state)
{
    const int halves = tj_facet_halves(batch->facets->facet);
    const tj_jets *a = &state->halves[0], *b = &state->halves[halves - 1];
    tj_facet_batch_evaluate(space, form->state->values, batch, 0, &state->halves[0]);
    if (halves == 2)
        tj_facet_batch_evaluate(space, form->state->values, batch, 1, &state->halves[1]);
    for (const tj_batch_facet *f = batch->facets; f < batch->facets + batch->facet_count; f++)
        for (int q = f->first; q < f->end; q++) {
            state->mean.own.u[q] = (a->u[q] + b->u[q]) / 2;
            state->mean.own.dx[q] = (a->dx[q] + b->dx[q]) / 2;
            state->mean.own.dy[q] = (a->dy[q] + b->dy[q]) / 2;
        }
    for (const tj_batch_facet *f = batch->facets; f < batch->facets + batch->facet_count; f++) {
        const tj_point size = tj_grid_size(space->grid, f->facet->half[0].cell);
        set_spacing(
            form, space,
            (tj_point){size.x * fabs(batch->ny[f->first]), size.y * fabs(batch->nx[f->first])},
            f->first, f->end, &state->mean);
    }
    tj_state_complete(form, &batch->at.points[0], &state->mean);
}

tj_status tj_facet_terms_of(const tj_form *form, const tj_space *space, const tj_facet_batch *batch,
                            tj_facet_terms *terms, tj_error *error)
{
    const tj_facet *first = batch->facets->facet;
    tj_facet_state state;
    iterate_on_facets(form, space, batch, &state);
    if (first->kind == TJ_FACET_OUTLINE)
        return tj_form_outline_terms(form, first->part, first->half[0].material, &state, terms,
                                     error);
    return tj_form_interface_terms(form, &batch->at, &state, tj_thinnest_layer(space), terms,
                                   error);
}

tj_status tj_facet_tangent(const tj_form *form, const tj_space *space, const tj_facet_batch *batch,
                           double *coefficient, tj_error *error)
{
    tj_facet_terms terms;
    TJ_TRY(tj_facet_terms_of(form, space, batch, &terms, error));
    const double *slope =
        terms.resists ? terms.conductance : tj_sloped_row(terms.outflow, 0, (size_t)batch->count);
    for (int q = 0; q < batch->count; q++)
        coefficient[q] = fabs(slope[q]);
    return TJ_OK;
}

/* The gradient sets the width over which latent heat is spread. That of the interpolant would be
 * far too steep beside a step in the field, so this takes differences of the field itself. */
static tj_status read_initial(const tj_datum *initial, const tj_points *points, bool gradient,
                              tj_jets *jets, tj_error *error)
{
    const double share = 1e-8; /* of the box: about the root of the rounding */
    const tj_box *box = &initial->owner.problem->spec.box;
    TJ_TRY(tj_datum_evaluate(initial, points, jets->u, error));
    for (int axis = 0; gradient && axis < 2; axis++) {
        const double shift = share * (axis ? box->y1 - box->y0 : box->x1 - box->x0);
        double moved[TJ_BATCH], *slope = axis ? jets->dy : jets->dx;
        tj_points beside = *points;
        for (size_t k = 0; k < points->count; k++)
            moved[k] = (axis ? points->y : points->x)[k] + shift;
        *(axis ? &beside.y : &beside.x) = moved;
        TJ_TRY(tj_datum_evaluate_raw(initial, &beside, slope, error));
        for (size_t k = 0; k < points->count; k++)
            slope[k] = isfinite(slope[k]) ? (slope[k] - jets->u[k]) / shift : 0;
    }
    return TJ_OK;
}

tj_status tj_complete_pasts(const tj_model *model, const tj_history *history, int material,
                            const tj_points *points, tj_jets *pasts, tj_error *error)
{

    const tj_datum *initial =
        history->initial ? history->initial : &model->materials[material].exact;
    const bool melts = model->problem->spec.materials[material].latent.heat != 0;
    tj_points at_start = *points;
    at_start.t = history->initial_time;
    for (int p = 0; p < history->past_count; p++)
        if (history->pasts[p].initial)
            TJ_TRY(read_initial(initial, &at_start, melts, &pasts[p], error));
    return TJ_OK;
}

/* Cuts one cell. */
#include "cut/cell/cutter.h"

enum { MOST_POLISHES = 12, WANTED_SAMPLES = 1024 };

tj_point tj_sample_spacing(const tj_mesh *mesh, int level)
{
    double scale = tj_level_scale(level), cells = fmax(mesh->nx, mesh->ny) / scale, samples = 2;
    while (samples < 16 && cells * samples < WANTED_SAMPLES)
        samples *= 2;
    return tj_along((tj_point){0}, tj_mesh_root_size(mesh), scale / samples);
}

void tj_cutter_start(tj_cutter *cell, const tj_mesh *mesh, const tj_problem *problem)
{
    cell->problem = problem;
    cell->sampler.limits = mesh->box;
    cell->sampler.spacing = tj_sample_spacing(mesh, 0);
}

void tj_cutter_move(tj_cutter *cell, const tj_grid *grid, int32_t index)
{
    cell->box = tj_grid_box(grid, index);
    cell->h = tj_grid_size(grid, index);
    cell->tolerance = tj_grid_tolerance(grid, index);
    cell->inset = 0;
    cell->sampler.spacing = tj_sample_spacing(grid->mesh, tj_grid_level(grid, index));
    cell->delaunay.aspect = cell->h.y / cell->h.x;
}

static tj_status blame(const tj_cutter *cell, tj_status status, int material)
{
    return tj_explain(
        cell->sampler.error, status, "'region' of %s",
        tj_material_label(cell->problem, material % cell->problem->spec.material_count).text);
}

tj_status tj_cutter_check(const tj_cutter *cell, tj_verdict verdict, tj_point point)
{
    tj_error *error = cell->sampler.error;
    if (cell->sampler.status != TJ_OK)
        return blame(cell, cell->sampler.status, cell->sampler.culprit);
    if (verdict.undefined)
        return blame(cell, tj_fail_undefined(verdict.undefined, point, error), verdict.label);
    if (verdict.label < 0)
        return tj_fail(error, TJ_ERROR_INPUT,
                       "the point (%.9g, %.9g) is in no material; widen a region, or end the list "
                       "with a material that has none and so takes the rest",
                       point.x, point.y);
    return TJ_OK;
}

/* Two points, since a level set may be 0/0 at any one. */
static tj_status fill_whole(tj_cutter *cell, int32_t *material)
{
    tj_point inner = {0.5, 0.5};
    tj_verdict verdict = tj_cutter_verdict(cell, inner);
    if (verdict.undefined) {
        inner = (tj_point){0.4371, 0.5219}; /* on no likely axis of symmetry */
        verdict = tj_cutter_verdict(cell, inner);
    }
    *material = verdict.label;
    return tj_cutter_check(cell, verdict, tj_cutter_point(cell, inner));
}

static tj_status draft(tj_cutter *cell)
{
    bool curved = cell->first_chord < cell->strokes.count, changed = true;
    TJ_NEED(!curved || tj_add_contacts(cell), cell->sampler.error);
    for (int polishes = 0; changed; polishes++) {
        TJ_TRY(tj_draft_pieces(cell));
        changed = false;
        if (curved && polishes < MOST_POLISHES)
            TJ_NEED(tj_polish_strokes(cell, &changed), cell->sampler.error);
    }
    return TJ_OK;
}

static bool is_whole(const tj_cutter *cell)
{
    bool whole = cell->materials.count == 1;
    for (size_t k = 0; whole && k < cell->edges.count; k++)
        whole = !cell->edges.items[k].edge.line;
    return whole;
}

tj_status tj_cutter_cut(tj_cutter *cell, tj_pool *pool, tj_cut *cut, int32_t *material)
{
    *cut = (tj_cut){0};
    cell->inset = cell->tolerance / 4;
    TJ_NEED(tj_draw_strokes(cell), cell->sampler.error);
    if (cell->strokes.count + cell->lines.count == 0 || cell->sampler.status != TJ_OK)
        return fill_whole(cell, material);
    if (cell->lines.count == 0 && tj_is_one_chord(cell) && !tj_touches_border(cell)) {
        int32_t materials[2] = {0};
        TJ_TRY(tj_cut_by_chord(cell, pool, cut, materials));
        *material = materials[0];
    } else {
        TJ_TRY(draft(cell));
        *material = cell->materials.items[0];
        TJ_NEED(is_whole(cell) || tj_draft_pack(cell, pool, cut), cell->sampler.error);
    }
    return tj_cutter_check(cell, (tj_verdict){*material, NULL}, tj_box_middle(&cell->box));
}

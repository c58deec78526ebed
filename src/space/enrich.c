/* Adding each corner's singular modes to the patches around it, above order 1.
 *
 * No depth of refinement resolves u = r^0.01, but the modes are known, and each takes one unknown.
 * A corner's modes are those of straight legs without end, so its functions are confined to where
 * that is how things are. Its reach is the distance to the nearest vertex of a facet that is not on
 * a leg, or of a patch that a leg's line runs through, or to where a leg stops. Only the vertices
 * within reach have a ramp of 1. */
#include <stdlib.h>
#include <string.h>

#include "base/communicator.h"
#include "space/corners.h"
#include "space/patch.h"
#include "space/ranks.h"

/* A weaker singularity is resolved by a split or two, which costs less than its modes would. */
static const double WORTH_MODES = 0.95;

/* Among very many corners, as in an image, the modes are much of the work. Where the accuracy asked
 * for is loose, splits then resolve all but the strongest sooner. */
enum { MANY_CORNERS = 200 };

static double singular_among(double corners, double accuracy)
{
    static const struct {
        double accuracy, exponent; /* from that accuracy up, only lesser exponents get modes */
    } WORTH[] = {{3e-3, 0.6}, {3e-5, 0.8}};
    for (size_t k = 0; corners > MANY_CORNERS && k < sizeof WORTH / sizeof *WORTH; k++)
        if (accuracy >= WORTH[k].accuracy)
            return WORTH[k].exponent;
    return WORTH_MODES;
}

/* A vertex is on a leg's line if the sine of its angle from that is below this. It is as small
 * as the snapping, or a whole sliver beside the line could be laid to the wrong sector. */
static const double ON_LINE = 1e-10;

/* The vertex that sets the reach must be out of it, however its distance is rounded. */
static const double WITHIN = 1 - 1e-6;

typedef struct {
    int32_t patch, centre, first_mode;
    tj_enrichment enrichment;
} entry;

typedef struct {
    tj_space *space;
    const tj_task *task;
    tj_pool pool;
    tj_corner_wedges wedges;
    double *reaches; /* by wedge */
    tj_item *firsts; /* by wedge: the dof of its first mode */
    uint8_t *tips;   /* by facet: a bit for each end at which a line of no thickness stops */
    TJ_LIST(entry) entries;
    bool failed; /* to allocate */

    /* The wedge in hand */
    const tj_corner_wedge *wedge;
    double reach;
    entry common;
} enricher;

/* A patch or a facet, as the corner sees it. */
typedef struct {
    int count, touching; /* the second is the vertex that is the corner, or -1 */
    tj_point offsets[4];
    double snap; /* how far the cutting may have moved them */
} figure;

static void add_vertex(const enricher *e, int32_t cell, tj_point unit, tj_point shift, figure *f)
{
    const tj_grid *grid = e->space->grid;
    tj_point corner = tj_minus(e->wedge->legs->position, shift), size = tj_grid_size(grid, cell);
    f->offsets[f->count] = tj_stretch(tj_minus(unit, tj_grid_unit(grid, cell, corner)), size);
    f->snap = 4 * tj_grid_tolerance(grid, cell) * tj_greater(size.x, size.y);
    if (tj_same_point(tj_along(tj_grid_position(grid, cell, unit), shift, 1),
                      e->wedge->legs->position)) {
        f->offsets[f->count] = (tj_point){0, 0};
        f->touching = f->count;
    }
    f->count++;
}

static figure figure_of(const enricher *e, const tj_patch *patch, tj_point shift)
{
    figure f = {.touching = -1};
    for (int k = 0; k < patch->basis->sides; k++)
        add_vertex(e, patch->cell, tj_patch_node(patch, k), shift, &f);
    return f;
}

/* The distance of a vertex to the left of a leg's line; zero if it is on that. */
static double side_of(const figure *f, int k, const tj_leg *leg)
{
    double side = tj_cross(leg->direction, f->offsets[k]);
    return fabs(side) <= ON_LINE * tj_magnitude(f->offsets[k]) + f->snap ? 0 : side;
}

static bool is_crossed(const figure *f, const tj_leg *leg)
{
    for (int a = 0; a < f->count; a++)
        for (int b = 0; b < f->count; b++) {
            double left = side_of(f, a, leg), right = side_of(f, b, leg);
            if (left > 0 && right < 0 &&
                tj_inner(leg->direction,
                         tj_between(f->offsets[a], f->offsets[b], left / (left - right))) > 0)
                return true;
        }
    return false;
}

static bool lies_along(const figure *f, const tj_leg *leg)
{
    bool ahead = false;
    for (int k = 0; k < f->count; k++) {
        if (side_of(f, k, leg) != 0)
            return false;
        ahead |= tj_inner(leg->direction, f->offsets[k]) > 0;
    }
    return ahead;
}

static bool continues(const enricher *e, const tj_facet *facet, const figure *f, const tj_leg *leg)
{
    return tj_is_like_leg(e->space->interface, facet, leg) && lies_along(f, leg);
}

static void keep_out(enricher *e, const figure *f)
{
    for (int k = 0; k < f->count; k++)
        e->reach = tj_lesser(e->reach, tj_magnitude(f->offsets[k]));
}

static void limit_by_facets(enricher *e, int32_t cell, tj_point shift)
{
    const tj_interface *interface = e->space->interface;
    for (size_t k = tj_first_facet(interface, cell);
         k < interface->facets.count && interface->facets.items[k].half[0].cell == cell; k++) {
        const tj_facet *facet = &interface->facets.items[k];
        figure f = {.touching = -1};
        for (int end = 0; end < 2; end++)
            add_vertex(e, cell, tj_half_end(interface, &facet->half[0], end), shift, &f);
        bool harmless = f.touching >= 0 || tj_facet_is_idle(facet);
        for (int leg = 0; !harmless && leg < e->wedge->leg_count; leg++)
            harmless = continues(e, facet, &f, &e->wedge->legs[leg]);
        if (!harmless)
            keep_out(e, &f);
        /* Past a line's tip, a mode that jumps across the line would tear the material. */
        for (int end = 0; end < 2; end++)
            if (e->tips[k] >> end & 1 && f.touching != end)
                e->reach = tj_lesser(e->reach, tj_magnitude(f.offsets[end]));
    }
}

/* A sliver that lies along a leg could belong to either side of it. Only a cell's owner is sure of
 * its triangles, so each rank looks at its own. */
static void limit_reach(void *context, int32_t cell, tj_point shift)
{
    enricher *e = context;
    const tj_element *element = tj_space_element(e->space, cell);
    if (!element || !tj_grid_owns(e->space->grid, cell))
        return;
    limit_by_facets(e, cell, shift);
    for (int p = 0; p < tj_patch_count(e->space, element); p++) {
        tj_patch patch;
        if (!tj_patch_get(e->space, element, p, &patch))
            continue;
        figure f = figure_of(e, &patch, shift);
        for (int leg = 0; f.touching < 0 && leg < e->wedge->leg_count; leg++)
            if (is_crossed(&f, &e->wedge->legs[leg]) || lies_along(&f, &e->wedge->legs[leg]))
                keep_out(e, &f);
    }
}

static void search(enricher *e, double radius, tj_leaf_function *function)
{
    tj_point at = e->wedge->legs->position, root = tj_mesh_root_size(e->space->grid->mesh);
    tj_box window = tj_box_widen(tj_box_around(at, at), radius / root.x, radius / root.y);
    tj_grid_search(e->space->grid, window, true, function, e);
}

static const tj_half_facet *first_half(const enricher *e)
{
    const tj_leg *leg = &e->wedge->legs[e->wedge->first_leg];
    return &e->space->interface->facets.items[leg->facet].half[leg->end];
}

static double cell_size(const enricher *e)
{
    tj_point size = tj_grid_size(e->space->grid, first_half(e)->cell);
    return tj_lesser(size.x, size.y);
}

/* The reach is at most a root, so that a rank knows every corner that enriches its own patches, and
 * at most half a period, so that a vertex sees one image of a corner. */
static double find_reach(enricher *e)
{
    const tj_problem_spec *spec = &e->space->interface->problem->spec;
    tj_point root = tj_mesh_root_size(e->space->grid->mesh);
    e->reach = tj_lesser(root.x, root.y);
    if (spec->periodic_x)
        e->reach = tj_lesser(e->reach, (spec->box.x1 - spec->box.x0) / 2);
    if (spec->periodic_y)
        e->reach = tj_lesser(e->reach, (spec->box.y1 - spec->box.y0) / 2);
    for (int doublings = 0;; doublings++) {
        double radius = tj_lesser(ldexp(cell_size(e), doublings), e->reach);
        search(e, radius, limit_reach);
        if (e->reach <= radius)
            return e->reach;
    }
}

/* Leaves the sector NULL if the patch is in none. */
static void find_sector(const figure *f, tj_enrichment *enrichment)
{
    const tj_wedge_modes *modes = enrichment->wedge;
    tj_point sum = {0, 0};
    for (int k = 0; k < f->count; k++)
        sum = tj_along(sum, f->offsets[k], 1);
    for (int k = 0; k < modes->sector_count && !enrichment->sector; k++) {
        enrichment->bearing = tj_sector_bearing(&modes->sectors[k], sum);
        if (fabs(enrichment->bearing) < 1)
            enrichment->sector = &modes->sectors[k];
    }
}

static void add_entries(void *context, int32_t cell, tj_point shift)
{
    enricher *e = context;
    const tj_element *element = tj_space_element(e->space, cell);
    for (int p = 0; element && p < tj_patch_count(e->space, element); p++) {
        tj_patch patch;
        if (!tj_patch_get(e->space, element, p, &patch))
            continue;
        figure f = figure_of(e, &patch, shift);
        entry made = e->common;
        for (int k = 0; k < f.count; k++)
            made.enrichment.ramp |= (unsigned)(tj_magnitude(f.offsets[k]) < WITHIN * e->reach) << k;
        made.patch = patch.number;
        made.enrichment.corner.at = tj_minus((tj_point){0, 0}, f.offsets[0]);
        made.enrichment.corner.vertex = f.touching;
        if (made.enrichment.ramp)
            find_sector(&f, &made.enrichment);
        e->failed |= made.enrichment.sector && !TJ_PUSH(&e->pool, e->entries, made);
    }
}

static tj_status choose_corners(enricher *e)
{
    tj_space *space = e->space;
    tj_corner_search corners = {space->interface, space->model, space->time, false, WORTH_MODES};
    TJ_TRY(tj_agree(e->task, tj_find_wedges(&corners, &space->pool, &e->wedges, e->task->error)));
    double count = 0;
    for (size_t k = 0; k < e->wedges.count; k++)
        count += e->wedges.items[k].modes.mode_count > 0 &&
                 tj_grid_holds(space->grid, e->wedges.items[k].legs->position);
    tj_reduce(e->task->communicator, TJ_SUM, &count, 1);
    const double singular = singular_among(count, space->options.accuracy);
    size_t kept = 0;
    for (size_t k = 0; k < e->wedges.count; k++)
        if (e->wedges.items[k].modes.mode_count > 0 && e->wedges.items[k].modes.least < singular)
            e->wedges.items[kept++] = e->wedges.items[k];
    e->wedges.count = kept;
    return TJ_OK;
}

/* A tip is always singular, and has no legs but the two sides of its line. */
static void mark_tips(const enricher *e)
{
    for (size_t k = 0; k < e->wedges.count; k++) {
        const tj_corner_wedge *wedge = &e->wedges.items[k];
        const tj_leg *leg = wedge->legs;
        if (wedge->leg_count == 2 &&
            tj_facet_is_line(&e->space->interface->facets.items[leg->facet]))
            for (; leg < wedge->legs + 2; leg++)
                e->tips[leg->facet] |= 1U << leg->end;
    }
}

/* Gives the modes their dofs, and finds how far this rank's cells let them reach. */
static tj_status prepare(enricher *e)
{
    tj_space *space = e->space;
    tj_error *error = e->task->error;
    const size_t kept = e->wedges.count;
    e->reaches = TJ_ARRAY(&e->pool, double, kept);
    e->firsts = TJ_ARRAY(&e->pool, tj_item, kept);
    e->tips = TJ_ARRAY(&e->pool, uint8_t, kept > 0 ? space->interface->facets.count : 0);
    TJ_NEED(e->reaches && e->firsts && e->tips, error);
    mark_tips(e);
    for (size_t k = 0; k < kept; k++) {
        e->wedge = &e->wedges.items[k];
        const tj_leg *leg = &e->wedge->legs[e->wedge->first_leg];
        const tj_half_facet *half = first_half(e);
        tj_mode_dof mode = {
            .centre = tj_space_master(space, tj_half_dof(space, half, leg->end * space->order))};
        for (int m = 0; m < e->wedge->modes.mode_count; m++) {
            tj_extra_dof extra = {TJ_EXTRA_MODE, m, tj_bearing(leg->direction), half->cell,
                                  tj_half_end(space->interface, half, leg->end)};
            TJ_TRY(tj_space_add_extra(space, extra, &mode.dof, error));
            TJ_NEED(TJ_PUSH(&space->pool, space->modes, mode), error);
            e->firsts[k].dof = mode.dof - m;
        }
        e->reaches[k] = find_reach(e);
    }
    return TJ_OK;
}

static int by_patch(const void *first, const void *second)
{
    const entry *a = first, *b = second;
    return a->patch != b->patch ? a->patch - b->patch : a->first_mode - b->first_mode;
}

static tj_status enrich_patch(tj_space *space, const entry *entries, int count, tj_error *error)
{
    tj_patch patch;
    tj_point axes[2];
    tj_patch_numbered(space, entries->patch, &patch);
    tj_patch_axes(&patch, axes);
    int32_t dofs[TJ_MOST_FUNCTIONS];
    tj_enriched made = {count, patch.count,
                        tj_pack(&space->pool, NULL, count * sizeof(tj_enrichment)), NULL};
    TJ_NEED(made.corners, error);
    memcpy(dofs, patch.dof, patch.count * sizeof *dofs);
    for (int c = 0; c < count; c++) {
        tj_enrichment *corner = &made.corners[c];
        int modes = entries[c].enrichment.wedge->mode_count;
        if (made.functions + modes + 1 > TJ_MOST_FUNCTIONS) {
            tj_point at = tj_grid_point(space->grid, patch.cell, tj_patch_node(&patch, 0));
            return tj_fail(error, TJ_ERROR_LIMIT,
                           "too many corners lie in one cell near (%g, %g); use a larger n", at.x,
                           at.y);
        }
        *corner = entries[c].enrichment;
        TJ_NEED(corner->nodal = tj_pack(&space->pool, NULL, patch.count * sizeof(tj_loose_quad)),
                error);
        tj_enrichment_interpolate(corner, patch.basis, axes);
        for (int m = 0; m < modes; m++)
            dofs[made.functions++] = entries[c].first_mode + m;
        dofs[made.functions++] = entries[c].centre;
    }
    TJ_NEED(made.dofs = tj_pack(&space->pool, dofs, made.functions * sizeof *dofs), error);
    TJ_NEED(space->enriched[entries->patch] = tj_pack(&space->pool, &made, sizeof made), error);
    return TJ_OK;
}

/* The modes are free unknowns, after all the others. */
static tj_status add_roles(tj_space *space, tj_error *error)
{
    uint8_t *roles = TJ_ARRAY(&space->pool, uint8_t, space->unknown_count + space->modes.count);
    TJ_NEED(roles, error);
    memcpy(roles, space->roles, (size_t)space->unknown_count);
    memset(roles + space->unknown_count, TJ_ROLE_FREE, space->modes.count);
    tj_free(&space->pool, space->roles);
    space->roles = roles;
    space->unknown_count += (int32_t)space->modes.count;
    return TJ_OK;
}

static tj_status finish(enricher *e)
{
    tj_space *space = e->space;
    tj_error *error = e->task->error;
    if (e->wedges.count == 0)
        return TJ_OK;
    for (size_t k = 0; k < e->wedges.count; k++) {
        e->wedge = &e->wedges.items[k];
        e->reach = e->reaches[k];
        e->common =
            (entry){.centre = space->modes.items[e->firsts[k].dof - space->unknown_count].centre,
                    .first_mode = e->firsts[k].dof,
                    .enrichment = {.wedge = &e->wedge->modes,
                                   .scale = cell_size(e),
                                   .corner.exponent = e->wedge->modes.exponents[0]}};
        search(e, e->reach, add_entries);
    }
    TJ_NEED(!e->failed &&
                (space->enriched = TJ_ARRAY(&space->pool, tj_enriched *, space->patch_count)),
            error);
    entry *entries = e->entries.items;
    if (entries)
        qsort(entries, e->entries.count, sizeof *entries, by_patch);
    for (size_t first = 0, end = 0; entries && first < e->entries.count; first = end) {
        while (end < e->entries.count && entries[end].patch == entries[first].patch)
            end++;
        TJ_TRY(enrich_patch(space, &entries[first], (int)(end - first), error));
    }
    return add_roles(space, error);
}

static tj_status enrich(enricher *e)
{
    tj_sharing sharing;
    TJ_TRY(choose_corners(e));
    TJ_TRY(tj_agree(e->task, prepare(e)));
    TJ_TRY(tj_space_share(e->space, e->firsts, e->wedges.count, &e->pool, e->task, &sharing));
    TJ_TRY(tj_combine_shared(&sharing, TJ_LEAST, e->reaches, 1, e->task));
    return tj_agree(e->task, finish(e));
}

/* Where beta depends on the gradient, the modes of a linear problem may have infinite energy. */
static bool follows_gradient(const tj_model *model)
{
    for (size_t k = 0; k < model->entries.count; k++)
        if (tj_reads_gradient(model->entries.items[k].datum))
            return true;
    return false;
}

tj_status tj_space_enrich(tj_space *space, const tj_task *task)
{
    enricher e = {.space = space, .task = task};
    tj_status status = space->order > 1 && !follows_gradient(space->model) ? enrich(&e) : TJ_OK;
    tj_pool_clear(&e.pool);
    return status;
}

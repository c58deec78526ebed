#include "space/facet_batch.h"

#include "base/assert.h"
#include "space/queue.h"

enum { CHUNK = 512 };

typedef struct {
    const tj_facet_loop *loop;
    tj_error *error;
    tj_pool pool;
    tj_spots spots;
    tj_facet_batch batch;
} filler;

static tj_status flush(filler *f)
{
    tj_facet_batch *b = &f->batch;
    if (b->facet_count == 0)
        return TJ_OK;
    for (int h = 0; h < 2; h++) {
        b->at.material[h] = b->facets[0].facet->half[h].material;
        b->at.points[h] = (tj_points){.count = (size_t)b->count,
                                      .x = b->x[h],
                                      .y = b->y[h],
                                      .nx = b->nx,
                                      .ny = b->ny,
                                      .t = f->loop->t};
    }
    tj_status status = f->loop->consume(f->loop->context, b, f->error);
    b->facet_count = b->count = 0;
    return status;
}

/* Adds the corners that enrich the patch of one half, as the line along the half sees them once
 * beta is mapped to a scalar. The half then runs from (0, 0) to (1, 0). */
static int add_corners(const tj_space *space, const tj_half_facet *half, tj_singularity *corners)
{
    tj_patch patch;
    tj_patch_of_half(space, half, &patch);
    tj_point start = tj_stretch(
        tj_minus(tj_half_end(space->interface, half, 0), tj_patch_node(&patch, 0)), patch.size);
    int count = patch.enriched ? patch.enriched->count : 0;
    for (int c = 0; c < count; c++) {
        tj_singularity own = patch.enriched->corners[c].corner;
        int32_t vertex = own.vertex < 0 ? -1 : tj_patch_vertex(&patch, own.vertex);
        const tj_sector *sector = patch.enriched->corners[c].sector;
        const tj_point chord = tj_sector_image(sector, tj_half_chord(space->interface, half));
        const tj_point at = tj_sector_image(sector, tj_minus(own.at, start));
        const double square = tj_inner(chord, chord);
        corners[c] = (tj_singularity){
            {tj_inner(chord, at) / square, tj_cross(chord, at) / square}, -1, own.exponent};
        if (vertex == half->from || vertex == half->to)
            corners[c].vertex = vertex == half->to;
    }
    return count;
}

/* Leaves the spots empty if the plain rule will do. */
static bool grade(filler *f, const tj_facet *facet)
{
    const tj_space *space = f->loop->space;
    tj_singularity corners[TJ_MOST_FUNCTIONS];
    tj_graded_rule grading = {space->reference, {{1, 0}}, corners};
    const tj_rough *rough =
        f->loop->rough && f->loop->rough->items
            ? tj_rough_of(f->loop->rough, tj_facet_carrier(space->interface, facet))
            : NULL;
    for (int h = 0; space->enriched && h < tj_facet_halves(facet); h++)
        grading.count += add_corners(space, &facet->half[h], corners + grading.count);
    for (int c = 0; rough && rough->of_gradient && c < grading.count; c++)
        rough = corners[c].vertex < 0 ? rough : NULL;
    f->spots.count = 0;
    if (rough && !tj_rough_facet_rule(rough, space, facet, &f->pool, &f->spots))
        return false;
    if (f->spots.count > 0 || grading.count == 0)
        return true;
    return tj_grade_rule_on_line(&grading, &f->pool, &f->spots);
}

static void add_point(filler *f, const tj_facet *facet, tj_spot spot)
{
    const tj_interface *interface = f->loop->space->interface;
    tj_facet_batch *b = &f->batch;
    int q = b->count++;
    /* Data are never read at a corner itself, where they may be infinite. */
    double margin = spot.vertex < 0 ? 0 : tj_grid_tolerance(&interface->grid, facet->half[0].cell);
    double along = tj_clamp(spot.at.x, margin, 1 - margin);
    tj_point tangent, point = {0, 0};
    for (int h = 0; h < 2; h++) {
        const tj_half_facet *half = &facet->half[h];
        if (h == 0 || facet->kind == TJ_FACET_SEAM)
            point = tj_grid_point(&interface->grid, half->cell,
                                  tj_half_at(interface, half, along, &tangent));
        b->x[h][q] = point.x;
        b->y[h][q] = point.y;
    }
    double speed = tj_magnitude(tangent);
    b->nx[q] = tangent.y / speed;
    b->ny[q] = -tangent.x / speed;
    b->spots[q] = spot;
    b->length[q] = spot.weight * speed;
    b->weight[q] = b->length[q] * tj_turn(interface->problem, b->x[0][q]);
}

static tj_status add_facet(filler *f, int32_t number, const tj_facet *facet)
{
    const tj_line_rule *rule = &f->loop->space->reference->side;
    tj_facet_batch *b = &f->batch;
    TJ_NEED(grade(f, facet), f->error);
    int count = f->spots.count > 0 ? (int)f->spots.count : rule->count;
    for (int first = 0; first < count; first += TJ_BATCH) {
        const int some = count - first < TJ_BATCH ? count - first : TJ_BATCH;
        if (b->count + some > TJ_BATCH)
            TJ_TRY(flush(f));
        b->facets[b->facet_count++] = (tj_batch_facet){number, facet, b->count, b->count + some};
        for (int k = first; k < first + some; k++)
            add_point(
                f, facet,
                f->spots.count > 0
                    ? f->spots.items[k]
                    : (tj_spot){.at.x = rule->at[k], .vertex = -1, .weight = rule->weight[k]});
    }
    return TJ_OK;
}

/* The batch is too large to clear. */
static void start(filler *f, const tj_facet_loop *loop, tj_error *error)
{
    f->loop = loop;
    f->error = error;
    f->pool = (tj_pool){0};
    f->spots = (tj_spots){0};
    f->batch.facet_count = f->batch.count = 0;
}

static tj_status finish(filler *f, tj_status status)
{
    tj_pool_clear(&f->pool);
    return status == TJ_OK ? flush(f) : status;
}

tj_status tj_for_facet(const tj_facet_loop *loop, const tj_facet *facet, tj_error *error)
{
    filler f;
    start(&f, loop, error);
    return finish(&f, add_facet(&f, -1, facet));
}

static tj_status add_facets(const void *context, const int32_t key[2], const int32_t *numbers,
                            int count, tj_error *error)
{
    (void)key;
    (void)error;
    filler *f = (filler *)context;
    for (int k = 0; k < count; k++)
        TJ_TRY(add_facet(f, numbers[k], &f->loop->space->interface->facets.items[numbers[k]]));
    return flush(f);
}

static tj_status choose_facets(filler *f, size_t chunk)
{
    const tj_interface *interface = f->loop->space->interface;
    const tj_server server = {add_facets, f, TJ_BATCH, f->error};
    tj_queue queue;
    queue.count = 0;
    for (size_t k = chunk * CHUNK; k < (chunk + 1) * CHUNK && k < interface->facets.count; k++) {
        const tj_facet *facet = &interface->facets.items[k];
        int32_t beyond =
            facet->kind == TJ_FACET_OUTLINE ? -1 - facet->part : facet->half[1].material;
        if (f->loop->choose(f->loop->context, (int32_t)k, facet))
            TJ_TRY(tj_enqueue(&queue, &server, (int32_t)k, facet->half[0].material, beyond));
    }
    return tj_queue_serve(&queue, &server);
}

static tj_status run_chunk(void *context, size_t chunk, int thread, tj_error *error)
{
    (void)thread;
    filler f;
    start(&f, context, error);
    return finish(&f, choose_facets(&f, chunk));
}

tj_status tj_for_facets(const tj_facet_loop *loop, const tj_task *task, const char *activity,
                        bool threaded)
{
    return tj_parallel(task, activity, tj_chunks(loop->space->interface->facets.count, CHUNK),
                       threaded, run_chunk, (void *)loop);
}

static void find_spots(const tj_patch *patch, const tj_half_facet *half, const tj_spot *along,
                       int count, tj_spot *spots)
{
    TJ_ASSERT(count > 0 && count <= TJ_BATCH);
    spots[0] = tj_spot_on_half(patch, half, along);
    for (int q = 1; q < count; q++)
        spots[q] = tj_spot_on_half(patch, half, &along[q]);
}

void tj_facet_evaluate(const tj_space *space, const double *values, const tj_facet_batch *batch,
                       const tj_batch_facet *own, int h, tj_jets *jets)
{
    tj_patch patch;
    tj_expansion expansion;
    tj_patch_of_half(space, &own->facet->half[h], &patch);
    tj_patch_expand(&patch, values, &expansion);
    const int count = own->end - own->first;
    tj_spot spots[TJ_BATCH];
    tj_jet found[TJ_BATCH];
    find_spots(&patch, &own->facet->half[h], &batch->spots[own->first], count, spots);
    tj_expansion_tabulate(&patch, &expansion, spots, count, found);
    for (int q = 0; q < count; q++)
        tj_jets_put(jets, own->first + q, found[q]);
}

/* A corner's functions vanish on a half where its ramp does. They must be left out there, or the
 * half would get a share of the corner's flow. */
static void add_modes(tj_half_functions *f)
{
    const int side = f->half->half_edge % f->basis->sides;
    const unsigned ends = 1U << side | 1U << (side + 1) % f->basis->sides;
    for (int c = 0, k = f->basis->count; c < f->patch.enriched->count; c++) {
        const tj_enrichment *corner = &f->patch.enriched->corners[c];
        for (int m = 0; m <= corner->wedge->mode_count; m++, k++)
            if (corner->ramp & ends) {
                f->function[f->total] = (uint8_t)k;
                f->dof[f->total++] = f->patch.dof[k];
            }
    }
}

/* Along a side of its cell that is not cut, even an immersed function is linear. */
void tj_half_functions_get(const tj_space *space, const tj_half_facet *half, tj_half_functions *f)
{
    const tj_element *element = tj_space_element(space, half->cell);
    bool immersed =
        element->kind == TJ_CELL_IMMERSED &&
        (half->from >= 4 || half->to >= 4 || tj_half_side(space->interface, half) == TJ_ANY);
    f->half = half;
    f->basis = tj_element_basis(space, element);
    f->count = f->total = 0;
    f->by_patch = immersed;
    if (immersed) {
        tj_patch_get(space, element, half->piece, &f->patch);
        f->count = f->patch.count;
        for (; f->total < f->patch.total; f->total++)
            f->dof[f->total] = f->patch.dof[f->total];
        return;
    }
    if (space->enriched) {
        tj_patch_of_half(space, half, &f->patch);
        f->by_patch = f->patch.enriched;
    }
    const int32_t *first = element->dofs + half->half_edge / f->basis->sides * f->basis->count;
    for (int k = 0; k <= space->order; k++) {
        const int32_t *own = tj_half_dof_pointer(space, element, half, k);
        f->function[f->total] = (uint8_t)(own - first);
        f->dof[f->total++] = *own;
    }
    if (f->by_patch)
        add_modes(f);
    f->count = f->total;
}

void tj_half_functions_at(const tj_half_functions *f, const tj_spot *along, int count,
                          double *values)
{
    if (!f->by_patch) {
        for (int q = 0; q < count; q++)
            tj_basis_on_side(f->basis, along[q].at.x, values + q * f->total, NULL);
        return;
    }
    const tj_patch *patch = &f->patch;
    const bool immersed = patch->kind == TJ_CELL_IMMERSED;
    tj_spot spots[TJ_FEW_SPOTS];
    double room[3][TJ_FEW_SPOTS * TJ_MOST_FUNCTIONS];
    TJ_ASSERT(count <= TJ_FEW_SPOTS);
    find_spots(patch, f->half, along, count, spots);
    if (!immersed)
        tj_patch_tabulate(
            patch, (tj_spot_rows){spots, count, patch->total, {room[0], {room[1], room[2]}}});
    for (int q = 0; q < count; q++)
        for (int k = 0; k < f->total; k++)
            *values++ = immersed ? tj_polynomial_at(patch->polynomials[k], spots[q].at).value
                                 : room[0][q * patch->total + f->function[k]];
}

#include "space/batch.h"

#include "base/assert.h"
#include "space/queue.h"

/* A norm reads no nearer to a corner than this share of a patch, nor than so many tolerances. */
static const double NEAREST = 1e-7, WELL_RESOLVED = 1e3;

typedef struct {
    const tj_patch_loop *loop;
    size_t chunk;
    tj_error *error;
    tj_pool pool;
    tj_spots spots;
    tj_batch batch;
} filler;

/* Where a patch's points come from: a table, taken on a triangle of the cut if the patch is a piece
 * of an immersed cell; or else a list of spots. */
typedef struct {
    const tj_table *table;
    const tj_triangle *triangle;
    const tj_spot *spots;
    int count;
} source;

static tj_status flush(filler *f)
{
    tj_batch *b = &f->batch;
    tj_status status = TJ_OK;
    if (b->patch_count > 0)
        status = f->loop->consume(f->loop->context, b, f->chunk, f->error);
    b->patch_count = b->entries = 0;
    b->points = (tj_points){.x = b->x, .y = b->y, .t = f->loop->t};
    return status;
}

TJ_INLINE tj_spot spot_of(const tj_patch *patch, const source *from, int k)
{
    if (!from->table)
        return from->spots[k];
    tj_spot spot = {.at = from->table->at[k], .vertex = -1, .weight = from->table->weight[k]};
    if (from->triangle) {
        const tj_point *v = patch->cut->vertices;
        const int32_t *vertex = from->triangle->vertex;
        tj_point a = v[vertex[0]], b = v[vertex[1]], c = v[vertex[2]];
        spot.at = tj_along(tj_between(a, b, spot.at.x), tj_minus(c, a), spot.at.y);
        spot.weight *= tj_orientation(a, b, c);
    }
    return spot;
}

/* Data are never read at a corner itself, where they may be infinite. */
TJ_INLINE tj_point unit_for_data(const tj_patch *patch, const tj_spot *spot, double tolerance,
                                 tj_point unit)
{
    if (spot->vertex < 0 || tj_inner(spot->offset, spot->offset) >= tolerance * tolerance)
        return unit;
    tj_point vertex = patch->basis->nodes[spot->vertex];
    return tj_patch_map(patch,
                        tj_along(vertex, spot->offset, tolerance / tj_magnitude(spot->offset)))
        .unit;
}

TJ_INLINE void tabulate_spots(const tj_batch_patch *own, const tj_spot *spots)
{
    const tj_spot_rows rows = {spots, own->end - own->first, own->stride, own->functions};
    for (int end = rows.stride; end <= rows.count * rows.stride; end += rows.stride)
        for (int m = end - 4; m < end; m++) /* the padding */
            own->functions.value[m] = own->functions.along[0][m] = own->functions.along[1][m] = 0;
    tj_patch_tabulate(&own->patch, rows);
}

/* Adds the points from `done` on to the batch's last patch, until that has its `end`. */
TJ_VECTORISED static void tabulate(filler *f, tj_batch_patch *own, const source *from, int done)
{
    const tj_space *space = f->loop->space;
    const tj_patch *patch = &own->patch;
    const tj_address address = tj_grid_address(space->grid, patch->cell);
    const bool tabulated = from->table;
    const double tolerance = tabulated ? 0 : tj_grid_tolerance(space->grid, patch->cell);
    const bool curved = patch->kind == TJ_CELL_FITTED && patch->map.warps;
    const int stride = own->stride;
    const tj_mapped straight = tj_patch_map(patch, (tj_point){0, 0});
    tj_batch *b = &f->batch;
    tj_point chain[2];
    tj_patch_chain(patch, &straight, chain);
    if (tabulated)
        own->functions.value = from->table->functions.value + done * stride;
    else
        tabulate_spots(own, from->spots + done);
    for (int q = own->first, k = done; q < own->end; q++, k++) {
        tj_spot spot = spot_of(patch, from, k);
        tj_mapped at = straight;
        at.unit = tj_along(tj_along(at.unit, at.along[0], spot.at.x), at.along[1], spot.at.y);
        if (curved) {
            at = tj_triangle_at(&patch->map, spot.at);
            tj_patch_chain(patch, &at, chain);
        }
        tj_point unit = unit_for_data(patch, &spot, tolerance, at.unit);
        tj_point point = tj_mesh_point(space->grid->mesh, tj_address_position(address, unit));
        b->x[q] = point.x;
        b->y[q] = point.y;
        b->reference[q] = spot.at;

        b->weight[q] = spot.weight * at.jacobian * patch->size.x * patch->size.y *
                       tj_turn(space->interface->problem, point.x);
        const int row = (q - own->first) * stride;
        double *dx = own->functions.along[0] + row, *dy = own->functions.along[1] + row;
        const double *by_first = dx, *by_second = dy;
        if (tabulated) {
            by_first = from->table->functions.along[0] + k * stride;
            by_second = from->table->functions.along[1] + k * stride;
        }
        for (int quad = 0; f->loop->gradients && quad < stride; quad += 4)
#pragma omp simd
            for (int m = quad; m < quad + 4; m++) {
                tj_point slope = {by_first[m], by_second[m]};
                dx[m] = tj_inner(chain[0], slope);
                dy[m] = tj_inner(chain[1], slope);
            }
    }
}

/* The same for a triangle of an immersed cell. Those are most of the patches at order 1, and their
 * functions are all bilinear, so four are evaluated at once. */
TJ_VECTORISED static void tabulate_piece(filler *f, const tj_batch_patch *own, const source *from)
{
    const tj_space *space = f->loop->space;
    const tj_patch *patch = &own->patch;
    const tj_address address = tj_grid_address(space->grid, patch->cell);
    const tj_point size = patch->size, per = {1 / size.x, 1 / size.y};
    const int count = from->count, stride = own->stride;
    tj_batch *b = &f->batch;
    for (int q = own->first, k = 0; k < count; q++, k++) {
        tj_spot spot = spot_of(patch, from, k);
        tj_point point = tj_mesh_point(space->grid->mesh, tj_address_position(address, spot.at));
        b->x[q] = point.x;
        b->y[q] = point.y;
        b->reference[q] = spot.at;
        b->weight[q] = spot.weight * size.x * size.y * tj_turn(space->interface->problem, point.x);
    }
    double *restrict value = own->functions.value;
    double *restrict dx = own->functions.along[0], *restrict dy = own->functions.along[1];
    for (int quad = 0; quad < stride; quad += 4) {
        double c[4][4] = {0}; /* by term, then by function */
        for (int m = 0; m < 4 && quad + m < patch->total; m++)
            for (int term = 0; term < 4; term++)
                c[term][m] = patch->polynomials[quad + m][term];
        for (int k = 0; k < count; k++) {
            const tj_point p = b->reference[own->first + k];
#pragma omp simd
            for (int m = 0; m < 4; m++) {
                double by_y = c[2][m] + c[3][m] * p.x;
                value[k * stride + quad + m] = c[0][m] + c[1][m] * p.x + by_y * p.y;
                dx[k * stride + quad + m] = (c[1][m] + c[3][m] * p.y) * per.x;
                dy[k * stride + quad + m] = by_y * per.y;
            }
        }
    }
}

/* With `more`, the points extend those that the same patch has just added. */
static tj_status add_points(filler *f, const tj_patch *patch, const source *from, bool more)
{
    tj_batch *b = &f->batch;
    const int stride = tj_padded(patch->total);
    for (int done = 0; done < from->count;) {
        int room = (TJ_BATCH_ENTRIES - b->entries) / stride, used = (int)b->points.count;
        room = room < TJ_BATCH - used ? room : TJ_BATCH - used;
        int count = from->count - done;
        if (b->patch_count > 0 && (room < count || b->patch_count == TJ_BATCH_PATCHES)) {
            TJ_TRY(flush(f));
            more = false;
            continue;
        }
        count = count < room ? count : room;
        tj_batch_patch *own = &b->patches[b->patch_count];
        own->patch = *patch;
        own->first = used;
        own->end = used + count;
        own->stride = stride;
        own->functions = (tj_values){b->room[0] + b->entries,
                                     {b->room[1] + b->entries, b->room[2] + b->entries}};
        if (from->triangle)
            tabulate_piece(f, own, from);
        else
            tabulate(f, own, from, done);
        if (more)
            own[-1].end = own->end;
        else
            b->patch_count++;
        b->material = patch->material;
        b->entries += count * stride;
        b->points.count += (size_t)count;
        done += count;
    }
    return TJ_OK;
}

/* A norm compares with a function that cannot be read at any depth. So a spot too near a corner
 * moves out along its ray, with the weight that the square of the gradient of r^exponent would call
 * for. */
static void move_out_innermost(const tj_space *space, const tj_patch *patch,
                               const tj_graded_rule *grading, tj_spots *spots)
{
    const double least = fmax(NEAREST, WELL_RESOLVED * tj_grid_tolerance(space->grid, patch->cell));
    for (tj_spot *spot = spots->items; spot < spots->items + spots->count; spot++) {
        const double ratio = tj_magnitude(spot->offset) / least;
        if (spot->vertex < 0 || ratio >= 1)
            continue;
        const double exponent = tj_exponent_at(grading, spot->vertex);
        spot->weight *= pow(ratio, 2 * exponent - 2) * exp(-2 * exponent * spot->beyond);
        spot->offset = tj_along((tj_point){0}, spot->offset, 1 / ratio);
        spot->at = tj_along(patch->basis->nodes[spot->vertex], spot->offset, 1);
        spot->beyond = 0;
    }
}

/* With a `sector`, the corners are given as it maps them. */
static tj_status add_graded(filler *f, const tj_patch *patch, tj_purpose purpose,
                            const tj_singularity *corners, int count, const tj_sector *sector)
{
    const tj_space *space = f->loop->space;
    tj_graded_rule grading = {space->reference,
                              .points = corners,
                              .count = count,
                              .thrifty = space->thrifty,
                              .bounded = !f->loop->gradients && purpose <= TJ_FOR_FORMS,
                              .only_values = !f->loop->gradients && purpose == TJ_FOR_CONSTANTS};
    tj_patch_axes(patch, grading.axes);
    for (int k = 0; sector && k < 2; k++)
        grading.axes[k] = tj_sector_image(sector, grading.axes[k]);
    TJ_NEED(tj_grade_rule_on_shape(&grading, patch->basis->shape, &f->pool, &f->spots), f->error);
    if (purpose >= TJ_FOR_NORMS)
        move_out_innermost(space, patch, &grading, &f->spots);
    return add_points(f, patch, &(source){.spots = f->spots.items, .count = (int)f->spots.count},
                      false);
}

/* In a tensor, a mode is smooth by the distances of the map that makes beta a scalar. The sectors
 * of one patch have the same material, so the first one's map serves for all. */
static tj_status add_enriched(filler *f, const tj_patch *patch, tj_purpose purpose)
{
    const tj_sector *sector = patch->enriched->corners->sector;
    tj_singularity corners[TJ_MOST_FUNCTIONS / 2];
    for (int c = 0; c < patch->enriched->count; c++) {
        corners[c] = patch->enriched->corners[c].corner;
        corners[c].at = tj_sector_image(sector, corners[c].at);
    }
    return add_graded(f, patch, purpose, corners, patch->enriched->count, sector);
}

/* On a triangle a bilinear function is quadratic, and takes the rule of the next purpose. */
static tj_status add_piece(filler *f, const tj_patch *patch, tj_purpose purpose)
{
    const tj_table *table =
        &f->loop->space->reference
             ->tables[TJ_TRIANGLE][purpose == TJ_FOR_FORMS ? TJ_FOR_NORMS : purpose];
    bool more = false;
    for (int32_t t = 0; t < patch->cut->triangle_count; t++) {
        if (patch->cut->triangles[t].piece != patch->index)
            continue;
        TJ_TRY(add_points(f, patch, &(source){table, &patch->cut->triangles[t], NULL, table->count},
                          more));
        more = true;
    }
    return TJ_OK;
}

static tj_status add_patch(filler *f, const tj_patch *patch, tj_purpose purpose)
{
    const tj_rough *rough = tj_rough_of(f->loop->rough, patch->material);
    TJ_NEED(!rough || tj_rough_patch_rule(rough, f->loop->space, patch, &f->pool, &f->spots),
            f->error);
    if (rough && f->spots.count > 0)
        return add_points(f, patch,
                          &(source){.spots = f->spots.items, .count = (int)f->spots.count}, false);
    if (patch->enriched && purpose != TJ_FOR_MIDPOINTS)
        return add_enriched(f, patch, purpose);
    if (f->loop->corners && f->loop->corners[patch->number].exponent > 0)
        return add_graded(f, patch, purpose, &f->loop->corners[patch->number], 1, NULL);
    if (patch->kind == TJ_CELL_IMMERSED)
        return add_piece(f, patch, purpose);
    if (purpose == TJ_FOR_CONSTANTS && patch->kind == TJ_CELL_FITTED && patch->map.warps)
        purpose = TJ_FOR_FORMS;
    const tj_table *table = &f->loop->space->reference->tables[patch->basis->shape][purpose];
    if (!patch->enriched)
        return add_points(f, patch, &(source){.table = table, .count = table->count}, false);
    tj_spot spots[TJ_SQUARE_NODES];
    for (int k = 0; k < table->count; k++)
        spots[k] = spot_of(patch, &(source){.table = table}, k);
    return add_points(f, patch, &(source){.spots = spots, .count = table->count}, false);
}

/* The batch is too large to clear. */
static void start(filler *f, const tj_patch_loop *loop, size_t chunk, tj_error *error)
{
    f->loop = loop;
    f->chunk = chunk;
    f->error = error;
    f->pool = (tj_pool){0};
    f->spots = (tj_spots){0};
    f->batch.patch_count = 0;
    flush(f);
}

static tj_status finish(filler *f, tj_status status)
{
    tj_pool_clear(&f->pool);
    return status == TJ_OK ? flush(f) : status;
}

tj_status tj_for_patch(const tj_patch_loop *loop, const tj_patch *patch, tj_purpose purpose,
                       tj_error *error)
{
    filler f;
    start(&f, loop, 0, error);
    return finish(&f, add_patch(&f, patch, purpose));
}

/* The key is a material and a purpose. */
static tj_status add_patches(const void *context, const int32_t key[2], const int32_t *numbers,
                             int count, tj_error *error)
{
    (void)error;
    filler *f = (filler *)context;
    for (int k = 0; k < count; k++) {
        tj_patch patch;
        tj_patch_numbered(f->loop->space, numbers[k], &patch);
        TJ_TRY(add_patch(f, &patch, (tj_purpose)key[1]));
    }
    return flush(f);
}

/* In elements. A chunk is about equally much work at any order. */
static size_t chunk_size(const tj_space *space)
{
    return space->order == 1 ? 256 : 32;
}

size_t tj_patch_chunks(const tj_space *space)
{
    return tj_chunks(space->elements.count, chunk_size(space));
}

static tj_status choose_patches(filler *f)
{
    const tj_patch_loop *loop = f->loop;
    const tj_space *space = loop->space;
    const tj_server server = {add_patches, f, TJ_BATCH, f->error};
    size_t first = f->chunk * chunk_size(space);
    tj_queue queue;
    queue.count = 0;
    for (size_t e = first; e < first + chunk_size(space) && e < space->elements.count; e++) {
        const tj_element *element = &space->elements.items[e];
        tj_cut cut = tj_view_cell(space->interface, element->cell);

        for (int p = 0; p < tj_patch_count(space, element); p++) {
            TJ_ASSERT(element->kind != TJ_CELL_FITTED || cut.triangles);
            int material =
                cut.materials[element->kind == TJ_CELL_FITTED ? cut.triangles[p].piece : p];
            tj_purpose purpose = TJ_FOR_FORMS;
            if (!tj_is_hole(space->interface->problem, material) &&
                loop->choose(loop->context, element, element->first_patch + p, material, &purpose))
                TJ_TRY(tj_enqueue(&queue, &server, element->first_patch + p, material, purpose));
        }
    }
    return tj_queue_serve(&queue, &server);
}

static tj_status run_chunk(void *context, size_t chunk, int thread, tj_error *error)
{
    (void)thread;
    filler f;
    start(&f, context, chunk, error);
    return finish(&f, choose_patches(&f));
}

tj_status tj_for_patches(const tj_patch_loop *loop, const tj_task *task, const char *activity,
                         bool threaded)
{
    return tj_parallel(task, activity, tj_patch_chunks(loop->space), threaded, run_chunk,
                       (void *)loop);
}

TJ_INLINE double dot(const double *restrict a, const double *restrict b, int padded)
{
    double sums[4] = {0};
    for (int quad = 0; quad < padded; quad += 4)
#pragma omp simd
        for (int k = 0; k < 4; k++)
            sums[k] += a[quad + k] * b[quad + k];
    return (sums[0] + sums[2]) + (sums[1] + sums[3]);
}

TJ_VECTORISED void tj_batch_evaluate(const tj_batch *batch, const double *values, bool gradients,
                                     tj_jets *jets)
{
    for (const tj_batch_patch *p = batch->patches; p < batch->patches + batch->patch_count; p++) {
        tj_expansion u;
        tj_patch_expand(&p->patch, values, &u);
        for (int k = p->patch.total; k < p->stride; k++)
            u.weights[k] = 0;
        for (int q = p->first, row = 0; q < p->end; q++, row += p->stride) {
            jets->u[q] = u.first + dot(u.weights, p->functions.value + row, p->stride);
            if (!gradients)
                continue;
            jets->dx[q] = dot(u.weights, p->functions.along[0] + row, p->stride);
            jets->dy[q] = dot(u.weights, p->functions.along[1] + row, p->stride);
        }
    }
}

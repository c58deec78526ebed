/* The integrals over patches: beta grad u . grad v + mass u v. */
#include "assembly/assembly.h"
#include "assembly/nonlinear/iterate.h"
#include "base/tile.h"
#include "element/immersed.h"

/* Those of a patch in a batch. */
typedef struct {
    int points, count, total;
} sizes;

/* Four entries of a row: the sums over the points of a[q] f[q] + b[q] g[q]. */
TJ_INLINE void sum_products(int points, int stride, const double *a, const double *restrict f,
                            const double *b, const double *restrict g, double sums[4])
{
    double first[4] = {0}, second[4] = {0};
    for (int q = 0; q < points; q++)
#pragma omp simd
        for (int k = 0; k < 4; k++) {
            first[k] += a[q] * f[q * stride + k];
            second[k] += b[q] * g[q * stride + k];
        }
    for (int k = 0; k < 4; k++)
        sums[k] = first[k] + second[k];
}

/* Adds row i from its diagonal on, and mirrors it, so that the result is symmetric to the last bit.
 */
TJ_INLINE void add_row(sizes n, int i, const double *a, const double *f, const double *b,
                       const double *g, double *rows)
{
    const int count = n.count, total = n.total;
    for (int quad = i / 4 * 4; quad < total; quad += 4) {
        double sums[4];
        sum_products(n.points, tj_padded(total), a, f + quad, b, g + quad, sums);
        for (int j = quad > i ? quad : i; j < quad + 4 && j < total; j++) {
            rows[i * total + j] += sums[j - quad];
            if (j > i && j < count)
                rows[j * total + i] += sums[j - quad];
        }
    }
}

TJ_INLINE void add_stiffness(sizes n, const tj_batch *batch, const tj_batch_patch *own,
                             const tj_betas *beta, double *restrict rows)
{
    const double *dx = own->functions.along[0], *dy = own->functions.along[1];
    const int stride = tj_padded(n.total);
    for (int i = 0; i < n.count; i++) {
        double flux_x[TJ_BATCH], flux_y[TJ_BATCH];
        for (int q = own->first, k = 0; k < n.points; q++, k++) {
            tj_point flux =
                tj_beta_times(beta, (size_t)q, (tj_point){dx[k * stride + i], dy[k * stride + i]});
            flux_x[k] = batch->weight[q] * flux.x;
            flux_y[k] = batch->weight[q] * flux.y;
        }
        add_row(n, i, flux_x, dx, flux_y, dy, rows);
    }
}

/* Adds a tile's entries from column j0 and the diagonal on, and mirrors them. Its own first column
 * is `start`. */
TJ_INLINE void add_tile(sizes n, int i0, int j0, int start,
                        double tile[TJ_TILE_ROWS][TJ_TILE_COLUMNS], double *rows)
{
    for (int i = i0; i < i0 + TJ_TILE_ROWS && i < n.count; i++)
        for (int j = j0 > i ? j0 : i; j < start + TJ_TILE_COLUMNS && j < n.total; j++) {
            rows[i * n.total + j] += tile[i - i0][j - start];
            if (j > i && j < n.count)
                rows[j * n.total + i] = rows[i * n.total + j];
        }
}

/* The same as add_stiffness, several times faster where there are many functions. */
TJ_INLINE void add_stiffness_in_tiles(sizes n, const tj_batch *batch, const tj_batch_patch *own,
                                      const tj_betas *beta, double *restrict rows)
{
    const double *dx = own->functions.along[0], *dy = own->functions.along[1];
    const int stride = tj_padded(n.total);
    double xx[TJ_BATCH], xy[TJ_BATCH], yy[TJ_BATCH];
    for (int q = own->first, k = 0; k < n.points; q++, k++) {
        tj_point along_x = tj_beta_times(beta, (size_t)q, (tj_point){batch->weight[q], 0});
        xx[k] = along_x.x;
        xy[k] = along_x.y;
        yy[k] = tj_beta_times(beta, (size_t)q, (tj_point){0, batch->weight[q]}).y;
    }
    for (int i = 0; i < n.count; i += TJ_TILE_ROWS) {
        double flux_x[TJ_BATCH][TJ_TILE_ROWS], flux_y[TJ_BATCH][TJ_TILE_ROWS];
        for (int k = 0; k < n.points; k++)
#pragma omp simd
            for (int m = 0; m < TJ_TILE_ROWS; m++) {
                flux_x[k][m] = xx[k] * dx[k * stride + i + m] + xy[k] * dy[k * stride + i + m];
                flux_y[k][m] = xy[k] * dx[k * stride + i + m] + yy[k] * dy[k * stride + i + m];
            }
        for (int j = i; j < n.total; j += TJ_TILE_COLUMNS) {
            /* The last tile of a row moves back, so as not to read beyond the row. */
            const int start = j + TJ_TILE_COLUMNS > stride ? stride - TJ_TILE_COLUMNS : j;
            double tile[TJ_TILE_ROWS][TJ_TILE_COLUMNS];
            tj_clear_tile(tile);
            tj_add_to_tile(n.points, (tj_rows){flux_x[0], TJ_TILE_ROWS},
                           (tj_rows){dx + start, stride}, tile);
            tj_add_to_tile(n.points, (tj_rows){flux_y[0], TJ_TILE_ROWS},
                           (tj_rows){dy + start, stride}, tile);
            add_tile(n, i, j, start, tile, rows);
        }
    }
}

/* At order 1 the loops are so short that it pays to compile them for the commonest sizes: those of
 * a triangle, and of a piece beside one chord. */
TJ_VECTORISED void tj_add_stiffness(const tj_batch *batch, const tj_batch_patch *own,
                                    const tj_betas *beta, double *rows)
{
    const sizes n = {own->end - own->first, own->patch.count, own->patch.total};
    if (n.points == 3 && n.total == 3)
        add_stiffness((sizes){3, 3, 3}, batch, own, beta, rows);
    else if (n.count == 4 && n.total == 5)
        add_stiffness((sizes){n.points, 4, 5}, batch, own, beta, rows);
    else if (n.total > TJ_TILE_COLUMNS)
        add_stiffness_in_tiles(n, batch, own, beta, rows);
    else
        add_stiffness(n, batch, own, beta, rows);
}

/* The functions add up to one, so a row's sum is the integral of the mass times its own function.
 */
TJ_VECTORISED static void add_mass(const tj_batch *batch, const tj_batch_patch *own,
                                   const double *mass, double *rows, double *sums)
{
    static const double nothing[TJ_BATCH];
    const sizes n = {own->end - own->first, own->patch.count, own->patch.total};
    const double *value = own->functions.value;
    for (int i = 0; i < own->patch.count; i++) {
        double weighted[TJ_BATCH];
        for (int q = own->first, k = 0; k < n.points; q++, k++) {
            weighted[k] = batch->weight[q] * mass[q] * value[k * own->stride + i];
            sums[i] += weighted[k];
        }
        add_row(n, i, weighted, value, nothing, value, rows);
    }
}

TJ_VECTORISED static void add_moments(const tj_batch *batch, const tj_batch_patch *own,
                                      tj_moments *moments)
{
    for (int quad = 0; quad < own->patch.count; quad += 4) {
        tj_quad value = {0}, dx = {0}, dy = {0};
        for (int q = own->first, k = quad; q < own->end; q++, k += own->stride) {
            value += batch->weight[q] * tj_quad_at(&own->functions.value[k]);
            dx += batch->weight[q] * tj_quad_at(&own->functions.along[0][k]);
            dy += batch->weight[q] * tj_quad_at(&own->functions.along[1][k]);
        }
        for (int k = 0; k < 4 && quad + k < own->patch.count; k++) {
            moments[quad + k].value += value[k];
            moments[quad + k].gradient.x += dx[k];
            moments[quad + k].gradient.y += dy[k];
        }
    }
}

typedef struct {
    const tj_assembly *assembly;
    tj_cell_stiffness *stiffnesses;
} job;

/* An immersed cell in the halo has no blocks, but the penalty on its edges needs its stiffness. */
static bool choose(void *context, const tj_element *element, int32_t patch, int material,
                   tj_purpose *purpose)
{
    const tj_assembly *assembly = ((const job *)context)->assembly;
    *purpose = tj_matrix_purpose(assembly, material);

    return element->kind == TJ_CELL_IMMERSED ||
           (assembly->blocks[patch].entry && !assembly->blocks[patch].shares);
}

static void add_to_cell(const job *j, const tj_patch *patch, const double *rows)
{
    tj_cell_stiffness *cell = &j->stiffnesses[j->assembly->space->patch_elements[patch->number]];
    for (int i = 0; i < 4; i++)
        for (int k = 0; k < 4; k++)
            cell->entry[i][k] += rows[i * patch->total + k];
}

static void add_patch(const job *j, const tj_batch *batch, const tj_batch_patch *own,
                      const tj_coefficients *c, double *rows)
{
    const tj_patch *patch = &own->patch;
    double sums[TJ_MOST_FUNCTIONS];
    if (patch->kind == TJ_CELL_IMMERSED) {
        double piece[4 * TJ_IMMERSED_FUNCTIONS] = {0};
        tj_add_stiffness(batch, own, &c->beta, piece);
        add_to_cell(j, patch, piece);
        for (int i = 0; i < 4; i++)
            piece[i * patch->total + i] = 0;
        for (int k = 0; rows && k < 4 * patch->total; k++)
            rows[k] += piece[k];
    }
    if (!rows)
        return;
    /* The diagonal's place holds the row's sum, which the stiffness does not add to. */
    for (int i = 0; i < patch->count; i++)
        sums[i] = rows[i * patch->total + i];
    if (patch->kind != TJ_CELL_IMMERSED)
        tj_add_stiffness(batch, own, &c->beta, rows);
    if (c->has_mass)
        add_mass(batch, own, c->mass, rows, sums);
    if (patch->enriched && j->assembly->moments[patch->number])
        add_moments(batch, own, j->assembly->moments[patch->number]);
    for (int i = 0; i < patch->count; i++)
        rows[i * patch->total + i] = sums[i];
}

static tj_status consume(void *context, const tj_batch *batch, size_t chunk, tj_error *error)
{
    (void)chunk;
    const job *j = context;
    tj_coefficients coefficients;
    const tj_form *form = &j->assembly->form;
    tj_state_points state;
    if (form->state)
        tj_iterate_on_patches(form, j->assembly->space, batch, &state);
    TJ_TRY(form->state
               ? tj_form_tangent(form, batch->material, &state, &coefficients, error)
               : tj_form_coefficients(form, batch->material, &batch->points, &coefficients, error));
    for (int p = 0; p < batch->patch_count; p++)
        add_patch(j, batch, &batch->patches[p], &coefficients,
                  j->assembly->blocks[batch->patches[p].patch.number].entry);
    return TJ_OK;
}

static void add_storage(const tj_batch *batch, const tj_batch_patch *own, const double *capacity,
                        double *rows)
{
    const int total = own->patch.total;
    double sums[TJ_MOST_FUNCTIONS];
    for (int i = 0; i < own->patch.count; i++)
        sums[i] = rows[i * total + i];
    add_mass(batch, own, capacity, rows, sums);
    for (int i = 0; i < own->patch.count; i++)
        rows[i * total + i] = sums[i];
}

static tj_status consume_apart(void *context, const tj_batch *batch, size_t chunk, tj_error *error)
{
    (void)chunk;
    const job *j = context;
    const tj_form *form = &j->assembly->form;
    tj_coefficients steady;
    double capacity[TJ_BATCH];
    TJ_TRY(tj_form_coefficients_apart(form, batch->material, &batch->points, &steady, capacity,
                                      error));
    for (const tj_batch_patch *p = batch->patches; p < batch->patches + batch->patch_count; p++) {
        add_patch(j, batch, p, &steady, form->matrices->patches[p->patch.number].steady);
        add_storage(batch, p, capacity, form->matrices->patches[p->patch.number].storage);
    }
    return TJ_OK;
}

static void combine_matrices(const tj_assembly *assembly)
{
    const tj_patch_matrices *matrices = assembly->form.matrices;
    for (int32_t p = 0; p < assembly->first_facet; p++) {
        const tj_block *block = &assembly->blocks[p];
        for (int k = 0; !block->shares && k < block->count * block->total; k++)
            block->entry[k] = matrices->patches[p].steady[k] +
                              assembly->form.inertia * matrices->patches[p].storage[k];
    }
}

/* A row's diagonal is implied by its couplings, and carries their rounding. Where polynomials
 * follow a mode closely, that can outweigh its stiffness, and leave the matrix indefinite. So each
 * mode is held to its centre by this share of its couplings. */
static const double ROUNDING_OF_MODES = 1e-15;

static void hold_modes(const tj_enriched *enriched, const tj_block *block)
{
    for (int c = enriched->count - 1, centre = block->count - 1; c >= 0; c--) {
        const int first = centre - enriched->corners[c].wedge->mode_count;
        for (int m = first; m < centre; m++) {
            double *row = &block->entry[m * block->total], size = 0;
            for (int k = 0; k < block->count; k++)
                size += fabs(row[k]);
            row[centre] -= ROUNDING_OF_MODES * size;
            block->entry[centre * block->total + m] = row[centre];
        }
        centre = first - 1;
    }
}

tj_status tj_assemble_patches(const tj_assembly *assembly, tj_cell_stiffness *stiffnesses,
                              const tj_task *task)
{
    tj_patch_matrices *matrices = assembly->form.matrices;
    tj_patch_loop loop = {assembly->space,
                          assembly->form.t,
                          true,
                          choose,
                          matrices ? consume_apart : consume,
                          &(job){assembly, stiffnesses}};
    if (!matrices || !matrices->filled)
        TJ_TRY(tj_for_patches(&loop, task, "assembly", assembly->form.model->thread_safe));
    if (matrices) {
        matrices->filled = true;
        combine_matrices(assembly);
    }
    tj_enriched *const *enriched = assembly->space->enriched;
    for (int32_t p = 0; enriched && p < assembly->first_facet; p++)
        if (enriched[p] && assembly->blocks[p].entry)
            hold_modes(enriched[p], &assembly->blocks[p]);
    return TJ_OK;
}

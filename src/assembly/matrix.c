#include "assembly/matrix.h"

#include <stdlib.h>
#include <string.h>

#include "assembly/plain.h"
#include "base/machine.h"

enum { CHUNK = 1024, SHORT_ROW = 160 };

typedef struct {
    int32_t block, row;
} incidence;

typedef struct {
    int32_t column;
    double value;
} coupling;

typedef struct {
    tj_pool pool;
    TJ_LIST(coupling) couplings; /* of the rows that this thread made */
} store;

typedef struct {
    const tj_assembly *assembly;
    tj_matrix *matrix;
    tj_pool pool;
    int64_t *incidence_start; /* by row of the band */
    incidence *incidences;
    store *stores; /* by thread */
    struct {
        int thread;
        size_t first;
    } * chunks;
} builder;

static bool enters_band(const tj_block *block)
{
    return block->entry && !block->plain;
}

static void want(const builder *b, int32_t dof)
{
    int32_t master = tj_space_master(b->assembly->space, dof);
    if (b->assembly->space->roles[master] == TJ_ROLE_FREE &&
        b->matrix->slot[master] == TJ_SLOT_FIXED)
        b->matrix->slot[master] = TJ_SLOT_WANTED;
}

TJ_VECTORISED static int32_t count_wanted(const int32_t *slot, int32_t count)
{
    int32_t wanted = 0;
    for (int32_t k = 0; k < count; k++)
        wanted += slot[k] == TJ_SLOT_WANTED;
    return wanted;
}

static tj_status number_band(builder *b, tj_error *error)
{
    const tj_assembly *assembly = b->assembly;
    const tj_space *space = assembly->space;
    tj_matrix *matrix = b->matrix;
    for (int32_t k = 0; k < assembly->block_count; k++)
        for (int i = 0; i < assembly->blocks[k].count; i++)
            want(b, assembly->blocks[k].dof[i]);
    for (size_t part = 0; part < space->interface->problem->parts.count; part++)
        if (space->floating_dof[part])
            want(b, space->floating_dof[part]);
    TJ_LIST(int32_t) unknowns = {0};
    const int32_t stride = 128;
    for (int32_t from = 0, to = 0; from < matrix->size; from = to) {
        to = matrix->size - from < stride ? matrix->size : from + stride;
        if (count_wanted(&matrix->slot[from], to - from) == 0)
            continue;
        TJ_NEED(TJ_RESERVE(&matrix->pool, unknowns, unknowns.count + stride), error);
        for (int32_t k = from; k < to; k++)
            if (matrix->slot[k] == TJ_SLOT_WANTED) {
                matrix->slot[k] = (int32_t)unknowns.count;
                unknowns.items[unknowns.count++] = k;
            }
    }
    matrix->band.count = (int32_t)unknowns.count;
    matrix->band.unknown = unknowns.items;
    return tj_check_memory(400.0 * matrix->band.count, "the matrix", error);
}

/* Counts each row's blocks, or with `fill` lists them. */
static void visit_incidences(const builder *b, bool fill)
{
    const tj_assembly *assembly = b->assembly;
    for (int32_t k = 0; k < assembly->block_count; k++) {
        const tj_block *block = &assembly->blocks[k];
        for (int i = 0; enters_band(block) && i < block->count; i++) {
            int32_t row = b->matrix->slot[tj_space_master(assembly->space, block->dof[i])];
            if (row >= 0 && fill)
                b->incidences[b->incidence_start[row + 1]++] = (incidence){k, i};
            else if (row >= 0)
                b->incidence_start[row + 2]++;
        }
    }
}

static tj_status list_incidences(builder *b, tj_error *error)
{
    int32_t rows = b->matrix->band.count;
    TJ_NEED(b->incidence_start = TJ_ARRAY(&b->pool, int64_t, rows + 2), error);
    visit_incidences(b, false);
    for (int32_t row = 0; row < rows; row++)
        b->incidence_start[row + 2] += b->incidence_start[row + 1];
    TJ_NEED(b->incidences = TJ_ARRAY(&b->pool, incidence, b->incidence_start[rows + 1]), error);
    visit_incidences(b, true);
    return TJ_OK;
}

static int compare_couplings(const void *a, const void *b)
{
    const coupling *first = a, *second = b;
    return (first->column > second->column) - (first->column < second->column);
}

/* Adds up the couplings of one column, and returns how many are left. */
static size_t merge(coupling *row, size_t count)
{
    bool sorted = count > SHORT_ROW;
    if (sorted)
        qsort(row, count, sizeof *row, compare_couplings);
    size_t kept = 0;
    for (size_t k = 0; k < count; k++) {
        size_t same = sorted && kept > 0 ? kept - 1 : 0;
        while (same < kept && row[same].column != row[k].column)
            same++;
        if (same < kept)
            row[same].value += row[k].value;
        else
            row[kept++] = row[k];
    }
    return kept;
}

/* Fills `out` with the row's couplings, unmerged, and returns their number. */
static size_t gather_row(const builder *b, int32_t row, coupling *out)
{
    const tj_space *space = b->assembly->space;
    const tj_band *band = &b->matrix->band;
    int32_t unknown = band->unknown[row];
    size_t count = 0;
    if (unknown < space->node_count) {
        double plain[9];
        int mask = tj_plain_row(b->assembly, b->matrix, unknown, plain);
        band->excess[row] = plain[4];
        for (int k = 0; k < 9; k++)
            if (mask >> k & 1)
                out[count++] =
                    (coupling){unknown + (k / 3 - 1) * b->matrix->columns + k % 3 - 1, plain[k]};
    }
    for (int64_t k = b->incidence_start[row]; k < b->incidence_start[row + 1]; k++) {
        const tj_block *block = &b->assembly->blocks[b->incidences[k].block];
        const double *entry = &block->entry[b->incidences[k].row * block->total];
        band->excess[row] += entry[b->incidences[k].row];
        for (int j = 0; j < block->count; j++) {
            int32_t column = tj_space_master(space, block->dof[j]);
            if (column != unknown)
                out[count++] = (coupling){column, entry[j]};
        }
    }
    return count;
}

static tj_status make_rows(void *context, size_t chunk, int thread, tj_error *error)
{
    const builder *b = context;
    const tj_band *band = &b->matrix->band;
    store *s = &b->stores[thread];
    b->chunks[chunk].thread = thread;
    b->chunks[chunk].first = s->couplings.count;
    for (int32_t row = (int32_t)chunk * CHUNK; row < band->count && row / CHUNK == (int32_t)chunk;
         row++) {
        size_t most = 8 + TJ_BLOCK_ROWS * (b->incidence_start[row + 1] - b->incidence_start[row]);
        TJ_NEED(TJ_RESERVE(&s->pool, s->couplings, s->couplings.count + most), error);
        coupling *out = &s->couplings.items[s->couplings.count];
        size_t count = merge(out, gather_row(b, row, out));
        band->start[row + 1] = (int64_t)count;
        s->couplings.count += count;
    }
    return TJ_OK;
}

static tj_status copy_rows(void *context, size_t chunk, int thread, tj_error *error)
{
    (void)thread;
    (void)error;
    const builder *b = context;
    const tj_band *band = &b->matrix->band;
    int32_t from = (int32_t)chunk * CHUNK,
            to = band->count - from < CHUNK ? band->count : from + CHUNK;
    const coupling *next =
        &b->stores[b->chunks[chunk].thread].couplings.items[b->chunks[chunk].first];
    for (int64_t k = band->start[from]; k < band->start[to]; k++, next++) {
        band->column[k] = next->column;
        band->value[k] = next->value;
    }
    return TJ_OK;
}

static tj_status make_band(builder *b, const tj_task *task)
{
    tj_band *band = &b->matrix->band;
    size_t chunks = tj_chunks((size_t)band->count, CHUNK);
    band->start = TJ_ARRAY(&b->matrix->pool, int64_t, band->count + 1);
    band->excess = TJ_ARRAY(&b->matrix->pool, double, band->count);
    b->stores = TJ_ARRAY(&b->pool, store, task->threads);
    b->chunks = tj_allocate(&b->pool, chunks, sizeof *b->chunks);
    TJ_NEED(band->start && band->excess && b->stores && b->chunks, task->error);
    TJ_TRY(tj_parallel(task, "assembly", chunks, true, make_rows, b));
    for (int32_t row = 0; row < band->count; row++)
        band->start[row + 1] += band->start[row];
    band->column = TJ_ARRAY(&b->matrix->pool, int32_t, band->start[band->count]);
    band->value = TJ_ARRAY(&b->matrix->pool, double, band->start[band->count]);
    TJ_NEED(band->column && band->value, task->error);
    return tj_parallel(task, "assembly", chunks, true, copy_rows, b);
}

static tj_status build(builder *b, const tj_task *task)
{
    const tj_assembly *assembly = b->assembly;
    const tj_grid *grid = assembly->space->grid;
    tj_matrix *matrix = b->matrix;
    tj_scheme scheme = assembly->options.scheme;
    matrix->columns = grid->nx + 1;
    matrix->rows = grid->rows + 1;
    matrix->size = assembly->space->unknown_count;
    matrix->symmetric = scheme == TJ_SCHEME_SYMMETRIC || scheme == TJ_SCHEME_GALERKIN ||
                        assembly->space->counts.immersed == 0;
    TJ_NEED(matrix->slot = TJ_ARRAY(&matrix->pool, int32_t, matrix->size), task->error);
    int32_t own_from = grid->own_from * matrix->columns;
    int32_t own_to =
        grid->own_from < grid->own_to ? (grid->own_to + 1) * matrix->columns : own_from;
    for (int32_t k = 0; k < own_from; k++)
        matrix->slot[k] = TJ_SLOT_FIXED;
    for (int32_t k = own_to; k < matrix->size; k++)
        matrix->slot[k] = TJ_SLOT_FIXED;
    TJ_TRY(tj_assemble_plain(assembly, matrix, task));
    TJ_TRY(number_band(b, task->error));
    TJ_TRY(list_incidences(b, task->error));
    TJ_TRY(make_band(b, task));
    return tj_matrix_finish(matrix, task->error);
}

tj_status tj_assemble_matrix(const tj_assembly *assembly, tj_matrix *matrix, const tj_task *task)
{
    builder b = {.assembly = assembly, .matrix = matrix};
    tj_status status = build(&b, task);
    for (int thread = 0; b.stores && thread < task->threads; thread++)
        tj_pool_clear(&b.stores[thread].pool);
    tj_pool_clear(&b.pool);
    return status;
}

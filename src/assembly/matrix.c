/* Gathering the matrix. A node amid four like plain cells has a nine-point row, which
 * runs/plain.c makes. Every other free unknown gets a sparse row, and those rows are the band.
 *
 * Blocks are not scattered into the band, since threads would then meet in a row. Instead each
 * row lists its incidences, which are the rows of blocks that add to it, and one thread sums
 * them in the order of the blocks. So the matrix does not depend on the number of threads. */
#include "assembly/matrix.h"

#include <string.h>

#include "assembly/runs/plain.h"
#include "base/assert.h"
#include "base/machine.h"
#include "base/quad.h"
#include "linear/row_builder.h"

/* About what a row of the band needs, with its share of the solver, for refusing a problem in time.
 */
static const double BYTES_A_ROW = 400;

typedef struct {
    int32_t block, row;
} incidence;

typedef struct {
    const tj_assembly *assembly;
    tj_matrix *matrix;
    tj_pool pool;
    int64_t *incidence_start; /* by row of the band */
    incidence *incidences;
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

static tj_status number_band(builder *b, const tj_task *task)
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
    TJ_TRY(tj_matrix_index(matrix, "assembly", task));
    return tj_check_memory(BYTES_A_ROW * matrix->band.count, "the matrix", task->error);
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

/* One row's couplings, as they are added up, and a hash table of their places from one. */
typedef struct {
    int32_t *column, count;
    double *value;
    int32_t *places;
    int shift;
} row_sum;

/* Fibonacci hashing, with linear probing. */
static inline void add_coupling(row_sum *row, int32_t column, double value)
{
    uint32_t last = UINT32_MAX >> row->shift, at = (uint32_t)column * 2654435769U >> row->shift;
    while (row->places[at] && row->column[row->places[at] - 1] != column)
        at = (at + 1) & last;
    if (row->places[at]) {
        row->value[row->places[at] - 1] += value;
        return;
    }
    row->column[row->count] = column;
    row->value[row->count] = value;
    row->places[at] = ++row->count;
}

static void gather_row(const builder *b, int32_t k, row_sum *row)
{
    const tj_space *space = b->assembly->space;
    const tj_band *band = &b->matrix->band;
    int32_t unknown = band->unknown[k];
    double excess = 0;
    if (unknown < space->node_count) {
        double plain[9];
        int mask = tj_plain_row(b->assembly, b->matrix, unknown, plain);
        excess = plain[4];
        for (int m = 0; m < 9; m++)
            if (mask >> m & 1)
                add_coupling(row, unknown + (m / 3 - 1) * b->matrix->columns + m % 3 - 1, plain[m]);
    }
    for (int64_t m = b->incidence_start[k]; m < b->incidence_start[k + 1]; m++) {
        const tj_block *block = &b->assembly->blocks[b->incidences[m].block];
        const double *entry = &block->entry[b->incidences[m].row * block->total];
        excess += entry[b->incidences[m].row];
        for (int j = 0; j < block->count; j++) {
            int32_t column = tj_space_master(space, block->dof[j]);
            if (column != unknown)
                add_coupling(row, column, entry[j]);
        }
    }
    band->excess[k] = excess;
}

/* A row's blocks lie scattered in memory, so their entries are asked for some rows ahead. Unless
 * this is inlined, the compiler drops it for having no effect. */
TJ_INLINE void fetch_row(const builder *b, int32_t k)
{
    for (int64_t m = b->incidence_start[k]; m < b->incidence_start[k + 1]; m++) {
        const tj_block *block = &b->assembly->blocks[b->incidences[m].block];
        __builtin_prefetch(block->dof);
        __builtin_prefetch(&block->entry[b->incidences[m].row * block->total]);
        __builtin_prefetch(&block->entry[b->incidences[m].row * block->total + block->count - 1]);
    }
}

static bool make_row(const void *context, int32_t k, tj_row_builder *rows)
{
    enum { LEAST_BITS = 6, USUAL_BITS = 10, AHEAD = 4 };
    const builder *b = context;
    tj_sparse *entries = &rows->entries;
    if (k + AHEAD < b->matrix->band.count)
        fetch_row(b, k + AHEAD);
    size_t most = 8;
    for (int64_t m = b->incidence_start[k]; m < b->incidence_start[k + 1]; m++)
        most += b->assembly->blocks[b->incidences[m].block].count;
    int32_t usual[1 << USUAL_BITS];
    int bits = LEAST_BITS;
    while ((most + most / 2) >> bits)
        bits++;
    if (bits <= USUAL_BITS)
        memset(usual, 0, sizeof *usual << bits);
    int32_t *places = bits > USUAL_BITS ? TJ_ARRAY(&rows->scratch, int32_t, 1UL << bits) : usual;
    if (!places || !tj_sparse_reserve(&rows->pool, entries, most))
        return false;
    row_sum row = {entries->column.items + entries->column.count, 0,
                   entries->value.items + entries->value.count, places, 32 - bits};
    gather_row(b, k, &row);
    TJ_ASSERT((size_t)row.count <= most);
    entries->value.count = entries->column.count += row.count;
    if (places != usual)
        tj_free(&rows->scratch, places);
    return true;
}

static tj_status make_band(builder *b, const tj_task *task)
{
    const int order = b->assembly->space->order,
              usual_width = order == 1 ? 13 : (order + 2) * (order + 2);
    tj_band *band = &b->matrix->band;
    tj_sparse rows;
    TJ_NEED(band->excess = TJ_ARRAY(&b->matrix->pool, double, band->count), task->error);
    TJ_TRY(tj_build_rows(task, "assembly", band->count, usual_width, make_row, b, &b->matrix->pool,
                         &rows));
    band->start = rows.start;
    band->column = rows.column.items;
    band->value = rows.value.items;
    return TJ_OK;
}

/* In units of the roots. A facet's block lies with the patch on its first side. */
static tj_point centre_of_block(const tj_assembly *assembly, int32_t block)
{
    const tj_facet *facet = tj_block_facet(assembly, block);
    tj_patch patch;
    if (facet)
        tj_patch_of_half(assembly->space, &facet->half[0], &patch);
    else
        tj_patch_numbered(assembly->space, block, &patch);
    const double middle = patch.kind == TJ_CELL_FITTED ? 1.0 / 3 : 0.5;
    return tj_grid_position(assembly->space->grid, patch.cell,
                            tj_patch_map(&patch, (tj_point){middle, middle}).unit);
}

/* Above order 1, every coupling comes from the block of a patch or of a facet. */
static tj_status keep_supports(const builder *b, tj_error *error)
{
    const tj_assembly *assembly = b->assembly;
    tj_matrix *matrix = b->matrix;
    tj_supports *supports = &matrix->supports;
    const int32_t rows = matrix->band.count;
    supports->start = tj_pack(&matrix->pool, b->incidence_start, (rows + 1) * sizeof(int64_t));
    supports->element = TJ_ARRAY(&matrix->pool, int32_t, b->incidence_start[rows]);
    supports->centre = tj_allocate(&matrix->pool, assembly->block_count, sizeof *supports->centre);
    TJ_NEED(supports->start && supports->element && supports->centre, error);
    for (int64_t at = 0; at < supports->start[rows]; at++)
        supports->element[at] = b->incidences[at].block;
    for (int32_t k = 0; k < assembly->first_edge; k++)
        if (enters_band(&assembly->blocks[k])) {
            const tj_point centre = centre_of_block(assembly, k);
            supports->centre[k][0] = centre.x;
            supports->centre[k][1] = centre.y;
        }
    return TJ_OK;
}

static tj_status build(builder *b, const tj_task *task)
{
    const tj_assembly *assembly = b->assembly;
    const tj_grid *grid = assembly->space->grid;
    tj_matrix *matrix = b->matrix;
    matrix->columns = grid->nx + 1;
    matrix->rows = grid->rows + 1;
    matrix->size = assembly->space->unknown_count;
    matrix->symmetric =
        tj_scheme_epsilon(assembly->options.scheme) < 0 || assembly->space->counts.immersed == 0;
    TJ_NEED(matrix->slot = TJ_ARRAY(&matrix->pool, int32_t, matrix->size), task->error);
    int32_t own_from = grid->own_from * matrix->columns;
    int32_t own_to =
        grid->own_from < grid->own_to ? (grid->own_to + 1) * matrix->columns : own_from;
    for (int32_t k = 0; k < own_from; k++)
        matrix->slot[k] = TJ_SLOT_FIXED;
    for (int32_t k = own_to; k < matrix->size; k++)
        matrix->slot[k] = TJ_SLOT_FIXED;
    TJ_TRY(tj_assemble_plain(assembly, matrix, task));
    TJ_TRY(number_band(b, task));
    TJ_TRY(list_incidences(b, task->error));
    if (assembly->space->order > 1)
        TJ_TRY(keep_supports(b, task->error));
    return make_band(b, task);
}

tj_status tj_assemble_matrix(const tj_assembly *assembly, tj_matrix *matrix, const tj_task *task)
{
    builder b = {.assembly = assembly, .matrix = matrix};
    tj_status status = build(&b, task);
    TJ_ASSERT(status != TJ_OK || !tj_matrix_fault(matrix));
    tj_pool_clear(&b.pool);
    return status;
}

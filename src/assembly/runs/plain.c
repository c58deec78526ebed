/* The nine-point rows of the matrix.
 *
 * In each row of cells, the runs and the plain elements are merged into stretches of one
 * material. If a material's coefficients are constant, one stencil serves all its nodes.
 * Otherwise its cells are integrated into the matrix's planes, which hold each coupling by node.
 * Last, each node gets its slot, which says where its row is kept: it has a nine-point row only
 * if its four cells are plain, of one material, and alike enough for multigrid on the grid. */
#include "assembly/runs/plain.h"

#include <string.h>

#include "assembly/runs/bilinear.h"
#include "base/machine.h"

/* Point smoothing and bilinear interpolation fail where beta is anisotropic, or where the
 * magnitudes of neighbours differ by more than this, so those nodes go to the band. */
enum { MOST_MAGNITUDE_CHANGE = 2 };

/* About what a solve with stored rows needs, for refusing a problem in time. */
static const double BYTES_A_NODE = 110;

typedef struct {
    const tj_assembly *assembly;
    tj_matrix *matrix;
    tj_pool pool;
    tj_bilinear_table table;
    TJ_LIST(tj_cell_run) stretches; /* of plain cells */
    int32_t *stretch_start;         /* by local row */
    bool *suits_stencil;            /* by material */
    int16_t *magnitudes;            /* by cell, where coefficients vary */
} plain;

static bool add_stretch(plain *p, int row, tj_cell_run next)
{
    if (p->stretches.count > (size_t)p->stretch_start[row]) {
        tj_cell_run *last = &p->stretches.items[p->stretches.count - 1];
        if (last->to == next.from && last->material == next.material) {
            last->to = next.to;
            return true;
        }
    }
    return TJ_PUSH(&p->pool, p->stretches, next);
}

/* Merges an owned row's runs with its plain elements. */
static bool find_stretches(plain *p, int row)
{
    const tj_space *space = p->assembly->space;
    int32_t s = space->run_start[row], last = space->element_start[row + 1];
    for (int32_t e = space->element_start[row]; e <= last; e++) {
        const tj_element *element = e < last ? &space->elements.items[e] : NULL;
        int32_t i = element ? element->cell % space->grid->nx : space->grid->nx;
        for (; s < space->run_start[row + 1] && space->runs.items[s].from < i; s++)
            if (!add_stretch(p, row, space->runs.items[s]))
                return false;
        if (element && element->plain &&
            !add_stretch(p, row, (tj_cell_run){i, i + 1, space->interface->labels[element->cell]}))
            return false;
    }
    return true;
}

static tj_status make_stencil(plain *p, int row, tj_cell_run cells, tj_error *error)
{
    tj_bilinear_cells one;
    cells.to = cells.from + 1;
    TJ_TRY(tj_bilinear_integrate(p->assembly, &p->table, row, cells, &one, error));
    p->matrix->stencils[cells.material] = tj_bilinear_stencil(&one);
    p->suits_stencil[cells.material] = one.magnitude[0] != TJ_ANISOTROPIC;
    return TJ_OK;
}

static tj_status allocate_planes(plain *p, int material, tj_error *error)
{
    const tj_space *space = p->assembly->space;
    int planes = tj_form_has_mass(&p->assembly->form, material) ? TJ_PLANES : TJ_EXCESS;
    if (!p->magnitudes) {
        TJ_TRY(tj_check_memory(BYTES_A_NODE * space->node_count,
                               "a solve with varying coefficients", error));
        TJ_NEED(p->magnitudes = TJ_ARRAY(&p->pool, int16_t, space->node_count), error);
    }
    for (int k = 0; k < planes; k++)
        if (!p->matrix->planes[k])
            TJ_NEED(p->matrix->planes[k] = TJ_ARRAY(&p->matrix->pool, double, space->node_count),
                    error);
    return TJ_OK;
}

static tj_status prepare(plain *p, tj_error *error)
{
    const tj_grid *grid = p->assembly->space->grid;
    int materials = p->assembly->form.model->problem->spec.material_count;
    bool *seen = TJ_ARRAY(&p->pool, bool, materials);
    p->suits_stencil = TJ_ARRAY(&p->pool, bool, materials);
    p->stretch_start = TJ_ARRAY(&p->pool, int32_t, grid->rows + 1);
    p->matrix->stencil_count = materials;
    p->matrix->stencils = TJ_ARRAY(&p->matrix->pool, tj_stencil, materials);
    TJ_NEED(seen && p->suits_stencil && p->stretch_start && p->matrix->stencils, error);
    tj_bilinear_table_fill(grid->mesh, &p->table);
    for (int row = grid->own_from; row < grid->own_to; row++) {
        TJ_NEED(find_stretches(p, row), error);
        p->stretch_start[row + 1] = (int32_t)p->stretches.count;
        for (int32_t s = p->stretch_start[row]; s < p->stretch_start[row + 1]; s++) {
            tj_cell_run cells = p->stretches.items[s];
            if (!seen[cells.material])
                TJ_TRY(tj_form_varies(&p->assembly->form, cells.material)
                           ? allocate_planes(p, cells.material, error)
                           : make_stencil(p, row, cells, error));
            seen[cells.material] = true;
        }
    }
    return TJ_OK;
}

static tj_status store_rows(void *context, int from, int to, int thread, tj_error *error)
{
    (void)thread;
    const plain *p = context;
    for (int row = from; row < to; row++)
        for (int32_t s = p->stretch_start[row]; s < p->stretch_start[row + 1]; s++) {
            tj_cell_run cells = p->stretches.items[s];
            for (; cells.from < cells.to && tj_form_varies(&p->assembly->form, cells.material);
                 cells.from += TJ_RUN_CELLS) {
                tj_bilinear_cells out;
                int32_t node = row * p->matrix->columns + cells.from;
                TJ_TRY(tj_bilinear_integrate(p->assembly, &p->table, row, cells, &out, error));
                tj_bilinear_scatter(&out, p->matrix, node);
                memcpy(&p->magnitudes[node], out.magnitude, out.cells * sizeof *out.magnitude);
            }
        }
    return TJ_OK;
}

TJ_VECTORISED static void slot_stored(const int16_t *restrict magnitudes, int32_t up, int32_t from,
                                      int32_t to, int32_t *restrict slot)
{
    for (int32_t n = from; n < to; n++) {
        const int around[3] = {magnitudes[n - 1], magnitudes[n - up], magnitudes[n - up - 1]};
        int least = magnitudes[n], most = magnitudes[n];
        for (int k = 0; k < 3; k++) {
            least = around[k] < least ? around[k] : least;
            most = around[k] > most ? around[k] : most;
        }
        slot[n] = least != TJ_ANISOTROPIC && most - least <= MOST_MAGNITUDE_CHANGE ? TJ_SLOT_STORED
                                                                                   : TJ_SLOT_WANTED;
    }
}

TJ_VECTORISED static void slot_by_role(const uint8_t *restrict roles, int32_t count,
                                       int32_t *restrict slot)
{
    for (int32_t k = 0; k < count; k++)
        slot[k] = roles[k] == TJ_ROLE_FREE ? TJ_SLOT_WANTED : TJ_SLOT_FIXED;
}

/* A node has a nine-point row if its four cells are plain and of one material. */
static void slot_row(const plain *p, int row)
{
    const tj_space *space = p->assembly->space;
    int32_t *slot = p->matrix->slot, up = p->matrix->columns, first = row * up;
    slot_by_role(&space->roles[first], up, &slot[first]);
    if (row == space->grid->own_from || row == space->grid->own_to)
        return;
    for (int32_t a = p->stretch_start[row - 1], b = p->stretch_start[row];
         a < p->stretch_start[row] && b < p->stretch_start[row + 1];) {
        tj_cell_run below = p->stretches.items[a], above = p->stretches.items[b];
        int32_t from = first + (below.from > above.from ? below.from : above.from) + 1;
        int32_t to = first + (below.to < above.to ? below.to : above.to);
        if (below.material == above.material && tj_form_varies(&p->assembly->form, below.material))
            slot_stored(p->magnitudes, up, from, to, slot);
        else if (below.material == above.material && p->suits_stencil[below.material])
            for (int32_t n = from; n < to; n++)
                slot[n] = TJ_SLOT_STENCIL - below.material;
        ++*(below.to < above.to ? &a : &b);
    }
}

static tj_status slot_rows(void *context, int from, int to, int thread, tj_error *error)
{
    (void)thread;
    (void)error;
    const plain *p = context;
    for (int row = from; row < to + (to == p->assembly->space->grid->own_to); row++)
        slot_row(p, row);
    return TJ_OK;
}

static tj_status assemble(plain *p, const tj_task *task)
{
    const tj_space *space = p->assembly->space;
    TJ_TRY(prepare(p, task->error));
    if (p->magnitudes)
        TJ_TRY(tj_for_strips(space, task, "assembly", p->assembly->form.model->thread_safe,
                             store_rows, p));
    return tj_for_strips(space, task, "assembly", true, slot_rows, p);
}

tj_status tj_assemble_plain(const tj_assembly *assembly, tj_matrix *matrix, const tj_task *task)
{
    plain p = {.assembly = assembly, .matrix = matrix};
    tj_status status = assemble(&p, task);
    tj_pool_clear(&p.pool);
    return status;
}

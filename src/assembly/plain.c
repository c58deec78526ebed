#include "assembly/plain.h"

#include <stdlib.h>
#include <string.h>

#include "base/machine.h"
#include "space/sweep.h"

/* A cell's matrix: the couplings of six pairs of corners, then each corner's excess. */
enum { BOTTOM, TOP, LEFT, RIGHT, RISING, FALLING, COUPLINGS, ENTRIES = COUPLINGS + 4 };
static const int pairs[COUPLINGS][2] = {{0, 1}, {3, 2}, {0, 3}, {1, 2}, {0, 2}, {1, 3}};

enum { SCALAR, XX, YY, XY, MASS, TERMS };

/* A cell's grade is the binary exponent of its beta. Point smoothing and bilinear interpolation
 * fail where it is anisotropic, or where grades differ much, so those nodes go to the band. */
enum { ANISOTROPIC = -9999, MOST_GRADE_STEP = 2 };
static const double most_anisotropy = 2.3;

typedef struct {
    const tj_assembly *assembly;
    tj_matrix *matrix;
    tj_pool pool;
    double table[TERMS][ENTRIES]
                [4];            /* what each coefficient at each Gauss point is multiplied by */
    TJ_LIST(tj_span) stretches; /* of plain cells */
    int32_t *stretch_start;     /* by local row */
    bool *suits_stencil;        /* by material */
    int16_t *grades;            /* by cell, where coefficients vary */
} plain;

typedef struct {
    int cells;
    double entry[ENTRIES][TJ_SWEEP_CELLS];
    int16_t grade[TJ_SWEEP_CELLS];
} cell_matrices;

static bool varies(const tj_assembly *assembly, int material)
{
    const tj_material_data *data = &assembly->form.model->materials[material];
    return assembly->form.model->problem->spec.axisymmetric || data->xx.field || data->yy.field ||
           data->xy.field || data->reaction.field ||
           (assembly->form.inertia != 0 && data->capacity.field);
}

static void make_table(plain *p)
{
    const tj_mesh *mesh = p->assembly->space->grid->mesh;
    for (int g = 0; g < 4; g++) {
        for (int e = 0; e < COUPLINGS; e++) {
            tj_jet a = tj_corner_function(pairs[e][0], tj_gauss_point(g));
            tj_jet b = tj_corner_function(pairs[e][1], tj_gauss_point(g));
            p->table[XX][e][g] = a.gradient.x * b.gradient.x / (mesh->hx * mesh->hx);
            p->table[YY][e][g] = a.gradient.y * b.gradient.y / (mesh->hy * mesh->hy);
            p->table[XY][e][g] =
                (a.gradient.x * b.gradient.y + a.gradient.y * b.gradient.x) / (mesh->hx * mesh->hy);
            p->table[SCALAR][e][g] = p->table[XX][e][g] + p->table[YY][e][g];
            p->table[MASS][e][g] = a.value * b.value;
        }
        for (int corner = 0; corner < 4; corner++)
            p->table[MASS][COUPLINGS + corner][g] =
                tj_corner_function(corner, tj_gauss_point(g)).value;
    }
}

TJ_VECTORISED static void add_term(const double table[ENTRIES][4], int entries,
                                   const double *restrict weight, const double *restrict values,
                                   cell_matrices *restrict out)
{
    const int n = out->cells;
    double weighted[TJ_BATCH];
    for (int k = 0; k < 4 * n; k++)
        weighted[k] = weight[k] * values[k];
    for (int e = 0; e < entries; e++)
        for (int k = 0; k < n; k++)
            out->entry[e][k] += table[e][0] * weighted[k] + table[e][1] * weighted[n + k] +
                                table[e][2] * weighted[2 * n + k] +
                                table[e][3] * weighted[3 * n + k];
}

TJ_VECTORISED static void grade(const tj_mesh *mesh, const tj_betas *restrict beta,
                                cell_matrices *restrict out)
{
    const int n = out->cells;
    const double aspect = mesh->hy / mesh->hx;
    const double bound = (1 + most_anisotropy) * (1 + most_anisotropy) / most_anisotropy;
    for (int k = 0; k < n; k++) {
        double xx = beta->xx[k] * aspect, yy = beta->yy[k] / aspect, xy = beta->xy[k];
        double sum = beta->xx[k] + beta->xx[n + k] + beta->xx[2 * n + k] + beta->xx[3 * n + k];
        uint64_t bits = 0;
        memcpy(&bits, &sum, sizeof bits);
        bool isotropic = (xx + yy) * (xx + yy) <= bound * (xx * yy - xy * xy);
        out->grade[k] = (int16_t)(isotropic ? (int)(bits >> 52) : ANISOTROPIC);
    }
}

static tj_status integrate(const plain *p, int row, tj_span cells, cell_matrices *out,
                           tj_error *error)
{
    const tj_form *form = &p->assembly->form;
    const tj_space *space = p->assembly->space;
    tj_gauss_cells batch;
    tj_betas beta;
    tj_points points = tj_gauss_cells_fill(space, row, cells.from, cells.to, form->t, &batch);
    TJ_TRY(tj_model_beta(form->model, cells.material, &points, &beta, error));
    out->cells = batch.cells;
    memset(out->entry, 0, sizeof out->entry);
    bool tensor = form->model->materials[cells.material].tensor;
    add_term(p->table[tensor ? XX : SCALAR], COUPLINGS, batch.weight, beta.xx, out);
    if (tensor) {
        add_term(p->table[YY], COUPLINGS, batch.weight, beta.yy, out);
        add_term(p->table[XY], COUPLINGS, batch.weight, beta.xy, out);
    }
    grade(space->grid->mesh, &beta, out);
    if (tj_form_has_mass(form, cells.material)) {
        double mass[TJ_BATCH];
        TJ_TRY(tj_form_mass(form, cells.material, &points, mass, error));
        add_term(p->table[MASS], ENTRIES, batch.weight, mass, out);
    }
    return TJ_OK;
}

static bool add_stretch(plain *p, int row, tj_span next)
{
    tj_span *last = (int32_t)p->stretches.count > p->stretch_start[row]
                        ? &p->stretches.items[p->stretches.count - 1]
                        : NULL;
    if (!last || last->to != next.from || last->material != next.material)
        return TJ_PUSH(&p->pool, p->stretches, next);
    last->to = next.to;
    return true;
}

/* Merges an owned row's spans with its plain elements. */
static bool find_stretches(plain *p, int row)
{
    const tj_space *space = p->assembly->space;
    int32_t s = space->span_start[row], last = space->element_start[row + 1];
    for (int32_t e = space->element_start[row]; e <= last; e++) {
        const tj_element *element = e < last ? &space->elements.items[e] : NULL;
        int32_t i = element ? element->cell % space->grid->nx : space->grid->nx;
        for (; s < space->span_start[row + 1] && space->spans.items[s].from < i; s++)
            if (!add_stretch(p, row, space->spans.items[s]))
                return false;
        if (element && element->plain &&
            !add_stretch(p, row, (tj_span){i, i + 1, space->interface->labels[element->cell]}))
            return false;
    }
    return true;
}

static tj_status make_stencil(plain *p, int row, tj_span cells, tj_error *error)
{
    cell_matrices one;
    cells.to = cells.from + 1;
    TJ_TRY(integrate(p, row, cells, &one, error));
    p->matrix->stencils[cells.material] = (tj_stencil){{
        [TJ_EAST] = 2 * one.entry[BOTTOM][0],
        [TJ_NORTH] = 2 * one.entry[LEFT][0],
        [TJ_NORTH_EAST] = one.entry[RISING][0],
        [TJ_NORTH_WEST] = one.entry[FALLING][0],
        [TJ_EXCESS] = 4 * one.entry[COUPLINGS][0],
    }};
    p->suits_stencil[cells.material] = one.grade[0] != ANISOTROPIC;
    return TJ_OK;
}

static tj_status allocate_planes(plain *p, int material, tj_error *error)
{
    const tj_space *space = p->assembly->space;
    int planes = tj_form_has_mass(&p->assembly->form, material) ? TJ_PLANES : TJ_EXCESS;
    if (!p->grades) {
        TJ_TRY(
            tj_check_memory(110.0 * space->node_count, "a solve with varying coefficients", error));
        TJ_NEED(p->grades = TJ_ARRAY(&p->pool, int16_t, space->node_count), error);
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
    make_table(p);
    for (int row = grid->own_from; row < grid->own_to; row++) {
        TJ_NEED(find_stretches(p, row), error);
        p->stretch_start[row + 1] = (int32_t)p->stretches.count;
        for (int32_t s = p->stretch_start[row]; s < p->stretch_start[row + 1]; s++) {
            tj_span cells = p->stretches.items[s];
            if (!seen[cells.material])
                TJ_TRY(varies(p->assembly, cells.material)
                           ? allocate_planes(p, cells.material, error)
                           : make_stencil(p, row, cells, error));
            seen[cells.material] = true;
        }
    }
    return TJ_OK;
}

TJ_VECTORISED static void scatter(const cell_matrices *restrict cells, tj_matrix *matrix,
                                  int32_t node, int entries)
{
    const int32_t up = matrix->columns;
    const struct {
        tj_plane plane;
        int32_t offset;
    } places[ENTRIES] = {{TJ_EAST, 0},        {TJ_EAST, up},      {TJ_NORTH, 0},  {TJ_NORTH, 1},
                         {TJ_NORTH_EAST, 0},  {TJ_NORTH_WEST, 1}, {TJ_EXCESS, 0}, {TJ_EXCESS, 1},
                         {TJ_EXCESS, up + 1}, {TJ_EXCESS, up}};
    for (int e = 0; e < entries; e++) {
        double *restrict plane = matrix->planes[places[e].plane] + node + places[e].offset;
        for (int k = 0; k < cells->cells; k++)
            plane[k] += cells->entry[e][k];
    }
}

static tj_status store_rows(void *context, int from, int to, int thread, tj_error *error)
{
    (void)thread;
    const plain *p = context;
    for (int row = from; row < to; row++)
        for (int32_t s = p->stretch_start[row]; s < p->stretch_start[row + 1]; s++) {
            tj_span cells = p->stretches.items[s];
            int entries =
                tj_form_has_mass(&p->assembly->form, cells.material) ? ENTRIES : COUPLINGS;
            for (; cells.from < cells.to && varies(p->assembly, cells.material);
                 cells.from += TJ_SWEEP_CELLS) {
                cell_matrices out;
                int32_t node = row * p->matrix->columns + cells.from;
                TJ_TRY(integrate(p, row, cells, &out, error));
                scatter(&out, p->matrix, node, entries);
                memcpy(&p->grades[node], out.grade, out.cells * sizeof *out.grade);
            }
        }
    return TJ_OK;
}

TJ_VECTORISED static void slot_stored(const int16_t *restrict grades, int32_t up, int32_t from,
                                      int32_t to, int32_t *restrict slot)
{
    for (int32_t n = from; n < to; n++) {
        const int around[3] = {grades[n - 1], grades[n - up], grades[n - up - 1]};
        int least = grades[n], most = grades[n];
        for (int k = 0; k < 3; k++) {
            least = around[k] < least ? around[k] : least;
            most = around[k] > most ? around[k] : most;
        }
        slot[n] = least != ANISOTROPIC && most - least <= MOST_GRADE_STEP ? TJ_SLOT_STORED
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
        tj_span below = p->stretches.items[a], above = p->stretches.items[b];
        int32_t from = first + (below.from > above.from ? below.from : above.from) + 1;
        int32_t to = first + (below.to < above.to ? below.to : above.to);
        if (below.material == above.material && varies(p->assembly, below.material))
            slot_stored(p->grades, up, from, to, slot);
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
    if (p->grades)
        TJ_TRY(tj_sweep_rows(space, task, "assembly", p->assembly->form.model->thread_safe,
                             store_rows, p));
    return tj_sweep_rows(space, task, "assembly", true, slot_rows, p);
}

tj_status tj_assemble_plain(const tj_assembly *assembly, tj_matrix *matrix, const tj_task *task)
{
    plain p = {.assembly = assembly, .matrix = matrix};
    tj_status status = assemble(&p, task);
    tj_pool_clear(&p.pool);
    return status;
}

/* The material of a cell that is plain and this rank's, or TJ_ANY. */
static int plain_material(const tj_space *space, int i, int row)
{
    const tj_grid *grid = space->grid;
    if (i < 0 || i >= grid->nx || row < grid->own_from || row >= grid->own_to)
        return TJ_ANY;
    int32_t cell = row * grid->nx + i, label = space->interface->labels[cell];
    if (label < 0 || tj_is_hole(space->interface->problem, label))
        return TJ_ANY;
    const tj_element *element =
        space->masters || space->twin_count ? tj_space_element(space, cell) : NULL;
    return !element || element->plain ? label : TJ_ANY;
}

static double stored(const tj_matrix *matrix, int32_t node, int dx, int dy)
{
    if (dx == 0 && dy == 0)
        return matrix->planes[TJ_EXCESS] ? matrix->planes[TJ_EXCESS][node] : 0;
    bool mirrored = dy < 0 || (dy == 0 && dx < 0);
    tj_plane plane = dy == 0    ? TJ_EAST
                     : dx == 0  ? TJ_NORTH
                     : dx == dy ? TJ_NORTH_EAST
                                : TJ_NORTH_WEST;
    return matrix->planes[plane][mirrored ? node + dy * matrix->columns + dx : node];
}

int tj_plain_row(const tj_assembly *assembly, const tj_matrix *matrix, int32_t node, double row[9])
{
    int i = node % matrix->columns, j = node / matrix->columns, mask = 0, from_planes = 0;
    memset(row, 0, 9 * sizeof *row);
    for (int cell = 0; cell < 4; cell++) {
        int dx = cell % 2 ? 1 : -1, dy = cell / 2 ? 1 : -1;
        int material = plain_material(assembly->space, i - (dx < 0), j - (dy < 0));
        if (material == TJ_ANY)
            continue;
        int reach = 1 << 4 | 1 << (4 + dx) | 1 << (4 + 3 * dy) | 1 << (4 + 3 * dy + dx);
        const double *stencil = matrix->stencils[material].entry; /* zero if it varies */
        mask |= reach;
        from_planes |= varies(assembly, material) ? reach : 0;
        row[4] += stencil[TJ_EXCESS] / 4;
        row[4 + dx] += stencil[TJ_EAST] / 2;
        row[4 + 3 * dy] += stencil[TJ_NORTH] / 2;
        row[4 + 3 * dy + dx] += stencil[dx == dy ? TJ_NORTH_EAST : TJ_NORTH_WEST];
    }
    for (int k = 0; from_planes && k < 9; k++)
        if (from_planes >> k & 1)
            row[k] += stored(matrix, node, k % 3 - 1, k / 3 - 1);
    return mask & ~(1 << 4);
}

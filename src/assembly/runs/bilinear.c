/* A bilinear cell's matrix is linear in the coefficients at its four Gauss points, with factors
 * that are the same in every root. So the factors are tabulated once, and the matrices of a
 * whole run are a few products of that table with rows of coefficients, which vectorise across
 * the cells. */
#include "assembly/runs/bilinear.h"

#include <string.h>

#include "assembly/nonlinear/iterate.h"
#include "base/machine.h"

enum { BOTTOM, TOP, LEFT, RIGHT, RISING, FALLING, COUPLINGS, ENTRIES = TJ_CELL_ENTRIES };
static const int pairs[COUPLINGS][2] = {{0, 1}, {3, 2}, {0, 3}, {1, 2}, {0, 2}, {1, 3}};

enum { SCALAR, XX, YY, XY, MASS };

/* The largest ratio of beta's eigenvalues, in units of the cell's sides, that a nine-point row may
 * have. Multigrid smooths constant stencils with as many sweeps as they need, and stored rows with
 * one. */
static const double MOST_ANISOTROPY_IF_CONSTANT = 450, MOST_ANISOTROPY_IF_STORED = 2.3;

void tj_bilinear_table_fill(const tj_mesh *mesh, tj_bilinear_table *table)
{
    for (int g = 0; g < 4; g++) {
        for (int e = 0; e < COUPLINGS; e++) {
            tj_jet a = tj_corner_function(pairs[e][0], tj_gauss_point(g));
            tj_jet b = tj_corner_function(pairs[e][1], tj_gauss_point(g));
            table->factor[XX][e][g] = a.gradient.x * b.gradient.x / (mesh->hx * mesh->hx);
            table->factor[YY][e][g] = a.gradient.y * b.gradient.y / (mesh->hy * mesh->hy);
            table->factor[XY][e][g] =
                (a.gradient.x * b.gradient.y + a.gradient.y * b.gradient.x) / (mesh->hx * mesh->hy);
            table->factor[SCALAR][e][g] = table->factor[XX][e][g] + table->factor[YY][e][g];
            table->factor[MASS][e][g] = a.value * b.value;
        }
        for (int corner = 0; corner < 4; corner++)
            table->factor[MASS][COUPLINGS + corner][g] =
                tj_corner_function(corner, tj_gauss_point(g)).value;
    }
}

TJ_VECTORISED static void add_term(const double table[ENTRIES][4], int entries,
                                   const double *restrict weight, const double *restrict values,
                                   tj_bilinear_cells *restrict out)
{
    const int n = out->cells;
    double weighted[4][TJ_RUN_CELLS];
    for (int k = 0; k < n; k++)
        for (int g = 0; g < 4; g++)
            weighted[g][k] = weight[g * n + k] * values[g * n + k];
    for (int e = 0; e < entries; e++)
        for (int k = 0; k < n; k++)
            out->entry[e][k] += table[e][0] * weighted[0][k] + table[e][1] * weighted[1][k] +
                                table[e][2] * weighted[2][k] + table[e][3] * weighted[3][k];
}

TJ_VECTORISED static void find_magnitudes(const tj_mesh *mesh, double most_anisotropy,
                                          const tj_betas *restrict beta,
                                          tj_bilinear_cells *restrict out)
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
        out->magnitude[k] = (int16_t)(isotropic ? (int)(bits >> 52) : TJ_ANISOTROPIC);
    }
}

tj_status tj_bilinear_integrate(const tj_assembly *assembly, const tj_bilinear_table *table,
                                int row, tj_cell_run cells, tj_bilinear_cells *out, tj_error *error)
{
    const tj_form *form = &assembly->form;
    const tj_space *space = assembly->space;
    tj_gauss_cells batch;
    tj_coefficients c;
    tj_points points = tj_gauss_cells_fill(space, row, cells.from, cells.to, form->t, &batch);
    tj_state_points state;
    if (form->state)
        tj_iterate_on_cells(form, space, row * (space->grid->nx + 1) + cells.from, &points, &state);
    TJ_TRY(form->state ? tj_form_tangent(form, cells.material, &state, &c, error)
                       : tj_form_coefficients(form, cells.material, &points, &c, error));
    out->cells = batch.cells;
    memset(out->entry, 0, sizeof out->entry);
    add_term(table->factor[c.tensor ? XX : SCALAR], COUPLINGS, batch.weight, c.beta.xx, out);
    if (c.tensor) {
        add_term(table->factor[YY], COUPLINGS, batch.weight, c.beta.yy, out);
        add_term(table->factor[XY], COUPLINGS, batch.weight, c.beta.xy, out);
    }
    find_magnitudes(space->grid->mesh,
                    tj_form_varies(form, cells.material) ? MOST_ANISOTROPY_IF_STORED
                                                         : MOST_ANISOTROPY_IF_CONSTANT,
                    &c.beta, out);
    out->has_mass = c.has_mass;
    if (c.has_mass)
        add_term(table->factor[MASS], ENTRIES, batch.weight, c.mass, out);

    return TJ_OK;
}

tj_stencil tj_bilinear_stencil(const tj_bilinear_cells *cells)
{
    return (tj_stencil){{
        [TJ_EAST] = 2 * cells->entry[BOTTOM][0],
        [TJ_NORTH] = 2 * cells->entry[LEFT][0],
        [TJ_NORTH_EAST] = cells->entry[RISING][0],
        [TJ_NORTH_WEST] = cells->entry[FALLING][0],
        [TJ_EXCESS] = 4 * cells->entry[COUPLINGS][0],
    }};
}

TJ_VECTORISED void tj_bilinear_scatter(const tj_bilinear_cells *cells, tj_matrix *matrix,
                                       int32_t node)
{
    const int32_t up = matrix->columns;
    const struct {
        tj_plane plane;
        int32_t offset;
    } places[ENTRIES] = {{TJ_EAST, 0},        {TJ_EAST, up},      {TJ_NORTH, 0},  {TJ_NORTH, 1},
                         {TJ_NORTH_EAST, 0},  {TJ_NORTH_WEST, 1}, {TJ_EXCESS, 0}, {TJ_EXCESS, 1},
                         {TJ_EXCESS, up + 1}, {TJ_EXCESS, up}};
    for (int e = 0; e < (cells->has_mass ? ENTRIES : COUPLINGS); e++) {
        double *restrict plane = matrix->planes[places[e].plane] + node + places[e].offset;
        for (int k = 0; k < cells->cells; k++)
            plane[k] += cells->entry[e][k];
    }
}

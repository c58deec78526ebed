/* What the corrected scheme keeps with a matrix: where bends may be, and the operator on them. */
#include "assembly/corrected/correction.h"

#include "base/communicator.h"
#include "base/machine.h"
#include "space/runs.h"

enum { XX, YY, XY, MASS, TERMS };

/* Beside an interface, a bent edge faces a straight one. If a cell conducts far better between the
 * two than along them, their difference drives a false flow; so past this ratio, edges stay
 * straight. */
static const double most_anisotropy = 30;

typedef struct {
    const tj_assembly *assembly;
    tj_correction *correction;
    tj_bend_matrix factor[4][TERMS]; /* of each coefficient, at each Gauss point */
    double (*barred)[2];             /* as for tj_bend_lines_find */
} maker;

static void fill_factors(maker *m)
{
    static const tj_cell_bends units[4] = {{.bottom = 1}, {.top = 1}, {.left = 1}, {.right = 1}};
    const tj_mesh *mesh = m->assembly->space->grid->mesh;
    for (int g = 0; g < 4; g++)
        for (int edge = 0; edge < 4; edge++)
            for (int corner = 0; corner < 4; corner++) {
                tj_jet u = tj_bend_jet(units[edge], tj_gauss_point(g));
                tj_jet v = tj_corner_function(corner, tj_gauss_point(g));
                tj_point du = {u.gradient.x / mesh->hx, u.gradient.y / mesh->hy};
                tj_point dv = {v.gradient.x / mesh->hx, v.gradient.y / mesh->hy};
                m->factor[g][XX].entry[edge][corner] = du.x * dv.x;
                m->factor[g][YY].entry[edge][corner] = du.y * dv.y;
                m->factor[g][XY].entry[edge][corner] = du.x * dv.y + du.y * dv.x;
                m->factor[g][MASS].entry[edge][corner] = u.value * v.value;
            }
}

/* Fewer than three cells get no bends anyway. */
static void bar_if_anisotropic(const maker *m, int material, const tj_betas *beta, size_t count)
{
    const tj_mesh *mesh = m->assembly->space->grid->mesh;
    const double aspect = mesh->hx / mesh->hy;
    for (size_t q = 0; q < count; q++) {
        double in_x = beta->xx[q] / aspect, in_y = beta->yy[q] * aspect;
        if ((in_y > most_anisotropy * in_x && mesh->nx > 2) ||
            (in_x > most_anisotropy * in_y && mesh->ny > 2)) {
#pragma omp atomic write
            m->barred[material][in_x > in_y] = 1;
        }
    }
}

/* Fills a matrix for each of the first TJ_RUN_CELLS of `cells`. */
TJ_VECTORISED static tj_status integrate(const maker *m, int row, tj_cell_run cells,
                                         tj_bend_matrix *matrices, tj_error *error)
{
    const tj_form *form = &m->assembly->form;
    tj_gauss_cells batch;
    tj_coefficients c;
    const double *coefficients[TERMS] = {c.beta.xx, c.beta.yy, c.beta.xy, c.mass};

    tj_points points =
        tj_gauss_cells_fill(m->assembly->space, row, cells.from, cells.to, form->t, &batch);
    TJ_TRY(tj_form_coefficients(form, cells.material, &points, &c, error));
    bar_if_anisotropic(m, cells.material, &c.beta, points.count);

    for (int k = 0; k < batch.cells; k++) {
        tj_bend_matrix sum = {0};
        for (int g = 0, q = k; g < 4; g++, q += batch.cells)
            for (int term = 0; term < (c.has_mass ? TERMS : MASS); term++)
                for (int edge = 0; edge < 4; edge++)
#pragma omp simd
                    for (int corner = 0; corner < 4; corner++)
                        sum.entry[edge][corner] += batch.weight[q] * coefficients[term][q] *
                                                   m->factor[g][term].entry[edge][corner];
        matrices[k] = sum;
    }
    return TJ_OK;
}

static tj_status integrate_rows(void *context, int from, int to, int thread, tj_error *error)
{
    (void)thread;
    const maker *m = context;
    const tj_interface *interface = m->assembly->space->interface;
    const int32_t nx = interface->grid.nx;
    for (int row = from; row < to; row++) {
        const int32_t *labels = &interface->labels[row * nx];
        for (tj_cell_run cells = {0}; cells.from < nx; cells.from = cells.to) {
            cells.material = labels[cells.from];
            while (cells.to < nx && cells.to - cells.from < TJ_RUN_CELLS &&
                   labels[cells.to] == cells.material)
                cells.to++;
            if (cells.material >= 0 && !tj_is_hole(interface->problem, cells.material) &&
                tj_form_varies(&m->assembly->form, cells.material))
                TJ_TRY(integrate(m, row, cells, &m->correction->by_cell[row * nx + cells.from],
                                 error));
        }
    }
    return TJ_OK;
}

static tj_status make_matrices(maker *m, tj_pool *pool, const tj_task *task)
{
    const tj_assembly *assembly = m->assembly;
    tj_correction *correction = m->correction;
    const tj_space *space = assembly->space;
    const tj_problem *problem = space->interface->problem;
    bool varies = false;
    fill_factors(m);
    correction->by_material = TJ_ARRAY(pool, tj_bend_matrix, problem->spec.material_count);
    m->barred = tj_allocate(pool, (size_t)problem->spec.material_count, sizeof *m->barred);
    TJ_NEED(correction->by_material && m->barred, task->error);
    for (int k = 0; k < problem->spec.material_count && space->grid->own_from < space->grid->own_to;
         k++) {
        if (tj_is_hole(problem, k))
            continue;
        if (tj_form_varies(&assembly->form, k))
            varies = true;
        else
            TJ_TRY(integrate(m, space->grid->own_from, (tj_cell_run){0, 1, k},
                             &correction->by_material[k], task->error));
    }
    if (!varies)
        return TJ_OK;
    size_t cells = (size_t)space->grid->rows * (size_t)space->grid->nx;
    TJ_TRY(tj_check_memory((double)(cells * sizeof(tj_bend_matrix)),
                           "the corrected scheme with varying coefficients", task->error));
    TJ_NEED(correction->by_cell = TJ_ARRAY(pool, tj_bend_matrix, cells), task->error);
    return tj_for_strips(space, task, "assembly", assembly->form.model->thread_safe, integrate_rows,
                         m);
}

static tj_status warn_if_barred(const maker *m, const tj_task *task)
{
    const tj_problem *problem = m->assembly->space->interface->problem;
    for (int k = 0; k < problem->spec.material_count; k++)
        if (m->barred[k][0] || m->barred[k][1])
            return tj_warn(task,
                           "the scheme \"corrected\" leaves %s uncorrected along %s, and any other "
                           "material whose cells conduct over %g times better one way than the "
                           "other; choose 'n' to even that out",
                           tj_material_label(problem, k).text, m->barred[k][0] ? "x" : "y",
                           most_anisotropy);
    return TJ_OK;
}

tj_status tj_correction_make(const tj_assembly *assembly, tj_pool *pool, tj_correction *correction,
                             const tj_task *task)
{
    const tj_space *space = assembly->space;
    maker m = {.assembly = assembly, .correction = correction};
    TJ_TRY(tj_agree(task, make_matrices(&m, pool, task)));
    tj_reduce(task->communicator, TJ_GREATEST, (double *)m.barred,
              2 * (size_t)space->interface->problem->spec.material_count);
    TJ_TRY(tj_agree(task, warn_if_barred(&m, task)));
    return tj_agree(task, tj_bend_lines_find(space, (const double(*)[2])m.barred, pool,
                                             &correction->lines, task->error));
}

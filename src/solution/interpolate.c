/* Solutions made from values at the vertices: the interpolant, and initial states. */
#include "base/communicator.h"
#include "solution/solution.h"
#include "space/ranks.h"
#include "space/sweep.h"

typedef struct {
    tj_solution *solution;
    const tj_datum *datum;
    const tj_solution *from; /* takes the place of any datum */
} filler;

static const tj_datum *datum_of(const filler *f, int material)
{
    return f->datum ? f->datum : &f->solution->model->materials[material].exact;
}

static tj_status fill_nodes(const filler *f, int row, int above, const tj_span *span,
                            tj_error *error)
{
    const tj_grid *grid = f->solution->space->grid;
    for (int from = span->from; from <= span->to; from += TJ_BATCH) {
        double x[TJ_BATCH], y[TJ_BATCH];
        int count = span->to + 1 - from < TJ_BATCH ? span->to + 1 - from : TJ_BATCH;
        int32_t node = (row + above) * (grid->nx + 1) + from;
        for (int k = 0; k < count; k++) {
            x[k] = tj_mesh_x(grid->mesh, from + k);
            y[k] = tj_mesh_y(grid->mesh, grid->row[row] + above);
            if (f->from)
                f->solution->values[node + k] = f->from->values[node + k];
        }
        tj_points points = {.count = (size_t)count, .x = x, .y = y, .t = f->solution->t};
        if (!f->from)
            TJ_TRY(tj_datum_evaluate(datum_of(f, span->material), &points,
                                     &f->solution->values[node], error));
    }
    return TJ_OK;
}

/* A span's upper nodes are the next row's lower ones, or an element's, except at the strip's top.
 */
static tj_status fill_rows(void *context, int from, int to, int thread, tj_error *error)
{
    (void)thread;
    const filler *f = context;
    const tj_space *space = f->solution->space;
    for (int row = from; row < to; row++)
        for (int32_t s = space->span_start[row]; s < space->span_start[row + 1]; s++)
            for (int above = 0; above <= (row + 1 == space->grid->own_to); above++)
                TJ_TRY(fill_nodes(f, row, above, &space->spans.items[s], error));
    return TJ_OK;
}

static tj_status fill_vertex(const filler *f, const tj_element *element, int32_t triangle,
                             int32_t vertex, int material, tj_point inward, tj_error *error)
{
    const tj_space *space = f->solution->space;
    int32_t dof = tj_space_dof(space, element, vertex, material);
    tj_point unit = tj_interface_vertex(space->interface, element->cell, vertex);
    if (dof < 0)
        return TJ_OK;
    if (f->from) {
        tj_sample sample;
        tj_view_sample_in(f->from, element->cell, triangle, unit, &sample);
        f->solution->values[dof] = sample.u;
        return TJ_OK;
    }
    /* One field for all materials shows which side of a jump is meant only from within, so it is
     * extrapolated from two points just inside the piece. */
    bool within = f->datum && space->twin_count > 0;
    double x[2], y[2], values[2] = {0};
    for (int k = 0; k < 2; k++) {
        double step = within ? 1e-5 * (k + 1) : 0;
        tj_point at = tj_grid_point(
            space->grid, element->cell,
            (tj_point){unit.x + step * (inward.x - unit.x), unit.y + step * (inward.y - unit.y)});
        x[k] = at.x;
        y[k] = at.y;
    }
    tj_points points = {.count = within ? 2 : 1, .x = x, .y = y, .t = f->solution->t};
    TJ_TRY(tj_datum_evaluate(datum_of(f, material), &points, values, error));
    f->solution->values[dof] = within ? values[0] + (values[0] - values[1]) : values[0];
    return TJ_OK;
}

static tj_status fill_element(const filler *f, const tj_element *element, tj_error *error)
{
    const tj_interface *interface = f->solution->space->interface;
    const tj_cut *cut = tj_interface_cut(interface, element->cell);
    for (int corner = 0; !cut && corner < 4; corner++)
        TJ_TRY(fill_vertex(f, element, 0, corner, interface->labels[element->cell],
                           (tj_point){0.5, 0.5}, error));
    for (int32_t t = 0; cut && t < cut->triangle_count; t++) {
        const int32_t *v = cut->triangles[t].vertex;
        const tj_point *p = cut->vertices;
        int material = cut->materials[cut->triangles[t].piece];
        tj_point centre = {(p[v[0]].x + p[v[1]].x + p[v[2]].x) / 3,
                           (p[v[0]].y + p[v[1]].y + p[v[2]].y) / 3};
        for (int k = 0; k < 3 && !tj_is_hole(interface->problem, material); k++)
            TJ_TRY(fill_vertex(f, element, t, v[k], material, centre, error));
    }
    return TJ_OK;
}

static tj_status fill_locally(filler *f, const tj_task *task)
{
    tj_solution *solution = f->solution;
    const tj_space *space = solution->space;
    bool threaded = solution->model->thread_safe &&
                    (!f->datum || !f->datum->field || tj_field_is_thread_safe(f->datum->field));
    TJ_TRY(tj_sweep_rows(space, task, "interpolation", threaded, fill_rows, f));
    for (size_t e = 0; e < space->elements.count; e++)
        if (tj_grid_owns(space->grid, space->elements.items[e].cell))
            TJ_TRY(fill_element(f, &space->elements.items[e], task->error));
    tj_data data = {.model = solution->model, .t = solution->t};
    TJ_TRY(tj_set_flux_values(space, &data, solution->values, NULL, task));
    /* The values that edge terms compare with are those of the function itself. */
    for (size_t k = 0; k < space->pins.count; k++) {
        const tj_pin *pin = &space->pins.items[k];
        const tj_site *site = tj_space_site(space, pin->dof);
        tj_patch patch;
        double polynomial[4];
        if (!site || site->kind != TJ_SITE_GAUSS)
            continue;
        tj_patch_of_bank(space, &space->interface->facets.items[pin->facet].bank[0], &patch);
        tj_patch_combine(&patch, solution->values, polynomial);
        solution->values[pin->dof] = tj_patch_jet(&patch, polynomial, site->unit).value;
    }
    return TJ_OK;
}

static tj_status fill(filler f, const tj_task *task)
{
    tj_solution *solution = f.solution;
    tj_halo_forget(solution->space, solution->values);
    TJ_TRY(tj_agree(task, fill_locally(&f, task)));
    return tj_halo_fetch(solution->space, solution->values, task);
}

tj_status tj_solution_fill(tj_solution *solution, const tj_datum *datum, const tj_task *task)
{
    return fill((filler){solution, datum, NULL}, task);
}

tj_status tj_solution_transfer(tj_solution *solution, const tj_solution *from, const tj_task *task)
{
    return fill((filler){solution, NULL, from}, task);
}

static tj_status prepare(tj_space *space, tj_solution **solution, tj_task *task)
{
    tj_reading reading = {.through = TJ_GROUP_ALL,
                          .kept = space->model,
                          .keep = TJ_GROUP_BETA,
                          .measured_only = true};
    tj_model *model = NULL;
    TJ_TRY(tj_solution_new(space, NULL, &space->options, space->time, solution, task->error));
    task->warnings = &(*solution)->warnings;
    TJ_TRY(tj_model_new(space->interface->problem, reading, task, &model));
    (*solution)->model = model;
    return TJ_OK;
}

tj_status tj_space_interpolate(tj_space *space, tj_solution **solution, tj_error *error)
{
    TJ_CLEAR(solution, error);
    TJ_GIVEN(space, error);
    TJ_TRY(tj_need_exact(space->interface->problem, "an interpolant", error));
    tj_solution *made = NULL;
    tj_task task = tj_task_make(&space->options, space->grid->mesh->communicator, NULL, error);
    tj_status status = tj_agree(&task, prepare(space, &made, &task));
    if (status == TJ_OK)
        status = tj_solution_fill(made, NULL, &task);
    if (status == TJ_OK)
        *solution = made;
    else
        tj_solution_release(made);
    return status;
}

/* The distance from the exact solution, in three norms. */
#include "base/communicator.h"
#include "base/machine.h"
#include "solution/local.h"
#include "space/sweep.h"

enum { CHUNK = 256 };

typedef struct {
    double max, l2, h1; /* the last two squared */
} sums;

typedef struct {
    const tj_solution *solution;
    tj_pool pool;
    tj_purpose purpose;
    tj_quadrature square; /* the rule on spans */
    bool completed;       /* whether that is two-point Gauss, which misses a part of the L2 norm */
    tj_bundle **bundles;  /* by material: the exact solution and its gradient, where they vary */
    sums *strips, *chunks;
} measurer;

static tj_status evaluate_exact(const measurer *m, int material, const tj_points *points,
                                tj_jets *exact, tj_error *error)
{
    const tj_material_data *data = &m->solution->model->materials[material];
    const tj_datum *datums[3] = {&data->exact, &data->gradient[0], &data->gradient[1]};
    double *const values[3] = {exact->u, exact->dx, exact->dy};
    const tj_bundle *bundle = m->bundles[material];
    if (bundle)
        TJ_TRY(tj_bundle_evaluate(bundle, points, values, error));
    for (int k = 0; k < 3; k++)
        if (!bundle || !tj_all_allowed(values[k], points->count, TJ_FINITE))
            TJ_TRY(tj_datum_evaluate(datums[k], points, values[k], error));
    return TJ_OK;
}

/* The squared errors of a run of cells, and the coefficients of the quadratic Legendre
 * polynomials in x and y, which vanish at two Gauss points but show in the slopes there. */
typedef struct {
    double l2[TJ_BATCH], h1[TJ_BATCH], legendre_x[TJ_BATCH], legendre_y[TJ_BATCH];
} cell_errors;

TJ_VECTORISED static void add_point(const measurer *m, int q, const tj_jets *restrict u,
                                    const tj_points *points, const tj_jets *restrict exact,
                                    cell_errors *restrict cells)
{
    const tj_space *space = m->solution->space;
    const tj_mesh *mesh = space->grid->mesh;
    const tj_point unit = m->square.unit[q];
    const double *restrict x = points->x;
    const double flat = tj_turn(space, 0), slope = tj_turn(space, 1) - flat;
    const double weight = m->square.weight[q] * mesh->hx * mesh->hy;
    const double lever_x = (unit.x - 0.5) * mesh->hx / 4, lever_y = (unit.y - 0.5) * mesh->hy / 4;
    const int count = (int)points->count;
    for (int k = 0; k < count; k++) {
        double e = u->u[k] - exact->u[k], w = weight * (flat + slope * x[k]);
        double ex = u->dx[k] - exact->dx[k], ey = u->dy[k] - exact->dy[k];
        cells->l2[k] += w * e * e;
        cells->h1[k] += w * (ex * ex + ey * ey);
        cells->legendre_x[k] += lever_x * ex;
        cells->legendre_y[k] += lever_y * ey;
    }
}

TJ_VECTORISED static void add_cells(const measurer *m, const cell_errors *restrict cells, int from,
                                    int count, sums *total)
{
    const tj_space *space = m->solution->space;
    const tj_mesh *mesh = space->grid->mesh;
    const double weight = m->completed ? mesh->hx * mesh->hy / 5 : 0;
    const double first = tj_turn(space, tj_mesh_x(mesh, from + 0.5));
    const double step = (tj_turn(space, 1) - tj_turn(space, 0)) * mesh->hx;
    double l2 = 0, h1 = 0;
#pragma omp simd reduction(+ : l2, h1)
    for (int k = 0; k < count; k++) {
        double missed = cells->legendre_x[k] * cells->legendre_x[k] +
                        cells->legendre_y[k] * cells->legendre_y[k];
        l2 += cells->l2[k] + weight * (first + k * step) * missed;
        h1 += cells->h1[k];
    }
    total->l2 += l2;
    total->h1 += h1;
}

TJ_VECTORISED static tj_points place(const tj_solution *solution, int row, int from, int count,
                                     tj_point unit, double *restrict x, double *restrict y)
{
    const tj_grid *grid = solution->space->grid;
    const double x0 = grid->mesh->box.x0, hx = grid->mesh->hx;
    const double height = tj_mesh_y(grid->mesh, grid->row[row] + unit.y);
    for (int k = 0; k < count; k++) {
        x[k] = x0 + (from + k + unit.x) * hx;
        y[k] = height;
    }
    return (tj_points){.count = (size_t)count, .x = x, .y = y, .t = solution->t};
}

TJ_VECTORISED static double largest_difference(const double *a, const double *b, int count,
                                               double largest)
{
#pragma omp simd reduction(max : largest)
    for (int k = 0; k < count; k++)
        largest = fabs(a[k] - b[k]) > largest ? fabs(a[k] - b[k]) : largest;
    return largest;
}

/* Each cell answers for its lower left node; the others are other cells', since elements
 * surround every span. */
static tj_status measure_cells(const measurer *m, int row, int from, int count, int material,
                               sums *total, tj_error *error)
{
    const tj_solution *solution = m->solution;
    const int32_t node = row * (solution->space->grid->nx + 1) + from;
    double x[TJ_BATCH], y[TJ_BATCH];
    tj_jets u, exact;
    cell_errors cells = {0};
    for (int q = 0; q < m->square.count; q++) {
        tj_points points = place(solution, row, from, count, m->square.unit[q], x, y);
        TJ_TRY(evaluate_exact(m, material, &points, &exact, error));
        tj_sample_span(solution, node, count, m->square.unit[q], &u);
        add_point(m, q, &u, &points, &exact, &cells);
    }
    add_cells(m, &cells, from, count, total);
    tj_points nodes = place(solution, row, from, count, (tj_point){0, 0}, x, y);
    TJ_TRY(tj_datum_evaluate(&solution->model->materials[material].exact, &nodes, exact.u, error));
    total->max = largest_difference(&solution->values[node], exact.u, count, total->max);
    return TJ_OK;
}

static tj_status measure_rows(void *context, int from, int to, int thread, tj_error *error)
{
    (void)thread;
    const measurer *m = context;
    const tj_space *space = m->solution->space;
    sums total = {0};
    for (int row = from; row < to; row++)
        for (int32_t s = space->span_start[row]; s < space->span_start[row + 1]; s++) {
            const tj_span *span = &space->spans.items[s];
            for (int i = span->from; i < span->to; i += TJ_BATCH)
                TJ_TRY(measure_cells(m, row, i, span->to - i < TJ_BATCH ? span->to - i : TJ_BATCH,
                                     span->material, &total, error));
        }
    m->strips[(from - space->grid->own_from) / TJ_SWEEP_ROWS] = total;
    return TJ_OK;
}

static tj_status measure_patch(const measurer *m, const tj_patch *patch, sums *total,
                               tj_error *error)
{
    const tj_space *space = m->solution->space;
    tj_quadrature rule;
    tj_jets exact;
    tj_patch_quadrature(space, patch, m->purpose, &rule);
    tj_local local = tj_local_on(m->solution, patch);
    tj_points points = tj_quadrature_points(&rule, m->solution->t);
    TJ_TRY(evaluate_exact(m, patch->material, &points, &exact, error));
    for (int q = 0; q < rule.count; q++) {
        tj_jet u = tj_local_jet(&local, rule.unit[q]);
        double e = u.value - exact.u[q];
        double ex = u.gradient.x - exact.dx[q], ey = u.gradient.y - exact.dy[q];
        total->l2 += rule.weight[q] * e * e;
        total->h1 += rule.weight[q] * (ex * ex + ey * ey);
    }
    return TJ_OK;
}

static tj_status measure_element(const measurer *m, const tj_element *element, sums *total,
                                 tj_error *error)
{
    const tj_solution *solution = m->solution;
    const tj_space *space = solution->space;
    for (int p = 0; p < tj_patch_count(space, element); p++) {
        tj_patch patch;
        if (tj_patch_get(space, element, p, &patch))
            TJ_TRY(measure_patch(m, &patch, total, error));
    }
    for (int corner = 0; corner < 4; corner++) {
        int material = tj_space_corner_material(space, element->cell, corner);
        tj_point at = tj_grid_point(space->grid, element->cell,
                                    tj_interface_vertex(space->interface, element->cell, corner));
        tj_points node = {.count = 1, .x = &at.x, .y = &at.y, .t = solution->t};
        double u = 0;
        if (tj_is_hole(space->interface->problem, material))
            continue;
        TJ_TRY(tj_datum_evaluate(&solution->model->materials[material].exact, &node, &u, error));
        total->max = fmax(total->max, fabs(solution->values[element->corner_dof[corner]] - u));
    }
    return TJ_OK;
}

static tj_status measure_chunk(void *context, size_t chunk, int thread, tj_error *error)
{
    (void)thread;
    const measurer *m = context;
    const tj_space *space = m->solution->space;
    sums total = {0};
    for (size_t e = chunk * CHUNK; e < (chunk + 1) * CHUNK && e < space->elements.count; e++)
        if (tj_grid_owns(space->grid, space->elements.items[e].cell))
            TJ_TRY(measure_element(m, &space->elements.items[e], &total, error));
    m->chunks[chunk] = total;
    return TJ_OK;
}

static tj_status make_bundles(measurer *m, tj_error *error)
{
    const tj_model *model = m->solution->model;
    int materials = model->problem->spec.material_count;
    TJ_NEED(m->bundles = TJ_ARRAY(&m->pool, tj_bundle *, materials), error);
    for (int k = 0; k < materials; k++) {
        const tj_material_data *data = &model->materials[k];
        tj_field *fields[3] = {data->exact.field, data->gradient[0].field, data->gradient[1].field};
        if (tj_is_hole(model->problem, k))
            continue;
        TJ_TRY(tj_model_need_gradient(model, k, "its 'gradient'", error));
        if (fields[0] && fields[1] && fields[2] && model->thread_safe)
            TJ_TRY(tj_bundle_new(fields, 3, &m->bundles[k], error));
    }
    return TJ_OK;
}

static tj_status measure(measurer *m, sums *total, const tj_task *task)
{
    const tj_space *space = m->solution->space;
    const tj_mesh *mesh = space->grid->mesh;
    bool threaded = m->solution->model->thread_safe;
    size_t strips = tj_chunks((size_t)space->grid->rows, TJ_SWEEP_ROWS);
    size_t chunks = tj_chunks(space->elements.count, CHUNK);
    TJ_NEED(m->strips = TJ_ARRAY(&m->pool, sums, strips + chunks), task->error);
    m->chunks = m->strips + strips;
    m->completed = m->purpose == TJ_FOR_NORMS && tj_is_fine(mesh);
    tj_square_quadrature(m->completed ? TJ_FOR_FORMS : m->purpose, &m->square);
    TJ_TRY(make_bundles(m, task->error));
    TJ_TRY(tj_sweep_rows(space, task, "errors", threaded, measure_rows, m));
    TJ_TRY(tj_parallel(task, "errors", chunks, threaded, measure_chunk, m));
    for (size_t k = 0; k < strips + chunks; k++)
        *total = (sums){fmax(total->max, m->strips[k].max), total->l2 + m->strips[k].l2,
                        total->h1 + m->strips[k].h1};
    return TJ_OK;
}

tj_status tj_solution_errors(const tj_solution *solution, tj_rule rule, tj_errors *errors,
                             tj_error *error)
{
    TJ_GIVEN(solution, error);
    TJ_GIVEN(errors, error);
    const tj_problem *problem = solution->model->problem;
    TJ_TRY(tj_need_exact(problem, "measuring errors", error));
    if (rule != TJ_RULE_ACCURATE && rule != TJ_RULE_MIDPOINTS)
        return tj_fail(error, TJ_ERROR_INPUT, "'rule' has no known value");
    tj_task task = tj_solution_task(solution, error);
    tj_purpose accurate = tj_is_bent(solution) ? TJ_FOR_BENT_NORMS : TJ_FOR_NORMS;
    measurer m = {.solution = solution,
                  .purpose = rule == TJ_RULE_MIDPOINTS ? TJ_FOR_MIDPOINTS : accurate};
    sums total = {0};
    tj_status status = measure(&m, &total, &task);
    for (int k = 0; m.bundles && k < problem->spec.material_count; k++)
        tj_bundle_release(m.bundles[k]);
    tj_pool_clear(&m.pool);
    TJ_TRY(tj_agree(&task, status));
    double squares[2] = {total.l2, total.h1};
    tj_reduce(task.communicator, TJ_SUM, squares, 2);
    tj_reduce(task.communicator, TJ_GREATEST, &total.max, 1);
    *errors = (tj_errors){total.max, sqrt(squares[0]), sqrt(squares[1])};
    return TJ_OK;
}

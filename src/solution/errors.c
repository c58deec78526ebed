/* The distance from the exact solution, in three norms. The maximum is taken over the nodes. The
 * L2 norm and the H1 seminorm are sums over samples. Each thread adds to sums of its own share,
 * and those are added in order, so the result does not depend on the threads. */
#include "base/communicator.h"
#include "solution/nodes.h"
#include "solution/samples.h"
#include "space/runs.h"

typedef struct {
    double max, l2, h1; /* the last two squared */
} sums;

typedef struct {
    const tj_solution *solution;
    int material; /* the only one that counts, or TJ_ANY */
    bool cut;     /* whether only cut cells count */
    tj_pool pool;
    bool completed; /* whether runs have only two Gauss points each way, which miss some error */
    tj_bundle **bundles; /* by material: the exact solution and its gradient, where they vary */
    sums *shares;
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

/* Within a cell the error is mostly a quadratic Legendre polynomial in x and one in y. They vanish
 * at two Gauss points, but their coefficients show in the slopes there. */
TJ_INLINE double missed_by_gauss(const tj_samples *samples, const tj_jets *e, tj_point h)
{
    const int n = samples->cells;
    const double lever = (tj_gauss[1] - 0.5) / 4, mean_square = 1.0 / 5;
    double sum = 0;
#pragma omp simd reduction(+ : sum)
    for (int k = 0; k < n; k++) {
        double in_x = lever * h.x * (e->dx[n + k] - e->dx[k] + e->dx[3 * n + k] - e->dx[2 * n + k]);
        double in_y = lever * h.y * (e->dy[2 * n + k] - e->dy[k] + e->dy[3 * n + k] - e->dy[n + k]);
        sum += 2 * (samples->weight[k] + samples->weight[n + k]) * (in_x * in_x + in_y * in_y);
    }
    return mean_square * sum;
}

/* Turns the exact values into the errors, and adds their squares. */
TJ_VECTORISED static void add_squares(const measurer *m, const tj_samples *samples,
                                      tj_jets *restrict e)
{
    const tj_jets *u = &samples->jets;
    double l2 = 0, h1 = 0;
#pragma omp simd reduction(+ : l2, h1)
    for (size_t q = 0; q < samples->points.count; q++) {
        e->u[q] -= u->u[q];
        e->dx[q] -= u->dx[q];
        e->dy[q] -= u->dy[q];
        l2 += samples->weight[q] * e->u[q] * e->u[q];
        h1 += samples->weight[q] * (e->dx[q] * e->dx[q] + e->dy[q] * e->dy[q]);
    }
    if (m->completed && samples->cells > 0)
        l2 += missed_by_gauss(samples, e, tj_mesh_root_size(m->solution->space->grid->mesh));
    m->shares[samples->share].l2 += l2;
    m->shares[samples->share].h1 += h1;
}

static bool is_cut(const measurer *m, int32_t cell)
{
    const tj_cut *cut = tj_interface_cut(m->solution->space->interface, cell);
    return cut && cut->piece_count > 1;
}

/* Leaves no error in the cells that are not cut. */
static void keep_cut_cells(const measurer *m, const tj_samples *samples, tj_jets *exact)
{
    for (int k = 0; k < samples->item_count; k++) {
        const tj_batch_patch *own = &samples->batch->patches[k];
        for (int q = own->first; q < own->end && !is_cut(m, own->patch.cell); q++) {
            exact->u[q] = samples->jets.u[q];
            exact->dx[q] = samples->jets.dx[q];
            exact->dy[q] = samples->jets.dy[q];
        }
    }
}

static bool counts(const measurer *m, int material, bool in_run)
{
    return (m->material == TJ_ANY || m->material == material) && !(m->cut && in_run);
}

static tj_status measure_samples(void *context, const tj_samples *samples, tj_error *error)
{
    const measurer *m = context;
    tj_jets exact;
    if (!counts(m, samples->material, !samples->batch))
        return TJ_OK;
    TJ_TRY(evaluate_exact(m, samples->material, &samples->points, &exact, error));
    if (m->cut && samples->batch)
        keep_cut_cells(m, samples, &exact);
    add_squares(context, samples, &exact);
    return TJ_OK;
}

/* Compares the values of nodes of one material with the exact ones. */
TJ_VECTORISED static tj_status compare_nodes(void *context, const tj_node_batch *nodes,
                                             tj_error *error)
{
    const measurer *m = context;
    double exact[TJ_BATCH], largest = m->shares[nodes->share].max;
    if (!counts(m, nodes->material, !nodes->located))
        return TJ_OK;
    TJ_TRY(tj_datum_evaluate(&m->solution->model->materials[nodes->material].exact, &nodes->points,
                             exact, error));
    for (size_t k = 0; m->cut && k < nodes->points.count; k++)
        if (!is_cut(m, nodes->cell[k]))
            exact[k] = m->solution->values[nodes->dof[k]];
#pragma omp simd reduction(max : largest)
    for (size_t k = 0; k < nodes->points.count; k++)
        largest = tj_greater(largest, fabs(m->solution->values[nodes->dof[k]] - exact[k]));
    m->shares[nodes->share].max = largest;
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

static tj_status measure(measurer *m, tj_purpose purpose, sums *total, const tj_task *task)
{
    const tj_space *space = m->solution->space;
    bool threaded = m->solution->model->thread_safe;
    TJ_NEED(m->shares = TJ_ARRAY(&m->pool, sums, tj_sample_shares(space)), task->error);
    m->completed = purpose == TJ_FOR_NORMS && tj_is_fine(space->grid->mesh);
    TJ_TRY(make_bundles(m, task->error));
    tj_singularity *corners = NULL;
    if (purpose != TJ_FOR_MIDPOINTS)
        TJ_TRY(tj_find_patch_corners(space, &m->pool, &corners, task->error));
    TJ_TRY(tj_for_samples(&(tj_sample_loop){m->solution, purpose,
                                            m->completed ? TJ_FOR_FORMS : purpose, measure_samples,
                                            m, corners},
                          task, "errors", threaded));
    TJ_TRY(tj_for_nodes(&(tj_node_loop){space, m->solution->t, .consume = compare_nodes, m}, task,
                        "errors", threaded));
    for (size_t k = 0; k < tj_sample_shares(space); k++)
        *total = (sums){fmax(total->max, m->shares[k].max), total->l2 + m->shares[k].l2,
                        total->h1 + m->shares[k].h1};
    return TJ_OK;
}

tj_status tj_solution_errors(const tj_solution *solution, tj_rule rule, tj_errors *errors,
                             tj_error *error)
{
    return tj_solution_errors_in(solution, rule, TJ_ANY, false, errors, error);
}

tj_status tj_solution_errors_in(const tj_solution *solution, tj_rule rule, int material, bool cut,
                                tj_errors *errors, tj_error *error)
{
    TJ_GIVEN(solution, error);
    TJ_GIVEN(errors, error);
    const tj_problem *problem = solution->model->problem;
    TJ_TRY(tj_need_exact(problem, "measuring errors", error));
    if (rule != TJ_RULE_ACCURATE && rule != TJ_RULE_MIDPOINTS)
        return tj_fail(error, TJ_ERROR_INPUT, "'rule' has no known value");
    TJ_TRY(tj_check_solved(problem, material, error));
    tj_task task = tj_solution_task(solution, error);
    tj_purpose accurate = tj_is_bent(solution) ? TJ_FOR_BENT_NORMS : TJ_FOR_NORMS;
    measurer m = {.solution = solution, .material = material, .cut = cut};
    sums total = {0};
    tj_status status =
        measure(&m, rule == TJ_RULE_MIDPOINTS ? TJ_FOR_MIDPOINTS : accurate, &total, &task);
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

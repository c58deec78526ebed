/* The equations at one iterate of Newton's method, and the room that they need. */
#include <string.h>

#include "base/communicator.h"
#include "base/machine.h"
#include "linear/vector.h"
#include "solver/newton/newton.h"

static void apply_jacobian(void *context, const double *x, double *result)
{
    const tj_iteration *it = context;
    tj_jacobian_apply(&it->newton->residual, it->newton->linearised->assembly, x, result,
                      it->task->threads);
}

static tj_status read_guess(tj_solver *solver, tj_field *field, tj_model **model,
                            tj_solution **filled, const tj_task *task)
{
    tj_space *space = solver->space;
    tj_problem *problem = space->interface->problem;
    tj_datum guess = {.key = "guess", .owner = {.problem = problem}};
    tj_reading reading = {.through = TJ_GROUP_BETA, .kept = space->model, .keep = TJ_GROUP_BETA};
    tj_status status = tj_refuse_law(field, "guess", task->error);
    if (status == TJ_OK)
        status = tj_model_new(problem, reading, task, model);
    if (status == TJ_OK)
        status = tj_model_read(*model, field, &guess, task);
    if (status == TJ_OK)
        status =
            tj_solution_new(space, *model, &solver->options, solver->form.t, filled, task->error);
    TJ_TRY(tj_agree(task, status));
    TJ_TRY(tj_solution_fill(*filled, &guess, task));
    double *values = solver->newton->guess =
        TJ_ARRAY(&solver->newton->pool, double, space->dof_count);
    TJ_NEED_ALL(values, task);
    memcpy(values, (*filled)->values, (size_t)space->dof_count * sizeof *values);
    return TJ_OK;
}

static bool allocate(tj_newton *newton, const tj_space *space, int threads)
{
    double **vectors[] = {&newton->r, &newton->z, &newton->update, &newton->base, &newton->saved};
    for (size_t k = 0; k < sizeof vectors / sizeof *vectors; k++) {
        *vectors[k] = tj_spread_vector(&newton->pool, space->dof_count, threads);
        if (!*vectors[k])
            return false;
    }
    newton->nearby = (tj_nearby){apply_jacobian, .size = space->unknown_count};
    newton->panels =
        TJ_ARRAY(&newton->pool, tj_panels, space->interface->problem->spec.material_count);
    return newton->panels;
}

tj_status tj_newton_new(tj_solver *solver, tj_field *guess, const tj_task *task)
{
    solver->newton = tj_new(sizeof *solver->newton);
    TJ_NEED_ALL(solver->newton && allocate(solver->newton, solver->space, task->threads), task);
    if (!guess)
        return TJ_OK;
    tj_model *model = NULL;
    tj_solution *filled = NULL;
    tj_status status = read_guess(solver, guess, &model, &filled, task);
    tj_solution_release(filled);
    tj_model_release(model);
    return status;
}

void tj_newton_release(tj_newton *newton, int materials)
{
    if (!newton)
        return;
    for (int m = 0; newton->panels && m < materials; m++)
        tj_pool_clear(&newton->panels[m].pool);
    tj_solver_release(newton->linearised);
    tj_pool_clear(&newton->residual.pool);
    tj_pool_clear(&newton->nearby.pool);
    tj_pool_clear(&newton->pool);
    tj_delete(newton);
}

size_t tj_newton_bytes(const tj_newton *newton)
{
    return newton->pool.bytes + newton->residual.pool.bytes + newton->nearby.pool.bytes +
           tj_solver_bytes(newton->linearised);
}

void tj_measure_iterate(tj_iteration *it)
{
    const tj_interval u = tj_nodal_range(it->solution);
    it->size = fmax(fabs(u.lo), fabs(u.hi));
    /* Where u hardly varies, only its size says what is small. */
    const double least_range = 1e-4;
    it->state.scale = it->size > 0 ? fmax(u.hi - u.lo, least_range * it->size) : 1;
}

tj_status tj_linearise(tj_iteration *it)
{
    tj_newton *newton = it->newton;
    tj_solver *made = NULL;
    tj_solver_release(newton->linearised);
    newton->linearised = NULL;
    TJ_TRY(tj_solver_new_for(it->solver->space, it->form, &it->solver->options, &made,
                             it->task->error));
    made->assembly->form.state = NULL;
    newton->linearised = made;
    newton->stale = false;
    return tj_solver_prepare(made, it->task);
}

static tj_status update_panels(const tj_iteration *it)
{
    const tj_model *model = it->form.model;
    const tj_history *history = &it->request->history;
    tj_interval range = {INFINITY, -INFINITY};
    for (int m = 0; it->form.inertia != 0 && m < model->problem->spec.material_count; m++) {
        if (!model->materials[m].capacity.law)
            continue;
        if (isinf(range.lo)) { /* once, for all materials */
            range = tj_widen_to_nodes(range, it->solver->space, it->state.values);
            for (int p = 0; p < history->past_count; p++)
                if (history->pasts[p].values)
                    range = tj_widen_to_nodes(range, it->solver->space, history->pasts[p].values);
        }
        if (range.lo <= range.hi)
            TJ_TRY(tj_panels_update(&it->newton->panels[m], &model->materials[m].capacity, range,
                                    it->form.t, it->task->error));
    }
    return TJ_OK;
}

/* The sum of the free rows, and that of the fixed rows' sizes. */
TJ_VECTORISED static void add_rows(const tj_matrix *matrix, const double *r, double sums[2])
{
    double net = 0, gross = 0;
#pragma omp simd reduction(+ : net, gross)
    for (int32_t k = 0; k < matrix->size; k++) {
        const bool fixed = matrix->slot[k] == TJ_SLOT_FIXED;
        const double row = r[k];
        net += fixed ? 0 : row;
        gross += fixed ? fabs(row) : 0;
    }
    sums[0] = net;
    sums[1] = gross;
}

tj_status tj_evaluate_residual(tj_iteration *it, bool slopes)
{
    tj_newton *newton = it->newton;
    const tj_solver *linearised = newton->linearised;
    const tj_assembly *layout = linearised->assembly;
    tj_residual_request request = {layout, it->form, &it->request->history, slopes};
    it->has_jacobian = false;
    tj_status status = update_panels(it);
    if (status == TJ_OK)
        status = tj_residual_find(&newton->residual, &request, newton->r, it->task);
    TJ_TRY(tj_agree(it->task, status));
    if (newton->shift)
        tj_combine(linearised->matrix.size, 1, newton->shift, 1, newton->r, it->task->threads);
    double sums[2] = {0};
    add_rows(&linearised->matrix, newton->r, sums);
    for (int32_t k = layout->first_facet; k < layout->first_edge; k++)
        for (int i = 0; i < layout->blocks[k].count; i++)
            sums[1] += fabs(newton->residual.rows[layout->blocks[k].first_row + i]);
    tj_reduce(it->task->communicator, TJ_SUM, sums, 2);
    it->has_jacobian = slopes;
    it->net = sums[0];
    it->gross = sums[1];
    return isfinite(sums[0]) ? TJ_OK
                             : tj_fail(it->task->error, TJ_ERROR_FIELD, "the equations overflow");
}

tj_status tj_find_merit(tj_iteration *it)
{
    tj_newton *newton = it->newton;
    TJ_TRY(tj_linear_precondition(newton->linearised->linear, newton->r, newton->z, it->task));
    tj_pass_sums sums = tj_dot(newton->nearby.size, newton->z, newton->z, it->task->threads);
    it->error = tj_sums_size(sums);
    tj_reduce(it->task->communicator, TJ_SUM, &sums.sum, 1);
    tj_reduce(it->task->communicator, TJ_GREATEST, &it->error, 1);
    it->merit = isfinite(sums.sum) ? sqrt(sums.sum) : INFINITY;
    return TJ_OK;
}

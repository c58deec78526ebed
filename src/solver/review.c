/* Likely mistakes in a problem, which show once it is discretised or solved. */
#include "base/communicator.h"
#include "solver/solver.h"

/* One `where` may serve several sides, and need hold points of only one. */
static bool is_used_anywhere(const tj_problem *problem, const double *used, size_t part)
{
    const tj_part *parts = problem->parts.items;
    bool any = used[part] > 0;
    for (size_t k = 0; !any && parts[part].side != TJ_ANY && k < problem->parts.count; k++)
        any = used[k] > 0 && parts[k].condition.where == parts[part].condition.where;
    return any;
}

static tj_status review_parts(const tj_interface *interface, double *used, const tj_task *task)
{
    const tj_problem *problem = interface->problem;
    TJ_NEED_ALL(used, task);
    for (size_t f = 0; f < interface->facets.count; f++)
        if (interface->facets.items[f].kind == TJ_FACET_OUTLINE)
            used[interface->facets.items[f].part] = 1;
    tj_reduce(task->communicator, TJ_GREATEST, used, problem->parts.count);
    for (size_t k = 0; k < problem->parts.count; k++)
        if (problem->parts.items[k].condition.where && !is_used_anywhere(problem, used, k))
            TJ_TRY(tj_warn(task, "a 'where' of %s holds none of it, so that condition is not used",
                           tj_part_label(problem, (int)k).text));
    return TJ_OK;
}

/* The range of a sample of the values, and enough of their size to cover rounding. */
static double spread_of(const tj_solution *solution)
{
    const tj_space *space = solution->space;
    double extremes[2] = {-INFINITY, -INFINITY};
    int32_t step = 1 + space->node_count / 10000;
    for (int32_t dof = 0; dof < space->unknown_count; dof += dof < space->node_count ? step : 1)
        if (space->roles[dof] != TJ_ROLE_UNUSED) {
            extremes[0] = fmax(extremes[0], solution->values[dof]);
            extremes[1] = fmax(extremes[1], -solution->values[dof]);
        }
    tj_reduce(space->grid->mesh->communicator, TJ_GREATEST, extremes, 2);
    return extremes[0] + extremes[1] + 1e-4 * fmax(extremes[0], extremes[1]);
}

typedef struct {
    double gap;
    tj_point at;
    int material[2];
} disagreement;

/* Only vertices on a cell's border are sure to lie on the true interface. */
static tj_status find_disagreement(const tj_solution *solution, disagreement *worst,
                                   tj_error *error)
{
    const tj_interface *interface = solution->space->interface;
    size_t step = 1 + interface->facets.count / 2000;
    for (size_t f = 0; f < interface->facets.count; f += step) {
        const tj_bank *banks = interface->facets.items[f].bank;
        tj_point unit = tj_bank_point(interface, &banks[0], 0);
        if (interface->facets.items[f].kind != TJ_FACET_INTERFACE ||
            (unit.x > 0 && unit.x < 1 && unit.y > 0 && unit.y < 1) ||
            tj_problem_splits(interface->problem, banks[0].material, banks[1].material))
            continue;
        tj_point at = tj_grid_point(&interface->grid, banks[0].cell, unit);
        tj_points point = {.count = 1, .x = &at.x, .y = &at.y, .t = solution->t};
        double u[2];
        for (int b = 0; b < 2; b++)
            TJ_TRY(tj_datum_evaluate_raw(&solution->model->materials[banks[b].material].exact,
                                         &point, &u[b], error));
        if (fabs(u[1] - u[0]) > worst->gap)
            *worst = (disagreement){fabs(u[1] - u[0]), at, {banks[0].material, banks[1].material}};
    }
    return TJ_OK;
}

static tj_status review_exact(const tj_solution *solution, const tj_task *task)
{
    disagreement worst = {0};
    TJ_TRY(tj_agree(task, find_disagreement(solution, &worst, task->error)));
    double largest = worst.gap;
    tj_reduce(task->communicator, TJ_GREATEST, &largest, 1);
    if (largest <= 1e-6 * spread_of(solution) || worst.gap < largest)
        return TJ_OK;
    return tj_warn(
        task,
        "the 'exact' solutions disagree on %s, by %.2g at (%.3g, %.3g), but u is "
        "continuous there; mend them, or give the interface jump = \"exact\"",
        tj_contact_label(solution->model->problem, worst.material[0], worst.material[1]).text,
        worst.gap, worst.at.x, worst.at.y);
}

tj_status tj_review(const tj_solution *solution, const tj_task *task)
{
    const tj_interface *interface = solution->space->interface;
    tj_pool pool = {0};
    tj_status status =
        review_parts(interface, TJ_ARRAY(&pool, double, interface->problem->parts.count), task);
    tj_pool_clear(&pool);
    TJ_TRY(tj_agree(task, status));
    return interface->problem->has_exact ? tj_agree(task, review_exact(solution, task)) : TJ_OK;
}

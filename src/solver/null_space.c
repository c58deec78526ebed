/* Solving where nothing fixes the level of u: balancing the sources, and choosing the mean. */
#include "solver/components.h"
#include "space/ranks.h"

typedef struct {
    double net, gross;
} sources;

typedef struct {
    char text[2 * TJ_LABEL_SIZE];
} words;

static words describe(const tj_components *components, const tj_problem *problem, int component)
{
    words name = {"the domain"};
    tj_landmark landmark = components->landmarks[component];
    if (!components->whole)
        tj_format(name.text, sizeof name.text, "the island of %s at (%g, %g)",
                  landmark.material == TJ_ANY ? "material"
                                              : tj_material_label(problem, landmark.material).text,
                  landmark.at.x, landmark.at.y);
    return name;
}

/* Chords and quadrature leave balanced sources off by O(h^2), and steps in a source by O(h). So
 * with n cells across, a net source below about 10 / n^2 of the gross passes in silence, and one
 * above 1 / n is refused. The other bounds keep that sensible on very coarse and very fine
 * grids. */
static const double QUADRATURE_ERROR = 10, LEAST_REMARKED = 1e-6, MOST_UNREMARKED = 0.05,
                    MOST_ACCEPTED = 0.1;

static tj_status judge(const tj_components *components, const tj_space *space, int component,
                       sources sum, bool tell, const tj_task *task)
{
    const tj_mesh *mesh = space->grid->mesh;
    double n = sqrt((double)mesh->nx * mesh->ny), share = fabs(sum.net) / sum.gross;
    double unremarkable = tj_clamp(QUADRATURE_ERROR / (n * n), LEAST_REMARKED, MOST_UNREMARKED);
    if (!(share > unremarkable))
        return TJ_OK;
    words name = describe(components, space->interface->problem, component);
    if (share > fmin(MOST_ACCEPTED, fmax(unremarkable, 1 / n)))
        return tj_fail(task->error, TJ_ERROR_INPUT,
                       "%s has a net source of %.4g, but no 'value', 'transfer' or 'reaction' "
                       "lets it out, so there is no steady state; balance the sources and "
                       "inflows, or add one of those",
                       name.text, sum.net);
    if (!tell)
        return TJ_OK;
    return tj_warn(task,
                   "the sources and inflows of %s must balance, and on this grid they miss by "
                   "%.2g (%.2g%% of their size); they were scaled to balance",
                   name.text, sum.net, 100 * share);
}

static tj_status balance(const tj_components *components, const tj_space *space,
                         const tj_sharing *sharing, double *b, bool tell, sources *sums,
                         const tj_task *task)
{
    TJ_NEED_ALL(sums, task);
    /* Sizes do not add up, so a shared unknown's whole load goes to one rank. */
    TJ_TRY(tj_combine_shared(sharing, TJ_SUM, b, 1, task));
    for (int32_t k = 0; k < sharing->count; k++)
        b[sharing->unknown[k]] *= sharing->owned[k];
    for (int32_t k = 0; k < space->unknown_count; k++)
        if (components->of[k] >= 0) {
            sums[components->of[k]].net += b[k];
            sums[components->of[k]].gross += fabs(b[k]);
        }
    tj_reduce(task->communicator, TJ_SUM, &sums->net, 2 * (size_t)components->count);
    for (int k = 0; k < components->count; k++)
        TJ_TRY(judge(components, space, k, sums[k], tell, task));
    for (int32_t k = 0; k < space->unknown_count; k++)
        if (components->of[k] >= 0 && b[k] != 0)
            b[k] -= fabs(b[k]) * (sums[components->of[k]].net / sums[components->of[k]].gross);
    if (!tell || components->whole)
        return TJ_OK;
    char others[64] = "";
    if (components->count > 1)
        tj_format(others, sizeof others, ", and %d more", components->count - 1);
    return tj_warn(task, "nothing fixes the level of u in %s%s; u is given a mean of zero there",
                   describe(components, space->interface->problem, 0).text, others);
}

tj_status tj_components_balance(const tj_components *components, const tj_space *space,
                                const tj_sharing *sharing, double *b, bool tell,
                                const tj_task *task)
{
    if (components->count == 0)
        return TJ_OK;
    tj_pool pool = {0};
    tj_status status = balance(components, space, sharing, b, tell,
                               TJ_ARRAY(&pool, sources, components->count), task);
    tj_pool_clear(&pool);
    return tj_agree(task, status);
}

static tj_status centre(const tj_components *components, tj_solution *solution, tj_totals *totals,
                        const tj_task *task)
{
    const tj_space *space = solution->space;
    TJ_NEED_ALL(totals, task);
    TJ_TRY(tj_solution_sum(solution, components->of, components->count, totals, task));
    for (int32_t dof = 0; dof < space->unknown_count; dof++) {
        int32_t component = components->of[dof];
        if (component >= 0 && totals[component].volume > 0)
            solution->values[dof] -= totals[component].integral / totals[component].volume;
    }
    return TJ_OK;
}

tj_status tj_components_centre(const tj_components *components, tj_solution *solution,
                               const tj_task *task)
{
    tj_pool pool = {0};
    tj_status status =
        centre(components, solution, TJ_ARRAY(&pool, tj_totals, components->count), task);
    tj_pool_clear(&pool);
    return status;
}

/* Probes: the value and the gradient at a point. A point between a curve and its chord belongs
 * to the material that the curve gives it, and takes that material's nearest polynomial. A
 * user's probe is collective. A field's is local, and fails if another rank holds the point. */
#include "base/communicator.h"
#include "solution/probe/locate.h"

static tj_probe evaluate(const tj_query *q, tj_hit found, bool with_gradient)
{
    tj_sample sample;
    tj_sample_hit(q, found, &sample);
    if (with_gradient)
        tj_recover_gradient(q->solution, &sample);
    return (tj_probe){.material = sample.material, .u = sample.u, .dx = sample.dx, .dy = sample.dy};
}

static tj_status need_rows(const tj_query *q, tj_point point, tj_error *error)
{
    for (int side = -1; side <= 1; side += 2) {
        tj_point beside = tj_mesh_nearest(
            q->grid->mesh, (tj_point){q->at.x, q->at.y + side * tj_query_tolerance(q)});
        int32_t leaf = q->leaf >= 0 ? q->leaf : tj_grid_locate(q->grid, beside);
        if (leaf >= 0 && tj_grid_knows(q->grid, leaf))
            return TJ_OK;
    }
    return tj_fail(error, TJ_ERROR_INPUT,
                   "a field asks for a solution at (%g, %g), which another process holds; inside a "
                   "field, probe only at or beside the point that it was given",
                   point.x, point.y);
}

/* A field may be read on another grid, whose chords stray a little into this one's holes. So it
 * gets a value there, where a user gets none. */
typedef enum { FOR_USER, FOR_FIELD, FOR_FIELD_VALUE } purpose;

static tj_status probe_here(const tj_solution *solution, tj_point point, int material, purpose use,
                            tj_probe *probe, tj_error *error)
{
    const tj_problem *problem = solution->space->interface->problem;
    *probe = (tj_probe){.material = TJ_ANY, .u = NAN, .dx = NAN, .dy = NAN};
    TJ_TRY(tj_check_solved(problem, material, error));
    tj_query q;
    if (!tj_query_point(solution, point, &q))
        return TJ_OK;
    TJ_TRY(need_rows(&q, point, error));
    tj_hit found = tj_search_here(&q, TJ_ANY);
    int there = tj_true_material(&q, found.material);
    bool strayed = there == TJ_ANY && use != FOR_USER;
    if (strayed)
        there = tj_material_beside_curve(&q);
    if (there == TJ_ANY)
        return TJ_OK;
    int wanted = material == TJ_ANY ? there : material;
    if (wanted != found.material)
        found = tj_search_around(&q, wanted, strayed ? TJ_STRAY_ROOTS : q.scale);

    if (found.material == TJ_ANY)
        return tj_fail(error, TJ_ERROR_INPUT,
                       "(%g, %g) lies in %s, and %s is not within a cell of it", point.x, point.y,
                       tj_material_label(problem, there).text,
                       tj_material_label(problem, wanted).text);
    *probe = evaluate(&q, found, use != FOR_FIELD_VALUE);
    return TJ_OK;
}

tj_status tj_solution_probe_local(const tj_solution *solution, tj_point point, int material,
                                  tj_probe *probe, tj_error *error)
{
    TJ_GIVEN(solution, error);
    TJ_GIVEN(probe, error);
    return probe_here(solution, point, material, FOR_FIELD, probe, error);
}

double tj_solution_probed(const tj_solution *solution, tj_point point, int material,
                          tj_probed member)
{
    tj_probe probe;
    purpose use = member == TJ_PROBED_U ? FOR_FIELD_VALUE : FOR_FIELD;
    if (probe_here(solution, point, material, use, &probe, NULL) != TJ_OK)
        return NAN;
    return (double[]){probe.u, probe.dx, probe.dy}[member];
}

tj_status tj_probe_if_owned(const tj_solution *solution, tj_point point, tj_probe *probe,
                            tj_error *error)
{
    tj_query q;
    *probe = (tj_probe){.material = TJ_ANY};
    if (!tj_query_point(solution, point, &q) || !tj_query_is_owned(&q))
        return TJ_OK;
    return probe_here(solution, point, TJ_ANY, FOR_USER, probe, error);
}

tj_status tj_solution_probe(const tj_solution *solution, tj_point point, int material,
                            tj_probe *probe, tj_error *error)
{
    TJ_GIVEN(solution, error);
    TJ_GIVEN(probe, error);
    tj_task task = tj_solution_task(solution, error);
    tj_query q;
    if (tj_communicator_size(task.communicator) == 1 || !tj_query_point(solution, point, &q))
        return probe_here(solution, point, material, FOR_USER, probe, error);
    double sender = tj_query_is_owned(&q) ? tj_communicator_rank(task.communicator) : 0;
    TJ_TRY(tj_agree(&task, tj_query_is_owned(&q)
                               ? probe_here(solution, point, material, FOR_USER, probe, error)
                               : TJ_OK));
    tj_reduce(task.communicator, TJ_SUM, &sender, 1);
    tj_broadcast(task.communicator, (int)sender, probe, sizeof *probe);
    return TJ_OK;
}

tj_status tj_solution_extend(const tj_solution *solution, tj_point point, tj_probe *probe,
                             tj_error *error)
{
    tj_query q;
    tj_hit found = {.material = TJ_ANY};
    if (tj_query_point(solution, point, &q)) {
        TJ_TRY(need_rows(&q, point, error));
        found = tj_search_around(&q, TJ_ANY, 1);
    }
    if (found.material == TJ_ANY)
        return tj_fail(error, TJ_ERROR_FIELD, "the earlier solution is not defined at (%g, %g)",
                       point.x, point.y);
    *probe = evaluate(&q, found, true);
    return TJ_OK;
}

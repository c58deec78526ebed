#include "estimate/measures.h"

#include "base/communicator.h"
#include "solution/flat.h"
#include "solution/flow/inflows.h"

/* With more materials, as in a polycrystal, the flows between pairs of them are not measured. */
enum { MOST_PAIRED = 64 };

/* Inflow and outflow may cancel on every side. The largest flow then counts as no less than this
 * share of the flow that would dissipate as much across the range of u. */
static const double LEAST_FLOW = 0.1;

void tj_measures_clear(tj_measures *measures)
{
    tj_pool_clear(&measures->pool);
    *measures = (tj_measures){0};
}

tj_status tj_measures_add(tj_measures *measures, double value, double scale, tj_error *error)
{
    TJ_NEED(TJ_PUSH(&measures->pool, measures->list, ((tj_measure){value, scale})), error);
    return TJ_OK;
}

/* One flow for each part of an outline, then for each direction of seam, then for each pair. */
static void sum_flows(const tj_interface *interface, const tj_inflow *inflows, int paired,
                      double *flows)
{
    double *seams = flows + interface->problem->parts.count, *pairs = seams + 2;
    for (size_t f = 0; f < interface->facets.count; f++) {
        const tj_facet *facet = &interface->facets.items[f];
        if (facet->kind == TJ_FACET_OUTLINE) {
            flows[facet->part] += inflows[f].into[0];
            continue;
        }
        if (facet->kind == TJ_FACET_SEAM)
            seams[tj_seam_axis(interface, facet)] += inflows[f].into[0];
        int a = facet->half[0].material, b = facet->half[1].material;
        if (paired && a != b) {
            pairs[a * paired + b] += inflows[f].into[0];
            pairs[b * paired + a] += inflows[f].into[1];
        }
    }
}

static tj_status add_flows(const tj_solution *solution, double least, tj_measures *measures,
                           const tj_task *task)
{
    const tj_interface *interface = solution->space->interface;
    const int materials = interface->problem->spec.material_count;
    const int paired = materials <= MOST_PAIRED ? materials : 0;
    const size_t count = interface->problem->parts.count + 2 + (size_t)(paired * paired);
    const tj_inflow *inflows = NULL;
    TJ_TRY(tj_solution_inflows(solution, &inflows, task->error));
    double *flows = TJ_ARRAY(&measures->pool, double, count), largest = least;
    TJ_NEED_ALL(flows && inflows &&
                    TJ_RESERVE(&measures->pool, measures->list, measures->list.count + count),
                task);
    sum_flows(interface, inflows, paired, flows);
    tj_reduce(task->communicator, TJ_SUM, flows, count);
    for (size_t k = 0; k < count; k++)
        largest = fmax(largest, fabs(flows[k]));
    for (size_t k = 0; k < count; k++)
        TJ_TRY(tj_measures_add(measures, flows[k], largest, task->error));
    return TJ_OK;
}

/* Those of materials, and those along sides and the outlines of holes. */
static tj_status add_means(const tj_solution *solution, const tj_totals *totals, double range,
                           tj_measures *measures, const tj_task *task)
{
    const tj_problem *problem = solution->model->problem;
    const int materials = problem->spec.material_count;
    TJ_NEED_ALL(TJ_RESERVE(&measures->pool, measures->list, measures->list.count + materials + 5),
                task);
    for (int k = 0; k < materials + 4; k++) {
        tj_place place = k < materials ? (tj_place){TJ_PLACE_MATERIAL, k, NULL}
                                       : (tj_place){TJ_PLACE_SIDE, k - materials, NULL};
        double mean = NAN;
        if (k < materials && !tj_is_hole(problem, k)) {
            mean = totals[k].integral / totals[k].volume;
        } else if (k >= materials || materials <= MOST_PAIRED) {
            tj_status status = tj_solution_mean(solution, place, &mean, task->error);
            if (status != TJ_ERROR_INPUT) /* which says that the place is empty */
                TJ_TRY(status);
        }
        TJ_TRY(tj_measures_add(measures, mean, range, task->error));
    }
    return TJ_OK;
}

tj_status tj_measure_solution(const tj_solution *solution, tj_measures *measures, tj_error *error)
{
    tj_task task = tj_solution_task(solution, error);
    const tj_totals *totals = NULL;
    TJ_TRY(tj_solution_totals(solution, &totals, error));
    const tj_interval nodal = tj_nodal_range(solution);
    double range = nodal.hi - nodal.lo, dissipation = 0;
    if (tj_is_noise(range, nodal, TJ_ROUNDING_NOISE))
        range = INFINITY;
    for (int m = 0; m < solution->model->problem->spec.material_count; m++)
        dissipation += totals[m].dissipation;
    TJ_TRY(add_flows(solution, isinf(range) ? range : LEAST_FLOW * dissipation / range, measures,
                     &task));
    TJ_TRY(add_means(solution, totals, range, measures, &task));
    return tj_measures_add(measures, dissipation, isinf(range) ? range : dissipation, error);
}

double tj_measures_difference(const tj_measures *better, const tj_measures *other)
{
    double largest = 0;
    for (size_t k = 0; k < better->list.count && k < other->list.count; k++) {
        const tj_measure *own = &better->list.items[k];
        double difference = fabs(own->value - other->list.items[k].value);
        if (difference > 0)
            largest = fmax(largest, own->scale > 0 ? difference / own->scale : 1);
    }
    return largest;
}

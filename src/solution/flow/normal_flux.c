/* The flux through a point of an outline or an interface.
 *
 * Where a condition gives the flux, that is used. Elsewhere it comes from the gradient, which at
 * order 1 is much less accurate than the flows. There it is shifted, facet by facet, to add up to
 * the facet's flow. The two sides of an interface each give a value, and both get one mean of
 * these, in which the poorer conductor counts for more: its gradient is the better known. */
#include "solution/flow/normal_flux.h"

#include "solution/local.h"

/* Above this h dx / beta, h (g - u) magnifies the error of u more than the gradient does. */
static const double STIFF_BIOT = 10;

/* One point of one half. */
typedef struct {
    tj_sample sample;
    tj_point normal;
    double speed;
    tj_points points; /* which points into the rest */
} station;

static void visit(const tj_solution *solution, const tj_facet *facet, int h, double along,
                  station *s)
{
    tj_point tangent;
    tj_half_at(solution->space->interface, &facet->half[0], along, &tangent);
    tj_sample_half(solution, &facet->half[h], along, &s->sample);
    s->normal = tj_right_normal(tangent);
    s->speed = tj_magnitude(tangent);
    s->points = tj_points_of_sample(solution, &s->sample);
    s->points.nx = &s->normal.x;
    s->points.ny = &s->normal.y;
}

/* What one half knows. */
typedef struct {
    double flux, beta; /* both along the normal */
    bool given;        /* by a condition */
} estimate;

static tj_status follow_condition(const tj_solution *solution, const tj_facet *facet,
                                  const station *s, estimate *e, tj_error *error)
{
    const tj_interface *interface = solution->space->interface;
    const tj_loading data = {.model = solution->model, .t = solution->t};
    double transfer = 0, inflow = 0;
    const tj_condition_traits *traits = tj_facet_traits(interface, facet);
    if (!traits->natural)
        return TJ_OK;
    const tj_part_data *part = &solution->model->parts[facet->part];
    if (part->data.law || part->transfer.law || part->emissivity.given)
        return TJ_OK;
    if (traits->robin) {
        const tj_point size = tj_grid_size(&interface->grid, facet->half[0].cell);
        TJ_TRY(
            tj_form_transfer(&solution->assembly->form, facet->part, &s->points, &transfer, error));
        if (transfer * tj_greater(size.x, size.y) > STIFF_BIOT * e->beta)
            return TJ_OK;
    }
    TJ_TRY(
        tj_form_outline_inflow(&data, facet->part, s->sample.material, &s->points, &inflow, error));
    e->flux = transfer * s->sample.u - inflow;
    e->given = true;
    return TJ_OK;
}

static tj_status estimate_at(const tj_solution *solution, const tj_facet *facet, const station *s,
                             estimate *e, tj_error *error)
{
    tj_betas beta;
    TJ_TRY(tj_model_beta(solution->model, s->sample.material, &s->points, &beta, error));
    tj_point conormal = tj_beta_times(&beta, 0, s->normal);
    *e = (estimate){-tj_inner(conormal, (tj_point){s->sample.dx, s->sample.dy}),
                    tj_inner(conormal, s->normal), false};
    return solution->assembly ? follow_condition(solution, facet, s, e, error) : TJ_OK;
}

/* Adds the constant that gives the half its flow, `outflow` in the direction of the normal. */
static tj_status shift(const tj_solution *solution, const tj_facet *facet, int h, double outflow,
                       estimate *e, tj_error *error)
{
    const tj_line_rule *rule = &solution->space->reference->side;
    double size = 0;
    for (int q = 0; q < rule->count; q++) {
        station s;
        estimate there;
        visit(solution, facet, h, rule->at[q], &s);
        TJ_TRY(estimate_at(solution, facet, &s, &there, error));
        double weight =
            rule->weight[q] * s.speed * tj_turn(solution->model->problem, s.sample.at.x);
        size += weight;
        outflow -= weight * there.flux;
    }
    e->flux += size > 0 ? outflow / size : 0;
    return TJ_OK;
}

tj_status tj_normal_flux(const tj_solution *solution, const tj_inflow *inflows, int32_t facet,
                         int h, double along, double *flux, tj_error *error)
{
    const tj_interface *interface = solution->space->interface;
    const tj_facet *own = &interface->facets.items[facet];
    station stations[2];
    estimate e[2] = {0};
    *flux = 0;
    if (inflows && own->kind == TJ_FACET_OUTLINE &&
        tj_is_insulated(tj_facet_traits(interface, own)))
        return TJ_OK;
    for (int k = 0; k < tj_facet_halves(own); k++) {
        visit(solution, own, k, along, &stations[k]);
        TJ_TRY(estimate_at(solution, own, &stations[k], &e[k], error));
        if (inflows && solution->space->order == 1 && !e[k].given)
            TJ_TRY(shift(solution, own, k, (k ? 1 : -1) * inflows[facet].into[k], &e[k], error));
    }
    *flux = e[0].flux;
    if (own->kind == TJ_FACET_OUTLINE)
        return TJ_OK;
    const tj_crossing at = {{own->half[0].material, own->half[1].material},
                            {stations[0].points, stations[1].points}};
    double jump = 0;
    if (at.material[0] != at.material[1] &&
        tj_model_has_flux_jump(solution->model, at.material[0], at.material[1]))
        TJ_TRY(tj_model_flux_jump(solution->model, &at, &jump, error));
    *flux += (e[1].flux + jump - e[0].flux) * e[0].beta / (e[0].beta + e[1].beta) - h * jump;
    return TJ_OK;
}

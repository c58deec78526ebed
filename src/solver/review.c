/* Likely mistakes in a problem, which show once it is discretised or solved. */
#include "solver/solver.h"
#include "space/queue.h"
#include "space/ranks.h"

/* So many nodes and facets are enough to show a mistake, at no cost on a large grid. */
enum { SAMPLED_NODES = 10000, SAMPLED_FACETS = 2000 };

/* Shares of u's spread. Exact solutions that differ by less than the first agree but for rounding.
 * Values that differ by less than the second add little flow on any real grid. */
static const double DISAGREEMENT = 1e-6, CLASH = 1e-2;

/* The spread is at least this share of u's size, which covers rounding where u is flat. */
static const double LEAST_SPREAD = 1e-4;

static bool same_data(const tj_field *a, const tj_field *b)
{
    double first = 0, second = 0;
    if (!a || !b)
        return a == b;
    /* Functions cannot be compared before they are read. */
    return tj_field_is_constant(a, &first) == tj_field_is_constant(b, &second) && first == second;
}

/* One condition may serve several sides, and need hold points of only one. */
static bool is_used_anywhere(const tj_problem *problem, const double *used, size_t part)
{
    const tj_condition *own = &problem->parts.items[part].condition;
    bool any = used[part] > 0;
    for (size_t k = 0; !any && k < problem->parts.count; k++) {
        const tj_condition *other = &problem->parts.items[k].condition;
        any = used[k] > 0 && !other->where && other->kind == own->kind &&
              same_data(other->data, own->data);
    }
    return any;
}

/* The interface has warned of each `where` that holds nothing. */
static tj_status review_parts(const tj_problem *problem, const double *used, const tj_task *task)
{
    for (size_t k = 0; k < problem->parts.count; k++) {
        const tj_part *part = &problem->parts.items[k];
        bool whole_side = part->side != TJ_ANY && part->condition.data && !part->condition.where &&
                          problem->spec.sides[part->side].count == 1;
        if (whole_side && !is_used_anywhere(problem, used, k))
            TJ_TRY(tj_warn(task, "holes cover %s, so its condition is not used; give it to a hole",
                           tj_part_label(problem, (int)k).text));
    }
    return TJ_OK;
}

static tj_status review_contacts(const tj_problem *problem, const double *used, const tj_task *task)
{
    const tj_pair *first = NULL;
    size_t unused = 0;
    for (size_t k = 0; k < problem->pairs.count; k++)
        if (used[problem->pairs.items[k].contact] == 0 && unused++ == 0)
            first = &problem->pairs.items[k];
    if (!first)
        return TJ_OK;
    return tj_warn(task, "%s and %s do not meet, so their entry in 'interfaces' is not used%s",
                   tj_material_label(problem, first->low).text,
                   tj_material_label(problem, first->high).text,
                   unused > 1 ? "; nor are others" : "");
}

/* `used` has an entry for each part, then for each contact. */
static tj_status review_conditions(const tj_interface *interface, double *used, const tj_task *task)
{
    const tj_problem *problem = interface->problem;
    TJ_NEED_ALL(used, task);
    for (size_t f = 0; f < interface->facets.count; f++) {
        const tj_facet *facet = &interface->facets.items[f];
        int sign = 0, contact = facet->kind == TJ_FACET_OUTLINE
                                    ? TJ_ANY
                                    : tj_problem_contact(problem, facet->half[0].material,
                                                         facet->half[1].material, &sign);
        if (facet->kind == TJ_FACET_OUTLINE)
            used[facet->part] = 1;
        else if (contact != TJ_ANY)
            used[problem->parts.count + contact] = 1;
    }
    tj_reduce(task->communicator, TJ_GREATEST, used,
              problem->parts.count + problem->spec.contact_count);
    if (interface->moves)
        return TJ_OK;
    TJ_TRY(review_parts(problem, used, task));
    return review_contacts(problem, used + problem->parts.count, task);
}

/* The range of a sample of the values. */
static double spread_of(const tj_solution *solution)
{
    const tj_space *space = solution->space;
    double extremes[2] = {-INFINITY, -INFINITY};
    int32_t stride = 1 + space->node_count / SAMPLED_NODES;
    for (int32_t dof = 0; dof < space->unknown_count; dof += dof < space->node_count ? stride : 1)
        if (space->roles[dof] != TJ_ROLE_UNUSED) {
            extremes[0] = fmax(extremes[0], solution->values[dof]);
            extremes[1] = fmax(extremes[1], -solution->values[dof]);
        }
    tj_reduce(space->grid->mesh->communicator, TJ_GREATEST, extremes, 2);
    return extremes[0] + extremes[1] + LEAST_SPREAD * fmax(extremes[0], extremes[1]);
}

typedef struct {
    double gap;
    tj_point at;
    int material[2];
} disagreement;

typedef struct {
    const tj_solution *solution;
    disagreement *worst;
} comparison;

/* At the starts of facets between the same two materials. */
static tj_status compare_exact(const void *context, const int32_t materials[2],
                               const int32_t *facets, int count, tj_error *error)
{
    const comparison *c = context;
    const tj_interface *interface = c->solution->space->interface;
    double x[TJ_BATCH], y[TJ_BATCH], u[2][TJ_BATCH];
    for (int k = 0; k < count; k++) {
        const tj_half_facet *half = interface->facets.items[facets[k]].half;
        tj_point at = tj_grid_point(&interface->grid, half->cell, tj_half_end(interface, half, 0));
        x[k] = at.x;
        y[k] = at.y;
    }
    tj_points points = {.count = (size_t)count, .x = x, .y = y, .t = c->solution->t};
    for (int b = 0; b < 2; b++)
        TJ_TRY(tj_datum_evaluate_raw(&c->solution->model->materials[materials[b]].exact, &points,
                                     u[b], error));
    for (int k = 0; k < count; k++)
        if (fabs(u[1][k] - u[0][k]) > c->worst->gap)
            *c->worst =
                (disagreement){fabs(u[1][k] - u[0][k]), {x[k], y[k]}, {materials[0], materials[1]}};
    return TJ_OK;
}

/* Only vertices on a cell's border are sure to lie on the true interface. */
static tj_status find_disagreement(const tj_solution *solution, disagreement *worst,
                                   tj_error *error)
{
    const tj_interface *interface = solution->space->interface;
    const tj_server server = {compare_exact, &(comparison){solution, worst}, TJ_BATCH, error};
    tj_queue queue = {0};
    size_t stride = 1 + interface->facets.count / SAMPLED_FACETS;
    for (size_t f = 0; f < interface->facets.count; f += stride) {
        const tj_half_facet *halves = interface->facets.items[f].half;
        if (interface->facets.items[f].kind == TJ_FACET_INTERFACE &&
            tj_sides_of(tj_half_end(interface, &halves[0], 0)) &&
            !tj_problem_may_jump(interface->problem, halves[0].material, halves[1].material))
            TJ_TRY(tj_enqueue(&queue, &server, (int32_t)f, halves[0].material, halves[1].material));
    }
    return tj_queue_serve(&queue, &server);
}

static tj_status review_exact(const tj_solution *solution, double spread, const tj_task *task)
{
    disagreement worst = {0};
    TJ_TRY(tj_agree(task, find_disagreement(solution, &worst, task->error)));
    double largest = worst.gap;
    tj_reduce(task->communicator, TJ_GREATEST, &largest, 1);
    if (largest <= DISAGREEMENT * spread || worst.gap < largest)
        return TJ_OK;
    return tj_warn(
        task,
        "the 'exact' solutions disagree on %s, by %.2g at (%.3g, %.3g), but u is "
        "continuous there; mend them, or give the interface jump = \"exact\"",
        tj_contact_label(solution->model->problem, worst.material[0], worst.material[1]).text,
        worst.gap, worst.at.x, worst.at.y);
}

/* Where two values meet, the flow between them grows without bound as the grid is refined. */
static tj_status review_values(const tj_solution *solution, double spread, const tj_task *task)
{
    const tj_space *space = solution->space;
    const tj_facet *facets = space->interface->facets.items;
    const tj_loading data = {.model = solution->model, .t = solution->t};
    for (size_t k = 1; k < space->pins.count; k++) {
        const tj_pin *pins = &space->pins.items[k - 1];
        const int parts[2] = {facets[pins[0].facet].part, facets[pins[1].facet].part};
        double values[2];
        if (pins[0].dof != pins[1].dof || parts[0] == parts[1] ||
            !tj_space_holds(space, pins[0].dof))
            continue;
        for (int p = 0; p < 2; p++)
            TJ_TRY(tj_pin_value(space, &data, &pins[p], &values[p], task->error));
        tj_point at = tj_space_point(space, pins[0].dof);
        if (fabs(values[1] - values[0]) > CLASH * spread)
            return tj_warn(
                task,
                "%s and %s meet at (%g, %g) with the values %g and %g; u takes their mean "
                "there, and the flow between them has no finite limit",
                tj_part_label(space->interface->problem, parts[0]).text,
                tj_part_label(space->interface->problem, parts[1]).text, at.x, at.y, values[0],
                values[1]);
    }
    return TJ_OK;
}

tj_status tj_review(const tj_solution *solution, const tj_task *task)
{
    const tj_interface *interface = solution->space->interface;
    const tj_problem *problem = interface->problem;
    tj_pool pool = {0};
    tj_status status = review_conditions(
        interface, TJ_ARRAY(&pool, double, problem->parts.count + problem->spec.contact_count),
        task);
    tj_pool_clear(&pool);
    TJ_TRY(tj_agree(task, status));
    double spread = spread_of(solution);
    TJ_TRY(tj_agree(task, review_values(solution, spread, task)));
    TJ_TRY(tj_review_beyond(solution, task));
    return problem->has_exact ? tj_agree(task, review_exact(solution, spread, task)) : TJ_OK;
}

/* Finding the material and the polynomial at a point. */
#include <float.h>

#include "base/communicator.h"
#include "solution/solution.h"

typedef struct {
    const tj_solution *solution;
    const tj_grid *grid;
    tj_point at;      /* in cells from the box's lower left corner */
    double tolerance; /* in cells */
} query;

typedef struct {
    int material; /* TJ_ANY if nothing was found */
    int32_t cell, triangle;
    tj_point unit;
    double distance;
} hit;

static int clamp(double value, int count)
{
    return value < 0 ? 0 : value >= count ? count - 1 : (int)value;
}

/* False outside the box. */
static bool make_query(const tj_solution *solution, tj_point point, query *q)
{
    const tj_mesh *mesh = solution->space->grid->mesh;
    const tj_box *box = &mesh->box;
    double rounding = 8 * DBL_EPSILON *
                      fmax(fmax(fabs(box->x0), fabs(box->x1)) / mesh->hx,
                           fmax(fabs(box->y0), fabs(box->y1)) / mesh->hy);
    *q = (query){solution, solution->space->grid,
                 (tj_point){(point.x - box->x0) / mesh->hx, (point.y - box->y0) / mesh->hy},
                 2e-10 + rounding};
    return q->at.x >= -q->tolerance && q->at.x <= mesh->nx + q->tolerance &&
           q->at.y >= -q->tolerance && q->at.y <= mesh->ny + q->tolerance;
}

/* The local cell at a place of the mesh, if this rank can answer for it; else -1. */
static int32_t known_cell(const query *q, int i, int j)
{
    int row = tj_grid_local_row(q->grid, j);
    int32_t cell = row * q->grid->nx + i;
    return row != TJ_NO_ROW && tj_space_knows(q->solution->space, cell) ? cell : -1;
}

static bool owns(const query *q)
{
    int row = tj_grid_local_row(q->grid, clamp(q->at.y, q->grid->mesh->ny));
    return row >= q->grid->own_from && row < q->grid->own_to;
}

/* Whatever touches the point counts as equally near, and then the earlier material wins. */
static void consider(const query *q, hit candidate, int wanted, hit *best)
{
    if (wanted == TJ_ANY ? tj_is_hole(q->solution->space->interface->problem, candidate.material)
                         : candidate.material != wanted)
        return;
    bool both_touch = fmax(candidate.distance, best->distance) <= q->tolerance;
    if (both_touch && candidate.material != best->material ? candidate.material < best->material
                                                           : candidate.distance < best->distance)
        *best = candidate;
}

static void search_cell(const query *q, int32_t cell, tj_point unit, int wanted, hit *best)
{
    const tj_interface *interface = q->solution->space->interface;
    const tj_cut *cut = tj_interface_cut(interface, cell);
    if (!cut) {
        double dx = fmax(0, fabs(unit.x - 0.5) - 0.5), dy = fmax(0, fabs(unit.y - 0.5) - 0.5);
        consider(q, (hit){interface->labels[cell], cell, 0, unit, sqrt(dx * dx + dy * dy)}, wanted,
                 best);
    }
    for (int32_t t = 0; cut && t < cut->triangle_count; t++) {
        const int32_t *v = cut->triangles[t].vertex;
        tj_point corners[3] = {cut->vertices[v[0]], cut->vertices[v[1]], cut->vertices[v[2]]};
        consider(q,
                 (hit){cut->materials[cut->triangles[t].piece], cell, t, unit,
                       tj_triangle_distance(corners, unit)},
                 wanted, best);
    }
}

/* The nearest piece of a material, or of any but a hole, within `reach` cells. */
static hit search(const query *q, int wanted, double reach)
{
    const tj_mesh *mesh = q->grid->mesh;
    hit best = {.material = TJ_ANY, .distance = INFINITY};
    for (int j = clamp(q->at.y - reach, mesh->ny); j <= clamp(q->at.y + reach, mesh->ny); j++)
        for (int i = clamp(q->at.x - reach, mesh->nx); i <= clamp(q->at.x + reach, mesh->nx); i++) {
            int32_t cell = known_cell(q, i, j);
            if (cell >= 0)
                search_cell(q, cell, (tj_point){q->at.x - i, q->at.y - j}, wanted, &best);
        }
    return best.distance <= reach ? best : (hit){.material = TJ_ANY};
}

/* A facet stands for a curve, taken here as the parabola with its bulge. If the point lies on that
 * curve, or between it and the facet, sets the material that it is truly in, and returns true. */
static bool correct_for_curve(const query *q, const tj_facet *facet, tj_point unit, int *material)
{
    const tj_interface *interface = q->solution->space->interface;
    tj_point from = tj_bank_point(interface, &facet->bank[0], 0), normal;
    double length =
        tj_measure(interface->mesh, from, tj_bank_point(interface, &facet->bank[0], 1), &normal);
    double dx = (unit.x - from.x) * interface->mesh->hx,
           dy = (unit.y - from.y) * interface->mesh->hy;
    double along = (dy * normal.x - dx * normal.y) / length, off = dx * normal.x + dy * normal.y;
    double curve = 4 * facet->bulge * along * (1 - along);
    int sides[2] = {facet->bank[0].material,
                    facet->kind == TJ_FACET_OUTLINE ? TJ_ANY : facet->bank[1].material};
    if (along <= 0 || along >= 1 || off / curve < -1e-6 || off / curve > 1.1)
        return false;
    if (off / curve > 0.9)
        *material = sides[1] == TJ_ANY || sides[0] < sides[1] ? sides[0] : sides[1];
    else
        *material = sides[curve < 0];
    return true;
}

static int true_material(const query *q, int material)
{
    const tj_interface *interface = q->solution->space->interface;
    int i = clamp(q->at.x, q->grid->nx), j = clamp(q->at.y, q->grid->mesh->ny);
    int32_t cell = known_cell(q, i, j);
    for (size_t f = tj_first_facet(interface, cell);
         f < interface->facets.count && interface->facets.items[f].bank[0].cell == cell; f++)
        if (interface->facets.items[f].bulge != 0 &&
            correct_for_curve(q, &interface->facets.items[f], (tj_point){q->at.x - i, q->at.y - j},
                              &material))
            break;
    return material;
}

static tj_probe evaluate(const query *q, hit found)
{
    if (found.material == TJ_ANY)
        return (tj_probe){TJ_ANY, NAN, NAN, NAN};
    tj_sample sample;
    tj_view_sample_in(q->solution, found.cell, found.triangle, found.unit, &sample);
    return (tj_probe){sample.material, sample.u, sample.dx, sample.dy};
}

void tj_view_sample(const tj_solution *solution, tj_sample *sample)
{
    query q;
    hit found = {.material = TJ_ANY};
    if (make_query(solution, sample->at, &q) && owns(&q))
        found = search(&q, TJ_ANY, q.tolerance);
    tj_probe probe = evaluate(&q, found);
    *sample = (tj_sample){sample->at, probe.material, probe.u, probe.dx, probe.dy};
}

static tj_status need_rows(const query *q, tj_point point, tj_error *error)
{
    for (int side = -1; side <= 1; side += 2)
        if (known_cell(q, 0, clamp(q->at.y + side * q->tolerance, q->grid->mesh->ny)) >= 0)
            return TJ_OK;
    return tj_fail(error, TJ_ERROR_INPUT,
                   "a field asks for a solution at (%g, %g), which another process holds; inside a "
                   "field, probe only at or beside the point that it was given",
                   point.x, point.y);
}

tj_status tj_solution_probe_local(const tj_solution *solution, tj_point point, int material,
                                  tj_probe *probe, tj_error *error)
{
    TJ_GIVEN(solution, error);
    TJ_GIVEN(probe, error);
    const tj_problem *problem = solution->space->interface->problem;
    *probe = (tj_probe){TJ_ANY, NAN, NAN, NAN};
    if (material != TJ_ANY)
        TJ_TRY(tj_check_material(problem, material, error));
    if (material != TJ_ANY && tj_is_hole(problem, material))
        return tj_fail(error, TJ_ERROR_INPUT, "there is no solution in %s",
                       tj_material_label(problem, material).text);
    query q;
    if (!make_query(solution, point, &q))
        return TJ_OK;
    TJ_TRY(need_rows(&q, point, error));
    hit found = search(&q, TJ_ANY, q.tolerance);
    int there = true_material(&q, found.material), wanted = material == TJ_ANY ? there : material;
    if (there == TJ_ANY)
        return TJ_OK;
    if (wanted != found.material)
        found = search(&q, wanted, 1);
    if (found.material == TJ_ANY)
        return tj_fail(error, TJ_ERROR_INPUT,
                       "(%g, %g) lies in %s, and %s is not within a cell of it", point.x, point.y,
                       tj_material_label(problem, there).text,
                       tj_material_label(problem, wanted).text);
    *probe = evaluate(&q, found);
    return TJ_OK;
}

tj_status tj_solution_probe(const tj_solution *solution, tj_point point, int material,
                            tj_probe *probe, tj_error *error)
{
    TJ_GIVEN(solution, error);
    TJ_GIVEN(probe, error);
    tj_task task = tj_solution_task(solution, error);
    query q;
    if (tj_communicator_size(task.communicator) == 1 || !make_query(solution, point, &q))
        return tj_solution_probe_local(solution, point, material, probe, error);
    double root = owns(&q) ? tj_communicator_rank(task.communicator) : 0;
    TJ_TRY(tj_agree(&task, owns(&q)
                               ? tj_solution_probe_local(solution, point, material, probe, error)
                               : TJ_OK));
    tj_reduce(task.communicator, TJ_SUM, &root, 1);
    tj_broadcast(task.communicator, (int)root, probe, sizeof *probe);
    return TJ_OK;
}

tj_status tj_solution_extend(const tj_solution *solution, tj_point point, tj_probe *probe,
                             tj_error *error)
{
    query q;
    hit found = {.material = TJ_ANY};
    if (make_query(solution, point, &q)) {
        TJ_TRY(need_rows(&q, point, error));
        found = search(&q, TJ_ANY, q.tolerance);
        if (found.material == TJ_ANY)
            found = search(&q, TJ_ANY, 1);
    }
    if (found.material == TJ_ANY)
        return tj_fail(error, TJ_ERROR_FIELD, "the earlier solution is not defined at (%g, %g)",
                       point.x, point.y);
    *probe = evaluate(&q, found);
    return TJ_OK;
}

/* Finding the material and the polynomial at a point. */

#include "base/communicator.h"
#include "solution/local.h"
#include "solution/probe/earlier.h"

/* A point is on an outline if it is this near, in cells: twice what snapping moves a vertex. */
static const double TOUCHING = 2e-10;

/* How far into a hole, in roots, a field's probe looks for its outline. */
static const double STRAY_REACH = 4;

typedef struct {
    const tj_solution *solution;
    const tj_grid *grid;
    tj_point at;     /* a position of the mesh */
    double rounding; /* of that */
    int32_t leaf;    /* which holds it; -1 if this rank does not know that */
    double scale;    /* the leaf's size, in roots */
} query;

typedef struct {
    int material; /* TJ_ANY if nothing was found */
    int32_t cell, triangle;
    tj_point unit;
    double distance; /* in roots */
} hit;

static double tolerance_of(const query *q)
{
    return TOUCHING * q->scale + q->rounding;
}

/* False outside the box. */
static bool make_query(const tj_solution *solution, tj_point position, query *q)
{
    const tj_grid *grid = solution->space->grid;
    *q = (query){solution, grid, position, tj_mesh_rounding(grid->mesh), -1, 1};
    tj_point inside = tj_mesh_nearest(grid->mesh, position);
    if (!(fabs(inside.x - position.x) <= tolerance_of(q) &&
          fabs(inside.y - position.y) <= tolerance_of(q)))
        return false;
    int32_t leaf = tj_grid_locate(grid, inside);
    if (leaf >= 0 && tj_grid_knows(grid, leaf)) {
        q->leaf = leaf;
        q->scale = tj_level_scale(tj_grid_level(grid, leaf));
    }
    return true;
}

static bool query_point(const tj_solution *solution, tj_point point, query *q)
{
    return make_query(solution, tj_mesh_position(solution->space->grid->mesh, point), q);
}

static bool owns(const query *q)
{
    return q->leaf >= 0 && tj_grid_owns(q->grid, q->leaf);
}

typedef struct {
    const query *q;
    int wanted;
    double reach;
    hit best;
} searcher;

static bool is_wanted(const searcher *s, int material)
{
    return s->wanted == TJ_ANY ? !tj_is_hole(s->q->solution->model->problem, material)
                               : material == s->wanted;
}

/* Whatever touches the point counts as equally near, and then the earlier material wins. */
static void consider(searcher *s, hit candidate)
{
    bool both_touch = tj_greater(candidate.distance, s->best.distance) <= tolerance_of(s->q);
    if (both_touch && candidate.material != s->best.material
            ? candidate.material < s->best.material
            : candidate.distance < s->best.distance)
        s->best = candidate;
}

static void search_cell(void *context, int32_t cell, tj_point shift)
{
    (void)shift;
    searcher *s = context;
    const tj_interface *interface = s->q->solution->space->interface;
    if (!tj_grid_knows(s->q->grid, cell))
        return;
    const tj_cut *cut = tj_interface_cut(interface, cell);
    tj_point unit = tj_grid_unit(s->q->grid, cell, s->q->at);
    double scale = tj_level_scale(tj_grid_level(s->q->grid, cell)),
           aspect = tj_interface_aspect(interface);
    if (!cut && is_wanted(s, interface->labels[cell]))
        consider(s, (hit){interface->labels[cell], cell, 0, unit,
                          scale * tj_distance(unit, tj_box_nearest(&(tj_box){0, 1, 0, 1}, unit))});
    for (int32_t t = 0; cut && t < cut->triangle_count; t++) {
        int material = cut->materials[cut->triangles[t].piece];
        if (!is_wanted(s, material))
            continue;
        tj_triangle_map map = tj_triangle_map_of(cut, t, aspect), straight = map;
        straight.warps = NULL;
        straight.warped = 0;
        double distance = tj_triangle_distance(&straight, unit);
        if (scale * (distance - tj_triangle_bulge(&map)) >
            tj_lesser(s->reach, s->best.distance + tolerance_of(s->q)))
            continue;
        if (map.warps)
            distance = tj_triangle_distance(&map, unit);
        consider(s, (hit){material, cell, t, unit, scale * distance});
    }
}

/* The nearest piece of a material, or of any but a hole, within `reach` roots. */
static hit search(const query *q, int wanted, double reach)
{
    searcher s = {q, wanted, reach, {.material = TJ_ANY, .distance = INFINITY}};
    tj_grid_search(q->grid, tj_box_widen(tj_box_around(q->at, q->at), reach, reach), false,
                   search_cell, &s);
    return s.best.distance <= reach ? s.best : (hit){.material = TJ_ANY};
}

/* Whether a point is so far inside a triangle that nothing else can touch it. */
static bool is_well_inside(const tj_triangle_map *map, tj_point unit, double margin)
{
    const double found = 1e-13; /* a few roundings of a point in the unit square */
    tj_point r = tj_triangle_reference(map, unit);
    double least = tj_lesser(tj_lesser(r.x, r.y), 1 - r.x - r.y);
    if (!(least > 0))
        return false;
    tj_mapped at = tj_triangle_at(map, r);
    return least * at.jacobian > margin && tj_distance(at.unit, unit) < found;
}

/* The piece of the point's own leaf that holds it well inside. Inverting a curved map is slow, so
 * the triangles whose straight sides hold the point are tried first, and then the curved ones
 * beside it. */
static bool find_inside(const query *q, hit *found)
{
    const double margin = 100 * tolerance_of(q) / q->scale; /* in cells */
    const tj_interface *interface = q->solution->space->interface;
    const tj_cut *cut = tj_interface_cut(interface, q->leaf);
    const tj_point unit = tj_grid_unit(q->grid, q->leaf, q->at);
    *found = (hit){interface->labels[q->leaf], q->leaf, 0, unit, 0};
    if (!cut)
        return tj_greater(fabs(unit.x - 0.5), fabs(unit.y - 0.5)) < 0.5 - margin;
    for (int round = 0; round < (cut->warps ? 2 : 1); round++)
        for (int32_t t = 0; t < cut->triangle_count; t++) {
            const int32_t *v = cut->triangles[t].vertex;
            tj_triangle_map map = {{cut->vertices[v[0]], cut->vertices[v[1]], cut->vertices[v[2]]}};
            bool held = true;
            for (int k = 0; k < 3 && held; k++)
                held = tj_cross(tj_minus(map.vertices[(k + 1) % 3], map.vertices[k]),
                                tj_minus(unit, map.vertices[k])) >= 0;
            if (held != (round == 0))
                continue;
            const double outside = held ? 0 : tj_triangle_distance(&map, unit);
            map = tj_triangle_map_of(cut, t, tj_interface_aspect(interface));
            if (outside > tj_triangle_bulge(&map))
                continue;
            found->material = cut->materials[cut->triangles[t].piece];
            found->triangle = t;
            if (is_well_inside(&map, unit, margin))
                return true;
        }
    return false;
}

/* Most points lie in a run, where no other material is near, or well inside a piece. */
static hit search_here(const query *q, int wanted)
{
    const tj_space *space = q->solution->space;
    int material = q->leaf >= 0 ? space->interface->labels[q->leaf] : TJ_ANY;
    if (material >= 0 && (wanted == TJ_ANY || wanted == material) &&
        !tj_is_hole(space->interface->problem, material) && !tj_space_element(space, q->leaf))
        return (hit){material, q->leaf, 0, tj_grid_unit(q->grid, q->leaf, q->at), 0};
    hit inside;
    if (q->leaf < 0 || !find_inside(q, &inside))
        return search(q, wanted, tolerance_of(q));
    return is_wanted(&(searcher){q, wanted}, inside.material) ? inside : (hit){.material = TJ_ANY};
}

/* The same up to `reach`, which may be many of the cells here. */
static hit search_around(const query *q, int wanted, double reach)
{
    hit found = search_here(q, wanted);
    for (int k = 0; found.material == TJ_ANY && ldexp(q->scale, k) < 2 * reach; k++)
        found = search(q, wanted, tj_lesser(ldexp(q->scale, k), reach));
    return found;
}

/* A facet stands for a curve, which is its warp or else the parabola with its bulge. If the point
 * lies on that curve, or between it and a straight facet, sets the material that it is truly in,
 * and returns true. A point between a chord and a hole's outline keeps the material of its cell. */
static bool correct_for_curve(const query *q, const tj_facet *facet, int *material)
{
    const double parabola_error = 0.1, least_error = 1e-6; /* as shares of the bulge */
    const tj_interface *interface = q->solution->space->interface;
    const tj_half_facet *half = &facet->half[0];
    tj_point size = tj_grid_size(q->grid, half->cell), from = tj_half_end(interface, half, 0);
    tj_point chord = tj_half_chord(interface, half), normal = tj_right_normal(chord);
    tj_point offset = tj_stretch(tj_minus(tj_grid_unit(q->grid, half->cell, q->at), from), size);
    double along = tj_inner(offset, chord) / tj_inner(chord, chord), off = tj_inner(offset, normal);
    double curve = 4 * facet->arc.bulge * along * (1 - along), error = parabola_error;
    if (along <= 0 || along >= 1)
        return false;
    bool warped = tj_half_is_curved(interface, half);
    if (warped) {
        curve = tj_inner(tj_stretch(tj_minus(tj_half_at(interface, half, along, NULL), from), size),
                         normal);
        error = least_error +
                pow(4 * fabs(facet->arc.bulge) / tj_magnitude(chord), interface->order - 1);
    }
    int other = facet->kind == TJ_FACET_OUTLINE ? half->material : facet->half[1].material;
    if (fabs(off / curve - 1) <= error)
        *material = half->material < other ? half->material : other;
    else if (!warped && off / curve > -least_error && off / curve < 1)
        *material = curve < 0 && facet->kind != TJ_FACET_OUTLINE ? other : half->material;
    else
        return false;
    return true;
}

static int true_material(const query *q, int material)
{
    const tj_interface *interface = q->solution->space->interface;
    if (q->leaf < 0 || !tj_interface_cut(interface, q->leaf))
        return material;
    for (size_t f = tj_first_facet(interface, q->leaf);
         f < interface->facets.count && interface->facets.items[f].half[0].cell == q->leaf; f++)
        if (interface->facets.items[f].arc.bulge != 0 &&
            correct_for_curve(q, &interface->facets.items[f], &material))
            break;
    return material;
}

/* The material, if any, that the chords of some other grid might give a point in a hole. Chords
 * stray from a curve by at most this share of its radius. */
static int material_beside_curve(const query *q)
{
    const double stray = 0.025;
    const tj_interface *interface = q->solution->space->interface;
    hit found = search_around(q, TJ_ANY, STRAY_REACH);
    tj_point root = tj_mesh_root_size(q->grid->mesh);
    for (size_t f = tj_first_facet(interface, found.cell);
         found.material != TJ_ANY && f < interface->facets.count &&
         interface->facets.items[f].half[0].cell == found.cell;
         f++) {
        const tj_facet *facet = &interface->facets.items[f];
        tj_point chord = tj_half_chord(interface, &facet->half[0]);
        double radius = tj_inner(chord, chord) / (8 * fabs(facet->arc.bulge));
        if (facet->kind == TJ_FACET_OUTLINE && facet->arc.bulge != 0 &&
            found.distance * tj_lesser(root.x, root.y) <= stray * radius)
            return found.material;
    }
    return TJ_ANY;
}

static void take_sample(const query *q, hit found, tj_sample *sample)
{
    *sample = (tj_sample){.material = TJ_ANY, .u = NAN, .dx = NAN, .dy = NAN};
    if (found.material != TJ_ANY)
        tj_view_sample_in(q->solution, found.cell, found.triangle, found.unit, sample);
}

static tj_probe evaluate(const query *q, hit found, bool with_gradient)
{
    tj_sample sample;
    take_sample(q, found, &sample);
    if (with_gradient)
        tj_recover_gradient(q->solution, &sample);
    return (tj_probe){.material = sample.material, .u = sample.u, .dx = sample.dx, .dy = sample.dy};
}

void tj_view_sample_position(const tj_solution *solution, tj_point position, tj_sample *sample)
{
    query q;
    bool own = make_query(solution, position, &q) && owns(&q);
    take_sample(&q, own ? search_here(&q, TJ_ANY) : (hit){.material = TJ_ANY}, sample);
    sample->at = tj_mesh_point(q.grid->mesh, position);
}

void tj_view_sample(const tj_solution *solution, tj_sample *sample)
{
    tj_point at = sample->at;
    tj_view_sample_position(solution, tj_mesh_position(solution->space->grid->mesh, at), sample);
    sample->at = at;
}

static tj_status need_rows(const query *q, tj_point point, tj_error *error)
{
    for (int side = -1; side <= 1; side += 2) {
        tj_point beside =
            tj_mesh_nearest(q->grid->mesh, (tj_point){q->at.x, q->at.y + side * tolerance_of(q)});
        int32_t leaf = q->leaf >= 0 ? q->leaf : tj_grid_locate(q->grid, beside);
        if (leaf >= 0 && tj_grid_knows(q->grid, leaf))
            return TJ_OK;
    }
    return tj_fail(error, TJ_ERROR_INPUT,
                   "a field asks for a solution at (%g, %g), which another process holds; inside a "
                   "field, probe only at or beside the point that it was given",
                   point.x, point.y);
}

typedef enum { FOR_USER, FOR_FIELD, FOR_FIELD_VALUE } purpose;

static tj_status probe_here(const tj_solution *solution, tj_point point, int material, purpose use,
                            tj_probe *probe, tj_error *error)
{
    const tj_problem *problem = solution->space->interface->problem;
    *probe = (tj_probe){.material = TJ_ANY, .u = NAN, .dx = NAN, .dy = NAN};
    TJ_TRY(tj_check_solved(problem, material, error));
    query q;
    if (!query_point(solution, point, &q))
        return TJ_OK;
    TJ_TRY(need_rows(&q, point, error));
    hit found = search_here(&q, TJ_ANY);
    int there = true_material(&q, found.material);
    bool strayed = there == TJ_ANY && use != FOR_USER;
    if (strayed)
        there = material_beside_curve(&q);
    if (there == TJ_ANY)
        return TJ_OK;
    int wanted = material == TJ_ANY ? there : material;
    if (wanted != found.material)
        found = search_around(&q, wanted, strayed ? STRAY_REACH : q.scale);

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
    query q;
    *probe = (tj_probe){.material = TJ_ANY};
    if (!query_point(solution, point, &q) || !owns(&q))
        return TJ_OK;
    return probe_here(solution, point, TJ_ANY, false, probe, error);
}

tj_status tj_solution_probe(const tj_solution *solution, tj_point point, int material,
                            tj_probe *probe, tj_error *error)
{
    TJ_GIVEN(solution, error);
    TJ_GIVEN(probe, error);
    tj_task task = tj_solution_task(solution, error);
    query q;
    if (tj_communicator_size(task.communicator) == 1 || !query_point(solution, point, &q))
        return probe_here(solution, point, material, FOR_USER, probe, error);
    double root = owns(&q) ? tj_communicator_rank(task.communicator) : 0;
    TJ_TRY(tj_agree(&task, owns(&q) ? probe_here(solution, point, material, FOR_USER, probe, error)
                                    : TJ_OK));
    tj_reduce(task.communicator, TJ_SUM, &root, 1);
    tj_broadcast(task.communicator, (int)root, probe, sizeof *probe);
    return TJ_OK;
}

tj_status tj_solution_extend(const tj_solution *solution, tj_point point, int material,
                             tj_probe *probe, tj_error *error)
{
    query q;
    hit found = {.material = TJ_ANY};
    if (query_point(solution, point, &q)) {
        TJ_TRY(need_rows(&q, point, error));
        if (material != TJ_ANY)
            found = search_around(&q, material, q.scale);
        if (found.material == TJ_ANY)
            found = search_around(&q, TJ_ANY, 1);
    }
    if (found.material == TJ_ANY)
        return tj_fail(error, TJ_ERROR_FIELD, "the earlier solution is not defined at (%g, %g)",
                       point.x, point.y);
    *probe = evaluate(&q, found, true);
    return TJ_OK;
}

/* The point of a triangle's sides that is nearest to `unit`, on the reference triangle. It is drawn
 * inwards by as much as `unit` lies outside, since the gradient at a corner may be infinite. */
static tj_point nearest_in_triangle(const tj_cut *cut, int32_t triangle, tj_point unit)
{
    const double farthest_in = 0.3; /* of the way to the middle */
    const int32_t *vertex = cut->triangles[triangle].vertex;
    tj_point nearest = {0, 0};
    double least = INFINITY;
    for (int side = 0; side < 3; side++) {
        const int next = (side + 1) % 3;
        const tj_point a = cut->vertices[vertex[side]], b = cut->vertices[vertex[next]];
        const double along = tj_clamp(tj_foot(unit, a, b), 0, 1);
        const double distance = tj_distance(unit, tj_between(a, b, along));
        if (distance < least)
            nearest = tj_between(TJ_REFERENCE_TRIANGLE[side], TJ_REFERENCE_TRIANGLE[next], along);
        least = tj_lesser(least, distance);
    }
    return tj_between(nearest, (tj_point){1.0 / 3, 1.0 / 3}, tj_lesser(least, farthest_in));
}

tj_sample tj_sample_nearest(const tj_solution *solution, tj_point point, int material, double reach)
{
    query q;
    tj_sample sample;
    hit found = {.material = TJ_ANY};
    if (query_point(solution, tj_box_nearest(&solution->space->grid->mesh->box, point), &q))
        found = reach > 0 ? search_around(&q, material, reach) : search_here(&q, material);
    if (found.material == TJ_ANY || found.distance <= tolerance_of(&q)) {
        take_sample(&q, found, &sample);
        return sample;
    }
    const tj_cut *cut = tj_interface_cut(solution->space->interface, found.cell);
    tj_view_sample_mapped(solution, found.cell, found.triangle,
                          cut ? nearest_in_triangle(cut, found.triangle, found.unit)
                              : tj_box_nearest(&(tj_box){0, 1, 0, 1}, found.unit),
                          &sample);
    return sample;
}

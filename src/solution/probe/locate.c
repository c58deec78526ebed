/* Finding the piece that holds a point, or the nearest piece of a material.
 *
 * The cheap tests come first. A point in a run, or well inside a piece of its own leaf, needs no
 * search. Any other is near to an outline or a cell's border, and then all the leaves around it
 * are searched for the nearest triangle. Where several materials touch the point, the earliest
 * wins, so the answer does not depend on the order of the search or on the rank. */
#include "solution/probe/locate.h"

bool tj_query_position(const tj_solution *solution, tj_point position, tj_query *q)
{
    const tj_grid *grid = solution->space->grid;
    *q = (tj_query){solution, grid, position, tj_mesh_rounding(grid->mesh), -1, 1};
    tj_point inside = tj_mesh_nearest(grid->mesh, position);
    if (!(fabs(inside.x - position.x) <= tj_query_tolerance(q) &&
          fabs(inside.y - position.y) <= tj_query_tolerance(q)))
        return false;
    int32_t leaf = tj_grid_locate(grid, inside);
    if (leaf >= 0 && tj_grid_knows(grid, leaf)) {
        q->leaf = leaf;
        q->scale = tj_level_scale(tj_grid_level(grid, leaf));
    }
    return true;
}

typedef struct {
    const tj_query *q;
    int wanted;
    double reach;
    tj_hit best;
} searcher;

static bool is_wanted(const searcher *s, int material)
{
    return s->wanted == TJ_ANY ? !tj_is_hole(s->q->solution->model->problem, material)
                               : material == s->wanted;
}

/* Whatever touches the point counts as equally near, and then the earlier material wins. */
static void consider(searcher *s, tj_hit candidate)
{
    bool both_touch = tj_greater(candidate.distance, s->best.distance) <= tj_query_tolerance(s->q);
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
        consider(s,
                 (tj_hit){interface->labels[cell], cell, 0, unit,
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
            tj_lesser(s->reach, s->best.distance + tj_query_tolerance(s->q)))
            continue;
        if (map.warps)
            distance = tj_triangle_distance(&map, unit);
        consider(s, (tj_hit){material, cell, t, unit, scale * distance});
    }
}

/* The nearest piece of a material, or of any but a hole, within `reach` roots. */
static tj_hit search(const tj_query *q, int wanted, double reach)
{
    searcher s = {q, wanted, reach, {.material = TJ_ANY, .distance = INFINITY}};
    tj_grid_search(q->grid, tj_box_widen(tj_box_around(q->at, q->at), reach, reach), false,
                   search_cell, &s);
    return s.best.distance <= reach ? s.best : (tj_hit){.material = TJ_ANY};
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
static bool find_inside(const tj_query *q, tj_hit *found)
{
    /* In cells, and far more than the distance at which pieces touch a point. */
    const double margin = 100 * tj_query_tolerance(q) / q->scale;
    const tj_interface *interface = q->solution->space->interface;
    const tj_cut *cut = tj_interface_cut(interface, q->leaf);
    const tj_point unit = tj_grid_unit(q->grid, q->leaf, q->at);
    *found = (tj_hit){interface->labels[q->leaf], q->leaf, 0, unit, 0};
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

tj_hit tj_search_here(const tj_query *q, int wanted)
{
    const tj_space *space = q->solution->space;
    int material = q->leaf >= 0 ? space->interface->labels[q->leaf] : TJ_ANY;
    if (material >= 0 && (wanted == TJ_ANY || wanted == material) &&
        !tj_is_hole(space->interface->problem, material) && !tj_space_element(space, q->leaf))
        return (tj_hit){material, q->leaf, 0, tj_grid_unit(q->grid, q->leaf, q->at), 0};
    tj_hit inside;
    if (q->leaf < 0 || !find_inside(q, &inside))
        return search(q, wanted, tj_query_tolerance(q));
    return is_wanted(&(searcher){q, wanted}, inside.material) ? inside
                                                              : (tj_hit){.material = TJ_ANY};
}

tj_hit tj_search_around(const tj_query *q, int wanted, double reach)
{
    tj_hit found = tj_search_here(q, wanted);
    for (int k = 0; found.material == TJ_ANY && ldexp(q->scale, k) < 2 * reach; k++)
        found = search(q, wanted, tj_lesser(ldexp(q->scale, k), reach));
    return found;
}

/* A facet stands for a curve, which is its warp or else the parabola with its bulge. If the point
 * lies on that curve, or between it and a straight facet, sets the material that it is truly in,
 * and returns true. A point between a chord and a hole's outline keeps the material of its cell. */
static bool correct_for_curve(const tj_query *q, const tj_facet *facet, int *material)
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

int tj_true_material(const tj_query *q, int material)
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

int tj_material_beside_curve(const tj_query *q)
{
    const double stray = 0.025; /* chords stray from a curve by at most this share of its radius */
    const tj_interface *interface = q->solution->space->interface;
    tj_hit found = tj_search_around(q, TJ_ANY, TJ_STRAY_ROOTS);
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

void tj_sample_hit(const tj_query *q, tj_hit found, tj_sample *sample)
{
    *sample = (tj_sample){.material = TJ_ANY, .u = NAN, .dx = NAN, .dy = NAN};
    if (found.material != TJ_ANY)
        tj_view_sample_in(q->solution, found.cell, found.triangle, found.unit, sample);
}

void tj_view_sample_position(const tj_solution *solution, tj_point position, tj_sample *sample)
{
    tj_query q;
    bool own = tj_query_position(solution, position, &q) && tj_query_is_owned(&q);
    tj_sample_hit(&q, own ? tj_search_here(&q, TJ_ANY) : (tj_hit){.material = TJ_ANY}, sample);
    sample->at = tj_mesh_point(q.grid->mesh, position);
}

void tj_view_sample(const tj_solution *solution, tj_sample *sample)
{
    tj_point at = sample->at;
    tj_view_sample_position(solution, tj_mesh_position(solution->space->grid->mesh, at), sample);
    sample->at = at;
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
    tj_query q;
    tj_sample sample;
    tj_hit found = {.material = TJ_ANY};
    if (tj_query_point(solution, tj_box_nearest(&solution->space->grid->mesh->box, point), &q))
        found = reach > 0 ? tj_search_around(&q, material, reach) : tj_search_here(&q, material);
    if (found.material == TJ_ANY || found.distance <= tj_query_tolerance(&q)) {
        tj_sample_hit(&q, found, &sample);
        return sample;
    }
    const tj_cut *cut = tj_interface_cut(solution->space->interface, found.cell);
    tj_view_sample_mapped(solution, found.cell, found.triangle,
                          cut ? nearest_in_triangle(cut, found.triangle, found.unit)
                              : tj_box_nearest(&(tj_box){0, 1, 0, 1}, found.unit),
                          &sample);
    return sample;
}

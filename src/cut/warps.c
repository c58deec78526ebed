/* Curving the triangles, for orders above 1.
 *
 * A chord's warp is the polynomial whose slope is nearest to its curve's, in the mean square. That
 * keeps the area on either side exact. A warp can fold a thin triangle. In a thin layer the
 * diagonals are then warped like the chord beside them; where that is not enough, the leaf is split
 * and the mesh cut again, since a chord's bulge shrinks faster than its length. */
#include "base/gauss.h"
#include "cut/cell/cutter.h"
#include "cut/cutting.h"

enum { TERMS = TJ_HIGHEST_ORDER - 1, SAMPLES = TJ_HIGHEST_ORDER + 4, CHUNK = 64 };

/* Where curves touch, no split unfolds the triangles. Chords that bulge by less than this share of
 * their length are then left straight, which moves less than a millionth of a circle's area. */
static const double NEGLIGIBLE_BULGE = 2e-4;

/* A diagonal runs along a chord if the sine of the angle between them is below this. */
static const double PARALLEL = 0.25;

typedef struct {
    tj_cutter cell;
    tj_pool kept;
} worker;

typedef struct {
    tj_cutting *cutting;
    worker *workers;
    bool *folded; /* by cut */
    tj_line_rule samples;
    double projection[SAMPLES][TERMS]; /* from the offset at each sample to a warp */
} warper;

/* With x = 2 t - 1, the offset is a sum of c_k (x^2 - 1) P_k'(x) / (k (k + 1)), whose slopes are
 * c_k P_k. Integrating by parts gives c_k from the offsets alone. */
static void fill_projection(warper *w, int order)
{
    static const double SLOPES[TERMS][TERMS] = {
        {1}, {0, 3}, {-1.5, 0, 7.5}, {0, -7.5, 0, 17.5}, {1.875, 0, -26.25, 0, 39.375}};
    w->samples = tj_gauss_rule(order + 4);
    for (int q = 0; q < w->samples.count; q++)
        for (int k = 1; k < order; k++) {
            double slope = 0;
            tj_legendre(k, 2 * w->samples.at[q] - 1, &slope);
            double share = 4.0 * (2 * k + 1) / (k * (k + 1)) * w->samples.weight[q] * slope;
            for (int m = 0; m < TERMS; m++)
                w->projection[q][m] += share * SLOPES[k - 1][m];
        }
}

static tj_warp project(const warper *w, const double offsets[SAMPLES])
{
    tj_warp warp = {0};
    for (int q = 0; q < w->samples.count; q++)
        for (int m = 0; m < TERMS; m++)
            warp.power[m] += w->projection[q][m] * offsets[q];
    return warp;
}

/* The same shape, seen from the other end. */
static tj_warp reversed(tj_warp warp)
{
    for (int m = 0; m < TERMS; m += 2)
        warp.power[m] = -warp.power[m];
    return warp;
}

static double offset_at(const tj_warp *warp, double t)
{
    double value = 0;
    for (int m = TERMS - 1; m >= 0; m--)
        value = value * (2 * t - 1) + warp->power[m];
    return t * (1 - t) * value;
}

/* The offset of a chord's curve, in the chord's lengths. */
static double offset_of_curve(const warper *w, tj_cutter *cell, const tj_cut *cut, int32_t e,
                              double t)
{
    const tj_point a = cut->vertices[cut->edges[e].from], b = cut->vertices[cut->edges[e].to];
    const tj_point chord = tj_stretch(tj_minus(b, a), cell->h);
    const tj_point over =
        tj_arc_point(cell, w->cutting->materials.regions.primitives, cut->arcs[e].curve, a, b, t);
    return tj_cross(tj_stretch(tj_minus(over, a), cell->h), chord) / tj_inner(chord, chord);
}

/* The slope is taken from the ends, which shows a sharp turn there, and over a short step from a
 * few samples, which shows a ripple that is finer than their spacing. */
static tj_misfit misfit_of(const warper *w, tj_cutter *cell, const tj_cut *cut, int32_t e,
                           const tj_warp *warp, const double offsets[SAMPLES])
{
    const double step = 1e-4;
    const tj_point chord =
        tj_minus(cut->vertices[cut->edges[e].to], cut->vertices[cut->edges[e].from]);
    const double snap = 2 * tj_grid_tolerance(&w->cutting->interface->grid, cut->cell) *
                        tj_greater(cell->h.x, cell->h.y) / tj_magnitude(tj_stretch(chord, cell->h));
    tj_misfit most = {0};
    for (int q = 0; q < w->samples.count; q++) {
        const double t = w->samples.at[q], miss = offsets[q] - offset_at(warp, t);
        most.distance = tj_greater(most.distance, fabs(miss) - snap);
        most.slope = tj_greater(most.slope, (fabs(miss) - snap) / (t * (1 - t)));
        if (q % 3 != 1)
            continue;
        const double next = offset_of_curve(w, cell, cut, e, t + step) - offset_at(warp, t + step);
        most.slope = tj_greater(most.slope, (fabs(next - miss) - snap) / step);
    }
    return most;
}

static tj_warp warp_of_chord(const warper *w, tj_cutter *cell, const tj_cut *cut, int32_t e)
{
    double offsets[SAMPLES] = {0};
    for (int q = 0; q < w->samples.count; q++)
        offsets[q] = offset_of_curve(w, cell, cut, e, w->samples.at[q]);
    tj_warp warp = project(w, offsets);
    warp.misfit = misfit_of(w, cell, cut, e, &warp, offsets);
    return warp;
}

static bool is_folded(const tj_cut *cut, int32_t triangle, double aspect)
{
    tj_triangle_map map = tj_triangle_map_of(cut, triangle, aspect);
    return tj_triangle_is_folded(&map);
}

static bool any_is_folded(const tj_cut *cut, double aspect)
{
    for (int32_t t = 0; t < cut->triangle_count; t++)
        if (is_folded(cut, t, aspect))
            return true;
    return false;
}

/* Gives side k of a triangle the shape of its side `model`, over the stretch that it runs along. */
static void follow(const warper *w, const tj_cut *cut, int32_t t, int k, int model, tj_warp *warps)
{
    const tj_triangle *triangle = &cut->triangles[t];
    const tj_point scale = {1, tj_interface_aspect(w->cutting->interface)};
    tj_point p[3];
    for (int m = 0; m < 3; m++)
        p[m] = tj_stretch(cut->vertices[triangle->vertex[m]], scale);
    tj_point a = p[model], b = p[(model + 1) % 3], own = tj_minus(p[(k + 1) % 3], p[k]);
    if (fabs(tj_cross(own, tj_minus(b, a))) > PARALLEL * tj_magnitude(own) * tj_distance(a, b))
        return;
    const tj_warp *shape = &warps[3 * t + model];
    double from = tj_foot(p[k], a, b), to = tj_foot(p[(k + 1) % 3], a, b), offsets[SAMPLES] = {0};
    for (int q = 0; q < w->samples.count; q++) {
        double s = w->samples.at[q];
        double straight = (1 - s) * offset_at(shape, from) + s * offset_at(shape, to);
        offsets[q] = (offset_at(shape, from + s * (to - from)) - straight) / (to - from);
    }
    warps[3 * t + k] = project(w, offsets);
    warps[triangle->across[k]] = reversed(warps[3 * t + k]);
}

static void warp_diagonals(const warper *w, const tj_cut *cut, tj_warp *warps)
{
    for (int32_t e = cut->border_count; e < cut->edge_count; e++)
        for (int right = 0; right < 2 && cut->arcs[e].curve != 0; right++) {
            int32_t t = cut->half_edges[e][right] / 3, model = cut->half_edges[e][right] % 3;
            if (!is_folded(cut, t, tj_interface_aspect(w->cutting->interface)))
                continue;
            for (int k = 0; k < 3; k++)
                if (cut->triangles[t].across[k] >= 0)
                    follow(w, cut, t, k, model, warps);
        }
}

static bool may_stay_straight(const tj_interface *interface, const tj_cut *cut)
{
    tj_point size = tj_grid_size(&interface->grid, cut->cell);
    bool flat = true;
    for (int32_t e = cut->border_count; e < cut->edge_count; e++) {
        tj_point chord =
            tj_minus(cut->vertices[cut->edges[e].to], cut->vertices[cut->edges[e].from]);
        flat = flat &&
               fabs(cut->arcs[e].bulge) < NEGLIGIBLE_BULGE * tj_magnitude(tj_stretch(chord, size));
    }
    return flat ||
           tj_grid_level(&interface->grid, cut->cell) >= tj_mesh_deepest_level(interface->mesh);
}

static tj_status warp_cut(const warper *w, worker *own, tj_cut *cut, bool *folded)
{
    const tj_interface *interface = w->cutting->interface;
    tj_warp *warps = tj_pack(&own->kept, NULL, 3 * cut->triangle_count * sizeof *warps);
    TJ_NEED(cut->warps = warps, own->cell.sampler.error);
    tj_cutter_move(&own->cell, &interface->grid, cut->cell);
    own->cell.excess = (tj_effort){0};
    for (int32_t e = cut->border_count; e < cut->edge_count; e++)
        if (cut->arcs[e].curve != 0) {
            warps[cut->half_edges[e][0]] = warp_of_chord(w, &own->cell, cut, e);
            warps[cut->half_edges[e][1]] = reversed(warps[cut->half_edges[e][0]]);
        }
    TJ_TRY(tj_cutter_check(&own->cell, (tj_verdict){0}, (tj_point){0}));
    if (!any_is_folded(cut, tj_interface_aspect(interface)))
        return TJ_OK;
    warp_diagonals(w, cut, warps);
    if (any_is_folded(cut, tj_interface_aspect(interface))) {
        cut->warps = NULL;
        *folded = !may_stay_straight(interface, cut);
    }
    return TJ_OK;
}

static tj_status warp_chunk(void *context, size_t chunk, int thread, tj_error *error)
{
    const warper *w = context;
    const tj_interface *interface = w->cutting->interface;
    w->workers[thread].cell.sampler.error = error;
    for (size_t k = chunk * CHUNK; k < (chunk + 1) * CHUNK && k < interface->cuts.count; k++)
        if (interface->cuts.items[k].arcs && !interface->cuts.items[k].warps)
            TJ_TRY(warp_cut(w, &w->workers[thread], &interface->cuts.items[k], &w->folded[k]));
    return TJ_OK;
}

tj_status tj_warp_triangles(tj_cutting *cutting)
{
    tj_interface *interface = cutting->interface;
    const tj_task *task = cutting->task;
    if (interface->order == 1)
        return TJ_OK;
    warper w = {.cutting = cutting,
                .workers = TJ_ARRAY(&cutting->pool, worker, task->threads),
                .folded = TJ_ARRAY(&cutting->pool, bool, interface->cuts.count)};
    TJ_NEED(w.workers && w.folded, task->error);
    fill_projection(&w, interface->order);
    for (int k = 0; k < task->threads; k++)
        tj_cutter_start(&w.workers[k].cell, interface->mesh, interface->problem);
    tj_status status = tj_parallel(task, "curving", tj_chunks(interface->cuts.count, CHUNK),
                                   tj_scene_is_thread_safe(&cutting->materials), warp_chunk, &w);
    for (int k = 0; k < task->threads; k++)
        tj_pool_adopt(&interface->pool, &w.workers[k].kept);
    TJ_TRY(status);
    for (size_t k = 0; k < interface->cuts.count; k++) {
        int32_t cell = interface->cuts.items[k].cell;
        if (w.folded[k] && tj_grid_owns(&interface->grid, cell))
            TJ_NEED(
                TJ_PUSH(&cutting->pool, cutting->folded, tj_grid_address(&interface->grid, cell)),
                task->error);
    }
    return TJ_OK;
}

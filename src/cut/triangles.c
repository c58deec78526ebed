/* Triangulates the cuts, and classifies those that have chords. */
#include "base/assert.h"
#include "cut/cell/delaunay.h"
#include "cut/cutting.h"

enum { SMALL = 12 /* vertices */, CHUNK = 2048 /* cuts */ };

typedef struct {
    tj_pool scratch, kept;
    tj_delaunay delaunay;
    TJ_LIST(int32_t) pieces; /* by face */
    tj_lookup half_edges;    /* by their two vertices */
} worker;

typedef struct {
    tj_interface *interface;
    worker *workers;
} triangulator;

/* A piece with one outline that does not touch itself, and the best way to triangulate it. */
typedef struct {
    int32_t piece, count, vertices[SMALL];
    double quality[SMALL][SMALL][SMALL]; /* of each triangle, by diagonal and apex */
    bool curved;                         /* whether any turn may be other than zero */
    double turn[SMALL]; /* the angle by which the side from each vertex bulges into the piece */
    int8_t apex[SMALL][SMALL]; /* on the diagonal from i to j, towards the vertices between */
} ring;

/* `size` is the cell's if its chords will be curved, and otherwise zero. */
static bool find_ring(const tj_cut *cut, int32_t piece, tj_point size, ring *r)
{
    int32_t next[SMALL], count = 0, first = 0;
    double turn[SMALL] = {0};
    unsigned seen = 0;
    for (const tj_edge *e = cut->edges; e < cut->edges + cut->edge_count; e++) {
        if (e->left != piece && e->right != piece)
            continue;
        first = e->left == piece ? e->from : e->to;
        if (seen >> first & 1 || e->left == e->right)
            return false;
        seen |= 1U << first;
        next[first] = e->left == piece ? e->to : e->from;
        count++;
        if (size.x > 0 && cut->arcs) {
            tj_point chord =
                tj_stretch(tj_minus(cut->vertices[e->to], cut->vertices[e->from]), size);
            turn[first] =
                (e->left == piece ? -4 : 4) * cut->arcs[e - cut->edges].bulge / tj_magnitude(chord);
        }
    }
    r->piece = piece;
    r->curved = size.x > 0 && cut->arcs;
    r->count = 0;
    for (int32_t at = first; seen >> at & 1; at = next[at]) {
        seen &= ~(1U << at);
        r->turn[r->count] = turn[at];
        r->vertices[r->count++] = at;
    }
    return r->count == count && count >= 3;
}

/* A side that will bulge into a triangle should leave room at both its ends. A triangle that does
 * not is worse than nearly any other, and the worse the less room it leaves. */
static double quality_of(const ring *r, const tj_point *points, const int at[3], double aspect)
{
    const double room_wanted = 1.3, crowded = -1e3;
    tj_point p[3] = {points[r->vertices[at[0]]], points[r->vertices[at[1]]],
                     points[r->vertices[at[2]]]};
    double quality = tj_triangle_quality(p[0], p[1], p[2], aspect);
    for (int k = 0; r->curved && k < 3 && quality > -INFINITY; k++) {
        if (r->turn[at[k]] <= 0 || (at[k] + 1) % r->count != at[(k + 1) % 3])
            continue;
        tj_point base = tj_stretch(tj_minus(p[(k + 1) % 3], p[k]), (tj_point){1, aspect});
        tj_point apex = tj_stretch(tj_minus(p[(k + 2) % 3], p[k]), (tj_point){1, aspect});
        double run = tj_greater(tj_inner(base, apex), tj_inner(base, tj_minus(base, apex)));
        double room = tj_cross(base, apex) / (run * r->turn[at[k]]);
        if (room < room_wanted)
            quality = tj_lesser(quality, crowded * (1 + room_wanted - room));
    }
    return quality;
}

/* Klincsek's recurrence: the best quality that the worst triangle can have. Triangles that all
 * have positive area fill the ring, convex or not. */
static double best_worst_quality(ring *r, const tj_point *points, double aspect)
{
    double best[SMALL][SMALL], whole = -INFINITY;
    for (int i = 0; i + 1 < r->count; i++)
        best[i][i + 1] = INFINITY;
    for (int gap = 2; gap < r->count; gap++)
        for (int i = 0, j = gap; j < r->count; i++, j++) {
            whole = -INFINITY;
            for (int k = i + 1; k < j; k++) {
                r->quality[i][j][k] = quality_of(r, points, (const int[3]){i, k, j}, aspect);
                whole = tj_greater(
                    whole, tj_lesser(tj_lesser(best[i][k], best[k][j]), r->quality[i][j][k]));
            }
            best[i][j] = whole;
        }
    return whole;
}

/* Of the ways that are as good as that, it takes the best in sum, and of equals the one whose
 * diagonals rise. So neither rounding nor transposing the problem changes the choice. */
static bool choose_diagonals(ring *r, const tj_point *points, double aspect)
{
    const double rounding = 1e-9, preference = 1e-6;
    double least = best_worst_quality(r, points, aspect), sum[SMALL][SMALL];
    least -= rounding * (1 + fabs(least));
    for (int i = 0; i + 1 < r->count; i++)
        sum[i][i + 1] = 0;
    for (int gap = 2; gap < r->count; gap++)
        for (int i = 0, j = gap; j < r->count; i++, j++) {
            double best = -INFINITY;
            for (int k = i + 1; k < j; k++)
                if (r->quality[i][j][k] >= least &&
                    sum[i][k] + sum[k][j] + r->quality[i][j][k] > best) {
                    best = sum[i][k] + sum[k][j] + r->quality[i][j][k];
                    r->apex[i][j] = (int8_t)k;
                }
            tj_point diagonal = tj_minus(points[r->vertices[j]], points[r->vertices[i]]);
            sum[i][j] = best + preference * diagonal.x * diagonal.y;
        }
    return least > -INFINITY;
}

static tj_triangle *list_triangles(const ring *r, int i, int j, tj_triangle *next)
{
    if (j - i < 2)
        return next;
    int k = (int)r->apex[i][j];
    *next = (tj_triangle){.vertex = {r->vertices[i], r->vertices[k], r->vertices[j]},
                          .piece = r->piece};
    return list_triangles(r, k, j, list_triangles(r, i, k, next + 1));
}

static bool triangulate_rings(const tj_interface *interface, const tj_cut *cut,
                              tj_triangle *triangles)
{
    double aspect = tj_interface_aspect(interface);
    tj_point size =
        interface->order > 1 ? tj_grid_size(&interface->grid, cut->cell) : (tj_point){0};
    ring r;
    for (int32_t piece = 0; piece < cut->piece_count; piece++) {
        if (cut->vertex_count > SMALL || !find_ring(cut, piece, size, &r) ||
            !choose_diagonals(&r, cut->vertices, aspect))
            return false;
        triangles = list_triangles(&r, 0, r.count - 1, triangles);
    }
    return true;
}

static tj_status triangulate_by_flips(worker *w, const tj_cut *cut, tj_triangle *triangles,
                                      tj_error *error)
{
    tj_delaunay *d = &w->delaunay;
    d->walls.count = 0;
    for (int32_t k = 0; k < cut->edge_count; k++)
        TJ_NEED(TJ_PUSH(&w->scratch, d->walls, (tj_wall){cut->edges[k].from, cut->edges[k].to}),
                error);
    TJ_TRY(
        tj_delaunay_build(d, &w->scratch, cut->vertices, (size_t)cut->vertex_count, true, error));
    TJ_NEED(TJ_RESERVE(&w->scratch, w->pieces, d->face_count), error);
    const tj_half_edge *halves = d->halves.items;
    for (size_t k = 0; k < d->halves.count; k++)
        if (halves[k].wall >= 0) {
            const tj_edge *edge = &cut->edges[halves[k].wall];
            w->pieces.items[d->faces.items[k / 3]] =
                halves[k].origin == edge->from ? edge->left : edge->right;
        }
    for (size_t k = 0; k < d->faces.count; k++)
        if (d->faces.items[k] > 0)
            *triangles++ = (tj_triangle){.vertex = {halves[3 * k].origin, halves[3 * k + 1].origin,
                                                    halves[3 * k + 2].origin},
                                         .piece = w->pieces.items[d->faces.items[k]]};
    return TJ_OK;
}

/* The paper's kinds have no vertices but corners, ends of chords, and one junction. */
static tj_class class_of_pieces(const tj_cut *cut)
{
    int32_t chords = cut->edge_count - cut->border_count,
            inner = cut->vertex_count - cut->border_count;
    if (cut->vertex_count > SMALL)
        return TJ_CLASS_OTHER;
    unsigned ends = 0xf;
    for (const tj_edge *e = cut->edges + cut->border_count; e < cut->edges + cut->edge_count; e++) {
        bool is_leg = !tj_sides_of(cut->vertices[e->from]) || !tj_sides_of(cut->vertices[e->to]);
        if (is_leg != (inner > 0) || e->line)
            return TJ_CLASS_OTHER;
        ends |= 1U << e->from | 1U << e->to;
    }
    if (__builtin_popcount(ends) < cut->vertex_count)
        return TJ_CLASS_OTHER;
    if (inner == 0)
        return chords == 1 ? TJ_CLASS_ONE : chords == 2 ? TJ_CLASS_TWO : TJ_CLASS_OTHER;
    for (int side = 0; side < 4; side++)
        if (tj_edges_on(cut, side).count > 3)
            return TJ_CLASS_OTHER;
    return inner == 1 && chords == 3 ? TJ_CLASS_JUNCTION : TJ_CLASS_OTHER;
}

/* A table of half-edges by their vertices: a plain array for a small cut, or else a hash table. */
typedef struct {
    worker *w;
    bool small;
    int32_t array[SMALL][SMALL];
} directory;

static int32_t look_up(const directory *d, int32_t from, int32_t to)
{
    return d->small ? d->array[from][to] : tj_lookup_get(&d->w->half_edges, (uint64_t)from, to);
}

static bool fill_directory(directory *d, const tj_cut *cut)
{
    if (!d->small)
        tj_lookup_reset(&d->w->half_edges, &d->w->scratch);
    for (int32_t t = 0; t < cut->triangle_count; t++)
        for (int k = 0; k < 3; k++) {
            int32_t from = cut->triangles[t].vertex[k], to = cut->triangles[t].vertex[(k + 1) % 3];
            if (d->small)
                d->array[from][to] = 3 * t + k;
            else if (!tj_lookup_set(&d->w->half_edges, &d->w->scratch, (uint64_t)from, to,
                                    3 * t + k))
                return false;
        }
    return true;
}

/* Says what lies across each half-edge, and which lie along each edge. */
static bool link_triangles(worker *w, tj_cut *cut, tj_triangle *triangles)
{
    directory d; /* only what is filled is read */
    d.w = w;
    d.small = cut->vertex_count <= SMALL;
    int32_t(*half_edges)[2] = tj_pack(&w->kept, NULL, cut->edge_count * sizeof *half_edges);
    if (!half_edges || !fill_directory(&d, cut))
        return false;
    for (int32_t e = 0; e < cut->edge_count; e++)
        for (int right = 0; right < (e < cut->border_count ? 1 : 2); right++) {
            int32_t ends[2] = {cut->edges[e].from, cut->edges[e].to};
            int32_t half = half_edges[e][right] = look_up(&d, ends[right], ends[!right]);
            TJ_ASSERT(triangles[half / 3].vertex[half % 3] == ends[right]);
            triangles[half / 3].across[half % 3] = -1 - e;
        }
    for (tj_triangle *t = triangles; t < triangles + cut->triangle_count; t++)
        for (int k = 0; k < 3; k++)
            if (t->across[k] == 0)
                t->across[k] = look_up(&d, t->vertex[(k + 1) % 3], t->vertex[k]);
    cut->half_edges = (const int32_t(*)[2])half_edges;
    return true;
}

static tj_status finish_cut(const tj_interface *interface, worker *w, tj_cut *cut, tj_error *error)
{
    if (cut->edge_count > cut->border_count)
        cut->cell_class = class_of_pieces(cut);
    cut->triangle_count = 2 * cut->vertex_count - cut->border_count - 2; /* by Euler's formula */
    tj_triangle *triangles = tj_pack(&w->kept, NULL, cut->triangle_count * sizeof *triangles);
    TJ_NEED(cut->triangles = triangles, error);
    if (!triangulate_rings(interface, cut, triangles)) {
        tj_point middle = tj_grid_point(&interface->grid, cut->cell, (tj_point){0.5, 0.5});
        TJ_TRY(tj_explain(error, triangulate_by_flips(w, cut, triangles, error), "near (%g, %g)",
                          middle.x, middle.y));
    }
    TJ_NEED(link_triangles(w, cut, triangles), error);
    return TJ_OK;
}

static tj_status finish_cuts(void *context, size_t chunk, int thread, tj_error *error)
{
    triangulator *t = context;
    for (size_t k = chunk * CHUNK; k < (chunk + 1) * CHUNK && k < t->interface->cuts.count; k++)
        if (!t->interface->cuts.items[k].triangles)
            TJ_TRY(
                finish_cut(t->interface, &t->workers[thread], &t->interface->cuts.items[k], error));
    return TJ_OK;
}

tj_status tj_triangulate(tj_cutting *cutting)
{
    tj_interface *interface = cutting->interface;
    const tj_task *task = cutting->task;
    triangulator t = {interface, TJ_ARRAY(&cutting->pool, worker, task->threads)};
    TJ_NEED(t.workers, task->error);
    for (int k = 0; k < task->threads; k++)
        t.workers[k].delaunay.aspect = tj_interface_aspect(interface);
    tj_status status = tj_parallel(
        task, "triangulating", (interface->cuts.count + CHUNK - 1) / CHUNK, true, finish_cuts, &t);
    for (int k = 0; k < task->threads; k++) {
        tj_pool_adopt(&interface->pool, &t.workers[k].kept);
        tj_pool_clear(&t.workers[k].scratch);
    }
    return status;
}

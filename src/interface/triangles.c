/* Triangulates the cuts, and classifies those of several pieces. */
#include "interface/cutting.h"
#include "interface/delaunay.h"

enum { SMALL = 12 /* vertices */, CHUNK = 2048 /* cuts */ };

typedef struct {
    tj_pool scratch, kept;
    tj_delaunay delaunay;
    TJ_LIST(int32_t) pieces; /* by face */
} worker;

typedef struct {
    tj_interface *interface;
    worker *workers;
} triangulator;

/* A piece with one outline that does not touch itself, and the best way to triangulate it. */
typedef struct {
    int32_t piece, count, vertices[SMALL];
    double quality[SMALL][SMALL][SMALL]; /* of each triangle, by diagonal and apex */
    int8_t apex[SMALL][SMALL]; /* on the diagonal from i to j, towards the vertices between */
} ring;

static bool find_ring(const tj_cut *cut, int32_t piece, ring *r)
{
    int32_t next[SMALL], count = 0, first = 0;
    unsigned seen = 0;
    for (const tj_edge *e = cut->edges; e < cut->edges + cut->edge_count; e++) {
        if (e->left != piece && e->right != piece)
            continue;
        first = e->left == piece ? e->from : e->to;
        if (seen >> first & 1)
            return false;
        seen |= 1U << first;
        next[first] = e->left == piece ? e->to : e->from;
        count++;
    }
    r->piece = piece;
    r->count = 0;
    for (int32_t at = first; seen >> at & 1; at = next[at]) {
        seen &= ~(1U << at);
        r->vertices[r->count++] = at;
    }
    return r->count == count && count >= 3;
}

/* Klincsek's recurrence: the best quality that the worst triangle can have. Triangles that all
 * have positive area fill the ring, convex or not. */
static double best_worst_quality(ring *r, const tj_point *points, double aspect)
{
    double best[SMALL][SMALL], whole = -INFINITY;
    for (int i = 0; i + 1 < r->count; i++)
        best[i][i + 1] = INFINITY;
    for (int span = 2; span < r->count; span++)
        for (int i = 0, j = span; j < r->count; i++, j++) {
            whole = -INFINITY;
            for (int k = i + 1; k < j; k++) {
                r->quality[i][j][k] = tj_triangle_quality(
                    points[r->vertices[i]], points[r->vertices[k]], points[r->vertices[j]], aspect);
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
    for (int span = 2; span < r->count; span++)
        for (int i = 0, j = span; j < r->count; i++, j++) {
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
    *next = (tj_triangle){{r->vertices[i], r->vertices[k], r->vertices[j]}, r->piece};
    return list_triangles(r, k, j, list_triangles(r, i, k, next + 1));
}

static bool triangulate_rings(const tj_cut *cut, double aspect, tj_triangle *triangles)
{
    ring r;
    for (int32_t piece = 0; piece < cut->piece_count; piece++) {
        if (cut->vertex_count > SMALL || !find_ring(cut, piece, &r) ||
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
            *triangles++ = (tj_triangle){
                {halves[3 * k].origin, halves[3 * k + 1].origin, halves[3 * k + 2].origin},
                w->pieces.items[d->faces.items[k]]};
    return TJ_OK;
}

/* The paper's kinds have no vertices but corners, ends of chords, and one junction. */
static tj_class class_of_pieces(const tj_cut *cut, int32_t border_edges)
{
    int32_t chords = cut->edge_count - border_edges, inner = cut->vertex_count - border_edges;
    if (cut->vertex_count > SMALL)
        return TJ_CLASS_OTHER;
    unsigned ends = 0xf;
    for (const tj_edge *e = cut->edges + border_edges; e < cut->edges + cut->edge_count; e++) {
        bool is_leg = !tj_sides_of(cut->vertices[e->from]) || !tj_sides_of(cut->vertices[e->to]);
        if (is_leg != (inner > 0))
            return TJ_CLASS_OTHER;
        ends |= 1U << e->from | 1U << e->to;
    }
    if (__builtin_popcount(ends) < cut->vertex_count)
        return TJ_CLASS_OTHER;
    if (inner == 0)
        return chords == 1 ? TJ_CLASS_ONE : chords == 2 ? TJ_CLASS_TWO : TJ_CLASS_OTHER;
    for (int side = 0; side < 4; side++)
        if (tj_shore_of(cut, side).count > 3)
            return TJ_CLASS_OTHER;
    return inner == 1 && chords == 3 ? TJ_CLASS_JUNCTION : TJ_CLASS_OTHER;
}

static tj_status finish_cut(const tj_interface *interface, worker *w, tj_cut *cut, tj_error *error)
{
    int32_t border_edges = 0;
    while (border_edges < cut->edge_count && cut->edges[border_edges].right < 0)
        border_edges++;
    if (cut->piece_count > 1)
        cut->cell_class = class_of_pieces(cut, border_edges);
    cut->triangle_count = 2 * cut->vertex_count - border_edges - 2; /* by Euler's formula */
    tj_triangle *triangles = tj_pack(&w->kept, NULL, cut->triangle_count * sizeof *triangles);
    TJ_NEED(cut->triangles = triangles, error);
    if (triangulate_rings(cut, w->delaunay.aspect, triangles))
        return TJ_OK;
    tj_point middle = tj_grid_point(&interface->grid, cut->cell, (tj_point){0.5, 0.5});
    return tj_explain(error, triangulate_by_flips(w, cut, triangles, error), "near (%g, %g)",
                      middle.x, middle.y);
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
        t.workers[k].delaunay.aspect = interface->mesh->hy / interface->mesh->hx;
    tj_status status = tj_parallel(
        task, "triangulating", (interface->cuts.count + CHUNK - 1) / CHUNK, true, finish_cuts, &t);
    for (int k = 0; k < task->threads; k++) {
        tj_pool_adopt(&interface->pool, &t.workers[k].kept);
        tj_pool_clear(&t.workers[k].scratch);
    }
    return status;
}

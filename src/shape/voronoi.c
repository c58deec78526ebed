/* Voronoi cells, one at a time.
 *
 * A cell starts as a huge square round its site, and is clipped by the bisectors with other sites,
 * nearest first. A tree of boxes skips every group of sites that is too far to cut off a vertex.
 * The cell is always a convex polygon that holds the true one. Sides that are left of the square
 * are dropped, so outer cells are unbounded. */
#include <stdlib.h>

#include "shape/shape.h"

/* The square's half-width, in diameters of the set of sites. Bisectors that meet only beyond it are
 * as good as parallel. */
static const double VAST = 1e7;

/* A cell's extent is enlarged by this factor, so that it holds the cell despite rounding. */
static const double EXTENT_FACTOR = 1.001;

/* A side of the cell under construction, whose site is the origin: p . normal <= offset. */
typedef struct {
    tj_point normal;
    double offset;
    const tj_point *neighbour; /* NULL for the square */
    tj_point start;
} side;

typedef TJ_LIST(side) sides;

typedef struct {
    tj_pool pool;
    tj_box_tree tree; /* of the sites, as segments of no length */
    double half_width;
    tj_point site;
    sides cell, spare;
} diagram;

typedef struct {
    tj_point point;
    size_t index;
} numbered_site;

static int by_x(const void *a, const void *b)
{
    const numbered_site *p = a, *q = b;
    int order = tj_order(p->point.x, q->point.x);
    return order ? order : tj_order(p->point.y, q->point.y);
}

static int by_y(const void *a, const void *b)
{
    const numbered_site *p = a, *q = b;
    int order = tj_order(p->point.y, q->point.y);
    return order ? order : by_x(a, b);
}

/* Orders the sites so that each node of the tree holds a compact group. */
static void arrange(numbered_site *sites, size_t count)
{
    if (count <= TJ_BUCKET)
        return;
    tj_box box = TJ_NOWHERE;
    for (size_t k = 0; k < count; k++)
        box = tj_box_hull(box, tj_box_around(sites[k].point, sites[k].point));
    qsort(sites, count, sizeof *sites, box.x1 - box.x0 > box.y1 - box.y0 ? by_x : by_y);
    size_t half = TJ_BUCKET;
    while (2 * half < count)
        half *= 2;
    arrange(sites, half);
    arrange(sites + half, count - half);
}

static side bisector(tj_point offset, const tj_point *neighbour)
{
    return (side){.normal = offset, .offset = tj_inner(offset, offset) / 2, .neighbour = neighbour};
}

static double overshoot(const side *line, tj_point point)
{
    return tj_inner(line->normal, point) - line->offset;
}

/* Where `line` crosses the side that ends at `end`. Solving for the two lines keeps the accuracy
 * that going along a vast side would lose. */
static tj_point crossing(const side *old, tj_point end, const side *line)
{
    double determinant = tj_cross(old->normal, line->normal);
    tj_point point = {(old->offset * line->normal.y - line->offset * old->normal.y) / determinant,
                      (line->offset * old->normal.x - old->offset * line->normal.x) / determinant};
    tj_box ends = tj_box_around(old->start, end);
    return determinant == 0 ? old->start : tj_box_nearest(&ends, point);
}

static bool clip(diagram *d, side line)
{
    if (!TJ_RESERVE(&d->pool, d->spare, 2 * d->cell.count))
        return false;
    d->spare.count = 0;
    for (size_t k = 0; k < d->cell.count; k++) {
        side old = d->cell.items[k];
        tj_point end = d->cell.items[(k + 1) % d->cell.count].start;
        bool starts_in = overshoot(&line, old.start) <= 0, ends_in = overshoot(&line, end) <= 0;
        if (starts_in)
            d->spare.items[d->spare.count++] = old;
        if (starts_in != ends_in) {
            side next = starts_in ? line : old;
            next.start = crossing(&old, end, &line);
            d->spare.items[d->spare.count++] = next;
        }
    }
    sides clipped = d->spare;
    d->spare = d->cell;
    d->cell = clipped;
    return true;
}

/* Whether a site in the box could be nearer than the cell's own to one of its vertices. */
static bool may_clip(const diagram *d, const tj_box *box)
{
    tj_box moved = {box->x0 - d->site.x, box->x1 - d->site.x, box->y0 - d->site.y,
                    box->y1 - d->site.y};
    for (size_t k = 0; box->x0 <= box->x1 && k < d->cell.count; k++) {
        side line = bisector(tj_box_nearest(&moved, d->cell.items[k].start), NULL);
        if (overshoot(&line, d->cell.items[k].start) > 0)
            return true;
    }
    return false;
}

static bool clip_by_node(diagram *d, size_t node)
{
    const tj_box_tree *tree = &d->tree;
    if (!may_clip(d, &tree->boxes[node]))
        return true;
    if (node < tree->buckets) {
        size_t second = tj_distance(tj_box_nearest(&tree->boxes[2 * node + 1], d->site), d->site) <
                        tj_distance(tj_box_nearest(&tree->boxes[2 * node], d->site), d->site);
        return clip_by_node(d, 2 * node + second) && clip_by_node(d, 2 * node + 1 - second);
    }
    size_t first = (node - tree->buckets) * TJ_BUCKET;
    for (size_t k = first; k < first + TJ_BUCKET && k < tree->count; k++) {
        const tj_point *other = &tree->segments[k].a;
        if (!tj_same_point(*other, d->site) && !clip(d, bisector(tj_minus(*other, d->site), other)))
            return false;
    }
    return true;
}

/* Neighbours get half-planes that are exact opposites, so nothing lies between them. */
static tj_status shape_of_cell(const diagram *d, tj_shape **shape, tj_error *error)
{
    tj_box extent = TJ_NOWHERE;
    for (size_t k = 0; k < d->cell.count; k++) {
        tj_point vertex = tj_along(d->site, d->cell.items[k].start, EXTENT_FACTOR);
        extent = tj_box_hull(extent, d->cell.items[k].neighbour ? tj_box_around(vertex, vertex)
                                                                : TJ_EVERYWHERE);
    }
    tj_shape *made = tj_shape_new(TJ_SHAPE_CONVEX, extent);
    TJ_NEED(made, error);
    made->magnitude = tj_box_reach(d->tree.boxes[1]);
    made->half_planes = TJ_ARRAY(&made->pool, tj_half_plane, d->cell.count);
    for (size_t k = 0; made->half_planes && k < d->cell.count; k++) {
        const side *line = &d->cell.items[k];
        if (line->neighbour)
            made->half_planes[made->count++] = (tj_half_plane){
                {(d->site.x + line->neighbour->x) / 2, (d->site.y + line->neighbour->y) / 2},
                tj_right_normal((tj_point){-line->normal.y, line->normal.x})};
    }
    return tj_shape_deliver(made, made->half_planes, shape, error);
}

static tj_status make_cell(diagram *d, tj_point site, tj_shape **shape, tj_error *error)
{
    d->site = site;
    d->cell.count = 0;
    tj_point normal = {0, -1}, start = {-d->half_width, -d->half_width};
    for (int k = 0; k < 4; k++) {
        TJ_NEED(TJ_PUSH(&d->pool, d->cell, (side){normal, d->half_width, NULL, start}), error);
        normal = (tj_point){-normal.y, normal.x};
        start = (tj_point){-start.y, start.x};
    }
    TJ_NEED(clip_by_node(d, 1), error);
    return shape_of_cell(d, shape, error);
}

static tj_status check_distinct(numbered_site *sites, size_t count, tj_error *error)
{
    qsort(sites, count, sizeof *sites, by_x);
    for (size_t k = 1; k < count; k++)
        if (tj_same_point(sites[k - 1].point, sites[k].point))
            return tj_fail(
                error, TJ_ERROR_INPUT, "Voronoi points %zu and %zu are both (%g, %g); remove one",
                sites[k - 1].index + 1, sites[k].index + 1, sites[k].point.x, sites[k].point.y);
    return TJ_OK;
}

static tj_status make_cells(diagram *d, const tj_point *sites, size_t count, tj_shape **cells,
                            tj_error *error)
{
    numbered_site *sorted = TJ_ARRAY(&d->pool, numbered_site, count);
    tj_line_segment *segments = TJ_ARRAY(&d->pool, tj_line_segment, count);
    TJ_NEED(sorted && segments, error);
    for (size_t k = 0; k < count; k++)
        sorted[k] = (numbered_site){sites[k], k};
    TJ_TRY(check_distinct(sorted, count, error));
    arrange(sorted, count);
    for (size_t k = 0; k < count; k++)
        segments[k] = (tj_line_segment){sorted[k].point, sorted[k].point};
    TJ_NEED(tj_box_tree_build(&d->tree, &d->pool, segments, count), error);
    tj_box all = d->tree.boxes[1];
    d->half_width = VAST * hypot(all.x1 - all.x0, all.y1 - all.y0);
    for (size_t k = 0; k < count; k++)
        TJ_TRY(make_cell(d, sorted[k].point, &cells[sorted[k].index], error));
    return TJ_OK;
}

tj_status tj_shape_voronoi(const tj_point *sites, size_t count, tj_shape **cells, tj_error *error)
{
    if (!sites || !cells || count == 0)
        return tj_fail(error, TJ_ERROR_INPUT, "a Voronoi diagram needs at least one point");
    for (size_t k = 0; k < count; k++)
        cells[k] = NULL;
    TJ_TRY(tj_check_points(sites, count, "Voronoi point", error));
    diagram d = {0};
    tj_status status = make_cells(&d, sites, count, cells, error);
    tj_pool_clear(&d.pool);
    for (size_t k = 0; status != TJ_OK && k < count; k++) {
        tj_shape_release(cells[k]);
        cells[k] = NULL;
    }
    return status;
}

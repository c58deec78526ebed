/* Searching a polygon's edges, and testing points by the even-odd rule.
 *
 * The tree is a complete binary one in an array, so a search needs no stack. A plain polygon counts
 * the crossings of a horizontal ray to the nearer side of its box. One made of pixels starts from
 * the centre of the point's own pixel, whose state is stored, and counts only the crossings from
 * there. */
#include "shape/polygon.h"

bool tj_box_tree_build(tj_box_tree *tree, tj_pool *pool, const tj_line_segment *segments,
                       size_t count)
{
    size_t buckets = 1;
    while (buckets * TJ_BUCKET < count)
        buckets *= 2;
    tj_box *boxes = TJ_ARRAY(pool, tj_box, 2 * buckets);
    if (!boxes)
        return false;
    for (size_t k = 0; k < buckets; k++)
        boxes[buckets + k] = TJ_NOWHERE;
    for (size_t k = 0; k < count; k++) {
        tj_box *bucket = &boxes[buckets + k / TJ_BUCKET];
        *bucket = tj_box_hull(*bucket, tj_box_around(segments[k].a, segments[k].b));
    }
    for (size_t k = buckets - 1; k > 0; k--)
        boxes[k] = tj_box_hull(boxes[2 * k], boxes[2 * k + 1]);
    *tree = (tj_box_tree){segments, count, buckets, boxes};
    return true;
}

/* The node that follows a whole subtree, or 0. */
static size_t after(size_t node)
{
    node++;
    node >>= __builtin_ctzll(node);
    return node == 1 ? 0 : node;
}

static bool next_bucket(tj_box_search *search)
{
    const tj_box_tree *tree = search->tree;
    size_t node = search->node ? after(search->node) : 1;
    while (node) {
        if (!tj_boxes_meet(&tree->boxes[node], &search->box)) {
            node = after(node);
        } else if (node < tree->buckets) {
            node *= 2;
        } else {
            search->node = node;
            search->next = (node - tree->buckets) * TJ_BUCKET;
            search->end =
                search->next + TJ_BUCKET < tree->count ? search->next + TJ_BUCKET : tree->count;
            return true;
        }
    }
    return false;
}

static const tj_line_segment *next_in_range(tj_box_search *search)
{
    while (search->next < search->end) {
        const tj_line_segment *segment = &search->tree->segments[search->next++];
        tj_box box = tj_box_around(segment->a, segment->b);
        if (tj_boxes_meet(&box, &search->box))
            return segment;
    }
    return NULL;
}

const tj_line_segment *tj_box_search_next(tj_box_search *search)
{
    const tj_line_segment *found = next_in_range(search);
    while (!found && next_bucket(search))
        found = next_in_range(search);
    return found;
}

/* In pixels from the upper left corner. */
static tj_point in_pixels(const tj_polygon *polygon, tj_point point)
{
    const tj_box *frame = &polygon->frame;
    return (tj_point){(point.x - frame->x0) * (polygon->width / (frame->x1 - frame->x0)),
                      (frame->y1 - point.y) * (polygon->height / (frame->y1 - frame->y0))};
}

static int nearest_pixel(double place, int count)
{
    return (int)tj_clamp(place, 0, count - 1);
}

tj_edge_search tj_polygon_search(const tj_polygon *polygon, tj_box box)
{
    const int most_bins = 6; /* across plus down; a larger box is searched through the tree */
    tj_edge_search edges = {.search = {.tree = &polygon->edges, .box = box}};
    if (!polygon->pixels || polygon->edges.count == 0)
        return edges;
    /* How far an edge may lie from its pixel: by rounding alone, or by smoothing. */
    const double exact_margin = 0.01, smooth_margin = 0.5;
    double margin = polygon->follows_pixels ? exact_margin : smooth_margin;
    tj_point from = in_pixels(polygon, (tj_point){box.x0, box.y1});
    tj_point to = in_pixels(polygon, (tj_point){box.x1, box.y0});
    int column = nearest_pixel(from.x - margin, polygon->width) / TJ_PIXEL_BIN;
    int row = nearest_pixel(from.y - margin, polygon->height) / TJ_PIXEL_BIN;
    edges.columns = nearest_pixel(to.x + margin, polygon->width) / TJ_PIXEL_BIN - column + 1;
    edges.rows_left = nearest_pixel(to.y + margin, polygon->height) / TJ_PIXEL_BIN - row;
    edges.stride = tj_pixel_bins(polygon->width);
    if (edges.columns + edges.rows_left <= most_bins)
        edges.row = polygon->bins + (size_t)row * edges.stride + column;
    return edges;
}

static bool next_bin(tj_edge_search *edges)
{
    if (edges->column == edges->columns) {
        if (edges->rows_left-- == 0)
            return false;
        edges->row += edges->stride;
        edges->column = 0;
    }
    edges->search.next = edges->row[edges->column].from;
    edges->search.end = edges->row[edges->column++].to;
    return true;
}

const tj_line_segment *tj_polygon_next(tj_edge_search *edges)
{
    const tj_line_segment *found = next_in_range(&edges->search);
    while (!found && (edges->row ? next_bin(edges) : next_bucket(&edges->search)))
        found = next_in_range(&edges->search);
    return found;
}

static bool separates(tj_point from, tj_point to, tj_point a, tj_point b)
{
    tj_point direction = tj_minus(to, from);
    return (tj_cross(direction, tj_minus(a, from)) > 0) !=
           (tj_cross(direction, tj_minus(b, from)) > 0);
}

static bool crosses_oddly(const tj_polygon *polygon, tj_point from, tj_point to)
{
    tj_edge_search search = tj_polygon_search(polygon, tj_box_around(from, to));
    bool odd = false;
    for (const tj_line_segment *edge; (edge = tj_polygon_next(&search));)
        odd ^= separates(from, to, edge->a, edge->b) && separates(edge->a, edge->b, from, to);
    return odd;
}

static bool pixels_hold(const tj_polygon *polygon, tj_point point)
{
    tj_point place = in_pixels(polygon, point);
    int column = nearest_pixel(place.x, polygon->width),
        row = nearest_pixel(place.y, polygon->height);
    bool centre_held = polygon->pixels[(size_t)row * polygon->width + column];
    if (polygon->follows_pixels)
        return centre_held;
    const tj_box *frame = &polygon->frame;
    tj_point centre = {frame->x0 + (frame->x1 - frame->x0) * (column + 0.5) / polygon->width,
                       frame->y1 - (frame->y1 - frame->y0) * (row + 0.5) / polygon->height};
    return centre_held != crosses_oddly(polygon, centre, point);
}

/* An arc counts as its chord, and once more if the point lies between the two. */
static bool crosses_arcs_oddly(const tj_polygon *polygon, tj_point point, tj_point beyond)
{
    tj_box_search search = {.tree = &polygon->arc_boxes, .box = tj_box_around(point, beyond)};
    bool odd = false;
    for (ptrdiff_t k; (k = tj_box_search_index(&search)) >= 0;) {
        const tj_conic *arc = &polygon->arcs[k];
        /* The two tests must agree on which side of the chord a point is. So the ray's rule, by
         * which a point at the height of an end lies just above it, also decides for a point on
         * the chord. */
        tj_point chord = tj_minus(arc->b, arc->a);
        double side = tj_cross(chord, tj_minus(point, arc->a));
        double rising = copysign(1, beyond.x - point.x);
        bool left = side != 0 ? side > 0 : chord.x != 0 ? chord.x * rising > 0 : chord.y < 0;
        odd ^= separates(point, beyond, arc->a, arc->b) && left == (chord.y * rising > 0);
        odd ^= !left && tj_conic_level(arc, point, NULL) <= 0;
    }
    return odd;
}

bool tj_polygon_holds(const tj_polygon *polygon, tj_point point)
{
    tj_box all = polygon->edges.boxes[1];
    if (polygon->arcs)
        all = tj_box_hull(all, polygon->arc_boxes.boxes[1]);
    tj_box spot = tj_box_around(point, point);
    if (polygon->open || !tj_boxes_meet(&all, &spot))
        return false;
    if (polygon->pixels)
        return pixels_hold(polygon, point);
    double width = all.x1 - all.x0;
    tj_point beyond = {point.x - all.x0 < width / 2 ? all.x0 - width : all.x1 + width, point.y};
    return crosses_oddly(polygon, point, beyond) !=
           (polygon->arcs && crosses_arcs_oddly(polygon, point, beyond));
}

bool tj_polygon_crosses(const tj_polygon *polygon, const tj_box *box)
{
    tj_edge_search search = tj_polygon_search(polygon, *box);
    for (const tj_line_segment *edge; (edge = tj_polygon_next(&search));) {
        tj_point normal = {edge->b.y - edge->a.y, edge->a.x - edge->b.x};
        if (fabs(tj_inner(normal, tj_minus(tj_box_middle(box), edge->a))) <=
            tj_box_spread(box, normal))
            return true;
    }
    tj_box_search arcs = {.tree = &polygon->arc_boxes, .box = *box};
    for (ptrdiff_t k; polygon->arcs && (k = tj_box_search_index(&arcs)) >= 0;)
        if (tj_conic_meets(&polygon->arcs[k], box))
            return true;
    return false;
}

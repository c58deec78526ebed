/* Counting references to shapes, and the shapes that are not made of others. */
#include "shape/shape.h"

tj_shape *tj_shape_new(tj_shape_kind kind, tj_box extent)
{
    tj_shape *shape = tj_new(sizeof *shape);
    if (shape) {
        shape->kind = kind;
        shape->extent = extent;
        shape->magnitude = tj_box_is_finite(extent) ? tj_box_reach(extent) : 0;
    }
    return shape;
}

tj_shape *tj_shape_retain(tj_shape *shape)
{
    if (shape)
        tj_refcount_add(&shape->refcount);
    return shape;
}

/* Shapes that are to be freed wait in a list, since a chain of unions may be deeper than the
 * stack. */
void tj_shape_release(tj_shape *shape)
{
    if (!shape || !tj_refcount_drop(&shape->refcount))
        return;
    while (shape) {
        tj_shape *next = shape->next_released;
        for (size_t k = 0; shape->operands && k < shape->count; k++)
            if (tj_refcount_drop(&shape->operands[k]->refcount)) {
                shape->operands[k]->next_released = next;
                next = shape->operands[k];
            }
        if (shape->kind == TJ_SHAPE_LEVEL_SET)
            tj_field_release(shape->level_set);
        tj_pool_clear(&shape->pool);
        tj_delete(shape);
        shape = next;
    }
}

size_t tj_shape_bytes(const tj_shape *shape)
{
    return shape ? sizeof *shape + shape->pool.bytes : 0;
}

tj_status tj_check_points(const tj_point *points, size_t count, const char *noun, tj_error *error)
{
    for (size_t k = 0; k < count; k++) {
        if (isfinite(points[k].x) && isfinite(points[k].y))
            continue;
        char number[32] = "";
        if (count > 1)
            tj_format(number, sizeof number, " %zu", k + 1);
        return tj_fail(error, TJ_ERROR_INPUT, "%s%s is (%g, %g); it must be finite", noun, number,
                       points[k].x, points[k].y);
    }
    return TJ_OK;
}

tj_status tj_shape_level_set(tj_field *level_set, tj_shape **shape, tj_error *error)
{
    TJ_CLEAR(shape, error);
    if (!level_set)
        return tj_fail(error, TJ_ERROR_INPUT, "a shape's level set is missing");
    TJ_NEED(*shape = tj_shape_new(TJ_SHAPE_LEVEL_SET, TJ_EVERYWHERE), error);
    (*shape)->has_curves = true;
    (*shape)->level_set = tj_field_retain(level_set);
    return TJ_OK;
}

static bool is_length(double length)
{
    return length > 0 && isnormal(length);
}

tj_status tj_shape_circle(tj_point center, double radius, tj_shape **shape, tj_error *error)
{
    TJ_CLEAR(shape, error);
    TJ_TRY(tj_check_points(&center, 1, "a circle's center", error));
    if (!is_length(radius))
        return tj_fail(error, TJ_ERROR_INPUT,
                       "a circle's radius is %g; it must be positive and finite", radius);
    return tj_shape_ellipse(center, radius, radius, 0, shape, error);
}

tj_status tj_shape_ellipse(tj_point center, double a, double b, double angle, tj_shape **shape,
                           tj_error *error)
{
    TJ_CLEAR(shape, error);
    TJ_TRY(tj_check_points(&center, 1, "an ellipse's center", error));
    if (!is_length(a) || !is_length(b))
        return tj_fail(error, TJ_ERROR_INPUT,
                       "an ellipse's radii are %g and %g; they must be positive and finite", a, b);
    if (!isfinite(angle))
        return tj_fail(error, TJ_ERROR_INPUT, "an ellipse's angle is %g; it must be finite", angle);
    double c = cos(angle), s = sin(angle);
    tj_box extent =
        tj_box_widen(tj_box_around(center, center), hypot(a * c, b * s), hypot(a * s, b * c));
    TJ_NEED(*shape = tj_shape_new(TJ_SHAPE_ELLIPSE, extent), error);
    (*shape)->has_curves = true;
    (*shape)->ellipse = (tj_ellipse){center, {c / a, s / a}, {-s / b, c / b}};
    return TJ_OK;
}

tj_status tj_shape_rectangle(tj_box box, tj_shape **shape, tj_error *error)
{
    TJ_CLEAR(shape, error);
    if (!(box.x0 <= box.x1 && box.y0 <= box.y1) || box.x0 == INFINITY || box.x1 == -INFINITY ||
        box.y0 == INFINITY || box.y1 == -INFINITY)
        return tj_fail(error, TJ_ERROR_INPUT,
                       "a rectangle has x = {%g, %g} and y = {%g, %g}; each must run from a lesser "
                       "number to a greater",
                       box.x0, box.x1, box.y0, box.y1);
    tj_half_plane sides[4] = {{{box.x0, 0}, {-1, 0}},
                              {{0, box.y0}, {0, -1}},
                              {{box.x1, 0}, {1, 0}},
                              {{0, box.y1}, {0, 1}}};
    tj_shape *made = tj_shape_new(TJ_SHAPE_CONVEX, box);
    TJ_NEED(made, error);
    made->has_flat = box.x0 == box.x1 || box.y0 == box.y1;
    made->half_planes = TJ_ARRAY(&made->pool, tj_half_plane, 4);
    for (int k = 0; made->half_planes && k < 4; k++)
        if (isfinite(sides[k].point.x + sides[k].point.y))
            made->half_planes[made->count++] = sides[k];
    return tj_shape_deliver(made, made->half_planes, shape, error);
}

static bool are_collinear(const tj_point *points, size_t count)
{
    tj_point direction = {0, 0};
    for (size_t k = 1; k < count; k++) {
        tj_point offset = tj_minus(points[k], points[0]);
        if (direction.x * offset.y != direction.y * offset.x)
            return false;
        if (direction.x == 0 && direction.y == 0)
            direction = offset;
    }
    return true;
}

static tj_status join_points(const tj_point *points, size_t count, bool open, tj_shape **shape,
                             tj_error *error)
{
    tj_box extent = TJ_NOWHERE;
    for (size_t k = 0; k < count; k++)
        extent = tj_box_hull(extent, tj_box_around(points[k], points[k]));
    tj_shape *made = tj_shape_new(TJ_SHAPE_POLYGON, extent);
    TJ_NEED(made, error);
    made->has_line = made->polygon.open = open;
    tj_line_segment *edges = TJ_ARRAY(&made->pool, tj_line_segment, count);
    size_t edge_count = 0;
    for (size_t k = 0; edges && k + open < count; k++)
        if (!tj_same_point(points[k], points[(k + 1) % count]))
            edges[edge_count++] = (tj_line_segment){points[k], points[(k + 1) % count]};
    bool built = edges && tj_box_tree_build(&made->polygon.edges, &made->pool, edges, edge_count);
    return tj_shape_deliver(made, built, shape, error);
}

tj_status tj_shape_polygon(const tj_point *vertices, size_t count, tj_shape **shape,
                           tj_error *error)
{
    TJ_CLEAR(shape, error);
    if (!vertices || count < 3)
        return tj_fail(error, TJ_ERROR_INPUT, "a polygon needs at least 3 vertices, and has %zu",
                       vertices ? count : 0);
    TJ_TRY(tj_check_points(vertices, count, "a polygon's vertex", error));
    if (are_collinear(vertices, count))
        return tj_fail(error, TJ_ERROR_INPUT,
                       "a polygon's vertices all lie on one line, so it has no area");
    return join_points(vertices, count, false, shape, error);
}

tj_status tj_shape_line(const tj_point *points, size_t count, tj_shape **shape, tj_error *error)
{
    TJ_CLEAR(shape, error);
    if (!points || count < 2)
        return tj_fail(error, TJ_ERROR_INPUT, "a line needs at least 2 points, and has %zu",
                       points ? count : 0);
    TJ_TRY(tj_check_points(points, count, "a line's point", error));
    for (size_t k = 1; k < count; k++)
        if (!tj_same_point(points[k], points[0]))
            return join_points(points, count, true, shape, error);
    return tj_fail(error, TJ_ERROR_INPUT, "a line's points are all the same, so it has no length");
}

/* How far a conic's control point lies to the right of its chord, in chord lengths. */
static double bulge_of(const tj_conic *edge)
{
    tj_point chord = tj_minus(edge->b, edge->a);
    return tj_cross(tj_minus(edge->control, edge->a), chord) / tj_inner(chord, chord);
}

static bool is_bent(const tj_conic *edge)
{
    const double flat = 1e-12; /* far below what a cell can tell from straight */
    return !tj_is_straight(edge) && fabs(bulge_of(edge)) > flat;
}

static bool fill_outline(tj_polygon *polygon, tj_pool *pool, const tj_conic *edges, size_t count)
{
    size_t arc_count = 0;
    for (size_t k = 0; k < count; k++)
        arc_count += is_bent(&edges[k]);
    tj_line_segment *straight = TJ_ARRAY(pool, tj_line_segment, count);
    tj_conic *arcs = arc_count ? TJ_ARRAY(pool, tj_conic, arc_count) : NULL;
    if (!straight || (arc_count && !arcs))
        return false;
    tj_line_segment *diagonals = straight + (count - arc_count);
    for (size_t k = 0, done = 0; k < count; k++) {
        const tj_conic *edge = &edges[k];
        if (arcs && is_bent(edge)) {
            arcs[done] = bulge_of(edge) > 0 ? *edge : tj_conic_reversed(edge);
            diagonals[done++] = tj_diagonal_of(tj_conic_box(edge));
        } else {
            straight[k - done] = (tj_line_segment){edge->a, edge->b};
        }
    }
    polygon->arcs = arcs;
    return tj_box_tree_build(&polygon->edges, pool, straight, count - arc_count) &&
           (!arcs || tj_box_tree_build(&polygon->arc_boxes, pool, diagonals, arc_count));
}

tj_status tj_shape_outlined(const tj_conic *edges, size_t count, tj_shape **shape, tj_error *error)
{
    tj_box extent = TJ_NOWHERE;
    for (size_t k = 0; k < count; k++)
        extent = tj_box_hull(extent, tj_conic_box(&edges[k]));
    tj_shape *made = tj_shape_new(TJ_SHAPE_POLYGON, extent);
    TJ_NEED(made, error);
    const bool filled = fill_outline(&made->polygon, &made->pool, edges, count);
    made->has_curves = made->polygon.arcs;
    return tj_shape_deliver(made, filled, shape, error);
}

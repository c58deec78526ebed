/* Growing and shrinking shapes, roughly. */
#include "shape/offset.h"

#include "field/level_set.h"
#include "field/steps.h"

/* A polygon with more edges than this is left as it is. */
enum { MOST_EDGES = 256 };

static tj_status offset_ellipse(const tj_ellipse *ellipse, double distance, tj_shape **made,
                                tj_error *error)
{
    const double a = 1 / tj_magnitude(ellipse->u) + distance;
    const double b = 1 / tj_magnitude(ellipse->v) + distance;
    if (a <= 0 || b <= 0)
        return tj_shape_union(NULL, 0, made, error);
    return tj_shape_ellipse(ellipse->center, a, b, atan2(ellipse->u.y, ellipse->u.x), made, error);
}

static tj_status offset_half_plane(tj_half_plane plane, double distance, tj_shape **made,
                                   tj_error *error)
{
    tj_shape *shape = tj_shape_new(TJ_SHAPE_CONVEX, TJ_EVERYWHERE);
    TJ_NEED(shape, error);
    plane.point = tj_along(plane.point, plane.normal, distance);
    shape->half_planes = tj_pack(&shape->pool, &plane, sizeof plane);
    shape->count = 1;
    return tj_shape_deliver(shape, shape->half_planes, made, error);
}

static tj_point unit_normal(const tj_line_segment *edge)
{
    const tj_point along = tj_minus(edge->b, edge->a);
    return (tj_point){along.y / tj_magnitude(along), -along.x / tj_magnitude(along)};
}

static tj_status offset_polygon(tj_shape *shape, double distance, tj_shape **made, tj_error *error)
{
    const tj_line_segment *edges = shape->polygon.edges.segments;
    const size_t count = shape->polygon.edges.count;
    bool one_loop = count <= MOST_EDGES && !shape->polygon.pixels;
    double area = 0;
    for (size_t k = 0; one_loop && k < count; k++) {
        one_loop = tj_same_point(edges[k].b, edges[(k + 1) % count].a);
        area += tj_cross(tj_minus(edges[k].a, edges->a), tj_minus(edges[k].b, edges->a));
    }
    tj_point vertices[MOST_EDGES];
    for (size_t k = 0; one_loop && k < count; k++) {
        const tj_point in = unit_normal(&edges[k]), out = unit_normal(&edges[(k + 1) % count]);
        /* The floor keeps a needle's tip from flying off. */
        const double reach = (area > 0 ? distance : -distance) / fmax(1 + tj_inner(in, out), 0.1);
        vertices[k] = tj_along(edges[k].b, tj_along(in, out, 1), reach);
    }
    tj_status status = one_loop ? tj_shape_polygon(vertices, count, made, error) : TJ_ERROR_INPUT;
    if (status == TJ_ERROR_INPUT)
        *made = tj_shape_retain(shape);
    return status == TJ_ERROR_INPUT ? TJ_OK : status;
}

/* The size of the gradient at one zero, which Newton's method finds; or NaN. */
static double slope_at_zero(const tj_field *field, const tj_box *box)
{
    enum { MOST_ITERATIONS = 60 };
    const double start = 0.577;  /* along the diagonal, where no symmetry is likely to flatten it */
    const double arrived = 1e-9; /* of the box */
    tj_point at = tj_between((tj_point){box->x0, box->y0}, (tj_point){box->x1, box->y1}, start);
    for (int k = 0; k < MOST_ITERATIONS && tj_field_is_of_position(field); k++) {
        double jet[3];
        if (tj_field_slope(field, at, jet, NULL) != TJ_OK)
            break;
        const double slope = hypot(jet[1], jet[2]);
        if (fabs(jet[0]) <= arrived * slope * (box->x1 - box->x0))
            return slope;
        at = tj_along(at, (tj_point){jet[1], jet[2]}, -jet[0] / (slope * slope));
    }
    return NAN;
}

static tj_status offset_level_set(tj_shape *shape, double distance, const tj_box *box,
                                  tj_shape **made, tj_error *error)
{
    tj_field *present = NULL, *lowered = NULL;
    TJ_TRY(tj_field_read(shape->level_set, box, &present, error));
    const double slope = slope_at_zero(present, box);
    tj_status status = TJ_OK;
    if (!(slope > 0 && isfinite(slope)))
        *made = tj_shape_retain(shape);
    else if ((status = tj_field_less(present, distance * slope, &lowered, error)) == TJ_OK)
        status = tj_shape_level_set(lowered, made, error);
    tj_field_release(lowered);
    tj_field_release(present);
    return status;
}

static tj_status offset_part(const tj_shape *shape, size_t k, double distance, const tj_box *box,
                             tj_shape **made, tj_error *error)
{
    if (shape->kind == TJ_SHAPE_CONVEX)
        return offset_half_plane(shape->half_planes[k], distance, made, error);
    if (shape->kind == TJ_SHAPE_MOVED)
        distance /= tj_magnitude(shape->motion.turn);
    return tj_shape_offset(shape->operands[k],
                           shape->kind == TJ_SHAPE_COMPLEMENT ? -distance : distance, box, made,
                           error);
}

static tj_status join_parts(const tj_shape *shape, tj_shape **parts, tj_shape **made,
                            tj_error *error)
{
    switch (shape->kind) {
    case TJ_SHAPE_UNION:
        return tj_shape_union(parts, shape->count, made, error);
    case TJ_SHAPE_COMPLEMENT:
        return tj_shape_complement(*parts, made, error);
    case TJ_SHAPE_MOVED:
        return tj_shape_move(*parts, shape->motion, made, error);
    case TJ_SHAPE_TILED:
        return tj_shape_tile(*parts, shape->periods.x, shape->periods.y, made, error);
    default:
        return tj_shape_intersection(parts, shape->count, made, error);
    }
}

tj_status tj_shape_offset(tj_shape *shape, double distance, const tj_box *box, tj_shape **made,
                          tj_error *error)
{
    *made = NULL;
    if (shape->kind == TJ_SHAPE_LEVEL_SET)
        return offset_level_set(shape, distance, box, made, error);
    if (shape->kind == TJ_SHAPE_ELLIPSE)
        return offset_ellipse(&shape->ellipse, distance, made, error);
    if (shape->kind == TJ_SHAPE_POLYGON)
        return offset_polygon(shape, distance, made, error);
    tj_pool pool = {0};
    tj_shape **parts = TJ_ARRAY(&pool, tj_shape *, shape->count);
    tj_status status = parts ? TJ_OK : tj_no_memory(error);
    for (size_t k = 0; parts && status == TJ_OK && k < shape->count; k++)
        status = offset_part(shape, k, distance, box, &parts[k], error);
    if (parts && status == TJ_OK)
        status = join_parts(shape, parts, made, error);
    for (size_t k = 0; parts && k < shape->count; k++)
        tj_shape_release(parts[k]);
    tj_pool_clear(&pool);
    return status;
}

size_t tj_shape_size(const tj_shape *shape, size_t most)
{
    size_t size = 1;
    for (size_t k = 0; shape->operands && k < shape->count && size <= most; k++)
        size += tj_shape_size(shape->operands[k], most - size);
    return size;
}

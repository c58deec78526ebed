/* Shapes that are made of others. */
#include "shape/shape.h"

static tj_box extent_of(tj_shape_kind kind, tj_shape *const *operands, size_t count)
{
    tj_box extent = kind == TJ_SHAPE_UNION ? TJ_NOWHERE : TJ_EVERYWHERE;
    for (size_t k = 0; k < count; k++)
        if (kind == TJ_SHAPE_UNION)
            extent = tj_box_hull(extent, operands[k]->extent);
        else if (kind == TJ_SHAPE_INTERSECTION)
            extent = tj_box_common(extent, operands[k]->extent);
    return extent;
}

static tj_status combine(tj_shape_kind kind, tj_shape *const *operands, size_t count,
                         tj_shape **shape, tj_error *error)
{
    TJ_CLEAR(shape, error);
    for (size_t k = 0; k < count; k++)
        if (!operands || !operands[k]) {
            tj_fail(error, TJ_ERROR_INPUT, "operand %zu of a shape is missing", k + 1);
            return TJ_ERROR_INPUT;
        }
    tj_shape *made = tj_shape_new(kind, extent_of(kind, operands, count));
    TJ_NEED(made, error);
    made->operands = TJ_ARRAY(&made->pool, tj_shape *, count);
    made->count = count;
    for (size_t k = 0; made->operands && k < count; k++) {
        made->operands[k] = tj_shape_retain(operands[k]);
        made->has_tiles |= operands[k]->has_tiles;
        made->has_curves |= operands[k]->has_curves;
        made->has_flat |= operands[k]->has_flat;
        made->has_line |= operands[k]->has_line;
        made->magnitude = fmax(made->magnitude, operands[k]->magnitude);
    }
    return tj_shape_deliver(made, made->operands, shape, error);
}

tj_status tj_shape_union(tj_shape *const *shapes, size_t count, tj_shape **shape, tj_error *error)
{
    return combine(TJ_SHAPE_UNION, shapes, count, shape, error);
}

tj_status tj_shape_intersection(tj_shape *const *shapes, size_t count, tj_shape **shape,
                                tj_error *error)
{
    return combine(TJ_SHAPE_INTERSECTION, shapes, count, shape, error);
}

tj_status tj_shape_complement(tj_shape *a, tj_shape **shape, tj_error *error)
{
    TJ_CLEAR(shape, error);
    if (a && a->has_line)
        return tj_fail(error, TJ_ERROR_INPUT,
                       "a line has no thickness, so it cannot be taken out of a shape; make it "
                       "the region of a hole, and list that first");
    return combine(TJ_SHAPE_COMPLEMENT, &a, 1, shape, error);
}

tj_status tj_shape_difference(tj_shape *a, tj_shape *b, tj_shape **shape, tj_error *error)
{
    TJ_CLEAR(shape, error);
    tj_shape *operands[2] = {a, NULL};
    TJ_TRY(tj_shape_complement(b, &operands[1], error));
    tj_status status = tj_shape_intersection(operands, 2, shape, error);
    tj_shape_release(operands[1]);
    return status;
}

tj_status tj_shape_move(tj_shape *a, tj_similarity motion, tj_shape **shape, tj_error *error)
{
    TJ_TRY(combine(TJ_SHAPE_MOVED, &a, 1, shape, error));
    (*shape)->motion = motion;
    (*shape)->magnitude = a->magnitude * tj_magnitude(motion.turn) + tj_magnitude(motion.shift);
    if (tj_box_is_finite(a->extent))
        (*shape)->extent = tj_map_box(&motion, &a->extent);
    return TJ_OK;
}

static tj_similarity about(tj_point center, tj_point turn)
{
    return (tj_similarity){turn, tj_minus(center, tj_complex_product(turn, center))};
}

tj_status tj_shape_translate(tj_shape *a, double dx, double dy, tj_shape **shape, tj_error *error)
{
    TJ_CLEAR(shape, error);
    tj_point shift = {dx, dy};
    TJ_TRY(tj_check_points(&shift, 1, "a translation", error));
    return tj_shape_move(a, (tj_similarity){{1, 0}, shift}, shape, error);
}

tj_status tj_shape_rotate(tj_shape *a, double radians, tj_point center, tj_shape **shape,
                          tj_error *error)
{
    TJ_CLEAR(shape, error);
    TJ_TRY(tj_check_points(&center, 1, "a rotation's center", error));
    if (!isfinite(radians))
        return tj_fail(error, TJ_ERROR_INPUT, "a rotation's angle is %g; it must be finite",
                       radians);
    return tj_shape_move(a, about(center, (tj_point){cos(radians), sin(radians)}), shape, error);
}

tj_status tj_shape_scale(tj_shape *a, double factor, tj_point center, tj_shape **shape,
                         tj_error *error)
{
    TJ_CLEAR(shape, error);
    TJ_TRY(tj_check_points(&center, 1, "a scaling's center", error));
    if (!isnormal(factor * factor))
        return tj_fail(error, TJ_ERROR_INPUT,
                       "a scale factor is %g; it must be finite and not zero", factor);
    return tj_shape_move(a, about(center, (tj_point){factor, 0}), shape, error);
}

tj_status tj_shape_tile(tj_shape *a, double period_x, double period_y, tj_shape **shape,
                        tj_error *error)
{
    TJ_CLEAR(shape, error);
    if (!(period_x > 0 && period_y > 0 && isfinite(period_x + period_y)))
        return tj_fail(error, TJ_ERROR_INPUT,
                       "a tile's periods are %g and %g; they must be positive and finite", period_x,
                       period_y);
    TJ_TRY(combine(TJ_SHAPE_TILED, &a, 1, shape, error));
    (*shape)->periods = (tj_point){period_x, period_y};
    (*shape)->has_tiles = true;
    return TJ_OK;
}

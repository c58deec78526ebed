/* What a shape is made of. */
#ifndef TJ_SHAPE_SHAPE_H
#define TJ_SHAPE_SHAPE_H

#include <tjsim/shape.h>

#include "shape/polygon.h"

/* The points p with normal . (p - point) <= 0. The normal has length 1. */
typedef struct {
    tj_point point, normal;
} tj_half_plane;

/* The points p with (u . (p - center))^2 + (v . (p - center))^2 <= 1. */
typedef struct {
    tj_point center, u, v;
} tj_ellipse;

typedef enum {
    TJ_SHAPE_LEVEL_SET,
    TJ_SHAPE_ELLIPSE,
    TJ_SHAPE_CONVEX, /* the intersection of `count` half-planes, in order round it */
    TJ_SHAPE_POLYGON,
    TJ_SHAPE_UNION, /* this and the rest have `count` operands */
    TJ_SHAPE_INTERSECTION,
    TJ_SHAPE_COMPLEMENT,
    TJ_SHAPE_MOVED,
    TJ_SHAPE_TILED
} tj_shape_kind;

struct tj_shape {
    tj_refcount refcount;
    tj_pool pool;
    tj_shape_kind kind;
    bool has_tiles;
    bool has_curves;  /* anything but straight edges; a level set counts as curved */
    bool has_flat;    /* a rectangle of no thickness, which only a `where` can use */
    bool has_line;    /* an open polygon */
    tj_box extent;    /* holds the shape, and may be infinite */
    double magnitude; /* of the coordinates that define it, which sets their rounding */
    size_t count;
    tj_shape **operands;
    tj_shape *next_released;
    union {
        tj_field *level_set;
        tj_ellipse ellipse;
        tj_half_plane *half_planes;
        tj_polygon polygon;
        tj_similarity motion;
        tj_point periods;
    };
};

/* A shape whose other members are zero, or NULL. */
tj_shape *tj_shape_new(tj_shape_kind kind, tj_box extent);

/* Ends a constructor: hands over `made` if it is `complete`, and otherwise releases it. */
static inline tj_status tj_shape_deliver(tj_shape *made, bool complete, tj_shape **shape,
                                         tj_error *error)
{
    if (!complete) {
        tj_shape_release(made);
        return tj_no_memory(error);
    }
    *shape = made;
    return TJ_OK;
}

tj_status tj_shape_move(tj_shape *a, tj_similarity motion, tj_shape **shape, tj_error *error);

/* Fails unless every point is finite. `noun` says what one is, such as "polygon's vertex". */
tj_status tj_check_points(const tj_point *points, size_t count, const char *noun, tj_error *error);

/* What closed loops of edges hold, by the even-odd rule. Edges that are near in the list should be
 * near in the plane. Shapes that are given the same edge share it exactly. */
tj_status tj_shape_outlined(const tj_conic *edges, size_t count, tj_shape **shape, tj_error *error);

/* The pixels of one value, first row at the top: exactly, or smoothed so that the regions of
 * different values still tile the box. It copies what it needs. */
tj_status tj_shape_pixels(const uint32_t *pixels, int width, int height, uint32_t value, tj_box box,
                          bool smooth, tj_shape **shape, tj_error *error);

#endif

/* The sets that shapes are boolean expressions of, placed in the problem's coordinates. */
#ifndef TJ_SHAPE_PRIMITIVE_H
#define TJ_SHAPE_PRIMITIVE_H

#include "field/level_set.h"
#include "shape/shape.h"

typedef enum {
    TJ_PRIMITIVE_HALF_PLANE,
    TJ_PRIMITIVE_POLYGON,
    TJ_PRIMITIVE_ELLIPSE, /* this and the rest are curves */
    /* An arc of a polygon. Its set is what chords cut off from the arc, so it is empty until a cell
     * has drawn them. An XOR with it turns the true polygon into the one that the chords bound. */
    TJ_PRIMITIVE_ARC,
    TJ_PRIMITIVE_FIELD,
    TJ_PRIMITIVE_SAMPLED /* a field without bounds */
} tj_primitive_kind;

typedef struct {
    tj_primitive_kind kind;
    bool smooth; /* of a field */
    int owner;   /* the label of the first shape that it is part of */
    union {
        struct {
            tj_half_plane half_plane;
            /* Offsets to the primitives that are the next sides of a convex shape, beyond which
             * its line is hidden. Zero if it stands alone. */
            int32_t adjacent[2];
        };
        tj_ellipse ellipse;
        struct {
            tj_similarity inward; /* from the problem's coordinates to its own */
            tj_field *field;
            union {
                const tj_polygon *polygon;
                const tj_conic *arc;
            };
        };
    };
    const tj_field *whole; /* the level set that a field was split from */
} tj_primitive;

static inline bool tj_is_curve(const tj_primitive *primitive)
{
    return primitive->kind >= TJ_PRIMITIVE_ELLIPSE;
}

static inline bool tj_is_line(const tj_primitive *primitive)
{
    return primitive->kind == TJ_PRIMITIVE_POLYGON && primitive->polygon->open;
}

/* How one thread evaluates primitives. After a field fails, all give NaN, so that a caller need
 * look at `status` only when it is done. */
typedef struct {
    tj_box limits;    /* fields that are not smooth may hold look-ups, and are not called beyond */
    tj_point spacing; /* of samples; zero takes none */
    tj_status status;
    int culprit; /* the owner of the field that failed */
    tj_error *error;
} tj_sampler;

typedef enum { TJ_OUTSIDE = false, TJ_INSIDE = true, TJ_UNSURE } tj_state;

static inline double tj_half_plane_value(const tj_half_plane *half_plane, tj_point point)
{
    return tj_inner(half_plane->normal, tj_minus(point, half_plane->point));
}

static inline tj_state tj_half_plane_state(const tj_half_plane *half_plane, const tj_box *box)
{
    const double middle = tj_half_plane_value(half_plane, tj_box_middle(box));
    const double spread = tj_box_spread(box, half_plane->normal);
    return middle + spread <= 0 ? TJ_INSIDE : middle - spread > 0 ? TJ_OUTSIDE : TJ_UNSURE;
}

/* A level set: the primitive is where this is not positive. Of an arc, it is the level set of
 * its curve, which has the inside on its left. */
double tj_primitive_value(const tj_primitive *primitive, tj_point point, tj_sampler *sampler);

/* Bounds on a curve's level set and, if `slopes` is not NULL, on its derivatives. */
tj_interval tj_primitive_bounds(const tj_primitive *curve, const tj_box *box,
                                tj_interval slopes[2]);

/* Bounds on the derivative along a direction, from those along the axes. */
tj_interval tj_slope_along(const tj_interval slopes[2], tj_point direction);

/* Whether all of a box, or none of it, is in the primitive. */
tj_state tj_primitive_state(const tj_primitive *primitive, const tj_box *box, tj_sampler *sampler);

/* Whether the primitive comes within `slack` of a point; unsure where its level set is NaN. */
tj_state tj_primitive_reaches(const tj_primitive *primitive, tj_point point, tj_point slack,
                              tj_sampler *sampler);

#endif

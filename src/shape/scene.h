/* Shapes compiled for one box: level sets read and decomposed, motions applied, and tiles laid. */
#ifndef TJ_SHAPE_SCENE_H
#define TJ_SHAPE_SCENE_H

#include "shape/lookup.h"
#include "shape/region.h"

enum { TJ_MAX_GATES = 10000000, TJ_MAX_TILES = 1000000 };

/* A level set as it was when the scene was made. */
typedef struct {
    tj_field *source; /* the shape's own, which may be deferred */
    tj_box view;      /* where it was read for */
    tj_field *field;
    tj_decomposition decomposition;
    int owner;
    bool timed; /* whether the source may depend on t */
} tj_level_set_reading;

/* Where a shape is placed. */
typedef struct {
    tj_similarity outward; /* from the shape's coordinates to the problem's */
    tj_box view;           /* the scene's box, in the shape's coordinates */
    bool whole;            /* whether what lies out of view is wanted too */
} tj_placement;

/* A shape whose operands are being compiled. */
typedef struct {
    const tj_shape *shape;
    int32_t placement, set;
    size_t done, count;
    tj_point first_tile; /* in periods */
    size_t tile_columns;
} tj_scene_job;

/* The caller sets the first three members, and zeroes the rest. The shapes must outlive it. */
typedef struct {
    tj_box box;
    bool keep_kinks; /* leave level sets and polygons whole, which is enough for testing points */
    double time;     /* at which they are taken */
    tj_pool pool;
    tj_regions regions;
    TJ_LIST(tj_primitive) primitives;
    TJ_LIST(tj_level_set_reading) readings;
    TJ_LIST(tj_placement) placements;
    TJ_LIST(tj_scene_job) jobs;
    tj_lookup known; /* sets by shape and placement, readings by field, and arcs by a hash */
} tj_scene;

/* Appends a claim. A NULL shape is the whole plane. */
tj_status tj_scene_add(tj_scene *scene, const tj_shape *shape, int32_t label, tj_error *error);
void tj_scene_clear(tj_scene *scene);

bool tj_scene_is_thread_safe(const tj_scene *scene);

/* Between the scene's own files */

/* The set of a shape, in the problem's coordinates. */
tj_status tj_scene_compile(tj_scene *scene, const tj_shape *shape, tj_placement placement,
                           int32_t owner, int32_t *set, tj_error *error);

/* The same for a shape that has no operands. */
tj_status tj_scene_leaves(tj_scene *scene, const tj_shape *shape, const tj_placement *placement,
                          int32_t owner, int32_t *set, tj_error *error);

/* Finds which copies of a tiled shape come into view. */
tj_status tj_scene_lay_tiles(tj_scene *scene, tj_scene_job *job, int32_t owner, tj_error *error);

tj_status tj_scene_join(tj_scene *scene, tj_term_kind kind, int32_t a, int32_t b, int32_t *set,
                        tj_error *error);

#endif

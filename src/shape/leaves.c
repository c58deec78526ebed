/* The primitives of the shapes that have no operands. */
#include <string.h>

#include "field/in_time.h"
#include "shape/scene.h"

static tj_status add_leaf(tj_scene *scene, tj_primitive primitive, int32_t owner, int32_t *set,
                          tj_error *error)
{
    tj_gate leaf = {TJ_TERM_LEAF, (int32_t)scene->primitives.count, 0};
    primitive.owner = owner;
    *set = (int32_t)scene->regions.gates.count;
    TJ_NEED(TJ_PUSH(&scene->pool, scene->primitives, primitive), error);
    scene->regions.primitives = scene->primitives.items;
    TJ_NEED(TJ_PUSH(&scene->pool, scene->regions.gates, leaf), error);
    return TJ_OK;
}

/* What the gradient of a function becomes when the function is moved. */
static tj_point map_gradient(const tj_similarity *map, tj_point gradient)
{
    tj_point inverse = tj_map_inverse(map).turn;
    return tj_complex_product((tj_point){inverse.x, -inverse.y}, gradient);
}

static tj_primitive place_half_plane(tj_half_plane own, const tj_similarity *map)
{
    tj_point direction = tj_complex_product(map->turn, (tj_point){-own.normal.y, own.normal.x});
    return (tj_primitive){.kind = TJ_PRIMITIVE_HALF_PLANE,
                          .half_plane = {tj_map_point(map, own.point), tj_right_normal(direction)}};
}

static tj_primitive place_ellipse(tj_ellipse own, const tj_similarity *map)
{
    return (tj_primitive){.kind = TJ_PRIMITIVE_ELLIPSE,
                          .ellipse = {tj_map_point(map, own.center), map_gradient(map, own.u),
                                      map_gradient(map, own.v)}};
}

static tj_primitive place_field(tj_field *field, const tj_field *whole, const tj_similarity *map)
{
    double c[3];
    if (tj_field_is_affine(field, c)) {
        double slope = hypot(c[1], c[2]), offset = -c[0] / slope;
        tj_point normal = {c[1] / slope, c[2] / slope};
        if (isnormal(slope) && isfinite(offset))
            return place_half_plane((tj_half_plane){{offset * normal.x, offset * normal.y}, normal},
                                    map);
    }
    return (tj_primitive){.kind = tj_field_has_bounds(field) ? TJ_PRIMITIVE_FIELD
                                                             : TJ_PRIMITIVE_SAMPLED,
                          .smooth = tj_field_is_smooth(field),
                          .inward = tj_map_inverse(map),
                          .field = field,
                          .whole = whole};
}

/* Each field is read once, however many copies of it there are. */
static tj_status read_level_set(tj_scene *scene, tj_field *field, const tj_box *view, int32_t owner,
                                int32_t *index, tj_error *error)
{
    *index = tj_lookup_get(&scene->known, (uintptr_t)field, 0);
    if (*index != TJ_ABSENT)
        return TJ_OK;
    *index = (int32_t)scene->readings.count;
    tj_level_set_reading unread = {.source = field, .view = *view, .owner = owner};
    TJ_NEED(TJ_PUSH(&scene->pool, scene->readings, unread) &&
                tj_lookup_set(&scene->known, &scene->pool, (uintptr_t)field, 0, *index),
            error);
    tj_level_set_reading *reading = &scene->readings.items[*index];
    TJ_TRY(tj_field_read(field, view, &reading->field, error));
    reading->timed = tj_field_uses(reading->field, TJ_T);
    if (scene->time != 0) { /* geometry reads every field at t = 0 */
        tj_field *timed = reading->field;
        tj_status status = tj_field_at_time(timed, scene->time, &reading->field, error);
        tj_field_release(timed);
        TJ_TRY(status);
    }
    return scene->keep_kinks ? TJ_OK
                             : tj_field_decompose(reading->field, &reading->decomposition, error);
}

static tj_status add_level_set(tj_scene *scene, const tj_level_set_reading *reading,
                               const tj_similarity *map, int32_t owner, int32_t *set,
                               tj_error *error)
{
    const tj_field *whole = reading->field;
    if (scene->keep_kinks)
        return add_leaf(scene, place_field(reading->field, whole, map), owner, set, error);
    TJ_NEED(TJ_RESERVE(&scene->pool, scene->regions.scratch, reading->decomposition.terms.count),
            error);
    int32_t *sets = scene->regions.scratch.items;
    for (size_t k = 0; k < reading->decomposition.terms.count; k++) {
        const tj_term *term = &reading->decomposition.terms.items[k];
        if (term->kind == TJ_TERM_EMPTY || term->kind == TJ_TERM_FULL)
            *set = term->kind == TJ_TERM_EMPTY ? TJ_SET_EMPTY : TJ_SET_FULL;
        else if (term->kind == TJ_TERM_LEAF)
            TJ_TRY(add_leaf(scene, place_field(term->leaf, whole, map), owner, set, error));
        else
            TJ_TRY(tj_scene_join(scene, term->kind, sets[term->a],
                                 sets[term->kind == TJ_TERM_NOT ? term->a : term->b], set, error));
        sets[k] = *set;
    }
    return TJ_OK;
}

static tj_status add_convex(tj_scene *scene, const tj_shape *shape, const tj_similarity *map,
                            int32_t owner, int32_t *set, tj_error *error)
{
    *set = TJ_SET_FULL;
    for (int32_t k = 0, count = (int32_t)shape->count; k < count; k++) {
        int32_t side = 0;
        tj_primitive primitive = place_half_plane(shape->half_planes[k], map);
        primitive.adjacent[0] = (k + count - 1) % count - k;
        primitive.adjacent[1] = (k + 1) % count - k;
        TJ_TRY(add_leaf(scene, primitive, owner, &side, error));
        TJ_TRY(tj_scene_join(scene, TJ_TERM_AND, *set, side, set, error));
    }
    return TJ_OK;
}

/* FNV-1a, by words. */
static uint64_t hash_of_arc(const tj_primitive *arc)
{
    struct {
        tj_conic conic;
        tj_similarity inward;
    } key = {*arc->arc, arc->inward};
    uint64_t words[sizeof key / sizeof(uint64_t)], hash = 0xCBF29CE484222325;
    memcpy(words, &key, sizeof key);
    for (size_t k = 0; k < sizeof words / sizeof *words; k++)
        hash = (hash ^ words[k] ^ hash >> 32) * 0x100000001B3;
    return hash;
}

static bool is_same_arc(const tj_primitive *p, const tj_primitive *q)
{
    return tj_same_point(p->arc->a, q->arc->a) && tj_same_point(p->arc->b, q->arc->b) &&
           tj_same_point(p->arc->control, q->arc->control) && p->arc->weight == q->arc->weight &&
           tj_same_point(p->inward.turn, q->inward.turn) &&
           tj_same_point(p->inward.shift, q->inward.shift);
}

/* Polygons that meet along an arc share its primitive, so that cells draw it once. */
static tj_status add_arc(tj_scene *scene, tj_primitive arc, int32_t owner, int32_t *set,
                         tj_error *error)
{
    const uint32_t no_placement = UINT32_MAX;
    uint64_t hash = hash_of_arc(&arc);
    *set = tj_lookup_get(&scene->known, hash, no_placement);
    if (*set != TJ_ABSENT &&
        is_same_arc(&arc, &scene->primitives.items[scene->regions.gates.items[*set].a]))
        return TJ_OK;
    TJ_TRY(add_leaf(scene, arc, owner, set, error));
    TJ_NEED(tj_lookup_set(&scene->known, &scene->pool, hash, no_placement, *set), error);
    return TJ_OK;
}

static tj_status add_polygon(tj_scene *scene, const tj_polygon *polygon, const tj_similarity *map,
                             int32_t owner, int32_t *set, tj_error *error)
{
    tj_primitive primitive = {
        .kind = TJ_PRIMITIVE_POLYGON, .inward = tj_map_inverse(map), .polygon = polygon};
    TJ_TRY(add_leaf(scene, primitive, owner, set, error));
    primitive.kind = TJ_PRIMITIVE_ARC;
    for (size_t k = 0; k < polygon->arc_boxes.count && !scene->keep_kinks; k++) {
        int32_t cut_off = 0;
        primitive.arc = &polygon->arcs[k];
        TJ_TRY(add_arc(scene, primitive, owner, &cut_off, error));
        TJ_TRY(tj_scene_join(scene, TJ_TERM_XOR, *set, cut_off, set, error));
    }
    return TJ_OK;
}

tj_status tj_scene_leaves(tj_scene *scene, const tj_shape *shape, const tj_placement *placement,
                          int32_t owner, int32_t *set, tj_error *error)
{
    const tj_similarity *map = &placement->outward;
    if (shape->kind == TJ_SHAPE_CONVEX)
        return add_convex(scene, shape, map, owner, set, error);
    if (shape->kind == TJ_SHAPE_ELLIPSE)
        return add_leaf(scene, place_ellipse(shape->ellipse, map), owner, set, error);
    if (shape->kind == TJ_SHAPE_POLYGON)
        return add_polygon(scene, &shape->polygon, map, owner, set, error);
    int32_t reading = 0;
    TJ_TRY(read_level_set(scene, shape->level_set, &placement->view, owner, &reading, error));
    return add_level_set(scene, &scene->readings.items[reading], map, owner, set, error);
}

/* Compiling shapes into gates, by a depth-first walk over their operands.
 *
 * The walk keeps its own stack, so shapes may be of any depth. Motions are composed on the way
 * down, and applied to the primitives. A shape that is out of view is the empty set, and one that
 * recurs with the same placement is compiled once. */
#include "shape/scene.h"

#include <float.h>

static tj_status check_size(size_t count, tj_error *error)
{
    if (count < TJ_MAX_GATES)
        return TJ_OK;
    return tj_fail(error, TJ_ERROR_LIMIT,
                   "the shapes have more than %d parts, counting each moved or tiled copy",
                   TJ_MAX_GATES);
}

tj_status tj_scene_join(tj_scene *scene, tj_term_kind kind, int32_t a, int32_t b, int32_t *set,
                        tj_error *error)
{
    TJ_TRY(check_size(scene->regions.gates.count, error));
    TJ_NEED(TJ_RESERVE(&scene->pool, scene->regions.gates, scene->regions.gates.count + 1), error);
    *set = tj_regions_join(&scene->regions, kind, a, b);
    return TJ_OK;
}

static tj_status add_placement(tj_scene *scene, tj_placement placement, int32_t *index,
                               tj_error *error)
{
    TJ_TRY(check_size(scene->placements.count, error));
    if (!isnormal(tj_inner(placement.outward.turn, placement.outward.turn)) ||
        !tj_box_is_finite(placement.view))
        return tj_fail(error, TJ_ERROR_LIMIT,
                       "a shape is moved or scaled out of the range of numbers");
    *index = (int32_t)scene->placements.count;
    TJ_NEED(TJ_PUSH(&scene->pool, scene->placements, placement), error);
    return TJ_OK;
}

/* A shape must not be dropped if its outline could be snapped into view. So the view is widened by
 * this share of its size and this rounding of the coordinates, both far beyond any snapping. */
static const double VIEW_MARGIN = 1e-6, VIEW_ROUNDING = 1024 * DBL_EPSILON;

static bool is_out_of_view(const tj_shape *shape, const tj_placement *placement)
{
    tj_box view = placement->view;
    double margin = VIEW_MARGIN * (view.x1 - view.x0 + view.y1 - view.y0) +
                    VIEW_ROUNDING * (shape->magnitude + tj_box_reach(view));
    view = tj_box_widen(view, margin, margin);
    return !placement->whole && !tj_boxes_meet(&shape->extent, &view);
}

static tj_status remember(tj_scene *scene, const tj_shape *shape, int32_t placement, int32_t set,
                          tj_error *error)
{
    TJ_NEED(tj_lookup_set(&scene->known, &scene->pool, (uintptr_t)shape, (uint32_t)placement, set),
            error);
    return TJ_OK;
}

/* Gives a shape's set if that needs no operands. Otherwise starts a job, and gives TJ_ABSENT. */
static tj_status enter(tj_scene *scene, const tj_shape *shape, int32_t placement, int32_t owner,
                       int32_t *set, tj_error *error)
{
    *set = is_out_of_view(shape, &scene->placements.items[placement])
               ? TJ_SET_EMPTY
               : tj_lookup_get(&scene->known, (uintptr_t)shape, (uint32_t)placement);
    if (*set != TJ_ABSENT)
        return TJ_OK;
    if (shape->kind < TJ_SHAPE_UNION) {
        TJ_TRY(
            tj_scene_leaves(scene, shape, &scene->placements.items[placement], owner, set, error));
        return remember(scene, shape, placement, *set, error);
    }
    tj_scene_job job = {.shape = shape,
                        .placement = placement,
                        .set = shape->kind == TJ_SHAPE_INTERSECTION ? TJ_SET_FULL : TJ_SET_EMPTY,
                        .count = shape->count,
                        .tile_columns = 1};
    if (shape->kind == TJ_SHAPE_TILED)
        TJ_TRY(tj_scene_lay_tiles(scene, &job, owner, error));
    TJ_NEED(TJ_PUSH(&scene->pool, scene->jobs, job), error);
    return TJ_OK;
}

static tj_similarity motion_of_operand(const tj_scene_job *job)
{
    if (job->shape->kind == TJ_SHAPE_MOVED)
        return job->shape->motion;
    size_t column = job->done % job->tile_columns, row = job->done / job->tile_columns;
    tj_point tile = {job->first_tile.x + (double)column, job->first_tile.y + (double)row};
    return (tj_similarity){{1, 0}, tj_stretch(tile, job->shape->periods)};
}

static tj_status enter_operand(tj_scene *scene, tj_scene_job job, int32_t owner, int32_t *set,
                               tj_error *error)
{
    if (job.shape->kind < TJ_SHAPE_MOVED)
        return enter(scene, job.shape->operands[job.done], job.placement, owner, set, error);
    tj_placement moved = scene->placements.items[job.placement];
    tj_similarity motion = motion_of_operand(&job);
    moved.outward = tj_map_after(&moved.outward, &motion);
    /* Going from the scene's box each time keeps a chain of rotations from swelling the view. */
    tj_similarity inward = tj_map_inverse(moved.whole ? &motion : &moved.outward);
    moved.view = tj_map_box(&inward, moved.whole ? &moved.view : &scene->box);
    int32_t placement = 0;
    TJ_TRY(add_placement(scene, moved, &placement, error));
    return enter(scene, job.shape->operands[0], placement, owner, set, error);
}

static tj_status take_operand(tj_scene *scene, tj_scene_job *job, int32_t set, tj_error *error)
{
    tj_shape_kind kind = job->shape->kind;
    job->done++;
    if (kind == TJ_SHAPE_COMPLEMENT)
        return tj_scene_join(scene, TJ_TERM_NOT, set, set, &job->set, error);
    return tj_scene_join(scene, kind == TJ_SHAPE_INTERSECTION ? TJ_TERM_AND : TJ_TERM_OR, job->set,
                         set, &job->set, error);
}

static tj_status walk(tj_scene *scene, const tj_shape *shape, int32_t placement, int32_t owner,
                      int32_t *set, tj_error *error)
{
    size_t outer_jobs = scene->jobs.count;
    TJ_TRY(enter(scene, shape, placement, owner, set, error));
    while (scene->jobs.count > outer_jobs) {
        tj_scene_job *job = &scene->jobs.items[scene->jobs.count - 1];
        if (*set != TJ_ABSENT)
            TJ_TRY(take_operand(scene, job, *set, error));
        if (job->done < job->count) {
            TJ_TRY(enter_operand(scene, *job, owner, set, error));
        } else {
            *set = job->set;
            TJ_TRY(remember(scene, job->shape, job->placement, *set, error));
            scene->jobs.count--;
        }
    }
    return TJ_OK;
}

tj_status tj_scene_compile(tj_scene *scene, const tj_shape *shape, tj_placement placement,
                           int32_t owner, int32_t *set, tj_error *error)
{
    int32_t index = 0;
    TJ_TRY(add_placement(scene, placement, &index, error));
    return walk(scene, shape, index, owner, set, error);
}

static tj_status add_claim(tj_scene *scene, const tj_shape *shape, int32_t label, tj_error *error)
{
    int32_t set = TJ_SET_FULL, unmoved = 0;
    if (scene->placements.count == 0)
        TJ_TRY(
            add_placement(scene, (tj_placement){TJ_IDENTITY, scene->box, false}, &unmoved, error));
    if (shape)
        TJ_TRY(walk(scene, shape, unmoved, label, &set, error));
    tj_regions *regions = &scene->regions;
    TJ_NEED(TJ_PUSH(&scene->pool, regions->claims, (tj_claim){label, set}) &&
                TJ_RESERVE(&scene->pool, regions->scratch, regions->gates.count),
            error);
    return TJ_OK;
}

tj_status tj_scene_add(tj_scene *scene, const tj_shape *shape, int32_t label, tj_error *error)
{
    tj_status status = add_claim(scene, shape, label, error);
    if (status != TJ_ERROR_MEMORY)
        return status;
    return tj_explain(error, status, "after %zu parts of shapes, counting each moved or tiled copy",
                      scene->regions.gates.count);
}

void tj_scene_clear(tj_scene *scene)
{
    for (size_t k = 0; k < scene->readings.count; k++) {
        tj_decomposition_clear(&scene->readings.items[k].decomposition);
        tj_field_release(scene->readings.items[k].field);
    }
    tj_pool_clear(&scene->pool);
    *scene = (tj_scene){0};
}

bool tj_scene_is_thread_safe(const tj_scene *scene)
{
    for (size_t k = 0; k < scene->readings.count; k++)
        if (!tj_field_is_thread_safe(scene->readings.items[k].field))
            return false;
    return true;
}

#include "study/outlines.h"

#include <string.h>

#include "base/communicator.h"
#include "field/graph.h"
#include "field/in_time.h"
#include "mesh/mesh.h"
#include "problem/datum.h"
#include "shape/scene.h"

/* Callbacks are compared on a lattice as fine as the grid, which costs about as much as a time
 * step. Every rank samples all of it, so it has at most this many points each way. */
enum { FINEST_LATTICE = 512 };

/* A callback may depend on every variable, and no formula of a region has a normal. */
static bool is_formula(const tj_field *field)
{
    return !tj_field_uses(field, TJ_NX);
}

/* A level set need not be defined where it decides nothing, so a point that fails gives NaN. */
static tj_status evaluate(tj_field *field, const tj_points *points, double *values, tj_error *error)
{
    tj_status status = tj_field_evaluate(field, points, values, error);
    if (status != TJ_ERROR_FIELD)
        return status;
    values[0] = NAN;
    for (size_t k = 0; points->count > 1 && k < points->count; k++)
        TJ_TRY(evaluate(field, &(tj_points){.count = 1, .x = &points->x[k], .y = &points->y[k]},
                        &values[k], error));
    return TJ_OK;
}

static uint64_t mix(uint64_t digest, double value)
{
    uint64_t bits = 0;
    memcpy(&bits, &value, sizeof bits);
    return tj_hash(digest, bits);
}

static tj_status find_digest(const tj_outlines *outlines, tj_field *field, tj_box view,
                             uint64_t *digest, tj_error *error)
{
    const int total = outlines->columns * outlines->rows;
    *digest = 0;
    for (int done = 0; done < total;) {
        double x[TJ_BATCH], y[TJ_BATCH], values[TJ_BATCH];
        size_t count = 0;
        for (; count < TJ_BATCH && done < total; count++, done++) {
            int i = done % outlines->columns, j = done / outlines->columns;
            x[count] = view.x0 + (view.x1 - view.x0) * (i + 0.5) / outlines->columns;
            y[count] = view.y0 + (view.y1 - view.y0) * (j + 0.5) / outlines->rows;
        }
        TJ_TRY(evaluate(field, &(tj_points){.count = count, .x = x, .y = y}, values, error));
        for (size_t k = 0; k < count; k++)
            *digest = mix(*digest, values[k]);
    }
    return TJ_OK;
}

static tj_status watch(tj_outlines *outlines, const tj_level_set_reading *reading, bool of_part,
                       tj_error *error)
{
    bool fixed = reading->source == reading->field && tj_field_same(reading->field, reading->field);
    if (fixed && !reading->timed)
        return TJ_OK;
    tj_watched_level_set set = {.source = reading->source,
                                .first = reading->field,
                                .timed = reading->timed,
                                .view = reading->view,
                                .of_part = of_part,
                                .owner = reading->owner};
    if (!is_formula(set.first))
        TJ_TRY(find_digest(outlines, set.first, set.view, &set.digest, error));
    TJ_NEED(TJ_PUSH(&outlines->pool, outlines->level_sets, set), error);
    tj_field_retain(set.first);
    return TJ_OK;
}

static tj_status watch_shapes(tj_outlines *outlines, bool of_parts, tj_scene *scene,
                              tj_error *error)
{
    const tj_problem *problem = outlines->problem;
    int count = of_parts ? (int)problem->parts.count : problem->spec.material_count;
    for (int k = 0; k < count; k++)
        TJ_TRY(tj_scene_add(scene,
                            of_parts ? problem->parts.items[k].condition.where
                                     : problem->spec.materials[k].region,
                            k, error));
    for (size_t k = 0; k < scene->readings.count; k++)
        TJ_TRY(watch(outlines, &scene->readings.items[k], of_parts, error));
    return TJ_OK;
}

tj_status tj_outlines_record(tj_outlines *outlines, const tj_problem *problem, const tj_mesh *mesh,
                             double t, tj_error *error)
{
    outlines->problem = problem;
    outlines->t = t;
    outlines->columns = mesh->nx < FINEST_LATTICE ? mesh->nx : FINEST_LATTICE;
    outlines->rows = mesh->ny < FINEST_LATTICE ? mesh->ny : FINEST_LATTICE;
    for (int of_parts = 0; of_parts < 2; of_parts++) {
        tj_scene scene = {.box = problem->spec.box, .keep_kinks = true, .time = t};
        tj_status status = watch_shapes(outlines, of_parts, &scene, error);
        tj_scene_clear(&scene);
        TJ_TRY(status);
    }
    return TJ_OK;
}

/* Reads a level set afresh, at time t. `present` is a copy of `set`, and gets a new reference. */
static tj_status compare(const tj_outlines *outlines, const tj_watched_level_set *set, double t,
                         tj_watched_level_set *present, bool *same, tj_error *error)
{
    tj_field *read = NULL;
    present->first = NULL;
    TJ_TRY(tj_field_read(set->source, &set->view, &read, error));
    tj_status status = tj_field_at_time(read, t, &present->first, error);
    tj_field_release(read);
    TJ_TRY(status);
    *same = tj_field_same(set->first, present->first);
    if (*same || is_formula(present->first))
        return TJ_OK;
    TJ_TRY(find_digest(outlines, present->first, set->view, &present->digest, error));
    *same = present->digest == set->digest;
    return TJ_OK;
}

tj_label tj_outline_label(const tj_outlines *outlines, const tj_watched_level_set *set)
{
    tj_label label;
    tj_format(
        label.text, sizeof label.text, "'%s' of %s", set->of_part ? "where" : "region",
        (set->of_part ? tj_part_label : tj_material_label)(outlines->problem, set->owner).text);
    return label;
}

static tj_status advance_locally(tj_outlines *outlines, double t, bool *moved, tj_error *error)
{
    for (size_t k = 0; k < outlines->level_sets.count; k++) {
        tj_watched_level_set *set = &outlines->level_sets.items[k], present = *set;
        bool same = false;
        if (!set->timed)
            continue;
        tj_status status = compare(outlines, set, t, &present, &same, error);
        tj_field_release(status == TJ_OK ? set->first : present.first);
        if (status != TJ_OK)
            return tj_explain(error, status, "%s", tj_outline_label(outlines, set).text);
        *set = present;
        *moved |= !same;
    }
    return TJ_OK;
}

tj_status tj_outlines_advance(tj_outlines *outlines, double t, bool *moved, const tj_task *task)
{
    *moved = outlines->lost;
    if (t == outlines->t)
        return TJ_OK;
    outlines->t = t;
    tj_status status = tj_agree(task, advance_locally(outlines, t, moved, task->error));
    double anywhere = *moved;
    tj_reduce(task->communicator, TJ_GREATEST, &anywhere, 1);
    *moved = anywhere != 0;
    return status;
}

tj_status tj_outlines_check(const tj_outlines *outlines, double t, tj_error *error)
{
    for (size_t k = 0; k < outlines->level_sets.count; k++) {
        const tj_watched_level_set *set = &outlines->level_sets.items[k];
        tj_watched_level_set present = *set;
        bool same = false;
        if (set->timed)
            continue;
        tj_status status = compare(outlines, set, t, &present, &same, error);
        tj_field_release(present.first);
        if (status == TJ_OK && !same)
            status = tj_fail(error, TJ_ERROR_INPUT,
                             "it changed at t = %g, but 'each' cannot move an outline; make it a "
                             "function of t",
                             t);
        if (status != TJ_OK)
            return tj_explain(error, status, "%s", tj_outline_label(outlines, set).text);
    }
    return TJ_OK;
}

void tj_outlines_clear(tj_outlines *outlines)
{
    for (size_t k = 0; k < outlines->level_sets.count; k++)
        tj_field_release(outlines->level_sets.items[k].first);
    tj_pool_clear(&outlines->pool);
    *outlines = (tj_outlines){0};
}

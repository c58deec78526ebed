/* Whether a shape holds a point, to within rounding. */
#include <float.h>

#include "shape/scene.h"

static tj_status test(tj_scene *scene, const tj_shape *shape, tj_point point, bool *contains,
                      tj_error *error)
{
    TJ_TRY(tj_scene_add(scene, shape, 0, error));
    tj_sampler sampler = {.limits = TJ_EVERYWHERE, .error = error};
    /* Vertices far from the point, as of a rectangle that stands for a half-plane, add no slack. */
    double reach = tj_box_reach(scene->box), magnitude = fmin(shape->magnitude, 1e3 + 1e6 * reach);
    double slack = 4 * DBL_EPSILON * fmax(magnitude + reach, 1e-100);
    tj_verdict verdict = tj_regions_at(&scene->regions, point, (tj_point){slack, slack}, &sampler);
    TJ_TRY(sampler.status);
    if (verdict.undefined)
        return tj_fail_undefined(verdict.undefined, point, error);
    *contains = verdict.label == 0;
    /* A complement holds its outline too, which shows only from points beside it. */
    tj_point step = {4 * slack, slack};
    for (int k = 0; k < 8 && !*contains && shape->operands; k++) {
        verdict = tj_regions_at(&scene->regions, tj_along(point, step, 1), (tj_point){0}, &sampler);
        *contains = verdict.label == 0 && !verdict.undefined;
        step = tj_complex_product((tj_point){M_SQRT1_2, M_SQRT1_2}, step);
    }
    return sampler.status;
}

tj_status tj_shape_contains(tj_shape *shape, tj_point point, bool *contains, tj_error *error)
{
    TJ_GIVEN(contains, error);
    *contains = false;
    if (!shape)
        return tj_fail(error, TJ_ERROR_INPUT, "the shape is missing");
    TJ_TRY(tj_check_points(&point, 1, "the point", error));
    tj_scene scene = {.box = tj_box_around(point, point), .keep_kinks = true};
    tj_status status = test(&scene, shape, point, contains, error);
    tj_scene_clear(&scene);
    return status;
}

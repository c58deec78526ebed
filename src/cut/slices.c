/* Slicing thin layers lengthwise, for automatic refinement.
 *
 * Square cells would need thousands of splits to follow a layer that is far longer than it is
 * thick. A few cuts along it do the same, since a triangle may be as thin as it likes. They are
 * made like the cuts at steps, and change no result, only the space. Four things make a layer:
 * a reaction, beside any outline; a change in time, beside the sides and holes; a beta that changes
 * steeply; and the radius, close to the axis. Slices thicken by a fixed ratio, which is smaller at
 * the higher orders that tight bounds bring.
 */
#include "cut/cutting.h"
#include "field/steps.h"
#include "shape/offset.h"

/* A layer is sliced if a root is so many times wider. */
static const double THIN = 8;

/* The share of a time step that sets the thinnest layer in it. */
static const double STAGE = 0.15;

/* Beta is sliced if it changes by more than the first factor, and down to the second. */
static const double LEAST_CONTRAST = 4, MOST_CONTRAST = 1e8;

/* Slices of each kind in one material, and the shapes whose outlines they may follow. */
enum { MOST_SLICES = 48, MOST_SHAPES = 200 };

typedef struct {
    const tj_problem *problem;
    const tj_box *box;
    tj_box extent; /* of the material */
    double root, ratio;
    int material, order;
    tj_shape **odd;
    tj_error *error;
    bool at_interfaces; /* too, and not only at sides and holes */
} slicer;

/* Takes over the reference to the shape. */
static tj_status slice_along(const slicer *s, tj_shape *shape)
{
    tj_status status = tj_toggle_shape(s->odd, shape, s->error);
    tj_shape_release(shape);
    return status;
}

/* NaN unless the field is a formula of position. */
static tj_status range_of(const slicer *s, tj_field *field, tj_interval *range)
{
    tj_field *present = NULL;
    *range = (tj_interval){NAN, NAN};
    TJ_TRY(tj_field_read(field, s->box, &present, s->error));
    if (present && (tj_field_is_constant(present, NULL) || tj_field_is_of_position(present)))
        *range = tj_field_bounds(present, &s->extent, NULL);
    tj_field_release(present);
    return TJ_OK;
}

/* The box, with each side that u may have a layer on moved inward. */
static tj_status shrunk_box(const slicer *s, double distance, tj_shape **shape)
{
    double moves[4];
    for (int side = 0; side < 4; side++) {
        const tj_parts parts = s->problem->side_parts[side];
        moves[side] = -INFINITY;
        for (int k = parts.from; k < parts.to; k++)
            if (!tj_is_insulated(tj_part_traits(s->problem, k)))
                moves[side] = distance;
    }
    const tj_box box = {s->box->x0 + moves[TJ_LEFT], s->box->x1 - moves[TJ_RIGHT],
                        s->box->y0 + moves[TJ_BOTTOM], s->box->y1 - moves[TJ_TOP]};
    return box.x0 < box.x1 && box.y0 < box.y1 ? tj_shape_rectangle(box, shape, s->error)
                                              : tj_shape_union(NULL, 0, shape, s->error);
}

static bool may_border(const slicer *s, int material)
{
    const tj_shape *region = s->problem->spec.materials[material].region;
    return region && !region->has_line && tj_boxes_meet(&region->extent, &s->extent) &&
           (s->at_interfaces || tj_is_hole(s->problem, material));
}

/* Slices along the points of the material that lie so far from its border. */
static tj_status slice_inside(const slicer *s, double distance)
{
    tj_shape *parts[MOST_SHAPES + 1] = {0}, *core = NULL;
    size_t count = 1;
    tj_status status = shrunk_box(s, distance, parts);
    for (int m = 0; status == TJ_OK && m <= s->material; m++) {
        tj_shape *region = s->problem->spec.materials[m].region, *grown = NULL;
        if (!may_border(s, m))
            continue;
        if (m == s->material)
            status = tj_shape_offset(region, -distance, s->box, &parts[count++], s->error);
        else if ((status = tj_shape_offset(region, distance, s->box, &grown, s->error)) == TJ_OK)
            status = tj_shape_complement(grown, &parts[count++], s->error);
        tj_shape_release(grown);
    }
    if (status == TJ_OK)
        status = tj_shape_intersection(parts, count, &core, s->error);
    while (count > 0)
        tj_shape_release(parts[--count]);
    return status == TJ_OK ? slice_along(s, core) : status;
}

/* With a reaction q, what an outline imposes on u fades over a depth of sqrt(beta / q). A time t
 * after a change, it has reached a depth of about sqrt(beta t / capacity), and goes on inward. */
static tj_status slice_fading(slicer *s, double soonest)
{
    const tj_material *material = &s->problem->spec.materials[s->material];
    tj_interval q, capacity = {1, 1}, xx, yy;
    TJ_TRY(range_of(s, material->reaction, &q));
    if (soonest > 0 && material->capacity)
        TJ_TRY(range_of(s, material->capacity, &capacity));
    s->at_interfaces = q.hi > 0 && !(soonest > 0 && capacity.hi / soonest > q.hi);
    if (!s->at_interfaces)
        q.hi = soonest > 0 ? capacity.hi / soonest : 0;
    if (!(q.hi > 0))
        return TJ_OK;
    TJ_TRY(range_of(s, material->beta ? material->beta : material->xx, &xx));
    TJ_TRY(range_of(s, material->beta ? material->beta : material->yy, &yy));
    const double depth = sqrt(fmin(xx.lo, yy.lo) / q.hi);
    size_t shapes = 0;
    for (int m = 0; m <= s->material && shapes <= MOST_SHAPES; m++)
        if (may_border(s, m))
            shapes += tj_shape_size(s->problem->spec.materials[m].region, MOST_SHAPES);
    if (!(depth > 0 && (s->at_interfaces ? THIN : 2) * THIN * depth < s->root) ||
        shapes > MOST_SHAPES)
        return TJ_OK;
    for (int k = 1;; k++) {
        const double depths = 1.5 * (pow(s->ratio, k) - 1);
        if (s->at_interfaces ? depths > 4 * s->order /* nothing is left of the layer */
                             : depths * depth > s->root / 2 || k > MOST_SLICES)
            return TJ_OK;
        TJ_TRY(slice_inside(s, depths * depth));
    }
}

static tj_status slice_at_level(const slicer *s, const tj_field *field, double level)
{
    tj_field *lowered = NULL;
    tj_shape *below = NULL;
    TJ_TRY(tj_field_less(field, level, &lowered, s->error));
    tj_status status = tj_shape_level_set(lowered, &below, s->error);
    tj_field_release(lowered);
    return status == TJ_OK ? slice_along(s, below) : status;
}

/* Only a beta that rises all the way across the material makes a layer, and not spots. */
static tj_status slice_by_beta(const slicer *s, const tj_field *beta)
{
    if (!tj_field_is_of_position(beta) || !tj_field_is_smooth(beta))
        return TJ_OK;
    tj_interval slopes[2];
    const tj_interval range = tj_field_bounds(beta, &s->extent, slopes);
    const double least_slope =
        fmax(fmax(slopes[0].lo, -slopes[0].hi), fmax(slopes[1].lo, -slopes[1].hi));
    const double top = fmin(range.hi, least_slope * s->root / THIN);
    if (!(top > 0 && top > LEAST_CONTRAST * range.lo))
        return TJ_OK;
    double level = top;
    for (int k = 0; k < MOST_SLICES && (level /= s->ratio) > fmax(range.lo, top / MOST_CONTRAST);
         k++)
        TJ_TRY(slice_at_level(s, beta, level));
    return TJ_OK;
}

static tj_status slice_beta(const slicer *s)
{
    tj_field *present = NULL;
    TJ_TRY(tj_field_read(s->problem->spec.materials[s->material].beta, s->box, &present, s->error));
    tj_status status = present ? slice_by_beta(s, present) : TJ_OK;
    tj_field_release(present);
    return status;
}

/* Around a thin pipe or wire on the axis, u goes as the logarithm of the radius. */
static tj_status slice_radius(const slicer *s)
{
    double radius = s->box->x0 > 0 ? s->box->x0 : INFINITY;
    for (int m = 0; m < s->material && m < MOST_SHAPES; m++) {
        const tj_shape *region = s->problem->spec.materials[m].region;
        const tj_box extent = tj_box_common(region->extent, *s->box);
        if (extent.x1 > 0 && extent.y1 - extent.y0 > THIN * THIN * extent.x1)
            radius = fmin(radius, extent.x1);
    }
    const bool thin = THIN * THIN * radius < s->root;
    for (int k = 0; thin && k < MOST_SLICES && (radius *= s->ratio) < s->root / 2; k++) {
        tj_shape *within = NULL;
        TJ_TRY(tj_shape_rectangle((tj_box){-INFINITY, radius, -INFINITY, INFINITY}, &within,
                                  s->error));
        TJ_TRY(slice_along(s, within));
    }
    return TJ_OK;
}

tj_status tj_add_slices(const tj_problem *problem, int material, const tj_mesh *mesh,
                        tj_slicing slicing, tj_shape **odd, tj_error *error)
{
    const tj_shape *region = problem->spec.materials[material].region;
    slicer s = {problem,
                &mesh->box,
                region ? tj_box_common(region->extent, mesh->box) : mesh->box,
                tj_mesh_root_length(mesh),
                .material = material,
                slicing.order < 3 ? 3 : slicing.order,
                odd,
                error};
    s.ratio = 1 + 2.0 / s.order;
    if (tj_is_hole(problem, material) || !(s.extent.x0 < s.extent.x1 && s.extent.y0 < s.extent.y1))
        return TJ_OK;
    TJ_TRY(slice_fading(&s, STAGE * slicing.soonest));
    TJ_TRY(slice_beta(&s));
    return problem->spec.axisymmetric ? slice_radius(&s) : TJ_OK;
}

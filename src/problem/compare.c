/* Each region and field is reduced to one number, a fingerprint, which the ranks compare up to
 * rounding. Different inputs may share a fingerprint, so this catches mistakes but proves
 * nothing. */
#include "problem/compare.h"

#include "base/consensus.h"

typedef struct {
    const tj_problem *problem;
    tj_label (*label)(const tj_problem *problem, int owner);
    const double *sums; /* by owner */
} regions;

/* Squares are summed, since the values of a rectangle's sides add up to the same wherever it is. */
static double fingerprint(const tj_primitive *primitive, const tj_box *box)
{
    /* This point lies on no likely axis of symmetry. */
    tj_point point = {box->x0 + 0.4371 * (box->x1 - box->x0),
                      box->y0 + 0.5219 * (box->y1 - box->y0)};
    double value = 0;
    if (primitive->kind == TJ_PRIMITIVE_POLYGON) {
        const tj_box_tree *edges = &primitive->polygon->edges;
        point = tj_map_point(&primitive->inward, point);
        for (size_t k = 0; k < edges->count; k++)
            value +=
                tj_distance(point, edges->segments[k].a) + tj_distance(point, edges->segments[k].b);
    } else if (primitive->kind < TJ_PRIMITIVE_FIELD) {
        value = tj_primitive_value(primitive, point, &(tj_sampler){0});
    } else {
        tj_box view = tj_map_box(&primitive->inward, box);
        value = tj_field_fingerprint(primitive->field, &view, 0);
    }
    return value * value;
}

static void region_value(const void *context, size_t k, bool named, tj_named_value *item)
{
    const regions *r = context;
    item->value = r->sums[k];
    if (named)
        tj_format(item->name, sizeof item->name, "the shape of %s",
                  r->label(r->problem, (int)k).text);
}

static tj_status compare_regions(const tj_task *task, const tj_scene *scene, size_t owners,
                                 regions r)
{
    tj_pool pool = {0};
    double *sums = TJ_ARRAY(&pool, double, owners + 1);
    for (size_t k = 0; sums && k < scene->primitives.count; k++)
        sums[scene->primitives.items[k].owner] +=
            fingerprint(&scene->primitives.items[k], &scene->box);
    r.sums = sums;
    tj_status status = tj_agree(task, sums ? TJ_OK : tj_no_memory(task->error));
    if (status == TJ_OK)
        status = tj_require_same_items(task, "their shapes", owners, region_value, &r);
    tj_pool_clear(&pool);
    return status;
}

/* Each part has two items: the kind of its condition, and the flow into it if it floats. */
static void condition_value(const void *context, size_t k, bool named, tj_named_value *item)
{
    const tj_problem *problem = context;
    const tj_condition *condition = &problem->parts.items[k / 2].condition;
    item->value = k % 2 ? condition->flow : condition->kind;
    if (named)
        tj_format(item->name, sizeof item->name, "the condition on %s",
                  tj_part_label(problem, (int)(k / 2)).text);
}

/* Each material has three items. */
static void latent_value(const void *context, size_t k, bool named, tj_named_value *item)
{
    const tj_problem *problem = context;
    const tj_latent *latent = &problem->spec.materials[k / 3].latent;
    item->value = (double[]){latent->heat, latent->from, latent->to}[k % 3];
    if (named)
        tj_format(item->name, sizeof item->name, "the latent heat of %s",
                  tj_material_label(problem, (int)(k / 3)).text);
}

tj_status tj_require_same_layout(const tj_task *task, const tj_problem *problem,
                                 const tj_scene *materials, const tj_scene *parts)
{
    if (tj_communicator_size(task->communicator) == 1)
        return TJ_OK;
    const tj_problem_spec *spec = &problem->spec;
    const tj_named_value values[] = {{spec->material_count, "the number of materials"},
                                     {spec->contact_count, "the number of interface conditions"},
                                     {spec->periodic_x + 2 * spec->periodic_y, "'periodic'"},
                                     {spec->axisymmetric, "'axisymmetric'"},
                                     {spec->temperature, "'temperature'"}};
    TJ_TRY(tj_require_same(task, values, sizeof values / sizeof *values));
    TJ_TRY(tj_require_same_items(task, "their boundary conditions", 2 * problem->parts.count,
                                 condition_value, problem));
    TJ_TRY(tj_require_same_items(task, "their materials", 3 * (size_t)spec->material_count,
                                 latent_value, problem));
    TJ_TRY(compare_regions(task, materials, (size_t)spec->material_count,
                           (regions){.problem = problem, .label = tj_material_label}));
    return compare_regions(task, parts, problem->parts.count,
                           (regions){.problem = problem, .label = tj_part_label});
}

typedef struct {
    const tj_model *model;
    double t;
} moment;

static void datum_value(const void *context, size_t k, bool named, tj_named_value *item)
{
    const moment *m = context;
    const tj_datum *datum = m->model->entries.items[k].datum;
    item->value = datum->field
                      ? tj_field_fingerprint(datum->field, &m->model->problem->spec.box, m->t)
                      : datum->constant;
    if (named)
        tj_format(item->name, sizeof item->name, "%s", tj_datum_label(datum).text);
}

tj_status tj_require_same_model(const tj_task *task, const tj_model *model, double t)
{
    TJ_TRY(tj_require_same(task, &(tj_named_value){t, "the time"}, 1));
    return tj_require_same_items(task, "which keys the problem has", model->entries.count,
                                 datum_value, &(moment){model, t});
}

/* The life of an interface, and what can be asked of it. */
#include <stdlib.h>

#include "base/assert.h"
#include "base/communicator.h"
#include "base/consensus.h"
#include "base/machine.h"
#include "cut/cutting.h"
#include "problem/compare.h"

static bool moves(const tj_scene *scene)
{
    for (size_t k = 0; k < scene->readings.count; k++) {
        const tj_level_set_reading *reading = &scene->readings.items[k];
        /* Of a callback it is only known that it might. */
        if (reading->timed && !tj_field_uses(reading->field, TJ_NX))
            return true;
    }
    return false;
}

static tj_status read_region(tj_scene *scene, const tj_shape *region, int material, tj_error *error)
{
    if (region && region->has_flat)
        return tj_fail(error, TJ_ERROR_INPUT,
                       "a rectangle has no thickness, so it would have no effect; for a foil or a "
                       "crack, give a hole the region tj.line { p, q }");
    return tj_scene_add(scene, region, material, error);
}

static tj_status read_shapes(tj_cutting *cutting, const tj_odd_regions *odd)
{
    const tj_problem *problem = cutting->interface->problem;
    tj_error *error = cutting->task->error;
    for (int k = 0; k < problem->spec.material_count; k++) {
        if (odd->any && odd->shapes[k])
            TJ_TRY(tj_scene_add(&cutting->materials, odd->shapes[k], k + odd->count, error));
        tj_status status =
            read_region(&cutting->materials, problem->spec.materials[k].region, k, error);
        if (status != TJ_OK)
            return tj_explain(error, status, "'region' of %s", tj_material_label(problem, k).text);
    }
    for (int k = 0; k < (int)problem->parts.count; k++) {
        tj_status status =
            tj_scene_add(&cutting->parts, problem->parts.items[k].condition.where, k, error);
        if (status != TJ_OK)
            return tj_explain(error, status, "'where' of %s", tj_part_label(problem, k).text);
    }
    cutting->interface->moves = cutting->interface->moment.evolving &&
                                (moves(&cutting->materials) || moves(&cutting->parts));
    return TJ_OK;
}

static tj_status cut_cells(tj_cutting *cutting)
{
    tj_interface *interface = cutting->interface;
    const tj_problem_spec *spec = &interface->problem->spec;
    TJ_NEED(tj_grid_make(&interface->grid, interface->mesh, spec->periodic_x, spec->periodic_y,
                         &interface->pool),
            cutting->task->error);
    interface->grid.even_tolerance = interface->problem->has_lines;
    TJ_TRY(tj_sweep(cutting));
    TJ_TRY(tj_conform(cutting));
    TJ_TRY(tj_triangulate(cutting));
    TJ_TRY(tj_mend_slivers(cutting));
    return tj_warp_triangles(cutting);
}

static tj_status find_facets(tj_cutting *cutting)
{
    TJ_TRY(tj_list_facets(cutting));
    TJ_TRY(tj_assign_parts(cutting, false));
    if (cutting->insertions.count == 0)
        return TJ_OK;
    TJ_TRY(tj_insert_vertices(cutting));
    TJ_TRY(tj_triangulate(cutting));
    TJ_TRY(tj_warp_triangles(cutting));
    TJ_TRY(tj_list_facets(cutting));
    return tj_assign_parts(cutting, true);
}

/* Replaces the mesh by a finer one, and forgets all that was found on it. */
static tj_status split_cells(tj_cutting *cutting, const tj_address *cells, size_t count)
{
    tj_interface *interface = cutting->interface;
    const tj_problem_spec *spec = &interface->problem->spec;
    tj_splits splits = {cells, count, spec->periodic_x, spec->periodic_y};
    tj_mesh *refined = NULL;
    TJ_TRY(tj_mesh_refine(interface->mesh, splits, &refined, cutting->task->error));
    tj_mesh_release(interface->mesh);
    tj_pool_clear(&interface->pool);
    tj_pool_clear(&cutting->pool);
    *interface = (tj_interface){.given_mesh = interface->given_mesh,
                                .mesh = refined,
                                .problem = interface->problem,
                                .order = interface->order,
                                .moment = interface->moment,
                                .moves = interface->moves};
    *cutting = (tj_cutting){.interface = interface,
                            .task = cutting->task,
                            .materials = cutting->materials,
                            .parts = cutting->parts};
    return TJ_OK;
}

/* Runs a phase. If it leaves a folded leaf on any rank, those are split, and all starts again. */
static tj_status run_phase(tj_cutting *cutting, tj_status (*phase)(tj_cutting *), bool *again)
{
    const tj_task *task = cutting->task;
    void *folded = NULL;
    size_t bytes = 0;
    TJ_TRY(tj_agree(task, phase(cutting)));
    if (cutting->interface->order > 1)
        TJ_TRY(tj_gather(task, cutting->folded.items, cutting->folded.count * sizeof(tj_address),
                         &cutting->pool, &folded, &bytes));
    *again = bytes > 0;
    return *again ? tj_agree(task, split_cells(cutting, folded, bytes / sizeof(tj_address)))
                  : TJ_OK;
}

static tj_status prepare(tj_cutting *cutting, const tj_odd_regions *odd)
{
    const tj_interface *interface = cutting->interface;
    const tj_problem_spec *spec = &interface->problem->spec;
    /* A mesh does not know which sides are periodic, so its levels may differ more across them. */
    if (interface->mesh->depth > 0 && (spec->periodic_x || spec->periodic_y))
        TJ_TRY(split_cells(cutting, NULL, 0));
    return read_shapes(cutting, odd);
}

static tj_status run_phases(tj_cutting *cutting, const tj_odd_regions *odd, bool adaptive)
{
    TJ_TRY(tj_require_same(
        cutting->task,
        (tj_named_value[]){{cutting->interface->order, "'order'"}, {adaptive, "'accuracy'"}}, 2));
    TJ_TRY(tj_agree(cutting->task, prepare(cutting, odd)));
    TJ_TRY(tj_require_same_layout(cutting->task, cutting->interface->problem, &cutting->materials,
                                  &cutting->parts));
    for (bool again = true; again;) {
        TJ_TRY(run_phase(cutting, cut_cells, &again));
        if (!again)
            TJ_TRY(run_phase(cutting, find_facets, &again));
    }
    if (odd->any)
        tj_merge_odd_regions(cutting->interface);
    TJ_ASSERT(!tj_interface_fault(cutting->interface));
    TJ_TRY(tj_survey(cutting));
    TJ_TRY(tj_warn_of_input(cutting));
    if (cutting->interface->moves)
        return TJ_OK;
    TJ_TRY(tj_warn_of_gaps(cutting));
    return adaptive ? TJ_OK : tj_warn_of_layers(cutting);
}

static tj_status build(tj_interface *interface, const tj_options *options,
                       const tj_odd_regions *odd, tj_error *error)
{
    double start = tj_clock();
    const tj_mesh *mesh = interface->given_mesh;
    tj_task task = tj_task_make(options, mesh->communicator, &interface->warnings, error);
    tj_cutting cutting = {.interface = interface,
                          .task = &task,
                          .materials = {mesh->box, .time = interface->moment.t},
                          .parts = {mesh->box, .time = interface->moment.t}};
    tj_status status = run_phases(&cutting, odd, options && options->accuracy > 0);
    tj_scene_clear(&cutting.materials);
    tj_scene_clear(&cutting.parts);
    tj_pool_clear(&cutting.pool);
    interface->seconds = tj_clock() - start;
    return status;
}

static tj_status start(tj_mesh *mesh, tj_problem *problem, const tj_options *options,
                       tj_interface **interface, tj_error *error)
{
    TJ_TRY(tj_options_check(options, error));
    tj_box a = mesh->box, b = problem->spec.box;
    if (a.x0 != b.x0 || a.x1 != b.x1 || a.y0 != b.y0 || a.y1 != b.y1)
        return tj_fail(error, TJ_ERROR_INPUT,
                       "the mesh's box is x = {%.15g, %.15g}, y = {%.15g, %.15g} and the problem's "
                       "is x = {%.15g, %.15g}, y = {%.15g, %.15g}; they must be equal",
                       a.x0, a.x1, a.y0, a.y1, b.x0, b.x1, b.y0, b.y1);
    TJ_NEED(*interface = tj_new(sizeof **interface), error);
    (*interface)->given_mesh = tj_mesh_retain(mesh);
    (*interface)->mesh = tj_mesh_retain(mesh);
    (*interface)->order = options && options->order > 0 ? options->order : 1;
    (*interface)->problem = tj_problem_retain(problem);
    return TJ_OK;
}

static tj_status make(tj_mesh *mesh, tj_problem *problem, const tj_options *options,
                      tj_epoch moment, const tj_odd_regions *odd, tj_interface **interface,
                      tj_error *error)
{
    tj_status status = tj_communicator_agree(
        mesh->communicator, start(mesh, problem, options, interface, error), error);
    if (status == TJ_OK && *interface) {
        (*interface)->moment = moment;
        status = build(*interface, options, odd, error);
    }
    if (status != TJ_OK) {
        tj_interface_release(*interface);
        *interface = NULL;
    }
    return status;
}

tj_status tj_interface_new(tj_mesh *mesh, tj_problem *problem, const tj_options *options,
                           tj_interface **interface, tj_error *error)
{
    TJ_CLEAR(interface, error);
    if (!mesh || !problem)
        return tj_fail(error, TJ_ERROR_INPUT, "an interface needs a mesh and a problem");
    return make(mesh, problem, options, (tj_epoch){0}, &(tj_odd_regions){0}, interface, error);
}

/* Leaves the interface NULL if there are no steps. Those that are too many to cut, or undefined in
 * places, are sampled like the rest; the slices are given up first. */
static tj_status make_with_steps(tj_mesh *mesh, tj_problem *problem, const tj_options *options,
                                 tj_epoch moment, int slicing, tj_interface **interface,
                                 tj_error *error)
{
    tj_task task = tj_task_make(options, mesh->communicator, NULL, error);
    tj_odd_regions odd = {0};
    tj_status status =
        tj_agree(&task, tj_odd_regions_find(problem, mesh, (tj_slicing){slicing, moment.soonest},
                                            &odd, error));
    if (status == TJ_OK)
        status = tj_require_same(&task, &(tj_named_value){odd.any, "the steps in their fields"}, 1);
    if (status == TJ_OK && odd.any)
        status = make(mesh, problem, options, moment, &odd, interface, error);
    const bool sliced = odd.sliced;
    tj_odd_regions_clear(&odd);
    if (status != TJ_ERROR_LIMIT && status != TJ_ERROR_FIELD)
        return status;
    return sliced ? make_with_steps(mesh, problem, options, moment, 0, interface, error) : TJ_OK;
}

static tj_status cut_for_solving(tj_mesh *mesh, tj_problem *problem, const tj_options *options,
                                 tj_epoch moment, tj_interface *ready, tj_interface **interface,
                                 tj_error *error)
{
    const int order = options->order > 0 ? options->order : 1;
    *interface = NULL;
    TJ_TRY(make_with_steps(mesh, problem, options, moment, options->accuracy > 0 ? order : 0,
                           interface, error));
    if (*interface)
        return TJ_OK;
    if (!ready || ready->order != order)
        return make(mesh, problem, options, moment, &(tj_odd_regions){0}, interface, error);
    *interface = tj_interface_retain(ready);
    return TJ_OK;
}

tj_status tj_interface_for_solving(tj_mesh *mesh, tj_problem *problem, const tj_options *options,
                                   tj_interface *ready, tj_interface **interface, tj_error *error)
{
    return cut_for_solving(mesh, problem, options, (tj_epoch){0}, ready, interface, error);
}

tj_status tj_interface_at(tj_mesh *mesh, tj_problem *problem, const tj_options *options,
                          tj_epoch moment, tj_interface **interface, tj_error *error)
{
    return cut_for_solving(mesh, problem, options, moment, NULL, interface, error);
}

tj_interface *tj_interface_retain(tj_interface *interface)
{
    if (interface)
        tj_refcount_add(&interface->refcount);
    return interface;
}

void tj_interface_release(tj_interface *interface)
{
    if (!interface || !tj_refcount_drop(&interface->refcount))
        return;
    tj_mesh_release(interface->given_mesh);
    tj_mesh_release(interface->mesh);
    tj_problem_release(interface->problem);
    tj_warnings_clear(&interface->warnings);
    tj_pool_clear(&interface->pool);
    tj_delete(interface);
}

tj_mesh *tj_interface_mesh(const tj_interface *interface)
{
    return interface ? interface->given_mesh : NULL;
}

tj_problem *tj_interface_problem(const tj_interface *interface)
{
    return interface ? interface->problem : NULL;
}

void tj_interface_counts(const tj_interface *interface, int64_t counts[TJ_CLASS_COUNT])
{
    for (int k = 0; counts && k < TJ_CLASS_COUNT; k++)
        counts[k] = interface ? interface->counts[k] : 0;
}

const tj_point *tj_interface_junctions(const tj_interface *interface, size_t *count)
{
    if (count)
        *count = interface ? interface->junctions.count : 0;
    return interface ? interface->junctions.items : NULL;
}

tj_status tj_interface_area(const tj_interface *interface, int material, double *area,
                            tj_error *error)
{
    TJ_GIVEN(interface, error);
    TJ_GIVEN(area, error);
    TJ_TRY(tj_check_material(interface->problem, material, error));
    *area = interface->areas[material];
    return TJ_OK;
}

tj_status tj_interface_length(const tj_interface *interface, int a, int b, double *length,
                              tj_error *error)
{
    TJ_GIVEN(interface, error);
    TJ_GIVEN(length, error);
    TJ_TRY(tj_check_material(interface->problem, a, error));
    TJ_TRY(tj_check_material(interface->problem, b, error));
    if (a == b)
        return tj_fail(error, TJ_ERROR_INPUT,
                       "an interface lies between two materials, and both are %s",
                       tj_material_label(interface->problem, a).text);
    tj_border key = {a < b ? a : b, a < b ? b : a, 0};
    const tj_border *border = bsearch(&key, interface->borders.items, interface->borders.count,
                                      sizeof key, tj_border_order);
    *length = border ? border->length : 0;
    return TJ_OK;
}

size_t tj_interface_bytes(const tj_interface *interface)
{
    return interface ? sizeof *interface + interface->pool.bytes : 0;
}

#include "space/space.h"

#include "base/assert.h"
#include "base/communicator.h"
#include "base/consensus.h"
#include "base/machine.h"
#include "space/ranks.h"

/* Past this contrast the paper's cells have tens to hundreds of times the error of fitted ones. */
static const double HIGH_CONTRAST = 1e4 * (1 + 1e-12);

static void finish_elements(tj_space *space)
{
    space->dof_count = space->unknown_count;
    space->all_plain = space->has_runs;
    for (size_t e = 0; e < space->elements.count; e++) {
        tj_element *element = &space->elements.items[e];
        for (int k = 0; k < element->flux_count; k++)
            element->dofs[4 + k] = space->dof_count++;
        if (element->kind != TJ_CELL_BILINEAR || !tj_grid_is_root(space->grid, element->cell))
            continue;
        element->plain = space->has_runs;
        for (int k = 0; element->plain && k < 4; k++)
            element->plain = element->dofs[k] < space->node_count &&
                             space->roles[element->dofs[k]] != TJ_ROLE_TIED;
        space->all_plain &= element->plain;
    }
}

TJ_VECTORISED static int32_t count_free(const uint8_t *roles, int32_t count)
{
    int32_t total = 0;
    for (int32_t k = 0; k < count; k++)
        total += roles[k] == TJ_ROLE_FREE;
    return total;
}

static void count(tj_space *space, tj_communicator *communicator)
{
    const tj_grid *grid = space->grid;
    double sums[3] = {0};
    for (int row = 0; row <= grid->rows; row++)
        if (tj_space_holds(space, row * (grid->nx + 1)))
            sums[0] += count_free(space->roles + row * (grid->nx + 1), grid->nx + 1);
    for (int32_t dof = space->node_count; dof < space->unknown_count; dof++)
        sums[0] += space->roles[dof] == TJ_ROLE_FREE && tj_space_holds(space, dof);
    for (size_t e = 0; e < space->elements.count; e++)
        if (tj_grid_owns(grid, space->elements.items[e].cell)) {
            sums[1] += space->elements.items[e].kind == TJ_CELL_IMMERSED;
            sums[2] += space->elements.items[e].kind == TJ_CELL_FITTED;
        }

    tj_reduce(communicator, TJ_SUM, sums, 3);
    tj_reduce(communicator, TJ_GREATEST, &space->contrast, 1);
    space->counts = (tj_space_counts){
        .unknowns = (int64_t)sums[0], .immersed = (int64_t)sums[1], .fitted = (int64_t)sums[2]};
}

static tj_status build_locally(tj_space *space, const tj_task *task)
{
    tj_problem *problem = space->interface->problem;
    TJ_TRY(tj_model_new(problem, (tj_reading){.through = TJ_GROUP_BETA}, task, &space->model));
    if (problem->value_on_axis)
        TJ_TRY(tj_warn(task, "the left side is the axis, which has no area, so its 'value' is not "
                             "imposed; it is a line of symmetry"));
    /* Immersed functions are built for one beta, and the paper's edge terms for a linear problem.
     */
    if (problem->has_laws && space->options.cells == TJ_CELLS_IMMERSED)
        TJ_TRY(tj_warn(task, "immersed cells cannot follow laws or radiation; fitted cells are "
                             "used instead"));
    if (problem->has_laws)
        space->options.cells = TJ_CELLS_FITTED;
    TJ_NEED(space->reference = tj_reference_new(space->order, &space->pool), task->error);
    TJ_TRY(tj_space_find_elements(space, task->error));
    TJ_TRY(tj_space_choose_kinds(space, task));
    TJ_TRY(tj_space_number(space, task->error));
    TJ_TRY(tj_space_mark_better_pieces(space, task->error));
    return tj_space_pin(space, task->error);
}

/* Triangles are chosen and curved for one order, so another order has the mesh cut again. So have
 * steps in the coefficients. */
static tj_status take_interface(tj_space *space, bool keep_curves, tj_error *error)
{
    tj_interface *given = space->given_interface;
    if (keep_curves)
        space->interface = tj_interface_retain(given);
    else
        TJ_TRY(tj_interface_for_solving(given->given_mesh, given->problem, &space->options, given,
                                        &space->interface, error));
    space->grid = &space->interface->grid;
    return TJ_OK;
}

static tj_status build(tj_space *space, bool keep_curves, const tj_task *task)
{
    TJ_TRY(tj_require_same_options(task, &space->options));
    TJ_TRY(take_interface(space, keep_curves, task->error));
    double start = tj_clock();
    TJ_TRY(tj_agree(task, build_locally(space, task)));
    double elements = (double)space->elements.count;
    tj_reduce(task->communicator, TJ_SUM, &elements, 1);
    if (elements == 0)
        return tj_fail(task->error, TJ_ERROR_INPUT,
                       "holes cover the whole box, so there is nothing to solve");
    TJ_TRY(tj_space_tie(space, task));
    TJ_TRY(tj_space_enrich(space, task));
    finish_elements(space);
    TJ_ASSERT(!tj_space_fault(space));
    count(space, task->communicator);
    TJ_TRY(tj_space_measure(space, task));
    space->seconds = tj_clock() - start;
    if (space->contrast <= HIGH_CONTRAST)
        return TJ_OK;
    return tj_agree(
        task,
        tj_warn(task,
                "with cells = \"immersed\", cells hold a contrast of %.3g; above 1e4 their error "
                "can be hundreds of times that of the fitted cells which \"auto\" uses there",
                space->contrast));
}

tj_status tj_space_new_for(tj_interface *interface, const tj_options *options,
                           tj_space_request request, tj_space **space, tj_error *error)
{
    TJ_CLEAR(space, error);
    if (!interface)
        return tj_fail(error, TJ_ERROR_INPUT, "a space needs an interface");
    TJ_TRY(tj_options_check(options, error));
    tj_space *made = tj_new(sizeof *made);
    TJ_NEED(made, error);
    made->given_interface = tj_interface_retain(interface);
    made->options = tj_options_or_defaults(options);
    made->time = request.time;
    made->order = made->options.order > 0 ? made->options.order : 1;
    /* A thrifty rule gives about this many digits. */
    made->thrifty = made->options.accuracy >= pow(10, -made->order - 2.5);
    made->has_runs = made->order == 1 && !request.without_runs;
    tj_task task = tj_task_make(options, interface->mesh->communicator, &made->warnings, error);
    tj_status status = build(made, request.keep_curves, &task);
    if (status == TJ_OK)
        *space = made;
    else
        tj_space_release(made);
    return status;
}

tj_status tj_space_new(tj_interface *interface, const tj_options *options, tj_space **space,
                       tj_error *error)
{
    return tj_space_new_for(interface, options, (tj_space_request){0}, space, error);
}

tj_space *tj_space_retain(tj_space *space)
{
    if (space)
        tj_refcount_add(&space->refcount);
    return space;
}

void tj_space_release(tj_space *space)
{
    if (!space || !tj_refcount_drop(&space->refcount))
        return;
    tj_model_release(space->model);
    tj_interface_release(space->given_interface);
    tj_interface_release(space->interface);
    tj_warnings_clear(&space->warnings);
    tj_pool_clear(&space->pool);
    tj_delete(space);
}

tj_interface *tj_space_interface(const tj_space *space)
{
    return space ? space->given_interface : NULL;
}

size_t tj_space_bytes(const tj_space *space)
{
    return space ? space->pool.bytes : 0;
}

tj_space_counts tj_space_get_counts(const tj_space *space)
{
    return space ? space->counts : (tj_space_counts){0};
}

/* Dofs that follow others: across jumps and periodic seams, and around floating holes. Links
 * between dofs are gathered, and a spanning forest of them gives each tied dof its master. */
#include <math.h>
#include <stdlib.h>

#include "base/communicator.h"
#include "space/patch.h"
#include "space/ranks.h"

typedef struct {
    tj_space *space;
    const tj_task *task;
    tj_pool pool;
    tj_point *wraps;        /* by part: past these, a floating hole is its own periodic image */
    TJ_LIST(tj_link) links; /* each in both directions, sorted by `from` */
    uint8_t *reached;       /* by unknown */
} tier;

static tj_point bank_end(const tj_space *space, const tj_bank *bank, int end)
{
    return tj_grid_position(space->grid, bank->cell, tj_bank_point(space->interface, bank, end));
}

/* A floating hole may cross a seam, across which u has a drop. Its two portions are told apart at
 * a column, or row, of cells that its outline does not enter. */
static tj_status find_wrap(tier *t, int part, int axis, double *wrap)
{
    const tj_interface *interface = t->space->interface;
    int cells = axis ? interface->mesh->ny : interface->mesh->nx;
    double *entered = TJ_ARRAY(&t->pool, double, cells);
    TJ_NEED_ALL(entered, t->task);
    for (size_t f = 0; f < interface->facets.count; f++) {
        const tj_facet *facet = &interface->facets.items[f];
        int32_t cell = facet->bank[0].cell, nx = interface->grid.nx;
        if (facet->kind == TJ_FACET_OUTLINE && facet->part == part)
            entered[axis ? interface->grid.row[cell / nx] : cell % nx] = 1;
    }
    tj_reduce(t->task->communicator, TJ_GREATEST, entered, (size_t)cells);
    for (int k = 0; k < cells; k++)
        if (entered[k] == 0)
            *wrap = k + 0.5;
    tj_free(&t->pool, entered);
    return TJ_OK;
}

/* Collective. Finds which floating parts have an outline at all, and which reach a seam. */
static tj_status survey_floating(tier *t, double (*found)[3])
{
    const tj_interface *interface = t->space->interface;
    const tj_problem *problem = interface->problem;
    for (size_t f = 0; f < interface->facets.count; f++) {
        const tj_facet *facet = &interface->facets.items[f];
        for (int end = 0; end < 2 && tj_facet_has(t->space, facet, TJ_FLOATING); end++) {
            tj_point at = bank_end(t->space, &facet->bank[0], end);
            found[facet->part][0] += problem->spec.periodic_x && at.x == 0;
            found[facet->part][1] += problem->spec.periodic_y && at.y == 0;
            found[facet->part][2] = 1;
        }
    }
    tj_reduce(t->task->communicator, TJ_SUM, found[0], 3 * problem->parts.count);
    for (int part = 0; part < (int)problem->parts.count; part++) {
        t->wraps[part] = (tj_point){INFINITY, INFINITY};
        if (found[part][0] > 0)
            TJ_TRY(find_wrap(t, part, 0, &t->wraps[part].x));
        if (found[part][1] > 0)
            TJ_TRY(find_wrap(t, part, 1, &t->wraps[part].y));
        if (found[part][2] > 0)
            t->space->roles[t->space->floating_dof[part]] = TJ_ROLE_FREE;
        else if (problem->parts.items[part].condition.flow != 0)
            return tj_fail(t->task->error, TJ_ERROR_INPUT,
                           "%s has a 'flow', but borders no material",
                           tj_part_label(problem, part).text);
    }
    return TJ_OK;
}

static bool add_link(tier *t, tj_link link)
{
    if (link.from < 0 || link.to < 0 || link.from == link.to)
        return true;
    tj_link back = {link.to,  link.from,  link.facet,
                    link.end, -link.sign, {-link.wind[0], -link.wind[1]}};
    return TJ_PUSH(&t->pool, t->links, link) && TJ_PUSH(&t->pool, t->links, back);
}

static int32_t end_dof(const tj_space *space, const tj_bank *bank, int end)
{
    return tj_space_dof(space, tj_space_element(space, bank->cell), end ? bank->to : bank->from,
                        bank->material);
}

static bool link_end(tier *t, int32_t f, int end)
{
    const tj_space *space = t->space;
    const tj_problem *problem = space->interface->problem;
    const tj_facet *facet = &space->interface->facets.items[f];
    const tj_bank *banks = facet->bank;
    tj_link link = {.facet = f, .end = end};
    if (tj_facet_has(space, facet, TJ_FLOATING)) {
        tj_point at = bank_end(space, &banks[0], end), wrap = t->wraps[facet->part];
        link.from = space->floating_dof[facet->part];
        link.to = end_dof(space, &banks[0], end);
        link.wind[0] = at.x > wrap.x;
        link.wind[1] = at.y > wrap.y;
    } else if ((facet->kind == TJ_FACET_SEAM ||
                (facet->kind == TJ_FACET_INTERFACE && space->twin_count > 0)) &&
               !tj_problem_resists(problem, banks[0].material, banks[1].material)) {
        link.from = end_dof(space, &banks[0], end);
        link.to = end_dof(space, &banks[1], end);
        link.sign = tj_problem_splits(problem, banks[0].material, banks[1].material);
        if (facet->kind == TJ_FACET_SEAM)
            link.wind[tj_seam_axis(space->interface, facet)] = -1;
    }
    return add_link(t, link);
}

static int compare_links(const void *a, const void *b)
{
    const tj_link *first = a, *second = b;
    if (first->from != second->from)
        return first->from < second->from ? -1 : 1;
    if (first->to != second->to)
        return first->to < second->to ? -1 : 1;
    return (first->facet > second->facet) - (first->facet < second->facet);
}

static size_t first_link_from(const tier *t, int32_t dof)
{
    size_t low = 0, high = t->links.count;
    while (low < high) {
        size_t middle = low + (high - low) / 2;
        if (t->links.items[middle].from < dof)
            low = middle + 1;
        else
            high = middle;
    }
    return low;
}

static tj_status refuse_contact(const tier *t, int32_t floating, int32_t dof)
{
    const tj_space *space = t->space;
    const tj_problem *problem = space->interface->problem;
    int32_t root = tj_space_master(space, dof);
    const tj_site *site = tj_space_site(space, root);
    int other = site ? site->tag : 0;
    for (size_t k = 0; k < space->pins.count; k++)
        if (space->pins.items[k].dof == root)
            other = space->interface->facets.items[space->pins.items[k].facet].part;
    tj_point at = tj_space_point(space, dof);
    return tj_fail(t->task->error, TJ_ERROR_INPUT,
                   "%s is floating, but at (%g, %g) it touches %s, which sets u there too; part "
                   "them, or give them one condition",
                   tj_part_label(problem, tj_space_site(space, floating)->tag).text, at.x, at.y,
                   tj_part_label(problem, other).text);
}

/* Ties to `dof` whatever it links to that is not reached yet. */
static tj_status spread_from(tier *t, int32_t dof)
{
    tj_space *space = t->space;
    int32_t master = tj_space_master(space, dof);
    for (size_t k = first_link_from(t, dof); k < t->links.count && t->links.items[k].from == dof;
         k++) {
        tj_link link = t->links.items[k];
        if (tj_space_is_floating(space, link.to) && link.to != master)
            return refuse_contact(t, link.to, dof);
        if (t->reached[link.to] || space->roles[link.to] == TJ_ROLE_FIXED) {
            if (link.to < dof && tj_space_master(space, link.to) == master)
                TJ_NEED(TJ_PUSH(&space->pool, space->loops, link), t->task->error);
            continue;
        }
        t->reached[link.to] = 1;
        space->roles[link.to] = TJ_ROLE_TIED;
        space->masters[link.to] = master;
        TJ_NEED(TJ_PUSH(&space->pool, space->ties, link), t->task->error);
    }
    return TJ_OK;
}

static tj_status grow_tree(tier *t, int32_t root)
{
    if (t->reached[root])
        return TJ_OK;
    t->reached[root] = 1;
    size_t next = t->space->ties.count;
    TJ_TRY(spread_from(t, root));
    for (; next < t->space->ties.count; next++)
        TJ_TRY(spread_from(t, t->space->ties.items[next].to));
    return TJ_OK;
}

/* Masters are fixed dofs first, then floating ones, then the lowest: alike on every rank. */
static tj_status grow_forest(tier *t)
{
    tj_space *space = t->space;
    for (int32_t f = 0; f < (int32_t)space->interface->facets.count; f++)
        TJ_NEED(link_end(t, f, 0) && link_end(t, f, 1), t->task->error);
    if (t->links.count == 0)
        return TJ_OK;
    qsort(t->links.items, t->links.count, sizeof(tj_link), compare_links);
    t->reached = TJ_ARRAY(&t->pool, uint8_t, space->unknown_count);
    space->masters = TJ_ARRAY(&space->pool, int32_t, space->unknown_count);
    TJ_NEED(t->reached && space->masters, t->task->error);
    for (size_t k = 0; k < space->pins.count; k++)
        TJ_TRY(grow_tree(t, space->pins.items[k].dof));
    for (size_t part = 0; part < space->interface->problem->parts.count; part++)
        if (space->floating_dof[part])
            TJ_TRY(grow_tree(t, space->floating_dof[part]));
    for (size_t k = 0; k < t->links.count; k++)
        TJ_TRY(grow_tree(t, t->links.items[k].from));
    return TJ_OK;
}

static tj_status tie(tier *t)
{
    size_t parts = t->space->interface->problem->parts.count;
    double(*found)[3] = tj_allocate(&t->pool, parts, sizeof *found);
    t->wraps = TJ_ARRAY(&t->pool, tj_point, parts);
    TJ_NEED_ALL(found && t->wraps, t->task);
    TJ_TRY(survey_floating(t, found));
    return tj_agree(t->task, grow_forest(t));
}

tj_status tj_space_tie(tj_space *space, const tj_task *task)
{
    tier t = {.space = space, .task = task};
    tj_status status = tie(&t);
    tj_pool_clear(&t.pool);
    return status;
}

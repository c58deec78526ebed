/* Dofs that follow others: across jumps and periodic seams, and around floating holes. Links
 * between dofs are gathered, and a running forest of them gives each tied dof its master. */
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
} linker;

static tj_point position_on(const tj_space *space, const tj_half_facet *half, double along)
{
    return tj_grid_position(space->grid, half->cell,
                            tj_half_at(space->interface, half, along, NULL));
}

/* A floating hole may cross a seam, across which u has a drop. Its two portions are told apart at a
 * line that lies outside it. The line is sought among the middles of equal bins: it is the last
 * that no facet crosses and on which the hole is least high, since a stripe has no facet across it.
 */
static tj_status find_wrap(linker *t, int part, int axis, double *wrap)
{
    enum { LEAST_BINS = 1024 };
    const tj_interface *interface = t->space->interface;
    int roots = axis ? interface->mesh->ny : interface->mesh->nx;
    int per_root = (LEAST_BINS - 1) / roots + 1, bins = roots * per_root;
    /* At each bin: the change in the number of facets across it, and in the hole's height. */
    double(*changes)[2] = tj_allocate(&t->pool, (size_t)bins + 1, sizeof *changes);
    TJ_NEED_ALL(changes, t->task);
    for (size_t f = 0; f < interface->facets.count; f++) {
        const tj_facet *facet = &interface->facets.items[f];
        if (facet->kind != TJ_FACET_OUTLINE || facet->part != part ||
            !tj_grid_owns(&interface->grid, facet->half[0].cell))
            continue;
        tj_point a = position_on(t->space, &facet->half[0], 0),
                 b = position_on(t->space, &facet->half[0], 1);
        long from = lround((axis ? a.y : a.x) * per_root),
             to = lround((axis ? b.y : b.x) * per_root);
        changes[from < to ? from : to][0]++;
        changes[from < to ? to : from][0]--;
        changes[to][1] += axis ? a.x - b.x : b.y - a.y;
    }
    tj_reduce(t->task->communicator, TJ_SUM, changes[0], 2 * (size_t)bins + 2);
    const double rounding = 1e-6; /* of the heights, in roots, which must not decide a tie */
    double crossing = 0, height = 0, least = INFINITY;
    for (int k = 0; k < bins; k++) {
        crossing += changes[k][0];
        height += changes[k][1];
        if (crossing == 0 && height < least + rounding) {
            least = height;
            *wrap = (k + 0.5) / per_root;
        }
    }
    tj_free(&t->pool, changes);
    return TJ_OK;
}

/* Collective. Finds which floating parts have an outline at all, and where they wrap. */
static tj_status survey_floating(linker *t, double *found)
{
    const tj_interface *interface = t->space->interface;
    const tj_problem *problem = interface->problem;
    for (size_t f = 0; f < interface->facets.count; f++)
        if (tj_facet_traits(interface, &interface->facets.items[f])->floats)
            found[interface->facets.items[f].part] = 1;
    tj_reduce(t->task->communicator, TJ_SUM, found, problem->parts.count);
    for (int part = 0; part < (int)problem->parts.count; part++) {
        t->wraps[part] = (tj_point){INFINITY, INFINITY};
        if (found[part] == 0 && problem->parts.items[part].condition.flow != 0)
            return tj_fail(t->task->error, TJ_ERROR_INPUT,
                           "%s has a 'flow', but borders no material",
                           tj_part_label(problem, part).text);
        if (found[part] == 0)
            continue;
        t->space->roles[t->space->floating_dof[part]] = TJ_ROLE_FREE;
        if (problem->spec.periodic_x)
            TJ_TRY(find_wrap(t, part, 0, &t->wraps[part].x));
        if (problem->spec.periodic_y)
            TJ_TRY(find_wrap(t, part, 1, &t->wraps[part].y));
    }
    return TJ_OK;
}

static bool add_link(linker *t, tj_link link)
{
    if (link.from < 0 || link.to < 0)
        return true;
    /* Where a jump ends at a junction, the other materials join its two sides. */
    if (link.from == link.to)
        return link.sign == 0 || TJ_PUSH(&t->space->pool, t->space->loops, link);
    tj_link back = {link.to,   link.from, link.facet, -link.sign, {-link.wind[0], -link.wind[1]},
                    link.along};
    return TJ_PUSH(&t->pool, t->links, link) && TJ_PUSH(&t->pool, t->links, back);
}

/* Links the dofs at node k of a facet, if it calls for that. */
static bool link_node(linker *t, int32_t f, int k)
{
    const tj_space *space = t->space;
    const tj_problem *problem = space->interface->problem;
    const tj_facet *facet = &space->interface->facets.items[f];
    const tj_half_facet *halves = facet->half;
    tj_link link = {.facet = f, .along = space->reference->bases->lobatto[k]};
    if (tj_facet_traits(space->interface, facet)->floats) {
        tj_point at = position_on(space, &halves[0], link.along), wrap = t->wraps[facet->part];
        link.from = space->floating_dof[facet->part];
        link.to = tj_half_dof(space, &halves[0], k);
        link.wind[0] = at.x > wrap.x;
        link.wind[1] = at.y > wrap.y;
    } else if ((facet->kind == TJ_FACET_SEAM ||
                (facet->kind == TJ_FACET_INTERFACE && problem->has_jumps)) &&
               !tj_problem_resists(problem, halves[0].material, halves[1].material)) {
        link.from = tj_half_dof(space, &halves[0], k);
        link.to = tj_half_dof(space, &halves[1], k);
        link.sign = tj_problem_may_jump(problem, halves[0].material, halves[1].material);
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

static size_t first_link_from(const linker *t, int32_t dof)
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

static tj_status refuse_contact(const linker *t, int32_t floating, int32_t dof)
{
    const tj_space *space = t->space;
    const tj_problem *problem = space->interface->problem;
    int32_t master = tj_space_master(space, dof);
    const tj_extra_dof *extra = tj_space_extra(space, master);
    int other = extra ? extra->tag : 0;
    for (size_t k = 0; k < space->pins.count; k++)
        if (space->pins.items[k].dof == master)
            other = space->interface->facets.items[space->pins.items[k].facet].part;
    tj_point at = tj_space_point(space, dof);
    return tj_fail(t->task->error, TJ_ERROR_INPUT,
                   "%s is floating, but at (%g, %g) it touches %s, which sets u there too; part "
                   "them, or give them one condition",
                   tj_part_label(problem, tj_space_extra(space, floating)->tag).text, at.x, at.y,
                   tj_part_label(problem, other).text);
}

/* Ties to `dof` whatever it links to that is not reached yet. */
static tj_status spread_from(linker *t, int32_t dof)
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

static tj_status grow_tree(linker *t, int32_t root)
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
static tj_status grow_forest(linker *t)
{
    tj_space *space = t->space;
    for (int32_t f = 0; f < (int32_t)space->interface->facets.count; f++)
        for (int k = 0; k <= space->order; k++)
            TJ_NEED(link_node(t, f, k), t->task->error);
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

static tj_status tie(linker *t)
{
    size_t parts = t->space->interface->problem->parts.count;
    double *found = TJ_ARRAY(&t->pool, double, parts);
    t->wraps = TJ_ARRAY(&t->pool, tj_point, parts);
    TJ_NEED_ALL(found && t->wraps, t->task);
    TJ_TRY(survey_floating(t, found));
    return tj_agree(t->task, grow_forest(t));
}

tj_status tj_space_tie(tj_space *space, const tj_task *task)
{
    linker t = {.space = space, .task = task};
    tj_status status = tie(&t);
    tj_pool_clear(&t.pool);
    return status;
}

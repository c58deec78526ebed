/* Giving dofs to the nodes of the elements' bases.
 *
 * Each node of each patch starts as a local dof. Wherever two patches meet along an edge that
 * u is continuous across, their local dofs on that edge are joined. Each set of joined local dofs
 * becomes one dof. So pieces that touch only at a point share nothing, and no flow passes between
 * them.
 *
 * A node of the grid keeps its own number. Most are surrounded by continuous edges, and take it at
 * once. Only where a hole's outline or a jump ends can a node be parted into several dofs. */
#include <string.h>

#include "shape/lookup.h"
#include "space/patch.h"

/* Until it is numbered, a local dof holds an earlier local dof of its set, or itself if it is the
 * first. */
enum { IN_HOLE = -1 };

/* What tells apart the dofs of one vertex, alike on every rank: the least material and bearing
 * among the facets that bound its set. */
typedef struct {
    int32_t material, bearing;
} mark;

typedef struct {
    tj_space *space;
    tj_pool pool;
    int32_t *locals;
    bool *parted;     /* by node; NULL if none can be */
    tj_lookup marked; /* by the first local dof of a set: its place in `marks` */
    TJ_LIST(mark) marks;
    tj_lookup keepers; /* by parted node: the first local dof of the set that keeps its number */
} numberer;

tj_status tj_space_add_extra(tj_space *space, tj_extra_dof extra, int32_t *dof, tj_error *error)
{
    if (space->extras.count >= (size_t)(INT32_MAX - space->node_count) / 2)
        return tj_fail(error, TJ_ERROR_LIMIT,
                       "there are more unknowns than one process can number");
    *dof = space->node_count + (int32_t)space->extras.count;
    TJ_NEED(TJ_PUSH(&space->pool, space->extras, extra), error);
    return TJ_OK;
}

static int64_t locals_of(const tj_space *space, const tj_element *element)
{
    if (element->kind == TJ_CELL_IMMERSED)
        return 4 + element->flux_count;
    return (int64_t)tj_patch_count(space, element) * tj_element_basis(space, element)->count;
}

/* A local dof comes to about this many bytes for each local dof of its patch, by the end of a
 * solve. */
static tj_status check_size(const tj_space *space, int64_t locals, tj_error *error)
{
    const double bytes_per_coupling = 30;
    if (locals > INT32_MAX)
        return tj_fail(error, TJ_ERROR_LIMIT,
                       "there are more unknowns than one process can number");
    if (space->order == 1)
        return TJ_OK;
    return tj_check_memory(bytes_per_coupling * (double)locals * space->reference->bases[0].count,
                           "a solve of this order on this grid", error);
}

static tj_status make_locals(numberer *n, tj_error *error)
{
    tj_space *space = n->space;
    int64_t count = 0;
    for (size_t e = 0; e < space->elements.count; e++) {
        space->elements.items[e].first_patch = space->patch_count;
        space->patch_count += tj_patch_count(space, &space->elements.items[e]);
        count += locals_of(space, &space->elements.items[e]);
    }
    TJ_TRY(check_size(space, count, error));
    n->locals = TJ_ARRAY(&space->pool, int32_t, count);
    space->patch_elements = TJ_ARRAY(&space->pool, int32_t, space->patch_count);
    TJ_NEED(n->locals && space->patch_elements, error);
    int32_t local = 0;
    for (size_t e = 0; e < space->elements.count; e++) {
        tj_element *element = &space->elements.items[e];
        element->dofs = &n->locals[local];
        for (int64_t k = locals_of(space, element); k > 0; k--, local++)
            n->locals[local] = local;
        for (int p = 0; p < tj_patch_count(space, element); p++)
            space->patch_elements[element->first_patch + p] = (int32_t)e;
    }
    return TJ_OK;
}

static int32_t first_of(const numberer *n, const int32_t *local)
{
    int32_t k = (int32_t)(local - n->locals);
    while (n->locals[k] != k)
        k = n->locals[k] = n->locals[n->locals[k]];
    return k;
}

static void join(const numberer *n, const int32_t *a, const int32_t *b)
{
    if (!a || !b)
        return;
    int32_t first = first_of(n, a), second = first_of(n, b);
    n->locals[first > second ? first : second] = first > second ? second : first;
}

static int32_t node_at(const tj_space *space, int32_t cell, int32_t vertex)
{
    return vertex < 4 ? tj_grid_node(space->grid, cell, vertex) : -1;
}

static bool is_continuous(const tj_problem *problem, int a, int b)
{
    return a == b ? !tj_is_hole(problem, a)
                  : !tj_is_hole(problem, a) && !tj_is_hole(problem, b) &&
                        !tj_problem_may_jump(problem, a, b);
}

/* Whether a facet bounds the sets at its ends. The box's own sides part nothing. */
static bool parts(const tj_interface *interface, const tj_facet *facet)
{
    return facet->half[1].material >= 0 &&
           !is_continuous(interface->problem, facet->half[0].material, facet->half[1].material);
}

static tj_status find_parted_nodes(numberer *n, tj_error *error)
{
    const tj_interface *interface = n->space->interface;
    if (!interface->problem->has_holes && !interface->problem->has_jumps)
        return TJ_OK;
    TJ_NEED(n->parted = TJ_ARRAY(&n->pool, bool, n->space->node_count), error);
    for (size_t f = 0; f < interface->facets.count; f++) {
        const tj_facet *facet = &interface->facets.items[f];
        for (int k = 0; k < 2 * tj_facet_halves(facet) && parts(interface, facet); k++) {
            const tj_half_facet *half = &facet->half[k / 2];
            int32_t node = node_at(n->space, half->cell, k % 2 ? half->to : half->from);
            if (node >= 0)
                n->parted[node] = true;
        }
    }
    return TJ_OK;
}

static bool has_only_whole_nodes(const numberer *n, const tj_element *element)
{
    const tj_space *space = n->space;
    bool whole = space->order == 1 && element->kind != TJ_CELL_FITTED &&
                 tj_grid_is_root(space->grid, element->cell);
    for (int k = 0; whole && n->parted && k < 4; k++)
        whole = !n->parted[tj_grid_node(space->grid, element->cell, k)];
    return whole;
}

static void join_diagonals(const numberer *n, const tj_element *element, const tj_cut *cut)
{
    const tj_basis *basis = tj_element_basis(n->space, element);
    for (int32_t half = 0; half < 3 * cut->triangle_count; half++) {
        int32_t other = cut->triangles[half / 3].across[half % 3];
        for (int k = 0; other > half && k <= basis->order; k++)
            join(n, &element->dofs[half / 3 * basis->count + tj_side_node(basis, half % 3, k)],
                 &element->dofs[other / 3 * basis->count +
                                tj_side_node(basis, other % 3, basis->order - k)]);
    }
}

/* The two sides of a periodic seam keep their own dofs, which are tied later. */
static void join_element(const numberer *n, const tj_element *element)
{
    const tj_space *space = n->space;
    const tj_interface *interface = space->interface;
    tj_cut cut = tj_view_cell(interface, element->cell);
    if (element->kind == TJ_CELL_FITTED)
        join_diagonals(n, element, &cut);
    for (const tj_edge *edge = cut.edges; edge < cut.edges + cut.edge_count; edge++) {
        if (edge->right < 0 && tj_grid_at_box(space->grid, cut.cell, tj_edge_side(edge)))
            continue;
        tj_half_facet own = tj_left_half(&cut, edge), other = tj_right_half(interface, &cut, edge);
        if (other.cell < 0 || !is_continuous(interface->problem, own.material, other.material) ||
            tj_line_along(interface, &cut, edge) != TJ_ANY)
            continue;
        const tj_element *next = tj_space_element(space, other.cell);
        for (int k = 0; next && k <= space->order; k++)
            join(n, tj_half_dof_pointer(space, element, &own, k),
                 tj_half_dof_pointer(space, next, &other, k));
    }
}

static mark mark_of(const numberer *n, int32_t first)
{
    int32_t place = tj_lookup_get(&n->marked, (uint64_t)first, 0);
    return n->marks.items && place != TJ_ABSENT ? n->marks.items[place] : (mark){TJ_ANY, 0};
}

static bool set_mark(numberer *n, int32_t first, mark own)
{
    return tj_lookup_set(&n->marked, &n->pool, (uint64_t)first, 0, (int32_t)n->marks.count) &&
           TJ_PUSH(&n->pool, n->marks, own);
}

static bool is_before(mark a, mark b)
{
    return a.material != b.material ? a.material < b.material : a.bearing < b.bearing;
}

/* Marks the set at one end of a half. At a node, the set with the least mark keeps the number. */
static bool mark_end(numberer *n, const tj_half_facet *half, int end)
{
    const tj_space *space = n->space;
    const int32_t *local =
        tj_half_dof_pointer(space, tj_space_element(space, half->cell), half, end * space->order);
    if (!local)
        return true;
    int32_t first = first_of(n, local),
            node = node_at(space, half->cell, end ? half->to : half->from);
    tj_point away = tj_along((tj_point){0}, tj_half_chord(space->interface, half), end ? -1 : 1);
    mark own = {half->material, 2 * tj_bearing(away) + end}, known = mark_of(n, first);
    if (known.material != TJ_ANY && !is_before(own, known))
        return true;
    if (!set_mark(n, first, own))
        return false;
    int32_t keeper = node < 0 ? first : tj_lookup_get(&n->keepers, (uint64_t)node, 0);
    return (keeper != TJ_ABSENT && !is_before(own, mark_of(n, keeper))) ||
           tj_lookup_set(&n->keepers, &n->pool, (uint64_t)node, 0, first);
}

/* The two sides of a line have their inner nodes at the same places, but run opposite ways. */
static bool mark_side_of_line(numberer *n, const tj_half_facet *half)
{
    const tj_space *space = n->space;
    const tj_element *element = tj_space_element(space, half->cell);
    for (int k = 1; k < space->order; k++)
        if (!set_mark(n, first_of(n, tj_half_dof_pointer(space, element, half, k)),
                      (mark){half->material, tj_bearing(tj_half_chord(space->interface, half))}))
            return false;
    return true;
}

static tj_status mark_sets(numberer *n, tj_error *error)
{
    const tj_interface *interface = n->space->interface;
    for (size_t f = 0; n->parted && f < interface->facets.count; f++) {
        const tj_facet *facet = &interface->facets.items[f];
        for (int k = 0; k < 2 * tj_facet_halves(facet) && parts(interface, facet); k++)
            TJ_NEED(mark_end(n, &facet->half[k / 2], k % 2), error);
        if (tj_facet_is_line(facet))
            TJ_NEED(mark_side_of_line(n, &facet->half[0]), error);
    }
    return TJ_OK;
}

/* The local dofs before this one are numbered already. */
static tj_status number_local(numberer *n, const tj_patch *patch, int k, tj_error *error)
{
    tj_space *space = n->space;
    int32_t *local = (int32_t *)&patch->dof[k], own = (int32_t)(local - n->locals), node = -1;
    bool is_vertex = k < patch->basis->sides;
    if (is_vertex)
        node = node_at(space, patch->cell, tj_patch_vertex(patch, k));
    if (node >= 0 && (!(n->parted && n->parted[node]) ||
                      (*local == own && tj_lookup_get(&n->keepers, (uint64_t)node, 0) == own))) {
        *local = node;
    } else if (*local != own) {
        *local = n->locals[*local];
    } else {
        mark tags = is_vertex || space->interface->problem->has_lines ? mark_of(n, own) : (mark){0};
        tags.material = is_vertex ? tags.material : patch->material;
        tj_extra_dof extra = {TJ_EXTRA_NODE, tags.material, tags.bearing, patch->cell,
                              tj_patch_node(patch, k)};
        TJ_TRY(tj_space_add_extra(space, extra, local, error));
    }
    return TJ_OK;
}

static tj_status number_element(numberer *n, const tj_element *element, tj_error *error)
{
    if (has_only_whole_nodes(n, element)) {
        for (int k = 0; k < 4; k++)
            element->dofs[k] = tj_grid_node(n->space->grid, element->cell, k);
        return TJ_OK;
    }
    int patches = element->kind == TJ_CELL_FITTED ? tj_patch_count(n->space, element) : 1;
    for (int p = 0; p < patches; p++) {
        tj_patch patch;
        bool solid = tj_patch_get(n->space, element, p, &patch);
        for (int k = 0; k < patch.basis->count; k++)
            if (solid)
                TJ_TRY(number_local(n, &patch, k, error));
            else
                element->dofs[p * patch.basis->count + k] = IN_HOLE;
    }
    return TJ_OK;
}

static tj_status add_gauss_dofs(tj_space *space, size_t f, tj_error *error)
{
    const tj_half_facet *half = &space->interface->facets.items[f].half[0];
    if ((half->from < 4 && half->to < 4) ||
        tj_space_element(space, half->cell)->kind != TJ_CELL_IMMERSED)
        return TJ_OK;
    for (int g = 0; g < TJ_GAUSS; g++) {
        tj_extra_dof extra = {.kind = TJ_EXTRA_GAUSS,
                              .cell = half->cell,
                              .unit = tj_half_at(space->interface, half, tj_gauss[g], NULL)};
        int32_t dof = 0;
        TJ_TRY(tj_space_add_extra(space, extra, &dof, error));
        space->gauss_dof[f] = dof - g;
    }
    return TJ_OK;
}

static tj_status add_condition_dofs(tj_space *space, tj_error *error)
{
    const tj_interface *interface = space->interface;
    const tj_problem *problem = interface->problem;
    space->gauss_dof = TJ_ARRAY(&space->pool, int32_t, interface->facets.count);
    space->floating_dof = TJ_ARRAY(&space->pool, int32_t, problem->parts.count);
    TJ_NEED(space->gauss_dof && space->floating_dof, error);
    for (size_t f = 0; f < interface->facets.count; f++)
        if (tj_facet_traits(interface, &interface->facets.items[f])->pins)
            TJ_TRY(add_gauss_dofs(space, f, error));
    for (int part = 0; part < (int)problem->parts.count; part++)
        if (tj_part_traits(problem, part)->floats)
            TJ_TRY(tj_space_add_extra(space, (tj_extra_dof){.kind = TJ_EXTRA_FLOATING, .tag = part},
                                      &space->floating_dof[part], error));
    return TJ_OK;
}

static void free_the_used(tj_space *space)
{
    const tj_grid *grid = space->grid;
    for (int row = 0; row < grid->rows; row++)
        for (int32_t s = space->run_start[row]; s < space->run_start[row + 1]; s++) {
            const tj_cell_run *run = &space->runs.items[s];
            for (int corner = 0; corner < 4; corner += 3)
                memset(&space->roles[tj_grid_node(grid, row * grid->nx + run->from, corner)],
                       TJ_ROLE_FREE, (size_t)(run->to - run->from) + 1);
        }
    for (size_t e = 0; e < space->elements.count; e++) {
        const tj_element *element = &space->elements.items[e];
        for (int64_t k = locals_of(space, element) - element->flux_count; k-- > 0;)
            if (element->dofs[k] != IN_HOLE)
                space->roles[element->dofs[k]] = TJ_ROLE_FREE;
    }
}

static void find_split_dofs(tj_space *space)
{
    const tj_interface *interface = space->interface;
    for (size_t f = 0; f < interface->facets.count; f++) {
        const tj_facet *facet = &interface->facets.items[f];
        for (int k = 0; k < 4 && facet->kind == TJ_FACET_INTERFACE && parts(interface, facet);
             k++) {
            int32_t dof = tj_half_dof(space, &facet->half[k / 2], k % 2 * space->order);
            if (dof >= 0)
                space->may_jump[dof] = true;
        }
    }
}

static tj_status number(numberer *n, tj_error *error)
{
    tj_space *space = n->space;
    TJ_TRY(make_locals(n, error));
    TJ_TRY(find_parted_nodes(n, error));
    for (size_t e = 0; e < space->elements.count; e++)
        if (!has_only_whole_nodes(n, &space->elements.items[e]))
            join_element(n, &space->elements.items[e]);
    TJ_TRY(mark_sets(n, error));
    for (size_t e = 0; e < space->elements.count; e++)
        TJ_TRY(number_element(n, &space->elements.items[e], error));
    TJ_TRY(add_condition_dofs(space, error));
    space->unknown_count = space->node_count + (int32_t)space->extras.count;
    TJ_NEED(space->roles = TJ_ARRAY(&space->pool, uint8_t, space->unknown_count), error);
    free_the_used(space);
    if (space->interface->problem->has_jumps) {
        TJ_NEED(space->may_jump = TJ_ARRAY(&space->pool, bool, space->unknown_count), error);
        find_split_dofs(space);
    }
    return TJ_OK;
}

tj_status tj_space_number(tj_space *space, tj_error *error)
{
    numberer n = {.space = space};
    space->node_count = tj_grid_node_count(space->grid);
    tj_status status = number(&n, error);
    tj_pool_clear(&n.pool);
    return status;
}

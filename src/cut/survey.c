/* What is known of the whole mesh: counts, areas, lengths and junctions. Each rank adds up the
 * rows that it owns. */
#include <stdlib.h>

#include "base/communicator.h"
#include "base/gauss.h"
#include "cut/cutting.h"

/* Up to three of the materials that meet at a point. */
typedef struct {
    int32_t count, materials[3];
} meeting;

typedef struct {
    tj_cutting *cutting;
    tj_line_rule rule;
    double counts[TJ_CLASS_COUNT];
    TJ_LIST(meeting) meetings; /* by vertex of one cut */
    TJ_LIST(tj_point) junctions;
    TJ_LIST(tj_border) borders;
    tj_lookup border_of_pair;
} surveyor;

static void attend(meeting *m, int32_t material)
{
    for (int32_t k = 0; k < m->count; k++)
        if (m->materials[k] == material)
            return;
    if (m->count < 3)
        m->materials[m->count++] = material;
}

static void attend_edge(meeting *m, const tj_cut *cut, const tj_edge *edge)
{
    attend(m, cut->materials[edge->left]);
    if (edge->right >= 0)
        attend(m, cut->materials[edge->right]);
}

static void attend_cell(meeting *m, const tj_interface *interface, int32_t cell, tj_point point)
{
    const tj_cut *cut = tj_interface_cut(interface, cell);
    if (!cut) {
        attend(m, interface->labels[cell]);
        return;
    }
    for (const tj_edge *e = cut->edges; e < cut->edges + cut->edge_count; e++)
        if (tj_same_point(cut->vertices[e->from], point) ||
            tj_same_point(cut->vertices[e->to], point))
            attend_edge(m, cut, e);
}

/* A point of a leaf's border, as a leaf that has it sees it. */
typedef struct {
    int32_t cell; /* or -1 */
    tj_point point;
} sighting;

/* In the middle of a side, `bias` says which of two finer leaves is meant. */
static sighting step_across(const tj_grid *grid, sighting from, int side, double bias)
{
    if (from.cell < 0 || !(tj_sides_of(from.point) >> side & 1))
        return (sighting){.cell = -1};
    double position = tj_position(from.point, side);
    tj_neighbour next = tj_grid_across(grid, from.cell, side, position + (position == 0.5) * bias);
    return (sighting){next.cell,
                      tj_side_point(tj_opposite(side), next.scale * position + next.shift)};
}

/* Adds the materials that other leaves have at a point of a leaf's border. */
static void attend_neighbours(meeting *m, const tj_interface *interface, int32_t cell,
                              tj_point point)
{
    const tj_grid *grid = &interface->grid;
    const sighting own = {cell, point};
    if (!tj_sides_of(point))
        return;
    int sideways = point.x == 0 ? TJ_LEFT : TJ_RIGHT, upwards = point.y == 0 ? TJ_BOTTOM : TJ_TOP;
    sighting seen[5] = {step_across(grid, own, sideways, 0.25),
                        step_across(grid, own, upwards, 0.25),
                        {.cell = -1},
                        {.cell = -1},
                        {.cell = -1}};
    if (seen[0].cell >= 0 && seen[1].cell >= 0)
        seen[2] = step_across(grid, seen[0], upwards, 0);
    if (point.x == 0.5 || point.y == 0.5) {
        seen[3] = step_across(grid, own, sideways, -0.25);
        seen[4] = step_across(grid, own, upwards, -0.25);
    }
    for (int k = 0; k < 5; k++)
        if (seen[k].cell >= 0)
            attend_cell(m, interface, seen[k].cell, seen[k].point);
}

tj_class tj_interface_class(const tj_interface *interface, int32_t cell)
{
    tj_cut cut = tj_view_cell(interface, cell);
    if (cut.edge_count > cut.border_count)
        return cut.cell_class;
    if (tj_cut_has_line(&cut))
        return TJ_CLASS_TOUCHED;
    meeting m = {1, {cut.materials[0]}};
    for (int32_t k = 0; k < cut.vertex_count && m.count == 1 && m.materials[0] >= 0; k++)
        attend_neighbours(&m, interface, cell, cut.vertices[k]);
    return m.count > 1 ? TJ_CLASS_TOUCHED : TJ_CLASS_REGULAR;
}

/* A point on a grid line belongs to the cell to its right or above it, where there is one. */
static bool belongs_to(const tj_grid *grid, int32_t cell, tj_point point)
{
    return (point.x < 1 || tj_grid_across(grid, cell, TJ_RIGHT, point.y).cell < 0) &&
           (point.y < 1 || tj_grid_across(grid, cell, TJ_TOP, point.x).cell < 0);
}

static bool find_junctions(surveyor *s, const tj_cut *cut)
{
    const tj_interface *interface = s->cutting->interface;
    if (!TJ_RESERVE(&s->cutting->pool, s->meetings, cut->vertex_count) || !s->meetings.items)
        return false;
    meeting *meetings = s->meetings.items;
    for (int32_t k = 0; k < cut->vertex_count; k++)
        meetings[k].count = 0;
    for (const tj_edge *e = cut->edges; e < cut->edges + cut->edge_count; e++) {
        attend_edge(&meetings[e->from], cut, e);
        attend_edge(&meetings[e->to], cut, e);
    }
    for (int32_t k = 0; k < cut->vertex_count; k++) {
        tj_point point = cut->vertices[k];
        if (!belongs_to(&interface->grid, cut->cell, point))
            continue;
        attend_neighbours(&meetings[k], interface, cut->cell, point);
        if (meetings[k].count == 3 && !TJ_PUSH(&s->cutting->pool, s->junctions,
                                               tj_grid_point(&interface->grid, cut->cell, point)))
            return false;
    }
    return true;
}

/* A rule of `order` points is exact for the Jacobian of a curved triangle. */
static double curved_area(const surveyor *s, const tj_cut *cut, int32_t triangle)
{
    const tj_line_rule *rule = &s->rule;
    tj_triangle_map map =
        tj_triangle_map_of(cut, triangle, tj_interface_aspect(s->cutting->interface));
    double area = 0;
    for (int j = 0; j < rule->count; j++)
        for (int i = 0; i < rule->count; i++) {
            tj_point at = {rule->at[j] * (1 - rule->at[i]), rule->at[j] * rule->at[i]};
            area +=
                rule->weight[i] * rule->weight[j] * rule->at[j] * tj_triangle_at(&map, at).jacobian;
        }
    return area;
}

/* In roots. */
static void add_areas(const surveyor *s, const tj_cut *cut)
{
    tj_interface *interface = s->cutting->interface;
    double scale = tj_level_scale(tj_grid_level(&interface->grid, cut->cell));
    if (cut->piece_count == 1)
        interface->areas[cut->materials[0]] += scale * scale;
    for (int32_t t = 0; cut->piece_count > 1 && t < cut->triangle_count; t++) {
        const int32_t *v = cut->triangles[t].vertex;
        double area =
            cut->warps
                ? curved_area(s, cut, t)
                : tj_orientation(cut->vertices[v[0]], cut->vertices[v[1]], cut->vertices[v[2]]) / 2;
        interface->areas[cut->materials[cut->triangles[t].piece]] += scale * scale * area;
    }
}

static bool survey_leaf(surveyor *s, int32_t cell)
{
    tj_interface *interface = s->cutting->interface;
    tj_class cell_class = tj_interface_class(interface, cell);
    if (interface->labels[cell] <= TJ_LABEL_CUT)
        interface->cuts.items[TJ_LABEL_CUT - interface->labels[cell]].cell_class = cell_class;
    if (!tj_grid_owns(&interface->grid, cell))
        return true;
    tj_cut cut = tj_view_cell(interface, cell);
    s->counts[cell_class]++;
    add_areas(s, &cut);
    return cell_class == TJ_CLASS_REGULAR || interface->problem->spec.material_count <= 2 ||
           find_junctions(s, &cut);
}

/* Each row starts and ends with an active root, so the roots between two are of one material. */
static bool survey_cells(surveyor *s)
{
    tj_interface *interface = s->cutting->interface;
    const tj_grid *grid = &interface->grid;
    const int32_t *active = s->cutting->active.items;
    for (size_t k = 0; k < s->cutting->active.count; k++) {
        int32_t cell = active[k], idle = 0;
        if (interface->labels[cell] != TJ_LABEL_SPLIT && !survey_leaf(s, cell))
            return false;
        if (tj_grid_is_root(grid, cell) && tj_grid_owns(grid, cell) &&
            !tj_grid_at_box(grid, cell, TJ_LEFT))
            idle = cell - active[k - 1] - 1;
        if (idle > 0) {
            s->counts[TJ_CLASS_REGULAR] += idle;
            interface->areas[interface->labels[cell - 1]] += idle;
        }
    }
    return true;
}

static bool add_border(surveyor *s, tj_border border)
{
    int32_t index = tj_lookup_get(&s->border_of_pair, (uint64_t)border.low, (uint32_t)border.high);
    if (s->borders.items && index != TJ_ABSENT) {
        s->borders.items[index].length += border.length;
        return true;
    }
    return tj_lookup_set(&s->border_of_pair, &s->cutting->pool, (uint64_t)border.low,
                         (uint32_t)border.high, (int32_t)s->borders.count) &&
           TJ_PUSH(&s->cutting->pool, s->borders, border);
}

static bool survey_facets(surveyor *s)
{
    const tj_interface *interface = s->cutting->interface;
    for (size_t k = 0; k < interface->facets.count; k++) {
        const tj_half_facet *half = interface->facets.items[k].half;
        int32_t a = half[0].material, b = half[1].material;
        if (b < 0 || a == b || !tj_grid_owns(&interface->grid, half->cell))
            continue;
        const bool curved = interface->order > 1 && tj_half_is_curved(interface, half);
        double length = curved ? 0 : tj_magnitude(tj_half_chord(interface, half));
        for (int q = 0; curved && q < s->rule.count; q++) {
            tj_point tangent;
            tj_half_at(interface, half, s->rule.at[q], &tangent);
            length += s->rule.weight[q] * tj_magnitude(tangent);
        }

        if (!add_border(s, (tj_border){a < b ? a : b, a < b ? b : a, length}))
            return false;
    }
    return true;
}

int tj_border_order(const void *first, const void *second)
{
    const tj_border *a = first, *b = second;
    return a->low != b->low ? a->low - b->low : a->high - b->high;
}

static void merge_borders(tj_interface *interface, size_t count)
{
    tj_border *borders = interface->borders.items;
    size_t kept = 0;
    if (count > 1)
        qsort(borders, count, sizeof *borders, tj_border_order);
    for (size_t k = 0; k < count; k++)
        if (kept > 0 && tj_border_order(&borders[kept - 1], &borders[k]) == 0)
            borders[kept - 1].length += borders[k].length;
        else
            borders[kept++] = borders[k];
    interface->borders.count = interface->borders.capacity = kept;
}

tj_status tj_survey(tj_cutting *cutting)
{
    tj_interface *interface = cutting->interface;
    const tj_task *task = cutting->task;
    size_t materials = (size_t)interface->problem->spec.material_count, bytes = 0;
    surveyor s = {.cutting = cutting, .rule = tj_gauss_rule(interface->order)};
    interface->areas = TJ_ARRAY(&interface->pool, double, materials);
    bool fits = interface->areas && survey_cells(&s) && survey_facets(&s);
    TJ_TRY(tj_agree(task, fits ? TJ_OK : tj_no_memory(task->error)));
    tj_reduce(task->communicator, TJ_SUM, s.counts, TJ_CLASS_COUNT);
    for (int k = 0; k < TJ_CLASS_COUNT; k++)
        interface->counts[k] = (int64_t)s.counts[k];
    tj_reduce(task->communicator, TJ_SUM, interface->areas, materials);
    const tj_point root = tj_mesh_root_size(interface->mesh);
    for (size_t k = 0; fits && k < materials; k++)
        interface->areas[k] *= root.x * root.y;
    void *all = NULL;
    TJ_TRY(tj_gather(task, s.junctions.items, s.junctions.count * sizeof(tj_point),
                     &interface->pool, &all, &bytes));
    interface->junctions.items = all;
    interface->junctions.count = interface->junctions.capacity = bytes / sizeof(tj_point);
    TJ_TRY(tj_gather(task, s.borders.items, s.borders.count * sizeof(tj_border), &interface->pool,
                     &all, &bytes));
    interface->borders.items = all;
    merge_borders(interface, bytes / sizeof(tj_border));
    return TJ_OK;
}

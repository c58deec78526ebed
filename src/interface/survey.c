/* What is known of the whole mesh: counts, areas, lengths and junctions. Each rank adds up the
 * rows that it owns. */
#include <stdlib.h>

#include "base/communicator.h"
#include "interface/cutting.h"

/* Up to three of the materials that meet at a point. */
typedef struct {
    int32_t count, materials[3];
} meeting;

typedef struct {
    tj_cutting *cutting;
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

/* Adds the materials that other cells have at a point of a cell's border. */
static void attend_neighbours(meeting *m, const tj_interface *interface, int32_t cell,
                              tj_point point)
{
    const tj_grid *grid = &interface->grid;
    bool upright = point.x == 0 || point.x == 1, level = point.y == 0 || point.y == 1;
    int rising = point.y == 0 ? TJ_BOTTOM : TJ_TOP;
    int32_t beside = upright ? tj_grid_across(grid, cell, point.x == 0 ? TJ_LEFT : TJ_RIGHT) : -1;
    int32_t over = level ? tj_grid_across(grid, cell, rising) : -1;
    if (beside >= 0)
        attend_cell(m, interface, beside, (tj_point){1 - point.x, point.y});
    if (over >= 0)
        attend_cell(m, interface, over, (tj_point){point.x, 1 - point.y});
    if (beside >= 0 && over >= 0)
        attend_cell(m, interface, tj_grid_across(grid, beside, rising),
                    (tj_point){1 - point.x, 1 - point.y});
}

tj_class tj_interface_class(const tj_interface *interface, int32_t cell)
{
    tj_cut cut = tj_view_cell(interface, cell);
    if (cut.piece_count > 1)
        return cut.cell_class;
    meeting m = {1, {cut.materials[0]}};
    for (int32_t k = 0; k < cut.vertex_count && m.count == 1 && m.materials[0] >= 0; k++)
        attend_neighbours(&m, interface, cell, cut.vertices[k]);
    return m.count > 1 ? TJ_CLASS_TOUCHED : TJ_CLASS_REGULAR;
}

/* A point on a grid line belongs to the cell to its right or above it, where there is one. */
static bool belongs_to(const tj_grid *grid, int32_t cell, tj_point point)
{
    return (point.x < 1 || tj_grid_across(grid, cell, TJ_RIGHT) < 0) &&
           (point.y < 1 || tj_grid_across(grid, cell, TJ_TOP) < 0);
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

/* In cells. */
static void add_areas(tj_interface *interface, const tj_cut *cut)
{
    if (cut->piece_count == 1) {
        interface->areas[cut->materials[0]]++;
        return;
    }
    for (const tj_triangle *t = cut->triangles; t < cut->triangles + cut->triangle_count; t++)
        interface->areas[cut->materials[t->piece]] +=
            tj_orientation(cut->vertices[t->vertex[0]], cut->vertices[t->vertex[1]],
                           cut->vertices[t->vertex[2]]) /
            2;
}

static bool survey_cells(surveyor *s)
{
    tj_interface *interface = s->cutting->interface;
    const int32_t *active = s->cutting->active.items;
    for (size_t k = 0; k < s->cutting->active.count; k++) {
        int32_t cell = active[k];
        tj_class cell_class = tj_interface_class(interface, cell);
        if (interface->labels[cell] <= TJ_LABEL_CUT)
            interface->cuts.items[TJ_LABEL_CUT - interface->labels[cell]].cell_class = cell_class;
        if (!tj_grid_owns(&interface->grid, cell))
            continue;
        tj_cut cut = tj_view_cell(interface, cell);
        s->counts[cell_class]++;
        add_areas(interface, &cut);
        if (cell_class != TJ_CLASS_REGULAR && interface->problem->spec.material_count > 2 &&
            !find_junctions(s, &cut))
            return false;
        int32_t idle = cell % interface->grid.nx == 0 ? 0 : cell - active[k - 1] - 1;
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
        const tj_bank *bank = interface->facets.items[k].bank;
        int32_t a = bank[0].material, b = bank[1].material;
        if (b < 0 || a == b || !tj_grid_owns(&interface->grid, bank->cell))
            continue;
        tj_point step = tj_minus(tj_interface_vertex(interface, bank->cell, bank->to),
                                 tj_interface_vertex(interface, bank->cell, bank->from));
        double length = tj_magnitude(tj_stretch(step, tj_cell_size(interface)));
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
    surveyor s = {.cutting = cutting};
    interface->areas = TJ_ARRAY(&interface->pool, double, materials);
    bool fits = interface->areas && survey_cells(&s) && survey_facets(&s);
    TJ_TRY(tj_agree(task, fits ? TJ_OK : tj_no_memory(task->error)));
    tj_reduce(task->communicator, TJ_SUM, s.counts, TJ_CLASS_COUNT);
    for (int k = 0; k < TJ_CLASS_COUNT; k++)
        interface->counts[k] = (int64_t)s.counts[k];
    tj_reduce(task->communicator, TJ_SUM, interface->areas, materials);
    for (size_t k = 0; fits && k < materials; k++)
        interface->areas[k] *= interface->mesh->hx * interface->mesh->hy;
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

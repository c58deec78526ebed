/* From a draft to a cut, without the vertices that hidden outlines left behind. */
#include "cut/cell/cutter.h"

/* Edges with the same two pieces run the same way, so a vertex of degree two has one in and one
 * out. On the border, `out` is the edge along it. */
static void count_edges(tj_cutter *cell)
{
    tj_draft_vertex *vertices = cell->vertices.items;
    for (size_t k = 0; k < cell->vertices.count; k++)
        vertices[k] = (tj_draft_vertex){.out = -1};
    for (int32_t k = 0; k < (int32_t)cell->edges.count; k++) {
        tj_edge edge = cell->edges.items[k].edge;
        vertices[edge.from].degree++;
        vertices[edge.to].degree++;
        vertices[edge.from].on_line |= edge.line != 0;
        vertices[edge.to].on_line |= edge.line != 0;
        vertices[edge.to].in = k;
        if (edge.right < 0 || vertices[edge.from].out < 0)
            vertices[edge.from].out = k;
    }
}

static int32_t successor(const tj_cutter *cell, int32_t vertex)
{
    return cell->edges.items[cell->vertices.items[vertex].out].edge.to;
}

/* Other vertices are a whole tolerance away, so an edge may move by this much. */
static bool lies_between(const tj_cutter *cell, int32_t vertex, int32_t from, int32_t to)
{
    const tj_point *points = cell->arrangement.vertices.items;
    return tj_segment_distance(points[vertex], points[from], points[to]) <= cell->tolerance / 4;
}

static bool runs_straight(const tj_cutter *cell, int32_t vertex)
{
    tj_draft_vertex own = cell->vertices.items[vertex];
    return own.degree == 2 && !own.on_line &&
           lies_between(cell, vertex, cell->edges.items[own.in].edge.from, successor(cell, vertex));
}

/* Drops the run of straight vertices that an edge leads into, unless it curves as a whole. */
static void drop_run(tj_cutter *cell, tj_edge edge)
{
    int32_t end = edge.to;
    while (runs_straight(cell, end))
        end = successor(cell, end);
    for (int32_t vertex = edge.to; vertex != end; vertex = successor(cell, vertex))
        if (!lies_between(cell, vertex, edge.from, end))
            return;
    for (int32_t vertex = edge.to; vertex != end; vertex = successor(cell, vertex))
        cell->vertices.items[vertex].dropped = true;
}

bool tj_draft_straighten(tj_cutter *cell)
{
    size_t count = cell->arrangement.vertices.count;
    if (!TJ_RESERVE(&cell->pool, cell->vertices, count))
        return false;
    cell->vertices.count = count;
    count_edges(cell);
    for (size_t k = 0; k < count; k++)
        cell->vertices.items[k].dropped = cell->vertices.items[k].degree == 0;
    for (size_t k = 0; k < cell->edges.count; k++)
        if (!runs_straight(cell, cell->edges.items[k].edge.from))
            drop_run(cell, cell->edges.items[k].edge);
    return true;
}

tj_arc tj_arc_along(tj_cutter *cell, int32_t stroke, tj_point a, tj_point b)
{
    if (stroke < (int32_t)cell->first_chord)
        return (tj_arc){0};
    tj_stroke own = cell->strokes.items[stroke];
    bool along = tj_inner(tj_minus(own.b, own.a), tj_minus(b, a)) > 0;
    int32_t curve = (along ? 1 : -1) * (cell->regions->gates.items[own.gate].a + 1);
    tj_point over = tj_arc_point(cell, cell->regions->primitives, curve, a, b, 0.5);
    const tj_primitive *primitive = tj_cutter_primitive(cell, own.gate);
    return (tj_arc){curve, primitive->kind < TJ_PRIMITIVE_FIELD || primitive->smooth,
                    tj_inner(tj_stretch(tj_minus(over, tj_between(a, b, 0.5)), cell->h),
                             tj_right_normal(tj_stretch(tj_minus(b, a), cell->h)))};
}

/* An edge that goes on through dropped vertices, with the draft's numbers. */
static tj_edge extend(const tj_cutter *cell, int32_t index)
{
    tj_edge edge = cell->edges.items[index].edge;
    while (cell->vertices.items[edge.to].dropped)
        edge.to = successor(cell, edge.to);
    return edge;
}

/* Returns the number of edges on the border. */
static int32_t pack_edges(tj_cutter *cell, tj_edge *edges, tj_arc *arcs)
{
    const tj_draft_vertex *vertices = cell->vertices.items;
    const tj_point *points = cell->arrangement.vertices.items;
    int32_t count = 0, vertex = 0;
    do {
        edges[count] = extend(cell, vertices[vertex].out);
        vertex = edges[count++].to;
    } while (vertex != 0);
    int32_t border_count = count;
    for (int32_t k = 0; k < (int32_t)cell->edges.count; k++) {
        tj_draft_edge draft = cell->edges.items[k];
        if (draft.edge.right < 0 || vertices[draft.edge.from].dropped)
            continue;
        tj_edge edge = extend(cell, k);
        if (arcs)
            arcs[count] = tj_arc_along(cell, draft.stroke, points[edge.from], points[edge.to]);
        edges[count++] = edge;
    }
    for (int32_t k = 0; k < count; k++) {
        edges[k].from = vertices[edges[k].from].index;
        edges[k].to = vertices[edges[k].to].index;
    }
    return border_count;
}

bool tj_draft_pack(tj_cutter *cell, tj_pool *pool, tj_cut *cut)
{
    tj_draft_vertex *drafts = cell->vertices.items;
    *cut = (tj_cut){.piece_count = (int32_t)cell->materials.count};
    for (size_t k = 0; k < cell->vertices.count; k++)
        drafts[k].index = drafts[k].dropped ? -1 : cut->vertex_count++;
    for (size_t k = 0; k < cell->edges.count; k++)
        cut->edge_count += !drafts[cell->edges.items[k].edge.from].dropped;
    bool curved = cell->first_chord < cell->strokes.count;
    tj_point *vertices = tj_pack(pool, NULL, cut->vertex_count * sizeof *vertices);
    tj_edge *edges = tj_pack(pool, NULL, cut->edge_count * sizeof *edges);
    tj_arc *arcs = curved ? tj_pack(pool, NULL, cut->edge_count * sizeof *arcs) : NULL;
    cut->materials = tj_pack(pool, cell->materials.items, cut->piece_count * sizeof(int32_t));
    if (!vertices || !edges || (curved && !arcs) || !cut->materials)
        return false;
    for (size_t k = 0; k < cell->vertices.count; k++)
        if (!drafts[k].dropped)
            vertices[drafts[k].index] = cell->arrangement.vertices.items[k];
    cut->border_count = pack_edges(cell, edges, arcs);
    cut->vertices = vertices;
    cut->edges = edges;
    cut->arcs = arcs;
    return true;
}

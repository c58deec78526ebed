/* From strokes to pieces: arranges them, gives each face a material, and merges like faces.
 * The edges that remain are those between pieces, and those on lines of no thickness. */
#include "cut/cell/cutter.h"

/* Snapping moves outlines, so a face of fewer tolerances across may be judged wrongly. */
enum { THIN = 32, NO_MATERIAL = -1, OUTSIDE = -2 };

/* Off centre, since symmetric level sets tend to be singular in the middle of a cell. */
static const tj_point INNER_WEIGHTS = {0.3089, 0.3517};

static void consider(tj_face *face, tj_point a, tj_point b, tj_point c)
{
    tj_point u = tj_minus(b, a), v = tj_minus(c, a), w = tj_minus(c, b);
    double longest = sqrt(tj_greater(tj_inner(u, u), tj_greater(tj_inner(v, v), tj_inner(w, w))));
    double thickness = tj_orientation(a, b, c) / longest;
    if (thickness > face->thickness) {
        face->thickness = thickness;
        face->inner = tj_along(tj_along(a, u, INNER_WEIGHTS.x), v, INNER_WEIGHTS.y);
    }
}

static tj_status label(tj_cutter *cell, tj_face *face, double tolerance)
{
    tj_verdict verdict = tj_cutter_verdict(cell, face->inner);
    face->material = verdict.undefined ? NO_MATERIAL : verdict.label;
    if (face->material == NO_MATERIAL && face->thickness < THIN * tolerance &&
        cell->sampler.status == TJ_OK)
        return TJ_OK;
    return tj_cutter_check(cell, verdict, tj_cutter_point(cell, face->inner));
}

/* Lines have the least sources, so that a link which they share with other outlines or with the
 * border is known as theirs. The first line has the very least. */
static int32_t first_line_source(const tj_cutter *cell)
{
    return -1 - (int32_t)cell->lines.count;
}

static tj_status arrange(tj_cutter *cell)
{
    tj_arrangement *g = &cell->arrangement;
    tj_delaunay *d = &cell->delaunay;
    tj_error *error = cell->sampler.error;
    bool settled = false;
    for (int64_t coarsening = 1; !settled; coarsening *= 4) {
        TJ_NEED(tj_arrangement_start(g, &cell->pool, (double)coarsening * cell->tolerance), error);
        for (size_t k = 0; k < cell->strokes.count; k++)
            TJ_NEED(tj_arrangement_add(g, &cell->pool, cell->strokes.items[k].a,
                                       cell->strokes.items[k].b, (int32_t)k),
                    error);
        for (size_t k = 0; k < cell->lines.count; k++)
            TJ_NEED(tj_arrangement_add(g, &cell->pool, cell->lines.items[k].a,
                                       cell->lines.items[k].b,
                                       first_line_source(cell) + (int32_t)k),
                    error);
        TJ_NEED(tj_arrangement_finish(g, &cell->pool, &settled), error);
    }
    TJ_NEED(TJ_RESERVE(&cell->pool, d->walls, g->links.count), error);
    d->walls.count = g->links.count;
    for (size_t k = 0; k < g->links.count; k++)
        d->walls.items[k] = (tj_wall){g->links.items[k].from, g->links.items[k].to};
    return tj_delaunay_build(d, &cell->pool, g->vertices.items, g->vertices.count, false, error);
}

static tj_status label_faces(tj_cutter *cell)
{
    const tj_delaunay *d = &cell->delaunay;
    TJ_NEED(TJ_RESERVE(&cell->pool, cell->faces, d->face_count), cell->sampler.error);
    tj_face *faces = cell->faces.items;
    for (int32_t k = 0; k < d->face_count; k++)
        faces[k] = (tj_face){.material = OUTSIDE, .parent = k, .piece = -1};
    for (int32_t k = 0; k < (int32_t)d->faces.count; k++)
        if (d->faces.items[k] > 0)
            consider(&faces[d->faces.items[k]], tj_half_origin(d, 3 * k),
                     tj_half_origin(d, 3 * k + 1), tj_half_origin(d, 3 * k + 2));
    for (int32_t k = 1; k < d->face_count; k++)
        TJ_TRY(label(cell, &faces[k], cell->arrangement.tolerance));
    return TJ_OK;
}

static tj_face *leader_at(const tj_cutter *cell, int32_t half)
{
    tj_face *faces = cell->faces.items, *face = &faces[cell->delaunay.faces.items[half / 3]];
    while (face != &faces[face->parent]) {
        face->parent = faces[face->parent].parent;
        face = &faces[face->parent];
    }
    return face;
}

/* Merges neighbours of one material, or else faces of none into their neighbours. */
static void merge_faces(tj_cutter *cell, bool adopt)
{
    const tj_delaunay *d = &cell->delaunay;
    for (int32_t half = 0; half < (int32_t)d->halves.count; half++) {
        if (d->halves.items[half].wall < 0)
            continue;
        tj_face *own = leader_at(cell, half), *other = leader_at(cell, d->halves.items[half].twin);
        if (adopt ? own->material == NO_MATERIAL && other->material != OUTSIDE
                  : own->material == other->material)
            own->parent = other->parent;
    }
}

/* The piece on the left of a half, numbered when first met; -1 outside the cell. */
static int32_t piece_at(tj_cutter *cell, int32_t half)
{
    tj_face *face = leader_at(cell, half);
    if (face->piece < 0 && face->material != OUTSIDE) {
        face->piece = (int32_t)cell->materials.count;
        cell->materials.items[cell->materials.count++] = face->material;
    }
    return face->piece;
}

/* The `line` of a tj_edge, as the face on the left of a half sees it. A line shows wherever it
 * would if it had a little thickness: not under earlier materials, nor where it is clipped. */
static int32_t line_seen_from(tj_cutter *cell, int32_t half, int32_t source)
{
    const tj_face *face = &cell->faces.items[cell->delaunay.faces.items[half / 3]];
    const int32_t line = source - first_line_source(cell);
    if (line >= (int32_t)cell->lines.count || face->material < 0)
        return 0;
    int32_t label = tj_verdict_on_line(cell, face->inner, cell->lines.items[line].gate).label;
    return label == face->material ? 0 : label + 1;
}

static bool list_edges(tj_cutter *cell)
{
    const tj_delaunay *d = &cell->delaunay;
    if (!TJ_RESERVE(&cell->pool, cell->edges, d->walls.count) ||
        !TJ_RESERVE(&cell->pool, cell->materials, d->face_count))
        return false;
    cell->edges.count = cell->materials.count = 0;
    for (int32_t k = 0; k < (int32_t)d->halves.count; k++) {
        tj_half_edge half = d->halves.items[k];
        if (half.wall < 0)
            continue;
        tj_edge edge = {half.origin, d->halves.items[half.twin].origin, piece_at(cell, k), 0};
        edge.right = piece_at(cell, half.twin);
        if (edge.left < edge.right || (edge.left == edge.right && k > half.twin))
            continue;
        const int32_t source = cell->arrangement.links.items[half.wall].source;
        edge.line = tj_earlier_line(line_seen_from(cell, k, source),
                                    line_seen_from(cell, half.twin, source));
        if (edge.left == edge.right && !edge.line)
            continue;
        if (edge.right < 0)
            edge.right -= __builtin_ctz(tj_sides_of(d->points.items[edge.from]) &
                                        tj_sides_of(d->points.items[edge.to]));
        cell->edges.items[cell->edges.count++] = (tj_draft_edge){edge, source};
    }
    return true;
}

tj_status tj_draft_pieces(tj_cutter *cell)
{
    TJ_TRY(arrange(cell));
    TJ_TRY(label_faces(cell));
    merge_faces(cell, true);
    merge_faces(cell, false);
    TJ_NEED(list_edges(cell) && tj_draft_straighten(cell), cell->sampler.error);
    if (cell->materials.items[0] == NO_MATERIAL)
        return tj_cutter_check(cell, (tj_verdict){NO_MATERIAL, NULL}, tj_box_middle(&cell->box));
    return TJ_OK;
}

/* The short way, for the commonest cut */

static bool is_near(const tj_cutter *cell, tj_point a, tj_point b)
{
    return fabs(a.x - b.x) + fabs(a.y - b.y) <= cell->tolerance;
}

bool tj_is_one_chord(const tj_cutter *cell)
{
    const tj_stroke *strokes = cell->strokes.items;
    tj_point a = strokes[0].a, b = strokes[0].b;
    for (size_t k = 1; k < cell->strokes.count; k++)
        if (!(is_near(cell, a, strokes[k].a) && is_near(cell, b, strokes[k].b)) &&
            !(is_near(cell, a, strokes[k].b) && is_near(cell, b, strokes[k].a)))
            return false;
    for (int k = 0; k < 4; k++)
        if (!tj_same_point(a, TJ_CORNERS[k]) && !tj_same_point(b, TJ_CORNERS[k]) &&
            fabs(tj_cross(tj_minus(b, a), tj_minus(TJ_CORNERS[k], a))) <=
                2 * cell->tolerance * tj_distance(a, b))
            return false;
    return tj_sides_of(a) && tj_sides_of(b);
}

/* Goes round the border, where the piece changes at each end of the chord. */
static int32_t list_ring(const tj_stroke *chord, tj_point vertices[6], tj_edge edges[7])
{
    int32_t count = 0, vertex_count = 4, piece = 0, ends[2] = {0}, end_count = 0;
    for (int32_t k = 0; k < 4; k++) {
        int32_t from = k, right = -1 - (int32_t)TJ_SIDES[k];
        vertices[k] = TJ_CORNERS[k];
        for (int e = 0; e < 2; e++) {
            tj_point end = e ? chord->b : chord->a;
            if (tj_sides_of(end) == 1U << TJ_SIDES[k]) {
                vertices[from = vertex_count++] = end;
                edges[count++] = (tj_edge){k, from, piece, right};
            } else if (!tj_same_point(end, TJ_CORNERS[k])) {
                continue;
            }
            ends[end_count++] = from;
            piece = !piece;
        }
        edges[count++] = (tj_edge){from, (k + 1) % 4, piece, right};
    }
    edges[count] = (tj_edge){ends[0], ends[1], 0, 1};
    return vertex_count;
}

tj_status tj_cut_by_chord(tj_cutter *cell, tj_pool *pool, tj_cut *cut, int32_t materials[2])
{
    tj_point vertices[6];
    tj_edge edges[7];
    int32_t count = list_ring(&cell->strokes.items[0], vertices, edges);
    tj_point a = vertices[edges[count].from], b = vertices[edges[count].to];
    tj_face faces[2] = {0};
    for (int k = 0; k < 4; k++) {
        bool right = tj_orientation(a, b, TJ_CORNERS[k]) < 0;
        consider(&faces[right], right ? b : a, right ? a : b, TJ_CORNERS[k]);
    }
    for (int k = 0; k < 2; k++) {
        TJ_TRY(label(cell, &faces[k], cell->tolerance));
        materials[k] = faces[k].material;
    }
    if (materials[0] == NO_MATERIAL || materials[1] == NO_MATERIAL)
        materials[0] = materials[1] = materials[materials[0] == NO_MATERIAL];
    if (materials[0] == materials[1])
        return TJ_OK;
    tj_arc arcs[7] = {0};
    arcs[count] = tj_arc_along(cell, 0, a, b);
    *cut = (tj_cut){.vertex_count = count,
                    .edge_count = count + 1,
                    .border_count = count,
                    .piece_count = 2,
                    .vertices = tj_pack(pool, vertices, count * sizeof *vertices),
                    .edges = tj_pack(pool, edges, (count + 1) * sizeof *edges),
                    .materials = tj_pack(pool, materials, 2 * sizeof *materials)};
    TJ_NEED(cut->vertices && cut->edges && cut->materials, cell->sampler.error);
    if (arcs[count].curve != 0)
        TJ_NEED(cut->arcs = tj_pack(pool, arcs, (count + 1) * sizeof *arcs), cell->sampler.error);
    return TJ_OK;
}

/* A copy of one cell, for users who want to look inside. It is one allocation, so that the
 * rank that owns the cell can send it to the others. */
#include <string.h>

#include "assembly/assembly.h"
#include "base/communicator.h"
#include "space/kinds.h"

/* One function on one triangle. */
typedef struct {
    int function;
    double polynomial[4];
} term;

typedef struct {
    bool solid; /* not in a hole */
    tj_point origin, unit[3];
    int count;
    term terms[TJ_IMMERSED_FUNCTIONS];
} triangle_terms;

typedef struct {
    tj_cell cell;
    size_t vertex_room;
    triangle_terms *terms; /* by triangle */
    tj_point *outlines;
} record;

static void *take(char *base, size_t *used, size_t count, size_t size)
{
    void *array = base ? base + *used : NULL;
    *used += (count * size + 15) / 16 * 16;
    return array;
}

/* Points the arrays into the memory at `base`, and returns its size. */
static size_t lay_out(record *r, char *base)
{
    tj_cell *c = &r->cell;
    size_t used = 0, basis = (size_t)c->basis_count;
    take(base, &used, 1, sizeof *r);
    c->pieces = take(base, &used, (size_t)c->piece_count, sizeof *c->pieces);
    c->chords = take(base, &used, (size_t)c->chord_count, sizeof *c->chords);
    c->triangles = take(base, &used, (size_t)c->triangle_count, sizeof *c->triangles);
    c->nodes = take(base, &used, basis, sizeof *c->nodes);
    c->matrix = take(base, &used, (size_t)c->order * c->order, sizeof *c->matrix);
    c->stiffness = take(base, &used, basis * basis, sizeof *c->stiffness);
    r->terms = take(base, &used, (size_t)c->triangle_count, sizeof *r->terms);
    r->outlines = take(base, &used, r->vertex_room, sizeof *r->outlines);
    return used;
}

typedef struct {
    const tj_space *space;
    tj_cut cut;
    tj_pool pool;
    TJ_LIST(int32_t) dofs; /* of the nodal functions */
    TJ_LIST(tj_point) nodes;
} source;

/* A cell that is not cut is shown as two triangles. */
static tj_cut cut_of(const tj_interface *interface, int32_t cell)
{
    static const tj_triangle halves[] = {{.vertex = {0, 1, 2}}, {.vertex = {0, 2, 3}}};
    tj_cut cut = tj_view_cell(interface, cell);
    if (!cut.triangles) {
        cut.cell_class = tj_interface_class(interface, cell);
        cut.triangles = halves;
        cut.triangle_count = 2;
    }
    return cut;
}

static int function_of(const source *s, int32_t dof)
{
    for (size_t k = 0; k < s->dofs.count; k++)
        if (s->dofs.items[k] == dof)
            return (int)k;
    return -1;
}

static bool add_function(source *s, int32_t dof, int32_t vertex)
{
    tj_point at = tj_grid_point(s->space->grid, s->cut.cell, s->cut.vertices[vertex]);
    return function_of(s, dof) >= 0 ||
           (TJ_PUSH(&s->pool, s->dofs, dof) && TJ_PUSH(&s->pool, s->nodes, at));
}

static bool list_functions(source *s, const tj_element *element)
{
    for (int k = 0; k < 4; k++) {
        /* A corner in a hole has no dof, but keeps its place among the functions. */
        int material = TJ_ANY;
        int32_t dof = element ? tj_corner_dof(s->space, element, k, &material)
                              : tj_grid_node(s->space->grid, s->cut.cell, k);
        if (!add_function(s, dof >= 0 ? dof : -1 - k, k))
            return false;
    }

    tj_patch patch;
    for (int32_t t = 0; element && element->kind == TJ_CELL_FITTED && t < s->cut.triangle_count;
         t++)
        for (int k = 0; k < 3 && tj_patch_get(s->space, element, t, &patch); k++)
            if (!add_function(s, patch.dof[k], s->cut.triangles[t].vertex[k]))
                return false;
    return true;
}

/* The end of the piece's edge that leaves `vertex`. */
static int32_t follow(const tj_cut *cut, int piece, int32_t vertex, bool *used)
{
    for (int32_t e = 0; e < cut->edge_count; e++) {
        const tj_edge *edge = &cut->edges[e];
        bool forward = edge->left == piece && edge->from == vertex;
        if (!used[e] && edge->left != edge->right &&
            (forward || (edge->right == piece && edge->to == vertex))) {
            used[e] = true;
            return forward ? edge->to : edge->from;
        }
    }
    return -1;
}

/* The outer outline is the one through the piece's lowest vertex. */
static void fill_piece(const source *s, int p, bool *used, tj_point *outline, tj_cell_piece *piece)
{
    const tj_cut *cut = &s->cut;
    const tj_point size = tj_grid_size(s->space->grid, cut->cell);
    int32_t start = -1;
    piece->material = cut->materials[p];
    for (int32_t t = 0; t < cut->triangle_count; t++) {
        const int32_t *v = cut->triangles[t].vertex;
        if (cut->triangles[t].piece != p)
            continue;
        piece->area +=
            tj_orientation(cut->vertices[v[0]], cut->vertices[v[1]], cut->vertices[v[2]]) * size.x *
            size.y / 2;
        for (int k = 0; k < 3; k++)
            if (start < 0 || cut->vertices[v[k]].y < cut->vertices[start].y)
                start = v[k];
    }
    memset(used, 0, cut->edge_count * sizeof *used);
    for (int32_t v = start; v >= 0 && (v != start || piece->vertex_count == 0);
         v = follow(cut, p, v, used))
        outline[piece->vertex_count++] = tj_grid_point(s->space->grid, cut->cell, cut->vertices[v]);
}

static void fill_geometry(const source *s, bool *used, record *r)
{
    const tj_cut *cut = &s->cut;
    const tj_grid *grid = s->space->grid;
    tj_cell_piece *pieces = (tj_cell_piece *)r->cell.pieces;
    tj_cell_chord *chord = (tj_cell_chord *)r->cell.chords;
    tj_point *outline = r->outlines;
    for (int p = 0; p < cut->piece_count; outline += pieces[p++].vertex_count)
        fill_piece(s, p, used, outline, &pieces[p]);
    for (const tj_edge *edge = cut->edges; edge < cut->edges + cut->edge_count; edge++)
        if (edge->right >= 0)
            *chord++ = (tj_cell_chord){tj_grid_point(grid, cut->cell, cut->vertices[edge->from]),
                                       tj_grid_point(grid, cut->cell, cut->vertices[edge->to]),
                                       cut->materials[edge->left], cut->materials[edge->right]};
    for (int32_t t = 0; t < cut->triangle_count; t++) {
        tj_cell_triangle *triangle = (tj_cell_triangle *)&r->cell.triangles[t];
        triangle->piece = cut->triangles[t].piece;
        for (int k = 0; k < 3; k++) {
            r->terms[t].unit[k] = cut->vertices[cut->triangles[t].vertex[k]];
            triangle->vertices[k] = tj_grid_point(grid, cut->cell, r->terms[t].unit[k]);
        }
    }
    memcpy((tj_point *)r->cell.nodes, s->nodes.items, s->nodes.count * sizeof(tj_point));
}

typedef struct {
    const source *s;
    record *r;
} stiffness_job;

static tj_status add_stiffness(void *context, const tj_batch *batch, size_t chunk, tj_error *error)
{
    (void)chunk;
    const stiffness_job *job = context;
    const source *s = job->s;
    const tj_patch *patch = &batch->patches->patch;
    double local[4 * TJ_IMMERSED_FUNCTIONS] = {0}, *stiffness = (double *)job->r->cell.stiffness;
    tj_betas beta;
    TJ_TRY(tj_model_beta(s->space->model, batch->material, &batch->points, &beta, error));
    tj_add_stiffness(batch, batch->patches, &beta, local);
    for (int i = 0; i < patch->count; i++)
        for (int j = 0; j < patch->count; j++)
            stiffness[function_of(s, patch->dof[i]) * job->r->cell.basis_count +
                      function_of(s, patch->dof[j])] += local[i * patch->total + j];
    return TJ_OK;
}

/* Function k as a + b x + c y + d x y, about the patch's first node. */
static void copy_polynomial(const tj_patch *patch, int k, double polynomial[4])
{
    if (patch->polynomials) {
        memcpy(polynomial, patch->polynomials[k], sizeof(double[4]));
        return;
    }
    const tj_point *v = patch->map.vertices, next = v[(k + 1) % 3], last = v[(k + 2) % 3];
    double inverse = 1 / tj_orientation(v[0], v[1], v[2]);
    memcpy(polynomial,
           (double[]){k == 0, (next.y - last.y) * inverse, (last.x - next.x) * inverse, 0},
           sizeof(double[4]));
}

static tj_status fill_functions(const source *s, bool *seen, record *r, tj_error *error)
{
    const tj_patch_loop loop = {s->space, s->space->time, true,
                                NULL,     add_stiffness,  &(stiffness_job){s, r}};
    memset(seen, 0, s->cut.triangle_count * sizeof *seen);
    for (int32_t t = 0; t < s->cut.triangle_count; t++) {
        tj_patch patch;
        triangle_terms *terms = &r->terms[t];
        terms->solid = tj_patch_of_triangle(s->space, s->cut.cell, t, &patch);
        if (!terms->solid)
            continue;
        terms->origin = tj_patch_node(&patch, 0);
        terms->count = patch.total;
        for (int k = 0; k < patch.total; k++) {
            terms->terms[k].function = k < patch.count ? function_of(s, patch.dof[k]) : k;
            copy_polynomial(&patch, k, terms->terms[k].polynomial);
        }
        if (!seen[patch.index])
            TJ_TRY(tj_for_patch(&loop, &patch, TJ_FOR_FORMS, error));
        seen[patch.index] = true;
    }
    if (r->cell.order == 0)
        return TJ_OK;
    tj_immersed_cell immersed;
    tj_local_system *system = &immersed.system;
    TJ_TRY(tj_immersed_cell_fill(s->space, &s->cut, &immersed, error));
    for (int k = 0; k < system->size * system->size; k++)
        ((double *)r->cell.matrix)[k] = system->matrix[k % system->size][k / system->size];

    tj_lapack lapack;
    TJ_TRY(tj_lapack_open(&lapack, 1, error));
    r->cell.size = tj_local_system_solve(&lapack, &s->cut, system);
    tj_lapack_close(&lapack);
    return TJ_OK;
}

static tj_status make_record(source *s, record **made, size_t *bytes, tj_error *error)
{
    const tj_cut *cut = &s->cut;
    const tj_element *element = tj_space_element(s->space, cut->cell);
    bool *flags = TJ_ARRAY(&s->pool, bool, cut->edge_count + cut->triangle_count);
    TJ_NEED(flags && list_functions(s, element), error);
    tj_point low = tj_grid_point(s->space->grid, cut->cell, cut->vertices[0]);
    tj_point high = tj_grid_point(s->space->grid, cut->cell, cut->vertices[2]);
    record head = {.cell = {.cell_class = cut->cell_class,
                            .kind = element ? element->kind : TJ_CELL_BILINEAR,
                            .box = {low.x, high.x, low.y, high.y},
                            .piece_count = cut->piece_count,
                            .triangle_count = cut->triangle_count,
                            .basis_count = (int)s->dofs.count,
                            .flux_count = element ? element->flux_count : 0,
                            .size = 1},
                   .vertex_room = 2 * (size_t)cut->edge_count};
    head.cell.order = head.cell.kind == TJ_CELL_IMMERSED ? 4 * cut->piece_count : 0;
    for (int32_t e = 0; e < cut->edge_count; e++)
        head.cell.chord_count += cut->edges[e].right >= 0;
    *bytes = lay_out(&head, NULL);
    TJ_NEED(*made = tj_new(*bytes), error);
    **made = head;
    lay_out(*made, (char *)*made);
    fill_geometry(s, flags, *made);
    return fill_functions(s, flags, *made, error);
}

static tj_status build(const tj_space *space, int i, int j, record **made, const tj_task *task)
{
    int32_t cell = tj_grid_find(space->grid, (tj_address){i, j, 0});
    bool own = cell >= 0 && tj_grid_owns(space->grid, cell);
    size_t bytes = 0;
    tj_status status = TJ_OK;
    if (own && space->interface->labels[cell] == TJ_LABEL_SPLIT) {
        status = tj_fail(task->error, TJ_ERROR_INPUT,
                         "that cell is split into smaller ones, and only a leaf can be shown");
    } else if (own) {
        source s = {.space = space, .cut = cut_of(space->interface, cell)};

        status = make_record(&s, made, &bytes, task->error);
        tj_pool_clear(&s.pool);
    }
    TJ_TRY(tj_agree(task, status));
    double sender[2] = {own ? tj_communicator_rank(task->communicator) : 0, (double)bytes};
    tj_reduce(task->communicator, TJ_SUM, sender, 2);
    if (!own)
        *made = tj_new((size_t)sender[1]);
    TJ_NEED_ALL(*made, task);
    tj_broadcast(task->communicator, (int)sender[0], *made, (size_t)sender[1]);
    lay_out(*made, (char *)*made);
    const tj_point *outline = (*made)->outlines;
    for (int p = 0; p < (*made)->cell.piece_count; p++) {
        ((tj_cell_piece *)(*made)->cell.pieces)[p].vertices = outline;
        outline += (*made)->cell.pieces[p].vertex_count;
    }
    return TJ_OK;
}

tj_status tj_cell_new(tj_space *space, int i, int j, tj_cell **cell, tj_error *error)
{
    TJ_CLEAR(cell, error);
    TJ_GIVEN(space, error);
    const tj_mesh *mesh = space->grid->mesh;
    if (i < 0 || j < 0 || i >= mesh->nx || j >= mesh->ny)
        return tj_fail(error, TJ_ERROR_INPUT, "that cell is outside the mesh of %d by %d cells",
                       mesh->nx, mesh->ny);
    if (space->order > 1)
        return tj_fail(error, TJ_ERROR_INPUT, "only the cells of a space of order 1 can be shown");
    record *made = NULL;
    tj_task task = tj_task_make(&space->options, mesh->communicator, NULL, error);
    tj_status status = build(space, i, j, &made, &task);
    if (status == TJ_OK)
        *cell = &made->cell;
    else
        tj_delete(made);
    return status;
}

void tj_cell_release(tj_cell *cell)
{
    tj_delete(cell);
}

bool tj_cell_function(const tj_cell *cell, int k, int piece, tj_point point, double result[3])
{
    if (!cell || !result)
        return false;
    const record *r = (const record *)cell;
    const tj_box *box = &cell->box;
    const tj_point scale = {1 / (box->x1 - box->x0), 1 / (box->y1 - box->y0)};
    tj_point unit = {(point.x - box->x0) * scale.x, (point.y - box->y0) * scale.y};
    const double slack = 1e-9; /* in cells, for a point on the border that was rounded */
    const triangle_terms *best = NULL;
    double least = piece == TJ_ANY ? slack : INFINITY;
    if (k < 0 || k >= cell->basis_count + cell->flux_count ||
        !(fabs(unit.x - 0.5) <= 0.5 + slack && fabs(unit.y - 0.5) <= 0.5 + slack))
        return false;
    for (int t = 0; t < cell->triangle_count; t++) {
        const tj_point *v = r->terms[t].unit;
        double distance =
            tj_triangle_distance(&(tj_triangle_map){.vertices = {v[0], v[1], v[2]}}, unit);
        if (r->terms[t].solid && distance < least &&
            (piece == TJ_ANY || cell->triangles[t].piece == piece)) {
            best = &r->terms[t];
            least = distance;
        }
    }
    memset(result, 0, 3 * sizeof *result);
    for (int n = 0; best && n < best->count; n++)
        if (best->terms[n].function == k) {
            const tj_jet f =
                tj_polynomial_at(best->terms[n].polynomial, tj_minus(unit, best->origin));
            result[0] = f.value;
            result[1] = f.gradient.x * scale.x;
            result[2] = f.gradient.y * scale.y;
        }

    return best != NULL;
}

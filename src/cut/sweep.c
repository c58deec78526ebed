/* Quarters the mesh, narrowing the regions as it goes, until a window has one material or one cell.
 */
#include "base/assert.h"
#include "cut/cell/cutter.h"
#include "cut/cutting.h"

enum { WINDOWS_ACROSS = 8, LEAST_WINDOW = 64, MOST_DEPTH = 96 };

/* Windows are tested with a margin, in tolerances, so that both cells at an outline are active. */
enum { MARGIN = 8 };

/* The mesh's cells with i0 <= i < i1 and j0 <= j < j1. */
typedef struct {
    int i0, i1, j0, j1;
} window;

/* The active cells that one window yields, from left to right within each row. Those that are
 * whole have no vertices. */
typedef TJ_LIST(tj_cut) finding;

typedef struct {
    tj_cutter cell;
    tj_regions levels[MOST_DEPTH];
    tj_pool kept; /* for the arrays of cuts, until they are put in order */
    const tj_interface *interface;
    finding *found;
    tj_cut *below; /* by branch; shared among the workers */
} worker;

typedef struct {
    tj_cutting *cutting;
    worker *workers;
    finding *findings;
    int width, columns; /* of the first windows */
} sweeper;

/* The first local row that is not below the mesh's row j. */
static int first_row_from(const tj_grid *grid, int j)
{
    int r = tj_grid_local_row(grid, j);
    if (r != TJ_NO_ROW)
        return r;
    if (grid->rows == 0 || j > grid->row[grid->rows - 1])
        return grid->rows;
    for (r = 0; grid->row[r] < j; r++)
        continue;
    return r;
}

static bool add_whole(worker *w, int32_t cell)
{
    return TJ_PUSH(&w->cell.pool, *w->found, (tj_cut){.cell = cell});
}

static bool fill(worker *w, window b, int32_t material)
{
    const tj_grid *grid = &w->interface->grid;
    bool fits = true;
    for (int r = first_row_from(grid, b.j0); fits && r < grid->rows && grid->row[r] < b.j1; r++) {
        if (grid->row[r] == TJ_NO_ROW)
            continue;
        int32_t start = r * grid->nx, *labels = w->interface->labels + start;
        /* The labels start as zeroes, which take no memory while they are left alone. */
        for (int i = b.i0; material != 0 && i < b.i1; i++)
            labels[i] = material;
        if (grid->row[r] == 0 || grid->row[r] == grid->mesh->ny - 1) {
            for (int i = b.i0; fits && i < b.i1; i++)
                fits = add_whole(w, start + i);
        } else {
            fits = (b.i0 > 0 || add_whole(w, start)) &&
                   (b.i1 < grid->nx || grid->nx == 1 || add_whole(w, start + b.i1 - 1));
        }
    }
    return fits;
}

/* Narrows the regions to a box of cells of one level, and says which material comes first. */
static tj_status narrow(worker *w, tj_box box, int level, const tj_regions *outer,
                        tj_regions *regions, int32_t *first)
{
    const tj_mesh *mesh = w->interface->mesh;
    tj_cutter *cell = &w->cell;
    double share = MARGIN * tj_level_tolerance(&w->interface->grid, level) * tj_level_scale(level);
    tj_point margin = tj_along((tj_point){0}, tj_mesh_root_size(mesh), share);
    tj_box wider = tj_box_widen(box, margin.x, margin.y);
    cell->sampler.spacing = tj_sample_spacing(mesh, level);
    TJ_NEED(tj_regions_narrow(outer, &wider, &cell->sampler, &cell->pool, regions),
            cell->sampler.error);
    *first = regions->claims.count ? regions->claims.items[0].label : -1;
    return tj_cutter_check(cell, (tj_verdict){*first, NULL}, tj_box_middle(&box));
}

/* Cuts a leaf, or goes down to the leaves of a cell that is split. The regions are narrowed. */
static tj_status cut_cell(worker *w, int32_t index, int depth, tj_cut *cut)
{
    const tj_grid *grid = &w->interface->grid;
    int32_t children = tj_grid_children(grid, index), *labels = w->interface->labels;
    if (children < 0) {
        tj_cutter_move(&w->cell, grid, index);
        w->cell.regions = &w->levels[depth];
        return tj_cutter_cut(&w->cell, &w->kept, cut, &labels[index]);
    }
    labels[index] = TJ_LABEL_SPLIT;
    for (int32_t child = children; child < children + 4; child++) {
        TJ_TRY(narrow(w, tj_grid_box(grid, child), tj_grid_level(grid, child), &w->levels[depth],
                      &w->levels[depth + 1], &labels[child]));
        if (w->levels[depth + 1].gates.count > 0)
            TJ_TRY(cut_cell(w, child, depth + 1, &w->below[child - grid->root_count]));
    }
    return TJ_OK;
}

static tj_status cut_root(worker *w, int32_t index, int depth)
{
    tj_cut cut = {0};
    TJ_TRY(cut_cell(w, index, depth, &cut));
    cut.cell = index;
    TJ_NEED(TJ_PUSH(&w->cell.pool, *w->found, cut), w->cell.sampler.error);
    return TJ_OK;
}

static tj_status visit(worker *w, window b, const tj_regions *outer, int depth)
{
    const tj_grid *grid = &w->interface->grid;
    const tj_mesh *mesh = grid->mesh;
    tj_cutter *cell = &w->cell;
    int r = first_row_from(grid, b.j0);
    if (r == grid->rows || grid->row[r] >= b.j1)
        return TJ_OK;
    tj_box box = {tj_mesh_x(mesh, b.i0), tj_mesh_x(mesh, b.i1), tj_mesh_y(mesh, b.j0),
                  tj_mesh_y(mesh, b.j1)};
    TJ_ASSERT(depth + mesh->depth < MOST_DEPTH);
    tj_regions *regions = &w->levels[depth];
    int32_t first = -1;
    TJ_TRY(narrow(w, box, 0, outer, regions, &first));

    if (regions->gates.count == 0) {
        TJ_NEED(fill(w, b, first), cell->sampler.error);
        return TJ_OK;
    }
    if (b.i1 - b.i0 == 1 && b.j1 - b.j0 == 1)
        return cut_root(w, r * grid->nx + b.i0, depth);
    /* A side of one cell has an empty first half. Left comes before right, as a finding needs. */
    const int i[3] = {b.i0, b.i0 + (b.i1 - b.i0) / 2, b.i1},
              j[3] = {b.j0, b.j0 + (b.j1 - b.j0) / 2, b.j1};
    for (int y = j[0] == j[1]; y < 2; y++)
        for (int x = i[0] == i[1]; x < 2; x++)
            TJ_TRY(visit(w, (window){i[x], i[x + 1], j[y], j[y + 1]}, regions, depth + 1));
    return TJ_OK;
}

static tj_status sweep_window(void *context, size_t chunk, int thread, tj_error *error)
{
    sweeper *s = context;
    worker *w = &s->workers[thread];
    const tj_mesh *mesh = w->interface->mesh;
    window b = {.i0 = (int)chunk % s->columns * s->width, .j0 = (int)chunk / s->columns * s->width};
    b.i1 = mesh->nx - b.i0 < s->width ? mesh->nx : b.i0 + s->width;
    b.j1 = mesh->ny - b.j0 < s->width ? mesh->ny : b.j0 + s->width;
    w->found = &s->findings[chunk];
    w->cell.sampler.error = error;
    w->cell.excess = (tj_effort){0};
    return visit(w, b, &s->cutting->materials.regions, 0);
}

/* Sorting by row, stably, is enough to put the cells in order. */
static bool gather(tj_cutting *cutting, const finding *findings, size_t count)
{
    tj_interface *interface = cutting->interface;
    int nx = interface->grid.nx, rows = interface->grid.rows;
    int32_t *next_active = TJ_ARRAY(&cutting->pool, int32_t, rows + 1);
    int32_t *next_cut = TJ_ARRAY(&cutting->pool, int32_t, rows + 1);
    if (!next_active || !next_cut)
        return false;
    for (const finding *h = findings; h < findings + count; h++)
        for (size_t k = 0; k < h->count; k++) {
            next_active[h->items[k].cell / nx + 1]++;
            next_cut[h->items[k].cell / nx + 1] += h->items[k].vertex_count > 0;
        }
    for (int r = 0; r < rows; r++) {
        next_active[r + 1] += next_active[r];
        next_cut[r + 1] += next_cut[r];
    }
    if (!TJ_RESERVE(&cutting->pool, cutting->active, next_active[rows]) ||
        !TJ_RESERVE(&interface->pool, interface->cuts, next_cut[rows]))
        return false;
    cutting->active.count = (size_t)next_active[rows];
    interface->cuts.count = (size_t)next_cut[rows];
    for (const finding *h = findings; h < findings + count; h++)
        for (size_t k = 0; k < h->count; k++) {
            int32_t cell = h->items[k].cell, r = cell / nx;
            cutting->active.items[next_active[r]++] = cell;
            if (h->items[k].vertex_count > 0) {
                interface->labels[cell] = TJ_LABEL_CUT - next_cut[r];
                interface->cuts.items[next_cut[r]++] = h->items[k];
            }
        }
    return true;
}

/* A split cell that one material fills hands it down. Children come after their parents. */
static void hand_down(tj_interface *interface, int32_t cell)
{
    int32_t children = tj_grid_children(&interface->grid, cell), label = interface->labels[cell];
    for (int k = 0; k < 4 && children >= 0 && label >= 0; k++)
        interface->labels[children + k] = label;
    if (children >= 0)
        interface->labels[cell] = TJ_LABEL_SPLIT;
}

static bool gather_branches(tj_cutting *cutting, tj_cut *below)
{
    tj_interface *interface = cutting->interface;
    const tj_grid *grid = &interface->grid;
    size_t sorted = cutting->active.count;
    for (int32_t cell = 0; cell < grid->cell_count && grid->mesh->depth > 0; cell++) {
        hand_down(interface, cell);
        bool root = tj_grid_is_root(grid, cell), split = interface->labels[cell] == TJ_LABEL_SPLIT;
        if (root != split || interface->labels[cell] == TJ_LABEL_NONE)
            continue;
        if (!tj_activate(cutting, sorted, cell))
            return false;
        if (root || below[cell - grid->root_count].vertex_count == 0)
            continue;
        below[cell - grid->root_count].cell = cell;
        interface->labels[cell] = TJ_LABEL_CUT - (int32_t)interface->cuts.count;
        if (!TJ_PUSH(&interface->pool, interface->cuts, below[cell - grid->root_count]))
            return false;
    }
    tj_sort_active(cutting, sorted);
    return true;
}

/* Cuts are made window by window, but all later passes go row by row. Those wait less for memory if
 * the arrays lie in that order. */
static bool keep_in_order(tj_interface *interface)
{
    enum { AHEAD = 8 }; /* cuts; enough to hide the wait for memory */
    tj_pool *pool = &interface->pool;
    for (size_t k = 0; k < interface->cuts.count; k++) {
        tj_cut *cut = &interface->cuts.items[k];
        if (k + AHEAD < interface->cuts.count) {
            __builtin_prefetch(cut[AHEAD].vertices);
            __builtin_prefetch(cut[AHEAD].edges);
            __builtin_prefetch(cut[AHEAD].materials);
        }
        cut->vertices = tj_pack(pool, cut->vertices, cut->vertex_count * sizeof *cut->vertices);
        cut->edges = tj_pack(pool, cut->edges, cut->edge_count * sizeof *cut->edges);
        cut->materials = tj_pack(pool, cut->materials, cut->piece_count * sizeof *cut->materials);
        if (!cut->vertices || !cut->edges || !cut->materials)
            return false;
        if (!cut->arcs)
            continue;
        cut->arcs = tj_pack(pool, cut->arcs, cut->edge_count * sizeof *cut->arcs);
        if (!cut->arcs)
            return false;
    }
    return true;
}

static bool make_labels(tj_interface *interface)
{
    const tj_grid *grid = &interface->grid;
    interface->labels = TJ_ARRAY(&interface->pool, int32_t, grid->cell_count);
    if (!interface->labels)
        return false;
    for (int r = 0; r < grid->rows; r++)
        for (int i = 0; grid->row[r] == TJ_NO_ROW && i < grid->nx; i++)
            interface->labels[r * grid->nx + i] = TJ_LABEL_NONE;
    for (int32_t cell = grid->root_count; cell < grid->cell_count; cell++)
        interface->labels[cell] = TJ_LABEL_NONE;
    return true;
}

/* The windows depend on the mesh alone, and so does the result. */
tj_status tj_sweep(tj_cutting *cutting)
{
    tj_interface *interface = cutting->interface;
    const tj_task *task = cutting->task;
    const tj_mesh *mesh = interface->mesh;
    int width = ((mesh->nx > mesh->ny ? mesh->nx : mesh->ny) - 1) / WINDOWS_ACROSS + 1;
    sweeper s = {.cutting = cutting, .width = width > LEAST_WINDOW ? width : LEAST_WINDOW};
    s.columns = (mesh->nx - 1) / s.width + 1;
    size_t count = (size_t)s.columns * ((mesh->ny - 1) / s.width + 1);
    s.workers = TJ_ARRAY(&cutting->pool, worker, task->threads);
    s.findings = TJ_ARRAY(&cutting->pool, finding, count);
    tj_cut *below = TJ_ARRAY(&cutting->pool, tj_cut, mesh->branches.count);
    TJ_NEED(s.workers && s.findings && below && make_labels(interface), task->error);
    for (int k = 0; k < task->threads; k++) {
        tj_cutter_start(&s.workers[k].cell, mesh, interface->problem);
        s.workers[k].interface = interface;
        s.workers[k].below = below;
    }
    tj_status status = tj_parallel(task, "cutting", count,
                                   tj_scene_is_thread_safe(&cutting->materials), sweep_window, &s);
    if (status == TJ_OK && !(gather(cutting, s.findings, count) &&
                             gather_branches(cutting, below) && keep_in_order(interface)))
        status = tj_no_memory(task->error);
    for (int k = 0; k < task->threads; k++) {
        tj_pool_clear(&s.workers[k].kept);
        tj_pool_clear(&s.workers[k].cell.pool);
    }
    return status;
}

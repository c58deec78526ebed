/* Choosing for each cut cell between the paper's immersed functions and fitted ones. */
#include "space/kinds.h"

#include <string.h>

#include "space/patch.h"

/* Immersed functions lose accuracy past these, and a junction's system can be singular. */
static const struct {
    double size, contrast;
} limits[] = {[TJ_CELLS_AUTO] = {2, 100 * (1 + 1e-12)}, [TJ_CELLS_IMMERSED] = {300, INFINITY}};

/* What the facets of a cut ask of it. The first two are shifted by twice the side. */
enum { SIDE_VALUE = 1, SIDE_NATURAL = 2, MUST_BE_FITTED = 1 << 8 };
enum { CHUNK = 256 };

typedef struct {
    tj_space *space;
    uint16_t *needs;   /* by cut */
    tj_pool *pools;    /* by thread */
    double *contrasts; /* by thread: the largest in an immersed cell */
    tj_lapack lapack;
} chooser;

/* A beta that itself steps at the interface may be read on the wrong side of the step. That shows
 * as a gap between its value on the chord and that within the piece. */
static tj_status compare_within(const tj_space *space, const tj_cut *cut, int piece,
                                double on_chord, tj_immersed_cell *cell, tj_error *error)
{
    const double greatest_ratio = 1.1;
    int material = cut->materials[piece];
    for (int32_t t = 0; space->model->materials[material].xx.field && t < cut->triangle_count;
         t++) {
        if (cut->triangles[t].piece != piece)
            continue;
        tj_point centre = {0};
        for (int k = 0; k < 3; k++)
            centre = tj_along(centre, cut->vertices[cut->triangles[t].vertex[k]], 1.0 / 3);
        tj_point at = tj_grid_point(space->grid, cut->cell, centre);
        tj_points point = {.count = 1, .x = &at.x, .y = &at.y, .t = space->time};
        tj_betas beta;
        TJ_TRY(tj_model_beta(space->model, material, &point, &beta, error));
        if (fmax(beta.xx[0] / on_chord, on_chord / beta.xx[0]) > greatest_ratio)
            cell->contrast = INFINITY;
    }
    return TJ_OK;
}

static tj_status read_chord(const tj_space *space, const tj_cut *cut, const tj_edge *chord,
                            tj_chord_beta *read, tj_immersed_cell *cell, tj_error *error)
{
    const double clearly_better = 2; /* below this, the paper's gradient is about as good as any */
    tj_point from = cut->vertices[chord->from], to = cut->vertices[chord->to];
    tj_point at =
        tj_grid_point(space->grid, cut->cell, (tj_point){(from.x + to.x) / 2, (from.y + to.y) / 2});
    tj_point normal =
        tj_right_normal(tj_stretch(tj_minus(to, from), tj_grid_size(space->grid, cut->cell)));
    tj_points point = {.count = 1, .x = &at.x, .y = &at.y, .t = space->time};
    const int pieces[2] = {chord->left, chord->right};
    double least[2], most[2];
    for (int k = 0; k < 2; k++) {
        tj_betas beta;
        TJ_TRY(tj_model_beta(space->model, cut->materials[pieces[k]], &point, &beta, error));
        TJ_TRY(compare_within(space, cut, pieces[k], beta.xx[0], cell, error));
        read->conormal[k] = tj_beta_times(&beta, 0, normal);
        tj_eigenvalues(beta.xx[0], beta.yy[0], beta.xy[0], &least[k], &most[k]);
    }
    read->largest = fmax(most[0], most[1]);
    for (int k = 0; k < 2; k++) {
        cell->contrast = fmax(cell->contrast, most[k] / least[!k]);
        cell->better |= (most[k] > clearly_better * most[!k]) << pieces[k];
    }
    return TJ_OK;
}

tj_status tj_immersed_cell_fill(const tj_space *space, const tj_cut *cut, tj_immersed_cell *cell,
                                tj_error *error)
{
    tj_chord_beta chords[TJ_MOST_CHORDS];
    cell->contrast = 0;
    cell->better = 0;
    for (int32_t e = cut->border_count; e < cut->edge_count; e++)
        TJ_TRY(read_chord(space, cut, &cut->edges[e], &chords[e - cut->border_count], cell, error));
    tj_local_system_fill(cut, tj_grid_size(space->grid, cut->cell), chords, &cell->system);
    return TJ_OK;
}

static int needs_of_half(const tj_space *space, const tj_facet *facet, const tj_half_facet *half)
{
    const tj_problem *problem = space->interface->problem;
    int side = tj_half_side(space->interface, half);
    if (side == TJ_ANY)
        return facet->kind == TJ_FACET_INTERFACE && !tj_facet_is_step(facet) &&
                       !tj_problem_may_jump(problem, facet->half[0].material,
                                            facet->half[1].material)
                   ? 0
                   : MUST_BE_FITTED;
    if (half->from < 4 && half->to < 4)
        return 0; /* every function is linear along an edge that is not cut */
    if (facet->kind != TJ_FACET_OUTLINE || problem->parts.items[facet->part].side == TJ_ANY)
        return MUST_BE_FITTED;
    if (tj_facet_traits(space->interface, facet)->robin)
        return MUST_BE_FITTED; /* a strong one would bind the inner nodes too */
    return (tj_facet_traits(space->interface, facet)->pins ? SIDE_VALUE : SIDE_NATURAL) << 2 * side;
}

static void gather_needs(const tj_space *space, uint16_t *needs)
{
    const tj_interface *interface = space->interface;
    for (size_t f = 0; f < interface->facets.count; f++) {
        const tj_facet *facet = &interface->facets.items[f];
        for (int b = 0; b < (facet->kind == TJ_FACET_OUTLINE ? 1 : 2); b++) {
            const tj_cut *cut = tj_interface_cut(interface, facet->half[b].cell);
            if (cut)
                needs[cut - interface->cuts.items] |= needs_of_half(space, facet, &facet->half[b]);
        }
    }
}

/* With a very short leg or a very thin piece, a junction's functions may be small at every vertex
 * and still so steep that rounding swamps their energy. */
static bool is_degenerate_junction(const tj_cut *cut)
{
    const double least_leg = 1e-4, least_area = 1e-5;
    double areas[3] = {0};
    for (const tj_edge *e = cut->edges; e < cut->edges + cut->edge_count; e++) {
        tj_point a = cut->vertices[e->from], b = cut->vertices[e->to];
        double swept = (a.x * b.y - a.y * b.x) / 2;
        areas[e->left] += swept;
        if (e->right < 0)
            continue;
        areas[e->right] -= swept;
        if (fabs(b.x - a.x) + fabs(b.y - a.y) < least_leg)
            return true;
    }
    return fmin(areas[0], fmin(areas[1], areas[2])) < least_area;
}

/* The same can come of a piece that is only fairly thin, at a high contrast. Rounding in u grows as
 * the square of the slope, and past this one it may exceed 1e-8. */
static bool is_too_steep(const tj_local_system *system)
{
    const double steepest = 3e4; /* in the unit square */
    bool steep = false;
    for (int k = 0; k < 4; k++)
        for (int term = 0; term < system->size; term++)
            steep |= fabs(system->functions[k][term]) > steepest;
    return steep;
}

/* A chord may end just at a hanging vertex, which leaves the cut looking like one of the paper's.
 * But the terms on a cut edge join only two cells. */
static bool faces_finer_leaves(const tj_grid *grid, int32_t cell)
{
    for (int side = 0; side < 4 && grid->mesh->depth > 0; side++) {
        tj_neighbour next = tj_grid_across(grid, cell, side, 0.5);
        if (next.cell >= 0 && next.scale > 1)
            return true;
    }
    return false;
}

static bool may_be_immersed(const tj_space *space, const tj_cut *cut, int needs)
{
    const int each_side = 0x55;
    bool mixed_side = needs & needs >> 1 & each_side;
    return space->interface->order == 1 && space->options.cells != TJ_CELLS_FITTED &&
           !(needs & MUST_BE_FITTED) && !mixed_side && cut->cell_class >= TJ_CLASS_ONE &&
           cut->cell_class <= TJ_CLASS_JUNCTION &&
           !(cut->cell_class == TJ_CLASS_JUNCTION && is_degenerate_junction(cut)) &&
           tj_grid_knows(space->grid, cut->cell) && !faces_finer_leaves(space->grid, cut->cell);
}

/* With "immersed" any contrast may come, which needs pivoting. */
static bool needs_lapack(const tj_space *space, const tj_cut *cut)
{
    return space->options.cells == TJ_CELLS_IMMERSED || cut->cell_class != TJ_CLASS_ONE;
}

static tj_status try_immersed(const chooser *c, const tj_cut *cut, int thread, tj_element *element,
                              tj_error *error)
{
    const tj_space *space = c->space;
    tj_immersed_cell cell;
    TJ_TRY(tj_immersed_cell_fill(space, cut, &cell, error));
    if (cell.contrast > limits[space->options.cells].contrast)
        return TJ_OK;
    double size = needs_lapack(space, cut) ? tj_local_system_solve(&c->lapack, cut, &cell.system)
                                           : tj_local_system_eliminate(cut, &cell.system);

    if (size > limits[space->options.cells].size ||
        (cut->cell_class == TJ_CLASS_JUNCTION && is_too_steep(&cell.system)))
        return TJ_OK;
    int functions = 4 + cell.system.flux_count;
    double(*polynomials)[4] =
        tj_pack(&c->pools[thread], NULL, cut->piece_count * functions * sizeof(double[4]));
    TJ_NEED(polynomials, error);
    for (int p = 0; p < cut->piece_count; p++)
        for (int k = 0; k < functions; k++)
            memcpy(polynomials[p * functions + k], &cell.system.functions[k][4 * p],
                   sizeof(double[4]));
    if (isfinite(cell.contrast) && tj_grid_owns(space->grid, cut->cell))
        c->contrasts[thread] = tj_greater(c->contrasts[thread], cell.contrast);
    element->kind = TJ_CELL_IMMERSED;
    element->better = space->options.cells == TJ_CELLS_IMMERSED ? 0 : cell.better;
    element->flux_count = cell.system.flux_count;
    element->polynomials = (const double(*)[4])polynomials;
    return TJ_OK;
}

static tj_status choose_chunk(void *context, size_t chunk, int thread, tj_error *error)
{
    const chooser *c = context;
    const tj_interface *interface = c->space->interface;
    for (size_t e = chunk * CHUNK; e < (chunk + 1) * CHUNK && e < c->space->elements.count; e++) {
        tj_element *element = &c->space->elements.items[e];
        const tj_cut *cut = tj_interface_cut(interface, element->cell);
        element->kind = cut ? TJ_CELL_FITTED : TJ_CELL_BILINEAR;
        if (cut && may_be_immersed(c->space, cut, c->needs[cut - interface->cuts.items]))
            TJ_TRY(try_immersed(c, cut, thread, element, error));
    }
    return TJ_OK;
}

static bool any_needs_lapack(const chooser *c)
{
    const tj_interface *interface = c->space->interface;
    for (size_t k = 0; k < interface->cuts.count; k++)
        if (needs_lapack(c->space, &interface->cuts.items[k]) &&
            may_be_immersed(c->space, &interface->cuts.items[k], c->needs[k]))
            return true;
    return false;
}

tj_status tj_space_choose_kinds(tj_space *space, const tj_task *task)
{
    chooser c = {.space = space,
                 .needs = TJ_ARRAY(&space->pool, uint16_t, space->interface->cuts.count),
                 .pools = TJ_ARRAY(&space->pool, tj_pool, task->threads),
                 .contrasts = TJ_ARRAY(&space->pool, double, task->threads)};
    TJ_NEED(c.needs && c.pools && c.contrasts, task->error);
    gather_needs(space, c.needs);
    bool threaded =
        space->model->thread_safe && tj_blas_check_room(task->threads, 0, NULL) == TJ_OK;
    if (any_needs_lapack(&c))
        TJ_TRY(tj_lapack_open(&c.lapack, threaded ? task->threads : 1, task->error));
    tj_status status = tj_parallel(task, "local systems", tj_chunks(space->elements.count, CHUNK),
                                   threaded, choose_chunk, &c);
    tj_lapack_close(&c.lapack);
    for (int thread = 0; thread < task->threads; thread++) {
        tj_pool_adopt(&space->pool, &c.pools[thread]);
        space->contrast = tj_greater(space->contrast, c.contrasts[thread]);
    }
    tj_free(&space->pool, c.needs);
    return status;
}

tj_status tj_space_mark_better_pieces(tj_space *space, tj_error *error)
{
    for (size_t k = 0; k < space->elements.count; k++) {
        const tj_element *element = &space->elements.items[k];
        if (!element->better)
            continue;
        if (!space->in_better_piece)
            space->in_better_piece = TJ_ARRAY(&space->pool, uint8_t, space->unknown_count / 8 + 1);
        TJ_NEED(space->in_better_piece, error);
        const tj_cut *cut = tj_interface_cut(space->interface, element->cell);
        for (const tj_edge *e = cut->edges; e < cut->edges + cut->border_count; e++)
            if (e->from < 4 && element->better >> e->left & 1)
                space->in_better_piece[element->dofs[e->from] / 8] |= 1U
                                                                      << element->dofs[e->from] % 8;
    }
    return TJ_OK;
}

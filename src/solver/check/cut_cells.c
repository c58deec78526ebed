/* The check of cut cells at order 1. Each triangle has one gradient, and the error of a piece is
 * judged by how much those vary over it. To that come the errors of the geometry: each chord
 * leaves out the lens between it and its curve, and a detail far smaller than its piece is not
 * resolved. */
#include "solver/check/linear.h"

/* A piece may be so many times wider than an edge of its cell before that marks a tiny detail. */
static const double TINY = 8;

/* The error in a piece is about this share of the energy of its gradient's variation. */
static const double SHARE_OF_VARIATION = 0.5;

static double density(const tj_conduction *c, tj_point g)
{
    return c->xx * g.x * g.x + 2 * c->xy * g.x * g.y + c->yy * g.y * g.y;
}

/* A triangle of a cut, with the gradient at its middle. */
typedef struct {
    tj_point gradient, middle, sides[2];
    double volume;
    double twist; /* the second derivative by x and y, in an immersed piece */
} triangle_slope;

/* Sums over the triangles of one piece. */
typedef struct {
    tj_conduction beta;
    double volume, widest;
    tj_point first, change; /* the first triangle's gradient, and the integral of the rest */
    double variation;       /* the energy of that rest */
    double lenses; /* the energy in those that it lacks, less that in those it has gained */
} piece_sums;

static triangle_slope slope_in(const tj_solution *solution, const tj_patch *patch, int32_t t)
{
    const tj_cut *cut = patch->cut;
    const int32_t *vertex = cut->triangles[t].vertex;
    const tj_point a = cut->vertices[vertex[0]], b = cut->vertices[vertex[1]];
    const tj_point c = cut->vertices[vertex[2]];
    const double *u = solution->values;
    triangle_slope own = {
        .middle = tj_between(tj_between(a, b, 0.5), c, 1.0 / 3),
        {tj_stretch(tj_minus(b, a), patch->size), tj_stretch(tj_minus(c, a), patch->size)}};
    const double twice = tj_cross(own.sides[0], own.sides[1]);
    own.volume = twice / 2;
    if (solution->model->problem->spec.axisymmetric)
        own.volume *= tj_turn(solution->model->problem,
                              tj_grid_point(solution->space->grid, cut->cell, own.middle).x);
    if (patch->kind == TJ_CELL_FITTED) {
        const int32_t *dof = patch->dof;
        const double first = (u[dof[1]] - u[dof[0]]) / twice,
                     second = (u[dof[2]] - u[dof[0]]) / twice;
        own.gradient = (tj_point){first * own.sides[1].y - second * own.sides[0].y,
                                  second * own.sides[0].x - first * own.sides[1].x};
        return own;
    }
    for (int k = 1; k < patch->total; k++) {
        const double *p = patch->polynomials[k];
        double weight = u[patch->dof[k]] - (k < patch->count ? u[patch->dof[0]] : 0);
        own.gradient.x += weight * (p[1] + p[3] * own.middle.y) / patch->size.x;
        own.gradient.y += weight * (p[2] + p[3] * own.middle.x) / patch->size.y;
        own.twist += weight * p[3] / (patch->size.x * patch->size.y);
    }
    return own;
}

/* The least of its heights. */
static double width_of(const triangle_slope *own)
{
    const tj_point *sides = own->sides, third = tj_minus(sides[1], sides[0]);
    const double longest = sqrt(fmax(
        fmax(tj_inner(sides[0], sides[0]), tj_inner(sides[1], sides[1])), tj_inner(third, third)));
    return tj_cross(sides[0], sides[1]) / longest;
}

/* The lens beside a chord has two thirds of its bulge as its mean width. Returns it as a share of
 * the triangle, which is negative if the curve runs through the triangle. */
static double add_lens(tj_checker *checker, const tj_patch *patch, tj_check_site site, int32_t edge,
                       const triangle_slope *own)
{
    const tj_cut *cut = patch->cut;
    if (!cut->arcs || cut->arcs[edge].bulge == 0)
        return 0;
    const tj_solution *solution = checker->solution;
    const tj_block *block = &solution->assembly->blocks[patch->number];
    tj_point chord =
        tj_minus(cut->vertices[cut->edges[edge].to], cut->vertices[cut->edges[edge].from]);
    double lens =
        2 * fabs(cut->arcs[edge].bulge) * tj_magnitude(tj_stretch(chord, patch->size)) / 3;
    double share = lens / (tj_cross(own->sides[0], own->sides[1]) / 2), load = 0;

    for (int i = 0; patch->kind == TJ_CELL_FITTED && i < block->count; i++)
        load += solution->loads[block->first_row + i];
    int32_t beyond = cut->materials[cut->edges[edge].left] +
                     cut->materials[cut->edges[edge].right] - patch->material;
    const tj_datum *sources[2] = {&solution->model->materials[patch->material].source,
                                  &solution->model->materials[beyond].source};
    if (patch->kind == TJ_CELL_IMMERSED && !sources[0]->field)
        load = sources[0]->constant * own->volume;
    if (sources[0]->field || sources[1]->field || sources[0]->constant != sources[1]->constant)
        tj_check_add_missed(checker, site, TJ_CAUSE_CURVE, share * fabs(load));
    const bool on_left = cut->materials[cut->edges[edge].left] == patch->material;
    return copysign(share, on_left ? cut->arcs[edge].bulge : -cut->arcs[edge].bulge);
}

static void add_to_piece(piece_sums *piece, const triangle_slope *own, const tj_conduction *c)
{
    if (piece->volume == 0)
        *piece = (piece_sums){*c, .first = own->gradient};
    const tj_point change = tj_minus(own->gradient, piece->first);
    piece->volume += own->volume;
    piece->widest = fmax(piece->widest, width_of(own));
    piece->change = tj_along(piece->change, change, own->volume);
    piece->variation += own->volume * density(&piece->beta, change);
    /* The squares of a triangle's sides add up to 36 times the variance of its points. */
    const tj_point sides[3] = {own->sides[0], own->sides[1],
                               tj_minus(own->sides[1], own->sides[0])};
    for (int k = 0; k < 3 && own->twist != 0; k++)
        piece->variation += own->volume * own->twist * own->twist *
                            density(&piece->beta, (tj_point){sides[k].y, sides[k].x}) / 36;
}

static tj_status add_triangle(tj_checker *checker, const tj_patch *patch, int32_t t,
                              piece_sums *pieces, tj_error *error)
{
    const tj_solution *solution = checker->solution;
    const tj_triangle *triangle = &patch->cut->triangles[t];
    const triangle_slope own = slope_in(solution, patch, t);
    /* beta is read well inside, since it may step or vanish on an edge. */
    const double outward = 0.7;
    tj_point units[3];
    for (int k = 0; k < 3; k++)
        units[k] = tj_between(own.middle, patch->cut->vertices[triangle->vertex[k]], outward);
    tj_conduction c;
    TJ_TRY(tj_check_beta(solution, patch->cell, t, patch->material, units, 3, &c, error));
    const tj_check_site site = {patch->cell, patch->material, c.mean};
    const double energy = own.volume * density(&c, own.gradient);
    tj_check_add_size(checker, site, energy);
    tj_check_add_error(checker, site, TJ_CAUSE_BETA, energy * c.spread);
    add_to_piece(&pieces[triangle->piece], &own, &c);
    for (int k = 0; k < 3; k++)
        if (triangle->across[k] < 0)
            pieces[triangle->piece].lenses +=
                energy * add_lens(checker, patch, site, -1 - triangle->across[k], &own);
    if (patch->kind != TJ_CELL_FITTED)
        return TJ_OK;
    tj_check_imbalance(checker, patch, site, own.volume, width_of(&own));
    if (solution->model->problem->spec.axisymmetric) {
        const tj_point *sides = own.sides, third = tj_minus(sides[1], sides[0]);
        double width = fmax(fmax(fabs(sides[0].x), fabs(sides[1].x)), fabs(third.x));
        double x = tj_grid_point(solution->space->grid, patch->cell, own.middle).x;
        tj_check_add_error(checker, site, TJ_CAUSE_BETA,
                           own.volume * c.xx * own.gradient.x * own.gradient.x *
                               tj_spread_of_radius(x, width));
    }
    return TJ_OK;
}

/* A flow that fans out from a tiny detail meets a resistance that grows as the logarithm of how
 * much smaller than its piece the detail is, while the variation shows only a fixed part of it. */
static void add_pieces(tj_checker *checker, const tj_cut *cut, const piece_sums *pieces)
{
    const tj_point size = tj_grid_size(checker->solution->space->grid, cut->cell);
    double shortest = INFINITY;
    for (const tj_edge *e = cut->edges; e < cut->edges + cut->edge_count; e++) {
        tj_point along = tj_stretch(tj_minus(cut->vertices[e->to], cut->vertices[e->from]), size);
        shortest = tj_lesser(shortest, tj_inner(along, along));
    }
    for (int32_t k = 0; k < cut->piece_count; k++) {
        const piece_sums *own = &pieces[k];
        if (!(own->volume > 0))
            continue;
        const tj_check_site site = {cut->cell, cut->materials[k], own->beta.mean};
        const double energy =
            SHARE_OF_VARIATION * (own->variation - density(&own->beta, own->change) / own->volume);
        const double fan = own->widest / (TINY * sqrt(shortest));
        tj_check_add_error(checker, site, TJ_CAUSE_CURVATURE, energy);
        tj_check_add_error(checker, site, TJ_CAUSE_CURVE,
                           fabs(own->lenses) + (fan > 1 ? log(fan) * energy : 0));
    }
}

static tj_status add_cut(tj_checker *checker, const tj_cut *cut, piece_sums *pieces,
                         tj_error *error)
{
    for (int32_t k = 0; k < cut->piece_count; k++)
        pieces[k].volume = 0;
    for (int32_t t = 0; t < cut->triangle_count; t++) {
        tj_patch patch;
        if (tj_patch_of_triangle(checker->solution->space, cut->cell, t, &patch))
            TJ_TRY(add_triangle(checker, &patch, t, pieces, error));
    }
    add_pieces(checker, cut, pieces);
    return TJ_OK;
}

tj_status tj_check_elements(tj_checker *checker, tj_pool *pool, tj_error *error)
{
    const tj_space *space = checker->solution->space;
    TJ_LIST(piece_sums) pieces = {0};
    for (int32_t number = 0, cell = -1; number < space->patch_count; number++) {
        tj_patch patch;
        if (checker->solution->assembly->blocks[number].count == 0 ||
            !tj_patch_numbered(space, number, &patch) || patch.cell == cell)
            continue;
        cell = patch.cell;
        TJ_NEED(!patch.cut || TJ_RESERVE(pool, pieces, patch.cut->piece_count), error);
        TJ_TRY(patch.cut ? add_cut(checker, patch.cut, pieces.items, error)
                         : tj_check_whole_cell(checker, &patch, error));
    }
    return TJ_OK;
}

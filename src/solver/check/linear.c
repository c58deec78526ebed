/* The check at order 1. The error of a linear function is about as large as the second derivatives
 * that can be seen: the twist of a whole cell, and the variation of the gradient over a piece of a
 * cut one. A thin piece has no room to show them, so there they come from the equation: from the
 * source that the reaction does not balance, and from the change in beta. Last, each chord leaves
 * out the lens between it and its curve. */
#include "solver/check/check.h"
#include "space/runs.h"

/* A varying beta is read in one of so many cells of a run, and stands for them all. */
enum { STRETCH = 32 };

/* A piece may be so many times wider than an edge of its cell before that marks a tiny detail. */
static const double TINY = 8;

/* The error in a piece is about this share of the energy of its gradient's variation. */
static const double SHARE_OF_VARIATION = 0.5;

typedef struct {
    double xx, yy, xy, mean;
    double spread; /* the share by which its mean exceeds its harmonic mean */
} conduction;

/* At up to four points of a cell's unit square, in one of its triangles if it is cut. */
static tj_status read_beta(const tj_solution *solution, int32_t cell, int32_t triangle,
                           int material, const tj_point *units, int count, conduction *c,
                           tj_error *error)
{
    const tj_material_data *data = &solution->model->materials[material];
    if (!data->xx.field && !data->tensor) {
        *c = (conduction){data->xx.constant, data->xx.constant, 0, data->xx.constant};
        return TJ_OK;
    }
    double x[4], y[4], u[4], ux[4], uy[4], inverse[2] = {0};
    for (int k = 0; k < count; k++) {
        tj_sample sample = {tj_grid_point(solution->space->grid, cell, units[k])};
        if (tj_beta_is_law(data))
            tj_view_sample_in(solution, cell, triangle, units[k], &sample);
        x[k] = sample.at.x;
        y[k] = sample.at.y;
        u[k] = sample.u;
        ux[k] = sample.dx;
        uy[k] = sample.dy;
    }
    tj_betas beta;
    TJ_TRY(tj_model_beta(
        solution->model, material,
        &(tj_points){.count = (size_t)count, .x = x, .y = y, .t = solution->t, u, ux, uy}, &beta,
        error));
    *c = (conduction){0};
    for (int k = 0; k < count; k++) {
        c->xx += beta.xx[k] / count;
        c->yy += beta.yy[k] / count;
        c->xy += beta.xy[k] / count;
        inverse[0] += 1 / (beta.xx[k] * count);
        inverse[1] += 1 / (beta.yy[k] * count);
    }
    c->mean = (c->xx + c->yy) / 2;
    c->spread = 1 - 1 / fmax(c->xx * inverse[0], c->yy * inverse[1]);
    return TJ_OK;
}

static double density(const conduction *c, tj_point g)
{
    return c->xx * g.x * g.x + 2 * c->xy * g.x * g.y + c->yy * g.y * g.y;
}

/* The radius weighs like beta: this is the share by which its mean over a width exceeds its
 * harmonic mean. No flow enters through the axis, so there the leading term will do. */
static double spread_of_radius(double middle, double width)
{
    const double ratio = width / (2 * middle);
    return ratio > 0.1 && ratio < 1 - 1e-12 ? atanh(ratio) / ratio - 1 : ratio * ratio / 3;
}

/* Sums over whole cells of the differences across them, and of their twists. */
typedef struct {
    double xx, yy, xy, twist, worst;
    int32_t worst_cell;
} squares;

static void add_squares(tj_checker *checker, const squares *s, int material, const conduction *c)
{
    const tj_space *space = checker->solution->space;
    const tj_point h = tj_grid_size(space->grid, s->worst_cell);
    const double x = tj_grid_point(space->grid, s->worst_cell, (tj_point){0.5, 0.5}).x;
    const double turn = tj_turn(space->interface->problem, x);
    const double across = turn * c->xx * h.y / h.x, up = turn * c->yy * h.x / h.y;
    const double energy = across * s->xx + up * s->yy + 2 * turn * c->xy * s->xy;
    const tj_check_site site = {s->worst_cell, material, c->mean};
    tj_check_add_size(checker, site, energy + (across + up) * s->twist / 12);
    tj_check_add_error(checker, site, TJ_CAUSE_CURVATURE, (across + up) * s->worst / 12);
    checker->sums.errors[TJ_CAUSE_CURVATURE][0] += (across + up) * (s->twist - s->worst) / 12;
    checker->sums.errors[TJ_CAUSE_CURVATURE][1] +=
        (across + up) * (s->twist - s->worst) / 12 / c->mean;
    tj_check_add_error(checker, site, TJ_CAUSE_BETA, energy * c->spread);
    if (space->interface->problem->spec.axisymmetric)
        tj_check_add_error(checker, site, TJ_CAUSE_BETA, across * s->xx * spread_of_radius(x, h.x));
}

static double twist_at(const double *below, const double *above, int k)
{
    return (above[k + 1] - above[k]) - (below[k + 1] - below[k]);
}

TJ_VECTORISED static squares sum_squares(const double *below, const double *above, int count)
{
    double xx = 0, yy = 0, xy = 0, twist = 0, worst = 0;
#pragma omp simd reduction(+ : xx, yy, xy, twist) reduction(max : worst)
    for (int k = 0; k < count; k++) {
        double t = twist_at(below, above, k);
        double dx = below[k + 1] - below[k] + t / 2, dy = above[k] - below[k] + t / 2;
        xx += dx * dx;
        yy += dy * dy;
        xy += dx * dy;
        twist += t * t;
        worst = t * t > worst ? t * t : worst;
    }
    return (squares){xx, yy, xy, twist, worst};
}

/* A layer along the grid's lines has no twist. A constant reaction shows it, as in add_imbalance.
 */
static void add_reacting_cells(tj_checker *checker, tj_check_site site, int32_t first, int count)
{
    const tj_solution *solution = checker->solution;
    const tj_grid *grid = solution->space->grid;
    const tj_material_data *data = &solution->model->materials[site.material];
    if (data->reaction.field || data->source.field || data->reaction.constant == 0)
        return;
    const double *below = &solution->values[tj_grid_node(grid, first, 0)];
    const double *above = below + grid->nx + 1, q = data->reaction.constant;
    const tj_point h = tj_grid_size(grid, first);
    const double x = tj_grid_point(grid, first, (tj_point){0.5, 0.5}).x, width = fmin(h.x, h.y);
    double sum = 0, worst = 0;
    for (int k = 0; k < count; k++) {
        double u = (below[k] + below[k + 1] + above[k] + above[k + 1]) / 4;
        double imbalance = data->source.constant - q * u;
        double square = tj_turn(solution->model->problem, x + k * h.x) * imbalance * imbalance;
        site.cell = square > worst ? first + k : site.cell;
        worst = tj_greater(worst, square);
        sum += square;
    }
    tj_check_add_error(checker, site, TJ_CAUSE_LAYER,
                       sum * h.x * h.y / (12 * site.beta / (width * width) + fabs(q)));
}

static tj_status add_run(tj_checker *checker, int row, const tj_cell_run *run, tj_error *error)
{
    const tj_solution *solution = checker->solution;
    const tj_grid *grid = solution->space->grid;
    const int most = tj_form_varies(&solution->assembly->form, run->material) ? STRETCH : INT32_MAX;
    const tj_point units[4] = {tj_gauss_point(0), tj_gauss_point(1), tj_gauss_point(2),
                               tj_gauss_point(3)};
    for (int from = run->from, count = 0; from < run->to; from += count) {
        count = run->to - from < most ? run->to - from : most;
        const int32_t first = row * grid->nx + from;
        const double *below = &solution->values[tj_grid_node(grid, first, 0)];
        const double *above = below + grid->nx + 1;
        squares s = sum_squares(below, above, count);
        conduction c;
        /* The cell that is read moves from row to row, so that no column is passed over. */
        s.worst_cell = first + (int32_t)((int64_t)grid->row[row] * 13 % count);
        TJ_TRY(read_beta(solution, s.worst_cell, 0, run->material, units, 4, &c, error));
        bool matters =
            s.worst * c.mean > checker->worst[0].energy || s.worst > checker->worst[1].energy;
        for (int k = 0; matters && k < count; k++)
            if (twist_at(below, above, k) * twist_at(below, above, k) >= s.worst * (1 - 1e-9))
                s.worst_cell = first + k;
        add_squares(checker, &s, run->material, &c);
        add_reacting_cells(checker, (tj_check_site){first, run->material, c.mean}, first, count);
    }
    return TJ_OK;
}

/* A source f that a reaction q does not balance bends u across a width d by an energy of
 * (f - q u)^2 d^2 / 12 beta in each unit of volume, or by no more than (f - q u)^2 / q. */
static void add_imbalance(tj_checker *checker, const tj_patch *patch, tj_check_site site,
                          double volume, double width)
{
    const tj_solution *solution = checker->solution;
    const tj_block *block = &solution->assembly->blocks[patch->number];
    double imbalance = 0, reaction = 0, load = 0;
    for (int i = 0; i < block->count; i++) {
        reaction += block->entry[i * block->total + i];
        load += solution->loads[block->first_row + i];
        imbalance -= block->entry[i * block->total + i] * solution->values[block->dof[i]];
    }
    imbalance += load;
    checker->sums.load += fabs(load);
    if (imbalance != 0 && volume > 0)
        tj_check_add_error(checker, site, TJ_CAUSE_LAYER,
                           imbalance * imbalance /
                               (12 * site.beta * volume / (width * width) + fabs(reaction)));
}

static tj_status add_whole(tj_checker *checker, const tj_patch *patch, tj_error *error)
{
    const tj_solution *solution = checker->solution;
    const double *u = solution->values;
    const tj_point units[4] = {tj_gauss_point(0), tj_gauss_point(1), tj_gauss_point(2),
                               tj_gauss_point(3)};
    conduction c;
    TJ_TRY(read_beta(solution, patch->cell, 0, patch->material, units, 4, &c, error));
    squares s = sum_squares((double[2]){u[patch->dof[0]], u[patch->dof[1]]},
                            (double[2]){u[patch->dof[3]], u[patch->dof[2]]}, 1);
    s.worst_cell = patch->cell;
    add_squares(checker, &s, patch->material, &c);
    double turn =
        tj_turn(solution->model->problem,
                tj_grid_point(solution->space->grid, patch->cell, (tj_point){0.5, 0.5}).x);
    add_imbalance(checker, patch, (tj_check_site){patch->cell, patch->material, c.mean},
                  turn * patch->size.x * patch->size.y, fmin(patch->size.x, patch->size.y));
    return TJ_OK;
}

/* A triangle of a cut, with the gradient at its middle. */
typedef struct {
    tj_point gradient, middle, sides[2];
    double volume;
    double twist; /* the second derivative by x and y, in an immersed piece */
} linear_part;

/* Sums over the triangles of one piece. */
typedef struct {
    conduction beta;
    double volume, widest;
    tj_point first, change; /* the first triangle's gradient, and the integral of the rest */
    double variation;       /* the energy of that rest */
    double lenses; /* the energy in those that it lacks, less that in those it has gained */
} piece_sums;

static linear_part slope_in(const tj_solution *solution, const tj_patch *patch, int32_t t)
{
    const tj_cut *cut = patch->cut;
    const int32_t *vertex = cut->triangles[t].vertex;
    const tj_point a = cut->vertices[vertex[0]], b = cut->vertices[vertex[1]];
    const tj_point c = cut->vertices[vertex[2]];
    const double *u = solution->values;
    linear_part own = {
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
static double width_of(const linear_part *own)
{
    const tj_point *sides = own->sides, third = tj_minus(sides[1], sides[0]);
    const double longest = sqrt(fmax(
        fmax(tj_inner(sides[0], sides[0]), tj_inner(sides[1], sides[1])), tj_inner(third, third)));
    return tj_cross(sides[0], sides[1]) / longest;
}

/* The lens beside a chord has two thirds of its bulge as its mean width. Returns it as a share of
 * the triangle, which is negative if the curve runs through the triangle. */
static double add_lens(tj_checker *checker, const tj_patch *patch, tj_check_site site, int32_t edge,
                       const linear_part *own)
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

static void add_to_piece(piece_sums *piece, const linear_part *own, const conduction *c)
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
    const linear_part own = slope_in(solution, patch, t);
    tj_point units[3];
    for (int k = 0; k < 3; k++)
        units[k] = tj_between(own.middle, patch->cut->vertices[triangle->vertex[k]], 0.7);
    conduction c;
    TJ_TRY(read_beta(solution, patch->cell, t, patch->material, units, 3, &c, error));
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
    add_imbalance(checker, patch, site, own.volume, width_of(&own));
    if (solution->model->problem->spec.axisymmetric) {
        const tj_point *sides = own.sides, third = tj_minus(sides[1], sides[0]);
        double width = fmax(fmax(fabs(sides[0].x), fabs(sides[1].x)), fabs(third.x));
        double x = tj_grid_point(solution->space->grid, patch->cell, own.middle).x;
        tj_check_add_error(checker, site, TJ_CAUSE_BETA,
                           own.volume * c.xx * own.gradient.x * own.gradient.x *
                               spread_of_radius(x, width));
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

static tj_status add_patches(tj_checker *checker, tj_pool *pool, tj_error *error)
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
                         : add_whole(checker, &patch, error));
    }
    return TJ_OK;
}

/* Across a transfer or a resistance, a flux that changes along one facet marks a layer. */
static void add_facet_block(tj_checker *checker, int32_t k)
{
    const tj_solution *solution = checker->solution;
    const tj_block *block = &solution->assembly->blocks[k];
    const tj_half_facet *half = &tj_block_facet(solution->assembly, k)->half[0];
    if (!block->entry || !(block->entry[1] > 0))
        return;
    double residual[TJ_BLOCK_SIZE];
    tj_solution_residual(solution, k, residual);
    const tj_material_data *data = &solution->model->materials[half->material];
    const double change = residual[0] - residual[1],
                 beta = data->xx.field ? INFINITY : data->xx.constant;
    const double turn =
        tj_turn(solution->model->problem,
                tj_grid_point(solution->space->grid, half->cell, (tj_point){0.5, 0.5}).x);
    /* It costs the lesser of the energies that the facet and the cell would take to follow it. */
    const double cell = isinf(beta) ? 0 : beta * turn;
    tj_check_add_error(checker, (tj_check_site){half->cell, half->material, beta}, TJ_CAUSE_LAYER,
                       change * change / (2 * block->entry[1] + cell));
}

tj_status tj_check_linear(tj_checker *checker, tj_error *error)
{
    const tj_space *space = checker->solution->space;
    const tj_assembly *assembly = checker->solution->assembly;
    tj_pool pool = {0};
    tj_status status = add_patches(checker, &pool, error);
    tj_pool_clear(&pool);
    TJ_TRY(status);
    for (int32_t k = assembly->first_facet; k < assembly->first_edge; k++)
        add_facet_block(checker, k);
    for (int row = space->grid->own_from; row < space->grid->own_to; row++)
        for (int32_t s = space->run_start[row]; s < space->run_start[row + 1]; s++)
            TJ_TRY(add_run(checker, row, &space->runs.items[s], error));
    return TJ_OK;
}

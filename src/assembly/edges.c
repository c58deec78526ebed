#include "assembly/edges.h"

#include "base/tile.h"
#include "element/immersed.h"

/* An edge has at most two crossings. */
enum { MOST_POINTS = 3 * TJ_GAUSS };

/* An edge has the nodal functions of two cells, or of one and four of a fitted neighbour's or six
 * Gauss dofs; and the flux functions of two cells. */
enum { COLUMNS = 10 + 2 * TJ_MOST_CHORDS, CHUNK = 128 };
_Static_assert(COLUMNS % TJ_TILE_COLUMNS == 0, "a block is made in whole tiles");

/* The half that faces an edge on the border. False at the box, whose seams are never immersed. */
static bool find_across(const tj_space *space, const tj_cut *cut, const tj_edge *edge,
                        tj_half_facet *half)
{
    if (tj_grid_at_box(space->grid, cut->cell, tj_edge_side(edge)))
        return false;
    *half = tj_right_half(space->interface, cut, edge);
    return half->cell >= 0 && !tj_is_hole(space->interface->problem, half->material);
}

static bool is_cut_along(const tj_edge *edge, int side)
{
    return edge->right == -1 - side && (edge->from >= 4 || edge->to >= 4);
}

static const tj_edge *first_along(const tj_cut *cut, int side)
{
    for (int32_t e = 0; e < cut->edge_count; e++)
        if (is_cut_along(&cut->edges[e], side))
            return &cut->edges[e];
    return NULL;
}

/* The first Gauss extra of a border edge that has a `value` condition, or 0. */
static int32_t gauss_dofs(const tj_space *space, const tj_cut *cut, const tj_edge *edge)
{
    const tj_interface *interface = space->interface;
    for (size_t f = tj_first_facet(interface, cut->cell);
         f < interface->facets.count && interface->facets.items[f].half[0].cell == cut->cell; f++)
        if (interface->facets.items[f].half[0].from == edge->from &&
            interface->facets.items[f].half[0].to == edge->to)
            return space->gauss_dof[f];
    return 0;
}

/* An edge between two immersed cells is listed by the earlier, and belongs to the earlier's rank
 * whatever their kinds. */
static bool is_listed(const tj_space *space, const tj_cut *cut, int side)
{
    const tj_edge *edge = first_along(cut, side);
    tj_half_facet across;
    if (!edge)
        return false;
    if (!space->interface->problem->has_holes && !tj_grid_at_box(space->grid, cut->cell, side))
        across.cell = tj_grid_across(space->grid, cut->cell, side, 0.5).cell; /* far cheaper */
    else if (!find_across(space, cut, edge, &across))
        across.cell = -1;
    if (across.cell < 0)
        return tj_grid_owns(space->grid, cut->cell) && gauss_dofs(space, cut, edge);
    if (across.cell > cut->cell)
        return tj_grid_owns(space->grid, cut->cell);
    return tj_grid_owns(space->grid, across.cell) &&
           tj_space_element(space, across.cell)->kind != TJ_CELL_IMMERSED;
}

tj_status tj_list_penalised(const tj_space *space, tj_pool *pool, tj_penalised_list *list,
                            tj_error *error)
{
    for (size_t e = 0; e < space->elements.count; e++) {
        const tj_element *element = &space->elements.items[e];
        if (element->kind != TJ_CELL_IMMERSED)
            continue;
        const tj_cut *cut = tj_interface_cut(space->interface, element->cell);
        for (int side = 0; side < 4; side++)
            if (is_listed(space, cut, side))
                TJ_NEED(TJ_PUSH(pool, *list, (tj_penalised){element, side, 0}), error);
        if (cut->cell_class != TJ_CLASS_JUNCTION || !tj_grid_owns(space->grid, cut->cell))
            continue;
        for (int32_t k = 0; k < cut->edge_count; k++)
            if (cut->edges[k].right >= 0)
                TJ_NEED(TJ_PUSH(pool, *list, (tj_penalised){element, TJ_ANY, k}), error);
    }
    return TJ_OK;
}

/* A number for each function, in the order in which they were met. */
typedef struct {
    double of[COLUMNS];
} by_function;

typedef struct {
    const tj_element *element; /* NULL if there is none */
    int column[TJ_IMMERSED_FUNCTIONS];
    double share[MOST_POINTS][4]; /* of its nodal functions in the average */
} immersed_cell;

/* The functions along one edge, at its Gauss points. */
typedef struct {
    const tj_assembly *assembly;
    int total, points;
    int32_t dof[COLUMNS];
    unsigned is_flux; /* a bit for each column */
    double length, weight[MOST_POINTS];
    by_function jump[MOST_POINTS];
    by_function average[MOST_POINTS]; /* of beta d/dn */
    immersed_cell cells[2];
    tj_penalty_edge told; /* to a `penalty_of`; until then, its middle is times the length */
} samples;

static int column_of(samples *s, int32_t dof)
{
    int k = 0;
    while (k < s->total && s->dof[k] != dof)
        k++;
    s->dof[k] = dof;
    s->total += k == s->total;
    return k;
}

static void add_cell(samples *s, immersed_cell *cell, const tj_element *element)
{
    cell->element = element;
    for (int k = 0; k < 4 + element->flux_count; k++) {
        cell->column[k] = column_of(s, element->dofs[k]);
        s->is_flux |= (unsigned)(k >= 4) << cell->column[k];
    }
}

/* The Gauss points of one straight stretch. */
typedef struct {
    double length;
    tj_point normal;
    double x[TJ_GAUSS], y[TJ_GAUSS], weight[TJ_GAUSS];
} stretch;

static stretch stretch_of(const tj_space *space, const tj_half_facet *half)
{
    const tj_interface *interface = space->interface;
    tj_point chord = tj_half_chord(interface, half);
    tj_point from = tj_half_end(interface, half, 0), to = tj_half_end(interface, half, 1);
    stretch made = {.length = tj_magnitude(chord), .normal = tj_right_normal(chord)};
    for (int g = 0; g < TJ_GAUSS; g++) {
        tj_point at = tj_grid_point(space->grid, half->cell, tj_between(from, to, tj_gauss[g]));
        made.x[g] = at.x;
        made.y[g] = at.y;
        made.weight[g] = made.length / TJ_GAUSS * tj_turn(interface->problem, at.x);
    }
    return made;
}

/* Adds an immersed cell's half to the jump with this sign, and to the average with this share. */
TJ_INLINE tj_status add_immersed(samples *s, immersed_cell *cell, const tj_half_facet *half,
                                 const stretch *along, double sign, double share, tj_error *error)
{
    const tj_space *space = s->assembly->space;
    tj_points points = {.count = TJ_GAUSS, .x = along->x, .y = along->y, .t = s->assembly->form.t};
    tj_betas beta;
    TJ_TRY(tj_model_beta(s->assembly->form.model, half->material, &points, &beta, error));
    const int total = 4 + cell->element->flux_count;
    const double(*polynomials)[4] = &cell->element->polynomials[half->piece * total];
    const tj_point size = tj_grid_size(space->grid, half->cell);
    const tj_point from = tj_half_end(space->interface, half, 0),
                   to = tj_half_end(space->interface, half, 1);
    for (int g = 0; s->assembly->options.penalty_of && g < TJ_GAUSS; g++) {
        double least = 0, most = 0;
        tj_eigenvalues(beta.xx[g], beta.yy[g], beta.xy[g], &least, &most);
        s->told.beta_min = tj_lesser(s->told.beta_min, least);
        s->told.beta_max = tj_greater(s->told.beta_max, most);
    }
    for (int g = 0; g < TJ_GAUSS; g++) {
        tj_point conormal = tj_stretch(tj_beta_times(&beta, g, along->normal),
                                       (tj_point){share / size.x, share / size.y});
        int p = s->points + g;
        for (int k = 0; k < total; k++) {
            tj_jet f = tj_polynomial_at(polynomials[k], tj_between(from, to, tj_gauss[g]));
            double flux = tj_inner(conormal, f.gradient);
            s->jump[p].of[cell->column[k]] += sign * f.value;
            s->average[p].of[cell->column[k]] += flux;
            if (k < 4)
                cell->share[p][k] += flux;
        }
    }
    return TJ_OK;
}

static void subtract_fitted(samples *s, const tj_half_facet *half)
{
    for (int end = 0; end < 2; end++) {
        int column = column_of(s, tj_half_dof(s->assembly->space, half, end));
        for (int g = 0; g < TJ_GAUSS; g++)
            s->jump[s->points + g].of[column] -= end ? tj_gauss[g] : 1 - tj_gauss[g];
    }
}

/* Samples one stretch of the edge, whose jump is the value on the cut's own half less that on the
 * other: a piece of the same cell, of the next one, or a given value. */
TJ_INLINE tj_status add_stretch(samples *s, const tj_cut *cut, const tj_edge *edge, tj_error *error)
{
    const tj_space *space = s->assembly->space;
    tj_half_facet own = tj_left_half(cut, edge), other = own;
    immersed_cell *facing = NULL;
    const stretch along = stretch_of(space, &own);
    for (int g = 0, p = s->points; g < TJ_GAUSS; g++, p++) {
        s->weight[p] = along.weight[g];
        s->jump[p] = s->average[p] = (by_function){0};
        for (int k = 0; k < 4; k++)
            s->cells[0].share[p][k] = s->cells[1].share[p][k] = 0;
    }
    if (edge->right >= 0) {
        other = tj_right_half(space->interface, cut, edge);
        facing = &s->cells[0];
    } else if (!find_across(space, cut, edge, &other)) {
        for (int g = 0; g < TJ_GAUSS; g++)
            s->jump[s->points + g].of[column_of(s, gauss_dofs(space, cut, edge) + g)] = -1;
    } else if (tj_space_element(space, other.cell)->kind != TJ_CELL_IMMERSED) {
        subtract_fitted(s, &other);
    } else {
        facing = &s->cells[1];
        if (!facing->element)
            add_cell(s, facing, tj_space_element(space, other.cell));
    }
    if (facing)
        TJ_TRY(add_immersed(s, facing, &other, &along, -1, 0.5, error));
    TJ_TRY(add_immersed(s, &s->cells[0], &own, &along, 1, facing ? 0.5 : 1, error));
    s->points += TJ_GAUSS;
    s->length += along.length;
    s->told.middle =
        tj_along(s->told.middle, (tj_point){along.x[0] + along.x[1], along.y[0] + along.y[1]},
                 along.length / 2);
    return TJ_OK;
}

TJ_INLINE void add_multiple(by_function *restrict sum, double multiple,
                            const by_function *restrict term)
{
#pragma omp simd
    for (int j = 0; j < COLUMNS; j++)
        sum->of[j] += multiple * term->of[j];
}

static int penalised_count(const tj_cut *cut)
{
    unsigned sides = 0;
    for (const tj_edge *edge = cut->edges; edge < cut->edges + cut->edge_count; edge++)
        if (edge->right < 0 && is_cut_along(edge, -1 - edge->right))
            sides |= 1U << (-1 - edge->right);
    return __builtin_popcount(sides) + (cut->cell_class == TJ_CLASS_JUNCTION ? 3 : 0);
}

/* An immersed cell's stiffness matrix with one nodal function dropped, as L D L^T. */
typedef struct {
    int function[3];
    double lower[3][3], per_pivot[3];
} energy;

/* Dropping the stiffest function keeps the rest well conditioned at any contrast. */
TJ_INLINE void factor(const tj_cell_stiffness *stiffness, energy *made)
{
    const double least_pivot = 1e-15; /* of its diagonal entry, below which it is only rounding */
    int dropped = 0;
    for (int k = 1; k < 4; k++)
        dropped = stiffness->entry[k][k] > stiffness->entry[dropped][dropped] ? k : dropped;
    for (int i = 0; i < 3; i++) {
        made->function[i] = i + (i >= dropped);
        const double *row = stiffness->entry[made->function[i]];
        double scaled[3], pivot = row[made->function[i]]; /* the first is row i of L D */
        for (int j = 0; j < i; j++) {
            scaled[j] = row[made->function[j]] - (j > 0 ? scaled[0] * made->lower[j][0] : 0);
            made->lower[i][j] = scaled[j] * made->per_pivot[j];
            pivot -= scaled[j] * made->lower[i][j];
        }
        made->per_pivot[i] = 1 / tj_greater(pivot, least_pivot * row[made->function[i]]);
    }
}

/* A block is a sum of products, each of a number for the row's function and one for the column's.
 */
enum { MOST_PRODUCTS = 2 * MOST_POINTS + 6 };

typedef struct {
    int count;
    by_function row[MOST_PRODUCTS], column[MOST_PRODUCTS];
} products;

TJ_INLINE void add_product(products *sum, double multiple, const by_function *row,
                           const by_function *column)
{
#pragma omp simd
    for (int j = 0; j < COLUMNS; j++) {
        sum->row[sum->count].of[j] = multiple * row->of[j];
        sum->column[sum->count].of[j] = column->of[j];
    }
    sum->count++;
}

/* The least penalty that a cell-by-cell argument proves stable, with a quarter to spare: for each
 * immersed cell, 1.25 m c([u])^T K^-1 c([v]), where it has m cut edges and legs and c(w) holds the
 * integrals of w against its functions' shares of the average. That is a sum of three squares. */
TJ_INLINE void add_squares(const samples *s, const immersed_cell *cell,
                           const tj_cell_stiffness *stiffnesses, products *sum)
{
    const tj_space *space = s->assembly->space;
    const double times =
        1.25 * penalised_count(tj_interface_cut(space->interface, cell->element->cell));
    const by_function *earlier = &sum->column[sum->count];
    energy own;
    factor(&stiffnesses[cell->element - space->elements.items], &own);
    for (int a = 0; a < 3; a++) {
        by_function square = {0};
        for (int p = 0; p < s->points; p++)
            add_multiple(&square, s->weight[p] * cell->share[p][own.function[a]], &s->jump[p]);
        for (int b = 0; b < a; b++)
            add_multiple(&square, -own.lower[a][b], &earlier[b]);
        add_product(sum, times * own.per_pivot[a], &square, &square);
    }
}

/* The paper's sigma / |e|. On a leg every jump is a multiple of t (1 - t), whose square two Gauss
 * points take for 1/36 instead of 1/30. */
static tj_status fixed_penalty(samples *s, const tj_penalised *edge, double *penalty,
                               tj_error *error)
{
    const tj_options *options = &s->assembly->options;
    double sigma = options->penalty;
    if (options->penalty_of) {
        s->told.length = s->length;
        s->told.middle = tj_along((tj_point){0}, s->told.middle, 1 / s->length);
        TJ_TRY(options->penalty_of(options->penalty_user, &s->told, &sigma, error));
        if (!(sigma >= 0 && isfinite(sigma)))
            return tj_fail(error, TJ_ERROR_INPUT,
                           "'penalty' is %g on the edge at (%g, %g); it must be finite and not "
                           "negative",
                           sigma, s->told.middle.x, s->told.middle.y);
    }
    *penalty = sigma / s->length * (edge->side == TJ_ANY ? 36.0 / 30 : 1);
    return TJ_OK;
}

/* The paper's terms: -{beta du/dn}[v] + epsilon {beta dv/dn}[u] + sigma [u][v], where v is the
 * row's function. */
TJ_INLINE void list_products(const samples *s, double sigma, const tj_cell_stiffness *stiffnesses,
                             products *sum)
{
    const tj_options *options = &s->assembly->options;
    sum->count = 0;
    for (int p = 0; p < s->points; p++) {
        add_product(sum, -s->weight[p], &s->jump[p], &s->average[p]);
        add_product(sum, tj_scheme_epsilon(options->scheme) * s->weight[p], &s->average[p],
                    &s->jump[p]);
        add_multiple(&sum->row[sum->count - 1], sigma * s->weight[p], &s->jump[p]);
    }
    for (int c = 0; !options->fixed_penalty && c < 2 && s->cells[c].element; c++)
        add_squares(s, &s->cells[c], stiffnesses, sum);
}

/* The block's nodal functions come before its flux functions. */
TJ_INLINE void fill_block(const samples *s, const products *sum, int32_t *dofs,
                          const tj_block *block)
{
    const int count = block->count, total = block->total;
    const bool symmetric = tj_scheme_epsilon(s->assembly->options.scheme) < 0;
    double tiles[COLUMNS / TJ_TILE_COLUMNS][COLUMNS][TJ_TILE_COLUMNS];
    for (int j = 0; j < total; j += TJ_TILE_COLUMNS)
        for (int i = 0; i < total; i += TJ_TILE_ROWS) {
            tj_clear_tile(&tiles[j / TJ_TILE_COLUMNS][i]);
            tj_add_to_tile(sum->count, (tj_rows){sum->row->of + i, COLUMNS},
                           (tj_rows){sum->column->of + j, COLUMNS}, &tiles[j / TJ_TILE_COLUMNS][i]);
        }
    unsigned order[COLUMNS] = {0};
    for (int k = 0, nodal = 0, flux = count; k < total; k++)
        order[s->is_flux >> k & 1 ? flux++ : nodal++] = (unsigned)k;
    for (int j = 0; j < total; j++)
        dofs[j] = s->dof[order[j]];
    for (int i = 0; i < count; i++) {
        double *row = &block->entry[i * total];
        for (int j = symmetric ? i : 0; j < total; j++)
            row[j] = tiles[order[j] / TJ_TILE_COLUMNS][order[i]][order[j] % TJ_TILE_COLUMNS];
        for (int j = 0; symmetric && j < i; j++)
            row[j] = block->entry[j * total + i]; /* to the last bit */
        row[i] = 0;                               /* the row's sum, since a constant has no jump */
    }
}

typedef struct {
    tj_assembly *assembly;
    const tj_penalised_list *list;
    const tj_cell_stiffness *stiffnesses;
    tj_pool *pools;           /* by thread */
    int32_t (*dofs)[COLUMNS]; /* by edge; together, since several passes read only these */
} job;

TJ_VECTORISED static tj_status make_block(const job *j, size_t k, tj_pool *pool, tj_error *error)
{
    const tj_penalised *edge = &j->list->items[k];
    const tj_cut *cut = tj_interface_cut(j->assembly->space->interface, edge->element->cell);
    samples s; /* too large to clear */
    s.assembly = j->assembly;
    s.total = s.points = 0;
    s.is_flux = 0;
    s.length = 0;
    s.told = (tj_penalty_edge){.beta_min = INFINITY};
    s.cells[1].element = NULL;
    add_cell(&s, &s.cells[0], edge->element);
    for (int32_t e = 0; e < cut->edge_count; e++)
        if (edge->side == TJ_ANY ? e == edge->leg : is_cut_along(&cut->edges[e], edge->side))
            TJ_TRY(add_stretch(&s, cut, &cut->edges[e], error));
    double sigma = 0;
    if (j->assembly->options.fixed_penalty)
        TJ_TRY(fixed_penalty(&s, edge, &sigma, error));
    products sum; /* too large to clear */
    list_products(&s, sigma, j->stiffnesses, &sum);
    tj_block *block = &j->assembly->blocks[j->assembly->first_edge + k];
    const int count = s.total - __builtin_popcount(s.is_flux);
    *block = (tj_block){.dof = j->dofs[k],
                        .entry = tj_pack(pool, NULL, (size_t)count * s.total * sizeof(double)),
                        .count = (uint8_t)count,
                        .total = (uint8_t)s.total};
    TJ_NEED(block->entry, error);
    fill_block(&s, &sum, j->dofs[k], block);
    return TJ_OK;
}

static tj_status make_chunk(void *context, size_t chunk, int thread, tj_error *error)
{
    const job *j = context;
    for (size_t k = chunk * CHUNK; k < (chunk + 1) * CHUNK && k < j->list->count; k++)
        TJ_TRY(make_block(j, k, &j->pools[thread], error));
    return TJ_OK;
}

tj_status tj_assemble_edges(tj_assembly *assembly, const tj_penalised_list *list,
                            const tj_cell_stiffness *stiffnesses, const tj_task *task)
{
    job j = {assembly, list, stiffnesses, TJ_ARRAY(&assembly->pool, tj_pool, task->threads),
             tj_allocate(&assembly->pool, list->count, sizeof *j.dofs)};
    TJ_NEED(j.pools && j.dofs, task->error);
    tj_status status = tj_parallel(
        task, "edge terms", tj_chunks(list->count, CHUNK),
        assembly->form.model->thread_safe && !assembly->options.penalty_of, make_chunk, &j);
    for (int thread = 0; thread < task->threads; thread++)
        tj_pool_adopt(&assembly->pool, &j.pools[thread]);
    return status;
}

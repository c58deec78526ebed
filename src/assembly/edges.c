#include "assembly/edges.h"

#include <string.h>

#include "base/machine.h"

/* An edge has at most two crossings. */
enum { MOST_POINTS = 3 * TJ_GAUSS };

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

/* The first Gauss site of a border edge that has a `value` condition, or 0. */
static int32_t gauss_sites(const tj_space *space, const tj_cut *cut, const tj_edge *edge)
{
    const tj_interface *interface = space->interface;
    for (size_t f = tj_first_facet(interface, cut->cell);
         f < interface->facets.count && interface->facets.items[f].bank[0].cell == cut->cell; f++)
        if (interface->facets.items[f].bank[0].from == edge->from &&
            interface->facets.items[f].bank[0].to == edge->to)
            return space->gauss_dof[f];
    return 0;
}

/* An edge between two immersed cells is listed by the earlier, and belongs to the earlier's rank
 * whatever their kinds. */
static bool is_listed(const tj_space *space, const tj_cut *cut, int side)
{
    const tj_edge *edge = first_along(cut, side);
    tj_bank across;
    if (!edge)
        return false;
    if (!tj_bank_across(space, cut, edge, &across))
        return tj_grid_owns(space->grid, cut->cell) && gauss_sites(space, cut, edge);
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

/* A number for each function. Until the block is kept, nodal functions fill the columns from the
 * first, and flux functions from TJ_BLOCK_ROWS. */
typedef struct {
    double of[TJ_BLOCK_COLUMNS];
} by_function;

typedef struct {
    const tj_element *element; /* NULL if there is none */
    int column[TJ_PATCH_DOFS];
    double share[MOST_POINTS][4]; /* of its nodal functions in the average */
} immersed_cell;

/* The functions along one edge, at its Gauss points. */
typedef struct {
    const tj_assembly *assembly;
    int count, flux_count, points;
    int32_t dof[TJ_BLOCK_COLUMNS];
    double length, weight[MOST_POINTS];
    by_function jump[MOST_POINTS];
    by_function average[MOST_POINTS]; /* of beta d/dn */
    immersed_cell cells[2];
} samples;

static int nodal_column(samples *s, int32_t dof)
{
    int k = 0;
    while (k < s->count && s->dof[k] != dof)
        k++;
    s->dof[k] = dof;
    s->count += k == s->count;
    return k;
}

static void add_cell(samples *s, immersed_cell *cell, const tj_element *element)
{
    cell->element = element;
    for (int k = 0; k < 4; k++)
        cell->column[k] = nodal_column(s, element->corner_dof[k]);
    for (int k = 0; k < element->flux_count; k++) {
        cell->column[4 + k] = TJ_BLOCK_ROWS + s->flux_count++;
        s->dof[cell->column[4 + k]] = element->first_flux + k;
    }
}

/* Adds an immersed cell's bank to the jump with this sign, and to the average with this share. */
TJ_INLINE tj_status add_immersed(samples *s, immersed_cell *cell, const tj_bank *bank,
                                 const tj_segment *segment, double sign, double share,
                                 tj_error *error)
{
    const tj_space *space = s->assembly->space;
    tj_points points = tj_segment_points(segment, s->assembly->form.t);
    tj_betas beta;
    tj_patch patch;
    TJ_TRY(tj_model_beta(s->assembly->form.model, bank->material, &points, &beta, error));
    tj_patch_get(space, cell->element, bank->piece, &patch);
    for (int g = 0; g < TJ_GAUSS; g++) {
        tj_point unit = tj_bank_point(space->interface, bank, tj_gauss[g]);
        tj_point conormal =
            tj_beta_times(&beta, g, (tj_point){share * segment->nx[g], share * segment->ny[g]});
        int p = s->points + g;
        for (int k = 0; k < patch.total; k++) {
            tj_jet f = tj_patch_jet(&patch, patch.polynomial[k], unit);
            double flux = conormal.x * f.gradient.x + conormal.y * f.gradient.y;
            s->jump[p].of[cell->column[k]] += sign * f.value;
            s->average[p].of[cell->column[k]] += flux;
            if (k < 4)
                cell->share[p][k] += flux;
        }
    }
    return TJ_OK;
}

static void subtract_fitted(samples *s, const tj_bank *bank)
{
    tj_trace trace;
    tj_bank_trace(s->assembly->space, bank, &trace);
    for (int k = 0; k < trace.count; k++) {
        int column = nodal_column(s, trace.dof[k]);
        for (int g = 0; g < TJ_GAUSS; g++)
            s->jump[s->points + g].of[column] -= trace.value[k][g];
    }
}

/* Samples one stretch of the edge, whose jump is the value on the cut's own bank less that on the
 * other: a piece of the same cell, of the next one, or a given value. */
TJ_INLINE tj_status add_stretch(samples *s, const tj_cut *cut, const tj_edge *edge, tj_error *error)
{
    const tj_space *space = s->assembly->space;
    tj_bank own = tj_edge_bank(cut, edge), other = own;
    immersed_cell *facing = NULL;
    tj_segment segment;
    tj_bank_segment(space, &own, &segment);
    for (int g = 0, p = s->points; g < TJ_GAUSS; g++, p++) {
        s->weight[p] = segment.weight[g];
        s->jump[p] = s->average[p] = (by_function){0};
        for (int k = 0; k < 4; k++)
            s->cells[0].share[p][k] = s->cells[1].share[p][k] = 0;
    }
    if (edge->right >= 0) {
        other.piece = edge->right;
        other.material = cut->materials[edge->right];
        facing = &s->cells[0];
    } else if (!tj_bank_across(space, cut, edge, &other)) {
        for (int g = 0; g < TJ_GAUSS; g++)
            s->jump[s->points + g].of[nodal_column(s, gauss_sites(space, cut, edge) + g)] = -1;
    } else if (tj_space_element(space, other.cell)->kind != TJ_CELL_IMMERSED) {
        subtract_fitted(s, &other);
    } else {
        facing = &s->cells[1];
        if (!facing->element)
            add_cell(s, facing, tj_space_element(space, other.cell));
    }
    if (facing)
        TJ_TRY(add_immersed(s, facing, &other, &segment, -1, 0.5, error));
    TJ_TRY(add_immersed(s, &s->cells[0], &own, &segment, 1, facing ? 0.5 : 1, error));
    s->points += TJ_GAUSS;
    s->length += segment.length;
    return TJ_OK;
}

TJ_INLINE void add_multiple(by_function *restrict sum, double factor,
                            const by_function *restrict term)
{
#pragma omp simd
    for (int j = 0; j < TJ_BLOCK_COLUMNS; j++)
        sum->of[j] += factor * term->of[j];
}

static int penalised_count(const tj_cut *cut)
{
    unsigned sides = 0;
    for (const tj_edge *edge = cut->edges; edge < cut->edges + cut->edge_count; edge++)
        if (edge->right < 0 && is_cut_along(edge, -1 - edge->right))
            sides |= 1U << (-1 - edge->right);
    return __builtin_popcount(sides) + (cut->cell_class == TJ_CLASS_JUNCTION ? 3 : 0);
}

/* The least penalty that a cell-by-cell argument proves stable, with a quarter to spare: for each
 * immersed cell, 1.25 m c([u])^T K^-1 c([v]), where it has m cut edges and legs and c(w) holds the
 * integrals of w against its functions' shares of the average. That is a sum of three squares. */
TJ_INLINE void find_squares(const samples *s, const immersed_cell *cell, const tj_energy *energies,
                            by_function squares[3])
{
    const tj_space *space = s->assembly->space;
    const tj_energy *energy = &energies[cell->element - space->elements.items];
    double root =
        sqrt(1.25 * penalised_count(tj_interface_cut(space->interface, cell->element->cell)));
    for (int a = 0; a < 3; a++) {
        by_function sum = {0};
        double inverse = 1 / energy->lower[a][a];
        for (int p = 0; p < s->points; p++)
            add_multiple(&sum, root * s->weight[p] * cell->share[p][energy->function[a]] * inverse,
                         &s->jump[p]);
        for (int b = 0; b < a; b++)
            add_multiple(&sum, -energy->lower[a][b] * inverse, &squares[b]);
        squares[a] = sum;
    }
}

/* The paper's sigma / |e|. On a leg every jump is a multiple of t (1 - t), whose square two Gauss
 * points take for 1/36 instead of 1/30. */
static double fixed_penalty(const samples *s, const tj_penalised *edge)
{
    return s->assembly->options.penalty / s->length * (edge->side == TJ_ANY ? 36.0 / 30 : 1);
}

TJ_INLINE void fill_draft(const samples *s, const tj_penalised *edge, const tj_energy *energies,
                          tj_draft *draft)
{
    const tj_options *options = &s->assembly->options;
    double epsilon = tj_scheme_epsilon(options->scheme),
           sigma = options->fixed_penalty ? fixed_penalty(s, edge) : 0;
    by_function squares[6];
    int square_count = 0;
    for (int c = 0; !options->fixed_penalty && c < 2 && s->cells[c].element; c++, square_count += 3)
        find_squares(s, &s->cells[c], energies, &squares[square_count]);
    draft->count = s->count;
    draft->total = s->count + s->flux_count;
    for (int j = 0; j < draft->total; j++)
        draft->dof[j] = s->dof[j < s->count ? j : TJ_BLOCK_ROWS + j - s->count];
    for (int i = 0; i < s->count; i++) {
        by_function row = {0};
        for (int p = 0; p < s->points; p++) {
            double jump = s->weight[p] * s->jump[p].of[i];
            double average = s->weight[p] * s->average[p].of[i];
            add_multiple(&row, epsilon * average + sigma * jump, &s->jump[p]);
            add_multiple(&row, -jump, &s->average[p]);
        }
        for (int a = 0; a < square_count; a++)
            add_multiple(&row, squares[a].of[i], &squares[a]);
        draft->excess[i] = 0;
        memcpy(draft->entry[i], row.of, TJ_BLOCK_ROWS * sizeof *row.of);
        memcpy(draft->entry[i] + s->count, row.of + TJ_BLOCK_ROWS,
               (TJ_BLOCK_COLUMNS - TJ_BLOCK_ROWS) * sizeof *row.of);
        for (int j = 0; epsilon < 0 && j < i; j++)
            draft->entry[i][j] = draft->entry[j][i]; /* to the last bit */
    }
}

TJ_VECTORISED tj_status tj_edge_block(const tj_assembly *assembly, const tj_penalised *edge,
                                      const tj_energy *energies, tj_pool *pool, tj_block *block,
                                      tj_error *error)
{
    const tj_cut *cut = tj_interface_cut(assembly->space->interface, edge->element->cell);
    samples s; /* too large to clear */
    s.assembly = assembly;
    s.count = s.flux_count = s.points = 0;
    s.length = 0;
    s.cells[1].element = NULL;
    add_cell(&s, &s.cells[0], edge->element);
    for (int32_t e = 0; e < cut->edge_count; e++)
        if (edge->side == TJ_ANY ? e == edge->leg : is_cut_along(&cut->edges[e], edge->side))
            TJ_TRY(add_stretch(&s, cut, &cut->edges[e], error));
    tj_draft draft;
    fill_draft(&s, edge, energies, &draft);
    return tj_block_keep(&draft, true, pool, block, error);
}

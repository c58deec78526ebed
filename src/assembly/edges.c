#include "assembly/edges.h"

#include <string.h>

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

/* The functions along one edge, at its Gauss points. Until the block is kept, nodal functions
 * fill the columns from the first, and flux functions from TJ_BLOCK_ROWS. */
typedef struct {
    const tj_assembly *assembly;
    int count, flux_count, points;
    int32_t dof[TJ_BLOCK_COLUMNS];
    double length, weight[MOST_POINTS];
    double jump[TJ_BLOCK_COLUMNS][MOST_POINTS];
    double average[TJ_BLOCK_COLUMNS][MOST_POINTS]; /* of beta d/dn */
    const tj_element *cells[2];                    /* the immersed ones */
    double share[2][4][MOST_POINTS];               /* of each one's nodal functions in `average` */
} samples;

static int column(samples *s, int32_t dof, bool nodal)
{
    int first = nodal ? 0 : TJ_BLOCK_ROWS, *count = nodal ? &s->count : &s->flux_count;
    for (int k = first; k < first + *count; k++)
        if (s->dof[k] == dof)
            return k;
    s->dof[first + *count] = dof;
    return first + (*count)++;
}

static void add_jump(samples *s, const tj_bank *bank, double sign)
{
    tj_trace trace;
    tj_bank_trace(s->assembly->space, bank, &trace);
    for (int k = 0; k < trace.total; k++) {
        double *jump = &s->jump[column(s, trace.dof[k], k < trace.count)][s->points];
        for (int g = 0; g < TJ_GAUSS; g++)
            jump[g] += sign * trace.value[k][g];
    }
}

static tj_status add_average(samples *s, int cell, const tj_bank *bank, const tj_segment *segment,
                             double share, tj_error *error)
{
    const tj_space *space = s->assembly->space;
    tj_points points = tj_segment_points(segment, s->assembly->form.t);
    tj_betas beta;
    tj_patch patch;
    TJ_TRY(tj_model_beta(s->assembly->form.model, bank->material, &points, &beta, error));
    tj_patch_get(space, s->cells[cell], bank->piece, &patch);
    for (int g = 0; g < TJ_GAUSS; g++) {
        tj_point unit = tj_bank_point(space->interface, bank, tj_gauss[g]);
        tj_point conormal = tj_beta_times(&beta, g, (tj_point){segment->nx[g], segment->ny[g]});
        for (int k = 0; k < patch.total; k++) {
            tj_point slope = tj_patch_jet(&patch, patch.polynomial[k], unit).gradient;
            double flux = share * (conormal.x * slope.x + conormal.y * slope.y);
            s->average[column(s, patch.dof[k], k < patch.count)][s->points + g] += flux;
            if (k < patch.count)
                s->share[cell][k][s->points + g] += flux;
        }
    }
    return TJ_OK;
}

/* Samples one stretch of the edge, whose jump is the value on the cut's own bank less that on the
 * other: a piece of the same cell, of the next one, or a given value. */
static tj_status add_stretch(samples *s, const tj_cut *cut, const tj_edge *edge, tj_error *error)
{
    const tj_space *space = s->assembly->space;
    tj_bank own = tj_edge_bank(cut, edge), other = own;
    tj_segment segment;
    tj_bank_segment(space, &own, &segment);
    add_jump(s, &own, 1);
    if (edge->right >= 0) {
        other.piece = edge->right;
        other.material = cut->materials[edge->right];
        add_jump(s, &other, -1);
        TJ_TRY(add_average(s, 0, &other, &segment, 0.5, error));
    } else if (tj_bank_across(space, cut, edge, &other)) {
        const tj_element *next = tj_space_element(space, other.cell);
        s->cells[1] = next->kind == TJ_CELL_IMMERSED ? next : NULL;
        add_jump(s, &other, -1);
        if (s->cells[1])
            TJ_TRY(add_average(s, 1, &other, &segment, 0.5, error));
    } else {
        for (int g = 0; g < TJ_GAUSS; g++)
            s->jump[column(s, gauss_sites(space, cut, edge) + g, true)][s->points + g] = -1;
    }
    TJ_TRY(add_average(s, 0, &own, &segment, edge->right >= 0 || s->cells[1] ? 0.5 : 1, error));
    memcpy(&s->weight[s->points], segment.weight, sizeof segment.weight);
    s->points += TJ_GAUSS;
    s->length += segment.length;
    return TJ_OK;
}

static double integral(const samples *s, const double *f, const double *g)
{
    double sum = 0;
    for (int p = 0; p < s->points; p++)
        sum += s->weight[p] * (f[p] * g[p]);
    return sum;
}

static int penalised_count(const tj_cut *cut)
{
    int count = cut->cell_class == TJ_CLASS_JUNCTION ? 3 : 0;
    for (int side = 0; side < 4; side++)
        count += first_along(cut, side) != NULL;
    return count;
}

/* The least penalty that a cell-by-cell argument proves stable, with a quarter to spare: for each
 * immersed cell, 1.25 m c([u])^T K^-1 c([v]), where it has m cut edges and legs and c(w) holds the
 * integrals of w against its functions' shares of the average. */
static void add_least_penalty(const samples *s, int cell, const tj_energy *energy,
                              const int *columns, tj_draft *draft)
{
    const tj_cut *cut = tj_interface_cut(s->assembly->space->interface, s->cells[cell]->cell);
    double lifted[TJ_BLOCK_COLUMNS][3] = {0}, factor = 1.25 * penalised_count(cut);
    for (int j = 0; j < draft->total; j++)
        for (int a = 0; a < 3; a++) {
            double c = integral(s, s->share[cell][energy->function[a]], s->jump[columns[j]]);
            for (int b = 0; b < a; b++)
                c -= energy->lower[a][b] * lifted[j][b];
            lifted[j][a] = c / energy->lower[a][a];
        }
    for (int i = 0; i < draft->count; i++)
        for (int j = 0; j < draft->total; j++)
            draft->entry[i][j] +=
                factor * (lifted[i][0] * lifted[j][0] + lifted[i][1] * lifted[j][1] +
                          lifted[i][2] * lifted[j][2]);
}

/* The paper's sigma / |e|. On a leg every jump is a multiple of t (1 - t), whose square two Gauss
 * points take for 1/36 instead of 1/30. */
static double fixed_penalty(const samples *s, const tj_penalised *edge)
{
    return s->assembly->options.penalty / s->length * (edge->side == TJ_ANY ? 36.0 / 30 : 1);
}

static void fill_draft(const samples *s, const tj_penalised *edge, const tj_energy *energies,
                       tj_draft *draft)
{
    static const double epsilons[] = {
        [TJ_SCHEME_SYMMETRIC] = -1, [TJ_SCHEME_INCOMPLETE] = 0, [TJ_SCHEME_NONSYMMETRIC] = 1};
    const tj_options *options = &s->assembly->options;
    int columns[TJ_BLOCK_COLUMNS] = {0};
    draft->count = s->count;
    draft->total = s->count + s->flux_count;
    for (int j = 0; j < draft->total; j++) {
        columns[j] = j < s->count ? j : TJ_BLOCK_ROWS + j - s->count;
        draft->dof[j] = s->dof[columns[j]];
    }
    for (int i = 0; i < draft->count; i++) {
        draft->excess[i] = 0;
        for (int j = 0; j < draft->total; j++) {
            const double *jump = s->jump[columns[j]];
            draft->entry[i][j] = epsilons[options->scheme] * integral(s, s->average[i], jump) -
                                 integral(s, s->average[columns[j]], s->jump[i]);
            if (options->fixed_penalty)
                draft->entry[i][j] += fixed_penalty(s, edge) * integral(s, s->jump[i], jump);
        }
    }
    for (int cell = 0; !options->fixed_penalty && cell < 2 && s->cells[cell]; cell++)
        add_least_penalty(s, cell, &energies[s->cells[cell] - s->assembly->space->elements.items],
                          columns, draft);
}

tj_status tj_edge_block(const tj_assembly *assembly, const tj_penalised *edge,
                        const tj_energy *energies, tj_pool *pool, tj_block *block, tj_error *error)
{
    const tj_cut *cut = tj_interface_cut(assembly->space->interface, edge->element->cell);
    samples s = {.assembly = assembly, .cells = {edge->element}};
    for (int32_t e = 0; e < cut->edge_count; e++)
        if (edge->side == TJ_ANY ? e == edge->leg : is_cut_along(&cut->edges[e], edge->side))
            TJ_TRY(add_stretch(&s, cut, &cut->edges[e], error));
    tj_draft draft;
    fill_draft(&s, edge, energies, &draft);
    return tj_block_keep(&draft, true, pool, block, error);
}

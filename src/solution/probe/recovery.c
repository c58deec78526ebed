/* The gradient inside the better conductor of an immersed cell, and in the cells at its corners.
 *
 * The paper's functions take their slope along a chord from the nodes on both sides of it. The
 * poorer side has the larger gradient, so its error, though small there, can exceed the whole
 * gradient on the better side. A little of it gets into the cell's own nodes, but the nodes
 * further in are good. So the gradient is taken from the quadratic that fits the nodes best,
 * over the cells that the same body reaches within two of this one.
 *
 * Where u varies much over those cells, the quadratic is the worse of the two. It then misses the
 * nodes by about as much as it misses the paper's slopes, and the cell keeps its own gradient.
 *
 * Where those nodes are too few to settle the quadratic, as in a thin strip, the paper's
 * gradient fills in. Nothing is stored in the solution, and no rank needs another. */
#include <string.h>

#include "solution/local.h"

enum { REACH = TJ_HALO, MOST_PIECES = 128, TERMS = TJ_QUADRATIC_TERMS };

/* The weight of a cut cell's node, where any other has 1. Its error is some twenty times theirs. */
static const double NEAR_CHORD = 0.003;

/* The weights of the paper's gradient across the chord, which is good, and along it. */
static const double ACROSS = 0.01, ALONG = 1e-6;

/* The weight that draws the curvature toward zero. With less, the nodes' errors grow on the way out
 * to the chord; with more, a true curvature is lost. */
static const double FLAT = 0.03;

/* The quadratic is used if it misses the paper's slopes by TRUSTED times more than the nodes. Its
 * own error gives a ratio of up to about 6, and that of the paper's slopes mostly over 12. But if
 * it misses the nodes by over the share ROUGH of a cell's rise, its own may give twice that. */
static const double TRUSTED = 8, ROUGH = 0.03, TRUSTED_IF_ROUGH = 16;

typedef struct {
    int32_t cell, piece;
} member;

typedef struct {
    const tj_solution *solution;
    int32_t cell; /* in whose unit square the fit is made, about its middle */
    member members[MOST_PIECES];
    int member_count, node_count;
    struct {
        int32_t dof;
        tj_point at;
        double weight;
    } nodes[4 * MOST_PIECES];
    double normal[TERMS][TERMS + 1]; /* the normal equations, with their right-hand side */
} fit;

static tj_point place_of(const fit *f, int32_t cell, tj_point unit)
{
    const tj_grid *grid = f->solution->space->grid;
    return tj_minus(tj_grid_unit(grid, f->cell, tj_grid_position(grid, cell, unit)),
                    (tj_point){0.5, 0.5});
}

static bool is_within(const fit *f, int32_t cell, int cells)
{
    tj_point middle = place_of(f, cell, (tj_point){0.5, 0.5});
    return tj_greater(fabs(middle.x), fabs(middle.y)) < cells + 0.5;
}

static void add_member(fit *f, member next)
{
    for (int k = 0; k < f->member_count; k++)
        if (f->members[k].cell == next.cell && f->members[k].piece == next.piece)
            return;
    const tj_cut cut = tj_view_cell(f->solution->space->interface, next.cell);
    if (f->member_count < MOST_PIECES && is_within(f, next.cell, REACH) && !tj_cut_has_line(&cut))
        f->members[f->member_count++] = next;
}

static void add_node(fit *f, const tj_cut *cut, const tj_edge *edge)
{
    const tj_space *space = f->solution->space;
    const tj_element *element = tj_space_element(space, cut->cell);
    tj_half_facet half = tj_left_half(cut, edge);
    int32_t dof = element ? *tj_half_dof_pointer(space, element, &half, 0)
                          : tj_grid_node(space->grid, cut->cell, edge->from);
    int k = 0;
    while (k < f->node_count && f->nodes[k].dof != dof)
        k++;
    if (k == f->node_count) {
        f->nodes[k].dof = dof;
        f->nodes[k].at = place_of(f, cut->cell, TJ_CORNERS[edge->from]);
        f->nodes[f->node_count++].weight = 1;
    }
    if (cut->piece_count > 1)
        f->nodes[k].weight = NEAR_CHORD;
}

/* Spreads through the pieces of one body, and lists their corners. */
static void gather(fit *f)
{
    const tj_interface *interface = f->solution->space->interface;
    for (int k = 0; k < f->member_count; k++) {
        tj_cut cut = tj_view_cell(interface, f->members[k].cell);
        for (const tj_edge *edge = cut.edges; edge < cut.edges + cut.border_count; edge++) {
            if (edge->left != f->members[k].piece)
                continue;
            if (edge->from < 4)
                add_node(f, &cut, edge);
            tj_half_facet next = tj_right_half(interface, &cut, edge);
            if (next.material == cut.materials[edge->left] &&
                !tj_grid_at_box(&interface->grid, cut.cell, tj_edge_side(edge)))
                add_member(f, (member){next.cell, next.piece});
        }
    }
}

static void add_equation(fit *f, const double row[TERMS], double value, double weight)
{
    for (int i = 0; i < TERMS; i++) {
        for (int j = 0; j < TERMS; j++)
            f->normal[i][j] += weight * row[i] * row[j];
        f->normal[i][TERMS] += weight * row[i] * value;
    }
}

static void add_slope(fit *f, tj_point at, tj_point way, tj_point slope, double weight)
{
    const double row[TERMS] = {
        0, way.x, way.y, 2 * at.x * way.x, at.y * way.x + at.x * way.y, 2 * at.y * way.y};
    add_equation(f, row, tj_inner(slope, way), weight);
}

/* The paper's gradient at the middles of the piece's chords. */
static void add_chords(fit *f, const tj_local *local)
{
    const tj_patch *patch = local->patch;
    const tj_cut *cut = patch->cut;
    for (const tj_edge *e = cut->edges + cut->border_count; e < cut->edges + cut->edge_count; e++) {
        if (e->left != patch->index && e->right != patch->index)
            continue;
        tj_point middle = tj_between(cut->vertices[e->from], cut->vertices[e->to], 0.5);
        tj_point slope = tj_stretch(tj_local_jet(local, middle).gradient, patch->size);
        tj_point normal = tj_right_normal(tj_minus(cut->vertices[e->to], cut->vertices[e->from]));
        middle = tj_minus(middle, (tj_point){0.5, 0.5});
        add_slope(f, middle, normal, slope, ACROSS);
        add_slope(f, middle, (tj_point){normal.y, -normal.x}, slope, ALONG);
    }
}

/* The matrix is positive definite, so elimination needs no pivots. */
static void solve(fit *f, double c[TERMS])
{
    for (int k = 3; k < TERMS; k++)
        f->normal[k][k] += FLAT;
    for (int k = 0; k < TERMS; k++)
        for (int i = k + 1; i < TERMS; i++)
            for (int j = TERMS; j >= k; j--)
                f->normal[i][j] -= f->normal[i][k] / f->normal[k][k] * f->normal[k][j];
    for (int k = TERMS - 1; k >= 0; k--) {
        c[k] = f->normal[k][TERMS];
        for (int j = k + 1; j < TERMS; j++)
            c[k] -= f->normal[k][j] * c[j];
        c[k] /= f->normal[k][k];
    }
}

/* Whether a patch is the better piece of an immersed cell, or a whole cell at a corner of one. */
static bool needs_recovery(const tj_space *space, const tj_patch *patch)
{
    if (patch->kind == TJ_CELL_IMMERSED)
        return tj_space_element(space, patch->cell)->better >> patch->index & 1;
    for (int k = 0; patch->kind == TJ_CELL_BILINEAR && k < 4; k++)
        if (tj_space_is_in_better_piece(space, patch->dof[k]))
            return true;
    return false;
}

static tj_jet quadratic_at(const double c[TERMS], tj_point p)
{
    tj_point slope = {c[1] + 2 * c[3] * p.x + c[4] * p.y, c[2] + c[4] * p.x + 2 * c[5] * p.y};
    return (tj_jet){c[0] + ((c[1] + slope.x) * p.x + (c[2] + slope.y) * p.y) / 2, slope};
}

/* The greatest squared difference from the paper's slopes, at the ends of the body's chords in this
 * cell and the next ones. Every rank has the same functions that far. */
static double miss_of_slopes(const fit *f, const double c[TERMS])
{
    const tj_space *space = f->solution->space;
    double most = 0;
    for (const member *m = f->members; m < f->members + f->member_count; m++) {
        const tj_cut *cut = tj_interface_cut(space->interface, m->cell);
        if (!cut || !is_within(f, m->cell, 1) ||
            tj_space_element(space, m->cell)->kind != TJ_CELL_IMMERSED)
            continue;
        tj_patch patch;
        tj_local local;
        tj_patch_get(space, tj_space_element(space, m->cell), m->piece, &patch);
        tj_local_on(f->solution, &patch, &local);
        for (int32_t v = 4; v < cut->vertex_count; v++) {
            tj_point paper = tj_stretch(tj_local_jet(&local, cut->vertices[v]).gradient,
                                        tj_grid_size(space->grid, f->cell));
            tj_point miss =
                tj_minus(paper, quadratic_at(c, place_of(f, m->cell, cut->vertices[v])).gradient);
            most = tj_greater(most, tj_inner(miss, miss));
        }
    }
    return most;
}

/* The variance of the nodes' values about the quadratic. */
static double miss_of_nodes(const fit *f, double base, const double c[TERMS])
{
    double sum = 0;
    for (int k = 0; k < f->node_count; k++) {
        double miss =
            f->solution->values[f->nodes[k].dof] - base - quadratic_at(c, f->nodes[k].at).value;
        sum += miss * miss;
    }
    return sum / (f->node_count - TERMS);
}

/* False if the body has too few nodes here, or if the cell's own gradient is the better. */
static bool fit_quadratic(const tj_solution *solution, const tj_patch *patch, double c[TERMS])
{
    fit f; /* too large to clear */
    f.solution = solution;
    f.cell = patch->cell;
    f.members[0] = (member){patch->cell, patch->index};
    f.member_count = 1;
    f.node_count = 0;
    memset(f.normal, 0, sizeof f.normal);
    gather(&f);
    if (f.node_count <= TERMS)
        return false;
    const double base = solution->values[patch->dof[0]]; /* so a large constant costs no digits */
    for (int k = 0; k < f.node_count; k++) {
        tj_point p = f.nodes[k].at;
        add_equation(&f, (double[TERMS]){1, p.x, p.y, p.x * p.x, p.x * p.y, p.y * p.y},
                     solution->values[f.nodes[k].dof] - base, f.nodes[k].weight);
    }
    if (patch->cut) {
        tj_local local;
        tj_local_on(solution, patch, &local);
        add_chords(&f, &local);
    }
    solve(&f, c);
    double miss = sqrt(miss_of_nodes(&f, base, c));
    bool rough = miss > ROUGH * tj_magnitude((tj_point){c[1], c[2]});
    return sqrt(miss_of_slopes(&f, c)) > (rough ? TRUSTED_IF_ROUGH : TRUSTED) * miss;
}

void tj_recover_gradient_with(const tj_solution *solution, tj_recovery *last, tj_sample *sample)
{
    const tj_space *space = solution->space;
    if (sample->material == TJ_ANY || !space->in_better_piece)
        return;
    const tj_cut *cut = tj_interface_cut(space->interface, sample->cell);
    int32_t piece = cut ? cut->triangles[sample->triangle].piece : 0;
    if (!last->known || last->cell != sample->cell || last->piece != piece) {
        tj_patch patch;
        tj_patch_of_triangle(space, sample->cell, sample->triangle, &patch);
        last->known = true;
        last->cell = sample->cell;
        last->piece = piece;
        last->fitted =
            needs_recovery(space, &patch) && fit_quadratic(solution, &patch, last->terms);
    }
    if (!last->fitted)
        return;
    tj_point slope =
        quadratic_at(last->terms, tj_minus(sample->unit, (tj_point){0.5, 0.5})).gradient;
    tj_point size = tj_grid_size(space->grid, sample->cell);
    sample->dx = slope.x / size.x;
    sample->dy = slope.y / size.y;
}

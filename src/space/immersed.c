#include "space/immersed.h"

#include <math.h>

#include "base/machine.h"
#include "space/patch.h"

typedef struct {
    double of[4]; /* a, b, c, d */
} functional;

static functional value_at(tj_point p)
{
    return (functional){{1, p.x, p.y, p.x * p.y}};
}

static functional derivative_at(tj_point p, tj_point direction)
{
    return (functional){{0, direction.x, direction.y, direction.x * p.y + direction.y * p.x}};
}

static void add(tj_local_system *system, int row, int piece, double factor, functional f)
{
    for (int k = 0; k < 4; k++)
        system->matrix[4 * piece + k][row] += factor * f.of[k];
}

static void add_continuity(tj_local_system *system, int *row, const tj_edge *chord, functional f)
{
    add(system, *row, chord->left, 1, f);
    add(system, *row, chord->right, -1, f);
    ++*row;
}

/* A beta that itself steps at the interface may be read on the wrong side of the step. That shows
 * as a gap between its value on the chord and that within the piece. */
static tj_status compare_within(const tj_space *space, const tj_cut *cut, int piece,
                                double on_chord, tj_local_system *system, tj_error *error)
{
    const double greatest_ratio = 1.1;
    int material = cut->materials[piece];
    for (int32_t t = 0; space->model->materials[material].xx.field && t < cut->triangle_count;
         t++) {
        if (cut->triangles[t].piece != piece)
            continue;
        tj_point centre = {0};
        for (int k = 0; k < 3; k++) {
            tj_point vertex = cut->vertices[cut->triangles[t].vertex[k]];
            centre = (tj_point){centre.x + vertex.x / 3, centre.y + vertex.y / 3};
        }
        tj_point at = tj_grid_point(space->grid, cut->cell, centre);
        tj_points point = {.count = 1, .x = &at.x, .y = &at.y, .t = space->time};
        tj_betas beta;
        TJ_TRY(tj_model_beta(space->model, material, &point, &beta, error));
        if (fmax(beta.xx[0] / on_chord, on_chord / beta.xx[0]) > greatest_ratio)
            system->contrast = INFINITY;
    }
    return TJ_OK;
}

/* The flux is linear along a chord, so its integral is the length times its middle value. The row
 * is scaled by the length and the larger beta, which keeps short chords well conditioned. */
static tj_status add_flux(const tj_space *space, const tj_cut *cut, const tj_edge *chord,
                          tj_point middle, int row, tj_local_system *system, tj_error *error)
{
    const tj_mesh *mesh = space->grid->mesh;
    tj_point at = tj_grid_point(space->grid, cut->cell, middle), normal;
    double length = tj_measure(mesh, cut->vertices[chord->from], cut->vertices[chord->to], &normal);
    tj_points point = {.count = 1, .x = &at.x, .y = &at.y, .t = space->time};
    const int pieces[2] = {chord->left, chord->right};
    tj_point conormal[2];
    double least[2], most[2];
    for (int k = 0; k < 2; k++) {
        tj_betas beta;
        TJ_TRY(tj_model_beta(space->model, cut->materials[pieces[k]], &point, &beta, error));
        TJ_TRY(compare_within(space, cut, pieces[k], beta.xx[0], system, error));
        tj_point flux = tj_beta_times(&beta, 0, normal);
        conormal[k] = (tj_point){flux.x / mesh->hx, flux.y / mesh->hy};
        tj_eigenvalues(beta.xx[0], beta.yy[0], beta.xy[0], &least[k], &most[k]);
    }
    system->contrast = fmax(system->contrast, fmax(most[0] / least[1], most[1] / least[0]));
    double scale = fmin(mesh->hx, mesh->hy) / fmax(most[0], most[1]);
    for (int k = 0; k < 2; k++)
        add(system, row, pieces[k], k ? scale : -scale, derivative_at(middle, conormal[k]));
    system->functions[4 + system->flux_count++][row] = scale / length;
    return TJ_OK;
}

static bool is_inside(tj_point p)
{
    return p.x > 0 && p.x < 1 && p.y > 0 && p.y < 1;
}

/* Equal values at both ends are stated as one value and the tangential derivative. */
static tj_status add_chord(const tj_space *space, const tj_cut *cut, const tj_edge *chord, int *row,
                           tj_local_system *system, tj_error *error)
{
    tj_point from = cut->vertices[chord->from], to = cut->vertices[chord->to];
    tj_point middle = {(from.x + to.x) / 2, (from.y + to.y) / 2};
    double dx = to.x - from.x, dy = to.y - from.y, length = sqrt(dx * dx + dy * dy);
    if (cut->cell_class != TJ_CLASS_JUNCTION) {
        add_continuity(system, row, chord, value_at(from));
        add_continuity(system, row, chord, (functional){{0, 0, 0, 1}});
    } else if (system->flux_count < 2) { /* the third leg's value at the junction follows */
        add_continuity(system, row, chord, value_at(is_inside(from) ? from : to));
    }
    add_continuity(system, row, chord, derivative_at(middle, (tj_point){dx / length, dy / length}));
    return add_flux(space, cut, chord, middle, (*row)++, system, error);
}

tj_status tj_local_system_fill(const tj_space *space, const tj_cut *cut, tj_local_system *system,
                               tj_error *error)
{
    *system = (tj_local_system){.order = 4 * cut->piece_count};
    int row = 4;
    for (int32_t e = 0; e < cut->edge_count; e++) {
        const tj_edge *edge = &cut->edges[e];
        if (edge->right >= 0) {
            TJ_TRY(add_chord(space, cut, edge, &row, system, error));
        } else if (edge->from < 4) {
            add(system, edge->from, edge->left, 1, value_at(cut->vertices[edge->from]));
            system->functions[edge->from][edge->from] = 1;
        }
    }
    return TJ_OK;
}

static double size_at(const tj_local_system *system, int piece, tj_point p)
{
    functional f = value_at(p);
    double size = 0;
    for (int k = 0; k < 4; k++) {
        const double *c = &system->functions[k][4 * piece];
        double value = fabs(c[0] + c[1] * f.of[1] + c[2] * f.of[2] + c[3] * f.of[3]);
        size = isnan(value) ? INFINITY : value > size ? value : size;
    }
    return size;
}

static double size_of(const tj_cut *cut, const tj_local_system *system)
{
    double size = 1;
    for (int32_t e = 0; e < cut->edge_count; e++) {
        const tj_edge *edge = &cut->edges[e];
        if (edge->right >= 0)
            size =
                tj_greater(size, tj_greater(size_at(system, edge->left, cut->vertices[edge->from]),
                                            size_at(system, edge->left, cut->vertices[edge->to])));
    }
    return size;
}

double tj_local_system_solve(const tj_lapack *lapack, const tj_cut *cut, tj_local_system *system)
{
    const int stride = TJ_MAX_ORDER, functions = 4 + system->flux_count;
    int pivots[TJ_MAX_ORDER], info = 0;
    lapack->dgesv_(&system->order, &functions, system->matrix[0], &stride, pivots,
                   system->functions[0], &stride, &info);
    return info == 0 ? size_of(cut, system) : INFINITY;
}

enum { FLUX_ROW = 7 }; /* of a system with one chord */

/* Its nodal row reads the constant term of that piece alone. */
static int piece_of_corner(const tj_local_system *system, int corner)
{
    return system->matrix[4][corner] != 0;
}

/* The flux row, applied to a function of the two pieces. */
static double flux_jump(const tj_local_system *system, const double first[4],
                        const double second[4])
{
    double sum = 0;
    for (int k = 1; k < 4; k++)
        sum += system->matrix[k][FLUX_ROW] * first[k] + system->matrix[4 + k][FLUX_ROW] * second[k];
    return sum;
}

/* Each function is the plain bilinear one, or zero, plus a multiple of one kink: the continuous
 * function that vanishes at the nodes and bends along the chord. The flux row gives its share. */
double tj_local_system_eliminate(const tj_cut *cut, tj_local_system *system)
{
    const tj_edge *chord = cut->edges;
    while (chord->right < 0)
        chord++;
    tj_point from = cut->vertices[chord->from], to = cut->vertices[chord->to];
    tj_point normal = {to.y - from.y, from.x - to.x};
    double kink[2][4] = {0}; /* on each piece, it interpolates the height of the other's nodes */
    for (int corner = 0; corner < 4; corner++) {
        tj_point p = cut->vertices[corner];
        double height = normal.x * (p.x - from.x) + normal.y * (p.y - from.y);
        int piece = piece_of_corner(system, corner);
        for (int k = 0; k < 4; k++)
            kink[!piece][k] += (piece ? -height : height) * tj_nodal_polynomials[corner][k];
    }
    double per_jump = 1 / flux_jump(system, kink[0], kink[1]);
    for (int f = 0; f < 5; f++) {
        static const double nothing[4];
        const double *plain = f < 4 ? tj_nodal_polynomials[f] : nothing;
        double multiple =
            (system->functions[f][FLUX_ROW] - flux_jump(system, plain, plain)) * per_jump;
        for (int k = 0; k < 8; k++)
            system->functions[f][k] = plain[k % 4] + multiple * kink[k / 4][k % 4];
    }
    return size_of(cut, system);
}

#include "space/patch.h"

#include <string.h>

#include "base/machine.h"

double tj_twice_area(tj_point a, tj_point b, tj_point c)
{
    double ux = b.x - a.x, uy = b.y - a.y, vx = c.x - a.x, vy = c.y - a.y, product = uy * vx;
    return fma(ux, vy, -product) + fma(-uy, vx, product);
}

double tj_triangle_distance(const tj_point corners[3], tj_point p)
{
    double least = INFINITY;
    for (int k = 0; k < 3; k++) {
        tj_point a = corners[k], b = corners[(k + 1) % 3];
        double ex = b.x - a.x, ey = b.y - a.y, px = p.x - a.x, py = p.y - a.y;
        if (ex * py - ey * px >= 0)
            continue;
        double along = fmin(1, fmax(0, (px * ex + py * ey) / (ex * ex + ey * ey)));
        px -= along * ex;
        py -= along * ey;
        least = fmin(least, px * px + py * py);
    }
    return least == INFINITY ? 0 : sqrt(least);
}

static void fill_triangle(const tj_space *space, const tj_element *element, const tj_cut *cut,
                          tj_patch *patch)
{
    const int32_t *vertex = cut->triangles[patch->index].vertex;
    const tj_point p[3] = {cut->vertices[vertex[0]], cut->vertices[vertex[1]],
                           cut->vertices[vertex[2]]};
    double inverse = 1 / tj_twice_area(p[0], p[1], p[2]);
    patch->count = patch->total = 3;
    patch->origin = p[0];
    for (int k = 0; k < 3; k++) {
        tj_point next = p[(k + 1) % 3], last = p[(k + 2) % 3];
        patch->dof[k] = tj_space_dof(space, element, vertex[k], patch->material);
        patch->polynomial[k][0] = k == 0;
        patch->polynomial[k][1] = (next.y - last.y) * inverse;
        patch->polynomial[k][2] = (last.x - next.x) * inverse;
        patch->polynomial[k][3] = 0;
    }
}

bool tj_patch_get(const tj_space *space, const tj_element *element, int32_t index, tj_patch *patch)
{
    const tj_cut *cut = tj_interface_cut(space->interface, element->cell);
    bool fitted = cut && element->kind == TJ_CELL_FITTED;
    patch->cell = element->cell;
    patch->index = index;
    patch->kind = element->kind;
    patch->scale = (tj_point){1 / space->grid->mesh->hx, 1 / space->grid->mesh->hy};
    patch->material = cut ? cut->materials[fitted ? cut->triangles[index].piece : index]
                          : space->interface->labels[element->cell];
    if (tj_is_hole(space->interface->problem, patch->material))
        return false;
    if (fitted) {
        fill_triangle(space, element, cut, patch);
        return true;
    }
    patch->count = 4;
    patch->total = 4 + element->flux_count;
    patch->origin = (tj_point){0, 0};
    for (int k = 0; k < TJ_PATCH_DOFS; k++)
        patch->dof[k] = k < 4 ? element->corner_dof[k] : element->first_flux + k - 4;
    const double(*polynomials)[4] =
        cut ? &element->polynomials[index * patch->total] : tj_nodal_polynomials;
    memcpy(patch->polynomial, polynomials, sizeof tj_nodal_polynomials);
    for (int k = 4; k < patch->total; k++)
        for (int c = 0; c < 4; c++)
            patch->polynomial[k][c] = polynomials[k][c];
    return true;
}

bool tj_patch_of_triangle(const tj_space *space, int32_t cell, int32_t triangle, tj_patch *patch)
{
    const tj_element *element = tj_space_element(space, cell);
    const tj_cut *cut = tj_interface_cut(space->interface, cell);
    if (!element) {
        tj_element in_span = {.cell = cell};
        for (int k = 0; k < 4; k++)
            in_span.corner_dof[k] = tj_grid_node(space->grid, cell, k);
        return space->interface->labels[cell] >= 0 && tj_patch_get(space, &in_span, 0, patch);
    }
    if (cut && element->kind == TJ_CELL_IMMERSED)
        return tj_patch_get(space, element, cut->triangles[triangle].piece, patch);
    return tj_patch_get(space, element, cut ? triangle : 0, patch);
}

static bool has_vertex(const tj_triangle *triangle, int32_t vertex)
{
    return triangle->vertex[0] == vertex || triangle->vertex[1] == vertex ||
           triangle->vertex[2] == vertex;
}

void tj_patch_of_bank(const tj_space *space, const tj_bank *bank, tj_patch *patch)
{
    const tj_element *element = tj_space_element(space, bank->cell);
    int32_t index = bank->piece;
    if (element->kind == TJ_CELL_FITTED) {
        const tj_cut *cut = tj_interface_cut(space->interface, bank->cell);
        for (index = 0; index < cut->triangle_count - 1; index++) {
            const tj_triangle *triangle = &cut->triangles[index];
            if (triangle->piece == bank->piece && has_vertex(triangle, bank->from) &&
                has_vertex(triangle, bank->to))
                break;
        }
    }
    tj_patch_get(space, element, index, patch);
}

/* In differences, so that a large constant in u costs the gradient no digits. */
void tj_patch_combine(const tj_patch *patch, const double *values, double polynomial[4])
{
    double first = values[patch->dof[0]];
    memset(polynomial, 0, 4 * sizeof *polynomial);
    for (int k = 1; k < patch->total; k++) {
        double weight = values[patch->dof[k]] - (k < patch->count ? first : 0);
        for (int c = 0; c < 4; c++)
            polynomial[c] += weight * patch->polynomial[k][c];
    }
    polynomial[0] += first;
}

/* About the first point, a gradient is g + c (y, x) in the unit square. So the integrals follow
 * from beta's moments there. */
TJ_VECTORISED void tj_patch_stiffness(const tj_patch *patch, const tj_quadrature *rule,
                                      const tj_betas *beta, double stiffness[4][TJ_PATCH_DOFS])
{
    const tj_point centre = rule->unit[0], scale = patch->scale;
    double xx = 0, yy = 0, xy = 0, along_x = 0, along_y = 0, twist = 0;
    for (int q = 0; q < rule->count; q++) {
        tj_point turn = {(rule->unit[q].y - centre.y) * scale.x,
                         (rule->unit[q].x - centre.x) * scale.y};
        tj_point flux = tj_beta_times(beta, (size_t)q, turn);
        double weight = rule->weight[q];
        xx += weight * beta->xx[q];
        yy += weight * beta->yy[q];
        xy += weight * beta->xy[q];
        along_x += weight * flux.x;
        along_y += weight * flux.y;
        twist += weight * (flux.x * turn.x + flux.y * turn.y);
    }
    tj_point gradient[TJ_PATCH_DOFS];
    for (int k = 0; k < patch->total; k++)
        gradient[k] = tj_patch_jet(patch, patch->polynomial[k], centre).gradient;
    for (int i = 0; i < patch->count && i < patch->total; i++) {
        tj_point g = gradient[i];
        double c = patch->polynomial[i][3];
        tj_point flux = {xx * g.x + xy * g.y + along_x * c, xy * g.x + yy * g.y + along_y * c};
        double moment = along_x * g.x + along_y * g.y + twist * c;
        for (int j = i; j < patch->total; j++) {
            stiffness[i][j] =
                flux.x * gradient[j].x + flux.y * gradient[j].y + moment * patch->polynomial[j][3];
            if (j < patch->count)
                stiffness[j][i] = stiffness[i][j];
        }
    }
}

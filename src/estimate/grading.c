/* A detail that is far smaller than its leaf is missed by every order alike, so no comparison of
 * orders would find it. Leaves are therefore split until each holds only a few inner vertices,
 * which stand for corners and small curves, and until each singular corner is apart from what lies
 * near. */
#include "estimate/grading.h"

#include "base/communicator.h"
#include "space/corners.h"

/* A leaf may hold this many inner vertices: a small rectangle is no reason to refine. */
enum { FEW_VERTICES = 4 };

/* A corner with a larger exponent is too mild to be set apart from its neighbours. */
static const double WORTH_GRADING = 0.99;

/* A facet may be a corner's own leg if the sine of its angle to the ray from there is below this.
 */
static const double ALONG_RAY = 0.5;

typedef struct {
    const tj_interface *interface;
    const tj_task *task;
    int deepest;
    tj_pool pool;
    TJ_LIST(tj_address) cells; /* to be split */

    /* The corner in hand */
    const tj_corner_wedge *wedge;
    double distance; /* to the nearest facet that is not one of its legs */
} grader;

/* Moves the points that lie in one child to the front, and counts them. */
static int32_t take_quarter(tj_point *units, int32_t count, int k)
{
    int32_t taken = 0;
    for (int32_t n = 0; n < count; n++) {
        tj_point unit = units[n];
        if ((unit.x > 0.5) + 2 * (unit.y > 0.5) != k)
            continue;
        units[n] = units[taken];
        units[taken++] = tj_minus(tj_along(unit, unit, 1), (tj_point){k % 2, k > 1});
    }
    return taken;
}

static bool separate(grader *g, tj_address cell, tj_point *units, int32_t count)
{
    if (count <= FEW_VERTICES || cell.level >= g->deepest)
        return true;
    bool fits = TJ_PUSH(&g->pool, g->cells, cell);
    for (int k = 0; k < 4 && fits; k++) {
        int32_t taken = take_quarter(units, count, k);
        fits = separate(g, tj_address_child(cell, k), units, taken);
        units += taken;
        count -= taken;
    }
    return fits;
}

static tj_status mark_crowded(grader *g)
{
    const tj_interface *interface = g->interface;
    TJ_LIST(tj_point) units = {0};
    for (size_t c = 0; c < interface->cuts.count; c++) {
        const tj_cut *cut = &interface->cuts.items[c];
        units.count = 0;
        for (int32_t k = 4; k < cut->vertex_count && tj_grid_owns(&interface->grid, cut->cell); k++)
            if (!tj_sides_of(cut->vertices[k]))
                TJ_NEED(TJ_PUSH(&g->pool, units, cut->vertices[k]), g->task->error);
        TJ_NEED(separate(g, tj_grid_address(&interface->grid, cut->cell), units.items,
                         (int32_t)units.count),
                g->task->error);
    }
    return TJ_OK;
}

static bool is_like_a_leg(const grader *g, const tj_facet *facet)
{
    for (int k = 0; k < g->wedge->leg_count; k++)
        if (tj_is_like_leg(g->interface, facet, &g->wedge->legs[k]))
            return true;
    return false;
}

static void look_in_leaf(void *context, int32_t cell, tj_point shift)
{
    grader *g = context;
    const tj_interface *interface = g->interface;
    const tj_point corner = tj_minus(g->wedge->legs->position, shift);
    for (size_t k = tj_first_facet(interface, cell);
         k < interface->facets.count && interface->facets.items[k].half[0].cell == cell; k++) {
        const tj_facet *facet = &interface->facets.items[k];
        tj_point ends[2];
        for (int end = 0; end < 2; end++) {
            tj_point unit = tj_half_end(interface, &facet->half[0], end);
            ends[end] = tj_stretch(tj_minus(tj_grid_position(&interface->grid, cell, unit), corner),
                                   tj_mesh_root_size(interface->mesh));
        }
        double distance = tj_segment_distance((tj_point){0, 0}, ends[0], ends[1]);
        double height = fabs(tj_cross(ends[0], ends[1])) / tj_distance(ends[0], ends[1]);
        bool own = height <= ALONG_RAY * distance && is_like_a_leg(g, facet);
        if (distance > 0 && !own && !tj_facet_is_idle(facet))
            g->distance = fmin(g->distance, distance);
    }
}

/* Splits all the cells of each level that touch the corner. */
static bool grade_corner(grader *g, double coarseness)
{
    const tj_mesh *mesh = g->interface->mesh;
    const tj_point at = g->wedge->legs->position;
    const tj_facet *leg = &g->interface->facets.items[g->wedge->legs->facet];
    const double root = tj_mesh_root_length(mesh);
    const tj_point sides = tj_mesh_root_size(mesh);
    int level = tj_grid_level(&g->interface->grid, leg->half[0].cell);
    g->distance = root * tj_level_scale(level) / coarseness;
    tj_grid_search(&g->interface->grid,
                   tj_box_widen(tj_box_around(at, at), fmin(1, g->distance / sides.x),
                                fmin(1, g->distance / sides.y)),
                   true, look_in_leaf, g);
    const double rounding = 1e-6; /* which must not decide for a distance of just one cell */
    const double size = coarseness * g->distance * (1 + rounding);
    for (; level < g->deepest && root * tj_level_scale(level) > size; level++)
        for (int k = 0; k < 4; k++) {
            double x = ldexp(at.x, level), y = ldexp(at.y, level);
            tj_address cell = {(int64_t)(k % 2 ? floor(x) : ceil(x) - 1),
                               (int64_t)(k / 2 ? floor(y) : ceil(y) - 1), level};
            if (tj_mesh_wrap(mesh, g->interface->grid.periodic_x, g->interface->grid.periodic_y,
                             &cell) &&
                !TJ_PUSH(&g->pool, g->cells, cell))
                return false;
        }
    return true;
}

static tj_status mark_corners(grader *g, const tj_model *model, double t, double coarseness)
{
    tj_corner_wedges wedges = {0};
    TJ_TRY(tj_find_wedges(&(tj_corner_search){g->interface, model, t, .tangents = true}, &g->pool,
                          &wedges, g->task->error));
    for (size_t k = 0; k < wedges.count; k++) {
        g->wedge = &wedges.items[k];
        if (g->wedge->modes.least < WORTH_GRADING &&
            tj_grid_holds(&g->interface->grid, g->wedge->legs->position))
            TJ_NEED(grade_corner(g, coarseness), g->task->error);
    }
    return TJ_OK;
}

static tj_status split_marked(grader *g, tj_mesh **mesh)
{
    const tj_grid *grid = &g->interface->grid;
    void *all = NULL;
    size_t bytes = 0;
    TJ_TRY(tj_gather(g->task, g->cells.items, g->cells.count * sizeof(tj_address), &g->pool, &all,
                     &bytes));
    tj_splits splits = {all, bytes / sizeof(tj_address), grid->periodic_x, grid->periodic_y};
    return tj_agree(g->task, tj_mesh_refine(grid->mesh, splits, mesh, g->task->error));
}

tj_status tj_grade_mesh(const tj_interface *interface, const tj_model *model, double t,
                        double coarseness, tj_mesh **mesh, const tj_task *task)
{
    grader g = {interface, task, tj_mesh_deepest_level(interface->mesh)};
    tj_status status = mark_crowded(&g);
    if (status == TJ_OK)
        status = mark_corners(&g, model, t, coarseness);
    status = tj_agree(task, status);
    if (status == TJ_OK)
        status = split_marked(&g, mesh);
    tj_pool_clear(&g.pool);
    return status;
}

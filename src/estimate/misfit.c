#include "estimate/misfit.h"

#include "base/communicator.h"
#include "solver/check/unseen.h"

/* What lies between a warp and its curve has no net area, so it matters only as far as the energy
 * varies with it, which goes as the slope between them. At the tip of a thin shape the energy is
 * also far denser than in the rest of the triangle. This factor was chosen with thin elliptic
 * holes. */
static const double PER_SLOPE = 40;

/* In the side's own lengths, or their squares. */
typedef struct {
    double length, area;
    double strip; /* the area whose energy is in doubt */
} doubt;

/* A chord that was left straight loses all of its bulge. */
static doubt doubt_of(const tj_cut *cut, int32_t half_edge, double length)
{
    const int32_t edge = -1 - cut->triangles[half_edge / 3].across[half_edge % 3];
    if (edge < 0 || cut->arcs[edge].curve == 0)
        return (doubt){0};
    if (!cut->warps) {
        const double bulge = fabs(cut->arcs[edge].bulge) / length;
        return (doubt){8 * bulge * bulge / 3, 2 * bulge / 3, 2 * bulge / 3};
    }
    const tj_misfit misfit = cut->warps[half_edge].misfit;
    const double strip = misfit.distance * PER_SLOPE * misfit.slope;
    return (doubt){tj_lesser(misfit.slope * misfit.slope, 1), tj_lesser(strip, misfit.distance),
                   strip};
}

double tj_energy_in_doubt(const tj_patch *patch)
{
    if (patch->kind != TJ_CELL_FITTED || !patch->cut->arcs)
        return 0;
    const tj_point *vertices = patch->map.vertices;
    tj_point sides[3];
    double strips = 0;
    for (int k = 0; k < 3; k++) {
        sides[k] = tj_stretch(tj_minus(vertices[(k + 1) % 3], vertices[k]), patch->size);
        const double length = tj_magnitude(sides[k]);
        strips += doubt_of(patch->cut, 3 * patch->index + k, length).strip * length * length;
    }
    return strips > 0 ? tj_lesser(2 * strips / fabs(tj_cross(sides[0], sides[1])), 1) : 0;
}

/* The carrier whose data are integrated along a facet, or TJ_ANY. */
static int carrier_of(const tj_interface *interface, const tj_facet *facet)
{
    return facet->kind == TJ_FACET_OUTLINE && !tj_facet_traits(interface, facet)->natural
               ? TJ_ANY
               : tj_facet_carrier(interface, facet);
}

/* `lengths` are by carrier. */
static double share_of(const tj_interface *interface, const tj_facet *facet, const double *lengths)
{
    const tj_half_facet *half = &facet->half[0];
    const double length = tj_magnitude(tj_half_chord(interface, half));
    const doubt own = doubt_of(tj_interface_cut(interface, half->cell), half->half_edge, length);
    const int carrier = carrier_of(interface, facet);
    double share = carrier == TJ_ANY ? 0 : own.length * length / lengths[carrier];
    for (int h = 0; h < tj_facet_halves(facet); h++) {
        const int m = facet->half[h].material;
        const tj_material *material = &interface->problem->spec.materials[m];
        if ((material->source || material->reaction) && interface->areas[m] > 0)
            share += own.area * length * length / interface->areas[m];
    }
    return share;
}

static void add_evenly(tj_indicator *indicators, int32_t cell, double share)
{
    for (int quarter = 0; indicators && quarter < 4; quarter++)
        indicators[cell].quarters[quarter] += share / 4;
}

tj_status tj_data_in_doubt(const tj_interface *interface, tj_indicator *indicators, double *share,
                           const tj_task *task)
{
    const tj_problem *problem = interface->problem;
    const size_t carriers = problem->parts.count + (size_t)problem->spec.contact_count;
    tj_pool pool = {0};
    double *lengths = TJ_ARRAY(&pool, double, carriers + 1);
    const tj_status status = tj_agree(task, lengths ? TJ_OK : tj_no_memory(task->error));
    if (status != TJ_OK || !lengths) {
        tj_pool_clear(&pool);
        return status;
    }
    for (size_t k = 0; k < interface->facets.count; k++) {
        const tj_facet *facet = &interface->facets.items[k];
        const int carrier = carrier_of(interface, facet);
        if (carrier != TJ_ANY && tj_grid_owns(&interface->grid, facet->half[0].cell))
            lengths[carrier] += tj_magnitude(tj_half_chord(interface, &facet->half[0]));
    }
    tj_reduce(task->communicator, TJ_SUM, lengths, carriers + 1);
    *share = 0;
    for (size_t k = 0; k < interface->facets.count; k++) {
        const tj_facet *facet = &interface->facets.items[k];
        const int32_t cell = facet->half[0].cell;
        if (facet->arc.curve == 0 || !tj_grid_owns(&interface->grid, cell))
            continue;
        const double own = share_of(interface, facet, lengths);
        *share += own;
        add_evenly(indicators, cell, own);
    }
    tj_reduce(task->communicator, TJ_SUM, share, 1);
    tj_pool_clear(&pool);
    return TJ_OK;
}

tj_status tj_data_unseen(const tj_solution *solution, tj_indicator *indicators,
                         tj_unseen_sums *sums, const tj_task *task)
{
    const tj_interval nodal = tj_nodal_range(solution);
    tj_unseen found;
    const tj_status status = tj_find_unseen(solution, false, nodal.hi - nodal.lo, &found, task);
    *sums = (tj_unseen_sums){found.share};
    for (size_t k = 0; status == TJ_OK && k < found.findings.count; k++) {
        sums->added += found.findings.items[k].share;
        add_evenly(indicators, found.findings.items[k].cell, found.findings.items[k].share);
    }
    tj_pool_clear(&found.pool);
    TJ_TRY(status);
    tj_reduce(task->communicator, TJ_SUM, &sums->added, 1);
    return TJ_OK;
}

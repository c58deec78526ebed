/* A solution's insides. */
#ifndef TJ_SOLUTION_SOLUTION_H
#define TJ_SOLUTION_SOLUTION_H

#include "assembly/load.h"
#include "field/level_set.h"
#include "solution/view.h"
#include "space/bends.h"

/* Integrals over one material, or one connected component of the domain. */
typedef struct {
    double volume, integral, dissipation;
    tj_point gradient;
} tj_totals;

void tj_totals_add(tj_totals *totals, const tj_totals *other);

#define TJ_EMPTY_RANGE ((tj_range){.least = INFINITY, .greatest = -INFINITY})

void tj_range_add(tj_range *range, double value, tj_point at);
void tj_range_join(tj_range *range, const tj_range *other);

/* Collective. Joins each of the ranges with those of the other ranks. */
tj_status tj_ranges_share(tj_range *ranges, int count, const tj_task *task);

/* Results that are worked out when first asked for. Threads that race keep the first. */
typedef void *_Atomic tj_cache;

struct tj_solution {
    tj_refcount refcount;
    tj_pool pool;
    tj_space *space;
    tj_model *model;
    tj_options options;
    double *values; /* by dof */
    tj_bends bends; /* of the corrected scheme */
    double t;
    tj_assembly *assembly; /* with `loads`, the equations that it solves; NULL if it solves none */
    double *loads;         /* NULL if `flows` were filled in another way */
    double *remainder;     /* what rounding took from `values`, if flows would show it; else NULL */
    tj_cache totals, ranges, flows;
    tj_resolution lattice; /* on which files sample it, unless they are told otherwise */
    tj_warnings warnings;
    tj_info info;
};

static inline bool tj_is_bent(const tj_solution *solution)
{
    return solution->bends.along[0] != NULL;
}

/* A solution of zeroes, with the warnings and timings of its space. */
tj_status tj_solution_new(tj_space *space, tj_model *model, const tj_options *options, double t,
                          tj_solution **solution, tj_error *error);

/* The mean of beta's two principal values, in the middle of a patch. */
tj_status tj_patch_beta(const tj_solution *solution, const tj_patch *patch, double *mean,
                        tj_error *error);

/* One block's rows of A u - b. */
void tj_solution_residual(const tj_solution *solution, int32_t block,
                          double residual[TJ_BLOCK_SIZE]);

/* Collective. Unless the cache is full already, fills it with so many bytes, which start as zeroes.
 */
typedef tj_status tj_cache_function(const tj_solution *solution, void *room, const tj_task *task);
tj_status tj_solution_remember(const tj_solution *solution, const tj_cache *cache, size_t bytes,
                               tj_cache_function *function, tj_error *error);

/* Sets every node from a datum, or if that is NULL from its material's exact solution,
 * and the flux functions from the flux jumps. */
tj_status tj_solution_fill(tj_solution *solution, const tj_datum *datum, const tj_task *task);

/* Sets every node from a solution on another space of the same interface. */
tj_status tj_solution_transfer(tj_solution *solution, const tj_solution *from, const tj_task *task);

/* One member of a local probe; NaN if that has no value or fails. */
double tj_solution_probed(const tj_solution *solution, tj_point point, int material,
                          tj_probed member);

/* A local probe that reaches a cell's width into holes, whose outlines differ from grid to grid. */
tj_status tj_solution_extend(const tj_solution *solution, tj_point point, tj_probe *probe,
                             tj_error *error);

/* Collective. Adds to `count` totals: by material, or with `groups` by each unknown's entry there,
 * leaving out those with a negative one and the dissipation. */
tj_status tj_solution_sum(const tj_solution *solution, const int32_t *groups, int count,
                          tj_totals *totals, const tj_task *task);

/* Collective. The totals by material. */
tj_status tj_solution_totals(const tj_solution *solution, const tj_totals **totals,
                             tj_error *error);

/* Collective. The least and greatest values at nodes, which are quick to find. */
tj_interval tj_nodal_range(const tj_solution *solution);

/* Widens a range to hold this rank's values at nodes. `values` are by dof. */
tj_interval tj_widen_to_nodes(tj_interval range, const tj_space *space, const double *values);

/* Fails unless the material is TJ_ANY, or one that has a solution. */
tj_status tj_check_solved(const tj_problem *problem, int material, tj_error *error);

/* Collective. The ranges by material. */
tj_status tj_solution_ranges(const tj_solution *solution, const tj_range **ranges, tj_error *error);

/* Collective. The flow into the box's right and top sides, where they are periodic, with what
 * floating holes carry across them. */
tj_status tj_solution_periodic_flows(const tj_solution *solution, double flows[2], tj_error *error);

/* Fails unless the place is one of the problem's. */
tj_status tj_check_place(const tj_problem *problem, tj_place place, tj_error *error);

/* Whether a place is made of facets, and not of cells. */
bool tj_place_is_outline(const tj_problem *problem, tj_place place);

/* The half of a facet that lies on a side, a part or a hole's outline, or from which a pair is
 * seen; or -1. */
int tj_place_half(const tj_space *space, tj_place place, const tj_facet *facet);

/* 1 if the facet's normal is the place's, which points out of the domain or into the second of a
 * pair; otherwise -1. */
int tj_place_sign(tj_place place, const tj_facet *facet, int half);

tj_status tj_fail_empty_place(const tj_problem *problem, tj_place place, tj_error *error);

tj_label tj_place_label(const tj_problem *problem, tj_place place);

#endif

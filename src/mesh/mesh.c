/* The life of a mesh, and the limits on its size. */
#include "mesh/mesh.h"

#include <tjsim/problem.h>

#include "base/consensus.h"
#include "base/machine.h"
#include "base/task.h"
#include "mesh/grid.h"

enum { DEFAULT_N = 128, BYTES_PER_NODE = 60 };
static const double MOST_NODES = 2e9; /* leaves 32-bit indices room for the cut cells' unknowns */

/* Points of an outline that are nearer than the tolerance, in cells, are taken to coincide. It
 * must cover the rounding of coordinates, so it grows where cells are tiny beside their distance
 * from the origin. Past the coarsest it would distort outlines, and refinement stops well short. */
static const double FINEST_TOLERANCE = 1e-10, COARSEST_TOLERANCE = 1e-4, REFINED_TOLERANCE = 1e-6;

double tj_mesh_tolerance(const tj_mesh *mesh, int level)
{
    return tj_greater(FINEST_TOLERANCE, 4 * tj_mesh_rounding(mesh) / tj_level_scale(level));
}

double tj_mesh_even_tolerance(const tj_mesh *mesh, int level)
{
    return tj_greater(tj_mesh_tolerance(mesh, level),
                      tj_lesser(FINEST_TOLERANCE / tj_level_scale(level), REFINED_TOLERANCE));
}

int tj_mesh_deepest_level(const tj_mesh *mesh)
{
    int level = 0;
    while (tj_mesh_tolerance(mesh, level + 1) <= REFINED_TOLERANCE)
        level++;
    return level;
}

static tj_status check_range(char name, double from, double to, tj_error *error)
{
    if (!(from < to && isfinite(to - from)))
        return tj_fail(error, TJ_ERROR_INPUT,
                       "'%c' is {%g, %g}; it must run from a lesser finite number to a greater",
                       name, from, to);
    const double extreme = 1e100; /* so that the cube of a length is still a number */
    if (to - from < 1 / extreme || to - from > extreme)
        return tj_fail(error, TJ_ERROR_LIMIT,
                       "'%c' spans %g; choose units in which that lies between 1e-100 and 1e100",
                       name, to - from);
    return TJ_OK;
}

static tj_status count_cells(tj_box box, tj_resolution n, tj_point *cells, tj_error *error)
{
    if (n.n != 0 && (n.x != 0 || n.y != 0))
        return tj_fail(error, TJ_ERROR_INPUT, "'n' is either one number or an x and a y, not both");
    if (n.n < 0)
        return tj_fail(error, TJ_ERROR_INPUT, "'n' is %lld; it must be a positive integer",
                       (long long)n.n);
    *cells = (tj_point){(double)n.x, (double)n.y};
    if (n.x != 0 || n.y != 0)
        return n.x > 0 && n.y > 0 ? TJ_OK
                                  : tj_fail(error, TJ_ERROR_INPUT,
                                            "'n' is %.0f by %.0f; both must be positive integers",
                                            cells->x, cells->y);
    double width = box.x1 - box.x0, height = box.y1 - box.y0;
    double density = (n.n ? (double)n.n : DEFAULT_N) / fmax(width, height);
    *cells = (tj_point){fmax(1, round(density * width)), fmax(1, round(density * height))};
    return TJ_OK;
}

static tj_status check_size(tj_point cells, int ranks, tj_error *error)
{
    double rows = fmin(cells.y, ceil(cells.y / ranks) + 2 * TJ_HALO + 1);
    double nodes = (cells.x + 1) * (rows + 1);
    char what[TJ_MESSAGE_SIZE / 8];
    tj_format(what, sizeof what, "%sa grid of %.0f by %.0f cells",
              ranks > 1 ? "each process's share of " : "", cells.x, cells.y);
    TJ_TRY(tj_check_memory(BYTES_PER_NODE * nodes, what, error));
    if (nodes > MOST_NODES || cells.y > MOST_NODES)
        return tj_fail(error, TJ_ERROR_LIMIT,
                       "%s has %.3g nodes, and one process can index %.3g; use a smaller n, or "
                       "more processes",
                       what, nodes, MOST_NODES);
    return TJ_OK;
}

static tj_status make_mesh(tj_box box, const tj_options *options, tj_mesh **mesh, tj_error *error)
{
    tj_point cells = {0};
    TJ_TRY(tj_options_check(options, error));
    TJ_TRY(check_range('x', box.x0, box.x1, error));
    TJ_TRY(check_range('y', box.y0, box.y1, error));
    TJ_TRY(count_cells(box, options->n, &cells, error));
    int ranks = tj_communicator_size(options->communicator);
    TJ_TRY(check_size(cells, ranks, error));
    TJ_NEED(*mesh = tj_new(sizeof **mesh), error);
    **mesh =
        (tj_mesh){.box = box,
                  .nx = (int)cells.x,
                  .ny = (int)cells.y,
                  .hx = (box.x1 - box.x0) / cells.x,
                  .hy = (box.y1 - box.y0) / cells.y,
                  .communicator = ranks > 1 ? tj_communicator_retain(options->communicator) : NULL};
    if (tj_mesh_tolerance(*mesh, 0) > COARSEST_TOLERANCE)
        return tj_fail(error, TJ_ERROR_LIMIT,
                       "cells of %g by %g are lost in the rounding of coordinates near %g; move "
                       "the box nearer to the origin",
                       (*mesh)->hx, (*mesh)->hy, tj_box_reach(box));
    return tj_mesh_add_detail(*mesh, options, error);
}

static tj_status require_same_mesh(const tj_mesh *mesh, tj_error *error)
{
    tj_task task = {.communicator = mesh->communicator, .error = error};
    const tj_named_value values[] = {{mesh->box.x0, "'x'"},
                                     {mesh->box.x1, "'x'"},
                                     {mesh->box.y0, "'y'"},
                                     {mesh->box.y1, "'y'"},
                                     {mesh->nx, "'n'"},
                                     {mesh->ny, "'n'"},
                                     {(double)mesh->branches.count, "'detail'"}};
    return tj_require_same(&task, values, sizeof values / sizeof *values);
}

tj_status tj_mesh_new(tj_box box, const tj_options *options, tj_mesh **mesh, tj_error *error)
{
    TJ_CLEAR(mesh, error);
    tj_options given = tj_options_or_defaults(options);
    tj_status status =
        tj_communicator_agree(given.communicator, make_mesh(box, &given, mesh, error), error);
    if (status == TJ_OK && *mesh)
        status = require_same_mesh(*mesh, error);
    if (status != TJ_OK) {
        tj_mesh_release(*mesh);
        *mesh = NULL;
    }
    return status;
}

tj_mesh *tj_mesh_retain(tj_mesh *mesh)
{
    if (mesh)
        tj_refcount_add(&mesh->refcount);
    return mesh;
}

void tj_mesh_release(tj_mesh *mesh)
{
    if (!mesh || !tj_refcount_drop(&mesh->refcount))
        return;
    tj_communicator_release(mesh->communicator);
    tj_pool_clear(&mesh->pool);
    tj_delete(mesh);
}

tj_box tj_mesh_box(const tj_mesh *mesh)
{
    return mesh ? mesh->box : (tj_box){0};
}

void tj_mesh_size(const tj_mesh *mesh, int *nx, int *ny)
{
    if (nx)
        *nx = mesh ? mesh->nx : 0;
    if (ny)
        *ny = mesh ? mesh->ny : 0;
}

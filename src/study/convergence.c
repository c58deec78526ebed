/* Errors against the exact solution on a sequence of grids. */
#include <tjsim/study.h>

#include "solver/solver.h"
#include "study/grids.h"

static tj_status approximate(tj_problem *problem, bool interpolant, const tj_options *options,
                             tj_solution **solution, tj_error *error)
{
    if (!interpolant)
        return tj_solve(problem, options, solution, error);
    tj_space *space = NULL;
    TJ_TRY(tj_discretise(problem, options, &space, error));
    tj_status status = tj_space_interpolate(space, solution, error);
    tj_space_release(space);
    return status;
}

static double order(double coarse, double fine, double refinement)
{
    return coarse > 0 && fine > 0 && refinement != 1 ? log(coarse / fine) / log(refinement) : NAN;
}

static void find_orders(const tj_table_row *before, tj_table_row *row)
{
    double refinement = sqrt((double)row->nx * row->ny / ((double)before->nx * before->ny));
    row->order = (tj_errors){order(before->errors.max, row->errors.max, refinement),
                             order(before->errors.l2, row->errors.l2, refinement),
                             order(before->errors.h1, row->errors.h1, refinement)};
}

/* An order has a meaning only if both directions are refined alike, so each plain n keeps the cell
 * shape of the least. */
static tj_resolution grid_at(const tj_problem *problem, const tj_convergence_spec *spec, size_t k)
{
    tj_resolution given = spec->grids[k];
    if (given.n <= 0 || given.x != 0 || given.y != 0)
        return given;
    int64_t least = given.n;
    for (size_t other = 0; other < spec->count; other++)
        if (spec->grids[other].n > 0 && spec->grids[other].n < least)
            least = spec->grids[other].n;
    return tj_grid_like(problem->spec.box, least, given.n);
}

/* A grid that cannot be made is refused before any is solved. */
static tj_status check_grids(const tj_problem *problem, const tj_convergence_spec *spec,
                             tj_options options, tj_error *error)
{
    for (size_t k = 0; k < spec->count; k++) {
        tj_mesh *mesh = NULL;
        options.n = grid_at(problem, spec, k);
        TJ_TRY(tj_mesh_new(problem->spec.box, &options, &mesh, error));
        tj_mesh_release(mesh);
    }
    return TJ_OK;
}

tj_status tj_convergence(tj_problem *problem, const tj_convergence_spec *spec,
                         const tj_options *options, tj_table_row *rows, tj_solution **finest,
                         tj_error *error)
{
    if (finest)
        *finest = NULL;
    if (!problem || !spec || spec->count == 0 || !spec->grids || !rows)
        return tj_fail(error, TJ_ERROR_INPUT, "a convergence study needs a problem and a grid");
    TJ_TRY(tj_need_exact(problem, "a convergence table", error));
    TJ_TRY(tj_refuse_accuracy(options, "a convergence table", error));
    tj_options own = tj_options_or_defaults(options);
    TJ_TRY(check_grids(problem, spec, own, error));
    for (size_t k = 0; k < spec->count; k++) {
        tj_solution *solution = NULL;
        own.n = grid_at(problem, spec, k);
        TJ_TRY(approximate(problem, spec->interpolant, &own, &solution, error));
        const tj_mesh *mesh = solution->space->grid->mesh;
        rows[k] = (tj_table_row){.nx = mesh->nx,
                                 .ny = mesh->ny,
                                 .n = own.n.n               ? (int)own.n.n
                                      : mesh->nx > mesh->ny ? mesh->nx
                                                            : mesh->ny,
                                 .order = {NAN, NAN, NAN}};
        tj_status status = tj_solution_errors_in(solution, spec->rule,
                                                 spec->one_material ? spec->material : TJ_ANY,
                                                 spec->cut, &rows[k].errors, error);
        if (status == TJ_OK && finest && k + 1 == spec->count)
            *finest = tj_solution_retain(solution);
        tj_solution_release(solution);
        TJ_TRY(status);
        if (k > 0)
            find_orders(&rows[k - 1], &rows[k]);
    }
    return TJ_OK;
}

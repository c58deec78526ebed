/* The flow that a unit drop drives is the least dissipation of any u with that drop. Fitted
 * elements are continuous, so their flow is too large, whatever the mesh.
 *
 * The stream function solves the conjugate problem, which has beta / det(beta) in place of beta
 * and its drop along the other axis. Its flow is the reciprocal of the one that is sought (Keller's
 * theorem), and is too large as well. That gives a bound from below.
 *
 * Refinement solves the two by turns, and stops when the bounds are close enough. They need not
 * come from the same mesh, so each round takes one solve where a comparison of orders takes three.
 * In a doubly periodic box the bounds are tensors, and one refinement serves both axes. */
#include "study/bracket.h"

#include "base/assert.h"
#include "estimate/adapt.h"
#include "field/field.h"
#include "shape/shape.h"
#include "study/drop.h"

enum { UPPER, LOWER };

typedef struct {
    tj_problem *problems[2]; /* the given one and its conjugate */
    tj_tensor bounds[2];
    int latest; /* which of the two was found last */
    int axis;   /* of the given problem's drop; if that is doubly periodic, the less certain one */
} bracket;

/* NaN if the field is no constant. */
static double value_of(const tj_field *field)
{
    double value = 0;
    return !field || tj_field_is_constant(field, &value) ? value : NAN;
}

/* The determinant itself is not formed, since it may be past the range of a double. */
static tj_tensor over_determinant(const tj_material *material)
{
    const double xx = value_of(material->beta ? material->beta : material->xx);
    const double yy = value_of(material->beta ? material->beta : material->yy);
    const double xy = value_of(material->xy), share = 1 - (xy / xx) * (xy / yy);
    return (tj_tensor){1 / (yy * share), 1 / (xx * share), xy / xx / (yy * share)};
}

bool tj_can_bracket(tj_problem *problem, const tj_options *options)
{
    const tj_problem_spec *spec = &problem->spec;
    const tj_goal goal = {.problem = problem, .relative = options->accuracy};
    if (problem->has_holes || spec->axisymmetric || tj_choose_order(&goal, options) == 1)
        return false;
    for (int k = 0; k < spec->contact_count; k++)
        if (spec->contacts[k].resistance)
            return false;
    for (int m = 0; m < spec->material_count; m++) {
        const tj_tensor beta = over_determinant(&spec->materials[m]);
        const tj_shape *region = spec->materials[m].region;
        if ((region && region->has_curves) ||
            !(beta.xx > 0 && isnormal(beta.xx) && isnormal(beta.yy)))
            return false;
    }
    return true;
}

static tj_status conjugate_material(const tj_material *given, tj_material *made, tj_error *error)
{
    const tj_tensor beta = over_determinant(given);
    *made = (tj_material){.name = given->name, .region = given->region};
    if (given->beta)
        return tj_field_constant(beta.xx, &made->beta, error);
    TJ_TRY(tj_field_constant(beta.xx, &made->xx, error));
    TJ_TRY(tj_field_constant(beta.yy, &made->yy, error));
    return tj_field_constant(beta.xy, &made->xy, error);
}

static tj_status make_conjugate(const tj_problem_spec *bare, int axis, tj_problem **problem,
                                tj_error *error)
{
    tj_pool pool = {0};
    tj_problem_spec spec = *bare;
    tj_material *materials = TJ_ARRAY(&pool, tj_material, bare->material_count);
    TJ_NEED(spec.materials = materials, error);
    tj_status status = TJ_OK;
    for (int m = 0; m < bare->material_count && status == TJ_OK; m++)
        status = conjugate_material(&bare->materials[m], &materials[m], error);
    if (status == TJ_OK)
        status = tj_problem_for_drop(&spec, !axis, problem, error);
    for (int m = 0; m < bare->material_count; m++) {
        tj_field_release(materials[m].beta);
        tj_field_release(materials[m].xx);
        tj_field_release(materials[m].yy);
        tj_field_release(materials[m].xy);
    }
    tj_pool_clear(&pool);
    return status;
}

static double *diagonal(tj_tensor *tensor, int axis)
{
    return axis ? &tensor->yy : &tensor->xx;
}

/* The width of the bracket, as a share of its lower end. */
static double gap_along(bracket *b, int axis)
{
    return fabs(*diagonal(&b->bounds[UPPER], axis) / *diagonal(&b->bounds[LOWER], axis) - 1);
}

static bool is_whole_tensor(const bracket *b)
{
    return tj_is_doubly_periodic(&b->problems[UPPER]->spec);
}

/* Replaces the solution. */
static tj_status drive(tj_solver *solver, tj_point drop, tj_solution **solution, tj_error *error)
{
    tj_solution_release(*solution);
    *solution = NULL;
    return tj_solve_drop(solver, drop, solution, error);
}

/* The drop whose dissipation bounds the flow along an axis. The conjugate's has the part along that
 * axis which makes the dissipation least; `driven` are its flows for unit drops. */
static tj_point bounding_drop(const bracket *b, int axis, const tj_tensor *driven)
{
    if (b->latest == UPPER)
        return tj_unit_drop(axis);
    return axis ? (tj_point){1, -driven->xy / driven->yy} : (tj_point){-driven->xy / driven->xx, 1};
}

/* A flow is a bound only if the linear solve is exact, but a dissipation is one for any u. */
static tj_status bound_along(const bracket *b, tj_solver *solver, tj_point drop, double *bound,
                             tj_solution **solution, tj_error *error)
{
    double dissipation = 0;
    TJ_TRY(drive(solver, drop, solution, error));
    TJ_TRY(tj_solution_dissipation(*solution, TJ_ANY, &dissipation, error));
    *bound = b->latest == UPPER ? dissipation : 1 / dissipation;
    return TJ_OK;
}

/* The conjugate's tensor over its determinant is the lower bound. That determinant would cancel in
 * a slanting laminate, so two more solves with the same matrix find the diagonal instead. A failure
 * leaves the earlier bound, since refinement that runs out of memory still gives a result. */
static tj_status bound_tensor(bracket *b, tj_solver *solver, tj_solution **solution,
                              tj_error *error)
{
    tj_point flows[2];
    tj_tensor bound = {0};
    for (int axis = 0; axis < 2; axis++) {
        const tj_point drop = tj_unit_drop(axis);
        TJ_TRY(b->latest == UPPER
                   ? bound_along(b, solver, drop, diagonal(&bound, axis), solution, error)
                   : drive(solver, drop, solution, error));
        TJ_TRY(tj_flows_of_drop(*solution, drop, &flows[axis], error));
    }
    const tj_tensor driven = {flows[0].x, flows[1].y, (flows[0].y + flows[1].x) / 2};
    for (int axis = 0; axis < 2 && b->latest == LOWER; axis++)
        TJ_TRY(bound_along(b, solver, bounding_drop(b, axis, &driven), diagonal(&bound, axis),
                           solution, error));
    bound.xy = b->latest == UPPER ? driven.xy : driven.xy / driven.xx * bound.xx;
    b->bounds[b->latest] = bound;
    b->axis = !(gap_along(b, 0) > gap_along(b, 1));
    return b->axis ? TJ_OK : drive(solver, bounding_drop(b, 0, &driven), solution, error);
}

static tj_status solve(void *user, tj_solver *solver, tj_solution **solution, tj_error *error)
{
    bracket *b = user;
    TJ_ASSERT(solver->space->order > 1);
    b->latest = solver->space->interface->problem == b->problems[UPPER] ? UPPER : LOWER;
    if (is_whole_tensor(b))
        return bound_tensor(b, solver, solution, error);
    const tj_point drop = tj_unit_drop(b->latest == UPPER ? b->axis : !b->axis);
    return bound_along(b, solver, drop, diagonal(&b->bounds[b->latest], b->axis), solution, error);
}

static double gap(void *user)
{
    bracket *b = user;
    return gap_along(b, b->axis);
}

/* The later bound is mostly far the better. So the result lies as near to it as it can, while it is
 * still within the accuracy of the other. Failing that it is their harmonic mean, whose relative
 * error is below both half the gap and 1, however far apart they are. */
static void take_result(bracket *b, double accuracy, tj_tensor *flows)
{
    const double width = gap(b), harmonic = (b->latest == UPPER ? 1 + width : 1) / (2 + width);
    const double share = fmin(fmax(1 - accuracy / width, 0), harmonic);
    tj_tensor *later = &b->bounds[b->latest], *earlier = &b->bounds[!b->latest];
    for (int axis = 0; axis < 2; axis++)
        if (axis == b->axis || is_whole_tensor(b))
            *diagonal(flows, axis) =
                (1 - share) * *diagonal(later, axis) + share * *diagonal(earlier, axis);
    flows->xy = is_whole_tensor(b) ? (1 - share) * later->xy + share * earlier->xy : NAN;
}

static tj_status narrow(bracket *b, const tj_options *options, tj_mesh **first, tj_tensor *flows,
                        tj_error *error)
{
    tj_goal goal = {.problem = b->problems[UPPER],
                    .relative = options->accuracy,
                    .solve = solve,
                    .conjugate = b->problems[LOWER],
                    .gap = gap,
                    .user = b};
    tj_options chosen = *options;
    chosen.order = tj_choose_order(&goal, options);
    if (!*first)
        TJ_TRY(tj_first_mesh(&goal, &chosen, first, error));
    goal.mesh = *first;
    tj_adapted adapted;
    TJ_TRY(tj_adapt_to(&goal, options, &adapted, error));
    take_result(b, options->accuracy, flows);
    const tj_status status = tj_deliver_adapted(&goal, &adapted, options, error);
    tj_trial_clear(&adapted.trial);
    return status;
}

tj_status tj_bracket_flows(const tj_problem_spec *bare, const tj_options *options, tj_tensor *flows,
                           tj_error *error)
{
    const tj_task task = tj_task_make(NULL, options->communicator, NULL, error);
    tj_mesh *first = NULL; /* both axes start from it */
    tj_status status = TJ_OK;
    for (int axis = 0; axis < (tj_is_doubly_periodic(bare) ? 1 : 2) && status == TJ_OK; axis++) {
        bracket b = {.axis = axis};
        status = tj_problem_for_drop(bare, axis, &b.problems[UPPER], error);
        if (status == TJ_OK)
            status = make_conjugate(bare, axis, &b.problems[LOWER], error);
        status = tj_agree(&task, status);
        if (status == TJ_OK)
            status = narrow(&b, options, &first, flows, error);
        tj_problem_release(b.problems[UPPER]);
        tj_problem_release(b.problems[LOWER]);
    }
    tj_mesh_release(first);
    return status;
}

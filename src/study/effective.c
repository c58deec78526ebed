/* The effective conductivity of the box, from the flow that a unit drop drives across it. */
#include <tjsim/study.h>

#include "estimate/adapt.h"
#include "space/ranks.h"

typedef struct {
    const tj_problem *problem;
    tj_options options;
    tj_pool pool;
    tj_problem_spec bare; /* the problem without its sources, jumps and sides */
    tj_field *levels[2];  /* 0 and 1 */
    tj_solver *solver;
    int axis; /* along which the drop is */
} study;

static tj_status strip_hole(study *s, int material, tj_outline *hole, tj_error *error)
{
    tj_condition *parts = TJ_ARRAY(&s->pool, tj_condition, hole->count + 1);
    TJ_NEED(parts, error);
    for (int k = 0; k < hole->count; k++) {
        const tj_condition *given = &hole->parts[k];
        if (tj_traits(given)->data_is_u)
            return tj_fail(error, TJ_ERROR_INPUT,
                           "%s exchanges flow with the outside, so the box has no effective "
                           "conductivity; make the hole insulated or floating",
                           tj_material_label(s->problem, material).text);
        parts[k] = (tj_condition){.kind = tj_traits(given)->floats ? given->kind : TJ_INSULATED,
                                  .where = given->where,
                                  .name = given->name};
    }
    hole->parts = parts;
    return TJ_OK;
}

static tj_status strip(study *s, tj_error *error)
{
    const tj_problem_spec *spec = &s->problem->spec;
    tj_material *materials = TJ_ARRAY(&s->pool, tj_material, spec->material_count);
    tj_contact *contacts = TJ_ARRAY(&s->pool, tj_contact, spec->contact_count);
    TJ_NEED(materials && contacts, error);
    for (int m = 0; m < spec->material_count; m++) {
        const tj_material *given = &spec->materials[m];
        materials[m] = (tj_material){.name = given->name,
                                     .region = given->region,
                                     .beta = given->beta,
                                     .xx = given->xx,
                                     .yy = given->yy,
                                     .xy = given->xy,
                                     .hole = given->hole};
        TJ_TRY(strip_hole(s, m, &materials[m].hole, error));
    }
    for (int k = 0; k < spec->contact_count; k++)
        contacts[k] = (tj_contact){.a = spec->contacts[k].a,
                                   .b = spec->contacts[k].b,
                                   .resistance = spec->contacts[k].resistance};
    s->bare = (tj_problem_spec){.box = spec->box,
                                .materials = materials,
                                .material_count = spec->material_count,
                                .contacts = contacts,
                                .contact_count = spec->contact_count,
                                .periodic_x = spec->periodic_x,
                                .periodic_y = spec->periodic_y,
                                .axisymmetric = spec->axisymmetric};
    TJ_TRY(tj_field_constant(0, &s->levels[0], error));
    return tj_field_constant(1, &s->levels[1], error);
}

static bool is_periodic(const study *s, int axis)
{
    return axis ? s->bare.periodic_y : s->bare.periodic_x;
}

static tj_status make_problem(const study *s, tj_problem **problem, tj_error *error)
{
    tj_problem_spec spec = s->bare;
    tj_condition ends[2];
    for (int k = 0; k < 2 && !is_periodic(s, s->axis); k++) {
        ends[k] = (tj_condition){.kind = TJ_VALUE, .data = s->levels[k]};
        spec.sides[2 * s->axis + k] = (tj_outline){&ends[k], 1};
    }
    return tj_problem_new(&spec, problem, error);
}

/* Across a seam the unknowns jump by the drop. A uniform field as the first guess takes that up. */
static double *uniform_field(study *s, const tj_space *space)
{
    const tj_box *box = &s->bare.box;
    double *guess = TJ_ARRAY(&s->pool, double, space->dof_count);
    for (int32_t dof = 0; guess && dof < space->unknown_count; dof++) {
        tj_point at = tj_space_point(space, dof);
        guess[dof] = s->axis ? (at.y - box->y0) / (box->y1 - box->y0)
                             : (at.x - box->x0) / (box->x1 - box->x0);
    }
    return guess;
}

static tj_status solve_drop(void *user, tj_solver *solver, tj_solution **solution, tj_error *error)
{
    study *s = user;
    tj_task task = tj_task_make(NULL, solver->space->grid->mesh->communicator, NULL, error);
    tj_request request = {.routine = true};
    if (is_periodic(s, s->axis)) {
        request.drop = (tj_point){s->axis == 0, s->axis == 1};
        TJ_NEED_ALL(request.guess = uniform_field(s, solver->space), &task);
    }
    tj_status status = tj_solver_solve_for(solver, &request, solution, error);
    tj_free(&s->pool, (double *)request.guess);
    return status;
}

/* The flows in through the right and top sides. */
static tj_status read_flows(const study *s, const tj_solution *solution, double flows[2],
                            tj_error *error)
{
    tj_place far_side = {TJ_PLACE_SIDE, s->axis ? TJ_TOP : TJ_RIGHT, NULL};
    return is_periodic(s, s->axis) ? tj_solution_periodic_flows(solution, flows, error)
                                   : tj_solution_flow(solution, far_side, &flows[s->axis], error);
}

static tj_status measure(void *user, tj_solution *solution, tj_measures *measures, tj_error *error)
{
    const study *s = user;
    double flows[2] = {0};
    TJ_TRY(read_flows(s, solution, flows, error));
    for (int k = 0; k < 2; k++)
        TJ_TRY(tj_measures_add(measures, flows[k], hypot(flows[0], flows[1]), error));
    return TJ_OK;
}

static tj_status solve_accurately(study *s, tj_problem *problem, tj_solution **solution,
                                  tj_error *error)
{
    tj_goal goal = {.problem = problem,
                    .relative = s->options.accuracy,
                    .solve = solve_drop,
                    .measure = measure,
                    .user = s};
    tj_adapted adapted;
    TJ_TRY(tj_adapt_to(&goal, &s->options, &adapted, error));
    tj_status status = tj_deliver_adapted(&goal, &adapted, &s->options, error);
    *solution = tj_solution_retain(adapted.trial.solution);
    tj_trial_clear(&adapted.trial);
    return status;
}

/* If both directions are periodic, one matrix serves both drops. */
static tj_status solve_on_grid(study *s, tj_problem *problem, tj_solution **solution,
                               tj_error *error)
{
    if (!s->solver || !is_periodic(s, 0) || !is_periodic(s, 1)) {
        tj_space *space = NULL;
        tj_solver *solver = NULL;
        tj_solver_release(s->solver);
        s->solver = NULL;
        TJ_TRY(tj_discretise(problem, &s->options, &space, error));
        tj_status status = tj_solver_new(space, &s->options, &solver, error);
        s->solver = solver;
        tj_space_release(space);
        TJ_TRY(status);
    }
    return solve_drop(s, s->solver, solution, error);
}

static tj_status drive(study *s, int axis, double flows[2], tj_error *error)
{
    tj_problem *problem = NULL;
    tj_solution *solution = NULL;
    s->axis = axis;
    TJ_TRY(make_problem(s, &problem, error));
    tj_status status = TJ_OK;
    if (problem->has_laws)
        status =
            tj_fail(error, TJ_ERROR_INPUT,
                    "with a law, the conductivity depends on the drop; solve for the drop that "
                    "you need, and divide the flow by it");
    else
        status = s->options.accuracy != 0 ? solve_accurately(s, problem, &solution, error)
                                          : solve_on_grid(s, problem, &solution, error);
    if (status == TJ_OK)
        status = read_flows(s, solution, flows, error);
    tj_solution_release(solution);
    tj_problem_release(problem);
    return status;
}

/* The flow that a unit drop would drive if the box were filled with beta = 1. */
static double unit_flow(const tj_problem_spec *spec, int axis)
{
    const tj_box *box = &spec->box;
    double width = box->x1 - box->x0, height = box->y1 - box->y0;
    if (!spec->axisymmetric)
        return axis ? width / height : height / width;
    return axis ? M_PI * (box->x0 + box->x1) * width / height
                : 2 * M_PI * height / log(box->x1 / box->x0);
}

static tj_status run(study *s, tj_tensor *result, tj_error *error)
{
    tj_task task = tj_task_make(NULL, s->options.communicator, NULL, error);
    double flows[2][2] = {{NAN, NAN}, {NAN, NAN}};
    TJ_TRY(tj_agree(&task, strip(s, error)));
    /* No drop can be held at the axis, so a box that reaches it has no radial conductivity. */
    for (int axis = s->bare.axisymmetric && s->bare.box.x0 == 0; axis < 2; axis++)
        TJ_TRY(drive(s, axis, flows[axis], error));
    result->xx = flows[0][0] / unit_flow(&s->bare, 0);
    result->yy = flows[1][1] / unit_flow(&s->bare, 1);
    result->xy = is_periodic(s, 0) && is_periodic(s, 1) ? (flows[0][1] + flows[1][0]) / 2 : NAN;
    return TJ_OK;
}

tj_status tj_effective(tj_problem *problem, const tj_options *options, tj_tensor *result,
                       tj_error *error)
{
    TJ_GIVEN(result, error);
    if (!problem)
        return tj_fail(error, TJ_ERROR_INPUT, "an effective conductivity needs a problem");
    study s = {.problem = problem, .options = tj_options_or_defaults(options)};
    tj_status status = run(&s, result, error);
    tj_solver_release(s.solver);
    tj_field_release(s.levels[0]);
    tj_field_release(s.levels[1]);
    tj_pool_clear(&s.pool);
    return status;
}

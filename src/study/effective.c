/* The effective conductivity of the box, from the flow that a unit drop drives across it. */
#include <tjsim/study.h>

#include "estimate/adapt.h"
#include "study/bracket.h"
#include "study/drop.h"

typedef struct {
    tj_problem *problem;
    tj_options options;
    tj_pool pool;
    tj_problem_spec bare; /* the problem without its sources, jumps and sides */
    tj_solver *solver;
    tj_point drop;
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
    return TJ_OK;
}

static tj_status solve_drop(void *user, tj_solver *solver, tj_solution **solution, tj_error *error)
{
    const study *s = user;
    return tj_solve_drop(solver, s->drop, solution, error);
}

static tj_status measure(void *user, tj_solution *solution, tj_measures *measures, tj_error *error)
{
    const study *s = user;
    tj_point flows;
    TJ_TRY(tj_flows_of_drop(solution, s->drop, &flows, error));
    TJ_TRY(tj_measures_add(measures, flows.x, hypot(flows.x, flows.y), error));
    return tj_measures_add(measures, flows.y, hypot(flows.x, flows.y), error);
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
    if (!s->solver || !tj_is_doubly_periodic(&s->bare)) {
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

static tj_status drive(study *s, int axis, tj_point *flows, tj_error *error)
{
    tj_problem *problem = NULL;
    tj_solution *solution = NULL;
    s->drop = tj_unit_drop(axis);
    TJ_TRY(tj_problem_for_drop(&s->bare, axis, &problem, error));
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
        status = tj_flows_of_drop(solution, s->drop, flows, error);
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

static tj_status drive_both(study *s, tj_tensor *flows, tj_error *error)
{
    tj_point found[2] = {{NAN, NAN}, {NAN, NAN}};
    /* No drop can be held at the axis, so a box that reaches it has no radial conductivity. */
    for (int axis = s->bare.axisymmetric && s->bare.box.x0 == 0; axis < 2; axis++)
        TJ_TRY(drive(s, axis, &found[axis], error));
    *flows = (tj_tensor){found[0].x, found[1].y,
                         tj_is_doubly_periodic(&s->bare) ? (found[0].y + found[1].x) / 2 : NAN};
    return TJ_OK;
}

static tj_status run(study *s, tj_tensor *result, tj_error *error)
{
    const tj_task task = tj_task_make(NULL, s->options.communicator, NULL, error);
    const tj_options *options = &s->options;
    tj_tensor flows;
    TJ_TRY(tj_agree(&task, strip(s, error)));
    TJ_TRY(options->accuracy != 0 && tj_can_bracket(s->problem, options)
               ? tj_bracket_flows(&s->bare, options, &flows, error)
               : drive_both(s, &flows, error));
    *result =
        (tj_tensor){flows.xx / unit_flow(&s->bare, 0), flows.yy / unit_flow(&s->bare, 1), flows.xy};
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
    tj_pool_clear(&s.pool);
    return status;
}

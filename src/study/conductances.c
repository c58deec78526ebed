/* The conductances between places: Maxwell's capacitance matrix.
 *
 * The problem is stripped of all that drives it, so every datum on its outlines is zero. Column j
 * is then one more right-hand side for the same matrix, with the data of place j set to one. */
#include <string.h>
#include <tjsim/study.h>

#include "estimate/adapt.h"

typedef struct {
    const tj_problem *given;
    const tj_place *places;
    int count;
    tj_pool pool;
    int *owners; /* by part: the place that drives it, or TJ_ANY */
    tj_field *zero;
    tj_problem *bare;  /* it has the parts of the given problem, in the same order */
    tj_solver *solver; /* the latest whose space may become the result's */
    int column;
} study;

static bool holds(tj_place place, const tj_part *part)
{
    if (place.kind == TJ_PLACE_PART)
        return part->condition.name && strcmp(part->condition.name, place.name) == 0;
    return (place.kind == TJ_PLACE_SIDE && part->side == place.index) ||
           (place.kind == TJ_PLACE_MATERIAL && part->hole == place.index);
}

static tj_status claim_parts(study *s, int j, tj_error *error)
{
    const tj_problem *problem = s->given;
    bool driven = false;
    TJ_TRY(tj_check_place(problem, s->places[j], error));
    for (size_t k = 0; k < problem->parts.count; k++) {
        const tj_condition_traits *traits = tj_part_traits(problem, k);
        if (!holds(s->places[j], &problem->parts.items[k]) ||
            !(traits->data_is_u || traits->floats))
            continue;
        if (s->owners[k] != TJ_ANY)
            return tj_fail(error, TJ_ERROR_INPUT, "places %d and %d of the list both hold %s",
                           s->owners[k] + 1, j + 1, tj_part_label(problem, (int)k).text);
        s->owners[k] = j;
        driven = true;
    }
    if (driven)
        return TJ_OK;
    return tj_fail(error, TJ_ERROR_INPUT,
                   "%s cannot be held at 1; conductances are between sides, parts and holes that "
                   "have a 'value' or an 'ambient', or that float",
                   tj_place_label(problem, s->places[j]).text);
}

static tj_condition strip_part(const study *s, size_t k)
{
    tj_condition bare = s->given->parts.items[k].condition;
    if (tj_data_is_flux(tj_traits(&bare)))
        bare.kind = TJ_INSULATED;
    if (tj_traits(&bare)->floats && s->owners[k] != TJ_ANY)
        bare.kind = TJ_VALUE;
    bare.data = tj_traits(&bare)->data_is_u ? s->zero : NULL;
    bare.exact = false;
    bare.flow = 0;
    return bare;
}

static tj_outline outline_of(const tj_condition *conditions, tj_parts parts)
{
    return (tj_outline){&conditions[parts.from], parts.to - parts.from};
}

static tj_status strip(study *s, tj_error *error)
{
    const tj_problem *given = s->given;
    tj_problem_spec spec = given->spec;
    tj_condition *conditions = TJ_ARRAY(&s->pool, tj_condition, given->parts.count);
    tj_material *materials =
        tj_pack(&s->pool, spec.materials, spec.material_count * sizeof *materials);
    tj_contact *contacts = TJ_ARRAY(&s->pool, tj_contact, spec.contact_count);
    TJ_NEED(conditions && materials && contacts, error);
    TJ_TRY(tj_field_constant(0, &s->zero, error));
    for (size_t k = 0; k < given->parts.count; k++)
        conditions[k] = strip_part(s, k);
    for (int side = 0; side < 4; side++)
        spec.sides[side] = outline_of(conditions, given->side_parts[side]);
    for (int m = 0; m < spec.material_count; m++) {
        tj_material *own = &materials[m];
        own->source = own->power = own->exact = own->gradient[0] = own->gradient[1] = NULL;
        own->hole = outline_of(conditions, given->hole_parts[m]);
    }
    for (int k = 0; k < spec.contact_count; k++)
        contacts[k] = (tj_contact){.a = spec.contacts[k].a,
                                   .b = spec.contacts[k].b,
                                   .resistance = spec.contacts[k].resistance};
    spec.materials = materials;
    spec.contacts = contacts;
    spec.initial = NULL;
    return tj_problem_new(&spec, &s->bare, error);
}

static tj_status prepare(study *s, tj_error *error)
{
    TJ_NEED(s->owners = TJ_ARRAY(&s->pool, int, s->given->parts.count), error);
    for (size_t k = 0; k < s->given->parts.count; k++)
        s->owners[k] = TJ_ANY;
    for (int j = 0; j < s->count; j++)
        TJ_TRY(claim_parts(s, j, error));
    TJ_TRY(strip(s, error));
    if (!s->bare->has_laws)
        return TJ_OK;
    return tj_fail(
        error, TJ_ERROR_INPUT,
        "with a law or radiation, conductances depend on the drops; solve for those that you need");
}

static tj_status solve_column(const study *s, tj_solver *solver, tj_solution **solution,
                              tj_error *error)
{
    tj_task task =
        tj_task_make(&solver->options, solver->space->grid->mesh->communicator, NULL, error);
    tj_reading reading = {
        .through = TJ_GROUP_ALL, .kept = solver->assembly->form.model, .keep = TJ_GROUP_MATRIX};
    tj_model *model = NULL;
    tj_status status = tj_agree(&task, tj_model_new(s->bare, reading, &task, &model));
    for (size_t k = 0; status == TJ_OK && k < s->bare->parts.count; k++)
        model->parts[k].data.constant = s->owners[k] == s->column;
    if (status == TJ_OK)
        status =
            tj_solver_solve_for(solver, &(tj_request){model, .routine = true}, solution, error);
    tj_model_release(model);
    return status;
}

/* Each flow is judged against that of the driven place, which is the largest of its column. */
static tj_status measure(void *user, tj_solution *solution, tj_measures *measures, tj_error *error)
{
    const study *s = user;
    tj_task task = tj_solution_task(solution, error);
    double own = 0;
    TJ_TRY(tj_solution_flow(solution, s->places[s->column], &own, error));
    for (int i = 0; i < s->count; i++) {
        double flow = 0;
        TJ_TRY(tj_solution_flow(solution, s->places[i], &flow, error));
        TJ_TRY(tj_agree(&task, tj_measures_add(measures, flow, fabs(own), error)));
    }
    return TJ_OK;
}

static tj_status use_space(study *s, tj_space *space, const tj_options *options, tj_error *error)
{
    if (s->solver && s->solver->space == space)
        return TJ_OK;
    tj_solver_release(s->solver);
    return tj_solver_new(space, options, &s->solver, error);
}

static tj_status compare_columns(study *s, tj_comparison *comparison, tj_solver *other,
                                 tj_error *error)
{
    for (s->column = 0; s->column < s->count; s->column++) {
        for (int k = 0; k < 2; k++) {
            tj_solution *solution = NULL;
            TJ_TRY(solve_column(s, k ? other : s->solver, &solution, error));
            tj_trial_set(comparison->trials[k], solution);
        }
        TJ_TRY(tj_compare(comparison, error));
    }
    return TJ_OK;
}

static tj_status compare(void *user, tj_comparison *comparison, tj_error *error)
{
    study *s = user;
    tj_trial *const *trials = comparison->trials;
    tj_solver *other = NULL;
    TJ_TRY(use_space(s, trials[0]->space, &trials[0]->options, error));
    TJ_TRY(tj_solver_new(trials[1]->space, &trials[1]->options, &other, error));
    tj_status status = compare_columns(s, comparison, other, error);
    tj_solver_release(other);
    return status;
}

static tj_status refine(study *s, const tj_options *options, tj_error *error)
{
    const tj_goal goal = {.problem = s->bare,
                          .relative = options->accuracy,
                          .run = compare,
                          .measure = measure,
                          .user = s};
    tj_adapted adapted;
    TJ_TRY(tj_adapt_to(&goal, options, &adapted, error));
    tj_status status = tj_deliver_adapted(&goal, &adapted, options, error);
    if (status == TJ_OK)
        status = use_space(s, adapted.trial.space, &adapted.trial.options, error);
    tj_trial_clear(&adapted.trial);
    return status;
}

static tj_status discretise(study *s, const tj_options *options, tj_error *error)
{
    tj_space *space = NULL;
    TJ_TRY(tj_discretise(s->bare, options, &space, error));
    tj_status status = use_space(s, space, options, error);
    tj_space_release(space);
    return status;
}

static tj_status fill_column(const study *s, double *matrix, tj_error *error)
{
    tj_solution *solution = NULL;
    double mean = 0;
    TJ_TRY(solve_column(s, s->solver, &solution, error));
    /* A place that nothing borders would have a column of zeroes. Its mean is an error. */
    tj_status status = tj_solution_mean(solution, s->places[s->column], &mean, error);
    for (int i = 0; status == TJ_OK && i < s->count; i++)
        status = tj_solution_flow(solution, s->places[i], &matrix[(size_t)i * s->count + s->column],
                                  error);
    tj_solution_release(solution);
    return status;
}

static tj_status run(study *s, const tj_options *options, double *matrix, tj_error *error)
{
    tj_task task = tj_task_make(NULL, options->communicator, NULL, error);
    TJ_TRY(tj_agree(&task, prepare(s, error)));
    TJ_TRY(options->accuracy != 0 ? refine(s, options, error) : discretise(s, options, error));
    for (s->column = 0; s->column < s->count; s->column++)
        TJ_TRY(fill_column(s, matrix, error));
    return TJ_OK;
}

tj_status tj_conductances(tj_problem *problem, const tj_place *places, int count,
                          const tj_options *options, double *matrix, tj_error *error)
{
    TJ_GIVEN(matrix, error);
    if (!problem || !places || count < 1)
        return tj_fail(error, TJ_ERROR_INPUT, "conductances need a problem and at least one place");
    const tj_options given = tj_options_or_defaults(options);
    study s = {.given = problem, .places = places, .count = count};
    tj_status status = run(&s, &given, matrix, error);
    tj_solver_release(s.solver);
    tj_problem_release(s.bare);
    tj_field_release(s.zero);
    tj_pool_clear(&s.pool);
    return status;
}

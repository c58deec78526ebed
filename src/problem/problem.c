/* Making a problem from its description. The description is checked, and copied with a reference
 * to each field and shape. Then the conditions of all sides and holes are numbered as one list
 * of parts, in which each outline ends with a part that takes the rest. Last, the contacts are
 * sorted, so that the one between two materials can be found by bisection. */
#include "problem/problem.h"

#include <stdlib.h>

#include "field/field.h"
#include "shape/shape.h"

static bool keep_fields(tj_problem *problem, tj_field *const *fields, size_t count)
{
    for (size_t k = 0; k < count; k++) {
        if (fields[k] && !TJ_PUSH(&problem->pool, problem->fields, fields[k]))
            return false;
        if (fields[k])
            problem->has_laws |= tj_field_is_law(tj_field_retain(fields[k]));
    }
    return true;
}

static bool keep_shape(tj_problem *problem, tj_shape *shape)
{
    return !shape || (TJ_PUSH(&problem->pool, problem->shapes, shape) && tj_shape_retain(shape));
}

static bool keep_name(tj_problem *problem, const char **name)
{
    return !*name || (*name = tj_pack_string(&problem->pool, *name)) != NULL;
}

static bool keep_outline(tj_problem *problem, tj_outline *outline)
{
    tj_condition *parts = tj_pack(&problem->pool, outline->parts, outline->count * sizeof *parts);
    outline->parts = parts;
    for (int k = 0; parts && k < outline->count; k++) {
        tj_field *fields[] = {parts[k].data, parts[k].transfer, parts[k].emissivity};
        problem->has_laws |= parts[k].emissivity != NULL;
        if (!keep_fields(problem, fields, 3) || !keep_shape(problem, parts[k].where) ||
            !keep_name(problem, &parts[k].name))
            return false;
    }
    return parts != NULL;
}

static bool keep_material(tj_problem *problem, tj_material *m)
{
    tj_field *fields[] = {m->beta,        m->xx,          m->yy,       m->xy,
                          m->source,      m->reaction,    m->capacity, m->exact,
                          m->gradient[0], m->gradient[1], m->power};
    problem->has_lines |= m->region && m->region->has_line;
    problem->has_power |= m->power != NULL;
    problem->has_latent |= m->latent.heat != 0;
    return keep_fields(problem, fields, sizeof fields / sizeof *fields) &&
           keep_shape(problem, m->region) && keep_name(problem, &m->name) &&
           keep_outline(problem, &m->hole);
}

/* Turns the problem's shallow copy of its description into a deep one. */
static bool keep_spec(tj_problem *problem)
{
    tj_problem_spec *spec = &problem->spec;
    tj_material *materials =
        tj_pack(&problem->pool, spec->materials, spec->material_count * sizeof *materials);
    spec->materials = materials;
    spec->contacts =
        tj_pack(&problem->pool, spec->contacts, spec->contact_count * sizeof *spec->contacts);
    bool kept = materials && spec->contacts && keep_fields(problem, &spec->initial, 1);
    for (int m = 0; kept && m < spec->material_count; m++)
        kept = keep_material(problem, &materials[m]);
    for (int side = 0; kept && side < 4; side++)
        kept = keep_outline(problem, &spec->sides[side]);
    for (int k = 0; kept && k < spec->contact_count; k++) {
        const tj_contact *c = &spec->contacts[k];
        kept = keep_fields(problem, (tj_field *[]){c->flux_jump, c->source, c->jump, c->resistance},
                           4);
    }
    return kept;
}

/* A value on the axis of an axisymmetric problem is dropped. The axis has no area, so its effect
 * would vanish as the grid is refined. */
static bool add_part(tj_problem *problem, tj_part part)
{
    const tj_problem_spec *spec = &problem->spec;
    tj_condition *given = &part.condition;
    if (part.side == TJ_LEFT && spec->axisymmetric && spec->box.x0 == 0 && tj_traits(given)->pins) {
        problem->value_on_axis |= !given->exact;
        *given = (tj_condition){.where = given->where, .name = given->name};
    }
    return TJ_PUSH(&problem->pool, problem->parts, part);
}

static bool number_parts(tj_problem *problem, const tj_outline *outline, int side, int hole,
                         tj_parts *parts)
{
    tj_condition rest = {.kind = problem->has_exact ? TJ_VALUE : TJ_INSULATED,
                         .exact = problem->has_exact};
    parts->from = (int)problem->parts.count;
    for (int k = 0; k < outline->count; k++) {
        if (!outline->parts[k].where)
            rest = outline->parts[k];
        else if (!add_part(problem, (tj_part){outline->parts[k], side, hole}))
            return false;
    }
    parts->to = (int)problem->parts.count + 1;
    return add_part(problem, (tj_part){rest, side, hole});
}

static bool number_all_parts(tj_problem *problem)
{
    const tj_problem_spec *spec = &problem->spec;
    problem->hole_parts = TJ_ARRAY(&problem->pool, tj_parts, spec->material_count);
    bool done = problem->hole_parts != NULL;
    for (int side = 0; done && side < 4; side++)
        if (!(side < TJ_BOTTOM ? spec->periodic_x : spec->periodic_y))
            done =
                number_parts(problem, &spec->sides[side], side, TJ_ANY, &problem->side_parts[side]);
    for (int m = 0; done && m < spec->material_count; m++)
        if (spec->materials[m].hole.count > 0) {
            problem->has_holes = true;
            done =
                number_parts(problem, &spec->materials[m].hole, TJ_ANY, m, &problem->hole_parts[m]);
        }
    return done;
}

static int compare_pairs(const void *a, const void *b)
{
    const tj_pair *first = a, *second = b;
    return first->low != second->low ? first->low - second->low : first->high - second->high;
}

static tj_pair make_pair(int a, int b, int contact)
{
    return a < b ? (tj_pair){a, b, contact} : (tj_pair){b, a, contact};
}

static bool is_present(const tj_field *field)
{
    double value = 0;
    return field && !(tj_field_is_constant(field, &value) && value == 0);
}

static bool may_jump(const tj_contact *contact)
{
    return is_present(contact->resistance) || is_present(contact->jump) || contact->exact_jump;
}

static tj_status index_contacts(tj_problem *problem, tj_error *error)
{
    problem->default_contact = TJ_ANY;
    for (int k = 0; k < problem->spec.contact_count; k++) {
        const tj_contact *contact = &problem->spec.contacts[k];
        problem->has_jumps |= may_jump(contact);
        if (contact->a != TJ_ANY)
            TJ_NEED(TJ_PUSH(&problem->pool, problem->pairs, make_pair(contact->a, contact->b, k)),
                    error);
        else if (problem->default_contact == TJ_ANY)
            problem->default_contact = k;
        else
            return tj_fail(error, TJ_ERROR_INPUT,
                           "entries %d and %d of 'interfaces' both name no materials; join them",
                           problem->default_contact + 1, k + 1);
    }
    tj_pair *pairs = problem->pairs.items;
    if (problem->pairs.count > 1)
        qsort(pairs, problem->pairs.count, sizeof *pairs, compare_pairs);
    for (size_t k = 1; k < problem->pairs.count; k++)
        if (compare_pairs(&pairs[k - 1], &pairs[k]) == 0)
            return tj_fail(error, TJ_ERROR_INPUT, "%s is listed twice; join the two entries",
                           tj_contact_label(problem, pairs[k].low, pairs[k].high).text);
    return TJ_OK;
}

tj_status tj_problem_new(const tj_problem_spec *spec, tj_problem **problem, tj_error *error)
{
    TJ_CLEAR(problem, error);
    if (!spec)
        return tj_fail(error, TJ_ERROR_INPUT, "a problem needs a description");
    TJ_TRY(tj_problem_check(spec, error));
    tj_problem *made = tj_new(sizeof *made);
    TJ_NEED(made, error);
    made->spec = *spec;
    made->has_exact = tj_spec_has_exact(spec);
    tj_status status = keep_spec(made) && number_all_parts(made) ? index_contacts(made, error)
                                                                 : tj_no_memory(error);
    if (status == TJ_OK)
        *problem = made;
    else
        tj_problem_release(made);
    return status;
}

tj_problem *tj_problem_retain(tj_problem *problem)
{
    if (problem)
        tj_refcount_add(&problem->refcount);
    return problem;
}

void tj_problem_release(tj_problem *problem)
{
    if (!problem || !tj_refcount_drop(&problem->refcount))
        return;
    for (size_t k = 0; k < problem->fields.count; k++)
        tj_field_release(problem->fields.items[k]);
    for (size_t k = 0; k < problem->shapes.count; k++)
        tj_shape_release(problem->shapes.items[k]);
    tj_pool_clear(&problem->pool);
    tj_delete(problem);
}

const tj_problem_spec *tj_problem_get_spec(const tj_problem *problem)
{
    return problem ? &problem->spec : NULL;
}

bool tj_problem_has_exact(const tj_problem *problem)
{
    return problem && problem->has_exact;
}

int tj_problem_contact(const tj_problem *problem, int a, int b, int *sign)
{
    tj_pair key = make_pair(a, b, 0);
    const tj_pair *pair =
        problem->pairs.count == 0
            ? NULL
            : bsearch(&key, problem->pairs.items, problem->pairs.count, sizeof key, compare_pairs);
    *sign = (pair ? problem->spec.contacts[pair->contact].a == a : a < b) ? 1 : -1;
    if (pair)
        return pair->contact;
    return a == b ? TJ_ANY : problem->default_contact;
}

bool tj_problem_may_jump(const tj_problem *problem, int a, int b)
{
    int sign = 0, k = problem->has_jumps ? tj_problem_contact(problem, a, b, &sign) : TJ_ANY;
    return k != TJ_ANY && may_jump(&problem->spec.contacts[k]);
}

bool tj_problem_resists(const tj_problem *problem, int a, int b)
{
    int sign = 0, k = problem->has_jumps ? tj_problem_contact(problem, a, b, &sign) : TJ_ANY;
    return k != TJ_ANY && is_present(problem->spec.contacts[k].resistance);
}

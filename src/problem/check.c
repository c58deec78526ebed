/* What a problem's description must satisfy before any field is read. */
#include <math.h>
#include <stdlib.h>
#include <string.h>

#include "problem/datum.h"
#include "problem/problem.h"
#include "shape/shape.h"

#define REFUSE(...) return tj_fail(error, TJ_ERROR_INPUT, __VA_ARGS__)

bool tj_spec_has_exact(const tj_problem_spec *spec)
{
    for (int m = 0; m < spec->material_count; m++)
        if (spec->materials[m].hole.count == 0 && !spec->materials[m].exact)
            return false;
    return true;
}

static tj_status check_box(const tj_problem_spec *spec, tj_error *error)
{
    const tj_box *box = &spec->box;
    if (!(box->x0 < box->x1) || !isfinite(box->x1 - box->x0))
        REFUSE("'x' is { %g, %g }; it must run from a finite number to a greater one", box->x0,
               box->x1);
    if (!(box->y0 < box->y1) || !isfinite(box->y1 - box->y0))
        REFUSE("'y' is { %g, %g }; it must run from a finite number to a greater one", box->y0,
               box->y1);
    if (spec->axisymmetric && box->x0 < 0)
        REFUSE("'x' starts at %g, but in an axisymmetric problem x is the radius", box->x0);
    if (spec->axisymmetric && spec->periodic_x)
        REFUSE("an axisymmetric problem cannot be periodic in x, which is the radius");
    return TJ_OK;
}

static tj_status check_condition(const tj_problem_spec *spec, const tj_part *part, bool exact,
                                 tj_error *error)
{
    const tj_condition *condition = &part->condition;
    if ((unsigned)condition->kind >= TJ_CONDITION_KINDS)
        REFUSE("the kind of condition is unknown");
    const tj_condition_traits *traits = tj_traits(condition);
    const char *key = traits->key;
    if (traits->floats && part->side != TJ_ANY)
        REFUSE("only a hole can be floating");
    if (key && !condition->data == !condition->exact)
        REFUSE("'%s' must be given, either as a field or as \"exact\"", key);
    if (!key && (condition->data || condition->exact))
        REFUSE("an insulated or floating outline takes no data");
    if (condition->exact && !exact)
        REFUSE("'%s' is \"exact\", but not every material has an 'exact' solution", key);
    if (traits->robin != (condition->transfer || condition->emissivity))
        REFUSE("'%s' and 'ambient' go together", condition->emissivity ? "emissivity" : "transfer");
    if (condition->emissivity && spec->temperature == TJ_NO_TEMPERATURE)
        REFUSE("'emissivity' needs to know the scale of u; give the problem temperature = "
               "\"celsius\" or \"kelvin\"");
    if (traits->pins)
        TJ_TRY(tj_refuse_law(condition->data, key, error));
    TJ_TRY(tj_check_constant(condition->emissivity, "emissivity", TJ_SHARE, error));
    if (!isfinite(condition->flow) || (condition->flow != 0 && !traits->floats))
        REFUSE("'flow' must be finite, and belongs to a floating hole");
    TJ_TRY(tj_check_constant(condition->data, key, TJ_FINITE, error));
    return tj_check_constant(condition->transfer, "transfer", TJ_NOT_NEGATIVE, error);
}

static tj_status check_outline(const tj_problem_spec *spec, const tj_outline *outline, int side,
                               int hole, bool exact, tj_error *error)
{
    tj_part whole = {.side = side, .hole = hole};
    if (outline->count < 0 || (outline->count > 0 && !outline->parts))
        REFUSE("%s has a count of parts but no parts", tj_spec_part_label(spec, &whole).text);
    int unplaced = 0;
    for (int k = 0; k < outline->count; k++) {
        tj_part part = {outline->parts[k], side, hole};
        tj_status status = check_condition(spec, &part, exact, error);
        if (status != TJ_OK)
            return tj_explain(error, status, "%s", tj_spec_part_label(spec, &part).text);
        unplaced += !part.condition.where;
    }
    if (unplaced > 1)
        REFUSE("%s has %d parts with no 'where'; only one can take the rest",
               tj_spec_part_label(spec, &whole).text, unplaced);
    return TJ_OK;
}

static tj_status check_latent(const tj_material *material, tj_error *error)
{
    const tj_latent *latent = &material->latent;
    if (!tj_is_allowed(latent->heat, TJ_NOT_NEGATIVE))
        REFUSE("'latent.heat' is %g; it must be a finite number that is not negative",
               latent->heat);
    if (!(latent->from <= latent->to) || !isfinite(latent->to - latent->from))
        REFUSE("'latent.at' is { %g, %g }; it must be finite, and must not fall", latent->from,
               latent->to);
    if (latent->heat != 0 && material->hole.count > 0)
        REFUSE("a hole is left out of the domain, so it takes no 'latent'");
    return TJ_OK;
}

static tj_status check_coefficients(const tj_material *material, tj_error *error)
{
    bool tensor = material->xx || material->yy || material->xy;
    if (!material->beta && !tensor)
        REFUSE("it needs 'beta', or 'hole' to be left out");
    if (tensor && (material->beta || !material->xx || !material->yy))
        REFUSE("'beta' is either one field, or a tensor with both 'xx' and 'yy'");
    if (!material->gradient[0] != !material->gradient[1] ||
        (material->gradient[0] && !material->exact))
        REFUSE("'gradient' needs both components, and an 'exact' solution beside it");
    TJ_TRY(tj_refuse_law(material->exact, "exact", error));
    for (int k = 0; k < 2; k++)
        TJ_TRY(tj_refuse_law(material->gradient[k], "gradient", error));
    TJ_TRY(tj_check_constant(material->beta, "beta", TJ_POSITIVE, error));
    TJ_TRY(tj_check_constant(material->xx, "beta.xx", TJ_POSITIVE, error));
    TJ_TRY(tj_check_constant(material->yy, "beta.yy", TJ_POSITIVE, error));
    TJ_TRY(tj_check_constant(material->xy, "beta.xy", TJ_FINITE, error));
    TJ_TRY(tj_check_constant(material->source, "source", TJ_FINITE, error));
    TJ_TRY(tj_check_constant(material->power, "power", TJ_FINITE, error));
    if (material->power && material->source)
        REFUSE("'power' is the total of a 'source'; give one of them");
    TJ_TRY(tj_check_constant(material->reaction, "reaction", TJ_FINITE, error));
    return tj_check_constant(material->capacity, "capacity", TJ_NOT_NEGATIVE, error);
}

static tj_status check_material(const tj_material *material, bool last, tj_error *error)
{
    if (!material->region && !last)
        REFUSE("it has no 'region'; only the last material may take the rest");
    TJ_TRY(check_latent(material, error));
    if (material->hole.count == 0 && material->region && material->region->has_line)
        REFUSE("a line has no thickness, so only a 'hole' can have one as its region; for a thin "
               "layer of a material, use a rectangle or a polygon");
    if (material->hole.count == 0)
        return check_coefficients(material, error);
    if (material->power)
        REFUSE("a hole is left out of the domain, so it takes no 'power'; for a perfect conductor "
               "that gives off a known flow, write hole = { floating = true, flow = ... }");
    if (material->beta || material->xx || material->yy || material->xy || material->source ||
        material->reaction || material->capacity || material->exact || material->gradient[0])
        REFUSE("a hole is left out of the domain, so it takes no 'beta', 'source', 'reaction', "
               "'capacity' or 'exact'");
    return TJ_OK;
}

static tj_status check_materials(const tj_problem_spec *spec, bool exact, tj_error *error)
{
    int holes = 0;
    for (int m = 0; m < spec->material_count; m++) {
        const tj_material *material = &spec->materials[m];
        tj_status status = check_material(material, m == spec->material_count - 1, error);
        if (status != TJ_OK)
            return tj_explain(error, status, "%s", tj_spec_material_label(spec, m).text);
        TJ_TRY(check_outline(spec, &material->hole, TJ_ANY, m, exact, error));
        holes += material->hole.count > 0;
    }
    if (holes == spec->material_count)
        REFUSE("every material is a hole, so there is nothing to solve");
    return TJ_OK;
}

static tj_status check_contact_data(const tj_contact *contact, bool exact, tj_error *error)
{
    if (contact->flux_jump && contact->source)
        REFUSE("'flux_jump' and 'source' say the same with opposite signs; give one");
    if (contact->jump && contact->exact_jump)
        REFUSE("'jump' is given both as a field and as \"exact\"");
    if (contact->exact_jump && !exact)
        REFUSE("'jump' is \"exact\", but not every material has an 'exact' solution");
    TJ_TRY(tj_refuse_law(contact->jump, "jump", error));
    TJ_TRY(tj_check_constant(contact->flux_jump, "flux_jump", TJ_FINITE, error));
    TJ_TRY(tj_check_constant(contact->source, "source", TJ_FINITE, error));
    TJ_TRY(tj_check_constant(contact->jump, "jump", TJ_FINITE, error));
    return tj_check_constant(contact->resistance, "resistance", TJ_NOT_NEGATIVE, error);
}

static tj_status check_contact(const tj_problem_spec *spec, int k, bool exact, tj_error *error)
{
    const tj_contact *contact = &spec->contacts[k];
    const int ends[2] = {contact->a, contact->b};
    for (int e = 0; e < 2 && (contact->a != TJ_ANY || contact->b != TJ_ANY); e++) {
        if (ends[e] < 0 || ends[e] >= spec->material_count)
            REFUSE("entry %d of 'interfaces' must name two of the %d materials, or none", k + 1,
                   spec->material_count);
        if (spec->materials[ends[e]].hole.count > 0)
            REFUSE("entry %d of 'interfaces' names %s; put its condition in its 'hole'", k + 1,
                   tj_spec_material_label(spec, ends[e]).text);
        if (contact->a == contact->b)
            REFUSE("entry %d of 'interfaces' names %s twice", k + 1,
                   tj_spec_material_label(spec, ends[e]).text);
    }
    tj_status status = check_contact_data(contact, exact, error);
    if (status != TJ_OK)
        tj_explain(error, status, "%s", tj_spec_contact_label(spec, contact->a, contact->b).text);
    return status;
}

typedef struct {
    const char *text;
    bool is_part; /* parts may share a name, but only with each other */
} name;

typedef TJ_LIST(name) name_list;

static int compare_names(const void *a, const void *b)
{
    const name *first = a, *second = b;
    int order = strcmp(first->text, second->text);
    return order ? order : first->is_part - second->is_part;
}

static bool add_part_names(tj_pool *pool, name_list *names, const tj_outline *outline)
{
    for (int k = 0; k < outline->count; k++)
        if (outline->parts[k].name && !TJ_PUSH(pool, *names, (name){outline->parts[k].name, true}))
            return false;
    return true;
}

static tj_status check_names(const tj_problem_spec *spec, tj_pool *pool, tj_error *error)
{
    name_list names = {0};
    for (int m = 0; m < spec->material_count; m++) {
        const tj_material *material = &spec->materials[m];
        TJ_NEED(!material->name || TJ_PUSH(pool, names, (name){material->name, false}), error);
        TJ_NEED(add_part_names(pool, &names, &material->hole), error);
    }
    for (int side = 0; side < 4; side++)
        TJ_NEED(add_part_names(pool, &names, &spec->sides[side]), error);
    if (names.count > 1)
        qsort(names.items, names.count, sizeof *names.items, compare_names);
    for (size_t k = 0; k < names.count; k++) {
        const char *text = names.items[k].text;
        for (int side = 0; side < 4; side++)
            if (strcmp(text, tj_side_names[side]) == 0)
                REFUSE("the name '%s' is reserved for a side; choose another", text);
        if (k > 0 && !names.items[k - 1].is_part && strcmp(text, names.items[k - 1].text) == 0)
            REFUSE("the name '%s' is used twice; a material's name must be its own", text);
    }
    return TJ_OK;
}

tj_status tj_problem_check(const tj_problem_spec *spec, tj_error *error)
{
    TJ_TRY(check_box(spec, error));
    if (spec->material_count < 1 || !spec->materials)
        REFUSE("'materials' must list at least one material");
    if (spec->material_count > TJ_MAX_MATERIALS)
        return tj_fail(error, TJ_ERROR_LIMIT, "there are %d materials; the limit is %d",
                       spec->material_count, TJ_MAX_MATERIALS);
    if (spec->contact_count < 0 || (spec->contact_count > 0 && !spec->contacts))
        REFUSE("there is a count of contacts but no contacts");
    if (spec->initial && spec->steady_initial)
        REFUSE("'initial' is given both as a field and as \"steady\"");
    if ((unsigned)spec->temperature > TJ_KELVIN)
        REFUSE("the scale of 'temperature' is unknown");
    TJ_TRY(tj_refuse_law(spec->initial, "initial", error));
    bool exact = tj_spec_has_exact(spec);
    TJ_TRY(check_materials(spec, exact, error));
    for (int side = 0; side < 4; side++) {
        TJ_TRY(check_outline(spec, &spec->sides[side], side, TJ_ANY, exact, error));
        if (spec->sides[side].count > 0 && (side < TJ_BOTTOM ? spec->periodic_x : spec->periodic_y))
            REFUSE("the %s side is periodic, so it takes no boundary condition; remove one or the "
                   "other",
                   tj_side_names[side]);
    }
    for (int k = 0; k < spec->contact_count; k++)
        TJ_TRY(check_contact(spec, k, exact, error));
    tj_pool pool = {0};
    tj_status status = check_names(spec, &pool, error);
    tj_pool_clear(&pool);
    return status;
}

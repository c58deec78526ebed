/* The names of materials, sides and parts: in messages, and looked up. */
#include <string.h>

#include "problem/problem.h"

const char *const tj_side_names[4] = {"left", "right", "bottom", "top"};

static tj_label short_name(const tj_problem_spec *spec, int material)
{
    tj_label label;
    const char *name = spec->materials[material].name;
    if (name)
        tj_format(label.text, sizeof label.text, "'%.60s'", name);
    else
        tj_format(label.text, sizeof label.text, "%d", material + 1);
    return label;
}

tj_label tj_spec_material_label(const tj_problem_spec *spec, int material)
{
    tj_label label;
    tj_format(label.text, sizeof label.text, "%s %s",
              spec->materials[material].hole.count > 0 ? "hole" : "material",
              short_name(spec, material).text);
    return label;
}

tj_label tj_spec_part_label(const tj_problem_spec *spec, const tj_part *part)
{
    tj_label whole, label;
    if (part->side == TJ_ANY)
        whole = tj_spec_material_label(spec, part->hole);
    else
        tj_format(whole.text, sizeof whole.text, "the %s side", tj_side_names[part->side]);
    if (!part->condition.name)
        return whole;
    tj_format(label.text, sizeof label.text, "part '%.60s' of %s", part->condition.name,
              whole.text);
    return label;
}

tj_label tj_spec_contact_label(const tj_problem_spec *spec, int a, int b)
{
    tj_label label = {"the interfaces"};
    if (a != TJ_ANY)
        tj_format(label.text, sizeof label.text, "the interface of %s and %s",
                  short_name(spec, a).text, short_name(spec, b).text);
    return label;
}

tj_label tj_material_label(const tj_problem *problem, int material)
{
    return tj_spec_material_label(&problem->spec, material);
}

tj_label tj_part_label(const tj_problem *problem, int part)
{
    return tj_spec_part_label(&problem->spec, &problem->parts.items[part]);
}

tj_label tj_contact_label(const tj_problem *problem, int a, int b)
{
    return tj_spec_contact_label(&problem->spec, a, b);
}

tj_status tj_check_material(const tj_problem *problem, int material, tj_error *error)
{
    if (material >= 0 && material < problem->spec.material_count)
        return TJ_OK;
    return tj_fail(error, TJ_ERROR_INPUT, "there is no material %ld; the problem has %d",
                   material + 1L, problem->spec.material_count);
}

tj_status tj_need_exact(const tj_problem *problem, const char *purpose, tj_error *error)
{
    for (int m = 0; !problem->has_exact && m < problem->spec.material_count; m++)
        if (!tj_is_hole(problem, m) && !problem->spec.materials[m].exact)
            return tj_fail(error, TJ_ERROR_INPUT,
                           "%s needs an 'exact' solution in every material, and %s has none",
                           purpose, tj_material_label(problem, m).text);
    return TJ_OK;
}

tj_status tj_problem_place(const tj_problem *problem, const char *name, tj_place *place,
                           tj_error *error)
{
    TJ_GIVEN(place, error);
    if (!problem || !name)
        return tj_fail(error, TJ_ERROR_INPUT, "a problem and a name are needed");
    for (int side = 0; side < 4; side++)
        if (strcmp(name, tj_side_names[side]) == 0) {
            *place = (tj_place){.kind = TJ_PLACE_SIDE, .index = side};
            return TJ_OK;
        }
    for (int m = 0; m < problem->spec.material_count; m++) {
        const char *own = problem->spec.materials[m].name;
        if (own && strcmp(name, own) == 0) {
            *place = (tj_place){.kind = TJ_PLACE_MATERIAL, .index = m};
            return TJ_OK;
        }
    }
    for (size_t k = 0; k < problem->parts.count; k++) {
        const char *own = problem->parts.items[k].condition.name;
        if (own && strcmp(name, own) == 0) {
            *place = (tj_place){.kind = TJ_PLACE_PART, .name = own};
            return TJ_OK;
        }
    }
    return tj_fail(error, TJ_ERROR_INPUT, "no material, hole, side or part is called '%s'", name);
}

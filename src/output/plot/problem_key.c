#include "output/plot/problem_key.h"

#include <string.h>

#include "field/field.h"
#include "output/plot/lettering.h"

#define COUNT(array) (sizeof(array) / sizeof *(array))

/* Materials are pale, and conditions strong, so that lines stand out on any of them. */
static const tj_colour pale[] = {0xFFF2C57CU, 0xFF9EC9E8U, 0xFFA8D8A0U, 0xFFF0A8A0U,
                                 0xFFC9B3E0U, 0xFFF5EE9EU, 0xFF8FD6CCU, 0xFFD2B48CU,
                                 0xFFF7C6E0U, 0xFFC5D86DU, 0xFFA3AEE8U, 0xFFFFDCC2U};
static const tj_colour strong[] = {0xFFD7191CU, 0xFF1F5FD0U, 0xFF128A3EU, 0xFF8E24AAU,
                                   0xFFE67E00U, 0xFF0097A7U, 0xFF7B4A21U, 0xFFE5399BU};
static const tj_colour insulated = 0xFF606060U;

tj_colour tj_material_colour(const tj_problem *problem, int material)
{
    if (tj_is_hole(problem, material))
        return TJ_HOLE_GREY;
    /* Each round through the colours is a little darker or lighter. */
    const size_t k = (size_t)material % COUNT(pale), round = (size_t)material / COUNT(pale) % 3;
    return tj_blend(pale[k], round == 1 ? TJ_INK : TJ_WHITE,
                    round == 1 ? 0.25 : 0.25 * (double)round);
}

int tj_facet_condition(const tj_problem *problem, const tj_facet *facet)
{
    if (facet->kind == TJ_FACET_OUTLINE)
        return facet->part;
    if (facet->kind == TJ_FACET_SEAM)
        return (int)tj_condition_count(problem) - 1;
    int sign = 0;
    int k = tj_problem_contact(problem, facet->half[0].material, facet->half[1].material, &sign);
    return k == TJ_ANY ? k : (int)problem->parts.count + k;
}

/* Adds an item to a list with commas. */
static void append(char text[TJ_KEY_TEXT], const char *item)
{
    size_t length = strlen(text);
    tj_format(text + length, TJ_KEY_TEXT - length, "%s%s", length ? ", " : "", item);
}

static void append_field(char text[TJ_KEY_TEXT], const char *key, const tj_field *field)
{
    char item[64];
    double value = 0;
    if (!field)
        return;
    if (tj_field_is_constant(field, &value))
        tj_format(item, sizeof item, "%s = %s%.5g", key, value < 0 ? TJ_MINUS : "", fabs(value));
    else
        tj_format(item, sizeof item, "%s varies", key);
    append(text, item);
}

static void append_material(char text[TJ_KEY_TEXT], const tj_problem *problem, int material)
{
    char item[48];
    const char *name = problem->spec.materials[material].name;
    tj_format(item, sizeof item, "%s %d", tj_is_hole(problem, material) ? "hole" : "material",
              material + 1);
    append(text, name ? name : item);
}

static void describe_material(const tj_problem *problem, int material, tj_key_entry *entry)
{
    const tj_material *given = &problem->spec.materials[material];
    append_material(entry->owners, problem, material);
    append_field(entry->meaning, "β", given->beta);
    append_field(entry->meaning, "βxx", given->xx);
    append_field(entry->meaning, "βyy", given->yy);
    append_field(entry->meaning, "βxy", given->xy);
    append_field(entry->meaning, "source", given->source);
    append_field(entry->meaning, "power", given->power);
    append_field(entry->meaning, "reaction", given->reaction);
}

static void describe_part(const tj_problem *problem, const tj_part *part, tj_key_entry *entry)
{
    const tj_condition *given = &part->condition;
    const tj_condition_traits *traits = tj_traits(given);
    const char *key = traits->pins ? "u" : traits->key;
    if (given->name || part->side != TJ_ANY)
        append(entry->owners, given->name ? given->name : tj_side_names[part->side]);
    else
        append_material(entry->owners, problem, part->hole);
    if (tj_is_insulated(traits)) {
        bool axis =
            part->side == TJ_LEFT && problem->spec.axisymmetric && problem->spec.box.x0 == 0;
        append(entry->meaning, axis ? "the axis" : "insulated");
        entry->colour = axis ? 0 : insulated;
    } else if (traits->floats) {
        tj_format(entry->meaning, TJ_KEY_TEXT, "floating, flow = %.5g", given->flow);
    } else if (given->exact) {
        tj_format(entry->meaning, TJ_KEY_TEXT, "exact %s", key);
    } else {
        append_field(entry->meaning, "transfer", given->transfer);
        append_field(entry->meaning, "emissivity", given->emissivity);
        append_field(entry->meaning, key, given->data);
    }
}

static void describe_contact(const tj_problem *problem, const tj_contact *given,
                             tj_key_entry *entry)
{
    char a[TJ_KEY_TEXT] = "", b[TJ_KEY_TEXT] = "";
    if (given->a == TJ_ANY) {
        append(entry->owners, "interfaces");
    } else {
        append_material(a, problem, given->a);
        append_material(b, problem, given->b);
        tj_format(entry->owners, TJ_KEY_TEXT, "%s | %s", a, b);
    }
    append_field(entry->meaning, "resistance", given->resistance);
    append_field(entry->meaning, "jump", given->jump);
    append_field(entry->meaning, "source", given->source);
    append_field(entry->meaning, "flux jump", given->flux_jump);
    if (given->exact_jump)
        append(entry->meaning, "exact jump");
    if (!*entry->meaning)
        append(entry->meaning, "perfect contact");
}

static tj_key_entry describe_condition(const tj_problem *problem, size_t k)
{
    tj_key_entry entry = {.line = true};
    if (k < problem->parts.count)
        describe_part(problem, &problem->parts.items[k], &entry);
    else if (k + 1 < tj_condition_count(problem))
        describe_contact(problem, &problem->spec.contacts[k - problem->parts.count], &entry);
    else
        append(entry.owners, "periodic");
    return entry;
}

static void add_remainder(tj_key *key, int count, const char *noun)
{
    if (count > 0)
        tj_format(key->entries[key->count++].owners, TJ_KEY_TEXT, "and %d more %s", count, noun);
}

static void add_owner(tj_key_entry *entry, const char *owner)
{
    enum { LONGEST_LIST = 32 };
    const size_t length = strlen(entry->owners), own = strlen(owner);
    const bool repeated = length >= own && strcmp(entry->owners + length - own, owner) == 0 &&
                          (length == own || entry->owners[length - own - 1] == ' ');
    if (!repeated && !strstr(entry->owners, "…"))
        append(entry->owners, length + own < LONGEST_LIST ? owner : "…");
}

static void add_conditions(const tj_problem *problem, const double *shown, tj_key *key,
                           tj_colour *colours)
{
    const int first = key->count;
    int left_out = 0;
    for (size_t k = 0, used = 0; k < tj_condition_count(problem); k++) {
        if (shown[k] == 0)
            continue;
        tj_key_entry entry = describe_condition(problem, k), *like = &key->entries[first];
        /* Two fields that vary need not be the same. */
        while (like < &key->entries[key->count] &&
               (strcmp(like->meaning, entry.meaning) != 0 || strstr(entry.meaning, "varies")))
            like++;
        if (like < &key->entries[key->count]) {
            add_owner(like, entry.owners);
            colours[k] = like->colour;
            continue;
        }
        colours[k] = entry.colour = entry.colour ? entry.colour : strong[used++ % COUNT(strong)];
        if (key->count - first < TJ_MOST_KEY_CONDITIONS)
            key->entries[key->count++] = entry;
        else
            left_out++;
    }
    add_remainder(key, left_out, "conditions");
}

void tj_key_make(const tj_problem *problem, const double *shown_materials,
                 const double *shown_conditions, tj_key *key, tj_colour *colours)
{
    int left_out = 0;
    memset(key, 0, sizeof *key);
    for (int m = 0; m < problem->spec.material_count; m++) {
        if (shown_materials[m] == 0 || tj_is_hole(problem, m))
            continue;
        if (key->count == TJ_MOST_KEY_MATERIALS) {
            left_out++;
            continue;
        }
        key->entries[key->count].colour = tj_material_colour(problem, m);
        describe_material(problem, m, &key->entries[key->count++]);
    }
    add_remainder(key, left_out, "materials");
    add_conditions(problem, shown_conditions, key, colours);
}

/* Reading a problem's fields. */
#include "problem/model.h"

#include <string.h>

#include <math.h>

#include "problem/law.h"

typedef struct {
    tj_model *model;
    tj_reading reading;
    const tj_task *task;
    tj_field_group group; /* being read */
    tj_owner owner;
} reader;

tj_status tj_model_define(tj_model *model, tj_field *field, tj_datum *datum, tj_error *error)
{
    datum->given = true;
    /* A constant that is not allowed stays a field, so that its failure can name a point. */
    if (tj_field_is_constant(field, &datum->constant) &&
        tj_is_allowed(datum->constant, datum->allowed)) {
        tj_field_release(field);
        return TJ_OK;
    }
    if (!TJ_PUSH(&model->pool, model->fields, field)) {
        tj_field_release(field);
        return tj_no_memory(error);
    }
    datum->field = field;
    model->thread_safe &= tj_field_is_thread_safe(field);
    if (!tj_field_is_law(field))
        return TJ_OK;
    TJ_NEED(TJ_PUSH(&model->pool, model->laws, NULL), error);
    tj_law **law = &model->laws.items[model->laws.count - 1];
    TJ_TRY(tj_law_new(field, strcmp(datum->key, "beta") == 0, law, error));
    datum->law = *law;
    return TJ_OK;
}

tj_status tj_model_read(tj_model *model, tj_field *field, tj_datum *datum, const tj_task *task)
{
    tj_field *present = NULL;
    tj_status status = tj_field_read(field, &model->problem->spec.box, &present, task->error);
    if (status != TJ_OK)
        return tj_explain(task->error, status, "%s", tj_datum_label(datum).text);
    TJ_TRY(tj_model_define(model, present, datum, task->error));
    const char *warning = datum->field ? tj_field_warning(datum->field) : NULL;
    return warning ? tj_warn(task, "%s", warning) : TJ_OK;
}

/* Entries are made in the same order at every reading, so a kept one is found by its place. */
static tj_status read_datum(reader *r, tj_field *field, const char *key, tj_allowed allowed,
                            tj_datum *datum)
{
    tj_model *model = r->model;
    *datum = (tj_datum){.key = key, .allowed = allowed, .owner = r->owner};
    if (!field)
        return TJ_OK;
    size_t place = model->entries.count;
    TJ_NEED(TJ_PUSH(&model->pool, model->entries, (tj_model_entry){datum, r->group}),
            r->task->error);
    if (r->group > r->reading.keep)
        return tj_model_read(model, field, datum, r->task);
    *datum = *r->reading.kept->entries.items[place].datum;
    return datum->field
               ? tj_model_define(model, tj_field_retain(datum->field), datum, r->task->error)
               : TJ_OK;
}

static tj_status read_material(reader *r, const tj_material *given, tj_material_data *data)
{
    if (r->group == TJ_GROUP_BETA) {
        data->tensor = !given->beta;
        if (!data->tensor)
            return read_datum(r, given->beta, "beta", TJ_POSITIVE, &data->xx);
        TJ_TRY(read_datum(r, given->xx, "beta.xx", TJ_POSITIVE, &data->xx));
        TJ_TRY(read_datum(r, given->yy, "beta.yy", TJ_POSITIVE, &data->yy));
        return read_datum(r, given->xy, "beta.xy", TJ_FINITE, &data->xy);
    }
    if (r->group == TJ_GROUP_MATRIX) {
        TJ_TRY(read_datum(r, given->reaction, "reaction", TJ_FINITE, &data->reaction));
        TJ_TRY(read_datum(r, given->capacity, "capacity", TJ_NOT_NEGATIVE, &data->capacity));
        if (!given->capacity)
            data->capacity.constant = 1;
        return TJ_OK;
    }
    TJ_TRY(read_datum(r, given->source, "source", TJ_FINITE, &data->source));
    TJ_TRY(read_datum(r, given->power, "power", TJ_FINITE, &data->power));
    if (given->power) {
        data->source.given = true;
        data->source.constant = NAN;
    }
    TJ_TRY(read_datum(r, given->exact, "exact", TJ_FINITE, &data->exact));
    TJ_TRY(read_datum(r, given->gradient[0], "gradient", TJ_FINITE, &data->gradient[0]));
    return read_datum(r, given->gradient[1], "gradient", TJ_FINITE, &data->gradient[1]);
}

static tj_status read_contact(reader *r, const tj_contact *given, tj_contact_data *data)
{
    if (r->group == TJ_GROUP_MATRIX)
        return read_datum(r, given->resistance, "resistance", TJ_NOT_NEGATIVE, &data->resistance);
    TJ_TRY(read_datum(r, given->flux_jump, "flux_jump", TJ_FINITE, &data->flux_jump));
    TJ_TRY(read_datum(r, given->source, "source", TJ_FINITE, &data->source));
    return read_datum(r, given->jump, "jump", TJ_FINITE, &data->jump);
}

static tj_status read_part(reader *r, const tj_condition *given, tj_part_data *data)
{
    if (r->group == TJ_GROUP_MATRIX) {
        TJ_TRY(read_datum(r, given->emissivity, "emissivity", TJ_SHARE, &data->emissivity));
        return read_datum(r, given->transfer, "transfer", TJ_NOT_NEGATIVE, &data->transfer);
    }
    return read_datum(r, given->data, tj_traits(given)->key, TJ_FINITE, &data->data);
}

static tj_status read_group(reader *r)
{
    tj_model *model = r->model;
    const tj_problem *problem = model->problem;
    for (int m = 0; m < problem->spec.material_count; m++) {
        r->owner = (tj_owner){problem, TJ_OF_MATERIAL, m};
        if (!tj_is_hole(problem, m))
            TJ_TRY(read_material(r, &problem->spec.materials[m], &model->materials[m]));
    }
    if (r->group == TJ_GROUP_BETA)
        return TJ_OK;
    for (int k = 0; k < problem->spec.contact_count; k++) {
        r->owner = (tj_owner){problem, TJ_OF_CONTACT, k};
        TJ_TRY(read_contact(r, &problem->spec.contacts[k], &model->contacts[k]));
    }
    for (int k = 0; k < (int)problem->parts.count; k++) {
        r->owner = (tj_owner){problem, TJ_OF_PART, k};
        TJ_TRY(read_part(r, &problem->parts.items[k].condition, &model->parts[k]));
    }
    return TJ_OK;
}

static tj_status warn_of_unused_exact(const tj_problem *problem, const tj_task *task)
{
    int with = TJ_ANY, without = TJ_ANY;
    for (int m = problem->spec.material_count - 1; m >= 0; m--)
        if (!tj_is_hole(problem, m))
            *(problem->spec.materials[m].exact ? &with : &without) = m;
    if (with == TJ_ANY)
        return TJ_OK;
    return tj_warn(task,
                   "%s has an 'exact' solution but %s has none, so nothing is derived from it",
                   tj_material_label(problem, with).text, tj_material_label(problem, without).text);
}

static tj_status fill(tj_model *model, tj_reading reading, const tj_task *task)
{
    const tj_problem *problem = model->problem;
    model->thread_safe = true;
    model->materials = TJ_ARRAY(&model->pool, tj_material_data, problem->spec.material_count);
    model->contacts = TJ_ARRAY(&model->pool, tj_contact_data, problem->spec.contact_count);
    model->parts = TJ_ARRAY(&model->pool, tj_part_data, problem->parts.count);
    TJ_NEED(model->materials && model->contacts && model->parts, task->error);
    reader r = {.model = model, .reading = reading, .task = task};
    for (r.group = TJ_GROUP_BETA; r.group <= reading.through; r.group++)
        TJ_TRY(read_group(&r));
    if (reading.through < TJ_GROUP_ALL)
        return TJ_OK;
    if (!problem->has_exact)
        return warn_of_unused_exact(problem, task);
    for (int m = 0; m < problem->spec.material_count; m++)
        if (!tj_is_hole(problem, m))
            TJ_TRY(tj_model_derive(model, m, reading, task->error));
    return TJ_OK;
}

tj_status tj_model_new(tj_problem *problem, tj_reading reading, const tj_task *task,
                       tj_model **model)
{
    *model = NULL;
    tj_model *made = tj_new(sizeof *made);
    TJ_NEED(made, task->error);
    made->problem = tj_problem_retain(problem);
    tj_status status = fill(made, reading, task);
    if (status == TJ_OK)
        *model = made;
    else
        tj_model_release(made);
    return status;
}

tj_model *tj_model_retain(tj_model *model)
{
    if (model)
        tj_refcount_add(&model->refcount);
    return model;
}

void tj_model_release(tj_model *model)
{
    if (!model || !tj_refcount_drop(&model->refcount))
        return;
    for (size_t k = 0; k < model->fields.count; k++)
        tj_field_release(model->fields.items[k]);
    tj_model_release(model->unspread);
    for (size_t k = 0; !model->unspread && k < model->laws.count; k++)
        tj_law_release(model->laws.items[k]);
    tj_problem_release(model->problem);
    tj_pool_clear(&model->pool);
    tj_delete(model);
}

bool tj_model_varies(const tj_model *model, tj_field_group through)
{
    for (size_t k = 0; k < model->entries.count && model->entries.items[k].group <= through; k++) {
        const tj_field *field = model->entries.items[k].datum->field;
        if (field && tj_field_uses(field, TJ_T))
            return true;
    }
    return false;
}

static tj_change compare(const tj_datum *a, const tj_datum *b)
{
    if (!a->field || !b->field)
        return !a->field && !b->field && a->constant == b->constant ? TJ_UNCHANGED : TJ_CHANGED;
    if (tj_field_same(a->field, b->field))
        return TJ_UNCHANGED;
    return tj_field_same(a->field, a->field) ? TJ_CHANGED : TJ_PERHAPS_CHANGED;
}

tj_change tj_model_change(const tj_model *a, const tj_model *b, tj_field_group through)
{
    tj_change most = TJ_UNCHANGED;
    for (size_t k = 0; k < a->entries.count && a->entries.items[k].group <= through; k++) {
        tj_change change = compare(a->entries.items[k].datum, b->entries.items[k].datum);
        most = change > most ? change : most;
    }
    return most;
}

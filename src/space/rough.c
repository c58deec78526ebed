/* Finding which data are rough, and where. */
#include "space/rough.h"

/* A rule follows a field that changes across a cell by at most this many times its own size there,
 * or its mean size over the box. */
static const double STEEPEST = 3;

/* A box in which a field can hold no more than this share of its integral is left alone. */
static const double NEGLIGIBLE = 1e-8;

enum { LATTICE = 9, DESCENT = 24 };

static double largest_of(tj_interval range)
{
    return fmax(-range.lo, range.hi);
}

static double least_of(tj_interval range)
{
    return fmax(0, fmax(range.lo, -range.hi));
}

static bool has_peak(const tj_rough *rough, int k, const tj_box *box, tj_point size)
{
    const tj_box *whole = &rough->steps.box;
    tj_interval slopes[2], range = tj_field_bounds(rough->fields[k], box, slopes);
    double change = size.x * largest_of(slopes[0]) + size.y * largest_of(slopes[1]);
    if (!isfinite(change)) /* as at the tip of a cone, where only the values have bounds */
        change = range.hi - range.lo;
    double share_x = size.x / (whole->x1 - whole->x0), share_y = size.y / (whole->y1 - whole->y0);
    double share = fmax(share_x, share_y) * (share_x * share_y > 0 ? fmin(share_x, share_y) : 1);
    return !(fmin(change, range.hi - range.lo) <= 0 ||
             change <= STEEPEST * fmax(rough->levels[k], least_of(range)) ||
             (range.hi - range.lo) * share <= NEGLIGIBLE * rough->levels[k]);
}

/* Beside a step or a kink a field often falls to zero, and halving would never make its change
 * small against its least size. So there the measure is its greatest. A branch may also be
 * undefined beyond its own side, and its bounds then say nothing. */
static bool has_peak_between_steps(const tj_rough *rough, int k, const tj_box *box, tj_point size)
{
    tj_interval slopes[2], range = tj_field_piecewise_bounds(rough->fields[k], box, slopes);
    const double change = size.x * largest_of(slopes[0]) + size.y * largest_of(slopes[1]);
    return isfinite(change) && change > STEEPEST * fmax(rough->levels[k], largest_of(range));
}

bool tj_rough_has_peak_between_steps(const tj_rough *rough, const tj_box *box, tj_point size)
{
    for (int k = 0; k < rough->count; k++)
        if (has_peak_between_steps(rough, k, box, size))
            return true;
    return false;
}

bool tj_rough_has_peak(const tj_rough *rough, const tj_box *box, tj_point size)
{
    for (int k = 0; k < rough->count; k++)
        if (has_peak(rough, k, box, size))
            return true;
    return false;
}

static double sampled_level(tj_field *field, const tj_box *box)
{
    enum { COUNT = LATTICE * LATTICE };
    const tj_point shift = {0.382, 0.577}; /* off any likely axis of symmetry */
    double x[COUNT], y[COUNT], values[COUNT], sum = 0;
    for (int k = 0; k < COUNT; k++) {
        int row = k / LATTICE;
        x[k] = box->x0 + (k % LATTICE + shift.x) / LATTICE * (box->x1 - box->x0);
        y[k] = box->y0 + (row + shift.y) / LATTICE * (box->y1 - box->y0);
    }
    if (tj_field_evaluate(field, &(tj_points){.count = COUNT, .x = x, .y = y}, values, NULL) !=
        TJ_OK)
        return 0;
    double largest = 0;
    for (int k = 0; k < COUNT; k++) {
        sum += isfinite(values[k]) ? fabs(values[k]) : 0;
        largest = isfinite(values[k]) ? fmax(largest, fabs(values[k])) : largest;
    }
    return (sum - largest) / COUNT; /* one sample on a peak would stand for far too much */
}

/* What the highest peak adds to the mean, at least. The way to it follows the upper bounds. */
static double level_of_peak(const tj_field *field, tj_box box)
{
    double level = 0;
    for (int depth = 1; depth <= DESCENT; depth++) {
        const tj_point middle = tj_box_middle(&box);
        const tj_box parent = box;
        tj_interval best = {0, 0};
        for (int k = 0; k < 4; k++) {
            tj_box child = tj_box_around(
                middle, (tj_point){k % 2 ? parent.x1 : parent.x0, k / 2 ? parent.y1 : parent.y0});
            tj_interval range = tj_field_bounds(field, &child, NULL);
            if (k == 0 || largest_of(range) > largest_of(best)) {
                best = range;
                box = child;
            }
        }
        level = fmax(level, ldexp(least_of(best), -2 * depth));
    }
    return level;
}

/* Bounds that are infinite even on a tiny box tell nothing of peaks. */
static bool has_useful_slopes(const tj_field *field, const tj_box *box)
{
    static const tj_point ANYWHERE[3] = {{0.173, 0.791}, {0.483, 0.501}, {0.793, 0.211}};
    const double share = 1e-9; /* of the box; too little for a formula to vary much */
    const tj_point size = {box->x1 - box->x0, box->y1 - box->y0};
    bool useful = false;
    for (int k = 0; k < 3 && !useful; k++) {
        tj_point at = {box->x0 + ANYWHERE[k].x * size.x, box->y0 + ANYWHERE[k].y * size.y};
        tj_box tiny = tj_box_widen(tj_box_around(at, at), share * size.x, share * size.y);
        tj_interval slopes[2];
        tj_field_bounds(field, &tiny, slopes);
        useful = isfinite(largest_of(slopes[0]) + largest_of(slopes[1]));
    }
    return useful;
}

/* Takes over the reference to `field`. */
static void watch_peaks(tj_rough *rough, tj_field *field, tj_point cell)
{
    const tj_box *box = &rough->steps.box;
    const int k = rough->count;
    rough->fields[k] = field;
    rough->levels[k] = sampled_level(field, box);
    if (!(has_peak(rough, k, box, cell) || has_peak_between_steps(rough, k, box, cell)) ||
        !has_useful_slopes(field, box)) {
        tj_field_release(field);
        return;
    }
    rough->levels[k] = fmax(rough->levels[k], level_of_peak(field, *box));
    rough->count++;
}

static void clear_one(tj_rough *rough)
{
    tj_steps_clear(&rough->steps);
    while (rough->count > 0)
        tj_field_release(rough->fields[--rough->count]);
}

static tj_status study(tj_rough *rough, tj_field *field, double t, tj_error *error)
{
    tj_field *formula = NULL;
    TJ_TRY(tj_field_formula(field, t, &formula, error));
    tj_status status = tj_steps_add(&rough->steps, formula, error);
    tj_field *parts[TJ_ROUGH_FIELDS];
    int count = 0;
    if (status == TJ_OK && !tj_field_is_constant(formula, NULL))
        status = tj_field_position_parts(formula, parts, TJ_ROUGH_FIELDS, &count, error);
    for (int k = 0; k < count; k++)
        if (rough->count < TJ_ROUGH_FIELDS)
            watch_peaks(rough, parts[k], rough->steps.cell);
        else
            tj_field_release(parts[k]);
    tj_field_release(formula);
    return status;
}

/* Studies a field into a new entry, which is kept if it is rough. */
static tj_status add_entry(tj_rough_set *set, size_t index, size_t count, const tj_space *space,
                           tj_rough made, tj_field *field, double t, tj_error *error)
{
    const tj_mesh *mesh = space->grid->mesh;
    made.steps.box = mesh->box;
    made.steps.cell = tj_mesh_root_size(mesh);
    made.steps.kinks = true;
    tj_status status = study(&made, field, t, error);
    if (status == TJ_OK && made.count + made.steps.count > 0) {
        made.rule = tj_gauss_rule(space->order > 3 ? space->order + 2 : 5);
        set->items = set->items ? set->items : TJ_ARRAY(&set->pool, tj_rough *, count);
        set->count = set->items ? count : 0;
        if (set->items && (set->items[index] = tj_pack(&set->pool, &made, sizeof made)))
            return TJ_OK;
        status = tj_no_memory(error);
    }
    clear_one(&made);
    return status;
}

tj_status tj_rough_add(tj_rough_set *set, size_t index, size_t count, const tj_space *space,
                       const tj_datum *datum, double t, tj_error *error)
{
    if (!datum || !datum->field || datum->derived || !tj_field_has_bounds(datum->field))
        return TJ_OK;
    return set->items && set->items[index]
               ? study(set->items[index], datum->field, t, error)
               : add_entry(set, index, count, space, (tj_rough){0}, datum->field, t, error);
}

tj_status tj_rough_add_expression(tj_rough_set *set, const tj_space *space, tj_field *expression,
                                  double t, tj_curve_reader reader, tj_error *error)
{
    if (!tj_field_has_bounds(expression))
        return TJ_OK;
    const tj_rough made = {.steps = {.of_solution = true, .u = reader.u},
                           .reader = reader,
                           .of_gradient = tj_field_uses_gradient(expression)};
    const size_t count = (size_t)space->interface->problem->spec.material_count;
    TJ_TRY(add_entry(set, 0, count, space, made, expression, t, error));
    for (size_t k = 0; k < set->count; k++)
        set->common = set->items[k] = set->items[0];
    return TJ_OK;
}

tj_status tj_rough_add_facets(tj_rough_set *set, const tj_space *space, const tj_model *model,
                              double t, tj_error *error)
{
    const size_t parts = model->problem->parts.count;
    const size_t count = parts + (size_t)model->problem->spec.contact_count;
    for (size_t k = parts; k < count; k++) {
        const tj_contact_data *contact = &model->contacts[k - parts];
        TJ_TRY(tj_rough_add(set, k, count, space, &contact->resistance, t, error));
        TJ_TRY(tj_rough_add(set, k, count, space, &contact->flux_jump, t, error));
        TJ_TRY(tj_rough_add(set, k, count, space, &contact->source, t, error));
    }
    for (size_t k = 0; k < parts; k++) {
        if (!tj_part_traits(model->problem, k)->natural)
            continue;
        TJ_TRY(tj_rough_add(set, k, count, space, &model->parts[k].transfer, t, error));
        TJ_TRY(tj_rough_add(set, k, count, space, &model->parts[k].data, t, error));
    }
    return TJ_OK;
}

void tj_rough_clear(tj_rough_set *set)
{
    for (size_t k = 0; k < set->count; k++)
        if (set->items[k])
            clear_one(set->items[k]);
    tj_pool_clear(&set->pool);
    *set = (tj_rough_set){0};
}

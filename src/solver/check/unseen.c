/* Searches each datum wherever the solve reads it, and weighs what turns up against the datum's
 * whole effect. Steps that the cut or the quadrature follows are left alone, except those to a very
 * low resistance. */
#include "solver/check/unseen.h"

#include "base/communicator.h"
#include "field/steps.h"

/* A quick search passes over cells in which the field stays within this factor of its least size.
 * It bounds so many cells of a row at once. */
static const double MILD = 4;
enum { CELLS_AT_ONCE = 32 };

/* The share of a datum that need not be found, and the same as a share of the accuracy. */
static const double NEGLIGIBLE_IF_QUICK = 2e-3, SHARE_OF_BOUND = 0.03;

enum { FINER_POINTS = 4 }; /* along a side, than order 1 has */

/* Findings of either sign may cancel by luck, so a full search also counts them as random errors.
 * This factor allows for those along one straight step, which are alike. */
static const double CORRELATED = 3;

static const double ROUNDING = 1e-12;

/* The flow through a contact may crowd into one part in so many of its length, as at a spot weld.
 */
static const double CROWDING = 10;

enum { MOST_DATA = 6 }; /* of one material, part or contact */

typedef enum {
    BY_TOTAL, /* a feature counts against the integral of the datum's size */
    BY_RANGE, /* against the range of u, of which the datum is a value or a jump */
    BY_VALUE  /* against the datum's own value there: a thin layer can stop all the flow */
} weighing;

/* How the solve reads a datum. Only the last two follow its steps. */
typedef enum { AT_POINTS, AT_NODES, BY_CUT, BY_QUADRATURE } reading;

typedef struct {
    const tj_datum *datum;
    weighing weighing;
    reading reading;
    tj_field *formula;  /* NULL if there is nothing to seek */
    tj_steps *steps;    /* if they are all followed */
    tj_box row;         /* the cells that a quick search bounded last */
    double size_in_row; /* from mild_size */
    tj_finding worst;
} watch;

/* Of a datum: its whole effect, and the sum of its findings and that of their squares. */
typedef struct {
    double whole, net, squares;
} sums;

typedef struct {
    const tj_solution *solution;
    bool quick;
    tj_pool pool;
    size_t *first; /* by material, then part, then contact: its first watch; and then their end */
    TJ_LIST(watch) watches;
    sums *sums;             /* by watch */
    TJ_LIST(size_t) owners; /* the watch of each finding */
    tj_unseen *found;
    double range;
    tj_line_rule nodes;
} searcher;

static tj_status begin_watch(searcher *s, watch *w, tj_error *error)
{
    const tj_mesh *mesh = s->solution->space->grid->mesh;
    const bool by_rule = w->reading == BY_QUADRATURE;
    TJ_TRY(tj_field_formula(w->datum->field, s->solution->t, &w->formula, error));
    tj_steps steps = {mesh->box, tj_mesh_root_size(mesh), .kinks = by_rule};
    tj_status status = w->reading < BY_CUT
                           ? TJ_OK
                           : tj_steps_add(&steps, by_rule ? w->formula : w->datum->field, error);
    const bool inside = w->datum->owner.kind == TJ_OF_MATERIAL;
    const bool integrated =
        by_rule && tj_field_is_of_position(w->formula) && (s->quick || w->weighing != BY_VALUE);
    if (!steps.passed_over && ((s->quick && inside) || integrated)) {
        tj_field_release(w->formula);
        w->formula = NULL;
    }
    if (status == TJ_OK && w->formula && steps.count > 0 && !steps.passed_over) {
        if ((w->steps = tj_pack(&s->pool, &steps, sizeof steps)))
            return TJ_OK;
        status = tj_no_memory(error);
    }
    tj_steps_clear(&steps);
    return status;
}

static void list_data(const tj_solution *solution, size_t owner, watch data[MOST_DATA])
{
    const tj_model *model = solution->model;
    const bool steady = solution->assembly && solution->assembly->form.inertia == 0;
    const size_t materials = (size_t)model->problem->spec.material_count;
    const size_t parts = model->problem->parts.count;
    if (owner < materials) {
        const tj_material_data *m = &model->materials[owner];
        data[0] = (watch){&m->xx, BY_VALUE, BY_CUT};
        data[1] = (watch){m->tensor ? &m->yy : NULL, BY_VALUE, BY_CUT};
        data[2] = (watch){m->tensor ? &m->xy : NULL, BY_TOTAL, BY_CUT};
        data[3] = (watch){&m->reaction, BY_TOTAL, BY_CUT};
        data[4] = (watch){steady ? NULL : &m->capacity, BY_TOTAL, BY_CUT};
        data[5] = (watch){&m->source, BY_TOTAL, BY_QUADRATURE};
    } else if (owner < materials + parts) {
        const tj_part_data *p = &model->parts[owner - materials];
        const tj_condition_traits *traits = tj_part_traits(model->problem, owner - materials);
        data[0] = (watch){&p->data, traits->data_is_u ? BY_RANGE : BY_TOTAL,
                          traits->natural ? BY_QUADRATURE : AT_NODES};
        data[1] = (watch){&p->transfer, BY_TOTAL, BY_QUADRATURE};
        data[2] = (watch){&p->emissivity, BY_TOTAL};
    } else {
        const tj_contact_data *c = &model->contacts[owner - materials - parts];
        data[0] = (watch){&c->resistance, BY_VALUE, BY_QUADRATURE};
        data[1] = (watch){&c->jump, BY_RANGE, AT_NODES};
        data[2] = (watch){&c->flux_jump, BY_TOTAL, BY_QUADRATURE};
        data[3] = (watch){&c->source, BY_TOTAL, BY_QUADRATURE};
    }
}

static tj_status begin_watches(searcher *s, tj_error *error)
{
    const tj_model *model = s->solution->model;
    const size_t owners = (size_t)model->problem->spec.material_count +
                          model->problem->parts.count + (size_t)model->problem->spec.contact_count;
    TJ_NEED(s->first = TJ_ARRAY(&s->pool, size_t, owners + 1), error);
    for (size_t owner = 0; owner < owners; owner++) {
        watch data[MOST_DATA] = {0};
        list_data(s->solution, owner, data);
        for (int k = 0; k < MOST_DATA; k++) {
            const tj_datum *datum = data[k].datum;
            if (!datum || !datum->field || datum->law || datum->derived ||
                (tj_datum_is_sampled(datum) && (s->quick || datum->owner.kind == TJ_OF_MATERIAL)))
                continue;
            TJ_NEED(TJ_PUSH(&s->pool, s->watches, data[k]), error);
            TJ_TRY(begin_watch(s, &s->watches.items[s->watches.count - 1], error));
            s->watches.count -= !s->watches.items[s->watches.count - 1].formula;
        }
        s->first[owner + 1] = s->watches.count;
    }
    return TJ_OK;
}

/* The least size of the field in a box, if it is mild there; or else NaN. */
static double mild_size(const watch *w, const tj_box *box)
{
    const tj_interval range = tj_field_bounds(w->formula, box, NULL);
    const double least = fmax(0, fmax(range.lo, -range.hi));
    return fmax(-range.lo, range.hi) <= MILD * least ? least : NAN;
}

static double mild_size_of_cell(watch *w, const tj_box *cell)
{
    const tj_point middle = tj_box_middle(cell);
    if (!tj_same_point(tj_box_nearest(&w->row, middle), middle)) {
        w->row = *cell;
        w->row.x1 += (CELLS_AT_ONCE - 1) * (cell->x1 - cell->x0);
        w->size_in_row = mild_size(w, &w->row);
    }
    return isnan(w->size_in_row) ? mild_size(w, cell) : w->size_in_row;
}

/* Of two other rules, the one whose mean differs more; one alone may agree by luck. */
static double excess_over_others(const watch *w, const tj_site *site, int points, double mean)
{
    const tj_line_rule *gauss = site->space->reference->gauss;
    const double fewer = mean - tj_mean_on_site(site, w->formula, &gauss[points - 1]);
    const double more = mean - tj_mean_on_site(site, w->formula, &gauss[points + 1]);
    return fabs(fewer) > fabs(more) ? fewer : more;
}

/* Bounds on the lesser beta of a contact's two sides. */
static tj_interval poorer_beta(const tj_model *model, const tj_half_facet half[2],
                               const tj_box *hull)
{
    tj_interval poorer = {INFINITY, INFINITY};
    for (int h = 0; h < 2; h++) {
        const tj_datum *beta = &model->materials[half[h].material].xx;
        const tj_interval own = beta->field ? tj_field_bounds(beta->field, hull, NULL)
                                            : (tj_interval){beta->constant, beta->constant};
        poorer = (tj_interval){fmin(poorer.lo, fmax(own.lo, 0)), fmin(poorer.hi, own.hi)};
    }
    return poorer;
}

/* If a resistance steps to less than that of a layer as thick as the facet is long, every order
 * gives the whole facet that low value. The step counts by its share of the resistance across the
 * box. */
static tj_searched step_in_resistance(const searcher *s, const watch *w, const tj_site *site,
                                      const tj_box *hull)
{
    const tj_box *box = &site->space->grid->mesh->box;
    const tj_interval beta = poorer_beta(s->solution->model, site->half, hull);
    tj_interval slopes[2];
    const tj_interval range = tj_field_bounds(w->formula, hull, slopes);
    const double length = tj_magnitude(tj_half_chord(site->space->interface, site->half));
    if (isfinite(slopes[0].hi - slopes[0].lo + slopes[1].hi - slopes[1].lo) ||
        range.lo * beta.lo > length)
        return (tj_searched){0};
    const double across = fmin(box->x1 - box->x0, box->y1 - box->y0) / beta.hi;
    return (tj_searched){.size = 1,
                         .missed = CROWDING * fmin(1, (range.hi - range.lo) / (range.hi + across))};
}

/* At order 1 a source is searched with a finer rule than the solve's. That misses much of any
 * noise, but its errors mostly cancel, so they are added with their signs. */
static tj_searched search(const searcher *s, watch *w, const tj_site *site, double *excess)
{
    const tj_reference *reference = site->space->reference;
    const tj_box cell = tj_grid_box(site->space->grid, site->cell);
    const double size = s->quick && !site->half ? mild_size_of_cell(w, &cell) : NAN;
    if (!isnan(size))
        return (tj_searched){.size = size};
    const tj_box hull = w->steps ? tj_site_hull(site) : cell;
    if (w->steps && tj_steps_cross(w->steps, &hull))
        return site->half && site->is_ratio && !s->quick ? step_in_resistance(s, w, site, &hull)
                                                         : (tj_searched){0};
    const bool finer = site->space->order == 1 && w->weighing == BY_TOTAL;
    const tj_line_rule *rule = w->reading == AT_NODES ? &s->nodes
                               : finer                ? &reference->gauss[FINER_POINTS]
                                                      : &reference->side;
    const tj_searched found = tj_search_site(site, w->formula, rule);
    double own = 0;
    if (finer)
        own = found.mean - tj_mean_on_site(site, w->formula, &reference->side);
    else if (!s->quick && !tj_field_is_smooth(w->formula))
        own = excess_over_others(w, site, reference->side.count, found.mean);
    if (fabs(own) > ROUNDING * found.size && found.size > 0)
        *excess = own;
    return found;
}

/* Until the end, a finding's share is an amount. False if memory ran out. */
static bool add_finding(searcher *s, size_t index, tj_finding finding)
{
    return !(finding.share > 0) || (TJ_PUSH(&s->pool, s->owners, index) &&
                                    TJ_PUSH(&s->found->pool, s->found->findings, finding));
}

/* `extent` is the site's area or length. */
static bool search_data(searcher *s, size_t owner, tj_site *site, int material, double extent)
{
    site->negligible =
        s->quick ? NEGLIGIBLE_IF_QUICK : SHARE_OF_BOUND * s->solution->options.accuracy;
    bool fits = true;
    for (size_t k = s->first[owner]; fits && k < s->first[owner + 1]; k++) {
        watch *w = &s->watches.items[k];
        sums *own = &s->sums[k];
        double excess = 0;
        site->unit = w->weighing == BY_RANGE ? s->range : 0;
        site->is_ratio = w->weighing == BY_VALUE;
        const tj_searched found = search(s, w, site, &excess);
        const double scale = site->is_ratio && found.size > 0 ? found.size : 1;
        const double missed = found.missed / scale;
        excess /= scale;
        const tj_finding finding = {site->cell, material, extent * (fabs(missed) + fabs(excess))};
        own->whole += extent * (w->weighing == BY_TOTAL   ? found.size
                                : w->weighing == BY_RANGE ? s->range
                                                          : 1);
        own->net += extent * (missed + excess);
        own->squares += finding.share * finding.share;
        w->worst = finding.share > w->worst.share ? finding : w->worst;
        fits = s->quick || add_finding(s, k, finding);
    }
    return fits;
}

/* Triangles are taken with straight sides. */
static bool search_cell(searcher *s, int32_t cell)
{
    const tj_interface *interface = s->solution->space->interface;
    const tj_cut *cut = tj_interface_cut(interface, cell);
    const tj_point size = tj_grid_size(&interface->grid, cell);
    const int32_t label = interface->labels[cell];
    if (label >= 0)
        return search_data(
            s, (size_t)label,
            &(tj_site){
                s->solution->space, s->solution->t, cell, NULL, {{0, 0}, {1, 0}, {0, 1}, {1, 1}}},
            label, size.x * size.y);
    bool fits = true;
    for (int32_t t = 0; fits && cut && t < cut->triangle_count; t++) {
        const int32_t *vertex = cut->triangles[t].vertex;
        const int32_t material = cut->materials[cut->triangles[t].piece];
        const tj_point a = cut->vertices[vertex[0]], b = cut->vertices[vertex[1]],
                       c = cut->vertices[vertex[2]];
        fits = search_data(s, (size_t)material,
                           &(tj_site){s->solution->space, s->solution->t, cell, NULL, {a, a, b, c}},
                           material, tj_orientation(a, b, c) * size.x * size.y / 2);
    }
    return fits;
}

static bool search_facet(searcher *s, const tj_facet *facet)
{
    const tj_interface *interface = s->solution->space->interface;
    const tj_problem *problem = interface->problem;
    const int carrier = tj_facet_carrier(interface, facet);
    return carrier == TJ_ANY ||
           search_data(
               s, (size_t)problem->spec.material_count + (size_t)carrier,
               &(tj_site){s->solution->space, s->solution->t, facet->half[0].cell, facet->half},
               facet->half[0].material, tj_magnitude(tj_half_chord(interface, facet->half)));
}

static tj_status search_all(searcher *s, tj_error *error)
{
    const tj_interface *interface = s->solution->space->interface;
    const tj_grid *grid = &interface->grid;
    TJ_NEED(s->sums = TJ_ARRAY(&s->pool, sums, s->watches.count + 1), error);
    const bool inside = s->first[interface->problem->spec.material_count] > 0;
    for (int32_t cell = 0; inside && cell < grid->cell_count; cell++)
        TJ_NEED(!tj_grid_owns(grid, cell) || search_cell(s, cell), error);
    for (size_t k = 0; s->watches.count > 0 && k < interface->facets.count; k++) {
        const tj_facet *facet = &interface->facets.items[k];
        TJ_NEED(!tj_grid_owns(grid, facet->half[0].cell) || search_facet(s, facet), error);
    }
    for (size_t k = 0; s->quick && k < s->watches.count; k++)
        TJ_NEED(add_finding(s, k, s->watches.items[k].worst), error);
    return TJ_OK;
}

/* Collective. */
static void share_out(const searcher *s, const tj_task *task)
{
    tj_reduce(task->communicator, TJ_SUM, (double *)s->sums,
              s->watches.count * sizeof(sums) / sizeof(double));
    for (sums *own = s->sums; own < s->sums + s->watches.count; own++) {
        const double amount = fabs(own->net) + (s->quick ? 0 : CORRELATED * sqrt(own->squares));
        own->whole += amount;
        s->found->share += amount > 0 ? amount / own->whole : 0;
    }
    for (size_t k = 0; k < s->owners.count; k++)
        s->found->findings.items[k].share /= s->sums[s->owners.items[k]].whole;
}

tj_status tj_find_unseen(const tj_solution *solution, bool quick, double range, tj_unseen *found,
                         const tj_task *task)
{
    searcher s = {solution, quick, .found = found, range, tj_lobatto_rule(solution->space->order)};
    *found = (tj_unseen){0};
    tj_status status = begin_watches(&s, task->error);
    if (status == TJ_OK)
        status = search_all(&s, task->error);
    status = tj_agree(task, status);
    if (status == TJ_OK)
        share_out(&s, task);
    for (size_t k = 0; k < s.watches.count; k++) {
        tj_field_release(s.watches.items[k].formula);
        if (s.watches.items[k].steps)
            tj_steps_clear(s.watches.items[k].steps);
    }
    tj_pool_clear(&s.pool);
    return status;
}

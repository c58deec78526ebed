/* The load of patches and facets. */
#include "assembly/load.h"

#include "base/machine.h"
#include "space/batch.h"
#include "space/ranks.h"

enum { CHUNK = 256 };

typedef struct {
    const tj_assembly *assembly;
    const tj_forcing *forcing;
    tj_loads *loads;
    double (*jumps)[TJ_GAUSS]; /* of the flux, by facet */
} loader;

bool tj_load_is_thread_safe(const tj_assembly *assembly, const tj_forcing *forcing)
{
    const tj_datum *initial = forcing->history.initial_share != 0 ? forcing->history.initial : NULL;
    return forcing->data.model->thread_safe && assembly->form.model->thread_safe &&
           (!initial || !initial->field || tj_field_is_thread_safe(initial->field));
}

TJ_VECTORISED static void add_products(size_t count, double factor, const double *restrict a,
                                       const double *restrict b, double *restrict sum)
{
    for (size_t k = 0; k < count; k++)
        sum[k] += factor * a[k] * b[k];
}

tj_status tj_add_history(const tj_form *form, const tj_forcing *forcing, int material,
                         const tj_points *points, double *w, double *f, tj_error *error)
{
    const tj_history *history = &forcing->history;
    double capacity[TJ_BATCH];
    TJ_TRY(tj_datum_evaluate(&form->model->materials[material].capacity, points, capacity, error));
    add_products(points->count, form->inertia, capacity, w, f);
    if (history->initial_share == 0)
        return TJ_OK;
    tj_points at_start = *points;
    at_start.t = history->initial_time;
    TJ_TRY(tj_datum_evaluate(history->initial ? history->initial
                                              : &forcing->data.model->materials[material].exact,
                             &at_start, w, error));
    add_products(points->count, form->inertia * history->initial_share, capacity, w, f);
    return TJ_OK;
}

enum { MOST_PATCHES = 32 };

/* Patches of one material, and their points. */
typedef struct {
    const tj_mesh *mesh;
    int count, points;
    struct {
        tj_patch patch;
        double *load;
        int end; /* of its points */
    } patches[MOST_PATCHES];
    tj_point unit[TJ_BATCH];
    double x[TJ_BATCH], y[TJ_BATCH], weight[TJ_BATCH];
} patch_batch;

/* The integrals of f times 1, x, y and x y give those against every polynomial. They are taken
 * about a point of the patch, since the coefficients on a sliver would cancel. */
static void integrate(const patch_batch *b, int k, const double *f)
{
    const tj_patch *patch = &b->patches[k].patch;
    int first = k ? b->patches[k - 1].end : 0;
    double mean = 0, along_x = 0, along_y = 0, twist = 0;
    for (int q = first; q < b->patches[k].end; q++) {
        double x = b->unit[q].x - b->unit[first].x, y = b->unit[q].y - b->unit[first].y;
        double term = b->weight[q] * f[q];
        mean += term;
        along_x += term * x;
        along_y += term * y;
        twist += term * x * y;
    }
    along_x *= b->mesh->hx;
    along_y *= b->mesh->hy;
    for (int i = 0; i < patch->count; i++) {
        tj_jet v = tj_patch_jet(patch, patch->polynomial[i], b->unit[first]);
        b->patches[k].load[i] = mean * v.value + along_x * v.gradient.x + along_y * v.gradient.y +
                                twist * patch->polynomial[i][3];
    }
}

static tj_status load_batch(const loader *l, int material, patch_batch *b, tj_error *error)
{
    const double *history = l->forcing->history.values;
    tj_points points = {.count = b->points, .x = b->x, .y = b->y, .t = l->forcing->data.t};
    double f[TJ_BATCH], w[TJ_BATCH];
    TJ_TRY(
        tj_datum_evaluate(&l->forcing->data.model->materials[material].source, &points, f, error));
    for (int k = 0, q = 0; history && k < b->count; k++) {
        double polynomial[4];
        tj_patch_combine(&b->patches[k].patch, history, polynomial);
        for (; q < b->patches[k].end; q++)
            w[q] = tj_patch_jet(&b->patches[k].patch, polynomial, b->unit[q]).value;
    }
    if (history)
        TJ_TRY(tj_add_history(&l->assembly->form, l->forcing, material, &points, w, f, error));
    for (int k = 0; k < b->count; k++)
        integrate(b, k, f);
    b->count = b->points = 0;
    return TJ_OK;
}

/* The items are blocks. The key is their material, and an element from which to look for theirs. */
static tj_status load_patches(const void *context, const int32_t key[2], const int32_t *items,
                              int count, tj_error *error)
{
    const loader *l = context;
    const tj_assembly *assembly = l->assembly;
    const tj_space *space = assembly->space;
    tj_purpose purpose =
        tj_purpose_for(space, l->forcing->history.values ||
                                  l->forcing->data.model->materials[key[0]].source.field);
    patch_batch b; /* too large to clear */
    b.mesh = space->grid->mesh;
    b.count = b.points = 0;
    for (int m = 0, e = key[1]; m < count; m++) {
        while (assembly->patch_start[e + 1] <= items[m])
            e++;
        if (b.count == MOST_PATCHES || b.points + TJ_PATCH_POINTS > TJ_BATCH)
            TJ_TRY(load_batch(l, key[0], &b, error));
        tj_patch *patch = &b.patches[b.count].patch;
        tj_quadrature rule;
        tj_patch_get(space, &space->elements.items[assembly->first_element + e],
                     items[m] - assembly->patch_start[e], patch);
        tj_patch_quadrature(space, patch, purpose, &rule);
        for (int q = 0; q < rule.count; q++, b.points++) {
            b.unit[b.points] = rule.unit[q];
            b.x[b.points] = rule.x[q];
            b.y[b.points] = rule.y[q];
            b.weight[b.points] = rule.weight[q];
        }
        b.patches[b.count].load = l->loads->patches[items[m]];
        b.patches[b.count++].end = b.points;
    }
    return load_batch(l, key[0], &b, error);
}

static tj_status element_chunk(void *context, size_t chunk, int thread, tj_error *error)
{
    (void)thread;
    const loader *l = context;
    const tj_assembly *assembly = l->assembly;
    const tj_server server = {load_patches, l, TJ_BATCH, error};
    tj_queue queue = {0};
    int32_t first = (int32_t)chunk * CHUNK;
    int32_t end = assembly->element_count - first < CHUNK ? assembly->element_count : first + CHUNK;
    for (int32_t k = assembly->patch_start[first]; k < assembly->patch_start[end]; k++) {
        const tj_block *block = &assembly->blocks[k];
        if (block->count > 0 &&
            (l->forcing->history.values ||
             !tj_datum_is_zero(&l->forcing->data.model->materials[block->material].source)))
            TJ_TRY(tj_enqueue(&queue, &server, k, block->material, first));
    }
    return tj_queue_serve(&queue, &server);
}

/* The flow into each bank that does not depend on u: half of the line source, and for a
 * resistance the share of the given jump. */
static tj_status interface_inflows(const loader *l, int32_t f, double inflow[2][TJ_GAUSS],
                                   tj_error *error)
{
    const tj_space *space = l->assembly->space;
    const tj_facet *facet = &space->interface->facets.items[f];
    const tj_data *data = &l->forcing->data;
    double jump[TJ_GAUSS] = {0}, conductance[TJ_GAUSS] = {0}, drop = 0;
    if (tj_problem_resists(space->interface->problem, facet->bank[0].material,
                           facet->bank[1].material)) {
        tj_segment segments[2];
        tj_crossing at = tj_facet_crossing(space, facet, data->t, segments);
        TJ_TRY(tj_model_jump(data->model, &at, jump, error));
        TJ_TRY(tj_facet_conductance(l->assembly, facet, conductance, error));
    }
    if (facet->kind == TJ_FACET_SEAM)
        drop = tj_seam_axis(space->interface, facet) ? data->drop.y : data->drop.x;
    for (int g = 0; g < TJ_GAUSS; g++) {
        inflow[0][g] = -l->jumps[f][g] / 2 - conductance[g] * (jump[g] - drop);
        inflow[1][g] = -l->jumps[f][g] / 2 + conductance[g] * (jump[g] - drop);
    }
    return TJ_OK;
}

static tj_status load_facet(const loader *l, int32_t f, double *load, tj_error *error)
{
    const tj_space *space = l->assembly->space;
    const tj_facet *facet = &space->interface->facets.items[f];
    bool outline = facet->kind == TJ_FACET_OUTLINE;
    double inflow[2][TJ_GAUSS];
    tj_segment segment;
    tj_bank_segment(space, &facet->bank[0], &segment);
    tj_points points = tj_segment_points(&segment, l->forcing->data.t);
    TJ_TRY(outline ? tj_model_part_data(l->forcing->data.model, facet->part,
                                        facet->bank[0].material, &points, inflow[0], error)
                   : interface_inflows(l, f, inflow, error));
    for (int b = 0; b < (outline ? 1 : 2); b++) {
        tj_trace trace;
        tj_bank_trace(space, &facet->bank[b], &trace);
        for (int k = 0; k < trace.count; k++, load++)
            for (int g = 0; g < TJ_GAUSS; g++)
                *load += segment.weight[g] * inflow[b][g] * trace.value[k][g];
    }
    return TJ_OK;
}

static tj_status facet_chunk(void *context, size_t chunk, int thread, tj_error *error)
{
    (void)thread;
    const loader *l = context;
    for (size_t k = chunk * CHUNK; k < (chunk + 1) * CHUNK && k < l->assembly->facets.count; k++)
        TJ_TRY(load_facet(l, l->assembly->facets.items[k], l->loads->facets[k], error));
    return TJ_OK;
}

tj_status tj_load_blocks(const tj_assembly *assembly, const tj_forcing *forcing, double *values,
                         tj_pool *pool, tj_loads *loads, const tj_task *task)
{
    bool threaded = tj_load_is_thread_safe(assembly, forcing);
    loader l = {assembly, forcing, loads,
                tj_allocate(pool, assembly->space->interface->facets.count, sizeof *l.jumps)};
    loads->patches = tj_allocate(pool, (size_t)assembly->first_facet, sizeof *loads->patches);
    loads->facets = tj_allocate(pool, assembly->facets.count, sizeof *loads->facets);
    TJ_NEED(l.jumps && loads->patches && loads->facets, task->error);
    TJ_TRY(tj_set_flux_values(assembly->space, &forcing->data, values, l.jumps, task));
    TJ_TRY(tj_parallel(task, "load", tj_chunks((size_t)assembly->element_count, CHUNK), threaded,
                       element_chunk, &l));
    TJ_TRY(tj_parallel(task, "load", tj_chunks(assembly->facets.count, CHUNK), threaded,
                       facet_chunk, &l));
    tj_free(pool, l.jumps);
    return TJ_OK;
}

const double *tj_block_load(const tj_assembly *assembly, const tj_loads *loads, int32_t block)
{
    if (block < assembly->first_facet)
        return loads->patches[block];
    return block < assembly->first_edge ? loads->facets[block - assembly->first_facet] : NULL;
}

void tj_load_gather(const tj_assembly *assembly, const tj_loads *loads, double *b)
{
    const tj_space *space = assembly->space;
    const tj_problem *problem = space->interface->problem;
    for (int32_t k = 0; k < assembly->first_edge; k++) {
        const double *load = tj_block_load(assembly, loads, k);
        for (int i = 0; i < assembly->blocks[k].count; i++)
            b[tj_space_master(space, assembly->blocks[k].dof[i])] += load[i];
    }
    for (size_t part = 0; part < problem->parts.count; part++)
        if (space->floating_dof[part] && tj_space_holds(space, space->floating_dof[part]))
            b[space->floating_dof[part]] += problem->parts.items[part].condition.flow;
}

void tj_load_lift(const tj_assembly *assembly, const double *values, double *b)
{
    const tj_space *space = assembly->space;
    for (int32_t k = 0; k < assembly->block_count; k++) {
        const tj_block *block = &assembly->blocks[k];
        double known[TJ_BLOCK_COLUMNS], lifted[TJ_BLOCK_ROWS];
        bool any = false;
        if (!block->entry || (block->total == block->count && space->ties.count == 0))
            continue;
        for (int j = 0; j < block->total; j++) {
            int32_t dof = block->dof[j];
            known[j] = j >= block->count || space->roles[dof] == TJ_ROLE_TIED ? values[dof] : 0;
            any |= known[j] != 0;
        }
        if (!any)
            continue;
        tj_block_apply(block, known, lifted);
        for (int i = 0; i < block->count; i++)
            b[tj_space_master(space, block->dof[i])] -= lifted[i];
    }
}

/* The load of patches, whose points are evaluated many at a time. */
#include "assembly/load.h"
#include "space/batch.h"

enum { CHUNK = 256 };

typedef struct {
    const tj_assembly *assembly;
    const tj_forcing *forcing;
    tj_loads *loads;
} loader;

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

tj_status tj_load_patches(const tj_assembly *assembly, const tj_forcing *forcing, tj_loads *loads,
                          const tj_task *task)
{
    loader l = {assembly, forcing, loads};
    return tj_parallel(task, "load", tj_chunks((size_t)assembly->element_count, CHUNK),
                       tj_load_is_thread_safe(assembly, forcing), element_chunk, &l);
}

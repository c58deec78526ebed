/* From a DXF file to loose edges: each block is copied to its places, and layers are picked. */
#include "data/drawing/drawing.h"
#include "data/drawing/dxf.h"

enum { DEEPEST_BLOCK = 64, MOST_VISITS = 4 * TJ_MAX_DRAWING_EDGES, LIST_BYTES = 600 };

static const double FARTHEST = 1e100;

typedef struct {
    bool wanted, has_lines;
    int32_t index; /* one more than that among the drawing's layers, once it is there */
} layer_state;

typedef struct {
    size_t count, place;
    int32_t layer;
} omission;

typedef struct {
    tj_drawing *drawing;
    tj_pool pool;
    tj_error *error;
    tj_dxf dxf;
    layer_state *layers;
    omission *omissions;
    size_t visits;
} loader;

/* A stretched arc may turn by more than searches along it allow, and is then halved. */
static tj_status add_edge(loader *l, tj_conic conic, int32_t layer, int halvings)
{
    enum { MOST_HALVINGS = 32 };
    const double least_cosine = -0.1;
    tj_network *network = &l->drawing->network;
    tj_point first = tj_conic_direction(&conic, 0), last = tj_conic_direction(&conic, 1);
    if (tj_cross(first, last) == 0 || halvings == MOST_HALVINGS)
        conic = tj_straight(conic.a, conic.b);
    else if (tj_inner(first, last) < least_cosine * tj_magnitude(first) * tj_magnitude(last)) {
        TJ_TRY(add_edge(l, tj_conic_between(&conic, 0, 0.5), layer, halvings + 1));
        return add_edge(l, tj_conic_between(&conic, 0.5, 1), layer, halvings + 1);
    }
    network->box = tj_box_hull(network->box, tj_conic_box(&conic));
    TJ_TRY(tj_check_edge_count(network->edges.count + 1, l->error));
    TJ_NEED(TJ_PUSH(&network->pool, network->edges, (tj_network_edge){conic, .source = layer}),
            l->error);
    return TJ_OK;
}

static bool is_in_range(tj_point point)
{
    return fabs(point.x) <= FARTHEST && fabs(point.y) <= FARTHEST;
}

static tj_status place_curves(loader *l, const tj_entity *entity, const tj_affine *map,
                              int32_t layer)
{
    layer_state *state = &l->layers[layer];
    state->has_lines |= entity->count > 0;
    if (!state->wanted || entity->count == 0)
        return TJ_OK;
    if (!state->index)
        state->index = 1 + tj_names_add(&l->drawing->layers, &l->drawing->network.pool,
                                        tj_chars_of(l->dxf.layers.list.items[layer]));
    TJ_NEED(state->index, l->error);
    for (int32_t k = 0; k < entity->count; k++) {
        tj_conic conic = tj_affine_conic(map, &l->dxf.pen.conics.items[entity->first_conic + k]);
        if (!is_in_range(conic.a) || !is_in_range(conic.b) || !is_in_range(conic.control))
            return tj_fail(l->error, TJ_ERROR_LIMIT, "the entity at %s %zu reaches beyond %g",
                           l->dxf.place_word, entity->place, FARTHEST);
        TJ_TRY(add_edge(l, conic, state->index - 1, 0));
    }
    return TJ_OK;
}

static void note_omission(loader *l, int32_t kind, const tj_entity *entity, int32_t layer)
{
    if (kind >= 0 && l->layers[layer].wanted && l->omissions[kind].count++ == 0)
        l->omissions[kind] = (omission){1, entity->place, layer};
}

static tj_status place_block(loader *l, const tj_dxf_block *block, const tj_affine *map,
                             int32_t own_layer, int depth);

static tj_status place_copies(loader *l, const tj_entity *insert, const tj_affine *map,
                              int32_t layer, int depth)
{
    const tj_dxf_block *block = &l->dxf.blocks.items[insert->block];
    if (!block->defined || depth == DEEPEST_BLOCK)
        return tj_fail(
            l->error, TJ_ERROR_INPUT, "the INSERT at %s %zu names the block '%s', %s",
            l->dxf.place_word, insert->place,
            tj_excerpt_of(tj_chars_of(l->dxf.block_names.list.items[insert->block])).text,
            block->defined ? "which holds itself, or is nested more than 64 deep"
                           : "which the file does not define");
    if (block->external)
        note_omission(l, (int32_t)l->dxf.omissions.list.count - 1, insert, layer);
    for (int32_t k = 0; k < insert->count; k++) {
        const int32_t column = k % insert->columns, row = k / insert->columns;
        tj_point offset = tj_stretch(insert->spacing, (tj_point){column, row});
        tj_affine shift = {{1, 0}, {0, 1}, tj_minus(offset, block->base)};
        tj_affine copy = tj_affine_after(map, &shift);
        TJ_TRY(place_block(l, block, &copy, layer, depth + 1));
    }
    return TJ_OK;
}

static tj_status place_block(loader *l, const tj_dxf_block *block, const tj_affine *map,
                             int32_t own_layer, int depth)
{
    l->visits += 1 + block->end - block->first;
    if (l->visits > MOST_VISITS)
        return tj_fail(l->error, TJ_ERROR_LIMIT,
                       "the copies of its blocks have more than %d entities", MOST_VISITS);
    for (size_t k = block->first; k < block->end; k++) {
        const tj_entity *entity = &l->dxf.entities.items[k];
        int32_t layer = entity->layer == TJ_LAYER_ZERO ? own_layer : entity->layer;
        tj_affine placed = tj_affine_after(map, &entity->map);
        note_omission(l, entity->omission, entity, layer);
        TJ_TRY(entity->block >= 0 ? place_copies(l, entity, &placed, layer, depth)
                                  : place_curves(l, entity, &placed, layer));
    }
    return TJ_OK;
}

static void list_omissions(const loader *l, char list[LIST_BYTES])
{
    for (size_t k = 0; k < l->dxf.omissions.list.count; k++) {
        const omission *o = &l->omissions[k];
        if (o->count > 0)
            tj_list_item(list, LIST_BYTES, "%zu %s (%s%s %zu, layer '%s')", o->count,
                         l->dxf.omissions.list.items[k], o->count > 1 ? "from " : "",
                         l->dxf.place_word, o->place,
                         tj_excerpt_of(tj_chars_of(l->dxf.layers.list.items[o->layer])).text);
    }
}

static tj_status check_layers(loader *l, const tj_drawing_options *options)
{
    tj_names with_lines = {0};
    for (size_t k = 0; k < l->dxf.layers.list.count; k++)
        TJ_NEED(!l->layers[k].has_lines ||
                    tj_names_add(&with_lines, &l->pool, tj_chars_of(l->dxf.layers.list.items[k])) >=
                        0,
                l->error);
    for (size_t k = 0; k < options->layer_count && with_lines.list.count > 0; k++)
        if (tj_names_find(&with_lines, tj_chars_of(options->layers[k])) < 0)
            return tj_fail_layer(&with_lines, options->layers[k], l->error);
    return TJ_OK;
}

static tj_status load(loader *l, const tj_drawing_options *options, const tj_task *task)
{
    tj_dxf *dxf = &l->dxf;
    tj_chars file;
    TJ_TRY(tj_read_text(l->drawing->path, options->encoding, &l->pool, &file, l->error));
    TJ_TRY(tj_dxf_parse(dxf, file, options->encoding, task));
    l->drawing->unit = dxf->unit;
    TJ_NEED(TJ_PUSH(&l->pool, dxf->omissions.list, "INSERT of another file"), l->error);
    l->layers = TJ_ARRAY(&l->pool, layer_state, dxf->layers.list.count);
    l->omissions = TJ_ARRAY(&l->pool, omission, dxf->omissions.list.count);
    TJ_NEED(l->layers && l->omissions, l->error);
    for (size_t k = 0; k < dxf->layers.list.count; k++)
        l->layers[k].wanted = options->layer_count == 0;
    for (size_t k = 0; k < options->layer_count; k++) {
        int32_t layer = tj_names_find(&dxf->layers, tj_chars_of(options->layers[k]));
        if (layer >= 0)
            l->layers[layer].wanted = true;
    }

    double scale = options->scale != 0 ? options->scale : 1;
    l->drawing->network.box = TJ_NOWHERE;
    TJ_TRY(place_block(l, &dxf->model, &(tj_affine){{scale, 0}, {0, scale}, {0, 0}}, TJ_LAYER_ZERO,
                       0));
    TJ_TRY(check_layers(l, options));
    char omitted[LIST_BYTES] = "";
    list_omissions(l, omitted);
    if (l->drawing->network.edges.count == 0)
        return tj_fail(l->error, TJ_ERROR_INPUT, "its model has no lines or curves%s%s",
                       *omitted ? ", only geometry that is not read: " : "", omitted);
    if (*omitted)
        tj_drawing_warn(l->drawing, "this geometry is not read: %s", omitted);
    return TJ_OK;
}

tj_status tj_drawing_load(tj_drawing *drawing, const tj_drawing_options *options,
                          const tj_task *task)
{
    loader l = {.drawing = drawing, .error = task->error};
    l.dxf.pen = (tj_dxf_pen){.pool = &l.pool, .error = task->error};
    tj_status status = load(&l, options, task);
    tj_pool_clear(&l.pool);
    return status;
}

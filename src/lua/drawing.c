/* CAD drawings as a source of shapes. */
#include "lua/bindings.h"
#include "lua/context.h"
#include "lua/result.h"

static const tj_lua_kind kind;

/* Leaves the list on the stack, with a table that keeps its strings alive. */
static void read_layers(tj_lua_value list, tj_drawing_options *options)
{
    lua_State *L = list.L;
    int count = tj_lua_list(list, "a list of layers' names");
    const char **names = lua_newuserdatauv(L, (size_t)count * sizeof *names, 0);
    lua_createtable(L, count, 0);
    for (int k = 0; k < count; k++) {
        names[k] = tj_lua_string(tj_lua_item(&list, k + 1));
        lua_rawseti(L, -2, k + 1);
    }
    options->layers = names;
    options->layer_count = (size_t)count;
}

int tj_lua_drawing(lua_State *L)
{
    tj_lua_arguments(L, 2);
    tj_lua_path(tj_lua_argument(L, 1, "path"));
    tj_lua_value table = tj_lua_argument(L, 2, NULL);
    if (tj_lua_given(table))
        tj_lua_record(table, TJ_WORDS("scale", "heal", "layers", "encoding"), NULL, 0);
    tj_drawing_options options = {.monitor = tj_lua_monitor(tj_lua_get_context(L))};
    options.scale = tj_lua_positive_or_zero(tj_lua_get(&table, "scale"));
    options.heal = tj_lua_positive_or_zero(tj_lua_get(&table, "heal"));
    tj_lua_value encoding = tj_lua_get(&table, "encoding"), layers = tj_lua_get(&table, "layers");
    if (tj_lua_given(encoding))
        options.encoding = tj_lua_string(encoding);
    if (tj_lua_given(layers))
        read_layers(layers, &options);
    const char *path = tj_lua_input_path(tj_lua_argument(L, 1, "path"));
    tj_lua_object *made = tj_lua_new(L, &kind, 0);
    tj_error error;
    tj_lua_demand(L, tj_drawing_read(path, &options, &made->drawing, &error), &error);
    return tj_lua_filled(L, made);
}

static int face(lua_State *L)
{
    tj_lua_method(L, &kind, 3);
    tj_point point = {.x = tj_lua_number(tj_lua_argument(L, 2, "x"))};
    point.y = tj_lua_number(tj_lua_argument(L, 3, "y"));
    tj_lua_object *made = tj_lua_new(L, &tj_lua_shape_kind, 0);
    tj_error error;
    tj_lua_demand(L, tj_drawing_face(tj_lua_self(L, &kind), point, &made->shape, &error), &error);
    return tj_lua_filled(L, made);
}

static int faces(lua_State *L)
{
    tj_lua_method(L, &kind, 1);
    int count = (int)tj_drawing_face_count(tj_lua_self(L, &kind));
    tj_shape **shapes = lua_newuserdatauv(L, (size_t)count * sizeof *shapes, 0);
    tj_lua_object **objects = lua_newuserdatauv(L, (size_t)count * sizeof *objects, 0);
    lua_createtable(L, count, 0);
    for (int k = 0; k < count; k++) {
        objects[k] = tj_lua_new(L, &tj_lua_shape_kind, 0);
        lua_rawseti(L, -2, k + 1);
    }
    tj_error error;
    tj_lua_demand(L, tj_drawing_faces(tj_lua_self(L, &kind), shapes, &error), &error);
    for (int k = 0; k < count; k++)
        objects[k]->shape = shapes[k];
    for (int k = 0; k < count; k++)
        tj_lua_filled(L, objects[k]);
    return 1;
}

static int region(lua_State *L)
{
    tj_lua_method(L, &kind, 2);
    tj_lua_value given = tj_lua_argument(L, 2, "layer");
    const char *layer = tj_lua_given(given) ? tj_lua_string(given) : NULL;
    tj_lua_object *made = tj_lua_new(L, &tj_lua_shape_kind, 0);
    tj_error error;
    tj_lua_demand(L, tj_drawing_region(tj_lua_self(L, &kind), layer, &made->shape, &error), &error);
    return tj_lua_filled(L, made);
}

static int layers(lua_State *L)
{
    tj_lua_method(L, &kind, 1);
    lua_newtable(L);
    for (size_t k = 0, count;; k++) {
        /* A finaliser may have closed it. */
        const char *const *names = tj_drawing_layers(tj_lua_self(L, &kind), &count);
        if (k == count)
            return 1;
        lua_pushstring(L, names[k]);
        lua_rawseti(L, -2, (lua_Integer)k + 1);
    }
}

static int box(lua_State *L)
{
    tj_lua_method(L, &kind, 1);
    tj_box all = tj_drawing_box(tj_lua_self(L, &kind));
    lua_createtable(L, 0, 2);
    tj_lua_set_box(L, all);
    return 1;
}

static int unit(lua_State *L)
{
    tj_lua_method(L, &kind, 1);
    lua_pushstring(L, tj_drawing_unit(tj_lua_self(L, &kind)));
    return 1;
}

static int describe(lua_State *L)
{
    const tj_drawing *drawing = tj_lua_self(L, &kind);
    tj_box all = tj_drawing_box(drawing);
    size_t count = tj_drawing_face_count(drawing);
    return tj_lua_push_text(L, "tjsim.drawing: %zu face%s in [%g, %g] x [%g, %g]", count,
                            count == 1 ? "" : "s", all.x0, all.x1, all.y0, all.y1);
}

static void release(void *drawing)
{
    tj_drawing_release(drawing);
}

static size_t bytes(const void *drawing)
{
    return tj_drawing_bytes(drawing);
}

static const luaL_Reg methods[] = {{"face", face},     {"faces", faces}, {"region", region},
                                   {"layers", layers}, {"box", box},     {"unit", unit},
                                   {NULL, NULL}};
static const luaL_Reg metamethods[] = {{"__tostring", describe}, {NULL, NULL}};
static const tj_lua_kind kind = {"tjsim.drawing", "a drawing", NULL,       release,
                                 bytes,           methods,     metamethods};

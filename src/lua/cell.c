/* One cell as a plain table. */
#include "lua/bindings.h"
#include "lua/result.h"

/* The upvalues are the cell's object, the function's number, and whether to give the gradient. */
static int local_function(lua_State *L)
{
    tj_lua_arguments(L, 3);
    const tj_lua_object *owner = lua_touserdata(L, lua_upvalueindex(1));
    if (!owner->cell)
        tj_lua_fail(L, "attempt to use a cell that has been collected");
    tj_point point = {.x = tj_lua_number(tj_lua_argument(L, 1, "x"))};
    point.y = tj_lua_number(tj_lua_argument(L, 2, "y"));
    tj_lua_value given = tj_lua_argument(L, 3, "piece");
    int piece =
        tj_lua_given(given) ? (int)tj_lua_count(given, owner->cell->piece_count) - 1 : TJ_ANY;
    int k = (int)lua_tointeger(L, lua_upvalueindex(2));
    double result[3];
    if (!tj_cell_function(owner->cell, k, piece, point, result)) {
        lua_pushnil(L);
        return 1;
    }
    if (!lua_toboolean(L, lua_upvalueindex(3))) {
        lua_pushnumber(L, result[0]);
        return 1;
    }
    lua_pushnumber(L, result[1]);
    lua_pushnumber(L, result[2]);
    return 2;
}

static void set_functions(lua_State *L, const char *key, int owner, int first, int count,
                          bool gradient)
{
    lua_createtable(L, count, 0);
    for (int k = 0; k < count; k++) {
        lua_pushvalue(L, owner);
        lua_pushinteger(L, first + k);
        lua_pushboolean(L, gradient);
        lua_pushcclosure(L, local_function, 3);
        lua_rawseti(L, -2, k + 1);
    }
    lua_setfield(L, -2, key);
}

static void set_matrix(lua_State *L, const char *key, const double *entries, int order)
{
    if (!entries || order == 0)
        return;
    lua_createtable(L, order, 0);
    for (int row = 0; row < order; row++) {
        lua_createtable(L, order, 0);
        for (int column = 0; column < order; column++) {
            lua_pushnumber(L, entries[row * order + column]);
            lua_rawseti(L, -2, column + 1);
        }
        lua_rawseti(L, -2, row + 1);
    }
    lua_setfield(L, -2, key);
}

static void set_pieces(lua_State *L, const tj_cell *cell)
{
    lua_createtable(L, cell->piece_count, 0);
    for (int k = 0; k < cell->piece_count; k++) {
        const tj_cell_piece *piece = &cell->pieces[k];
        lua_createtable(L, 0, 3);
        tj_lua_set_integer(L, "material", piece->material + 1);
        tj_lua_set_number(L, "area", piece->area);
        tj_lua_push_points(L, piece->vertices, piece->vertex_count);
        lua_setfield(L, -2, "vertices");
        lua_rawseti(L, -2, k + 1);
    }
    lua_setfield(L, -2, "pieces");
}

static void set_chords(lua_State *L, const tj_cell *cell)
{
    lua_createtable(L, cell->chord_count, 0);
    for (int k = 0; k < cell->chord_count; k++) {
        const tj_cell_chord *chord = &cell->chords[k];
        lua_createtable(L, 0, 4);
        tj_lua_set_integer(L, "a", chord->a + 1);
        tj_lua_set_integer(L, "b", chord->b + 1);
        tj_lua_push_point(L, chord->from);
        lua_setfield(L, -2, "from");
        tj_lua_push_point(L, chord->to);
        lua_setfield(L, -2, "to");
        lua_rawseti(L, -2, k + 1);
    }
    lua_setfield(L, -2, "chords");
}

void tj_lua_push_cell(lua_State *L, const tj_cell *cell)
{
    static const char *const kinds[] = {"bilinear", "immersed", "fitted"};
    int owner = lua_gettop(L);
    luaL_checkstack(L, LUA_MINSTACK, NULL);
    lua_newtable(L);
    tj_lua_set_string(L, "class", tj_lua_classes[cell->cell_class]);
    tj_lua_set_string(L, "kind", kinds[cell->kind]);
    tj_lua_set_box(L, cell->box);
    tj_lua_set_number(L, "size", cell->size);
    set_pieces(L, cell);
    set_chords(L, cell);
    tj_lua_push_points(L, cell->nodes, cell->basis_count);
    lua_setfield(L, -2, "nodes");
    set_matrix(L, "matrix", cell->matrix, cell->order);
    set_matrix(L, "stiffness", cell->stiffness, cell->basis_count);
    set_functions(L, "basis", owner, 0, cell->basis_count, false);
    set_functions(L, "basis_gradient", owner, 0, cell->basis_count, true);
    set_functions(L, "flux", owner, cell->basis_count, cell->flux_count, false);
    set_functions(L, "flux_gradient", owner, cell->basis_count, cell->flux_count, true);
}

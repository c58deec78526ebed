/* Symbols: userdata that stand for numbers, and record what is done to them. */
#include <lauxlib.h>

#include "tracer.h"

static const char METATABLE_KEY = 0;

typedef enum { ARITHMETIC, FLOOR_DIVISION, NEGATION, COMPARISON, REFUSED } event_kind;

static const struct {
    const char *name;
    event_kind kind;
    tj_binary operation;
} EVENTS[] = {
    {"__add", ARITHMETIC, TJ_ADD},         {"__sub", ARITHMETIC, TJ_SUBTRACT},
    {"__mul", ARITHMETIC, TJ_MULTIPLY},    {"__div", ARITHMETIC, TJ_DIVIDE},
    {"__pow", ARITHMETIC, TJ_POWER},       {"__mod", ARITHMETIC, TJ_MODULO},
    {"__idiv", FLOOR_DIVISION, TJ_DIVIDE}, {"__lt", COMPARISON, TJ_LESS},
    {"__le", COMPARISON, TJ_LESS_EQUAL},   {.name = "__unm", .kind = NEGATION},
    {.name = "__concat", .kind = REFUSED}, {.name = "__band", .kind = REFUSED},
    {.name = "__bor", .kind = REFUSED},    {.name = "__bxor", .kind = REFUSED},
    {.name = "__bnot", .kind = REFUSED},   {.name = "__shl", .kind = REFUSED},
    {.name = "__shr", .kind = REFUSED},
};

void tj_symbol_push_metatable(lua_State *L)
{
    if (lua_rawgetp(L, LUA_REGISTRYINDEX, &METATABLE_KEY) == LUA_TTABLE)
        return;
    lua_pop(L, 1);
    lua_newtable(L);
    for (size_t k = 0; k < sizeof EVENTS / sizeof *EVENTS; k++) {
        lua_pushinteger(L, (lua_Integer)k);
        lua_pushcclosure(L, tj_symbol_metamethod, 1);
        lua_setfield(L, -2, EVENTS[k].name);
    }
    lua_pushliteral(L, "number"); /* so that Lua's own errors read as they would in a plain call */
    lua_setfield(L, -2, "__name");
    lua_pushvalue(L, -1);
    lua_rawsetp(L, LUA_REGISTRYINDEX, &METATABLE_KEY);
}

void tj_symbol_push(tj_tracer *tracer, tj_traced_value symbol)
{
    *(tj_traced_value *)lua_newuserdatauv(tracer->thread, sizeof symbol, 0) = symbol;
    tj_tracer_push_kept(tracer, TJ_STACK_METATABLE);
    lua_setmetatable(tracer->thread, -2);
}

bool tj_is_symbol(const tj_tracer *tracer, int index)
{
    lua_State *L = tracer->thread;
    if (lua_type(L, index) != LUA_TUSERDATA || !lua_getmetatable(L, index))
        return false;
    bool ours = lua_topointer(L, -1) == tracer->metatable;
    lua_pop(L, 1);
    return ours;
}

bool tj_symbol_read(const tj_tracer *tracer, int index, tj_traced_value *symbol)
{
    if (lua_type(tracer->thread, index) == LUA_TNUMBER)
        *symbol = tj_symbol_constant(tracer, lua_tonumber(tracer->thread, index));
    else if (tj_is_symbol(tracer, index))
        *symbol = *(const tj_traced_value *)lua_touserdata(tracer->thread, index);
    else
        return false;
    return true;
}

tj_traced_value tj_symbol_constant(const tj_tracer *tracer, double value)
{
    return (tj_traced_value){tj_graph_constant(tracer->graph, value), 0};
}

tj_traced_value tj_symbol_unary(const tj_tracer *tracer, tj_unary operation, tj_traced_value a)
{
    unsigned own = operation == TJ_FLOOR ? TJ_FLAT : operation == TJ_ABS ? TJ_FOLDED : 0;
    return (tj_traced_value){tj_graph_unary(tracer->graph, operation, a.node), a.traits | own};
}

/* abs(x) is nowhere flat, but abs(x) - x is. */
tj_traced_value tj_symbol_binary(const tj_tracer *tracer, tj_binary operation, tj_traced_value a,
                                 tj_traced_value b)
{
    unsigned traits = a.traits | b.traits;
    if (operation == TJ_MIN || operation == TJ_MAX ||
        ((traits & TJ_FOLDED) && (a.traits & b.traits & TJ_ON_PLACE)))
        traits |= TJ_FLAT;
    return (tj_traced_value){tj_graph_binary(tracer->graph, operation, a.node, b.node), traits};
}

/* Does what Lua would, had the symbol been a number: asks the other operand, or fails. */
static int defer_to(lua_State *L, int other, size_t event)
{
    if (luaL_getmetafield(L, other, EVENTS[event].name) == LUA_TNIL)
        return luaL_error(L,
                          EVENTS[event].kind == COMPARISON
                              ? "attempt to compare a number with a %s value"
                              : "attempt to perform arithmetic on a %s value",
                          luaL_typename(L, other));
    lua_insert(L, 1);
    lua_call(L, 2, 1);
    return 1;
}

int tj_symbol_metamethod(lua_State *L)
{
    tj_tracer *tracer = tj_tracer_of(L);
    size_t event = (size_t)lua_tointeger(L, lua_upvalueindex(1));
    event_kind kind = EVENTS[event].kind;
    if (kind == REFUSED)
        return tj_tracer_give_up(tracer, "makes text or bits of a value that depends on the point");
    tj_traced_value a, b;
    if (!tj_symbol_read(tracer, 1, &a))
        return defer_to(L, 1, event);
    if (!tj_symbol_read(tracer, 2, &b))
        return defer_to(L, 2, event);
    tj_traced_value result = kind == NEGATION
                                 ? tj_symbol_unary(tracer, TJ_NEGATE, a)
                                 : tj_symbol_binary(tracer, EVENTS[event].operation, a, b);
    if (kind == FLOOR_DIVISION)
        result = tj_symbol_unary(tracer, TJ_FLOOR, result);
    if (kind == COMPARISON)
        lua_pushboolean(L, tj_tracer_decide(tracer, result, false));
    else
        tj_symbol_push(tracer, result);
    return 1;
}

/* Assignments. Those to what the path itself made are harmless. Any other is an effect, and is
 * logged and taken back, so that no symbol stays behind. */
#include <lauxlib.h>

#include "tracer.h"

static void adopt(tj_tracer *tracer, const void *table_or_upvalue)
{
    tj_tracer_push_kept(tracer, TJ_STACK_OWN);
    lua_pushboolean(tracer->thread, true);
    lua_rawsetp(tracer->thread, -2, table_or_upvalue);
    lua_pop(tracer->thread, 1);
}

/* An address that the collector has freed can come back only for something that the path made. */
bool tj_tracer_owns(const tj_tracer *tracer, const void *table_or_upvalue)
{
    bool owned = lua_rawgetp(tracer->main, TJ_STACK_OWN, table_or_upvalue) != LUA_TNIL;
    lua_pop(tracer->main, 1);
    return owned;
}

void tj_tracer_adopt_table(tj_tracer *tracer)
{
    adopt(tracer, lua_topointer(tracer->thread, -1));
    lua_pop(tracer->thread, 1);
}

static int upvalue_count(lua_State *L, int function)
{
    lua_Debug info;
    lua_pushvalue(L, function);
    lua_getinfo(L, ">u", &info);
    return info.nups;
}

/* The upvalues that a closure does not inherit are locals of the running function. */
void tj_tracer_adopt_closure(tj_tracer *tracer, lua_Debug *frame)
{
    lua_State *L = tracer->thread;
    lua_getinfo(L, "f", frame);
    int inheritable = upvalue_count(L, -1);
    for (int k = upvalue_count(L, -2); k > 0; k--) {
        const void *upvalue = lua_upvalueid(L, -2, k);
        int parent = inheritable;
        while (parent > 0 && lua_upvalueid(L, -1, parent) != upvalue)
            parent--;
        if (parent == 0)
            adopt(tracer, upvalue);
    }
    lua_pop(L, 2);
}

/* Logs the three values on top: a table, a key and its value, or a closure, an upvalue's number
 * and its value. */
static void log_write(tj_tracer *tracer)
{
    lua_State *L = tracer->thread;
    if (tracer->writes == TJ_MAX_WRITES)
        tj_tracer_run_out(tracer, "assigns too often to variables outside itself");
    if (!tracer->effect[0])
        tj_tracer_locate(tracer, "assigns to a variable that is not local to it", tracer->effect);
    tj_tracer_push_kept(tracer, TJ_STACK_UNDO);
    lua_insert(L, -4);
    for (int k = 3; k > 0; k--)
        lua_rawseti(L, -1 - k, 3 * tracer->writes + k);
    tracer->writes++;
}

static void write_upvalue(tj_tracer *tracer, lua_Debug *frame, int number)
{
    lua_State *L = tracer->thread;
    lua_getinfo(L, "f", frame);
    if (tj_tracer_owns(tracer, lua_upvalueid(L, -1, number)))
        return;
    lua_pushinteger(L, number);
    lua_getupvalue(L, -2, number);
    log_write(tracer);
}

static void write_table(tj_tracer *tracer, lua_Debug *frame, tj_lua_instruction instruction)
{
    lua_State *L = tracer->thread;
    if (instruction.opcode == TJ_SETTABUP) {
        lua_getinfo(L, "f", frame);
        lua_getupvalue(L, -1, instruction.a + 1);
    } else {
        tj_lua_push_register(L, frame, instruction.a);
    }
    if (luaL_getmetafield(L, -1, "__newindex") != LUA_TNIL)
        tj_tracer_give_up(tracer, "assigns to something that has __newindex");
    if (!lua_istable(L, -1) || tj_tracer_owns(tracer, lua_topointer(L, -1)))
        return;
    if (instruction.opcode == TJ_SETTABLE)
        tj_lua_push_register(L, frame, instruction.b);
    else if (instruction.opcode == TJ_SETI)
        lua_pushinteger(L, instruction.b);
    else
        tj_lua_push_constant(L, frame, instruction.b);
    if (lua_isnil(L, -1) || !lua_rawequal(L, -1, -1))
        return; /* Lua will refuse a key that is nil or NaN */
    lua_pushvalue(L, -1);
    lua_rawget(L, -3);
    log_write(tracer);
}

void tj_tracer_write(tj_tracer *tracer, lua_Debug *frame, tj_lua_instruction instruction)
{
    int top = lua_gettop(tracer->thread);
    if (instruction.opcode == TJ_SETUPVAL)
        write_upvalue(tracer, frame, instruction.b + 1);
    else
        write_table(tracer, frame, instruction);
    lua_settop(tracer->thread, top);
}

void tj_tracer_undo(tj_tracer *tracer)
{
    lua_State *L = tracer->main;
    for (; tracer->writes > 0; tracer->writes--) {
        for (int k = 2; k >= 0; k--)
            lua_rawgeti(L, TJ_STACK_UNDO, 3 * tracer->writes - k);
        if (lua_istable(L, -3)) {
            lua_rawset(L, -3);
        } else {
            lua_setupvalue(L, -3, (int)lua_tointeger(L, -2));
            lua_pop(L, 1);
        }
        lua_pop(L, 1);
    }
}

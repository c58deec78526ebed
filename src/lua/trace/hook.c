/* The hook, which runs before each instruction and call of a traced function. */
#include <lauxlib.h>
#include <math.h>
#include <stdio.h>

#include "tracer.h"

tj_tracer *tj_tracer_of(lua_State *L)
{
    lua_rawgetp(L, LUA_REGISTRYINDEX, L);
    tj_tracer *tracer = lua_touserdata(L, -1);
    lua_pop(L, 1);
    if (!tracer)
        luaL_error(L, "a traced value was used outside its function");
    return tracer;
}

void tj_tracer_locate(const tj_tracer *tracer, const char *what, char text[TJ_TRACE_TEXT])
{
    lua_Debug frame;
    for (int level = 0; lua_getstack(tracer->thread, level, &frame); level++) {
        lua_getinfo(tracer->thread, "Sl", &frame);
        if (frame.currentline > 0) {
            snprintf(text, TJ_TRACE_TEXT, "%.160s at %s:%d", what, frame.short_src,
                     frame.currentline);
            return;
        }
    }
    snprintf(text, TJ_TRACE_TEXT, "%s", what);
}

int tj_tracer_give_up(tj_tracer *tracer, const char *what)
{
    if (!tracer->obstacle[0])
        tj_tracer_locate(tracer, what, tracer->obstacle);
    lua_pushnil(tracer->thread);
    return lua_error(tracer->thread);
}

int tj_tracer_run_out(tj_tracer *tracer, const char *what)
{
    tracer->function->runaway = what;
    return tj_tracer_give_up(tracer, what);
}

static void refuse_symbol(tj_tracer *tracer, const lua_Debug *frame, int index, const char *what)
{
    tj_lua_push_register(tracer->thread, frame, index);
    if (tj_is_symbol(tracer, -1))
        tj_tracer_give_up(tracer, what);
    lua_pop(tracer->thread, 1);
}

static bool decide_equal(tj_tracer *tracer, tj_traced_value a, tj_traced_value b)
{
    tj_traced_value below = tj_symbol_binary(tracer, TJ_LESS_EQUAL, a, b);
    tj_traced_value above = tj_symbol_binary(tracer, TJ_LESS_EQUAL, b, a);
    tj_traced_value equal = {tj_graph_binary(tracer->graph, TJ_MULTIPLY, below.node, above.node),
                             below.traits};
    bool thin = a.node != b.node && (equal.traits & (TJ_ON_PLACE | TJ_FLAT)) == TJ_ON_PLACE;
    return tj_tracer_decide(tracer, equal, thin);
}

/* Makes the instruction find the two values on top equal or not, by changing its registers. */
static void force_equality(tj_tracer *tracer, const lua_Debug *frame,
                           tj_lua_instruction instruction, bool equal)
{
    lua_State *L = tracer->thread;
    tracer->registers[0] = instruction.a;
    tracer->registers[1] = instruction.opcode == TJ_EQ ? instruction.b : instruction.a;
    for (int k = 0; k < 2; k++) {
        tj_lua_push_register(L, frame, tracer->registers[k]);
        tj_tracer_keep(tracer, TJ_STACK_SAVED + k);
    }
    if (equal)
        lua_pushvalue(L, -1);
    else
        lua_pushnumber(L, NAN);
    tj_lua_set_register(L, frame, instruction.a);
    tracer->chore = TJ_RESTORE_REGISTERS;
}

static void compare(tj_tracer *tracer, lua_Debug *frame, tj_lua_instruction instruction)
{
    lua_State *L = tracer->thread;
    tj_lua_push_register(L, frame, instruction.a);
    bool first_is_symbol = tj_is_symbol(tracer, -1);
    if (instruction.opcode == TJ_EQ)
        tj_lua_push_register(L, frame, instruction.b);
    else if (instruction.opcode == TJ_EQK && first_is_symbol)
        tj_lua_push_constant(L, frame, instruction.b);
    else
        lua_pushinteger(L, instruction.b - TJ_IMMEDIATE_ZERO);
    tj_traced_value a, b;
    if (first_is_symbol || tj_is_symbol(tracer, -1)) {
        bool numbers = tj_symbol_read(tracer, -2, &a) && tj_symbol_read(tracer, -1, &b);
        force_equality(tracer, frame, instruction, numbers && decide_equal(tracer, a, b));
    }
    lua_pop(L, 2);
}

static void inspect(tj_tracer *tracer, lua_Debug *frame)
{
    static const char LOOK_UP[] = "indexes a table by a value that depends on the point";
    if (++tracer->instructions > TJ_MAX_INSTRUCTIONS)
        tj_tracer_run_out(tracer, "runs too long");
    tj_lua_instruction instruction = tj_lua_next_instruction(frame);
    switch (instruction.opcode) {
    case TJ_GETTABLE:
        refuse_symbol(tracer, frame, instruction.c, LOOK_UP);
        break;
    case TJ_SETTABLE:
        refuse_symbol(tracer, frame, instruction.b, LOOK_UP);
        /* fall through */
    case TJ_SETUPVAL:
    case TJ_SETTABUP:
    case TJ_SETI:
    case TJ_SETFIELD:
        tj_tracer_write(tracer, frame, instruction);
        break;
    case TJ_NEWTABLE:
    case TJ_CLOSURE:
        tracer->chore = instruction.opcode == TJ_NEWTABLE ? TJ_ADOPT_TABLE : TJ_ADOPT_CLOSURE;
        tracer->registers[0] = instruction.a;
        break;
    case TJ_EQ:
    case TJ_EQK:
    case TJ_EQI:
        compare(tracer, frame, instruction);
        break;
    case TJ_FORPREP:
        for (int k = 0; k < 3; k++)
            refuse_symbol(tracer, frame, instruction.a + k,
                          "has a loop whose bounds depend on the point");
        break;
    default:
        break;
    }
}

static void finish_instruction(tj_tracer *tracer, lua_Debug *frame, tj_chore chore)
{
    for (int k = 0; k < 2 && chore == TJ_RESTORE_REGISTERS; k++) {
        tj_tracer_push_kept(tracer, TJ_STACK_SAVED + k);
        tj_lua_set_register(tracer->thread, frame, tracer->registers[k]);
    }
    if (chore == TJ_ADOPT_TABLE || chore == TJ_ADOPT_CLOSURE)
        tj_lua_push_register(tracer->thread, frame, tracer->registers[0]);
    if (chore == TJ_ADOPT_TABLE)
        tj_tracer_adopt_table(tracer);
    if (chore == TJ_ADOPT_CLOSURE)
        tj_tracer_adopt_closure(tracer, frame);
}

static void replace_results(tj_tracer *tracer, lua_Debug *frame)
{
    lua_getinfo(tracer->thread, "r", frame);
    for (int k = 0; k < tracer->result_count; k++) {
        tj_symbol_push(tracer, tracer->results[k]);
        tj_lua_set_register(tracer->thread, frame, frame->ftransfer - 1 + k);
    }
}

void tj_tracer_hook(lua_State *L, lua_Debug *frame)
{
    tj_tracer *tracer = tj_tracer_of(L);
    if (tracer->obstacle[0])
        tj_tracer_give_up(tracer, tracer->obstacle);
    tj_chore chore = tracer->chore;
    tracer->chore = TJ_NOTHING;
    if (frame->event == LUA_HOOKCOUNT) {
        finish_instruction(tracer, frame, chore);
        inspect(tracer, frame);
    } else if (frame->event == LUA_HOOKCALL) {
        tj_tracer_call(tracer, frame);
    } else if (frame->event == LUA_HOOKRET && chore == TJ_REPLACE_RESULTS) {
        replace_results(tracer, frame);
    }
}

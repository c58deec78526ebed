/* The instruction that a count hook stands before. Lua calls no metamethod for `x == 0`, `t[x]` or
 * an assignment, so only this shows them. All that the tracer knows of Lua's insides is here. */
#ifndef TJ_LUA_TRACE_BYTECODE_H
#define TJ_LUA_TRACE_BYTECODE_H

#include <lua.h>

#if LUA_VERSION_NUM != 504
#error "the tracer reads the instructions of Lua 5.4"
#endif

/* R is a register, K a constant and U an upvalue. */
typedef enum {
    TJ_SETUPVAL = 10, /* U[b] = R[a] */
    TJ_GETTABLE = 12, /* R[a] = R[b][R[c]] */
    TJ_SETTABUP = 15, /* U[a][K[b]] = ... */
    TJ_SETTABLE = 16, /* R[a][R[b]] = ... */
    TJ_SETI = 17,     /* R[a][b] = ... */
    TJ_SETFIELD = 18, /* R[a][K[b]] = ... */
    TJ_NEWTABLE = 19, /* R[a] = {} */
    TJ_EQ = 57,       /* R[a] == R[b] */
    TJ_EQK = 60,      /* R[a] == K[b] */
    TJ_EQI = 61,      /* R[a] == b - TJ_IMMEDIATE_ZERO */
    TJ_FORPREP = 74,  /* for i = R[a], R[a + 1], R[a + 2] */
    TJ_CLOSURE = 79   /* R[a] = function ... end */
} tj_lua_opcode;

enum { TJ_IMMEDIATE_ZERO = 127 };

typedef struct {
    int opcode, a, b, c;
} tj_lua_instruction;

tj_lua_instruction tj_lua_next_instruction(const lua_Debug *frame);

void tj_lua_push_constant(lua_State *L, lua_Debug *frame, int index);

/* In the frame of a C function the registers are its arguments, and then its results. */
static inline void tj_lua_push_register(lua_State *L, const lua_Debug *frame, int index)
{
    if (!lua_getlocal(L, frame, index + 1))
        lua_pushnil(L);
}

/* Pops the value. */
static inline void tj_lua_set_register(lua_State *L, const lua_Debug *frame, int index)
{
    if (!lua_setlocal(L, frame, index + 1))
        lua_pop(L, 1);
}

#endif

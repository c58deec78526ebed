/* What the command's embedded scripts cannot do for themselves: signals, streams and ending. */
#ifndef TJ_CLI_CLI_H
#define TJ_CLI_CLI_H

#include <lauxlib.h>
#include <tjsim/lua.h>

/* Replaces a standard function with `wrapper`, which has it as its upvalue. */
static inline void wrap_function(lua_State *L, const char *library, const char *name,
                                 lua_CFunction wrapper)
{
    lua_getglobal(L, library);
    lua_getfield(L, -1, name);
    lua_pushcclosure(L, wrapper, 1);
    lua_setfield(L, -2, name);
    lua_pop(L, 1);
}

/* heap.c: before much has been allocated. */
void prepare_heap(void);

/* ending.c */

/* Joins the processes that a launcher started, if any, or ends the command with a message. All must
 * have the same `words`. */
void join_processes(lua_State *L, char **words);

/* Ends the command, closing the state if `L` is not NULL. `message` may be NULL. Among several
 * processes, one failure ends all with one message. */
_Noreturn void end_command(lua_State *L, int status, const char *message);

/* Ends the command if standard output has failed. */
void check_output(void);

/* For Lua: quit(status, message), and a replacement for os.exit. */
int quit(lua_State *L);
int exit_script(lua_State *L);

/* protect.c */

void catch_signals(lua_State *L);
void watch_coroutines(lua_State *L);
void release_signals(void);
bool is_interrupted(void);

/* Clears an interrupt, and returns whether there was one. */
bool take_interrupt(void);

/* For Lua: protect(f, ...) is pcall with Ctrl-C and a list of the script's calls, and interact()
 * says that there is a prompt to return to. */
int protect(lua_State *L);
int interact(lua_State *L);

/* streams.c */

/* Sets the state's monitor, and wraps print and io.write. */
void watch_streams(lua_State *L);

/* Discards all that this process prints, except by `complain`. */
void silence_streams(void);

/* Prints "tjsim: " and a line on standard error. */
void complain(const char *message);

/* For Lua: divert(where) sends standard output to "stderr" or "nowhere", or with nil back. */
int divert(lua_State *L);

/* line.c */

/* For Lua: read_line(prompt) returns a line, false after Ctrl-C, or nil at the end of input. */
int read_line(lua_State *L);

#endif

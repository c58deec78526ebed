/* Reading a line at the prompt: with libedit on a terminal, if the build has it. */
#include <locale.h>
#include <stdlib.h>
#include <string.h>
#include <unistd.h>

#include "cli/cli.h"
#include "cli/config.h"

/* What read_line returns when no line came. */
static int no_line(lua_State *L)
{
    clearerr(stdin);
    putchar('\n');
    if (!take_interrupt())
        return 0;
    lua_pushboolean(L, false);
    return 1;
}

static int read_plain(lua_State *L, const char *prompt)
{
    fputs(prompt, stdout);
    fflush(stdout);
    luaL_Buffer line;
    luaL_buffinit(L, &line);
    int letter;
    while ((letter = getchar()) != EOF && letter != '\n')
        luaL_addchar(&line, (char)letter);
    if (letter == EOF && (luaL_bufflen(&line) == 0 || is_interrupted()))
        return no_line(L);
    luaL_pushresult(&line);
    return 1;
}

#if TJ_HAVE_LIBEDIT
#include <histedit.h>

enum { HISTORY_LINES = 1000 };

static EditLine *editor;
static History *past;
static const char *present_prompt;

static const char *give_prompt(EditLine *unused)
{
    (void)unused;
    return present_prompt;
}

static bool start_editor(void)
{
    if (editor || !isatty(STDIN_FILENO) || !isatty(STDOUT_FILENO))
        return editor != NULL;
    setlocale(LC_CTYPE, ""); /* or it would drop accented letters */
    past = past ? past : history_init();
    editor = past ? el_init("tjsim", stdin, stdout, stderr) : NULL;
    if (!editor)
        return false;
    HistEvent event;
    history(past, &event, H_SETSIZE, HISTORY_LINES);
    history(past, &event, H_SETUNIQUE, 1);
    el_set(editor, EL_HIST, history, past);
    el_set(editor, EL_PROMPT, give_prompt);
    el_set(editor, EL_EDITOR, "emacs");
    el_set(editor, EL_SIGNAL, 1);
    el_source(editor, NULL);
    return true;
}

static int read_edited(lua_State *L, const char *prompt)
{
    present_prompt = prompt;
    fflush(stdout);
    int length;
    const char *line = el_gets(editor, &length);
    if (!line || is_interrupted())
        return no_line(L);
    HistEvent event;
    if (line[strspn(line, " \t\n")])
        history(past, &event, H_ENTER, line);
    lua_pushlstring(L, line, strcspn(line, "\n"));
    return 1;
}
#endif

int read_line(lua_State *L)
{
    const char *prompt = luaL_checkstring(L, 1);
    take_interrupt();
#if TJ_HAVE_LIBEDIT
    if (start_editor())
        return read_edited(L, prompt);
#endif
    return read_plain(L, prompt);
}

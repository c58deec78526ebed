/* Standard output and error: progress, warnings, and output that is sent elsewhere. */
#include <fcntl.h>
#include <stdlib.h>
#include <string.h>
#include <time.h>
#include <unistd.h>

#include "cli/cli.h"

static const double quiet_seconds = 0.5, redraw_seconds = 0.1;

static struct {
    bool wanted, drawn;
    double due; /* the time of the next drawing; zero between calls */
} meter;

/* Copies of descriptors that have been replaced. */
static int kept_output = -1, kept_errors = STDERR_FILENO;

static void erase_meter(void)
{
    if (meter.drawn)
        fputs("\r\033[K", stderr);
    meter.drawn = false;
}

static bool show_progress(void *user, const char *activity, double done)
{
    (void)user;
    if (!meter.wanted)
        return !is_interrupted();
    struct timespec time;
    clock_gettime(CLOCK_MONOTONIC, &time);
    double now = (double)time.tv_sec + 1e-9 * (double)time.tv_nsec;
    if (!*activity) {
        erase_meter();
        meter.due = 0;
    } else if (meter.due == 0) {
        meter.due = now + quiet_seconds;
    } else if (now >= meter.due) {
        fprintf(stderr, "\r%.60s %3.0f%%\033[K", activity, 100 * done);
        meter.drawn = true;
        meter.due = now + redraw_seconds;
    }
    return !is_interrupted();
}

static void show_warning(void *user, const char *message)
{
    (void)user;
    erase_meter();
    fprintf(stderr, "tjsim: warning: %s\n", message);
}

void complain(const char *message)
{
    erase_meter();
    dprintf(kept_errors, "tjsim: %s\n", message);
}

/* The upvalue is the standard library's own function. */
static int write_checked(lua_State *L)
{
    erase_meter();
    int results = lua_tocfunction(L, lua_upvalueindex(1))(L);
    check_output();
    return results;
}

void watch_streams(lua_State *L)
{
    const char *terminal = getenv("TERM");
    meter.wanted = isatty(STDERR_FILENO) && !(terminal && strcmp(terminal, "dumb") == 0);
    tj_lua_set_monitor(L, &(tj_monitor){.progress = show_progress, .warn = show_warning});
    wrap_function(L, LUA_GNAME, "print", write_checked);
    wrap_function(L, "io", "write", write_checked);
}

static int keep_copy(int descriptor)
{
    return fcntl(descriptor, F_DUPFD_CLOEXEC, STDERR_FILENO + 1);
}

static void discard(int descriptor)
{
    int nowhere = open("/dev/null", O_WRONLY | O_CLOEXEC);
    if (nowhere < 0 || nowhere == descriptor)
        return;
    dup2(nowhere, descriptor);
    close(nowhere);
}

void silence_streams(void)
{
    kept_errors = keep_copy(STDERR_FILENO);
    discard(STDOUT_FILENO);
    discard(STDERR_FILENO);
}

int divert(lua_State *L)
{
    enum { BACK, TO_ERRORS, NOWHERE };
    int where = luaL_checkoption(L, 1, "", (const char *const[]){"", "stderr", "nowhere", NULL});
    fflush(stdout);
    if (kept_output < 0)
        kept_output = keep_copy(STDOUT_FILENO);
    if (kept_output < 0)
        return 0;
    if (where == NOWHERE)
        discard(STDOUT_FILENO);
    else
        dup2(where == BACK ? kept_output : STDERR_FILENO, STDOUT_FILENO);
    return 0;
}

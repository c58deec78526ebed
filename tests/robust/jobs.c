#include "jobs.h"

#include <dirent.h>
#include <fcntl.h>
#include <lauxlib.h>
#include <lualib.h>
#include <stdio.h>
#include <stdlib.h>
#include <unistd.h>

static int push_field(lua_State *L)
{
    tj_lua_push_field(L, lua_touserdata(L, 1));
    return 1;
}

static int parse(lua_State *L)
{
    tj_field *field = NULL;
    tj_error error;
    if (tj_field_parse(luaL_checkstring(L, 1), &field, &error) != TJ_OK)
        return luaL_error(L, "%s", error.message);
    lua_pushcfunction(L, push_field);
    lua_pushlightuserdata(L, field);
    int status = lua_pcall(L, 1, 1, 0);
    tj_field_release(field);
    return status == LUA_OK ? 1 : lua_error(L);
}

/* Leaves the list of jobs on the stack. */
static lua_State *open_jobs(lua_Alloc allocate)
{
    lua_State *L = allocate ? lua_newstate(allocate, NULL) : luaL_newstate();
    luaL_openlibs(L);
    lua_newtable(L);
    lua_pushcfunction(L, parse);
    lua_setfield(L, -2, "parse");
    lua_pushliteral(L, SOURCE_FOLDER);
    lua_setfield(L, -2, "source");
    lua_setglobal(L, "host");
    if (luaL_dofile(L, SOURCE_FOLDER "/jobs.lua"))
        fail_msg("%s", lua_tostring(L, -1));
    return L;
}

int job_count(void)
{
    lua_State *L = open_jobs(NULL);
    int count = (int)luaL_len(L, -1);
    lua_close(L);
    return count;
}

static void ignore_warning(void *user, const char *message)
{
    (void)user;
    (void)message;
}

/* Takes a job's function and its folder. */
static int call_with_module(lua_State *L)
{
    luaL_requiref(L, "tjsim", luaopen_tjsim, 0);
    tj_lua_set_monitor(L, &(tj_monitor){.warn = ignore_warning});
    lua_insert(L, 2);
    lua_call(L, 2, 1);
    return 1;
}

outcome job_run(assignment job)
{
    outcome result = {0};
    lua_State *L = open_jobs(job.allocate);
    /* Lua drops a finaliser that it lacks the memory to call, so they all wait for lua_close. */
    if (job.allocate)
        lua_gc(L, LUA_GCSTOP);
    lua_geti(L, -1, job.index);
    lua_getfield(L, -1, "name");
    snprintf(result.name, sizeof result.name, "%s", lua_tostring(L, -1));
    lua_pushcfunction(L, call_with_module);
    lua_getfield(L, -3, "run");
    lua_pushstring(L, job.folder);
    if (job.watch)
        job.watch(true);
    result.done = lua_pcall(L, 2, 1, 0) == LUA_OK;
    if (job.watch)
        job.watch(false);
    if (result.done)
        result.value = lua_tonumber(L, -1);
    else
        snprintf(result.message, sizeof result.message, "%s", luaL_tolstring(L, -1, NULL));
    lua_close(L);
    return result;
}

void folder_make(char folder[FOLDER_SIZE])
{
    const char *parent = getenv("TMPDIR");
    snprintf(folder, FOLDER_SIZE, "%s/tjsim-XXXXXX", parent ? parent : "/tmp");
    assert_non_null(mkdtemp(folder));
}

void folder_remove(const char *folder)
{
    DIR *list = opendir(folder);
    for (struct dirent *entry; list && (entry = readdir(list));)
        unlinkat(dirfd(list), entry->d_name, 0);
    if (list)
        closedir(list);
    assert_int_equal(rmdir(folder), 0);
}

static uint64_t file_hash(int folder, const char *name)
{
    uint64_t hash = 0;
    for (const char *letter = name; *letter; letter++)
        hash = hash * 1000003 + (unsigned char)*letter;
    unsigned char bytes[4096];
    int file = openat(folder, name, O_RDONLY);
    for (ssize_t count; (count = read(file, bytes, sizeof bytes)) > 0;)
        for (ssize_t k = 0; k < count; k++)
            hash = hash * 1000003 + bytes[k];
    close(file);
    return hash;
}

uint64_t folder_hash(const char *folder)
{
    uint64_t hash = 0;
    DIR *list = opendir(folder);
    for (struct dirent *entry; list && (entry = readdir(list));)
        hash += file_hash(dirfd(list), entry->d_name);
    if (list)
        closedir(list);
    return hash;
}

/* Runs the jobs of jobs.lua, each time in a new Lua state. */
#ifndef TESTS_ROBUST_JOBS_H
#define TESTS_ROBUST_JOBS_H

#include <setjmp.h>
#include <stdarg.h>
#include <stddef.h>
#include <stdint.h>

#include <cmocka.h>
#include <lua.h>
#include <tjsim/lua.h>

typedef struct {
    int index; /* from 1 */
    const char *folder;
    lua_Alloc allocate;       /* optional */
    void (*watch)(bool open); /* optional: told when the job begins and ends */
} assignment;

typedef struct {
    bool done;
    double value;
    char name[64], message[TJ_MESSAGE_SIZE];
} outcome;

int job_count(void);
outcome job_run(assignment job);

/* A new empty folder, and the removal of one with its files. */
enum { FOLDER_SIZE = 1024 };
void folder_make(char folder[FOLDER_SIZE]);
void folder_remove(const char *folder);

/* A hash of the names and contents of a folder's files. */
uint64_t folder_hash(const char *folder);

#endif

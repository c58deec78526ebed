/* A file on its way to the disk: written under a temporary name, and then renamed. */
#ifndef TJ_OUTPUT_DRAFT_H
#define TJ_OUTPUT_DRAFT_H

#include "base/memory.h"

/* Zero is a draft that was never opened, which takes every call and writes nothing. */
typedef struct {
    const char *path;      /* as the user gave it */
    const char *target;    /* where its symbolic links lead */
    const char *temporary; /* NULL for a device or a pipe, which is written directly */
    bool open;
    int descriptor;
    int failure; /* the errno of the first call that failed */
} tj_draft_file;

tj_status tj_draft_open(tj_draft_file *draft, const char *path, tj_pool *pool, tj_error *error);

/* A failure is kept, for tj_draft_status and tj_draft_close to report. */
void tj_draft_write(tj_draft_file *draft, const void *data, size_t bytes);
tj_status tj_draft_status(const tj_draft_file *draft, tj_error *error);
tj_status tj_draft_close(tj_draft_file *draft, tj_error *error);

/* Gives a closed draft its name. */
tj_status tj_draft_publish(tj_draft_file *draft, tj_error *error);

/* Removes what was not published. */
void tj_draft_discard(tj_draft_file *draft);

#endif

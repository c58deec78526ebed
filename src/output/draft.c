#include "output/draft.h"

#include <errno.h>
#include <fcntl.h>
#include <limits.h>
#include <signal.h>
#include <stdio.h>
#include <string.h>
#include <sys/stat.h>
#include <unistd.h>

#include "base/machine.h"
#include "output/path.h"

enum { MAX_LINKS = 40, MAX_ATTEMPTS = 1000 };

tj_status tj_draft_status(const tj_draft_file *draft, tj_error *error)
{
    if (!draft->failure)
        return TJ_OK;
    const char *reason =
        draft->failure == ENOENT ? "its folder does not exist" : strerror(draft->failure);
    return tj_fail(error, TJ_ERROR_FILE, "cannot write '%.800s': %s", draft->path, reason);
}

static tj_status fail_with_errno(tj_draft_file *draft, tj_error *error)
{
    if (!draft->failure)
        draft->failure = errno;
    return tj_draft_status(draft, error);
}

/* Such a link, as /dev/stdout is, stands for a stream even if that goes to a regular file. */
static bool names_a_descriptor(const char *path)
{
    return strncmp(path, "/proc/", strlen("/proc/")) == 0 ||
           strncmp(path, "/dev/fd/", strlen("/dev/fd/")) == 0;
}

/* Unlike realpath, this finds a target that does not exist yet. */
static tj_status follow_links(tj_draft_file *draft, tj_pool *pool, tj_error *error)
{
    draft->target = draft->path;
    for (int k = 0; k < MAX_LINKS && !names_a_descriptor(draft->target); k++) {
        char link[PATH_MAX];
        ssize_t length = readlink(draft->target, link, sizeof link - 1);
        if (length <= 0)
            break;
        link[length] = '\0';
        draft->target = tj_path_beside(pool, link[0] == '/' ? "" : draft->target, link);
        TJ_NEED(draft->target, error);
    }
    return TJ_OK;
}

static tj_status open_temporary(tj_draft_file *draft, tj_pool *pool, tj_error *error)
{
    /* mkstemp would ignore the umask, which cannot be read without changing it. */
    for (int attempt = 0; attempt < MAX_ATTEMPTS; attempt++) {
        char name[64];
        tj_format(name, sizeof name, ".tjsim-%ld-%.0f.tmp", (long)getpid(),
                  1e6 * tj_clock() + attempt);
        const char *temporary = tj_path_beside(pool, draft->target, name);
        TJ_NEED(temporary, error);
        draft->descriptor = open(temporary, O_WRONLY | O_CREAT | O_EXCL | O_CLOEXEC, 0666);
        draft->open = draft->descriptor >= 0;
        if (draft->open) {
            draft->temporary = temporary;
            return TJ_OK;
        }
        if (errno != EEXIST)
            break;
    }
    return fail_with_errno(draft, error);
}

tj_status tj_draft_open(tj_draft_file *draft, const char *path, tj_pool *pool, tj_error *error)
{
    *draft = (tj_draft_file){.path = path};
    TJ_TRY(follow_links(draft, pool, error));
    struct stat older;
    if (stat(path, &older) != 0)
        return errno == ENOENT ? open_temporary(draft, pool, error) : fail_with_errno(draft, error);
    if (!S_ISREG(older.st_mode) || names_a_descriptor(draft->target)) {
        draft->descriptor = open(path, O_WRONLY | O_APPEND | O_NOCTTY | O_CLOEXEC);
        draft->open = draft->descriptor >= 0;
        return draft->open ? TJ_OK : fail_with_errno(draft, error);
    }
    if (access(path, W_OK) != 0)
        return fail_with_errno(draft, error);
    TJ_TRY(open_temporary(draft, pool, error));
    (void)fchmod(draft->descriptor, older.st_mode & 0777); /* not every file system has modes */
    return TJ_OK;
}

/* A closed pipe and a limit on file size raise signals that would end the host's process. */
static ssize_t write_quietly(int descriptor, const void *data, size_t bytes)
{
    sigset_t fatal, before, pending;
    sigemptyset(&fatal);
    sigaddset(&fatal, SIGPIPE);
    sigaddset(&fatal, SIGXFSZ);
    pthread_sigmask(SIG_BLOCK, &fatal, &before);
    ssize_t written = write(descriptor, data, bytes);
    int reason = errno, taken = 0;
    if (written != (ssize_t)bytes && sigpending(&pending) == 0 &&
        (sigismember(&pending, SIGPIPE) || sigismember(&pending, SIGXFSZ)))
        sigwait(&fatal, &taken);
    pthread_sigmask(SIG_SETMASK, &before, NULL);
    errno = reason;
    return written;
}

void tj_draft_write(tj_draft_file *draft, const void *data, size_t bytes)
{
    for (size_t done = 0; done < bytes && draft->open && !draft->failure;) {
        ssize_t written = write_quietly(draft->descriptor, (const char *)data + done, bytes - done);
        if (written > 0)
            done += (size_t)written;
        else if (written == 0 || errno != EINTR)
            draft->failure = written == 0 ? EIO : errno;
    }
}

tj_status tj_draft_close(tj_draft_file *draft, tj_error *error)
{
    bool failed = draft->open && close(draft->descriptor) != 0;
    draft->open = false;
    return failed ? fail_with_errno(draft, error) : tj_draft_status(draft, error);
}

tj_status tj_draft_publish(tj_draft_file *draft, tj_error *error)
{
    if (draft->temporary && rename(draft->temporary, draft->target) != 0)
        return fail_with_errno(draft, error);
    draft->temporary = NULL;
    return TJ_OK;
}

void tj_draft_discard(tj_draft_file *draft)
{
    tj_draft_close(draft, NULL);
    if (draft->temporary)
        unlink(draft->temporary);
    draft->temporary = NULL;
}

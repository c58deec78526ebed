#include "base/machine.h"

#include <fcntl.h>
#include <math.h>
#include <string.h>
#include <sys/resource.h>
#include <time.h>
#include <unistd.h>

enum { TEXT_SIZE = 4096, PATH_SIZE = 1024 };

double tj_clock(void)
{
    struct timespec now;
    clock_gettime(CLOCK_MONOTONIC, &now);
    return (double)now.tv_sec + 1e-9 * (double)now.tv_nsec;
}

static void read_text(const char *path, char text[TEXT_SIZE])
{
    int file = open(path, O_RDONLY | O_CLOEXEC);
    ssize_t length = file < 0 ? 0 : read(file, text, TEXT_SIZE - 1);
    text[length > 0 ? length : 0] = '\0';
    if (file >= 0)
        close(file);
}

/* The number after `key` in a file, or `otherwise`. */
static double read_number(const char *path, const char *key, double otherwise)
{
    char text[TEXT_SIZE];
    read_text(path, text);
    char *start = strstr(text, key), *end = NULL;
    if (!start)
        return otherwise;
    start += strlen(key);
    double value = tj_parse_number(start, &end);
    return end == start ? otherwise : value;
}

static double limit_on(int resource)
{
    struct rlimit limit;
    bool limited = getrlimit(resource, &limit) == 0 && limit.rlim_cur != RLIM_INFINITY;
    return limited ? (double)limit.rlim_cur : INFINITY;
}

static double left_by_limit(int resource, const char *used_key)
{
    double limit = limit_on(resource);
    return isinf(limit) ? limit : limit - 1024 * read_number("/proc/self/status", used_key, 0);
}

double tj_address_space(void)
{
    return fmin(limit_on(RLIMIT_AS), limit_on(RLIMIT_DATA));
}

double tj_address_space_left(void)
{
    return fmin(left_by_limit(RLIMIT_AS, "VmSize:"), left_by_limit(RLIMIT_DATA, "VmData:"));
}

tj_limit_note tj_note_memory_limit(void)
{
    tj_limit_note note = {""};
    double bytes = tj_address_space();
    if (isfinite(bytes))
        tj_format(note.text, sizeof note.text,
                  " under this process's limit of %.3g GB (ulimit -%c)", bytes / 1e9,
                  bytes == limit_on(RLIMIT_AS) ? 'v' : 'd');
    return note;
}

tj_status tj_fail_memory(tj_error *error)
{
    return tj_fail(error, TJ_ERROR_MEMORY, "out of memory%s", tj_note_memory_limit().text);
}

/* The least limit on this process's control group and those above it. */
static double group_limit(const char *line_start, const char *folder, const char *file)
{
    char text[TEXT_SIZE], path[PATH_SIZE];
    read_text("/proc/self/cgroup", text);
    char *group = strstr(text, line_start);
    if (!group)
        return INFINITY;
    group += strlen(line_start);
    double least = INFINITY;
    for (char *end = group + strcspn(group, "\n"); end; end = strrchr(group, '/')) {
        *end = '\0';
        tj_format(path, sizeof path, "%s%s/%s", folder, group, file);
        least = fmin(least, read_number(path, "", INFINITY));
    }
    return least;
}

static double available_bytes(void)
{
    double physical = (double)sysconf(_SC_PHYS_PAGES) * (double)sysconf(_SC_PAGESIZE);
    double left = 1024 * read_number("/proc/meminfo", "MemAvailable:", physical / 1024);
    left = fmin(left, tj_address_space_left());
    double group = fmin(group_limit("0::", "/sys/fs/cgroup", "memory.max"),
                        group_limit(":memory:", "/sys/fs/cgroup/memory", "memory.limit_in_bytes"));
    return fmax(0, fmin(left, group - 1024 * read_number("/proc/self/status", "VmRSS:", 0)));
}

tj_status tj_check_memory(double bytes, const char *what, tj_error *error)
{
    const double worth_asking = 32e6; /* for less, reading /proc would be a noticeable cost */
    double available = bytes < worth_asking ? INFINITY : available_bytes();
    if (bytes <= available)
        return TJ_OK;
    return tj_fail(error, TJ_ERROR_MEMORY,
                   "%s needs about %.5g GB of memory, and %.3g GB is available%s; use a smaller n",
                   what, ceil(bytes / 1e7) / 100, available / 1e9, tj_note_memory_limit().text);
}

#include "output/path.h"

#include <string.h>

/* strcasecmp would depend on the locale. */
static bool is_extension(const char *text, const char *lower_case)
{
    for (; *text && *lower_case; text++, lower_case++)
        if ((*text >= 'A' && *text <= 'Z' ? *text - 'A' + 'a' : *text) != *lower_case)
            return false;
    return *text == *lower_case;
}

tj_status tj_path_format(const char *path, const char *const *extensions, const char *subject,
                         int *format, tj_error *error)
{
    const char *dot = path ? strrchr(tj_path_name(path), '.') : NULL;
    char choices[128] = "";
    for (int k = 0; extensions[k]; k++) {
        if (dot && is_extension(dot, extensions[k])) {
            *format = k;
            return TJ_OK;
        }
        size_t used = strlen(choices);
        const char *joint = k == 0 ? "" : extensions[k + 1] ? ", " : " or ";
        tj_format(choices + used, sizeof choices - used, "%s%s", joint, extensions[k]);
    }
    tj_fail(error, TJ_ERROR_INPUT, "cannot write %s to '%.700s': the name must end in %s", subject,
            path ? path : "", choices);
    return TJ_ERROR_INPUT;
}

const char *tj_path_name(const char *path)
{
    const char *slash = strrchr(path, '/');
    return slash ? slash + 1 : path;
}

static char *join(tj_pool *pool, const char *start, const char *end, const char *rest)
{
    size_t kept = (size_t)(end - start), added = strlen(rest) + 1;
    char *joined = tj_pack(pool, NULL, kept + added);
    if (joined) {
        memcpy(joined, start, kept);
        memcpy(joined + kept, rest, added);
    }
    return joined;
}

char *tj_path_with_ending(tj_pool *pool, const char *path, const char *ending)
{
    return join(pool, path, strrchr(path, '.'), ending);
}

char *tj_path_beside(tj_pool *pool, const char *path, const char *name)
{
    return join(pool, path, tj_path_name(path), name);
}

/* What a path says about its file. */
#ifndef TJ_OUTPUT_PATH_H
#define TJ_OUTPUT_PATH_H

#include "base/memory.h"

/* Finds the path's extension, in either case, in a list that ends with NULL, such as ".csv",
 * ".md". `subject` is what the file would hold, such as "a table". */
tj_status tj_path_format(const char *path, const char *const *extensions, const char *subject,
                         int *format, tj_error *error);

/* The part after the last slash. */
const char *tj_path_name(const char *path);

/* The path with `ending` in place of its extension, which it must have. NULL if memory ran out. */
char *tj_path_with_ending(tj_pool *pool, const char *path, const char *ending);

/* The path of `name` in the folder of `path`. NULL if memory ran out. */
char *tj_path_beside(tj_pool *pool, const char *path, const char *name);

#endif

/* Fields from users' data: series of measurements, and arrays over a box. */
#ifndef TJSIM_DATA_H
#define TJSIM_DATA_H

#include <tjsim/field.h>
#include <tjsim/options.h>

TJ_BEGIN_DECLS

enum { TJ_MAX_SERIES_ROWS = 1 << 24, TJ_MAX_ARRAY_VALUES = 1 << 28 };

/* A serial date is a number of days, as a spreadsheet saves a date that has no format. */
typedef enum { TJ_DATES_AUTO, TJ_DATES_DMY, TJ_DATES_MDY, TJ_DATES_YMD, TJ_DATES_SERIAL } tj_dates;

/* How a CSV file is written. The first three, if left zero, are found from the file, unless that is
 * ambiguous. */
typedef struct {
    char separator; /* a space stands for any run of blanks */
    char decimal;   /* '.' or ',' */
    tj_dates dates;
    const char *encoding; /* a name that iconv knows; NULL is UTF-8 */
    char reserved[16];
} tj_csv_format;

/* What data give beyond their ends. */
typedef enum {
    TJ_BEYOND_WARN, /* the nearest value, and a solve that rests on it warns */
    TJ_BEYOND_HOLD,
    TJ_BEYOND_EXTEND /* a series goes on with its last slope */
} tj_beyond;

/* The warning that a series or an array is due if it is used at this point, or NULL. */
TJ_API const char *tj_field_beyond(const tj_field *field, tj_point point);

/* Series */

typedef enum {
    TJ_SERIES_LINEAR,
    TJ_SERIES_STEPS, /* each value holds from its own argument up to the next */
    TJ_SERIES_SMOOTH /* cubics with a continuous slope, which are monotone between rows */
} tj_series_kind;

typedef struct {
    tj_series_kind between;
    tj_beyond beyond;
    double period;      /* zero for none */
    const char *origin; /* optional: where the user wrote it */
    /* For a file: the column of the arguments and that of the values, each by its name or by its
     * number from 1. By default they are the first two. */
    const char *names[2];
    int numbers[2];
    tj_csv_format format;
    tj_monitor monitor; /* is warned if the default leaves columns out */
    char reserved[64];
} tj_series_options;

/* A function of one number, as a field of x; tj_graph_field_at gives it any other argument. The
 * arguments, which are the rows' x, must rise or fall throughout. `options` may be NULL. */
TJ_API tj_status tj_field_from_series(const tj_point *rows, size_t count,
                                      const tj_series_options *options, tj_field **field,
                                      tj_error *error);

/* The same from a CSV file. Dates count as seconds from the earliest. */
TJ_API tj_status tj_field_read_series(const char *path, const tj_series_options *options,
                                      tj_field **field, tj_error *error);

/* Arrays */

typedef struct {
    tj_box box;
    bool at_nodes; /* bilinear between nodes, the outer ones on the box; else constant on cells */
    tj_beyond beyond;
    const char *origin;
    int page; /* of an image, as in tj_image_read */
    tj_csv_format format;
    char reserved[64];
} tj_array_options;

/* Copies `values`, which go row by row from the bottom. */
TJ_API tj_status tj_field_from_array(const double *values, int columns, int rows,
                                     const tj_array_options *options, tj_field **field,
                                     tj_error *error);

/* From a NumPy or CSV file, whose first row is at the bottom, or from a PNG or TIFF of greys or
 * reals, whose first row is at the top. */
TJ_API tj_status tj_field_read_array(const char *path, const tj_array_options *options,
                                     tj_field **field, tj_error *error);

/* The memory that a series or an array holds, for a host's garbage collector. */
TJ_API size_t tj_field_bytes(const tj_field *field);

TJ_END_DECLS
#endif
